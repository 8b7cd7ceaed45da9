"""The Façade section of the sidebar."""

from bpy.types import Context

from ...ui import base
from . import operators


class FacadePanel(base.SubPanel):
    bl_idname = "QUADFOLD_PT_facade"
    bl_label = "Façade"
    bl_order = 35
    step = "animate"

    def draw(self, context: Context) -> None:
        layout, others = self.layout, operators.surfaces(context)
        base.paragraph(
            layout,
            f'Copies on the faces of "{others[0].name}", folded by:'
            if others
            else "Copies on a grid, or on another selected mesh, folded by:",
        )
        row = layout.row(align=True)
        for field, title, _ in operators.FIELDS:
            row.operator(operators.AddFacade.bl_idname, text=title).field = field
        layout.operator(operators.AddNodeCopies.bl_idname, icon="GEOMETRY_NODES")
