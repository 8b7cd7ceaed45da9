"""Export STL: the present pose, from the engine's double-precision geometry."""

import numpy as np
from bpy.props import FloatProperty, StringProperty
from bpy.types import Context

from ...blender import space
from ...sheet import sheets, standing
from ...ui import base, real_export
from ...ui.oriented_export import OrientedExport


class ExportStl(OrientedExport):
    """Write the sheet in its present pose as an STL in millimetres"""

    bl_idname = "quadfold.export_stl"
    bl_label = "Export STL"
    filename_ext = ".stl"

    filter_glob: StringProperty(default="*.stl", options={"HIDDEN"})
    thickness: FloatProperty(
        name="Thickness (mm)",
        description="Makes a watertight solid for printing. 0 writes the bare surface",
        default=1.0,
        soft_min=0.0,
        soft_max=20.0,
    )

    def turns_result(self) -> bool:
        return bool(self.thickness) and self.orient == "BEST"

    def draw(self, context: Context) -> None:
        column = base.settings_column(self.layout)
        self.draw_size(column, context)
        column.prop(self, "thickness")
        if self.thickness:
            column.prop(self, "orient")

    def steps(self, context: Context) -> base.Steps:
        thickness, size = self.thickness, self.chosen_size(context)
        if not size and not self.properties.is_property_set("thickness"):
            # A sheet of a few millimetres cannot take the usual thickness.
            crease = _crease_millimetres(context)
            thickness = float(f"{crease / 4:.2g}") if thickness > crease / 2 else thickness
        options = {
            "size": size,
            "thickness": thickness or None,
            "orient": self.orient.lower() if thickness else None,
        }
        message = yield from real_export.steps(self, context, ".stl", **options)
        if thickness != self.thickness:
            return f"{message} Its panels are so small that they were made only {thickness:g} mm thick."
        return message


def _crease_millimetres(context: Context) -> float:
    """Return the usual length in the world of the active sheet's creases, the shorter way."""
    from ....engine.animation.render_mesh import crease_length

    obj = sheets.active(context)
    matrix = space.to_millimetres(obj, context.scene, standing.to_object(obj))
    sheet, scale = sheets.stored(obj).sheet, np.linalg.norm(matrix[:3, 0])
    return float(scale * crease_length(sheet, np.median))
