"""The transform that Apply Transform and Set Origin move into a mesh.

They change nothing but positions. So the mesh also keeps each vertex where it was written, and the map from
there to where it is now can be found again: here, and by nodes in a file that has no add-on.
"""

from typing import Any

import numpy as np
from bpy.types import Mesh

from ...engine.base import affine
from . import attributes

WRITTEN = ".quadfold_written"
# On the first vertices: a witness, the corners of a large tetrahedron, and the vertex of the second corner.
PROBES = ".quadfold_probes"
# On the mesh: the matrix as it was last written, and where the witness and the tetrahedron then were.
_KEY = "quadfold_applied"
_MOST_REMEMBERED = 64
_found: dict[tuple[int, tuple[float, ...]], Any] = {}


def write(mesh: Mesh, points: Any, transform: Any, second_corner: int) -> None:
    """Put the vertices at `points`, (V, 3), under the 4×4 `transform`, so that it can be found again."""
    sample = affine.spread_sample(len(points))
    corners = sample[affine.large_tetrahedron(points[sample])[0]].tolist()
    probes = np.zeros(len(points), np.int32)
    probes[:6] = [_witness(points, sample, corners), *corners, second_corner][: len(points)]
    moved = points if np.array_equal(transform, np.eye(4)) else affine.transformed(transform, points)
    attributes.put(mesh, "position", "FLOAT_VECTOR", "POINT", moved)
    attributes.put(mesh, WRITTEN, "FLOAT_VECTOR", "POINT", points)
    attributes.put(mesh, PROBES, "INT", "POINT", probes)
    mesh[_KEY] = {"matrix": transform.ravel().tolist(), "probes": probes[:5].tolist()}
    mesh[_KEY]["places"] = _places(mesh)


def matrix(mesh: Any) -> Any:
    """Return the 4×4 from where the vertices were written to where most of them are."""
    if _KEY not in mesh:
        return np.eye(4)
    places, last = _places(mesh), np.reshape(mesh[_KEY]["matrix"], (4, 4))
    if places == tuple(mesh[_KEY]["places"]):
        return last
    key = (mesh.session_uid, places)
    if key not in _found and not mesh.is_editmode:
        if len(_found) >= _MOST_REMEMBERED:
            _found.clear()
        _found[key] = _fitted(mesh, last)
    return _found.get(key, last)


def remember(mesh: Any) -> None:
    """Store the present `matrix`, which saves fitting it again, and outlasts applying the modifier."""
    if _KEY in mesh and (places := _places(mesh)) != tuple(mesh[_KEY]["places"]) and is_all_that_moved(mesh):
        mesh[_KEY]["matrix"] = matrix(mesh).ravel().tolist()
        mesh[_KEY]["places"] = places


def is_traceable(mesh: Mesh) -> bool:
    """Return whether the mesh was written here, and not by release 1.0."""
    return _KEY in mesh


def is_flipped(mesh: Any) -> bool:
    """Return whether the first face runs the other way round than it was written."""
    probes = mesh.attributes.get(PROBES)
    return bool(probes and len(probes.data) > 5 and mesh.loops[1].vertex_index != probes.data[5].value)


def scale(obj: Any) -> float:
    """Return the scale that was applied to the object: the mean, if it was uneven."""
    return affine.mean_scale(matrix(obj.original.data)) or 1.0


def is_all_that_moved(mesh: Mesh) -> bool:
    """Return whether every vertex is where `matrix` puts it."""
    written = attributes.get(mesh, WRITTEN)
    return bool(mesh.vertices) and written is not None and _explains(matrix(mesh), mesh, written)


def _explains(transform: Any, mesh: Mesh, written: Any) -> bool:
    return affine.maps(transform, written.astype(float), attributes.positions(mesh))


def _fitted(mesh: Mesh, last: Any) -> Any:
    written = attributes.get(mesh, WRITTEN)
    if written is None or not len(written) or _explains(last, mesh, written):
        return last
    sample = affine.spread_sample(len(written))
    found = affine.affine_map(written[sample].astype(float), attributes.positions(mesh)[sample].astype(float))
    # A mesh that was squashed flat would leave nothing to fold, and no way back.
    return last if found is None or np.linalg.cond(found[:3, :3]) > 1e5 else found


def _places(mesh: Mesh) -> tuple[float, ...]:
    vertices = mesh.vertices
    return tuple(x for probe in mesh[_KEY]["probes"] if probe < len(vertices) for x in vertices[probe].co)


def _witness(points: Any, sample: Any, corners: list[int]) -> int:
    """Return a vertex that lies askew from the first, so that no usual transform holds both still."""
    offsets = np.abs(points[sample] - points[0])
    skew = offsets.prod(axis=1) * np.abs(offsets - np.roll(offsets, 1, axis=1)).min(axis=1)
    return int(sample[np.where(np.isin(sample, [0, *corners]), -1.0, skew).argmax()])
