"""Drape pleats over a surface, then tighten a family's rule on them until they are a mechanism.

Every vertex is an unknown, and the rule is a penalty that stiffens step by step. Marching from a few
inputs would be exact at every step, but an error there grows across the sheet, and the search is lost.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats
from ..base.progress import Work, within
from ..hedra.net import dot
from .goals import Goal
from .pleats import Pleats
from .rules import Rule
from .terms import Edges, Equations, Grid, Term

# These cost alike: a distance, on a surface of unit area, and an edge's change, as a share of its length.
_DISTANCE, _STRAIN = 0.006, 0.3
# The rule's residuals cost as much at first, and at last.
_LOOSE, _TIGHT = 0.03, 1e-5
# Corners are kept from being sharper than this, and creases from losing more of their length or fold.
_SHARPEST = np.cos(np.radians(30))
_SHORTEST, _FAINTEST = 0.35, 0.3
_GUARD = 60.0
# No edge changes by more than this share of its length in one step.
_REACH = 0.35
_EXACT, _HOPELESS_SLACK = 1e-11, 3e-3


@dataclass(frozen=True, eq=False)
class Relaxed:
    """`vertices` and the rule's `shared` unknowns. `slack` is how far the rule is from being met."""

    vertices: Floats
    shared: Floats
    cost: float
    slack: float


class Relaxation:
    """Pleats draped over the grid `smooth`, whose creases should be no shorter than `shortest`."""

    def __init__(self, rule: Rule, pleats: Pleats, smooth: Floats, goal: Goal, shortest: float = 0.0) -> None:
        self.rule, self.goal, self.shortest = rule, goal, shortest
        self.steps = 0
        self.grid = Grid(len(smooth) - 1, smooth.shape[1] - 1)
        self.offsets = self.grid.listed(pleats.draped(smooth))
        self.points = self.grid.listed(smooth) + self.offsets
        # The edges spring back towards the shape that they start in.
        self.natural = Edges(self.grid, self.points)
        self.shared = rule.start(self.natural)
        self.sizes = np.maximum(self.natural.lengths, 0.3 * self.natural.lengths.mean())
        self.stiffness = 1 / (_STRAIN * self.sizes) ** 2 / len(self.sizes)

    def run(self, steps: int) -> Work[Relaxed]:
        """Tighten the rule over about `steps` steps, and then meet it."""
        # Where panels collapse the equations have no solution, and the slack that is left tells of it.
        with suppress(np.linalg.LinAlgError):
            yield from within(self._tighten(steps, np.inf), 0.0, 0.9)
            if self._result().slack < _HOPELESS_SLACK:
                yield from self._project()
        return self._result()

    def trial(self, steps: int, ceiling: float) -> Work[Relaxed]:
        """Tighten the rule to see what it costs, and give up once that passes `ceiling`."""
        with suppress(np.linalg.LinAlgError):
            yield from self._tighten(steps, ceiling)
        return self._result()

    def _tighten(self, steps: int, ceiling: float) -> Work[None]:
        level, damping, before = 0.0, 0.3, np.zeros_like(self.natural.vectors)
        for _ in range(2 * steps):
            edges = Edges(self.grid, self.points)
            give = _LOOSE * (_TIGHT / _LOOSE) ** (min(level, 1.0) ** 1.3)
            objectives = self._objectives(edges, damping)
            if level > 0.3 and self._cost(edges, objectives) > ceiling:
                return
            terms = [*objectives, *self._constraints(edges, give)]
            equations = Equations(self.grid, terms, len(self.shared), self.stiffness * (1 + damping))
            change, share = self._move(*equations.step(terms, self._pulls(edges)))
            # The step leaves out how the rule curves. Where that matters, it swings back and forth.
            swing = np.vdot(change, before) / (np.linalg.norm(change) * np.linalg.norm(before) + 1e-300)
            damping = max(damping * (4.0 if swing < -0.3 or share < 0.5 else 0.6), 0.1)
            level, before = level + (1 if share == 1 else 0.5) / steps, change
            self.steps += 1
            yield min(level, 1.0)
            if level > 1:
                return

    def _project(self) -> Work[None]:
        """Meet the rule with the least further change."""
        for _ in range(4):
            edges = Edges(self.grid, self.points)
            objectives = [term.settled() for term in self._objectives(edges, 1.0)]
            constraints = self._constraints(edges, _TIGHT / 10)
            equations = Equations(self.grid, [*objectives, *constraints], len(self.shared), self.stiffness)
            slack = np.inf
            for _ in range(6):
                self._move(*equations.step([*objectives, *constraints]))
                constraints = self._constraints(Edges(self.grid, self.points), _TIGHT / 10)
                before, slack = slack, _norm(constraints) * _TIGHT / 10
                if slack < _EXACT:
                    return
                if slack > before / 3:
                    break
            yield 0.95

    def _move(self, moves: Floats, shared: Floats) -> tuple[Floats, float]:
        """Take as much of a step as is safe. Return how it strains the edges, and the share taken."""
        if not np.isfinite(moves.sum() + shared.sum()):
            raise np.linalg.LinAlgError
        change = self.grid.vectors(moves) / self.sizes[:, None]
        share = _REACH / max(float(np.sqrt(dot(change, change).max())), _REACH)
        self.points, self.shared = self.points + share * moves, self.shared + share * shared
        return change, share

    def _constraints(self, edges: Edges, give: float) -> list[Term]:
        weight = 1 / (give * np.sqrt(len(self.grid.panels)))
        return [term * weight for term in (edges.warps(), *self.rule.terms(edges, self.shared))]

    def _objectives(self, edges: Edges, damping: float) -> list[Term]:
        guard = _GUARD / np.sqrt(len(self.grid.panels))
        sharp = np.flatnonzero(np.abs(edges.cosines) > _SHARPEST)
        floor = np.maximum(_SHORTEST * self.sizes, 1.15 * self.shortest)
        # An edge that has passed through nothing and turned round has a negative length.
        turned_round = dot(edges.directions, self.natural.directions) < -0.7
        ahead = np.where(turned_round[:, None], -edges.directions, edges.directions)
        shares = dot(edges.vectors, ahead) / floor
        short = np.flatnonzero(shares < 1)
        shortfall = edges.by_vectors(shares[short] - 1, short[:, None], (ahead / floor[:, None])[short, None])
        least = _FAINTEST * self.natural.folds
        faint = np.flatnonzero(((edges.folds - least) * least < 0) & (np.abs(least) > 0.02))
        return [
            *(
                term * (1 / _DISTANCE)
                for term in self.goal.terms(self.grid, self.points - self.offsets, self.points)
            ),
            edges.corner_misses(np.copysign(_SHARPEST, edges.cosines), sharp) * (2 * guard),
            shortfall * guard,
            edges.fold_misses(least, faint) * (guard / 2),
            Term.of_shared(np.zeros(len(self.shared)), np.eye(len(self.shared))) * np.sqrt(1 + damping),
        ]

    def _pulls(self, edges: Edges) -> Floats:
        tension = (edges.vectors - self.natural.vectors) * self.stiffness[:, None]
        pulls = np.zeros_like(self.points)
        np.add.at(pulls, self.grid.ends, np.stack([tension, -tension], axis=1))
        return pulls

    def _cost(self, edges: Edges, objectives: list[Term]) -> float:
        stretch = edges.vectors - self.natural.vectors
        return float(np.sqrt(_norm(objectives) ** 2 + dot(stretch, stretch) @ self.stiffness))

    def _result(self) -> Relaxed:
        edges = Edges(self.grid, self.points)
        cost, slack = self._cost(edges, self._objectives(edges, 0.0)), _norm(self._constraints(edges, 1.0))
        return Relaxed(self.points[self.grid.index], self.shared, cost, slack)


def _norm(terms: list[Term]) -> float:
    return float(np.sqrt(sum(term.values @ term.values for term in terms)))
