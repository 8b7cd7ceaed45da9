"""Choose the grids to lay over a target. A four-sided one has a square mapped onto it, corner to corner."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats, angle_between, dot, normalised
from .charts import MeanValueMap, unrolled
from .guide import Guide, evenly_spaced
from .polar import polar_guide
from .spanning import spanning_guides
from .surface import Surface
from .target import Target, along_loop, stations

# The outline turns by at least this much at a corner.
_CORNER = np.radians(40)
# A tip stands for a side, which takes in this share of the target's breadth on either hand.
_TIP = 0.12
_BLUNTED = 0.1
_GRID_POINTS = 2500
# A side that strays further than this from an even bend, as a share of its length, is not plain.
_WAVY = 0.015
# The `Target.flatness` under which a band is a tube, and a round shell is a deep dome.
_TUBE, _DOME = 0.45, 0.9
_SQUARE = np.array([(0.0, 0), (1, 0), (1, 1), (0, 1), (0, 0)])


@dataclass(frozen=True, eq=False)
class Layout:
    """A `guide`, and its `kind`: a "patch" that fills the outline, a "span" beyond it, or "polar"."""

    guide: Guide
    kind: str


def layouts(target: Target, margin: float, *, trimmed: bool = False) -> list[Layout]:
    """Return the grids worth trying. A span has this `margin`. If the sheet must be `trimmed`, only spans."""
    flattening = MeanValueMap(target)
    corners = _corners(target, 0.5 / stations(target.surface.points[target.borders[0]])[-1])
    if len(target.borders) == 2 and target.flatness < _TUBE:
        return [Layout(polar_guide(target, flattening.disc), "polar")]
    plain = len(target.borders) == 1 and not trimmed
    patches = (
        [Layout(guide, "patch") for guide in _patches(target, flattening)]
        if plain and len(corners) in (2, 3, 4)
        else []
    )
    if plain and len(corners) == 4 and _has_plain_sides(target, corners):
        return patches
    round_and_deep = len(corners) < 2 and len(target.borders) <= 2 and target.flatness < _DOME
    polar = [Layout(polar_guide(target, flattening.disc), "polar")] if round_and_deep and not trimmed else []
    spans = spanning_guides(unrolled(target, flattening.disc), margin, 3 - bool(polar or patches))
    return [*(Layout(guide, "span") for guide in spans), *polar, *patches[:1]]


def _has_plain_sides(target: Target, corners: Floats) -> bool:
    """Say whether the outline bends evenly from corner to corner, without lobes, notches or scallops."""
    outline, ends = target.surface.points[target.borders[0]], np.sort(corners)
    shares = np.linspace(0.02, 0.98, 25)
    for start, end in zip(ends, [*ends[1:], ends[0] + stations(outline)[-1]], strict=True):
        points = along_loop(outline, start + shares * (end - start))
        steps, normals = normalised(np.diff(points, axis=0)), target.surface.smooth_normals(points[1:-1])
        # The side's heading within the surface, and how far its unevenness takes it aside.
        heading = np.cumsum(np.arcsin(dot(np.cross(steps[:-1], steps[1:]), normals).clip(-1, 1)))
        uneven = heading - np.polyval(np.polyfit(shares[1:-1], heading, 2), shares[1:-1])
        if np.ptp(np.cumsum(uneven)) / len(steps) > _WAVY:
            return False
    return True


def _patches(target: Target, flattening: MeanValueMap) -> Iterator[Guide]:
    """Yield one grid for a four-sided target, and a few to choose from for any other."""
    knots = stations(target.surface.points[target.borders[0]])
    for corners in _corner_choices(target):
        sides = np.diff(corners, append=corners[0] + knots[-1])
        from_first = (knots[:-1] - corners[0]) % knots[-1]
        round_square = np.interp(from_first, np.append(0, sides.cumsum()), range(5))
        rim = np.column_stack([np.interp(round_square, range(5), axis) for axis in _SQUARE.T])
        grid = _square_grid(flattening, rim, np.array([sides[0] + sides[2], sides[1] + sides[3]]))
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
        choices = [tips.ravel()]
    ordered = [np.sort(choice % perimeter) for choice in choices]
    distinct = [c for c in ordered if np.diff(c, append=c[0] + perimeter).min() > 0.1 * breadth]
    return distinct or [np.arange(4) * perimeter / 4]


def _turns(target: Target) -> Floats:
    """Return how far the outline turns outwards at each of its points, within the surface."""
    surface, loop = target.surface, target.borders[0]
    spokes = np.roll(surface.points[surface.triangles], -1, axis=1) - surface.points[surface.triangles]
    angles = angle_between(spokes, -np.roll(spokes, 1, axis=1))
    return np.asarray(np.pi - np.bincount(surface.triangles.ravel(), angles.ravel())[loop])


def _corners(target: Target, reach: float) -> Floats:
    """Return the places where the outline turns outwards sharply within `reach`, sharpest first."""
    turns, knots = _turns(target), stations(target.surface.points[target.borders[0]])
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


def _square_grid(flattening: MeanValueMap, rim: Floats, sides: Floats) -> Floats:
    """Return the grid of the map that takes the outline to `rim`, on a square with these `sides`."""
    surface, sides = flattening.surface, normalised(sides)
    flat = Surface(np.pad(flattening.places(rim) * sides, ((0, 0), (0, 1))), surface.triangles)
    counts = np.clip(sides * np.sqrt(_GRID_POINTS / sides.prod()), 12, 400).astype(int)
    places = np.stack(np.meshgrid(*(np.linspace(0, 1, n) for n in counts), [0.0], indexing="ij"), -1)
    places = places[:, :, 0] * np.append(sides, 0)
    for _ in range(2):
        points = surface.at(*flat.nearest(places.reshape(-1, 3))).reshape(places.shape)
        places = evenly_spaced(points, places)
    return surface.at(*flat.nearest(places.reshape(-1, 3))).reshape(places.shape)
