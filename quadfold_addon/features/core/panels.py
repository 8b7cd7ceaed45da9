"""The sidebar's first panel, which leads with picture, size and fold, and the sheet's look."""

import math

from bpy.types import Context, Object, UILayout

from ...blender import versions
from ...sheet import fold_nodes, keys, materials, meshes, repair, rig, sheets
from ...ui import base, library
from .menus import AddMenu
from .operators import MOTIONS


class SheetPanel(base.Sidebar):
    bl_idname = base.ROOT_PANEL
    bl_label = "Quadfold"

    def draw(self, context: Context) -> None:
        layout, obj = self.layout, sheets.active(context)
        layout.menu(AddMenu.bl_idname, text="Add a Sheet", icon="ADD")
        if obj is None:
            base.paragraph(layout, "Add a sheet, or select one, to shape and fold it.")
            return
        if problem := repair.damage(obj):
            box = base.warning(layout, problem)
            if sheets.kind(obj):
                box.operator("quadfold.rebuild", icon="FILE_REFRESH")
        if sheets.kind(obj):
            _draw_shape(layout, obj)
            _draw_fold(layout, obj)
            row = layout.row(align=True)
            row.operator("quadfold.studio_shot", icon="OUTLINER_OB_CAMERA")
            row.operator("quadfold.export_stl", icon="EXPORT")
            base.refusal(layout, obj)


class LookPanel(base.SubPanel):
    bl_idname = "QUADFOLD_PT_look"
    bl_label = "Paper and Creases"
    bl_order = 30
    step = "look"

    def draw(self, context: Context) -> None:
        layout, obj = base.settings_column(self.layout), sheets.active(context)
        for colour, side in zip(
            materials.paper_colours(obj.active_material), ("Front", "Back"), strict=False
        ):
            layout.prop(colour, "default_value", text=side)
        if rig.is_whole(obj):
            for name in (fold_nodes.SHOW_CREASES, fold_nodes.CREASE_WIDTH):
                layout.prop(*versions.modifier_input(rig.modifier(obj), name), text=name)


class AnchorPanel(base.SubPanel):
    bl_idname = "QUADFOLD_PT_anchor"
    bl_label = "Hold a Panel Still"
    bl_order = 35
    step = "animate"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return super().poll(context) and sheets.stored(sheets.active(context)).sheet.grid is not None

    def draw(self, context: Context) -> None:
        layout, obj = base.settings_column(self.layout), sheets.active(context)
        layout.prop(obj.quadfold, "use_anchor")
        if obj.quadfold.use_anchor:
            base.row_and_column(layout, obj.quadfold, "anchor", "Row", "Column")
            layout.operator("quadfold.anchor_at_cursor", icon="PIVOT_CURSOR")


def _draw_shape(layout: UILayout, obj: Object) -> None:
    column = layout.column()
    column.enabled = sheets.is_editable(obj)
    settings = obj.quadfold
    if library.find(settings.preset):
        picture = column.column(align=True)
        picture.template_icon_view(settings, "pattern", show_labels=True, scale=7, scale_popup=6)
        picture.prop(settings, "pattern", text="")
    if sheets.inputs(obj).get("units"):
        column.row(align=True).prop(settings, "units")
    column.prop(settings, "size")


def _draw_fold(layout: UILayout, obj: Object) -> None:
    sheet = sheets.stored(obj).sheet
    column = layout.column(align=True)
    if rig.ANGLE in obj:
        slider = column.row()
        slider.scale_y = 1.5
        slider.prop(obj, rig.ANGLE_PATH, text="Fold", slider=True)
    low, high = map(math.degrees, sheet.fold_range)
    caption = column.row()
    caption.active = False
    caption.label(text=f"{sheet.describe()}, {low:.0f}° to {high:.0f}°")
    if notes := meshes.playback_notes(obj.data):
        base.warning(layout, notes)
    layout.label(text="Animate", icon="ANIM")
    row = layout.row(align=True)
    for motion, title, _ in MOTIONS:
        row.operator("quadfold.animate", text=title).motion = motion
    if keys.leave_range(obj):
        base.paragraph(
            layout,
            "Some keys lie outside the range, where the sheet holds still. Animate again to refit them.",
            "INFO",
        )
