"""Read the lines of a DXF drawing's model space, through its blocks. Its y axis points up."""

from __future__ import annotations

import io
import logging
import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from ezdxf import colors, filemanagement, recover
from ezdxf.lldxf.encoding import decode_dxf_unicode

from ..base.arrays import Floats
from ..base.errors import QuadfoldError
from .chords import Curve, is_straight
from .conventions import UNSCORED
from .limits import MAX_LINES, MAX_NESTING, require_at_most
from .line_map import LineMap
from .pattern import FROM_ABOVE, Pattern, place
from .pens import BLACK, Colour, Pen, dash_style
from .strokes import Sketch, Stroke

# By $INSUNITS.
_MILLIMETRES = {1: 25.4, 2: 304.8, 4: 1.0, 5: 10.0, 6: 1000.0, 9: 0.0254, 10: 914.4, 13: 1e-3, 14: 100.0}
_BY_BLOCK, _BY_LAYER = 0, 256
_CURVES = ("ARC", "CIRCLE", "ELLIPSE", "SPLINE")
# For a file that names a standard line type without defining it.
_DASHES = {
    "dash-dot": ("DASHDOT", "DASH_DOT", "CENTER", "DIVIDE", "PHANTOM", "BORDER"),
    "dashed": ("DASH", "HIDDEN"),
    "dotted": ("DOT",),
}


def read_dxf(text: str, lines: LineMap) -> list[Pattern]:
    """Return the patterns that a DXF file may mean."""
    require_at_most(text.count("\n") / 30, MAX_LINES, "entities")
    with _damage_refused():
        reader = _Reader(_document(text))
        space = reader.document.modelspace()
        require_at_most(reader.copies(space, 0), MAX_LINES, "entities once its blocks are counted")
        reader.visit(space, Pen(), hidden=False)
        # The library makes up a unit for a file that states none.
        unit = _MILLIMETRES.get(reader.document.units) if "$INSUNITS" in text else None
        return reader.sketch.patterns(lines, by_colour=False, millimetres=unit, front=FROM_ABOVE)


def binary_as_text(path: Path) -> str:
    """Return a binary DXF file as the text of the same drawing."""
    stream = io.StringIO()
    with _damage_refused():
        filemanagement.readfile(path).write(stream)
    return stream.getvalue()


@contextmanager
def _damage_refused() -> Iterator[None]:
    """Turn whatever the library raises on a damaged file into a refusal, and keep its log quiet."""
    log = logging.getLogger("ezdxf")
    level = log.level
    log.setLevel(logging.CRITICAL)
    try:
        yield
    except QuadfoldError:
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:80].rstrip(".") or "it ends too soon"
        raise QuadfoldError(f"It is not valid DXF ({cause}). Export the drawing again.") from error
    finally:
        log.setLevel(level)


def _document(text: str) -> Any:
    text = "".join(line.rstrip() + "\n" for line in text.strip().split("\n"))
    try:
        return filemanagement.read(io.StringIO(text))
    except Exception:
        # The lenient reader would drop what it cannot read, so it is trusted only if it found no fault.
        document, auditor = recover.read(io.BytesIO(text.encode("utf-8", "replace")))
        if auditor.has_errors or not len(document.modelspace()) or not text.endswith("EOF\n"):
            raise
        return document


class _Reader:
    """Gathers the strokes of entities, with the pens that their layers and blocks give them."""

    def __init__(self, document: Any) -> None:
        self.document = document
        self.sketch = Sketch()
        self.counts: dict[str, int] = {}

    def copies(self, entities: Iterable[Any], depth: int) -> int:
        """Count the entities that would be drawn, without expanding any block."""
        require_at_most(depth, MAX_NESTING, "levels of nested blocks")
        total = 0
        for entity in entities:
            if entity.dxftype() != "INSERT":
                total += 1
                continue
            if (name := entity.dxf.name) not in self.counts:
                self.counts[name] = 1 + self.copies(entity.block() or (), depth + 1)
            total += self.counts[name] * max(entity.dxf.row_count, 1) * max(entity.dxf.column_count, 1)
        return total

    def visit(self, entities: Iterable[Any], block: Pen, *, hidden: bool) -> None:
        for entity in entities:
            kind = entity.dxftype()
            drawn = kind in ("LINE", "LWPOLYLINE", "INSERT", *_CURVES) or (
                kind == "POLYLINE" and (entity.is_2d_polyline or entity.is_3d_polyline)
            )
            if not drawn:
                self.sketch.skipped[f"{kind[:20]} item", "with no line to fold"] += 1
                continue
            pen, is_off = self.pen(entity, block)
            is_off = (is_off or hidden or bool(entity.dxf.invisible)) and UNSCORED not in pen.layers
            if kind == "INSERT":
                for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
                    self.visit(copy.virtual_entities(), pen, hidden=is_off)
            elif is_off:
                self.sketch.hidden[pen] += 1
            else:
                self.sketch.add(_stroke(entity, pen))

    def pen(self, entity: Any, block: Pen) -> tuple[Pen, bool]:
        """Return an entity's pen, and whether its layer is hidden. Layer 0 in a block is the block's."""
        name = block.layers[0] if entity.dxf.layer == "0" and block.layers else entity.dxf.layer
        layer = self.document.layers.get(name) if self.document.layers.has_entry(name) else None
        colour = block.colour
        if entity.rgb is not None or entity.dxf.color not in (_BY_BLOCK, _BY_LAYER):
            colour = _colour(entity.rgb, entity.dxf.color)
        elif entity.dxf.color == _BY_LAYER:
            colour = BLACK if layer is None else _colour(layer.rgb, layer.color)
        linetype = entity.dxf.linetype.upper()
        if linetype == "BYLAYER":
            linetype = "CONTINUOUS" if layer is None else layer.dxf.linetype.upper()
        dashes = block.dashes if linetype == "BYBLOCK" else self.dashes(linetype)
        names = (
            decode_dxf_unicode(name),
            *[linetype] * (linetype not in ("CONTINUOUS", "BYBLOCK", "BORDER")),
        )
        return Pen(colour, names, dashes), layer is not None and (layer.is_off() or layer.is_frozen())

    def dashes(self, linetype: str) -> str:
        if self.document.linetypes.has_entry(linetype):
            return dash_style(self.document.linetypes.get(linetype).simplified_line_pattern())
        return next((style for style, names in _DASHES.items() if linetype.startswith(names)), "solid")


def _colour(rgb: Any, index: int) -> Colour:
    """Return an entity's colour. What is white on a dark screen is black on paper."""
    red, green, blue = rgb or (colors.aci2rgb(index) if 0 < index < _BY_LAYER else BLACK)
    return BLACK if min(red, green, blue) == 255 else (red, green, blue)


def _stroke(entity: Any, pen: Pen) -> Stroke:
    segments: list[Floats] = []
    curves: list[Curve] = []
    for part in entity.virtual_entities() if entity.dxftype().endswith("POLYLINE") else [entity]:
        if part.dxftype() == "LINE":
            segments.append(_level([part.dxf.start, part.dxf.end]))
        elif part.dxftype() == "SPLINE" and part.dxf.degree == 1 and len(part.control_points):
            corners = _level(part.control_points)
            segments += list(np.stack([corners[:-1], corners[1:]], axis=1))
        else:
            for curve in _curves(part):
                probes = curve(np.array([0, 1, 0.25, 0.5, 0.75]))
                start, end, *inner = probes[:, 0] + 1j * probes[:, 1]
                if is_straight(start, end, inner):
                    segments.append(probes[:2])
                else:
                    curves.append(curve)
    stated = entity.get_xdata("QUADFOLD") if entity.has_xdata("QUADFOLD") else ()
    degrees = [value for code, value in stated if code == 1040]
    return Stroke(pen, np.reshape(segments, (-1, 2, 2)), curves, degrees=degrees)


def _curves(entity: Any) -> list[Curve]:
    """Return an arc or an ellipse whole, and a spline from knot to knot, since it may have corners there."""
    if entity.dxftype() == "SPLINE":
        spline = entity.construction_tool()
        knots = np.unique(spline.knots()[spline.degree : spline.count + 1])
        return [_between(spline.points, *span) for span in pairwise(knots)]
    if entity.dxftype() == "ELLIPSE":
        start, end, whole = entity.dxf.start_param, entity.dxf.end_param, math.tau
    elif entity.dxftype() == "ARC":
        start, end, whole = entity.dxf.start_angle, entity.dxf.end_angle, 360.0
    else:
        start, end, whole = 0.0, 360.0, 360.0
    sweep = (end - start) % whole
    return [_between(entity.vertices, start, start + (sweep if sweep > 1e-9 else whole))]


def _between(points_at: Any, start: float, end: float) -> Curve:
    return lambda shares: _level(points_at(np.minimum(start + (end - start) * shares, end).tolist()))


def _level(vertices: Iterable[Any]) -> Floats:
    """Return x and y, shape (n, 2), of vertices at one height."""
    points = np.array([tuple(vertex) for vertex in vertices], dtype=float)
    if np.ptp(points[:, 2]) > 1e-4 * np.ptp(points, axis=0).max() + 1e-9:
        raise QuadfoldError(
            f"A line at {place(points[0])} rises out of the xy plane. Lay the drawing flat there, or export "
            "a folded model as OBJ."
        )
    return points[:, :2]
