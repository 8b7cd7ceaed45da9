"""Export for 3D Printing: a sculpture, a working model, strips or a kit, as STL or 3MF."""

from typing import Any

from bpy.props import BoolProperty, EnumProperty, FloatProperty, FloatVectorProperty, StringProperty
from bpy.types import Context

from ...sheet import sheets
from ...ui import base, real_export

SOLIDS = [
    ("SCULPTURE", "Sculpture", "The present pose as one solid of even thickness"),
    (
        "WORKING",
        "Working Model",
        "Bevelled panels on thin hinges: flat if the sheet unfolds, else in its pose",
    ),
    ("STRIPS", "Hinged Strips", "The working model as flat, named strips with tabs to glue together"),
    ("KIT", "Kit of Panels", "Bevelled and named panels, to be taped together"),
]
FORMATS = [
    ("3MF", "3MF", "Keeps the units, and two bodies in one file"),
    ("STL", "STL", "Read by every slicer; in millimetres"),
]
_HINGED, _IN_PARTS = ("WORKING", "STRIPS"), ("STRIPS", "KIT")


class ExportPrint(real_export.Exporter):
    """Write the sheet as a watertight solid for a 3D printer"""

    bl_idname = "quadfold.export_print"
    bl_label = "Export for 3D Printing"

    filter_glob: StringProperty(default="*.3mf;*.stl", options={"HIDDEN"})
    solid: EnumProperty(name="Solid", items=SOLIDS)
    file_format: EnumProperty(
        name="Format", description="Used unless the file's name gives one", items=FORMATS
    )
    size: FloatProperty(
        name="Size (mm)",
        description="The longest side of the solid, or of the assembled sheet. 0 keeps its size in the scene",
        min=0.0,
        soft_max=1000.0,
        step=100,
    )
    thickness: FloatProperty(name="Thickness (mm)", default=2.0, min=0.0, soft_max=20.0, step=10)
    hinge: FloatProperty(
        name="Hinge (mm)",
        description="The hinges' thickness. 0 chooses 0.4 mm, or less on thin panels",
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

    def draw(self, context: Context) -> None:
        layout: Any = self.layout
        column = base.settings_column(layout)
        names = ["solid", "file_format", "size", "thickness"]
        names += ["hinge", "two_bodies"] * (self.solid in _HINGED) + ["bed"] * (self.solid in _IN_PARTS)
        if self.solid != "SCULPTURE":
            names += ["use_range"] + ["fold_range"] * self.use_range
        for name in names:
            column.prop(self, name)

    def steps(self, context: Context) -> base.Steps:
        obj = sheets.active(context)
        options: dict[str, Any] = {"size": self.size or None, "thickness": self.thickness}
        if self.solid in _HINGED:
            options |= {"hinge": self.hinge or None, "two_bodies": self.two_bodies}
        if self.solid in _IN_PARTS and any(self.bed):
            options["bed"] = tuple(self.bed)
        if self.solid != "SCULPTURE" and self.use_range:
            # In a mirror image mountains are valleys, so the fold angles change sign.
            options["fold_range"] = [-end if obj.matrix_world.is_negative else end for end in self.fold_range]
        return real_export.steps(self, context, self.suffix(), solid=self.solid.lower(), **options)


def draw_menu(menu: Any, context: Context) -> None:
    menu.layout.operator(ExportPrint.bl_idname, text="Quadfold 3D Print (.3mf, .stl)")
