"""The polygon mesh of a mechanism: convex faces, grouped into panels, and the hinges between those."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.arrays import Bools, Ints, frozen

# A closed border, as the (vertex, edge that leaves it) of each corner, with the panel on its left.
Ring = list[tuple[int, int]]


@dataclass(frozen=True, eq=False)
class PanelMesh:
    """Connectivity alone, with no coordinates.

    Faces are flat and strictly convex. A concave or holed panel is several faces, and so is one with a
    straight corner. An edge is one of four things: a border, with one face; a `joins` edge inside a panel;
    a hinge; or a cut, which has two panels and does not hold them together.

    Attributes:
        vertex_count: V. Every vertex is used.
        faces: (F, K) vertex numbers, counter-clockwise from the front, and then -1.
        edges: (E, 2) vertex numbers.
        edge_faces: (E, 2), the face on each edge's left and on its right, or -1.
        hinges: (E,), which edges are hinges.
        face_panels: (F,), the panel of each face. It never falls, so a panel's faces stand together.
        cells: (P, 2), the row and column of each panel if it came from a grid. Panels may share a cell.
    """

    vertex_count: int
    faces: Ints
    edges: Ints
    edge_faces: Ints
    hinges: Bools
    face_panels: Ints
    cells: Ints | None

    @staticmethod
    def of(
        faces: Ints, face_panels: Ints | None = None, cuts: Ints | None = None, cells: Ints | None = None
    ) -> PanelMesh:
        """Return the mesh of `faces`, hinged wherever two panels share an edge but for `cuts`, (n, 2)."""
        face_panels = np.arange(len(faces)) if face_panels is None else face_panels
        count, real = int(faces.max()) + 1, faces >= 0
        starts, ends = faces[real], np.roll(_closed(faces), -1, axis=1)[real]
        keys, edge_of = np.unique(edge_keys(starts, ends, count), return_inverse=True)
        edge_faces = np.full((len(keys), 2), -1)
        edge_faces[edge_of, (starts > ends).astype(np.int64)] = np.nonzero(real)[0]
        left, right = face_panels[edge_faces].T
        hinges = (edge_faces >= 0).all(axis=1) & (left != right)
        if cuts is not None:
            hinges &= ~np.isin(keys, edge_keys(cuts[:, 0], cuts[:, 1], count))
        edges = np.column_stack(np.divmod(keys, count))
        return PanelMesh(
            count, frozen(faces), frozen(edges), frozen(edge_faces), frozen(hinges), face_panels, cells
        )

    @property
    def panel_count(self) -> int:
        return int(self.face_panels[-1]) + 1

    @cached_property
    def corner_counts(self) -> Ints:
        """The number of corners of each face, shape (F,)."""
        return np.asarray((self.faces >= 0).sum(axis=1))

    @cached_property
    def closed_faces(self) -> Ints:
        """`faces` with each face's first corner in place of -1, which adds only sides of no length."""
        return _closed(self.faces)

    @cached_property
    def edge_panels(self) -> Ints:
        """The panel on each edge's left and on its right, or -1, shape (E, 2)."""
        return np.where(self.edge_faces >= 0, self.face_panels[self.edge_faces], -1)

    @cached_property
    def joins(self) -> Bools:
        """Which edges lie inside a panel, between two of its faces, shape (E,)."""
        return np.asarray(self.edge_panels[:, 0] == self.edge_panels[:, 1])

    @cached_property
    def face_edges(self) -> Ints:
        """The edge that leaves each corner of each face, or -1, shape (F, K)."""
        leaving = np.full(self.faces.shape, -1)
        # Faces run counter-clockwise, so an edge leaves its start on its left face and its end on its right.
        for side in (0, 1):
            edges = np.flatnonzero(self.edge_faces[:, side] >= 0)
            faces = self.edge_faces[edges, side]
            leaving[faces, np.argmax(self.faces[faces] == self.edges[edges, side, None], axis=1)] = edges
        return leaving

    @cached_property
    def panel_starts(self) -> Ints:
        """Each panel's first face, and last the number of faces, shape (P + 1,)."""
        return np.searchsorted(self.face_panels, np.arange(self.panel_count + 1))

    @cached_property
    def panel_names(self) -> list[str]:
        """Each panel's name in every file: R2C3 by its cell, R2C3-2 for a second piece there, or else P7."""
        if self.cells is None:
            return [f"P{number + 1}" for number in range(self.panel_count)]
        names, seen = [], dict[str, int]()
        for row, column in self.cells.tolist():
            name = f"R{row + 1}C{column + 1}"
            seen[name] = seen.get(name, 0) + 1
            names.append(name if seen[name] == 1 else f"{name}-{seen[name]}")
        return names

    def face_lists(self) -> list[list[int]]:
        counts = self.corner_counts.tolist()
        return [face[:count] for face, count in zip(self.faces.tolist(), counts, strict=True)]

    def triangles(self) -> Ints:
        """Return the faces cut into fans of triangles, shape (n, 3), face by face."""
        return self.fans(3)[0]

    def fans(self, corners: int) -> tuple[Ints, Ints]:
        """Cut the faces into fans of triangles or quads, and return those, (n, `corners`), and their faces.

        A quad that has only three corners repeats its first.
        """
        step = corners - 2
        counts = -((2 - self.corner_counts) // step)
        faces = np.repeat(np.arange(len(counts)), counts)
        first = 1 + step * (np.arange(len(faces)) - np.repeat(np.cumsum(counts) - counts, counts))
        slots = np.column_stack([0 * first, first[:, None] + np.arange(corners - 1)])
        return self.faces[faces[:, None], np.where(slots < self.corner_counts[faces, None], slots, 0)], faces

    def panel_rings(self, panel: int) -> list[Ring]:
        """Return the borders of a panel, the one through its first corner first. Holes run clockwise."""
        start, stop = self.panel_starts[panel : panel + 2].tolist()
        faces, edges = self.faces[start:stop].tolist(), self.face_edges[start:stop].tolist()
        counts = self.corner_counts[start:stop].tolist()
        if stop - start == 1:
            return [list(zip(faces[0][: counts[0]], edges[0], strict=False))]
        sides = [(face, k) for face, count in enumerate(counts) for k in range(count)]
        uses: dict[int, list[tuple[int, int]]] = {}
        for face, k in sides:
            uses.setdefault(edges[face][k], []).append((face, k))
        waiting = {(face, k): None for face, k in sides if len(uses[edges[face][k]]) == 1}
        rings = []
        while waiting:
            (face, k), ring = next(iter(waiting)), []
            while (face, k) in waiting:
                del waiting[face, k]
                ring.append((faces[face][k], edges[face][k]))
                k = (k + 1) % counts[face]
                # Turn about the vertex, across the joins, to the next side on the border.
                while len(both := uses[edges[face][k]]) == 2:
                    face, k = both[both[0] == (face, k)]
                    k = (k + 1) % counts[face]
            rings.append(ring)
        return rings

    def find_edges(self, starts: Ints, ends: Ints) -> Ints:
        """Return the number of the edge between each two vertices, or -1."""
        keys, order = self._sorted_edges
        wanted = edge_keys(starts, ends, self.vertex_count)
        found = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
        return np.where(keys[found] == wanted, order[found], -1)

    @cached_property
    def _sorted_edges(self) -> tuple[Ints, Ints]:
        keys = edge_keys(self.edges[:, 0], self.edges[:, 1], self.vertex_count)
        order = np.argsort(keys)
        return keys[order], order


def padded(faces: list[list[int]], width: int = 4) -> Ints:
    """Return lists of corners as the `faces` of a mesh, at least `width` wide."""
    width = max(width, max(map(len, faces), default=0))
    return np.array([face + [-1] * (width - len(face)) for face in faces], dtype=np.int64).reshape(-1, width)


def edge_keys(starts: Ints, ends: Ints, vertex_count: int) -> Ints:
    """Return one number for each pair of vertices, whichever comes first."""
    return np.asarray(np.minimum(starts, ends) * np.int64(vertex_count) + np.maximum(starts, ends))


def _closed(faces: Ints) -> Ints:
    return np.where(faces < 0, faces[:, :1], faces)
