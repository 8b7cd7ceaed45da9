"""Crease lengths drawn as curves.

Blender has a curve widget only for nodes, and tells nobody when it changes. So one scratch node tree
serves as the editor for whichever sheet is active, and the panel asks for a `sync` when it is out of step.
"""

import json
from typing import Any

import bpy
import numpy as np
from bpy.types import Object

from ...sheet import sheets
from ...ui import design_properties

KEYS = ("lengths", "column_lengths")
_EDITOR = ".Quadfold Lengths"
_SHORTEST, _LONGEST = 0.05, 3.0
# A list with one length for each crease would be taken as exact, and stitched sheets have odd counts.
SAMPLES = 64
_HANDLES = 5


def node(key: str) -> Any:
    """Return the node whose curve edits the input `key`, or None before the first `sync`."""
    editor = bpy.data.node_groups.get((_EDITOR, None))
    return editor.nodes.get(key) if editor else None


def drawn_keys(obj: Object) -> list[str]:
    return [key for key in KEYS if isinstance(sheets.inputs(obj).get(key), list | tuple)]


def shows(obj: Object, key: str) -> bool:
    """Return whether the editor was last in step with this very input of this sheet."""
    return node(key) is not None and node(key).get("source") == _source(obj, key)


def sync_soon(obj: Object) -> None:
    """Ask for a `sync` if one is due. A panel may not change anything while it draws."""
    due = any(not shows(obj, key) or node(key)["points"] != _points(node(key)) for key in drawn_keys(obj))
    if due and not bpy.app.timers.is_registered(_sync_active):
        bpy.app.timers.register(_sync_active)


def stop() -> None:
    if bpy.app.timers.is_registered(_sync_active):
        bpy.app.timers.unregister(_sync_active)


def sync(obj: Object) -> None:
    """Load the editor from the sheet or, if the user has moved a point since, the sheet from the editor."""
    for key in drawn_keys(obj):
        curve = node(key) or _new_node(key)
        if not shows(obj, key):
            _load(curve, obj, key)
        elif curve["points"] != _points(curve) and design_properties.attempt(obj, **{key: _samples(curve)}):
            setattr(obj.quadfold_lengths, f"{key}_points", _points(curve))
        curve["source"], curve["points"] = _source(obj, key), _points(curve)


def _sync_active() -> None:
    if obj := sheets.active(bpy.context):
        sync(obj)
        for window in bpy.context.window_manager.windows:
            for area in window.screen.areas:
                area.tag_redraw()


def _source(obj: Object, key: str) -> str:
    return f"{obj.session_uid} {hash(tuple(sheets.inputs(obj)[key]))}"


def _points(curve: Any) -> str:
    return json.dumps([(*point.location, point.handle_type) for point in curve.mapping.curves[0].points])


def _samples(curve: Any) -> list[float]:
    mapping = curve.mapping
    mapping.initialize()
    heights = [mapping.evaluate(mapping.curves[0], place) for place in np.linspace(0, 1, SAMPLES)]
    return [round(max(height, _SHORTEST), 6) for height in heights]


def _load(curve: Any, obj: Object, key: str) -> None:
    """Show the points that the lengths were drawn with or, failing that, a curve through them."""
    lengths = np.array(sheets.inputs(obj)[key], dtype=float)
    curve.mapping.clip_max_y = max(_LONGEST, 1.5 * lengths.max())
    curve.mapping.reset_view()
    if remembered := getattr(obj.quadfold_lengths, f"{key}_points"):
        _set_points(curve, json.loads(remembered))
        if len(lengths) == SAMPLES and np.allclose(_samples(curve), lengths, atol=1e-5):
            return
    places = np.linspace(0, 1, 3 if np.ptp(lengths) == 0 else _HANDLES)
    heights = np.interp(places, np.linspace(0, 1, len(lengths)), lengths)
    _set_points(curve, [(x, y, "AUTO") for x, y in zip(places, heights, strict=True)])


def _set_points(curve: Any, wanted: list[Any]) -> None:
    points = curve.mapping.curves[0].points
    while len(points) > len(wanted):
        points.remove(points[1])
    while len(points) < len(wanted):
        points.new(0.5, 1.0)
    for point, (x, y, handle) in zip(points, wanted, strict=True):
        point.location, point.handle_type = (x, y), handle
    curve.mapping.update()


def _new_node(key: str) -> Any:
    editor = bpy.data.node_groups.get((_EDITOR, None)) or bpy.data.node_groups.new(_EDITOR, "ShaderNodeTree")
    curve: Any = editor.nodes.new("ShaderNodeFloatCurve")
    curve.name, curve.mapping.extend = key, "HORIZONTAL"
    return curve
