"""Crease lengths: those along one row and one column, the spine, fix all the rest, linearly."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Floats, tiled
from ..kinematics.network import periodic_edge_numbers
from .grid import Spine

# Past this ratio of the longest crease to the shortest, a panel is a sliver that no one can build.
MOST_UNEVEN = 1e4


def closing_terms(corner_angles: Floats) -> Floats:
    """Return the (..., 2, 2) maps from a panel's north and west sides to its south and east."""
    a, b, c, d = np.moveaxis(corner_angles, -1, 0)
    terms = np.stack([np.sin(d), -np.sin(a + d), -np.sin(a + b), np.sin(b)], axis=-1)
    # Parallel sides must stay exactly equal, or a large sheet drifts apart.
    terms = np.where(np.abs(terms) < 4e-15, 0.0, terms / np.sin(c)[..., None])
    return np.where(np.abs(terms - 1) < 4e-15, 1.0, terms).reshape(*a.shape, 2, 2)


def march(corner_angles: Floats, along: Floats, down: Floats, spine: Spine) -> tuple[Floats, Floats]:
    """Return the row lengths (R + 1, C, ...) and column lengths (R, C + 1, ...) of a grid.

    `along` (C, ...) and `down` (R, ...) are the lengths on the spine's row and column; trailing axes
    are carried through. `corner_angles` repeats if it is smaller than the grid.
    """
    rows, columns = len(down), len(along)
    row_lengths = np.empty((rows + 1, *along.shape))
    column_lengths = np.empty((rows, columns + 1, *down.shape[1:]))
    for southwards in (True, False):
        for eastwards in (True, False):
            # Mirror each quarter of the grid so that it lies south-east of the spine.
            i, i_lines = _outwards(spine.row, rows, southwards)
            j, j_lines = _outwards(spine.column, columns, eastwards)
            order = np.arange(4) ^ (0 if southwards else 1) ^ (0 if eastwards else 3)
            terms = closing_terms(corner_angles[..., order])
            terms = terms.take(i % terms.shape[0], axis=0).take(j % terms.shape[1], axis=1)
            north, west = _march_quarter(terms, along[j], down[i])
            row_lengths[np.ix_(i_lines, j)], column_lengths[np.ix_(i, j_lines)] = north, west
    return row_lengths, column_lengths


def _outwards(line: int, count: int, forwards: bool) -> tuple[np.ndarray, np.ndarray]:
    """Return the panels and the grid lines met on the way from `line` to a border."""
    if forwards:
        return np.arange(line, count), np.arange(line, count + 1)
    return np.arange(line)[::-1], np.arange(line + 1)[::-1]


def _march_quarter(terms: Floats, along: Floats, down: Floats) -> tuple[Floats, Floats]:
    rows, columns = terms.shape[:2]
    north, west = np.zeros((2, rows + 1, columns + 1, *along.shape[1:]))
    north[0, :-1], west[:-1, 0] = along, down
    flat_north, flat_west = (side.reshape(-1, *along.shape[1:]) for side in (north, west))
    maps = terms.reshape(-1, 2, 2, *[1] * (along.ndim - 1))
    # The panels of a diagonal do not depend on one another, and lie evenly spaced in memory.
    with np.errstate(over="ignore", invalid="ignore"):
        for diagonal in range(rows + columns - 1 if rows and columns else 0):
            first, last = max(0, diagonal - columns + 1), min(rows - 1, diagonal)
            start, stop = diagonal + first * columns, diagonal + last * columns + 1
            t = maps[start - first : stop - last : max(columns - 1, 1)]
            n, w = flat_north[start:stop:columns], flat_west[start:stop:columns]
            flat_north[start + columns + 1 : stop + columns + 1 : columns] = t[:, 0, 0] * n + t[:, 0, 1] * w
            flat_west[start + 1 : stop + 1 : columns] = t[:, 1, 0] * n + t[:, 1, 1] * w
    return north[:, :-1], west[:-1]


def length_matrix(corner_angles: Floats, rows: int, columns: int, spine: Spine) -> Floats:
    """Return the (edges, C + R) map from the spine's row and column to every length."""
    inputs = np.eye(columns + rows)
    along, down = march(corner_angles, inputs[:columns], inputs[columns:], spine)
    return np.concatenate([along.reshape(-1, len(inputs)), down.reshape(-1, len(inputs))])


def evenness(row_lengths: Floats, column_lengths: Floats) -> float:
    """Return the shortest length over the longest: negative if panels cross."""
    shortest = np.minimum(row_lengths.min(), column_lengths.min())
    longest = np.maximum(row_lengths.max(), column_lengths.max())
    return float(shortest / longest) if np.isfinite(longest) and np.isfinite(shortest) else -1.0


def drift_matrix(corner_angles: Floats) -> Floats:
    """Return the square matrix that is zero on lengths that repeat with the angles, (P, Q, 4).

    The lengths are in the order of `periodic_edge_numbers`.
    """
    north, west = periodic_edge_numbers(*corner_angles.shape[:2])
    terms = closing_terms(corner_angles)
    matrix = np.zeros((2 * north.size, 2 * north.size))
    for side, (near, far) in enumerate(((north, np.roll(north, -1, 0)), (west, np.roll(west, -1, 1)))):
        matrix[near, north] += terms[..., side, 0]
        matrix[near, west] += terms[..., side, 1]
        matrix[near, far] -= 1
    return matrix


def repeating_lengths(corner_angles: Floats) -> Floats:
    """Return a basis, shape (2PQ, n), of the lengths that repeat with the angles."""
    _, values, vectors = np.linalg.svd(drift_matrix(corner_angles))
    return np.asarray(vectors[values < 1e-13].T)


def repeat_lengths(tile: Floats, rows: int, columns: int) -> tuple[Floats, Floats]:
    """Spread one period's north and west sides, shape (2, P, Q), over a grid."""
    return tiled(tile[0], rows + 1, columns), tiled(tile[1], rows, columns + 1)
