"""The discrete curvatures of a pose, and its Gauss map."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Bools, Floats, Ints, normalised
from ..base.checks import shown
from ..base.errors import QuadfoldError
from ..base.tolerances import FLAT
from ..folding.construct import measure_normals
from ..folding.mechanism import Sheet
from ..folding.poses import Pose
from ..sheet.faces import panel_area_vectors
from ..sheet.topology import panel_corners
from .stars import Stars
from .vertices import Vertices, spread

_ROUNDING = 1e-12  # radians
_WHOLE = 1e-9  # rows or columns


def curvatures(pose: Pose) -> tuple[Floats, Floats]:
    """Return the Gaussian and the mean curvature at each of `pose.vertices`: 0 on a border or a cut.

    Each is (R + 1, C + 1) for a sheet with a grid, and 0 where that is trimmed away; or else (V,).
    The first is the angle defect in radians. The second, per length, is the gradient of the area of
    the triangles between a vertex's creases over that area: positive where the sheet bulges to its front.
    """
    sheet = _checked(pose).sheet
    if isinstance(sheet, Sheet):
        return _grid_curvatures(sheet, pose.vertices)[:2]
    gaussian, mean = vertex_curvatures(pose)
    if sheet.grid is None:
        return gaussian, mean
    # Carried to the mesh like a point, a grid vertex's row and column stay whole numbers.
    rows, columns, _ = np.indices((*pose.vertices.shape[:2], 1))
    places = sheet.points_of(np.concatenate([rows, columns, 0.0 * rows], axis=-1))[:, :2]
    on_grid = (np.abs(places - places.round()) < _WHOLE).all(axis=1)
    row, column = places[on_grid].round().astype(np.int64).T
    fields = np.zeros((2, *pose.vertices.shape[:2]))
    fields[:, row, column] = gaussian[on_grid], mean[on_grid]
    return fields[0], fields[1]


def vertex_curvatures(pose: Pose) -> tuple[Floats, Floats]:
    """Return the two `curvatures` at each vertex of the sheet's mesh, each of shape (V,)."""
    if isinstance(sheet := pose.sheet, Sheet):
        gaussian, mean, _ = _grid_curvatures(sheet, pose.vertices)
        return gaussian.ravel()[sheet.topology.vertices], mean.ravel()[sheet.topology.vertices]
    return _mesh_curvatures(pose)[:2]


def inner_curvatures(pose: Pose) -> tuple[Floats, Floats]:
    """Return the two `curvatures` at the inner vertices alone, each of shape (n,)."""
    sheet = pose.sheet
    gaussian, mean, inner = (
        _grid_curvatures(sheet, pose.vertices) if isinstance(sheet, Sheet) else _mesh_curvatures(pose)
    )
    return gaussian[inner], mean[inner]


def gauss_map(pose: Pose) -> tuple[Floats, Ints]:
    """Return a mesh on the unit sphere: each panel's normal, (n, 3), and a face for each inner vertex.

    The faces of a grid are quads, (m, 4). Any other sheet's are (m, k), and the shorter end in -1.
    """
    sheet = _checked(pose).sheet
    if isinstance(sheet, Sheet):
        present = sheet.panel_mask
        numbers = present.cumsum().reshape(present.shape) - 1
        return measure_normals(pose.vertices)[present], panel_corners(numbers)[Vertices(sheet).real]
    stars = Stars.of(pose)
    cycles = stars.cycles()
    degrees = (cycles >= 0).sum(axis=1)
    cycles = cycles[degrees > 2] if sheet.grid is None else cycles[degrees == 4, :4]
    normals = normalised(panel_area_vectors(sheet.mesh, pose.points))
    return normals, np.where(cycles >= 0, stars.panels[cycles], -1)


def _grid_curvatures(sheet: Sheet, grid: Floats) -> tuple[Floats, Floats, Bools]:
    """The fast case, which needs no mesh. Return both curvatures, and which vertices are inner ones."""
    vertices = Vertices(sheet)
    gaussian = spread(_defects(vertices.sectors.sum(axis=-1)), vertices.real, 0.0)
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
    mean = _mean_curvature(gradient, front, area, vertices.real)
    return np.pad(gaussian, 1), np.pad(mean, 1), np.pad(vertices.real, 1)


def _mesh_curvatures(pose: Pose) -> tuple[Floats, Floats, Bools]:
    """Return both curvatures at each vertex of the mesh, and which vertices are inner ones."""
    stars, count = Stars.of(pose), pose.sheet.mesh.vertex_count
    (first, second), angles = stars.spokes, stars.angles

    def summed(values: Floats) -> Floats:
        sums = np.zeros((count, *values.shape[1:]))
        np.add.at(sums, stars.vertices, values)
        return sums

    # The triangle across a reflex corner lies outside its panel, and faces the other way.
    normals = np.where(angles[:, None] > np.pi + FLAT, -stars.normals, stars.normals)
    gradient = summed(np.cross(normals, second - first) / 2)
    area = summed(np.linalg.norm(np.cross(first, second), axis=-1) / 2)
    # A point on a straight crease has no triangles.
    inner = np.bincount(stars.vertices, minlength=count) > 2
    gaussian = np.where(inner, _defects(summed(angles)), 0.0)
    return gaussian, _mean_curvature(gradient, summed(normals), area, inner), inner


def _defects(angle_sums: Floats) -> Floats:
    defects = 2 * np.pi - angle_sums
    return np.where(np.abs(defects) < _ROUNDING, 0.0, defects)


def _mean_curvature(gradient: Floats, front: Floats, area: Floats, inner: Bools) -> Floats:
    size = np.linalg.norm(gradient, axis=-1) / np.where(inner, area, np.inf)
    return np.asarray(np.copysign(size, (gradient * front).sum(axis=-1)) + 0.0)


def _checked(pose: Pose) -> Pose:
    if not isinstance(pose, Pose):
        raise QuadfoldError(f"Only a pose has curvatures, not {shown(pose)}. Call quadfold.fold first.")
    return pose
