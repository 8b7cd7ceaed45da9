"""What a fit is asked for, which the scene keeps, and what it found, which the sheet keeps."""

import zlib
from typing import Any

from bpy.props import (
    BoolProperty,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)
from bpy.types import Object, PropertyGroup

from ....engine.fitting.limits import DEFAULT_PANELS, LEAST_PANELS, MOST_PANELS, MOST_SHEETS, families
from ...sheet import sheets

ANY = "any"
# The target's vertex group.
SUPPORTS = "Quadfold Supports"
# Saved files hold an item's number, so it must not shift as presets are added.
_FAMILIES = [(ANY, "Any", "Search every family", 0)] + [
    (name, title, f"Search only the {name} family", zlib.crc32(name.encode()) % 2**24 + 1)
    for name, title in families().items()
]


def wishes(options: set[Any]) -> dict[str, Any]:
    """Return the properties of a fit, for the scene and for the operator alike."""
    length: dict[str, Any] = {"subtype": "DISTANCE", "min": 0.0, "precision": 3, "options": options}
    return {
        "max_panels": IntProperty(
            name="Panels",
            description="The most panels to use. Fewer make bolder pleats; more follow the surface closely",
            default=DEFAULT_PANELS,
            min=LEAST_PANELS,
            max=MOST_PANELS,
            soft_max=1600,
            options=options,
        ),
        "max_sheets": IntProperty(
            name="Sheets",
            description="Where one sheet cannot follow the shape, this many share the panels",
            default=1,
            min=1,
            max=MOST_SHEETS,
            options=options,
        ),
        "min_crease": FloatProperty(
            name="Smallest Crease", description="No crease will be shorter. 0 sets no limit", **length
        ),
        "pleat_depth": FloatProperty(
            name="Pleat Depth", description="From valley to ridge. 0 suits it to the panels", **length
        ),
        "family": EnumProperty(name="Family", items=_FAMILIES, default=ANY, options=options),
        "unfold_flat": BoolProperty(
            name="Must Unfold Flat", description="The sheet opens into one flat piece", options=options
        ),
        "pack_flat": BoolProperty(
            name="Must Pack Flat", description="The sheet folds into a flat stack", options=options
        ),
    }


class FitSettings(PropertyGroup):
    __annotations__ = wishes(set())


class Candidate(PropertyGroup):
    design: StringProperty()
    details: StringProperty()
    notes: StringProperty()
    companions: StringProperty()


class FitRecord(PropertyGroup):
    target: PointerProperty(
        name="Target", description="The surface that the sheet was fitted to", type=Object
    )
    candidates: CollectionProperty(type=Candidate)
    chosen: IntProperty(options={"HIDDEN"})
    # The last measurement, and a checksum of the design that it was made on.
    grade: StringProperty()
    figures: StringProperty()
    measured: StringProperty()


def checksum(obj: Object) -> str:
    return str(zlib.crc32(str(obj[sheets.DESIGN]).encode()))
