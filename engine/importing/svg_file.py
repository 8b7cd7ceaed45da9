"""Read an SVG crease pattern in Origami Simulator's colours."""

from __future__ import annotations

import colorsys
import math
import re
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np
import svgelements

from ..base.arrays import Floats
from ..base.errors import QuadfoldError
from .limits import MAX_LINES, MAX_NESTING, require_at_most
from .pattern import (
    BORDER,
    CUT,
    FLAT,
    MOUNTAIN,
    UNKNOWN,
    VALLEY,
    Pattern,
    PatternError,
    counted,
    drawing,
    place,
)
from .svg_document import Element, Style, StyleSheet, parse_elements

# Hues in degrees. Yellow marks a facet crease, and magenta a hinge that is free to go either way.
_HUES = {0: MOUNTAIN, 60: FLAT, 120: CUT, 240: VALLEY, 300: UNKNOWN, 360: MOUNTAIN}
_PIXELS = {
    "": 1.0,
    "px": 1.0,
    "in": 96.0,
    "cm": 96 / 2.54,
    "mm": 96 / 25.4,
    "m": 96e3 / 25.4,
    "pt": 96 / 72,
    "pc": 16.0,
}
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
_GROUPS = ("svg", "g", "a", "switch")
_SHAPES = ("path", "line", "polyline", "polygon", "rect", "circle", "ellipse")
_STRAIGHT = 1e-3  # a curve's bulge over its chord, up to which it is a line drawn with the pen tool
# What svgelements raises on malformed path data, transforms and colours.
_MALFORMED = (ValueError, TypeError, IndexError, AttributeError, ArithmeticError)


@dataclass(frozen=True)
class _Context:
    """What an element inherits."""

    matrix: Floats  # 3×3, to the root's user units
    style: Style
    opacity: float
    depth: int


def read_svg(text: str) -> list[Pattern]:
    """Return the one pattern of an SVG file, in the units of its viewBox."""
    elements = parse_elements(text)
    reader = _Reader(elements)
    require_at_most(reader.copies(elements[0], 0), MAX_LINES, "elements once its <use> copies are counted")
    reader.visit(elements[0], _Context(np.eye(3), {}, 1.0, 0))
    if not reader.segments:
        raise QuadfoldError(
            "It has no stroked lines in the crease colours. Draw mountains red, valleys blue and the "
            "outline black."
        )
    notes = tuple(f"Left out {counted(count, 'shape')} {why}." for why, count in reader.skipped.items())
    return [
        drawing(np.concatenate(reader.segments), reader.tags, reader.angles, _millimetres(elements[0]), notes)
    ]


class _Reader:
    """Walks the visible elements and gathers their straight strokes."""

    def __init__(self, elements: list[Element]) -> None:
        self.styles = StyleSheet(elements)
        self.named = {element.attributes["id"]: element for element in elements if "id" in element.attributes}
        self.page = _page_size(elements[0])
        self.counts: dict[Element, int] = {}
        self.segments: list[Floats] = []
        self.tags: list[int] = []
        self.angles: list[float] = []
        self.skipped: Counter[str] = Counter()

    def parts(self, element: Element) -> list[Element]:
        """Return what an element draws: its children, or the element that it refers to."""
        if element.name != "use":
            return element.children if element.name in _GROUPS else []
        link = next((value for name, value in element.attributes.items() if name.endswith("href")), "")
        target = self.named.get(link[1:]) if link.startswith("#") else None
        if target is None:
            return []
        return target.children if target.name == "symbol" else [target]

    def copies(self, element: Element, depth: int) -> int:
        """Count the elements that would be drawn, without expanding any."""
        require_at_most(depth, MAX_NESTING, "levels of nested groups and <use> references")
        if element not in self.counts:
            self.counts[element] = 1 + sum(self.copies(part, depth + 1) for part in self.parts(element))
        return self.counts[element]

    def visit(self, element: Element, outer: _Context) -> None:
        """Gather the strokes of an element and of all that it draws."""
        require_at_most(outer.depth, MAX_NESTING, "levels of nested groups and <use> references")
        own = self.styles.style(element)
        if own.get("display") == "none" or element.name not in (*_GROUPS, *_SHAPES, "use"):
            return
        try:
            opacity = outer.opacity * _fraction(own.get("opacity", "1"))
            context = _Context(
                outer.matrix @ self.transform(element), outer.style | own, opacity, outer.depth + 1
            )
            if element.name in _SHAPES:
                self.stroke(element, context)
        except QuadfoldError:
            raise
        except _MALFORMED:
            raise QuadfoldError(
                f"The <{element.name}> on line {element.line} has damaged coordinates or styles. Save the "
                "SVG again."
            ) from None
        for part in self.parts(element):
            self.visit(part, context)

    def length(self, element: Element, name: str) -> float:
        """Return a length attribute in user units; a percentage is of the page."""
        text = element.attributes.get(name, "0").strip()
        if text.endswith("%"):
            return _fraction(text) * self.page["y" in name or name == "height"]
        return _pixels(text)

    def transform(self, element: Element) -> Floats:
        """Return the matrix from an element's coordinates to its parent's."""
        matrix = np.eye(3)
        if "transform" in element.attributes:
            own = svgelements.Matrix(element.attributes["transform"])
            own.render(ppi=96)
            matrix[:2] = [[own.a, own.c, own.e], [own.b, own.d, own.f]]
        if element.name == "use" or (element.name == "svg" and element.parent):
            shift = np.eye(3)
            shift[:2, 2] = self.length(element, "x"), self.length(element, "y")
            return matrix @ shift @ self.viewport(element)
        # A root that does not keep its aspect ratio changes the angles, so that cannot wait for the unit.
        if element.name == "svg" and element.attributes.get("preserveAspectRatio", "").strip() == "none":
            fitted = self.viewport(element)
            return matrix @ np.diag([1, fitted[1, 1] / fitted[0, 0], 1])
        return matrix

    def viewport(self, element: Element) -> Floats:
        """Return the matrix that fits the viewBox of a nested <svg>, or of a used <symbol>, into its size."""
        parts = self.parts(element)
        owner = parts[0].parent if parts and parts[0].parent else element
        box = _view_box(owner) if owner is element or owner.name == "symbol" else None
        if box is None:
            return np.eye(3)
        size = np.array(
            [self.length(element, "width") or self.page[0], self.length(element, "height") or self.page[1]]
        )
        fit = owner.attributes.get("preserveAspectRatio", "xMidYMid")
        scale = size / box[2:]
        if "none" not in fit:
            scale[:] = scale.max() if "slice" in fit else scale.min()
        align = [0 if axis + "Min" in fit else 1 if axis + "Max" in fit else 0.5 for axis in "xY"]
        matrix = np.diag([*scale, 1])
        matrix[:2, 2] = (size - scale * box[2:]) * align - scale * box[:2]
        return matrix

    def stroke(self, element: Element, context: _Context) -> None:
        """Gather one shape. Opacity is the fold angle, as a share of 180°."""
        paint = context.style.get("stroke", "none")
        paint = context.style.get("color", "black") if paint == "currentcolor" else paint
        if paint in ("none", "transparent") or context.style.get("visibility") in ("hidden", "collapse"):
            return
        tag = _tag(paint)
        if tag is None:
            self.skipped["in colours that mark no crease"] += 1
            return
        segments, bends = self.outline(element)
        if bends and not segments and tag == BORDER:
            self.skipped["with curves"] += 1
            return
        if bends:
            point = np.array([*(context.matrix @ [*bends[0], 1])[:2], 0])
            raise PatternError(
                f"The <{element.name}> on line {element.line} curves at {place(point)}, but rigid panels "
                "have straight sides. Redraw it with straight lines, or delete it.",
                point,
            )
        share = context.opacity * _fraction(context.style.get("stroke-opacity", "1"))
        self.segments.append(
            np.reshape(segments, (-1, 2, 2)) @ context.matrix[:2, :2].T + context.matrix[:2, 2]
        )
        self.tags += [tag] * len(segments)
        self.angles += [tag * share * math.pi if tag in (MOUNTAIN, VALLEY) else math.nan] * len(segments)
        require_at_most(len(self.tags), MAX_LINES, "lines")

    def outline(self, element: Element) -> tuple[list[tuple[_Point, _Point]], list[_Point]]:
        """Return a shape's straight segments, and a point on each of its curves."""
        if element.name == "path":
            return _path_outline(element.attributes.get("d", ""))
        if element.name in ("circle", "ellipse"):
            return [], [(self.length(element, "cx"), self.length(element, "cy"))]
        if element.name == "line":
            x1, y1, x2, y2 = (self.length(element, name) for name in ("x1", "y1", "x2", "y2"))
            return [((x1, y1), (x2, y2))], []
        if element.name == "rect":
            x, y, width, height = (self.length(element, name) for name in ("x", "y", "width", "height"))
            corners = [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]
        else:
            numbers = _numbers(element.attributes.get("points", ""))
            corners = list(zip(numbers[::2], numbers[1::2], strict=True))
        return list(pairwise(corners if element.name == "polyline" else corners + corners[:1])), []


_Point = tuple[float, float]


def _path_outline(data: str) -> tuple[list[tuple[_Point, _Point]], list[_Point]]:
    require_at_most(len(_NUMBER.findall(data)), 4 * MAX_LINES, "numbers in a path")
    segments, bends = [], []
    for piece in svgelements.Path(data).segments(transformed=False):
        if isinstance(piece, svgelements.Move):
            continue
        curved = () if isinstance(piece, svgelements.Linear) else map(piece.point, (0.25, 0.5, 0.75))
        start, end, *inner = (complex(point.x, point.y) for point in (piece.start, piece.end, *curved))
        bulges = [abs(((point - start) * (end - start).conjugate()).imag) for point in inner]
        if inner and (max(bulges) > _STRAIGHT * abs(end - start) ** 2 or start == end != inner[1]):
            bends.append((inner[1].real, inner[1].imag))
        else:
            segments.append(((start.real, start.imag), (end.real, end.imag)))
    return segments, bends


@lru_cache(maxsize=256)
def _tag(paint: str) -> int | None:
    """Return the tag whose colour a stroke is nearest to; None for greys, tints and hues in between."""
    colour = svgelements.Color(paint)
    # The library reads any word that it does not know as black.
    if colour.value is None or (colour == "black" and not re.match(r"black$|#|rgb|hsl", paint)):
        return None
    hue, saturation, value = colorsys.rgb_to_hsv(colour.red / 255, colour.green / 255, colour.blue / 255)
    if value <= 0.3:
        return BORDER
    nearest = min(_HUES, key=lambda pure: abs(pure - 360 * hue))
    # Stock blues lean far towards cyan, which has no meaning of its own.
    reach = 40 if nearest == 240 and 360 * hue < 240 else 25
    return _HUES[nearest] if saturation >= 0.45 and abs(nearest - 360 * hue) <= reach else None


def _numbers(text: str) -> list[float]:
    return [float(number) for number in _NUMBER.findall(text)]


def _fraction(text: str) -> float:
    return float(text[:-1]) / 100 if text.endswith("%") else float(text)


def _pixels(text: str) -> float:
    number = _NUMBER.match(text)
    unit = text[number.end() :].strip().lower() if number else "?"
    if number is None or unit not in _PIXELS:
        raise ValueError(text)
    return float(number[0]) * _PIXELS[unit]


def _view_box(element: Element) -> Floats | None:
    box = _numbers(element.attributes.get("viewBox", ""))
    return np.array(box) if len(box) == 4 and min(box[2:]) > 0 else None


def _printed_size(root: Element) -> list[float | None]:
    """Return the root's width and height in pixels, where they are lengths."""
    sizes: list[float | None] = []
    for name in ("width", "height"):
        try:
            sizes.append(_pixels(root.attributes.get(name, "").strip()))
        except ValueError:
            sizes.append(None)
    return [size if size and 0 < size < math.inf else None for size in sizes]


def _page_size(root: Element) -> list[float]:
    box = _view_box(root)
    return [size or 100.0 for size in _printed_size(root)] if box is None else list(box[2:])


def _millimetres(root: Element) -> float | None:
    """Return the printed length of one user unit. Pixels say nothing: programs differ on their size."""
    stated = (root.attributes.get(name, "").strip().lower() for name in ("width", "height"))
    if not any(size.endswith(("m", "in", "pt", "pc")) and not size.endswith("em") for size in stated):
        return None
    scales = [
        size / extent for size, extent in zip(_printed_size(root), _page_size(root), strict=True) if size
    ]
    stretched = root.attributes.get("preserveAspectRatio", "").strip() == "none"
    return float(min(scales[:1] if stretched else scales, default=1.0)) / _PIXELS["mm"]
