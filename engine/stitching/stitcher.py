"""Stitch units into a sheet of any size, with no crossed panel."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..base.arrays import Floats
from ..base.checks import flag, number, shown, whole_pair
from ..base.errors import QuadfoldError
from ..folding.mechanism import Sheet
from ..sheet.grid import MAX_PANELS, Spine, check_size
from ..sheet.lengths import MOST_UNEVEN, evenness, length_matrix, march, repeat_lengths, repeating_lengths
from ..sheet.topology import panel_sides
from ..solving.unit import Unit, corners_of
from .balance import most_even, nearest_clear, smooth_basis
from .distributions import Distribution, distribute, is_exact

MAX_BALANCED_PANELS = 12_000
# The inputs give way once a crease would be shorter than this share of the shortest of them.
_SHORT = 0.1

Lengths = tuple[Floats, Floats]


def stitch(
    unit: Unit,
    units: tuple[int, int] = (1, 1),
    lengths: Distribution = "uniform",
    *,
    column_lengths: Distribution | None = None,
    aspect: float | None = None,
    spine: tuple[int, int] | None = None,
    balance: bool | None = None,
) -> Sheet:
    """Return m×n `units` of P×Q vertices as a sheet of (mP + 1)×(nQ + 1) panels.

    `lengths` lie along one row and `column_lengths` (by default the same) down one column, times
    `aspect`. `spine` gives the grid indices of that row and column; by default they cross at the
    centre. Where creases would get short or cross, the inputs are changed as little as need be,
    unless they were listed in full or `balance` is False. True makes all as even as can be.
    """
    if not isinstance(unit, Unit):
        raise QuadfoldError(f"Only a unit can be stitched, not {shown(unit)}. Call quadfold.solve first.")
    if balance is not None:
        flag(balance, "balance")
    m, n = whole_pair(units, "units", 1, (MAX_PANELS, MAX_PANELS))
    if aspect is None:
        aspect = unit.aspect if isinstance(column_lengths, str | None) else 1.0
    down = lengths if column_lengths is None else column_lengths
    aspect = number(aspect, "aspect", 0.01, 100)
    job = _Stitching(corners_of(unit.sector_angles), m, n, lengths, down, aspect, balance)
    check_size(*job.shape, periodic=True)
    if spine is not None:
        job = replace(job, at=Spine(*whole_pair(spine, "spine", 0, job.shape)))
    found = job.lengths()
    if found is None:
        raise QuadfoldError(job.refusal())
    return Sheet(job.corners, *found, unit.motion, unit.rest_angle, period=unit.shape, spine=job.spine)


@dataclass(frozen=True)
class _Stitching:
    """`m`×`n` units with panel `corners`, (P, Q, 4). The other fields are the arguments of `stitch`."""

    corners: Floats
    m: int
    n: int
    along: Distribution
    down: Distribution
    aspect: float
    balance: bool | None
    at: Spine | None = None

    @property
    def shape(self) -> tuple[int, int]:
        return self.m * self.corners.shape[0] + 1, self.n * self.corners.shape[1] + 1

    @property
    def spine(self) -> Spine:
        # The default spine always runs between units, so a sheet keeps its look as units are added.
        return self.at or Spine(self.m // 2 * self.corners.shape[0], self.n // 2 * self.corners.shape[1])

    @property
    def may_balance(self) -> bool:
        exact = is_exact(self.down, self.shape[0]) or is_exact(self.along, self.shape[1])
        return not exact if self.balance is None else self.balance

    def inputs(self) -> Lengths:
        return distribute(self.along, self.shape[1]), self.aspect * distribute(self.down, self.shape[0])

    def lengths(self) -> Lengths | None:
        along, down = self.inputs()
        uniform = np.ptp(along) == 0 and np.ptp(down) == 0
        tile = self.nearest_tile(along[0], down[0]) if uniform else None
        if tile is not None and _even_enough(*tile) and not self.balance:
            row, column = self.on_spine(tile)
            if np.abs(np.append(row / along[0], column / down[0]) - 1).max() < 1e-12:
                return repeat_lengths(tile, *self.shape)
        plain = march(self.corners, along, down, self.spine)
        fits = _even_enough(*plain)
        floor = _SHORT * min(along.min(), down.min())
        clear = fits and min(plain[0].min(), plain[1].min()) >= floor
        if self.may_balance and (self.balance or not clear):
            if np.prod(self.shape) <= MAX_BALANCED_PANELS and (found := self.balanced(along, down, floor)):
                return found
            if tile is not None and tile.min() < floor:
                tile = self.most_even_tile(along[0], down[0])
            if tile is not None and _even_enough(*tile):
                return repeat_lengths(tile, *self.shape)
        return plain if fits else None

    def nearest_tile(self, along: float, down: float) -> Floats | None:
        """Return the lengths, (2, P, Q), that repeat and come nearest to uniform inputs."""
        basis = repeating_lengths(self.corners)
        if basis.shape[1] == 0:
            return None
        tiles = basis.reshape(2, *self.corners.shape[:2], -1)
        on_spine = np.concatenate(self.on_spine(tiles))
        wanted = np.repeat([along, down], self.corners.shape[1::-1])
        weights = np.linalg.lstsq(on_spine / wanted[:, None], np.ones(len(wanted)), rcond=None)[0]
        return np.asarray(tiles @ weights)

    def most_even_tile(self, along: float, down: float) -> Floats | None:
        basis = repeating_lengths(self.corners)
        even = most_even(basis, np.repeat([along, down], len(basis) // 2))
        return None if even is None else (basis @ even).reshape(2, *self.corners.shape[:2])

    def on_spine(self, tile: Floats) -> Lengths:
        return tile[0, self.spine.row % tile.shape[1]], tile[1, :, self.spine.column % tile.shape[2]]

    def balanced(self, along: Floats, down: Floats, floor: float) -> Lengths | None:
        matrix = length_matrix(self.corners, *self.shape, self.spine)
        if not np.abs(matrix).max() < 1e14:
            return None
        wanted = np.concatenate([along, down])
        nearest = partial(nearest_clear, matrix, wanted, floor)
        evenest = partial(self.most_even_inputs, matrix, along, down)
        for way in (evenest, nearest) if self.balance else (nearest, evenest):
            if (inputs := way()) is not None:
                found = march(self.corners, inputs[: len(along)], inputs[len(along) :], self.spine)
                if _even_enough(*found):
                    return found
        return None

    def most_even_inputs(self, matrix: Floats, along: Floats, down: Floats) -> Floats | None:
        wanted = np.concatenate([along, down])
        basis = wanted[:, None] * smooth_basis((len(along), len(down)), self.corners.shape[1::-1])
        sizes = np.append(np.tile(along, len(down) + 1), np.repeat(down, len(along) + 1))
        shares = most_even(matrix @ basis, sizes)
        return None if shares is None else basis @ shares * wanted.sum() / (basis @ shares).sum()

    def refusal(self) -> str:
        along, down = march(self.corners, *self.inputs(), self.spine)
        crossed = np.argwhere(~(panel_sides(along, down) > 0).all(axis=-1))
        if len(crossed):
            row, column = crossed[np.abs(crossed - (self.spine.row, self.spine.column)).sum(axis=1).argmin()]
            cause = f"Panels cross from row {row + 1}, column {column + 1} at {self.m}×{self.n} units."
        else:
            cause = f"At {self.m}×{self.n} units, crease lengths would differ {MOST_UNEVEN:,.0f}-fold."
        largest = self.largest()
        # The least change reaches about as far as the most even lengths, and is found much sooner.
        helped = replace(self, balance=None)
        helped = helped if helped.may_balance else replace(self, balance=True)
        balanced = largest if self.may_balance else helped.largest()
        if largest is None and balanced is None:
            return f"{cause} No size fits these angles and lengths. Try another aspect ratio or other angles."
        ways = [f"Up to {largest[0]}×{largest[1]} fits"] if largest else ["No size fits these lengths"]
        if balanced is not None and balanced > (largest or (0, 0)):
            ways.append(f"balancing the lengths reaches {balanced[0]}×{balanced[1]}")
        return f"{cause} {'; '.join(ways)}."

    def largest(self) -> tuple[int, int] | None:
        """Return the most units, in the same proportion and up to those asked for, that fit."""
        longest = max(self.m, self.n)

        def resized(count: int) -> _Stitching:
            m, n = (max(1, round(side * count / longest)) for side in (self.m, self.n))
            job = replace(self, m=m, n=n, at=None, balance=self.balance if self.may_balance else False)
            (rows, columns), (all_rows, all_columns) = job.shape, self.shape
            at = self.at and Spine(self.at.row * rows // all_rows, self.at.column * columns // all_columns)
            return replace(job, at=at)

        count = last_true(lambda count: resized(count).lengths() is not None, longest)
        return (resized(count).m, resized(count).n) if count else None


def _even_enough(along: Floats, down: Floats) -> bool:
    return evenness(along, down) * MOST_UNEVEN > 1


def last_true(holds: Callable[[int], bool], most: int) -> int:
    """Return the largest count up to `most` that `holds`, by galloping search: small ones are cheap."""
    low, high = 0, 1
    while high <= most and holds(high):
        low, high = high, 2 * high
    high = min(high, most + 1)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low
