"""A sheet's whole motion as series that single-precision code can play with no kinematics of its own.

The variable is a pose's place in the range, 0 to 1: angle = low + (high - low)·sin²(place·π/2).
Creases move like the square root of the angle near a turning point, but smoothly in the place.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats, Ints
from ..base.errors import QuadfoldError
from ..folding.mechanism import Mechanism, Sheet
from ..folding.poses import unit_pose
from .chebyshev import TERMS, Series, approximate
from .stance import Stance, Standing, angles_at, places_of

# For any sheet but a whole repeating grid: the panels before trimming, and the vertices after it.
MAX_TABULATED_PANELS = 70_000
MAX_TABULATED_VERTICES = 150_000
# Bounds on a series' last terms, which overstate its error: positions as a share of the sheet's size.
_POSITION_ERROR = 1e-6
_ANGLE_ERROR = 2e-6
_DIRECTION_ERROR = 3e-7
# A vertex measured this far from the mechanism's, as a share of the sheet's size, is reported.
_REPORTED_ERROR = 1e-5
# One this far off over this share of the range is refused. A coiled sheet may spin round in an instant,
# which no series follows, and still play well on either side.
_REFUSED_ERROR, _REFUSED_SHARE = 1e-4, 0.01
_REPORTED_ANGLE_ERROR = 1e-3
_SHUT, _SPRING = np.radians([179.9, 0.3])
_MOST_PIECES = 48
# Up to here a table of every vertex is small, and plays faster than the sums of a repeating sheet.
MAX_UNTILED_VERTICES = 1200
_FEWEST_VERTICES = 4  # that can hold a table's header
_VERTICES_AT_ONCE = 200_000


@dataclass(frozen=True, eq=False)
class Tiling:
    """What it takes, beside one period's directions, to sum a periodic sheet's vertices.

    `steps` (R + 1, C + 1) has the length of the edge east of each vertex and, in its last column,
    of the edge south of each row's first vertex. The edges east repeat after `distinct_rows` rows.
    The mean of the vertices numbered in `held` lies at `centre`.
    """

    period: tuple[int, int]
    origin: tuple[int, int]
    steps: Floats
    distinct_rows: int
    held: Ints
    centre: Floats


@dataclass(frozen=True, eq=False)
class Playback:
    """Chebyshev coefficients, shape (pieces, terms, entries, 3), between `breaks`.

    With no `tiling`, the entries of `shape` are the vertices. With one, they are the vector parts
    of the row turn and the column turn, their two scalar parts, the P directions south down the
    first column, and the P·Q directions east. `creases`, (pieces, terms, n), has fold angles, and
    `edge_creases` says which is each edge's, or -1 if it is no hinge. `notes` tell of any inexact stretch.
    A sheet whose `stance` is on the floor must still be lifted until its lowest vertex is at z = 0.
    Held `spring` short of each end of the range, no panel lies on another.
    """

    fold_range: tuple[float, float]
    breaks: Floats
    shape: Floats
    creases: Floats
    edge_creases: Ints
    tiling: Tiling | None
    stance: Stance
    spring: tuple[float, float]
    notes: tuple[str, ...]


def tabulate(sheet: Mechanism, standing: Standing | None = None) -> Playback:
    """Return the motion of `sheet`, in no more entries than it has vertices. Refuse one that stretches."""
    standing = standing or Standing(sheet, Stance())
    if isinstance(sheet, Sheet) and _tiles(sheet):
        p, q = sheet.corner_angles.shape[:2]
        edge_creases = np.where(sheet.mesh.hinges, sheet.edge_creases, -1)
        samples, entries, tiling = _unit_samples(sheet, standing), 3 + p + p * q, _tiling(sheet, standing)
    else:
        _check_size(sheet)
        distinct, edge_creases = _distinct_creases(sheet)
        samples, entries, tiling = _pose_samples(standing, distinct), sheet.mesh.vertex_count, None
    series = _fit(sheet, samples, 4 if tiling else 2)
    notes = _checked(sheet, series, 3 * entries)
    shape, creases = np.split(series.coefficients, [3 * entries], axis=2)
    shape = shape.reshape(-1, TERMS, entries, 3)
    low, high = _SPRING * (np.abs(sheet.crease_angles(np.array(sheet.fold_range))).max(axis=1) > _SHUT)
    return Playback(
        sheet.fold_range,
        series.breaks,
        shape,
        creases,
        edge_creases,
        tiling,
        standing.stance,
        (low, high),
        notes,
    )


def _check_size(sheet: Mechanism) -> None:
    panels = (sheet.grid or sheet).panel_count
    if panels > MAX_TABULATED_PANELS:
        raise QuadfoldError(
            f"{panels:,} panels is past the limit of {MAX_TABULATED_PANELS:,} for animating a sheet that "
            "is trimmed or does not repeat. Use fewer panels, or a whole repeating pattern."
        )
    vertices = sheet.mesh.vertex_count
    if vertices > MAX_TABULATED_VERTICES:
        raise QuadfoldError(
            f"{vertices:,} vertices is past the limit of {MAX_TABULATED_VERTICES:,} for animating a trimmed "
            "or pierced sheet. Use fewer panels, a simpler outline or no openings."
        )
    if vertices < _FEWEST_VERTICES:
        raise QuadfoldError("The sheet is a single triangle, which has nothing to fold. Keep more panels.")


def _distinct_creases(sheet: Mechanism) -> tuple[Ints, Ints]:
    """Return one edge for each fold angle that occurs, and which of those each edge folds like, or -1."""
    hinges = np.flatnonzero(sheet.mesh.hinges)
    edge_creases = np.full(len(sheet.mesh.edges), -1)
    if len(hinges) == 0:
        return np.zeros(1, dtype=np.int64), edge_creases
    # Fold angles are analytic between breaks, so two that agree to the last bit in two arbitrary poses
    # of every stretch are one function.
    ends = _breaks(sheet)
    places = (ends[:-1, None] + np.diff(ends)[:, None] * np.sqrt([0.13, 0.47])).ravel()
    kinds = np.zeros(len(hinges), dtype=np.int64)
    for angles in sheet.edge_angles(angles_at(sheet, places))[:, hinges]:
        _, examples, kinds = np.unique(kinds + 1j * angles, return_index=True, return_inverse=True)
    edge_creases[hinges] = kinds
    return hinges[examples], edge_creases


def _checked(sheet: Mechanism, series: Series, shape_values: int) -> tuple[str, ...]:
    """Refuse a series that strays from the mechanism, or return what to say of one that strays a little."""

    def worst(errors: Floats) -> tuple[float, str]:
        piece = int(errors.max(axis=1).argmax())
        angle = angles_at(sheet, series.breaks[piece : piece + 2]).mean()
        return float(errors.max()), f"Near a fold of {math.degrees(angle):.1f}°"

    strays = series.errors[:, :shape_values] * _POSITION_ERROR
    error, where = worst(strays)
    widths, astray = np.diff(angles_at(sheet, series.breaks)), strays.max(axis=1)
    if widths[astray > _REFUSED_ERROR].sum() > _REFUSED_SHARE * widths.sum():
        raise QuadfoldError(
            f"{where} the sheet moves too abruptly to be animated: its vertices would stray by "
            f"{100 * error:.2g}% of its size. Change its angles a little, or use fewer panels."
        )
    notes = []
    if error > _REPORTED_ERROR:
        width = math.degrees(widths[astray > _REPORTED_ERROR].sum())
        notes.append(
            f"{where}, the animation strays by {100 * error:.2g}% of the sheet's size or more, "
            f"over {width:.2g}° of the range. Keep the keys clear of it. Prints and cut files are exact."
        )
    error, where = worst(series.errors[:, shape_values:] * _ANGLE_ERROR)
    if error > _REPORTED_ANGLE_ERROR:
        notes.append(f"{where}, the fold_angle attribute is off by up to {math.degrees(error):.2g}°.")
    return tuple(notes)


# Takes angles (n,) and returns the shape's entries then the fold angles, (n, values), and their tolerances.
_Samples = Callable[[Floats], tuple[Floats, Floats]]


def _breaks(sheet: Mechanism) -> Floats:
    """Return the places between which the motion is smooth, from 0 to 1."""
    return np.array([0.0, *places_of(sheet, np.array(sheet.breaks)), 1.0])


def _fit(sheet: Mechanism, samples: _Samples, first_pieces: int) -> Series:
    room = 3 * len(sheet.mesh.edges) - 1  # the breaks are stored three to an edge
    breaks = _breaks(sheet)[: room + 1] if sheet.breaks else np.linspace(0, 1, first_pieces + 1)
    first, most = [*breaks[:-1].tolist(), 1.0], min(_MOST_PIECES + len(sheet.breaks), room)
    return approximate(lambda places: samples(angles_at(sheet, places)), first, most)


def _tiles(sheet: Sheet) -> bool:
    whole = len(sheet.topology.edges) == sheet.row_lengths.size + sheet.column_lengths.size
    p, q = sheet.corner_angles.shape[:2]
    # A piece of the series is stored one term of one entry to a vertex.
    fewest = max(TERMS * (3 + p + 3 * p * q), MAX_UNTILED_VERTICES + 1)
    return sheet.period is not None and whole and fewest <= len(sheet.topology.vertices)


def _tiling(sheet: Sheet, standing: Standing) -> Tiling:
    lengths = sheet.row_lengths
    steps = np.column_stack([lengths, np.append(sheet.column_lengths[:, 0], 0.0)])
    unit = unit_pose(sheet, sheet.rest_angle)
    p, q = unit.row_angles.shape
    repeats = all(
        np.abs(lengths[row::p] - lengths[row]).max() < 1e-9 * lengths[row].max() for row in range(p)
    )
    return Tiling((p, q), unit.origin, steps, p if repeats else len(steps), sheet.held, standing.centre)


def _unit_samples(sheet: Sheet, standing: Standing) -> _Samples:
    def samples(angles: Floats) -> tuple[Floats, Floats]:
        unit, turn = unit_pose(sheet, angles), standing.rotations(angles).swapaxes(1, 2)
        turns = np.stack([unit.row_turn, unit.column_turn], axis=1)
        parts = [turns[..., 1:] @ turn, turns[..., 0], 0 * angles]
        parts += [unit.south[:, :, 0] @ turn, unit.east @ turn[:, None]]
        parts += [unit.row_angles, unit.column_angles]
        values = np.concatenate([part.reshape(len(angles), -1) for part in parts], axis=1)
        tolerance = np.full(values.shape[1], _DIRECTION_ERROR)
        # A turn's error is repeated at every unit.
        tolerance[:9] /= min(max(np.divide(sheet.shape, unit.east.shape[1:3])), 30) + 1
        tolerance[-2 * unit.row_angles[0].size :] = _ANGLE_ERROR
        return values, tolerance

    return samples


def _pose_samples(standing: Standing, edges: Ints) -> _Samples:
    sheet = standing.sheet
    split = 3 * sheet.mesh.vertex_count
    batch = max(_VERTICES_AT_ONCE // max(sheet.mesh.vertex_count, (sheet.grid or sheet).panel_count), 1)

    def samples(angles: Floats) -> tuple[Floats, Floats]:
        values = np.empty((len(angles), split + len(edges)))
        tolerance = np.full(values.shape, _ANGLE_ERROR)
        for start in range(0, len(angles), batch):
            rows = slice(start, start + batch)
            points, folds = sheet.sample(angles[rows])
            points = standing.turned(angles[rows], points)
            values[rows, :split], values[rows, split:] = points.reshape(-1, split), folds[:, edges]
            sizes = np.max([np.ptp(points[..., axis], axis=1) for axis in range(3)], axis=0)
            tolerance[rows, :split] = _POSITION_ERROR * sizes[:, None]
        return values, tolerance

    return samples
