"""Give four corners to the border panels that the edge of the paper has clipped to five or more.

Only the outline changes: a crease may grow longer, but it keeps its line.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..base.arrays import Floats
from .mesh import Mesh, edge, sides

_MOST_CORNERS = 200
_SLIP = 1e-2  # of a side: how far the end of several creases may move, as drawing errors ask


def with_four_corners(mesh: Mesh) -> Mesh:
    """Return the mesh with as many of its clipped panels mended as can be."""
    clipped = [number for number, face in enumerate(mesh.faces) if 4 < len(face) <= _MOST_CORNERS]
    if not clipped:
        return mesh
    outline = _Outline(mesh)
    for number in clipped:
        outline.mend(mesh.faces[number])
    faces = [outline.corners(face) for face in mesh.faces]
    if min(map(len, faces)) < 3:
        return mesh
    marks = {edge(*map(outline.root, ends)): mesh.mark(*ends) for ends in mesh.creases}
    pairs = [(mesh.points[mesh.faces[number]], outline.points[faces[number]]) for number in clipped]
    reshaped = max(max(_furthest(old, new), _furthest(new, old)) for old, new in pairs)
    return replace(
        mesh, points=outline.points, faces=faces, marks=marks, clipped=tuple(clipped), reshaped=reshaped
    )


class _Outline:
    """The vertices of a mesh as corners are dropped and merged."""

    def __init__(self, mesh: Mesh) -> None:
        self.points = mesh.points.copy()
        self.hinges = set(mesh.creases)
        self.creases = Counter(vertex for crease in mesh.creases for vertex in crease)
        self.merged: dict[int, int] = {}
        self.dropped: set[int] = set()

    def root(self, vertex: int) -> int:
        while vertex in self.merged:
            vertex = self.merged[vertex]
        return vertex

    def corners(self, face: list[int]) -> list[int]:
        kept = [self.root(vertex) for vertex in face if vertex not in self.dropped]
        return [u for u, v in sides(kept) if u != v]

    def mend(self, face: list[int]) -> None:
        """Drop the corners that end no crease, the flattest first, and then restore a clipped corner."""
        while len(corners := self.corners(face)) > 4:
            at = self.points[corners]
            spare = [k for k, vertex in enumerate(corners) if not self.creases[vertex]]
            if spare:
                before, after = np.roll(at, 1, axis=0) - at, np.roll(at, -1, axis=0) - at
                areas = np.linalg.norm(np.cross(before, after), axis=1)
                self.dropped.add(corners[min(spare, key=areas.__getitem__)])
                continue
            hinges = {edge(self.root(u), self.root(v)) for u, v in sides(face) if edge(u, v) in self.hinges}
            best = min(self._restorable(corners, hinges), key=lambda option: option[0], default=None)
            if best is None:
                return
            _, first, second, self.points[first] = best
            self.merged[second] = first
            self.creases[first] += self.creases[second]

    def _restorable(
        self, corners: list[int], hinges: set[tuple[int, int]]
    ) -> Iterator[tuple[float, int, int, Floats]]:
        """Yield (distance, its two ends, point) for each border side whose neighbours meet beyond it."""
        for k in range(len(corners)):
            before, first, second, after = (corners[(k + step) % len(corners)] for step in range(4))
            if edge(first, second) in hinges:
                continue
            a, p, q, b = self.points[[before, first, second, after]]
            growth = np.linalg.lstsq(np.column_stack([p - a, b - q]), q - p, rcond=None)[0]
            corner = (p + growth[0] * (p - a) + q + growth[1] * (q - b)) / 2
            misses = np.linalg.norm(corner - p - growth[0] * (p - a)) > _SLIP * np.linalg.norm(p - a)
            pinned = np.array([self.creases[first], self.creases[second]]) > 1
            if not misses and (growth > -_SLIP).all() and (growth[pinned] < _SLIP).all():
                yield float(np.linalg.norm(corner - (p + q) / 2)), first, second, corner


def _furthest(points: Floats, polygon: Floats) -> float:
    """Return the greatest distance from any of `points` to the sides of `polygon`."""
    spans = np.roll(polygon, -1, axis=0) - polygon
    offsets = points[:, None] - polygon
    along = np.clip((offsets * spans).sum(axis=-1) / np.maximum((spans**2).sum(axis=-1), 1e-300), 0, 1)
    return float(np.linalg.norm(offsets - along[..., None] * spans, axis=-1).min(axis=1).max())
