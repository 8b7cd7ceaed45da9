"""Write a page as AutoCAD 2000 DXF in millimetres, with closed outlines and a layer for each tool."""

import io

from ezdxf import units
from ezdxf.enums import TextEntityAlignment
from ezdxf.filemanagement import new

from .drawing import Page

# Cutter programs sort by AutoCAD's colour index, in which 7 is black on paper.
_COLOUR_INDEX = {"labels": 8, "flat": 2, "mountain": 1, "valley": 5, "cut": 7}


def write(page: Page) -> bytes:
    """Return the file. It holds none of the user's text, so nothing can be taken for a DXF code."""
    document = new("R2000", units=units.MM)
    space = document.modelspace()
    for layer, lines in page.layers().items():
        document.layers.add(layer, color=_COLOUR_INDEX[layer])
        for line in lines:
            points = [(round(point.real, 6), round(point.imag, 6)) for point in line.points]
            if len(points) == 2:
                space.add_line(points[0], points[1], dxfattribs={"layer": layer})
            else:
                space.add_lwpolyline(points, format="xy", close=line.is_closed, dxfattribs={"layer": layer})
    for label in page.labels:
        text = space.add_text(
            label.text, height=label.height, rotation=label.degrees, dxfattribs={"layer": "labels"}
        )
        text.set_placement((label.foot.real, label.foot.imag), align=TextEntityAlignment.CENTER)

    document.header["$EXTMIN"], document.header["$EXTMAX"] = (0, 0, 0), (page.width, page.height, 0)
    space.reset_extents((0, 0, 0), (page.width, page.height, 0))
    space.reset_limits((0, 0), (page.width, page.height))
    document.set_modelspace_vport(1.1 * max(page.width, page.height), (page.width / 2, page.height / 2))
    stream = io.StringIO()
    document.write(stream)
    return document.encode(stream.getvalue())
