"""The sidebar's section for the outline, the openings and the panels left out."""

from typing import Any

from bpy.types import Context, UILayout

from ...sheet import sheets
from ...ui import base, design_properties
from . import drawn, operators

_MOST_LISTED = 8


class OutlinePanel(base.SubPanel):
    bl_idname = "QUADFOLD_PT_outline"
    bl_label = "Outline"
    bl_order = 25

    def draw(self, context: Context) -> None:
        layout, obj = self.layout.column(), sheets.active(context)
        layout.enabled = sheets.is_editable(obj)
        settings = base.settings_column(layout)
        settings.enabled = obj.mode == "OBJECT"
        _draw_outline(settings, obj)
        settings.separator()
        settings.prop(obj.quadfold_outline, "use_openings")
        if obj.quadfold_outline.use_openings:
            settings.prop(obj.quadfold_outline, "opening")
        layout.separator()
        _draw_left_out(layout, obj)
        for note in sheets.stored(obj).sheet.notes:
            base.paragraph(layout, note, "INFO")
        if reason := design_properties.refusal(obj) or drawn.why_behind(obj):
            base.warning(self.layout, reason)


def _draw_outline(layout: UILayout, obj: Any) -> None:
    settings, outline = obj.quadfold_outline, drawn.settings_of(obj)
    layout.prop(settings, "shape")
    if settings.shape == "none":
        return
    if settings.shape != "drawn":
        layout.prop(settings, "hole")
    else:
        layout.prop(settings, "source")
        if drawn.linked(obj):
            layout.prop(settings, "placement")
        elif outline.get("shape") == "drawn":
            origin = f' of "{outline["label"]}"' if outline.get("label") else ""
            base.paragraph(layout, f"The sheet keeps the outline{origin}.", "INFO")
        else:
            return
    if not (drawn.is_projected(obj) or "view" in outline):
        layout.prop(settings, "scale_xy" if settings.shape in ("ellipse", "rectangle") else "scale")
        layout.prop(settings, "shift")
        if settings.shape != "circle":
            layout.prop(settings, "turn")
    layout.prop(settings, "cut_out")


def _draw_left_out(layout: UILayout, obj: Any) -> None:
    layout.label(text="Leave Out Panels")
    row = layout.row(align=True)
    row.operator(operators.LeaveOutSelected.bl_idname, text="Selected", icon="FACESEL")
    if sheets.stored(obj).sheet.grid:
        row.operator(operators.LeaveOutPanel.bl_idname, text="By Row…", icon="GRID")
    if not (listed := operators.left_out(obj)):
        return
    column = layout.box().column(align=True)
    # The latest are the likeliest to be taken back.
    for index, panel in list(enumerate(listed))[-_MOST_LISTED:]:
        row = column.row(align=True)
        row.label(text="Row {}, column {}".format(*panel) if isinstance(panel, list) else f"Panel {panel}")
        row.operator(operators.BringBack.bl_idname, text="", icon="X", emboss=False).index = index
    column.operator(operators.BringBack.bl_idname, text=f"Bring Back All ({len(listed):,})", icon="LOOP_BACK")
