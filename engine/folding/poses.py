"""Fold a sheet: exactly, in closed form, and from the angle alone."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from ..base.arrays import Floats, frozen
from ..base.checks import whole
from ..base.errors import QuadfoldError
from ..kinematics.network import around_vertices
from ..sheet.grid import Sheet
from .alignment import Stance
from .vertex_positions import PeriodicRig, UnitPose

MAX_FRAMES = 10_000
# A sweep is even in the driver's angle unless some crease would turn this many times as fast.
_STEADY = 12.0

_stances: WeakKeyDictionary[Sheet, Stance] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False, repr=False)
class Pose:
    """A `sheet` folded to `angle`. `vertices` has shape (R + 1, C + 1, 3).

    Fold angles are in radians, valleys positive, and zero on the border.
    """

    sheet: Sheet
    angle: float
    vertices: Floats

    def __repr__(self) -> str:
        return f"<Pose at {math.degrees(self.angle):.1f}° of {self.sheet!r}>"

    @cached_property
    def _edge_angles(self) -> tuple[Floats, Floats]:
        along, down = _stance(self.sheet).rig.edge_angles(self.sheet.motion.state(self.angle))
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
        """The vertices of `sheet.topology`, shape (V, 3)."""
        return frozen(self.vertices.reshape(-1, 3)[self.sheet.topology.vertices])

    @cached_property
    def edge_angles(self) -> Floats:
        """The fold angles of the edges of `sheet.topology`, shape (E,)."""
        angles = np.concatenate([self.row_angles.ravel(), self.column_angles.ravel()])
        return frozen(angles[self.sheet.topology.creases])


def fold(sheet: Sheet, angle: float | None = None) -> Pose:
    """Return the pose of `sheet` at `angle`, in radians within `sheet.fold_range`.

    With no angle, return its rest pose.
    """
    angle = sheet.motion.checked(sheet.rest_angle if angle is None else angle)
    stance = _stance(sheet)
    state = sheet.motion.state(angle)
    vertices = stance.rig.vertices(state, stance.frames(state, angle), sheet.held, stance.centre)
    return Pose(sheet, angle, frozen(vertices))


def unit_pose(sheet: Sheet, angle: Floats | float) -> UnitPose:
    """Return one period of a periodic sheet at `angle`, which may be an array within the range."""
    stance = _stance(sheet)
    if not isinstance(stance.rig, PeriodicRig):
        raise QuadfoldError("This sheet does not repeat, so it has no unit.")
    state = sheet.motion.state(angle)
    return stance.rig.unit(state, stance.frames(state, angle))


def held_centre(sheet: Sheet) -> Floats:
    """Return the point where the mean of the vertices `sheet.held` stays."""
    return _stance(sheet).centre


def sweep(sheet: Sheet, frames: int, span: tuple[float, float] | None = None) -> Floats:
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


def _largest_turns(sheet: Sheet, angles: Floats) -> Floats:
    """Return the most that any crease turns between each angle and the next."""
    step = max(2_000_000 // sheet.motion.network.count, 1)
    chunks = (angles[start : start + step + 1] for start in range(0, len(angles) - 1, step))
    return np.concatenate(
        [np.abs(np.diff(sheet.motion.state(chunk), axis=0)).max(axis=1) for chunk in chunks]
    )


def _stance(sheet: Sheet) -> Stance:
    if sheet not in _stances:
        _stances[sheet] = Stance(sheet)
    return _stances[sheet]
