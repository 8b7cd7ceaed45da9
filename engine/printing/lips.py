"""Cuts whose two lips have vertices of their own, so that the mesh does not pair their sides."""

import numpy as np

from ..base.arrays import Bools, Floats, Ints, dot
from ..collisions.panels import Panels
from ..folding.mechanism import Mechanism
from ..folding.poses import fold

SHUT = 1e-5  # of a panel's length


def lips(sheet: Mechanism) -> Ints:
    """Return the border sides, (2, m), that lie on one another in the flat sheet, or else at rest."""
    if sheet.grid is not None:
        return np.zeros((2, 0), dtype=np.int64)
    from scipy.spatial import KDTree

    panels = Panels.of(fold(sheet, sheet.flat_angle))
    borders = panels.borders
    sides = np.flatnonzero(borders.real & (borders.mates < 0))
    middles = (panels.corners[sides] + panels.corners[borders.after[sides]]) / 2
    pairs = sides[KDTree(middles).query_pairs(SHUT * panels.typical_length, output_type="ndarray").T]
    return pairs[:, shut(panels, pairs)]


def shut(panels: Panels, pairs: Ints) -> Bools:
    """Say which `pairs` of sides, (2, m), run back along one another in this pose."""
    misses = panels.corners[pairs] - panels.corners[panels.borders.after[pairs[::-1]]]
    return np.asarray((np.linalg.norm(misses, axis=2) < SHUT * panels.typical_length).all(axis=0))


def lip_angles(panels: Panels, pairs: Ints) -> Floats:
    """Return how far `pairs` of sides, (2, m), have turned about their own direction, valleys positive.

    For a hinge that is its fold angle. Lips that swing past each other, as scissors do, have not turned.
    """
    (along, back), (inward, across) = panels.sides[pairs], panels.inward[pairs]
    here, there = panels.normals[panels.borders.panels[pairs]]
    trace = dot(here, there) - dot(along, back) - dot(inward, across)
    return 2 * np.arctan2(dot(there, inward) + dot(here, across), np.maximum(1 + trace, 0))
