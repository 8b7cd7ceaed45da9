"""Export for Cutting: a crease pattern, strips or panels as SVG, DXF or PDF, or their CSV schedule."""

from typing import Any

from bpy.props import EnumProperty, FloatProperty, FloatVectorProperty, StringProperty
from bpy.types import Context

from ...ui import base, real_export

FORMATS = [
    ("SVG", "SVG", "For lasers, plotters and Origami Simulator; a file for each sheet of stock"),
    ("DXF", "DXF", "For CAD and CNC; a file for each sheet of stock"),
    ("PDF", "PDF", "For printing; a page for each sheet of stock"),
    ("CSV", "CSV Schedule", "A table of every panel and hinge"),
]
LAYOUTS = [
    ("AUTO", "Automatic", "One crease pattern if the sheet lies flat, and otherwise strips"),
    ("PATTERN", "Crease Pattern", "The whole sheet in one piece"),
    ("STRIPS", "Strips", "Rows or columns, whichever leaves less seam to join"),
    ("ROWS", "Rows", "Each row unrolled"),
    ("COLUMNS", "Columns", "Each column unrolled"),
    ("PANELS", "Single Panels", "Every panel by itself, for rigid material"),
]
PAPERS = ("A4", "A3", "A2", "A1", "A0", "LETTER", "LEGAL", "TABLOID")
STOCKS = [
    ("NONE", "As Needed", "One page that holds everything"),
    ("CUSTOM", "Custom", "Give a width and a height"),
    *((paper, paper.title(), "") for paper in PAPERS),
]
LABELS = [
    ("TEXT", "Text", "For printing, and for programs that set type"),
    ("STROKES", "Single Lines", "For a pen or an engraving pass"),
    ("NONE", "None", "Leave the parts unmarked"),
]


def _millimetres(name: str, description: str, soft_max: float, default: float = 0.0) -> Any:
    return FloatProperty(
        name=f"{name} (mm)", description=description, default=default, min=0, soft_max=soft_max
    )


class ExportCutting(real_export.Exporter):
    """Write the sheet true to scale for a cutter or a printer, or list its panels and hinges"""

    bl_idname = "quadfold.export_cutting"
    bl_label = "Export for Cutting"

    filter_glob: StringProperty(default="*.svg;*.dxf;*.pdf;*.csv", options={"HIDDEN"})
    file_format: EnumProperty(
        name="Format", description="Used unless the file's name gives one", items=FORMATS
    )
    size: _millimetres(
        "Size",
        "The longest side of the flat pattern, or of the assembled model. 0 keeps the scene's size",
        3000,
    )
    # Not "layout", which is where an operator draws.
    parts: EnumProperty(name="Layout", items=LAYOUTS)
    stock: EnumProperty(name="Stock", items=STOCKS)
    stock_size: FloatVectorProperty(name="Stock (mm)", size=2, default=(600.0, 400.0), min=1.0, step=100)
    margin: _millimetres("Margin", "Keep this far from the edge of the stock", 50, default=5.0)
    kerf: _millimetres("Kerf", "The width of the cut. Outlines move out by half of it", 10)
    tabs: _millimetres("Tabs", "Add a glue tab up to this wide to each seam", 50)
    labels: EnumProperty(name="Labels", description="Panel names, and matching labels on seams", items=LABELS)

    def draw(self, context: Context) -> None:
        names = ["file_format", "size"]
        if self.file_format != "CSV":
            names += ["parts", "stock", *["stock_size"] * (self.stock == "CUSTOM"), "margin", "kerf"]
            names += ["tabs", "labels"] * (self.parts != "PATTERN")
        column = base.settings_column(self.layout)
        for name in names:
            if name == "stock_size":
                base.row_and_column(column, self, name, "Width (mm)", "Height (mm)")
            else:
                column.prop(self, name)

    def steps(self, context: Context) -> base.Steps:
        suffix = self.suffix()
        options: dict[str, Any] = {"size": self.size or None}
        if suffix != ".csv":
            options |= {
                "layout": self.parts.lower(),
                "stock": {"NONE": None, "CUSTOM": tuple(self.stock_size)}.get(self.stock, self.stock),
                "margin": self.margin,
                "kerf": self.kerf,
                "tabs": self.tabs,
                "labels": self.labels.lower(),
            }
        return real_export.steps(self, context, suffix, **options)
