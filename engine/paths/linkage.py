"""A triangle mesh as bars and hinges, and the damped Gauss-Newton steps that move it.

The unknowns are the vertices, so holes, slits and tubes need nothing special. With L the drawn lengths, in
units of their median, and θ the fold angles, a pose minimises

    Σ edges (|xi − xj| − L)² / L + Σ stiff hinges ((θ − goal) / |∇θ|)² + Σ other hinges (pull · (θ − goal))²

No panel is pinned: damping makes each step the shortest that serves.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack
from scipy.sparse import coo_array, csgraph

from ..base.arrays import Bools, Floats, Ints, diagonal, wrapped
from ..base.graphs import connected_components
from ..base.rotations import kabsch_fit
from .creases import Creases

# Of the sheet's size: a pose whose bars and stiff hinges are off by less is exact, or near enough to keep.
EXACT, CLOSE = 2e-15, 2e-11
_LEAST_DAMPING = 2e-14
# Radians: the most that one step may turn a bar or a hinge.
_LONGEST_STEP = 0.35
# A motion is shallow if bars swing this many times as far as any hinge turns. A few vertices need no help.
_SHALLOW, _FEW_VERTICES = 10.0, 100
_NEXT, _LAST = [1, 2, 0], [2, 0, 1]

# Takes the fold angles, (H,), and returns each hinge's residual and its derivative by the angle.
Springs = Callable[[Floats], tuple[Floats, Floats]]
_Solver = Callable[[Floats, Floats], Floats]
_Cost = tuple[float, Floats, Floats]  # the sum of squares, and what the springs return


class State(NamedTuple):
    """A pose. `points` is (3, V), and `angles`, (H,), are unwrapped, so that they may pass ±π."""

    points: Floats
    angles: Floats


class Shape(NamedTuple):
    """A pose with its derivatives: the bars' lengths, (E,), and directions, (3, E), and ∇θ, (4, 3, H)."""

    state: State
    lengths: Floats
    directions: Floats
    gradients: Floats


def _cross(a: Floats, b: Floats) -> Floats:
    return np.asarray(a[_NEXT] * b[_LAST] - a[_LAST] * b[_NEXT])


def _dot(a: Floats, b: Floats) -> Floats:
    return np.asarray(np.einsum("ij,ij->j", a, b))


class Linkage:
    """The bars and hinges of `creases`, about their centre and in units of the median bar."""

    def __init__(self, creases: Creases) -> None:
        self.creases = creases
        self.bars, self.hinges = creases.mesh.edges.T.copy(), creases.hinges.T.copy()
        self.centre = creases.points.mean(axis=0)
        self.unit = float(np.median(np.linalg.norm(np.subtract(*creases.points[self.bars]), axis=1)))
        points = np.ascontiguousarray((creases.points - self.centre).T / self.unit)
        self.size = diagonal(points.T)
        # A crease that is drawn shut has the sense of its tag.
        drawn = self.shape(points, 0.1 * creases.senses)
        self.drawn, self.lengths = drawn.state, drawn.lengths
        self.bar_weights = 1 / np.sqrt(self.lengths)
        self.stiff_weights = 1 / np.sqrt(np.square(drawn.gradients).sum(axis=(0, 1)))
        self.pull_weights = np.sqrt(creases.hinge_lengths / self.unit)
        self._band = _Band(points, self.bars, self.hinges)
        labels = connected_components(points.shape[1], self.bars)
        self.pieces = [np.flatnonzero(labels == label) for label in range(labels.max() + 1)]

    def aligned(self, state: State, to: State) -> State:
        """Return `state` with each separate piece moved as near as it goes to where it is in `to`."""
        points = np.empty_like(state.points)
        for piece in self.pieces:
            fit = kabsch_fit(state.points[:, piece].T, to.points[:, piece].T)
            points[:, piece] = fit[:3, :3] @ state.points[:, piece] + fit[:3, 3:]
        return State(points, state.angles)

    def shape(self, points: Floats, near: Floats) -> Shape:
        """Measure the pose with these `points`, taking each fold angle to be within π of `near`."""
        spans = self._spans(points)
        lengths = np.sqrt(_dot(spans, spans))
        start, end, left, right = (points.take(corner, axis=1) for corner in self.hinges)
        axis, left, right = end - start, left - start, right - start
        squared = _dot(axis, axis)
        length = np.sqrt(squared)
        left_normal, right_normal = _cross(axis, left), _cross(right, axis)
        angles = np.arctan2(length * _dot(left_normal, right), _dot(left_normal, right_normal))
        gradients = np.empty((4, *axis.shape))
        gradients[2] = left_normal * (length / _dot(left_normal, left_normal))
        gradients[3] = right_normal * (length / _dot(right_normal, right_normal))
        gradients[1] = -(gradients[2] * _dot(left, axis) + gradients[3] * _dot(right, axis)) / squared
        gradients[0] = -gradients[1:].sum(axis=0)
        return Shape(State(points, near + wrapped(angles - near)), lengths, spans / lengths, gradients)

    def error(self, shape: Shape, stiff: Bools, goals: Floats) -> float:
        """Return how far a pose is from rigid, as a share of the sheet's size."""
        bent = np.abs((shape.state.angles - goals) * self.stiff_weights)[stiff].max(initial=0)
        return float(max(np.abs(shape.lengths - self.lengths).max(), bent) / self.size)

    def turn(self, before: State, after: State) -> float:
        """Return the most that a hinge or a bar turns from one pose to the other, in radians."""
        return max(
            float(np.abs(after.angles - before.angles).max()), self._swing(after.points - before.points)
        )

    def is_shallow(self, before: State, after: State) -> bool:
        """Say whether many slight folds add up to a large motion, as in a vault of fine pleats.

        A straight line between such poses shortens the bars by more than the pleats take up, so the rigid
        pose nearest to it is crumpled. Guesses must be made in the fold angles, and `steered` to.
        """
        if before.points.shape[1] <= _FEW_VERTICES:
            return False
        sharpest = float(np.abs(after.angles - before.angles).max())
        return self.turn(before, self.aligned(after, before)) > _SHALLOW * sharpest

    def steered(self, guess: State) -> State:
        """Return the pose that best has the angles of `guess`, standing where its points do."""

        def springs(angles: Floats) -> tuple[Floats, Floats]:
            return self.stiff_weights * (angles - guess.angles), self.stiff_weights

        return self.aligned(self.relaxed(guess, springs, 8, 1e-10, 1e-7), guess)

    def relaxed(
        self, state: State, springs: Springs, steps: int, damping: float, settled: float = 1e-3
    ) -> State:
        """Take up to `steps` Levenberg-Marquardt steps, until one turns nothing by more than `settled`."""
        shape = self.shape(*state)
        cost, misses, slopes = self._cost(shape, springs)
        least = damping = max(damping, _LEAST_DAMPING)
        for _ in range(steps):
            solve = self._solver(shape, slopes, damping)
            move = solve(shape.lengths, misses)
            rates = np.einsum("kih,ikh->h", shape.gradients, move[:, self.hinges])
            turn = max(self._swing(move), float(np.abs(rates).max()))
            if not turn < np.inf:
                break
            for cut in (1.0, 0.3, 0.06):
                share = cut * min(1.0, _LONGEST_STEP / (turn + 1e-300))
                trial = self.shape(shape.state.points - share * move, shape.state.angles)
                outcome = self._cost(trial, springs)
                # A straight step stretches the bars, which the same factor takes out again.
                for _ in range(8 * (turn > 1e-3)):
                    off_course = slopes * (trial.state.angles - shape.state.angles + share * rates)
                    expected = shape.lengths - share * _dot(shape.directions, self._spans(move))
                    correction = solve(self.lengths + trial.lengths - expected, off_course)
                    trial = self.shape(trial.state.points - correction, trial.state.angles)
                    before, outcome = outcome[0], self._cost(trial, springs)
                    if not outcome[0] < 0.9 * before or outcome[0] < cost / 20:
                        break
                if outcome[0] <= cost:
                    shape, (cost, misses, slopes) = trial, outcome
                    damping = max(damping / 10, least) if cut == 1 else 10 * damping
                    break
            else:
                damping *= 100
            if turn < settled:
                break
        return shape.state

    def projected(
        self, state: State, stiff: Bools, goals: Floats, exact: float = EXACT, steps: int = 14
    ) -> tuple[State, float]:
        """Return a rigid pose near `state` with its `stiff` hinges at `goals`, and its remaining `error`."""
        slopes, goals = np.where(stiff, self.stiff_weights, 0.0), np.where(stiff, goals, 0.0)

        def springs(angles: Floats) -> tuple[Floats, Floats]:
            return slopes * (angles - goals), slopes

        shape = self.shape(*state)
        cost, misses, _ = self._cost(shape, springs)
        caution, slow = 1.0, 0
        for _ in range(steps):
            if self.error(shape, stiff, goals) <= exact or slow > 3 or not cost < np.inf:
                break
            # Damping that falls with the residual converges fast even where constraints repeat one another.
            solve, before = self._solver(shape, slopes, max(caution * cost, caution * _LEAST_DAMPING)), cost
            for _ in range(6):
                move = solve(shape.lengths, misses)
                trial = self.shape(shape.state.points - move, shape.state.angles)
                outcome = self._cost(trial, springs)
                if not outcome[0] < cost:
                    break
                gain, shape, (cost, misses, _) = outcome[0] / cost, trial, outcome
                if gain > 0.1 or self.error(shape, stiff, goals) <= exact:
                    break
            caution = caution * 30 if cost == before else max(caution / 10, 1e-3 if cost > 1e-11 else 1.0)
            slow = slow + 1 if cost > 0.7 * before else 0
            if cost > 0.3 * before and self.error(shape, stiff, goals) < CLOSE:
                break
        return shape.state, self.error(shape, stiff, goals)

    def _cost(self, shape: Shape, springs: Springs) -> _Cost:
        stretch = (shape.lengths - self.lengths) * self.bar_weights
        misses, slopes = springs(shape.state.angles)
        return float(stretch @ stretch + misses @ misses), misses, slopes

    def _spans(self, points: Floats) -> Floats:
        return np.asarray(points.take(self.bars[1], axis=1) - points.take(self.bars[0], axis=1))

    def _swing(self, move: Floats) -> float:
        change = self._spans(move)
        return float((np.sqrt(_dot(change, change)) / self.lengths).max())

    def _solver(self, at: Shape, slopes: Floats, damping: float) -> _Solver:
        """Linearise `at` a pose. The result takes the bars' lengths and the hinges' residuals to a move."""
        solve = self._band.factored(at.directions * self.bar_weights, at.gradients, slopes, damping)

        def move(lengths: Floats, misses: Floats) -> Floats:
            forces = (
                at.directions * ((lengths - self.lengths) / self.lengths),
                at.gradients * (misses * slopes),
            )
            return solve(self._band.gathered(*forces))

        return move


class _Band:
    """The normal equations as a banded matrix, with the vertices in the order that makes it narrowest."""

    def __init__(self, points: Floats, bars: Ints, hinges: Ints) -> None:
        count, links = points.shape[1], np.concatenate([bars, hinges[2:]], axis=1)
        graph = coo_array((np.ones(links.shape[1]), tuple(links.astype(np.int32))), shape=(count, count))
        orders = [csgraph.reverse_cuthill_mckee((graph + graph.T).tocsr(), symmetric_mode=True)]
        orders += [np.lexsort(np.roll(points.round(6), shift, axis=0)) for shift in range(3)]
        ranks = min(map(np.argsort, orders), key=lambda rank: np.abs(np.subtract(*rank[links])).max())
        self.width = 3 * int(np.abs(np.subtract(*ranks[links])).max()) + 3
        self.unknowns = 3 * ranks + np.arange(3)[:, None]
        self._bars, self._hinges = (
            self.unknowns[:, ends].swapaxes(0, 1).reshape(3 * len(ends), -1) for ends in (bars, hinges)
        )
        self._rows = np.concatenate([self._bars.ravel(), self._hinges.ravel()])
        self._bar_pairs, self._hinge_pairs = np.tril_indices(6), np.tril_indices(12)
        self._bar_slots = self._slots(self._bars, self._bar_pairs).ravel()
        self._hinge_slots = self._slots(self._hinges, self._hinge_pairs)

    def _slots(self, unknowns: Ints, pairs: tuple[Ints, ...]) -> Ints:
        first, second = unknowns[pairs[0]], unknowns[pairs[1]]
        return np.asarray(np.minimum(first, second) * self.width + np.abs(first - second))

    def gathered(self, bar_forces: Floats, hinge_forces: Floats) -> Floats:
        """Sum forces on each bar's second end, (3, E), and each hinge's corners, (4, 3, H), by unknown."""
        forces = np.concatenate([-bar_forces.ravel(), bar_forces.ravel(), hinge_forces.ravel()])
        return np.asarray(np.bincount(self._rows, forces, self.unknowns.size), dtype=float)

    def factored(
        self, directions: Floats, gradients: Floats, slopes: Floats, damping: float
    ) -> Callable[[Floats], Floats]:
        """Return the function that takes a `gathered` gradient to the move against it, (3, V). Cholesky."""
        active = np.flatnonzero(slopes)
        bars = np.concatenate([-directions, directions])
        hinges = gradients.reshape(12, -1).take(active, axis=1) * slopes[active]
        products = [
            (rows[first] * rows[second]).ravel()
            for rows, (first, second) in ((bars, self._bar_pairs), (hinges, self._hinge_pairs))
        ]
        slots = np.concatenate([self._bar_slots, self._hinge_slots.take(active, axis=1).ravel()])
        values = np.nan_to_num(np.concatenate(products), copy=False, posinf=0.0, neginf=0.0)
        while True:
            sums = np.bincount(slots, values, self.unknowns.size * self.width)
            band = np.asarray(sums, dtype=float).reshape(-1, self.width)
            band[:, 0] += damping
            factor, failed = lapack.dpbtrf(band.T, lower=1, overwrite_ab=1)
            if not failed or not damping < 1e100:
                return lambda gradient: lapack.dpbtrs(factor, gradient, lower=1)[0][self.unknowns]
            damping *= 30
