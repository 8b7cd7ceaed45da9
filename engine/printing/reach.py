"""How far a thick panel must be cut back at each side and corner, to clear its neighbours in a motion.

The hinges lie in the sheet, and the panels stand on its front. Cut-backs are given as slopes: the distance
from the crease or vertex, per unit of height above or below the sheet.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ..base.arrays import Bools, Floats, Ints, dot, normalised
from ..collisions.panels import Panels

TIGHTEST = 1e-9  # radians; stands in for an angle of 0 between panels, whose slope is infinite
GRAZE = 1e-6  # corners that reach less far into each other, for their height, only touch
_RAY_PAIRS = np.array(list(combinations(range(6), 2))).T


@dataclass(frozen=True)
class Reach:
    """Slopes, each of shape (n, 4).

    `bevel` clears the panel across each side when that is a valley, and `gap` whichever way it folds.
    `relief` clears the panel diagonally across each corner, and is 0 where there is none.
    `chamfer` is what the front still needs of that once the sides are bevelled.
    """

    bevel: Floats
    gap: Floats
    relief: Floats
    chamfer: Floats


def reach(poses: Sequence[Panels]) -> Reach:
    """Return the slopes that let the panels through all of `poses`."""
    first = poses[0]
    creases, diagonals = first.creases, _diagonals(first)
    bevel, gap, relief, chamfer = np.zeros((4, first.joints.size))

    # Two panels cut back to the plane that halves their tightest fold can at most touch.
    slopes = np.tan(np.array([pose.fold_angles(creases) for pose in poses]) / 2)
    bevel[creases], gap[creases] = np.maximum(slopes.max(axis=0), 0), np.abs(slopes).max(axis=0)

    ridges = _ridges(first, bevel.reshape(-1, 4))[diagonals]
    for pose in poses:
        along, back = (
            rays.reshape(-1, 3)[diagonals] for rays in (pose.sides, -np.roll(pose.sides, 1, axis=1))
        )
        normals = pose.normals[diagonals // 4]
        # Corners that rise by no more than half the angle between them cannot meet.
        slope = 1 / np.tan(np.maximum(_angle_apart(along, back, normals), TIGHTEST) / 2)
        ridge = normalised(normals + ridges[..., :1] * along + ridges[..., 1:] * back)
        meet = _cones_meet(np.stack([along, back, ridge], axis=2))
        for corners in diagonals:
            np.maximum.at(relief, corners, slope)
            np.maximum.at(chamfer, corners, slope * meet)
    return Reach(*(slope.reshape(-1, 4) for slope in (bevel, gap, relief, chamfer)))


def _diagonals(panels: Panels) -> Ints:
    """Return the pairs of corners, shape (2, m), that share a vertex while their panels share no crease."""
    keys = np.array([len(panels.joints), 1])
    return panels.meetings[:, ~np.isin(keys @ (panels.meetings // 4), keys @ (panels.creases // 4))]


def _ridges(panels: Panels, bevel: Floats) -> Floats:
    """Return how far the two bevels at each corner meet along and back from it at height 1, shape (4n, 2)."""
    sines = np.maximum(-dot(np.roll(panels.sides, 1, axis=1), panels.inward), TIGHTEST)
    return (np.stack([np.roll(bevel, 1, axis=1), bevel], axis=2) / sines[..., None]).reshape(-1, 2)


def _angle_apart(along: Floats, back: Floats, normals: Floats) -> Floats:
    """Return the least angle between two sectors at one vertex. Each argument has shape (2, m, 3)."""
    cosines = []
    for ray in (along[::-1], back[::-1]):
        over = (dot(np.cross(along, ray), normals) > 0) & (dot(np.cross(ray, back), normals) > 0)
        to_plane = np.sqrt(np.maximum(1 - dot(ray, normals) ** 2, 0))
        cosines.append(np.where(over, to_plane, np.maximum(dot(ray, along), dot(ray, back))))
    return np.arccos(np.clip(np.max(cosines, axis=(0, 1)), -1, 1))


def _cones_meet(rays: Floats) -> Bools:
    """Say which pairs of three-sided cones with one apex overlap, given their unit `rays` (2, m, 3, 3).

    They are apart if a plane through two of the six rays has the one cone above it and the other below.
    """
    six = np.concatenate([rays[0], -rays[1]], axis=1)
    planes = np.cross(six[:, _RAY_PAIRS[0]], six[:, _RAY_PAIRS[1]])
    heights = (six @ planes.transpose(0, 2, 1).copy()).transpose(1, 0, 2).copy()
    depth = np.minimum(heights.max(axis=0), -heights.min(axis=0))
    lengths = np.sqrt(dot(planes, planes))
    return ~((depth < GRAZE * lengths) & (lengths > GRAZE)).any(axis=1)
