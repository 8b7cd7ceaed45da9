"""Runs inside the window's Blender, and answers questions about its state. All work is done by hand."""

import json
import sys
import traceback
from pathlib import Path

import bpy

_FOLDER = Path(sys.argv[-1])
_POLL_SECONDS = 0.05


def box(area_type: str, region_type: str) -> list[int] | None:
    """Return a region's left, top, width and height on the screen, if it is in the main window."""
    window = bpy.context.window_manager.windows[0]
    for area in window.screen.areas:
        for region in area.regions:
            if (area.type, region.type) == (area_type, region_type):
                return [region.x, window.height - region.y - region.height, region.width, region.height]
    return None


def is_busy() -> bool:
    windows = bpy.context.window_manager.windows
    return any(item.bl_idname.startswith("QUADFOLD") for window in windows for item in window.modal_operators)


def _answer() -> float:
    question = _FOLDER / "question"
    if question.exists():
        expression = question.read_text("utf-8")
        question.unlink()
        try:
            answer = json.dumps(eval(expression))
        except Exception:
            traceback.print_exc()
            answer = "null"
        sys.stdout.flush()
        sys.stderr.flush()
        (_FOLDER / "draft").write_text(answer, "utf-8")
        (_FOLDER / "draft").rename(_FOLDER / "answer")
    return _POLL_SECONDS


bpy.app.timers.register(_answer, persistent=True)
