"""Snap the worst patch of a large grid first. If that alone must move too far, so must the whole."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.arrays import Floats
from ..base.progress import Work
from .faults import tightest_block
from .snapping import UNRELATED, Snapper, misfit

_PATCH = 7  # panels each way
_LARGE = 200  # 3×3 blocks: closing a grid with more takes many seconds
_GENEROUS = 2.0  # times the tolerance: the search is local, so a patch may move further than it must
_SLIGHT = 0.1  # of a crease: for a smaller move, the exact tolerance that would do is worth waiting for
_NEARLY_SHUT = 1e-4  # radians


@dataclass(eq=False)
class Probe:
    """Decides whether to search for a neighbour of the whole grid, within `reach`, on the mode of `seed`."""

    snapper: Snapper
    seed: Floats
    reach: float
    gave_up: bool = False
    least_move: float | None = None  # how far the worst patch moves by itself, once that is known
    _tightest: int | None = None

    def is_hopeless(self) -> Work[bool]:
        bound = max(_GENEROUS * self.reach, _SLIGHT)
        if len(self.snapper.structure.blocks) > _LARGE and bound < UNRELATED:
            if self.least_move is None:
                self.least_move = yield from self._snap_patch()
            self.gave_up = self.least_move > bound
        return self.gave_up

    @cached_property
    def is_warped(self) -> bool:
        """Whether a panel is further from flat than the tolerance."""
        return bool(self._measured[1].max(initial=0) > self.reach)

    def tightest(self) -> Work[int]:
        """Return the 3×3 block that locks worst."""
        if self._tightest is None:
            structure, flat = self.snapper.structure, self.snapper.shape.dimensions == 2
            self._tightest = yield from tightest_block(structure, self._measured[0], self.seed, flat=flat)
        return self._tightest

    @cached_property
    def most_warped(self) -> Floats:
        """The corners of the panel that is furthest from flat, in the pattern's coordinates."""
        structure = self.snapper.structure
        return structure.grid.mesh.points[structure.quads[self._measured[1].argmax()]]

    def _snap_patch(self) -> Work[float]:
        """Return how far the worst patch moves when it is snapped by itself; infinite if it cannot be."""
        structure = self.snapper.structure
        block = (
            self._nearest_block(self.most_warped.mean(axis=0))
            if self.is_warped
            else (yield from self.tightest())
        )
        part, vertices, edges = structure.around(block, _PATCH)
        patch, seed = Snapper(part, self.snapper.points[vertices]), self.seed[edges]
        if not seed[part.creases].any():
            return 0.0  # It rests in this mode, so it tells nothing.
        gap, least = misfit(patch.network(patch.points.ravel()), seed), np.inf
        for threshold in patch.thresholds:
            for unknowns in patch.flexible(threshold, seed, gap):
                if isinstance(unknowns, float):
                    yield unknowns
                    continue
                if misfit(patch.network(unknowns), seed) < _NEARLY_SHUT:
                    least = min(least, patch.moved(unknowns))
                if least <= self.reach:
                    return least
        return least

    @cached_property
    def _measured(self) -> tuple[Floats, Floats]:
        sectors, warps = self.snapper.shape.measure(self.snapper.points.ravel())
        return sectors, np.abs(warps)

    def _nearest_block(self, point: Floats) -> int:
        structure = self.snapper.structure
        middles = structure.grid.mesh.points[structure.centres[structure.blocks]].mean(axis=1)
        return int(np.linalg.norm(middles - point, axis=1).argmin())
