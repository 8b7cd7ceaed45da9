"""Make the nearly rigid poses of a planned motion exactly so, or choose those that snapping should mend."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..base.arrays import Bools
from ..base.progress import Work
from .linkage import CLOSE, Linkage, State
from .snapping import Held
from .stages import STILL, Leg

# Radians. A pose that projection turns by more is on another branch, as is one this far from the last.
_DRIFT, _GAP = 0.45, 1.2
# Radians. A crease that turns less on an exact path is locked, and is held so that the path is regular.
_LOCKED = 1e-3
_PROMISING = 1e-5  # of the sheet's size
_SNAPPED_AT = (0.25, 0.45, 0.62, 0.8, 1.0)


def exact_legs(linkage: Linkage, legs: list[Leg]) -> Work[tuple[list[Leg], bool]]:
    """Return as much of `legs` as projects onto rigid poses, and whether that is all of them."""
    exact: list[Leg] = []
    for leg in legs:
        leg = replace(leg, poses=[exact[-1].poses[-1] if exact else leg.poses[0], *leg.poses[1:]])
        best, is_whole = yield from _projected(linkage, leg, np.zeros_like(leg.stiff))
        still = ~leg.stiff & (best.travel < _LOCKED if is_whole else _still(linkage, leg))
        if still.any():
            held = yield from _projected(linkage, best if is_whole else leg, still)
            best, is_whole = max(held, (best, is_whole), key=lambda found: (found[1], len(found[0].poses)))
        if len(best.poses) > 1:
            exact.append(best)
        if not is_whole:
            return exact, False
    return exact, True


def is_promising(linkage: Linkage, legs: list[Leg]) -> bool:
    """Say whether a pose from the `legs` of a drawing near this one comes near to rigid in this one."""
    leg = legs[0]
    rough = leg.poses[(len(leg.poses) + 1) // 3]
    stiffs = [leg.stiff, *([leg.stiff | still] if (still := _still(linkage, leg)).any() else [])]
    return any(
        linkage.projected(rough, stiff, leg.poses[0].angles, steps=8)[1] <= _PROMISING for stiff in stiffs
    )


def _still(linkage: Linkage, leg: Leg) -> Bools:
    return (leg.travel < STILL) & linkage.creases.is_crease


def _projected(linkage: Linkage, leg: Leg, still: Bools) -> Work[tuple[Leg, bool]]:
    """Return `leg` as far as it projects with the `still` hinges held too, and whether that is all."""
    stiff, pinned, start = leg.stiff | still, leg.pinned | still, leg.poses[0]
    ends = np.where(stiff, start.angles, leg.ends)
    poses = [start]
    for rough in leg.poses[1:]:
        held = pinned if rough is leg.poses[-1] else stiff
        pose, error = linkage.projected(rough, held, ends, steps=24)
        yield len(poses) / len(leg.poses)
        near = linkage.turn(rough, pose) < _DRIFT and linkage.turn(poses[-1], pose) < _GAP
        if not (error <= CLOSE and near and np.abs(pose.angles[~held]).max(initial=0) <= np.pi + 1e-9):
            # The first pose may be too near the singular start to project. The series shows if that matters.
            if rough is leg.poses[1] and len(leg.poses) > 2:
                continue
            return Leg(poses, stiff, stiff, ends), False
        poses.append(State(pose.points, np.where(held, ends, pose.angles)))
    return Leg(poses, stiff, pinned, ends), True


def poses_to_snap(linkage: Linkage, legs: list[Leg], *, hold_still: bool) -> list[Held]:
    """Return five poses along a single leg, or three along each of several, up to their very ends."""
    chosen = []
    for leg in legs:
        still = _still(linkage, leg) & hold_still
        stiff, last = leg.stiff | still, len(leg.poses) - 1
        ends = np.where(stiff, leg.poses[0].angles, leg.ends)
        for number in sorted({max(round(share * last), 1) for share in _SNAPPED_AT[:: 1 + (len(legs) > 1)]}):
            chosen.append(Held(leg.poses[number], leg.pinned | still if number == last else stiff, ends))
    return chosen
