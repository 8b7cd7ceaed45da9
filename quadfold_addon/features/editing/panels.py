"""The sidebar's sections for lengths, mode and angles. The Greek letters come last, and closed."""

from bpy.types import Context, UILayout

from ...sheet import sheets
from ...ui import base, gallery, library
from . import curves, unit


class LengthsPanel(base.SubPanel):
    bl_idname = "QUADFOLD_PT_lengths"
    bl_label = "Spacing"
    bl_order = 12

    @classmethod
    def poll(cls, context: Context) -> bool:
        obj = sheets.active(context)
        return super().poll(context) and (unit.unit(obj) is not None or "lengths" in sheets.inputs(obj))

    def draw(self, context: Context) -> None:
        layout, obj = base.settings_column(self.layout), sheets.active(context)
        is_stitched = unit.unit(obj) is not None
        if is_stitched or "aspect" in sheets.inputs(obj):
            layout.prop(obj.quadfold_lengths, "aspect")
        curves.sync_soon(obj)
        for key in curves.KEYS:
            layout.prop(obj.quadfold_lengths, key)
            if key in curves.drawn_keys(obj) and curves.shows(obj, key):
                _full_width(layout).template_curve_mapping(curves.node(key), "mapping")
        if is_stitched:
            base.row_and_column(layout, obj.quadfold_lengths, "spine", "Set at Row", "Column")
            _full_width(layout).prop(obj.quadfold_lengths, "balance")


class _UnitPanel(base.SubPanel):
    @classmethod
    def poll(cls, context: Context) -> bool:
        return super().poll(context) and unit.unit(sheets.active(context)) is not None


class ModePanel(_UnitPanel):
    bl_idname = "QUADFOLD_PT_mode"
    bl_label = "Way of Folding"
    bl_order = 14

    def draw(self, context: Context) -> None:
        layout, obj = base.settings_column(self.layout), sheets.active(context)
        if (count := len(unit.unit(obj).modes) // 2) > 1:
            layout.prop(obj.quadfold_unit, "mode", text=f"Way (of {count})")
        if "tiling" in sheets.inputs(obj):
            layout.prop(obj.quadfold_unit, "tiling")
        _full_width(layout).prop(obj.quadfold_unit, "flipped")


class AnglesPanel(_UnitPanel):
    bl_idname = "QUADFOLD_PT_angles"
    bl_label = "Corner Angles"
    bl_order = 19
    step = "maths"

    def draw(self, context: Context) -> None:
        obj = sheets.active(context)
        self.layout.template_icon(gallery.icon(library.ASSETS / "icons" / "angles.png"), scale=8)
        caption = self.layout.column()
        caption.active = False
        base.paragraph(caption, "Vertex 12 is in row 1, column 2. Further rows and columns repeat this.")
        column = base.settings_column(self.layout).column(align=True)
        for slot, name in enumerate(unit.free_angles(obj)):
            column.prop(obj.quadfold_unit, f"angle_{slot}", text=unit.label(name))


def _full_width(layout: UILayout) -> UILayout:
    column = layout.column()
    column.use_property_split = False
    return column
