"""`Object.quadfold_unit`: the free sector angles of a repeating sheet, and its mode."""

import functools
import math
from typing import Any

import bpy
from bpy.props import BoolProperty, FloatProperty, IntProperty
from bpy.types import Object

from ...sheet import sheets
from ...ui import design_properties

MOST_ANGLES = 16
_GREEK = {"alpha": "α", "beta": "β", "gamma": "γ", "delta": "δ"}


def unit(obj: Object) -> Any:
    """Return the unit that the sheet is stitched from, or None."""
    return _unit_of(sheets.stored(obj))


def free_angles(obj: Object) -> tuple[str, ...]:
    return unit(obj).free[:MOST_ANGLES] if unit(obj) else ()


def label(name: str) -> str:
    """Return "α 12" for alpha12."""
    return f"{_GREEK[name[:-2]]} {name[-2:]}"


@functools.lru_cache(maxsize=4)
def _unit_of(design: Any) -> Any:
    from ....engine.base.errors import QuadfoldError
    from ....engine.design.unit_kind import unit_of

    try:
        return unit_of(design)
    except QuadfoldError:
        return None


def _angle(slot: int) -> Any:
    def read(obj: Object) -> float:
        names = free_angles(obj)[slot:]
        return sheets.inputs(obj)[names[0]] if names else 0.0

    def write(obj: Object, value: float) -> None:
        if names := free_angles(obj)[slot:]:
            sheets.edit(obj, **{names[0]: value})

    return design_properties.design_property(
        FloatProperty,
        read,
        write,
        name="Corner Angle",
        description="A panel's corner, as in the diagram. The unit's other angles follow",
        subtype="ANGLE",
        soft_min=0.0,
        soft_max=math.pi,
        step=20,
        precision=2,
    )


def _mode(obj: Object) -> tuple[int, int]:
    """Return which way of folding the sheet has, and whether it is that way's mirror image."""
    return divmod(unit(obj).mode, 2) if unit(obj) else (0, 0)


def _set_way(obj: Object, number: int) -> None:
    way = min(max(number, 1), len(unit(obj).modes) // 2) - 1 if unit(obj) else 0
    sheets.edit(obj, mode=2 * way + _mode(obj)[1])


class UnitProperties(bpy.types.PropertyGroup):
    mode: design_properties.design_property(
        IntProperty,
        lambda obj: _mode(obj)[0] + 1,
        _set_way,
        name="Way",
        description="The same panels can fold in several ways, and this is the one that the slider follows",
        default=1,
        min=1,
        soft_max=16,
    )
    flipped: design_properties.design_property(
        BoolProperty,
        lambda obj: bool(_mode(obj)[1]),
        lambda obj, flipped: sheets.edit(obj, mode=2 * _mode(obj)[0] + flipped),
        name="Fold the Other Way",
        description="Swap mountains and valleys, which turns a vault into a trough",
    )
    tiling: design_properties.input_property(
        IntProperty,
        "tiling",
        default=0,
        name="Jigsaw",
        description="How copies of one vertex are turned and mirrored to fill the unit",
        min=0,
        soft_max=175,
    )


UnitProperties.__annotations__.update({f"angle_{slot}": _angle(slot) for slot in range(MOST_ANGLES)})
