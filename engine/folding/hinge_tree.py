"""Turn fold angles into the orientation of every panel, along a tree of hinges."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ..base.arrays import Bools, Floats, Ints, dot
from ..base.errors import QuadfoldError
from ..base.rotations import multiply
from ..sheet.grid import side_headings
from ..sheet.topology import panel_sides

# Crossing a panel's north, west, south or east side: the step in rows and columns, and the sign
# that makes the fold a turn about that side's heading.
_STEPS = np.array([(-1, 0), (0, -1), (1, 0), (0, 1)])
_SENSE = np.array([1.0, -1.0, -1.0, 1.0])
_WORTH_A_ROUND = 600  # numbers: below this, numpy's cost for a call outweighs the arithmetic


class HingeTree:
    """A breadth-first spanning tree of hinges from panel `root` to each panel, in row-major order.

    `row_creases` (R + 1, C) and `column_creases` (R, C + 1) say where each edge's fold angle
    stands in a state. `hinged`, (R, C, 4), rules out sides that have no length.
    `side` is the side of its parent that each panel hangs on.
    """

    def __init__(
        self,
        corner_angles: Floats,
        row_creases: Ints,
        column_creases: Ints,
        root: tuple[int, int],
        present: Bools,
        hinged: Bools | None = None,
    ) -> None:
        self.parent, self.side = _grow(present, root, hinged)
        own = np.arange(len(self.parent))
        hangs = self.parent != own
        headings = side_headings(corner_angles).reshape(-1, 4)
        before, after = headings[self.parent, self.side], headings[own, (self.side + 2) % 4]
        self._creases = panel_sides(row_creases, column_creases).reshape(-1, 4)[self.parent, self.side]
        self._half = _SENSE[self.side] * hangs / 2
        # Rz(before)·Rx(ρ)·Rz(-after), split into its terms in cos(ρ/2) and sin(ρ/2).
        skew, mean, zero = hangs * (before - after) / 2, (before + after) / 2, 0 * before
        terms = np.cos(skew), zero, zero, np.sin(skew), zero, np.cos(mean), np.sin(mean), zero
        self._terms = np.stack(terms, axis=-1).reshape(-1, 2, 4)
        # Pointer jumping: each round of products doubles the length of the chains that it has covered.
        self._jumps = []
        jump = self.parent
        while (jump[jump] != jump).any():
            self._jumps.append(jump)
            jump = jump[jump]

    def frames(self, state: Floats) -> Floats:
        """Return each panel's rotation, shape (..., panels, 4), continuous in `state`."""
        half = state.reshape(-1, state.shape[-1]).T[self._creases] * self._half[:, None]
        turns = np.stack([np.cos(half), np.sin(half)], axis=-1) @ self._terms
        frames = self._chained(turns, multiply)
        frames /= np.sqrt(dot(frames, frames))[..., None]
        return np.ascontiguousarray(frames.swapaxes(0, 1)).reshape(*state.shape[:-1], -1, 4)

    def accumulate(self, steps: Floats) -> Floats:
        """Sum `steps`, (panels, ...), from the root, whose own step must be zero. It may overwrite them."""
        return self._chained(steps, np.add)

    def _chained(self, values: Floats, combine: Callable[[Floats, Floats], Floats]) -> Floats:
        """Combine each of `values`, (panels, ...), with all those before it on its way from the root."""
        if values.size < _WORTH_A_ROUND * 2 ** len(self._jumps):
            for jump in self._jumps:
                values = combine(values.take(jump, axis=0), values)
            return values
        for panels in self._levels:
            values[panels] = combine(values.take(self.parent[panels], axis=0), values.take(panels, axis=0))
        return values

    @cached_property
    def _levels(self) -> list[Ints]:
        """The panels at each depth from the second on: more rounds than `_jumps`, but each panel in one."""
        depths = (self.parent != np.arange(len(self.parent))).astype(np.int64)
        for jump in self._jumps:
            depths += depths[jump]
        return np.split(np.argsort(depths, kind="stable"), np.bincount(depths).cumsum()[:-1])[2:]


def _grow(present: Bools, root: tuple[int, int], hinged: Bools | None) -> tuple[Ints, Ints]:
    """Return each panel's parent and the parent's side. The root and absent panels are their own."""
    rows, columns = present.shape
    waiting = np.pad(present, 1).ravel()
    index = np.pad(np.arange(present.size).reshape(rows, columns), 1).ravel()
    parent, side = np.arange(present.size), np.zeros(present.size, dtype=np.int64)
    front = np.array([(root[0] + 1) * (columns + 2) + root[1] + 1])
    waiting[front] = False
    moves = _STEPS @ np.array([columns + 2, 1])
    while len(front):
        reached = []
        for crossed in (1, 3, 0, 2):
            leaving = front if hinged is None else front[hinged.reshape(-1, 4)[index[front], crossed]]
            found = leaving[waiting[leaving + moves[crossed]]] + moves[crossed]
            waiting[found] = False
            parent[index[found]], side[index[found]] = index[found - moves[crossed]], crossed
            reached.append(found)
        front = np.concatenate(reached)
    if waiting.any():
        raise QuadfoldError("The panels fall into separate pieces. Join them, or keep one piece.")
    return parent, side
