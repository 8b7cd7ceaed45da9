"""Lay a target out in the plane."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.sparse import coo_matrix, diags
from scipy.sparse.linalg import splu

from ..base.arrays import Floats, angle_between, dot, normalised
from .surface import Surface
from .target import Target, stations

Plane = NDArray[np.complex128]
_ARAP_ROUNDS = 40


@dataclass(frozen=True, eq=False)
class Chart:
    """A `surface` with a place in the plane, as a complex number, for each of its points."""

    surface: Surface
    places: Plane

    @cached_property
    def _tree(self) -> shapely.STRtree:
        corners = self.places[self.surface.triangles]
        return shapely.STRtree(shapely.polygons(np.stack([corners.real, corners.imag], axis=-1)))

    def points_at(self, places: Plane) -> Floats:
        """Return the surface's points, (..., 3), at `places`, which should lie on it or very near."""
        flat = places.ravel()
        faces = self._tree.nearest(shapely.points(flat.real, flat.imag))
        spokes = self.places[self.surface.triangles[faces]] - flat[:, None]
        weights = (np.roll(spokes, -1, axis=1).conj() * np.roll(spokes, -2, axis=1)).imag.clip(min=1e-300)
        return self.surface.at(faces, weights / weights.sum(axis=1, keepdims=True)).reshape(*places.shape, 3)


class MeanValueMap:
    """Floater's mean-value map, which never folds over, however uneven the triangles.

    Each hole is filled by a fan about a new point. These follow the target's own, in the order of its holes.
    """

    def __init__(self, target: Target) -> None:
        points, triangles = target.surface.points, target.surface.triangles
        for hole in (*target.borders[1:], *target.pinholes):
            fan = np.column_stack([np.roll(hole, -1), hole, np.full(len(hole), len(points))])
            points, triangles = np.vstack([points, points[hole].mean(axis=0)]), np.vstack([triangles, fan])
        self.surface, self._rim = Surface(points, triangles), target.borders[0]
        ahead, behind = (np.roll(triangles, step, axis=1) for step in (-1, 1))
        spokes = np.stack([points[ahead], points[behind]]) - points[triangles]
        halves = np.tan(np.clip(angle_between(spokes[0], spokes[1]), 1e-6, 3.14) / 2)
        values = halves / np.maximum(np.sqrt(dot(spokes, spokes)), 1e-12)
        where = np.tile(triangles.ravel(), 2), np.append(ahead, behind)
        weights = coo_matrix((values.ravel(), where), shape=(len(points),) * 2).tocsr()
        inner = np.ones(len(points))
        inner[self._rim] = 0
        pulls = diags(inner / np.asarray(weights.sum(axis=1)).ravel()) @ weights
        self._factor = splu((diags(np.ones(len(points))) - pulls).tocsc(), permc_spec="MMD_AT_PLUS_A")

    def places(self, rim: Floats) -> Floats:
        """Return every point's place, (n, 2), when the outline's points lie at `rim`."""
        fixed = np.zeros((len(self.surface.points), 2))
        fixed[self._rim] = rim
        return np.asarray(self._factor.solve(fixed))

    @cached_property
    def disc(self) -> Chart:
        """The map onto the unit disc, with the outline spaced evenly round it."""
        knots = stations(self.surface.points[self._rim])
        turns = 2 * np.pi * knots[:-1] / knots[-1]
        places = self.places(np.column_stack([np.cos(turns), np.sin(turns)]))
        return Chart(self.surface, np.asarray(places @ (1, 1j), dtype=complex))


def unrolled(target: Target, start: Chart) -> Chart:
    """Return the target flattened with the least stretch: as-rigid-as-possible, by local and global steps."""
    surface = target.surface
    real = surface.areas > 1e-9 * surface.areas.mean()
    triangles, areas = surface.triangles[real], surface.areas[real]
    sides = np.roll(surface.points[triangles], -2, axis=1) - np.roll(surface.points[triangles], -1, axis=1)
    along = normalised(sides[:, :1])
    sides = dot(sides, along) + 1j * dot(sides, np.cross(surface.normals[real, None], along))
    # The Wirtinger derivative of a piecewise linear map: each triangle's turn and scale, as a complex number.
    slopes = (1j * sides).conj() / (4 * areas[:, None])
    count, rows = len(surface.points), np.repeat(np.arange(len(triangles)), 3)
    derivative = coo_matrix(
        (slopes.ravel(), (rows, triangles.ravel())), shape=(len(triangles), count)
    ).tocsr()
    gathering = (derivative.conj().T @ diags(areas)).tocsr()
    factor = splu((2 * (gathering @ derivative).real + 1e-9 * diags(np.ones(count))).tocsc())
    places = start.places[:count]
    for _ in range(_ARAP_ROUNDS):
        turns = derivative @ places
        pulls = gathering @ (turns / (np.abs(turns) + 1e-300))
        places = factor.solve(np.column_stack([pulls.real, pulls.imag])) @ (1, 1j)
    return Chart(surface, places)
