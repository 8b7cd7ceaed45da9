"""Direct controls of a repeating sheet's width, length, bend and twist, and Refine."""

import math
from functools import lru_cache
from typing import Any

from bpy.props import FloatProperty, IntProperty
from bpy.types import Context, Object, PropertyGroup

from .... import engine
from ....engine.fitting.limits import MOST_REFINE, MOST_RESHAPED_PANELS
from ...sheet import sheets
from ...ui import base, design_properties


def _has_form(obj: Object) -> bool:
    return sheets.kind(obj) == "unit" and sheets.stored(obj).base.panel_count <= MOST_RESHAPED_PANELS


@lru_cache(maxsize=2)
def _form(design: Any, angle: float) -> Any:
    return engine.form_of(design.at(angle))


def _control(name: str, **settings: Any) -> Any:
    def read(obj: Object) -> float:
        try:
            return (
                float(getattr(_form(sheets.stored(obj), sheets.angle(obj)), name)) if _has_form(obj) else 0.0
            )
        except engine.QuadfoldError:  # a damaged fold angle, of which the sidebar tells
            return 0.0

    def write(obj: Object, value: float) -> None:
        wish: dict[str, Any] = {name: value}
        sheets.replace(obj, engine.reshape(sheets.read(obj), **wish))

    return design_properties.design_property(FloatProperty, read, write, name=name.title(), **settings)


_SIZE = {"subtype": "DISTANCE", "min": 1e-6}
_TURN = {"subtype": "ANGLE", "soft_min": -2 * math.pi, "soft_max": 2 * math.pi, "step": 500, "precision": 0}


class FormProperties(PropertyGroup):
    width: _control("width", description="Along the middle row, with the pleats smoothed out", **_SIZE)
    length: _control("length", description="Down the middle column, with the pleats smoothed out", **_SIZE)
    bend: _control("bend", description="The turn from end to end, in this pose. 180° is half a tube", **_TURN)
    twist: _control("twist", description="The right-handed twist from end to end, in this pose", **_TURN)


class Refine(base.Task):
    """Add units each way and keep the overall shape. Raising Units alone curls the sheet further"""

    bl_idname = "quadfold.refine"
    bl_label = "Refine"

    factor: IntProperty(
        name="Factor", description="How many times as many units each way", default=2, min=2, max=MOST_REFINE
    )

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Select a repeating Quadfold sheet")
        obj = sheets.active(context)
        return obj is not None and sheets.kind(obj) == "unit"

    def steps(self, context: Context) -> base.Steps:
        from ....engine.fitting.reshaping import reshaping

        obj = sheets.active(context)
        sheets.require_editable(obj)
        design = yield from reshaping(sheets.read(obj), {}, self.factor)
        sheets.replace(obj, design)
        return f"Refined to {design.sheet.describe()}."


class FormPanel(base.SubPanel):
    bl_idname = "QUADFOLD_PT_form"
    bl_label = "Overall Form"
    bl_order = 8
    kinds = ("unit",)

    def draw(self, context: Context) -> None:
        layout, obj = base.settings_column(self.layout), sheets.active(context)
        if not _has_form(obj):
            base.paragraph(layout, f"These controls take up to {MOST_RESHAPED_PANELS:,} panels.", "INFO")
            return
        layout.enabled = sheets.is_editable(obj)
        for pair in (("width", "length"), ("bend", "twist")):
            column = layout.column(align=True)
            for name in pair:
                column.prop(obj.quadfold_form, name)
        layout.operator(Refine.bl_idname, icon="MOD_MULTIRES")
        base.refusal(self.layout, obj)
