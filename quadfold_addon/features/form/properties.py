"""`Object.quadfold_form`."""

import math
from typing import Any

import bpy
from bpy.props import BoolProperty, FloatProperty, IntVectorProperty
from bpy.types import Object, PropertyGroup

from .... import engine
from ....engine.base.progress import finished
from ...blender import applied
from ...sheet import sheets
from ...ui import design_properties

# The last form that was measured, with its design and fold angle.
_measured: list[Any] = [None, None, None]
# The last change of units: the text of the design that it made, and what made it.
_dragged: list[Any] = [None, None]


def _form(obj: Object) -> Any:
    design, angle = sheets.stored(obj), sheets.angle(obj)
    # Measuring costs many folds, so the figures wait while the animation plays.
    playing = bpy.context.screen is not None and bpy.context.screen.is_animation_playing
    if _measured[0] is not design or (_measured[1] != angle and not playing):
        _measured[:] = design, angle, engine.form_of(design.at(angle))
    return _measured[2]


def _set_units(obj: Object, units: tuple[int, int]) -> None:
    """Keep a curved sheet's form. Every step of a drag follows the form that the drag began with."""
    from ....engine.reshaping.reshaper import Reshaper, curves

    design = sheets.read(obj)
    if design.kind != "unit" or not obj.quadfold_form.keep or not curves(design):
        obj.quadfold.units = units
        if reason := design_properties.refusal(obj):
            raise engine.QuadfoldError(reason)
        return
    sheets.require_editable(obj)
    goes_on = _dragged[0] == obj[sheets.DESIGN] and abs(design.angle - sheets.stored(obj).angle) < 1e-6
    reshaper = _dragged[1] if goes_on else Reshaper(design)
    try:
        made = finished(reshaper.steps({}, (units[0], units[1])))
    except engine.QuadfoldError as error:
        raise engine.QuadfoldError(f"{error} Turn off Keep Form to change the units alone.") from None
    sheets.replace(obj, made, refined=True)
    _dragged[:] = obj[sheets.DESIGN], reshaper


def _control(name: str, **settings: Any) -> Any:
    def scale(obj: Object) -> float:
        return applied.scale(obj) if name in ("width", "length") else 1.0

    def read(obj: Object) -> float:
        try:
            value = float(getattr(_form(obj), name)) if sheets.kind(obj) == "unit" else 0.0
            # Less than half a degree would show as -0°.
            return 0.0 if name in ("bend", "twist") and abs(value) < math.radians(0.5) else value * scale(obj)
        except engine.QuadfoldError:  # a damaged fold angle, of which the sidebar tells
            return 0.0

    def write(obj: Object, value: float) -> None:
        wish: dict[str, Any] = {name: value / scale(obj)}
        sheets.replace(obj, engine.reshape(sheets.read(obj), **wish))

    return design_properties.design_property(FloatProperty, read, write, name=name.title(), **settings)


_SIZE = {"subtype": "DISTANCE", "min": 1e-6, "step": 1}
_TURN = {"subtype": "ANGLE", "soft_min": -2 * math.pi, "soft_max": 2 * math.pi, "step": 50, "precision": 0}


class FormProperties(PropertyGroup):
    keep: BoolProperty(
        name="Keep Form",
        description="Change the units of a curved sheet in the same form. If off, more curl it further",
        default=True,
        options=set(),
    )
    units: design_properties.design_property(
        IntVectorProperty,
        lambda obj: sheets.inputs(obj).get("units", (1, 1)),
        _set_units,
        name="Units",
        description="How many times the pattern repeats, down the rows and along them",
        size=2,
        default=(1, 1),
        soft_min=1,
        soft_max=20,
    )
    width: _control("width", description="Along the middle row, with the pleats smoothed out", **_SIZE)
    length: _control("length", description="Down the middle column, with the pleats smoothed out", **_SIZE)
    bend: _control("bend", description="The turn from end to end, in this pose. 180° is half a tube", **_TURN)
    twist: _control("twist", description="The right-handed twist from end to end, in this pose", **_TURN)
