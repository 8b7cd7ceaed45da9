"""Find every unit of a family that has given free angles, from seeded starts."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..base.arrays import Floats
from ..base.tolerances import FLAT
from ..kinematics.modes import find_modes
from ..kinematics.motion import Motion
from .continuation import NoSolutionError, branches_for, equations_for, follow, held_angles, is_convex
from .unit import Unit, network_of

_STARTS = 96


def all_roots(start: Unit, targets: Mapping[str, float]) -> list[Unit]:
    """Return the units with the angles `targets` and the other free angles of `start`.

    The one that `start` continues into comes first, and the others by their distance from it.
    """
    units = []
    with contextlib.suppress(NoSolutionError):
        units.append(follow(start, targets))
    for angles in _solved_angles(start, targets):
        if all(np.abs(angles - unit.sector_angles).max() > 1e-6 for unit in units):
            motion = likest_mode(angles, start.motion)
            if motion is not None:
                units.append(replace(start, sector_angles=angles, motion=motion))
    return units


def _solved_angles(start: Unit, targets: Mapping[str, float]) -> list[Floats]:
    equations = equations_for(start)
    random = np.random.default_rng(0)
    own = branches_for(equations, start)
    count = _STARTS * (3 if equations.branching.any() else 1) if equations.family.coupled else 1
    # The anti-isograms of a column change branch together.
    branches = own ^ (random.random((count, 1, own.shape[1])) < 0.5) if count > _STARTS else own[None]
    starts = random.uniform(-0.8, 0.8, (count, equations.basis.shape[1]))
    y, solved = equations.newton(starts, branches, held_angles(equations, start, targets), rounds=30)
    found = equations.sector_angles(y[solved])
    _, distinct = np.unique(np.round(found, 5), axis=0, return_index=True)
    convex = [angles for angles in found[distinct] if is_convex(angles)]
    return sorted(convex, key=lambda angles: float(np.abs(angles - start.sector_angles).sum()))


def likest_mode(angles: Floats, like: Motion) -> Motion | None:
    """Return the mode of a unit's `angles` that folds most creases, the most of them as `like` does."""
    modes = [side for mode in find_modes(network_of(angles)) for side in (mode, mode.mirrored())]

    def rank(mode: Motion) -> tuple[int, bool, float, float]:
        folded, agree = np.abs(mode.seed) > FLAT, np.sign(mode.seed) * np.sign(like.seed)
        return int(folded.sum()), agree[like.driver] > 0, round(np.ptp(mode.range), 1), agree.sum()

    return max(modes, key=rank, default=None)
