"""Move panels as little as possible so that every vertex closes in several states at once.

The equations are far from independent, so they are solved by Levenberg-Marquardt steps with a
damping that vanishes with the residual. Such steps are the shortest that help, which is what makes
the result a near neighbour.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import sparse
from scipy.sparse import csr_matrix
from scipy.sparse.linalg import splu

from ..base.arrays import Bools, Floats, Ints, angle_between, normalised
from ..base.progress import Work, finished
from ..kinematics.network import Network, edge_numbers, vertex_gaps
from ..sheet.grid import side_headings
from .identities import Sums, sparse_rows
from .structure import Structure

_FOLD_SCALE = 30.0  # fold angles are not what the user drew, so changing them costs next to nothing
_LEAST_DAMPING = 1e-14
_MOST_FACTORISATIONS = 40


class Shape(Protocol):
    """A way to describe the panels by a vector of unknowns."""

    def measure(self, unknowns: Floats) -> tuple[Floats, Floats]:
        """Return the sectors, shape (V, 4), and the residuals that keep the panels flat."""

    def differentiate(self, unknowns: Floats) -> tuple[csr_matrix, csr_matrix]:
        """Return the Jacobians of both."""


@dataclass(frozen=True, eq=False)
class ByVertices:
    """Panels given by their vertices, in the plane or in space, with creases about one unit long."""

    structure: Structure
    dimensions: int

    def points(self, unknowns: Floats) -> Floats:
        return np.pad(unknowns.reshape(-1, self.dimensions), ((0, 0), (0, 3 - self.dimensions)))

    def measure(self, unknowns: Floats) -> tuple[Floats, Floats]:
        spokes = self._spokes(unknowns)
        side, first, second = self._diagonals(unknowns)
        warps = (side * normalised(np.cross(first, second))).sum(axis=1)
        return angle_between(spokes, np.roll(spokes, -1, axis=1)), warps

    def differentiate(self, unknowns: Floats) -> tuple[csr_matrix, csr_matrix]:
        spokes, tips = self._spokes(unknowns), self.structure.tips
        normals = normalised(np.cross(spokes, np.roll(spokes, -1, axis=1)))
        spokes = spokes / (spokes**2).sum(axis=-1, keepdims=True)
        first, second = np.cross(spokes, normals), np.cross(normals, np.roll(spokes, -1, axis=1))
        ends = np.stack(
            [tips, np.roll(tips, -1, axis=1), 0 * tips + self.structure.centres[:, None]], axis=-1
        )
        sectors = self._matrix(np.stack([first, second, -first - second], axis=2), ends, len(unknowns))
        side, first, second = self._diagonals(unknowns)
        normals = np.cross(first, second)
        by_first, by_second = np.cross(second, side), np.cross(side, first)
        slopes = np.stack([-normals - by_first, normals - by_second, by_first, by_second], axis=1)
        slopes /= np.linalg.norm(normals, axis=1)[:, None, None]
        return sectors, self._matrix(slopes, self._quads, len(unknowns))

    @property
    def _quads(self) -> Ints:
        return self.structure.quads[: None if self.dimensions == 3 else 0]

    def _spokes(self, unknowns: Floats) -> Floats:
        points = self.points(unknowns)
        return points[self.structure.tips] - points[self.structure.centres, None]

    def _diagonals(self, unknowns: Floats) -> tuple[Floats, Floats, Floats]:
        a, b, c, d = self.points(unknowns)[self._quads.T]
        return b - a, c - a, d - b

    def _matrix(self, slopes: Floats, vertices: Ints, width: int) -> csr_matrix:
        """Return a row for each group of `vertices`, (..., n), from `slopes` of shape (..., n, 3)."""
        columns = self.dimensions * vertices[..., None] + np.arange(self.dimensions)
        per_row = vertices.shape[-1] * self.dimensions
        return sparse_rows(
            slopes[..., : self.dimensions].reshape(-1, per_row), columns.reshape(-1, per_row), width
        )


@dataclass(frozen=True, eq=False)
class ByAngles:
    """Panels given by their corner angles, which keep digits that differences of vertices lose."""

    corners: Ints  # (V, 4): the unknown that each sector is

    def measure(self, unknowns: Floats) -> tuple[Floats, Floats]:
        return unknowns[self.corners], unknowns.reshape(-1, 4).sum(axis=1) - 2 * np.pi

    def differentiate(self, unknowns: Floats) -> tuple[csr_matrix, csr_matrix]:
        picked, panels = self.corners.reshape(-1, 1), np.arange(len(unknowns)).reshape(-1, 4)
        return sparse_rows(np.ones(picked.shape), picked, len(unknowns)), sparse_rows(
            np.ones(panels.shape), panels, len(unknowns)
        )


def close(
    shape: Shape,
    unknowns: Floats,
    *,
    identities: Sums,
    creases: Ints,
    states: Floats,
    adjustable: Bools,
    tolerance: float,
) -> Work[Floats]:
    """Return the unknowns nearest to the given ones at which every vertex closes, or as nearly as any do.

    Args:
        shape: What the unknowns mean.
        unknowns: (N,), the panels to start from.
        identities: The sums that the sector angles must meet.
        creases: (V, 4), the creases east, north, west and south of each inner vertex.
        states: (K, E), the fold angles of each pose to close in. With none, only the identities are met.
        adjustable: (E,), the creases whose fold angles may change.
        tolerance: The residual, in radians, at which to stop.
    """
    size = len(unknowns)

    def folds(trial: Floats) -> Floats:
        changed = states.copy()
        changed[:, adjustable] += _FOLD_SCALE * trial[size:].reshape(len(states), adjustable.sum())
        return changed[:, creases]

    def residual(trial: Floats) -> Floats:
        sectors, flatness = shape.measure(trial[:size])
        gaps = vertex_gaps(sectors, folds(trial))
        return np.concatenate([flatness, identities.defects(sectors), gaps.ravel()])

    def jacobian(trial: Floats) -> csr_matrix:
        sectors, flatness = shape.differentiate(trial[:size])
        if not len(states):
            return sparse.vstack([flatness, identities.matrix @ sectors], format="csr")
        by_sector, by_fold = gap_jacobians(shape.measure(trial[:size])[0], folds(trial), creases, adjustable)
        blocks = [
            [flatness, None],
            [identities.matrix @ sectors, None],
            [by_sector @ sectors, _FOLD_SCALE * by_fold],
        ]
        return sparse.bmat(blocks, format="csr")

    start = np.append(unknowns, np.zeros(len(states) * adjustable.sum()))
    found = yield from least_squares(residual, jacobian, start, tolerance)
    return found[:size]


def close_panels(corner_angles: Floats, present: Bools, lengths: Floats) -> Floats:
    """Return the edge lengths nearest to `lengths`, shape (E,), at which panels with these corners close."""
    along, down = edge_numbers(*present.shape)
    edges = np.stack([along[:-1], down[:, :-1], along[1:], down[:, 1:]], axis=-1)[present]
    headings = side_headings(corner_angles)[present]
    # North and then east leads to the same corner as west and then south. A triangle's lost side stays lost.
    weights = np.array([1, -1, -1, 1]) * (lengths[edges] > 0)
    sides = np.concatenate([weights * np.cos(headings), weights * np.sin(headings)])
    misses = sparse_rows(sides, np.tile(edges, (2, 1)), len(lengths))
    return finished(least_squares(misses.dot, lambda _: misses, lengths, 1e-14))


def gap_jacobians(
    sectors: Floats, folds: Floats, creases: Ints, adjustable: Bools
) -> tuple[csr_matrix, csr_matrix]:
    """Return the slopes of `vertex_gaps` for `folds`, (K, V, 4), by the sectors and by some creases.

    `sectors` and `creases` have shape (V, 4), and `adjustable`, (E,), picks those creases.
    """
    count, vertices = folds.shape[:2]

    def slopes(by_sector: float, by_fold: float) -> Floats:
        # A gap is a sinusoid of half of each angle, so a difference over any step gives its slope exactly.
        step = 1e-2 * np.eye(4)[:, None, None]
        ahead = vertex_gaps(sectors + by_sector * step, folds + by_fold * step)
        behind = vertex_gaps(sectors - by_sector * step, folds - by_fold * step)
        return np.moveaxis(ahead - behind, 0, -1).reshape(-1, 4) / (4 * np.sin(1e-2 / 2))

    def spread(columns: Ints) -> Ints:
        return np.broadcast_to(columns[..., None, :], (count, vertices, 3, 4)).reshape(-1, 4)

    own = spread(np.arange(4 * vertices).reshape(-1, 4))
    shared = spread(creases + len(adjustable) * np.arange(count)[:, None, None])
    by_fold = sparse_rows(slopes(0, 1), shared, count * len(adjustable))
    return sparse_rows(slopes(1, 0), own, 4 * vertices), by_fold[:, np.tile(adjustable, count)]


def first_order_flex(network: Network, state: Floats, leaning: Floats) -> Floats:
    """Return the speeds, at most one, that are nearest to `leaning` and keep the vertices of `state` shut.

    Inverse iteration, towards the null space of the vertices' Jacobian.
    """
    every = np.ones(network.count, dtype=bool)
    slopes = gap_jacobians(network.sectors, state[None, network.creases], network.creases, every)[1]
    solve = splu((slopes.T @ slopes + 1e-10 * sparse.identity(network.count)).tocsc()).solve
    # The ripple keeps a symmetric leaning from being square to every flex.
    speeds = leaning + 1e-3 * np.sin(np.arange(network.count))
    speeds = speeds * np.isin(np.arange(network.count), network.creases)
    for _ in range(3):
        speeds = solve(speeds)
        speeds /= max(np.abs(speeds).max(), 1e-300)
    return speeds


def least_squares(
    residual: Callable[[Floats], Floats],
    jacobian: Callable[[Floats], csr_matrix],
    start: Floats,
    tolerance: float,
) -> Work[Floats]:
    """Take Levenberg-Marquardt steps from `start` until the residuals are within `tolerance`, or stall."""
    found, errors = start, residual(start)
    caution, stalls = 0.1, 0
    for _ in range(_MOST_FACTORISATIONS):
        worst, before = np.abs(errors).max(initial=0), np.linalg.norm(errors)
        if worst <= tolerance or stalls >= (2 if worst < 1e3 * tolerance else 5):
            break
        yield 0.0
        slopes = jacobian(found)
        damping = caution * max(worst**2, 10 * _LEAST_DAMPING)
        normal = (slopes.T @ slopes + damping * sparse.identity(len(found))).tocsc()
        try:
            solve = splu(normal, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}).solve
        except RuntimeError:  # singular to rounding
            caution, stalls = 100 * caution, stalls + 1
            continue
        # Factorising is what costs, so one factorisation serves for as long as it helps much. The
        # first step may make things worse: it leaves a curved valley, to which the next ones return.
        trial, remaining = found, errors
        for step in range(16):
            last = np.linalg.norm(remaining)
            trial = trial - solve(slopes.T @ remaining)
            remaining = residual(trial)
            if np.linalg.norm(remaining) < np.linalg.norm(errors):
                found, errors = trial, remaining
            if np.abs(errors).max() <= tolerance or not np.linalg.norm(remaining) < (
                0.8 * last if step else 1 + last
            ):
                break
        progress = np.linalg.norm(errors) / before
        caution = 30 * caution if progress == 1 else max(caution / 5, 0.01)
        stalls = stalls + 1 if progress > 0.8 else 0
    return found
