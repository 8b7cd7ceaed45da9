"""Fold a pattern that no closed form does, by handing it to the path solver, and report what came of it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats
from ..base.progress import Work, within
from ..base.rotations import kabsch_fit, transformed
from ..collisions.ranges import SAMPLES, SHORTEST, collides, describe_range, free_range, sample_angles, walk
from ..design.pattern_kind import resting_freely
from ..folding.poses import fold
from ..paths.creases import MAX_STEPS, Creases, Fold, PanelError
from ..paths.folding_path import FoldingPath
from ..paths.search import GOOD_SHARE, Classes, Found, NoPathError, find_path
from ..paths.unfolding import unfolded
from .crossings import with_crossings_ordered
from .panels import whole_mesh
from .pattern import FLAT, MOUNTAIN, UNKNOWN, VALLEY, Pattern, PatternError, counted, others, place
from .planes import plane_axes
from .tagged_mesh import LEVEL, TaggedMesh
from .tolerance import Tolerance, rounded_up

# Radians. A folded mesh whose stated angles are this near to its own only describes its pose.
_AS_POSED = 0.05
_SHUT = np.pi - 0.02
NEXT_STEPS = {
    "bending": "It folds if its panels may bend, with no stretch: allow bending (--allow bending).",
    "stretching": "It folds only if its panels may stretch: allow stretching (--allow stretching).",
}


class Followed(NamedTuple):
    """A `path` that stands where its pattern does. The other fields are those of `Foldable`."""

    path: FoldingPath
    moved: float
    error: float
    notes: tuple[str, ...]
    plane: Floats | None


def follow_pattern(pattern: Pattern, tolerance: Tolerance, classes: Classes) -> Work[Followed]:
    """Return the path of `pattern`, in one of `classes`, or refuse it with the step that would work."""
    mesh = whole_mesh(pattern)
    try:
        return (yield from _follow(pattern, mesh, tolerance, classes))
    except PatternError as fault:
        raise fault.carry(*pattern.notes, *mesh.notes) from None


def _follow(pattern: Pattern, mesh: TaggedMesh, tolerance: Tolerance, classes: Classes) -> Work[Followed]:
    used = sorted({vertex for vertex, _ in mesh.face_of})
    yield 0.0
    # A closed form that finds a grid locked has filled its holes, and left out its unmarked diagonals.
    if mesh.has_loops or (UNKNOWN in mesh.tags and min(map(len, mesh.faces)) == 3):
        classes = classes._replace(first="rigid")
    allow = classes.allow
    plane, points = np.eye(4), mesh.points
    if mesh.is_flat:
        plane[:3, :3] = plane_axes(points[used], mesh.normals.sum(axis=0)).T
        level = points[used] @ plane[:3, :3]
        plane[:3, 3] = plane[:3, :3] @ (level.min(axis=0) + level.max(axis=0)) / 2
        points = transformed(np.linalg.inv(plane).astype(float), points) * [1, 1, 0]
        mesh = with_crossings_ordered(mesh, points[:, 0] + 1j * points[:, 1])
    creases, is_free = _creases(mesh, points)
    crease_length = float(np.median(creases.hinge_lengths[creases.is_crease]))
    reach = tolerance.in_creases(crease_length, pattern.millimetres) * crease_length
    # A mesh that is folded shut is singular, and its layers hide which way it opens. Its drawing is neither.
    posed = creases.points
    flat = unfolded(creases, reach) if is_free and np.abs(mesh.fold_angles).max() > _SHUT else None
    try:
        found = yield from within(
            find_path(flat or creases, classes, reach, is_free=is_free and not flat), 0, 0.9
        )
    except NoPathError as error:
        raise _refusal(error, plane, allow, crease_length, reach) from None
    path = found.path
    if flat:
        path, plane = replace(path, rest_angle=np.pi), kabsch_fit(path.vertices_at(np.pi), posed)
    elif mesh.is_flat and path.rigidity == "stretching" and path.share >= GOOD_SHARE:
        path = replace(path, rest_angle=np.pi)  # it has its own lengths, and its form, only at the end
    elif mesh.is_flat:
        path = resting_freely(path)
    path = path.placed(plane, 0.0)[0]
    free = yield from within(_free_range(path, 0.0 if mesh.is_flat or flat else path.rest_angle), 0.9, 1.0)
    notes = (
        *_report(found, plane, crease_length, allow, is_free=is_free and not flat),
        describe_range(path, free),
    )
    return Followed(
        path, found.moved, found.error, (*notes, *pattern.notes, *mesh.notes), plane if mesh.is_flat else None
    )


def _free_range(path: FoldingPath, start: float) -> Work[tuple[float, float] | None]:
    """Find `free_range` from the angle `start`, a pose at a time."""

    def blocked(angle: float) -> bool:
        return collides(fold(path, angle))

    samples, ends = sample_angles(path, path.fold_range, SAMPLES), []
    if not blocked(start):
        for ahead in (samples[samples < start][::-1], samples[samples > start]):
            reached = start
            for angle in ahead:
                yield float(angle / np.pi)
                if (reached := walk(blocked, reached, np.array([angle]))) != angle:
                    break
            ends.append(reached)
    return (ends[0], ends[1]) if ends and ends[1] - ends[0] > SHORTEST else free_range(path, start)


def _creases(mesh: TaggedMesh, points: Floats) -> tuple[Creases, bool]:
    """Return what to fold, and whether it is a folded mesh that names no other pose to go to."""
    tagged = np.isin(mesh.tags, (MOUNTAIN, VALLEY))
    posed = np.zeros(len(tagged)) if mesh.is_flat else mesh.fold_angles
    # An angle of 0 on a mountain or a valley says only that the file shows it before it is folded.
    stated = np.where(np.abs(mesh.angles) > 1e-9, mesh.angles, np.nan)
    stated = np.where(tagged, np.copysign(stated, mesh.tags), stated)
    away = np.abs(np.angle(np.exp(1j * (stated - posed)))) > _AS_POSED
    is_free = not mesh.is_flat and not away.any()
    targets = np.where(np.isnan(stated) & tagged, np.pi * mesh.tags, stated)
    if is_free:
        senses = np.where(
            tagged & ((np.abs(posed) < LEVEL) | (np.abs(posed) > _SHUT)), mesh.tags, np.sign(posed)
        )
        targets = np.where(tagged | (np.abs(posed) >= LEVEL), np.pi * senses, np.nan)
    if np.isnan(targets[mesh.tags != FLAT]).all():
        raise PatternError("Nothing says how it folds. Mark its creases as mountains and valleys.")
    steps = np.ones_like(mesh.steps) if is_free else mesh.steps.clip(1)
    if len(np.unique(steps)) > MAX_STEPS:
        raise PatternError(f"It folds in more than {MAX_STEPS} steps, the most there may be. Join some.")
    folding = (mesh.tags != FLAT) | (np.abs(posed) > _AS_POSED)
    folds = {mesh.creases[k]: Fold(float(targets[k]), int(steps[k])) for k in np.flatnonzero(folding)}
    try:
        return Creases.of(points, map(mesh.rings, range(len(mesh.faces))), folds), is_free
    except PanelError as error:
        raise mesh.fault(
            "The outline of the panel at {place} crosses itself, or has no area. Redraw it there.",
            [error.panel],
        ) from None


def _refusal(
    error: NoPathError, plane: Floats, allow: str, crease_length: float, reach: float
) -> PatternError:
    stuck = transformed(plane, error.stuck)
    cause = "its creases lock each other"
    if len(stuck):
        where = f"{place(stuck[0].mean(axis=0), stuck.reshape(-1, 3))}{others(len(stuck))}"
        cause = f"the crease at {where} would stay flat, or fold against its tag"
    how = {"rigid": " rigidly", "bending": " without stretching", "stretching": ""}[allow]
    ways = [NEXT_STEPS[error.allow]] if error.allow else []
    needed = None if error.move is None else rounded_up(100 * error.move / crease_length)
    if needed:
        ways.insert(
            0,
            f"Snapping it would move vertices by up to {error.move:.2g}, and the tolerance is "
            f"{100 * reach / crease_length:.3g}% of a crease. "
            f"Raise the tolerance to {needed:g}% to allow that.",
        )
    advice = " ".join(ways) or "Check its mountains and valleys, or cut it open."
    fault = PatternError(f"It cannot fold{how}: {cause}. {advice}", lines=stuck)
    fault.allow, fault.tolerance = error.allow, needed
    return fault


def _report(found: Found, plane: Floats, crease_length: float, allow: str, *, is_free: bool) -> Iterator[str]:
    path = found.path
    stages = f", in {len(path.stages) + 1} stages" if path.stages else ""
    summary = f"{path.manner} from its pose, as far as it can" if is_free else path.summary
    yield f"Read {counted(path.drawn_panel_count, 'panel')}. {summary}{stages}."
    if found.moved > 1e-11 * crease_length:
        yield (
            f"Snapping moved vertices by up to {found.moved:.2g} "
            f"({100 * found.moved / crease_length:.2g}% of a crease)."
        )
    if len(found.idle):
        idle = transformed(plane, found.idle)
        yield f"The crease at {place(idle[0], idle)}{others(len(idle))} does not fold as it is drawn."
    if path.share < GOOD_SHARE and allow == "rigid":
        yield "It may fold further if bending is allowed."
    if found.error > 1e-10:
        yield f"Its lengths hold to {found.error:.0e} of its size."
