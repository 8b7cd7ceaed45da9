"""Lay a grid out in the plane, for textures and outlines."""

import numpy as np

from ..base.arrays import Bools, Floats
from ..base.tolerances import FLAT
from ..sheet.grid import PanelGrid
from .vertex_positions import positions_for


def grid_uvs(sheet: PanelGrid) -> Floats:
    """Return (u, v) for each real vertex, shape (V, 2), centred in the unit square with north up.

    A developable sheet gets its crease pattern, undistorted. Any other gets a grid spaced by arc length.
    """
    flat = np.zeros(sheet.motion.network.count)
    if sheet.motion.network.closure(flat).max(initial=0) < FLAT:
        positions = positions_for(sheet)
        grid = positions.vertices(flat, positions.tree.frames(flat), sheet.held, np.zeros(3))[..., :2]
        if sheet.present is None:
            row, columns = grid[positions.rows[len(positions.rows) // 2]], sheet.shape[1]
            chord = row[-1] - row[0]
            if sheet.period is not None and (span := columns - columns % sheet.period[1]):
                # A panel past the last whole period would tilt the chord by its zigzag.
                chord = row[span] - row[0] + row[-1] - row[-1 - span]
            x, y = chord / (np.linalg.norm(chord) or 1.0)
            grid = grid @ np.array([[x, -y], [y, x]]) if x or y else grid
    else:
        u = _arc_lengths(sheet.row_lengths[:-1] + sheet.row_lengths[1:], sheet.panel_mask)
        v = _arc_lengths((sheet.column_lengths[:, :-1] + sheet.column_lengths[:, 1:]).T, sheet.panel_mask.T)
        grid = np.stack(np.meshgrid(u, -v), axis=-1)
    points = grid.reshape(-1, 2)[sheet.topology.vertices].T.copy()
    low, high = points.min(axis=1), points.max(axis=1)
    return np.asarray((points.T - (low + high) / 2) / (high - low).max() + 0.5)


def _arc_lengths(widths: Floats, present: Bools) -> Floats:
    """Return the running sum of each column's mean panel width."""
    means = np.where(present, widths, 0).sum(axis=0) / np.maximum(present.sum(axis=0), 1)
    return np.append(0.0, np.cumsum(means))
