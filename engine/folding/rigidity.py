"""Judge a mechanism by its vertices alone, whatever made it."""

import itertools

import numpy as np

from ..base.arrays import Floats, diagonal
from ..base.errors import QuadfoldError
from ..base.tolerances import RIGID
from .mechanism import Mechanism, Sheet

# Shares of the range. None is a round number, where a loop that is open elsewhere might happen to close.
_CHECKED_AT = np.array([0.0, 0.13, 0.38, 0.61, 0.87, 1.0])
# A repeating sheet is checked over this many panels each way, since the rest repeat their turns.
_PATCH = 64


def rigidity_errors(sheet: Mechanism, angles: Floats) -> tuple[float, float]:
    """Return how much any panel stretches and warps at `angles`, as shares of the sheet's diagonal."""
    mesh = sheet.mesh
    quads, faces = mesh.fans(4)
    panels = mesh.face_panels[faces]
    firsts = np.searchsorted(faces, mesh.panel_starts[:-1])
    shortest, longest = np.full((6, len(quads)), np.inf), np.zeros((6, len(quads)))
    warp = size = 0.0
    for angle in angles:
        points = np.asfortranarray(sheet.points_of(sheet.vertices_at(angle)))
        # Coordinates come first, (4, 3, quads), so that numpy streams along the quads.
        corners = np.stack([points.T.take(corner, axis=1) for corner in quads.T])
        for k, (first, second) in enumerate(itertools.combinations(corners, 2)):
            span = np.sqrt(np.square(first - second).sum(axis=0))
            shortest[k], longest[k] = np.minimum(shortest[k], span), np.maximum(longest[k], span)
        normals, origins = np.cross(corners[2] - corners[0], corners[3] - corners[1], axis=0), corners[0]
        if len(firsts) < len(quads):
            normals, origins = np.add.reduceat(normals, firsts, axis=1)[:, panels], origins[:, firsts[panels]]
        heights = ((corners - origins) * normals).sum(axis=1) / np.sqrt(np.square(normals).sum(axis=0))
        warp, size = max(np.abs(heights).max(), warp), max(diagonal(points), size)
    return float((longest - shortest).max() / size), float(warp / size)


def require_rigid(sheet: Mechanism) -> None:
    """Refuse a sheet whose panels would stretch or warp as it folds."""
    if isinstance(sheet, Sheet) and sheet.period is not None:
        rows, columns = (
            min(count, max(_PATCH, 2 * p)) for count, p in zip(sheet.shape, sheet.period, strict=True)
        )
        along, down = sheet.row_lengths[: rows + 1, :columns], sheet.column_lengths[:rows, : columns + 1]
        if (rows, columns) != sheet.shape:
            sheet = sheet.replace(row_lengths=along, column_lengths=down, anchor=None, spine=None)
    with np.errstate(all="ignore"):
        error = np.max(rigidity_errors(sheet, np.interp(_CHECKED_AT, (0, 1), sheet.fold_range)))
    if not error <= RIGID:
        amount = f" by {100 * error:.2g}% of its size" if np.isfinite(error) else ""
        raise QuadfoldError(f"Its panels do not fold rigidly: they would stretch or bend{amount}.")
