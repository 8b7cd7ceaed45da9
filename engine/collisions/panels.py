"""A pose as arrays of rigid panels, and how those meet at creases and vertices.

Side k of a panel runs from corner k to the next. Sides and corners are numbered 4 * panel + k.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.arrays import Bools, Floats, Ints, dot, normalised
from ..folding.poses import Pose


@dataclass(frozen=True)
class Panels:
    """Convex panels in space, with `corners` of shape (n, 4, 3), counter-clockwise from the front.

    `joints` (n, 4) numbers the vertex at each corner; a triangle has its first corner again as its last.
    `cells` (n, 2) is each panel's row and column.
    """

    corners: Floats
    joints: Ints
    cells: Ints

    @classmethod
    def of(cls, pose: Pose) -> "Panels":
        topology = pose.sheet.topology
        joints = np.where(topology.faces < 0, topology.faces[:, :1], topology.faces)
        return cls(
            pose.points[joints], joints, np.column_stack(np.divmod(topology.panels, pose.sheet.shape[1]))
        )

    @cached_property
    def normals(self) -> Floats:
        first, second, third, fourth = self.corners.transpose(1, 0, 2)
        return normalised(np.cross(third - first, fourth - second))

    @cached_property
    def frames(self) -> Floats:
        """Each panel's axes as rows, shape (n, 3, 3): along its first side, inwards, and its normal."""
        along = normalised(self.corners[:, 1] - self.corners[:, 0])
        return np.stack([along, np.cross(self.normals, along), self.normals], axis=1)

    @cached_property
    def real(self) -> Bools:
        """Which sides and corners exist, shape (n, 4): all but a triangle's last."""
        return self.joints != np.roll(self.joints, -1, axis=1)

    @cached_property
    def sides(self) -> Floats:
        """Unit directions, shape (n, 4, 3). A triangle's missing side carries on the one before it."""
        sides = np.roll(self.corners, -1, axis=1) - self.corners
        return normalised(np.where(self.real[..., None], sides, np.roll(sides, 1, axis=1)))

    @cached_property
    def inward(self) -> Floats:
        """The unit vector from each side into its panel, shape (n, 4, 3)."""
        return np.cross(self.normals[:, None], self.sides)

    @cached_property
    def typical_length(self) -> float:
        """The median of the panels' longest sides. Thicker than this, a sheet no longer shows its folds."""
        sides = np.linalg.norm(self.corners - np.roll(self.corners, 1, axis=1), axis=2)
        return float(np.median(sides.max(axis=1)))

    @cached_property
    def meetings(self) -> Ints:
        """Every two corners that lie at one vertex, shape (2, m)."""
        corners = np.flatnonzero(self.real)
        corners = corners[np.argsort(self.joints.flat[corners], kind="stable")]
        vertices = self.joints.flat[corners]
        pairs = [
            np.stack([corners[:-apart], corners[apart:]])[:, vertices[:-apart] == vertices[apart:]]
            for apart in range(1, np.bincount(vertices).max() + 1)
        ]
        return np.concatenate(pairs, axis=1)

    @cached_property
    def creases(self) -> Ints:
        """The two sides that meet at each crease, shape (2, m), the earlier panel's first."""
        sides = np.flatnonzero(self.real)
        starts, ends = self.joints.flat[sides], np.roll(self.joints, -1, axis=1).flat[sides]
        keys = np.minimum(starts, ends).astype(np.int64) * (int(starts.max()) + 1) + np.maximum(starts, ends)
        order = np.argsort(keys, kind="stable")
        twice = np.flatnonzero(np.diff(keys[order]) == 0)
        return sides[np.stack([order[twice], order[twice + 1]])]

    def fold_angles(self, creases: Ints) -> Floats:
        """Return the angle of each of `creases`, shape (2, m), valleys positive."""
        here, there = self.normals[creases // 4]
        return np.arctan2(dot(there, self.inward.reshape(-1, 3)[creases[0]]), dot(there, here))


def eastward(pose: Pose) -> Floats:
    """Return the unit vector along its row in each real panel, shape (n, 3)."""
    along = np.diff(pose.vertices, axis=1)
    return normalised((along[:-1] + along[1:]).reshape(-1, 3)[pose.sheet.topology.panels])
