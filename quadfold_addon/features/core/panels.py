"""The sidebar's first panel, which leads with picture, size and fold, and its last, for notes.

Whatever may appear in the middle of a drag is in the last, so that no field moves under the pointer.
"""

import math

from bpy.types import Context, Object, UILayout

from ....engine.base.errors import QuadfoldError
from ...blender import versions
from ...sheet import fold_nodes, keys, meshes, repair, rig, sheets
from ...ui import base, design_properties, gallery, library, playback
from ..printing import collisions
from .menus import AddMenu, PatternMenu
from .operators import MOTIONS

_UNEVEN = "An uneven scale was applied, so the panels stretch as they fold and cannot be built."


class SheetPanel(base.Sidebar):
    bl_idname = base.ROOT_PANEL
    bl_label = "Quadfold"

    def draw(self, context: Context) -> None:
        layout, obj = self.layout, sheets.active(context)
        layout.menu(AddMenu.bl_idname, text="Add a Sheet", icon="ADD")
        if obj is None:
            base.paragraph(layout, "Add a sheet, or select one, to shape and fold it.")
            return
        is_readable = sheets.kind(obj) is not None
        if problem := playback.held(repair.damage, obj):
            box = base.warning(layout, problem)
            if is_readable:
                box.operator("quadfold.rebuild", icon="FILE_REFRESH")
        if is_readable:
            _draw_shape(layout, obj)
            _draw_fold(layout, obj)
            _draw_actions(layout)


class NotesPanel(base.Sidebar):
    bl_idname = "QUADFOLD_PT_notes"
    bl_label = "Notes"
    bl_order = 100

    @classmethod
    def poll(cls, context: Context) -> bool:
        obj = sheets.active(context)
        return obj is not None and bool(design_properties.refusal(obj) or playback.held(_notes, obj))

    def draw(self, context: Context) -> None:
        obj = sheets.active(context)
        base.refusal(self.layout, obj)
        for note in playback.held(_notes, obj):
            base.paragraph(self.layout, note, "INFO")
            if note == _UNEVEN:
                self.layout.operator("quadfold.even_scale")


class AnchorPanel(base.SubPanel):
    bl_idname = "QUADFOLD_PT_anchor"
    bl_label = "Hold a Panel Still"
    bl_order = 35
    step = "animate"

    def draw(self, context: Context) -> None:
        layout, obj = base.settings_column(self.layout), sheets.active(context)
        layout.prop(obj.quadfold, "use_anchor")
        if obj.quadfold.use_anchor:
            if sheets.stored(obj).sheet.grid:
                base.row_and_column(layout, obj.quadfold, "anchor", "Row", "Column")
            layout.operator("quadfold.anchor_at_cursor", icon="PIVOT_CURSOR")


def _draw_shape(layout: UILayout, obj: Object) -> None:
    column, settings = layout.column(), obj.quadfold
    column.enabled = sheets.is_editable(obj)
    if entry := library.find(settings.preset):
        picture = column.column(align=True)
        picture.template_icon(gallery.icon(entry.picture), scale=4)
        picture.menu(PatternMenu.bl_idname, text=entry.title)
    if sheets.inputs(obj).get("units"):
        row = column.row(align=True)
        row.prop(obj.quadfold_form, "units")
        if sheets.kind(obj) == "unit":
            row.prop(
                obj.quadfold_form, "keep", text="", icon="LOCKED" if obj.quadfold_form.keep else "UNLOCKED"
            )
    column.prop(settings, "size")


def _draw_fold(layout: UILayout, obj: Object) -> None:
    column = layout.column(align=True)
    if rig.ANGLE in obj:
        slider = column.row()
        slider.scale_y = 1.5
        slider.prop(obj, rig.ANGLE_PATH, text="Fold", slider=True)
    # One line in every case.
    caption = column.row()
    if trouble := _trouble(obj):
        caption.alert = True
        caption.label(text=trouble, icon="ERROR")
    else:
        caption.active = False
        caption.label(text=playback.held(_summary, obj))
    row = layout.row()
    if playback.held(rig.is_whole, obj) and (fold := rig.modifier(obj)):
        row.prop(*versions.modifier_input(fold, fold_nodes.SHOW_CREASES), text="Crease Lines")
    row.prop(obj.quadfold, "on_floor")


def _draw_actions(layout: UILayout) -> None:
    row = layout.row(align=True)
    for motion, title, _ in MOTIONS[:3]:
        row.operator("quadfold.animate", text=title).motion = motion
    row = layout.row(align=True)
    row.operator("quadfold.studio_shot")
    row.operator("quadfold.export_stl")


def _summary(obj: Object) -> str:
    sheet = sheets.stored(obj).sheet
    low, high = map(math.degrees, sheet.fold_range)
    return f"{sheet.panel_count:,} panels, {low:.0f}° to {high:.0f}°"


def _trouble(obj: Object) -> str | None:
    if design_properties.fresh_refusal(obj):
        return "Not changed: see Notes"
    try:
        # The pink tint rests during playback too.
        if playback.is_playing() or not collisions.pose_is_at_hand(obj):
            return None
        collides = collisions.offenders(obj)[0].any()
    except QuadfoldError:  # a damaged sheet, of which the panel has told
        return None
    if collides:
        return "Pink panels collide here" if obj.quadfold_highlight else "Panels collide here"
    return None


def _notes(obj: Object) -> list[str]:
    if sheets.kind(obj) is None:
        return []
    notes = [meshes.playback_notes(obj.data)]
    if keys.leave_range(obj):
        notes += [
            "Some keys lie outside the range, where the sheet holds still. Animate again to refit them."
        ]
    if repair.is_uneven(obj):
        notes += [_UNEVEN]
    return [note for note in notes if note]
