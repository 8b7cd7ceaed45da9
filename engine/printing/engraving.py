"""Cut each panel's name into its top, upright along its row."""

from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np
from manifold3d import CrossSection, Manifold, OpType

from ..base.arrays import Floats, normalised
from ..cutting.lettering import ADVANCE, strokes
from .solids import Solid

STROKE = 0.17  # this and the next are shares of the letters' height
LINE_SPACING = 1.35
TALLEST = 8.0  # mm
DEEPEST = 0.6  # mm
LEGIBLE = 2.5  # mm: the strokes of smaller letters are narrower than a common nozzle


@dataclass(frozen=True)
class Label:
    """`lines` of text about `centre`. The rows of `axes` (2, 2) run along the text and up it."""

    lines: tuple[str, ...]
    centre: Floats
    axes: Floats
    height: float


def fitted_label(name: str, top: Floats, east: Floats) -> Label:
    """Fit a name into the convex polygon `top` (k, 2), on one line or two, whichever is larger.

    The text runs along the unit vector `east`.
    """
    axes = np.array([east, [-east[1], east[0]]])
    sides = np.roll(top, -1, axis=0) - top
    lengths = np.linalg.norm(sides, axis=1)
    centre = lengths @ (top + sides / 2) / lengths.sum()
    inward = normalised(sides[:, ::-1] * (-1, 1))
    room = ((centre - top) * inward).sum(axis=1)

    def fitted(lines: tuple[str, ...]) -> Label:
        box = np.array([ADVANCE * max(map(len, lines)), LINE_SPACING * len(lines)])
        return Label(
            lines, centre, axes, min(TALLEST, float((room / (np.abs(inward @ axes.T) @ box / 2)).min()))
        )

    row, letter, column = name.partition("C")
    return max(fitted((name,)), fitted((row, letter + column)), key=lambda label: label.height)


def engraved(solid: Solid, labels: list[Label], level: float, thickness: float) -> Solid:
    """Cut the labels into the faces at height `level` of blocks that are `thickness` thick."""
    depth = min(DEEPEST, thickness / 3)
    letters = CrossSection([ring for label in labels for ring in _rings(label)])
    return Solid.of(solid.manifold() - Manifold.extrude(letters, 2 * depth).translate((0, 0, level - depth)))


def _rings(label: Label) -> list[Floats]:
    return [
        label.centre + label.height * (ring + place) @ label.axes
        for row, line in enumerate(label.lines)
        for column, letter in enumerate(line)
        for place in [
            ((column - (len(line) - 1) / 2) * ADVANCE, ((len(label.lines) - 1) / 2 - row) * LINE_SPACING)
        ]
        for ring in _glyph(letter)
    ]


@cache
def _glyph(letter: str) -> list[Floats]:
    """Return the outlines that a small octagonal tool leaves when it follows the letter's strokes."""
    headings = np.pi * (np.arange(8) + 0.5) / 4
    tool = STROKE / 2 * np.column_stack([np.cos(headings), np.sin(headings)])
    passes = [
        CrossSection.hull_points(np.concatenate([start + tool, end + tool]))
        for stroke in strokes(letter)
        for start, end in pairwise(stroke)
    ]
    return list(CrossSection.batch_boolean(passes, OpType.Add).simplify(STROKE / 8).to_polygons())
