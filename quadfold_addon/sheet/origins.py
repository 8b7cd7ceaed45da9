"""Tell which of its design's vertices, edges, faces and corners a mesh still has after Edit Mode."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from bpy.types import Mesh
from mathutils.kdtree import KDTree

from ..blender import attributes
from . import storage

if TYPE_CHECKING:
    from ...engine.design.design import Design

# Each element's number, from 1, since Blender gives 0 to one that it makes from nothing.
VERTEX_NUMBERS, FACE_NUMBERS = storage.PREFIX + "vertex", storage.PREFIX + "face"
_SAME_PLACE = 1e-5


@dataclass(frozen=True, eq=False)
class Origins:
    """How a mesh stands to its design.

    Attributes:
        numbers: For each domain, the design's element that each of the mesh's is, or -1. Empty if all are.
        counts: For each domain, how many elements the design has.
        nothing_added: Whether each element is one of the design's, whole, though some may be gone.
        flipped: Whether the faces run the other way round, as after Flip Normals or a mirror.
    """

    numbers: dict[str, Any]
    counts: dict[str, int]
    nothing_added: bool = True
    flipped: bool = False

    @property
    def untouched(self) -> bool:
        return not self.numbers

    def known(self, domain: str) -> Any:
        """Return which of the design's elements the mesh has."""
        return self.ordered(domain, np.ones(len(self.numbers.get(domain, range(self.counts[domain]))), bool))

    def ordered(self, domain: str, values: Any) -> Any:
        """Return `values` on the mesh's elements as values on the design's, with zeros for the missing."""
        if self.untouched:
            return values
        numbers = self.numbers[domain]
        result = np.zeros((self.counts[domain], *values.shape[1:]), values.dtype)
        result[numbers[numbers >= 0]] = values[numbers >= 0]
        return result

    def deleted_faces(self) -> Any:
        """Return the design's faces that were deleted, if that is all that was done to the faces."""
        return np.flatnonzero(~self.known("FACE") & self.nothing_added)


def write(mesh: Mesh) -> None:
    attributes.put(mesh, VERTEX_NUMBERS, "INT", "POINT", np.arange(len(mesh.vertices)) + 1)
    attributes.put(mesh, FACE_NUMBERS, "INT", "FACE", np.arange(len(mesh.polygons)) + 1)


def are_in_order(mesh: Mesh) -> bool:
    return np.array_equal(attributes.get(mesh, VERTEX_NUMBERS), np.arange(len(mesh.vertices)) + 1)


def of(mesh: Mesh, design: Design) -> Origins:
    """Return how `mesh` stands to the `design` that it was written from."""
    panels = design.sheet.mesh
    real = panels.faces >= 0
    sizes = (panels.vertex_count, len(panels.edges), len(panels.faces), int(real.sum()))
    counts = dict(zip(("POINT", "EDGE", "FACE", "CORNER"), sizes, strict=True))
    if not mesh.polygons:
        lengths = (len(mesh.vertices), len(mesh.edges), 0, 0)
        return Origins({d: np.full(n, -1) for d, n in zip(counts, lengths, strict=True)}, counts, False)
    corner_vertices, ends = attributes.get(mesh, ".corner_vert"), attributes.get(mesh, ".edge_verts")
    same_edges = len(mesh.vertices) == panels.vertex_count and np.array_equal(ends, panels.edges)
    if same_edges and np.array_equal(corner_vertices, panels.faces[real]):
        return Origins({}, counts)

    totals = np.empty(len(mesh.polygons), np.int32)
    mesh.polygons.foreach_get("loop_total", totals)
    starts = np.cumsum(totals) - totals
    if same_edges and np.array_equal(totals, panels.corner_counts):
        vertices, faces = np.arange(len(mesh.vertices)), np.arange(len(totals))
    elif VERTEX_NUMBERS in mesh.attributes and FACE_NUMBERS in mesh.attributes:
        vertices = _firsts(attributes.get(mesh, VERTEX_NUMBERS) - 1, counts["POINT"])
        faces = attributes.get(mesh, FACE_NUMBERS) - 1
        faces[faces >= counts["FACE"]] = -1
    else:
        vertices, faces = _by_place(mesh, design, corner_vertices, starts, totals)
    corner_faces, at = np.repeat(faces, totals), vertices[corner_vertices]
    slots = panels.faces[corner_faces] == at[:, None]
    firsts = np.cumsum(panels.corner_counts) - panels.corner_counts
    found = slots.any(axis=1) & (corner_faces >= 0) & (at >= 0)
    corners = np.where(found, firsts[corner_faces] + slots.argmax(axis=1), -1)
    edges = np.where((vertices[ends] >= 0).all(axis=1), panels.find_edges(*vertices[ends].T), -1)
    numbers = {"POINT": vertices, "EDGE": edges, "FACE": faces, "CORNER": corners}
    whole = np.array_equal(totals, panels.corner_counts[faces]) and len(np.unique(faces)) == len(faces)
    backwards = (corners[starts] - corners[starts + 1]) % totals == 1
    return Origins(
        numbers,
        counts,
        whole and all((part >= 0).all() for part in numbers.values()),
        whole and bool(backwards.mean() > 0.5),
    )


def _firsts(numbers: Any, count: int) -> Any:
    """Keep each number only where it first stands: Blender puts copies, and blends of two, after that."""
    first = np.zeros(len(numbers), bool)
    first[np.unique(numbers, return_index=True)[1]] = True
    return np.where(first & (numbers < count), np.maximum(numbers, -1), -1)


def _by_place(mesh: Mesh, design: Design, corner_vertices: Any, starts: Any, totals: Any) -> tuple[Any, Any]:
    """Recognise vertices and faces by where they are: a mesh from release 1.0 has no numbers."""
    panels, written, points = design.sheet.mesh, design.pose().points, attributes.positions(mesh)
    reach = _SAME_PLACE * float(np.abs(written).max())
    middles = (written[panels.faces] * (panels.faces >= 0)[..., None]).sum(axis=1)
    return _nearest(points, written, reach), _nearest(
        np.add.reduceat(points[corner_vertices], starts) / totals[:, None],
        middles / panels.corner_counts[:, None],
        reach,
    )


def _nearest(points: Any, targets: Any, reach: float) -> Any:
    """Return the target at each point, or -1. Several at one place are told apart by their order."""
    tree = KDTree(len(targets))
    for number, target in enumerate(targets.tolist()):
        tree.insert(target, number)
    tree.balance()
    found, last = np.full(len(points), -1), -1
    for index, point in enumerate(points.tolist()):
        if later := [number for _, number, _ in tree.find_range(point, reach) if number > last]:
            found[index] = last = min(later)
    return found
