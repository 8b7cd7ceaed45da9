"""Points marked on a sheet, each held as a weighted mean of the corners of the panel that carries it."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Floats, Ints, dot
from ..folding.mechanism import Mechanism, Sheet
from ..folding.poses import fold
from ..sheet.faces import edge_lengths, panel_area_vectors, panel_frames

# A point this near a panel's side or corner, as a share of the panel's width, is on it. Any finer feature
# would leave a face too thin to have a normal.
SNAP = 1e-4


class Marks:
    """A growing table of points. It starts with the sheet's own vertices, under their own numbers.

    Attributes:
        corners, weights: (n, 4), as in `Trimmed`.
        positions: (n, 3), in the rest pose.
        edges, shares: (n,), the sheet's edge that each new point lies on, or -1, and how far along it.
        areas, widths: (P,), each of the sheet's panels' area, and twice that over its perimeter.
    """

    def __init__(self, sheet: Mechanism) -> None:
        self.mesh = mesh = sheet.mesh
        self.positions = points = fold(sheet).points
        self.corners = np.repeat(np.arange(len(points))[:, None], 4, axis=1)
        self.weights = np.tile([1.0, 0, 0, 0], (len(points), 1))
        self.edges, self.shares = np.full(len(points), -1), np.zeros(len(points))
        self._origins, self._frames = panel_frames(mesh, points)
        self.lengths = edge_lengths(mesh, points)
        sides = (mesh.edge_panels >= 0) & ~mesh.joins[:, None]
        perimeters = np.bincount(mesh.edge_panels[sides], np.column_stack([self.lengths] * 2)[sides])
        self.areas = np.linalg.norm(panel_area_vectors(mesh, points), axis=1)
        self.widths = 2 * self.areas / perimeters
        narrower = np.where(mesh.edge_panels >= 0, self.widths[mesh.edge_panels], np.inf).min(axis=1)
        self._reach = SNAP * np.minimum(narrower, self.lengths)
        # A grid's layout maps to each quad bilinearly, and any other sheet's to each triangle linearly.
        patches, faces = mesh.fans(4 if isinstance(sheet, Sheet) else 3)
        self._patches = patches[:, np.arange(4) % patches.shape[1]]
        self._first_patch = np.searchsorted(mesh.face_panels[faces], np.arange(mesh.panel_count + 1))

    def in_plane(self, marks: Ints, panels: Ints) -> Floats:
        """Return the true coordinates, (..., 2), of `marks` in the planes of `panels`."""
        offsets, frames = self.positions[marks] - self._origins[panels], self._frames[panels]
        return np.stack([dot(offsets, frames[..., 0, :]), dot(offsets, frames[..., 1, :])], axis=-1)

    def add_inside(self, places: Floats, panels: Ints) -> Ints:
        """Mark `places`, (n, 2), in the planes of `panels`, and return their numbers."""
        return self._added(*self._located(places, panels, None))

    def add_from(self, layout: Floats, places: Floats, panels: Ints) -> Ints:
        """Mark `places` in a `layout` of the vertices. Those on an edge are welded across it."""
        corners, weights = self._located(places, panels, layout)
        points = np.einsum("nk,nki->ni", weights, self.positions[corners])
        edges, shares = self._nearest_edges(points, corners)
        numbers = np.full(len(points), -1)
        reach = self._reach[edges] / self.lengths[edges]
        for end in (0, 1):
            at_end = (edges >= 0) & (np.abs(shares - end) < reach)
            numbers[at_end] = self.mesh.edges[edges[at_end], end]
        inside = (numbers < 0) & ((edges < 0) | self.mesh.joins[edges])
        numbers[inside] = self._added(corners[inside], weights[inside])
        along = np.flatnonzero(numbers < 0)
        along = along[np.lexsort((shares[along], edges[along]))]
        fresh = (np.diff(edges[along], prepend=-1) != 0) | (np.diff(shares[along], prepend=0) > reach[along])
        edges, shares = edges[along[fresh]], shares[along[fresh]]
        weights = np.column_stack([1 - shares, shares, 0 * shares, 0 * shares])
        welded = self._added(self.mesh.edges[edges][:, [0, 1, 0, 0]], weights)
        self.edges[welded], self.shares[welded] = edges, shares
        numbers[along] = welded[np.cumsum(fresh) - 1]
        return numbers

    def _added(self, corners: Ints, weights: Floats) -> Ints:
        numbers = len(self.corners) + np.arange(len(corners))
        points = np.einsum("nk,nki->ni", weights, self.positions[corners])
        self.positions = np.concatenate([self.positions, points])
        self.corners, self.weights = np.vstack([self.corners, corners]), np.vstack([self.weights, weights])
        self.edges = np.append(self.edges, np.full(len(corners), -1))
        self.shares = np.append(self.shares, np.zeros(len(corners)))
        return numbers

    def _located(self, places: Floats, panels: Ints, layout: Floats | None) -> tuple[Ints, Floats]:
        """Return the corners of the patch that holds each place, and its Wachspress coordinates there."""
        counts = np.diff(self._first_patch)[panels]
        firsts, owner = np.cumsum(counts) - counts, np.repeat(np.arange(len(places)), counts)
        corners = self._patches[self._first_patch[panels][owner] + np.arange(len(owner)) - firsts[owner]]
        rings = self.in_plane(corners, panels[owner, None]) if layout is None else layout[corners]
        sides = np.roll(rings, -1, axis=1) - rings
        areas = _cross(sides, places[owner, None] - rings)
        weights = _cross(np.roll(sides, 1, axis=1), sides) * np.roll(areas, -1, 1) * np.roll(areas, -2, 1)
        triangles = corners[:, 3] == corners[:, 0]
        weights[triangles] = areas[triangles][:, [1, 2, 0, 3]]
        with np.errstate(all="ignore"):
            weights /= weights.sum(axis=1, keepdims=True)
        outside = np.nan_to_num(np.abs(weights).sum(axis=1), nan=np.inf)
        best = np.lexsort((outside, owner))[firsts]
        return corners[best], weights[best]

    def _nearest_edges(self, points: Floats, corners: Ints) -> tuple[Ints, Floats]:
        """Return the side of its patch that each point is within reach of, or -1, and its share along it."""
        edges = self.mesh.find_edges(corners, np.roll(corners, -1, axis=1))
        starts, ends = self.positions[self.mesh.edges[edges].transpose(2, 0, 1)]
        shares = (dot(points[:, None] - starts, ends - starts) / self.lengths[edges] ** 2).clip(0, 1)
        misses = np.linalg.norm(starts + shares[..., None] * (ends - starts) - points[:, None], axis=-1)
        # A border or a hinge wins over a join that leaves the same corner.
        rank = np.where(
            (edges >= 0) & (misses < self._reach[edges]),
            misses + self._reach[edges] * 1e3 * self.mesh.joins[edges],
            np.inf,
        )
        nearest = np.arange(len(points)), rank.argmin(axis=1)
        return np.where(np.isfinite(rank[nearest]), edges[nearest], -1), shares[nearest]


def _cross(first: Floats, second: Floats) -> Floats:
    return np.asarray(first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0])
