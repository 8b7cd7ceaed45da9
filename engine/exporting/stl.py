"""Write binary STL."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Floats, Ints, normalised

_TRIANGLE = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attributes", "<u2")])


def write_stl(points: Floats, triangles: Ints) -> bytes:
    """Return the mesh of `points`, (n, 3), and counter-clockwise `triangles`, (m, 3)."""
    corners = points[triangles]
    records = np.zeros(len(triangles), dtype=_TRIANGLE)
    records["corners"] = corners
    records["normal"] = normalised(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]))
    return b"Quadfold".ljust(80) + len(triangles).to_bytes(4, "little") + records.tobytes()
