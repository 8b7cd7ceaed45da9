"""Write Wavefront OBJ, with every digit."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Floats, Ints
from ..folding.poses import Pose


def write_obj(pose: Pose, uvs: Floats | None = None) -> bytes:
    """Return the file of a pose with the sheet's own UVs, or with `uvs`, (C, 2), for its faces' corners."""
    faces = pose.sheet.mesh.faces
    real = faces >= 0
    if uvs is None:
        table, uses = pose.sheet.uvs, faces[real]
    else:
        table, uses = np.unique(uvs, axis=0, return_inverse=True)
    textured = ("vt %.7g %.7g\n" * len(table)) % tuple(table.ravel().tolist())
    layout = "".join(["f" + " %d/%d" * count + "\n" for count in real.sum(axis=1).tolist()])
    polygons = layout % tuple((np.column_stack([faces[real], uses.ravel()]) + 1).ravel().tolist())
    return write_mesh(pose.points, faces[:0]) + (textured + polygons).encode()


def write_mesh(vertices: Floats, faces: Ints) -> bytes:
    """Return the file for `vertices`, (n, 3), and `faces`, (m, k), of which the shorter end in -1."""
    points = ("v %r %r %r\n" * len(vertices)) % tuple(vertices.ravel().tolist())
    polygons = (("f" + " %d" * faces.shape[1] + "\n") * len(faces)) % tuple((faces + 1).ravel().tolist())
    # A missing corner has become 0, which is no index in OBJ.
    return ("# Quadfold\n" + points + polygons.replace(" 0", "")).encode()
