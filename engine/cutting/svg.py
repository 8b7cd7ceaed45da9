"""Write a page as SVG in millimetres, in Origami Simulator's colours, with Inkscape layers."""

import math
from xml.sax.saxutils import escape

from .drawing import CAPITAL_HEIGHT, LAYERS, LINE_WIDTH, Label, Line, Page, printable

_NAMESPACES = (
    'xmlns="http://www.w3.org/2000/svg" xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape"'
)
_COLOURS = {layer: "#" + bytes(look.colour).hex() for layer, look in LAYERS.items()}


def write(page: Page, title: str) -> bytes:
    """Return the file. Each line carries its own colour, as many cutter programs ignore a group's."""
    width, height = f"{page.width:.4f}", f"{page.height:.4f}"
    rows = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        f'<svg {_NAMESPACES} width="{width}mm" height="{height}mm" viewBox="0 0 {width} {height}">',
        f"<title>{escape(printable(title))}</title>",
    ]
    strokes = {layer: _stroke(page, layer) for layer in LAYERS}
    for layer, (lines, labels) in page.layers().items():
        style = f'fill="none" stroke-width="{LINE_WIDTH}" stroke-linecap="round" stroke-linejoin="round"'
        if labels:
            style += ' font-family="Helvetica, Arial, sans-serif" text-anchor="middle"'
        if LAYERS[layer].hidden:
            style += ' style="display:none"'
        rows.append(f'<g id="{layer}" inkscape:groupmode="layer" inkscape:label="{layer}" {style}>')
        fades = page.style == "faded" and layer in ("mountain", "valley")
        rows += [_line(line, page.height, strokes[line.look or layer], fades) for line in lines]
        rows += [_text(label, page.height) for label in labels]
        rows.append("</g>")
    return "\n".join([*rows, "</svg>\n"]).encode()


def _flipped(point: complex, top: float) -> tuple[str, str]:
    """SVG's y axis points down. Nanometres keep a pattern flexible when it is read in again."""
    return f"{point.real:.6f}", f"{top - point.imag:.6f}"


def _stroke(page: Page, layer: str) -> str:
    dashes = " ".join(map(str, page.dashes(layer)))
    return f'stroke="{_COLOURS[layer]}"' + (dashes and f' stroke-dasharray="{dashes}"')


def _line(line: Line, top: float, stroke: str, fades: bool) -> str:
    points = [_flipped(point, top) for point in line.points]
    if angles := line.angles:
        if fades:
            stroke += f' opacity="{abs(sum(angles)) / len(angles) / math.pi:.8f}"'
        degrees = " ".join([f"{math.degrees(angle):.6f}" for angle in angles])
        stroke += f' data-fold-angle="{degrees}"'
    if line.name:
        stroke += f' data-hinge="{line.name}"'
    if len(points) > 2 or line.layer == "labels":
        tag = "polygon" if line.closed else "polyline"
        return f'<{tag} points="{" ".join(map(",".join, points))}" fill="none" {stroke}/>'
    (x1, y1), (x2, y2) = points
    return f'<line x1="{x1}" y1="{y1}" x2="{x2}" y2="{y2}" {stroke}/>'


def _text(label: Label, top: float) -> str:
    x, y = _flipped(label.foot, top)
    anchor = "" if label.centred else ' text-anchor="start"'
    return (
        f'<text x="{x}" y="{y}" transform="rotate({-label.degrees:.2f} {x} {y})"{anchor} '
        f'font-size="{label.height / CAPITAL_HEIGHT:.3f}" fill="{_COLOURS[label.layer]}">'
        f"{escape(label.text)}</text>"
    )
