"""Follow curves with chords: finely for an outline, and coarsely for a crease, whose chords are hinges."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import Floats
from .limits import MAX_LINES, require_at_most

Curve = Callable[[Floats], Floats]  # from parameters between 0 and 1, (n,), to points, (n, 2)

_STRAIGHT = 1e-3  # a curve's bulge over its chord, up to which it is a line drawn with the pen tool
_SAG = 4e-5  # of the drawing's diagonal: how far a chord of an outline may stray from its curve
_PROBES = 16
_FEWEST_CHORDS = 4
_TURN = np.radians(7.5)  # from one chord of a crease to the next
_SAMPLES = 512
_TOUCHING = 1e-3  # of the drawing's diagonal: a line that ends this near a crease ends on it


def is_straight(start: complex, end: complex, inner: Sequence[complex]) -> bool:
    """Say whether the curve through three `inner` points is a straight line."""
    bulge = max(abs(((point - start) * (end - start).conjugate()).imag) for point in inner)
    return bulge <= _STRAIGHT * abs(end - start) ** 2 and not start == end != inner[1]


def extent(curves: Sequence[Curve], straight: Floats) -> float:
    """Return the diagonal of a drawing with `curves` and `straight` lines."""
    probes = [curve(np.linspace(0, 1, _PROBES + 1)) for curve in curves]
    return float(np.hypot(*np.ptp(np.concatenate([*probes, straight.reshape(-1, 2)]), axis=0)))


def outline_chains(curves: Sequence[Curve], size: float) -> list[Floats]:
    """Return points, (n, 2), along each of `curves` in a drawing whose diagonal is `size`."""
    if not curves:
        return []
    probes = np.array([curve(np.linspace(0, 1, _PROBES + 1)) for curve in curves])
    # A chord sags by an eighth of the second difference, which falls with the square of the step.
    sags = np.linalg.norm(np.diff(probes, 2, axis=1), axis=-1).max(axis=1) / 8
    counts = np.maximum(np.nan_to_num(np.ceil(_PROBES * np.sqrt(sags / (_SAG * size)))), _FEWEST_CHORDS)
    require_at_most(counts.sum(), MAX_LINES, "lines")
    return [curve(np.linspace(0, 1, int(count) + 1)) for curve, count in zip(curves, counts, strict=True)]


def crease_chains(curves: Sequence[Curve], size: float, straight: Floats) -> list[Floats]:
    """Return points along each of `curves`, with one wherever one of the `straight` lines ends on it."""
    require_at_most(len(curves) * _SAMPLES / 16, MAX_LINES, "lines")
    ends = straight.reshape(-1, 2)
    ends = ends[np.isfinite(ends).all(axis=1)]
    return [_crease_chain(curve(np.linspace(0, 1, _SAMPLES + 1)), size, ends) for curve in curves]


def _crease_chain(samples: Floats, size: float, ends: Floats) -> Floats:
    steps = np.diff(samples[:, 0] + 1j * samples[:, 1])
    if not np.isfinite(size * np.abs(steps).sum()) or not steps.any():
        return samples[[0, -1]]
    turned = np.concatenate([[0, 0], np.abs(np.angle(steps[1:] * steps[:-1].conj())).cumsum()])
    run = np.concatenate([[0], np.abs(steps).cumsum()])
    # Half by turning and half by length, so that a gentle stretch is not one long chord.
    progress = (turned + run / run[-1] * max(turned[-1], 3 * _TURN)) / 2
    reach = _TOUCHING * size + np.abs(steps).max() / 2
    near = ends[((ends > samples.min(axis=0) - reach) & (ends < samples.max(axis=0) + reach)).all(axis=1)]
    distances, nearest = cKDTree(samples).query(near)
    touching = (distances < reach) & (run[nearest] > 2 * reach) & (run[-1] - run[nearest] > 2 * reach)
    points = samples.copy()
    points[nearest[touching]] = near[touching]
    picks = [0]
    for first, last in pairwise(np.unique([0, _SAMPLES, *nearest[touching]])):
        count = max(round((progress[last] - progress[first]) / _TURN), 1)
        picks += [
            *np.searchsorted(progress, np.linspace(progress[first], progress[last], count + 1)[1:-1]),
            last,
        ]
    return points[np.unique(picks)]
