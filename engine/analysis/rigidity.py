"""The loop condition, which checks by its angles alone that a grid is a mechanism."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Floats, wrapped
from ..kinematics.network import napier_sum, napier_terms, opposite_terms, vertex_gaps
from .vertices import Vertices, spread

# The vertices of a block's middle panel, counter-clockwise from its north-west corner: each with its
# place, the crease by which the fold arrives, and the crease by which it leaves.
_AROUND = (((0, 0), 0, 3), ((1, 0), 1, 0), ((1, 1), 2, 1), ((0, 1), 3, 2))


def loop_gaps(vertices: Vertices) -> Floats:
    """Return the loop condition's error in radians for each 3×3 block, (R - 2, C - 2); NaN for no block.

    One crease's fold is handed from vertex to vertex around the middle panel, and must come back the same.
    """
    fold_angle = start = vertices.folds[..., 0]
    open_vertex, still = np.zeros(start.shape[1:]), np.zeros(start.shape[1:], dtype=bool)
    with np.errstate(all="ignore"):
        for (down, along), arriving, leaving in _AROUND:
            sectors, folds = (
                np.roll(table, (-down, -along), (-3, -2)) for table in (vertices.sectors, vertices.folds)
            )
            fold_angle = _handed_on(sectors, fold_angle, arriving, leaving, folds[..., (arriving + 2) % 4])
            still |= np.roll(vertices.still.any(axis=-1), (-down, -along), (0, 1))
            open_vertex = np.maximum(open_vertex, np.abs(vertex_gaps(sectors, folds)).max(axis=(0, -1)))
    # A crease that does not move cannot drive its neighbour. There it is enough that the vertices close.
    gaps = np.where(still, open_vertex, np.abs(wrapped(fold_angle - start)).max(axis=0))
    real = vertices.real
    return spread(gaps, real[:-1, :-1] & real[:-1, 1:] & real[1:, :-1] & real[1:, 1:], np.nan)


def _handed_on(sectors: Floats, given: Floats, arriving: int, leaving: int, branch: Floats) -> Floats:
    """Return the fold of crease `leaving` at lone vertices. `branch` signs the one opposite `arriving`."""
    m, a, b = opposite_terms(sectors, arriving)
    squares = np.stack([a + m * np.sin(given / 2) ** 2, b + m * np.cos(given / 2) ** 2])
    opposite = np.copysign(2 * np.arctan2(*np.sqrt(np.maximum(squares, 0))), branch)
    # Crease `leaving` always comes just before crease `arriving`.
    beside = np.stack([given, opposite], axis=-1).reshape(len(given), -1, 2)
    gains, offsets = napier_terms(sectors.reshape(-1, 4), np.full(beside.shape[1], leaving), beside)
    return wrapped(offsets - napier_sum(gains, beside)).reshape(given.shape)
