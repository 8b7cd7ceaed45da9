"""Between Blender meshes and the engine's patterns.

Creases and cuts are the edge attributes of `marks`. On a flat mesh without them, seams are mountains and
sharp edges are valleys, which Edit Mode shows in red and blue.
"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import bpy
from bpy.types import Context, Mesh, Object
from mathutils import Matrix, Vector

from ...blender import attributes
from . import marks

if TYPE_CHECKING:
    from ....engine.importing.pattern import Pattern


def stance(obj: Object) -> Matrix:
    """Return the object's place and rotation in the world, without its scale."""
    location, rotation, _ = obj.matrix_world.decompose()
    return Matrix.LocRotScale(location, rotation, None)


def from_object(context: Context, obj: Object) -> Pattern:
    """Return the mesh with its modifiers and its scale applied, in the space of `stance`."""
    import numpy as np

    from ....engine.importing.limits import MAX_LINES, MAX_PANELS, require_at_most
    from ....engine.importing.pattern import FLAT, MOUNTAIN, UNKNOWN, VALLEY, Pattern
    from ....engine.importing.planes import is_planar

    obj.update_from_editmode()
    evaluated = obj.evaluated_get(context.evaluated_depsgraph_get())
    scale = np.array(stance(obj).inverted() @ obj.matrix_world)[:3, :3]
    mesh = evaluated.to_mesh()
    try:
        require_at_most(len(mesh.edges), MAX_LINES, "edges")
        require_at_most(len(mesh.polygons) / 2, MAX_PANELS, "panels")
        points = _values(mesh.vertices, "co", 3, np.float32) @ scale.T
        lines = _values(mesh.edges, "vertices", 2, np.int32).astype(np.int64)
        # A mirroring scale turns faces inside out.
        faces = [face.vertices[:][:: -1 if np.linalg.det(scale) < 0 else 1] for face in mesh.polygons]
        flags = {name: _on_edges(mesh, name, "BOOLEAN") for name in (*marks.FLAGS, "sharp_edge")}
        angles, steps = _on_edges(mesh, marks.ANGLE, "FLOAT"), _on_edges(mesh, marks.STEP, "INT")
        seams, is_marked = _values(mesh.edges, "use_seam", 1, bool).ravel(), marks.STEP in mesh.attributes
    finally:
        evaluated.to_mesh_clear()
    pattern = Pattern(points, lines, np.full(len(lines), UNKNOWN), np.full(len(lines), np.nan), faces)
    is_flat, has_creases = is_planar(points), (flags["mountain"] | flags["valley"] | flags["free"]).any()
    if is_flat and not (has_creases or is_marked) and seams.any():
        flags["mountain"], flags["valley"] = seams, flags["sharp_edge"]
    if is_flat and has_creases and is_marked:
        pattern.tags[:] = FLAT
    for name, tag in reversed(_tags().items()):
        pattern.tags[flags[name]] = tag
    stated = np.isin(pattern.tags, (MOUNTAIN, VALLEY)) & (angles > 0)
    # Single precision misses 90° and 180°, which a carton needs exactly.
    exact = np.radians(np.degrees(angles.astype(float)).round(3).clip(0, 180))
    pattern.angles[stated] = (pattern.tags * exact)[stated]
    return replace(pattern, steps=steps.clip(0).astype(np.int64))


def to_object(context: Context, pattern: Pattern, name: str, matrix: Matrix) -> Object:
    """Add the pattern as an ordinary marked mesh that can be mended and made foldable."""
    import numpy as np

    from ....engine.importing.pattern import BORDER, CUT, MOUNTAIN, UNKNOWN, VALLEY, Mark

    mesh = bpy.data.meshes.new(name)
    points = [matrix @ Vector(point) for point in pattern.points.tolist()]
    mesh.from_pydata(points, pattern.lines.tolist(), [list(face) for face in pattern.faces])
    mesh.validate()
    given = dict(zip(map(frozenset, pattern.lines.tolist()), pattern.marks(), strict=True))
    tags, angles, steps, _ = np.reshape(
        [given.get(frozenset(e.vertices), Mark()) for e in mesh.edges], (-1, 4)
    ).T
    if np.isin(tags, (MOUNTAIN, VALLEY)).any():
        tags[tags == BORDER] = CUT if pattern.inner in (None, Mark(CUT)) else pattern.inner.tag
    tags[tags == BORDER] = UNKNOWN
    for flag, tag in _tags().items():
        attributes.put(mesh, flag, "BOOLEAN", "EDGE", tags == tag)
    attributes.put(mesh, marks.ANGLE, "FLOAT", "EDGE", np.abs(np.nan_to_num(angles)))
    attributes.put(mesh, marks.STEP, "INT", "EDGE", steps)
    obj = bpy.data.objects.new(name, mesh)
    context.scene.collection.objects.link(obj)
    return obj


def _tags() -> dict[str, int]:
    from ....engine.importing.pattern import CUT, MOUNTAIN, UNKNOWN, VALLEY

    return dict(zip(marks.FLAGS, (MOUNTAIN, VALLEY, UNKNOWN, CUT), strict=True))


def _values(items: Any, name: str, width: int, kind: type) -> Any:
    import numpy as np

    values: Any = np.empty((len(items), width), kind)
    items.foreach_get(name, values.ravel())
    return values


def _on_edges(mesh: Mesh, name: str, kind: str) -> Any:
    """Return an edge attribute of one `kind`, which is zero everywhere if the mesh lacks it."""
    import numpy as np

    attribute: Any = mesh.attributes.get(name)
    if attribute is None or (attribute.domain, attribute.data_type) != ("EDGE", kind):
        return np.zeros(len(mesh.edges), bool if kind == "BOOLEAN" else int)
    return attributes.get(mesh, name)
