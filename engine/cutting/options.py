"""The maker's choices: what to cut, from which stock, and with what allowances."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from ..base.checks import shown, unknown
from ..base.errors import QuadfoldError
from ..base.real_lengths import parse_length
from ..kinematics.motion import Span
from .packing import Size

LAYOUTS = ("auto", "pattern", "strips", "rows", "columns", "panels", "tiles")
LABELS = ("auto", "text", "strokes", "none")
CREASES = ("faded", "solid", "dashed", "perforated")
K_FACTOR = 0.44  # usual for mild steel and aluminium, bent to about their own thickness
FOOTER = 6.0  # mm kept for the legend on a page that is meant for a printer
MARKED_MARGIN = 4.0  # mm, the least that holds registration marks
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
    labels: str = "auto"
    creases: str = "faded"
    back: bool = False
    thickness: float | None = None
    fold_range: Span | None = None
    bend_radius: float | None = None
    k_factor: float | None = None
    footer: float = 0.0

    def __post_init__(self) -> None:
        for name, what, choices in (
            ("layout", "layout", LAYOUTS),
            ("labels", "kind of labels", LABELS),
            ("creases", "style of creases", CREASES),
        ):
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
        if self.stock and self.room and not all(0 < side < math.inf for side in self.room):
            raise QuadfoldError(
                f"Stock of {self.stock[0]:g} × {self.stock[1]:g} mm leaves no room inside a margin of "
                f"{self.margin:g} mm. Use larger stock or a smaller margin."
            )
        if self.back and self.margin < MARKED_MARGIN:
            raise QuadfoldError(
                f"A margin of {self.margin:g} mm has no room for the registration marks of the back. "
                f"Give a margin of {MARKED_MARGIN:g}mm or more."
            )
        self._check_material()

    def _check_material(self) -> None:
        if self.k_factor is not None and self.bend_radius is None:
            raise QuadfoldError("A K-factor is for sheet metal. Give a bend radius too, such as 2mm.")
        if self.thickness is None:
            if self.bend_radius is not None or self.fold_range is not None:
                what = "A fold range" if self.bend_radius is None else "A bend radius"
                raise QuadfoldError(f"{what} is for thick stock. Give its thickness too, such as 2mm.")
            return
        if not 0.01 <= self.thickness <= 1000:
            raise QuadfoldError(f"Stock cannot be {self.thickness:g} mm thick. Give 0.01mm to 1m.")
        if self.tabs:
            raise QuadfoldError("Glue tabs do not fold in thick stock. Leave out the tabs, or the thickness.")
        if self.bend_radius is None:
            if self.layout not in ("auto", "panels", "tiles") or self.back or self.creases == "perforated":
                raise QuadfoldError(
                    "Plywood and foam are cut as single panels, with no creases to score. Use the panels "
                    "layout with solid creases and no back, or give a bend radius for sheet metal."
                )
        elif not 0 <= self.bend_radius < math.inf:
            raise QuadfoldError(f"The bend radius cannot be {self.bend_radius:g} mm. Give 0 or more.")
        elif self.k_factor is not None and not 0 < self.k_factor <= 0.5:
            raise QuadfoldError(f"The K-factor cannot be {self.k_factor:g}. Give above 0 and up to 0.5.")
        elif self.fold_range is not None:
            raise QuadfoldError("Sheet metal is bent to one pose. Leave out the range, and give an angle.")

    @property
    def mitred(self) -> bool:
        """Whether thick panels are to close in one pose, and not to move."""
        return self.fold_range is not None and self.fold_range[0] == self.fold_range[1]

    @property
    def room(self) -> Size | None:
        """The part of the stock inside its margin, and above its footer."""
        if self.stock is None:
            return None
        return self.stock[0] - 2 * self.margin, self.stock[1] - 2 * self.margin - self.footer

    @property
    def corner(self) -> complex:
        """Where the room starts on the page."""
        return complex(self.margin, self.margin + self.footer)

    def page_size(self, drawn: Size) -> Size:
        """Return the stock, or a page that holds what is `drawn`."""
        return self.stock or (drawn[0] + 2 * self.margin, drawn[1] + 2 * self.margin + self.footer)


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
