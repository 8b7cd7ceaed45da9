"""The Overall Form section."""

from typing import Any

from bpy.types import Context

from ...sheet import sheets
from ...ui import base
from .operators import Refine


class FormPanel(base.SubPanel):
    bl_idname = "QUADFOLD_PT_form"
    bl_label = "Overall Form"
    bl_order = 8
    bl_options: Any = set()
    kinds = ("unit",)

    def draw(self, context: Context) -> None:
        layout, obj = base.settings_column(self.layout), sheets.active(context)
        layout.enabled = sheets.is_editable(obj)
        for pair in (("width", "length"), ("bend", "twist")):
            column = layout.column(align=True)
            for name in pair:
                column.prop(obj.quadfold_form, name)
        layout.operator(Refine.bl_idname, icon="MOD_MULTIRES")
