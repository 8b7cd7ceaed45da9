"""Fold a sheet: exactly, in closed form, and from the angle alone."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.arrays import Floats, frozen
from ..base.checks import shown, whole
from ..base.errors import QuadfoldError
from ..kinematics.network import around_vertices
from .mechanism import Mechanism, Sheet
from .vertex_positions import PeriodicPositions, UnitPose

MAX_FRAMES = 10_000
_MOST_FOLDED = 25_000_000  # panels in one call, which takes about a gigabyte
# A sweep is even in the driver's angle unless some crease would turn this many times as fast.
_STEADY = 12.0


@dataclass(frozen=True, eq=False, repr=False)
class Pose:
    """A `sheet` folded to `angle`. `vertices` are those of its whole grid, (R + 1, C + 1, 3), if it has one.

    Fold angles are in radians, valleys positive, and zero on the border.
    """

    sheet: Mechanism
    angle: float
    vertices: Floats

    def __repr__(self) -> str:
        return f"<Pose at {math.degrees(self.angle):.1f}° of {self.sheet!r}>"

    @cached_property
    def _edge_angles(self) -> tuple[Floats, Floats]:
        grid = self.sheet.require_grid("Listing fold angles by row and column")
        along, down = grid.alignment.positions.edge_angles(grid.motion.state(self.angle))
        return frozen(along), frozen(down)

    @property
    def row_angles(self) -> Floats:
        """The fold angles of the edges along the rows, shape (R + 1, C)."""
        return self._edge_angles[0]

    @property
    def column_angles(self) -> Floats:
        """The fold angles of the edges down the columns, shape (R, C + 1)."""
        return self._edge_angles[1]

    @property
    def fold_angles(self) -> Floats:
        """The east, north, west and south fold at each inner vertex, shape (R - 1, C - 1, 4)."""
        return around_vertices(*self._edge_angles)

    @cached_property
    def points(self) -> Floats:
        """The vertices of `sheet.mesh`, shape (V, 3)."""
        return frozen(self.sheet.points_of(self.vertices))

    @cached_property
    def edge_angles(self) -> Floats:
        """The fold angles of the edges of `sheet.mesh`, shape (E,)."""
        return frozen(self.sheet.edge_angles(np.array([self.angle]))[0])


def fold(sheet: Mechanism, angle: float | None = None) -> Pose:
    """Return the pose of `sheet` at `angle`, in radians within `sheet.fold_range`.

    With no angle, return its rest pose.
    """
    angle = sheet.checked(sheet.rest_angle if angle is None else angle)
    return Pose(sheet, angle, frozen(sheet.vertices_at(angle)))


def fold_many(sheet: Mechanism, angles: Iterable[float]) -> Floats:
    """Return the `points` of the pose at each of `angles`, shape (n, V, 3), in one pass."""
    if not isinstance(angles, Iterable):
        raise QuadfoldError(f"The angles are {shown(angles)}. Give a list of them, or use fold for one.")
    checked = [sheet.checked(angle) for angle in itertools.islice(angles, MAX_FRAMES + 1)]
    whole(len(checked), "The number of angles", 1, MAX_FRAMES)
    if len(checked) * sheet.panel_count > _MOST_FOLDED:
        raise QuadfoldError(
            f"{len(checked):,} poses of {sheet.panel_count:,} panels is past the limit of {_MOST_FOLDED:,} "
            "panels in all. Fold fewer angles at a time."
        )
    return sheet.sample(np.array(checked))[0]


def unit_pose(sheet: Sheet, angle: Floats | float) -> UnitPose:
    """Return one period of a periodic sheet at `angle`, which may be an array within the range."""
    alignment = sheet.alignment
    if not isinstance(alignment.positions, PeriodicPositions):
        raise QuadfoldError("This sheet does not repeat, so it has no unit.")
    state = sheet.motion.state(angle)
    return alignment.positions.unit(state, alignment.frames(state, angle))


def sweep(sheet: Mechanism, frames: int, span: tuple[float, float] | None = None) -> Floats:
    """Return `frames` angles from one end of `span`, or of the fold range, to the other.

    They are evenly spaced, but closer where a crease would otherwise leap between frames.
    """
    frames = whole(frames, "The number of frames", 2, MAX_FRAMES)
    low, high = span or sheet.fold_range
    fine = np.linspace(low, high, 121)
    limit = _STEADY * np.pi / 120
    turns = _largest_turns(sheet, fine)
    if turns.max() <= limit:
        return np.linspace(low, high, frames)
    for _ in range(20):
        fast = np.flatnonzero(turns > limit / 8)
        if len(fast) == 0:
            break
        fine = np.sort(np.concatenate([fine, (fine[fast] + fine[fast + 1]) / 2]))
        turns = _largest_turns(sheet, fine)
    travel = np.concatenate([[0.0], np.cumsum(turns)])
    return np.asarray(np.interp(np.linspace(0, travel[-1], frames), travel, fine))


def _largest_turns(sheet: Mechanism, angles: Floats) -> Floats:
    """Return the most that any crease turns between each angle and the next."""
    step = max(2_000_000 // sheet.crease_angles(angles[:1]).size, 1)
    chunks = (angles[start : start + step + 1] for start in range(0, len(angles) - 1, step))
    return np.concatenate(
        [np.abs(np.diff(sheet.crease_angles(chunk), axis=0)).max(axis=1) for chunk in chunks]
    )


def rest_size(sheet: Mechanism) -> float:
    """Return the longest side of the rest pose's bounding box."""
    pose = fold(sheet)
    points = pose.vertices if sheet.grid is sheet else pose.points
    return float(max(np.ptp(points[..., axis]) for axis in range(3)))
