"""`Object.quadfold`: the inputs that sheets of every kind share."""

import bpy
from bpy.props import (
    BoolProperty,
    EnumProperty,
    FloatProperty,
    IntVectorProperty,
    StringProperty,
)
from bpy.types import Object

from ...blender import applied
from ...sheet import sheets, standing
from ...ui import design_properties, gallery, library
from .add import SIZE, UNITS


def _switch_pattern(obj: Object, value: int) -> None:
    name = gallery.name_of(value)
    sheets.restart(obj, library.design(name).edit(size=sheets.stored(obj).size))
    obj.quadfold.preset = name


def _set_units(obj: Object, units: tuple[int, int]) -> None:
    design, changes = sheets.stored(obj), {"units": list(units)}
    if "spine" in design.inputs and (grid := design.base.grid) and grid.period:
        # The input row and column move inside a sheet that has shrunk.
        sides = zip(design.inputs["spine"], units, grid.period, strict=True)
        changes["spine"] = [min(line, count * period + 1) for line, count, period in sides]
    sheets.edit(obj, **changes)


def _size(obj: Object) -> float:
    return sheets.stored(obj).size * applied.scale(obj)


def _set_size(obj: Object, size: float) -> None:
    sheets.edit(obj, size=size / applied.scale(obj))


def _anchor(obj: Object) -> tuple[int, int]:
    sheet = sheets.stored(obj).sheet
    if anchor := sheet.grid and sheet.grid.anchor:
        return anchor
    cells = sheet.mesh.cells
    return (0, 0) if cells is None else tuple(cells[len(cells) // 2].tolist())


def _use_anchor(obj: Object, anchored: bool) -> None:
    if anchored != standing.is_anchored(obj):
        panel = list(_anchor(obj)) if sheets.stored(obj).sheet.grid else standing.nearest_anchor(obj)
        standing.set_anchor(obj, panel if anchored else None)


class SheetProperties(bpy.types.PropertyGroup):
    preset: StringProperty(
        name="Preset", description="The preset that this sheet began as", options={"HIDDEN"}
    )
    pattern: design_properties.design_property(
        EnumProperty,
        lambda obj: gallery.number(obj.quadfold.preset),
        _switch_pattern,
        name="Pattern",
        description="Start again from another pattern. The outline, keyframes, materials and modifiers stay",
        items=gallery.items,
    )
    units: design_properties.design_property(
        IntVectorProperty,
        lambda obj: sheets.inputs(obj).get("units", (1, 1)),
        _set_units,
        default=(1, 1),
        **UNITS,
    )
    size: design_properties.design_property(FloatProperty, _size, _set_size, **SIZE)
    on_floor: design_properties.design_property(
        BoolProperty, standing.is_on_floor, standing.set_on_floor, **standing.ON_FLOOR
    )
    use_anchor: design_properties.design_property(
        BoolProperty,
        standing.is_anchored,
        _use_anchor,
        name="Anchor",
        description="Hold one panel still, in place of keeping the whole sheet centred and upright",
    )
    anchor: design_properties.design_property(
        IntVectorProperty,
        _anchor,
        lambda obj, panel: standing.set_anchor(obj, list(panel)),
        name="Panel",
        description="The row and column of the panel that stays still, counted from 0",
        size=2,
        default=(0, 0),
        soft_min=0,
    )
