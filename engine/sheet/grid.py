"""A flexible grid of rigid panels, as its angles, its lengths and its mode."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

import numpy as np

from ..base.arrays import Bools, Floats, Ints, frozen, tiled
from ..base.errors import QuadfoldError
from ..kinematics.motion import Motion
from ..kinematics.network import periodic_edge_numbers, vertex_sectors
from .topology import Topology, collapsed_edges, grid_topology

MAX_PANELS = 4_200_000
MAX_APERIODIC_PANELS = 260_000
# The sheet is centred on at most this many vertices each way, spread evenly.
_HELD = 33


def check_size(rows: int, columns: int, *, periodic: bool) -> None:
    """Refuse a sheet past the panel limit, before anything is allocated for it."""
    limit = MAX_PANELS if periodic else MAX_APERIODIC_PANELS
    if rows * columns > limit:
        kind = "a sheet" if periodic else "a sheet that does not repeat"
        raise QuadfoldError(
            f"{rows:,}×{columns:,} panels is past the limit of {limit:,} for {kind}. Ask for fewer units."
        )


def side_headings(corner_angles: Floats) -> Floats:
    """Return the headings, (..., 4), of each panel's north, west, south and east sides.

    A panel lies in the plane with its north side along +x. Sides run east or south.
    """
    north_west, south_west, _, north_east = np.moveaxis(corner_angles, -1, 0)
    south = np.pi - north_west - south_west
    return np.stack([np.zeros_like(south), -north_west, south, north_east - np.pi], axis=-1)


@dataclass(frozen=True, eq=False)
class Spine:
    """The grid row and column whose crease lengths fix all the others."""

    row: int
    column: int


@dataclass(frozen=True, eq=False, repr=False)
class PanelGrid:
    """R×C rigid panels that fold with one degree of freedom.

    `corner_angles` has the NW, SW, SE and NE corner of each panel; if `period` is (P, Q), it is
    (P, Q, 4) and repeats. `row_lengths` is (R + 1, C) and `column_lengths` (R, C + 1). `present`
    marks the panels of a ragged outline, where a triangle has a side of no length. At `rest_angle`
    the sheet is centred and upright, and then moved by `placement`; `anchor` is a panel that keeps
    that place while the rest folds.
    """

    corner_angles: Floats
    row_lengths: Floats
    column_lengths: Floats
    motion: Motion
    rest_angle: float
    period: tuple[int, int] | None = None
    present: Bools | None = None
    anchor: tuple[int, int] | None = None
    placement: Floats = field(default_factory=lambda: np.eye(4))
    spine: Spine | None = None

    def __post_init__(self) -> None:
        for name in ("corner_angles", "row_lengths", "column_lengths", "placement", "present"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, frozen(np.asarray(getattr(self, name))))
        if self.anchor is not None:
            (row, column), (rows, columns) = self.anchor, self.shape
            if not (0 <= row < rows and 0 <= column < columns and self.panel_mask[row, column]):
                raise QuadfoldError(
                    f"There is no panel at row {row}, column {column} to anchor. "
                    f"Rows run from 0 to {rows - 1} and columns from 0 to {columns - 1}."
                )

    @property
    def shape(self) -> tuple[int, int]:
        """The rows and columns of panels."""
        return self.column_lengths.shape[0], self.row_lengths.shape[1]

    @property
    def fold_range(self) -> tuple[float, float]:
        """The least and the greatest angle, in radians, that `fold` takes."""
        return self.motion.range

    @property
    def panel_mask(self) -> Bools:
        return np.broadcast_to(True, self.shape) if self.present is None else self.present

    @cached_property
    def topology(self) -> Topology:
        return grid_topology(self.panel_mask, collapsed_edges(self.row_lengths, self.column_lengths))

    @cached_property
    def edge_creases(self) -> Ints:
        """Where each edge of `topology` has its fold angle in a state of the motion."""
        if self.period is None:
            return self.topology.creases
        north, west = periodic_edge_numbers(*self.period)
        along, down = tiled(north, *self.row_lengths.shape), tiled(west, *self.column_lengths.shape)
        return frozen(np.concatenate([along.ravel(), down.ravel()])[self.topology.creases])

    @cached_property
    def held(self) -> Ints:
        """The flat indices of the grid vertices whose mean stays still."""
        rows, columns = self.shape
        if self.anchor is not None:
            first = self.anchor[0] * (columns + 1) + self.anchor[1]
            return frozen(first + np.array([0, 1, columns + 1, columns + 2]))
        if self.present is not None:
            return frozen(self.topology.vertices[_spread(len(self.topology.vertices), _HELD**2)])
        down, along = _spread(rows + 1, _HELD), _spread(columns + 1, _HELD)
        return frozen((down[:, None] * (columns + 1) + along).ravel())

    def panel_angles(self) -> Floats:
        """Return the corner angles of every panel, shape (R, C, 4)."""
        return tiled(self.corner_angles, *self.shape)

    def sector_angles(self) -> Floats:
        """Return the NE, NW, SW and SE sectors of each inner vertex, shape (R - 1, C - 1, 4)."""
        return vertex_sectors(self.panel_angles())

    def outlines(self) -> Floats:
        """Return each panel laid flat, shape (R, C, 4, 2), with its north side along +x."""
        headings = side_headings(self.corner_angles)
        sides = tiled(np.stack([np.cos(headings), np.sin(headings)], axis=-1), *self.shape)
        corners = np.zeros((*self.shape, 4, 2))
        corners[:, :, 1] = self.column_lengths[:, :-1, None] * sides[:, :, 1]
        corners[:, :, 2] = corners[:, :, 1] + self.row_lengths[1:, :, None] * sides[:, :, 2]
        corners[:, :, 3, 0] = self.row_lengths[:-1]
        return corners

    def replace(self, **changes: Any) -> Self:
        return dataclasses.replace(self, **changes)


def _spread(count: int, most: int) -> Ints:
    return np.round(np.linspace(0, count - 1, min(count, most))).astype(np.int64)
