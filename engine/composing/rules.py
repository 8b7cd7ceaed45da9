"""Read a choice of vertex types, and refuse those that no unit can have."""

from __future__ import annotations

import re
from typing import Any

from ..base.checks import shown, unknown
from ..base.errors import QuadfoldError
from ..solving.families import COLUMNS, VERTEX_TYPES

LINEAR, EQUIMODULAR = COUPLINGS = ("linear", "equimodular")

# Across a vertex, the cosine of a row's fold angle goes through an affine map, and over a unit these
# maps must cancel. That of an isogram, a deltoid II or either's anti- type is the identity. The
# others fix the fully folded state, the flat state, or neither.
_NEITHER = ("elliptic",)
_KINS: tuple[tuple[str, ...], ...] = (
    ("deltoid1", "conic1", "conic3"),
    ("antideltoid1", "conic2", "conic4"),
    _NEITHER,
)
_JIGSAWS = ({"conic1", "conic3"}, {"conic2", "conic4"}, {"elliptic"})
_NUMERALS = {"iv": "4", "iii": "3", "ii": "2", "i": "1"}


def checked_columns(columns: Any) -> tuple[str, ...]:
    """Return the four columns' types. One or two are repeated, and "Conic IV" stands for conic4."""
    names = columns.replace("+", ",").split(",") if isinstance(columns, str) else columns
    if not isinstance(names, list | tuple) or len(names) not in (1, 2, COLUMNS):
        raise QuadfoldError(
            f"columns is {shown(columns)}. "
            f"Give one, two or four vertex types from: {', '.join(VERTEX_TYPES)}."
        )
    return tuple(map(_type_named, names)) * (COLUMNS // len(names))


def _type_named(given: Any) -> str:
    name = re.sub(r"[-_\s]", "", str(given).lower())
    name = re.sub(r"(deltoid|conic)(iv|i{1,3})$", lambda end: end[1] + _NUMERALS[end[2]], name)
    if name not in VERTEX_TYPES:
        raise unknown("vertex type", given, VERTEX_TYPES)
    return name


def titles(columns: tuple[str, ...]) -> str:
    return ", ".join(VERTEX_TYPES[name].title for name in columns)


def obstacle(columns: tuple[str, ...], coupling: str) -> str | None:
    """Return why no repeating unit has these `columns`, and the way out; None if one may."""
    if coupling not in COUPLINGS:
        raise unknown("coupling", coupling, COUPLINGS)
    if coupling == EQUIMODULAR:
        if any(set(columns) <= types for types in _JIGSAWS):
            return None
        return (
            f"No equimodular unit is made of {titles(columns)}. Use conic I and III, conic II and IV, "
            "or elliptic vertices alone; or couple these linearly."
        )
    places = {kin: [k + 1 for k, name in enumerate(columns) if name in kin] for kin in _KINS}
    present = {kin: found for kin, found in places.items() if found}
    # Maps that fix one state make up another such, which a lone map of a second kind cannot undo.
    lone = [(kin, found[0]) for kin, found in present.items() if len(found) == 1]
    if not lone or len(present) == len(_KINS) or len(places[_NEITHER]) > 1:
        return None
    partners = ", and ".join(f"column {column} a partner that is {_either(kin)}" for kin, column in lone)
    return (
        f"No repeating unit is made of {titles(columns)}: the fold changes along a row, and no column "
        f"can change it back. Give {partners}."
    )


def _either(names: tuple[str, ...]) -> str:
    return " or ".join(titles(names).rsplit(", ", 1))
