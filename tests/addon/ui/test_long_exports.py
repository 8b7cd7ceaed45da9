"""A person's export of a large sheet: written by another Python, so that it can be watched and stopped."""

import time
import types

import bpy
import pytest

from extension.engine.base.errors import QuadfoldError
from extension.quadfold_addon.blender import export_process
from extension.quadfold_addon.ui import base, real_export
from tests.addon.harness import add


def watched(path, **options):
    """Return the steps that an export takes after the file browser."""
    operator = types.SimpleNamespace(filepath=str(path), is_watched=lambda: True)
    return real_export.steps(operator, bpy.context, path.suffix, **options)


@pytest.fixture
def processes(monkeypatch):
    started, start = [], export_process.start
    monkeypatch.setattr(
        export_process, "start", lambda *arguments: started.append(start(*arguments)) or started[-1]
    )
    return started


def test_it_writes_the_file_that_a_script_gets_and_shows_its_time(tmp_path, processes):
    obj = add("miura", (8, 8))
    obj.quadfold.use_anchor, obj.scale, obj.rotation_euler = True, (-2, 2, 2), (0.3, 0.2, 1)
    bpy.ops.quadfold.export_stl(filepath=str(tmp_path / "script.stl"), thickness=0)
    assert not processes

    shown = []
    workspace = types.SimpleNamespace(status_text_set=shown.append)
    task = types.SimpleNamespace(
        _steps=watched(tmp_path / "ü.stl"), _began=time.perf_counter(), bl_label="STL"
    )
    with pytest.raises(StopIteration, match=r"Wrote ü\.stl"):
        while True:
            base.Task._advance(task, types.SimpleNamespace(workspace=workspace))
    assert shown[0] == "STL: 0 s so far. Esc cancels" and len(processes) == 1
    assert (tmp_path / "ü.stl").read_bytes() == (tmp_path / "script.stl").read_bytes()


def test_a_refusal_comes_back_as_it_was_worded(tmp_path):
    add("miura", (8, 8))
    with pytest.raises(QuadfoldError, match=r"^Cannot write .*missing.*Choose another place\.$"):
        list(watched(tmp_path / "missing" / "sheet.stl"))


@pytest.mark.parametrize("delay", [0, 1])
def test_cancelling_ends_the_work_and_keeps_the_earlier_file(tmp_path, processes, delay):
    add("miura", (8, 8))
    path = tmp_path / "sheet.stl"
    path.write_text("earlier")
    steps = watched(path, thickness=1)
    for _ in steps:
        if len(list(tmp_path.iterdir())) > 1:  # its draft is begun
            break
    time.sleep(delay)  # as on a busy machine, where the draft is done before Esc is seen
    steps.close()
    assert processes[0].wait(60) != 0
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "earlier"


def test_closing_the_file_browser_cancels_a_task_that_never_started():
    unstarted = types.SimpleNamespace()
    base.Task.cancel(unstarted, bpy.context)
    assert not vars(unstarted)
