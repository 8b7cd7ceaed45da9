"""Recover the lines of a shape that Stroke to Path made of them."""

from __future__ import annotations

import numpy as np
import shapely

from ..base.arrays import Floats

_THIN = 25  # times longer than wide; the strokes of letters are stouter
_PARALLEL = 0.01  # radians


def centre_lines(sides: Floats, chords: Floats) -> Floats:
    """Return the lines midway between a thin shape's straight `sides`, (n, 2, 2); none if it is not thin.

    `chords` stand for its curves, such as round caps.
    """
    every = np.concatenate([sides, chords])
    if len(sides) < 2 or not np.isfinite(every).all():
        return sides[:0]
    ends = every[..., 0] + 1j * every[..., 1]
    ends = ends - ends.mean()
    area = abs((ends[:, 0].conj() * ends[:, 1]).imag.sum()) / 2
    width = 2 * area / np.abs(np.diff(ends)).sum()
    if not 0 < _THIN * width < np.abs(np.diff(ends[: len(sides)])).max():
        return sides[:0]
    lines = shapely.linestrings(sides)
    first, second = shapely.STRtree(lines).query(lines, "dwithin", distance=1.5 * width)
    first, second = first[first < second], second[first < second]
    points = sides[..., 0] + 1j * sides[..., 1]
    start, span = points[first, :1], np.diff(points[first])
    # The other side, in a frame in which this one runs from 0 to 1. It runs the opposite way.
    other = (points[second] - start) / span
    low, high = other[:, 1].real.clip(0, 1), other[:, 0].real.clip(0, 1)
    facing = np.abs(np.diff(other.imag)) < _PARALLEL * np.abs(np.diff(other.real))
    facing = facing[:, 0] & ((high - low) * np.abs(span[:, 0]) > 2 * width)
    middles = start + span * (np.column_stack([low, high]) + 0.5j * other.imag.mean(axis=1, keepdims=True))
    return np.stack([middles.real, middles.imag], axis=-1)[facing]
