"""The sidebar's shape section for each kind of sheet that is made from two curves."""

from typing import Any

from bpy.types import Context, Object, UILayout

from ...sheet import sheets
from ...ui import base
from . import curves, operators


class _ShapePanel(base.SubPanel):
    bl_label = "Curves and Pleats"
    bl_order = 10
    bl_options: Any = set()

    def draw(self, context: Context) -> None:
        layout, obj = base.settings_column(self.layout), sheets.active(context)
        layout.enabled = sheets.is_editable(obj)
        self.draw_inputs(layout, obj)
        _group(layout, obj, "flipped")

    def draw_inputs(self, layout: UILayout, obj: Object) -> None:
        raise NotImplementedError


class VPanel(_ShapePanel):
    bl_idname = "QUADFOLD_PT_v_hedron"
    kinds = ("v-hedron",)

    def draw_inputs(self, layout: UILayout, obj: Object) -> None:
        construction = obj.quadfold_hedra.construction
        _group(layout, obj, "construction")
        if construction == "sliders":
            _group(layout, obj, "vertices")
            _group(layout, obj, "row_pleat", "column_pleat", "zigzag")
            _group(layout, obj, "row_bend", "column_bend")
            _group(layout, obj, "row_twist", "column_twist")
        elif construction == "curves":
            _draw_curves(layout, obj)
        else:
            _group(layout, obj, "fold")
            _group(layout, obj, "line", "vertex")
            _group(layout, obj, "north_west", "south_west", "crease")


class HelicoidPanel(_ShapePanel):
    bl_idname = "QUADFOLD_PT_helicoid"
    kinds = ("helicoid",)

    def draw_inputs(self, layout: UILayout, obj: Object) -> None:
        _group(layout, obj, "turn", "inner_radius", "outer_radius")
        _group(layout, obj, "trim")


class TPanel(_ShapePanel):
    bl_idname = "QUADFOLD_PT_t_hedron"
    kinds = ("t-hedron",)

    def draw_inputs(self, layout: UILayout, obj: Object) -> None:
        _draw_curves(layout, obj)
        more = {"general": ("fan", "lean"), "translational": ("lean",)}.get(obj.quadfold_hedra.planes, ())
        _group(layout, obj, "planes", *more)
        _group(layout, obj, "profile_pleat", "trajectory_pleat")
        _group(layout, obj, "curl")
        _group(layout, obj, "developable", "keep_points")


class CurvePanel(base.Sidebar):
    """Shown while a curve is active, which is when its sheet's own sections are not."""

    bl_idname = "QUADFOLD_PT_curve"
    bl_label = "Sheet from Curves"

    @classmethod
    def poll(cls, context: Context) -> bool:
        active = context.view_layer.objects.active
        return active is not None and active.type == "CURVE"

    def draw(self, context: Context) -> None:
        shaped = curves.shaped_by(context.view_layer.objects.active, context.scene)
        for obj in shaped:
            base.paragraph(self.layout, f'"{obj.name}" follows this curve.')
            base.refusal(self.layout, obj)
        if not shaped:
            base.paragraph(self.layout, "Select a profile, and then the level path to sweep it along.")
            self.layout.operator(operators.SweepCurves.bl_idname, icon="CURVE_BEZCURVE")


def _draw_curves(layout: UILayout, obj: Object) -> None:
    # Resized or mirrored, the sheet has parted from any curves that it has.
    if not curves.linked(obj) or sheets.inputs(obj).keys() & {"size", "mode"}:
        layout.operator(operators.DrawCurves.bl_idname, icon="CURVE_BEZCURVE")
    _group(layout, obj, *curves.CURVES[sheets.kind(obj) or ""])


def _group(layout: UILayout, obj: Object, *names: str) -> None:
    column = layout.column(align=True)
    for name in names:
        # A tick box's label needs the whole width.
        column.use_property_split = not isinstance(getattr(obj.quadfold_hedra, name), bool)
        column.prop(obj.quadfold_hedra, name)
