"""The sidebar's section for analysis."""

from bpy.types import Context, Object, UILayout

from ....engine.base.errors import QuadfoldError
from ...sheet import sheets
from ...ui import base, playback
from ..printing import collisions
from ..printing.operators import CheckCollisions, range_summary
from . import findings, operators


class AnalysisPanel(base.SubPanel):
    bl_idname = "QUADFOLD_PT_analysis"
    bl_label = "Measurements"
    bl_order = 40
    step = "maths"

    def draw(self, context: Context) -> None:
        layout, obj = self.layout.column(), sheets.active(context)
        try:
            _draw_findings(layout, obj)
        except QuadfoldError as error:
            base.warning(layout, str(error))
        column = layout.column(align=True)
        column.operator(operators.StoreCurvature.bl_idname, icon="GROUP_VERTEX")
        column.operator(operators.AddGaussMap.bl_idname, icon="SPHERE")
        if (grid := sheets.stored(obj).sheet.grid) and grid.period:
            column.operator(operators.AddLimitSurface.bl_idname, icon="SURFACE_NSURFACE")


def _draw_findings(layout: UILayout, obj: Object) -> None:
    if playback.is_playing():
        layout.label(text="Stop playback to measure", icon="PAUSE")
        return
    of_sheet, of_pose = findings.of_sheet(obj), findings.of_pose(obj)
    _draw_lines(layout, of_sheet)
    if collisions.range_is_at_hand(obj):
        base.paragraph(layout, range_summary(obj))
    else:
        layout.operator(CheckCollisions.bl_idname, icon="VIEWZOOM")
    _draw_lines(layout, of_pose)
    if of_sheet is None or of_pose is None:
        layout.operator(operators.Analyse.bl_idname, icon="VIEWZOOM")


def _draw_lines(layout: UILayout, lines: findings.Lines | None) -> None:
    if lines:
        column = layout.box().column()
        for label, text in lines:
            base.paragraph(column, f"{label}: {text}")
