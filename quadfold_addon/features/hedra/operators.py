"""From a sheet to the curves that it is made from, and from two curves to a sheet."""

import math
from typing import Any

import bpy
from bpy.props import FloatProperty, IntVectorProperty
from bpy.types import Context, Object
from mathutils import Matrix

from ....engine.base.errors import QuadfoldError
from ...sheet import sheets
from ...ui import base
from ..core.add import UNITS
from . import curves
from .properties import PLEATS


class DrawCurves(base.SheetOperator):
    """Add the curves that this sheet is made from as objects. Edit or redraw them, and the sheet follows"""

    bl_idname = "quadfold.draw_curves"
    bl_label = "Edit with Curves"

    def run(self, context: Context) -> str:
        from ....engine.design.hedra_edits import as_curves

        obj = sheets.active(context)
        design, outlines, (x, y, heading) = as_curves(sheets.read(obj))
        sheets.replace(obj, design)
        before = curves.linked(obj)
        # Until both are new, a curve that was linked before must not reshape the sheet.
        for name in outlines:
            setattr(obj.quadfold_hedra, name, None)
        for name, outline in outlines.items():
            curve = _child_curve(obj, name, before.get(name), context)
            _add_stroke(curve.data, *outline)
            if name == "profile":
                upright = Matrix.Rotation(heading, 4, "Z") @ Matrix.Rotation(math.pi / 2, 4, "X")
                curve.matrix_basis = Matrix.Translation((x, y, 0)) @ upright
            setattr(obj.quadfold_hedra, name, curve)
        return "Select a curve and press Tab to reshape it"


class SweepCurves(base.Operator):
    """Make a folding sheet by sweeping the selected curve, its profile, along the active curve"""

    bl_idname = "quadfold.sweep_curves"
    bl_label = "Sweep into a Folding Sheet"

    units: IntVectorProperty(**UNITS, default=(4, 10))
    profile_pleat: FloatProperty(**PLEATS["profile_pleat"], default=0.0)
    trajectory_pleat: FloatProperty(**PLEATS["trajectory_pleat"], default=math.radians(35))

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("In Object Mode, select the profile and then the trajectory")
        selected = _selected_curves(context)
        return (
            context.mode == "OBJECT" and len(selected) == 2 and context.view_layer.objects.active in selected
        )

    def run(self, context: Context) -> None:
        from ....engine.design.design import build_design

        trajectory = context.view_layer.objects.active
        profile = next(curve for curve in _selected_curves(context) if curve != trajectory)
        if trajectory.parent:
            raise QuadfoldError(f'"{trajectory.name}" has a parent. Clear it with Alt P, or sweep a copy.')
        origin = trajectory.location.copy()
        inputs = {
            "profile": curves.points("profile", profile),
            "trajectory": [[x - origin.x, y - origin.y] for x, y in curves.points("trajectory", trajectory)],
            "units": list(self.units),
            **{name: getattr(self, name) for name in PLEATS},
        }
        obj: Any = sheets.create(build_design("t-hedron", inputs), "Swept Sheet")
        obj.matrix_world = Matrix.Translation(origin)
        obj.quadfold_hedra.trajectory, obj.quadfold_hedra.profile = trajectory, profile


def draw_sweep(menu: Any, context: Context) -> None:
    if _selected_curves(context):
        menu.layout.operator(SweepCurves.bl_idname, icon="CURVE_BEZCURVE")


def _selected_curves(context: Context) -> list[Object]:
    return [obj for obj in context.view_layer.objects.selected.values() if obj and obj.type == "CURVE"]


def _child_curve(obj: Object, name: str, before: Object | None, context: Context) -> Object:
    """Return an empty curve in the sheet's own space: the one it had, unless another sheet needs that."""
    data = bpy.data.curves.new(f"{obj.name} {name.title()}", "CURVE")
    data.dimensions = "3D"
    if before and before.parent == obj and not curves.shaped_by(before, context.scene):
        curve, curve.data = before, data
    else:
        curve = bpy.data.objects.new(data.name, data)
        curve.parent, curve.show_in_front, curve.hide_render = obj, True, True
        obj.users_collection[0].objects.link(curve)
    curve.matrix_parent_inverse, curve.matrix_basis = curves.own_space(obj), Matrix.Identity(4)
    return curve


def _add_stroke(data: Any, points: Any, handles: Any) -> None:
    """Add a Bézier curve through `points` with `handles` (n, 2, 3), or a polyline if there are none."""
    if handles is None:
        spline = data.splines.new("POLY")
        spline.points.add(len(points) - 1)
        for point, place in zip(spline.points, points, strict=True):
            point.co = (*place, 1)
    else:
        spline = data.splines.new("BEZIER")
        spline.bezier_points.add(len(points) - 1)
        for knot, place, (left, right) in zip(spline.bezier_points, points, handles, strict=True):
            knot.co, knot.handle_left, knot.handle_right = place, left, right
            knot.handle_left_type = knot.handle_right_type = "ALIGNED"
