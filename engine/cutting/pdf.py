"""Write pages as one PDF that asks to be printed at actual size, with a layer for each tool."""

import io
import math

import pydyf

from .drawing import CAPITAL_HEIGHT, LAYER_COLOURS, LINE_WIDTH, Label, Line, Page, printable

POINTS_PER_MM = 72 / 25.4
LARGEST_PAGE = 14400  # points; a larger page needs a larger unit
# Helvetica's advances, in font sizes, for centring. All its digits are one width.
_DIGIT_WIDTH = 0.556
_LETTER_WIDTHS = {"-": 0.333, "C": 0.722, "F": 0.611, "M": 0.833, "P": 0.667, "R": 0.722, "V": 0.667}


def write(pages: list[Page], title: str) -> bytes:
    """Return the file, with one page for each sheet of stock."""
    document = pydyf.PDF()

    def added(**entries: object) -> bytes:
        item = pydyf.Dictionary(entries)
        document.add_object(item)
        return item.reference

    used = {layer for page in pages for layer in page.layers()}
    layers = {layer: added(Type="/OCG", Name=pydyf.String(layer)) for layer in LAYER_COLOURS if layer in used}
    font = added(Type="/Font", Subtype="/Type1", BaseFont="/Helvetica")
    resources = added(Font=pydyf.Dictionary({"Labels": font}), Properties=pydyf.Dictionary(layers))
    for page in pages:
        unit = math.ceil(max(page.width, page.height) * POINTS_PER_MM / LARGEST_PAGE)
        scale = POINTS_PER_MM / unit
        content = pydyf.Stream(_content(page, scale), compress=True)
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


def _content(page: Page, scale: float) -> list[str]:
    """Return the page's drawing operators, in millimetres."""
    operators = [f"{scale:.10f} 0 0 {scale:.10f} 0 0 cm {LINE_WIDTH} w 1 J 1 j"]
    for layer, lines in page.layers().items():
        colour = " ".join(f"{channel / 255:.3f}" for channel in LAYER_COLOURS[layer])
        operators += [f"/OC /{layer} BDC {colour} RG {colour} rg", *map(_path, lines)]
        if layer == "labels":
            operators += map(_text, page.labels)
        operators.append("EMC")
    return operators


def _path(line: Line) -> str:
    first, *rest = (f"{point.real:.4f} {point.imag:.4f}" for point in line.points)
    return f"{first} m {' l '.join(rest)} l {'s' if line.is_closed else 'S'}"


def _text(label: Label) -> str:
    size = label.height / CAPITAL_HEIGHT
    width = size * sum(_LETTER_WIDTHS.get(letter, _DIGIT_WIDTH) for letter in label.text)
    start, (cos, sin) = label.foot - label.along * width / 2, (label.along.real, label.along.imag)
    matrix = " ".join(f"{entry:.4f}" for entry in (cos, sin, -sin, cos, start.real, start.imag))
    return f"BT /Labels {size:.3f} Tf {matrix} Tm ({label.text}) Tj ET"
