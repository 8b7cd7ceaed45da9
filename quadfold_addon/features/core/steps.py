"""The sidebar's headings: the user's steps in order, with the mathematics last."""

from typing import Any

from bpy.types import Context

from ...sheet import sheets
from ...ui import base


class _StepPanel(base.Sidebar):
    bl_options: Any = {"DEFAULT_CLOSED"}
    icon: Any

    @classmethod
    def poll(cls, context: Context) -> bool:
        obj = sheets.active(context)
        return obj is not None and sheets.kind(obj) is not None

    def draw_header(self, context: Context) -> None:
        self.layout.label(icon=self.icon)

    def draw(self, context: Context) -> None:
        """Draw nothing: the features' sections fill the panel."""


class ShapeStep(_StepPanel):
    bl_idname = base.step_panel("shape")
    bl_label = "Shape"
    bl_order = 1
    icon = "MOD_LATTICE"


class AnimateStep(_StepPanel):
    bl_idname = base.step_panel("animate")
    bl_label = "Animate"
    bl_order = 2
    icon = "ANIM"


class LookStep(_StepPanel):
    bl_idname = base.step_panel("look")
    bl_label = "Look"
    bl_order = 3
    icon = "MATERIAL"


class MakeStep(_StepPanel):
    bl_idname = base.step_panel("make")
    bl_label = "Make"
    bl_order = 4
    icon = "EXPORT"


class MathsStep(_StepPanel):
    bl_idname = base.step_panel("maths")
    bl_label = "Mathematics"
    bl_order = 5
    icon = "DRIVER_ROTATIONAL_DIFFERENCE"


PANELS = (ShapeStep, AnimateStep, LookStep, MakeStep, MathsStep)
