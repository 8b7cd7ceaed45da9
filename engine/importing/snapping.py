"""Find the exactly flexible sheet next to a grid that is only nearly flexible.

Vertices that nearly meet an identity (flat-foldable, mirrored, straight) are made to meet it first.
That is often all it takes, and where it is not, it keeps the rest of the work away from the
singular points at which families of flexible grids cross.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations

import numpy as np

from ..base.arrays import Bools, Floats, diagonal
from ..base.progress import Work
from ..base.rotations import kabsch_fit, transformed
from ..base.tolerances import CLOSED, FLAT
from ..folding.construct import (
    measure_corners,
    measure_lengths,
    measure_normals,
    measure_state,
    sheet_from_angles,
)
from ..folding.mechanism import Sheet
from ..folding.poses import fold
from ..kinematics.motion import Motion, best_driver
from ..kinematics.network import Network
from ..sheet.topology import panel_corners
from .closing import ByAngles, ByVertices, close, close_panels
from .drivers import motions_through
from .grid import is_convex
from .identities import Sums, parallel_sums, vertex_defects, vertex_sums
from .limits import FEWEST_STATES, MAX_VERTEX_STATES
from .structure import Structure

ROUNDING = 5e-14  # stretch and warp, over the model's size, that are only rounding
UNRELATED = 0.75  # of a crease: a grid whose vertices are this far away is no neighbour
_USABLE = 1e-9  # the same, up to which a sheet is offered, with its figure in the report
_NOISE = 1e-5, 0.35  # radians: the least and the greatest defect that could be a slip of the pen
_OPEN_GAP = 1e-8  # radians: the gap at a vertex that counts as much as a strain of ROUNDING
_LEAST_TRAVEL = 0.01  # of the model's size: a sheet whose vertices move less only wobbles
_STATES = 6
_END_INSETS = np.array([1e-6, 1e-4, 0.003, 0.01, 0.03])  # of the range: what may be given up at an end
_NEAR_ENDS = np.array([0.003, 0.025, 0.15, 0.4, 0.6, 0.85, 0.975, 0.997])


@dataclass(frozen=True, eq=False)
class Snapped:
    """A sheet placed on the points it came from, and how well it fits and folds."""

    sheet: Sheet
    shifts: Floats  # (V, 3) the move of each vertex of the sheet's topology
    moved: float  # the longest of those, among the vertices that were drawn
    strain: float
    given_up: tuple[float, float] = (0.0, 0.0)  # radians taken off the low and the high end of the range


@dataclass(frozen=True, eq=False)
class Snapper:
    """Snaps the grid of `structure` standing at `points`: (N, 2) if flat, or (N, 3), with creases near 1."""

    structure: Structure
    points: Floats
    _projections: dict[float, Floats] = field(default_factory=dict)

    @cached_property
    def shape(self) -> ByVertices:
        return ByVertices(self.structure, self.points.shape[1])

    @cached_property
    def defects(self) -> Floats:
        return vertex_defects(self.shape.measure(self.points.ravel())[0])

    @cached_property
    def thresholds(self) -> list[float]:
        """Guesses at the largest defect that is noise, the likeliest first: those before the widest gaps."""
        least, most = _NOISE
        bounds = np.append(least, np.sort(self.defects[(self.defects > least) & (self.defects < most)]))
        next_defects = np.append(bounds[1:], self.defects[self.defects >= most].min(initial=1.0))
        gap_widths = np.log(next_defects / bounds)
        # A few stray small defects leave a wide gap too, so a gap counts more the more it explains.
        # Every flat vertex is developable, so that identity, the first, explains nothing.
        already_met = (self.defects[:, 1:] <= least).sum()
        explained = np.minimum((np.arange(len(bounds)) + already_met + 1.0) / len(bounds), 1)
        likeliest = bounds[np.argsort(-gap_widths * explained**0.25)[:3]].tolist()
        # Bounds that admit the same identities are one guess, for which the likeliest stands.
        ranked = [*likeliest, CLOSED]
        by_admitted = {int((self.defects <= bound).sum()): bound for bound in reversed(ranked)}
        return sorted(by_admitted.values(), key=ranked.index)

    def projected(self, threshold: float) -> Work[Floats]:
        """Return the unknowns with flat panels, and with every identity met that was within `threshold`."""
        if threshold not in self._projections:
            self._projections[threshold] = yield from self._meeting(vertex_sums(self.defects <= threshold))
        return self._projections[threshold]

    def network(self, unknowns: Floats) -> Network:
        return self.structure.network(self.shape.measure(unknowns)[0])

    def moved(self, unknowns: Floats) -> float:
        return float(np.linalg.norm(unknowns.reshape(self.points.shape) - self.points, axis=1).max())

    def candidates(self, seed: Floats, hopeless: Callable[[], Work[bool]]) -> Iterator[float | Snapped]:
        """Yield flexible neighbours on the mode through the rough `seed`, the likeliest first, among steps.

        `hopeless` is asked before each long search, which it can call off.
        """
        drawn = self.points.ravel()
        exact = len(self.structure.blocks) and np.abs(self.shape.measure(drawn)[1]).max(initial=0) < CLOSED
        gap = misfit(self.network(drawn), seed)
        if exact and gap < CLOSED / 100:
            yield from self._finish(drawn, seed, shorten=False)
        # An identity that costs much more than the pattern is off by was probably never meant.
        costs = {}
        for threshold in self.thresholds:
            costs[threshold] = self.moved((yield from self.projected(threshold)))
        expected = max(3 * gap, 3 * costs[min(costs)], 1e-4)
        for threshold in sorted(costs, key=lambda bound: costs[bound] > expected):
            if costs[threshold] < UNRELATED:
                for step in self.flexible(threshold, seed, gap, hopeless):
                    yield from [step] if isinstance(step, float) else self._finish(step, seed)

    def flexible(
        self,
        threshold: float,
        seed: Floats,
        drawn_gap: float,
        hopeless: Callable[[], Work[bool]] | None = None,
    ) -> Iterator[float | Floats]:
        """Yield unknowns that meet the identities within `threshold` and should be flexible, among steps."""
        unknowns, none = (yield from self.projected(threshold)), vertex_sums(self.defects < 0)
        if misfit(self.network(unknowns), seed) < 30 * self._rounding:
            yield unknowns
            return
        parallel = yield from self._parallel(threshold, min(3 * drawn_gap, _NOISE[1]))
        suffices = parallel is not None and misfit(self.network(parallel[0]), seed) < CLOSED
        if parallel is not None and suffices:
            yield parallel[0]
        if hopeless is not None and (yield from hopeless()):
            return
        yield (yield from self._closed(unknowns, none, threshold, seed))
        if parallel is not None and not suffices:
            yield (yield from self._closed(*parallel, threshold, seed))

    def _closed(self, unknowns: Floats, sums: Sums, threshold: float, seed: Floats) -> Work[Floats]:
        """Close the vertices in a few states, and again in better spread ones as the motion becomes clear."""
        identities = self.defects <= threshold
        sample = _sample(self.network(unknowns), seed)
        for _ in range(4):
            states = self._affordable(sample.states)
            if sample.gap < 30 * self._rounding or not len(states):
                break
            unknowns = yield from self._close(unknowns, vertex_sums(identities) + sums, states, sample.driver)
            # An identity that the solution runs into is met only slowly, unless it is asked for.
            defects = vertex_defects(self.network(unknowns).sectors)
            identities = identities | (defects < np.minimum(self.defects / 30, _NOISE[0] * 10))
            before, sample = sample.gap, _sample(self.network(unknowns), seed)
            if not sample.gap < before / 2:
                break
        return unknowns

    def _parallel(self, threshold: float, most: float) -> Work[tuple[Floats, Sums] | None]:
        """Return unknowns with parallel creases, and their sums, if many are within `most` of that.

        Families of flexible grids cross where panels are trapezoids, as in a Miura-ori.
        """
        sums = parallel_sums(self.structure)
        defects = np.abs(sums.defects(self.network(self.points.ravel()).sectors))
        noise = np.sort(np.append(defects[defects <= most], min(most, threshold)))
        gaps = np.append(noise[1:], defects[defects > most].min(initial=1.0)) / np.maximum(noise, CLOSED)
        # Past the median, since creases drawn along an axis have no noise at all.
        bound = noise[len(noise) // 2 + gaps[len(noise) // 2 :].argmax()]
        if (defects <= bound).sum() < len(defects) / 4:
            return None
        sums = sums.where(defects <= bound)
        unknowns = yield from self._meeting(vertex_sums(self.defects <= threshold) + sums)
        cheap = self.moved(unknowns) < 2 * max(self.moved((yield from self.projected(threshold))), bound)
        return (unknowns, sums) if cheap else None

    def _affordable(self, states: Floats) -> Floats:
        """Return as many of `states` as a grid of this size can be closed in; none if that is too few."""
        count = min(len(states), MAX_VERTEX_STATES // max(len(self.structure.creases), 1))
        if count < min(len(states), FEWEST_STATES):
            return states[:0]
        return states[np.round(np.linspace(0, len(states) - 1, count)).astype(int)]

    def _meeting(self, sums: Sums) -> Work[Floats]:
        return self._close(self.points.ravel(), sums, np.zeros((0, len(self.structure.edges))), 0)

    @cached_property
    def _rounding(self) -> float:
        """The rounding in an angle measured between vertices."""
        return float(4 * np.finfo(float).eps * (1 + np.abs(self.points[self.structure.edges]).max()))

    def _close(self, unknowns: Floats, sums: Sums, states: Floats, driver: int) -> Work[Floats]:
        return close(
            self.shape,
            unknowns,
            identities=sums,
            creases=self.structure.creases,
            states=states,
            adjustable=_adjustable(self.structure, states, driver),
            tolerance=self._rounding,
        )

    def _finish(self, unknowns: Floats, seed: Floats, *, shorten: bool = True) -> Iterator[float | Snapped]:
        """Yield the sheet with these vertices, if it folds, and then with its angles polished."""
        grid = self.structure.grid
        vertices = self.shape.points(unknowns)[grid.vertices]
        angles = measure_corners(vertices)
        angles[~grid.present] = np.pi / 2
        sample = _sample(self.network(unknowns), seed)
        if not (sample.gap < 100 * CLOSED and is_convex(vertices)[grid.present].all()):
            return
        shape, creases = ByAngles(self.structure.corners), self.structure.creases
        sample, found, strain_before = replace(sample, states=sample.states[:0]), None, np.inf
        for _ in range(4):
            sums = vertex_sums(vertex_defects(angles.ravel()[shape.corners]) < CLOSED)
            states = self._affordable(sample.states)
            if len(sample.states) and not len(states):
                break
            adjustable = _adjustable(self.structure, states, sample.driver)
            angles = yield from close(
                shape,
                angles.ravel(),
                identities=sums,
                creases=creases,
                states=states,
                adjustable=adjustable,
                tolerance=1e-15,
            )
            angles = angles.reshape(*grid.faces.shape, 4)
            found = yield from self._snapped(angles, unknowns, seed)
            if found is None:
                if len(sample.states):
                    return
                sample = _sample(self.network(unknowns), seed)
                continue
            if found.strain < _USABLE:
                yield found
            if found.strain > strain_before / 3:
                break
            # What is left to close shows mostly near the ends of the motion.
            motion, (low, high) = found.sheet.motion, found.sheet.fold_range
            sample = _Sample(motion.driver, motion.state(low + (high - low) * _NEAR_ENDS), 0.0)
            strain_before = found.strain
        if shorten and found is not None and found.strain < _USABLE:
            yield _shortened(found)

    def _snapped(self, angles: Floats, unknowns: Floats, seed: Floats) -> Work[Snapped | None]:
        """Return the sheet with these corner angles, under the first driver that suits it."""
        structure, present = self.structure, self.structure.grid.present
        vertices = self.shape.points(unknowns)[structure.grid.vertices]
        along, down = measure_lengths(vertices)
        closed = close_panels(angles, present, np.append(along, down))
        lengths = closed[: along.size].reshape(along.shape), closed[along.size :].reshape(down.shape)
        pose = measure_state(vertices, present)
        # A crease that is fully folded may be measured from its other side.
        pose = np.where(np.abs(pose - seed) > np.pi, -pose, pose)
        found = []
        for motion in motions_through(
            structure.network(angles.ravel()[structure.corners]), seed, structure.track
        ):
            yield 0.0
            standing = float(np.clip(pose[motion.driver], *motion.range))
            rest = standing if self.shape.dimensions == 3 else None
            sheet = sheet_from_angles(angles, *lengths, motion, rest_angle=rest, present=present)
            found.append(self._placed(sheet, standing))
            on_pose = found[-1].moved < 10 * self.moved(unknowns) + CLOSED
            if on_pose and found[-1].strain <= ROUNDING:
                return found[-1]
        return min(found, key=lambda snapped: snapped.strain * (CLOSED + snapped.moved), default=None)

    def _placed(self, sheet: Sheet, standing: float) -> Snapped:
        """Place the sheet so that its pose at the angle `standing` lies on the drawn points."""
        grid = self.structure.grid
        vertices = grid.vertices.ravel()[sheet.topology.vertices]
        drawn, points = self.shape.points(self.points.ravel())[vertices], fold(sheet, standing).points
        counted = slice(None) if grid.guessed is None else ~grid.guessed[vertices]
        placement = kabsch_fit(points[counted], drawn[counted])
        shifts = transformed(placement, points) - drawn
        moved = float(np.linalg.norm(shifts[counted], axis=1).max())
        return Snapped(sheet.replace(placement=placement), shifts, moved, strain(sheet))


@dataclass(frozen=True, eq=False)
class _Sample:
    """States spread over a motion, and the most that a vertex stays open in them."""

    driver: int
    states: Floats
    gap: float


def _sample(network: Network, seed: Floats) -> _Sample:
    """Follow the mode through `seed` both ways, for as long as the vertices close about as well as there."""
    driver = best_driver(network, seed)
    wide = _followed(network, driver, seed, float(np.clip(abs(seed[driver]), 0.15, np.pi - 0.15)), 0.2, 0.06)
    if wide.gap < 0.03:
        return wide
    # The creases of a fine mesh on a smooth surface have only a few degrees to turn in.
    narrow = _followed(network, driver, seed, float(np.clip(abs(seed[driver]), 1e-3, 3.0)), 0.03, 0.0)
    return narrow if narrow.gap < wide.gap / 30 else wide


def _followed(
    network: Network, driver: int, seed: Floats, start: float, step: float, least: float
) -> _Sample:
    # Fold angles are algebraic in the tangents of their halves, so the steps are even in its logarithm.
    tangents = np.tan(start / 2) * np.exp(step * np.arange(-40, 41))
    angles = 2 * np.arctan(tangents[(tangents > least) & (tangents < 40)])
    with np.errstate(all="ignore"):
        states = Motion(network, driver, seed, (0.0, 0.0)).state(np.copysign(angles, seed[driver]))
        gaps = np.nan_to_num(network.closure(states).max(axis=-1, initial=0), nan=np.pi)
    here = int(np.abs(angles - start).argmin())
    good = gaps <= 30 * np.median(gaps[max(here - 2, 0) : here + 3]) + 1e-12
    # A crease that reaches ±π on the way ends the motion; one that stays there does not.
    good &= ~((np.abs(states) >= np.pi) & (np.abs(states[here]) < np.pi - FLAT)).any(axis=1)
    bad = np.flatnonzero(~good)
    first, last = bad[bad < here].max(initial=-1) + 1, bad[bad > here].min(initial=len(angles)) - 1
    # The very ends may be turning points, where a state is sensitive to everything.
    inset = int(last - first > _STATES + 2)
    chosen = np.unique(np.round(np.linspace(first + inset, last - inset, _STATES)).astype(int))
    return _Sample(driver, np.nan_to_num(states[chosen]), float(gaps[chosen].max()))


def _shortened(snapped: Snapped) -> Snapped:
    """Give up the very ends of the motion, if only they magnify the rounding in the angles."""
    sheet = snapped.sheet
    low, high = sheet.fold_range
    insets = (high - low) * _END_INSETS
    inner = replace(sheet.motion, range=(low + insets[-1], high - insets[-1]))
    if strain(sheet.replace(motion=inner, rest_angle=(low + high) / 2)) > ROUNDING:
        return snapped
    for inset in insets:
        for span in ((low + inset, high), (low, high - inset), (low + inset, high - inset)):
            shorter = sheet.replace(motion=replace(sheet.motion, range=span))
            if span[0] <= sheet.rest_angle <= span[1] and (left := strain(shorter)) <= ROUNDING:
                return replace(snapped, sheet=shorter, strain=left, given_up=(span[0] - low, high - span[1]))
    return snapped


def misfit(network: Network, seed: Floats) -> float:
    """Return how far the vertices stay open, in radians, along the mode through `seed`."""
    return _sample(network, seed).gap


def _adjustable(structure: Structure, states: Floats, driver: int) -> Bools:
    """Return the creases whose angles may change: not the driver, which keeps the states apart."""
    free = np.zeros(len(structure.edges), dtype=bool)
    free[structure.creases] = True
    free[driver] = False
    return free & (np.abs(states) > 1e-12).any(axis=0)


def strain(sheet: Sheet) -> float:
    """Return the most that a panel stretches or warps over the motion, as a share of the model's size.

    It is infinite for a sheet that only wobbles.
    """
    low, high = sheet.fold_range
    spans, warp, size, travel = [], 0.0, 0.0, 0.0
    first = fold(sheet, low).points
    angles = low + (high - low) * np.array([0, 0.008, 0.1, 0.3, 0.5, 0.7, 0.9, 0.992, 1])
    for angle in angles:
        pose = fold(sheet, angle)
        corners = panel_corners(pose.vertices)[sheet.panel_mask]
        spans.append(
            [np.linalg.norm(corners[:, i] - corners[:, j], axis=1) for i, j in combinations(range(4), 2)]
        )
        warp = max(
            warp,
            np.abs(
                ((corners[:, 1] - corners[:, 0]) * measure_normals(pose.vertices)[sheet.panel_mask]).sum(
                    axis=1
                )
            ).max(),
        )
        size = max(size, diagonal(pose.points))
        travel = max(travel, np.abs(pose.points - first).max())
    if not travel > _LEAST_TRAVEL * size:
        return np.inf
    # Panels can be rigid while a crease that places none of them states a slightly wrong angle.
    gap = sheet.motion.network.closure(sheet.motion.state(angles)).max(initial=0) * ROUNDING / _OPEN_GAP
    return float(np.maximum(np.maximum(np.ptp(spans, axis=0).max(), warp) / size, gap))
