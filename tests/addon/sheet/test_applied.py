"""Apply Transform and Set Origin."""

import json
from pathlib import Path

import bpy
import numpy as np
import pytest

from extension.quadfold_addon.features.printing import collisions
from extension.quadfold_addon.sheet import repair, rig, sheets
from tests.addon.geometry import size
from tests.addon.harness import (
    add,
    delete_faces,
    evaluated,
    exported_lines,
    run_blender,
    set_angle,
    world_points,
)

RELEASED = Path(__file__).parents[1] / "fixtures" / "release-1.0.blend"
SCALES = {
    "even": (2.5, 2.5, 2.5),
    "uneven": (2, 0.7, 3),
    "mirrored": (-1.5, 1.5, 1.5),
    "upturned": (1, 1, -1),
}


def poses(obj, ends=True):
    found = []
    for angle in np.linspace(*rig.angle_limits(obj), 4)[slice(None) if ends else slice(1, -1)]:
        set_angle(obj, angle)
        found.append(world_points(obj))
    return np.array(found)


def assert_same(first, second, share=1e-5):
    assert first.shape == second.shape and np.abs(first - second).max() < share * size(first.reshape(-1, 3))


def front(obj):
    """Return the way that the first face's front points in the world."""
    shown = evaluated(obj)
    return np.array(
        (shown.matrix_world.to_3x3().inverted().transposed() @ shown.data.polygons[0].normal).normalized()
    )


def pair(preset="miura", scale=(2.5, 2.5, 2.5), turned=True, **settings):
    """Return a transformed sheet, and one like it whose transform is applied."""
    both = [add(preset, (2, 2), **settings) for _ in range(2)]
    for obj in both:
        obj.scale = scale
        if turned:
            obj.location, obj.rotation_euler = (1, -2, 3), (0.4, 0.2, 1.0)
    bpy.ops.object.transform_apply()
    return both


@pytest.mark.parametrize(
    ("preset", "fold", "scale"),
    [*(("miura", 0.0, scale) for scale in SCALES), ("miura", 1.0, "uneven"), ("t-hedron", 0.5, "mirrored")],
)
def test_applying_changes_no_pose_and_outlasts_edits(preset, fold, scale):
    kept, obj = pair(preset, SCALES[scale], scale != "upturned", fold=fold)
    assert repair.damage(obj) is None
    assert_same(poses(obj), poses(kept))
    assert front(obj) == pytest.approx(front(kept), abs=1e-4)
    bpy.ops.quadfold.rebuild()
    kept.quadfold.units = obj.quadfold.units = (3, 2)
    assert_same(poses(obj), poses(kept))
    assert front(obj) == pytest.approx(front(kept), abs=1e-4)
    assert np.array_equal(obj.matrix_basis, np.eye(4)) and repair.damage(obj) is None


@pytest.mark.parametrize("kind", ["ORIGIN_CURSOR", "ORIGIN_GEOMETRY", "ORIGIN_CENTER_OF_MASS"])
def test_setting_the_origin_moves_nothing(kind):
    kept, obj = pair("eggbox")
    bpy.context.scene.cursor.location = obj.data.vertices[0].co
    bpy.ops.object.origin_set(type=kind)
    assert obj.location.length > 1
    assert_same(poses(obj), poses(kept))
    for sheet in (obj, kept):
        bpy.context.view_layer.objects.active = sheet
        delete_faces(sheet, [0, 12])
    assert_same(poses(obj), poses(kept))


def test_size_is_the_size_that_is_seen():
    _, obj = pair(turned=False, size=2)
    assert obj.quadfold.size == pytest.approx(5)
    obj.quadfold.size = 4
    assert size(world_points(obj)) == pytest.approx(4)


@pytest.mark.parametrize("vertex", [0, 17, 35])
def test_a_vertex_moved_by_hand_does_not_cost_the_transform(vertex):
    kept, obj = pair(scale=SCALES["uneven"])
    obj.data.vertices[vertex].co.z += 0.5
    assert repair.damage(obj)
    bpy.ops.quadfold.rebuild()
    assert_same(poses(obj), poses(kept))


@pytest.mark.parametrize("scale", ["even", "mirrored"])
def test_exports_lie_where_the_sheet_does(scale, tmp_path):
    _, obj = pair(scale=SCALES[scale])
    points = np.array(exported_lines(tmp_path, "v"), dtype=float)
    assert_same(points / 1000, world_points(obj))


def test_an_uneven_scale_cannot_be_built_until_it_is_made_even(tmp_path):
    _, obj = pair(scale=SCALES["uneven"])
    middle = world_points(obj).mean(axis=0)
    with pytest.raises(RuntimeError, match="Make Scale Even"):
        bpy.ops.quadfold.export_stl(filepath=str(tmp_path / "sheet.stl"))
    bpy.ops.quadfold.even_scale()
    assert world_points(obj).mean(axis=0) == pytest.approx(middle, abs=1e-4)
    assert bpy.ops.quadfold.export_stl(filepath=str(tmp_path / "sheet.stl")) == {"FINISHED"}


def test_without_the_add_on_a_transform_plays_and_another_can_be_applied(tmp_path):
    _, obj = pair("isogram-deltoid2", SCALES["mirrored"])
    bpy.ops.quadfold.animate(motion="CLOSE", frame_end=9, avoid_collisions=False)
    obj.scale = (1, 2, 0.5)
    bpy.context.scene.frame_set(5)
    expected = world_points(obj)
    bpy.context.scene.frame_set(1)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "scene.blend"), copy=True)
    script = """
        bpy.ops.wm.open_mainfile(filepath=sys.argv[1], use_scripts=False)
        bpy.ops.object.transform_apply()
        bpy.context.scene.frame_set(5)
        shown = bpy.context.object.evaluated_get(bpy.context.evaluated_depsgraph_get())
        print("points", [list(vertex.co) for vertex in shown.data.vertices])
    """
    printed = run_blender(script, tmp_path / "scene.blend")
    assert_same(np.array(json.loads(printed.split("points ")[1].splitlines()[0])), expected)
    assert sheets.kind(obj)


@pytest.mark.parametrize(("scale", "drawn_first"), [("even", True), ("mirrored", True), ("mirrored", False)])
def test_a_sheet_and_its_curves_stay_as_they_are_when_a_transform_is_applied(scale, drawn_first):
    obj = add("t-hedron", (2, 2))
    if drawn_first:
        bpy.ops.quadfold.draw_curves()
    obj.location, obj.rotation_euler.x, obj.scale = (1, 2, 3), 0.4, SCALES[scale]
    # The sheet is solved again from float32 points, which moves it by 2e-5, and more at its range's ends.
    before = poses(obj, ends=False)
    bpy.ops.object.transform_apply()
    if not drawn_first:
        bpy.ops.quadfold.draw_curves()
    assert_same(poses(obj, ends=False), before, 1e-4)


@pytest.mark.parametrize("scale", ["even", "mirrored"])
def test_a_projected_outline_stays_where_it_is_when_a_transform_is_applied(scale):
    bpy.ops.curve.primitive_bezier_circle_add(radius=0.5, location=(0.1, 0.05, 1))
    ring, obj = bpy.context.object, add("miura", (2, 2), on_floor=True)
    obj.quadfold_outline.placement, obj.quadfold_outline.source = "PROJECTED", ring
    obj.location, obj.rotation_euler.x, obj.scale = (1, 2, 3), 0.4, SCALES[scale]
    before = poses(obj)
    bpy.ops.object.transform_apply()
    assert "outline" in sheets.inputs(obj)
    assert_same(poses(obj), before)


def test_collisions_are_found_where_the_sheet_is_and_at_its_thickness():
    kept, obj = pair()
    for sheet, thickness in ((kept, 0.04), (obj, 0.1)):
        bpy.context.view_layer.objects.active = sheet
        bpy.ops.quadfold.thick_panels(thickness=thickness)
    free = collisions.free_range(obj)
    assert free == pytest.approx(collisions.free_range(kept), abs=1e-3) and np.ptp(free) < 3.1


def test_a_sheet_from_release_1_0_takes_a_transform_paint_and_a_window():
    with bpy.data.libraries.load(str(RELEASED)) as (offered, wanted):
        wanted.objects = offered.objects
    old = [obj for obj in wanted.objects if sheets.is_sheet(obj) and obj.data.users == 1]
    plain = [obj for obj in old if len(obj.modifiers) == 1 and not obj.parent and not obj.children]
    moved, cut = plain[:2]
    for obj in (moved, cut):
        bpy.context.scene.collection.objects.link(obj)
        obj.animation_data.action = None
        bpy.ops.object.select_all(action="DESELECT")
        obj.select_set(True)
        bpy.context.view_layer.objects.active = obj
        if obj == moved:
            obj.scale = SCALES["mirrored"]
            before = poses(obj)
            bpy.ops.object.transform_apply()
            assert_same(poses(obj), before)
    count = len(cut.data.polygons)
    cut.data.attributes.new("Tag", "INT", "FACE").data.foreach_set("value", range(count))
    delete_faces(cut, [0])
    assert [item.value for item in cut.data.attributes["Tag"].data] == list(range(1, count))
    assert len(sheets.inputs(cut)["omit"]) == 1 and not (repair.damage(cut) or repair.damage(moved))
