"""What a cut file holds, whatever its format: pages of outlines, creases and labels, on layers."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats

# In the order a machine should work: mark and score while the part is still held, and cut last.
# All but the labels' colour are Origami Simulator's, where yellow is a crease that stays flat.
LAYER_COLOURS = {
    "labels": (128, 128, 128),
    "flat": (255, 255, 0),
    "mountain": (255, 0, 0),
    "valley": (0, 0, 255),
    "cut": (0, 0, 0),
}
LINE_WIDTH = 0.2  # mm
CAPITAL_HEIGHT = 0.718  # of Helvetica and Arial, as a share of the font size


class Line(NamedTuple):
    """A polyline. A crease in a crease pattern carries its fold angle."""

    layer: str
    points: list[complex]
    angle: float | None = None

    @property
    def is_closed(self) -> bool:
        """Every cut is an outline, but for the single stroke of a slit."""
        return self.layer == "cut" and len(self.points) > 2


class Label(NamedTuple):
    """Text centred on a point. It reads along the unit vector `along`, in capitals `height` tall."""

    text: str
    centre: complex
    along: complex
    height: float

    @property
    def degrees(self) -> float:
        """The turn of the text, counter-clockwise."""
        return math.degrees(math.atan2(self.along.imag, self.along.real))

    @property
    def foot(self) -> complex:
        """The middle of the baseline."""
        return self.centre - 0.5j * self.height * self.along


@dataclass
class Page:
    """One sheet of stock, with its origin at the lower left."""

    width: float
    height: float
    lines: list[Line] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)

    def add(self, lines: list[Line], labels: list[Label], turn: float, shift: complex) -> None:
        """Draw a part, turned about the origin and then shifted."""
        spin = complex(math.cos(turn), math.sin(turn))
        self.lines += [
            Line(layer, [p * spin + shift for p in points], angle) for layer, points, angle in lines
        ]
        self.labels += [
            Label(text, at * spin + shift, along * spin, size) for text, at, along, size in labels
        ]

    def layers(self) -> dict[str, list[Line]]:
        """Return the lines of each layer in use, in working order."""
        found: dict[str, list[Line]] = {layer: [] for layer in LAYER_COLOURS}
        for line in self.lines:
            found[line.layer].append(line)
        return {
            layer: lines for layer, lines in found.items() if lines or (layer == "labels" and self.labels)
        }


def coordinates(points: list[complex]) -> Floats:
    """Return the points as an array of shape (n, 2)."""
    return np.array(points, dtype=complex).view(float).reshape(-1, 2)


def printable(text: str) -> str:
    """Return a user's text on one line, without the control characters that XML, DXF and CSV choke on."""
    return "".join(letter if letter.isprintable() else " " for letter in text).strip()
