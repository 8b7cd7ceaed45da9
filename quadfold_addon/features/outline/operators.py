"""Leave single panels out, and bring them back."""

from typing import Any

import bpy
import numpy as np
from bpy.props import IntProperty
from bpy.types import Context, Event, Object

from ....engine.base.errors import QuadfoldError
from ...sheet import repair, sheets
from ...ui import base


def left_out(obj: Object) -> list[Any]:
    """Return the input "omit": [row, column] cells, or panel numbers on a sheet that has no grid."""
    return list(sheets.inputs(obj).get("omit", ()))


class LeaveOutSelected(base.SheetOperator):
    """Leave out the panels that have a face selected in Edit Mode. They can be brought back"""

    bl_idname = "quadfold.leave_out_selected"
    bl_label = "Leave Out Selected"

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Select faces of a Quadfold sheet in Edit Mode")
        obj = sheets.active(context)
        return obj is not None and obj.mode == "EDIT"

    def run(self, context: Context) -> None:
        bpy.ops.object.mode_set(mode="OBJECT")
        try:
            _leave_out_selected(sheets.active(context))
        except QuadfoldError:
            bpy.ops.object.mode_set(mode="EDIT")
            raise


def _leave_out_selected(obj: Any) -> None:
    from ....engine.trimming.trim import omitted

    if damage := repair.damage(obj):
        raise QuadfoldError(f'Rebuild "{obj.name}" first. {damage}')
    selected = np.zeros(len(obj.data.polygons), dtype=bool)
    obj.data.polygons.foreach_get("select", selected)
    if not selected.any():
        raise QuadfoldError("No face is selected. Select a face of each panel to leave out.")
    design = sheets.stored(obj)
    sheets.edit(obj, omit=omitted(design, np.unique(design.sheet.mesh.face_panels[selected]).tolist()))


class LeaveOutPanel(base.SheetOperator):
    """Leave out the panel in a given row and column. It can be brought back"""

    bl_idname = "quadfold.leave_out_panel"
    bl_label = "Leave Out a Panel"

    row: IntProperty(name="Row", description="Counted from 0", min=0)
    column: IntProperty(name="Column", description="Counted from 0", min=0)

    def invoke(self, context: Context, event: Event) -> set[Any]:
        return context.window_manager.invoke_props_dialog(self)

    def run(self, context: Context) -> None:
        obj, cell = sheets.active(context), [self.row, self.column]
        sheet = sheets.stored(obj).sheet
        rows, columns = sheet.require_grid("Naming a panel by row and column").shape
        if not (np.asarray(sheet.mesh.cells) == cell).all(axis=1).any():
            raise QuadfoldError(
                f"There is no panel at row {self.row}, column {self.column} to leave out. "
                f"Rows run from 0 to {rows - 1} and columns from 0 to {columns - 1}."
            )
        sheets.edit(obj, omit=[*left_out(obj), cell])


class BringBack(base.SheetOperator):
    """Bring back what was left out"""

    bl_idname = "quadfold.bring_back"
    bl_label = "Bring Back Panels"

    index: IntProperty(
        name="Index",
        description="A place in the list of panels left out, from 0; or -1 for all",
        default=-1,
        min=-1,
        options={"HIDDEN", "SKIP_SAVE"},
    )

    def run(self, context: Context) -> None:
        obj = sheets.active(context)
        listed = left_out(obj)
        if max(self.index, 0) >= len(listed):
            raise QuadfoldError(f'"{obj.name}" has {len(listed)} panels left out. They count from 0.')
        remaining = listed[: self.index] + listed[self.index + 1 :] if self.index >= 0 else []
        sheets.edit(obj, omit=remaining or None)
