"""Export for 3D Printing: a sculpture, a working model, strips or a kit of panels, as STL or 3MF."""

import contextlib
from typing import Any

from bpy.props import BoolProperty, EnumProperty, FloatProperty, FloatVectorProperty, StringProperty
from bpy.types import Context, Object

from ....engine.base.errors import QuadfoldError
from ...sheet import sheets, standing
from ...ui import base, real_export
from ...ui.oriented_export import OrientedExport

SOLIDS = [
    ("SCULPTURE", "Sculpture", "The present pose as one solid of even thickness"),
    (
        "WORKING",
        "Working Model",
        "Bevelled panels on thin hinges: flat if the sheet unfolds, else in its pose",
    ),
    ("STRIPS", "Hinged Strips", "The working model as flat, named strips with tabs to glue together"),
    ("KIT", "Kit of Panels", "Bevelled and named panels, to be taped together"),
    (
        "PINNED",
        "Pinned Kit",
        "Named panels that print flat and join by pin hinges, with a piece to test the fit",
    ),
]
FORMATS = [
    ("3MF", "3MF", "Keeps the units, and two bodies in one file"),
    ("STL", "STL", "Read by every slicer; in millimetres"),
]
PINS = [
    ("FILAMENT", "Filament", "Short lengths of filament or wire, pushed through the knuckles"),
    ("PRINTED", "Printed", "Pins that are printed with the panels, and snap into clips"),
]
_HINGED, _IN_PARTS = ("WORKING", "STRIPS"), ("STRIPS", "KIT", "PINNED")


class ExportPrint(OrientedExport, real_export.Exporter):
    """Write the sheet as a watertight solid for a 3D printer"""

    bl_idname = "quadfold.export_print"
    bl_label = "Export for 3D Printing"

    filter_glob: StringProperty(default="*.3mf;*.stl", options={"HIDDEN"})
    solid: EnumProperty(name="Solid", items=SOLIDS)
    file_format: EnumProperty(
        name="Format", description="Used unless the file's name gives one", items=FORMATS
    )
    thickness: FloatProperty(name="Thickness (mm)", default=2.0, min=0.0, soft_max=20.0, step=10)
    hinge: FloatProperty(
        name="Hinge (mm)",
        description="The hinges' thickness. 0 chooses 0.4 mm, or less where that would not fit",
        min=0.0,
        soft_max=2.0,
    )
    two_bodies: BoolProperty(name="Two Bodies", description="Keep panels and hinges apart, for two materials")
    use_range: BoolProperty(
        name="Set the Range",
        description="Bevel for these fold angles, not for a comfortable range round the pose",
    )
    fold_range: FloatVectorProperty(name="Fold Range", size=2, unit="ROTATION", step=100)
    bed: FloatVectorProperty(
        name="Bed (mm)",
        description="The printer's bed. 0 puts all parts on one bed of any size",
        size=2,
        default=(220.0, 220.0),
        min=0.0,
        step=100,
    )
    pin: EnumProperty(name="Pins", items=PINS)
    pin_diameter: FloatProperty(
        name="Pin (mm)", description="The pins' diameter", default=1.75, min=0.5, max=50.0, step=5
    )
    clearance: FloatProperty(
        name="Clearance (mm)",
        description="The play in each hinge. The test piece shows what suits your printer",
        default=0.2,
        min=0.05,
        max=1.0,
        step=5,
    )

    def turns_result(self) -> bool:
        return bool(self.orient == "BEST" and self.solid not in _IN_PARTS)

    def draw(self, context: Context) -> None:
        layout: Any = self.layout
        column = base.settings_column(layout)
        column.prop(self, "solid")
        column.prop(self, "file_format")
        self.draw_size(column, context)
        names = ["thickness"] + ["orient"] * (self.solid not in _IN_PARTS)
        if self.solid == "PINNED":
            names += ["pin"] + ["pin_diameter"] * (self.pin == "FILAMENT") + ["clearance"]
        names += ["hinge", "two_bodies"] * (self.solid in _HINGED) + ["bed"] * (self.solid in _IN_PARTS)
        if self.solid != "SCULPTURE":
            names += ["use_range"] + ["fold_range"] * self.use_range
        for name in names:
            column.prop(self, name)
        if self.solid == "WORKING" and (hint := advice(sheets.active(context))):
            base.warning(layout, hint)

    def steps(self, context: Context) -> base.Steps:
        obj = sheets.active(context)
        options: dict[str, Any] = {"size": self.chosen_size(context), "thickness": self.thickness}
        options["orient"] = self.orient.lower()
        if self.solid == "PINNED":
            pin = "printed" if self.pin == "PRINTED" else round(self.pin_diameter, 6)
            options |= {"pin": pin, "clearance": round(self.clearance, 6)}
        if self.solid in _HINGED:
            options |= {"hinge": self.hinge or None, "two_bodies": self.two_bodies}
        if self.solid in _IN_PARTS and any(self.bed):
            options["bed"] = tuple(self.bed)
        if self.solid != "SCULPTURE" and self.use_range:
            # In a mirror image mountains are valleys, so the fold angles change sign.
            options["fold_range"] = [
                -end if standing.to_world(obj).is_negative else end for end in self.fold_range
            ]
        return real_export.steps(self, context, self.suffix(), solid=self.solid.lower(), **options)


def advice(obj: Object) -> str | None:
    """Say what to choose instead, if the sheet's working model cannot be made or cannot print flat."""
    with contextlib.suppress(QuadfoldError):  # a damaged sheet, of which the sidebar tells
        sheet = sheets.stored(obj).sheet
        if sheet.rigidity != "rigid":
            return "Its panels are not rigid as it folds, so it prints only as a sculpture."
        if sheet.flat_angle is None:
            return "It never lies flat, so a working model needs supports. Strips and kits print flat."
    return None


def draw_menu(menu: Any, context: Context) -> None:
    menu.layout.operator(ExportPrint.bl_idname, text="Quadfold 3D Print (.3mf, .stl)")
