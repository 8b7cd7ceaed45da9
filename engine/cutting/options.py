"""The maker's choices: what to cut, from which stock, and with what allowances."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from ..base.checks import shown, unknown
from ..base.errors import QuadfoldError
from ..base.real_lengths import parse_length
from .packing import Size

LAYOUTS = ("auto", "pattern", "strips", "rows", "columns", "panels")
LABELS = ("text", "strokes", "none")
WIDEST_KERF = 25.0  # mm, a large router bit
PAPER_SIZES = {
    "a0": (1189.0, 841.0),
    "a1": (841.0, 594.0),
    "a2": (594.0, 420.0),
    "a3": (420.0, 297.0),
    "a4": (297.0, 210.0),
    "a5": (210.0, 148.0),
    "letter": (279.4, 215.9),
    "legal": (355.6, 215.9),
    "tabloid": (431.8, 279.4),
}


@dataclass(frozen=True)
class CutOptions:
    """Lengths are millimetres. With no `stock`, everything goes on one page as large as it needs."""

    layout: str = "auto"
    stock: Size | None = None
    margin: float = 5.0
    kerf: float = 0.0
    tabs: float = 0.0
    labels: str = "text"

    def __post_init__(self) -> None:
        for name, what, choices in (("layout", "layout", LAYOUTS), ("labels", "kind of labels", LABELS)):
            if getattr(self, name) not in choices:
                raise unknown(what, getattr(self, name), choices)
        for name in ("margin", "kerf", "tabs"):
            if not 0 <= getattr(self, name) < math.inf:
                raise QuadfoldError(f"The {name} cannot be {getattr(self, name):g} mm. Give 0 or more.")
        if self.kerf > WIDEST_KERF:
            raise QuadfoldError(
                f"A kerf of {self.kerf:g} mm is past the limit of {WIDEST_KERF:g} mm. "
                "Give the width of the cut, which is about 0.2mm for a laser."
            )
        if self.stock and not all(2 * self.margin < side < math.inf for side in self.stock):
            raise QuadfoldError(
                f"Stock of {self.stock[0]:g} × {self.stock[1]:g} mm leaves no room inside a margin of "
                f"{self.margin:g} mm. Use larger stock or a smaller margin."
            )

    @property
    def room(self) -> Size | None:
        """The part of the stock inside its margin."""
        return self.stock and (self.stock[0] - 2 * self.margin, self.stock[1] - 2 * self.margin)


def parse_stock(text: str | Sequence[float]) -> Size:
    """Return the width and height in millimetres of "A4", "600x400mm", "24in x 18in" or (600, 400)."""
    name = ("x".join(map(str, text)) if isinstance(text, list | tuple) else str(text)).strip().lower()
    if name in PAPER_SIZES:
        return PAPER_SIZES[name]
    sides = [side.strip() for side in re.split("[x×*]", name)]
    if len(sides) != 2 or not all(sides):
        raise QuadfoldError(
            f"{shown(text)} is not a stock size. Give width and height, as in 600x400mm or 24x18in, "
            "or one of A0 to A5, letter, legal and tabloid."
        )
    width, height = sides
    if width[-1].isdigit():
        width += height.lstrip("0123456789.,+-")
    return parse_length(width), parse_length(height)
