"""Turn a state of fold angles into vertices: one way for periodic sheets, one for the rest.

This is forward kinematics on a window of panels, `rows` by `columns`. Their frames, with `weights` that
favour the middle, tell `alignment.py` which way the sheet faces.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats, Ints, normalised, tiled
from ..base.rotations import about, inverse, matrix, multiply, turned_axes
from ..kinematics.network import edge_numbers, periodic_edge_numbers
from ..sheet.grid import PanelGrid, side_headings
from ..sheet.topology import panel_sides
from .hinge_tree import HingeTree


@dataclass(frozen=True, eq=False)
class UnitPose:
    """One period of a periodic sheet, which fixes the direction of every edge.

    `east` and `south`, (..., P, Q, 3), are the directions of the north and west sides of the panels
    in period number `origin`. One period south they are turned by the quaternion `row_turn`, one
    period east by `column_turn`. `row_angles` and `column_angles`, (..., P, Q), are their folds.
    """

    east: Floats
    south: Floats
    origin: tuple[int, int]
    row_turn: Floats
    column_turn: Floats
    row_angles: Floats
    column_angles: Floats


def _tent(count: int) -> Floats:
    return np.minimum(np.arange(count), np.arange(count)[::-1]) + (1.0 if count % 2 else 0.5)


class PeriodicPositions:
    """Folds a window about two periods wide around panel `centre`, and repeats it."""

    def __init__(self, sheet: PanelGrid, centre: tuple[int, int]) -> None:
        self.period = period = sheet.corner_angles.shape[:2]
        self.row_lengths, self.column_lengths = sheet.row_lengths, sheet.column_lengths
        reach = [max(size, 2) - 1 for size in period]
        self.rows, self.columns = (np.arange(centre[k] - reach[k], centre[k] + reach[k] + 1) for k in (0, 1))
        # The window's grid lines, numbered within the period.
        down, along = (np.arange(centre[k] - reach[k], centre[k] + reach[k] + 2) % period[k] for k in (0, 1))
        north, west = periodic_edge_numbers(*period)
        self.weights = np.outer(_tent(len(self.rows)), _tent(len(self.columns)))
        self.tree = HingeTree(
            sheet.corner_angles[down[:-1, None], along[:-1]],
            north[down[:, None], along[:-1]],
            west[down[:-1, None], along],
            (reach[0], reach[1]),
            self.weights > 0,
        )
        window = np.arange(self.weights.size).reshape(self.weights.shape)
        top, left = int(np.argmin(down)), int(np.argmin(along))
        self._tile = window[top : top + period[0], left : left + period[1]]
        self._origin = int(self.rows[top]) // period[0], int(self.columns[left]) // period[1]
        # Two pairs of panels a period apart, as near the root as they can be.
        up, back = reach[0] - period[0] // 2, reach[1] - period[1] // 2
        self._from = window[[up, reach[0]], [reach[1], back]]
        self._to = window[[up + period[0], reach[0]], [reach[1], back + period[1]]]
        heading = side_headings(sheet.corner_angles)[..., 1, None]
        self._west = np.cos(heading), np.sin(heading)

    def unit(self, state: Floats, frames: Floats) -> UnitPose:
        axes = matrix(frames[..., self._tile, :])
        turns = multiply(frames[..., self._to, :], inverse(frames[..., self._from, :]))
        angles = state.reshape(*state.shape[:-1], 2, *self.period)
        return UnitPose(
            east=axes[..., 0],
            south=axes[..., 0] * self._west[0] + axes[..., 1] * self._west[1],
            origin=self._origin,
            row_turn=turns[..., 0, :],
            column_turn=turns[..., 1, :],
            row_angles=angles[..., 0, :, :],
            column_angles=angles[..., 1, :, :],
        )

    def vertices(self, state: Floats, frames: Floats, held: Ints, centre: Floats) -> Floats:
        """Return the vertices, (..., R + 1, C + 1, 3), of `state` with the window's `frames`.

        The mean of those `held`, flat indices (n,), lies at `centre`, (3,).
        """
        count = math.prod(state.shape[:-1])
        unit = self.unit(state.reshape(count, -1), frames.reshape(count, -1, 4))
        (rows, width), (p, q) = self.column_lengths.shape, self.period
        down, along = _powers(unit, rows // p + 1, (width - 1) // q + 1)
        # Every row is summed as if it lay in the first period of rows, and turned into place last.
        # Coordinates come first in memory here, which lets numpy stream along the rows.
        east = along.reshape(count, -1, 3) @ unit.east.reshape(count, -1, 3).swapaxes(1, 2)
        east = east.reshape(count, -1, 3, p, q).transpose(0, 3, 2, 1, 4).reshape(count, p, 3, -1)
        local = np.empty((count, rows + 1, 4, width))
        local[:, :, :3, 0], local[:, :, 3] = 0.0, 1.0
        for row in range(p):
            directions = east[:, row, None, :, : width - 1]
            np.multiply(self.row_lengths[row::p, None], directions, out=local[:, row::p, :3, 1:])
        np.cumsum(local[:, :, :3], axis=3, out=local[:, :, :3])
        down = down.swapaxes(2, 3)
        south = (unit.south[:, :, 0] @ along[:, 0].swapaxes(1, 2))[:, None] @ down
        place = np.zeros((count, rows + 1, 4, 3))
        place[:, :, :3] = np.repeat(down, p, axis=1)[:, : rows + 1]
        south = south.reshape(count, -1, 3)[:, :rows] * self.column_lengths[:, :1]
        np.cumsum(south, axis=1, out=place[:, 1:, 3])
        if len(held) == (rows + 1) * width:  # as on any small sheet, where picking them is most of the work
            kept, places = local.reshape(-1, width) @ np.ones(width), place
        else:
            row_of, column_of = np.divmod(held, width)
            kept, places = local[:, row_of, :, column_of].swapaxes(0, 1), place.take(row_of, axis=1)
        total = kept.reshape(count, 1, -1) @ places.reshape(count, -1, 3)
        place[:, :, 3] += centre - total / len(held)
        return np.asarray(local.swapaxes(2, 3) @ place).reshape(*state.shape[:-1], rows + 1, width, 3)

    def edge_angles(self, state: Floats) -> tuple[Floats, Floats]:
        north, west = state.reshape(2, *self.period)
        along = tiled(north, *self.row_lengths.shape).copy()
        down = tiled(west, *self.column_lengths.shape).copy()
        along[[0, -1]] = down[:, [0, -1]] = 0.0
        return along, down


def _powers(unit: UnitPose, rows: int, columns: int) -> tuple[Floats, Floats]:
    """Return the matrices, (n, rows or columns, 3, 3), that turn n units into each period."""
    turns = np.stack([unit.row_turn, unit.column_turn], axis=1)
    turns *= np.copysign(1.0, turns[..., :1])
    vectors = turns[..., 1:]
    axes, squares = normalised(vectors), (vectors * vectors).sum(axis=2, keepdims=True)
    # The turns commute, so they share an axis unless both are half turns. Giving them exactly the
    # same one keeps their rounding from building up over a large sheet.
    leading = np.where(squares[:, :1] >= squares[:, 1:], axes[:, :1], axes[:, 1:])
    aside = vectors - (vectors * leading).sum(axis=2, keepdims=True) * leading
    axes = np.where(np.abs(aside).max(axis=(1, 2), keepdims=True) < 1e-6, leading, axes)
    angles = 2 * np.arctan2((vectors * axes).sum(axis=2), turns[..., 0])
    counts = np.arange(max(rows, columns)) - np.array(unit.origin)[:, None]
    powers = matrix(about(axes[:, :, None], counts * angles[..., None]))
    return powers[:, 0, :rows], powers[:, 1, :columns]


class GridPositions:
    """Folds every panel of a sheet that does not repeat, outwards from the middle."""

    def __init__(self, sheet: PanelGrid) -> None:
        rows, columns = self._shape = sheet.shape
        present = sheet.panel_mask
        self.rows, self.columns = np.arange(rows), np.arange(columns)
        self.weights = np.outer(_tent(rows), _tent(columns)) * present
        root = divmod(int(np.argmax(self.weights)), columns)
        hinged = panel_sides(sheet.row_lengths, sheet.column_lengths) > 0
        self.tree = HingeTree(sheet.corner_angles, *edge_numbers(rows, columns), root, present, hinged)
        self._outlines = sheet.outlines().reshape(-1, 2)
        # A panel hangs on its parent by one shared corner: (the parent's, its own) for each side.
        shared = np.array([(0, 1), (0, 3), (1, 0), (3, 0)])[self.tree.side]
        own = np.arange(rows * columns)
        self._joints = 4 * np.stack([self.tree.parent, own]) + shared.T * (self.tree.parent != own)
        # Each vertex is read from one panel. Vertices of no panel copy the root's first corner.
        self._corner_of = np.full((rows + 1, columns + 1), 4 * (root[0] * columns + root[1]))
        panels = 4 * np.arange(rows * columns).reshape(rows, columns)
        for corner, (down, along) in ((2, (1, 1)), (1, (1, 0)), (3, (0, 1)), (0, (0, 0))):
            block = self._corner_of[down : down + rows, along : along + columns]
            block[present] = panels[present] + corner

    def vertices(self, state: Floats, frames: Floats, held: Ints, centre: Floats) -> Floats:
        """Return the vertices, as `PeriodicPositions.vertices` does."""
        # Panels come first and poses last, so that numpy streams along the poses.
        axes = turned_axes(frames.reshape(-1, *frames.shape[-2:]).T).transpose(2, 0, 1, 3)

        def placed(corners: Ints) -> Floats:
            return np.einsum("ck,ckin->cin", self._outlines[corners], axes[corners // 4])

        origins = self.tree.accumulate(placed(self._joints[0]) - placed(self._joints[1]))
        read = self._corner_of.ravel()
        vertices = placed(read)
        vertices += origins.take(read // 4, axis=0)
        vertices += centre[:, None] - vertices.take(held, axis=0).mean(axis=0)
        shape = *state.shape[:-1], *self._corner_of.shape, 3
        return np.ascontiguousarray(vertices.transpose(2, 0, 1)).reshape(shape)

    def edge_angles(self, state: Floats) -> tuple[Floats, Floats]:
        along, down = edge_numbers(*self._shape)
        return state[along], state[down]


VertexPositions = PeriodicPositions | GridPositions


def positions_for(sheet: PanelGrid, centre: tuple[int, int] | None = None) -> VertexPositions:
    """Return what places the vertices. A periodic window lies around panel `centre`, or the middle."""
    if sheet.period is None:
        return GridPositions(sheet)
    rows, columns = sheet.shape
    return PeriodicPositions(sheet, centre or (rows // 2, columns // 2))
