"""A triangle mesh that can be sampled evenly and asked for its nearest points."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import Bools, Floats, Ints, normalised
from ..hedra.net import dot

_LANDMARKS = 20_000
# The nearest triangle is sought among those of this many landmarks.
_TRIED = 8
# A line is tried against the triangles of this many landmarks, round by round.
_CAST = (8, 24, 96)
# Steps of the plastic number's sequence, which fills a square evenly with no randomness.
_SCATTER = np.array([0.7548776662466927, 0.5698402909980532])


@dataclass(frozen=True, eq=False)
class Surface:
    """`triangles` (T, 3) of `points` (N, 3). A spot on it is a triangle and three weights."""

    points: Floats
    triangles: Ints

    @cached_property
    def _crosses(self) -> Floats:
        a, b, c = self.points[self.triangles.T]
        return np.asarray(np.cross(b - a, c - a))

    @cached_property
    def areas(self) -> Floats:
        return np.asarray(np.linalg.norm(self._crosses, axis=1) / 2)

    @cached_property
    def normals(self) -> Floats:
        return normalised(self._crosses)

    def at(self, faces: Ints, weights: Floats) -> Floats:
        """Return the points, (..., 3), of spots."""
        return np.asarray(np.einsum("...k,...kx->...x", weights, self.points[self.triangles[faces]]))

    def spots(self, count: int) -> tuple[Ints, Floats]:
        """Return `count` spots that each stand for the same area."""
        total = np.cumsum(self.areas)
        faces = np.searchsorted(total, (np.arange(count) + 0.5) / count * total[-1])
        pairs = (0.5 + np.arange(count)[:, None] * _SCATTER) % 1
        pairs = np.where(pairs.sum(axis=1, keepdims=True) > 1, 1 - pairs, pairs)
        return faces, np.column_stack([pairs, 1 - pairs.sum(axis=1)])

    def samples(self, count: int) -> Floats:
        return self.at(*self.spots(count))

    @cached_property
    def _landmarks(self) -> tuple[cKDTree, Ints]:
        faces, weights = self.spots(_LANDMARKS)
        # A small triangle may get no sample, so each also has its centre.
        real = np.flatnonzero(self.areas > 1e-9 * self.areas.mean())
        points = np.concatenate([self.at(faces, weights), self.points[self.triangles[real]].mean(axis=1)])
        return cKDTree(points, compact_nodes=False, balanced_tree=False), np.append(faces, real)

    def tangent_planes(self, points: Floats) -> tuple[Floats, Floats]:
        """Return a point of the surface near each of `points`, and the normal there."""
        tree, faces = self._landmarks
        found = tree.query(points, eps=0.2)[1]
        return tree.data[found], self.normals[faces[found]]

    def smooth_normals(self, points: Floats) -> Floats:
        """Return the mean normal of the surface about each of `points`, which does not jump at its edges."""
        tree, faces = self._landmarks
        return normalised(self.normals[faces[tree.query(points, 2 * _TRIED)[1]]].mean(axis=1))

    def nearest(self, points: Floats) -> tuple[Ints, Floats]:
        """Return the spots nearest to `points`, shape (n, 3)."""
        tree, faces = self._landmarks
        tried = faces[tree.query(points, _TRIED)[1]]
        weights = nearest_weights(self.points[self.triangles[tried]] - points[:, None, None])
        gaps = self.at(tried, weights) - points[:, None]
        best = np.arange(len(points)), dot(gaps, gaps).argmin(axis=1)
        return tried[best], weights[best]

    def cast(self, points: Floats, directions: Floats) -> tuple[Ints, Floats, Bools]:
        """Return the spots where lines through `points` meet the surface nearby, and which lines do.

        A line that misses gets the spot, outside its triangle, that comes nearest to being a hit.
        """
        tree, owners = self._landmarks
        faces, weights = np.zeros(len(points), dtype=np.int64), np.full((len(points), 3), -np.inf)
        waiting, feet = np.arange(len(points)), points
        for reach in _CAST:
            tried = owners[tree.query(feet, reach)[1]]
            corners = self.points[self.triangles[tried]] - points[waiting, None, None]
            shares = dot(
                np.cross(np.roll(corners, -1, axis=-2), np.roll(corners, -2, axis=-2)),
                directions[waiting, None, None],
            )
            totals = shares.sum(axis=-1, keepdims=True)
            shares = shares / np.where(totals == 0, np.inf, totals) + (totals == 0) * np.array([1e6, -1e6, 1])
            # Of several hits the first is the nearest.
            best = np.arange(len(waiting)), np.minimum(shares.min(axis=-1), 0).argmax(axis=1)
            better = shares[best].min(axis=-1) > weights[waiting].min(axis=-1)
            faces[waiting[better]], weights[waiting[better]] = tried[best][better], shares[best][better]
            waiting = waiting[weights[waiting].min(axis=-1) < -1e-9]
            if not len(waiting):
                break
            # Look again from the place on the line that is level with the triangle that came nearest.
            near = self.at(
                faces[waiting], weights[waiting].clip(0) / weights[waiting].clip(0).sum(axis=1)[:, None]
            )
            feet = (
                points[waiting]
                + directions[waiting] * dot(near - points[waiting], directions[waiting])[:, None]
            )
        return faces, weights, weights.min(axis=-1) >= -1e-9

    def distances(self, points: Floats) -> Floats:
        return np.asarray(np.linalg.norm(self.at(*self.nearest(points)) - points, axis=1))


def nearest_weights(corners: Floats) -> Floats:
    """Return the weights, (..., 3), of the point nearest the origin in triangles (..., 3, 3)."""
    ahead = np.roll(corners, -1, axis=-2)
    sides = ahead - corners
    normal = np.cross(sides[..., :1, :], sides[..., 1:2, :])
    inside = np.roll(dot(np.cross(corners, ahead), normal), -1, axis=-1) / (dot(normal, normal) + 1e-300)
    along = np.clip(-dot(corners, sides) / (dot(sides, sides) + 1e-300), 0, 1)
    feet = corners + along[..., None] * sides
    chosen = np.arange(3) == dot(feet, feet).argmin(axis=-1)[..., None]
    on_side = chosen * (1 - along) + np.roll(chosen * along, 1, axis=-1)
    return np.where((inside > 0).all(axis=-1, keepdims=True), inside, on_side)


def two_way_distance(first: Surface, second: Surface, samples: int = 4000) -> tuple[float, float]:
    """Return the RMS and the largest distance from either surface to the other. Both count alike."""
    pairs = ((first, second), (second, first))
    spread = np.concatenate([other.distances(one.samples(samples)) for one, other in pairs])
    largest = spread.max()
    for one, other in pairs:
        corners = one.points[:: len(one.points) // samples + 1]
        largest = max(largest, other.distances(corners).max())
    return float(np.sqrt((spread**2).mean())), float(largest)
