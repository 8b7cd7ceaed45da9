"""Write a page as SVG in millimetres, in Origami Simulator's colours, with Inkscape layers."""

import math
from xml.sax.saxutils import escape

from .drawing import CAPITAL_HEIGHT, LAYER_COLOURS, LINE_WIDTH, Label, Line, Page, printable

_NAMESPACES = (
    'xmlns="http://www.w3.org/2000/svg" xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape"'
)
_COLOURS = {layer: "#" + bytes(colour).hex() for layer, colour in LAYER_COLOURS.items()}


def write(page: Page, title: str) -> bytes:
    """Return the file. Each line carries its own colour, as many cutter programs ignore a group's."""
    width, height = f"{page.width:.4f}", f"{page.height:.4f}"
    rows = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        f'<svg {_NAMESPACES} width="{width}mm" height="{height}mm" viewBox="0 0 {width} {height}">',
        f"<title>{escape(printable(title))}</title>",
    ]
    for layer, lines in page.layers().items():
        style = f'fill="none" stroke-width="{LINE_WIDTH}" stroke-linecap="round" stroke-linejoin="round"'
        if layer == "labels":
            style += ' font-family="Helvetica, Arial, sans-serif" text-anchor="middle"'
        rows.append(f'<g id="{layer}" inkscape:groupmode="layer" inkscape:label="{layer}" {style}>')
        rows += [_line(line, page.height) for line in lines]
        if layer == "labels":
            rows += [_text(label, page.height) for label in page.labels]
        rows.append("</g>")
    return "\n".join([*rows, "</svg>\n"]).encode()


def _flipped(point: complex, top: float) -> tuple[str, str]:
    """SVG's y axis points down. Nanometres keep a pattern flexible when it is read in again."""
    return f"{point.real:.6f}", f"{top - point.imag:.6f}"


def _line(line: Line, top: float) -> str:
    points = [_flipped(point, top) for point in line.points]
    stroke = f'stroke="{_COLOURS[line.layer]}"'
    if line.is_closed or line.layer == "labels":
        tag = "polygon" if line.is_closed else "polyline"
        return f'<{tag} points="{" ".join(map(",".join, points))}" fill="none" {stroke}/>'
    if line.layer != "flat" and line.angle is not None:
        stroke += f' opacity="{abs(line.angle) / math.pi:.8f}"'
    (x1, y1), (x2, y2) = points
    return f'<line x1="{x1}" y1="{y1}" x2="{x2}" y2="{y2}" {stroke}/>'


def _text(label: Label, top: float) -> str:
    x, y = _flipped(label.foot, top)
    return (
        f'<text x="{x}" y="{y}" transform="rotate({-label.degrees:.2f} {x} {y})" '
        f'font-size="{label.height / CAPITAL_HEIGHT:.3f}" fill="{_COLOURS["labels"]}">{label.text}</text>'
    )
