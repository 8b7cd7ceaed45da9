"""Refuse, from its arrays alone, a pattern that is too large for the path solver and is plainly no grid."""

from __future__ import annotations

from itertools import chain

import numpy as np

from ..base.arrays import Ints, normalised
from ..base.errors import QuadfoldError
from ..paths.creases import MAX_PANELS, require_solvable
from ..sheet.panel_mesh import edge_keys
from .arrangement import components
from .pattern import CUT, FLAT, MOUNTAIN, VALLEY, Pattern, PatternError, place
from .tolerance import Tolerance

_CREASED = 0.1  # radians: no diagonal of a quad bends this much
_FAN_TIPS = 0.1  # of a drawing's vertices: fewer with over four creases may all be on its outline


def refuse_oversize(pattern: Pattern, tolerance: Tolerance) -> None:
    """Refuse what surely has too many panels. A doubtful pattern is refused once its panels are found."""
    count, cause = len(pattern.faces), ""
    if not count:
        count = _fewest_panels_of_no_grid(pattern) if len(pattern.lines) > MAX_PANELS else 0
    elif count > MAX_PANELS and not _lists_no_grid(pattern) and not (cause := _warped(pattern, tolerance)):
        return
    try:
        require_solvable(count, 0)
    except QuadfoldError as error:
        raise PatternError(f"{cause}{error}").carry(*pattern.notes) from None


def _warped(pattern: Pattern, tolerance: Tolerance) -> str:
    """Name a quad that no move within the `tolerance` makes flat, if there is one."""
    quads = pattern.points[np.array([face for face in pattern.faces if len(face) == 4], int).reshape(-1, 4)]
    if not len(quads):
        return ""
    a, b, c, d = quads.swapaxes(0, 1)
    # Its diagonals must meet, so a corner moves at least half of the way between them.
    moves = np.nan_to_num(np.abs(((b - a) * normalised(np.cross(c - a, d - b))).sum(axis=1))) / 2
    crease = float(np.median(np.linalg.norm(quads - np.roll(quads, 1, axis=1), axis=2)))
    if not crease or moves.max() <= tolerance.in_creases(crease, pattern.millimetres) * crease:
        return ""
    where = place(quads[moves.argmax()].mean(axis=0), pattern.points)
    return f"The panel at {where} is further from flat than the tolerance, so it is no rigid grid. "


def _lists_no_grid(pattern: Pattern) -> bool:
    """Say whether its faces are cut apart, or over four creases that surely fold meet inside the sheet."""
    count, sizes = len(pattern.points), np.array([len(face) for face in pattern.faces])
    starts, firsts = np.fromiter(chain.from_iterable(pattern.faces), np.int64), sizes.cumsum() - sizes
    ends = np.roll(starts, -1)
    ends[firsts + sizes - 1] = starts[firsts]
    keys, edge_of, uses = np.unique(edge_keys(starts, ends, count), return_inverse=True, return_counts=True)
    if uses.max() > 2:  # faces may be listed twice
        return False
    origins = pattern.points[starts[firsts]].repeat(sizes, axis=0)
    areas = np.cross(pattern.points[starts] - origins, pattern.points[ends] - origins)
    normals = normalised(np.add.reduceat(areas, firsts)).repeat(sizes, axis=0)
    sums = np.linalg.norm([np.bincount(edge_of, part) for part in normals.T], axis=0)
    # The normals of level faces add up to 2, or to 0 if they are wound differently.
    folded = (sums < 2 * np.cos(_CREASED / 2)) & (sums > _CREASED)
    given = edge_keys(pattern.lines[:, 0], pattern.lines[:, 1], count)
    tagged, flat, cut = (
        np.isin(keys, given[np.isin(pattern.tags, tags)]) for tags in ((MOUNTAIN, VALLEY), FLAT, CUT)
    )
    edges = np.column_stack(np.divmod(keys, count))
    degrees = np.bincount(edges[tagged | (folded & ~flat)].ravel(), minlength=count)
    degrees[edges[uses == 1]] = 0
    return bool(degrees.max() > 4 or (cut & (uses == 2)).any())


def _fewest_panels_of_no_grid(pattern: Pattern) -> int:
    """Count the loops of a drawing's creases by Euler's formula, or return 0 if they may make a grid."""
    ends = pattern.points[pattern.lines[np.isin(pattern.tags, (MOUNTAIN, VALLEY))]].reshape(-1, 3)
    if not len(ends):
        return 0
    cells = np.round((ends - ends[0]) * (1e6 / np.ptp(pattern.points, axis=0).max())).astype(np.int64)
    places, vertices = np.unique(cells @ [1 << 42, 1 << 21, 1], return_inverse=True)
    count = len(places)
    edges: Ints = np.column_stack(
        np.divmod(np.unique(edge_keys(vertices[::2], vertices[1::2], count)), count)
    )
    edges = edges[edges[:, 0] != edges[:, 1]]
    if (np.bincount(edges.ravel(), minlength=count) > 4).mean() < _FAN_TIPS:
        return 0
    return int(len(edges) - count + components(count, edges).max() + 1)
