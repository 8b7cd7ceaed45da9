"""Look at objects on other frames without touching the user's scene."""

from collections.abc import Generator, Sequence
from typing import Any

import bpy
from bpy.types import Context, Object, Scene

from . import sheets


def chosen_sheets(context: Context) -> list[Object]:
    """Return the active sheet, and then the other selected ones."""
    active = sheets.active(context)
    return [
        active,
        *(obj for obj in context.view_layer.objects.selected if sheets.is_sheet(obj) and obj != active),
    ]


def frames(scene: Scene) -> range:
    """Return the frames that the scene would render."""
    return range(scene.frame_start, scene.frame_end + 1, scene.frame_step)


def visit(
    scene: Scene, objects: Sequence[Object], moments: Sequence[int]
) -> Generator[list[Any], None, None]:
    """Yield the evaluated `objects` at each frame in turn. They are valid until the next step.

    A scratch scene does the stepping: the user's would lose changes that are not keyed yet, and would
    evaluate everything else in it too.
    """
    scratch = bpy.data.scenes.new("Quadfold Scratch")
    try:
        scratch.render.fps, scratch.render.fps_base = scene.render.fps, scene.render.fps_base
        scratch.render.frame_map_old = scene.render.frame_map_old
        scratch.render.frame_map_new = scene.render.frame_map_new
        for obj in objects:
            scratch.collection.objects.link(obj)
        for frame in moments:
            scratch.frame_set(frame)
            yield [obj.evaluated_get(scratch.view_layers[0].depsgraph) for obj in objects]
    finally:
        bpy.data.scenes.remove(scratch)
