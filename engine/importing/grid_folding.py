"""Fold a pattern as a grid of quads, in closed form, or refuse it with the true cause."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats
from ..base.errors import QuadfoldError
from ..base.progress import Work
from ..base.rotations import kabsch_fit
from ..folding.mechanism import Mechanism, Sheet
from ..folding.poses import fold
from ..folding.rigidity import require_rigid
from ..kinematics.modes import find_modes
from .carriers import Carrier, carriers
from .drawn_outline import trimmed_as_drawn
from .faults import NOTHING_NEAR, lock_fault
from .grid import Grid, is_convex, recover_grid
from .limits import FEWEST_STATES, MAX_VERTEX_STATES
from .panels import readings
from .pattern import MOUNTAIN, VALLEY, Pattern, PatternError, TagError, counted, place
from .probing import Probe
from .snapping import ROUNDING, UNRELATED, Snapped
from .starts import Start, chosen, most_modes, starts
from .structure import Structure
from .tagged_mesh import LEVEL, TaggedMesh, straighten
from .tolerance import Tolerance, rounded_up

_CLOSES = 3e-13  # of the sheet's size: with more strain than this, another carrier is worth trying
_AS_STATED = 0.03  # radians
_LISTED_MODES = 4
_REDRAWN = 0.1  # of a crease: snapping that moves vertices further makes another pattern


class Gridded(NamedTuple):
    """A `sheet` that stands where its pattern does. See `Foldable` for the fields that it shares."""

    sheet: Mechanism
    moved: float
    strain: float  # the most that its grid stretches or warps, as a share of its size
    modes: int
    notes: tuple[str, ...]
    plane: Floats | None
    waits: bool  # tagged creases stay flat in it
    misses: bool  # it lacks slits, or its creases never stand at their stated angles together


class NoGridError(PatternError):
    """Panels that make no grid of quads."""


class LockedGridError(PatternError):
    """A grid of whole quads whose shape, whatever its tags, has no rigid motion."""


def fold_as_grid(pattern: Pattern, mode: int | None, tolerance: Tolerance) -> Work[Gridded]:
    """Yield, at each step, the least share of the work that is done, which is mostly 0."""
    return _Search(pattern, mode, tolerance).run()


@dataclass(eq=False)
class _Search:
    """Tries each reading of a pattern's flat lines, first as whole quads and then with any outline."""

    pattern: Pattern
    mode: int | None
    tolerance: Tolerance
    no_grid: list[PatternError] = field(default_factory=list)
    no_motion: list[PatternError] = field(default_factory=list)

    def run(self) -> Work[Gridded]:
        """Return the first reading that folds. A refusal comes from the one that got furthest."""
        yield 0.1
        outlined: list[tuple[TaggedMesh, bool]] = []
        unread = []
        try:
            for mesh in readings(self.pattern):
                yield 0.2
                grid = self._whole_quads(mesh)
                if grid is not None and (found := (yield from self._attempt(grid, None))):
                    return found
                if grid is None or mesh.has_loops:
                    outlined.append((mesh, grid is None))
        except PatternError as fault:
            unread.append(fault)
        # Flat lines add to the degree of vertices, so the reading without them shows the real culprits.
        for mesh, open_holes in reversed(outlined):
            if found := (yield from self._with_outline(mesh, open_holes=open_holes)):
                return found
        no_grid = unread + self.no_grid
        placed = [fault for fault in no_grid if fault.points.size or fault.lines.size]
        within_reach = [fault for fault in self.no_motion if fault.tolerance is not None]
        if self.no_motion:
            raise (within_reach or self.no_motion)[0]
        first = (placed or no_grid[::-1])[0]
        raise NoGridError(first.args[0], first.points, first.lines).carry(*first.notes)

    def _whole_quads(self, mesh: TaggedMesh) -> Grid | None:
        """Return the mesh as a grid, if its panels are all convex quads, or triangles at the border."""
        plain = straighten(mesh)
        if mesh.holes or (self.pattern.curved and plain.faces != straighten(mesh, keep_outline=True).faces):
            return None
        try:
            grid = recover_grid(plain)
        except PatternError:
            return None
        return grid if is_convex(grid.points)[grid.present].all() else None

    def _with_outline(self, mesh: TaggedMesh, *, open_holes: bool) -> Work[Gridded | None]:
        drawn = straighten(mesh, keep_outline=True)
        folding = []
        try:
            for step in carriers(drawn, open_holes=open_holes):
                if isinstance(step, float):
                    yield step
                elif found := (yield from self._attempt(step.grid, step)):
                    folding.append(found)
                    if found.strain <= _CLOSES:
                        break
        except PatternError as fault:
            self.no_grid.append(fault)
        return min(folding, key=lambda found: found.strain, default=None)

    def _attempt(self, grid: Grid, carrier: Carrier | None) -> Work[Gridded | None]:
        pattern = self.pattern
        structure = Structure(grid, pattern.frames if grid.mesh.points is pattern.points else ())
        reach = self.tolerance.in_creases(structure.crease_length, pattern.millimetres)
        try:
            start, snapped = yield from _snap(structure, self.mode, reach)
            return _placed(start, snapped, pattern, self.mode, carrier, reach)
        except PatternError as fault:
            if carrier is None and not isinstance(fault, TagError):
                locked = LockedGridError(fault.args[0], fault.points, fault.lines)
                locked.tolerance = fault.tolerance
                fault = locked
            self.no_motion.append(fault)
            return None


def _snap(structure: Structure, mode: int | None, reach: float) -> Work[tuple[Start, Snapped]]:
    """Return the first start that snaps within `reach` crease lengths, and its sheet."""
    tried: list[tuple[Start, Probe, Snapped | None]] = []
    try:
        for start in starts(structure, mode, reach):
            if isinstance(start, float):
                yield start
                continue
            yield 0.4
            probe, best = Probe(start.snapper, start.seed, reach), None
            if not (probe.is_warped and (yield from probe.is_hopeless())):
                best = yield from _best(start.snapper.candidates(start.seed, probe.is_hopeless), reach)
            if best is not None and best.moved <= reach:
                return start, best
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
    moved = math.inf if nearest is None else nearest.moved
    partly = nearest is None and probe.gave_up
    if partly and probe.least_move is not None:
        moved = probe.least_move
    if start.mistagged is not None and moved > _REDRAWN:
        raise start.mistagged
    needed = None if moved > UNRELATED else rounded_up(100 * moved)
    fault = yield from _refusal(probe, _advice(structure, needed, reach, partly=partly))
    fault.tolerance = needed
    raise fault


def _best(candidates: Iterator[float | Snapped], reach: float) -> Work[Snapped | None]:
    """Return the first that is near enough and rigid to rounding; or else the most rigid, or the nearest."""
    seen = []
    for candidate in candidates:
        if isinstance(candidate, float):
            yield candidate
        elif candidate.moved <= reach and candidate.strain <= ROUNDING:
            return candidate
        else:
            seen.append(candidate)
    return min(seen, key=lambda found: (max(found.moved, reach), found.strain), default=None)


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


def _refusal(probe: Probe, advice: str) -> Work[PatternError]:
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
    return lock_fault(structure, (yield from probe.tightest()), advice)


def _as_drawn(
    carrier: Carrier, snapped: Snapped, structure: Structure, reach: float
) -> tuple[Mechanism, float]:
    """Return the drawn panels on a snapped grid, and the furthest move of their vertices, in creases."""
    trimmed, misses = trimmed_as_drawn(carrier, snapped.sheet)
    moves = misses / structure.crease_length + np.linalg.norm(trimmed.carried(snapped.shifts), axis=1)
    if (moved := float(moves.max())) > reach:
        needed = None if moved > UNRELATED else rounded_up(100 * moved)
        worst = trimmed.mesh.face_panels[(trimmed.faces == moves.argmax()).any(axis=1)][0]
        face = carrier.grid.faces[carrier.grid.present][trimmed.parent_panels[worst]]
        fault = carrier.drawn.fault(
            "It cannot fold rigidly: the panel at {place} is not flat, or its creases miss those that they "
            f"run towards. {_advice(structure, needed, reach, partly=False)}",
            np.flatnonzero(carrier.faces == face),
        )
        fault.tolerance = needed
        raise fault
    return trimmed, moved


def _placed(
    start: Start, snapped: Snapped, pattern: Pattern, mode: int | None, carrier: Carrier | None, reach: float
) -> Gridded:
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
    panels, moved = (
        (sheet, snapped.moved) if carrier is None else _as_drawn(carrier, snapped, structure, reach)
    )
    panels = panels.with_grid(sheet)
    try:
        require_rigid(panels)
    except QuadfoldError as error:
        raise PatternError(f"{error} {NOTHING_NEAR}", mesh.points[structure.centres]) from None
    notes = [
        f"Read {counted(panels.panel_count, 'panel')} in a grid of {rows}×{columns}. "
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
    if carrier is not None and np.setdiff1d(structure.grid.faces[structure.grid.present], carrier.faces).size:
        notes.append(
            "It folds as it would if its holes were filled with panels, so that it closes round them."
        )
    if any(snapped.given_up) and sheet.fold_range == snapped.sheet.fold_range:
        ends = zip(snapped.given_up, ("low", "high"), strict=True)
        short = " and ".join(f"{math.degrees(by):.2g}° short of its {end} end" for by, end in ends if by)
        notes.append(f"The motion stops {short}, where rounding would stretch the panels.")
    if snapped.strain > 2 * ROUNDING:
        notes.append(f"Its panels stay rigid to {snapped.strain:.0e} of its size.")
    is_slit = carrier is not None and bool(carrier.drawn.loose)
    return Gridded(
        panels,
        moved * structure.crease_length,
        snapped.strain,
        len(start.choices),
        tuple(notes),
        start.frame if mesh.is_flat else None,
        mode is None and bool((np.isin(structure.marks[0], (MOUNTAIN, VALLEY)) & (start.seed == 0)).any()),
        mode is None and mesh.is_flat and (is_slit or _misses_stated_angles(sheet, structure)),
    )


def _misses_stated_angles(sheet: Sheet, structure: Structure) -> bool:
    stated = structure.marks[1]
    given = structure.hinges & (np.abs(stated) > LEVEL)
    # Lines at full opacity ask only that it fold as far as it goes.
    if not (np.abs(stated[given]) < np.pi - _AS_STATED).any():
        return False
    states = sheet.motion.state(np.append(sheet.rest_angle, sheet.fold_range))
    return bool(np.abs(states - stated)[:, given].max(axis=1).min() > _AS_STATED)


def _at_stated_angle(sheet: Sheet, structure: Structure) -> Sheet:
    """Rest a flat pattern at the fold angle that its file states, unless that is flat or fully folded."""
    stated = float(structure.marks[1][sheet.motion.driver])
    low, high = sheet.fold_range
    if not low + LEVEL < stated < high - LEVEL:
        return sheet
    rested = sheet.replace(rest_angle=stated, placement=np.eye(4))
    return rested.replace(placement=kabsch_fit(fold(rested, 0.0).points, fold(sheet, 0.0).points))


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
