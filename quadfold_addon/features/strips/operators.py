"""Operators that change a sheet's list of strip operations, or refine it."""

from bpy.props import EnumProperty, IntProperty
from bpy.types import Context

from ....engine.base.errors import QuadfoldError
from ...sheet import sheets
from ...ui import base
from .properties import BANDS, DIRECTIONS, EVERY, FACTOR, INDEX, operations, refine

_OPERATIONS = [
    ("switch", "Flip a Strip", "Turn a strip of panels to run the other way. The sheet still folds"),
    ("parallel", "Add a Pleat", "Add a pleat after a strip, with creases parallel to the strip's own"),
]


class AddStripOperation(base.SheetOperator):
    """Switch a strip of panels, or add a parallel one"""

    bl_idname = "quadfold.add_strip_operation"
    bl_label = "Change a Strip"

    operation: EnumProperty(name="Operation", items=_OPERATIONS)
    direction: EnumProperty(name="Direction", items=DIRECTIONS)
    index: IntProperty(**INDEX, default=1, options={"SKIP_SAVE"})
    every: IntProperty(**EVERY, default=0, options={"SKIP_SAVE"})

    @classmethod
    def description(cls, context: Context, properties: "AddStripOperation") -> str:
        return next(text for name, _, text in _OPERATIONS if name == properties.operation)

    def run(self, context: Context) -> None:
        obj = sheets.active(context)
        if not self.properties.is_property_set("index"):
            grid = sheets.stored(obj).sheet.require_grid("Changing a strip")
            self.index = max(grid.shape[self.direction == "column"] // 2, 1)
        added = {name: getattr(self, name) for name in ("operation", "direction", "index", "every")}
        sheets.edit(obj, strips=[*operations(obj), added])
        obj.quadfold_strips.step = len(operations(obj))


class RemoveStripOperation(base.SheetOperator):
    """Take this step out of the list"""

    bl_idname = "quadfold.remove_strip_operation"
    bl_label = "Remove Strip Operation"

    step: IntProperty(name="Step", min=1, default=1, options={"HIDDEN"})

    def run(self, context: Context) -> None:
        obj = sheets.active(context)
        listed = operations(obj)
        if self.step > len(listed):
            raise QuadfoldError(
                f"There is no step {self.step}: this sheet has {len(listed)} strip operations."
            )
        sheets.edit(obj, strips=listed[: self.step - 1] + listed[self.step :])


class ToggleDevelopable(base.SheetOperator):
    """Switch every other strip, so that the sheet unfolds flat if it did not, or no longer does if it did"""

    bl_idname = "quadfold.toggle_developable"
    bl_label = "Unfold Flat, or Not"

    def run(self, context: Context) -> None:
        obj = sheets.active(context)
        listed, toggle = operations(obj), {"operation": "developable"}
        # A second click takes the first one back, and so returns the very same sheet.
        sheets.edit(obj, strips=listed[:-1] if listed[-1:] == [toggle] else [*listed, toggle])


class RefineBands(base.SheetOperator):
    """Add panels in one direction only, and shade the strips as smooth bands between curved creases"""

    bl_idname = "quadfold.refine_bands"
    bl_label = "Refine into Bands"

    bands: EnumProperty(name="Bands", items=BANDS)
    factor: IntProperty(**FACTOR, default=3)

    def run(self, context: Context) -> None:
        refine(sheets.active(context), self.bands, self.factor)
