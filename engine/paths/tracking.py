"""Follow one leg of a motion: from a pose, as far as it goes towards some fold angles.

The flat state is singular, so the leg is found from its middle. A soft sheet is folded halfway and made
stiffer, and that pose is tracked both ways. The poses are nearly rigid, and are made exact later.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from ..base.arrays import Bools, Floats
from ..base.progress import Work
from .linkage import Linkage, State

# How hard creases are pulled, against the stiffness of bars: at first, and in turn until it is rigid.
_SOFTENED = (0.15, 0.04, 0.012, 0.0035)
RIGID_PULL, STRETCHING_PULL = 1e-3, 0.05
# Goals stop short of 180°, where the sheet is singular again. Layers that stretch are kept further apart.
_AJAR, _WIDE_AJAR = 0.985 * np.pi, 0.95 * np.pi
# A crease is pulled this many times harder below a share of its goal, and when it is nearly shut.
_SENSE_STIFFNESS, _SENSE_MARGIN = 8.0, 0.15
_SHUT_STIFFNESS, _SHUT_MARGIN = 30.0, 0.25
# Radians between poses: the aim, and the most.
_STRIDE, _LEAP = 0.2, 0.42
_LEAST_ADVANCE, _MOST_POSES = 2e-3, 120


@dataclass(frozen=True, eq=False)
class Pull:
    """What one leg asks of each hinge. Every array has shape (H,).

    Attributes:
        start: The pose that it leaves.
        goals: The angles to reach.
        weights: How much each goal counts; 0 leaves a crease free.
        senses: The side of flat that each crease must keep to, or 0.
        stiff: The hinges that keep their angles.
        strength: `RIGID_PULL` or `STRETCHING_PULL`.
    """

    start: State
    goals: Floats
    weights: Floats
    senses: Floats
    stiff: Bools
    strength: float


def follow(linkage: Linkage, pull: Pull, middle: float) -> Work[list[State]]:
    """Return a chain of poses from `pull.start`, found at the share `middle` of the way. It may be empty."""
    tracker, state = _Tracker(linkage, pull), pull.start
    for strength in (*(soft for soft in _SOFTENED if soft > pull.strength), pull.strength):
        for _ in range(6 if state is pull.start else 2):
            before, state = state, tracker.relaxed(state, middle, strength, 3, 0.02)
            yield 0.1
            if linkage.turn(before, state) < 0.05:
                break
    if pull.strength == RIGID_PULL and not np.abs(state.angles[~pull.stiff]).max(initial=0) <= np.pi:
        return []
    back = yield from tracker.walk(state, middle, 0.0)
    if not tracker.from_start(back[-1]) <= _LEAP:
        return []
    onward = yield from tracker.walk(state, middle, 1.0)
    return without_detours(linkage, [pull.start, *back[:0:-1], *onward])


def without_detours(linkage: Linkage, poses: list[State]) -> list[State]:
    """Go from each pose straight to the last one within a stride of it, aligning each with the one before."""
    angles = np.array([pose.angles for pose in poses])
    chain, here = [poses[0]], 0
    while here < len(poses) - 1:
        near = np.flatnonzero(np.abs(angles - angles[here]).max(axis=1) < 1.3 * _STRIDE)
        for there in (*near[near > here + 1][::-1].tolist(), here + 1):
            pose = linkage.aligned(poses[there], chain[-1])
            if (turn := linkage.turn(chain[-1], pose)) < 1.3 * _STRIDE:
                break
        here = there
        if turn > _STRIDE / 10:
            chain.append(pose)
    return chain


class _Tracker:
    def __init__(self, linkage: Linkage, pull: Pull) -> None:
        self.linkage, self.pull = linkage, pull
        self.ajar = _AJAR if pull.strength == RIGID_PULL else _WIDE_AJAR
        self.travel = np.where(
            pull.stiff, 0.0, np.clip(pull.goals, -self.ajar, self.ajar) - pull.start.angles
        )
        self.loose = np.where(pull.stiff, 0.0, linkage.pull_weights)

    def relaxed(self, state: State, share: float, strength: float, steps: int, settled: float) -> State:
        springs = partial(self._springs, self.pull.start.angles + share * self.travel, strength)
        return self.linkage.relaxed(state, springs, steps, 1e-5 * strength**2, settled)

    def from_start(self, state: State) -> float:
        return self.linkage.turn(self.pull.start, self.linkage.aligned(state, self.pull.start))

    def _springs(self, goals: Floats, strength: float, angles: Floats) -> tuple[Floats, Floats]:
        pull = self.pull
        short = pull.senses * np.minimum(
            pull.senses * angles - _SENSE_MARGIN * np.maximum(pull.senses * goals, 0), 0
        )
        limits = np.minimum(
            np.pi - _SHUT_MARGIN * (np.pi - np.abs(goals)), np.maximum(np.abs(goals), self.ajar)
        )
        over = angles - np.clip(angles, -limits, limits)
        misses = pull.weights * (angles - goals + _SENSE_STIFFNESS * short) + _SHUT_STIFFNESS * over
        slopes = pull.weights * (1 + _SENSE_STIFFNESS * (short != 0)) + _SHUT_STIFFNESS * (over != 0)
        stiff, loose = self.linkage.stiff_weights, strength * self.loose
        return (
            np.where(pull.stiff, stiff * (angles - goals), loose * misses),
            np.where(pull.stiff, stiff, loose * slopes),
        )

    def walk(self, state: State, share: float, end: float) -> Work[list[State]]:
        """Return poses from `state` as the goals move from `share` of the way to `end`, which is 0 or 1."""
        linkage, pull, poses = self.linkage, self.pull, [state]
        advance, direction = _STRIDE / max(np.abs(self.travel).max(), 1.0), 1 if end else -1
        velocity, first, settled = np.zeros_like(state.points), share, True
        # Near flat, the angles of a shallow motion are in proportion.
        is_steered = not end and pull.strength == RIGID_PULL and linkage.is_shallow(pull.start, state)
        for _ in range(_MOST_POSES):
            if not end and self.from_start(state) < 1.5 * _STRIDE:
                break
            if settled and (share >= 1 if end else share < _LEAST_ADVANCE):
                break
            step = min(advance, 1 - share if end else share / 2) * settled
            there = share + direction * step
            strength = pull.strength * (min(1.0, 2 * there) if pull.strength == RIGID_PULL else 1.0)
            guess = State(state.points + step * velocity, state.angles)
            if is_steered:
                angles = pull.start.angles + (state.angles - pull.start.angles) * there / share
                guess = linkage.steered(State(guess.points, angles))
            pose = self.relaxed(guess, there, strength, 3 if step > _LEAST_ADVANCE else 1, 0.03)
            turn = linkage.turn(state, pose)
            yield (0.6 + 0.4 * (share - first) / (1 - first)) if end else 0.6 - 0.4 * share / first
            past_shut = np.abs(pose.angles[~pull.stiff]).max(initial=0) > np.pi
            if (turn > _LEAP or past_shut) and step > _LEAST_ADVANCE:
                advance = max(step / 3, _LEAST_ADVANCE)
                continue
            if (past_shut and pull.strength == RIGID_PULL) or not turn < np.inf:
                break
            # Where the best pose jumps, the goals wait while the sheet walks over to it.
            settled = step > _LEAST_ADVANCE or turn < _STRIDE / 2
            velocity = (pose.points - state.points) / step if step > _LEAST_ADVANCE else 0 * velocity
            advance = float(np.clip(advance * _STRIDE / (turn + 1e-9), advance / 2, min(2.5 * advance, 0.15)))
            advance = max(advance, _LEAST_ADVANCE)
            state, share = pose, there
            poses.append(pose)
        return poses
