"""Parse SVG text into a tree of elements, reading nothing but that text."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from xml.parsers import expat

from ..base.errors import QuadfoldError
from . import limits
from .limits import require_at_most


@dataclass(eq=False, slots=True)
class Element:
    """An XML element, named without its namespace prefix."""

    name: str
    attributes: dict[str, str]
    line: int
    parent: Element | None
    children: list[Element] = field(default_factory=list)
    text: list[str] = field(default_factory=list)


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
