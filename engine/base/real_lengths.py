"""Real lengths, which the engine counts in millimetres."""

from __future__ import annotations

import math
import re

from .checks import number, shown
from .errors import QuadfoldError

MILLIMETRES = {
    "mm": 1.0,
    "cm": 10.0,
    "m": 1000.0,
    "um": 0.001,
    "in": 25.4,
    '"': 25.4,
    "ft": 304.8,
    "pt": 25.4 / 72,
}
_LENGTH = re.compile(r'\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*([a-z"]*)\s*')


def parse_length(length: str | float) -> float:
    """Return `length`, such as "200mm" or "8in", in millimetres. A bare number is millimetres."""
    if not isinstance(length, str):
        return number(length, "A length")
    found = _LENGTH.fullmatch(length.lower())
    if found is None or (found[2] or "mm") not in MILLIMETRES or not math.isfinite(float(found[1])):
        raise QuadfoldError(
            f"{shown(length)} is not a length. Give a number with mm, cm, m, in or ft, as in 200mm."
        )
    return float(found[1]) * MILLIMETRES[found[2] or "mm"]
