"""Write Wavefront OBJ, with every digit."""

from __future__ import annotations

from ..base.arrays import Floats, Ints
from ..folding.poses import Pose


def write_obj(pose: Pose) -> bytes:
    return write_mesh(pose.points, pose.sheet.topology.faces)


def write_mesh(vertices: Floats, faces: Ints) -> bytes:
    points = ("v %r %r %r\n" * len(vertices)) % tuple(vertices.ravel().tolist())
    polygons = ("f %d %d %d %d\n" * len(faces)) % tuple((faces + 1).ravel().tolist())
    # The missing fourth corner of a triangle has become 0, which is no index in OBJ.
    return ("# Quadfold\n" + points + polygons.replace(" 0\n", "\n")).encode()
