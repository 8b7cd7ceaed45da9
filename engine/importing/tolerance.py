"""How far snapping may move a vertex."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ..base.errors import QuadfoldError
from ..base.real_lengths import parse_length

DEFAULT_TOLERANCE = "1%"
_ROUNDING = 1e-11  # of a crease: even an exact pattern moves this much


@dataclass(frozen=True)
class Tolerance:
    """An `amount` in a `unit`: "%" of the median crease, "mm", or "" for the pattern's own units."""

    amount: float
    unit: str

    @classmethod
    def parse(cls, given: float | str | None) -> Tolerance:
        """Read a number in the pattern's units, a share such as "2%", or a length such as "0.5mm"."""
        text = str(DEFAULT_TOLERANCE if given is None else given).strip()
        try:
            if text[-1:].isalpha():
                tolerance = cls(parse_length(text), "mm")
            else:
                tolerance = cls(float(text.removesuffix("%")), "%" * text.endswith("%"))
        except ValueError:
            tolerance = cls(math.nan, "")
        if not 0 <= tolerance.amount < math.inf:
            raise QuadfoldError(
                f"The tolerance is {text!r}. Give a share of the median crease such as 2%, a length such as "
                "0.5mm, or a number in the pattern's own units."
            )
        return tolerance

    def in_creases(self, crease_length: float, millimetres: float | None) -> float:
        """Return it as a share of `crease_length`, for a pattern whose unit is `millimetres` long."""
        whole = {"%": 100.0, "": crease_length, "mm": crease_length * (millimetres or 1.0)}[self.unit]
        return max(self.amount / whole, _ROUNDING)


def rounded_up(value: float) -> float:
    """Return a tolerance of two digits that allows `value`."""
    step = 10.0 ** (math.floor(math.log10(value)) - 1)
    return math.ceil(value / step) * step
