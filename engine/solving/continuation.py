"""Move a unit to other angles in small steps, so that it keeps to its solution and its mode."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..base.arrays import Bools, Floats
from ..base.errors import QuadfoldError
from ..kinematics.modes import find_states
from ..kinematics.motion import LockedError, Motion, motion_through
from ..kinematics.network import Network
from .equations import Equations, Held, equations_of
from .families import family_named
from .unit import Unit, network_of

NARROWEST_SECTOR = math.radians(1)
_LONGEST_STEP = math.radians(4)
_SHORTEST_STEP = math.radians(0.004)
# Within one step, no sector and no fold angle may move further than this: it would be another
# solution, or another mode.
_SECTOR_LEAP = math.radians(15)
_FOLD_LEAP = math.radians(40)
_LEAST_TRAVEL = math.radians(20)


class NoSolutionError(QuadfoldError):
    """No unit has the angles asked for. `nearest` holds the closest values that one has."""

    def __init__(self, message: str, nearest: Mapping[str, float] | None = None) -> None:
        super().__init__(message)
        self.nearest = dict(nearest or {})


def equations_for(unit: Unit) -> Equations:
    return equations_of(family_named(unit.family, unit.tiling))


def branches_for(equations: Equations, unit: Unit) -> Bools:
    """Return the branches on which the unit's anti-isograms are coupled, whatever its mode."""
    network = unit.motion.network
    moving = equations.branches_of(unit.motion.seed[network.creases].reshape(*unit.shape, 4))
    places = np.argwhere(np.broadcast_to(equations.branching[:, 0], moving.shape))
    options = np.repeat(moving[None], 2 ** len(places), axis=0)
    for flips, option in zip(itertools.product((False, True), repeat=len(places)), options, strict=True):
        option[tuple(places.T)] ^= np.array(flips, dtype=bool)
    angles = np.broadcast_to(unit.sector_angles.ravel(), (len(options), unit.sector_angles.size))
    with np.errstate(all="ignore"):
        errors = np.abs(equations.residuals(angles, options)).max(axis=-1, initial=0)
    return np.asarray(options[np.argmin(np.nan_to_num(errors, nan=9).clip(min=1e-9))])


def held_angles(equations: Equations, unit: Unit, targets: Mapping[str, float]) -> dict[int, float]:
    """Return the angles to hold, by index: `targets`, then as many of the unit's as stay free."""
    given = [equations.names.index(name) for name in targets]
    others = [equations.names.index(name) for name in (*unit.free, *equations.family.free, *equations.names)]
    y = equations.coordinates(unit.sector_angles)
    held = equations.independent(y, branches_for(equations, unit), given, others)
    values = [*targets.values(), *unit.sector_angles.ravel()[held[len(given) :]]]
    return dict(zip(held, values, strict=True))


def follow(start: Unit, targets: Mapping[str, float]) -> Unit:
    """Return `start` moved to the angles `targets`, by natural-parameter continuation, or raise."""
    equations = equations_for(start)
    branches = branches_for(equations, start)
    held = held_angles(equations, start, targets)
    origin, goal = start.sector_angles.ravel()[list(held)], np.array(list(held.values()))
    distance = max(float(np.abs(goal - origin).max()), _SHORTEST_STEP)
    unit, done, step = start, 0.0, _LONGEST_STEP
    while done < 1 and step >= _SHORTEST_STEP:
        share = min(done + step / distance, 1.0)
        values = goal + (origin - goal) * (1 - share)
        moved = _step(equations, unit, branches, dict(zip(held, values, strict=True)))
        if moved is None:
            step = min(step, (share - done) * distance) / 2
        else:
            unit, done, step = moved, share, min(2 * step, _LONGEST_STEP)
    if done < 1:
        raise _no_solution(start, unit, targets)
    return unit


def _step(equations: Equations, unit: Unit, branches: Bools, held: Held) -> Unit | None:
    y, solved = equations.newton(equations.coordinates(unit.sector_angles), branches, held)
    angles = equations.sector_angles(y)
    if not solved or not is_convex(angles) or np.abs(angles - unit.sector_angles).max() > _SECTOR_LEAP:
        return None
    motion = carried(unit.motion, network_of(angles))
    if motion is None or travel(motion) < min(_LEAST_TRAVEL, travel(unit.motion) / 2):
        return None
    return replace(unit, sector_angles=angles, motion=motion)


def is_convex(angles: Floats) -> bool:
    return bool(np.abs(angles - np.pi / 2).max() <= np.pi / 2 - NARROWEST_SECTOR + 1e-12)


def travel(motion: Motion) -> float:
    """Return the most that any crease turns from one end of the range to the other."""
    return float(np.ptp(motion.state(np.linspace(*motion.range, 3)), axis=0).max())


def carried(motion: Motion, network: Network) -> Motion | None:
    """Return the motion of `network` that continues `motion`, of a network much like it."""
    seed, driver = motion.seed, motion.driver

    def guesses() -> Iterator[Floats]:
        yield seed
        # A crease has changed sides, so the signs of the seed no longer hold.
        states = find_states(network, driver, float(seed[driver]))
        yield from sorted(states, key=lambda state: float(np.abs(state - seed).max()))[:2]

    for state in guesses():
        with suppress(LockedError):
            if (found := motion_through(network, state, driver)).distance(seed) <= _FOLD_LEAP:
                return found
    return None


def _no_solution(start: Unit, last: Unit, targets: Mapping[str, float]) -> NoSolutionError:
    changed = {name: value for name, value in targets.items() if abs(value - start.angles[name]) > 1e-12}
    nearest = {name: last.angles[name] for name in changed}
    if len(changed) == 1:
        # Round towards the start, so that the printed value works too.
        ((name, value),) = nearest.items()
        inwards = math.floor if changed[name] > start.angles[name] else math.ceil
        nearest[name] = math.radians(inwards(round(math.degrees(value) * 100, 6)) / 100)
    asked, found = (
        ", ".join(f"{name} = {math.degrees(value):.6g}°" for name, value in angles.items())
        for angles in (changed, nearest)
    )
    return NoSolutionError(
        f"No {start.family} unit that folds this way has {asked}. The nearest that does has {found}.", nearest
    )
