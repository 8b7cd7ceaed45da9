"""What draws a sheet's smooth surface, and its border, to where they should be."""

from __future__ import annotations

from typing import Protocol

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import Floats, Ints, normalised
from ..hedra.net import dot
from .target import Target, along_loop, stations
from .terms import Grid, Term

# The outline counts for this much beside the surface, whose distances weigh 1.
_OUTLINE = 0.5
_OUTLINE_POINTS = 2000


class Goal(Protocol):
    def terms(self, grid: Grid, smooth: Floats) -> list[Term]:
        """Return distances of the vertices `smooth`, scaled so that their squares add up to a mean."""


def _gaps(smooth: Floats, groups: Ints, feet: Floats, directions: Floats, weight: float) -> Term:
    """Return how far the mean of each of `groups` is from its foot along `directions`, (n, d, 3)."""
    values = dot((smooth[groups].mean(axis=1) - feet)[:, None], directions).ravel()
    slopes = np.repeat(directions.reshape(-1, 1, 3), groups.shape[1], axis=1) / groups.shape[1]
    term = Term(values, np.repeat(groups, directions.shape[1], axis=0), slopes)
    return term * (weight / np.sqrt(len(groups)))


def _across(tangents: Floats) -> Floats:
    return np.eye(3) - tangents[:, None] * tangents[:, :, None]


class Covering:
    """Lie on a target, anywhere, and reach its outline."""

    def __init__(self, target: Target) -> None:
        self.surface = target.surface
        loop = self.surface.points[target.borders[0]]
        self.outline = along_loop(loop, np.linspace(0, stations(loop)[-1], _OUTLINE_POINTS, endpoint=False))
        chords = np.roll(self.outline, -4, axis=0) - np.roll(self.outline, 4, axis=0)
        self.across = _across(normalised(chords))
        self.tree = cKDTree(self.outline)

    def terms(self, grid: Grid, smooth: Floats) -> list[Term]:
        feet, normals = self.surface.tangent_planes(smooth[grid.panels].mean(axis=1))
        border = smooth[grid.rim].mean(axis=1)
        near, some = self.tree.query(border)[1], slice(None, None, 10)
        reaching = grid.rim[cKDTree(border).query(self.outline[some])[1]]
        return [
            _gaps(smooth, grid.panels, feet, normals[:, None], 1.0),
            _gaps(smooth, grid.rim, self.outline[near], self.across[near], _OUTLINE),
            _gaps(smooth, reaching, self.outline[some], self.across[some], _OUTLINE),
        ]


class Following:
    """Keep each panel near its own place on a smooth grid, even if that passes through itself."""

    def __init__(self, smooth: Floats) -> None:
        self.smooth = smooth

    def terms(self, grid: Grid, smooth: Floats) -> list[Term]:
        wanted = grid.listed(self.smooth)
        corners, ends = wanted[grid.panels], wanted[grid.rim]
        normals = normalised(np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1]))
        return [
            _gaps(smooth, grid.panels, corners.mean(axis=1), normals[:, None], 1.0),
            _gaps(smooth, grid.rim, ends.mean(axis=1), _across(normalised(ends[:, 1] - ends[:, 0])), 1.0),
        ]
