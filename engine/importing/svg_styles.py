"""The cascade of an SVG document's styles, and CSS transforms. tinycss2 parses, and cssselect2 matches."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any
from xml.etree import ElementTree

import cssselect2
import numpy as np
import tinycss2

from ..base.arrays import Floats
from ..base.errors import QuadfoldError
from .limits import MAX_NESTING, MAX_STYLE_RULES, require_at_most
from .svg_document import Element

Style = dict[str, str]
Length = Callable[[str, int], float]  # from a CSS length, and the axis that a percentage is of, to user units

_ATTRIBUTES = (
    "stroke",
    "fill",
    "color",
    "display",
    "visibility",
    "opacity",
    "stroke-opacity",
    "stroke-dasharray",
    "stop-color",
    "clip-path",
    "transform-origin",
)
# `transform` is left out above: the attribute has a grammar of its own.
_PROPERTIES = (*_ATTRIBUTES, "transform", "transform-box", "translate", "rotate", "scale")
_VARIABLE = re.compile(r"var\(\s*(--[\w-]+)\s*(?:,\s*((?:[^()]|\([^()]*\))*))?\)")
_LONGEST_VALUE = 1000
_RADIANS = {"deg": math.pi / 180, "grad": math.pi / 200, "rad": 1.0, "turn": math.tau, "": math.pi / 180}
_SIDES = {"left": "0%", "top": "0%", "center": "50%", "right": "100%", "bottom": "100%"}


class StyleSheet:
    """The CSS rules of a document, matched to its elements."""

    def __init__(self, elements: list[Element]) -> None:
        self._matcher = cssselect2.Matcher()
        self._wrappers: dict[Element, cssselect2.ElementWrapper] = {}
        sheets = ["".join(element.text) for element in elements if element.name == "style"]
        require_at_most(sum(css.count("{") for css in sheets) / 10, MAX_STYLE_RULES, "style rules")
        count = 0
        try:
            for selector, declared in (rule for css in sheets for rule in _rules(css, 0)):
                count += 1
                require_at_most(count, MAX_STYLE_RULES, "style rules")
                self._matcher.add_selector(selector, declared)
        except (RecursionError, SyntaxError, MemoryError):  # selectors are compiled to Python
            raise QuadfoldError("Its style sheet nests too deeply. Save the drawing as plain SVG.") from None
        if count:
            nodes: dict[Element, ElementTree.Element] = {}
            for element in elements:
                nodes[element] = ElementTree.Element(element.name, element.attributes)
                if element.parent:
                    nodes[element.parent].append(nodes[element])
            root = cssselect2.ElementWrapper.from_xml_root(nodes[elements[0]])
            self._wrappers = dict(zip(elements, root.iter_subtree(), strict=True))

    def style(self, element: Element, inherited: Style) -> Style:
        """Return the properties set on the element itself, after the cascade and with variables filled in."""
        style = {name: element.attributes[name].strip() for name in _ATTRIBUTES if name in element.attributes}
        matches = self._matcher.match(self._wrappers[element]) if self._wrappers else ()
        blocks = [declared for _, _, pseudo, declared in matches if pseudo is None]
        if "style" in element.attributes:
            blocks.append(_declared(element.attributes["style"]))
        for importance in (0, 1):
            for block in blocks:
                style |= block[importance]

        def filled_in(variable: re.Match[str]) -> str:
            return style.get(variable[1], inherited.get(variable[1], variable[2] or ""))[:_LONGEST_VALUE]

        values = {
            name: _VARIABLE.sub(filled_in, value[:_LONGEST_VALUE]) if "var(" in value else value
            for name, value in style.items()
        }
        return {
            name: value if value.startswith("url(") else value.lower()
            for name, value in values.items()
            if value.lower() not in ("inherit", "")
        }


def _rules(css: Any, depth: int) -> Iterator[tuple[Any, tuple[Style, Style]]]:
    """Yield each selector with what it declares. Rules for dark themes and small screens are passed over."""
    require_at_most(depth, MAX_NESTING, "levels of nested style rules")
    for rule in tinycss2.parse_stylesheet(css, skip_comments=True, skip_whitespace=True):
        if rule.type == "at-rule" and rule.lower_at_keyword in ("media", "layer") and rule.content:
            media = {word.strip() for word in tinycss2.serialize(rule.prelude).lower().split(",")}
            if rule.lower_at_keyword == "layer" or media & {"all", "screen"}:
                yield from _rules(rule.content, depth + 1)
        elif rule.type == "qualified-rule" and any(declared := _declared(tinycss2.serialize(rule.content))):
            try:
                selectors = cssselect2.compile_selector_list(rule.prelude)
            except (cssselect2.SelectorError, ValueError, TypeError, AttributeError, StopIteration):
                continue  # as a browser would
            yield from ((selector, declared) for selector in selectors)


@lru_cache(maxsize=1024)
def _declared(block: str) -> tuple[Style, Style]:
    """Return a block's ordinary and its !important properties."""
    styles: tuple[Style, Style] = ({}, {})
    for item in tinycss2.parse_blocks_contents(block, skip_comments=True, skip_whitespace=True):
        if item.type == "declaration" and (item.lower_name in _PROPERTIES or item.name.startswith("--")):
            name = item.name if item.name.startswith("--") else item.lower_name
            styles[item.important][name] = tinycss2.serialize(item.value).strip()
    return styles


def css_transform(style: Style, attribute: Floats, length: Length) -> Floats:
    """Return the 3×3 matrix of a style's transforms. Its `transform` takes the place of the `attribute`."""
    matrix = np.eye(3)
    for name in ("translate", "rotate", "scale"):
        if style.get(name, "none") != "none":
            matrix = matrix @ _function(name, style[name].split(), length)
    if "transform" not in style:
        return matrix @ attribute
    for token in tinycss2.parse_component_value_list(style["transform"]):
        if token.type == "function":
            words = tinycss2.serialize(token.arguments).replace(",", " ").split()
            matrix = matrix @ _function(token.lower_name, words, length)
    return matrix


def transform_origin(text: str, length: Length) -> tuple[float, float]:
    """Return the point that `transform-origin` names, from the corner of its reference box."""
    x, y = [*text.split(), "center"][:2]
    if x in ("top", "bottom") or y in ("left", "right"):
        x, y = y, x
    return length(_SIDES.get(x, x), 0), length(_SIDES.get(y, y), 1)


def _function(name: str, words: list[str], length: Length) -> Floats:
    """Return the matrix of one transform function, as seen on the page."""
    if name == "matrix3d":
        name, words = "matrix", [words[index] for index in (0, 1, 4, 5, 12, 13)]
    found = re.fullmatch(r"(matrix|translate|scale|skew|rotate)(x|y|z|3d)?", name)
    if found is None or (found[1] == "rotate" and found[2] not in (None, "z")):
        raise ValueError(name)
    kind, rest = found[1], "1" if found[1] == "scale" else "0"
    pairs = {"x": [words[0], rest], "y": [rest, words[0]], "z": [rest, rest]}
    x, y = pairs.get(found[2], [*words, words[0] if kind == "scale" else rest][:2])
    matrix = np.eye(3)
    if kind == "matrix":
        matrix[:2] = np.array([float(word) for word in words]).reshape(3, 2).T
    elif kind == "translate":
        matrix[:2, 2] = length(x, 0), length(y, 1)
    elif kind == "scale":
        matrix[0, 0], matrix[1, 1] = fraction(x), fraction(y)
    elif kind == "skew":
        matrix[0, 1], matrix[1, 0] = math.tan(_radians(x)), math.tan(_radians(y))
    else:
        cosine, sine = math.cos(_radians(words[0])), math.sin(_radians(words[0]))
        matrix[:2, :2] = [[cosine, -sine], [sine, cosine]]
    return matrix


def _radians(text: str) -> float:
    unit = next(unit for unit in _RADIANS if text.endswith(unit))
    return float(text.removesuffix(unit)) * _RADIANS[unit]


def fraction(text: str) -> float:
    """Read a number or a percentage."""
    return float(text[:-1]) / 100 if text.endswith("%") else float(text)
