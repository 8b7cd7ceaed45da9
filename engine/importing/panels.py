"""Find the panels of a pattern: whole, as it was drawn, and in the readings that a quad grid may have."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from weakref import WeakKeyDictionary

import numpy as np

from ..base.errors import QuadfoldError
from ..paths.creases import require_solvable
from .limits import require_few_panels
from .listed_faces import listed_mesh
from .paper import cut_open, paper_of
from .pattern import BORDER, CUT, FLAT, MOUNTAIN, UNKNOWN, VALLEY, Mark, Pattern, PatternError, counted
from .planes import is_planar
from .regions import drawn_mesh
from .slits import noting_unslit, with_slits, without_strays
from .tagged_mesh import LEVEL, Side, TaggedMesh, dissolve, sides, straighten

_NOISY_DIAGONAL = 0.05  # radians: a simulator's quads bend about this much along their diagonals
# The grid, the path and a refusal each ask for the paper, which is found once.
_PAPERS = WeakKeyDictionary[Pattern, TaggedMesh]()


def whole_mesh(pattern: Pattern) -> TaggedMesh:
    """Return the paper as it was drawn, face up and cut open: each edge between two faces is a hinge."""
    try:
        mesh = _paper(pattern)
    except PatternError as fault:
        if not _has_guides(pattern):
            raise
        try:
            mesh = _without_guides(pattern)
        except PatternError:
            raise fault from None
    try:
        require_solvable(len(mesh.faces), 0)
        mesh = cut_open(straighten(with_slits(mesh), keep_outline=True))
        require_solvable(0, len({vertex for vertex, _ in mesh.face_of}))
    except QuadfoldError as error:
        raise PatternError(str(error)).carry(*pattern.notes, *mesh.notes) from None
    if not mesh.creases:
        raise PatternError("No two panels share a crease, so there is nothing to fold.").carry(
            *pattern.notes, *mesh.notes
        )
    return mesh


def carry_notes(fault: PatternError) -> None:
    """Have a refusal say what was left out of its pattern, or assumed, whichever stage it came from."""
    if fault.pattern is not None:
        fault.carry(*fault.pattern.notes)
        with suppress(QuadfoldError), np.errstate(all="ignore"):
            fault.carry(*_paper(fault.pattern).notes)


def readings(pattern: Pattern) -> Iterator[TaggedMesh]:
    """Yield an uncut pattern's panels with all its lines, and then with fewer of those that do not fold.

    A flat line may be a grid line, the diagonal of a triangulated quad, or a mere guide.
    """
    try:
        mesh = _paper(pattern)
    except PatternError:
        if not _has_guides(pattern):
            raise
    else:
        yield (mesh := _uncut(mesh))
        idle = _idle_creases(mesh)
        diagonals = [side for side in idle if _between_triangles(mesh, side)]
        if diagonals:
            yield dissolve(mesh, diagonals)
        if len(idle) > len(diagonals):
            yield dissolve(mesh, idle)
        if len(noisy := _noisy_diagonals(mesh)) > len(diagonals):
            yield dissolve(mesh, noisy).noting(
                f"Merged {counted(len(noisy), 'pair')} of nearly level triangles into quads."
            )
    if _has_guides(pattern):
        yield _uncut(_without_guides(pattern))


def _is_drawn(pattern: Pattern) -> bool:
    return not len(pattern.faces) and not pattern.folded and is_planar(pattern.points)


def _has_guides(pattern: Pattern) -> bool:
    flat = pattern.tags == FLAT
    return bool(flat.any() and not flat.all()) and _is_drawn(pattern)


def _without_guides(pattern: Pattern) -> TaggedMesh:
    kept = pattern.tags != FLAT
    marks = [mark for mark in pattern.marks() if mark.tag != FLAT]
    return _paper(pattern.redrawn(pattern.points[pattern.lines[kept]], marks)).noting(
        f"Left out {counted(int((~kept).sum()), 'flat line')}, as guides."
    )


def _paper(pattern: Pattern) -> TaggedMesh:
    if pattern in _PAPERS:
        return _PAPERS[pattern]
    require_few_panels(pattern.faces)
    try:
        mesh = drawn_mesh(pattern) if _is_drawn(pattern) else listed_mesh(pattern)
    except PatternError as fault:
        fault.carry(*pattern.notes)
        raise
    # With no other creases, lines like the outline are creases, and so no slits.
    inner = pattern.inner or (None if np.isin(pattern.tags, (MOUNTAIN, VALLEY, UNKNOWN)).any() else Mark())
    _PAPERS[pattern] = _facing_front(without_strays(paper_of(mesh, pattern.inner), inner), pattern)
    return _PAPERS[pattern]


def _uncut(mesh: TaggedMesh) -> TaggedMesh:
    """Refuse what no grid of quads has: cuts, curved creases, and panels within panels."""
    islands = {side for rings in mesh.holes.values() for ring in rings for side in sides(ring)}
    kinds = {
        "is cut": [side for side in mesh.creases if mesh.mark(*side).tag in (BORDER, CUT)],
        "is slit": [side for side in mesh.loose if mesh.mark(*side).tag == CUT],
        "has a crease that curves": [side for side in mesh.creases if mesh.mark(*side).curved],
        "has a panel within a panel": [side for side in islands if side[::-1] in mesh.face_of],
    }
    for kind, found in kinds.items():
        if found:
            raise PatternError(
                f"The sheet {kind} at {mesh.where(found)}, so it is no grid of quads.",
                lines=mesh.points[np.array(found)],
            ).carry(*mesh.notes)
    return noting_unslit(mesh)


def _between_triangles(mesh: TaggedMesh, side: Side) -> bool:
    return all(len(mesh.faces[mesh.face_of[way]]) == 3 for way in (side, side[::-1]))


def _noisy_diagonals(mesh: TaggedMesh) -> list[Side]:
    """Pair the triangles of a folded mesh across its untagged, nearly level creases, the flattest first."""
    bends = np.abs(mesh.fold_angles)
    if mesh.is_flat or bends.max() < 4 * _NOISY_DIAGONAL:
        return []
    taken: set[int] = set()
    diagonals = []
    for number in np.argsort(bends)[: (bends < _NOISY_DIAGONAL).sum()].tolist():
        u, v = side = mesh.creases[number]
        pair = {mesh.face_of[u, v], mesh.face_of[v, u]}
        if mesh.tags[number] in (FLAT, UNKNOWN) and _between_triangles(mesh, side) and not pair & taken:
            taken |= pair
            diagonals.append(side)
    return diagonals


def _idle_creases(mesh: TaggedMesh) -> list[Side]:
    """Return the creases that the pose, or else the tags, show not to fold."""
    untagged = ~np.isin(mesh.tags, (MOUNTAIN, VALLEY))
    if mesh.is_flat:
        idle = np.isin(mesh.tags, (FLAT, UNKNOWN)) if not untagged.all() else mesh.tags == FLAT
    else:
        idle = (mesh.tags == FLAT) | (untagged & (np.abs(mesh.fold_angles) < LEVEL))
    return [crease for crease, is_idle in zip(mesh.creases, idle, strict=True) if is_idle]


def _facing_front(mesh: TaggedMesh, pattern: Pattern) -> TaggedMesh:
    """Turn the mesh over if its tags were meant as seen from the other side."""
    if mesh.is_flat:
        backwards = pattern.front is not None and mesh.normals.sum(axis=0) @ pattern.front < 0
    else:
        signs = np.where(np.isin(mesh.tags, (MOUNTAIN, VALLEY)), mesh.tags, 0)
        backwards = signs @ np.sin(mesh.fold_angles) < -LEVEL
    return mesh.turned_over() if backwards else mesh
