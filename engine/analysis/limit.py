"""The smooth surface that a repeating sheet tends to as units are added, and how near the sheet is.

He, Hayakawa and Ohsaki conjecture a ruled surface: straight rulings that meet a helix at a constant
angle, with the helix stretched where the crease lengths vary. It is measured here, never assumed.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..base.arrays import Floats, Ints, angle_between, normalised
from ..base.errors import QuadfoldError
from ..base.rotations import about, matrix
from ..folding.mechanism import Sheet
from ..folding.poses import Pose, unit_pose
from ..sheet.topology import panel_corners

DIRECTIONS = ("rows", "columns")
# A unit that turns by less than this, in radians, does not turn.
_STRAIGHT = 1e-7
# Distances are measured from at most this many vertices each way, so that any size takes the same time.
_MOST_MEASURED = 150


def straightness(pose: Pose, direction: str) -> float:
    """Return the least R² of the best lines through the vertices of each of the "rows" or "columns"."""
    real: np.ndarray = np.ones(pose.vertices.shape[:2])
    if (sheet := _grid(pose)).present is not None:
        real = np.isin(np.arange(real.size), sheet.topology.vertices).reshape(real.shape) * 1.0
    lines, real = (grid if direction == "rows" else grid.swapaxes(0, 1) for grid in (pose.vertices, real))
    enough = real.sum(axis=1) > 2
    lines, weights = lines[enough], real[enough, :, None]
    spokes = (lines - (lines * weights).sum(axis=1, keepdims=True) / weights.sum(axis=1)[:, None]) * weights
    variances = np.linalg.eigvalsh(spokes.swapaxes(1, 2) @ spokes)
    return float((variances[:, -1] / variances.sum(axis=1)).min(initial=1.0))


@dataclass(frozen=True, eq=False)
class RuledSurface:
    """x(u, t) = Γ(u) + t·Φ(u), with u counted in units.

    Γ starts at `origin`. Unit k takes it `stretches[k]` times `step` further, and each unit turns
    both `step` and `ruling`, which is Φ(0), by `turn` about `axis`.
    """

    origin: Floats
    axis: Floats
    turn: float
    step: Floats
    ruling: Floats
    stretches: Floats

    def turned(self, vectors: Floats, u: Floats) -> Floats:
        return np.asarray((matrix(about(self.axis, self.turn * u)) @ vectors[..., None])[..., 0])

    def directrix(self, u: Floats) -> Floats:
        whole = np.arange(len(self.stretches), dtype=float)
        steps = self.stretches[:, None] * self.turned(self.step, whole)
        unit = np.clip(np.floor(u), 0, whole[-1]).astype(int)
        share = (u - unit)[..., None]
        rise = np.outer(steps @ self.axis, self.axis)[unit]
        # The chord of part of an arc is the whole chord, shortened and turned back.
        shortening = share * np.sinc(share * self.turn / (2 * np.pi)) / np.sinc(self.turn / (2 * np.pi))
        around = shortening * self.turned(steps[unit] - rise, (share[..., 0] - 1) / 2)
        return np.asarray(self.origin + (steps.cumsum(axis=0) - steps)[unit] + around + share * rise)

    def points(self, u: Floats, t: Floats) -> Floats:
        return np.asarray(self.directrix(u) + t[..., None] * self.turned(self.ruling, u))

    def along_ruling(self, points: Floats, u: Floats) -> Floats:
        return np.asarray(((points - self.directrix(u)) * self.turned(self.ruling, u)).sum(axis=-1))

    def distances(self, points: Floats, u: Floats) -> Floats:
        """Return the distances to `points`, (..., 3), which lie near the rulings `u`."""
        least = np.full(points.shape[:-1], np.inf)
        for _ in range(6):
            t = self.along_ruling(points, u)
            foot, ruling = self.points(u, t), self.turned(self.ruling, u)
            least = np.minimum(least, np.linalg.norm(points - foot, axis=-1))
            across = (self.points(u + 1e-5, t) - foot) / 1e-5
            across -= (across * ruling).sum(axis=-1, keepdims=True) * ruling
            move = ((points - foot) * across).sum(axis=-1) / ((across * across).sum(axis=-1) + 1e-300)
            u = u + move.clip(-0.5, 0.5)
        return least


@dataclass(frozen=True, eq=False, repr=False)
class LimitSurface:
    """The ruled surface of a `pose`, whose `rulings` run along its "rows" or its "columns".

    Angles are radians and lengths are the sheet's. `turn` and `rise` are the helix's for one unit,
    and `ruling_turn` is the turn from unit to unit along a ruling, which the conjecture takes to be 0.
    """

    pose: Pose
    rulings: str
    ruling_turn: float
    _surface: RuledSurface
    _lattice: Floats

    def __repr__(self) -> str:
        return f"<LimitSurface ruled along {self.rulings}, turning {np.degrees(self.turn):.1f}° a unit>"

    @cached_property
    def r_squared(self) -> float:
        """The least R² of any ruling: 1 if all of their vertices lie on straight lines."""
        return straightness(self.pose, self.rulings)

    @property
    def axis(self) -> Floats:
        """The direction of the helix's axis, about which it turns counter-clockwise."""
        return self._surface.axis

    @property
    def turn(self) -> float:
        return self._surface.turn

    @property
    def rise(self) -> float:
        return float(self._surface.step @ self.axis)

    @property
    def radius(self) -> float:
        """The radius of the helix through the middle of the sheet; infinite if it is a straight line."""
        chord = np.linalg.norm(np.cross(self._surface.step, self.axis))
        return float(chord / (2 * np.sin(self.turn / 2))) if self.turn else np.inf

    @property
    def pitch(self) -> float:
        """The rise of a whole turn, positive for a right-handed helix; infinite for a straight line."""
        return self.rise * 2 * np.pi / self.turn if self.turn else np.inf

    @property
    def ruling_angle(self) -> float:
        """The constant angle, up to a right angle, between a ruling and the helix's step from it."""
        return float(_acute(self._surface.step, self._surface.ruling))

    @property
    def ruling_angle_range(self) -> tuple[float, float]:
        """The least and the greatest value that this angle takes on the sheet itself."""
        angles = _acute(np.diff(_middle(self._lattice), axis=0), (self._lattice[-1] - self._lattice[0])[:-1])
        return float(angles.min()), float(angles.max())

    @cached_property
    def unit_distance(self) -> float:
        """The greatest distance from the surface to the centre of a unit's first panel."""
        points, u = _thinned(self._lattice, np.arange(self._lattice.shape[1], dtype=float))
        return float(self._surface.distances(points, u).max())

    @cached_property
    def distance(self) -> float:
        """The greatest distance from the surface to a vertex, which takes in the depth of the pleats."""
        return float(self._surface.distances(*_thinned(*self._vertices())).max())

    def grid(self) -> Floats:
        """Return the surface as a grid of points, as large as the sheet and facing the same way."""
        vertices, u = self._vertices()
        fine = np.linspace(u[0], u[-1], min(8 * self._lattice.shape[1], 1000))
        # A line through the ends of the rulings leaves the zigzag of the border out.
        ends = self._surface.along_ruling(vertices[[0, -1]], u)
        first, last = (np.polyval(np.polyfit(u, end, 1), fine) for end in ends)
        points = self._surface.points(fine, np.linspace(first, last, min(2 * len(self._lattice), 200)))
        return points if self.rulings == "columns" else points.swapaxes(0, 1)

    def mesh(self) -> tuple[Floats, Ints]:
        """Return the points, (n, 3), and the quads, (m, 4), of `grid`."""
        grid = self.grid()
        numbers = np.arange(grid.size // 3).reshape(grid.shape[:2])
        return grid.reshape(-1, 3), panel_corners(numbers).reshape(-1, 4)

    def _vertices(self) -> tuple[Floats, Floats]:
        """Return the sheet's vertices with rulings along the first axis, and the u of each ruling."""
        by_column = self.rulings == "columns"
        vertices = self.pose.vertices if by_column else self.pose.vertices.swapaxes(0, 1)
        panels_per_unit = _grid(self.pose).corner_angles.shape[int(by_column)]
        return vertices, (np.arange(vertices.shape[1]) - 0.5) / panels_per_unit


def has_limit_surface(pose: Pose) -> bool:
    grid = pose.sheet.grid
    return grid is not None and grid.period is not None and bool(np.greater(grid.shape, grid.period).all())


def limit_surface(pose: Pose) -> LimitSurface:
    """Return the limit surface of a repeating sheet in `pose`. Rulings run the way that bends less."""
    if not isinstance(pose, Pose) or not has_limit_surface(pose):
        raise QuadfoldError(
            "Only a pose of a repeating sheet, a whole unit or more each way, has a limit surface. "
            "Fold a sheet that is stitched from a unit."
        )
    p, q = _grid(pose).corner_angles.shape[:2]
    lattice = _panel_centres(pose.vertices, p, q)
    unit = unit_pose(_grid(pose), pose.angle)
    lattices = {"columns": lattice, "rows": lattice.swapaxes(0, 1)}
    surfaces = {
        "columns": _fitted(lattice, unit.column_turn),
        "rows": _fitted(lattices["rows"], unit.row_turn),
    }
    bends = {
        name: float(angle_between(s.step, s.turned(s.step, np.ones(())))) for name, s in surfaces.items()
    }
    if abs(bends["rows"] - bends["columns"]) > _STRAIGHT:
        rulings = max(DIRECTIONS, key=bends.__getitem__)
    else:
        rulings = max(DIRECTIONS, key=lambda direction: round(straightness(pose, direction), 12))
    other = DIRECTIONS[rulings == "rows"]
    return LimitSurface(pose, rulings, surfaces[other].turn, surfaces[rulings], lattices[rulings])


def _grid(pose: Pose) -> Sheet:
    """A trimmed sheet lies on the same surface as the grid that it was cut from."""
    return pose.sheet.require_grid("A limit surface")


def _panel_centres(vertices: Floats, p: int, q: int) -> Floats:
    """Return the centre of each unit's first panel: a point half way between ridges and valleys."""
    rows = vertices[:-1:p] + vertices[1::p]
    return np.asarray((rows[:, :-1:q] + rows[:, 1::q]) / 4)


def _fitted(lattice: Floats, rotation: Floats) -> RuledSurface:
    """Return the surface through `lattice`, with rulings along its first axis and turns along its second."""
    middle = _middle(lattice)
    steps, u = np.diff(middle, axis=0), np.arange(len(middle), dtype=float)
    turn = float(2 * np.arctan2(np.linalg.norm(rotation[1:]), abs(rotation[0])))
    axis = normalised(np.copysign(1, rotation[0]) * rotation[1:] if turn > _STRAIGHT else steps.sum(axis=0))
    lengths = np.linalg.norm(steps, axis=1) + 1e-300
    surface = RuledSurface(np.zeros(3), axis, turn * (turn > _STRAIGHT), axis, axis, lengths / lengths.mean())
    surface = replace(
        surface,
        step=surface.turned(steps, -u[:-1]).mean(axis=0),
        ruling=normalised(surface.turned(lattice[-1] - lattice[0], -u).mean(axis=0)),
    )
    return replace(surface, origin=(middle - surface.directrix(u)).mean(axis=0))


def _middle(lattice: Floats) -> Floats:
    return np.asarray((lattice[len(lattice) // 2] + lattice[(len(lattice) - 1) // 2]) / 2)


def _acute(first: Floats, second: Floats) -> Floats:
    angles = angle_between(first, second)
    return np.minimum(angles, np.pi - angles)


def _thinned(points: Floats, u: Floats) -> tuple[Floats, Floats]:
    i, j = (
        np.unique(np.linspace(0, size - 1, _MOST_MEASURED).round().astype(int)) for size in points.shape[:2]
    )
    return points[i][:, j], np.broadcast_to(u[j], (len(i), len(j)))
