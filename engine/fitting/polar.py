"""Grids of rings and spokes, for a dome, a ring or a tube. Such a sheet closes on itself at a seam."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Floats
from .charts import Chart
from .guide import Guide, evenly_spaced
from .target import Target

_RINGS, _SPOKES = 40, 96
# The radius of the opening that spokes need at the top of a dome, on a target of unit area.
_OCULUS = 0.03


def polar_guide(target: Target, disc: Chart) -> Guide:
    """Return a grid whose columns run outwards from the target's hole or its middle, and rows round it."""
    turns = np.linspace(0, 2 * np.pi, _SPOKES + 1)
    if len(target.borders) > 1:
        centre = disc.places[len(target.surface.points)]
        inner = _radii(disc.places[target.borders[1]] - centre, turns)
    else:
        centre = _top(target, disc)
        probe = 0.05 * np.exp(1j * turns)
        spans = np.linalg.norm(disc.points_at(centre + probe) - disc.points_at(np.array(centre)), axis=-1)
        inner = 0.05 * _OCULUS / spans
    outer = _radii(disc.places[target.borders[0]] - centre, turns)
    # A long tube shrinks exponentially towards the middle of the disc.
    radii = np.geomspace(inner, outer, 2 * _RINGS)
    for _ in range(2):
        points = disc.points_at(centre + radii * np.exp(1j * turns))
        lengths = np.pad(np.linalg.norm(np.diff(points, axis=0), axis=-1).cumsum(axis=0), ((1, 0), (0, 0)))
        even = np.linspace(0, 1, _RINGS)
        radii = np.column_stack(
            [np.interp(even, run / run[-1], line) for run, line in zip(lengths.T, radii.T, strict=True)]
        )
    points = disc.points_at(centre + radii * np.exp(1j * turns))
    return Guide.through(evenly_spaced(points, points))


def _radii(loop: np.ndarray, turns: Floats) -> Floats:
    """Return how far a polygon about the origin is from it in each direction."""
    fine = (
        loop[:, None] + (np.roll(loop, -1) - loop)[:, None] * np.linspace(0, 1, 8, endpoint=False)
    ).ravel()
    return np.asarray(np.interp(turns, np.angle(fine), np.abs(fine), period=2 * np.pi))


def _top(target: Target, disc: Chart) -> complex:
    """Return the place of the point that lies on the target's axis: its mean normal, through its centroid."""
    surface = target.surface
    centroid = surface.areas @ surface.points[surface.triangles].mean(axis=1) / surface.areas.sum()
    faces, weights = surface.spots(2000)
    nearest = np.linalg.norm(np.cross(surface.at(faces, weights) - centroid, target.up), axis=1).argmin()
    face, weight, _ = surface.cast(
        centroid[None] + target.up * (target.up @ (surface.at(faces, weights)[nearest] - centroid)),
        target.up[None],
    )
    return complex(weight[0] @ disc.places[surface.triangles[face[0]]])
