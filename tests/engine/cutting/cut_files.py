"""Read cut files back with other people's parsers, into plain geometry in millimetres with y up."""

from collections import defaultdict
from dataclasses import dataclass, field
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pypdf
import shapely
import svgelements
from pypdf.generic import ContentStream
from scipy.spatial import KDTree

LAYER_OF = {
    "#000000": "cut",
    "#ff0000": "mountain",
    "#0000ff": "valley",
    "#ffff00": "flat",
    "#808080": "labels",
    "#008000": "marks",
    "#404040": "legend",
}
CAPITALS = 0.718  # of Helvetica's font size


@dataclass
class CutSheet:
    size: tuple
    lines: dict = field(default_factory=lambda: defaultdict(list))
    texts: list = field(default_factory=list)  # (text, the middle of its baseline, its direction, its height)
    closed: dict = field(default_factory=lambda: defaultdict(list))
    words: list = field(default_factory=list)  # a PDF's text that is no label
    opacities: dict = field(default_factory=lambda: defaultdict(list))

    def parts(self):
        """Return what the cuts leave: outlines run counter-clockwise, and holes the other way."""
        rings = [shapely.LinearRing(ring) for ring in self.lines["cut"]]
        holes = shapely.MultiPolygon([shapely.Polygon(ring) for ring in rings if not ring.is_ccw])
        outlines = [shapely.Polygon(ring) for ring in rings if ring.is_ccw]
        return [part.difference(holes) if part.contains(holes) else part for part in outlines]

    def creases(self):
        """Return the layer, the two ends as complex numbers, and the opacity if there is one."""
        return [
            (layer, line @ (1, 1j), self.opacities[layer][k] if self.opacities else None)
            for layer in ("mountain", "valley", "flat")
            for k, line in enumerate(self.lines[layer])
        ]

    def regions(self):
        """Return the polygons into which cuts and creases divide the parts: panels and tabs."""
        lines = [shapely.LinearRing(ring) for ring in self.lines["cut"]]
        lines += [shapely.LineString(np.c_[ends.real, ends.imag]) for _, ends, _ in self.creases()]
        # A line's end and the corner that it meets may have been rounded apart in the last digit.
        points = shapely.get_coordinates(lines)
        near = KDTree(points).query_ball_point(points, 3e-4, return_sorted=True)
        joined = shapely.set_coordinates(np.array(lines), points[[group[0] for group in near]])
        return list(shapely.polygonize([shapely.unary_union(joined)]).geoms)


def read(path):
    return {".svg": _svg, ".dxf": _dxf, ".pdf": _pdf}[path.suffix.lower()](path)


def _svg(path):
    document = svgelements.SVG.parse(str(path), ppi=25.4)
    sheet = CutSheet((document.width, document.height))
    for shape in document.elements():
        if isinstance(shape, svgelements.Shape):
            layer = LAYER_OF[shape.stroke.hexrgb]
            ends = [piece.end for piece in shape.segments() if not isinstance(piece, svgelements.Close)]
            sheet.lines[layer].append(np.array([(end.x, document.height - end.y) for end in ends]))
            sheet.opacities[layer].append(float(shape.values.get("opacity", 1)))
    for text in ElementTree.parse(path).iterfind(".//{*}text"):
        foot = complex(float(text.get("x")), document.height - float(text.get("y")))
        turn = svgelements.Matrix(text.get("transform"))
        sheet.texts.append(
            (text.text, foot, complex(turn.a, -turn.b), CAPITALS * float(text.get("font-size")))
        )
    return [sheet]


def _dxf(path):
    document = ezdxf.readfile(path)
    assert document.units == ezdxf.units.MM
    assert not document.audit().has_errors
    sheet = CutSheet(tuple(document.header["$EXTMAX"])[:2])
    for entity in document.modelspace():
        if entity.dxftype() == "TEXT":
            foot, along = (
                complex(*entity.get_placement()[1].vec2),
                np.exp(1j * np.radians(entity.dxf.rotation)),
            )
            sheet.texts.append((entity.dxf.text, foot, along, entity.dxf.height))
        elif entity.dxftype() == "LINE":
            sheet.lines[entity.dxf.layer].append(np.array([entity.dxf.start.xyz, entity.dxf.end.xyz])[:, :2])
        else:
            assert entity.closed == (entity.dxf.layer == "cut")
            sheet.lines[entity.dxf.layer].append(np.array(entity.get_points("xy")))
    return [sheet]


def _pdf(path):
    reader = pypdf.PdfReader(path, strict=True)
    return [_pdf_page(page, reader) for page in reader.pages]


def _pdf_page(page, reader):
    millimetres = page.user_unit * 25.4 / 72
    sheet = CutSheet((page.mediabox.width * millimetres, page.mediabox.height * millimetres))
    layer = "picture"
    for values, operator in ContentStream(page.get_contents(), reader).operations:
        if operator == b"cm":
            millimetres *= float(values[0])
        elif operator == b"BDC":
            layer = page["/Resources"]["/Properties"][values[1]]["/Name"]
        elif operator == b"EMC":
            layer = "picture"
        elif operator == b"m":
            points = [values]
        elif operator == b"l":
            points.append(values)
        elif operator in (b"s", b"S"):
            sheet.closed[layer].append(operator == b"s")
            sheet.lines[layer].append(np.array(points, dtype=float) * millimetres)
        elif operator == b"Tm":
            along, start = complex(*map(float, values[:2])), complex(*map(float, values[4:])) * millimetres
        elif operator == b"Tf":
            size = float(values[1]) * millimetres
        elif operator == b"Tj":
            text = values[0].original_bytes.decode("cp1252")
            if layer == "labels":
                sheet.texts.append((text, start + along * 0.3 * size * len(text), along, CAPITALS * size))
            else:
                sheet.words.append(text)
    return sheet
