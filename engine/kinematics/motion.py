"""One mode of a network: every fold angle as a function of the driver's, over its whole range."""

from __future__ import annotations

import math
import numbers
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..base.arrays import Bools, Floats, frozen
from ..base.checks import shown
from ..base.errors import QuadfoldError
from ..base.tolerances import CLOSED
from .angle_plan import Along, Step, plan_steps
from .network import Network

_SHORTEST_RANGE = 1e-3
_PAST_FOLDED = 1e-12
_SAMPLE_BUDGET = 400_000
# An end of the range comes back this far off from Blender's single precision, as a share of itself,
# or this far off, in radians, from one of our own messages.
AT_END = 3e-7
_PRINTED = 1e-5
Span = tuple[float, float]
ANY_ANGLE = (-math.pi, math.pi)


class LockedError(QuadfoldError):
    """The panels admit no motion through the given state."""


@dataclass(frozen=True, eq=False)
class Motion:
    """The mode that passes through the state `seed`, while crease `driver` turns within `range`."""

    network: Network
    driver: int
    seed: Floats
    range: tuple[float, float]

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        return plan_steps(self.network, self.driver, self.seed)

    def state(self, angle: Floats | float) -> Floats:
        """Return every crease's fold angle, shape (..., count), with the driver at `angle`."""
        state, _ = _run(self.steps, self.network.count, np.asarray(angle, dtype=float))
        return np.minimum(np.maximum(state, -np.pi), np.pi)

    def mirrored(self) -> Motion:
        """Return the same motion with mountains and valleys exchanged."""
        low, high = self.range
        return replace(self, seed=frozen(-self.seed), range=(0.0 - high, 0.0 - low))

    def distance(self, state: Floats) -> float:
        """Return the largest difference from `state` at its driver's angle, or the nearest end."""
        return float(np.abs(self.state(np.clip(state[self.driver], *self.range)) - state).max())

    @cached_property
    def flat_angle(self) -> float | None:
        """The driver's angle at which every crease is flat, if the motion has one."""
        low, high = self.range
        return 0.0 if low <= 0 <= high and np.abs(self.state(0.0)).max() < CLOSED else None


def checked_angle(angle: float, fold_range: Span) -> float:
    """Return a user's `angle`, moved onto an end of the range if it misses that by rounding."""
    low, high = fold_range
    if isinstance(angle, float) and low + AT_END * abs(low) < angle < high - AT_END * abs(high):
        return float(angle)
    span = f"{math.degrees(low):.6g}° to {math.degrees(high):.6g}°"
    if not isinstance(angle, numbers.Real) or not abs(angle) < 1e300:
        raise QuadfoldError(f"The fold angle is {shown(angle)}. Give an angle from {span}.")
    if not low - _PRINTED <= angle <= high + _PRINTED:
        raise QuadfoldError(
            f"This sheet cannot fold to {math.degrees(angle):.6g}°. Give an angle from {span}."
        )
    if angle <= low + AT_END * abs(low):
        return low
    return high if angle >= high - AT_END * abs(high) else float(angle)


def motion_through(
    network: Network, state: Floats, driver: int | None = None, within: Span = ANY_ANGLE
) -> Motion:
    """Return the motion through `state`, shape (count,), or raise `LockedError`.

    Only the signs of `state` and its driver's angle matter, so a state of a slightly different
    network serves. It must not be a state where modes meet, such as the flat one. Without a
    `driver`, the crease that gives the longest motion is chosen. The range stays `within` two angles.
    """
    if driver is None:
        driver = best_driver(network, state)
    if state[driver] == 0:
        raise LockedError("The pose is flat, so it does not tell which way to fold. Fold it a little.")
    steps = plan_steps(network, driver, state)
    low, high = _find_range(network, steps, float(state[driver]), driver, within)
    # Seed it again well inside the range, where every sign is clear.
    inside, _ = _run(steps, network.count, low + (high - low) * np.array([0.47, 0.36, 0.61]))
    clearest = np.argmax(np.where(np.abs(inside) > CLOSED, np.abs(inside), np.pi).min(axis=1))
    return Motion(network, driver, frozen(inside[clearest].copy()), (low, high))


def best_driver(network: Network, state: Floats) -> int:
    """Return a crease that turns steadily: the narrowest of a line that is folded about half way."""
    if len(network.creases) == 0:
        return int(np.argmax(np.abs(state)))
    creases = np.unique(network.creases)
    lines = network.lines
    width = np.round(np.log(lines.width[creases]), 6)
    ordered = creases[np.lexsort((np.abs(creases - np.median(creases)), width))]
    leaders = ordered[np.unique(lines.head[ordered], return_index=True)[1]]
    # A driver turns back where another crease of its line goes flat: prefer lines with none.
    source = np.zeros(network.count, dtype=np.int64)
    source[lines.head[leaders]] = leaders
    _, a, b = lines.terms(source[lines.head[creases]], creases)
    turns_back = np.isin(lines.head[leaders], lines.head[creases[(a < 0) | (b < 0)]])
    folded = np.abs(np.sin(state[leaders]))
    return int(leaders[np.argmax(np.round(folded, 6) * np.where(turns_back, 0.1, 1.0))])


def _run(steps: tuple[Step, ...], count: int, angle: Floats) -> tuple[Floats, Bools | bool]:
    state = np.zeros((*angle.shape, count))
    real: Bools | bool = True
    for step in steps:
        found = step.apply(state, angle)
        if found is not None:
            real = real & found
    return state, real


def _driver_limits(network: Network, driver: int, angle: float) -> tuple[float, float]:
    """Return the driver's angles around `angle` between which its own line stays real."""
    lines = network.lines
    line = np.flatnonzero(lines.head == lines.head[driver])
    m, a, b = lines.terms(np.full(len(line), driver), line)
    sine2, cosine2 = max(float((-a / m).max()), 0.0), max(float((-b / m).max()), 0.0)
    if sine2 + cosine2 >= 1:
        raise LockedError("The panels cannot close around their vertices in any pose.")
    inner = float(2 * np.arctan2(np.sqrt(sine2), np.sqrt(1 - sine2)))
    outer = float(2 * np.arctan2(np.sqrt(1 - cosine2), np.sqrt(cosine2)))
    if inner == 0:
        return -outer, outer
    return (inner, outer) if angle > 0 else (-outer, -inner)


def _find_range(network: Network, steps: tuple[Step, ...], angle: float, driver: int, within: Span) -> Span:
    """Return the longest interval of real states, with no crease past ±π, at or near `angle`."""
    doubtful = any(isinstance(step, Along) and (step.clearance or 0) > 0 for step in steps)

    def valid(angles: Floats, slack: float) -> Bools:
        state, real = _run(steps, network.count, angles)
        good = real & (np.abs(state).max(axis=-1) <= np.pi + slack)
        if doubtful:
            good &= network.closure(state).max(axis=-1, initial=0) < CLOSED
        return np.asarray(good)

    low, high = _driver_limits(network, driver, angle)
    if low < 0 < high and np.abs(_run(steps, network.count, np.zeros(()))[0]).max() < CLOSED:
        # Past the flat state lies the mirror image, which is a mode of its own.
        low, high = (0.0, high) if angle > 0 else (low, 0.0)
    low, high = max(low, within[0]), min(high, within[1])
    batch = int(np.clip(_SAMPLE_BUDGET // network.count, 12, 64))
    marks = np.clip([angle, 0.0], low, high)
    samples = np.unique(np.concatenate([np.linspace(low, high, batch), marks]))
    good = valid(samples, _PAST_FOLDED)
    if not good.any():
        raise LockedError("The panels have no pose in this mode without passing through each other.")
    nearest = int(np.argmin(np.where(good, np.abs(samples - angle), np.inf)))
    bad = np.flatnonzero(~good)
    first = int(bad[bad < nearest].max(initial=-1)) + 1
    last = int(bad[bad > nearest].min(initial=len(samples))) - 1

    def bisected(inside: float, outside: float) -> float:
        fractions = np.linspace(0, 1, (33 if network.count < 500 else 3))
        if inside == 0 and not valid(np.array([outside * 1e-9]), 0.0)[0]:
            return 0.0
        while abs(outside - inside) > 1e-15:
            trials = inside + (outside - inside) * fractions
            count = int(np.argmin(np.append(valid(trials[1:-1], 0.0), False)))
            inside, outside = float(trials[count]), float(trials[count + 1])
        return inside

    low = bisected(samples[first], samples[first - 1]) if first > 0 else low
    high = bisected(samples[last], samples[last + 1]) if last + 1 < len(samples) else high
    state, _ = _run(steps, network.count, low + (high - low) * np.array([0.11, 0.37, 0.62, 0.88]))
    gap = float(network.closure(state).max(initial=0))
    if high - low < _SHORTEST_RANGE or not gap < CLOSED:
        raise LockedError("These panels lock: they cannot move without stretching.")
    return float(low), float(high)
