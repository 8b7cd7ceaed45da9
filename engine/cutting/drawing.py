"""What a cut file holds, whatever its format: pages of outlines, creases and labels, on layers."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats

Colour = tuple[int, int, int]


class Layer(NamedTuple):
    """How a layer's lines look.

    Attributes:
        colour: For creases and cuts it is Origami Simulator's, where yellow is a crease that stays flat.
        autocad: AutoCAD's colour index, by which cutter programs sort. 7 is black on paper.
        dashes: Millimetres drawn and skipped in turn, on a dashed page: those of origami diagrams.
        hidden: Whether it is there for programs to read, and not for a machine to follow.
    """

    colour: Colour
    autocad: int
    dashes: tuple[float, ...] = ()
    hidden: bool = False


# In the order a machine should work: mark and score while the part is still held, and cut last.
LAYERS = {
    "legend": Layer((64, 64, 64), 250),
    "axes": Layer((0, 160, 160), 4, hidden=True),
    "unscored": Layer((255, 255, 0), 2, hidden=True),
    "marks": Layer((0, 128, 0), 3),
    "labels": Layer((128, 128, 128), 8),
    "mitres": Layer((255, 128, 0), 30, (1.0, 1.0)),
    "flat": Layer((255, 255, 0), 2, (0.2, 1.0)),
    "mountain": Layer((255, 0, 0), 1, (3.5, 1.0, 0.2, 1.0)),
    "valley": Layer((0, 0, 255), 5, (1.6, 1.2)),
    "mountain_perforation": Layer((255, 0, 0), 1),
    "valley_perforation": Layer((0, 0, 255), 5),
    "cut": Layer((0, 0, 0), 7),
}
LINE_WIDTH = 0.2  # mm
CAPITAL_HEIGHT = 0.718  # of Helvetica and Arial, as a share of the font size


class Line(NamedTuple):
    """A polyline.

    Attributes:
        angles: On a crease pattern, each segment's fold angle. On the axis of a thick part's hinge, its fold
            angles through the range.
        name: On an axis, the label of its hinge and the name of its panel.
        look: The layer whose colour and dashes it borrows, as a sample in a legend does.
    """

    layer: str
    points: list[complex]
    closed: bool = False
    angles: tuple[float, ...] = ()
    name: str = ""
    look: str = ""


class Fill(NamedTuple):
    """A coloured polygon in a picture."""

    points: list[complex]
    colour: Colour


class Label(NamedTuple):
    """Text centred on a point. It reads along the unit vector `along`, in capitals `height` tall.

    Running text is not `centred`, and starts at the point.
    """

    text: str
    centre: complex
    along: complex
    height: float
    layer: str = "labels"
    centred: bool = True

    @property
    def degrees(self) -> float:
        """The turn of the text, counter-clockwise."""
        return math.degrees(math.atan2(self.along.imag, self.along.real))

    @property
    def foot(self) -> complex:
        """The middle of the baseline, or its start if the text is not centred."""
        return self.centre - 0.5j * self.height * self.along


@dataclass
class Page:
    """One sheet of stock, with its origin at the lower left.

    `style` is one of the options' crease styles. The `picture` is painted in order, under all else, in a PDF.
    """

    width: float
    height: float
    lines: list[Line] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    style: str = "solid"
    picture: list[Fill | Line] = field(default_factory=list)

    def add(self, lines: list[Line], labels: list[Label], spin: complex = 1, shift: complex = 0) -> None:
        """Draw a part, multiplied by `spin`, which turns it and may scale it, and then shifted."""
        self.lines += [
            Line(layer, [p * spin + shift for p in points], closed, angles, name, look)
            for layer, points, closed, angles, name, look in lines
        ]
        scale = abs(spin)
        self.labels += [
            Label(text, at * spin + shift, along * spin / scale, height * scale, layer, centred)
            for text, at, along, height, layer, centred in labels
        ]

    def write(self, text: str, start: complex, height: float) -> None:
        """Set a line of running text, which no machine is to follow."""
        self.labels.append(Label(text, start, 1, height, "legend", centred=False))

    def layers(self) -> dict[str, tuple[list[Line], list[Label]]]:
        """Return the lines and labels of each layer in use, in working order."""
        found: dict[str, tuple[list[Line], list[Label]]] = {layer: ([], []) for layer in LAYERS}
        for line in self.lines:
            found[line.layer][0].append(line)
        for label in self.labels:
            found[label.layer][1].append(label)
        return {layer: content for layer, content in found.items() if any(content)}

    def dashes(self, layer: str) -> tuple[float, ...]:
        return LAYERS[layer].dashes if self.style == "dashed" or layer == "mitres" else ()


def target(centre: complex, radius: float) -> list[Line]:
    """Return a registration mark: a ring, which can be cut out for a pin, with a cross in it."""
    ring = centre + radius * np.exp(1j * np.linspace(0, math.tau, 24, endpoint=False))
    cross = [Line("marks", [centre - arm, centre + arm]) for arm in (radius, 1j * radius)]
    return [*cross, Line("marks", ring.tolist(), closed=True)]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def coordinates(points: list[complex]) -> Floats:
    """Return the points as an array of shape (n, 2)."""
    return np.array(points, dtype=complex).view(float).reshape(-1, 2)


def printable(text: str) -> str:
    """Return a user's text on one line, without the control characters that XML, DXF and CSV choke on."""
    return "".join(letter if letter.isprintable() else " " for letter in text).strip()
