"""The sidebar's section for strips and smooth bands."""

from bpy.types import Context, Object, UILayout

from ...sheet import sheets
from ...ui import base
from . import operators, properties


class StripsPanel(base.SubPanel):
    bl_idname = "QUADFOLD_PT_strips"
    bl_label = "Strips and Curved Creases"
    bl_order = 20

    @classmethod
    def poll(cls, context: Context) -> bool:
        return super().poll(context) and sheets.stored(sheets.active(context)).sheet.grid is not None

    def draw(self, context: Context) -> None:
        layout, obj = self.layout.column(), sheets.active(context)
        layout.enabled = sheets.is_editable(obj)
        unfolds = sheets.stored(obj).sheet.flat_angle is not None
        text = "Stop It Unfolding Flat" if unfolds else "Make It Unfold Flat"
        layout.operator(operators.ToggleDevelopable.bl_idname, text=text, icon="UV_SYNC_SELECT")
        row = layout.row(align=True)
        row.operator(operators.AddStripOperation.bl_idname, text="Flip a Strip").operation = "switch"
        row.operator(operators.AddStripOperation.bl_idname, text="Add a Pleat").operation = "parallel"
        if properties.operations(obj):
            _draw_steps(layout.box(), obj)
        layout.separator()
        _draw_bands(base.settings_column(layout), obj)


def _draw_steps(layout: UILayout, obj: Object) -> None:
    from ....engine.stitching.strips import describe

    listed, column = properties.operations(obj), layout.column(align=True)
    for step, operation in enumerate(listed, start=1):
        row = column.row(align=True)
        row.label(text=f"{step}. {describe(operation).capitalize()}")
        row.operator(operators.RemoveStripOperation.bl_idname, text="", icon="X", emboss=False).step = step
    settings = base.settings_column(layout).column(align=True)
    if len(listed) > 1:
        settings.prop(obj.quadfold_strips, "step")
    if properties.chosen(obj) is not None:
        for name in ("direction", "index", "every"):
            settings.prop(obj.quadfold_strips, name)


def _draw_bands(layout: UILayout, obj: Object) -> None:
    layout.prop(obj.quadfold_strips, "bands")
    bands = sheets.inputs(obj).get("smooth")
    if bands and "refine" in sheets.inputs(obj):
        layout.prop(obj.quadfold_strips, "factor")
    elif bands and sheets.kind(obj) == "unit":
        layout.operator(operators.RefineBands.bl_idname).bands = bands
