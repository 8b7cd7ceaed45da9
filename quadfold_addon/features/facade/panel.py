"""The Façade section of the sidebar."""

from bpy.types import Context

from ...blender import versions
from ...ui import base
from . import building, operators

_NUMBERS = {f"NodeSocket{kind}" for kind in ("Float", "Int", "Bool", "Vector")}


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


class FacadeSettingsPanel(base.Sidebar):
    """A façade is no sheet, so while one is active this takes the place of the sheet's sections."""

    bl_idname = "QUADFOLD_PT_facade_settings"
    bl_label = "Façade"
    bl_order = 1

    @classmethod
    def poll(cls, context: Context) -> bool:
        return building.modifier(context.view_layer.objects.active) is not None

    def draw(self, context: Context) -> None:
        modifier = building.modifier(context.view_layer.objects.active)
        column = self.layout.column()
        column.use_property_split = True
        for item in modifier.node_group.interface.items_tree:
            if getattr(item, "in_out", "") == "INPUT" and item.socket_type in _NUMBERS:
                column.prop(*versions.modifier_input(modifier, item.name), text=item.name)
        base.paragraph(
            self.layout,
            "Objects and images are chosen on its modifier. Select the sheet to change the pattern.",
        )
        self.layout.operator("quadfold.studio_shot")
