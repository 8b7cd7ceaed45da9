"""Shape V-hedra, T-hedra and the helicoid with sliders, or with curve objects that the user draws."""

import bpy

from . import curves, operators, panels, properties

CLASSES = (
    properties.HedraProperties,
    operators.DrawCurves,
    operators.SweepCurves,
    panels.VPanel,
    panels.HelicoidPanel,
    panels.TPanel,
    panels.CurvePanel,
)
MENUS = ((bpy.types.VIEW3D_MT_object, operators.draw_sweep),)
GROUPS = ((bpy.types.Object, "quadfold_hedra", properties.HedraProperties),)


def register() -> None:
    bpy.app.handlers.depsgraph_update_post.append(curves.follow_changed)


def unregister() -> None:
    bpy.app.handlers.depsgraph_update_post.remove(curves.follow_changed)
