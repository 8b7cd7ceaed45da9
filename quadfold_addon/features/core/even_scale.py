"""Make Scale Even: the way back from an uneven scale that was applied."""

from bpy.types import Context

from ...sheet import repair, sheets
from ...ui import base


class EvenScale(base.SheetOperator):
    """Give the sheet one scale on all three axes, in place of the uneven one that was applied to it"""

    bl_idname = "quadfold.even_scale"
    bl_label = "Make Scale Even"

    def run(self, context: Context) -> None:
        repair.even_scale(sheets.active(context))
