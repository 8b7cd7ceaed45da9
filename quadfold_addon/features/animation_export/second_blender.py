"""Run `worker.py` in a second Blender on a copy of the open file, and follow its progress."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Generator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import bpy
from bpy.types import Object, Scene

from ....engine.base.errors import QuadfoldError
from ...blender import export_process, space

_WORKER = Path(__file__).with_name("worker.py")
_POLL_SECONDS = 0.02


def export(
    scene: Scene, sheets: Sequence[Object], output: Path, kind: str, back_faces: bool
) -> Generator[float, None, None]:
    """Write `output`, and any textures beside it. Closing the generator ends the second Blender."""
    with tempfile.TemporaryDirectory(prefix="quadfold-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        job: dict[str, Any] = {
            "blend": str(folder / "scene.blend"),
            "progress": str(folder / "progress"),
            "outcome": str(folder / "outcome"),
            "output": str(output),
            "scene": scene.name,
            "objects": [(obj.name, obj.library and obj.library.filepath) for obj in sheets],
            "format": kind,
            "back_faces": back_faces,
            "metres": space.millimetres_per_unit(scene) / 1000,
            # Python drivers run in the copy only if the user lets them run here.
            "scripts": bpy.context.preferences.filepaths.use_scripts_auto_execute
            and not bpy.app.autoexec_fail,
        }
        (folder / "job.json").write_text(json.dumps(job))
        (folder / "progress").touch()
        _save_copy(job["blend"])
        # The worker steps through the frames once for each sheet, and the exporter once more.
        yield from _follow(folder, (scene.frame_end - scene.frame_start + 2) * (len(sheets) + 1))
        _check_outcome(folder)


def _save_copy(path: str) -> None:
    try:
        bpy.ops.wm.save_as_mainfile(filepath=path, copy=True, compress=False)
    except RuntimeError as error:
        raise QuadfoldError(f"Export needs a temporary copy of this file, which failed. {error}") from None


def _command(job: Path) -> list[str]:
    if bpy.app.binary_path:
        options = ["--background", "--factory-startup", "--python", str(_WORKER), "--"]
        return [bpy.app.binary_path, *options, str(job)]
    return [sys.executable, "-P", str(_WORKER), str(job)]  # Blender as a Python module


def _follow(folder: Path, frame_changes: int) -> Generator[float, None, None]:
    with (folder / "log").open("wb") as log:
        process = export_process.start(_command(folder / "job.json"), log)
    try:
        # The outcome, not the exit, ends the wait: Blender as a module can hang on its way out.
        while process.poll() is None and not (folder / "outcome").exists():
            yield min((folder / "progress").stat().st_size / frame_changes, 0.99)
            with suppress(subprocess.TimeoutExpired):
                process.wait(_POLL_SECONDS)
    finally:
        process.kill()
        process.wait()


def _check_outcome(folder: Path) -> None:
    if not (folder / "outcome").exists():
        log = (folder / "log").read_text(errors="replace")
        print(log)
        errors = [line for line in log.splitlines() if "Error" in line] or ["it may have run out of memory"]
        raise QuadfoldError(
            f"Blender's exporter failed ({errors[-1].strip()}). The system console has its log."
        )
    if refusal := (folder / "outcome").read_text(encoding="utf-8"):
        raise QuadfoldError(refusal)
