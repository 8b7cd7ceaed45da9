"""Name the type of every vertex of a sheet, and of every coupling between two neighbours."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.arrays import Bools, Floats, Ints, tiled
from ..base.tolerances import FLAT
from ..folding.mechanism import Sheet
from ..kinematics.network import around_vertices, edge_numbers, opposite_terms
from ..solving.families import VERTEX_TYPES, conic_gaps

# An identity among angles, or a proportion between folds, that holds this closely is taken to hold.
HOLDS = 1e-8
# Shares of the fold range to look at. None is a simple fraction, where a pose could be special.
_SAMPLES = np.array([0.13, 0.31, 0.47, 0.66, 0.86])

# Conic identity I says that opposite corners have equal sums, and IV that all four add up to a full turn.
KAWASAKI, FULL_TURN = 0, 3

_SPECIAL = {
    (1, 2, 3): "rhombus",
    (1, 2, 4): "Miura",
    (1, 3, 4): "Miura",
    (2, 3, 4): "cross",
    (1, 2, 3, 4): "square",
}
_TITLE_OF = {kind.conics: kind.title for kind in VERTEX_TYPES.values()} | _SPECIAL
# Indexed by the conic identities that a vertex meets, as bits. The last entry is for no vertex at all.
TYPE_TITLES = (*(_TITLE_OF[tuple(k + 1 for k in range(4) if bits >> k & 1)] for bits in range(16)), "")
COUPLING_TITLES = ("still", "linear", "orthodiagonal", "equimodular", "other", "")


@dataclass(frozen=True, eq=False)
class Vertices:
    """The inner vertices of a `sheet`. Tables hold one period of a repeating sheet, and all of any other."""

    sheet: Sheet

    @cached_property
    def sectors(self) -> Floats:
        """The NE, NW, SW and SE sectors, shape (P, Q, 4)."""
        if self.sheet.period is None:
            return self.sheet.sector_angles()
        return self.sheet.motion.network.sectors.reshape(*self.sheet.period, 4)

    @cached_property
    def creases(self) -> Ints:
        """Where a state of the motion has the east, north, west and south fold, shape (P, Q, 4)."""
        if self.sheet.period is None:
            return around_vertices(*edge_numbers(*self.sheet.shape))
        return self.sheet.motion.network.creases.reshape(*self.sheet.period, 4)

    @cached_property
    def folds(self) -> Floats:
        """The east, north, west and south folds in a few poses across the range, shape (poses, P, Q, 4)."""
        low, high = self.sheet.fold_range
        return self.sheet.motion.state(low + (high - low) * _SAMPLES)[:, self.creases]

    @cached_property
    def still(self) -> Bools:
        """Which of the four creases do not move, shape (P, Q, 4)."""
        return np.asarray(np.ptp(self.folds, axis=0) < FLAT)

    @cached_property
    def real(self) -> Bools:
        """Which vertices, (R - 1, C - 1), have four panels and four creases."""
        here = self.sheet.panel_mask
        hinged = around_vertices(self.sheet.row_lengths > 0, self.sheet.column_lengths > 0).all(axis=-1)
        return np.asarray(here[:-1, :-1] & here[:-1, 1:] & here[1:, :-1] & here[1:, 1:] & hinged)

    @cached_property
    def conics(self) -> Bools:
        """Which of the conic identities I to IV each vertex meets, shape (P, Q, 4)."""
        # The paper's mirrored labels leave each identity as it is, so every vertex is read as vertex 11.
        return np.asarray(conic_gaps(self.sectors[..., [2, 3, 0, 1]]) < HOLDS)

    def all_meet(self, conic: int) -> bool:
        """Say whether every vertex meets a conic identity, counted from 0."""
        return bool(spread(self.conics[..., conic], self.real, True).all())

    def types(self) -> Ints:
        """Return each vertex's index into `TYPE_TITLES`, shape (R - 1, C - 1)."""
        return spread(self.conics @ (1 << np.arange(4)), self.real, -1)

    def couplings(self, axis: int) -> Ints:
        """Return the index into `COUPLING_TITLES` of each vertex and the next, south (`axis` 0) or east."""
        ahead, back, sides = (3, 1, [0, 2]) if axis == 0 else (0, 2, [1, 3])

        def both(marks: Bools) -> Bools:
            return marks & np.roll(marks, -1, axis)

        near = self.folds[..., sides]
        cosines = np.cos(self.sectors)
        with np.errstate(all="ignore"):
            ends = (
                _turning_points(self.sectors, ahead),
                np.roll(_turning_points(self.sectors, back), -1, axis),
            )
            same_ends = (np.abs(ends[0] - ends[1]) < HOLDS * (1 + np.abs(ends[0]))).all(axis=-1)
        tests = [
            ~both(np.asarray(~self.still.any(axis=-1))),
            _is_linear(near, np.roll(near, -1, axis + 1)).all(axis=-1),
            both(np.abs(cosines[..., 0] * cosines[..., 2] - cosines[..., 1] * cosines[..., 3]) < HOLDS),
            both(self.conics.sum(axis=-1) < 2) & same_ends,
        ]
        pairs = self.real[:-1] & self.real[1:] if axis == 0 else self.real[:, :-1] & self.real[:, 1:]
        return spread(np.select(tests, range(len(tests)), len(tests)), pairs, -1)


def spread(table: np.ndarray, real: Bools, blank: float) -> np.ndarray:
    """Repeat or crop `table` to the shape of `real`, with `blank` where that is false."""
    return np.where(real, tiled(table, *real.shape), blank) if real.size else np.full(real.shape, blank)


def _turning_points(sectors: Floats, crease: int) -> Floats:
    """Return the two sin²(ρ/2) at which `crease` turns back. They fix the paper's amplitude and modulus."""
    m, a, b = opposite_terms(sectors, crease)
    return np.sort(np.stack([-a / m, 1 + b / m], axis=-1), axis=-1)


def _is_linear(first: Floats, second: Floats) -> Bools:
    """Return where tan(ρ/2) of two creases, (poses, ...), keep one ratio; or one product, once switched."""
    found = np.zeros(first.shape[1:], dtype=bool)
    for other in (second, np.pi - second):
        heading = np.arctan2(np.sin(first / 2) * np.cos(other / 2), np.cos(first / 2) * np.sin(other / 2))
        found |= (np.abs(np.sin(heading - heading[0])) < HOLDS).all(axis=0)
    return found
