"""Every panel and menu of every feature draws into a real layout."""

import bpy
import pytest

from extension import quadfold_addon
from extension.engine.solving.presets import catalogue
from extension.quadfold_addon.features.core import add as adding
from extension.quadfold_addon.features.core import menus, panels, steps
from extension.quadfold_addon.ui import library
from tests.addon.harness import add, draw, draw_operator, drawn_text, evaluated, viewport

FEATURES = quadfold_addon._features()
CLASSES = [cls for feature in FEATURES for cls in getattr(feature, "CLASSES", ())]
PANELS = [cls for cls in CLASSES if issubclass(cls, bpy.types.Panel)]
PRESETS = [entry for entry in library.entries() if not library.is_own(entry.name)]


def draw_visible_panels(offered=PANELS):
    with viewport():
        visible = [panel for panel in offered if not hasattr(panel, "poll") or panel.poll(bpy.context)]
    for panel in visible:
        assert draw(panel) or panel in steps.PANELS, panel
    return set(visible)


def situations():
    """Put the scene in each state that shows other panels."""
    yield
    bpy.ops.curve.primitive_bezier_curve_add()
    yield
    bpy.ops.mesh.primitive_cube_add()
    yield
    with pytest.raises(RuntimeError):
        bpy.ops.quadfold.make_foldable()
    yield
    bpy.ops.quadfold.dismiss_fault()
    for name in {preset.kind: preset.name for preset in catalogue()}.values():
        add(name, (2, 2))
        yield
    add("miura", (2, 2)).quadfold.units = (-1, 2)
    yield
    shown = evaluated(add("miura", (2, 2)))
    plain = bpy.data.objects.new("Plain", bpy.data.meshes.new_from_object(shown))
    bpy.context.scene.collection.objects.link(plain)
    bpy.context.view_layer.objects.active = plain
    bpy.ops.quadfold.make_foldable()
    yield
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=2, y_subdivisions=1, enter_editmode=True)
    yield
    bpy.ops.quadfold.make_foldable()
    yield
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.ops.mesh.primitive_grid_add()
    bpy.ops.quadfold.fit(max_panels=16, family="v-hedron")
    yield
    add("miura", (2, 2))
    bpy.ops.quadfold.add_facade(rows=1, columns=1)
    yield


def test_every_panel_of_every_feature_draws():
    drawn = set()
    for _ in situations():
        drawn |= draw_visible_panels()
    assert drawn == set(PANELS)


def test_the_shaping_panels_draw_for_every_preset():
    for entry in PRESETS:
        obj = add(entry.name)
        assert draw_visible_panels([panel for panel in PANELS if getattr(panel, "bl_order", 0) <= 30])
        bpy.data.objects.remove(obj)


def test_every_operator_with_a_layout_of_its_own_draws():
    add("miura", (2, 2))
    operators = [cls for cls in CLASSES if issubclass(cls, bpy.types.Operator) and hasattr(cls, "draw")]
    assert len(operators) > 3
    for operator in operators:
        assert draw_operator(operator), operator


def test_every_operator_has_a_tooltip():
    for cls in CLASSES:
        if issubclass(cls, bpy.types.Operator):
            assert getattr(bpy.ops.quadfold, cls.bl_idname.split(".")[1]).get_rna_type().description, cls


@pytest.mark.parametrize("harm", ["design", "modifier", "property", "material", "edit mode"])
def test_panels_draw_for_a_sheet_in_trouble(harm):
    obj = add("miura", (2, 2))
    obj.quadfold.use_anchor = True
    {
        "design": lambda: obj.__setitem__("quadfold_design", "{"),
        "modifier": obj.modifiers.clear,
        "property": lambda: obj.pop("fold_angle"),
        "material": obj.data.materials.clear,
        "edit mode": lambda: bpy.ops.object.mode_set(mode="EDIT"),
    }[harm]()
    draw_visible_panels()
    assert ("Rebuild" in drawn_text(panels.SheetPanel)) == (harm in ("modifier", "property"))


def test_the_sidebar_leads_with_picture_size_and_fold_and_keeps_the_angles_closed():
    add("isogram-deltoid2")
    order = " ".join(item.get("rna", "") + item.get("draw_string", "") for item in draw(panels.SheetPanel))
    assert (
        order.index("Woven Vault") < order.index(".units") < order.index(".size") < order.index("fold_angle")
    )
    assert bpy.types.QUADFOLD_PT_angles.bl_parent_id == steps.PANELS[-1].bl_idname
    assert "DEFAULT_CLOSED" in steps.PANELS[-1].bl_options


def test_the_gallery_opens_on_groups_and_offers_every_preset_with_a_picture():
    assert not any("operator" in item for item in draw(menus.AddMenu))
    offered = ""
    for title, entries in library.groups().items():
        assert title in drawn_text(menus.AddMenu) and len(entries) <= 12
        tiles = draw(lambda menu, _, entries=entries: menus.draw_tiles(menu.layout, entries, "quadfold.add"))
        offered += " ".join(item.get("operator", "") for item in tiles)
    assert len(PRESETS) >= 12
    for entry in PRESETS:
        assert entry.picture.exists(), f"Run: python tools/dev.py assets {entry.name}"
        assert f"'{entry.name}'" in offered


def test_every_menu_entry_draws():
    for _ in range(2):
        bpy.ops.curve.primitive_bezier_curve_add()
    bpy.ops.object.select_all(action="SELECT")
    entries = [function for feature in FEATURES for _, function in getattr(feature, "MENUS", ())]
    for_edit_mode = [function for function in entries if not draw(function)]
    bpy.ops.mesh.primitive_grid_add(enter_editmode=True)
    assert all(draw(function) for function in for_edit_mode)
    assert menus.draw_add in bpy.types.VIEW3D_MT_mesh_add.draw._draw_funcs
    assert menus.draw_export in bpy.types.TOPBAR_MT_file_export.draw._draw_funcs


def test_the_redo_panel_draws():
    properties = bpy.context.window_manager.operator_properties_last("quadfold.add")

    properties.filled_from = "miura"
    try:
        drawn = " ".join(item.get("rna", "") for item in draw_operator(adding.AddSheet))
    finally:
        properties.property_unset("filled_from")
    assert all(f".{name}" in drawn for name in ("preset", "units", "size", "fold"))
