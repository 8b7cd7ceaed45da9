"""A pose as arrays of rigid panels. Corners and sides are numbered as in `Borders`."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.arrays import Floats, Ints, dot, normalised
from ..folding.poses import Pose, fold
from .borders import Borders, untrimmed


@dataclass(frozen=True)
class Panels:
    """The panels of a `pose`, with its vertices at `points`, (V, 3), which may have been moved rigidly."""

    pose: Pose
    borders: Borders
    points: Floats

    @classmethod
    def of(cls, pose: Pose) -> Panels:
        return cls(pose, Borders.of(pose.sheet), pose.points)

    @property
    def source(self) -> Panels:
        """The same pose of the sheet before any trimming."""
        return self._source if self.borders.source else self

    @cached_property
    def _source(self) -> Panels:
        return Panels.of(fold(untrimmed(self.pose.sheet)[0], self.pose.angle))

    @cached_property
    def corners(self) -> Floats:
        """Shape (C, 3)."""
        return self.points[self.borders.vertices]

    @cached_property
    def quads(self) -> Floats:
        """The corners of the panels' convex quads, shape (Q, 4, 3)."""
        return self.corners.reshape(-1, 4, 3) if self.borders.plain else self.points[self.borders.quads[0]]

    @cached_property
    def normals(self) -> Floats:
        """Shape (P, 3)."""
        first, second, third, fourth = self.quads.transpose(1, 0, 2)
        areas = np.cross(third - first, fourth - second)
        if not self.borders.plain:
            areas = np.add.reduceat(areas, np.flatnonzero(np.diff(self.borders.quads[1], prepend=-1)))
        return normalised(areas)

    @property
    def origins(self) -> Floats:
        """Each panel's first corner, shape (P, 3)."""
        return self.corners[self.borders.starts[:-1]]

    @cached_property
    def frames(self) -> Floats:
        """Each panel's axes as rows, shape (P, 3, 3): along its first side, inwards, and its normal."""
        along = normalised(self.corners[self.borders.starts[:-1] + 1] - self.origins)
        return np.stack([along, np.cross(self.normals, along), self.normals], axis=1)

    @cached_property
    def sides(self) -> Floats:
        """Unit directions, shape (C, 3). A triangle's missing side carries on the one before it."""
        sides = self.corners.take(self.borders.after, axis=0) - self.corners
        missing = np.flatnonzero(~self.borders.real)
        sides[missing] = sides[missing - 1]
        return normalised(sides)

    @cached_property
    def inward(self) -> Floats:
        """The unit vector from each side into its panel, shape (C, 3)."""
        return np.cross(self.normals.take(self.borders.panels, axis=0), self.sides)

    @cached_property
    def typical_length(self) -> float:
        """The median of the whole panels' longest sides. Thicker than this, a sheet hides its folds."""
        whole = self.source
        sides = np.linalg.norm(whole.corners - whole.corners[whole.borders.after], axis=1)
        return float(np.median(np.maximum.reduceat(sides, whole.borders.starts[:-1])))

    def fold_angles(self, creases: Ints) -> Floats:
        """Return the angle of each of `creases`, shape (2, m), valleys positive."""
        here, there = self.normals[self.borders.panels[creases]]
        return np.arctan2(dot(there, self.inward[creases[0]]), dot(there, here))

    def extents(self, sides: Ints, directions: Floats) -> tuple[Floats, Floats]:
        """Return the least and the most that the panel of each of `sides`, (n,), reaches from its start.

        Each is measured along its one of `directions`, (n, 3).
        """
        panels = self.borders.panels[sides]
        if self.borders.plain:
            reached = dot(self.quads[panels] - self.corners[sides, None], directions[:, None]).T.copy()
            return reached.min(axis=0), reached.max(axis=0)
        corners, rows = ranges(self.borders.starts[panels], self.borders.starts[panels + 1])
        reached = dot(self.corners[corners] - self.corners[sides[rows]], directions[rows])
        firsts = np.flatnonzero(np.diff(rows, prepend=-1))
        return np.minimum.reduceat(reached, firsts), np.maximum.reduceat(reached, firsts)


def ranges(starts: Ints, stops: Ints) -> tuple[Ints, Ints]:
    """Return all the numbers from each start up to its stop in one array, and the range that each is of."""
    counts = stops - starts
    rows = np.repeat(np.arange(len(counts)), counts)
    return np.arange(len(rows)) + (stops - counts.cumsum())[rows], rows


def eastward(pose: Pose) -> Floats:
    """Return a unit vector in each panel, (P, 3): along its row, or else to the right in the UV layout."""
    mesh = pose.sheet.mesh
    if pose.sheet.grid is not None and mesh.cells is not None:
        along = np.diff(pose.vertices, axis=1)
        return normalised((along[:-1] + along[1:])[tuple(mesh.cells.T)])
    quads, panels = Borders.of(pose.sheet).quads
    # The derivative of position by u, from each quad's diagonals, weighted by the quad's area.
    diagonals = pose.points[quads[:, 2:]] - pose.points[quads[:, :2]]
    heights = pose.sheet.uvs[quads, 1]
    rises = heights[:, 2:] - heights[:, :2]
    east = diagonals[:, 0] * rises[:, 1:] - diagonals[:, 1] * rises[:, :1]
    return normalised(np.add.reduceat(east, np.flatnonzero(np.diff(panels, prepend=-1))))
