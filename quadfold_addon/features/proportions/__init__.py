"""The counts and proportions of the classic crease patterns, such as a carton's sides."""

from typing import Any

import bpy
from bpy.props import FloatProperty, IntProperty
from bpy.types import Context

from ...sheet import sheets
from ...ui import base, design_properties


def _count(key: str, description: str, least: int, usual_most: int) -> Any:
    return design_properties.input_property(
        IntProperty,
        key,
        default=least,
        name=key.title(),
        description=description,
        soft_min=least,
        soft_max=usual_most,
    )


def _ratio(key: str, name: str, description: str) -> Any:
    return design_properties.input_property(
        FloatProperty, key, default=1.0, name=name, description=description, soft_min=0.1, soft_max=10, step=1
    )


class Proportions(bpy.types.PropertyGroup):
    rings: _count("rings", "How many rings of creases lie round the middle", 1, 24)
    segments: _count("segments", "How many segments the tube has from end to end", 2, 32)
    aspect: _ratio("aspect", "Stretch", "How tall the panels are for their width")
    length: _ratio("length", "Length", "In proportion to the width and the height. Size scales all three")
    width: _ratio("width", "Width", "In proportion to the length and the height. Size scales all three")
    height: _ratio("height", "Height", "In proportion to the length and the width. Size scales all three")


def _fields(context: Context) -> list[str]:
    inputs = sheets.inputs(sheets.active(context))
    return [name for name in Proportions.__annotations__ if name in inputs]


class ProportionsPanel(base.SubPanel):
    bl_idname = "QUADFOLD_PT_proportions"
    bl_label = "Proportions"
    bl_order = 8
    bl_options: Any = set()
    kinds = ("pattern",)

    @classmethod
    def poll(cls, context: Context) -> bool:
        return super().poll(context) and bool(_fields(context))

    def draw(self, context: Context) -> None:
        obj, column = sheets.active(context), base.settings_column(self.layout)
        column.enabled = sheets.is_editable(obj)
        for name in _fields(context):
            column.prop(obj.quadfold_proportions, name)


CLASSES = (Proportions, ProportionsPanel)
GROUPS = ((bpy.types.Object, "quadfold_proportions", Proportions),)
