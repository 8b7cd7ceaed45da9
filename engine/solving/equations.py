"""The equations of a family, and Newton's method on them.

Vertex types and flat panels are linear, and are solved once for all. What is left are the linear
couplings, and the condition that the fold angles repeat with the sector angles. Many of these
equations depend on the others, so each step is a least-squares one.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

import numpy as np

from ..base.arrays import Bools, Floats, Ints
from ..base.errors import QuadfoldError
from ..base.tolerances import SAME_ANGLE
from .families import ANTI_ISOGRAM, ISOGRAM, Family
from .unit import LETTERS, angle_names, corners_of, letter_order

SOLVED = 1e-12
_RANK = 1e-8
_LONGEST_STEP = 0.3
# The angles that a solution must keep: each one's index in `names`, and its value, or one for each start.
Held = Mapping[int, float | Floats]
# For the four corners of a vertex (NE, NW, SW, SE): the other sector beside the crease along the
# column, the other sector beside the crease along the row, and the opposite sector.
_BESIDE_COLUMN, _BESIDE_ROW, _OPPOSITE = [1, 0, 3, 2], [3, 2, 1, 0], [2, 3, 0, 1]


class Equations:
    """A family's angles as `origin + basis @ y`, and the residuals that y must bring to zero.

    Angles are flat arrays in the order of `names`. `branches`, (rows, columns) of the family as it
    is declared, marks the anti-isograms whose crease along the column is the less folded one.
    """

    def __init__(self, family: Family) -> None:
        self.family = family
        self.names = angle_names(*family.shape)
        index = np.arange(len(self.names)).reshape(*family.shape, 4)
        # Mirroring the unit in its diagonal exchanges α and γ.
        declared = index.transpose(1, 0, 2)[..., [2, 1, 0, 3]] if family.transposed else index
        self._sectors: Ints = np.take_along_axis(declared, letter_order(*declared.shape[:2]), axis=-1)
        self.origin, self.basis = self._solve_linear(index, declared)
        self._isogram = np.array([[kind == ISOGRAM] for kind in family.columns])
        self.branching = np.array([[kind == ANTI_ISOGRAM] for kind in family.columns])

    def _solve_linear(self, index: Ints, declared: Ints) -> tuple[Floats, Floats]:
        count = index.size
        rows = [_relation(tie, self.names, range(count), count) for tie in self.family.ties]
        for column, kind in enumerate(self.family.columns):
            for vertex in declared[:, column]:
                rows += [_relation(text, LETTERS, vertex, count) for text in kind.relations]
        for panel in corners_of(index).reshape(-1, 4):
            rows.append(np.append(np.bincount(panel, minlength=count), -2 * np.pi))
        system = np.array(rows)
        # Every relation of the paper holds for right angles, which makes them an exact origin.
        origin = np.full(count, np.pi / 2)
        if np.abs(system @ np.append(origin, 1)).max() > SAME_ANGLE:
            raise QuadfoldError(f"The relations of {self.family.name} contradict each other.")
        return origin, _null_basis(system[:, :-1])

    def angles(self, y: np.ndarray) -> np.ndarray:
        return np.asarray(self.origin + y @ self.basis.T)

    def sector_angles(self, y: Floats) -> Floats:
        """Return the `angles` of `y`, (..., k), by vertex: shape (..., P, Q, 4)."""
        return self.angles(y).reshape(*y.shape[:-1], *self.family.shape, 4)

    def generic_angles(self) -> Floats:
        """Return angles, (P, Q, 4), that meet the family's linear relations and no others."""
        return self.sector_angles(np.sqrt(np.arange(self.basis.shape[1]) + np.e) % 1)

    def coordinates(self, angles: Floats) -> Floats:
        return np.asarray(np.linalg.lstsq(self.basis, angles.ravel() - self.origin, rcond=None)[0])

    def residuals(self, angles: np.ndarray, branches: Bools) -> np.ndarray:
        """Return the residuals, (..., n), of `angles`, (..., count). They may be complex."""
        if not self.family.coupled:
            return np.zeros((*angles.shape[:-1], 0))
        sectors = angles[..., self._sectors]
        if self.family.is_trapezoidal:
            return np.concatenate(_row_closure(sectors[..., :1, :, :]), axis=-1)
        ratios, misfits = self._couplings(sectors, branches)
        # Sides are east then west. Neighbouring columns share a crease, so they share its ratio.
        east, west = ratios[..., 0], np.roll(ratios[..., 1], -1, axis=-1)
        shared = (east - west) / np.sqrt((1 + east**2) * (1 + west**2))
        around = ratios.prod(axis=-3)
        parts = [misfits, shared, (around - 1) / np.sqrt(1 + around**2), *_row_closure(sectors)]
        return np.concatenate([part.reshape(*angles.shape[:-1], -1) for part in parts], axis=-1)

    def _couplings(self, sectors: np.ndarray, branches: Bools) -> tuple[np.ndarray, np.ndarray]:
        """Return the ratio of tan(ρ/2), lower crease over upper, at each (row, column, side).

        A coupling is linear if the two vertices' biquadratics match once one variable is scaled.
        """
        upper, lower = [3, 2], [0, 1]
        terms = _biquadratic(sectors)
        above, below = terms[..., upper], np.roll(terms[..., lower], -1, axis=-3)
        scaled, fixed = np.concatenate([below[:2], above[2:]]), np.concatenate([above[:2], below[2:]])
        ratios = (scaled * fixed).sum(axis=0) / ((scaled * scaled).sum(axis=0) + 1e-300)
        general = ~(self._isogram | self.branching)
        misfits = np.moveaxis(general * (ratios * scaled - fixed) / np.sqrt(1 + ratios**2), 0, -1)
        # The biquadratic of an isogram or an anti-isogram has two factors, and one is enough.
        s, p = sectors, sectors[..., _BESIDE_COLUMN]
        cosines = np.cos((s + p) / 2) / np.cos((s - p) / 2)
        sines = np.sin((s - p) / 2) / np.sin((s + p) / 2)
        factor = np.where(self._isogram, cosines, np.where(branches[..., None], -1 / cosines, sines))
        factor = np.where(general, 1.0, factor)
        one_branch = np.roll(factor[..., lower], -1, axis=-3) / factor[..., upper]
        return np.where(general, ratios, one_branch), misfits

    def linearised(self, y: Floats, branches: Bools) -> tuple[Floats, Floats]:
        """Return the residuals at `y`, (..., k), and their Jacobian, exact by a complex step."""
        probes = y[..., None, :] + 1e-30j * np.eye(y.shape[-1])
        with np.errstate(all="ignore"):
            values = self.residuals(self.angles(probes), branches[..., None, :, :])
        return values[..., 0, :].real, np.swapaxes(values.imag, -1, -2) * 1e30

    def branches_of(self, folds: Floats) -> Bools:
        """Return the `branches` of a state with east, north, west and south `folds`, (P, Q, 4)."""
        along, down = np.abs(folds[..., 0]), np.abs(folds[..., 1])
        return np.asarray((along < down).T if self.family.transposed else down < along)

    def independent(self, y: Floats, branches: Bools, held: list[int], others: list[int]) -> list[int]:
        """Extend the angles `held` by those of `others` that are still free, until none is. Gram-Schmidt."""
        moves, chosen = self._moves(y, branches, held), list(held)
        for index in others:
            size = np.linalg.norm(moves[index])
            if size > 1e-4:
                chosen.append(index)
                moves = moves - np.outer(moves @ moves[index], moves[index]) / size**2
        return chosen

    def steadiest(self, y: Floats, branches: Bools) -> tuple[str, ...]:
        """Return free angles for the solution `y`, that the others follow gently. Pivoted Gram-Schmidt."""
        moves, chosen = np.linalg.qr(self._moves(y, branches, []))[0], []
        for _ in range(moves.shape[1]):
            sizes = np.linalg.norm(moves, axis=1)
            # Of angles that serve about as well, the first is the easiest to find in the diagram.
            index = int(np.argmax(sizes > 0.7 * sizes.max()))
            chosen.append(index)
            moves = moves - np.outer(moves @ moves[index], moves[index]) / sizes[index] ** 2
        return tuple(self.names[index] for index in sorted(chosen))

    def tangents(self, y: Floats, branches: Bools) -> Floats:
        """Return an orthonormal basis, (n, k), of the ways in which the solution `y` can change."""
        _, values, vectors = np.linalg.svd(np.vstack([self.linearised(y, branches)[1], 0 * y]))
        return np.asarray(vectors[int((values > _RANK * max(values[0], 1)).sum()) :])

    def _moves(self, y: Floats, branches: Bools, held: list[int]) -> Floats:
        """Return the ways, (count, n), in which the angles can change while those `held` stay."""
        jacobian = self.linearised(y, branches)[1]
        _, values, vectors = np.linalg.svd(np.vstack([jacobian, self.basis[held], 0 * y]))
        rank = int((values > 1e-6 * max(values[0], 1)).sum())
        return np.asarray(self.basis @ vectors[rank:].T)

    def newton(
        self, y: Floats, branches: Bools, holding: Held | None = None, rounds: int = 12
    ) -> tuple[Floats, Bools]:
        """Return where damped Gauss-Newton leads from each start in `y`, (..., k), and which converge."""
        held, values = list(holding or ()), np.array(list((holding or {}).values())).T
        pinned = np.broadcast_to(self.basis[held], (*y.shape[:-1], len(held), y.shape[-1]))
        error = np.full(y.shape[:-1], np.inf)
        for _ in range(rounds):
            residuals, jacobian = self.linearised(y, branches)
            misses = self.angles(y)[..., held] - values
            residuals = np.nan_to_num(np.concatenate([residuals, misses], -1), nan=9)
            before, error = error, np.abs(residuals).max(axis=-1, initial=0)
            # One step past convergence takes the last digits.
            if ((error < 1e-15) | (np.maximum(before, error) < SOLVED)).all():
                break
            jacobian = np.nan_to_num(np.concatenate([jacobian, pinned], axis=-2)).clip(-1e9, 1e9)
            step = (np.linalg.pinv(jacobian, _RANK) @ residuals.clip(-1e9, 1e9)[..., None])[..., 0]
            y = y - step * (
                _LONGEST_STEP / np.maximum(np.abs(step).max(axis=-1, keepdims=True), _LONGEST_STEP)
            )
        return y, np.asarray(error < SOLVED)


equations_of = lru_cache(maxsize=64)(Equations)


def _biquadratic(sectors: np.ndarray) -> np.ndarray:
    """Return, for each sector, the terms in u²v², v², u² and 1, scaled so that u·v has the same one.

    u and v are tan(ρ/2) of the sector's creases along the column and along the row (Bricard).
    """
    s, p, q = sectors, sectors[..., _BESIDE_COLUMN], sectors[..., _BESIDE_ROW]
    spans = np.stack([s - p - q, s + p - q, s - p + q, s + p + q])
    return np.asarray((np.cos(sectors[..., _OPPOSITE]) - np.cos(spans)) / (np.sin(p) * np.sin(q)))


def _row_closure(sectors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return how far the map of cos ρ along each row of the unit is from the identity."""
    sine, cosine = np.sin(sectors), np.cos(sectors)
    east = sine[..., 0] * sine[..., 3]
    slopes = sine[..., 1] * sine[..., 2] / east
    shifts = (cosine[..., 0] * cosine[..., 3] - cosine[..., 1] * cosine[..., 2]) / east
    slope = slopes.cumprod(axis=-1)
    return slope[..., -1] - 1, (shifts / slope).sum(axis=-1)


def _relation(text: str, names: Sequence[str], places: Iterable[int], count: int) -> Floats:
    """Return `text`, such as "gamma = pi - alpha", as `count` coefficients and then a constant."""
    row, place_of = np.zeros(count + 1), dict(zip(names, places, strict=True), pi=count)
    for side, terms in zip((1, -1), text.split("="), strict=True):
        for sign, name in re.findall(r"(-?)\s*(\w+)", terms):
            weight = -side if sign else side
            row[place_of[name]] += weight * (np.pi if name == "pi" else 1)
    return row


def _null_basis(system: Floats) -> Floats:
    """Return a basis of the null space whose entries are small whole numbers or halves, by Gauss-Jordan.

    Each coordinate is then one of the angles, and angles that are tied come out exactly equal.
    """
    rows = system[:, ::-1].copy()
    pivots: list[int] = []
    for column in range(rows.shape[1]):
        top = len(pivots)
        if top < len(rows) and np.abs(rows[top:, column]).max() > 1e-9:
            best = top + int(np.argmax(np.abs(rows[top:, column])))
            rows[[top, best]] = rows[[best, top]]
            pivot = rows[top] / rows[top, column]
            rows -= np.outer(rows[:, column], pivot)
            rows[top] = pivot
            pivots.append(column)
    free = np.setdiff1d(np.arange(rows.shape[1]), pivots)
    basis = np.eye(rows.shape[1])[:, free]
    basis[pivots] = -np.round(rows[: len(pivots), free] * 720) / 720
    return np.ascontiguousarray(basis[::-1, ::-1])
