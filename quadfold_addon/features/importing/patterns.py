"""Between Blender meshes and the engine's patterns.

Mountains and valleys are the edge attributes of those names. On a flat mesh without them, seams
are mountains and sharp edges are valleys, which Edit Mode shows in red and blue.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import bpy
from bpy.types import Context, Mesh, Object
from mathutils import Matrix, Vector

if TYPE_CHECKING:
    from ....engine.importing.pattern import Pattern


def stance(obj: Object) -> Matrix:
    """Return the object's place and rotation in the world, without its scale."""
    location, rotation, _ = obj.matrix_world.decompose()
    return Matrix.LocRotScale(location, rotation, None)


def from_object(context: Context, obj: Object) -> Pattern:
    """Return the mesh with its modifiers and its scale applied, in the space of `stance`."""
    import numpy as np

    from ....engine.importing.limits import MAX_LINES, require_at_most
    from ....engine.importing.pattern import MOUNTAIN, UNKNOWN, VALLEY, Pattern
    from ....engine.importing.planes import is_planar

    obj.update_from_editmode()
    evaluated = obj.evaluated_get(context.evaluated_depsgraph_get())
    scale = np.array(stance(obj).inverted() @ obj.matrix_world)[:3, :3]
    mesh = evaluated.to_mesh()
    try:
        require_at_most(len(mesh.edges), MAX_LINES, "edges")
        points = _values(mesh.vertices, "co", 3, np.float32) @ scale.T
        lines = _values(mesh.edges, "vertices", 2, np.int32).astype(np.int64)
        # A mirroring scale turns faces inside out.
        faces = [face.vertices[:][:: -1 if np.linalg.det(scale) < 0 else 1] for face in mesh.polygons]
        mountains, valleys = (_flags(mesh, name) for name in ("mountain", "valley"))
        seams, sharp = _values(mesh.edges, "use_seam", 1, bool).ravel(), _flags(mesh, "sharp_edge")
    finally:
        evaluated.to_mesh_clear()
    pattern = Pattern(points, lines, np.full(len(lines), UNKNOWN), np.full(len(lines), np.nan), faces)
    if not (mountains | valleys).any() and seams.any() and is_planar(points):
        mountains, valleys = seams, sharp
    pattern.tags[valleys] = VALLEY
    pattern.tags[mountains] = MOUNTAIN
    return pattern


def to_object(context: Context, pattern: Pattern, name: str, matrix: Matrix) -> Object:
    """Add the pattern as an ordinary mesh that can be mended and made foldable."""
    from ....engine.importing.pattern import MOUNTAIN, VALLEY

    mesh = bpy.data.meshes.new(name)
    points = [matrix @ Vector(point) for point in pattern.points.tolist()]
    mesh.from_pydata(points, pattern.lines.tolist(), [list(face) for face in pattern.faces])
    mesh.validate()
    tags = dict(zip(map(frozenset, pattern.lines.tolist()), pattern.tags.tolist(), strict=True))
    for edge in mesh.edges:
        tag = tags.get(frozenset(edge.vertices))
        edge.use_seam, edge.use_edge_sharp = tag == MOUNTAIN, tag == VALLEY
    obj = bpy.data.objects.new(name, mesh)
    context.scene.collection.objects.link(obj)
    return obj


def _values(items: Any, name: str, width: int, kind: type) -> Any:
    import numpy as np

    values: Any = np.empty((len(items), width), kind)
    items.foreach_get(name, values.ravel())
    return values


def _flags(mesh: Mesh, name: str) -> Any:
    """Return a boolean edge attribute, which is false everywhere if the mesh lacks it."""
    import numpy as np

    attribute: Any = mesh.attributes.get(name)
    if attribute is None or (attribute.domain, attribute.data_type) != ("EDGE", "BOOLEAN"):
        return np.zeros(len(mesh.edges), bool)
    return _values(attribute.data, "value", 1, bool).ravel()
