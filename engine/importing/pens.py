"""How a line is drawn, in the words that a user has for it: its colour, its layers and its dashes."""

from __future__ import annotations

import colorsys
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from tinycss2.color4 import parse_color

Colour = tuple[int, int, int]

BLACK = (0, 0, 0)
# Where each family ends, in degrees of hue. Stock blues lean far towards cyan, and ORIPA's orange is 47°.
_HUES = {
    25: "red",
    49: "orange",
    85: "yellow",
    95: "lime",
    160: "green",
    190: "cyan",
    265: "blue",
    275: "violet",
    325: "magenta",
    335: "pink",
    360: "red",
}
_SAME_COLOUR = 3  # of 255 in each channel, which programs round differently
_SPELLINGS = {"gray": "grey", "dashdot": "dash-dot", "dash": "dashed", "dot": "dotted"}


class Pen(NamedTuple):
    """What lines that mean the same have in common."""

    colour: Colour | None = BLACK  # None for a paint that is no one colour
    layers: tuple[str, ...] = ()  # innermost first; CSS classes and named line types count
    dashes: str = "solid"  # or "dashed", "dash-dot" or "dotted"

    @property
    def family(self) -> str:
        """The everyday name of its colour."""
        if self.colour is None:
            return "patterned"
        hue, saturation, value = colorsys.rgb_to_hsv(*(channel / 255 for channel in self.colour))
        if value <= 0.3:
            return "black"
        if saturation < 0.15:
            return "white" if value > 0.97 else "grey"
        return "pale " * (saturation < 0.45) + next(name for end, name in _HUES.items() if 360 * hue <= end)

    @property
    def code(self) -> str:
        """Its colour as a line map can give it."""
        return self.family if self.colour is None else "#" + bytes(self.colour).hex()

    def is_called(self, name: str) -> bool:
        """Say whether `name`, in lower case, is one of its layers, its dashes or its colour."""
        if name in map(str.casefold, self.layers) or _SPELLINGS.get(name, name) in (self.dashes, self.family):
            return True
        named = colour_of(name)
        if named is None or self.colour is None:
            return False
        return all(abs(a - b) <= _SAME_COLOUR for a, b in zip(named, self.colour, strict=True))

    def __str__(self) -> str:
        layer = f" on {self.layers[0][:30]!r}" if self.layers else ""
        return f"{self.dashes} {self.family} {self.code}{layer}"


@lru_cache(maxsize=256)
def colour_of(text: str) -> Colour | None:
    """Return the colour that CSS `text` names, if it names one that can be seen."""
    try:
        colour = parse_color(text[:100])
        if colour is None or isinstance(colour, str) or not colour.alpha:
            return None
        red, green, blue = (round(255 * min(max(part or 0, 0), 1)) for part in colour.to("srgb").coordinates)
    except (NotImplementedError, ValueError, ArithmeticError):
        return None
    return red, green, blue


def dash_style(lengths: Sequence[float]) -> str:
    """Name the rhythm of `lengths`, which are dashes and gaps in turn."""
    cycle = list(lengths) * (1 + len(lengths) % 2)
    dashes, gaps = cycle[::2], cycle[1::2]
    if not any(gap > 0 for gap in gaps):
        return "solid"
    if min(dashes) < 0.7 * max(dashes):
        return "dash-dot"
    return "dotted" if max(dashes) < 0.3 * max(gaps) else "dashed"
