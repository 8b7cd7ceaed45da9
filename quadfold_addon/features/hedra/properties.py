"""`Object.quadfold_hedra`: the inputs of V-hedra, T-hedra and the helicoid."""

import math
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty, PointerProperty
from bpy.types import Object

from ....engine.base.errors import QuadfoldError
from ...sheet import sheets
from ...ui import design_properties
from . import curves

_CONSTRUCTIONS = [
    ("sliders", "Sliders", "Pleat, bend and twist the middle row and column"),
    ("curves", "Curves", "Two crossing polylines are the middle row and column of creases"),
    ("angles", "Angles", "Set the sector angles and crease lengths on the middle row and column"),
]
_VERTICES = [
    ("isogram", "Eggbox", "Peaks and dips, which pack flat in two directions: a V-hedron"),
    ("anti-isogram", "Miura", "Pleats that unfold to one flat sheet: an anti-V-hedron"),
    ("hybrid", "Hybrid", "Eggbox in one half and Miura in the other"),
]
_PLANES = [
    ("general", "General", "Choose how the profile turns with the path"),
    ("molding", "Molding", "The profile keeps its shape, square to the path"),
    ("axial", "Axial", "Every profile points at the upright axis through the origin"),
    ("revolution", "Revolution", "The path becomes a circle about the origin"),
    ("translational", "Translational", "The profile slides without turning"),
    ("listed", "As Listed", "The design lists a heading for each plane"),
]
_LINES = [("row", "Row", "The middle row of vertices"), ("column", "Column", "The middle column of vertices")]
_TITLES = {"profile": "Profile", "trajectory": "Path", "row": "Row", "column": "Column"}
PLEATS: dict[str, dict[str, Any]] = {
    f"{curve}_pleat": {
        "name": f"{_TITLES[curve]} Pleat",
        "description": f"How steeply the {_TITLES[curve].lower()} zigzags",
        "subtype": "ANGLE",
        "soft_min": 0.0,
        "soft_max": math.radians(80),
        "step": 50,
    }
    for curve in ("profile", "trajectory")
}


def _angle(key: str, name: str, description: str, low: float, high: float) -> Any:
    return design_properties.input_property(
        FloatProperty,
        key,
        default=0.0,
        name=name,
        description=description,
        subtype="ANGLE",
        soft_min=math.radians(low),
        soft_max=math.radians(high),
        step=50,
    )


def _number(key: str, name: str, description: str, low: float, high: float) -> Any:
    return design_properties.input_property(
        FloatProperty,
        key,
        default=1.0,
        name=name,
        description=description,
        soft_min=low,
        soft_max=high,
        step=1,
    )


def _curve(key: str, description: str) -> Any:
    return PointerProperty(
        type=Object,
        name=_TITLES[key],
        description=description,
        poll=lambda group, candidate: candidate.type == "CURVE",
        update=lambda group, context: _picked(group.id_data, key),
    )


def _picked(obj: Object, key: str) -> None:
    if sheets.is_sheet(obj) and (curve := curves.linked(obj).get(key)):
        curves.take_on(obj, curve)


def _entry(table: str, part: int | None, name: str, **settings: Any) -> Any:
    """Return a property for one number, at the chosen vertex, of the chosen line's input `table`."""

    def place(obj: Object) -> tuple[str, list[Any], int]:
        key = f"{obj.quadfold_hedra.line}_{table}"
        values = list(sheets.inputs(obj).get(key) or [[0.0, 0.0] if part is not None else 0.0])
        return key, values, min(obj.quadfold_hedra.vertex, len(values)) - 1

    def read(obj: Object) -> float:
        _, values, index = place(obj)
        return values[index] if part is None else values[index][part]

    def write(obj: Object, value: float) -> None:
        key, values, index = place(obj)
        values[index] = value if part is None else [value if k == part else values[index][k] for k in (0, 1)]
        sheets.edit(obj, **{key: values})

    return design_properties.design_property(FloatProperty, read, write, name=name, **settings)


def _set_vertices(obj: Object, choice: int) -> None:
    from ....engine.design.hedra_edits import with_vertices

    if "construction" not in sheets.inputs(obj):
        raise QuadfoldError("Only a V-hedron has a choice of vertices. Start from one in the gallery.")
    sheets.replace(obj, with_vertices(sheets.read(obj), _VERTICES[choice][0]))


def _planes(obj: Object) -> int:
    names, planes = [item[0] for item in _PLANES], sheets.inputs(obj).get("planes")
    return names.index(planes) if planes in names else len(names) - 1


def _set_planes(obj: Object, choice: int) -> None:
    if _PLANES[choice][0] != "listed":
        sheets.edit(obj, planes=_PLANES[choice][0])


def _keep_points(obj: Object, keep: bool) -> None:
    shape = sheets.stored(obj).base.require_grid("Counting units").shape
    sheets.edit(obj, units=None if keep else [max(count // 2, 1) for count in shape])


_SECTOR: dict[str, Any] = {
    "subtype": "ANGLE",
    "soft_min": 0.0,
    "soft_max": math.pi,
    "step": 10,
    "precision": 2,
}


class HedraProperties(bpy.types.PropertyGroup):
    flipped: design_properties.design_property(
        BoolProperty,
        lambda obj: bool(sheets.inputs(obj).get("mode")),
        lambda obj, flipped: sheets.edit(obj, mode=1 if flipped else None),
        name="Fold the Other Way",
        description="Swap mountains and valleys, which gives the mirror image",
    )
    construction: design_properties.input_property(
        EnumProperty, "construction", default="sliders", name="Made From", items=_CONSTRUCTIONS
    )
    vertices: design_properties.design_property(
        EnumProperty,
        lambda obj: [item[0] for item in _VERTICES].index(sheets.inputs(obj).get("vertices", "isogram")),
        _set_vertices,
        name="Pleats",
        items=_VERTICES,
    )
    row_pleat: _angle("row_pleat", "Row Pleat", "How steeply the middle row rises and falls", 0, 80)
    column_pleat: _angle(
        "column_pleat", "Column Pleat", "How steeply the middle column rises and falls", 0, 80
    )
    zigzag: _angle("zigzag", "Zigzag", "How far the middle column swings sideways", 0, 80)
    row_bend: _angle("row_bend", "Row Bend", "How far the middle row arches from end to end", -180, 180)
    column_bend: _angle("column_bend", "Column Bend", "How far the middle column arches", -180, 180)
    row_twist: _angle("row_twist", "Row Twist", "How far the middle row twists from end to end", -180, 180)
    column_twist: _angle("column_twist", "Column Twist", "How far the middle column twists", -180, 180)
    row: _curve("row", "A polyline to be the middle row of creases")
    column: _curve("column", "A polyline to be the middle column of creases")
    fold: _angle("fold", "Rest Fold", "The fold of the middle row of creases in the usual pose", -179, 179)
    line: EnumProperty(name="Line", items=_LINES, options=set())
    vertex: IntProperty(
        name="Vertex",
        description="Counted from 1 along the line",
        min=1,
        soft_max=24,
        default=1,
        options=set(),
    )
    north_west: _entry("sectors", 0, "North-West", description="The sector angle north-west of it", **_SECTOR)
    south_west: _entry("sectors", 1, "South-West", description="The sector angle south-west of it", **_SECTOR)
    crease: _entry("creases", None, "Crease", description="The length of the crease that leads to it", step=1)

    turn: _angle("turn", "Turn", "How far the ramp winds about its axis", 10, 1080)
    inner_radius: _number(
        "inner_radius", "Inner Radius", "The inner radius, over the rise in one radian", 0.1, 3
    )
    outer_radius: _number(
        "outer_radius", "Outer Radius", "The outer radius, over the rise in one radian", 0.5, 8
    )
    trim: design_properties.input_property(
        BoolProperty,
        "trim",
        default=False,
        name="Smooth Rims",
        description="Cut the teeth along both rims back to triangles. Strip operations need this off",
    )

    profile: _curve("profile", "The cross-section. It counts in its own plane, from its own origin")
    trajectory: _curve("trajectory", "The path that the profile is swept along, seen from above")
    planes: design_properties.design_property(EnumProperty, _planes, _set_planes, name="Sweep", items=_PLANES)
    fan: _number("fan", "Fan", "How much the profile turns with the path: 0 not at all, 1 fully", 0, 1.5)
    lean: _angle("lean", "Lean", "How far the profile is turned from square to the path", -60, 60)
    profile_pleat: design_properties.input_property(
        FloatProperty, "profile_pleat", default=0.0, **PLEATS["profile_pleat"]
    )
    trajectory_pleat: design_properties.input_property(
        FloatProperty, "trajectory_pleat", default=0.0, **PLEATS["trajectory_pleat"]
    )
    curl: _angle("curl", "Curl Limit", "Stop the fold where the sheet has curled this far round", 90, 720)
    developable: design_properties.input_property(
        BoolProperty,
        "developable",
        default=False,
        name="From a Flat Sheet",
        description="Pleat the profile at one slope, so that the sheet unfolds flat",
    )
    keep_points: design_properties.design_property(
        BoolProperty,
        lambda obj: "units" not in sheets.inputs(obj),
        _keep_points,
        name="Keep Curve Points",
        description="Put a crease at each point of the curves, in place of spacing units evenly along them",
    )
