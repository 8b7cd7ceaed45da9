"""Jigsaw tilings: 4×4 units made of one conic or elliptic vertex, its mirror images and supplements.

A row may swap α↔β and γ↔δ, a column α↔δ and β↔γ, and any vertex may take π minus its angles. These
all keep the couplings equimodular. So does taking the supplements of two sectors only, which turns
one kind of conic vertex into another.
"""

from __future__ import annotations

import itertools
from functools import cache

import numpy as np

from ..base.arrays import Floats, Ints, frozen
from ..base.checks import whole
from ..base.errors import QuadfoldError
from .unit import LETTERS, angle_names

_SIZE = 4
# Generic sectors less π/2, so that a supplement is a change of sign. A developable vertex's add up to zero.
_DEVELOPABLE, _ELLIPTIC = np.array([1, 10, 100, -111]), np.array([1, 10, 100, 1000])
# The sums of α, β, γ and δ, less right angles, that vanish at a vertex of conic type I to IV. Every
# other type but the elliptic meets two of them.
CONIC_SUMS = np.array([(1, -1, 1, -1), (1, -1, -1, 1), (1, 1, -1, -1), (1, 1, 1, 1)])
# So -1 marks the sectors to supplement to make each type of a developable vertex.
_SUPPLEMENTS = {f"conic{k}": signs for k, signs in enumerate(CONIC_SUMS, 1)} | {"elliptic": CONIC_SUMS[3]}
TILED_TYPES = tuple(_SUPPLEMENTS)
_ALL_DEVELOPABLE = ("conic4",) * _SIZE


@cache
def tilings(columns: tuple[str, ...] = _ALL_DEVELOPABLE) -> Ints:
    """Return every tiling with flat panels and these types in its `columns`, shape (n, 4, 4, 4).

    k + 1 stands for letter k of vertex 11, and -k - 1 for its supplement. Designs store an index
    into this list, so its order is fixed.
    """
    generic = _ELLIPTIC if "elliptic" in columns else _DEVELOPABLE
    supplements = np.array([_SUPPLEMENTS[name] for name in columns])
    found = []
    for rows, across in itertools.product(itertools.product((0, 1), repeat=_SIZE - 1), repeat=2):
        swaps = np.array([0, *rows])[:, None] ^ 3 * np.array([0, *across])
        letters = np.arange(4) ^ swaps[..., None]
        signs = _flat_signs(generic[letters] * supplements)[..., None] * supplements
        found.append(signs * supplements[0, letters] * (letters + 1))
    return frozen(np.concatenate(found))


def _flat_signs(sectors: Ints) -> Ints:
    """Return the supplements, (n, 4, 4) of ±1, that make every panel's angles add up to 2π."""
    choices = np.array(list(itertools.product((1, -1), repeat=_SIZE)))
    signs = choices[choices[:, 0] == 1, None]
    for row in range(_SIZE):
        if row < _SIZE - 1:
            grown = np.tile(choices, (len(signs), 1))[:, None]
            signs = np.concatenate([np.repeat(signs, len(choices), axis=0), grown], axis=1)
        below = (row + 1) % _SIZE
        pairs = signs[:, row, :, None] * sectors[row] + signs[:, below, :, None] * sectors[below]
        sums = pairs + np.roll(pairs, -1, axis=1)
        # The panel south-east of a vertex has the letter β or α on even rows, γ or δ on odd ones.
        letter = ((1, 0), (2, 3))[row % 2] * (_SIZE // 2)
        signs = signs[(sums[:, np.arange(_SIZE), letter] == 0).all(axis=1)]
    return signs


def checked_tiling(columns: tuple[str, ...], index: int) -> int:
    if len(tilings(columns)) == 0:
        raise QuadfoldError(f"No tiling of {', '.join(columns)} has flat panels. Use one type throughout.")
    return whole(index, "The tiling", 0, len(tilings(columns)) - 1)


def tiling_ties(columns: tuple[str, ...], index: int) -> tuple[str, ...]:
    """Return tiling `index` as relations between each angle and those of vertex 11."""
    codes = tilings(columns)[checked_tiling(columns, index)].ravel()
    return tuple(
        f"{name} = {'pi - ' if code < 0 else ''}{LETTERS[abs(code) - 1]}11"
        for name, code in zip(angle_names(_SIZE, _SIZE), codes, strict=True)
    )


def tiled_angles(vertex: Floats, columns: tuple[str, ...] = _ALL_DEVELOPABLE) -> Floats:
    """Return the angles, (n, 4, 4, 4), of every tiling of `vertex`, shape (4,)."""
    codes = tilings(columns)
    return np.asarray(np.pi / 2 + np.sign(codes) * (vertex - np.pi / 2)[np.abs(codes) - 1])


def nearest_tiling(angles: Floats, columns: tuple[str, ...] = _ALL_DEVELOPABLE) -> int:
    """Return the tiling of the first vertex of `angles`, (4, 4, 4), that is most like them."""
    return int(np.abs(tiled_angles(angles[0, 0], columns) - angles).max(axis=(1, 2, 3)).argmin())
