"""The sidebar's sections for starting a fit, and for what it found."""

from typing import Any

from bpy.types import Context, UILayout

from ....engine.fitting.limits import POOR_ADVICE
from ...sheet import sheets
from ...ui import base
from . import colours, settings
from .operators import FitSheet, MarkSupports, ShowDistance, UseCandidate


def draw_menu(menu: Any, context: Context) -> None:
    menu.layout.operator(FitSheet.bl_idname, text="Fit a Quadfold Sheet")


def _draw_wishes(layout: UILayout, context: Any, text: str) -> None:
    column = base.settings_column(layout)
    for name in settings.FitSettings.__annotations__:
        column.prop(context.scene.quadfold_fit, name)
    row = layout.row()
    row.scale_y = 1.3
    row.operator(FitSheet.bl_idname, text=text, icon="MOD_SHRINKWRAP")


class FitPanel(base.Sidebar):
    bl_idname = "QUADFOLD_PT_fit"
    bl_label = "Fit to Shape"
    bl_parent_id = base.ROOT_PANEL
    bl_order = 5

    @classmethod
    def poll(cls, context: Context) -> bool:
        return sheets.active(context) is None

    def draw(self, context: Context) -> None:
        base.paragraph(
            self.layout, "Select an open surface, such as a roof, to get a sheet that folds into it."
        )
        self.layout.operator(MarkSupports.bl_idname, icon="PINNED")
        _draw_wishes(self.layout, context, "Fit")


class ResultPanel(base.SubPanel):
    bl_idname = "QUADFOLD_PT_fitted"
    bl_label = "Fit"
    bl_options: Any = set()
    bl_order = 99

    @classmethod
    def poll(cls, context: Context) -> bool:
        return super().poll(context) and len(sheets.active(context).quadfold_fit.candidates) > 0

    def draw(self, context: Context) -> None:
        layout, obj = self.layout.column(), sheets.active(context)
        record, shown = obj.quadfold_fit, colours.are_shown(obj)
        layout.enabled = sheets.is_editable(obj)
        fresh = record.measured == settings.checksum(obj)
        if not fresh:
            base.paragraph(layout, "The sheet has changed since it was measured.", "INFO")
        elif record.grade == "poor":
            base.warning(layout, f"{record.figures} {POOR_ADVICE}")
        else:
            base.paragraph(layout, f"A {record.grade} fit. {record.figures}", "CHECKMARK")
        if fresh and (notes := record.candidates[record.chosen].notes):
            base.paragraph(layout, notes, "INFO")
        row = layout.row(align=True)
        row.operator(ShowDistance.bl_idname, text="Distance", depress=shown)
        row.operator(ShowDistance.bl_idname, text="Paper", depress=not shown).show = False
        if shown:
            base.paragraph(layout, f"Blue is on the target; red is {colours.RED_AT:.1%} or more away.")
        layout.label(text="Candidates")
        column = layout.column(align=True)
        for index, candidate in enumerate(record.candidates):
            button = column.operator(
                UseCandidate.bl_idname, text=candidate.name, depress=index == record.chosen
            )
            button.index = index
        layout.separator()
        base.settings_column(layout).prop(record, "target")
        _draw_wishes(layout, context, "Fit Again")
