"""Runs inside the window's Blender, and answers questions about its state."""

import contextlib
import importlib
import json
import sys
import traceback
from pathlib import Path
from typing import Any

import bpy

_FOLDER = Path(sys.argv[-1])
_EXTENSION = "bl_ext.user_default.quadfold"
_POLL_SECONDS = 0.05


def box(area_type: str, region_type: str) -> list[int] | None:
    """Return a region's left, top, width and height on the screen, if it is in the main window."""
    window = bpy.context.window_manager.windows[0]
    for area in window.screen.areas:
        for region in area.regions:
            if (area.type, region.type) == (area_type, region_type):
                return [region.x, window.height - region.y - region.height, region.width, region.height]
    return None


def sidebar_tab() -> str:
    areas = bpy.context.window_manager.windows[0].screen.areas
    view = next(area for area in areas if area.type == "VIEW_3D")
    return str(next(region for region in view.regions if region.type == "UI").active_panel_category)


def is_busy() -> bool:
    windows = bpy.context.window_manager.windows
    return any(item.bl_idname.startswith("QUADFOLD") for window in windows for item in window.modal_operators)


def has_dialog() -> bool:
    return any(window.screen.areas[0].type == "FILE_BROWSER" for window in bpy.context.window_manager.windows)


def shrink_render() -> None:
    """Make the video a matter of seconds without a graphics card."""
    scene: Any = bpy.context.scene
    scene.render.engine, scene.render.resolution_percentage = "BLENDER_WORKBENCH", 10
    scene.render.filepath = str(_FOLDER / "video")


def open_sections() -> None:
    """Register the sidebar's panels again, open."""
    add_on: Any = sys.modules[_EXTENSION].quadfold_addon
    add_on.unregister()
    for feature in add_on._features():
        for cls in getattr(feature, "CLASSES", ()):
            if issubclass(cls, bpy.types.Panel):
                cls.bl_options = set(getattr(cls, "bl_options", ())) - {"DEFAULT_CLOSED"}
    add_on.register()


def situations() -> list[str]:
    """Return what `show` takes: a preset of each kind, and the other scenes with sections of their own."""
    presets = importlib.import_module(f"{_EXTENSION}.engine.solving.presets").catalogue()
    kinds = {preset.kind: preset.name for preset in reversed(presets)}
    return [*kinds.values(), "curve", "fitted", "drawn", "refused"]


def show(situation: str) -> None:
    operators: Any = bpy.ops
    if bpy.context.mode != "OBJECT":
        operators.object.mode_set(mode="OBJECT")
    bpy.data.batch_remove(list(bpy.data.objects))
    if situation == "curve":
        operators.curve.primitive_bezier_curve_add()
    elif situation == "fitted":
        operators.mesh.primitive_grid_add()
        operators.quadfold.fit(max_panels=16, family="v-hedron")
    elif situation == "drawn":
        operators.mesh.primitive_grid_add(x_subdivisions=2, y_subdivisions=1, enter_editmode=True)
        operators.quadfold.make_foldable()
    elif situation == "refused":
        operators.mesh.primitive_cube_add()
        with contextlib.suppress(RuntimeError):
            operators.quadfold.make_foldable()
    else:
        operators.quadfold.add(preset=situation)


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
