"""How the corners and sides of a sheet's panels connect, whatever the pose."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from ..base.arrays import Bools, Floats, Ints
from ..folding.mechanism import Mechanism, Sheet
from ..sheet.panel_mesh import PanelMesh, edge_keys
from ..trimming.trimmed import Trimmed


@dataclass(frozen=True, eq=False)
class Borders:
    """The C corners of all panels in one list, panel by panel and ring by ring. Side k leaves corner k.

    A triangle has its first corner again as a fourth, so that where panels are `plain`, any array
    over the corners reshapes to (P, 4).

    Attributes:
        mesh: The sheet's mesh.
        uvs: (V, 2), a flat layout to sort the panels by, or None for a whole grid, which has its cells.
        source: The borders of the sheet before any trimming, or None if there was none.
        source_panels: (P,), the panel of that sheet which each panel is a part of.
    """

    mesh: PanelMesh
    uvs: Floats | None
    source: Borders | None
    source_panels: Ints

    @staticmethod
    def of(sheet: Mechanism) -> Borders:
        if sheet not in _KNOWN:
            whole, panels = untrimmed(sheet)
            uvs = None if isinstance(sheet, Sheet) else sheet.uvs
            _KNOWN[sheet] = Borders(sheet.mesh, uvs, None if whole is sheet else Borders.of(whole), panels)
        return _KNOWN[sheet]

    @cached_property
    def plain(self) -> bool:
        """Whether every panel is one convex quad or triangle."""
        faces = self.mesh.faces
        return len(faces) == self.mesh.panel_count and faces.shape[1] >= 4 and not (faces[:, 4:] >= 0).any()

    @cached_property
    def quads(self) -> tuple[Ints, Ints]:
        """The panels cut into convex quads: their vertices, (Q, 4), and their panels, (Q,)."""
        if self.plain:
            return self.mesh.closed_faces[:, :4], self.mesh.face_panels
        quads, faces = self.mesh.fans(4)
        return quads, self.mesh.face_panels[faces]

    @cached_property
    def _rings(self) -> tuple[Ints, Ints, Ints]:
        """The vertex at each corner, and the length and the panel of each ring."""
        if self.plain:
            quads, panels = self.quads
            return quads.ravel(), np.full(len(quads), 4), panels
        rings = [
            (panel, [vertex for vertex, _ in ring + ring[: len(ring) == 3]])
            for panel in range(self.mesh.panel_count)
            for ring in self.mesh.panel_rings(panel)
        ]
        return (
            np.array([vertex for _, ring in rings for vertex in ring]),
            np.array([len(ring) for _, ring in rings]),
            np.array([panel for panel, _ in rings]),
        )

    @property
    def vertices(self) -> Ints:
        """The vertex at each corner, shape (C,)."""
        return self._rings[0]

    @cached_property
    def rings(self) -> Ints:
        """The ring of each corner, shape (C,)."""
        return np.repeat(np.arange(len(self._rings[1])), self._rings[1])

    @cached_property
    def panels(self) -> Ints:
        """The panel of each corner, shape (C,)."""
        return np.repeat(self._rings[2], self._rings[1])

    @cached_property
    def starts(self) -> Ints:
        """Each panel's first corner, and last the number of corners, shape (P + 1,)."""
        return np.flatnonzero(np.diff(self.panels, prepend=-1, append=-1))

    @cached_property
    def after(self) -> Ints:
        """The next corner round each corner's ring, shape (C,)."""
        lengths = self._rings[1]
        after = np.arange(1, len(self.vertices) + 1)
        after[lengths.cumsum() - 1] -= lengths
        return after

    @cached_property
    def before(self) -> Ints:
        before = np.empty_like(self.after)
        before[self.after] = np.arange(len(before))
        return before

    @cached_property
    def real(self) -> Bools:
        """Which sides and corners exist, shape (C,): all but a triangle's fourth."""
        return np.asarray(self.vertices != self.vertices[self.after])

    @cached_property
    def corner_pairs(self) -> Ints:
        """Every two corners that lie at one vertex, shape (2, m), the earlier first."""
        corners = np.flatnonzero(self.real)
        corners = corners[np.argsort(self.vertices[corners], kind="stable")]
        vertices = self.vertices[corners]
        pairs = [
            np.stack([corners[:-step], corners[step:]])[:, vertices[:-step] == vertices[step:]]
            for step in range(1, np.bincount(vertices).max() + 1)
        ]
        return np.concatenate(pairs, axis=1)

    @cached_property
    def creases(self) -> Ints:
        """The two sides that meet at each hinge or cut, shape (2, m), the earlier panel's first."""
        sides = np.flatnonzero(self.real)
        keys = edge_keys(self.vertices[sides], self.vertices[self.after[sides]], self.mesh.vertex_count)
        order = np.argsort(keys, kind="stable")
        twice = np.flatnonzero(np.diff(keys[order]) == 0)
        return sides[np.stack([order[twice], order[twice + 1]])]

    @cached_property
    def mates(self) -> Ints:
        """The side across each side's crease, or -1, shape (C,)."""
        mates = np.full(len(self.vertices), -1)
        mates[self.creases] = self.creases[::-1]
        return mates

    @cached_property
    def hinged(self) -> Bools:
        """Which of the `creases` are hinges, and not cuts, shape (m,)."""
        mesh, sides = self.mesh, self.creases[0]
        if mesh.hinges.sum() == len(sides):
            return np.ones(len(sides), dtype=bool)
        return mesh.hinges[mesh.find_edges(self.vertices[sides], self.vertices[self.after[sides]])]

    def adjacent(self, first: Ints, second: Ints) -> Bools:
        """Say which pairs of panels share a vertex, or did before the sheet was trimmed."""
        if self.source:
            return self.source.adjacent(self.source_panels[first], self.source_panels[second])
        if self.plain:
            quads = self.quads[0]
            return np.asarray((quads[first][:, :, None] == quads[second][:, None, :]).any(axis=(1, 2)))
        known, wanted = self._adjacent_keys, edge_keys(first, second, self.mesh.panel_count)
        return np.asarray(known[np.searchsorted(known, wanted)] == wanted)

    @cached_property
    def _adjacent_keys(self) -> Ints:
        """Sorted. Each panel is adjacent to itself, so no pair's key is greater than the last."""
        count = self.mesh.panel_count
        first, second = np.concatenate([self.panels[self.corner_pairs], [np.arange(count)] * 2], axis=1)
        return np.unique(edge_keys(first, second, count))

    @cached_property
    def tree_keys(self) -> Ints:
        """A different number for each quad, such that those with a common binary prefix lie together."""
        if self.uvs is None and self.mesh.cells is not None:
            return _morton_keys(self.mesh.cells)
        return _kd_keys(np.asarray(self.uvs)[self.quads[0]].mean(axis=1))


_KNOWN: WeakKeyDictionary[Mechanism, Borders] = WeakKeyDictionary()


def untrimmed(sheet: Mechanism) -> tuple[Mechanism, Ints]:
    """Return the sheet before any trimming, and the panel of it that each panel is a part of, (P,)."""
    panels = np.arange(sheet.panel_count)
    while isinstance(sheet, Trimmed):
        panels = sheet.parent_panels[panels]
        sheet = sheet.parent
    return sheet, panels


def _morton_keys(cells: Ints) -> Ints:
    """Interleave the bits of row and column, so that every prefix of a key is a block of the grid."""
    keys = np.zeros(len(cells), dtype=np.int64)
    for bit in range(int(cells.max()).bit_length()):
        row, column = (cells.astype(np.int64) >> bit & 1).T
        keys |= (2 * row + column) << 2 * bit
    return keys


def _kd_keys(centres: Floats) -> Ints:
    """Return the path to each of `centres`, (n, 2), in a k-d tree that halves each box's longer side."""
    count = len(centres)
    order, paths = np.arange(count), np.zeros(count, dtype=np.int64)
    for _ in range((count - 1).bit_length()):
        starts = np.flatnonzero(np.diff(paths, prepend=-1))
        sizes, points = np.diff(starts, append=count), centres[order]
        longer = (np.maximum.reduceat(points, starts) - np.minimum.reduceat(points, starts)).argmax(axis=1)
        order = order[np.lexsort([points[np.arange(count), np.repeat(longer, sizes)], paths])]
        paths = 2 * paths + (np.arange(count) >= np.repeat(starts + sizes // 2, sizes))
    return paths[np.argsort(order)]
