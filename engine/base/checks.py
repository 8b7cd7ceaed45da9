"""Check values that come from users, with errors in their words."""

from __future__ import annotations

import difflib
import math
import numbers
from collections.abc import Iterable
from typing import Any

import numpy as np

from .errors import QuadfoldError


def shown(value: Any) -> str:
    """Return `value` as it can stand in a one-line message."""
    text = repr(value.item() if isinstance(value, np.generic) else value)
    return text if len(text) <= 60 else text[:57] + "..."


def number(value: Any, name: str, low: float = -math.inf, high: float = math.inf) -> float:
    """Return `value` as a finite float from `low` to `high`."""
    real = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not real or not low <= value <= high or not abs(value) < 1e300:
        span = f" from {low:g} to {high:g}" if math.isfinite(low) else ""
        raise QuadfoldError(f"{name} is {shown(value)}. Give a finite number{span}.")
    return float(value)


def whole(value: Any, name: str, low: int, high: int) -> int:
    """Return `value` as an int from `low` to `high`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or not low <= int(value) <= high:
        raise QuadfoldError(f"{name} is {shown(value)}. Give a whole number from {low:,} to {high:,}.")
    return int(value)


def flag(value: Any, name: str) -> bool:
    if not isinstance(value, bool):
        raise QuadfoldError(f"{name} is {shown(value)}. Give true or false.")
    return value


def whole_pair(value: Any, name: str, low: int, highs: tuple[int, int]) -> tuple[int, int]:
    """Return `value` as two ints, for rows and for columns."""
    if not isinstance(value, list | tuple | np.ndarray) or np.shape(np.array(value, dtype=object)) != (2,):
        raise QuadfoldError(f"{name} is {shown(value)}. Give two whole numbers, for rows and columns.")
    return (
        whole(value[0], f"The first number of {name}", low, highs[0]),
        whole(value[1], f"The second number of {name}", low, highs[1]),
    )


def unknown(what: str, given: Any, known: Iterable[str]) -> QuadfoldError:
    """Return the error for a name that is not one of `known`."""
    names = list(known)
    close = difflib.get_close_matches(str(given), names, n=1)
    hint = f" Did you mean {close[0]}?" if close else ""
    return QuadfoldError(f"There is no {what} {shown(given)}.{hint} Choose from: {', '.join(names)}.")
