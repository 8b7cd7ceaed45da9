"""Piecewise Chebyshev series of many functions at once, with short pieces only where they are needed."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats

TERMS = 16
_SHORTEST_PIECE = 2.0**-13
_PHASES = (np.arange(TERMS) + 0.5) * np.pi / TERMS
_NODES = (np.cos(_PHASES) + 1) / 2
_TRANSFORM = np.cos(np.outer(np.arange(TERMS), _PHASES)) * 2 / TERMS
_TRANSFORM[0] /= 2
# An interpolant strays furthest at the extrema of the first term that it lacks, which lie between its nodes.
_EXTREMA = np.linspace(0, np.pi, TERMS + 1)

# Takes places (n,) and returns the functions' values there, (n, functions), and the error each may have.
Sampler = Callable[[Floats], tuple[Floats, Floats]]


@dataclass(frozen=True)
class Series:
    """Functions on [0, 1], piece by piece.

    Attributes:
        breaks: (pieces + 1,), rising from 0 to 1.
        coefficients: (pieces, TERMS, functions).
        errors: (pieces, functions), the largest error measured between the nodes, over the tolerance.
    """

    breaks: Floats
    coefficients: Floats
    errors: Floats


def approximate(sample: Sampler, first_pieces: int, most_pieces: int) -> Series:
    """Fit functions on [0, 1], halving each piece until its last two terms are within tolerance.

    Pieces may run out first, so the caller must look at the result's `errors`.
    """
    pending = [(k / first_pieces, (k + 1) / first_pieces) for k in range(first_pieces)]
    fitted: dict[tuple[float, float], tuple[Floats, float]] = {}
    while pending:
        places = np.concatenate([start + (end - start) * _NODES for start, end in pending])
        values, tolerance = sample(places)
        blocks = (len(pending), TERMS, -1)
        coefficients = _TRANSFORM @ values.reshape(blocks)
        strictest = np.broadcast_to(tolerance, values.shape).reshape(blocks).min(axis=1)
        excess = (np.abs(coefficients[:, -2:]).sum(axis=1) / strictest).max(axis=1)
        fitted.update(zip(pending, zip(coefficients, excess, strict=True), strict=True))
        rough = [(a, b) for (a, b), (_, error) in fitted.items() if error > 1 and b - a > _SHORTEST_PIECE]
        rough.sort(key=lambda piece: -fitted[piece][1])
        pending = []
        for start, end in rough[: most_pieces - len(fitted)]:
            del fitted[start, end]
            pending += [(start, (start + end) / 2), ((start + end) / 2, end)]
    pieces = sorted(fitted)
    breaks = np.array([*(start for start, _ in pieces), 1.0])
    coefficients = np.stack([fitted[piece][0] for piece in pieces])
    converged = [fitted[piece][1] <= 1 for piece in pieces]
    return Series(breaks, coefficients, _measured_errors(sample, breaks, coefficients, converged))


def _measured_errors(sample: Sampler, breaks: Floats, coefficients: Floats, converged: list[bool]) -> Floats:
    """Compare a converged piece with fresh samples at its two ends, and any other at every extremum."""
    at_breaks = sample(breaks)
    errors = np.empty((len(converged), coefficients.shape[2]))
    for piece, smooth in enumerate(converged):
        start, end = breaks[piece : piece + 2]
        phases, rows = (_EXTREMA[[0, -1]], [piece + 1, piece]) if smooth else (_EXTREMA, slice(None))
        values, tolerance = at_breaks if smooth else sample(start + (end - start) * (np.cos(phases) + 1) / 2)
        summed = np.cos(np.outer(phases, np.arange(TERMS))) @ coefficients[piece]
        allowed = np.broadcast_to(tolerance, values.shape)[rows]
        errors[piece] = (np.abs(summed - values[rows]) / allowed).max(axis=0)
    return np.nan_to_num(errors, nan=np.inf)
