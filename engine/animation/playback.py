"""A sheet's whole motion as series that single-precision code can play with no kinematics of its own.

The variable is a pose's place in the range, 0 to 1: angle = low + (high - low)·sin²(place·π/2).
Creases move like the square root of the angle near a turning point, but smoothly in the place.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Bools, Floats, Ints, tiled
from ..base.errors import QuadfoldError
from ..folding.alignment import Stance
from ..folding.mechanism import Sheet
from ..folding.poses import unit_pose
from ..kinematics.network import periodic_edge_numbers
from .chebyshev import Series, approximate

MAX_TABULATED_PANELS = 70_000
# Bounds on a series' last terms, which overstate its error: positions as a share of the sheet's size.
_POSITION_ERROR = 1e-6
_ANGLE_ERROR = 2e-6
_DIRECTION_ERROR = 3e-7
_MOST_PIECES = 48
_PANELS_AT_ONCE = 50_000


@dataclass(frozen=True, eq=False)
class Tiling:
    """What it takes, beside one period's directions, to sum a periodic sheet's vertices.

    `steps` (R + 1, C + 1) has the length of the edge east of each vertex and, in its last column,
    of the edge south of each row's first vertex. The mean of the `held` vertices lies at `centre`.
    """

    period: tuple[int, int]
    origin: tuple[int, int]
    steps: Floats
    held: Bools
    centre: Floats


@dataclass(frozen=True, eq=False)
class Playback:
    """Chebyshev coefficients, shape (pieces, terms, entries, 3), between `breaks`.

    With no `tiling`, the entries of `shape` are the vertices. With one, they are the vector parts
    of the row turn and the column turn, their two scalar parts, the P directions south down the
    first column, and the P·Q directions east. `creases` has fold angles, three to an entry, and
    `edge_creases` says which is each edge's, or -1 on the border.
    """

    fold_range: tuple[float, float]
    breaks: Floats
    shape: Floats
    creases: Floats
    edge_creases: Ints
    tiling: Tiling | None


def tabulate(sheet: Sheet) -> Playback:
    """Return the motion of `sheet`, in no more entries than it has vertices."""
    topology = sheet.topology
    hinged = (topology.edge_faces >= 0).all(axis=1)
    if _tiles(sheet):
        p, q = sheet.corner_angles.shape[:2]
        north, west = periodic_edge_numbers(p, q)
        along, down = tiled(north, *sheet.row_lengths.shape), tiled(west, *sheet.column_lengths.shape)
        numbers = np.concatenate([along.ravel(), down.ravel()])
        series, entries, tiling = _fit(sheet, _unit_samples(sheet), 4), 3 + p + p * q, _tiling(sheet)
    else:
        if len(topology.faces) > MAX_TABULATED_PANELS:
            raise QuadfoldError(
                f"{len(topology.faces):,} panels is past the limit of {MAX_TABULATED_PANELS:,} for "
                "animating a sheet that does not repeat. Use fewer panels, or a repeating pattern."
            )
        numbers = np.arange(len(topology.edges))
        series, entries, tiling = _fit(sheet, _pose_samples(sheet), 2), len(topology.vertices), None
    shape, creases = np.split(series.coefficients, [3 * entries], axis=2)
    return Playback(
        sheet.fold_range,
        series.breaks,
        _triples(shape),
        _triples(creases),
        np.where(hinged, numbers, -1),
        tiling,
    )


# Takes angles (n,) and returns the shape's entries then the fold angles, (n, values), and their tolerances.
_Samples = Callable[[Floats], tuple[Floats, Floats]]


def _fit(sheet: Sheet, samples: _Samples, first_pieces: int) -> Series:
    low, high = sheet.fold_range
    # The breaks are stored three to a vertex.
    most_pieces = min(_MOST_PIECES, 3 * len(sheet.topology.vertices) - 1)
    return approximate(
        lambda places: samples(low + (high - low) * np.sin(places * np.pi / 2) ** 2),
        first_pieces,
        most_pieces,
    )


def _tiles(sheet: Sheet) -> bool:
    whole = len(sheet.topology.edges) == sheet.row_lengths.size + sheet.column_lengths.size
    p, q = sheet.corner_angles.shape[:2]
    return sheet.period is not None and whole and max(3 + p + p * q, 9) <= len(sheet.topology.vertices)


def _tiling(sheet: Sheet) -> Tiling:
    steps = np.column_stack([sheet.row_lengths, np.append(sheet.column_lengths[:, 0], 0.0)])
    held = np.zeros(steps.size, dtype=bool)
    held[sheet.held] = True
    unit = unit_pose(sheet, sheet.rest_angle)
    return Tiling(unit.row_angles.shape, unit.origin, steps, held, sheet.stance.centre)


def _unit_samples(sheet: Sheet) -> _Samples:
    def samples(angles: Floats) -> tuple[Floats, Floats]:
        unit = unit_pose(sheet, angles)
        turns = np.stack([unit.row_turn, unit.column_turn], axis=1)
        parts = [turns[..., 1:], turns[..., 0], 0 * angles, unit.south[:, :, 0], unit.east]
        parts += [unit.row_angles, unit.column_angles]
        values = np.concatenate([part.reshape(len(angles), -1) for part in parts], axis=1)
        tolerance = np.full(values.shape[1], _DIRECTION_ERROR)
        # A turn's error is repeated at every unit.
        tolerance[:9] /= min(max(np.divide(sheet.shape, unit.east.shape[1:3])), 30) + 1
        tolerance[-2 * unit.row_angles[0].size :] = _ANGLE_ERROR
        return values, tolerance

    return samples


def _pose_samples(sheet: Sheet) -> _Samples:
    # Not through `fold`, which moves angles near an end onto it and so would put a step in the samples.
    stance, topology = Stance(sheet), sheet.topology
    split = 3 * len(topology.vertices)

    def samples(angles: Floats) -> tuple[Floats, Floats]:
        values = np.empty((len(angles), split + len(topology.edges)))
        tolerance = np.full(values.shape, _ANGLE_ERROR)
        batch = max(_PANELS_AT_ONCE // sheet.panel_mask.size, 1)
        for start in range(0, len(angles), batch):
            states = sheet.motion.state(angles[start : start + batch])
            frames = stance.frames(states, angles[start : start + batch])
            for row, (state, frame) in enumerate(zip(states, frames, strict=True), start):
                grid = stance.rig.vertices(state, frame, sheet.held, stance.centre)
                points = grid.reshape(-1, 3)[topology.vertices]
                folds = np.concatenate([part.ravel() for part in stance.rig.edge_angles(state)])
                values[row, :split], values[row, split:] = points.ravel(), folds[topology.creases]
                tolerance[row, :split] = _POSITION_ERROR * np.ptp(points.T.copy(), axis=1).max()
        return values, tolerance

    return samples


def _triples(numbers: Floats) -> Floats:
    padded = np.pad(numbers, ((0, 0), (0, 0), (0, -numbers.shape[2] % 3)))
    return padded.reshape(*numbers.shape[:2], -1, 3)
