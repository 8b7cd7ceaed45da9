"""Refine."""

from bpy.props import IntProperty
from bpy.types import Context

from ...sheet import sheets
from ...ui import base


class Refine(base.Task):
    """Multiply the units each way, and keep the overall form"""

    bl_idname = "quadfold.refine"
    bl_label = "Refine"

    factor: IntProperty(
        name="Factor", description="How many times as many units each way", default=2, min=2, soft_max=50
    )

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Select a repeating Quadfold sheet")
        obj = sheets.active(context)
        return obj is not None and sheets.kind(obj) == "unit"

    def steps(self, context: Context) -> base.Steps:
        from ....engine.reshaping.reshaper import Reshaper, unit_counts

        obj = sheets.active(context)
        sheets.require_editable(obj)
        design = sheets.read(obj)
        rows, columns = unit_counts(design)
        design = yield from Reshaper(design).steps({}, (rows * self.factor, columns * self.factor))
        sheets.replace(obj, design, refined=True)
        return f"Refined to {design.sheet.describe()}."
