"""The kind of design that is a well-known crease pattern, drawn at a chosen size and folded along a path."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ..base.checks import number, unknown, whole, whole_pair
from ..base.errors import QuadfoldError
from ..base.progress import finished
from ..collisions.ranges import collides, free_range
from ..folding.poses import fold
from ..paths.folding_path import FoldingPath
from .inputs import Stored, choice
from .record import DesignRecord


class Field(NamedTuple):
    """One input of a pattern: `parse(value, name, *limits)` checks it."""

    default: Any
    parse: Callable[..., Any]
    limits: tuple[Any, ...]


# Each pattern's inputs, in the order that its function in `paths.drawings` takes them.
PATTERNS = {
    "yoshimura": {
        "units": Field((6, 4), whole_pair, (1, (24, 24))),
        "aspect": Field(0.4, number, (0.1, 1.0)),
    },
    "waterbomb": {"units": Field((5, 4), whole_pair, (1, (12, 12)))},
    "resch": {"rings": Field(3, whole, (1, 8))},
    "hypar": {"rings": Field(8, whole, (1, 24))},
    "miura-tube": {"segments": Field(8, whole, (2, 100)), "aspect": Field(1.0, number, (0.25, 4.0))},
    "carton": {
        "length": Field(3.0, number, (1e-3, 1e6)),
        "width": Field(2.0, number, (1e-3, 1e6)),
        "height": Field(1.2, number, (1e-3, 1e6)),
    },
}
# A closed carton or a flat tube shows little, so these rest part of the way.
_RESTS = {"carton": math.radians(156), "miura-tube": math.radians(110)}
_LEAST_REST = math.radians(20)
_MOST_SLENDER = 100


def build(inputs: Stored, previous: DesignRecord | None) -> DesignRecord:
    name = choice(inputs.get("pattern"), "pattern", tuple(PATTERNS))
    fields = PATTERNS[name]
    for key in inputs:
        if key not in ("pattern", *fields):
            raise unknown(f"{name} input", key, fields)
    values = {
        key: field.parse(inputs.get(key, field.default), key, *field.limits) for key, field in fields.items()
    }
    if name == "carton" and max(values.values()) > _MOST_SLENDER * min(values.values()):
        raise QuadfoldError(
            f"One side of the carton is over {_MOST_SLENDER} times another. Give sides that are more alike."
        )
    path = _folded(name, *values.values())
    return DesignRecord(path, path.rest_angle, "pattern", {"pattern": name, **values})


def resting_freely(path: FoldingPath) -> FoldingPath:
    """Return `path` at rest a little before its panels first collide, if they do at its rest angle."""
    if not collides(fold(path)) or (free := free_range(path, 0.0)) is None or free[1] < _LEAST_REST:
        return path
    return replace(path, rest_angle=min(path.rest_angle, math.radians(int(0.95 * math.degrees(free[1])))))


@lru_cache(maxsize=12)
def _folded(name: str, *values: Any) -> FoldingPath:
    # The solver needs scipy, which a design that is only opened or played does not.
    from ..paths.drawings import DRAWINGS
    from ..paths.search import Classes, NoPathError, find_path

    creases = DRAWINGS[name](*values)
    centred = creases.points - (creases.points.min(axis=0) + creases.points.max(axis=0)) / 2
    try:
        with np.errstate(all="ignore"):
            path = finished(find_path(replace(creases, points=centred), Classes())).path
    except NoPathError:
        raise QuadfoldError(
            f"No rigid motion was found for a {name} of this size. Try a smaller one."
        ) from None
    return replace(path, rest_angle=_RESTS[name]) if name in _RESTS else resting_freely(path)
