"""Undo a drawing's rounding: make lines that are nearly parallel, or nearly of one length, exactly so.

A tessellation often moves only because its cells are alike, which snapping a few poses cannot restore.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ..base.arrays import Floats, Ints
from .creases import Creases

# Patterns are drawn on grids, whose lines run at multiples of this.
_GRID_ANGLE = np.pi / 24
_MOST_TILT = 0.01  # radians


def regularised(creases: Creases, noise: float, *, parallels_only: bool) -> Creases | None:
    """Return a flat drawing whose coordinates are off by about `noise` without that, or None if that fails.

    With `parallels_only`, lengths and the outline are left alone.
    """
    mesh = creases.mesh
    drawn = ~mesh.hinges & (not parallels_only)
    drawn[mesh.hinges] = creases.is_crease
    scale = np.ptp(creases.points, axis=0).max()
    # The two lips of a cut move together.
    places, copies = np.unique(creases.points @ np.array([1, 1j, 0]) / scale, return_inverse=True)
    ends = copies[mesh.edges[drawn]]
    # Every line points into one half of the plane, whose border no grid line runs along.
    backwards = (np.diff(places[ends])[:, 0] * np.exp(0.5j * _GRID_ANGLE)).imag < 0
    starts, tips = np.where(backwards, ends.T[::-1], ends.T)
    lines = places[tips] - places[starts]
    tilts = np.minimum(noise / scale / np.abs(lines), _MOST_TILT)
    ways, headings = _clusters(np.angle(lines), tilts)
    sizes, lengths = _clusters(np.abs(lines), np.full(len(lines), -1.0 if parallels_only else noise / scale))
    nearest = _GRID_ANGLE * np.round(headings / _GRID_ANGLE)
    on_grid = np.abs(nearest - headings) < np.bincount(ways, tilts) / np.bincount(ways)
    headings = np.where(on_grid, nearest, headings)

    count, rows = len(places), np.tile(np.arange(len(lines)), 6)
    columns = [tips, starts, count + tips, count + starts, 2 * count + sizes, 2 * count + len(lengths) + ways]
    for _ in range(12):
        turns = np.exp(1j * headings[ways])
        misses = places[tips] - places[starts] - lengths[sizes] * turns
        if np.abs(misses).max() < 5e-16:
            moved = places[copies] * scale
            return replace(creases, points=np.column_stack([moved.real, moved.imag, creases.points[:, 2]]))
        slopes = np.broadcast_arrays(1, -1, 1j, -1j, -turns, -1j * lengths[sizes] * turns * ~on_grid[ways])
        width = 2 * count + len(lengths) + len(headings)
        jacobian = sparse.csr_array(
            (np.concatenate(slopes), (rows, np.concatenate(columns))), (len(lines), width)
        )
        normal = (jacobian.conj().T @ jacobian).real + 1e-11 * sparse.eye_array(width)
        factor = splu(sparse.csc_array(normal, copy=True), diag_pivot_thresh=0.0)
        step = np.split(
            factor.solve((jacobian.conj().T @ misses).real), np.cumsum([count, count, len(lengths)])
        )
        places, lengths, headings = places - step[0] - 1j * step[1], lengths - step[2], headings - step[3]
    return None


def _clusters(values: Floats, errors: Floats) -> tuple[Ints, Floats]:
    """Group `values` that differ by less than their `errors`, and return each one's group and their means.

    A long run of close values, as along a curve, is no group.
    """
    order = np.argsort(values)
    rising, errors = values[order], errors[order]
    opens = np.append(True, np.diff(rising) > np.maximum(errors[1:], errors[:-1]))
    firsts = np.flatnonzero(opens)
    spreads = np.maximum.reduceat(rising, firsts) - rising[firsts]
    opens |= (spreads > 3 * np.maximum.reduceat(errors, firsts))[np.cumsum(opens) - 1]
    groups = np.empty(len(values), dtype=np.int64)
    groups[order] = np.cumsum(opens) - 1
    return groups, np.bincount(groups, values) / np.bincount(groups)
