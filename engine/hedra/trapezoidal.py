"""T-hedra: a profile swept along a level trajectory, after Izmestiev et al. (2024).

Rows of vertices lie in level planes, columns in upright ones, and every panel is a trapezoid. All
edges have a closed form, so nothing is marched.
"""

from __future__ import annotations

import numpy as np

from ..base.arrays import Floats, normalised
from ..base.errors import QuadfoldError
from .net import Net, dot, require_convex, segments

# A profile plane this close to a segment of the trajectory would stretch the profile without bound.
_GRAZING = 1e-6


def t_hedron(profile: Floats, trajectory: Floats, planes: Floats) -> Net:
    """Return the T-hedron swept by `profile` (R+1, 2) along `trajectory` (C+1, 2), which lies at z = 0.

    `planes` (C+1,) is the heading of the upright plane through each point of the trajectory. A profile
    point is (offset along the first heading, height); further on it is stretched to keep panels flat.
    """
    steps, rises = segments("trajectory", trajectory), segments("profile", profile)
    lengths = np.linalg.norm(steps, axis=1)
    along = steps / lengths[:, None]
    right = np.column_stack([along[:, 1], -along[:, 0]])
    headings = np.column_stack([np.cos(planes), np.sin(planes)])
    before, after = dot(headings[:-1], right), dot(headings[1:], right)
    grazing = np.minimum(np.abs(before), np.abs(after)) < _GRAZING
    if grazing.any():
        raise QuadfoldError(
            f"The trajectory runs along the profile's plane at segment {grazing.argmax() + 1}. "
            "Turn the trajectory or the plane there."
        )
    reach = headings * np.concatenate([[1], np.cumprod(before / after)])[:, None]
    widths = lengths + profile[:, :1] * dot(np.diff(reach, axis=0), along)
    east = widths[..., None] * _level(along)
    south = rises[:, None, :1] * _level(reach) + rises[:, None, 1:] * np.array([0, 0, 1])
    origin = np.append(trajectory[0] + profile[0, 0] * reach[0], profile[0, 1])
    normals = np.cross(south[:, :-1], _level(along))
    return require_convex(
        Net(east, south, origin),
        normalised(normals),
        "The profile reaches past the point where its planes meet: narrow it, or bend the trajectory less.",
    )


def square_planes(trajectory: Floats) -> Floats:
    """Return the headings (C+1,) square to the trajectory, to its right, halving each of its corners."""
    right = _right_headings(trajectory)
    if len(right) == 1:
        return np.repeat(right, 2)
    inner = (right[:-1] + right[1:]) / 2
    return np.concatenate([[2 * right[0] - inner[0]], inner, [2 * right[-1] - inner[-1]]])


def molding_planes(trajectory: Floats) -> Floats:
    """Return the headings, as nearly square as they can be, that make every panel isosceles."""
    right, square = _right_headings(trajectory), square_planes(trajectory)
    # Each plane mirrors the one before in the segment between them, which leaves one angle to choose.
    signs = (-1.0) ** np.arange(len(square))
    sums = np.concatenate([[0], np.cumsum(2 * signs[1:] * right)])
    return signs * (sums + np.mean(signs * square - sums))


def axial_planes(trajectory: Floats) -> Floats:
    """Return the headings of planes that all contain the z axis."""
    if not dot(trajectory, trajectory).all():
        raise QuadfoldError("The trajectory meets the axis. Move it away from the origin.")
    return np.unwrap(np.arctan2(trajectory[:, 1], trajectory[:, 0]))


def translational_planes(trajectory: Floats) -> Floats:
    """Return one heading for all planes, midway between the extremes that the trajectory faces."""
    right = _right_headings(trajectory)
    return np.full(len(trajectory), (right.min() + right.max()) / 2)


def _right_headings(trajectory: Floats) -> Floats:
    steps = segments("trajectory", trajectory)
    return np.unwrap(np.arctan2(-steps[:, 0], steps[:, 1]))


def _level(vectors: Floats) -> Floats:
    return np.pad(vectors, ((0, 0), (0, 1)))
