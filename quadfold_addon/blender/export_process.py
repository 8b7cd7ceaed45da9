"""Run `engine.export` in a Python of its own, so that Blender stays alive and the export can be stopped.

That Python asks for leave before it moves a draft into place, so a cancelled export replaces no file.
This file is also that Python's script. It must not import `bpy`.
"""

from __future__ import annotations

import _thread
import importlib.util
import json
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Generator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

if TYPE_CHECKING:
    from ...engine.design.design import Design
    from ...engine.exporting.outcome import Exported

_POLL_SECONDS = 0.02
_STOP_SECONDS = 1.0
# Empty files beside the job: the export's request to move its drafts into place, and the answer.
_DRAFTED, _GRANTED = ".drafted", ".granted"
_DRAFT_PREFIX = ".quadfold-"  # of the engine's draft files and folders


def export(design: Design, path: Path, **options: Any) -> Generator[None, None, Exported]:
    """Yield until the files are written. Closing the generator stops the export, which then writes none."""
    from ... import engine
    from ...engine.exporting.outcome import Exported

    with tempfile.TemporaryDirectory(prefix="quadfold-", ignore_cleanup_errors=True) as name:
        job, outcome = Path(name, "job"), Path(name, "outcome")
        # The bundled wheels are found only on Blender's module path.
        order = {"modules": [*map(str, sys.path)], "design": design.to_json(), "path": str(path)}
        job.write_text(json.dumps(order | {"options": options}))
        with Path(name, "log").open("wb") as log:
            process = start([sys.executable, "-I", __file__, str(job), str(outcome)], log)
        try:
            while process.poll() is None:
                drafted = job.with_suffix(_DRAFTED).exists()
                yield
                if drafted:
                    # Only the renaming is left. With no yield from here on, it cannot be cancelled halfway.
                    job.with_suffix(_GRANTED).touch()
                    process.wait()
                with suppress(subprocess.TimeoutExpired):
                    process.wait(_POLL_SECONDS)
        finally:
            job.unlink()
            # It may be deep in compiled code, and then stops a little later.
            with suppress(subprocess.TimeoutExpired):
                process.wait(_STOP_SECONDS)
        if not outcome.exists():
            print(Path(name, "log").read_text(errors="replace"))
            raise engine.QuadfoldError(
                f"The export of {path.name} failed, perhaps for want of memory. "
                "The system console has its log. Try fewer units."
            )
        result = json.loads(outcome.read_text())
    if "refusal" in result:
        raise engine.QuadfoldError(result["refusal"])
    return Exported(tuple(map(Path, result["paths"])), tuple(result["notes"]))


def start(command: list[str], log: BinaryIO) -> subprocess.Popen[bytes]:
    """Start a program with no window, which prints to `log`."""
    hidden = getattr(subprocess, "CREATE_NO_WINDOW", 0)
    return subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, creationflags=hidden)


def _work(job: Path, outcome: Path) -> None:
    order = json.loads(job.read_text())
    # A Blender that was started in the background hands on its deafness to interrupts.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=_interrupt_without, args=(job,), daemon=True).start()
    sys.addaudithook(
        lambda event, arguments: _hold_drafts(job, *arguments[:2]) if event == "os.rename" else None
    )
    sys.path[:] = order["modules"]
    spec: Any = importlib.util.spec_from_file_location(
        "quadfold", Path(__file__).parents[2] / "engine" / "__init__.py"
    )
    engine = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(engine)
    try:
        exported = engine.export(engine.Design.from_json(order["design"]), order["path"], **order["options"])
        result: dict[str, Any] = {"paths": [*map(str, exported.paths)], "notes": exported.notes}
    except engine.QuadfoldError as error:
        result = {"refusal": str(error)}
    outcome.write_text(json.dumps(result))


def _hold_drafts(job: Path, source: str, target: str) -> None:
    """Wait for leave before a draft takes a real name. An interrupt alone may arrive after it has."""
    if _DRAFT_PREFIX not in str(source) or _DRAFT_PREFIX in str(target):
        return
    with suppress(FileNotFoundError):  # The job and its folder are gone, and the interrupt is on its way.
        job.with_suffix(_DRAFTED).touch()
    while not job.with_suffix(_GRANTED).exists():
        time.sleep(_POLL_SECONDS)


def _interrupt_without(job: Path) -> None:
    """Stop once the job is withdrawn. Unlike a kill, an interrupt lets the engine clear away its drafts."""
    while job.exists():
        time.sleep(_POLL_SECONDS)
    _thread.interrupt_main()


if __name__ == "__main__":
    _work(*map(Path, sys.argv[1:]))
