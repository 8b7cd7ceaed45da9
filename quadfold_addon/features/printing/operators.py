"""Check Collisions and Thick Panels."""

from typing import Any

from bpy.props import FloatProperty
from bpy.types import Context, Object

from ...sheet import meshes, sheets
from ...ui import base
from . import collisions, thick_panels

COLLISION = "collision"


def pose_summary(obj: Object) -> str:
    count = len(set(sheets.stored(obj).sheet.mesh.face_panels[collisions.offenders(obj)[0]].tolist()))
    return f"{count:,} panels collide in this pose." if count else "No panels collide in this pose."


def range_summary(obj: Object, *, search: bool = True) -> str:
    from ....engine.collisions.ranges import describe_range

    return describe_range(sheets.stored(obj).sheet, collisions.free_range(obj, search=search))


class CheckCollisions(base.SheetOperator):
    """Find the collision-free range, and mark the panels that collide now in a face attribute"""

    bl_idname = "quadfold.check_collisions"
    bl_label = "Check Collisions"

    def run(self, context: Context) -> str:
        obj = sheets.active(context)
        hit, mesh = collisions.offenders(obj)[0], obj.data
        if sheets.is_editable(obj) and not mesh.is_editmode and len(mesh.polygons) == len(hit):
            meshes.replace_attribute(mesh, COLLISION, "BOOLEAN", "FACE", hit)
            mesh.update()
        return f"{pose_summary(obj)} {range_summary(obj)}"


class ThickPanels(base.SheetOperator):
    """Show the panels as rigid slabs, in the viewport and in renders. Collisions then allow for them"""

    bl_idname = "quadfold.thick_panels"
    bl_label = "Thick Panels"

    thickness: FloatProperty(
        name="Thickness",
        description="In the object's own lengths; 0 makes the sheet a bare surface again",
        subtype="DISTANCE",
        min=0.0,
        precision=4,
        options={"SKIP_SAVE"},
    )

    def run(self, context: Context) -> None:
        obj: Any = sheets.active(context)
        if not self.properties.is_property_set("thickness"):
            self.thickness = thick_panels.fitting_thickness(obj)
        thick_panels.set_thickness(obj, self.thickness)
