"""Write pages as one PDF that asks to be printed at actual size, with a layer for each tool."""

import io
import math

import pydyf

from .drawing import CAPITAL_HEIGHT, LAYERS, LINE_WIDTH, Colour, Fill, Label, Line, Page, printable

POINTS_PER_MM = 72 / 25.4
LARGEST_PAGE = 14400  # points; a larger page needs a larger unit
# Helvetica's advances, in font sizes, for centring. All its digits are one width.
_DIGIT_WIDTH = 0.556
_LETTER_WIDTHS = {"-": 0.333, "C": 0.722, "F": 0.611, "M": 0.833, "P": 0.667, "R": 0.722, "V": 0.667}
_LETTER_WIDTHS |= {" ": 0.278, ".": 0.278, "/": 0.278, "°": 0.4, "G": 0.778}
# A printer turns yellow into a grey that can hardly be seen.
_ON_PAPER = {"flat": (128, 128, 0)}


def write(pages: list[Page], title: str) -> bytes:
    """Return the file, with one page for each sheet of stock."""
    document = pydyf.PDF()

    def added(**entries: object) -> bytes:
        item = pydyf.Dictionary(entries)
        document.add_object(item)
        return item.reference

    contents = [
        {layer: content for layer, content in page.layers().items() if not LAYERS[layer].hidden}
        for page in pages
    ]
    used = {layer for content in contents for layer in content}
    layers = {layer: added(Type="/OCG", Name=pydyf.String(layer)) for layer in LAYERS if layer in used}
    font = added(Type="/Font", Subtype="/Type1", BaseFont="/Helvetica", Encoding="/WinAnsiEncoding")
    resources = added(Font=pydyf.Dictionary({"Labels": font}), Properties=pydyf.Dictionary(layers))
    for page, layered in zip(pages, contents, strict=True):
        unit = user_unit(page)
        scale = POINTS_PER_MM / unit
        content = pydyf.Stream(_content(page, layered, scale), compress=True)
        document.add_object(content)
        entries = {
            "Type": "/Page",
            "Parent": document.pages.reference,
            "MediaBox": pydyf.Array([0, 0, page.width * scale, page.height * scale]),
            "UserUnit": unit,
            "Resources": resources,
            "Contents": content.reference,
        }
        document.add_page(pydyf.Dictionary(entries))

    order = pydyf.Array(layers.values())
    document.catalog["OCProperties"] = pydyf.Dictionary(
        {"OCGs": order, "D": pydyf.Dictionary({"Order": order})}
    )
    document.catalog["ViewerPreferences"] = pydyf.Dictionary({"PrintScaling": "/None"})
    document.info["Title"] = pydyf.String(printable(title))
    stream = io.BytesIO()
    document.write(stream)
    return stream.getvalue()


def user_unit(page: Page) -> int:
    """Return the points in one of the page's units: more than 1 past 5.08 m, which some readers ignore."""
    return math.ceil(max(page.width, page.height) * POINTS_PER_MM / LARGEST_PAGE)


def _content(page: Page, layers: dict[str, tuple[list[Line], list[Label]]], scale: float) -> list[str]:
    """Return the page's drawing operators, in millimetres."""
    operators = [f"{scale:.10f} 0 0 {scale:.10f} 0 0 cm {LINE_WIDTH} w 1 J 1 j"]
    for item in page.picture:
        if isinstance(item, Fill):
            # Stroking a fill in its own colour closes the hairlines between neighbours.
            operators.append(f"{_colour(item.colour)} [] 0 d 0.05 w {_points(item.points)} b {LINE_WIDTH} w")
        else:
            operators.append(f"{_pen(page, item.layer)} {_path(item)}")
    for layer, (lines, labels) in layers.items():
        operators.append(f"/OC /{layer} BDC {_pen(page, layer)}")
        operators += [
            f"q {_pen(page, line.look)} {_path(line)} Q" if line.look else _path(line) for line in lines
        ]
        operators += [*map(_text, labels), "EMC"]
    return operators


def _colour(colour: Colour) -> str:
    channels = " ".join(f"{channel / 255:.3f}" for channel in colour)
    return f"{channels} RG {channels} rg"


def _pen(page: Page, layer: str) -> str:
    colour = LAYERS[layer].colour
    if page.style == "dashed":
        colour = _ON_PAPER.get(layer, colour)
    return f"{_colour(colour)} [{' '.join(map(str, page.dashes(layer)))}] 0 d"


def _points(points: list[complex]) -> str:
    first, *rest = (f"{point.real:.4f} {point.imag:.4f}" for point in points)
    return f"{first} m {' l '.join(rest)} l"


def _path(line: Line) -> str:
    return f"{_points(line.points)} {'s' if line.closed else 'S'}"


def _text(label: Label) -> str:
    size, start, along = label.height / CAPITAL_HEIGHT, label.foot, complex(label.along)
    if label.centred:
        start -= along * size * sum(_LETTER_WIDTHS.get(letter, _DIGIT_WIDTH) for letter in label.text) / 2
    entries = along.real, along.imag, -along.imag, along.real, start.real, start.imag
    matrix = " ".join(f"{entry:.4f}" for entry in entries)
    # In hexadecimal, no letter can end the string.
    return f"BT /Labels {size:.3f} Tf {matrix} Tm <{label.text.encode('cp1252', 'replace').hex()}> Tj ET"
