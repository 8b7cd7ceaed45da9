"""The menu entries, the Make Foldable button, the last refusal, and the report of an import."""

from typing import Any

from bpy.types import Context, UILayout

from ...sheet import sheets
from ...ui import base
from . import faults
from .operators import DismissFault, EditFault, ImportPattern, MakeFoldable


def draw_import(menu: Any, context: Context) -> None:
    menu.layout.operator(ImportPattern.bl_idname, text="Quadfold Crease Pattern (.fold, .svg, .cp)")


def draw_make_foldable(menu: Any, context: Context) -> None:
    menu.layout.separator()
    menu.layout.operator(MakeFoldable.bl_idname)


class MakeFoldablePanel(base.Sidebar):
    bl_idname = "QUADFOLD_PT_own_pattern"
    bl_label = "Your Own Pattern"
    bl_parent_id = base.ROOT_PANEL

    @classmethod
    def poll(cls, context: Context) -> bool:
        return sheets.active(context) is None

    def draw(self, context: Context) -> None:
        self.layout.operator(ImportPattern.bl_idname, icon="IMPORT")
        self.layout.operator(MakeFoldable.bl_idname, icon="MESH_GRID")


class FaultPanel(base.Sidebar):
    bl_idname = "QUADFOLD_PT_fault"
    bl_label = "It Cannot Fold"
    bl_parent_id = base.ROOT_PANEL

    @classmethod
    def poll(cls, context: Context) -> bool:
        return faults.current() is not None

    def draw(self, context: Context) -> None:
        from ....engine.importing.pattern import TagError

        layout, fault = self.layout, faults.current()
        if fault is None:
            return
        base.paragraph(layout, str(fault.error), "ERROR")
        if fault.error.tolerance is not None:
            _retry(
                layout, fault, f"Snap It, Within {fault.error.tolerance:g}%"
            ).tolerance = fault.error.tolerance
        if isinstance(fault.error, TagError):
            _retry(layout, fault, "Ignore the Tags and Choose a Mode").ignore_tags = True
        row = layout.row(align=True)
        row.operator(EditFault.bl_idname, icon="EDITMODE_HLT")
        row.operator(DismissFault.bl_idname, icon="X")


def _retry(layout: UILayout, fault: faults.Fault, text: str) -> Any:
    """Draw a button that runs the refused operator again, and return its settings."""
    settings: Any = layout.operator((ImportPattern if fault.filepath else MakeFoldable).bl_idname, text=text)
    for name, value in fault.settings.items():
        setattr(settings, name, value)
    return settings


class ReportPanel(base.SubPanel):
    bl_idname = "QUADFOLD_PT_imported"
    bl_label = "Import Report"
    bl_order = 19

    @classmethod
    def poll(cls, context: Context) -> bool:
        return isinstance(sheets.inputs(sheets.active(context)).get("imported"), dict)

    def draw(self, context: Context) -> None:
        report = sheets.inputs(sheets.active(context))["imported"]
        self.layout.label(text=str(report.get("source", "")), icon="FILE", translate=False)
        for note in report.get("notes", ()):
            base.paragraph(self.layout, str(note))
