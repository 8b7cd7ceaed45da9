"""Lay a repeating sheet of a given size on a smooth surface, by Levenberg-Marquardt on its lattice.

The unknowns are the unit's free angles, its fold angle, the smooth distributions of crease lengths along the
spine, and a rigid motion. Positions are linear in the distributions, so those are solved afresh after
every step in the angles: variable projection.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial.legendre import legder, legvander
from scipy.linalg import lu_factor, lu_solve

from ..base.arrays import Bools, Floats, normalised
from ..base.rotations import about, kabsch_fit, matrix, transformed
from ..fitting.guide import Guide
from .lattice import Cell, Lattice
from .unit_space import Posed, UnitSpace

# These cost alike: a distance across the surface or its border, and a slide along it, as shares of its size;
# a crease's change as a share of its length; a sector's change in radians; and a change in a fold's depth.
DISTANCE, _SLIDE, _STRAIN, _SECTOR, _FOLD = 0.002, 0.03, 0.3, 0.6, 0.1
# So does this much feedback among the crease lengths, which would amplify rounding in marching.
_FEEDBACK = 15.0
# A crease is kept from falling under this share of its first length, at this many times the cost.
_SHORTEST, _GUARD = 0.4, 60.0
# The tangent of half a fold under which a crease is as good as flat.
_FAINT = 0.03
_MOST_STEPS, _LONGEST_STEP, _PROBE = 20, 0.3, 1e-7
# The search ends when a step gains less than this share of the cost, or the cost is negligible.
_SETTLED, _NEGLIGIBLE = 0.02, 1e-4


@dataclass(frozen=True)
class Trial:
    """One sheet on the lattice.

    Attributes:
        posed, cell: Its unit.
        factors: The LU factors of `Lattice.marching`.
        basis: (rows, columns, Q + P, n), the nodes' sides for each of the spine's terms.
        spine: (n,), the sizes of those terms.
        motion: 4×4, from the frame of the unit on the spine to the guide's.
        points: (rows, columns, 3), the middle of each node.
        guarded: (rows, columns, 2PQ), the creases that are too short.
        misses: The weighted residuals.
    """

    posed: Posed
    cell: Cell
    factors: tuple[Floats, Floats]
    basis: Floats
    spine: Floats
    motion: Floats
    points: Floats
    guarded: Bools
    misses: Floats

    @property
    def sides(self) -> Floats:
        return self.basis @ self.spine[:, None]

    @property
    def cost(self) -> float:
        return float(np.nan_to_num(self.misses @ self.misses, nan=np.inf))


class Problem:
    """Bring the `lattice` onto `guide`, with crease lengths near `wanted`, shape (rows, columns, 2PQ)."""

    def __init__(self, space: UnitSpace, lattice: Lattice, guide: Guide, wanted: Floats) -> None:
        self.space, self.lattice = space, lattice
        self.size = float(np.sqrt(np.prod(guide.sides)))
        self._feet, self._gauges = _gauges(guide, lattice, self.size)
        self._sizes = np.maximum(wanted, 0.3 * wanted.mean(axis=(0, 1)))
        self._wanted = np.maximum(wanted, self._sizes / 2)

    def solve(self, starts: list[Posed]) -> Trial | None:
        """Return the best sheet reached from the best of `starts`, or None if none is near a unit."""
        trials = filter(None, (self._trial(start, None) for start in starts))
        trial, damping = min(trials, key=lambda each: each.cost, default=None), 1e-2
        for _ in range(_MOST_STEPS):
            if trial is None or trial.cost < _NEGLIGIBLE:
                break
            tangents = self.space.tangents(trial.posed)
            slopes = np.column_stack([self._unit_slopes(trial, tangents), self._linear_slopes(trial)])
            normal, gradient = slopes.T @ slopes, slopes.T @ trial.misses
            for _ in range(8):
                dampers = 1e-13 * np.diag(normal) + damping * (np.arange(len(normal)) < len(tangents))
                step = -np.linalg.solve(normal + np.diag(dampers), gradient)[: len(tangents)]
                step *= _LONGEST_STEP / max(np.abs(step).max(), _LONGEST_STEP)
                better = self._trial(trial.posed.moved(step @ tangents), trial)
                if better is not None and better.cost < trial.cost:
                    break
                damping = max(10 * damping, 10.0)
            else:
                break
            gain, trial, damping = 1 - better.cost / trial.cost, better, damping / 8
            if gain < _SETTLED and damping < 10:
                break
        return trial

    def _trial(self, posed: Posed, near: Trial | None) -> Trial | None:
        """Return the unit nearest to `posed`, with the lengths and the place that suit it best."""
        found = self.space.projected(posed)
        if found is None:
            return None
        (posed, cell), terms = found, self.lattice.spine_basis
        factors = lu_factor(self.lattice.marching(cell), check_finite=False)
        basis = lu_solve(factors, terms.reshape(-1, terms.shape[-1]), check_finite=False).reshape(terms.shape)
        shares = (cell.creases @ basis / self._sizes[..., None]).reshape(-1, terms.shape[-1])
        if not np.abs(shares).max() < 1e12:
            return None
        spine = np.linalg.lstsq(shares, (self._wanted / self._sizes).ravel(), rcond=None)[0]
        middles = self.lattice.middles(cell, basis @ spine[:, None])[..., 0]
        motion = near.motion if near else kabsch_fit(middles.reshape(-1, 3), self._feet.reshape(-1, 3))
        blank = np.zeros(0)
        trial = self._measured(Trial(posed, cell, factors, basis, spine, motion, blank, blank > 0, blank))
        for _ in range(4):
            slopes = self._linear_slopes(trial)
            normal = slopes.T @ slopes
            step = -np.linalg.solve(normal + np.diag(1e-13 * np.diag(normal)), slopes.T @ trial.misses)
            lengths, spin, shift = np.split(step, [-6, -3])
            motion = trial.motion.copy()
            motion[:3, :3] = matrix(about(normalised(spin), float(np.linalg.norm(spin)))) @ motion[:3, :3]
            motion[:3, 3] += shift
            before, trial = trial, self._measured(replace(trial, spine=trial.spine + lengths, motion=motion))
            if np.abs(spin).max() < 1e-2 and (trial.guarded == before.guarded).all():
                break
        return trial

    def _measured(self, trial: Trial) -> Trial:
        points = transformed(trial.motion, self.lattice.middles(trial.cell, trial.sides)[..., 0])
        guarded = (trial.cell.creases @ trial.sides)[..., 0] < _SHORTEST * self._wanted
        misses = self._misses(trial.posed, trial.cell, trial.sides, points, guarded)
        return replace(trial, points=points, guarded=guarded, misses=misses)

    def _misses(self, posed: Posed, cell: Cell, sides: Floats, points: Floats, guarded: Bools) -> Floats:
        space, lengths = self.space, (cell.creases @ sides)[..., 0]
        parts = (
            (self._gauges @ (points - self._feet)[..., None]).ravel(),
            _for_mean((lengths - self._wanted) / self._sizes) / _STRAIN,
            _for_mean(guarded * (lengths / self._wanted - _SHORTEST)) * _GUARD,
            _for_mean(space.sector_angles(posed) - space.unit.sector_angles) / _SECTOR,
            _for_mean(_depth(cell.state) - _depth(space.start.state)) / _FOLD,
            self.lattice.feedback(cell) / _FEEDBACK,
        )
        return np.concatenate(parts)

    def _unit_slopes(self, trial: Trial, tangents: Floats) -> Floats:
        """Return the slopes of the misses along each of the unit's `tangents`, by forward differences."""
        lattice, sides, slopes = self.lattice, trial.sides, []
        grown = lattice.grown(trial.cell, sides)
        for tangent in tangents:
            posed = trial.posed.moved(_PROBE * tangent)
            cell = self.space.cell(posed)
            gain = lu_solve(trial.factors, (lattice.grown(cell, sides) - grown).ravel(), check_finite=False)
            probed = sides + gain.reshape(sides.shape)
            points = transformed(trial.motion, lattice.middles(cell, probed)[..., 0])
            slopes.append((self._misses(posed, cell, probed, points, trial.guarded) - trial.misses) / _PROBE)
        return np.nan_to_num(np.transpose(slopes))

    def _linear_slopes(self, trial: Trial) -> Floats:
        """Return the slopes of the misses by the spine's terms, then by a turn and by a shift."""
        shifts = np.broadcast_to(np.eye(3), (*trial.points.shape, 3))
        spins = np.cross(np.eye(3), (trial.points - trial.motion[:3, 3])[..., None, :]).swapaxes(-1, -2)
        by_spine = trial.motion[:3, :3] @ self.lattice.middles(trial.cell, trial.basis)
        distances = self._gauges @ np.concatenate([by_spine, spins, shifts], axis=-1)
        count, lengths = len(trial.spine), trial.cell.creases @ trial.basis / np.sqrt(self._sizes.size)
        weights = (1 / (_STRAIN * self._sizes), _GUARD * trial.guarded / self._wanted)
        strains = np.concatenate([(lengths * weight[..., None]).reshape(-1, count) for weight in weights])
        slopes = np.zeros((len(trial.misses), count + 6))
        slopes[: trial.points.size] = distances.reshape(trial.points.size, -1)
        slopes[trial.points.size :][: len(strains), :count] = strains
        return slopes


def _depth(folds: Floats) -> Floats:
    """Return a measure of fold angles that changes fast where a crease would flatten out or shut."""
    return np.asarray(np.arcsinh(np.tan(0.49 * folds) / _FAINT) / 2)


def _for_mean(values: Floats) -> Floats:
    """Return residuals whose squares add up to the mean square of `values`."""
    return np.asarray(values.ravel() / np.sqrt(values.size))


def _gauges(guide: Guide, lattice: Lattice, size: float) -> tuple[Floats, Floats]:
    """Return each node's place on the guide, (rows, columns, 3), and the 3×3 weights of an offset from it."""

    def at_nodes(series: Floats) -> Floats:
        down = legvander(lattice.down.places, series.shape[0] - 1)
        return np.asarray(
            legvander(lattice.along.places, series.shape[1] - 1) @ np.tensordot(down, series, 1)
        )

    south, east = (
        normalised(at_nodes(np.asarray(legder(guide.series, axis=axis), dtype=float))) for axis in (0, 1)
    )
    normals = normalised(np.cross(south, east))
    axes = np.stack([np.cross(east, normals), np.cross(normals, south), normals], axis=-2)
    weights = np.full((*normals.shape, 1), 1 / _SLIDE)
    weights[[0, -1], :, 0] = weights[:, [0, -1], 1] = weights[:, :, 2] = 1 / DISTANCE
    return at_nodes(guide.series), axes * weights / (size * np.sqrt(normals.size / 3))
