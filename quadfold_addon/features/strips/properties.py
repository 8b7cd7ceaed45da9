"""`Object.quadfold_strips`: the chosen strip operation, and the direction of smooth bands."""

from typing import Any

import bpy
from bpy.props import EnumProperty, IntProperty
from bpy.types import Object

from ...sheet import sheets
from ...ui import design_properties

DIRECTIONS = [("row", "Row", "A strip along the rows"), ("column", "Column", "A strip down the columns")]
BANDS = [
    ("rows", "Rows", "Each row of panels is one bent band between curved creases"),
    ("columns", "Columns", "Each column of panels is one bent band between curved creases"),
]
INDEX: dict[str, Any] = {
    "name": "Strip",
    "description": "Which strip, counted from 1",
    "min": 1,
    "soft_max": 24,
}
EVERY: dict[str, Any] = {
    "name": "Every",
    "description": "Repeat after this many strips; 0 does it once",
    "min": 0,
    "soft_max": 24,
}
FACTOR: dict[str, Any] = {
    "name": "Refine",
    "description": "How many times as many panels each band has",
    "min": 1,
    "soft_max": 16,
}
FIRST_FACTOR = 6


def operations(obj: Object) -> list[dict[str, Any]]:
    from ....engine.stitching.strips import parse

    return [parse(step) if isinstance(step, str) else step for step in sheets.inputs(obj).get("strips", ())]


def chosen(obj: Object) -> int | None:
    """Return the place in the list of the operation whose settings are shown, if it has any."""
    listed = operations(obj)
    place = min(obj.quadfold_strips.step, len(listed)) - 1
    return place if listed and "index" in listed[place] else None


def refine(obj: Object, bands: str, factor: int) -> None:
    from ....engine.design.refining import refined

    sheets.replace(obj, refined(sheets.read(obj), bands, factor))


def _setting(factory: Any, key: str, **settings: Any) -> Any:
    names = [item[0] for item in settings.get("items", ())]

    def read(obj: Object) -> int:
        place = chosen(obj)
        if place is None:
            return 0
        value = operations(obj)[place].get(key, 0)
        return names.index(value) if names else value

    def write(obj: Object, value: int) -> None:
        listed, place = operations(obj), chosen(obj)
        if place is not None:
            listed[place] = {**listed[place], key: names[value] if names else value}
            sheets.edit(obj, strips=listed)

    return design_properties.design_property(factory, read, write, **settings)


def _factor(obj: Object) -> int:
    return max(sheets.inputs(obj).get("refine", [1]))


def _set_bands(obj: Object, choice: int) -> None:
    can_refine = "refine" in sheets.inputs(obj)
    if choice == 0:
        sheets.edit(obj, smooth=None, **({"refine": [1, 1]} if can_refine else {}))
    else:
        factor = _factor(obj) if "smooth" in sheets.inputs(obj) else FIRST_FACTOR
        refine(obj, BANDS[choice - 1][0], factor if can_refine else 1)


class StripProperties(bpy.types.PropertyGroup):
    step: IntProperty(
        name="Step",
        description="The step whose settings are shown",
        min=1,
        soft_max=16,
        default=1,
        options=set(),
    )
    direction: _setting(EnumProperty, "direction", name="Direction", items=DIRECTIONS)
    index: _setting(IntProperty, "index", **INDEX)
    every: _setting(IntProperty, "every", **EVERY)
    bands: design_properties.design_property(
        EnumProperty,
        lambda obj: (None, "rows", "columns").index(sheets.inputs(obj).get("smooth")),
        _set_bands,
        name="Smooth",
        items=[("none", "Off", "Every panel is flat and every crease sharp"), *BANDS],
    )
    factor: design_properties.design_property(
        IntProperty,
        _factor,
        lambda obj, factor: refine(obj, sheets.inputs(obj).get("smooth", "rows"), factor),
        **FACTOR,
    )
