"""The paper's two operations on the rows of a draft. Columns are the rows of its transpose."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...base.arrays import Bools, Floats, Ints, tiled
from ...base.errors import QuadfoldError
from ...base.tolerances import SAME_ANGLE
from ...kinematics.network import vertex_sectors
from ...sheet.grid import check_size
from .draft import Draft


def switch_rows(draft: Draft, switched: Bools) -> Draft:
    """Return the draft with the corners supplemented in the rows of its tables marked `switched` (P,).

    The strip's cross creases then point the other way, so they change between mountain and valley,
    and the creases beside it turn by a further half turn.
    """
    beside = switched ^ np.roll(switched, 1)
    hinged = beside[:, None] & (True if draft.periodic else _north_hinges(draft.present))
    north, west = np.moveaxis(draft.folds, -1, 0)
    if (hinged & (np.abs(north) < SAME_ANGLE)).any():
        raise QuadfoldError("A crease beside this strip is flat, so its panels would lie on each other.")
    north = np.where(hinged, north - np.copysign(np.pi, north), north)
    return replace(
        draft,
        corners=np.where(switched[:, None, None], np.pi - draft.corners, draft.corners),
        folds=np.stack([north, np.where(switched[:, None], -west, west)], axis=-1),
        sense=-draft.sense if draft.driver[2] == 1 and switched[draft.driver[0]] else draft.sense,
    )


def add_parallel_rows(draft: Draft, lines: Ints) -> Draft:
    """Return the draft with two rows added at each of the grid `lines`, in rising order.

    The new creases are parallel to the line's own. One new line alone could not fold, so they come as
    a pleat: a strip in the planes of the row below, then one in the planes of the row above.
    """
    check_size(draft.shape[0] + 2 * len(lines), draft.shape[1], periodic=draft.periodic)
    period = len(draft.corners)
    own = lines[lines <= period]
    above, below = own - 1, own % period
    (_, sw, se, _), (nw, _, _, ne) = (np.moveaxis(draft.corners[row], -1, 0) for row in (above, below))
    first = np.stack([nw, np.pi - nw, np.pi - ne, ne], axis=-1)
    second = np.stack([np.pi - sw, sw, se, np.pi - se], axis=-1)
    turned_back = np.stack([-draft.folds[below, :, 0], draft.folds[above, :, 1]], axis=-1)
    joined = draft.present[lines - 1] & draft.present[lines]

    def moved(row: int, among: Ints = lines) -> int:
        return row + 2 * int((among <= row).sum())

    return replace(
        draft,
        corners=_inserted(draft.corners, own, first, second),
        folds=_inserted(draft.folds, own, draft.folds[below], turned_back),
        driver=(moved(draft.driver[0], own), *draft.driver[1:]),
        down=_inserted(draft.down, lines, draft.down[lines], draft.down[lines - 1]),
        spine=(moved(draft.spine[0]), draft.spine[1]),
        present=_inserted(draft.present, lines, joined, joined),
        anchor=draft.anchor and (moved(draft.anchor[0]), draft.anchor[1]),
    )


def developable_switches(draft: Draft) -> Iterator[Draft]:
    """Yield the switched drafts that unfold flat if this one does not, and that do not if it does."""
    flat = _flat_after_switching(draft)
    if flat[0, 0].all():
        ways = sorted(((1, 0), (0, 1), (1, 1)), key=lambda way: flat[way].mean())
        found = [
            (np.full(flat.shape[2], r), np.full(flat.shape[3], c)) for r, c in ways if not flat[r, c].all()
        ]
    else:
        found = list(_flattening_lines(flat))
    for row_lines, column_lines in found:
        # Either half of the strips may be the switched one: of the rows, or else of the columns.
        for first_row, first_column in ((0, 0), (1, 0) if row_lines.any() else (0, 1)):
            switched = _switch_between(draft, row_lines, first_row).transposed()
            yield _switch_between(switched, column_lines, first_column).transposed()


def _north_hinges(present: Bools) -> Bools:
    return present & np.pad(present[:-1], ((1, 0), (0, 0)))


def _inserted(table: np.ndarray, lines: Ints, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    pairs = np.stack([first, second], axis=1).reshape(-1, *table.shape[1:])
    return np.insert(table, np.repeat(lines, 2), pairs, axis=0)


def _flat_after_switching(draft: Draft) -> Bools:
    """Return whether each vertex is developable, (2, 2, lines of rows, lines of columns).

    The first two indices say whether just one of the rows, and just one of the columns, at the vertex
    is switched.
    """
    p, q = draft.corners.shape[:2]
    corners = tiled(draft.corners, p + 1, q + 1) if draft.periodic else draft.corners
    ne, nw, sw, se = np.moveaxis(vertex_sectors(corners), -1, 0)
    excess: Floats = np.array(
        [[ne + nw + sw + se - 2 * np.pi, ne + se - nw - sw], [ne + nw - sw - se, ne + sw - nw - se]]
    )
    flat = np.abs(excess) < SAME_ANGLE
    if draft.periodic:
        return flat
    pairs = _north_hinges(draft.present)[1:]
    return np.asarray(flat | ~(pairs[:, :-1] & pairs[:, 1:]))


def _flattening_lines(flat: Bools) -> Iterator[tuple[Ints, Ints]]:
    """Yield the lines of rows and of columns across which switching must change to flatten every vertex."""
    columns = flat.shape[3]
    guesses = [np.zeros(columns), np.ones(columns), ~flat[0, 0, 0], ~flat[1, 0, 0]]
    for column_lines in np.unique(np.array(guesses, dtype=np.int64), axis=0):
        kept, changed = (np.where(column_lines, way[1], way[0]).all(axis=-1) for way in flat)
        if (kept | changed).all():
            yield (~kept).astype(np.int64), column_lines


def _switch_between(draft: Draft, lines: Ints, first: int) -> Draft:
    """Switch the rows that lie past an odd number of the marked inner `lines`, or even if `first`."""
    if draft.periodic:
        draft = draft.repeating(len(lines) * (1 + int(lines.sum()) % 2))
    passed = np.cumsum(np.append(first, np.resize(lines, len(draft.corners) - 1)))
    return switch_rows(draft, passed % 2 == 1)
