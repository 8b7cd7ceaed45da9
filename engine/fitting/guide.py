"""A smooth map from the unit square into space: the surface that a sheet's pleats wave about."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial.legendre import legvander

from ..base.arrays import Floats, normalised

_MOST_DEGREE = 24


@dataclass(frozen=True, eq=False)
class Guide:
    """Legendre coefficients, shape (a, b, 3): the first axis runs down the columns, the second along rows."""

    series: Floats

    @staticmethod
    def through(points: Floats, period: tuple[int, int] = (1, 1)) -> Guide:
        """Return the smooth part of a grid of `points`, leaving out what repeats with `period`."""
        down, along = (_smoothing(count, step) for count, step in zip(points.shape[:2], period, strict=True))
        return Guide(_both_ways(down, points, along))

    def grid(self, rows: int, columns: int) -> Floats:
        """Return the vertices, (rows + 1, columns + 1, 3), of evenly numbered panels."""
        down, along = (
            np.asarray(legvander(np.linspace(-1, 1, count + 1), terms - 1), dtype=float)
            for count, terms in zip((rows, columns), self.series.shape[:2], strict=True)
        )
        return _both_ways(down, self.series, along)

    @cached_property
    def sides(self) -> tuple[float, float]:
        """The mean length of the columns, and of the rows."""
        points = self.grid(48, 48)
        down, along = (np.linalg.norm(np.diff(points, axis=k), axis=-1).sum(axis=k).mean() for k in (0, 1))
        return float(down), float(along)

    def turned(self, quarters: int, *, over: bool = False) -> Guide:
        """Return the same surface with its grid turned, and seen from behind if `over`."""
        series = self.series.swapaxes(0, 1) if over else self.series
        for _ in range(quarters):
            series = series.swapaxes(0, 1) * (-1.0) ** np.arange(series.shape[1])[:, None, None]
        return Guide(series)


def _both_ways(down: Floats, grid: Floats, along: Floats) -> Floats:
    return np.asarray(along @ np.tensordot(down, grid, 1))


def _smoothing(count: int, period: int) -> Floats:
    """Return the matrix that takes `count` evenly spaced values to the series of their smooth part."""
    units, averaging = (count - 1) // period, np.eye(count)
    # A mean over one period cancels the pleats. A second cancels what their turning and growth leave.
    for _ in range(1 + (units > 3)):
        averaging = np.lib.stride_tricks.sliding_window_view(averaging, period, axis=0).mean(axis=-1)
    most = _MOST_DEGREE if period == 1 else _MOST_DEGREE // 2
    degree = min(units + (period == 2), int(1.6 * np.sqrt(count)), most, len(averaging) - 1)
    return np.asarray(np.linalg.pinv(averaging @ legvander(np.linspace(-1, 1, count), degree)) @ averaging)


def frames(points: Floats) -> tuple[Floats, Floats]:
    """Return a smooth grid's axes to the south, east and front, (..., 3, 3), and its steps, (..., 2)."""
    steps = np.stack([np.gradient(points, axis=k, edge_order=2) for k in (0, 1)], axis=-2)
    normal = np.cross(steps[..., :1, :], steps[..., 1:, :])
    return normalised(np.concatenate([steps, normal], axis=-2)), np.linalg.norm(steps, axis=-1)


def evenly_spaced(points: Floats, values: Floats) -> Floats:
    """Return `values`, given at a grid of `points`, at places spaced evenly along its rows and columns."""
    both = np.concatenate([points, values], axis=-1)
    for _ in range(2):
        both = np.array([_even_line(line) for line in both]).swapaxes(0, 1)
    return both[..., 3:]


def _even_line(line: Floats) -> Floats:
    knots = np.append(0, np.linalg.norm(np.diff(line[:, :3], axis=0), axis=1).cumsum())
    places = np.linspace(0, knots[-1], len(line))
    return np.column_stack([np.interp(places, knots, values) for values in line.T])
