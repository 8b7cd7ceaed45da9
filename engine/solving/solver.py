"""Solve a unit: give a family's free angles, and get all of its sector angles and its motion."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from ..base.arrays import Floats
from ..base.checks import number, unknown, whole
from ..base.errors import QuadfoldError
from ..kinematics.motion import Motion, motion_through
from .continuation import NARROWEST_SECTOR, NoSolutionError, follow
from .equations import equations_of
from .families import column_types, family_named, is_tiled
from .presets import preset_named
from .roots import all_roots, likest_mode
from .tilings import checked_tiling, nearest_tiling, tiled_angles
from .unit import Unit, angle_names, network_of


def solve(
    name: str, *, root: int | None = None, tiling: int | None = None, mode: int | None = None, **angles: float
) -> Unit:
    """Return the unit of preset `name`, with any `angles`, such as alpha11=1.9, in radians.

    The free angles that are not given keep the preset's values. Where the angles leave a choice,
    `root` picks from `solutions`, `tiling` a jigsaw of `equimodular-conic`, and `mode` from
    `Unit.modes`. By default each is the one that the preset continues into.
    """
    return resolve(preset_unit(name), angles, root=root, tiling=tiling, mode=mode, search=True)


def solutions(name: str, *, tiling: int | None = None, **angles: float) -> list[Unit]:
    """Return every unit found for these arguments of `solve`, in the order of its `root`."""
    start = _retiled(preset_unit(name), tiling)
    return all_roots(start, _checked(start, angles))


def resolve(
    start: Unit,
    angles: Mapping[str, float],
    *,
    root: int | None = None,
    tiling: int | None = None,
    mode: int | None = None,
    search: bool = False,
) -> Unit:
    """Return `start` with other `angles`. Only with `search` may it leap to another solution."""
    targets = _checked(start, angles)
    unit = _retiled(start, _implied_tiling(start, targets) if tiling is None else tiling)
    if root is not None:
        roots = all_roots(unit, targets) or [follow(unit, targets)]
        unit = roots[whole(root, "The root", 0, len(roots) - 1)]
    elif targets:
        try:
            unit = follow(unit, targets)
        except NoSolutionError:
            roots = all_roots(unit, targets) if search else []
            if not roots:
                raise
            unit = roots[0]
    return unit if mode is None else unit.in_mode(mode)


def preset_unit(name: str) -> Unit:
    if preset_named(name).kind != "unit":
        raise QuadfoldError(
            f"{name} does not repeat, so it has no unit to solve. Use quadfold.load({name!r})."
        )
    return _preset_unit(name)


@cache
def _preset_unit(name: str) -> Unit:
    return started_unit(preset_named(name).inputs)


def started_unit(inputs: Mapping[str, Any]) -> Unit:
    """Solve the unit that `inputs` describe, from their "start": rough sectors and folds in degrees."""
    equations = equations_of(family_named(inputs["family"], inputs.get("tiling")))
    shape = (*equations.family.shape, 4)
    rough, folds = (np.radians(inputs["start"][key]).reshape(shape) for key in ("sectors", "folds"))
    held = {index: inputs[name] for index, name in enumerate(equations.names) if name in inputs}
    y, solved = equations.newton(equations.coordinates(rough), equations.branches_of(folds), held)
    if not solved:
        raise NoSolutionError(f"No {inputs['family']} unit lies near the given start. Check its angles.")
    angles = equations.sector_angles(y)
    network = network_of(angles)
    state = np.zeros(network.count)
    state[network.creases] = folds.reshape(-1, 4)
    motion = motion_through(network, state, int(network.creases[0, 0]))
    return described_unit(inputs, angles, motion)


def described_unit(inputs: Mapping[str, Any], angles: Floats, motion: Motion) -> Unit:
    """Return the unit with these sector `angles`, (P, Q, 4), and all else as a design's `inputs` have it."""
    free = tuple(name for name in angle_names(*angles.shape[:2]) if name in inputs)
    options = {key: inputs[key] for key in ("aspect", "rest", "tiling") if key in inputs}
    return Unit(inputs["family"], angles, motion, free, **options)


def _checked(unit: Unit, angles: Mapping[str, float]) -> dict[str, float]:
    for name, value in angles.items():
        if name not in unit.angles:
            raise unknown(f"{unit.family} angle", name, unit.free)
        if not 0 < number(value, name) < math.pi:
            least = math.degrees(NARROWEST_SECTOR)
            raise QuadfoldError(
                f"{name} is {math.degrees(value):.6g}° ({value:.6g} radians). A panel's corner lies from "
                f"{least:g}° to {180 - least:g}°; this unit has {math.degrees(unit.angles[name]):.6g}°."
            )
    return {name: float(value) for name, value in angles.items()}


def _implied_tiling(unit: Unit, targets: Mapping[str, float]) -> int | None:
    """Return the tiling that `targets` spell out, if they give every angle of a jigsaw."""
    if not is_tiled(unit.family) or len(targets) < unit.sector_angles.size:
        return None
    angles = np.reshape([targets[name] for name in unit.angles], unit.sector_angles.shape)
    return nearest_tiling(angles, column_types(unit.family))


def _retiled(unit: Unit, tiling: int | None) -> Unit:
    if tiling is None or tiling == unit.tiling:
        return unit
    if not is_tiled(unit.family):
        raise QuadfoldError(f"{unit.family} has no tilings to choose from. Leave tiling out.")
    columns = column_types(unit.family)
    angles = tiled_angles(unit.sector_angles[0, 0], columns)[checked_tiling(columns, tiling)]
    motion = likest_mode(angles, unit.motion)
    if motion is None:
        raise NoSolutionError(f"Tiling {tiling} does not fold with these angles. Try another.")
    return replace(unit, sector_angles=angles, motion=motion, tiling=tiling)
