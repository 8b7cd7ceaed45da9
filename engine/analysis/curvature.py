"""The discrete curvatures of a pose, and its Gauss map."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Floats, Ints, normalised
from ..base.checks import shown
from ..base.errors import QuadfoldError
from ..folding.construct import measure_normals
from ..folding.poses import Pose
from ..sheet.topology import panel_corners
from .vertices import Vertices, spread

_ROUNDING = 1e-12


def curvatures(pose: Pose) -> tuple[Floats, Floats]:
    """Return the Gaussian and the mean curvature at each vertex, each (R + 1, C + 1) and 0 on the border.

    The first is the angle defect in radians. The second, per length, is the gradient of the area of
    the four triangles around a vertex over that area: positive where the sheet bulges to its front.
    """
    vertices, grid = Vertices(_checked(pose).sheet), pose.vertices
    defects = 2 * np.pi - vertices.sectors.sum(axis=-1)
    gaussian = spread(np.where(np.abs(defects) < _ROUNDING, 0.0, defects), vertices.real, 0.0)
    spokes = [
        ends - grid[1:-1, 1:-1] for ends in (grid[1:-1, 2:], grid[:-2, 1:-1], grid[1:-1, :-2], grid[2:, 1:-1])
    ]
    gradient, front, area = np.zeros_like(spokes[0]), np.zeros_like(spokes[0]), np.zeros(vertices.real.shape)
    for first, second in zip(spokes, spokes[1:] + spokes[:1], strict=True):
        across = np.cross(first, second)
        normal = normalised(across)
        gradient += np.cross(normal, second - first) / 2
        front += normal
        area += np.linalg.norm(across, axis=-1) / 2
    size = np.linalg.norm(gradient, axis=-1) / np.where(vertices.real, area, np.inf)
    return np.pad(gaussian, 1), np.pad(np.copysign(size, (gradient * front).sum(axis=-1)) + 0.0, 1)


def gauss_map(pose: Pose) -> tuple[Floats, Ints]:
    """Return a mesh on the unit sphere: each panel's normal, (n, 3), and a quad for each inner vertex."""
    present = _checked(pose).sheet.panel_mask
    numbers = present.cumsum().reshape(present.shape) - 1
    return measure_normals(pose.vertices)[present], panel_corners(numbers)[Vertices(pose.sheet).real]


def _checked(pose: Pose) -> Pose:
    if not isinstance(pose, Pose):
        raise QuadfoldError(f"Only a pose has curvatures, not {shown(pose)}. Call quadfold.fold first.")
    return pose
