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

# Takes places (n,) and returns the functions' values there, (n, functions), and the error each may have.
Sampler = Callable[[Floats], tuple[Floats, Floats]]


@dataclass(frozen=True)
class Series:
    """`coefficients` (pieces, TERMS, functions) between consecutive `breaks`, which run from 0 to 1."""

    breaks: Floats
    coefficients: Floats


def approximate(sample: Sampler, first_pieces: int, most_pieces: int) -> Series:
    """Fit functions on [0, 1], halving each piece until its last two terms are within tolerance."""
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
    return Series(np.array([*(start for start, _ in pieces), 1.0]), np.stack([fitted[p][0] for p in pieces]))
