"""Walk the shapes of an SVG document, through its groups, references, transforms and units."""

from __future__ import annotations

import math
import re
from abc import ABC, abstractmethod
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import svgelements

from ..base.arrays import Floats
from ..base.errors import QuadfoldError
from .limits import MAX_LINES, MAX_NESTING, require_at_most
from .svg_curves import Piece, Point, ellipse_path, path_outline, rounded_rectangle_path
from .svg_document import Element, parse_elements
from .svg_styles import Style, StyleSheet, css_transform, fraction, transform_origin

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
# What svgelements raises on malformed path data, transforms and colours.
_MALFORMED = (ValueError, TypeError, IndexError, AttributeError, ArithmeticError, RecursionError)
_TRANSFORMS = {"transform", "transform-origin", "translate", "rotate", "scale"}
_LAYER_NAMES = ("inkscape:label", "data-name", "serif:id", "id")


@dataclass(frozen=True)
class Context:
    """What an element inherits."""

    matrix: Floats  # 3×3, to the root's user units
    style: Style
    opacity: float
    depth: int
    layers: tuple[str, ...] = ()  # the names of its groups and its classes, innermost first
    hidden: bool = False


class ShapeWalker(ABC):
    """Walks the visible elements of a document, and hands each shape to `take`."""

    def __init__(self, text: str) -> None:
        elements = parse_elements(text)
        self.root = elements[0]
        self.styles = StyleSheet(elements)
        self.named = {element.attributes["id"]: element for element in elements if "id" in element.attributes}
        self.page = _page_size(elements[0])
        self.counts: dict[Element, int] = {}
        self.spans: dict[Element, Floats] = {}
        self.pictures = 0  # visible <text> and <image> elements, which have no outline to read

    @abstractmethod
    def take(self, element: Element, context: Context) -> None:
        """Gather one visible shape."""

    def pass_over(self, element: Element, context: Context) -> None:  # noqa: B027
        """Hear of one hidden shape."""

    def walk(self) -> None:
        require_at_most(self.copies(self.root, 0), MAX_LINES, "elements once its <use> copies are counted")
        self.visit(self.root, Context(np.eye(3), {}, 1.0, 0))

    def parts(self, element: Element) -> list[Element]:
        """Return what an element draws: its children, or the element that it refers to."""
        if element.name != "use":
            return element.children if element.name in _GROUPS else []
        target = self.linked(element)
        if target is None:
            return []
        return target.children if target.name == "symbol" else [target]

    def linked(self, element: Element) -> Element | None:
        """Return the element of this file that another refers to."""
        link = next((value for name, value in element.attributes.items() if name.endswith("href")), "")
        return self.named.get(link[1:]) if link.startswith("#") else None

    def copies(self, element: Element, depth: int) -> int:
        """Count the elements that would be drawn, without expanding any."""
        require_at_most(depth, MAX_NESTING, "levels of nested groups and <use> references")
        if element not in self.counts:
            self.counts[element] = 1 + sum(self.copies(part, depth + 1) for part in self.parts(element))
        return self.counts[element]

    def visit(self, element: Element, outer: Context) -> None:
        """Take an element and all that it draws."""
        require_at_most(outer.depth, MAX_NESTING, "levels of nested groups and <use> references")
        if element.name not in (*_GROUPS, *_SHAPES, "use", "text", "image"):
            return
        hidden = outer.hidden
        try:
            own = self.styles.style(element, outer.style)
            hidden |= own.get("display") == "none"
            if element.name in ("text", "image"):
                self.pictures += not hidden
                return
            context = Context(
                outer.matrix @ self.transform(element, own) if _is_moved(element, own) else outer.matrix,
                outer.style | own,
                outer.opacity * fraction(own.get("opacity", "1")),
                outer.depth + 1,
                _names(element) + outer.layers,
                hidden,
            )
            if element.name in _SHAPES:
                unseen = hidden or context.style.get("visibility") in ("hidden", "collapse")
                (self.pass_over if unseen else self.take)(element, context)
        except QuadfoldError:
            raise
        except _MALFORMED:
            if hidden:
                return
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
            return fraction(text) * self.page["y" in name or name == "height"]
        return _pixels(text)

    def transform(self, element: Element, style: Style) -> Floats:
        """Return the matrix from an element's coordinates to its parent's."""
        matrix = np.eye(3)
        if "transform" in element.attributes:
            own = svgelements.Matrix(element.attributes["transform"])
            own.render(ppi=96)
            matrix[:2] = [[own.a, own.c, own.e], [own.b, own.d, own.f]]
        if style.keys() & _TRANSFORMS:
            matrix = self.styled_transform(element, style, matrix)
        if element.name == "use" or (element.name == "svg" and element.parent):
            shift = np.eye(3)
            shift[:2, 2] = self.length(element, "x"), self.length(element, "y")
            return matrix @ shift @ self.viewport(element)
        # A root that does not keep its aspect ratio changes the angles, so that cannot wait for the unit.
        if element.name == "svg" and element.attributes.get("preserveAspectRatio", "").strip() == "none":
            fitted = self.viewport(element)
            return matrix @ np.diag([1, fitted[1, 1] / fitted[0, 0], 1])
        return matrix

    def styled_transform(self, element: Element, style: Style, attribute: Floats) -> Floats:
        """Return the matrix of an element's CSS transform, about its origin."""
        corner, size = np.zeros(2), np.array(self.page)
        if style.get("transform-box", "view-box") != "view-box" and len(points := self.points(element)):
            corner, size = points.min(axis=0), np.ptp(points, axis=0)

        def length(text: str, axis: int) -> float:
            return fraction(text) * size[axis] if text.endswith("%") else _pixels(text)

        there, back = np.eye(3), np.eye(3)
        there[:2, 2] = corner + transform_origin(style.get("transform-origin", "0 0"), length)
        back[:2, 2] = -there[:2, 2]
        return there @ css_transform(style, attribute, length) @ back

    def points(self, element: Element) -> Floats:
        """Return points, (n, 2), that span what an element draws, in its own coordinates."""
        if element not in self.spans:
            found = [
                np.array(piece if isinstance(piece, tuple) else piece.npoint(np.linspace(0, 1, 33)))
                for piece in (self.outline(element) if element.name in _SHAPES else ())
            ]
            for part in self.parts(element):
                matrix = self.transform(part, self.styles.style(part, {}))
                found.append(self.points(part) @ matrix[:2, :2].T + matrix[:2, 2])
            self.spans[element] = np.concatenate([np.zeros((0, 2)), *found])
        return self.spans[element]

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

    def outline(self, element: Element) -> list[Piece]:
        """Return a shape's straight segments and its curves, in order."""
        if element.name == "path":
            data = element.attributes.get("d", "")
            require_at_most(len(_NUMBER.findall(data)), 4 * MAX_LINES, "numbers in a path")
            return path_outline(data)
        if element.name in ("circle", "ellipse"):
            centre = self.length(element, "cx"), self.length(element, "cy")
            return path_outline(ellipse_path(centre, self.radii(element)))
        if element.name == "line":
            x1, y1, x2, y2 = (self.length(element, name) for name in ("x1", "y1", "x2", "y2"))
            return [((x1, y1), (x2, y2))]
        if element.name == "rect":
            x, y, width, height = (self.length(element, name) for name in ("x", "y", "width", "height"))
            if min(radii := self.radii(element)) > 0:
                return path_outline(rounded_rectangle_path((x, y), (width, height), radii))
            corners = [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]
        else:
            values = numbers(element.attributes.get("points", ""))
            corners = list(zip(values[::2], values[1::2], strict=True))
        return list(pairwise(corners if element.name == "polyline" else corners + corners[:1]))

    def radii(self, element: Element) -> Point:
        """Return the radii of a circle, an ellipse or a rectangle's corners. One stands for both."""
        names = ("r",) if element.name == "circle" else ("rx", "ry")
        given = [
            self.length(element, name) for name in names if element.attributes.get(name, "auto") != "auto"
        ]
        return (given[0], given[-1]) if given else (0.0, 0.0)


def _is_moved(element: Element, style: Style) -> bool:
    return (
        "transform" in element.attributes
        or element.name in ("use", "svg")
        or not _TRANSFORMS.isdisjoint(style)
    )


def _names(element: Element) -> tuple[str, ...]:
    """Return the name of a layer, and any element's classes. The ids that programs make up are no names."""
    if element.name != "g":
        return tuple(element.attributes.get("class", "").split())
    given = (element.attributes.get(key) for key in _LAYER_NAMES)
    name = next(filter(None, given), "").strip()
    named = (name,) if name and not re.fullmatch(r"g\d+", name) else ()
    return named + tuple(element.attributes.get("class", "").split())


def numbers(text: str) -> list[float]:
    """Return the numbers in a list, whatever parts them."""
    return [float(number) for number in _NUMBER.findall(text)]


def _pixels(text: str) -> float:
    number = _NUMBER.match(text)
    if number and number.end() == len(text):
        return float(text)
    unit = text[number.end() :].strip().lower() if number else "?"
    if number is None or unit not in _PIXELS:
        raise ValueError(text)
    return float(number[0]) * _PIXELS[unit]


def _view_box(element: Element) -> Floats | None:
    box = numbers(element.attributes.get("viewBox", ""))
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


def page_corners(root: Element) -> Floats | None:
    """Return the corners of the page, (4, 2), if it has a size."""
    box, size = _view_box(root), _printed_size(root)
    if box is None and None in size:
        return None
    x, y, width, height = np.array([0, 0, *size]) if box is None else box
    return np.array([(x, y), (x + width, y), (x + width, y + height), (x, y + height)])


def unit_in_millimetres(root: Element) -> float | None:
    """Return the printed length of one user unit. Pixels say nothing: programs differ on their size."""
    stated = (root.attributes.get(name, "").strip().lower() for name in ("width", "height"))
    if not any(size.endswith(("m", "in", "pt", "pc")) and not size.endswith("em") for size in stated):
        return None
    scales = [
        size / extent for size, extent in zip(_printed_size(root), _page_size(root), strict=True) if size
    ]
    stretched = root.attributes.get("preserveAspectRatio", "").strip() == "none"
    return float(min(scales[:1] if stretched else scales, default=1.0)) / _PIXELS["mm"]
