"""`Object.quadfold_lengths`: how long the creases are along the input row and column."""

from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntVectorProperty, StringProperty
from bpy.types import Object

from ...sheet import sheets
from ...ui import design_properties
from . import curves

_SPREADS = [
    ("UNIFORM", "Even", "All creases the same length"),
    ("QUADRATIC", "Wider at Ends", "Shortest in the middle, and half as long again at both ends"),
    ("CURVE", "Drawn", "Draw the lengths from one side of the sheet to the other"),
]


def _distribution(obj: Object, key: str) -> Any:
    inputs = sheets.inputs(obj)
    return inputs.get(key) or inputs.get("lengths") or "uniform"


def _spread(key: str, name: str, description: str) -> Any:
    def read(obj: Object) -> int:
        distribution = _distribution(obj, key)
        return 2 if isinstance(distribution, list) else int(distribution == "quadratic")

    def write(obj: Object, choice: int) -> None:
        from ....engine.stitching.distributions import distribute

        # Both are named, or the columns would follow the rows. A curve starts from the present lengths.
        both = {other: _distribution(obj, other) for other in curves.KEYS}
        drawn = distribute(both[key], curves.SAMPLES).tolist()
        both[key] = ("uniform", "quadratic", drawn)[choice]
        sheets.edit(obj, **both)

    return design_properties.design_property(
        EnumProperty, read, write, name=name, description=description, items=_SPREADS
    )


def _spine(obj: Object) -> tuple[int, int]:
    if not (sheet := sheets.stored(obj).base.grid):
        return 0, 0
    usual = (
        (sheet.spine.row, sheet.spine.column) if sheet.spine else (sheet.shape[0] // 2, sheet.shape[1] // 2)
    )
    return sheets.inputs(obj).get("spine", usual)


class LengthProperties(bpy.types.PropertyGroup):
    lengths: _spread("lengths", "Rows", "How the panels' widths vary along the rows")
    column_lengths: _spread("column_lengths", "Columns", "How the panels' heights vary down the columns")
    aspect: design_properties.input_property(
        FloatProperty,
        "aspect",
        default=1.0,
        name="Stretch",
        description="How tall the panels are for their width",
        soft_min=0.2,
        soft_max=5.0,
        step=1,
    )
    balance: design_properties.design_property(
        BoolProperty,
        lambda obj: bool(sheets.inputs(obj).get("balance")),
        lambda obj, balance: sheets.edit(obj, balance=balance or None),
        name="Balance Lengths",
        description="Make all creases as even as they can be, which lets more units fit",
    )
    spine: design_properties.design_property(
        IntVectorProperty,
        _spine,
        lambda obj, lines: sheets.edit(obj, spine=list(lines)),
        name="Set At",
        description="The row and the column of creases that take this spacing. All the others follow",
        size=2,
        soft_max=24,
        default=(0, 0),
        min=0,
    )
    # The points that each curve was last drawn with; the design has only the lengths.
    lengths_points: StringProperty(options={"HIDDEN"})
    column_lengths_points: StringProperty(options={"HIDDEN"})
