"""Judge how a unit looks as a sheet, and search its family for one that looks better.

A good unit has clear pleats, turns gently into a vault, keeps its crease lengths even, and is no
more special than its family makes it.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import Floats, normalised
from ..base.tolerances import SAME_ANGLE
from ..folding.mechanism import Sheet
from ..folding.poses import unit_pose
from ..sheet.grid import Spine
from ..sheet.lengths import march
from ..solving.continuation import branches_for, carried, equations_for, is_convex
from ..solving.unit import Unit, corners_of, network_of
from ..stitching.distributions import distribute

_UNITS = 7
_ASPECTS = np.round(np.geomspace(0.4, 2.5, 41), 2)
_TYPICAL_FOLD = np.radians(62)
# Sums of a vertex's sectors, less right angles, that vanish when it is of a special type.
_IDENTITIES = np.array(
    [s for s in itertools.product((1, 0, -1), repeat=4) if s > (0,) * 4 and s.count(0) != 1]
)


@dataclass(frozen=True)
class Look:
    """A `unit` with its best aspect and rest angle, and its `faults`, each 0 at best and 1 when plain to see.

    `turns` are the angles, in radians, from one unit to the next down a column and along a row.
    """

    unit: Unit
    faults: dict[str, float]
    turns: tuple[float, float]

    @property
    def score(self) -> float:
        """Lower is better. A unit under 2 looks good."""
        return sum(self.faults.values())


def judge(unit: Unit, turn: float = np.radians(18), twist: float = 0.0) -> Look:
    """Judge `unit` against a vault that turns by `turn` a unit, about an axis `twist` off its rulings."""
    low, high = unit.fold_range
    angles = np.linspace(low, high, 33)[1:-1]
    folds = np.abs(unit.motion.state(angles))
    rest = int(np.argmin(np.abs(np.sqrt((folds**2).mean(axis=1)) - _TYPICAL_FOLD) + 0.2 * folds.std(axis=1)))
    corners = corners_of(unit.sector_angles)
    aspect, unevenness, lengths = _best_aspect(corners)
    unit = replace(unit, aspect=aspect, rest=float(angles[rest]))
    poses = unit_pose(Sheet(corners, *lengths, unit.motion, unit.rest_angle, period=unit.shape), angles)
    quaternions = np.stack([poses.row_turn, poses.column_turn], axis=1)
    turns = 2 * np.arctan2(np.linalg.norm(quaternions[..., 1:], axis=-1), np.abs(quaternions[..., 0]))
    bent = int(np.argmax(turns[rest]))
    # In the rest pose rows run along x and columns along y; a vault's axis runs along its rulings.
    axis = np.abs(normalised(quaternions[rest, bent, 1:]))
    upward = normalised(np.cross(poses.south[rest], poses.east[rest]))[..., 2]
    faults = {
        "faint creases": 10 * np.mean(np.clip(1 - folds[rest] / np.radians(42), 0, 1) ** 2),
        "overhang": 4 * np.clip(0.4 - upward.min(), 0, None),
        "shut creases": np.clip(folds[rest].max() / np.radians(110) - 1, 0, None) * 3,
        "turn": np.sqrt(1 + ((turns[rest, bent] - turn) / np.radians(5)) ** 2) - 1,
        "curls up": np.clip(turns.max() / (2.5 * turn) - 1, 0, 1),
        "skew": 3 * (np.arctan2(axis[1 - bent], axis[bent]) - twist) ** 2 + 3 * axis[2] ** 2,
        "uneven": unevenness,
        "sharp corners": np.clip(np.abs(corners - np.pi / 2).max() / np.radians(45) - 1, 0, None) * 3,
        "special": _specialness(unit),
        "short motion": 2 * np.clip(1 - np.ptp(folds, axis=0).max() / np.radians(130), 0, 1),
    }
    return Look(unit, {name: float(value) for name, value in faults.items()}, tuple(turns[rest].tolist()))


def _best_aspect(corners: Floats) -> tuple[float, float, tuple[Floats, Floats]]:
    """Return the aspect with the most even lengths, how uneven they are, and those of a small sheet."""
    p, q = corners.shape[:2]
    rows, columns = _UNITS * p + 1, _UNITS * q + 1
    along, down = (
        np.stack([distribute(kind, count) for kind in ("uniform", "quadratic")], axis=-1)[..., None]
        for count in (columns, rows)
    )
    spine = Spine(_UNITS // 2 * p, _UNITS // 2 * q)
    found = march(corners, along * np.ones_like(_ASPECTS), down * _ASPECTS, spine)
    shares = np.minimum(*(side.min(axis=(0, 1)) / side.max(axis=(0, 1)) for side in found)).min(axis=0)
    crossing = 3 + 2 * np.log1p(20 * np.abs(0.05 - shares))
    faults = np.where(shares > 0.05, -np.log(np.maximum(shares, 0.05)), crossing)
    faults = 0.8 * np.clip(faults - np.log(1.5), 0, None) + 0.5 * np.log(_ASPECTS) ** 2
    best = int(np.argmin(faults))
    # Only directions are wanted of the sheet, so lengths that cross may be left out of it.
    small = np.ones((2 * p + 2, 2 * q + 1)), np.full((2 * p + 1, 2 * q + 2), _ASPECTS[best])
    return float(_ASPECTS[best]), float(faults[best]), small


def _specialness(unit: Unit) -> float:
    """Return how nearly the vertices are of a more special type, or the panels trapezoids."""

    def gaps(angles: Floats) -> Floats:
        corners = corners_of(angles) - np.pi / 2
        sums = [(angles - np.pi / 2) @ _IDENTITIES.T, corners + np.roll(corners, 1, axis=-1)]
        return np.abs(np.concatenate([part.ravel() for part in sums]))

    avoidable = gaps(equations_for(unit).generic_angles()) > SAME_ANGLE
    nearness = np.exp(-gaps(unit.sector_angles)[avoidable] / np.radians(3))
    return float(4 * nearness.mean() + nearness.max())


def improve(
    unit: Unit, random: np.random.Generator, steps: int, judged: Callable[[Unit], Look | None]
) -> Look:
    """Return the best look met on a climb from `unit` through its family, in its mode: a (1+1)-CMA-ES."""
    equations = equations_for(unit)
    branches = branches_for(equations, unit)
    best, stride = judged(unit) or judge(unit), 0.1
    # Steps stretch along the directions that have paid, which lets the climb follow narrow valleys.
    shape, path = np.eye(equations.basis.shape[1]), np.zeros(equations.basis.shape[1])
    for _ in range(steps):
        start = equations.coordinates(best.unit.sector_angles)
        step = np.linalg.cholesky(shape) @ random.normal(size=len(start))
        y, solved = equations.newton(start + stride * step, branches)
        angles = equations.sector_angles(y)
        motion = carried(best.unit.motion, network_of(angles)) if solved and is_convex(angles) else None
        look = motion and judged(replace(best.unit, sector_angles=angles, motion=motion))
        if look and look.score < best.score:
            path = 0.7 * path + 0.7 * (y - start) / stride
            shape = 0.92 * shape + 0.08 * np.outer(path, path)
            best, stride = look, min(stride * 1.35, 0.25)
        else:
            stride = max(stride * 0.94, 0.004)
    return best
