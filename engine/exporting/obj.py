"""Write Wavefront OBJ, with every digit."""

from __future__ import annotations

from ..base.arrays import Floats, Ints
from ..folding.poses import Pose


def write_obj(pose: Pose) -> bytes:
    return write_mesh(pose.points, pose.sheet.mesh.faces)


def write_mesh(vertices: Floats, faces: Ints) -> bytes:
    """Return the file for `vertices`, (n, 3), and `faces`, (m, k), of which the shorter end in -1."""
    points = ("v %r %r %r\n" * len(vertices)) % tuple(vertices.ravel().tolist())
    polygons = (("f" + " %d" * faces.shape[1] + "\n") * len(faces)) % tuple((faces + 1).ravel().tolist())
    # A missing corner has become 0, which is no index in OBJ.
    return ("# Quadfold\n" + points + polygons.replace(" 0", "")).encode()
