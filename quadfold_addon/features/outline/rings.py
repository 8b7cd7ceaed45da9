"""Read the closed loops of a curve or text object."""

from collections import defaultdict
from typing import Any

import bpy
import numpy as np
from bpy.types import Object

from ....engine.base.errors import QuadfoldError

SOURCE_TYPES = ("CURVE", "FONT")


def rings_of(source: Object) -> list[Any]:
    """Return each loop as points, (n, 3), in the object's own space. Fill, bevel and depth are ignored."""
    points, edges = _wire(source) or _bare_wire(source)
    neighbours = defaultdict(list)
    for start, end in edges:
        neighbours[start].append(end)
        neighbours[end].append(start)
    if not neighbours:
        raise QuadfoldError(f'"{source.name}" is empty. Draw a closed loop in it, or type some text.')
    rings = []
    while neighbours:
        chain = [next((vertex for vertex, others in neighbours.items() if len(others) == 1), min(neighbours))]
        is_open = len(neighbours[chain[0]]) == 1
        while onward := [vertex for vertex in neighbours.pop(chain[-1]) if vertex in neighbours]:
            chain.append(onward[0])
        if is_open and not np.array_equal(points[chain[0]], points[chain[-1]]):
            raise QuadfoldError(
                f'"{source.name}" has an open stroke. Close it in Edit Mode with Curve > Toggle Cyclic.'
            )
        rings.append(points[chain[:-1] if is_open else chain])
    return _mended_letters(rings) if source.type == "FONT" else rings


def _mended_letters(rings: list[Any]) -> list[Any]:
    from ....engine.trimming.glyphs import uncrossed

    return [np.pad(border, ((0, 0), (0, 1))) for ring in rings for border in uncrossed(ring[:, :2])]


def _wire(source: Object) -> tuple[Any, list[tuple[int, ...]]] | None:
    """Return the object's points and edges, or None if it has faces."""
    mesh = source.to_mesh()
    try:
        if mesh is None:
            return np.zeros((0, 3)), []
        if len(mesh.polygons):
            return None
        return np.array([vertex.co for vertex in mesh.vertices]), [
            tuple(edge.vertices) for edge in mesh.edges
        ]
    finally:
        source.to_mesh_clear()


def _bare_wire(source: Object) -> tuple[Any, list[tuple[int, ...]]]:
    """Return the points and edges of a copy that has been stripped of all that makes faces."""
    data: Any = source.data.copy()
    stand_in = bpy.data.objects.new(source.name, data)
    try:
        data.extrude, data.bevel_depth, data.bevel_mode = 0.0, 0.0, "ROUND"
        if source.type == "FONT" or data.dimensions == "2D":
            data.fill_mode = "NONE"
        return _wire(stand_in) or (np.zeros((0, 3)), [])
    finally:
        bpy.data.objects.remove(stand_in)
        bpy.data.curves.remove(data)
