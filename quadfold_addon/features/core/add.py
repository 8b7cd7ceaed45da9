"""Add > Mesh > Quadfold."""

import math
from typing import Any

from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntVectorProperty, StringProperty
from bpy.types import Context, Event, Scene

from ....engine.base.errors import QuadfoldError
from ...blender import space
from ...sheet import sheets, standing
from ...ui import base, design_properties, gallery, library, real_export

UNITS: dict[str, Any] = {
    "name": "Units",
    "description": "How many times the pattern repeats, down the rows and along them",
    "size": 2,
    "soft_min": 1,
    "soft_max": 20,  # Blender drags a short range slowly. Larger numbers can be typed.
}
SIZE: dict[str, Any] = {
    "name": "Size",
    "description": "The sheet's longest side in its usual pose",
    "unit": "LENGTH",
    "default": 2.0,
    "soft_min": 0.01,
    "step": 1,
}
# Below this many millimetres to a unit, a scene is for models rather than for buildings.
_SMALL_UNIT = 100.0


class AddSheet(base.Operator):
    """Add a sheet of rigid origami that folds with one slider"""

    bl_idname = "quadfold.add"
    bl_label = "Add Quadfold Sheet"

    preset: EnumProperty(name="Pattern", items=gallery.items, default=0)
    units: IntVectorProperty(**UNITS, default=(5, 5), options={"SKIP_SAVE"})
    size: FloatProperty(**SIZE, options={"SKIP_SAVE"})
    fold: FloatProperty(
        name="Fold",
        description="The starting pose, from one end of the fold range to the other",
        subtype="FACTOR",
        default=0.5,
        soft_min=0.0,
        soft_max=1.0,
        options={"SKIP_SAVE"},
    )
    on_floor: BoolProperty(**standing.ON_FLOOR, options={"SKIP_SAVE"})
    # The preset whose own values fill the redo panel, so that choosing another brings in its values.
    filled_from: StringProperty(options={"HIDDEN", "SKIP_SAVE"})

    @classmethod
    def description(cls, context: Context, properties: Any) -> str:
        entry = library.find(properties.preset)
        return entry.description if entry else ""

    def invoke(self, context: Context, event: Event) -> set[Any]:
        if not (self.properties.is_property_set("size") or library.is_own(self.preset)):
            self.size = usual_size(context.scene)
        if not self.properties.is_property_set("on_floor"):
            self.on_floor = True
        return self.execute(context)

    def run(self, context: Context) -> None:
        from ....engine.animation.stance import Stance

        design = library.design(self.preset)
        self._fill_from(design)
        if not 0 <= self.fold <= 1:
            raise QuadfoldError(f"The fold is {self.fold:g}. Give a share of the range from 0 to 1.")
        changes = {"size": self.size}
        if design.inputs.get("units"):
            changes["units"] = list(self.units)
        design = design.edit(**changes)
        if not math.isclose(self.fold, _share(library.design(self.preset)), abs_tol=1e-7):
            low, high = design.sheet.fold_range
            design = design.at(low + (high - low) * self.fold)
        entry = library.find(self.preset)
        obj = sheets.create(design, entry.title if entry else self.preset, Stance(self.on_floor))
        obj.quadfold.preset = self.preset

    def draw(self, context: Context) -> None:
        layout = base.settings_column(self.layout)
        layout.prop(self, "preset")
        if library.find(self.filled_from) and library.design(self.filled_from).inputs.get("units"):
            base.row_and_column(layout, self, "units", "Units Down", "Across")
        layout.prop(self, "size")
        layout.prop(self, "fold")
        layout.prop(self, "on_floor")

    def _fill_from(self, design: Any) -> None:
        switched = self.filled_from not in ("", self.preset)
        own = {"fold": _share(design), "units": design.inputs.get("units")}
        if library.is_own(self.preset):
            own["size"] = design.inputs.get("size")
        for name, value in own.items():
            if value is not None and (switched or not self.properties.is_property_set(name)):
                setattr(self, name, value)
        self.filled_from = self.preset


class ChangePattern(base.SheetOperator):
    """Start this sheet again from another pattern"""

    bl_idname = "quadfold.change_pattern"
    bl_label = "Change Pattern"
    bl_options: Any = {"UNDO"}

    preset: EnumProperty(name="Pattern", items=gallery.items, default=0)

    @classmethod
    def description(cls, context: Context, properties: Any) -> str:
        return AddSheet.description(context, properties)

    def run(self, context: Context) -> None:
        obj = sheets.active(context)
        obj.quadfold.pattern = self.preset
        if reason := design_properties.refusal(obj):
            raise QuadfoldError(reason)


def usual_size(scene: Scene) -> float:
    """Return 2 m in the scene's units or, if those are as small as millimetres, a size to print."""
    unit = space.millimetres_per_unit(scene)
    return (real_export.PRINTER_SIZE if unit < _SMALL_UNIT else 1000 * SIZE["default"]) / unit


def _share(design: Any) -> float:
    low, high = design.sheet.fold_range
    return (design.angle - low) / (high - low)
