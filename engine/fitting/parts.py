"""Divide a target that no one sheet can follow among several."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
import shapely

from ..base.arrays import Floats, Ints
from ..base.errors import QuadfoldError
from .charts import Chart, Plane
from .target import Target, read_target

_DIRECTIONS, _SAMPLES = 12, 1500


def divided(target: Target, chart: Chart, count: int) -> list[Target] | None:
    """Return `count` parts of about equal area, cut along straight lines of the chart, or None if none do.

    Of the directions that leave each part in one piece, that is taken whose parts are nearest to
    translational surfaces, which every family can follow.
    """
    faces, weights = chart.surface.spots(_SAMPLES)
    points, places = (
        chart.surface.at(faces, weights),
        (weights * chart.places[chart.surface.triangles[faces]]).sum(axis=1),
    )
    choices = []
    for heading in np.exp(1j * np.pi * np.arange(_DIRECTIONS) / _DIRECTIONS) * _axis(places):
        boxes = _boxes(places / heading, count)
        inside = [
            shapely.contains_xy(shapely.box(*box), (places / heading).real, (places / heading).imag)
            for box in boxes
        ]
        misfit = sum(_misfit(places[chosen] / heading, points[chosen]) for chosen in inside)
        choices.append((misfit, heading, boxes))
    for _, heading, boxes in sorted(choices, key=lambda choice: choice[0]):
        try:
            return [_part(target, Chart(chart.surface, chart.places / heading), box) for box in boxes]
        except QuadfoldError:
            continue
    return None


def _axis(places: Plane) -> complex:
    """Return a direction that turns with the shape: that of its fourth moment."""
    return complex(np.exp(0.25j * np.angle(((places - places.mean()) ** 4).sum())))


def _boxes(places: Plane, count: int) -> list[tuple[float, float, float, float]]:
    """Return boxes that hold equal shares of `places`: bands across x, each cut across y."""
    bands = np.array_split(np.arange(count), int(np.ceil(np.sqrt(count))))
    far = 4 * float(np.abs(places).max())

    def cuts(values: Floats, shares: list[int]) -> list[float]:
        return [-far, *np.quantile(values, np.cumsum(shares)[:-1] / sum(shares)), far]

    xs, boxes = cuts(places.real, [len(band) for band in bands]), []
    for band, left, right in zip(bands, xs, xs[1:], strict=False):
        ys = cuts(places.imag[(places.real >= left) & (places.real < right)], [1] * len(band))
        boxes += [(left, low, right, high) for low, high in pairwise(ys)]
    return boxes


def _misfit(places: Plane, points: Floats) -> float:
    """Return the squared distance of `points` from the nearest sum of two curves, along x and along y."""
    offsets = places - places.mean()
    terms = np.hstack([np.vander(offsets.real, 6), np.vander(offsets.imag, 6)])
    return float(np.square(terms @ np.linalg.lstsq(terms, points, rcond=None)[0] - points).sum())


def _part(target: Target, chart: Chart, box: tuple[float, float, float, float]) -> Target:
    points, places, triangles = chart.surface.points, chart.places, chart.surface.triangles
    left, low, right, high = box
    for inwards, offset in ((1, left), (-1, -right), (1j, low), (-1j, -high)):
        both = np.column_stack([points, places.real, places.imag])
        both, triangles = _clipped(both, triangles, (places / inwards).real - offset)
        points, places = both[:, :3], both[:, 3] + 1j * both[:, 4]
    return read_target((target.outward(points), triangles), up=target.up)


def _clipped(values: Floats, triangles: Ints, heights: Floats) -> tuple[Floats, Ints]:
    """Return the vertices' `values` and the triangles of the part of a mesh where `heights` is positive."""
    heights = np.where(np.abs(heights) < 1e-5, 1e-5, heights)
    above = heights[triangles] > 0
    crossed = above.any(axis=1) & ~above.all(axis=1)
    # Turn each crossed triangle so that its first corner is alone on its side.
    lone_above = above[crossed].sum(axis=1) == 1
    first = np.argmax(above[crossed] == lone_above[:, None], axis=1)
    a, b, c = np.take_along_axis(triangles[crossed], (first[:, None] + np.arange(3)) % 3, axis=1).T
    edges, numbers = np.unique(
        np.sort([np.append(a, a), np.append(b, c)], axis=0), axis=1, return_inverse=True
    )
    shares = (heights[edges[0]] / (heights[edges[0]] - heights[edges[1]]))[:, None]
    ab, ac = np.split(len(values) + numbers.ravel(), 2)
    pieces = [
        np.column_stack(corners)[chosen]
        for corners, chosen in (
            ((a, ab, ac), lone_above),
            ((ab, b, c), ~lone_above),
            ((ab, c, ac), ~lone_above),
        )
    ]
    crossings = (1 - shares) * values[edges[0]] + shares * values[edges[1]]
    return np.vstack([values, crossings]), np.vstack([triangles[above.all(axis=1)], *pieces])
