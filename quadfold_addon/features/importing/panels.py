"""The menu entries, the Make Foldable button, the last refusal, and the report of an import."""

from typing import Any

from bpy.types import Context, UILayout

from ...sheet import sheets
from ...ui import base
from . import faults, marks
from .operators import DismissFault, EditFault, EditSource, ImportPattern, MakeFoldable


def draw_import(menu: Any, context: Context) -> None:
    menu.layout.operator(ImportPattern.bl_idname, text="Quadfold Crease Pattern (.fold, .svg, .dxf, .cp)")


def draw_make_foldable(menu: Any, context: Context) -> None:
    menu.layout.separator()
    menu.layout.operator(MakeFoldable.bl_idname)


def draw_marks(menu: Any, context: Context) -> None:
    if marks.MarkEdges.poll(context):
        menu.layout.separator()
        menu.layout.operator_context = "INVOKE_DEFAULT"
        for kind, title, _ in marks.KINDS:
            menu.layout.operator(marks.MarkEdges.bl_idname, text=f"Mark {title}").kind = kind


class MakeFoldablePanel(base.Sidebar):
    bl_idname = "QUADFOLD_PT_own_pattern"
    bl_label = "Your Own Pattern"
    bl_parent_id = base.ROOT_PANEL
    bl_order = 1

    @classmethod
    def poll(cls, context: Context) -> bool:
        return sheets.active(context) is None or marks.MarkEdges.poll(context)

    def draw(self, context: Context) -> None:
        layout = self.layout
        if marks.MarkEdges.poll(context):
            column = layout.column(align=True)
            for name in ("angle", "step"):
                column.prop(context.window_manager.quadfold_marks, name)
            column = layout.column(align=True)
            for kinds in (marks.KINDS[:2], (*marks.KINDS[2:], ("CLEAR", "Clear", ""))):
                row = column.row(align=True)
                for kind, title, _ in kinds:
                    row.operator(marks.MarkEdges.bl_idname, text=title).kind = kind
        else:
            layout.operator(ImportPattern.bl_idname, icon="IMPORT")
        layout.operator(MakeFoldable.bl_idname, icon="MESH_GRID")
        if context.mode == "OBJECT" and MakeFoldable.poll(context):
            base.paragraph(layout, "Mark its creases and cuts in Edit Mode.")


class SourcePanel(base.Sidebar):
    bl_idname = "QUADFOLD_PT_source"
    bl_label = "Your Own Pattern"
    bl_parent_id = base.ROOT_PANEL
    bl_options = {"HIDE_HEADER"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        return EditSource.poll(context)

    def draw(self, context: Context) -> None:
        self.layout.operator(EditSource.bl_idname, icon="EDITMODE_HLT")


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
        base.paragraph(layout, fault.error.args[0], "ERROR")
        if fault.error.tolerance is not None:
            _retry(
                layout, fault, f"Snap It, Within {fault.error.tolerance:g}%"
            ).tolerance = fault.error.tolerance
        if fault.error.allow is not None:
            _retry(layout, fault, f"Allow {fault.error.allow.title()}").allow = fault.error.allow.upper()
        if isinstance(fault.error, TagError):
            _retry(layout, fault, "Ignore the Tags and Choose a Mode").ignore_tags = True
        if fault.filepath and "line map" in str(fault.error):
            _retry(layout, fault, "Map the Lines…").ask = True
        row = layout.row(align=True)
        row.operator(EditFault.bl_idname, icon="EDITMODE_HLT")
        row.operator(DismissFault.bl_idname, icon="X")
        for note in fault.error.notes:
            base.paragraph(layout, note, "INFO")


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
    step = None

    @classmethod
    def poll(cls, context: Context) -> bool:
        return isinstance(sheets.inputs(sheets.active(context)).get("imported"), dict)

    def draw(self, context: Context) -> None:
        report = sheets.inputs(sheets.active(context))["imported"]
        self.layout.label(text=str(report.get("source", "")), icon="FILE", translate=False)
        for note in report.get("notes", ()):
            base.paragraph(self.layout, str(note))
