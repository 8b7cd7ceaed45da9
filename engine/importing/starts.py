"""Where snapping starts: a grid's vertices in a handy frame, and the mode its tags or pose ask for."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from ..base.arrays import Bools, Floats, Ints
from ..base.errors import QuadfoldError
from ..folding.construct import measure_corners, measure_lengths, measure_state
from ..folding.mechanism import Sheet
from ..folding.vertex_positions import GridPositions
from ..kinematics.modes import find_modes
from ..kinematics.motion import Motion
from ..kinematics.network import Network
from .branches import Branches
from .closing import first_order_flex
from .faults import mistagged_block, tag_fault
from .limits import MAX_MODES
from .pattern import MOUNTAIN, UNKNOWN, VALLEY, PatternError, counted
from .planes import plane_axes
from .snapping import Snapper, misfit
from .structure import Structure
from .tagged_mesh import LEVEL

_Mode = TypeVar("_Mode")
_DEVELOPABLE = 1e-3  # radians by which the sectors of a folded vertex may miss a full turn; also a warp
_OPEN = 0.1  # radians: a mode whose vertices stay this far open is a last resort
_MEETING = 0.01  # radians: a mode this close to a pose passes through it
_NUDGE = 0.05  # radians: a step along a motion, far enough for every crease to show its sign


@dataclass(frozen=True, eq=False)
class Start:
    """A grid to snap, on the mode through the rough state `seed`."""

    snapper: Snapper
    frame: Floats  # 4×4 rigid: from the snapper's points, scaled to the pattern's units, to the pattern
    seed: Floats
    choices: tuple[Floats, ...] = ()  # a state on each mode, where there was a choice
    mistagged: PatternError | None = None  # what to blame if it locks
    ambiguous: bool = False  # other modes pass through the same pose


def starts(structure: Structure, mode: int | None, tolerance: float) -> Iterator[float | Start]:
    """Yield the ways to read a grid, the best first, among steps. `tolerance` is in crease lengths."""
    mesh = structure.grid.mesh
    tags, angles = structure.marks
    if mesh.is_flat:
        yield from _flat_starts(structure, mesh.points, tags, angles, mode, tolerance)
        return
    pose = measure_state(structure.grid.points, structure.grid.present) * structure.hinges
    tagged = np.isin(tags, (MOUNTAIN, VALLEY))
    packed, level = np.abs(pose) > np.pi - LEVEL, np.abs(pose) < LEVEL
    # Only a tag can tell which way a crease went that is fully folded.
    pose = np.where(packed & tagged, tags * np.abs(pose), pose)
    frame = np.eye(4)
    frame[:3, 3] = mesh.points[structure.edges[structure.hinges]].mean(axis=(0, 1))
    snapper = Snapper(structure, (mesh.points - frame[:3, 3]) / structure.crease_length)
    signs = np.where(packed | level, np.where(tagged, tags, UNKNOWN), np.sign(pose)).astype(np.int64)
    warps = np.abs(snapper.shape.measure(snapper.points.ravel())[1])
    unfolds = np.append(snapper.defects[:, 0], warps).max(initial=0) < min(_DEVELOPABLE, tolerance)
    reopen = unfolds and (mode is not None or (packed & ~tagged).any())
    if reopen:
        yield from _flat_starts(structure, _unfolded(structure), signs, pose, mode, tolerance)
        return
    if not (structure.hinges & (packed | level)).any():
        yield Start(snapper, frame, pose)
        return
    # Where creases are flat or fully folded, modes meet, and the pose alone may not tell which is meant.
    gap, seed = _clearest_seed(snapper, pose, level, np.where(tagged, tags, 0))
    if gap < _OPEN:
        yield Start(snapper, frame, seed)
    try:
        if unfolds:
            yield from _flat_starts(structure, _unfolded(structure), signs, pose, mode, tolerance)
        else:
            network = snapper.network((yield from snapper.projected(snapper.thresholds[0])))
            motions = find_modes(network, np.where(signs == UNKNOWN, 0.0, signs), limit=most_modes(network))
            yield from _meeting_starts(snapper, frame, motions, pose)
    except PatternError:
        pass  # The signs came from the pose, so the fault is better told of the pose itself.
    if gap >= _OPEN:
        yield Start(snapper, frame, seed)


def _meeting_starts(snapper: Snapper, frame: Floats, motions: list[Motion], pose: Floats) -> Iterator[Start]:
    """Yield the modes nearest to `pose`. Of those that meet in it, the first reverses the fewest creases."""

    def reversals(motion: Motion) -> int:
        return int((motion.state(np.linspace(*motion.range, 9)) * pose < -LEVEL).any(axis=0).sum())

    ranks = [(max(motion.distance(pose), _MEETING), reversals(motion)) for motion in motions]
    meeting = sum(distance == _MEETING for distance, _ in ranks)
    for number in sorted(range(len(motions)), key=ranks.__getitem__)[:4]:
        yield Start(snapper, frame, motions[number].seed, ambiguous=meeting > 1)


def _clearest_seed(snapper: Snapper, pose: Floats, level: Bools, signs: Ints) -> tuple[float, Floats]:
    """Return the misfit and the state of the best guess at what the `level` creases of `pose` do next.

    They may stay flat, be folded very slightly already, or be passing through flat.
    """
    structure = snapper.structure
    network = snapper.network(snapper.points.ravel())
    rested = np.where(_resting(structure, level), 0.0, pose)
    flex = first_order_flex(network, pose, np.where(level, signs, -pose))
    flex = np.where(np.abs(flex) > 1e-6, _NUDGE * flex, 0.0)
    seeds = [rested, np.where(np.abs(pose) < 1e-8, 0.0, pose), rested + flex, rested - flex]
    gaps = [misfit(network, seed) if 0 < np.abs(seed).max() <= np.pi else np.pi for seed in seeds]
    best = next(number for number, gap in enumerate(gaps) if gap <= 10 * min(gaps) + 1e-12)
    return gaps[best], seeds[best]


def _resting(structure: Structure, level: Bools) -> Bools:
    """Return the `level` creases that stay flat: those that go straight on flat, or meet no vertex."""
    around = level[structure.creases]
    passing = np.zeros(len(level), dtype=bool)
    passing[structure.creases[around & ~np.roll(around, 2, axis=1)]] = True
    return level & ~passing


def _flat_starts(
    structure: Structure, points: Floats, tags: Ints, angles: Floats, mode: int | None, tolerance: float
) -> Iterator[float | Start]:
    grid = structure.grid
    used = points[grid.vertices[grid.vertices >= 0]]
    row, column = np.argwhere(grid.present)[0]
    (a, d), (b, c) = points[grid.vertices[row : row + 2, column : column + 2]]
    frame = np.eye(4)
    frame[:3, :3], frame[:3, 3] = plane_axes(used, np.cross(c - a, d - b)).T, used.mean(axis=0)
    snapper = Snapper(structure, (points - frame[:3, 3]) @ frame[:3, :2] / structure.crease_length)
    if mode is not None or not np.isin(tags, (MOUNTAIN, VALLEY)).any():
        tags, angles = np.full(len(tags), UNKNOWN), np.full(len(tags), np.nan)
    faults = []
    for threshold in snapper.thresholds:
        unknowns = yield from snapper.projected(threshold)
        if snapper.moved(unknowns) > tolerance and threshold > min(snapper.thresholds):
            continue
        network = snapper.network(unknowns)
        branches = Branches(structure, network.sectors)
        yield 0.0
        seeds = _likely(branches, branches.modes(tags, angles, most_modes(network)))
        if seeds:
            seed = chosen(seeds, mode)
            choices = tuple(seeds) if len(seeds) > 1 or mode is not None else ()
            yield Start(snapper, frame, seed, choices, mistagged_block(branches, tags))
            return
        faults.append(tag_fault(branches, tags))
    raise faults[0]


def _likely(branches: Branches, seeds: list[Floats]) -> list[Floats]:
    """Drop the modes that start to fold but then lock much worse than the best does."""
    if len(seeds) < 2:
        return seeds
    network = branches.structure.network(branches.sectors)
    gaps = np.array([misfit(network, seed) for seed in seeds])
    folded = np.array([np.count_nonzero(seed) for seed in seeds])
    best = gaps[folded == folded.max()].min()
    bound = max(min(100 * best, 0.01), 4 * best, 1e-9)
    return [seed for seed, gap in zip(seeds, gaps, strict=True) if gap <= bound]


def most_modes(network: Network) -> int:
    """Offer fewer modes of a large pattern, as each costs a pass over it."""
    return int(np.clip(50_000 // max(len(network.creases), 1), 4, MAX_MODES))


def chosen(modes: list[_Mode], mode: int | None) -> _Mode:
    """Return mode number `mode`, or the first."""
    if mode is not None and mode >= len(modes):
        raise QuadfoldError(
            f"There is no mode {mode}: it has {counted(len(modes), 'mode')}, numbered from 0."
        )
    return modes[mode or 0]


def _unfolded(structure: Structure) -> Floats:
    """Return the mesh's points with every crease opened flat, as near as that is to where they stand."""
    grid = structure.grid
    flat = np.zeros(len(structure.edges))
    still = Motion(structure.network(np.zeros((len(structure.creases), 4))), 0, flat, (0.0, 0.0))
    sheet = Sheet(
        measure_corners(grid.points), *measure_lengths(grid.points), still, 0.0, present=grid.present
    )
    positions = GridPositions(sheet)
    used = grid.vertices >= 0
    opened = positions.vertices(flat, positions.tree.frames(flat), sheet.held, np.zeros(3))[used]
    points = np.zeros_like(grid.mesh.points)
    points[grid.vertices[used]] = opened + grid.points[used].mean(axis=0)
    return points
