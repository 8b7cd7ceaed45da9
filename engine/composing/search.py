"""Search for a good-looking unit of given vertex types, or for a variation of a preset."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ..base.checks import whole
from ..base.errors import QuadfoldError
from ..base.progress import Work, finished
from ..folding.poses import fold
from ..solving.continuation import NoSolutionError, branches_for, equations_for, follow
from ..solving.families import GENERAL, TRAPEZOID, column_types, family_named, is_composed, is_tiled
from ..solving.presets import catalogue
from ..solving.solver import preset_unit, resolve
from ..solving.tilings import checked_tiling
from ..solving.unit import Unit
from ..stitching.stitcher import stitch
from .looks import Look, improve, judge
from .rules import EQUIMODULAR, LINEAR, checked_columns, obstacle, titles
from .starts import is_valid, linear_starts, shaken_starts, tiled_starts

Search = Work[Unit]
Batch = Callable[[], Iterator[Unit]]

MOST_VARIATIONS = 1_000_000
# Each round climbs from this many of the best units so far, for this many steps.
_ROUNDS = ((4, 12), (2, 24), (1, 54))
_MOST_BATCHES, _ENOUGH_STARTS, _FROM_A_BATCH = 8, 20, 12
_SIZE = (3, 3)
_NUDGE = np.radians(0.3)


def compose(
    columns: Sequence[str] | str, *, coupling: str = LINEAR, variation: int = 0, tiling: int | None = None
) -> Unit:
    """Return a unit with one vertex type in each of its four `columns`, such as ("isogram", "conic1").

    `coupling` is "linear" or "equimodular", and the second takes a `tiling`. Each `variation` is
    another unit. Raise `QuadfoldError` if no real, repeating, non-degenerate one is found.
    """
    return finished(composing(columns, coupling, variation, tiling))


def composing(
    columns: Sequence[str] | str, coupling: str, variation: int, tiling: int | None = None
) -> Search:
    """Do what `compose` does, in short steps. A combination that a preset has starts from that preset."""
    names = checked_columns(columns)
    if reason := obstacle(names, coupling):
        raise NoSolutionError(reason)
    if tiling is not None and coupling != EQUIMODULAR:
        raise QuadfoldError("Linear couplings have no tilings to choose from. Leave tiling out.")
    preset = _preset_where(lambda family: composition(family) == (names, coupling))
    if preset is not None and tiling in (None, preset.tiling):
        return (yield from _varied(preset, variation))
    return (yield from searching(names, coupling, variation, tiling))


def searching(columns: tuple[str, ...], coupling: str, variation: int, tiling: int | None = None) -> Search:
    """Search from random angles alone."""
    random = _random(variation)
    batches: list[Batch]
    if coupling == EQUIMODULAR:
        chosen = None if tiling is None else checked_tiling(columns, tiling)
        batches = [partial(tiled_starts, columns, chosen, random)]
    else:
        batches = [partial(linear_starts, columns, layout, random) for layout in (GENERAL, TRAPEZOID)]
    unit = yield from _best(batches, random, lambda unit: True)
    if unit is None:
        raise NoSolutionError(
            f"No real, repeating, non-degenerate unit of {titles(columns)} was found with {coupling} "
            "couplings. Try another variation, or other types."
        )
    return arched(unit)


def arched(unit: Unit) -> Unit:
    """Return `unit` or its mirror image: the one that stands as an arch, not as a trough."""
    heights = fold(stitch(unit, _SIZE)).vertices[..., 2]
    if heights[2:-2, 2:-2].mean() > heights.mean():
        return unit
    return replace(unit, motion=unit.motion.mirrored(), rest=-unit.rest_angle)


def varying(family: str, variation: int, tiling: int | None = None) -> Search:
    """Search for a `variation` in a `family`. It depends on the seed alone, not on earlier edits."""
    preset = _preset_where(lambda name: name == family)
    if preset is not None and (not is_composed(family) or tiling in (None, preset.tiling)):
        return (yield from _varied(resolve(preset, {}, tiling=tiling), variation))
    return (yield from composing(column_types(family), coupling_of(family), variation, tiling))


def coupling_of(family: str) -> str:
    return EQUIMODULAR if is_tiled(family) else LINEAR


def composition(family: str) -> tuple[tuple[str, ...], str] | None:
    """Return the columns and the coupling that compose a family; None for one such as the Miura-ori."""
    declared = family_named(family)
    if declared.transposed or not (declared.coupled or is_tiled(family)):
        return None
    return column_types(family), coupling_of(family)


def _preset_where(matches: Callable[[str], bool]) -> Unit | None:
    units = (preset for preset in catalogue() if preset.kind == "unit")
    return next((preset_unit(preset.name) for preset in units if matches(preset.inputs["family"])), None)


def _random(variation: int) -> np.random.Generator:
    return np.random.default_rng(whole(variation, "The variation", 0, MOST_VARIATIONS))


def _varied(preset: Unit, variation: int) -> Search:
    random = _random(variation)
    if variation == 0:
        return preset
    # The preset is the best of its neighbourhood, so a climb would lead straight back to it.
    least_change = np.radians(random.uniform(5, 12))
    unit = yield from _best(
        [lambda: shaken_starts(preset, random)],
        random,
        lambda unit: bool(np.abs(unit.sector_angles - preset.sector_angles).max() > least_change),
    )
    if unit is None:
        raise NoSolutionError(f"Variation {variation} found no other {preset.family} unit. Try the next.")
    # Mirroring a flat slab would gain nothing, and leave the user's keyframes outside its range.
    return arched(unit) if max(judge(unit).turns) > _NUDGE else unit


def _best(
    batches: list[Batch], random: np.random.Generator, allowed: Callable[[Unit], bool]
) -> Work[Unit | None]:
    """Return the best-looking sound unit that climbs from the starts in `batches` reach."""
    turn = np.radians(random.uniform(13, 24))

    def judged(unit: Unit) -> Look | None:
        return judge(unit, turn) if allowed(unit) and is_valid(unit) else None

    looks: list[Look] = []
    for count, batch in enumerate(itertools.islice(itertools.cycle(batches), _MOST_BATCHES), 1):
        for unit in itertools.islice(batch(), _FROM_A_BATCH):
            looks += filter(None, [judged(unit)])
            yield 0.3 * min(len(looks) / _ENOUGH_STARTS, 1)
        if len(looks) >= _ENOUGH_STARTS / 2 and count >= 2:
            break
    done, total = 0, sum(climbers * steps for climbers, steps in _ROUNDS)
    passed: list[Look] = []
    for climbers, steps in _ROUNDS:
        looks.sort(key=lambda look: look.score)
        passed += looks
        looks = looks[:climbers]
        for k, look in enumerate(looks):
            looks[k] = improve(look.unit, random, steps, judged)
            done += steps
            yield 0.3 + 0.7 * done / total
    ranked = sorted(looks + passed, key=lambda look: look.score)
    return next(filter(None, (editable(look.unit) for look in ranked)), None)


def editable(unit: Unit) -> Unit | None:
    """Return `unit` with its free angles named, if it stitches and each of them can be moved."""
    equations = equations_for(unit)
    free = equations.steadiest(equations.coordinates(unit.sector_angles), branches_for(equations, unit))
    unit = replace(unit, free=unit.free or free)
    # With more freedom than it started with, the unit has slipped into a more special family.
    if not free or len(free) != len(unit.free):
        return None
    try:
        stitch(unit, _SIZE)
        follow(unit, {name: unit.angles[name] + _NUDGE * np.cos(k) for k, name in enumerate(unit.free)})
    except QuadfoldError:
        return None
    return unit
