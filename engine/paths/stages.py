"""Plan a motion as legs: one for each numbered step, and another whenever shut creases free others."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import Bools, Floats
from ..base.progress import Work, within
from .linkage import CLOSE, Linkage, State
from .tracking import RIGID_PULL, STRETCHING_PULL, Pull, follow

_DIAGONAL_WEIGHT, _FREE_WEIGHT = 0.3, 0.02
_MOST_STAGES = 12
# Radians. A crease this near to its goal is finished exactly, and one further off than twice it is waiting.
NEARLY = 0.16
# Radians. A hinge that turns less than this in a leg is taken to be locked.
STILL = 0.05
# Of the sheet's size: a pose that is off by less may be so only because the drawing was rounded.
_ROUNDED = 2e-3


@dataclass(frozen=True, eq=False)
class Leg:
    """A chain of `poses` in which the `stiff` hinges keep their angles.

    In the last pose the `pinned` hinges, which include those, are exactly at `ends`. All are of shape (H,).
    """

    poses: list[State]
    stiff: Bools
    pinned: Bools
    ends: Floats

    @property
    def travel(self) -> Floats:
        """The furthest that each hinge gets from where it starts."""
        return np.asarray(np.abs([pose.angles - self.poses[0].angles for pose in self.poses]).max(axis=0))


def plan(
    linkage: Linkage, goals: Floats, rigidity: str, middle: float, *, keep_senses: bool
) -> Work[list[Leg]]:
    """Return legs from the drawn pose to `goals`, (H,), where NaN is free. See `follow` for `middle`."""
    creases, start, legs = linkage.creases, linkage.drawn, list[Leg]()
    aimed = creases.is_crease & ~np.isnan(goals)
    steps = np.unique(creases.steps[aimed]).tolist()
    diagonals = ~creases.is_crease
    for number, step in enumerate(steps):
        now = aimed & (creases.steps == step)
        others = creases.is_crease & ~now & (aimed | (creases.steps > step))
        weights = np.select([diagonals, aimed], [_DIAGONAL_WEIGHT, 1.0], _FREE_WEIGHT)
        pull = Pull(
            start,
            np.where(now, goals, np.where(diagonals, 0.0, start.angles)),
            weights,
            np.where(now & keep_senses & (creases.senses * start.angles >= 0), creases.senses, 0.0),
            others | (diagonals & (rigidity == "rigid")),
            STRETCHING_PULL if rigidity == "stretching" else RIGID_PULL,
        )
        span = number / len(steps), (number + 1) / len(steps)
        found = yield from within(_stages(linkage, pull, now, middle), *span)
        if others.any() and _missed(linkage, pull, now, found) > 0.15:
            # The step cannot fold alone, so the other creases give way.
            giving = replace(pull, stiff=pull.stiff & ~others, weights=np.where(others, 0.1, 1.0) * weights)
            again = yield from within(_stages(linkage, giving, now, middle), span[1], span[1])
            found = min(found, again, key=lambda some: round(_missed(linkage, pull, now, some), 1))
        legs += found
        start = legs[-1].poses[-1] if legs else start
    return legs


def _missed(linkage: Linkage, pull: Pull, now: Bools, legs: list[Leg]) -> float:
    """Return the share of the way to its goals, by length, that is left after `legs`."""
    lengths = linkage.creases.hinge_lengths * now
    end = legs[-1].poses[-1] if legs else pull.start
    left, whole = (lengths @ np.abs(pull.goals - pose.angles) for pose in (end, pull.start))
    return float(left / whole) if whole else 0.0


def _stages(linkage: Linkage, whole: Pull, now: Bools, middle: float) -> Work[list[Leg]]:
    legs, pull, missed = list[Leg](), whole, 1.0
    for stage in range(_MOST_STAGES):
        if not (
            np.abs(pull.goals - pull.start.angles)[now & ~pull.stiff] > (2 * NEARLY if legs else 1e-3)
        ).any():
            break
        poses = yield from within(follow(linkage, pull, middle), 1 - 0.2**stage, 1 - 0.2 ** (stage + 1))
        if len(poses) < 2:
            break
        leg = Leg(poses, pull.stiff, pull.stiff, pull.start.angles)
        leg = _first_stage(linkage, leg, pull, now) or _finished(linkage, leg, pull, now)
        before, missed = missed, _missed(linkage, whole, now, [leg])
        if legs and (before - missed < 0.005 or leg.travel.max() < 2 * NEARLY):
            break
        legs.append(leg)
        shut = leg.pinned & ~leg.stiff & (np.abs(leg.ends) == np.pi)
        if not shut.any():
            break
        pull = replace(pull, start=leg.poses[-1], stiff=pull.stiff | shut)
    return legs


def _first_stage(linkage: Linkage, leg: Leg, pull: Pull, now: Bools) -> Leg | None:
    """Return the leg up to where creases shut while others still wait, exactly there; None if none do.

    The path has a corner there, which a sheet that is not quite rigid cuts without stopping.
    """
    moving = now & ~leg.stiff
    angles = np.array([pose.angles for pose in leg.poses])
    closing = moving & (np.abs(pull.goals) == np.pi) & (np.abs(angles[0]) < np.pi - 3 * NEARLY)
    reached = np.flatnonzero((closing & (np.abs(angles) > np.pi - 3 * NEARLY)).any(axis=1))
    if pull.strength != RIGID_PULL or not len(reached):
        return None
    last = reached[0] - 1
    waiting = moving & (np.abs(angles[: last + 1] - angles[0]).max(axis=0) < STILL)
    if not (waiting & (np.abs(pull.goals - angles[0]) > 2 * NEARLY)).any():
        return None
    while last + 1 < len(angles) and np.abs(angles[last + 1] - angles[0])[waiting].max() < STILL:
        if np.abs(angles[last, closing]).max() > np.pi - NEARLY:
            break
        last += 1
    gaps = np.where(closing, np.pi - np.abs(angles[last]), np.inf)
    early = replace(leg, poses=leg.poses[: last + 1], pinned=leg.stiff | waiting)
    # Creases that shut together may do so at different rates.
    for ratio in (4.0, 1.05):
        if found := _pinned(
            linkage, early, gaps <= min(ratio * gaps.min(), 6 * NEARLY), pull.goals, _ROUNDED
        ):
            return found
    return None


def _finished(linkage: Linkage, leg: Leg, pull: Pull, now: Bools) -> Leg:
    """Add a pose with the creases that have nearly reached their goals exactly there, if there is one."""
    misses = np.where(now & ~leg.stiff, np.abs(pull.goals - leg.poses[-1].angles), np.nan)
    near = misses < NEARLY
    if pull.strength != RIGID_PULL:
        return leg
    shut = near & (np.abs(pull.goals) == np.pi)
    # A later step builds on this one, so its end is worth snapping to.
    followed = (linkage.creases.steps[linkage.creases.is_crease] > linkage.creases.steps[now].max()).any()
    return (
        _pinned(linkage, leg, near, pull.goals, CLOSE)
        or _pinned(linkage, leg, shut, pull.goals, _ROUNDED if followed else CLOSE)
        or leg
    )


def _pinned(linkage: Linkage, leg: Leg, chosen: Bools, goals: Floats, allowed: float) -> Leg | None:
    """Return the leg with a last pose in which the `chosen` creases are at `goals`, to within `allowed`."""
    if not chosen.any():
        return None
    last, pinned, ends = leg.poses[-1], leg.pinned | chosen, np.where(chosen, goals, leg.ends)
    guess = last
    if linkage.is_shallow(leg.poses[0], last):
        guess = linkage.steered(State(last.points, np.where(pinned, ends, last.angles)))
    pose, error = linkage.projected(guess, pinned, ends)
    turn = linkage.turn(last, pose)
    if not (
        error <= allowed and turn < 7 * NEARLY and np.abs(pose.angles[~pinned]).max(initial=0) <= np.pi + 1e-9
    ):
        return None
    kept = leg.poses[:-1] if turn < STILL / 2 and len(leg.poses) > 2 else leg.poses
    return Leg([*kept, State(pose.points, np.where(pinned, ends, pose.angles))], leg.stiff, pinned, ends)
