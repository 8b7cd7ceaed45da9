"""Choose the crease whose angle is the fold slider. It decides how much of the motion the range covers."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..base.arrays import Floats
from ..base.tolerances import FLAT
from ..kinematics.angle_plan import Along
from ..kinematics.motion import LockedError, Motion, best_driver, motion_through
from ..kinematics.network import Network

_SAME = 1e-9
_NEAR = 1e-3
_LEAST_SPAN = 0.01  # of the range: a shorter animation is not taken for the whole motion


def motions_through(network: Network, seed: Floats, track: Floats) -> Iterator[Motion]:
    """Yield the motion through `seed` under each likely driver, the best first.

    `track`, shape (frames, E), has the states of an animation, if the pattern came with one.
    """
    in_rows = np.zeros(network.count, dtype=bool)
    in_rows[network.creases[:, ::2]] = True
    drivers = {best_driver(network, np.where(family, seed, 0.0)) for family in (in_rows, ~in_rows)}
    for motion in _motions(network, seed, _steadiest(track)):
        yield _as_animated(motion, track)
    found = [_widened(motion) for motion in _motions(network, seed, sorted(drivers))]
    leaping = [_leaping(motion) for motion in found]
    if all(leaping):
        for driver, state in ChainMap(*leaping).items():
            found += map(_widened, _motions(network, state, [driver]))
    for motion in sorted((_one_way(motion, seed[motion.driver]) for motion in found), key=_merit):
        for driven in dict.fromkeys((_by_valley(motion), motion)):
            yield _as_animated(driven, track)


def _widened(motion: Motion) -> Motion:
    """Plan the motion again from other states, as each plan avoids only the rounding near its own."""
    if not any(isinstance(step, Along) and (step.clearance or 0) > 0 for step in motion.steps):
        return motion
    low, high = motion.range
    again = _replanned(motion)
    # A plan that gains much at one end may lose a little at the other, but it reaches new states.
    if _span(longest := max([motion, *again], key=_span)) > _span(motion):
        again += _replanned(longest)
    wider = [other for other in again if other.range[0] <= low + _SAME and other.range[1] >= high - _SAME]
    return max([motion, *wider], key=_span)


def _replanned(motion: Motion) -> list[Motion]:
    low, high = motion.range
    states = motion.state(low + (high - low) * np.array([0.47, 0.8, 0.2]))
    return [other for state in states for other in _motions(motion.network, state, [motion.driver])]


def _span(motion: Motion) -> float:
    return round(motion.range[1] - motion.range[0], 6)


def _leaping(motion: Motion) -> dict[int, Floats]:
    """Return the fastest crease, and a state close by, at each end where the driver stalls.

    That crease may carry the motion further.
    """
    low, high = motion.range
    step = 1e-6 * (high - low)
    turns = np.abs(motion.state(np.array([low + step, high - step])) - motion.state(np.array([low, high])))
    states = motion.state(low + (high - low) * np.array([0.005, 0.995]))
    return {
        int(end.argmax()): state for end, state in zip(turns, states, strict=True) if end.max() > 30 * step
    }


def _motions(network: Network, seed: Floats, drivers: list[int]) -> list[Motion]:
    found = []
    for driver in drivers:
        with suppress(LockedError):
            found.append(motion_through(network, seed, driver))
    return found


def _steadiest(track: Floats) -> list[int]:
    """Return the crease that turns most evenly through the frames, upwards if one does."""
    if len(track) < 3:
        return []
    steps = np.diff(track, axis=0)
    turned = steps.sum(axis=0)
    evenness = (steps * np.sign(turned)).min(axis=0) / np.maximum(np.abs(steps).max(axis=0), 1e-3)
    best = np.lexsort((turned > 0, np.round(evenness, 6)))[-1]
    return [int(best)] if evenness[best] > 0 else []


def _as_animated(motion: Motion, track: Floats) -> Motion:
    """End the motion where a one-way animation ends, if it is exact or its driver is flat there."""
    steps = np.diff(track[:, motion.driver])
    if not len(steps) or not ((steps > 0).all() or (steps < 0).all()):
        return motion
    low, high = motion.range
    first, last = track[[0, -1] if steps[0] > 0 else [-1, 0]]

    def end(state: Floats, own: float) -> float:
        angle = float(np.clip(state[motion.driver], low, high))
        shown = abs(angle) < FLAT or motion.distance(state) < 1e-6
        return angle if shown and abs(angle - own) > _SAME else own

    span = end(first, low), end(last, high)
    return _within(motion, span) if span[1] - span[0] > _LEAST_SPAN * (high - low) else motion


def _one_way(motion: Motion, start: float) -> Motion:
    """End the motion, either side of `start`, where most of the sheet turns back to retrace its shapes."""
    low, high = motion.range
    # Uneven, so that no step straddles the middle of a symmetric motion and sees no turn at all.
    angles = low + (high - low) * np.linspace(0, 1, 32) ** 1.03
    turns = np.diff(motion.state(angles), axis=0)
    reverses = turns[1:] * turns[:-1] < 0
    for step in np.flatnonzero(3 * reverses.sum(axis=1) > np.count_nonzero(turns[0])):
        angle = _turning_point(motion, np.sign(turns[step]) * reverses[step], angles[step], angles[step + 2])
        reach = min(angle - motion.range[0], motion.range[1] - angle, 0.5)
        before, after = np.abs(motion.state(angle + np.array([-reach, reach])))
        if 6 * (np.abs(after - before) > 0.02 * reach).sum() > np.count_nonzero(before):
            continue
        if angle > start + _NEAR:
            high = min(high, angle)
        elif angle < start - _NEAR:
            low = max(low, angle)
    return _within(motion, (low, high))


def _turning_point(motion: Motion, weights: Floats, low: float, high: float) -> float:
    """Return the driver's angle between `low` and `high` at which a weighted sum of the creases peaks."""
    while high - low > 1e-6:
        angles = np.linspace(low, high, 9)
        peak = int(np.clip((motion.state(angles) @ weights).argmax(), 1, 7))
        low, high = angles[peak - 1], angles[peak + 1]
    return float(low + high) / 2


def _within(motion: Motion, span: tuple[float, float]) -> Motion:
    low, high = (0.0 if abs(end) < 1e-5 else end for end in span)
    inside = low < motion.seed[motion.driver] < high
    return replace(
        motion, range=(low, high), seed=motion.seed if inside else motion.state(0.53 * low + 0.47 * high)
    )


def _merit(motion: Motion) -> tuple[float, float]:
    """Rank first the motion whose creases travel furthest, and then the one in which none leaps."""
    turns = np.abs(np.diff(motion.state(np.linspace(*motion.range, 17)), axis=0))
    return -round(float(np.log(turns.sum())), 2), round(float(turns.max()), 3)


def _by_valley(motion: Motion) -> Motion:
    """Let a valley drive in place of a mountain if it does as well, so that the slider counts upwards."""
    low, high = motion.range
    if high > 0:
        return motion
    angles = low + (high - low) * np.array([0.1, 0.5, 0.9])
    unlikeness = np.abs(motion.state(angles) + angles[:, None]).max(axis=0)
    twins = np.flatnonzero(unlikeness < _SAME)
    if not len(twins):
        valley = int(np.where(motion.seed > 0, unlikeness, np.inf).argmin())
        for other in _motions(motion.network, motion.seed, [valley] if motion.seed[valley] > 0 else []):
            other = _one_way(other, motion.seed[valley])
            (travel, leap), (own_travel, own_leap) = _merit(other), _merit(motion)
            if travel <= own_travel and leap <= 1.5 * own_leap:
                return other
        return motion
    nearest = int(twins[np.abs(twins - motion.driver).argmin()])
    return replace(motion, driver=nearest, range=(0.0 - high, 0.0 - low))
