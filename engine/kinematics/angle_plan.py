"""Plan the few closed-form steps that take a driver's angle to the angle of every crease.

A square root loses digits, and the sign of its crease, where it passes through zero. So the plan
follows a line of creases only where the terms under the root cannot cancel, and reaches the other
creases across a vertex. On the driver's own line such a zero is an end of the motion.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.arrays import Bools, Floats, Ints
from ..base.tolerances import CLOSED
from .network import Network, napier_sum, napier_terms

# A sum that cancels to this share of its terms is rounding: several creases that go flat together
# at the end of a motion must all do so exactly.
_CANCELLED = 1e-13
# Off the driver's line, a motion stops this far short of a cancelling root, while it is accurate.
_CLEARANCE = 1e-4


@dataclass(frozen=True, eq=False)
class Gear:
    """Creases that no vertex ties to the driver, such as parallel pleats, keep pace with it."""

    targets: Ints
    ratios: Floats

    def apply(self, state: Floats, angle: Floats) -> None:
        state[..., self.targets] = angle[..., None] * self.ratios


@dataclass(frozen=True, eq=False)
class Across:
    """Creases fixed by the pair of creases on either side of them."""

    targets: Ints
    sources: Ints
    gains: Floats
    offsets: Floats

    def apply(self, state: Floats, angle: Floats) -> None:
        state[..., self.targets] = self.offsets - napier_sum(self.gains, state[..., self.sources])


@dataclass(frozen=True, eq=False)
class Along:
    """Creases fixed, but for their `signs`, by another crease of their line."""

    targets: Ints
    sources: Ints
    m: Floats
    a: Floats
    b: Floats
    signs: Floats
    clearance: float | None  # None where nothing can cancel

    @cached_property
    def _distinct_sources(self) -> tuple[Ints, Ints]:
        return np.unique(self.sources, return_inverse=True)

    def apply(self, state: Floats, angle: Floats) -> Bools | None:
        """Fill in the targets, and return where their roots are real if that is in doubt."""
        sources, each = self._distinct_sources
        half = state.take(sources, axis=-1) / 2
        sine = np.sin(half)
        s2, c2 = ((wave**2).take(each, axis=-1) * self.m for wave in (sine, np.cos(half)))
        s2 += self.a
        c2 += self.b
        real = None
        if self.clearance is not None:
            s_scale, c_scale = np.maximum(-self.a, 0), np.maximum(-self.b, 0)
            real = ((s2 >= self.clearance * s_scale) & (c2 >= self.clearance * c_scale)).all(-1)
            s2, c2 = s2 * (s2 > _CANCELLED * s_scale), c2 * (c2 > _CANCELLED * c_scale)
        # A crease that goes flat with its source passes through flat with it.
        for square in (s2, c2):
            np.sqrt(np.abs(square, out=square), out=square)
        angles = np.arctan2(s2, c2, out=s2)
        angles *= 2 * self.signs
        np.negative(angles, out=angles, where=(self.a == 0) & (sine < 0).take(each, axis=-1))
        state[..., self.targets] = angles
        return real


Step = Gear | Across | Along


def plan_steps(network: Network, driver: int, seed: Floats) -> tuple[Step, ...]:
    """Return the steps of the motion through `seed`, a state that need only be roughly right."""
    planner = _Planner(network, seed, seed[driver])
    loose = np.ones(network.count, dtype=bool)
    loose[network.creases] = False
    loose[driver] = False
    planner.gear(np.append(np.flatnonzero(loose), driver))
    planner.add(planner.reach(np.array([driver]), clearance=-_CANCELLED))
    while not planner.known.all():
        if not planner.cross():
            planner.unblock()
    return tuple(planner.steps)


class _Planner:
    def __init__(self, network: Network, seed: Floats, angle: float) -> None:
        self.network, self.seed, self.angle = network, seed, angle
        self.lines = network.lines
        self.known = np.zeros(network.count, dtype=bool)
        self.steps: list[Step] = []

    def add(self, step: Step) -> None:
        if len(step.targets):
            self.steps.append(step)
            self.known[step.targets] = True

    def gear(self, targets: Ints) -> None:
        self.add(Gear(targets, self.seed[targets] / self.angle))

    def reach(self, sources: Ints, clearance: float | None) -> Along:
        """Return the step from `sources`, one a line, to the unknown creases of their lines."""
        source_of = np.full(self.network.count, -1)
        source_of[self.lines.head[sources]] = sources
        source = source_of[self.lines.head]
        targets = np.flatnonzero(~self.known & (source >= 0) & (source != np.arange(len(source))))
        m, a, b = self.lines.terms(source[targets], targets)
        safe = (a >= 0) & (b >= 0)
        if clearance is None:
            targets, m, a, b = targets[safe], m[safe], a[safe], b[safe]
        signs = np.copysign(1.0, self.seed[targets])
        signs = np.where(a == 0, signs * np.copysign(1.0, self.seed[source[targets]]), signs)
        return Along(targets, source[targets], m, a, b, signs, None if safe.all() else clearance)

    def cross(self) -> bool:
        """Step across every vertex that has a known pair and, from there, along the lines."""
        creases, known = self.network.creases, self.known[self.network.creases]
        vertex, slot = np.nonzero(~known & known[:, [1, 2, 3, 0]] & known[:, [3, 0, 1, 2]])
        sources = creases[vertex[:, None], (slot[:, None] + np.array([1, -1])) % 4]
        beside = self.seed[sources]
        gains, offsets = napier_terms(self.network.sectors[vertex], slot, beside)
        # A straight hinge that crosses two flat creases turns freely: they say nothing about it.
        free = ((gains[:, :2] == 0) & (np.abs(beside) < CLOSED)).all(axis=1)
        if free.all():
            return False
        targets = creases[vertex, slot]
        # The narrowest crease of a line reaches most others; the smallest gain keeps most digits.
        width = np.round(np.log(self.lines.width[targets]), 6)
        order = np.lexsort((np.abs(gains).max(axis=1), width))
        order = order[~free[order]]
        leading = order[np.unique(self.lines.head[targets[order]], return_index=True)[1]]
        along = self.reach(targets[leading], clearance=None)
        self.known[along.targets] = True
        order = order[~self.known[targets[order]]]
        take = order[np.unique(targets[order], return_index=True)[1]]
        miss = self.seed[targets[take]] + napier_sum(gains[take], beside[take]) - offsets[take]
        turns = 2 * np.pi * np.round(miss / (2 * np.pi))
        self.add(Across(targets[take], sources[take], gains[take], offsets[take] + turns))
        self.add(along)
        return True

    def unblock(self) -> None:
        """Follow one line through a root that may cancel, or else gear a new line to the driver."""
        started = self.known & np.isin(self.lines.head, self.lines.head[~self.known])
        if started.any():
            sources = np.flatnonzero(started)
            # The line nearest to folding by half leaves the most room before a root cancels.
            room = np.ones(self.network.count)
            np.minimum.at(room, self.lines.head, np.abs(np.sin(self.seed)))
            self.add(self.reach(sources[[np.argmax(room[self.lines.head[sources]])]], _CLEARANCE))
            return
        unknown = np.flatnonzero(~self.known)
        leader = unknown[[np.argmax(np.abs(self.seed[unknown]))]]
        self.gear(leader)
        self.add(self.reach(leader, -_CANCELLED))
