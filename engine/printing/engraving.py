"""Cut each panel's name into its top, upright along its row."""

from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np
import shapely
from manifold3d import CrossSection, Manifold, OpType

from ..base.arrays import Floats, normalised
from ..cutting.lettering import ADVANCE, strokes
from .solids import Solid

STROKE = 0.17  # this and the next are shares of the letters' height
LINE_SPACING = 1.35
TALLEST = 8.0  # mm
DEEPEST = 0.6  # mm
SMALLEST = 1.0  # mm: where a shaped panel has no room for this, it gets no name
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
        box = _box(lines)
        return Label(
            lines, centre, axes, min(TALLEST, float((room / (np.abs(inward @ axes.T) @ box / 2)).min()))
        )

    return max(map(fitted, _line_breaks(name)), key=lambda label: label.height)


def searched_label(name: str, rings: list[Floats], east: Floats) -> Label | None:
    """Fit a name on a top of any shape, given as `rings`, each (k, 2). Return None if it has no room."""
    if not rings:
        return None
    axes = np.array([east, [-east[1], east[0]]])

    def fitted(lines: tuple[str, ...]) -> Label:
        # In units of the text's box, the name is a square whose side is its height.
        box = _box(lines)
        top = shapely.build_area(
            shapely.multilinestrings([shapely.linearrings(r @ axes.T / box) for r in rings])
        )
        if top.is_empty:
            return Label(lines, np.zeros(2), axes, 0.0)
        centre, rim = shapely.get_coordinates(shapely.maximum_inscribed_circle(top, SMALLEST / 20))
        heights = np.linalg.norm(rim - centre) * np.linspace(1.4, 2, 7)
        squares = shapely.box(*(centre[:, None] - heights / 2), *(centre[:, None] + heights / 2))
        return Label(
            lines,
            centre * box @ axes,
            axes,
            min(TALLEST, heights[shapely.covers(top, squares)].max(initial=0)),
        )

    label = max(map(fitted, _line_breaks(name)), key=lambda label: label.height)
    return label if label.height >= SMALLEST else None


def _line_breaks(name: str) -> list[tuple[str, ...]]:
    """Return the ways to set a name: on one line, or with its column under its row."""
    row, letter, column = name.partition("C")
    return [(name,), (row, letter + column)] if letter else [(name,)]


def _box(lines: tuple[str, ...]) -> Floats:
    """Return the width and the height that `lines` take, in letter heights."""
    return np.array([ADVANCE * max(map(len, lines)), LINE_SPACING * len(lines)])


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
