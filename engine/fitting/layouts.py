"""Lay a grid over a target: choose four corners on its outline, and map a square onto the patch."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.sparse import coo_matrix, diags
from scipy.sparse.linalg import splu

from ..base.arrays import Floats, angle_between, normalised
from ..hedra.net import dot
from .guide import Guide, evenly_spaced
from .surface import Surface
from .target import Target, along_loop, stations

# The outline turns by at least this much at a corner.
_CORNER = np.radians(40)
# A tip stands for a side, which takes in this share of the target's breadth on either hand.
_TIP = 0.12
_BLUNTED = 0.1
_GRID_POINTS = 2500
_SQUARE = np.array([(0.0, 0), (1, 0), (1, 1), (0, 1), (0, 0)])


def layouts(target: Target) -> Iterator[Guide]:
    """Yield one grid for a four-sided target, and a few to choose from for any other."""
    knots, solve = stations(target.surface.points[target.borders[0]]), _Flattening(target)
    for corners in _corner_choices(target):
        sides = np.diff(corners, append=corners[0] + knots[-1])
        from_first = (knots[:-1] - corners[0]) % knots[-1]
        round_square = np.interp(from_first, np.append(0, sides.cumsum()), range(5))
        rim = np.column_stack([np.interp(round_square, range(5), axis) for axis in _SQUARE.T])
        grid = solve.grid(rim, np.array([sides[0] + sides[2], sides[1] + sides[3]]))
        # Pleats would shrink to nothing at a tip, so the grid stops short of it.
        west, south, east, north = (sides < 2.01 * _TIP * 2 / knots[-1]) * _BLUNTED
        rows, columns = grid.shape[:2]
        grid = grid[round(north * rows) : rows - round(south * rows)]
        yield Guide.through(grid[:, round(west * columns) : columns - round(east * columns)])


def _corner_choices(target: Target) -> list[Floats]:
    """Return sets of four rising distances along the outline."""
    outline = target.surface.points[target.borders[0]]
    perimeter = stations(outline)[-1]
    breadth = 2 / perimeter
    corners = _corners(target, 0.25 * breadth)
    tips = corners[:, None] + _TIP * breadth * np.array([-1, 1])
    if len(corners) == 4:
        choices = [corners]
    elif len(corners) == 3:
        choices = [np.append(np.delete(corners, k), tips[k]) for k in range(3)]
    else:
        choices = _extremes(outline)
        if len(corners) == 2:
            first, second = np.sort(corners)
            long_way = (second, first + perimeter) if second - first < perimeter / 2 else (first, second)
            choices = [tips.ravel(), np.linspace(*long_way, 4), choices[0]]
        elif len(corners) > 4:
            choices.insert(0, corners[:4])
    ordered = [np.sort(choice % perimeter) for choice in choices]
    distinct = [c for c in ordered if np.diff(c, append=c[0] + perimeter).min() > 0.1 * breadth]
    return distinct or [np.arange(4) * perimeter / 4]


def _corners(target: Target, reach: float) -> Floats:
    """Return the places where the outline turns outwards sharply within `reach`, sharpest first."""
    surface, loop = target.surface, target.borders[0]
    spokes = np.roll(surface.points[surface.triangles], -1, axis=1) - surface.points[surface.triangles]
    angles = angle_between(spokes, -np.roll(spokes, 1, axis=1))
    turns = np.pi - np.bincount(surface.triangles.ravel(), angles.ravel())[loop]
    knots = stations(surface.points[loop])
    places, perimeter = knots[:-1], knots[-1]
    # Turning is summed under a tent, so that a rounded corner counts and a jagged side does not.
    bins = int(np.clip(16 * perimeter / reach, 64, 100_000))
    bin_of = (places / perimeter * bins).astype(int) % bins
    tent = np.minimum(1, 2 - np.abs(np.arange(-16, 17)) / 8)
    sharpness = np.convolve(np.pad(np.bincount(bin_of, turns, bins), 16, "wrap"), tent, "valid")[bin_of]
    sharpness += 0.05 * turns
    found: list[float] = []
    strengths = []
    while sharpness.max() > _CORNER and len(found) < 12:
        found.append(places[sharpness.argmax()])
        strengths.append(sharpness.max())
        sharpness[np.abs((places - found[-1] + perimeter / 2) % perimeter - perimeter / 2) < 1.5 * reach] = 0
    # The facets of a coarse arc are no corners beside four much sharper ones.
    return np.array(found[:4] if len(found) > 4 and strengths[4] < 0.7 * strengths[3] else found)


def _extremes(outline: Floats) -> list[Floats]:
    """Return the corners of a rounded outline, on the diagonals of its axes and on the axes."""
    places = np.linspace(0, stations(outline)[-1], 720, endpoint=False)
    points = along_loop(outline, places)
    plan = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)[0][:, :2]
    headings = np.arctan2(plan[:, 1], plan[:, 0])[:, None] - np.arange(4) * np.pi / 2
    return [places[np.cos(headings - turn).argmax(axis=0)] for turn in (np.pi / 4, 0)]


class _Flattening:
    """Floater's mean-value map, which never folds over, however uneven the triangles."""

    def __init__(self, target: Target) -> None:
        points, triangles = target.surface.points, target.surface.triangles
        for hole in target.borders[1:]:
            fan = np.column_stack([np.roll(hole, -1), hole, np.full(len(hole), len(points))])
            points, triangles = np.vstack([points, points[hole].mean(axis=0)]), np.vstack([triangles, fan])
        self.surface, self.rim = Surface(points, triangles), target.borders[0]
        ahead, behind = (np.roll(triangles, step, axis=1) for step in (-1, 1))
        spokes = np.stack([points[ahead], points[behind]]) - points[triangles]
        halves = np.tan(np.clip(angle_between(spokes[0], spokes[1]), 1e-6, 3.14) / 2)
        values = halves / np.maximum(np.sqrt(dot(spokes, spokes)), 1e-12)
        where = np.tile(triangles.ravel(), 2), np.append(ahead, behind)
        weights = coo_matrix((values.ravel(), where), shape=(len(points),) * 2).tocsr()
        inner = np.ones(len(points))
        inner[self.rim] = 0
        pulls = diags(inner / np.asarray(weights.sum(axis=1)).ravel()) @ weights
        self.factor = splu((diags(np.ones(len(points))) - pulls).tocsc(), permc_spec="MMD_AT_PLUS_A")

    def grid(self, rim: Floats, sides: Floats) -> Floats:
        """Return the grid of the map that takes the outline to `rim`, on a square with these `sides`."""
        fixed = np.zeros((len(self.surface.points), 2))
        fixed[self.rim] = rim
        sides = normalised(sides)
        flat = Surface(np.pad(self.factor.solve(fixed) * sides, ((0, 0), (0, 1))), self.surface.triangles)
        counts = np.clip(sides * np.sqrt(_GRID_POINTS / sides.prod()), 12, 400).astype(int)
        places = np.stack(np.meshgrid(*(np.linspace(0, 1, n) for n in counts), [0.0], indexing="ij"), -1)
        places = places[:, :, 0] * np.append(sides, 0)
        for _ in range(2):
            points = self.surface.at(*flat.nearest(places.reshape(-1, 3))).reshape(places.shape)
            places = evenly_spaced(points, places)
        return self.surface.at(*flat.nearest(places.reshape(-1, 3))).reshape(places.shape)
