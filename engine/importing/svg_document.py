"""Parse SVG text into a tree of elements and work out their styles, reading nothing but that text."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import dataclass, field
from xml.parsers import expat

from ..base.errors import QuadfoldError
from . import limits
from .limits import require_at_most

Style = dict[str, str]
_PROPERTIES = ("stroke", "fill", "color", "display", "visibility", "opacity", "stroke-opacity")
_COMPOUND = re.compile(r"(\*|[\w-]+)?((?:[.#][\w-]+)*)")


@dataclass(eq=False, slots=True)
class Element:
    """An XML element, named without its namespace prefix."""

    name: str
    attributes: dict[str, str]
    line: int
    parent: Element | None
    children: list[Element] = field(default_factory=list)
    text: list[str] = field(default_factory=list)

    def marks(self) -> set[str]:
        """Return the simple selectors that match it, such as `line`, `.mountain` and `#outline`."""
        classes = {"." + name for name in self.attributes.get("class", "").split()}
        return {"*", self.name, "#" + self.attributes.get("id", ""), *classes}


def parse_elements(text: str) -> list[Element]:
    """Return every element in document order. No handler fetches external entities, so none is read."""
    require_at_most(text.count("<") - text.count("</"), limits.MAX_LINES, "elements")
    elements: list[Element] = []
    open_elements: list[Element] = []
    entities: list[str] = []
    parser = expat.ParserCreate()

    def start(name: str, attributes: dict[str, str]) -> None:
        parent = open_elements[-1] if open_elements else None
        element = Element(name.rpartition(":")[2], attributes, parser.CurrentLineNumber, parent)
        if parent:
            parent.children.append(element)
        elements.append(element)
        open_elements.append(element)
        require_at_most(len(open_elements), limits.MAX_NESTING, "levels of nested elements")
        require_at_most(len(elements), limits.MAX_LINES, "elements")  # entities can hold more

    def characters(data: str) -> None:
        if open_elements[-1].name == "style":
            open_elements[-1].text.append(data)

    def declare(name: str, is_parameter: bool, value: str | None, *_: str | None) -> None:
        entities.append(name)
        _check_entity(name, value, is_parameter, len(entities), references)

    references = text.count("&")
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: open_elements.pop()
    parser.CharacterDataHandler = characters
    parser.EntityDeclHandler = declare
    try:
        # The text is decoded already, so whatever encoding its declaration names no longer applies.
        parser.Parse(re.sub(r"^\s*(<\?xml\s[^>]*>)?", "", text, count=1), True)
    except (expat.ExpatError, UnicodeError) as error:
        raise QuadfoldError(f"It is not well-formed XML ({error}). Save the SVG again.") from None
    if elements[0].name != "svg":
        raise QuadfoldError(
            f"It is XML, but its root is <{elements[0].name[:40]}>, not <svg>. Save it as SVG."
        )
    return elements


def _check_entity(name: str, value: str | None, is_parameter: bool, count: int, references: int) -> None:
    """Allow the short, plain entities that Illustrator writes for namespaces and styles, and no others."""
    if value is None:
        fault = "refers to something outside the file, which is never fetched"
    elif is_parameter or re.search(r"&(?!amp;|lt;|gt;|quot;|apos;)", value):
        fault = "is built from other entities, and could expand without end"
    elif len(value) > limits.MAX_ENTITY_LENGTH or len(value) * references > limits.MAX_ENTITY_GROWTH:
        fault = "expands to more text than import takes"
    else:
        require_at_most(count, limits.MAX_ENTITIES, "XML entities")
        return
    raise QuadfoldError(f"The XML entity {name[:40]!r} {fault}. Save the drawing as plain SVG.")


@dataclass(frozen=True)
class _Rule:
    rank: tuple[int, ...]  # specificity, then order in the file
    chain: list[tuple[bool, set[str]]]  # from the element outwards: (must be the very next one, marks)
    declarations: str


class StyleSheet:
    """The CSS rules of a document: type, class and id selectors, with descendant and child combinators."""

    def __init__(self, elements: list[Element]) -> None:
        css = "\n".join("".join(element.text) for element in elements if element.name == "style")
        first, *commented = css.split("/*")
        css = first + "".join(part.partition("*/")[2] for part in commented)
        self._rules: dict[str, list[_Rule]] = defaultdict(list)
        count = 0
        depth = 0
        for block in css.split("}"):
            selectors, _, declarations = block.partition("{")
            # What stands within @media and the like is for other screens.
            nested = depth + block.count("{") > 1
            depth = max(depth + block.count("{") - 1, 0)
            if nested or not any(_declared(declarations)):
                continue
            for selector in selectors.rpartition(";")[2].split(","):
                count += 1
                require_at_most(count, limits.MAX_STYLE_RULES, "style rules")
                if chain := _chain(selector):
                    kinds = [mark[0] for _, marks in chain for mark in marks if mark != "*"]
                    rank = (kinds.count("#"), kinds.count("."), len(kinds), count)
                    self._rules[min(chain[0][1])].append(_Rule(rank, chain, declarations))

    def style(self, element: Element) -> Style:
        """Return the properties set on the element itself, after the cascade."""
        style = {name: element.attributes[name].strip() for name in _PROPERTIES if name in element.attributes}
        rules = [
            rule for mark in element.marks() for rule in self._rules.get(mark, ()) if _matches(rule, element)
        ]
        blocks = [rule.declarations for rule in sorted(rules, key=lambda rule: rule.rank)]
        declared = [_declared(block) for block in (*blocks, element.attributes.get("style", ""))]
        for importance in (0, 1):
            for block in declared:
                style |= block[importance]
        return {name: value.lower() for name, value in style.items() if value.lower() not in ("inherit", "")}


def _declared(block: str) -> tuple[Style, Style]:
    """Return a block's ordinary and its !important properties."""
    styles: tuple[Style, Style] = ({}, {})
    for declaration in block.split(";"):
        name, _, value = declaration.partition(":")
        if name.strip().lower() in _PROPERTIES:
            styles["!" in value][name.strip().lower()] = value.partition("!")[0].strip()
    return styles


def _chain(selector: str) -> list[tuple[bool, set[str]]]:
    """Split a selector into compounds, last first; empty if it is of a kind that drawings do not use."""
    chain = []
    adjacent = True
    for word in reversed(selector.replace(">", " > ").split()):
        if word == ">":
            adjacent = True
        elif _COMPOUND.fullmatch(word):
            chain.append((adjacent, set(re.findall(r"\*|[.#]?[\w-]+", word))))
            adjacent = False
        else:
            return []
    return chain


def _matches(rule: _Rule, element: Element) -> bool:
    candidate: Element | None = element
    for adjacent, marks in rule.chain:
        while candidate and not adjacent and not marks <= candidate.marks():
            candidate = candidate.parent
        if not candidate or not marks <= candidate.marks():
            return False
        candidate = candidate.parent
    return True
