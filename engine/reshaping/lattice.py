"""A repeating sheet of any size, sampled at a few of its units, at a cost that does not follow its size.

One unit hands its north and west crease lengths on to its south and east sides by a linear map. On a sheet
that keeps its form as it is refined, that map is near the identity, so lengths and positions vary smoothly
from unit to unit. They are then polynomials through the sampled units, and marching across the sheet becomes
summing those polynomials: spectral collocation of a discrete Goursat problem.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from ..base.arrays import Floats, Ints, normalised
from ..base.rotations import about, matrix
from ..folding.vertex_positions import PeriodicPositions
from ..kinematics.motion import Motion
from ..sheet.grid import PanelGrid, Spine
from ..sheet.lengths import march

_NODES = 11
# Terms of the polynomial that each crease of a unit follows along the spine.
_TERMS = 6


@dataclass(frozen=True)
class Axis:
    """One direction of the sheet: its `units`, and the `period` of each in panels."""

    units: int
    period: int

    @cached_property
    def nodes(self) -> Ints:
        """The sampled units, from 0 to `units`: all of a few, or else those nearest to Chebyshev's points."""
        if self.units < _NODES:
            return np.arange(self.units + 1)
        places = np.round(self.units * np.sin(np.linspace(0, np.pi / 2, _NODES)) ** 2).astype(np.int64)
        ranks = np.arange(_NODES)
        return np.asarray(np.clip(places, ranks, self.units - ranks[::-1]))

    @property
    def spine(self) -> int:
        return self.units // 2

    @property
    def terms(self) -> int:
        return min(_TERMS, self.units + 1)

    def series(self, units: Ints, terms: int) -> Floats:
        """Return the Chebyshev polynomials at these `units`, shape (n, terms)."""
        return np.asarray(chebvander(2 * units / self.units - 1, terms - 1), dtype=float)

    @cached_property
    def interpolation(self) -> Floats:
        """The map from values at the nodes to values at every unit."""
        count = len(self.nodes)
        return self.series(np.arange(self.units + 1), count) @ np.linalg.inv(self.series(self.nodes, count))

    @cached_property
    def summation(self) -> Floats:
        """The map from steps at the nodes to their running sum there, which is zero on the spine."""
        sums = np.cumsum(self.interpolation, axis=0) - self.interpolation
        return np.asarray(sums[self.nodes] - sums[self.spine])

    @property
    def places(self) -> Floats:
        """Where the middle of each node's vertices lies between the sheet's borders, from -1 to 1."""
        return np.asarray(
            2 * (self.period * self.nodes + (self.period - 1) / 2) / (self.period * self.units + 1) - 1
        )


class Cell:
    """One posed unit, as linear maps of its Q north and P west crease lengths, together its `sides`.

    Attributes:
        creases: (2PQ, Q + P), the north sides of its panels and then their west sides.
        growth: (Q + P, Q + P), what its south and east sides gain on its north and west ones.
        steps: (2, 3, Q + P), from its first vertex to that of the unit to the south, and to the east.
        vertices: (PQ, 3, Q + P), from its first vertex to each of its own.
        turns: (2, 3), the rotation vectors of one unit south and one unit east, which share an axis.
        state, gap: The fold angles of its creases, and the most that any vertex stays open by.
    """

    def __init__(self, corner_angles: Floats, motion: Motion, angle: float) -> None:
        p, q = corner_angles.shape[:2]
        sides = np.eye(q + p)
        along, down = march(corner_angles, sides[:q], sides[q:], Spine(0, 0))
        self.creases = np.concatenate([along[:-1], down[:, :-1]]).reshape(-1, q + p)
        self.growth = np.concatenate([along[-1], down[:, -1]]) - sides
        grid = PanelGrid(corner_angles, along[..., 0], down[..., 0], motion, angle, period=(p, q))
        positions, self.state = PeriodicPositions(grid, (0, 0)), motion.state(angle)
        self.gap = float(motion.network.closure(self.state).max())
        unit = positions.unit(self.state, positions.tree.frames(self.state))
        east, south = unit.east[..., None] * along[:-1, :, None], unit.south[:, 0, :, None] * down[:, 0, None]
        self.steps = np.stack([south.sum(axis=0), east[0].sum(axis=0)])
        self.vertices = ((south.cumsum(axis=0) - south)[:, None] + east.cumsum(axis=1) - east).reshape(
            p * q, 3, -1
        )
        self.turns = np.stack([_rotation_vector(turn) for turn in (unit.row_turn, unit.column_turn)])


class Lattice:
    """The sampled units of a sheet. Fields on them have shape (rows, columns, ..., n) for n cases at once."""

    def __init__(self, units: tuple[int, int], period: tuple[int, int]) -> None:
        self.down, self.along = (Axis(count, size) for count, size in zip(units, period, strict=True))
        self.shape = len(self.down.nodes), len(self.along.nodes), sum(period)
        self._north = np.arange(sum(period)) < period[1]

    @cached_property
    def spine_basis(self) -> Floats:
        """The sides of each unit, (rows, columns, Q + P, n), from n terms on the spine, with no growth."""
        parts = []
        for side, north in enumerate(self._north):
            axis = self.along if north else self.down
            part = np.zeros((*self.shape, axis.terms))
            part[:, :, side] = np.expand_dims(axis.series(axis.nodes, axis.terms), 0 if north else 1)
            parts.append(part)
        return np.concatenate(parts, axis=-1)

    def spine_lengths(self, sides: Floats) -> tuple[Floats, Floats]:
        """Return every crease length along the spine's row and down its column, from the nodes' `sides`."""
        row = np.einsum("i,ijk->jk", self.down.interpolation[self.down.spine], sides[..., self._north])
        column = np.einsum("j,ijk->ik", self.along.interpolation[self.along.spine], sides[..., ~self._north])
        along, down = (
            (axis.interpolation @ line).ravel()[: axis.units * axis.period + 1]
            for axis, line in ((self.along, row), (self.down, column))
        )
        return along, down

    def grown(self, cell: Cell, sides: Floats) -> Floats:
        """Return what `sides` have gained on the way from the spine."""
        gains = cell.growth @ sides
        southwards = np.tensordot(self.down.summation, gains, 1)
        eastwards = (self.along.summation @ gains.reshape(*self.shape[:2], -1)).reshape(gains.shape)
        return np.where(self._north[:, None], southwards, eastwards)

    def feedback(self, cell: Cell) -> Floats:
        """Return the rates, over the whole sheet, at which lengths feed their own growth, as one vector.

        North sides may gain freely on west ones, or west on north, as long as they do not gain on each other.
        """
        q = self.along.period
        north, west = cell.growth[:q] * self.down.units, cell.growth[q:] * self.along.units
        return np.concatenate([north[:, :q], west[:, q:], west[:, :q] @ north[:, q:]], axis=None)

    def marching(self, cell: Cell) -> Floats:
        """Return the matrix of `sides - grown(sides)`, which is the spine's part of the sides."""
        north, west = cell.growth * self._north[:, None], cell.growth * ~self._north[:, None]
        rows, columns, count = self.shape
        system = np.eye(rows * columns * count).reshape(rows, columns, count, rows, columns, count)
        i, j = np.arange(rows), np.arange(columns)
        system[:, j, :, :, j] -= np.einsum("ac,kl->akcl", self.down.summation, north)
        system[i, :, :, i] -= np.einsum("bd,kl->bkdl", self.along.summation, west)
        return system.reshape(rows * columns * count, -1)

    def middles(self, cell: Cell, sides: Floats) -> Floats:
        """Return the mean of each node's vertices, (rows, columns, 3, n), in the frame of the middle unit."""
        i, j = self.down.nodes - self.down.spine, self.along.nodes - self.along.spine
        vectors = i[:, None, None] * cell.turns[0] + j[:, None] * cell.turns[1]
        turns = matrix(about(normalised(vectors), np.linalg.norm(vectors, axis=-1)))
        south, east = (turns @ (step @ sides) for step in cell.steps)
        on_spine = np.tensordot(self.along.interpolation[self.along.spine], south, (0, 1))
        starts = np.tensordot(self.down.summation, on_spine, 1)
        rows = (self.along.summation @ east.reshape(*self.shape[:2], -1)).reshape(east.shape)
        return np.asarray(starts[:, None] + rows + turns @ (cell.vertices.mean(axis=0) @ sides))


def _rotation_vector(turn: Floats) -> Floats:
    sine = np.linalg.norm(turn[1:])
    return np.asarray(normalised(turn[1:]) * np.copysign(2 * np.arctan2(sine, abs(turn[0])), turn[0]))
