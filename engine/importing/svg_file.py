"""Read the strokes of an SVG crease pattern."""

from __future__ import annotations

import re

import numpy as np

from ..base.arrays import Floats
from .centre_lines import centre_lines
from .chords import Curve, extent
from .conventions import UNSCORED
from .line_map import LineMap
from .pattern import Pattern, counted
from .pens import Colour, Pen, colour_of, dash_style
from .strokes import Sketch, Stroke
from .svg_curves import placed_curve
from .svg_document import Element
from .svg_shapes import Context, ShapeWalker, numbers, page_corners, unit_in_millimetres
from .svg_styles import fraction

_NO_PAINT = ("none", "transparent")
_DOT = 0.015  # of the page, both by their diagonals


def read_svg(text: str, lines: LineMap) -> list[Pattern]:
    """Return the patterns that an SVG file may mean, in the units of its viewBox."""
    reader = _Reader(text)
    reader.walk()
    sketch = reader.sketch
    if reader.pictures:
        sketch.notes.append(f"Left out {counted(reader.pictures, 'text or image element')}.")
    if reader.clipped:
        sketch.notes.append("Clipping paths were not applied.")
    page = page_corners(reader.root)
    return sketch.patterns(
        lines,
        by_colour=True,
        millimetres=unit_in_millimetres(reader.root),
        page=None if page is None else np.pad(page, ((0, 0), (0, 1))),
    )


class _Reader(ShapeWalker):
    """Gathers strokes, and the centre lines of thin fills."""

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self.sketch = Sketch()
        self.clipped = False

    def take(self, element: Element, context: Context) -> None:
        style = context.style
        stroke, fill = style.get("stroke", "none"), style.get("fill", "black")
        self.clipped |= style.get("clip-path", "none") != "none"
        if stroke in _NO_PAINT:
            if fill not in _NO_PAINT and element.name != "line":
                self._take_fill(element, context, Pen(self._colour(fill, context), context.layers))
            return
        pen = self._pen(context)
        segments, curves = self._pieces(element, context)
        if element.name in ("circle", "ellipse") and curves and self._is_dot(curves, stroke, fill):
            self.sketch.skipped["shape", "with curves and a solid fill, as a dot"] += 1
            return
        opacity = context.opacity * fraction(style.get("stroke-opacity", "1"))
        degrees = numbers(element.attributes.get("data-fold-angle", ""))
        self.sketch.add(Stroke(pen, segments, curves, opacity, degrees))

    def _is_dot(self, curves: list[Curve], stroke: str, fill: str) -> bool:
        """Say whether a circle only marks a vertex. A hole is larger, or has no fill."""
        is_tiny = extent(curves, np.zeros((0, 2))) < _DOT * np.linalg.norm(self.page)
        return fill in (stroke, "black") or (fill not in _NO_PAINT and bool(is_tiny))

    def pass_over(self, element: Element, context: Context) -> None:
        if UNSCORED in context.layers:
            self.take(element, context)
        elif context.style.get("stroke", "none") not in _NO_PAINT:
            self.sketch.hidden[self._pen(context)] += 1

    def _take_fill(self, element: Element, context: Context, pen: Pen) -> None:
        if pen.family == "white":  # a background
            return
        sides, curves = self._pieces(element, context)
        if len(sides) and not curves and element.name != "polygon" and (sides[0, 0] != sides[-1, 1]).any():
            sides = np.concatenate([sides, _closing(sides)])
        chords = np.array([curve(np.array([0.0, 1.0])) for curve in curves]).reshape(-1, 2, 2)
        if len(middles := centre_lines(sides, chords)):
            self.sketch.add(Stroke(pen, middles, opacity=context.opacity, filled=True))
        else:
            self.sketch.skipped["filled shape", "with no stroke"] += 1
            self.sketch.fills.append(Stroke(Pen(), sides, curves))

    def _pieces(self, element: Element, context: Context) -> tuple[Floats, list[Curve]]:
        pieces, matrix = self.outline(element), context.matrix
        segments = np.array([piece for piece in pieces if isinstance(piece, tuple)]).reshape(-1, 2, 2)
        curves = [placed_curve(piece, matrix) for piece in pieces if not isinstance(piece, tuple)]
        return segments @ matrix[:2, :2].T + matrix[:2, 2], curves

    def _pen(self, context: Context) -> Pen:
        rhythm = context.style.get("stroke-dasharray")
        dashes = dash_style(numbers(rhythm)) if rhythm else "solid"
        return Pen(self._colour(context.style["stroke"], context), context.layers, dashes)

    def _colour(self, paint: str, context: Context) -> Colour | None:
        """Return the colour of a paint. Inkscape's swatches are gradients with one stop."""
        if paint == "currentcolor":
            paint = context.style.get("color", "black")
        elif paint.startswith("url") and (link := re.match(r"""url\(["']?#([^"')]+)""", paint)):
            gradient = self.named.get(link[1])
            gradient = gradient and (self.linked(gradient) or gradient)
            stops = {
                self.styles.style(stop, {}).get("stop-color") for stop in getattr(gradient, "children", ())
            }
            paint = stops.pop() or "" if len(stops) == 1 else ""
        return colour_of(paint.partition(" icc-color")[0])


def _closing(sides: Floats) -> Floats:
    """Return the side that a fill adds to its last subpath, if that is open."""
    breaks = np.flatnonzero((sides[1:, 0] != sides[:-1, 1]).any(axis=1))
    return np.array([[sides[-1, 1], sides[breaks[-1] + 1 if len(breaks) else 0, 0]]])
