"""Valid units to start a search from: solved from random angles, or shaken out of a known unit."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator

import numpy as np

from ..base.arrays import Floats
from ..base.tolerances import SAME_ANGLE
from ..kinematics.modes import find_modes
from ..kinematics.motion import Motion
from ..solving.continuation import NoSolutionError, equations_for, follow, travel
from ..solving.equations import Equations, equations_of
from ..solving.families import GENERAL, TILED, composed_name, conic_gaps, family_named
from ..solving.tilings import tilings
from ..solving.unit import Unit, network_of
from .tame import is_tame

# A unit is degenerate if a vertex is this near to a more special type, a corner this near to 0° or
# 180°, a crease never folds this far, or no crease turns through this much.
_NEARLY_SPECIAL, _NEARLY_SHUT, _NEARLY_FLAT, _LEAST_TRAVEL = np.radians([1.5, 15, 3, 40])
_SHAKE = np.radians(6)


def is_valid(unit: Unit) -> bool:
    """Return whether `unit` is clear of every way of being degenerate."""
    return _has_own_types(equations_for(unit), unit.sector_angles) and _folds_everywhere(unit.motion)


def _has_own_types(equations: Equations, angles: Floats) -> bool:
    """Return whether panels are well shaped, and no vertex is more special than its family makes it."""
    gaps = conic_gaps(angles)[conic_gaps(equations.generic_angles()) > SAME_ANGLE]
    if equations.family.name.endswith(GENERAL):
        # Trapezoids have more freedom than their neighbours, and so a layout of their own.
        gaps = np.append(gaps, np.abs(angles[0] + angles[1] - np.pi).max())
    well_shaped = np.abs(angles - np.pi / 2).max() < np.pi / 2 - _NEARLY_SHUT
    return bool(well_shaped and gaps.min(initial=1) > _NEARLY_SPECIAL)


def _folds_everywhere(motion: Motion) -> bool:
    folds = np.abs(motion.state(np.linspace(*motion.range, 5)))
    return bool(folds.max(axis=0).min() > _NEARLY_FLAT and travel(motion) > _LEAST_TRAVEL)


def linear_starts(columns: tuple[str, ...], layout: str, random: np.random.Generator) -> Iterator[Unit]:
    """Yield linearly coupled units from one batch of random angles."""
    equations = equations_of(family_named(composed_name(columns, layout)))
    count = 32 if layout == GENERAL else 24
    branches = np.broadcast_to(random.random((count, 1, len(columns))) < 0.5, (count, 2, len(columns)))
    y = random.uniform(-0.6, 0.6, (count, equations.basis.shape[1]))
    held: dict[int, Floats] = {}
    if layout == GENERAL:
        # Left alone, nearly every start ends with its second row the supplement of its first.
        column = random.integers(1, 5, 1)[0]
        first = random.uniform(0.2, 0.7, count) * random.choice([-1, 1], count)
        for row, lean in ((1, first), (2, first * random.uniform(-0.6, 1.3, count))):
            held[equations.names.index(f"alpha{row}{column}")] = np.pi / 2 + lean
    y, solved = equations.newton(y, branches, held, rounds=22)
    for found in y[solved]:
        yield from _units(equations, found)


def tiled_starts(columns: tuple[str, ...], tiling: int | None, random: np.random.Generator) -> Iterator[Unit]:
    """Yield equimodular units of `tiling`, or else of tame ones, from one batch of random vertices."""
    # A tiling that mirrors no row is coupled linearly.
    mirrored = np.flatnonzero((np.abs(tilings(columns)[:, :, 0, 0]) != 1).any(axis=1))
    for choice in random.choice(mirrored if tiling is None else [tiling], 24).tolist():
        equations = equations_of(family_named(composed_name(columns, TILED), choice))
        y: Floats = random.uniform(-0.55, 0.55, (equations.basis.shape[1],))
        if tiling is not None or is_tame(equations.sector_angles(y)):
            yield from _units(equations, y, choice)


def shaken_starts(unit: Unit, random: np.random.Generator) -> Iterator[Unit]:
    """Yield units that `unit` continues into when its free angles are shaken."""
    for _ in range(6):
        shaken = {name: unit.angles[name] + _SHAKE * random.normal() for name in unit.free}
        with contextlib.suppress(NoSolutionError):
            yield follow(unit, shaken)


def _units(equations: Equations, y: Floats, tiling: int | None = None) -> Iterator[Unit]:
    angles = equations.sector_angles(y)
    if _has_own_types(equations, angles):
        for motion in find_modes(network_of(angles), tries=3, limit=4):
            if _folds_everywhere(motion):
                yield Unit(equations.family.name, angles, motion, tiling=tiling)
