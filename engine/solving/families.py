"""Vertex types and families of units, as declarations. `equations.py` turns them into numbers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import Floats
from ..base.checks import shown, unknown
from ..base.errors import QuadfoldError
from .tilings import CONIC_SUMS, TILED_TYPES, tiling_ties
from .unit import LETTERS


@dataclass(frozen=True)
class VertexType:
    """A kind of vertex, by the linear relations among its sectors. They imply the `conics`, 1 to 4."""

    name: str
    title: str
    relations: tuple[str, ...]
    conics: tuple[int, ...]


ISOGRAM = VertexType("isogram", "isogram", ("gamma = alpha", "delta = beta"), (2, 3))
ANTI_ISOGRAM = VertexType("antiisogram", "anti-isogram", ("gamma = pi - alpha", "delta = pi - beta"), (1, 4))
DELTOID_I = VertexType("deltoid1", "deltoid I", ("delta = alpha", "gamma = beta"), (1, 3))
ANTI_DELTOID_I = VertexType(
    "antideltoid1", "anti-deltoid I", ("delta = pi - alpha", "gamma = pi - beta"), (2, 4)
)
DELTOID_II = VertexType("deltoid2", "deltoid II", ("beta = alpha", "delta = gamma"), (1, 2))
ANTI_DELTOID_II = VertexType(
    "antideltoid2", "anti-deltoid II", ("beta = pi - alpha", "delta = pi - gamma"), (3, 4)
)
CONIC_I = VertexType("conic1", "conic I", ("alpha + gamma = beta + delta",), (1,))
CONIC_II = VertexType("conic2", "conic II", ("alpha + delta = beta + gamma",), (2,))
CONIC_III = VertexType("conic3", "conic III", ("alpha + beta = gamma + delta",), (3,))
CONIC_IV = VertexType("conic4", "conic IV", ("alpha + beta + gamma + delta = pi + pi",), (4,))
ELLIPTIC = VertexType("elliptic", "elliptic", (), ())
VERTEX_TYPES = {
    kind.name: kind
    for kind in (
        *(ISOGRAM, ANTI_ISOGRAM, DELTOID_I, ANTI_DELTOID_I, DELTOID_II, ANTI_DELTOID_II),
        *(CONIC_I, CONIC_II, CONIC_III, CONIC_IV, ELLIPTIC),
    )
}


def conic_gaps(sector_angles: Floats) -> Floats:
    """Return how far vertices with angles α, β, γ, δ, (..., 4), are from each conic type, (..., 4)."""
    return np.asarray(np.abs((sector_angles - np.pi / 2) @ CONIC_SUMS.T))


@dataclass(frozen=True)
class Family:
    """Units of `rows` vertices in each of the `columns`, with flat panels.

    In a `coupled` family each vertex is linearly coupled to the next one in its column. `ties` are
    further linear relations, and `free` are the angles that fix all others. A `transposed` family
    is declared with its rows as columns, but for `ties` and `free`, which use the unit's own labels.
    """

    name: str
    columns: tuple[VertexType, ...]
    free: tuple[str, ...] = ()
    ties: tuple[str, ...] = ()
    rows: int = 2
    coupled: bool = True
    transposed: bool = False

    @property
    def shape(self) -> tuple[int, int]:
        """The unit's rows and columns of vertices."""
        return (len(self.columns), self.rows) if self.transposed else (self.rows, len(self.columns))

    @property
    def is_trapezoidal(self) -> bool:
        """Whether the second row is the supplement of the first, which couples any types linearly."""
        return self.ties == _SECOND_ROW_SUPPLEMENTS_FIRST


def _names(text: str) -> tuple[str, ...]:
    return tuple(text.split())


_SECOND_ROW_SUPPLEMENTS_FIRST = tuple(f"{a}2{j} = pi - {a}1{j}" for j in "1234" for a in LETTERS)
_FOURTH_COLUMN_MIRRORS_SECOND = tuple(
    f"{a}{row}4 = {b}{row}2"
    for row in "12"
    for a, b in (("alpha", "beta"), ("beta", "alpha"), ("gamma", "delta"), ("delta", "gamma"))
)
_PARALLELOGRAMS = tuple(
    f"{letter}{place} = {sign}{letter}11"
    for letter in ("alpha", "beta")
    for place, sign in (("12", "pi - "), ("21", "pi - "), ("22", ""))
)
_NINE = _names("alpha11 alpha12 beta12 gamma12 alpha13 beta13 alpha14 beta14 gamma14")

FAMILIES = {
    family.name: family
    for family in (
        Family(
            "antiisogram-antideltoid2",
            (ANTI_ISOGRAM, ANTI_DELTOID_II),
            free=_names("alpha11 beta11 alpha22 beta22"),
            rows=4,
            transposed=True,
        ),
        Family(
            "isogram-deltoid1",
            (ISOGRAM, DELTOID_I, ISOGRAM, DELTOID_I),
            free=_names("alpha11 beta11 alpha21 alpha12 alpha13"),
        ),
        Family(
            "isogram-deltoid2",
            (ISOGRAM, DELTOID_II, ISOGRAM, DELTOID_II),
            free=_names("alpha11 beta11 alpha21 beta21 alpha13"),
        ),
        Family(
            "deltoid1-conic",
            (DELTOID_I, CONIC_I, DELTOID_I, CONIC_I),
            free=_NINE,
            ties=_SECOND_ROW_SUPPLEMENTS_FIRST,
        ),
        Family(
            "deltoid2-conic",
            (DELTOID_II, CONIC_I, DELTOID_II, CONIC_I),
            free=_names("alpha11 gamma11 gamma21 alpha12"),
            ties=_FOURTH_COLUMN_MIRRORS_SECOND,
        ),
        Family(
            "antideltoid1-conic",
            (ANTI_DELTOID_I, CONIC_IV, ANTI_DELTOID_I, CONIC_IV),
            free=_NINE,
            ties=_SECOND_ROW_SUPPLEMENTS_FIRST,
        ),
        Family(
            "equimodular-conic", (CONIC_IV,) * 4, free=_names("alpha11 beta11 gamma11"), rows=4, coupled=False
        ),
        Family(
            "miura",
            (ANTI_ISOGRAM, ANTI_ISOGRAM),
            free=("alpha11",),
            ties=("beta11 = alpha11", *_PARALLELOGRAMS),
            coupled=False,
        ),
        Family(
            "eggbox", (ISOGRAM, ISOGRAM), free=_names("alpha11 beta11"), ties=_PARALLELOGRAMS, coupled=False
        ),
    )
}


# How the vertices of a composed unit are tied, beyond their types. Designs store these names.
GENERAL, TRAPEZOID, TILED = "general", "trapezoid", "tiled"
_TIES = {GENERAL: (), TRAPEZOID: _SECOND_ROW_SUPPLEMENTS_FIRST, TILED: ()}
COLUMNS = 4


def composed_name(columns: Sequence[str], layout: str) -> str:
    """Return the name of a composed family, such as "isogram+conic1+isogram+conic1/general"."""
    return f"{'+'.join(columns)}/{layout}"


def is_composed(name: str) -> bool:
    return isinstance(name, str) and "/" in name


def is_tiled(name: str) -> bool:
    """Return whether the family is a jigsaw of one vertex, and so needs a tiling."""
    return name == "equimodular-conic" or (is_composed(name) and name.endswith(f"/{TILED}"))


def column_types(name: str) -> tuple[str, ...]:
    """Return the names of the vertex types in the four columns of a family, as it is declared."""
    columns = family_named(name).columns
    return tuple(columns[column % len(columns)].name for column in range(COLUMNS))


def family_named(name: str, tiling: int | None = None) -> Family:
    if not isinstance(name, str) or not (name in FAMILIES or is_composed(name)):
        raise unknown("family", name, FAMILIES)
    family = FAMILIES.get(name) or _composed(name)
    if is_tiled(name):
        return replace(family, ties=tiling_ties(tuple(kind.name for kind in family.columns), tiling or 0))
    return family


def _composed(name: str) -> Family:
    types, _, layout = name.partition("/")
    names = types.split("+")
    known = TILED_TYPES if layout == TILED else VERTEX_TYPES
    if layout not in _TIES or len(names) != COLUMNS or not all(kind in known for kind in names):
        raise QuadfoldError(
            f"There is no family {shown(name)}. Give columns, and a unit is composed of them."
        )
    columns = tuple(VERTEX_TYPES[kind] for kind in names)
    return Family(
        name, columns, ties=_TIES[layout], rows=4 if layout == TILED else 2, coupled=layout != TILED
    )
