"""Turn a pattern into a sheet, or refuse it with the true cause."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import Floats
from ..base.checks import whole
from ..base.rotations import rigid_fit
from ..folding.mechanism import Sheet
from ..folding.poses import fold
from ..kinematics.modes import find_modes
from .border import with_four_corners
from .faults import NOTHING_NEAR, lock_fault
from .grid import Grid, recover_grid
from .limits import FEWEST_STATES, MAX_MODES, MAX_VERTEX_STATES
from .mesh import LEVEL, Mesh
from .panels import readings
from .pattern import MOUNTAIN, VALLEY, Pattern, PatternError, counted, others, place
from .probing import Probe
from .progress import advance
from .snapping import RIGID, UNRELATED, Snapped, is_convex
from .starts import Start, chosen, most_modes, starts
from .structure import Structure
from .tolerance import Tolerance

_LISTED_MODES = 4
_REDRAWN = 0.1  # of a crease: snapping that moves vertices further makes another pattern


@dataclass(frozen=True, eq=False)
class Foldable:
    """A sheet that stands where its pattern does, in the pattern's units, and what was done to get it."""

    sheet: Sheet
    pattern: Pattern
    moved: float  # the furthest that snapping moved a vertex
    modes: int  # how many there were to choose from; 0 if the tags or the pose left no choice
    notes: tuple[str, ...]
    plane: Floats | None  # 4×4 rigid, from the xy plane to the middle of a pattern that lay open and flat


def make_foldable(
    patterns: Iterable[Pattern], mode: int | None = None, tolerance: float | str | None = None
) -> Foldable:
    """Return the sheet of the first of `patterns` that folds. If none does, refuse the first.

    `mode` counts from 0, and overrides the tags and the pose.
    """
    limit = Tolerance.parse(tolerance)
    mode = None if mode is None else whole(mode, "The mode", 0, MAX_MODES)
    faults = []
    for pattern in patterns:
        try:
            with np.errstate(all="ignore"):
                return _from_pattern(pattern, mode, limit)
        except PatternError as fault:
            fault.pattern = pattern
            faults.append(fault)
    raise faults[0]


def _from_pattern(pattern: Pattern, mode: int | None, tolerance: Tolerance) -> Foldable:
    """Try each reading of the pattern's flat lines. A refusal comes from the one that got furthest."""
    no_grid: list[PatternError] = []
    no_motion: list[PatternError] = []
    try:
        advance(0.1)
        for mesh in readings(pattern):
            advance(0.2)
            try:
                grid = _grid(mesh)
            except PatternError as fault:
                no_grid.append(fault)
                continue
            try:
                return _from_grid(grid, pattern, mode, tolerance)
            except PatternError as fault:
                no_motion.append(fault)
    except PatternError as fault:
        no_grid.append(fault)
    # Flat lines add to the degree of vertices, so the reading without them shows the real culprits.
    placed = [fault for fault in no_grid if fault.points.size or fault.lines.size]
    raise (no_motion or placed[::-1] or no_grid)[0]


def _grid(mesh: Mesh) -> Grid:
    """Return the grid of the mesh as it is, or else with its clipped border panels made quads."""
    try:
        return recover_grid(mesh)
    except PatternError:
        mended = with_four_corners(mesh)
        with suppress(PatternError):
            if mended.clipped and is_convex((grid := recover_grid(mended)).points)[grid.present].all():
                return grid
        raise


def _from_grid(grid: Grid, pattern: Pattern, mode: int | None, tolerance: Tolerance) -> Foldable:
    bent = grid.present & ~is_convex(grid.points)
    if bent.any():
        raise grid.mesh.fault(
            "The panel at {place} is concave, crossed or has no area, but every panel must be convex. "
            "Move its corners.",
            grid.faces[bent],
        )
    structure = Structure(grid, pattern.frames if grid.mesh.points is pattern.points else ())
    reach = tolerance.in_creases(structure.crease_length, pattern.millimetres)
    if grid.mesh.reshaped > reach * structure.crease_length:
        raise _clipped_fault(structure)
    tried: list[tuple[Start, Probe, Snapped | None]] = []
    try:
        for start in starts(structure, mode, reach):
            advance(0.4)
            probe = Probe(start.snapper, start.seed, reach)
            far_off = probe.is_warped and probe.is_hopeless()
            best = None if far_off else _best(start.snapper.candidates(start.seed, probe.is_hopeless), reach)
            if best is not None and best.moves.max() <= reach:
                return _placed(start, best, pattern, mode)
            tried.append((start, probe, best))
    except PatternError:
        if not tried:
            raise
    if not tried:
        raise PatternError(
            "It is folded flat, and no mode was found that opens it. Tag its mountains and valleys, or "
            "unfold it a little."
        )
    start, probe, nearest = tried[0]
    moved = math.inf if nearest is None else float(nearest.moves.max())
    partly = nearest is None and probe.gave_up
    if partly:
        moved = probe.least_move
    if start.mistagged is not None and moved > _REDRAWN:
        raise start.mistagged
    needed = None if moved > UNRELATED else _rounded_up(100 * moved)
    fault = _refusal(probe, _advice(structure, needed, reach, partly=partly))
    fault.tolerance = needed
    raise fault


def _clipped_fault(structure: Structure) -> PatternError:
    """Return the refusal of a grid whose outline had to move further than the tolerance allows."""
    mesh = structure.grid.mesh
    needed = _rounded_up(100 * mesh.reshaped / structure.crease_length)
    fault = mesh.fault(
        f"The edge of the paper clips the panel at {{place}}{others(len(mesh.clipped))} to five or more "
        "corners, but panels must be quads, or triangles at the border. Making them quads would move the "
        f"outline by up to {mesh.reshaped:.2g}. Raise the tolerance to {needed:g}% to allow that.",
        mesh.clipped,
    )
    fault.tolerance = needed
    return fault


def _best(candidates: Iterator[Snapped], reach: float) -> Snapped | None:
    """Return the first that is near enough and rigid to rounding; or else the most rigid, or the nearest."""
    seen = []
    for candidate in candidates:
        if candidate.moves.max() <= reach and candidate.strain <= RIGID:
            return candidate
        seen.append(candidate)
    return min(seen, key=lambda found: (max(found.moves.max(), reach), found.strain), default=None)


def _advice(structure: Structure, needed: float | None, reach: float, *, partly: bool) -> str:
    """Advise on a grid that snaps only with `needed` percent, if at all; `partly`, if a patch said so."""
    if needed is None:
        if len(structure.creases) <= (most := MAX_VERTEX_STATES // FEWEST_STATES):
            return NOTHING_NEAR
        return f"Above {most:,} inner vertices only the simplest patterns are snapped, so try a part of it."
    what, why = ("that part alone", "try the whole, which may need more") if partly else ("it", "allow that")
    return (
        f"Snapping {what} would move vertices by up to {needed / 100 * structure.crease_length:.2g}, and the "
        f"tolerance is {100 * reach:.3g}% of a crease. Raise the tolerance to {needed:g}% to {why}."
    )


def _refusal(probe: Probe, advice: str) -> PatternError:
    """Return the fault of a grid that does not snap, at its worst place."""
    structure = probe.snapper.structure
    if probe.is_warped:
        corners = probe.most_warped
        return PatternError(
            f"It cannot fold rigidly: the panel at {place(corners.mean(axis=0), corners)} is not flat. "
            f"{advice}",
            lines=np.stack([corners, np.roll(corners, 1, axis=0)], axis=1),
        )
    if not len(structure.blocks):
        return PatternError(
            f"It cannot fold rigidly: its creases lock each other. {advice}",
            structure.grid.mesh.points[structure.centres],
        )
    return lock_fault(structure, probe.tightest, advice)


def _rounded_up(value: float) -> float:
    step = 10.0 ** (math.floor(math.log10(value)) - 1)
    return math.ceil(value / step) * step


def _placed(start: Start, snapped: Snapped, pattern: Pattern, mode: int | None) -> Foldable:
    """Take a snapped sheet back to the pattern's frame and units, and say what happened to it."""
    structure = start.snapper.structure
    mesh = structure.grid.mesh
    sheet = _at_stated_angle(snapped.sheet, structure) if mesh.is_flat and mode is None else snapped.sheet
    if mode is not None and not start.choices:
        motions = find_modes(sheet.motion.network, limit=most_modes(sheet.motion.network)) or [sheet.motion]
        motion = chosen(motions, mode)
        sheet = sheet.replace(motion=motion, rest_angle=sum(motion.range) / 2)
        start = replace(start, choices=tuple(motion.seed for motion in motions))
    sheet = sheet.scaled(structure.crease_length)
    sheet = sheet.replace(placement=start.frame @ sheet.placement)
    rows, columns = sheet.shape
    moved = float(snapped.moves.max())
    notes = [
        f"Read {counted(len(mesh.faces), 'panel')} in a grid of {rows}×{columns}. "
        + (
            f"Snapping moved vertices by up to {moved * structure.crease_length:.2g} ({100 * moved:.2g}% "
            "of a crease)."
            if moved > 1e-11
            else "It is exactly flexible: no vertex moved."
        ),
        *pattern.notes,
        *mesh.notes,
        *_mode_notes(start, mode, sheet.motion.state(sheet.rest_angle)),
    ]
    if mesh.clipped:
        notes.append(
            f"Gave {counted(len(mesh.clipped), 'clipped border panel')} four corners, which moved the "
            f"outline by up to {mesh.reshaped:.2g}."
        )
    if snapped.strain > 2 * RIGID:
        notes.append(f"Its panels stay rigid to {snapped.strain:.0e} of its size.")
    return Foldable(
        sheet,
        pattern,
        moved * structure.crease_length,
        len(start.choices),
        tuple(notes),
        start.frame if mesh.is_flat else None,
    )


def _at_stated_angle(sheet: Sheet, structure: Structure) -> Sheet:
    """Rest a flat pattern at the fold angle that its file states, unless that is flat or fully folded."""
    stated = float(structure.marks[1][sheet.motion.driver])
    low, high = sheet.fold_range
    if not low + LEVEL < stated < high - LEVEL:
        return sheet
    rested = sheet.replace(rest_angle=stated, placement=np.eye(4))
    return rested.replace(placement=rigid_fit(fold(rested, 0.0).points, fold(sheet, 0.0).points))


def _mode_notes(start: Start, mode: int | None, rest: Floats) -> Iterator[str]:
    structure = start.snapper.structure
    tags = structure.marks[0]
    tagged = np.isin(tags, (MOUNTAIN, VALLEY)) & (mode is None)
    if waiting := int((tagged & (start.seed == 0)).sum()):
        yield (
            f"{counted(waiting, 'tagged crease')} cannot move until the straight creases across them are "
            "fully folded, and stay flat."
        )
    # A crease may reverse on the way from the pose to the seed.
    if opposed := int((tagged & (tags * start.seed < -LEVEL) & (tags * rest < LEVEL)).sum()):
        yield f"The pose contradicts the tags of {counted(opposed, 'crease')}, and was followed."
    if start.ambiguous and mode is None:
        yield (
            "Several modes meet in this pose, so it does not tell which is meant. If this is the wrong one, "
            "choose a mode, or import a pose from the middle of the motion."
        )
    if tagged.any() and start.choices:
        yield f"The tags fit {len(start.choices)} modes; this is one that folds the most creases."
    elif start.choices:
        listed = [
            _described(number, seed, structure) for number, seed in enumerate(start.choices[:_LISTED_MODES])
        ]
        more = "; and more" * (len(start.choices) > _LISTED_MODES)
        which = "No tags say how it folds, so this is mode 0" if mode is None else f"This is mode {mode}"
        yield f"{which}. {counted(len(start.choices), 'mode')} on offer: {'; '.join(listed)}{more}."


def _described(number: int, seed: Floats, structure: Structure) -> str:
    resting = int((structure.hinges & (seed == 0)).sum())
    counts = f"{counted(int((seed < 0).sum()), 'mountain')} and {counted(int((seed > 0).sum()), 'valley')}"
    return f"mode {number} has {counts}" + f", with {resting} flat" * bool(resting)
