"""Tint the active sheet's colliding panels in the viewport. Nothing is added to the scene or to renders."""

from typing import Any

import bpy

from ....engine.base.errors import QuadfoldError
from ...sheet import sheets, standing
from . import collisions

TINT = (1.0, 0.0, 0.55, 0.45)
_handlers: list[Any] = []


def start() -> None:
    _handlers.append(bpy.types.SpaceView3D.draw_handler_add(_draw_active, (), "WINDOW", "POST_VIEW"))


def stop() -> None:
    while _handlers:
        bpy.types.SpaceView3D.draw_handler_remove(_handlers.pop(), "WINDOW")


def tinted_corners(obj: Any) -> Any:
    """Return the corners, (n, 3) in the engine's space, of the triangles to tint; None if there are none."""
    if obj is None or not (obj.quadfold_highlight and obj.mode == "OBJECT" and obj.visible_get()):
        return None
    try:
        corners = collisions.offenders(obj)[1] if collisions.pose_is_at_hand(obj) else ()
    except QuadfoldError:  # a damaged sheet, of which the sidebar tells
        return None
    return corners if len(corners) else None


def draw(obj: Any) -> None:
    corners = tinted_corners(obj)
    if corners is None:
        return
    import gpu
    from gpu_extras.batch import batch_for_shader

    shader = gpu.shader.from_builtin("UNIFORM_COLOR")
    batch = batch_for_shader(shader, "TRIS", {"pos": corners})
    shader.uniform_float("color", TINT)
    # Panels that collide are mostly hidden in the sheet, so the tint shows through everything.
    gpu.state.depth_test_set("NONE")
    gpu.state.blend_set("ALPHA")
    gpu.matrix.push()
    gpu.matrix.multiply_matrix(standing.to_world(obj))
    batch.draw(shader)
    gpu.matrix.pop()
    gpu.state.blend_set("NONE")


def _draw_active() -> None:
    context: Any = bpy.context
    # Playback must keep its frame rate.
    if context.space_data.overlay.show_overlays and not context.screen.is_animation_playing:
        draw(sheets.active(context))
