"""`Object.quadfold_composer`: the vertex types and the coupling that Compose will ask for.

They show the sheet's own until the user picks others. A pick is only a wish, so it is never saved.
"""

import functools
from typing import Any

import bpy
from bpy.props import EnumProperty
from bpy.types import Object

from ....engine.base.errors import QuadfoldError
from ...sheet import sheets
from ...ui import playback
from ..editing import unit

# Spelled out here so that enabling the add-on loads none of the solver.
TYPES = (
    ("isogram", "Isogram", "Opposite corners are equal, as in an eggbox"),
    ("antiisogram", "Anti-Isogram", "Opposite corners add up to 180°. Unfolds flat and packs flat"),
    ("deltoid1", "Deltoid I", "Mirrored across its row"),
    ("antideltoid1", "Anti-Deltoid I", "A straight line runs down its column. Unfolds flat"),
    ("deltoid2", "Deltoid II", "Mirrored across its column"),
    ("antideltoid2", "Anti-Deltoid II", "A straight line runs along its row. Unfolds flat"),
    ("conic1", "Conic I", "The two pairs of opposite corners have equal sums"),
    ("conic2", "Conic II", "The corners to the west add up to those to the east"),
    ("conic3", "Conic III", "The corners to the north add up to those to the south"),
    ("conic4", "Conic IV", "Any vertex that unfolds flat"),
    ("elliptic", "Elliptic", "Any four corners, with no relation among them"),
)
COUPLINGS = (
    (
        "linear",
        "Rows",
        "Each row folds in proportion to the one before: a linear coupling. Serves every type",
    ),
    ("equimodular", "Jigsaw", "One conic or elliptic vertex and its mirror images: an equimodular coupling"),
)
COLUMNS = tuple(f"column_{number}" for number in range(1, 5))

# For each object: the family that it had when the user picked, and the picks.
_picks: dict[int, tuple[str, dict[str, str]]] = {}


def family(obj: Object) -> str:
    return str(unit.unit(obj).family)


def own(obj: Object) -> dict[str, str]:
    """Return the types and the coupling of the sheet's unit."""
    return _choices_of(family(obj))


@functools.lru_cache(maxsize=8)
def _choices_of(name: str) -> dict[str, str]:
    from ....engine.solving.families import column_types, is_tiled

    columns = dict(zip(COLUMNS, column_types(name), strict=True))
    return {**columns, "coupling": COUPLINGS[is_tiled(name)][0]}


def wished(obj: Object) -> dict[str, str]:
    picked_for, picks = _picks.get(obj.session_uid, ("", {}))
    return own(obj) | (picks if picked_for == family(obj) else {})


def wish(obj: Object) -> tuple[tuple[str, ...], str]:
    """Return the columns and the coupling to compose."""
    chosen = wished(obj)
    return tuple(chosen[name] for name in COLUMNS), chosen["coupling"]


def forget(obj: Object) -> None:
    _picks.pop(obj.session_uid, None)


def has_unit(obj: Any) -> bool:
    try:
        return bool(sheets.is_sheet(obj) and sheets.kind(obj) and unit.unit(obj) and own(obj))
    except QuadfoldError:  # a family from a newer release
        return False


def _choice(key: str, items: tuple[tuple[str, str, str], ...], **settings: Any) -> Any:
    names = [item[0] for item in items]

    def get(group: Any) -> int:
        obj = group.id_data
        return names.index(wished(obj)[key]) if sheets.is_sheet(obj) and playback.held(has_unit, obj) else 0

    def put(group: Any, value: int) -> None:
        if has_unit(obj := group.id_data):
            _picks[obj.session_uid] = family(obj), wished(obj) | {key: names[value]}

    return EnumProperty(items=items, get=get, set=put, options=set(), **settings)


class ComposerProperties(bpy.types.PropertyGroup):
    coupling: _choice("coupling", COUPLINGS, name="Repeat As", description="How the vertices fill a unit")


ComposerProperties.__annotations__.update(
    {key: _choice(key, TYPES, name=f"Column {number}") for number, key in enumerate(COLUMNS, start=1)}
)
