"""`Object.quadfold_outline`: the inputs "outline" and "pierce" as the sidebar shows them."""

import math
from typing import Any

import bpy
import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatProperty, FloatVectorProperty, PointerProperty
from bpy.types import Object

from ...sheet import sheets
from ...ui import design_properties
from . import drawn
from .rings import SOURCE_TYPES

_SHAPES = [
    ("none", "None", "Keep the whole sheet"),
    ("circle", "Circle", "A disc, or with a hole a ring"),
    ("ellipse", "Ellipse", "An oval that fills the sheet"),
    ("rectangle", "Rectangle", "Straight edges, or with a hole a frame"),
    ("drawn", "Curve or Text", "The closed loops of a curve or text object. Loops within loops are holes"),
]
_NAMES = [name for name, _, _ in _SHAPES]
_PLACEMENTS = [
    ("PATTERN", "On the Pattern", "Centre it on the flat pattern, or on the UV map, and fit it inside"),
    ("PROJECTED", "Projected", "Project it along its own Z axis onto the sheet in its usual pose"),
]
_USUAL_OPENING = 0.5
_SCALE = {"min": 0.01, "soft_min": 0.1, "soft_max": 1.5, "step": 1}


def _shape(obj: Any) -> int:
    follows = obj.quadfold_outline.follows_source
    return _NAMES.index("drawn" if follows else drawn.stored_outline(obj).get("shape", "none"))


def _set_shape(obj: Any, choice: int) -> None:
    name, before = _NAMES[choice], drawn.stored_outline(obj)
    sheets.require_editable(obj)
    if name == "drawn":
        obj.quadfold_outline.follows_source = True
        drawn.take_on(obj)
        return
    kept = {} if before.get("shape") == "drawn" else before
    if name == "circle" and "scale" in kept:
        kept["scale"] = float(np.min(kept["scale"]))
    sheets.edit(obj, outline=None if name == "none" else kept | {"shape": name})
    obj.quadfold_outline.follows_source = False


def _take_on(settings: Any, context: Any) -> None:
    if settings.source and sheets.is_sheet(settings.id_data) and sheets.kind(settings.id_data):
        settings.follows_source = True
        drawn.take_on(settings.id_data)


def _replace(settings: Any, context: Any) -> None:
    if sheets.is_sheet(settings.id_data) and sheets.kind(settings.id_data):
        drawn.take_on(settings.id_data)


def _setting(factory: Any, key: str, default: Any, **settings: Any) -> Any:
    """Return a property for one entry of the outline. A number and a pair of them stand in for each other."""

    def read(obj: Object) -> Any:
        value = drawn.settings_of(obj).get(key, default)
        return np.broadcast_to(value, 2).tolist() if isinstance(default, tuple) else np.min(value).item()

    def write(obj: Object, value: Any) -> None:
        drawn.cut(obj, **{key: list(value) if isinstance(default, tuple) else value})

    return design_properties.design_property(factory, read, write, default=default, **settings)


class OutlineProperties(bpy.types.PropertyGroup):
    shape: design_properties.design_property(
        EnumProperty, _shape, _set_shape, name="Shape", description="What the sheet is cut to", items=_SHAPES
    )
    follows_source: BoolProperty(options={"HIDDEN"})
    source: PointerProperty(
        type=Object,
        name="Object",
        description="The curve or text to cut along. The sheet follows it as it is edited",
        poll=lambda _, candidate: candidate.type in SOURCE_TYPES,
        update=_take_on,
    )
    placement: EnumProperty(name="Placement", items=_PLACEMENTS, update=_replace, options=set())
    cut_out: _setting(
        BoolProperty,
        "cut_out",
        False,
        name="Cut Out",
        description="Remove the shape, and keep what is around it",
    )
    hole: _setting(
        FloatProperty,
        "hole",
        0.0,
        name="Hole",
        description="A hole in the middle, as a share of the shape's width",
        subtype="FACTOR",
        min=0.0,
        max=0.95,
    )
    scale: _setting(
        FloatProperty,
        "scale",
        1.0,
        name="Scale",
        description="1 is the largest that fits the sheet",
        **_SCALE,
    )
    scale_xy: _setting(
        FloatVectorProperty,
        "scale",
        (1.0, 1.0),
        name="Scale",
        description="The width and the height. 1 is the largest that fits the sheet",
        size=2,
        subtype="XYZ",
        **_SCALE,
    )
    shift: _setting(
        FloatVectorProperty,
        "shift",
        (0.0, 0.0),
        name="Shift",
        description="From the middle, as shares of the pattern's longer side",
        size=2,
        subtype="XYZ",
        soft_min=-0.5,
        soft_max=0.5,
        step=1,
    )
    turn: _setting(
        FloatProperty,
        "turn",
        0.0,
        name="Turn",
        description="Turn the shape on the pattern",
        subtype="ANGLE",
        soft_min=-math.pi,
        soft_max=math.pi,
        step=100,
    )
    use_openings: design_properties.design_property(
        BoolProperty,
        lambda obj: bool(sheets.inputs(obj).get("pierce")),
        lambda obj, pierced: sheets.edit(obj, pierce=_USUAL_OPENING if pierced else None),
        name="Openings",
        description="Pierce every panel, as for a screen or a façade",
    )
    opening: design_properties.design_property(
        FloatProperty,
        lambda obj: sheets.inputs(obj).get("pierce", _USUAL_OPENING),
        lambda obj, share: sheets.edit(obj, pierce=share),
        name="Size",
        description="Each opening as a share of its panel",
        subtype="FACTOR",
        default=_USUAL_OPENING,
        min=0.05,
        max=0.95,
    )
