"""The pose in which a sheet's vertices are stored."""

import numpy as np

from ..base.affine import large_tetrahedron, spread_sample, transformed
from ..base.arrays import Floats
from ..base.rotations import kabsch_fit
from ..folding.mechanism import Mechanism
from ..folding.poses import fold

# A pose is deep enough at this share of its length, or at this share of the depth halfway through the fold.
_OF_LENGTH, _OF_HALFWAY = 0.03, 0.25


def base_pose(sheet: Mechanism, angle: float, points: Floats) -> Floats:
    """Return `points`, the pose at `angle`; or if they lie in a plane, a pose near them that does not.

    A transform of flat points tells nothing of what it does along their normal, where the sheet folds to.
    """
    sample = spread_sample(len(points))
    length, _, depth = large_tetrahedron(points[sample])[1]
    if depth >= _OF_LENGTH * length:
        return points
    far = max(sheet.fold_range, key=lambda end: abs(end - angle))
    if angle == sheet.rest_angle and depth > length * 1e-4:
        return points
    halfway = fold(sheet, (angle + far) / 2).points
    wanted = min(_OF_LENGTH * length, _OF_HALFWAY * _depth(halfway[sample]))
    if depth >= wanted:
        return points
    nearer = (fold(sheet, angle + share * (far - angle)).points for share in (1 / 32, 1 / 8))
    pose = next((pose for pose in nearer if _depth(pose[sample]) >= wanted), halfway)
    return np.asarray(transformed(kabsch_fit(pose[sample], points[sample]), pose))


def _depth(points: Floats) -> float:
    return float(large_tetrahedron(points)[1][2])
