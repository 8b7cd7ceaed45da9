"""Make Façade, and Copies in Nodes."""

from bpy.props import EnumProperty, IntProperty
from bpy.types import Context, Object

from ....engine.base.errors import QuadfoldError
from ...sheet import sheets
from ...ui import base
from . import building

FIELDS = [
    ("DELAY", "Wave", "Each sheet closes and opens a little later than its neighbour"),
    ("DISTANCE", "Empty", "The sheets open near an empty, which you move or key"),
    ("TEXTURE", "Texture", "An image, or drifting noise, says how far each sheet is closed"),
]


class AddFacade(base.SheetOperator):
    """Cover a grid, or the faces of another selected mesh, with copies that each fold on their own"""

    bl_idname = "quadfold.add_facade"
    bl_label = "Make Façade"

    field: EnumProperty(name="Folded By", items=FIELDS, default="DELAY")
    rows: IntProperty(name="Rows", default=5, min=1, soft_max=50)
    columns: IntProperty(name="Columns", default=9, min=1, soft_max=50)

    def run(self, context: Context) -> None:
        others = surfaces(context)
        if len(others) > 1:
            raise QuadfoldError(
                f"{len(others)} other meshes are selected. Select one to cover, or none for a grid."
            )
        cells = others[0] if others else (self.rows, self.columns)
        if note := building.add_facade(context, sheets.active(context), self.field, cells)[1]:
            self.report({"WARNING"}, note)


class AddNodeCopies(base.SheetOperator):
    """Add an object with this sheet's mesh and a small node tree around Quadfold Copies, to build on"""

    bl_idname = "quadfold.add_node_copies"
    bl_label = "Copies in Nodes"

    def run(self, context: Context) -> None:
        building.add_node_copies(context, sheets.active(context))


def surfaces(context: Context) -> list[Object]:
    """Return the selected meshes that a façade could cover."""
    selected = context.view_layer.objects.selected
    return [
        obj
        for obj in selected
        if obj and obj.type == "MESH" and not (sheets.is_sheet(obj) or building.modifier(obj))
    ]
