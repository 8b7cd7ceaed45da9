"""Export for Cutting: a crease pattern, strips or panels as SVG, DXF or PDF, or their CSV schedule."""

from collections.abc import Sequence
from typing import Any

from bpy.props import BoolProperty, EnumProperty, FloatProperty, FloatVectorProperty, StringProperty
from bpy.types import Context, Event

from ...blender import space
from ...sheet import sheets, standing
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
    ("TILES", "Tiles", "One large drawing over several pages that overlap; A4 unless you choose the stock"),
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
    ("AUTO", "On Loose Parts", "Text on strips and panels, and none on a crease pattern"),
]
CREASES = [
    ("AUTO", "Automatic", "Dashed in a PDF and on tiles, and otherwise solid"),
    ("SOLID", "Solid", "Red and blue lines to score"),
    ("DASHED", "Dashed", "Mountains and valleys differ on a black-and-white printer too"),
    ("PERFORATED", "Perforated", "Rows of short cuts"),
    ("FADED", "For the Simulator", "In an SVG crease pattern, each fold angle is its line's opacity"),
]
MATERIALS = [
    ("PAPER", "Paper or Card", "Thin enough to crease"),
    ("BOARD", "Plywood or Foam", "Single panels, set back to leave room for their thickness"),
    ("METAL", "Sheet Metal", "Blanks with bend allowance and corner relief, for the present pose"),
]
JOINTS = [
    ("HINGED", "Hinged", "Square edges that fold through a comfortable range round the pose"),
    ("RANGE", "Hinged, Set Range", "Square edges that fold between the angles that you give"),
    ("MITRED", "Mitred", "Bevelled edges that close in the present pose, and do not move"),
]


def _millimetres(name: str, description: str, soft_max: float, default: float = 0.0) -> Any:
    return FloatProperty(
        name=f"{name} (mm)", description=description, default=default, min=0, soft_max=soft_max, step=10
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
    creases: EnumProperty(name="Creases", description="How the fold lines are drawn", items=CREASES)
    back: BoolProperty(
        name="Score Both Sides",
        description="Also write a mirrored file to score the valleys from the back, with marks to align it",
    )
    guide: BoolProperty(name="Assembly Guide", description="Also write a PDF that shows how the parts join")
    material: EnumProperty(name="Material", description="What the parts are cut from", items=MATERIALS)
    thickness: _millimetres("Thickness", "The thickness of the stock", 50, default=3.0)
    joints: EnumProperty(name="Joints", description="How thick panels meet", items=JOINTS)
    fold_range: FloatVectorProperty(
        name="Fold Range",
        description="The fold angles between which the panels must move",
        size=2,
        default=(0.0, 1.0),
        unit="ROTATION",
        step=100,
    )
    bend_radius: _millimetres("Radius", "The inside radius of each bend", 20, default=3.0)
    k_factor: FloatProperty(
        name="K-Factor",
        description="Where the metal keeps its length, as a share of its thickness from the inside",
        default=0.44,
        min=0.01,
        max=0.5,
        step=1,
    )

    shrinks_to_fit = False

    def invoke(self, context: Context, event: Event) -> set[Any]:
        # A script that names neither gets faded creases and a bare crease pattern. The dialog shows its own.
        for name in ("creases", "labels"):
            if not self.properties.is_property_set(name):
                setattr(self, name, "AUTO")
        return super().invoke(context, event)

    def flat_sides(self, context: Context) -> list[float] | None:
        """Return the crease pattern's sides at the scene's size, if that is what will be written."""
        from ....engine.cutting.plan import flat_sides

        obj = sheets.active(context)
        whole = self.material == "PAPER" and self.parts in ("AUTO", "PATTERN", "TILES")
        sides = flat_sides(sheets.read(obj).sheet) if whole and self.suffix() != ".csv" else None
        scale = abs(standing.to_world(obj).median_scale) * space.millimetres_per_unit(context.scene)
        return sides and [scale * side for side in sides]

    def extent(self, context: Context) -> Sequence[float]:
        return self.flat_sides(context) or real_export.Exporter.extent(self, context)

    def fitting_size(self, context: Context) -> float:
        from ....engine.cutting.options import FOOTER, parse_stock

        sides, stock = self.flat_sides(context), self.chosen_stock()
        if not sides or not stock:
            return real_export.PRINTER_SIZE
        # The legend's band is allowed for both ways, since the pattern may be turned.
        spare = 2 * self.margin + 3 * self.kerf + FOOTER
        room = [side - spare for side in sorted(parse_stock(stock), reverse=True)]
        return max(min(room[0], room[1] * sides[0] / sides[1]), 1.0)

    def chosen_stock(self) -> Any:
        return {"NONE": None, "CUSTOM": tuple(self.stock_size)}.get(self.stock, self.stock)

    def draw(self, context: Context) -> None:
        column = base.settings_column(self.layout)
        column.prop(self, "file_format")
        self.draw_size(column, context)
        if self.suffix() == ".csv":
            return
        names = {
            "PAPER": ["parts", "creases", "back", *["tabs"] * (self.parts != "PATTERN")],
            "BOARD": ["thickness", "joints", *["fold_range"] * (self.joints == "RANGE"), "parts"],
            "METAL": ["thickness", "bend_radius", "k_factor", "parts", "creases", "back"],
        }[self.material]
        for name in ["material", *names, "stock"]:
            column.prop(self, name)
        if self.stock == "CUSTOM":
            base.row_and_column(column, self, "stock_size", "Width (mm)", "Height (mm)")
        for name in ("margin", "kerf", "labels", "guide"):
            column.prop(self, name)

    def steps(self, context: Context) -> base.Steps:
        suffix = self.suffix()
        options: dict[str, Any] = {"size": self.chosen_size(context)}
        if suffix != ".csv":
            options |= {
                "layout": self.parts.lower(),
                "stock": self.chosen_stock(),
                "margin": self.margin,
                "kerf": self.kerf,
                "labels": self.labels.lower() if self.properties.is_property_set("labels") else None,
                "guide": self.guide,
                **self.material_options(context, suffix),
            }
        return real_export.steps(self, context, suffix, **options)

    def material_options(self, context: Context, suffix: str) -> dict[str, Any]:
        """Return only the settings that the dialog shows for the material."""
        if self.material == "BOARD":
            obj = sheets.active(context)
            ends = {"RANGE": self.fold_range, "MITRED": [sheets.read(obj).angle] * 2}.get(self.joints)
            # In a mirror image mountains are valleys, so the fold angles change sign.
            sign = -1 if standing.to_world(obj).is_negative else 1
            return {"thickness": self.thickness, "fold_range": ends and [sign * end for end in ends]}
        creases = self.creases.lower() if self.properties.is_property_set("creases") else None
        if creases == "auto":
            creases = "dashed" if suffix == ".pdf" or self.parts == "TILES" else "solid"
        scored = {"creases": creases, "back": self.back}
        if self.material == "PAPER":
            return scored | {"tabs": self.tabs}
        return scored | {name: getattr(self, name) for name in ("thickness", "bend_radius", "k_factor")}
