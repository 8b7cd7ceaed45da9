"""Take the animation to other programs."""

from typing import Any

import bpy
from bpy.types import Context

from ...ui import base
from .export import FORMATS, ExportAnimation
from .writing import SUFFIXES


class OutputPanel(base.SubPanel):
    bl_idname = "QUADFOLD_PT_output"
    bl_label = "For Other Programs"
    bl_order = 60
    bl_options: Any = set()
    step = "animate"

    def draw(self, context: Context) -> None:
        self.layout.operator(ExportAnimation.bl_idname, text="Export Animation...", icon="EXPORT")


def draw_menu(menu: Any, context: Context) -> None:
    suffixes = ", ".join(SUFFIXES[kind][0] for kind, *_ in FORMATS[:5])
    menu.layout.operator(ExportAnimation.bl_idname, text=f"Quadfold Animation ({suffixes})")


CLASSES = (ExportAnimation, OutputPanel)
MENUS = ((bpy.types.TOPBAR_MT_file_export, draw_menu),)
