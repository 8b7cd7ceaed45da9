"""Turn relaxed vertices into a design, and check that it is a mechanism worth building."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Floats, diagonal
from ..base.errors import QuadfoldError
from ..base.progress import Work
from ..base.tolerances import FLAT
from ..collisions.motion import Motion as BoundedMotion
from ..collisions.panels import Panels
from ..collisions.ranges import WINDOWS, collides, sample_angles
from ..design.design import Design
from ..folding.mechanism import Sheet
from ..folding.poses import sweep
from ..importing.snapping import strain
from ..kinematics.motion import LockedError, Motion
from .rules import Rule

# A motion is of use if some crease turns this far with no collision.
LEAST_TRAVEL = np.radians(30)
# As shares of the sheet's size: how far the design may stand from its vertices, and how far it may stretch.
_SAME, _RIGID = 1e-3, 4e-14
_LONGEST_LEAP = np.radians(40)


class UnfitError(QuadfoldError):
    """A candidate fails a check. The message ends the sentence "The sheets that come near ..."."""


def grid_of(design: Design) -> Sheet:
    return design.sheet.require_grid("Fitting")


def exact_design(rule: Rule, vertices: Floats, shared: Floats) -> Design:
    """Return the design in the pose `vertices`, if that is one of an exact and steady motion."""
    try:
        design = rule.design(vertices, shared)
        if np.abs(design.pose().vertices - vertices).max() > _SAME * diagonal(vertices):
            raise LockedError("The design does not stand where its vertices do.")
    except (QuadfoldError, np.linalg.LinAlgError) as error:
        raise UnfitError("lock, or have crossed panels") from error
    # Far from the origin, coordinates have fewer digits to spare than the sheet itself.
    sheet = grid_of(design).replace(placement=np.eye(4))
    leaps = np.abs(np.diff(sheet.motion.state(sweep(sheet, 100)), axis=0))
    if not strain(sheet) <= _RIGID or leaps.max() > _LONGEST_LEAP:
        raise UnfitError("do not fold smoothly")
    return design


def free_motion(design: Design) -> Work[tuple[float, float]]:
    """Return the fold angles between which `design` moves from its pose with no collision."""
    pose = design.pose()
    if collides(pose):
        raise UnfitError("pass through themselves")
    # This is `free_range`, one window at a time, so that the caller is not kept waiting.
    stops, ends = sample_angles(pose.sheet, pose.sheet.fold_range, WINDOWS + 1), [pose.angle, pose.angle]
    bound, done = BoundedMotion(Panels.of(pose), 0.0, 0.0, None), 0
    for side, ahead in enumerate((stops[stops < pose.angle][::-1], stops[stops > pose.angle])):
        for stop in ahead:
            ends[side], done = bound.free_until(ends[side], np.array([stop])), done + 1
            yield done / len(stops)
            if ends[side] != stop:
                break
    if travel(grid_of(design), (ends[0], ends[1])).max() < LEAST_TRAVEL:
        raise UnfitError("collide as soon as they move")
    return ends[0], ends[1]


def travel(sheet: Sheet, span: tuple[float, float]) -> Floats:
    """Return how far each crease turns within `span`."""
    turns = np.ptp(sheet.motion.state(np.linspace(*span, 9)), axis=0)
    return np.asarray(turns[np.unique(sheet.motion.network.creases)])


def packed_angles(motion: Motion) -> list[float]:
    """Return the ends of the range at which all panels lie in one plane, on top of each other."""
    states = np.abs(motion.state(np.array(motion.range)))
    packed = (np.abs(np.sin(states)).max(axis=1) < FLAT) & (states.max(axis=1) > 3)
    return [end for end, flag in zip(motion.range, packed, strict=True) if flag]
