"""The sidebar's sections for collisions and for printing."""

import math
from typing import Any

from bpy.types import Context, Object, UILayout
from mathutils import Matrix

from ....engine.base.errors import QuadfoldError
from ...blender import applied, space
from ...sheet import sheets
from ...ui import base, playback
from . import collisions
from .export import SOLIDS, ExportPrint, advice
from .operators import CheckCollisions, pose_summary, range_summary


class CollisionsPanel(base.SubPanel):
    bl_idname = "QUADFOLD_PT_collisions"
    bl_label = "Thickness and Collisions"
    bl_order = 45
    step = "make"

    def draw(self, context: Context) -> None:
        layout: Any = self.layout
        obj: Any = sheets.active(context)
        base.settings_column(layout).prop(obj.quadfold_look, "thickness")
        try:
            _draw_findings(layout, obj)
        except QuadfoldError as error:
            base.paragraph(layout, str(error), "ERROR")
        layout.prop(obj, "quadfold_highlight")
        layout.operator(CheckCollisions.bl_idname, icon="VIEWZOOM")


class PrintPanel(base.SubPanel):
    bl_idname = "QUADFOLD_PT_print"
    bl_label = "3D Print"
    bl_order = 50
    bl_options: Any = set()
    step = "make"

    def draw(self, context: Context) -> None:
        layout: Any = self.layout
        obj = sheets.active(context)
        base.paragraph(layout, *_size_in_scene(obj, context.scene))
        column = layout.column(align=True)
        for solid, title, _ in SOLIDS:
            column.operator(ExportPrint.bl_idname, text=f"{title}...", icon="EXPORT").solid = solid
        if hint := advice(obj):
            base.paragraph(layout, hint, "INFO")


def _size_in_scene(obj: Object, scene: Any) -> tuple[str, str]:
    """Return what to say of the size that a print takes unless it is given one, and an icon."""
    matrix = obj.matrix_world @ Matrix(applied.matrix(obj.data).tolist())
    scales = [abs(scale) for scale in matrix.to_scale()]
    if not math.isclose(min(scales), max(scales), rel_tol=1e-5):
        return "The sheet is scaled unevenly, so its panels do not stay rigid and it cannot be made.", "ERROR"
    size = max(obj.dimensions) * space.millimetres_per_unit(scene)
    return f"In the scene it is about {size:,.0f} mm across.", "INFO"


def _draw_findings(layout: UILayout, obj: Object) -> None:
    if playback.is_playing():
        layout.label(text="Stop playback to check", icon="PAUSE")
        return
    if collisions.pose_is_at_hand(obj):
        base.paragraph(
            layout, pose_summary(obj), "ERROR" if collisions.offenders(obj)[0].any() else "CHECKMARK"
        )
    if collisions.range_is_at_hand(obj):
        # A redraw must not stall a large sheet with a second search.
        summary = range_summary(obj, search=collisions.is_small(obj))
        base.paragraph(layout, summary, "DRIVER_ROTATIONAL_DIFFERENCE")
    else:
        base.paragraph(layout, "A sheet this large is searched for its free range when you check it.", "INFO")
