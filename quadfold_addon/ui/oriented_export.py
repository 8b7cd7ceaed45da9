"""A file dialog for solids, which offers to turn them for the printer."""

from bpy.props import EnumProperty, FloatProperty
from bpy.types import Context

from . import real_export

ORIENTS = [
    ("POSE", "As Posed", "Keep the rotation that the sheet has in the scene"),
    (
        "BEST",
        "Best",
        "Turn it to need the least support, and stand it on a base. Size is its longest side then",
    ),
]


class OrientedExport(real_export.SizedExport):
    """A script gets the solid as it is posed. A person's dialog opens on the best way to print it."""

    size: FloatProperty(
        name="Size (mm)",
        description="The longest side of the solid, or of the assembled sheet. 0 keeps its size in the scene",
        soft_min=0.0,
        soft_max=1000.0,
        step=100,
    )
    orient: EnumProperty(name="Orient", items=ORIENTS)

    def offer_size(self, context: Context) -> None:
        if not self.properties.is_property_set("orient"):
            self.orient = "BEST"
        super().offer_size(context)
