"""Say in the viewport, for a few seconds, why an edit was refused or what it could not keep.

In the sidebar, that would move the field being dragged.
"""

import math
import textwrap
import time
from typing import Any

import bpy
from bpy.types import Object

from ...sheet import meshes, sheets
from ...ui import design_properties

_TEXT, _GROUND = (1.0, 1.0, 1.0, 1.0), (0.45, 0.08, 0.06, 0.92)
# In pixels at a UI scale of 1.
_FONT, _LETTER, _LINE, _PADDING, _LEFT, _TOP = 13, 7.0, 18, 10, 70, 130
_handlers: list[Any] = []
# For each object: its last note, and when that came. One that a file was saved with is no news.
_notes: dict[int, tuple[str, float]] = {}


def start() -> None:
    _handlers.append(bpy.types.SpaceView3D.draw_handler_add(_draw, (), "WINDOW", "POST_PIXEL"))


def stop() -> None:
    while _handlers:
        bpy.types.SpaceView3D.draw_handler_remove(_handlers.pop(), "WINDOW")


def news(obj: Object) -> str | None:
    if reason := design_properties.fresh_refusal(obj):
        return f"Not changed: {reason}"
    note = meshes.playback_notes(obj.data)
    if note != _notes.setdefault(obj.session_uid, (note, -math.inf))[0]:
        _notes[obj.session_uid] = note, time.monotonic()
        design_properties.redraw_when_stale()
    return note if time.monotonic() < _notes[obj.session_uid][1] + design_properties.NEWS_SECONDS else None


def _draw() -> None:
    context: Any = bpy.context
    obj = sheets.active(context)
    if not (obj and (text := news(obj))):
        return
    import blf

    scale = context.preferences.system.ui_scale
    sidebar = next(region.width for region in context.area.regions if region.type == "UI")
    room = (context.region.width - sidebar) / scale - 2 * _LEFT
    lines = textwrap.wrap(text, min(max(int(room / _LETTER), 20), 80))
    blf.size(0, _FONT * scale)
    left, top, padding = _LEFT * scale, context.region.height - _TOP * scale, _PADDING * scale
    width = max(blf.dimensions(0, line)[0] for line in lines)
    _fill(left, top - len(lines) * _LINE * scale - 2 * padding, left + width + 2 * padding, top)
    blf.color(0, *_TEXT)
    for number, line in enumerate(lines):
        blf.position(0, left + padding, top - padding - (_FONT + number * _LINE) * scale, 0)
        blf.draw(0, line)


def _fill(left: float, bottom: float, right: float, top: float) -> None:
    import gpu
    from gpu_extras.batch import batch_for_shader

    shader = gpu.shader.from_builtin("UNIFORM_COLOR")
    corners: Any = [(left, bottom), (right, bottom), (left, top), (right, top)]
    shader.uniform_float("color", _GROUND)
    gpu.state.blend_set("ALPHA")
    batch_for_shader(shader, "TRI_STRIP", {"pos": corners}).draw(shader)
    gpu.state.blend_set("NONE")
