"""The sidebar's sections for varying and composing a unit."""

from bpy.types import Context

from ...sheet import sheets
from ...ui import base
from . import operators, properties


class _UnitPanel(base.SubPanel):
    @classmethod
    def poll(cls, context: Context) -> bool:
        return properties.has_unit(sheets.active(context))


class VariationPanel(_UnitPanel):
    bl_idname = "QUADFOLD_PT_variation"
    bl_label = "Variations"
    bl_order = 10

    def draw(self, context: Context) -> None:
        layout, obj = self.layout.column(), sheets.active(context)
        seed = operators.variation(obj)
        row = layout.row(align=True)
        row.scale_y = 1.2
        back = row.row(align=True)
        back.enabled = seed > 0
        back.operator(operators.Vary.bl_idname, text="", icon="TRIA_LEFT").seed = max(seed - 1, 0)
        row.operator(operators.Vary.bl_idname, text=f"Try Variation {seed + 1}", icon="FILE_REFRESH")
        if "tiling" in sheets.inputs(obj):
            row = layout.row(align=True)
            row.operator(operators.NextTiling.bl_idname, text="", icon="TRIA_LEFT").backwards = True
            row.operator(operators.NextTiling.bl_idname, icon="MESH_GRID")


class ComposerPanel(_UnitPanel):
    bl_idname = "QUADFOLD_PT_composer"
    bl_label = "Compose a Pattern"
    bl_order = 25
    step = "maths"

    def draw(self, context: Context) -> None:
        from ....engine.composing.rules import obstacle

        layout, obj = self.layout.column(), sheets.active(context)
        column = base.settings_column(layout).column(align=True)
        for name in (*properties.COLUMNS, "coupling"):
            column.prop(obj.quadfold_composer, name)
        if reason := obstacle(*properties.wish(obj)):
            base.warning(layout, reason)
        else:
            layout.operator(operators.Compose.bl_idname, icon="MOD_BUILD")
