"""Typed records of a kind's inputs, over the JSON that a design stores, with errors in the user's words."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Generic, Self, TypeVar

import numpy as np

from ..base.arrays import Floats
from ..base.checks import number, shown, unknown, whole_pair
from ..base.errors import QuadfoldError
from ..base.tolerances import SINGLE_PRECISION
from ..sheet.grid import MAX_APERIODIC_PANELS

Stored = Mapping[str, Any]
_Value = TypeVar("_Value")


class Input(Generic[_Value]):
    """A field of `Inputs`, whose value is `parse(stored value or default, name, *limits)`."""

    def __init__(self, default: Any, parse: Callable[..., _Value], *limits: Any) -> None:
        self.default, self.parse, self.limits = default, parse, limits

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, inputs: Inputs, owner: type) -> _Value:
        vars(inputs)[self.name] = value = self.parse(inputs.stored[self.name], self.name, *self.limits)
        return value


class Inputs:
    """Each field is checked once, when it is first read, so one that a construction ignores is not refused.

    `stored` is the JSON of every field, in the order that they are declared, with defaults filled in.
    """

    def __init__(self, given: Stored) -> None:
        fields = (item for kind in type(self).__mro__ for item in vars(kind).items())
        self.stored = {name: given.get(name, f.default) for name, f in fields if isinstance(f, Input)}

    @classmethod
    def only(cls, given: Stored, kind: str) -> Self:
        """Return the record, and refuse any input that this `kind` does not take."""
        inputs = cls(given)
        for name in given:
            if name not in inputs.stored:
                raise unknown(f"{kind} input", name, inputs.stored)
        return inputs


def optional(parse: Callable[..., _Value]) -> Callable[..., _Value | None]:
    return lambda value, *rest: None if value is None else parse(value, *rest)


def as_given(value: Any, name: str) -> Any:
    """Pass on an input that is checked where it is used, since its limits depend on the others."""
    return value


def angle(value: Any, name: str, most_degrees: float) -> float:
    """Return `value`, in radians, which may be `most_degrees` either way."""
    if abs(number(value, name)) > math.radians(most_degrees) * (1 + SINGLE_PRECISION):
        span = f"from {-most_degrees:g}° to {most_degrees:g}°"
        raise QuadfoldError(f"{name} is {math.degrees(value):.6g}°. Give an angle {span}.")
    return float(value)


def choice(value: Any, name: str, options: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in options:
        raise unknown(f"choice of {name} called", value, options)
    return value


def table(value: Any, name: str, width: int | None, least: int) -> Floats:
    """Return `value` as `least` or more rows of `width` numbers, or of one if None."""
    try:
        rows = np.array(value)
    except ValueError:
        rows = np.array(None)
    shaped = rows.ndim >= 1 and rows.shape[1:] == (() if width is None else (width,))
    if not shaped or rows.dtype.kind not in "if" or len(rows) < least or not (np.abs(rows) < 1e12).all():
        items = "finite numbers" if width is None else f"items, each {width} finite numbers"
        raise QuadfoldError(f"{name} is {shown(value)}. Give a list of {least} or more {items}.")
    return rows.astype(float)


def unit_counts(value: Any, name: str) -> tuple[int, int]:
    """Return the units down and across. A unit is one pleat each way: two panels by two."""
    return whole_pair(value, name, 1, (MAX_APERIODIC_PANELS, MAX_APERIODIC_PANELS))
