"""V-hedra, anti-V-hedra and their hybrids, from data on one row and one column of creases.

Every vertex of these sheets has a symmetry that swaps opposite panels: a half-turn at an isogram, a
mirror at an anti-isogram. The normals are marched with that symmetry, which is the paper's Moutard
equation written as an isometry. It copies each fold angle along its crease line unchanged, so
rounding adds up slowly instead of multiplying, and large sheets stay exact.
"""

from __future__ import annotations

import numpy as np

from ..base.arrays import Bools, Floats, normalised
from ..base.errors import QuadfoldError
from ..base.tolerances import SAME_ANGLE
from .net import Net, close_panels, dot, polyline, require_convex, segments, spread

# Below this sine two directions count as one, and the symmetry between them is undefined.
_STRAIGHT = 1e-7
# A straight line in single precision has corners up to this.
_DRAWN_STRAIGHT = 1e-5
_ADVICE = "Bend or twist the sheet less, deepen its pleats, or make it more nearly square."


def from_curves(row: Floats, column: Floats, at: tuple[int, int], anti: Bools) -> Net:
    """Return the sheet that has two polylines as the creases through its interior vertex `at`.

    `row` is (C+1, 3) and `column` is (R+1, 3). `anti`, (R-1,), marks the rows of anti-isograms. The column
    is moved to meet the row, and turned as little as makes the crossing a vertex of its type.
    """
    east, south = segments("row", row), segments("column", column)
    for name, edges in (("row", east), ("column", south)):
        _require_corners(name, edges)
    mirrors = np.pad(np.tile(anti[:, None], len(east) - 1), 1)
    south = _aligned(east, south, at, bool(mirrors[at]))
    with np.errstate(all="ignore"):  # A degenerate panel is reported by its place below.
        normals = _gauss_map(normalised(east), normalised(south), mirrors, at)
        net = close_panels(*_crease_lines(normals, east, south, at), normals, spread(normals.shape[:2], at))
        return require_convex(net, normals, _ADVICE).through(row[at[1]], at)


def from_angles(
    row_sectors: Floats,
    column_sectors: Floats,
    row_lengths: Floats,
    column_lengths: Floats,
    at: tuple[int, int],
    fold: float,
    anti: Bools,
) -> Net:
    """Return the sheet with given sector angles and crease lengths on the lines through vertex `at`.

    `row_sectors` (C-1, 2) and `column_sectors` (R-1, 2) hold the north-west and south-west sector of
    each vertex, and agree at `at`. The lengths are (C,) and (R,). The crease west of `at` is folded by
    `fold`. At anti-isograms the rows change between mountain and valley, and the columns do not.
    """
    i, j = at
    row_types = np.full(len(row_sectors), anti[i - 1])
    if np.abs(row_sectors[j - 1] - column_sectors[i - 1]).max() > SAME_ANGLE:
        raise QuadfoldError("The row and the column give their shared vertex different sector angles.")
    along_row = _all_sectors(row_sectors, row_types)
    along_column = _all_sectors(column_sectors, anti)
    west, aside, up = np.diag([-1.0, np.sin(fold / 2), np.cos(fold / 2)])
    left, right = up - aside, up + aside
    e, n, s = _vertex_ahead(west, left, right, row_sectors[j - 1], bool(anti[i - 1]), flips=True)[:3]
    creases = [e, n, west, s]
    # Each arm leaves the centre, and numbers its sectors from its own left-hand side.
    arms = [
        (along_row[j:], row_types[j:]),
        (along_column[: i - 1][::-1], anti[: i - 1][::-1]),
        (along_row[: j - 1][::-1], row_types[: j - 1]),
        (along_column[i:], anti[i:]),
    ]
    east, north, back, south = (
        _arm(creases, k, np.roll(sectors, -k, axis=1)[:, 1:3], types)
        for k, (sectors, types) in enumerate(arms)
    )
    row = polyline(np.concatenate([-back[::-1], east]) * row_lengths[:, None])
    column = polyline(np.concatenate([-north[::-1], south]) * column_lengths[:, None])
    return from_curves(row - row[j], column, at, anti)


def _require_corners(name: str, edges: Floats) -> None:
    sines = np.linalg.norm(np.cross(normalised(edges[:-1]), normalised(edges[1:])), axis=1)
    if (sines < _DRAWN_STRAIGHT).any():
        raise QuadfoldError(
            f"The {name} is straight at point {sines.argmin() + 2}, so no crease can fold there. "
            "Give it a bend or a pleat."
        )


def _mirrored(vectors: Floats, axis: Floats) -> Floats:
    """Return `vectors` mirrored in the plane normal to `axis`. The negative is the half-turn about it."""
    return vectors - axis * (2 * dot(vectors, axis) / dot(axis, axis))[..., None]


def _aligned(east: Floats, south: Floats, at: tuple[int, int], anti: bool) -> Floats:
    """Return the column's edges, turned so that it shares its symmetry with the row at the crossing."""
    (w, e), (n, s) = normalised(east[at[1] - 1 : at[1] + 1]), normalised(south[at[0] - 1 : at[0] + 1])
    pairs = [(e + w, s - n), (e - w, s + n)] if anti else [(e - w, s - n)]
    target, axis = max(
        ((normalised(a), normalised(b)) for a, b in pairs), key=lambda pair: abs(pair[0] @ pair[1])
    )
    target = target if target @ axis >= 0 else -target
    return _mirrored(_mirrored(south, axis), axis + target)


def _flanks(directions: Floats, left: Floats, right: Floats, mirrors: Bools) -> Floats:
    """Return the normals left and right of a crease line (2, n, 3), given those at its first crease."""
    pairs = [np.stack([left, right])]
    for before, after, anti in zip(directions, directions[1:], mirrors, strict=False):
        swapped = pairs[-1][::-1]
        if not anti:
            pairs.append(-_mirrored(swapped, after - before))
        elif np.prod(swapped @ after) > 0:  # The line turns in or out of its ridge: a reverse fold.
            pairs.append(_mirrored(swapped, after + before))
        else:
            pairs.append(_mirrored(swapped, after - before))
    return normalised(np.stack(pairs, axis=1))


def _gauss_map(east: Floats, south: Floats, mirrors: Bools, at: tuple[int, int]) -> Floats:
    """Return the panel normals (R, C, 3), from the crease directions on the lines through `at`."""
    i, j = at
    e, n, w, s = east[j:], -south[:i][::-1], -east[:j][::-1], south[i:]
    ne, nw, sw, se = (normalised(np.cross(a[0], b[0])) for a, b in ((e, n), (n, w), (w, s), (s, e)))
    normals = np.empty((len(south), len(east), 3))
    normals[i - 1, j:], normals[i, j:] = _flanks(e, ne, se, mirrors[i, j + 1 :])
    normals[:i, j - 1], normals[:i, j] = _flanks(n, nw, ne, mirrors[:i, j][::-1])[:, ::-1]
    normals[i, :j], normals[i - 1, :j] = _flanks(w, sw, nw, mirrors[i, :j][::-1])[:, ::-1]
    normals[i:, j], normals[i:, j - 1] = _flanks(s, se, sw, mirrors[i + 1 :, j])
    for wave in spread((len(south), len(east)), at):
        unknown = (wave[0] != i) & (wave[0] != i - 1) & (wave[1] != j) & (wave[1] != j - 1)
        p, q, dp, dq = (index[unknown] for index in wave)
        sign = np.where(mirrors[p + (dp < 0), q + (dq < 0)], 1.0, -1.0)[:, None]
        axis = normals[p - dp, q] - sign * normals[p, q - dq]
        normals[p, q] = normalised(sign * _mirrored(normals[p - dp, q - dq], axis))
    return normals


def _crease_lines(normals: Floats, row: Floats, column: Floats, at: tuple[int, int]) -> tuple[Floats, Floats]:
    """Return the lines where panels meet, as long as `row` and `column` through `at`.

    The border is trimmed parallel to the creases next to it.
    """
    # Crossing with the difference keeps a shallow crease in both its panels to full precision.
    east = normalised(np.cross(normals[:-1], np.diff(normals, axis=0)))
    south = normalised(np.cross(normals[:, :-1], np.diff(normals, axis=1)))
    east = np.pad(east, ((1, 1), (0, 0), (0, 0)), mode="edge")
    south = np.pad(south, ((0, 0), (1, 1), (0, 0)), mode="edge")
    east[at[0]] *= dot(east[at[0]], row)[:, None]
    south[:, at[1]] *= dot(south[:, at[1]], column)[:, None]
    return east, south


def _all_sectors(western: Floats, anti: Bools) -> Floats:
    """Return the sectors NE, NW, SW, SE (n, 4) of vertices whose NW and SW are `western` (n, 2)."""
    opposite = np.where(anti[:, None], np.pi - western, western)
    return np.column_stack([opposite[:, 1], western, opposite[:, 0]])


def _vertex_ahead(
    back: Floats, left: Floats, right: Floats, sectors: Floats, anti: bool, flips: bool
) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    """Complete a vertex from the crease `back` to it, the normals beside that and their sectors.

    Returns the creases ahead, to the left and to the right, and the left and right normal ahead.
    """
    to_left = back * np.cos(sectors[0]) - np.cross(left, back) * np.sin(sectors[0])
    to_right = back * np.cos(sectors[1]) + np.cross(right, back) * np.sin(sectors[1])
    axis = to_left - to_right if anti and not flips else to_left + to_right
    if np.linalg.norm(axis) < _STRAIGHT:
        raise QuadfoldError("Two sector angles leave a vertex without a fold. Avoid pairs of right angles.")
    ahead, new_left, new_right = _mirrored(np.stack([back, right, left]), axis) * (1 if anti else -1)
    return normalised(-ahead if anti and not flips else ahead), to_left, to_right, new_left, new_right


def _arm(creases: list[Floats], index: int, sectors: Floats, mirrors: Bools) -> Floats:
    """Return the crease directions that lead on from `creases[index]` (east, north, west or south)."""
    directions = [creases[index]]
    left = normalised(np.cross(creases[index], creases[(index + 1) % 4]))
    right = normalised(np.cross(creases[index - 1], creases[index]))
    for pair, anti in zip(sectors, mirrors, strict=True):
        ahead, _, _, left, right = _vertex_ahead(-directions[-1], left, right, pair, anti, index % 2 == 0)
        directions.append(ahead)
    return np.array(directions)
