"""How a sheet stands in a scene: the rigid motion from the engine's pose to the one that is shown."""

from __future__ import annotations

import functools
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from ..base.arrays import Floats, normalised
from ..base.rotations import about, from_matrix, kabsch_fit, matrix
from ..folding.mechanism import Mechanism
from ..folding.poses import fold

_LOOKS, _DEGREE = 49, 18
_WATCHED_VERTICES = 1000
_VERTICES_AT_ONCE = 500_000
# Measuring the spin takes `_LOOKS` folds, which would slow every edit of a larger sheet.
MAX_STEADIED_PANELS = 70_000
# A turn below the first is the border's doing, and taking it out would tip a level sheet onto one corner.
_SLIGHT, _PLAIN = np.radians([3.0, 7.0])


@dataclass(frozen=True)
class Stance:
    """What a scene asks of a sheet, beyond its design.

    Attributes:
        on_floor: Keep the lowest vertex at z = 0 and, unless a panel is anchored, take out any spin.
        anchored_at: The angle at which an anchored sheet lies just where it would with no anchor.
    """

    on_floor: bool = False
    anchored_at: float | None = None


class Standing:
    """A `sheet` in a `stance`. Each pose is turned about `pivot`, which goes to `centre`, and then lifted."""

    def __init__(self, sheet: Mechanism, stance: Stance) -> None:
        self.sheet, self.stance = sheet, stance
        grid = sheet.grid
        self.pivot = self.centre = grid.alignment.centre if grid else fold(sheet).points.mean(axis=0)
        self._turn = np.array([1.0, 0.0, 0.0, 0.0])
        self._unspin: Floats | None = None
        self._last: tuple[float, Floats] | None = None
        free = unanchored(sheet)
        if free is sheet and stance.on_floor and (grid or sheet).panel_count <= MAX_STEADIED_PANELS:
            self._unspin = _unspin(sheet)
        elif free is not sheet and stance.anchored_at is not None:
            angles = np.array([_within(stance.anchored_at, sheet)])
            wanted = Standing(free, stance).turned(angles, free.sample(angles)[0])
            shift = kabsch_fit(sheet.sample(angles)[0][0], wanted[0])
            self._turn, self.centre = from_matrix(shift[:3, :3]), shift[:3, :3] @ self.pivot + shift[:3, 3]

    def rotations(self, angles: Floats) -> Floats:
        """Return the turn at each of `angles`, shape (n, 3, 3)."""
        if self._unspin is None:
            return np.broadcast_to(matrix(self._turn), (len(angles), 3, 3))
        vectors = np.asarray(chebyshev.chebval(2 * places_of(self.sheet, angles) - 1, self._unspin), float).T
        return matrix(about(normalised(vectors), np.linalg.norm(vectors, axis=1)))

    def turned(self, angles: Floats, points: Floats) -> Floats:
        """Return the engine's `points`, (n, V, 3), as they are shown but for the lift. This is smooth."""
        if self.stance == Stance():
            return points
        turns = self.rotations(angles)
        turned = points @ np.ascontiguousarray(turns.swapaxes(1, 2))
        turned += (self.centre - turns @ self.pivot)[:, None]
        return np.asarray(turned)

    def shown(self, angles: Floats, points: Floats) -> Floats:
        """Return the engine's `points`, (n, V, 3), as they are shown."""
        points = self.turned(angles, points)
        if self.stance.on_floor:
            points[..., 2] -= points[..., 2].min(axis=1, keepdims=True)
        return points

    def watched(self, angles: Floats) -> Floats:
        """Return enough of the shown vertices, (n, few, 3), to tell how the whole sheet moves."""
        count = self.sheet.mesh.vertex_count
        # Steps of the golden ratio fall in with no period of the pattern. The ends are a grid's corners.
        spread = (np.arange(_WATCHED_VERTICES) * (5**0.5 - 1) / 2 % 1 * count).astype(int)
        few = np.unique(np.append(spread, count - 1)) if count > _WATCHED_VERTICES else slice(None)
        batches = np.array_split(angles, min(len(angles) * count // _VERTICES_AT_ONCE + 1, len(angles)))
        return np.concatenate([self.shown(some, self.sheet.sample(some)[0])[:, few] for some in batches])

    def transform(self, angle: float) -> Floats:
        """Return the 4×4 rigid motion from the engine's pose at `angle` to the shown one."""
        if self._last is None or self._last[0] != angle:
            motion = np.eye(4)
            motion[:3, :3] = turn = self.rotations(np.array([angle]))[0]
            motion[:3, 3] = self.centre - turn @ self.pivot
            if self.stance.on_floor:
                motion[2, 3] = -(fold(self.sheet, angle).points @ turn[2]).min()
            self._last = angle, motion if self.stance != Stance() else np.eye(4)
        return self._last[1].copy()


standing = functools.lru_cache(maxsize=8)(Standing)


def unanchored(sheet: Mechanism) -> Mechanism:
    """Return `sheet` without its anchor, or itself if it has none."""
    if sheet.grid and sheet.grid.anchor is not None:
        return sheet.with_grid(sheet.grid.replace(anchor=None))
    return sheet if sheet.anchor_panel is None else sheet.anchored(None)


def angles_at(sheet: Mechanism, places: Floats) -> Floats:
    """Return the angles at `places` from 0 to 1, in which even a turning point of the motion is smooth."""
    low, high = sheet.fold_range
    return np.asarray(np.minimum(low + (high - low) * np.sin(places * np.pi / 2) ** 2, high))


def places_of(sheet: Mechanism, angles: Floats) -> Floats:
    low, high = sheet.fold_range
    above, below = np.maximum(angles - low, 0), np.maximum(high - angles, 0)
    return np.asarray(np.arctan2(np.sqrt(above), np.sqrt(below)) / (np.pi / 2))


def _within(angle: float, sheet: Mechanism) -> float:
    """Return an angle from before an edit, which may have exchanged mountains and valleys, in the range."""
    low, high = sheet.fold_range
    return min(max(angle if low < 0 < high else float(np.copysign(angle, low + high)), low), high)


def _unspin(sheet: Mechanism) -> Floats | None:
    """Return a Chebyshev series, (terms, 3), of the rotation vector that takes out the sheet's spin.

    Each pose is turned to fit the one before it, so that the sheet folds as a free body would, with no
    angular momentum. The flat pose, or else the rest pose, stays as it is.
    """
    places = np.linspace(0, 1, _LOOKS)
    points = Standing(sheet, Stance()).watched(angles_at(sheet, places))
    heights = points[..., 2] - points[..., 2].min(axis=1, keepdims=True)
    # A sheet that already stands on three points in every pose, as a box does on its base, must not tip.
    stands = np.sort(heights, axis=1)[:, 2].max() < 1e-6 * np.ptp(points)
    up = np.array([0.0, 0.0, 1.0]) if stands else sheet.grid.alignment.plumb_line if sheet.grid else None
    points = points - points.mean(axis=1, keepdims=True)
    left, _, right = np.linalg.svd(points[:-1].swapaxes(1, 2) @ points[1:])
    left[..., 2] *= np.sign(np.linalg.det(left @ right))[:, None]
    turns = [np.eye(3)]
    for step in left @ right:
        turns.append(turns[-1] @ step)
    still = places_of(sheet, np.array(sheet.rest_angle if sheet.flat_angle is None else sheet.flat_angle))
    vectors = _rotation_vectors(turns[round(float(still) * (_LOOKS - 1))].T @ np.array(turns))
    if up is not None:
        vectors = np.outer(vectors @ up, up)
    share = np.clip((np.linalg.norm(vectors, axis=1).max() - _SLIGHT) / (_PLAIN - _SLIGHT), 0, 1)
    if share == 0:
        return None
    series = chebyshev.chebfit(2 * places - 1, share * vectors, _DEGREE)
    series[0] -= chebyshev.chebval(2 * still - 1, series)
    return np.asarray(series)


def _rotation_vectors(turns: Floats) -> Floats:
    sines = (turns - turns.swapaxes(1, 2))[:, [2, 0, 1], [1, 2, 0]] / 2
    cosines = (np.trace(turns, axis1=1, axis2=2) - 1) / 2
    return np.asarray(normalised(sines) * np.arctan2(np.linalg.norm(sines, axis=1), cosines)[:, None])
