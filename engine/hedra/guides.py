"""Pleated polylines that follow smooth guides, so that a shape keeps its look at any panel count."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Floats, Ints, normalised
from ..base.errors import QuadfoldError
from ..base.rotations import about, matrix
from .net import dot, polyline

# A corner that turns by less than this, in radians, folds too little for the kinematics to follow it.
_KINK = 1e-3


def wave(steps: Ints, refine: int = 1) -> Floats:
    """Return a pleat's slope at `steps`: +1 and -1 in turn, or a sine with `refine` steps to each side."""
    # With an even count, centred samples would come in equal pairs and leave a crease without a fold.
    phase = 0.5 if refine % 2 else 0.25
    slopes = np.sin(np.pi * (np.arange(refine) + phase) / refine)
    return slopes[steps % refine] / slopes.mean() * (1 - 2 * (steps // refine % 2))


def spline(name: str, points: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the distinct `points` of the curve `name`, their parameters, and a spline's slopes there."""
    chords = np.diff(points, axis=0)
    if not dot(chords, chords).any():
        raise QuadfoldError(f"The {name} has no length. Move its points apart.")
    points = points[np.concatenate([[True], dot(chords, chords) > 0])]
    knots = polyline(np.linalg.norm(np.diff(points, axis=0), axis=1))
    slopes = np.gradient(points, knots, axis=0, edge_order=min(2, len(points) - 1))  # type: ignore[call-overload]
    return points, knots, slopes


def resample(name: str, points: Floats, widths: Floats) -> Floats:
    """Return n+1 points on a smooth curve through `points`, spaced along it in the ratios `widths` (n,)."""
    points, knots, slopes = spline(name, points)

    def curve(parameters: Floats) -> Floats:
        k = np.clip(np.searchsorted(knots, parameters) - 1, 0, len(knots) - 2)
        span = (knots[k + 1] - knots[k])[:, None]
        t = (parameters - knots[k])[:, None] / span
        bulge = span * t * (1 - t) * ((1 - t) * slopes[k] - t * slopes[k + 1])
        return points[k] + t * t * (3 - 2 * t) * (points[k + 1] - points[k]) + bulge

    fine = np.linspace(0, knots[-1], 16 * len(knots) + 256)
    arc = polyline(np.linalg.norm(np.diff(curve(fine), axis=0), axis=1))
    return curve(np.interp(polyline(widths) / widths.sum() * arc[-1], arc, fine))


def pleated(points: Floats, pleat: float, refine: int = 1) -> Floats:
    """Return the plane polyline `points` with its segments turned by `pleat` to either side in turn."""
    chords = np.diff(points, axis=0)
    slopes = np.tan(pleat) * wave(np.arange(len(chords)), refine)
    offsets = polyline(slopes[:, None] * chords[:, ::-1] * [-1, 1])
    return points + offsets - offsets.mean(axis=0)


def straightened(points: Floats) -> Floats:
    """Return the plane polyline with each nearly straight stretch made exactly straight."""
    chords = np.diff(points, axis=0)
    if not dot(chords, chords).all():
        return points
    headings, result, start = np.unwrap(np.arctan2(chords[:, 1], chords[:, 0])), points.copy(), 0
    for end in range(1, len(points)):
        if end == len(chords) or abs(headings[end] - headings[start]) >= _KINK:
            if end > start + 1:
                chord = points[end] - points[start]
                shares = (points[start + 1 : end] - points[start]) @ chord / (chord @ chord)
                result[start + 1 : end] = points[start] + shares[:, None] * chord
            start = end
    return result


def evenly_sloped(points: Floats, pleat: float) -> Floats:
    """Return a zigzag through every other one of `points`, whose segments all rise or fall by `pleat`."""
    chords = np.diff(points[::2], axis=0)
    steepest = np.arctan2(np.abs(chords[:, 1]), np.abs(chords[:, 0])).max()
    if steepest >= abs(pleat):
        raise QuadfoldError(
            f"The profile slopes by {np.degrees(steepest):.0f}°, and a developable sheet needs steeper "
            "pleats than that. Raise the profile's pleat, or flatten the profile."
        )
    slope = np.tan(pleat) * np.sign(chords[:, 0])
    run = (chords[:, 0] + chords[:, 1] / slope) / 2
    result = points.copy()
    result[1::2] = points[:-1:2] + np.column_stack([run, run * slope])
    return result


def wound(directions: Floats, widths: Floats, winding: Floats) -> Floats:
    """Return the polyline of segments `widths` × `directions` (n, 3), turned by `winding` from end to end.

    `winding` is a rotation vector. The middle vertex, n // 2, is at the origin and is not turned.
    """
    middle = len(widths) // 2
    stations = np.cumsum(widths) - widths / 2 - widths[:middle].sum()
    turns = about(normalised(winding), stations / widths.sum() * np.linalg.norm(winding))
    turned = np.einsum("nij,nj->ni", matrix(turns), directions)
    points = polyline(turned * widths[:, None])
    return points - points[middle]
