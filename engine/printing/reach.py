"""How far a thick panel must be cut back at each side and corner, to clear its neighbours in a motion.

The hinges lie in the sheet, and the panels stand on its front. Cut-backs are given as slopes: the distance
from the crease or vertex, per unit of height above or below the sheet.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ..base.arrays import Bools, Floats, Ints, dot, normalised
from ..collisions.borders import Borders
from ..collisions.panels import Panels
from .lips import lip_angles, lips

TIGHTEST = 1e-9  # radians; stands in for an angle of 0 between panels, whose slope is infinite
GRAZE = 1e-6  # corners that reach less far into each other, for their height, only touch
_RAY_PAIRS = np.array(list(combinations(range(6), 2))).T


@dataclass(frozen=True)
class Reach:
    """Slopes, each of shape (C,), for the sides and corners of the sheet before any trimming.

    `bevel` clears the panel across each side when that is a valley, and `gap` whichever way it folds.
    `relief` clears the panel diagonally across each corner, and is 0 where there is none.
    `chamfer` is what the front still needs of that once the sides are bevelled.
    `creases`, shape (2, m), are the hinges and cuts that trimming has left a panel on both sides of.
    """

    bevel: Floats
    gap: Floats
    relief: Floats
    chamfer: Floats
    creases: Ints


def reach(poses: Sequence[Panels]) -> Reach:
    """Return the slopes that let the panels through all of `poses`."""
    kept = poses[0].borders.source_panels
    poses = [pose.source for pose in poses]
    borders = poses[0].borders
    present = np.isin(borders.panels, kept)
    slits = lips(poses[0].pose.sheet)
    # The lips of a slit within one panel never move against each other.
    moving = borders.panels[slits[0]] != borders.panels[slits[1]]
    seams = np.concatenate([borders.creases, slits[:, moving]], axis=1)
    creases, diagonals = (
        pairs[:, present[pairs].all(axis=0)] for pairs in (seams, _diagonals(borders, seams))
    )
    bevel, gap, relief, chamfer = np.zeros((4, len(present)))

    # Two panels cut back to the plane that halves their tightest fold can at most touch.
    parted = borders.mates[creases[0]] < 0
    angles = np.array([pose.fold_angles(creases) for pose in poses])
    angles[:, parted] = [lip_angles(pose, creases[:, parted]) for pose in poses]
    slopes = np.tan(angles / 2)
    bevel[creases], gap[creases] = np.maximum(slopes.max(axis=0), 0), np.abs(slopes).max(axis=0)

    sines = -dot(poses[0].sides[borders.before], poses[0].inward)
    # Where the two bevels at a corner meet at height 1, along its side and back along the one before.
    ridges = (np.column_stack([bevel[borders.before], bevel]) / np.maximum(sines, TIGHTEST)[:, None])[
        diagonals
    ]
    reflex, blunt = sines[diagonals] < 0, (sines[diagonals] < GRAZE).any(axis=0)
    for pose in poses:
        along, back = pose.sides[diagonals], -pose.sides[borders.before[diagonals]]
        normals = pose.normals[borders.panels[diagonals]]
        # Corners that rise by no more than half the angle between them cannot meet.
        slope = 1 / np.tan(np.maximum(_sector_distance(along, back, normals, reflex), TIGHTEST) / 2)
        ridge = normalised(normals + ridges[..., :1] * along + ridges[..., 1:] * back)
        meet = blunt | _cones_meet(np.stack([along, back, ridge], axis=2))
        for corners in diagonals:
            np.maximum.at(relief, corners, slope)
            np.maximum.at(chamfer, corners, slope * meet)
    return Reach(bevel, gap, relief, chamfer, creases)


def _diagonals(borders: Borders, seams: Ints) -> Ints:
    """Return the pairs of corners, shape (2, m), that share a vertex while their panels share no seam."""
    keys, panels = np.array([borders.mesh.panel_count, 1]), borders.panels[borders.corner_pairs]
    creased = np.isin(keys @ panels, keys @ borders.panels[seams])
    return borders.corner_pairs[:, ~creased & (panels[0] != panels[1])]


def _sector_distance(along: Floats, back: Floats, normals: Floats, reflex: Bools) -> Floats:
    """Return the least angle between two sectors at one vertex, shape (m,).

    Each runs counter-clockwise about its one of `normals` from `along` to `back`, all of shape (2, m, 3).
    `reflex`, (2, m), marks those of more than half a turn.
    """
    cosines = []
    for ray in (along[::-1], back[::-1]):
        past, short = dot(np.cross(along, ray), normals) > 0, dot(np.cross(ray, back), normals) > 0
        over = np.where(reflex, past | short, past & short)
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
