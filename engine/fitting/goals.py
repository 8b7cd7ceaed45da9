"""What draws a sheet's smooth surface, and its border, to where they should be."""

from __future__ import annotations

from typing import Protocol

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import Floats, Ints, normalised
from ..hedra.net import dot
from .surface import Surface, nearest_weights
from .target import Target, along_loop, stations
from .terms import Grid, Term

# The outline counts for this much beside the surface, whose distances weigh 1.
_OUTLINE = 0.5
_OUTLINE_POINTS = 2000
# And these, for falling short of the outline, and for missing one support.
_REACHING, _SUPPORT = 4.0, 6.0


class Goal(Protocol):
    def terms(self, grid: Grid, smooth: Floats, points: Floats) -> list[Term]:
        """Return distances of the `smooth` vertices under the `points`, whose squares add up to a mean."""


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

    def terms(self, grid: Grid, smooth: Floats, points: Floats) -> list[Term]:
        feet, normals = self.surface.tangent_planes(smooth[grid.panels].mean(axis=1))
        border = smooth[grid.rim].mean(axis=1)
        near, some = self.tree.query(border)[1], slice(None, None, 10)
        reaching = grid.rim[cKDTree(border).query(self.outline[some])[1]]
        return [
            _gaps(smooth, grid.panels, feet, normals[:, None], 1.0),
            _gaps(smooth, grid.rim, self.outline[near], self.across[near], _OUTLINE),
            _gaps(smooth, reaching, self.outline[some], self.across[some], _OUTLINE),
        ]


class Overshooting:
    """Lie on a target, and reach at least `margin` past its outline. What lies beyond it is free."""

    def __init__(self, target: Target, margin: float) -> None:
        self.surface, self.margin = target.surface, margin
        loop = self.surface.points[target.borders[0]]
        self.outline = along_loop(
            loop, np.linspace(0, stations(loop)[-1], _OUTLINE_POINTS // 8, endpoint=False)
        )

    def terms(self, grid: Grid, smooth: Floats, points: Floats) -> list[Term]:
        corners = smooth[grid.panels]
        centres, widths = corners.mean(axis=1), np.linalg.norm(corners[:, 2] - corners[:, 0], axis=1)
        # A panel counts if it is over the target, however far above or below it has strayed.
        feet, normals = self.surface.tangent_planes(centres)
        aside = np.linalg.norm(np.cross(centres - feet, normals), axis=1)
        over = np.flatnonzero(aside < 0.5 * widths + 0.2 * np.abs(dot(centres - feet, normals)))
        ends, inner = smooth[grid.rim], smooth[grid.within_rim].mean(axis=1)
        along = normalised(ends[:, 1] - ends[:, 0])
        outwards = ends.mean(axis=1) - inner
        outwards = normalised(outwards - along * dot(outwards, along)[:, None])
        near = cKDTree(ends.mean(axis=1)).query(self.outline)[1]
        wanted = self.outline + self.margin * outwards[near]
        short = dot(ends.mean(axis=1)[near] - wanted, outwards[near]) < 0
        reaching = _gaps(
            smooth, grid.rim[near], wanted, (outwards[near] * short[:, None])[:, None], _REACHING
        )
        return [_gaps(smooth, grid.panels[over], feet[over], normals[over, None], 1.0), reaching]


class Supported:
    """Another `goal`, with the pleated sheet itself passing through `supports`, (n, 3)."""

    def __init__(self, goal: Goal, supports: Floats) -> None:
        self.goal, self.supports = goal, supports

    def terms(self, grid: Grid, smooth: Floats, points: Floats) -> list[Term]:
        sheet = Surface(points, grid.panels[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3))
        corners = points[sheet.triangles] - self.supports[:, None, None]
        weights = nearest_weights(corners)
        gaps = np.einsum("stk,stkx->stx", weights, corners)
        best = np.arange(len(self.supports)), dot(gaps, gaps).argmin(axis=1)
        # Off the sheet's side or over a ridge, the way to the support is not the panel's normal.
        normals = sheet.normals[best[1]]
        ways = np.where(weights[best].min(axis=1, keepdims=True) > 0, normals, normalised(gaps[best]))
        touch = Term(
            dot(gaps[best], ways), sheet.triangles[best[1]], weights[best][..., None] * ways[:, None]
        )
        return [*self.goal.terms(grid, smooth, points), touch * _SUPPORT]


class Following:
    """Keep each panel near its own place on a smooth grid, even if that passes through itself."""

    def __init__(self, smooth: Floats) -> None:
        self.smooth = smooth

    def terms(self, grid: Grid, smooth: Floats, points: Floats) -> list[Term]:
        wanted = grid.listed(self.smooth)
        corners, ends = wanted[grid.panels], wanted[grid.rim]
        normals = normalised(np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1]))
        return [
            _gaps(smooth, grid.panels, corners.mean(axis=1), normals[:, None], 1.0),
            _gaps(smooth, grid.rim, ends.mean(axis=1), _across(normalised(ends[:, 1] - ends[:, 0])), 1.0),
        ]
