"""The Your Presets section of the sidebar."""

from typing import Any

from bpy.types import Context

from ...ui import base, library


class PresetsPanel(base.Sidebar):
    bl_idname = "QUADFOLD_PT_presets"
    bl_label = "Your Presets"
    bl_order = 70
    bl_options: Any = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        layout = self.layout
        layout.operator("quadfold.save_preset", icon="ADD")
        row = layout.row(align=True)
        row.operator("quadfold.import_preset", text="Import", icon="IMPORT")
        row.operator("quadfold.export_preset", icon="EXPORT")
        column = layout.column(align=True)
        for entry in library.entries():
            if library.is_own(entry.name):
                row = column.row(align=True)
                row.operator("quadfold.add", text=entry.title).preset = entry.name
                row.operator("quadfold.remove_preset", text="", icon="X").preset = entry.name
