"""What a fit adds beside its first sheet, as that sheet's children: further sheets, and supports' tracks."""

import json
from typing import Any

import bpy
from bpy.types import Object

from .... import engine
from ...sheet import sheets

# On each child that a fit made.
_MARK = "quadfold_of_fit"
# A track's thickness, as a share of its sheet's size.
_TRACK_RADIUS = 0.002


def stored(found: Any) -> str:
    """Return a fit's companions as text, which `replace` takes."""
    tracks = [track.points.tolist() for part in (found, *found.others) for track in part.tracks]
    return json.dumps({"sheets": [part.design.to_json() for part in found.others], "tracks": tracks})


def sheets_of(obj: Object) -> list[Object]:
    return [child for child in obj.children if _MARK in child and sheets.is_sheet(child)]


def replace(obj: Object, text: str) -> list[Object]:
    """Give `obj` the companions in `text` in place of any earlier ones, and return the sheets among them."""
    companions = json.loads(text or "{}")
    designs = [engine.Design.from_json(design) for design in companions.get("sheets", ())]
    earlier = sheets_of(obj)
    # A sheet that is there already keeps its keys and materials.
    for sheet, design in zip(earlier, designs, strict=False):
        sheets.restart(sheet, design)
    bpy.data.batch_remove(
        [child for child in obj.children if _MARK in child and child not in earlier[: len(designs)]]
    )
    fresh = [
        sheets.create(design, f"{obj.name} {k + 2}") for k, design in enumerate(designs) if k >= len(earlier)
    ]
    tracks = [_track(obj, points, k + 1) for k, points in enumerate(companions.get("tracks", ()))]
    for child in (*fresh, *tracks):
        child[_MARK], child.parent, child.location = True, obj, (0, 0, 0)
    obj.select_set(True)
    bpy.context.view_layer.objects.active = obj
    return earlier[: len(designs)] + fresh


def _track(obj: Object, points: list[list[float]], number: int) -> Object:
    curve: Any = bpy.data.curves.new(f"{obj.name} Track {number}", "CURVE")
    curve.dimensions, curve.bevel_depth = "3D", _TRACK_RADIUS * sheets.stored(obj).size
    line = curve.splines.new("POLY")
    line.points.add(len(points) - 1)
    line.points.foreach_set("co", [value for point in points for value in (*point, 1.0)])
    track = bpy.data.objects.new(curve.name, curve)
    obj.users_collection[0].objects.link(track)
    return track
