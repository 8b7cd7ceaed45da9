"""Piecewise Chebyshev series of many functions at once, with short pieces only where they are needed."""

import itertools
from collections.abc import Callable, Sequence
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


def approximate(sample: Sampler, first_breaks: Sequence[float], most_pieces: int) -> Series:
    """Fit functions on [0, 1], halving each piece until its last two terms are within tolerance.

    `first_breaks` rise from 0 to 1. Pieces may run out, so the caller must look at the result's `errors`.
    """
    pending = list(itertools.pairwise(first_breaks))
    fitted: dict[tuple[float, float], tuple[Floats, float]] = {}
    at_breaks: dict[float, Floats] = {}  # the values and their tolerances, (2, functions)
    while pending:
        # Calls are slow, so the ends that will test the pieces are sampled with the nodes.
        ends = sorted({place for piece in pending for place in piece} - at_breaks.keys())
        nodes = [start + (end - start) * _NODES for start, end in pending]
        values, tolerance = np.broadcast_arrays(*sample(np.concatenate([ends, *nodes])))
        at_breaks.update((place, np.stack([values[k], tolerance[k]])) for k, place in enumerate(ends))
        values, tolerance = values[len(ends) :], tolerance[len(ends) :]
        blocks = (len(pending), TERMS, -1)
        coefficients = _TRANSFORM @ values.reshape(blocks)
        strictest = tolerance.reshape(blocks).min(axis=1)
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
    errors = []
    for (start, end), terms in zip(pieces, coefficients, strict=True):
        # A converged piece is tested at its two ends, and any other at every extremum.
        if fitted[start, end][1] <= 1:
            phases, (values, tolerance) = (
                _EXTREMA[[0, -1]],
                np.stack([at_breaks[end], at_breaks[start]], axis=1),
            )
        else:
            phases, (values, tolerance) = _EXTREMA, sample(start + (end - start) * (np.cos(_EXTREMA) + 1) / 2)
        summed = np.cos(np.outer(phases, np.arange(TERMS))) @ terms
        errors.append((np.abs(summed - values) / tolerance).max(axis=0))
    return Series(breaks, coefficients, np.where(np.isnan(errors), np.inf, errors))


def factored(coefficients: Floats) -> Floats:
    """Return series, (pieces, TERMS, ...), in the basis T(4a)·T(b), with shape (pieces, a, b, ...).

    For a and b from 0 to 3 these span the same polynomials, and six cosines weigh all sixteen terms.
    """
    outer, inner = np.divmod(np.arange(TERMS), 4)
    basis = _TRANSFORM @ (np.cos(np.outer(_PHASES, 4 * outer)) * np.cos(np.outer(_PHASES, inner)))
    terms = np.linalg.inv(basis) @ coefficients.reshape(len(coefficients), TERMS, -1)
    return np.asarray(terms).reshape(len(terms), 4, 4, *coefficients.shape[2:])
