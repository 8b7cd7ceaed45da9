"""The options of `quadfold build` for cut files."""

from typing import Annotated

from .options import option

_PANEL = "Cutting (.svg, .dxf, .pdf)"
_LAYOUT = (
    "pattern (one crease pattern), strips (rows or columns, whichever leaves less seam), rows, columns "
    "or panels; or tiles, over several pages. By default, pattern if the sheet is developable, and otherwise "
    "strips. With --thickness, panels of plywood or foam."
)
_STOCK = "The size of your material, as in 600x400mm, 24x18in, A3 or letter. By default, one page as needed."
_LABELS = "text, strokes for machines that cannot set type, or none. By default, text on loose parts only."
_CREASES = (
    "solid, dashed for a black-and-white printer, or perforated. By default faded: solid, but an SVG crease "
    "pattern shows fold angles as opacity, for Origami Simulator."
)
_BACK = "Score valleys from the back: also write the mirrored NAME-back, with registration marks on both."
_BEND_RADIUS = "With --thickness: sheet metal, bent to this inside radius, with bend allowance and relief."
_K_FACTOR = "Where sheet metal keeps its length, as a share of the thickness from inside; 0.44 by default."

Layout = Annotated[str | None, option(panel=_PANEL, metavar="KIND", help=_LAYOUT)]
Stock = Annotated[str | None, option(panel=_PANEL, metavar="SIZE", help=_STOCK)]
Margin = Annotated[
    str | None,
    option(panel=_PANEL, metavar="LENGTH", help="Keep this far from the stock's edge; 5mm by default."),
]
Kerf = Annotated[
    str | None,
    option(panel=_PANEL, metavar="LENGTH", help="The width of the cut. Outlines move out by half of it."),
]
Tabs = Annotated[
    str | None, option(panel=_PANEL, metavar="LENGTH", help="Add a glue tab up to this wide to each seam.")
]
Labels = Annotated[str | None, option(panel=_PANEL, metavar="KIND", help=_LABELS)]
Creases = Annotated[str | None, option(panel=_PANEL, metavar="STYLE", help=_CREASES)]
Back = Annotated[bool, option("--back", panel=_PANEL, help=_BACK)]
Guide = Annotated[
    bool, option("--guide", panel=_PANEL, help="Also write NAME-guide.pdf, which shows how to assemble it.")
]
BendRadius = Annotated[str | None, option(panel=_PANEL, metavar="LENGTH", help=_BEND_RADIUS)]
KFactor = Annotated[float | None, option(panel=_PANEL, metavar="K", help=_K_FACTOR)]
