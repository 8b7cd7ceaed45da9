"""Write a page as AutoCAD 2000 DXF in millimetres, with closed outlines and a layer for each tool."""

import io
import math

from ezdxf import units
from ezdxf.document import Drawing
from ezdxf.entities.dxfgfx import DXFGraphic
from ezdxf.enums import TextEntityAlignment
from ezdxf.filemanagement import new
from ezdxf.layouts.layout import Modelspace

from .drawing import LAYERS, Line, Page

APPLICATION = "QUADFOLD"  # names the extended data that holds fold angles
_TEXT, _REAL = 1000, 1040  # group codes of extended data


def write(page: Page) -> bytes:
    """Return the file. It holds none of the user's text, so nothing can be taken for a DXF code."""
    document = new("R2000", units=units.MM)
    document.appids.add(APPLICATION)
    space = document.modelspace()
    for layer, (lines, labels) in page.layers().items():
        entry = document.layers.add(
            layer, color=LAYERS[layer].autocad, linetype=_linetype(document, page, layer)
        )
        if LAYERS[layer].hidden:
            entry.off()
            entry.dxf.plot = 0
        for line in lines:
            entity = _added(space, line)
            if line.look:
                entity.dxf.color = LAYERS[line.look].autocad
                entity.dxf.linetype = _linetype(document, page, line.look)
            if line.angles:
                angles = [(_REAL, round(math.degrees(angle), 7)) for angle in line.angles]
                entity.set_xdata(APPLICATION, [(_TEXT, line.name), *angles] if line.name else angles)
        for label in labels:
            text = space.add_text(
                label.text, height=label.height, rotation=label.degrees, dxfattribs={"layer": layer}
            )
            align = TextEntityAlignment.CENTER if label.centred else TextEntityAlignment.LEFT
            text.set_placement((label.foot.real, label.foot.imag), align=align)

    document.header["$EXTMIN"], document.header["$EXTMAX"] = (0, 0, 0), (page.width, page.height, 0)
    space.reset_extents((0, 0, 0), (page.width, page.height, 0))
    space.reset_limits((0, 0), (page.width, page.height))
    document.set_modelspace_vport(1.1 * max(page.width, page.height), (page.width / 2, page.height / 2))
    stream = io.StringIO()
    document.write(stream)
    return document.encode(stream.getvalue())


def _added(space: Modelspace, line: Line) -> DXFGraphic:
    points = [(round(point.real, 6), round(point.imag, 6)) for point in line.points]
    if len(points) == 2:
        return space.add_line(points[0], points[1], dxfattribs={"layer": line.layer})
    return space.add_lwpolyline(points, format="xy", close=line.closed, dxfattribs={"layer": line.layer})


def _linetype(document: Drawing, page: Page, layer: str) -> str:
    """Return the name of a layer's dashes, which are defined when first needed."""
    if not (dashes := page.dashes(layer)):
        return "Continuous"
    if layer.upper() not in document.linetypes:
        pattern = [-length if k % 2 else length for k, length in enumerate(dashes)]
        document.linetypes.add(layer.upper(), [sum(dashes), *pattern], description=layer)
    return layer.upper()
