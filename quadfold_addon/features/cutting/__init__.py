"""Cut files and the schedule of panels and hinges."""

from typing import Any

import bpy
from bpy.types import Context

from ...ui import base
from .export import FORMATS, ExportCutting


class CutPanel(base.SubPanel):
    bl_idname = "QUADFOLD_PT_cut"
    bl_label = "Cut"
    bl_order = 52
    step = "make"

    def draw(self, context: Context) -> None:
        column = self.layout.column(align=True)
        for kind, title, _ in FORMATS:
            column.operator(ExportCutting.bl_idname, text=f"{title}...", icon="EXPORT").file_format = kind


def draw_menu(menu: Any, context: Context) -> None:
    menu.layout.operator(ExportCutting.bl_idname, text="Quadfold Cut File (.svg, .dxf, .pdf, .csv)")


CLASSES = (ExportCutting, CutPanel)
MENUS = ((bpy.types.TOPBAR_MT_file_export, draw_menu),)
