"""Turn a pattern into a sheet: in closed form if it is a grid of quads, and otherwise along a path."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats
from ..base.checks import shown, whole
from ..base.errors import QuadfoldError
from ..base.progress import Work, within
from ..folding.mechanism import Mechanism, Sheet
from ..paths.folding_path import RIGIDITIES, FoldingPath
from ..paths.search import Classes
from .any_pattern import NEXT_STEPS, follow_pattern
from .grid_folding import Gridded, LockedGridError, NoGridError, fold_as_grid
from .limits import MAX_MODES
from .oversize import refuse_oversize
from .pattern import FLAT, Pattern, PatternError
from .tolerance import Tolerance

_PACE = 0.02  # of what is left: the search for a grid cannot know how many steps it will take


@dataclass(frozen=True, eq=False)
class Foldable:
    """A sheet that stands where its pattern does, in the pattern's units, and what was done to get it."""

    sheet: Mechanism
    pattern: Pattern
    moved: float  # the furthest that snapping moved a vertex
    modes: int  # how many there were to choose from; 0 if the tags or the pose left no choice
    notes: tuple[str, ...]
    plane: Floats | None  # 4×4 rigid, from the xy plane to the middle of a pattern that lay open and flat

    def standing(self, *, in_place: bool, reverse: bool) -> Mechanism:
        """Return the sheet `in_place`, or else in the xy plane if it lay flat, and perhaps in `reverse`."""
        move = np.eye(4) if self.plane is None or in_place else np.linalg.inv(self.plane).astype(float)
        if isinstance(self.sheet, FoldingPath):
            return (self.sheet.reversed() if reverse else self.sheet).placed(move, 0.0)[0]
        grid = self.sheet.require_grid("Import")
        grid = grid.reversed() if reverse else grid
        return self.sheet.with_grid(grid.replace(placement=move @ grid.placement))


def make_foldable(
    patterns: Iterable[Pattern],
    mode: int | None = None,
    tolerance: float | str | None = None,
    allow: str | None = None,
) -> Work[Foldable]:
    """Return the sheet of the first of `patterns` that folds. If none does, refuse the first.

    `mode` counts from 0, and overrides the tags and the pose of a grid. `allow` is "bending" or "stretching",
    and is used only if the pattern needs it.
    """
    limit = Tolerance.parse(tolerance)
    mode = None if mode is None else whole(mode, "The mode", 0, MAX_MODES)
    if allow not in (None, *RIGIDITIES):
        raise QuadfoldError(f"allow is {shown(allow)}. Give bending or stretching, or leave it out.")
    search, done = _folded(list(patterns), mode, limit, allow or "rigid"), 0.0
    while True:
        try:
            # Step by step, so that the caller's own arithmetic keeps its warnings.
            with np.errstate(all="ignore"):
                done = max(done, min(next(search), 0.99))
        except StopIteration as stop:
            found: Foldable = stop.value
            return found
        yield done


def _folded(patterns: list[Pattern], mode: int | None, tolerance: Tolerance, allow: str) -> Work[Foldable]:
    refuse_oversize(patterns[0], tolerance)
    pace = _Pace()
    faults: list[PatternError] = []
    for pattern in patterns:
        if pattern.has_steps and mode is None:
            break
        try:
            grid = yield from pace.of(fold_as_grid(pattern, mode, tolerance))
        except PatternError as fault:
            fault.pattern = pattern
            faults.append(fault.carry(*pattern.notes))
            continue
        # A reading that has more of the drawing comes first, even if it is no grid.
        fuller = [fault.pattern for fault in faults if isinstance(fault, NoGridError) and mode is None]
        for better in filter(None, [*fuller, pattern if _falls_short(grid, pattern) else None]):
            with suppress(PatternError):
                return (
                    yield from within(_followed(better, tolerance, Classes(allow, allow)), pace.done, 1.0)
                )
        return Foldable(grid.sheet, pattern, grid.moved, grid.modes, grid.notes, grid.plane)
    if mode is not None:
        if isinstance(faults[0], NoGridError):
            faults[0].args = (f"Only a grid of quads has modes, so leave the mode out. {faults[0].args[0]}",)
        raise faults[0]
    refusals: list[PatternError] = []
    for pattern in patterns:
        is_locked = any(isinstance(fault, LockedGridError) and fault.pattern is pattern for fault in faults)
        classes = Classes(allow, allow if refusals else RIGIDITIES[-1], "bending" if is_locked else "rigid")
        try:
            return (yield from within(_followed(pattern, tolerance, classes), pace.done, 1.0))
        except PatternError as refusal:
            refusal.pattern = pattern
            refusals.append(refusal)
    is_ruled = refusals[0].allow == "bending" and (patterns[0].tags == FLAT).any()
    if not faults or isinstance(faults[0], NoGridError) or allow != "rigid" or is_ruled:
        raise refusals[0]
    # The closed form knows best why a grid is locked.
    if step := refusals[0].allow:
        faults[0].allow, faults[0].args = step, (f"{faults[0].args[0]} {NEXT_STEPS[step]}",)
    raise faults[0].carry(*refusals[0].notes)


def _falls_short(grid: Gridded, pattern: Pattern) -> bool:
    """Say whether a path might fold more of what was drawn.

    A whole grid from a file keeps its closed form whatever angles or slits are drawn.
    """
    is_marked = pattern.steps is not None and bool(pattern.steps.any())
    return grid.waits or (grid.misses and (is_marked or not isinstance(grid.sheet, Sheet)))


def _followed(pattern: Pattern, tolerance: Tolerance, classes: Classes) -> Work[Foldable]:
    found = yield from follow_pattern(pattern, tolerance, classes)
    return Foldable(found.path, pattern, found.moved, 0, found.notes, found.plane)


class _Pace:
    """Turns work that seldom knows how far it is into a share that always grows."""

    done = 0.0

    def of(self, work: Work[Gridded]) -> Work[Gridded]:
        while True:
            try:
                reached = next(work)
            except StopIteration as stop:
                found: Gridded = stop.value
                return found
            self.done = max(reached, self.done + _PACE * (0.99 - self.done))
            yield self.done
