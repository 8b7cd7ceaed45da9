"""Make a repeating sheet of any number of units follow a smooth surface, within its own family.

The sheet is refined level by level. A unit turns in proportion to its size, so a secant in the reciprocal of
the unit count predicts each level from the last two.
"""

from __future__ import annotations

import numpy as np

from ..base.arrays import Floats
from ..base.errors import QuadfoldError
from ..base.progress import Work
from ..base.rotations import kabsch_fit, transformed
from ..design.design import Design
from ..design.unit_kind import defining_inputs, unit_of
from ..fitting.guide import Guide
from ..folding.poses import fold
from ..stitching.stitcher import stitch
from .lattice import Axis, Lattice
from .least_squares import DISTANCE, Problem, Trial
from .unit_space import Posed, UnitSpace

Units = tuple[int, int]
_Trail = list[tuple[float, Posed]]
# Logarithms of how much finer a level is than the last: the first, and the least that is tried.
_FIRST_STRIDE, _LEAST_STRIDE = 0.42, 0.05
# A level that costs this many times the last, and this much more, has lost its way.
_LOST_FACTOR, _LOST_MARGIN = 3.0, 2.0


class LostError(QuadfoldError):
    """The family has no sheet near the surface."""


class Follower:
    """Keeps the pleats of a posed, untrimmed `design`, which lies on the guide `own`."""

    def __init__(self, design: Design, own: Guide) -> None:
        self._sheet, self._own = design.sheet.require_grid("Reshaping"), own
        self._space = UnitSpace(unit_of(design), design.angle)
        self._period = p, q = self._space.unit.shape
        self._reached: tuple[Guide, Problem, Trial, _Trail] | None = None
        self.units = (self._sheet.shape[0] - 1) // p, (self._sheet.shape[1] - 1) // q

    def follow(self, guide: Guide, units: Units) -> Work[Design]:
        """Return the sheet of `units` on `guide`, going on from the last, or raise `LostError`."""
        if self._reached is None or self._reached[0] is not guide:
            problem = self._problem(guide, self.units)
            if (first := problem.solve([self._space.start])) is None:
                raise LostError
            self._reached = guide, problem, first, [(_coarseness(self.units), first.posed)]
        _, problem, trial, trail = self._reached
        start = problem.lattice.down.units, problem.lattice.along.units
        logs = np.log(np.divide(units, start))
        span, done, stride = float(np.abs(logs).max()), 0.0, _FIRST_STRIDE
        while done < span:
            yield done / (span + 1)
            ahead = span if done + 1.3 * stride > span else done + stride
            rows, columns = np.round(start * np.exp(logs * ahead / span)).astype(int).tolist()
            finer = self._problem(guide, (rows, columns))
            # After a change of proportions the secant may mislead.
            starts = [_predicted(trail, _coarseness((rows, columns))), trial.posed][: len(trail)]
            ceiling = _LOST_FACTOR * trial.cost + _LOST_MARGIN
            found = finer.solve(starts)
            if found is not None and found.cost < ceiling:
                done, stride, problem, trial = ahead, 1.7 * stride, finer, found
                trail = [trail[-1], (_coarseness((rows, columns)), found.posed)]
            elif (stride := (ahead - done) / 2) < _LEAST_STRIDE:
                raise LostError
        self._reached = guide, problem, trial, trail
        yield span / (span + 1)
        try:
            return self._design(problem, trial)
        except QuadfoldError as error:
            raise LostError from error

    def _problem(self, guide: Guide, units: Units) -> Problem:
        lattice, sheet = Lattice(units, self._period), self._sheet
        down, along = (
            np.divide(guide.sides, self._own.sides) * sheet.shape / (np.multiply(units, self._period) + 1)
        )
        rows, columns = _blending(self.units[0], lattice.down), _blending(self.units[1], lattice.along)
        wanted = [
            np.einsum("ia,apbq,jb->ijpq", rows, self._by_unit(lengths, self.units), columns, optimize=True)
            * factor
            for lengths, factor in ((sheet.row_lengths, along), (sheet.column_lengths, down))
        ]
        return Problem(self._space, lattice, guide, np.stack(wanted, axis=2).reshape(*lattice.shape[:2], -1))

    def _by_unit(self, grid: Floats, units: Units) -> Floats:
        """Return values on a grid's whole units, shape (m, P, n, Q, ...)."""
        (m, n), (p, q) = units, self._period
        return grid[: m * p, : n * q].reshape(m, p, n, q, *grid.shape[2:])

    def _design(self, problem: Problem, trial: Trial) -> Design:
        """Stitch the whole sheet, and check that it lies where its lattice does."""
        down, along, sides = problem.lattice.down, problem.lattice.along, trial.sides[..., 0]
        unit, (row, column) = self._space.solved_unit(trial.posed), problem.lattice.spine_lengths(sides)
        units, angle = (down.units, along.units), unit.rest or 0.0
        sheet = stitch(unit, units, row, column_lengths=column)
        vertices = self._by_unit(fold(sheet, angle).vertices, units)
        on_spine = np.einsum(
            "i,j,ijk->k", down.interpolation[down.spine], along.interpolation[along.spine], sides
        )
        into_cell = kabsch_fit(
            vertices[down.spine, :, along.spine].reshape(-1, 3), trial.cell.vertices @ on_spine
        )
        placement = trial.motion @ into_cell
        # The last node's unit lies mostly beyond the border.
        middles = vertices[down.nodes[:-1]][:, :, along.nodes[:-1]].mean(axis=(1, 3))
        if np.abs(transformed(placement, middles) - trial.points[:-1, :-1]).max() > DISTANCE * problem.size:
            raise LostError
        inputs = {
            **defining_inputs(unit),
            "rest": angle,
            "units": units,
            "lengths": row,
            "column_lengths": column,
        }
        return Design(sheet.replace(placement=placement), angle, "unit", inputs)


def _coarseness(units: Units) -> float:
    return float(np.prod(units) ** -0.5)


def _predicted(trail: _Trail, coarseness: float) -> Posed:
    if len(trail) < 2 or trail[-1][0] == trail[-2][0]:
        return trail[-1][1]
    (first, before), (second, last) = trail[-2:]
    return last.moved((last.coordinates - before.coordinates) * (coarseness - second) / (second - first))


def _blending(count: int, axis: Axis) -> Floats:
    """Return the weights, (nodes, count), that interpolate `count` units linearly to the nodes of `axis`."""
    places = np.clip((axis.nodes + 0.5) / axis.units * count - 0.5, 0, count - 1)
    return np.asarray(np.maximum(1 - np.abs(places[:, None] - np.arange(count)), 0))
