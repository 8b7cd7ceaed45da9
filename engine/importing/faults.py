"""Say where and why a grid does not fold."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix

from ..base.arrays import Floats, Ints
from ..base.progress import Work
from ..kinematics.network import vertex_gaps
from .branches import Branches
from .closing import gap_jacobians, least_squares
from .pattern import FLAT, MOUNTAIN, VALLEY, PatternError, TagError, others, place
from .structure import Structure

_LETTERS = {MOUNTAIN: "M", VALLEY: "V", FLAT: "F"}
NOTHING_NEAR = "No flexible pattern was found near this one, so redraw it there."
_RETAG = "Correct the tags, or choose a mode, which ignores them."


def tag_fault(branches: Branches, tags: Ints) -> PatternError:
    """Return the refusal of tags that no choice of branches agrees with."""
    structure = branches.structure
    allowed = branches.fitting(tags)
    wrong = np.flatnonzero(~allowed.any(axis=1))
    if len(wrong):
        ways = " or ".join(_spelled(np.sign(speeds).astype(int)) for speeds in branches.speeds[wrong[0], :2])
        cause = (
            f"are tagged {_spelled(tags[structure.creases[wrong[0]]])}, going round it, "
            f"but that vertex folds only as {ways}, or the reverse"
        )
    else:
        moves = np.where(allowed[..., None], branches.speeds != 0, np.nan)
        first, slot, second = structure.links.T
        clash = ~(moves[first, :, slot][:, :, None] == moves[second, :, slot ^ 2][:, None]).any(axis=(1, 2))
        tagged = np.isin(tags[structure.creases], (MOUNTAIN, VALLEY)).any(axis=1)
        wrong = np.unique(structure.links[clash][:, ::2]) if clash.any() else np.flatnonzero(tagged)
        cause = "cannot move together with the other tagged creases"
    if not len(wrong) and len(structure.blocks) and not (tags == FLAT).any():
        return lock_fault(structure, int(branches.least_misfits(allowed).argmax()), NOTHING_NEAR)
    if not len(wrong):
        return PatternError("No mode folds this pattern: its creases are all tagged flat, or they lock.")
    points = structure.grid.mesh.points
    return TagError(
        "The mountain/valley tags fit no mode. The creases at "
        f"{place(points[structure.centres[wrong[0]]], points)}{others(len(wrong))} {cause}. {_RETAG}",
        points[structure.centres[wrong]],
        points[structure.edges[structure.creases[wrong]]],
    )


def _spelled(tags: Ints) -> str:
    return "".join(_LETTERS.get(tag, "?") for tag in tags.tolist())


def lock_fault(structure: Structure, block: int, advice: str) -> PatternError:
    """Return the refusal of a grid whose 3×3 block number `block` locks."""
    return _block_fault(
        structure, block, f"It cannot fold rigidly: the 3×3 block of panels round {{place}} locks. {advice}"
    )


def mistagged_block(branches: Branches, tags: Ints) -> PatternError | None:
    """Return the refusal of a 3×3 block that would fold if it were tagged otherwise, if there is one."""
    own = branches.least_misfits(branches.fitting(tags))
    own = np.where(np.isfinite(own), own, 0.0)
    blamed = own * (branches.least_misfits(np.ones((len(branches.sectors), 3), dtype=bool)) < own / 100)
    if blamed.max(initial=0) < max(own.max(initial=0), 1e-3):
        return None
    fault = _block_fault(
        branches.structure,
        int(blamed.argmax()),
        "The mountain/valley tags fit no mode: the 3×3 block of panels round {place} locks when it is folded "
        f"that way, though it folds rigidly in others. {_RETAG}",
    )
    return TagError(str(fault), fault.points, fault.lines)


def _block_fault(structure: Structure, block: int, message: str) -> PatternError:
    row, column = np.argwhere(structure.inner)[structure.blocks[block, 0]]
    faces = structure.grid.faces[row : row + 3, column : column + 3].ravel()
    fault = structure.grid.mesh.fault(message, np.roll(faces, -4))
    fault.points = structure.grid.mesh.points[structure.centres[structure.blocks[block]]]
    return fault


def tightest_block(structure: Structure, sectors: Floats, seed: Floats, *, flat: bool) -> Work[int]:
    """Return the 3×3 block that stays most open when each is folded by itself, a little away from `seed`."""
    count = len(structure.blocks)
    # A block's own twelve creases: 0 to 3 are the sides of its middle panel, clockwise from the north.
    local = np.array([[0, 4, 5, 3], [6, 7, 0, 1], [8, 1, 2, 9], [2, 3, 10, 11]])
    creases = (12 * np.arange(count)[:, None, None] + local).reshape(-1, 4)
    start = np.zeros(12 * count)
    start[creases] = seed[structure.creases[structure.blocks.ravel()]]
    rows = start.reshape(count, 12)
    if flat:
        rows /= np.maximum(np.abs(rows).max(axis=1, keepdims=True), 1e-300)
    drivers = 12 * np.arange(count) + np.abs(np.sin(rows[:, :4])).argmax(axis=1)
    gaps = []
    for scale in (0.85, 1.15):
        gaps.append((yield from _gaps(sectors[structure.blocks.ravel()], creases, start * scale, drivers)))
    return int(np.min(gaps, axis=0).reshape(count, 4).sum(axis=1).argmax())


def _gaps(sectors: Floats, creases: Ints, start: Floats, drivers: Ints) -> Work[Floats]:
    """Return the least gap at each vertex when all creases but the `drivers` may turn."""
    free = np.ones(len(start), dtype=bool)
    free[drivers] = False

    def folds(unknowns: Floats) -> Floats:
        state = start.copy()
        state[free] = unknowns
        return state[None, creases]

    def residual(unknowns: Floats) -> Floats:
        return vertex_gaps(sectors, folds(unknowns)).ravel()

    def jacobian(unknowns: Floats) -> csr_matrix:
        return gap_jacobians(sectors, folds(unknowns), creases, free)[1]

    closest = yield from least_squares(residual, jacobian, start[free], 1e-12)
    return np.linalg.norm(residual(closest).reshape(-1, 3), axis=1)
