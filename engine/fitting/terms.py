"""Residuals on a grid of free vertices, with their slopes, and the banded solver that lowers them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import cho_solve_banded, cholesky_banded
from scipy.sparse import csr_matrix

from ..base.arrays import Floats, Ints
from ..hedra.net import dot
from ..kinematics.network import around_vertices, edge_numbers
from ..sheet.topology import panel_corners, panel_sides

# Sides run east or south, so at the SW and NE corners one of the two points away.
_CORNER_SIGNS = np.array([1.0, -1.0, 1.0, -1.0])


class Grid:
    """Numbers a grid's vertices across its shorter side, which keeps the equations in a narrow band."""

    def __init__(self, rows: int, columns: int) -> None:
        self.count = (rows + 1) * (columns + 1)
        self.index = index = np.arange(self.count).reshape(rows + 1, -1, order="C" if columns < rows else "F")
        self.band = 6 * (min(rows, columns) + 1) + 3
        self.along, self.down = edge_numbers(rows, columns)
        self.ends = np.column_stack(
            [np.append(index[:, :-1], index[:-1]), np.append(index[:, 1:], index[1:])]
        )
        self.sides = panel_sides(self.along, self.down).reshape(-1, 4)
        self.spokes = around_vertices(self.along, self.down).reshape(-1, 4)
        self.panels = panel_corners(index).reshape(-1, 4)
        rim = np.concatenate([index[:-1, 0], index[-1, :-1], index[:0:-1, -1], index[0, :0:-1]])
        self.rim = np.column_stack([rim, np.roll(rim, -1)])
        # For each edge of the rim, the opposite side of its panel.
        sides = (index[:, 1], index[-2], index[::-1, -2], index[1, ::-1])
        self.within_rim = np.concatenate([np.column_stack([side[:-1], side[1:]]) for side in sides])

    def listed(self, values: Floats) -> Floats:
        """Return `values`, (R + 1, C + 1, 3), in the order of the vertices' numbers."""
        listed = np.empty((self.count, 3))
        listed[self.index] = values
        return listed

    def vectors(self, points: Floats) -> Floats:
        return np.asarray(points[self.ends[:, 1]] - points[self.ends[:, 0]])


@dataclass(frozen=True, eq=False)
class Term:
    """Residuals `values` (n,), with `slopes` (n, k, 3) by their `vertices` (n, k).

    `shared`, (n, m), are the slopes by the m unknowns that belong to the whole sheet.
    """

    values: Floats
    vertices: Ints
    slopes: Floats
    shared: Floats | None = None

    @staticmethod
    def of_shared(values: Floats, shared: Floats) -> Term:
        return Term(values, np.zeros((len(values), 0), np.int64), np.zeros((len(values), 0, 3)), shared)

    def __mul__(self, weight: float) -> Term:
        shared = None if self.shared is None else self.shared * weight
        return Term(self.values * weight, self.vertices, self.slopes * weight, shared)

    def settled(self) -> Term:
        """Return the term as if it were met, so that it only resists change."""
        return replace(self, values=np.zeros_like(self.values))


class Edges:
    """The edges of `grid` between `points`."""

    def __init__(self, grid: Grid, points: Floats) -> None:
        self.grid = grid
        self.vectors = grid.vectors(points)
        self.lengths = np.sqrt(dot(self.vectors, self.vectors)) + 1e-300
        self.directions = self.vectors / self.lengths[:, None]

    def by_vectors(self, values: Floats, edges: Ints, slopes: Floats, shared: Floats | None = None) -> Term:
        """Return the term with `slopes` (n, k, 3) by the vectors of `edges` (n, k)."""
        ends = self.grid.ends[edges]
        return Term(values, np.hstack([ends[..., 0], ends[..., 1]]), np.hstack([-slopes, slopes]), shared)

    def by_directions(
        self, values: Floats, edges: Ints, slopes: Floats, shared: Floats | None = None
    ) -> Term:
        units = self.directions[edges]
        across = (slopes - units * dot(slopes, units)[..., None]) / self.lengths[edges, None]
        return self.by_vectors(values, edges, across, shared)

    @cached_property
    def cosines(self) -> Floats:
        """The cosines of each panel's NW, SW, SE and NE corner, shape (panels, 4)."""
        sides = self.directions[self.grid.sides]
        return dot(sides, np.roll(sides, -1, axis=1)) * _CORNER_SIGNS

    def corner_misses(self, wanted: Floats, chosen: Ints | slice, shared: Floats | None = None) -> Term:
        """Return by how much the `chosen` of the `cosines`, counted flat, exceed those `wanted`."""
        pairs = np.stack([self.grid.sides, np.roll(self.grid.sides, -1, axis=1)], -1).reshape(-1, 2)[chosen]
        signs = np.tile(_CORNER_SIGNS, len(self.cosines))[chosen, None, None]
        misses = (self.cosines - wanted).ravel()[chosen]
        return self.by_directions(misses, pairs, signs * self.directions[pairs[:, ::-1]], shared)

    @cached_property
    def folds(self) -> Floats:
        """For each inner vertex's four creases, a volume that has the sine of the fold as a factor."""
        spokes = self.directions[self.grid.spokes]
        return dot(np.cross(np.roll(spokes, 1, axis=1), spokes), np.roll(spokes, -1, axis=1))

    def fold_misses(self, wanted: Floats, chosen: Ints) -> Term:
        """Return by how much the `chosen` of the `folds`, counted flat, exceed those `wanted`."""
        trios = self.grid.spokes[chosen[:, None] // 4, (chosen[:, None] + np.array([-1, 0, 1])) % 4]
        spokes = self.directions[trios]
        slopes = np.cross(np.roll(spokes, -1, axis=1), np.roll(spokes, -2, axis=1))
        return self.by_directions((self.folds - wanted).ravel()[chosen], trios, slopes)

    def warps(self) -> Term:
        """Return how far each panel is from flat, roughly as an angle."""
        north, west, _, east = self.vectors[self.grid.sides.T]
        falling, rising = north + east, north - west
        normal = np.cross(falling, rising)
        sizes = self.lengths[self.grid.sides].reshape(-1, 2, 2).mean(axis=1)
        scale = 1 / (2 * sizes.prod(axis=1) * sizes.mean(axis=1))
        a, b = np.cross(rising, north), np.cross(north, falling)
        slopes = np.stack([-a - normal, -b, a, b + normal], axis=1) * scale[:, None, None]
        return Term(dot(normal, north) * scale, self.grid.panels, slopes)


class Equations:
    """Gauss-Newton's equations for `terms`: a Cholesky band for the vertices, bordered by the `shared`."""

    def __init__(self, grid: Grid, terms: Sequence[Term], shared: int, stiffness: Floats) -> None:
        """`stiffness` is that of a spring along each edge, in every direction alike."""
        size = 3 * grid.count
        widths = np.concatenate([np.full(len(term.values), 3 * term.vertices.shape[1]) for term in terms])
        columns = np.concatenate([(3 * term.vertices[..., None] + np.arange(3)).ravel() for term in terms])
        slopes = np.concatenate([term.slopes.ravel() for term in terms])
        self.local = csr_matrix((slopes, columns, np.append(0, widths.cumsum())), shape=(len(widths), size))
        self.local.sum_duplicates()
        self.shared = np.vstack(
            [np.zeros((len(term.values), shared)) if term.shared is None else term.shared for term in terms]
        )
        product = (self.local.T.tocsr() @ self.local).tocoo()
        lower = product.row >= product.col
        band = np.zeros((grid.band, size), order="F")
        band[(product.row - product.col)[lower], product.col[lower]] = product.data[lower]
        tails, heads = grid.ends.T
        band[0] += np.repeat(np.bincount(grid.ends.ravel(), np.repeat(stiffness, 2)), 3)
        band[3 * (heads - tails)[:, None], 3 * tails[:, None] + np.arange(3)] -= stiffness[:, None]
        # Sliding a whole cylinder along itself may cost nothing at all.
        band[0] += 1e-14 * band[0].max() + 1e-6 * stiffness.mean()
        self._factor = cholesky_banded(band, overwrite_ab=True, lower=True, check_finite=False), True
        self._coupling = self.local.T @ self.shared
        self._carried = self._solved(self._coupling) if shared else self._coupling
        self._corner = self.shared.T @ self.shared - self._coupling.T @ self._carried

    def _solved(self, right: Floats) -> Floats:
        return np.asarray(cho_solve_banded(self._factor, right, check_finite=False))

    def step(self, terms: Sequence[Term], forces: Floats | float = 0.0) -> tuple[Floats, Floats]:
        """Return the moves of the vertices and the shared unknowns that best cancel the values of `terms`."""
        values = np.concatenate([term.values for term in terms])
        free = self._solved(np.ravel(forces) - self.local.T @ values)
        shared = np.linalg.solve(self._corner, -self.shared.T @ values - self._coupling.T @ free)
        return (free - self._carried @ shared).reshape(-1, 3), shared
