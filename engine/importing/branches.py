"""The modes of a flat pattern, which need only be nearly flexible.

A flat vertex can start to fold in two ways, its branches. Each fixes the ratios of the speeds of
its four creases. A mode is a branch for every vertex such that neighbours agree on which creases
move, and the ratios multiply to one round every panel.
"""

from __future__ import annotations

import cmath
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, product

import numpy as np

from ..base.arrays import Bools, Floats, Ints
from .backtracking import Constraint, solutions
from .limits import MAX_MODES
from .pattern import FLAT, MOUNTAIN, VALLEY
from .structure import Structure

_IDLE = 2  # the third choice for a vertex: it does not fold at all
_STILL = 1e-7  # a crease this much slower than the fastest at its vertex does not move
_CLEARLY_LOCKED = 0.1  # a misfit round a panel that is worth trying only if nothing else fits
_SEED = 0.5  # radians: the fastest crease's angle in the state that stands for a mode
# Round a panel from its NW vertex, clockwise: the slots by which the loop enters and leaves each.
_ENTERS, _LEAVES = (3, 2, 1, 0), (0, 3, 2, 1)


@dataclass(frozen=True, eq=False)
class Branches:
    """The ways in which the vertices of a flat pattern, with `sectors` of shape (V, 4), can fold."""

    structure: Structure
    sectors: Floats

    @cached_property
    def speeds(self) -> Floats:
        """Each crease's speed in each choice, shape (V, 3, 4): those that fold more creases come first."""
        headings = np.cumsum(self.sectors, axis=1) - self.sectors
        # To first order the creases' turns cancel; to second, so do the twists between pairs of them.
        plane = np.linalg.svd(np.stack([np.cos(headings), np.sin(headings)], axis=1))[2][:, 2:]
        twist = np.triu(np.sin(headings[:, None] - headings[:, :, None]))
        sizes, axes = np.linalg.eigh(plane @ (twist + twist.transpose(0, 2, 1)) @ plane.transpose(0, 2, 1))
        roots = np.sqrt(np.abs(sizes[:, None, ::-1])) * [[1, 1], [1, -1]]
        speeds = roots @ axes.transpose(0, 2, 1) @ plane
        speeds /= np.abs(speeds).max(axis=2, keepdims=True)
        speeds[np.abs(speeds) < _STILL] = 0.0
        # Ties go to the branch in which the rows fold faster, so that rounding cannot renumber the modes.
        rank = 10 * (speeds != 0).sum(axis=2) + np.abs(speeds[..., ::2]).sum(axis=2)
        speeds = np.take_along_axis(speeds, np.argsort(-rank, axis=1)[..., None], axis=1)
        return np.pad(speeds, ((0, 0), (0, 1), (0, 0)))

    @cached_property
    def misfits(self) -> Floats:
        """|log| of the product of ratios round each inner panel: (B, 3, 3, 3, 3), NaN if a side rests."""
        total = np.ones((len(self.structure.blocks), 1, 1, 1, 1))
        speeds = np.where(self.speeds == 0, np.nan, self.speeds)
        for corner, vertices in enumerate(self.structure.blocks.T):
            ratio = speeds[vertices, :, _LEAVES[corner]] / speeds[vertices, :, _ENTERS[corner]]
            total = total * _along_axis(ratio, corner)
        return np.where(total < 0, np.inf, np.abs(np.log(np.abs(total))))

    def fitting(self, tags: Ints) -> Bools:
        """Return which choices, shape (V, 3), agree with the tags at their vertex, up to a mirror image."""
        around = tags[self.structure.creases][:, None]
        wanted = _signs(around)
        votes = np.sign(self.speeds) * wanted
        resting = self.speeds == 0
        # Where two straight creases cross, one must wait until the other is fully folded.
        crossing = resting[:, :2].any(axis=2).all(axis=1)[:, None, None] & (np.arange(3) != _IDLE)[:, None]
        wrong = (resting & (wanted != 0) & ~crossing) | (~resting & (around == FLAT))
        return ~wrong.any(axis=2) & ~((votes > 0).any(axis=2) & (votes < 0).any(axis=2))

    def least_misfits(self, allowed: Bools) -> Floats:
        """Return each inner panel's least misfit with all four sides moving, among the `allowed` choices."""
        possible = ~np.isnan(self.misfits)
        for corner, vertices in enumerate(self.structure.blocks.T):
            possible &= _along_axis(allowed[vertices], corner)
        return np.where(possible, self.misfits, np.inf).min(axis=(1, 2, 3, 4))

    def modes(self, tags: Ints, angles: Floats, limit: int = MAX_MODES) -> list[Floats]:
        """Return a state on each mode that agrees with `tags`, those that fold the most creases first.

        The test round each panel is as strict as the pattern's own accuracy allows. Creases that
        move independently keep the proportions of the stated `angles`.
        """
        allowed = self.fitting(tags)
        best = self.least_misfits(allowed)
        noise = best[np.isfinite(best)].max(initial=0.0) + 1e-7
        found: dict[tuple[int, ...], Floats | None] = {}
        for bound in (4 * noise, 40 * noise, np.finfo(float).max):
            states = [state for state in found.values() if state is not None]
            whole = any(state[self.structure.creases].all() for state in states)
            if len(states) >= limit or (bound > _CLEARLY_LOCKED and whole):
                break
            for choice in islice(self._choices(allowed, bound), limit):
                if tuple(choice) not in found:
                    found[tuple(choice)] = self._state(choice, tags, angles)
            # A looser test can only add something if some other choice passes it.
            if not np.isfinite(best).any() or (found and (allowed.sum(axis=1) <= 1).all()):
                break
        states = [state for state in found.values() if state is not None]
        return sorted(states, key=lambda state: -np.count_nonzero(state))[:limit]

    def _choices(self, allowed: Bools, bound: float) -> Iterator[list[int]]:
        moves = self.speeds != 0
        first, slot, second = self.structure.links.T
        agree = moves[first, :, slot][:, :, None] == moves[second, :, slot ^ 2][:, None]
        constraints = _constraints(np.column_stack([first, second]), agree)
        constraints += _constraints(self.structure.blocks, ~(self.misfits > bound))
        return solutions(
            [{int(value) for value in np.flatnonzero(row)} for row in allowed], constraints, _IDLE
        )

    def _state(self, choice: list[int], tags: Ints, angles: Floats) -> Floats | None:
        """Return a slightly folded state on these branches, or None if far-apart tags contradict it."""
        speeds = self.speeds[np.arange(len(choice)), np.array(choice, dtype=np.int64)]
        state = np.zeros(len(tags))
        wanted = _signs(tags)
        for number, (creases, rates) in enumerate(_linked(self.structure, speeds, tags)):
            votes = np.sign(rates) * wanted[creases]
            if (votes > 0).any() and (votes < 0).any():
                return None
            # Pleats that no tag directs alternate, like an accordion's.
            sign = np.sign(votes.sum()) or (-1) ** number * np.sign(rates[0])
            stated = abs(angles[creases[np.abs(rates).argmax()]])
            state[creases] = sign * rates * (stated if stated > 0 else np.pi)
        return state * _SEED / np.abs(state).max() if state.any() else None


def _signs(tags: Ints) -> Ints:
    return np.where(np.isin(tags, (MOUNTAIN, VALLEY)), tags, 0)


def _along_axis(values: np.ndarray, corner: int) -> np.ndarray:
    """Shape (B, 3) values so that they run along one corner's axis of a (B, 3, 3, 3, 3) table."""
    return values.reshape(len(values), *(3 if axis == corner else 1 for axis in range(4)))


def _constraints(vertices: Ints, tables: Bools) -> list[Constraint]:
    """Return one constraint a row of `vertices`, allowing the choices where its table is true."""
    every = list(product(range(3), repeat=vertices.shape[1]))
    kinds: dict[bytes, list[tuple[int, ...]]] = {}
    constraints = []
    for row, table in zip(vertices.tolist(), tables.reshape(-1, len(every)), strict=True):
        key = table.tobytes()
        if key not in kinds:
            kinds[key] = [every[index] for index in np.flatnonzero(table)]
        constraints.append((row, kinds[key]))
    return constraints


def _linked(structure: Structure, speeds: Floats, tags: Ints) -> Iterator[tuple[Ints, Floats]]:
    """Yield each set of creases that move together, in grid order, with speeds of at most one."""
    moving: dict[int, list[dict[int, float]]] = {}
    for creases, rates in zip(structure.creases.tolist(), speeds.tolist(), strict=True):
        vertex = {crease: rate for crease, rate in zip(creases, rates, strict=True) if rate}
        for crease in vertex:
            moving.setdefault(crease, []).append(vertex)
    loose = structure.hinges & (tags != FLAT)
    loose[structure.creases] = False
    seen: set[int] = set()
    for start in sorted([*moving, *np.flatnonzero(loose).tolist()]):
        if start in seen:
            continue
        # Logarithms, as the speeds along a long row can span more than a float does.
        reached = {start: 0j}
        order = [start]
        for crease in order:
            for vertex in moving.get(crease, ()):
                for other in [other for other in vertex if other not in reached]:
                    reached[other] = reached[crease] + cmath.log(vertex[other] / vertex[crease])
                    order.append(other)
        seen.update(order)
        logs = np.array(list(reached.values()))
        yield (
            np.array(order),
            np.exp(np.maximum(logs.real - logs.real.max(), -30)) * np.sign(np.cos(logs.imag)),
        )
