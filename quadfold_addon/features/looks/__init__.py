"""What a sheet is made of: its material, colours, pictures and thickness."""

from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, StringProperty
from bpy.types import Context, Object, UILayout

from ...blender import versions
from ...sheet import fold_nodes, materials, rig, sheets, timeline
from ...ui import base, design_properties
from ..printing import thick_panels
from . import dressing, images, solid_view, sticking


def _image_field(side: int) -> Any:
    def put(group: Any, path: str) -> None:
        if sheets.is_sheet(obj := group.id_data):
            design_properties.guarded(obj, lambda: dressing.set_image(obj, side, path))

    return StringProperty(
        name=f"{images.SIDES[side]} Image",
        description="A picture that covers this side of the sheet. Clear the field to take it off",
        subtype="FILE_PATH",
        get=lambda group: images.path_of(group.id_data.active_material, side),
        set=put,
        options={"PATH_SUPPORTS_BLEND_RELATIVE"},
    )


def _length_field(name: str, description: str) -> Any:
    """Return one of the thick modifier's inputs, as a field that drags by fractions of a millimetre."""

    def read(obj: Object) -> float:
        thick = thick_panels.modifier(obj)
        has_it = thick and thick_panels.has_input(thick, name)
        return versions.get_modifier_input(thick, name) if has_it else 0.0

    def write(obj: Object, length: float) -> None:
        if name == thick_panels.THICKNESS:
            thick_panels.set_thickness(obj, length)
        elif length or thick_panels.modifier(obj):
            # Only a sheet with some thickness has a mesh to round.
            thick_panels.set_thickness(obj, thick_panels.thickness(obj) or length / 10, length)

    settings = {"unit": "LENGTH", "min": 0.0, "step": 0.01, "precision": 4}
    return design_properties.design_property(
        FloatProperty, read, write, name=name, description=description, **settings
    )


class LookProperties(bpy.types.PropertyGroup):
    thickness: _length_field(
        thick_panels.THICKNESS, "Half lies on either side. With 0 the sheet is a bare surface"
    )
    rounding: _length_field(thick_panels.ROUNDING, "How far from a crease the bend begins")
    front_image: _image_field(0)
    back_image: _image_field(1)
    undistorted: design_properties.design_property(
        BoolProperty,
        lambda obj: images.is_undistorted(obj.active_material),
        images.set_undistorted,
        name="Undistorted",
        description="Keep the picture's true shape on each panel. It then breaks at the creases",
    )


class SetMaterial(base.SheetOperator):
    """Make the selected sheets of this material"""

    bl_idname = "quadfold.set_material"
    bl_label = "Sheet Material"

    material: EnumProperty(
        name="Material",
        items=[(name, stock.title, stock.description) for name, stock in materials.STOCKS.items()],
    )
    thicken: BoolProperty(
        name="Real Thickness",
        description="Also give the material's thickness and round creases",
        default=True,
    )

    @classmethod
    def description(cls, context: Context, properties: Any) -> str:
        stock = materials.STOCKS[properties.material]
        return f"{stock.description}, {stock.thickness:g} mm thick"

    def run(self, context: Context) -> str | None:
        chosen = timeline.chosen_sheets(context)
        for obj in chosen:
            dressing.require_ready(obj)
        return ". ".join(
            {note for obj in chosen if (note := dressing.dress(obj, self.material, self.thicken))}
        )


class StickTextures(base.SheetOperator):
    """Give this sheet's procedural textures coordinates that stay on the panels as it folds"""

    bl_idname = "quadfold.stick_textures"
    bl_label = "Stick Textures"

    def run(self, context: Context) -> str:
        obj = sheets.active(context)
        sheets.require_editable(obj)
        return "The textures now stick to the panels" if sticking.stick(obj) else "No texture slides"


class MaterialPanel(base.SubPanel):
    bl_idname = "QUADFOLD_PT_material"
    bl_label = "Material"
    bl_order = 30
    bl_options: Any = set()
    step = "look"

    def draw(self, context: Context) -> None:
        layout, obj = self.layout, sheets.active(context)
        worn, buttons = materials.stock_of(obj.active_material), layout.column(align=True)
        for number, (name, stock) in enumerate(materials.STOCKS.items()):
            if number % 3 == 0:
                row = buttons.row(align=True)
            row.operator(SetMaterial.bl_idname, text=stock.title, depress=name == worn).material = name
        _draw_sides(layout, obj)
        _draw_thickness(layout, obj)
        if sticking.slides(obj):
            base.paragraph(layout, "A texture slides as the sheet folds.", "INFO")
            layout.operator(StickTextures.bl_idname, icon="TEXTURE")


def _draw_sides(layout: UILayout, obj: Any) -> None:
    material, settings = obj.active_material, obj.quadfold_look
    if len(materials.paper_colours(material)) != 2:
        return
    for side, title in enumerate(images.SIDES):
        column = base.settings_column(layout).column(align=True)
        column.prop(images.colour_socket(material, side), "default_value", text=title)
        column.prop(settings, f"{title.lower()}_image", text="Image")
    column = base.settings_column(layout)
    if (settings.front_image or settings.back_image) and sheets.stored(obj).sheet.flat_angle is None:
        column.prop(settings, "undistorted")
    for label, socket in materials.adjustments(material).items():
        column.prop(socket, "default_value", text=label)


def _draw_thickness(layout: UILayout, obj: Object) -> None:
    column = base.settings_column(layout)
    column.prop(obj.quadfold_look, "thickness")
    column.prop(obj.quadfold_look, "rounding")
    if fold := rig.modifier(obj):
        for name, label in ((fold_nodes.CREASE_WIDTH, "Line Width"), (fold_nodes.SPRING_BACK, "Spring Back")):
            if thick_panels.has_input(fold, name):
                column.prop(*versions.modifier_input(fold, name), text=label)


CLASSES = (LookProperties, SetMaterial, StickTextures, MaterialPanel)
GROUPS = ((bpy.types.Object, "quadfold_look", LookProperties),)
register, unregister = solid_view.start, solid_view.stop
