"""Adding, animating and handling sheets as objects in a scene."""

import math

import bpy
import numpy as np
import pytest

from extension import engine
from extension.quadfold_addon.blender import space
from extension.quadfold_addon.sheet import animation, keys, repair, rig, sheets
from extension.quadfold_addon.ui import base
from tests.addon.geometry import assert_shows, dihedral_angles, size
from tests.addon.harness import add, evaluated_points, set_angle, viewport


def census():
    return [len(items) for items in (bpy.data.objects, bpy.data.meshes, bpy.data.materials)]


def present_pose(obj):
    bpy.context.view_layer.update()
    design = sheets.read(obj)
    return engine.fold(design.sheet, design.angle).points


def test_a_new_sheet_is_active_at_the_cursor_and_of_the_size_asked_for():
    first = add()
    bpy.context.scene.cursor.location = (1, 2, 3)
    obj = add("isogram-deltoid2", (5, 4), size=3)
    rows, columns = engine.solve("isogram-deltoid2").shape
    assert len(obj.data.polygons) == (5 * rows + 1) * (4 * columns + 1)
    assert obj.select_get() and not first.select_get()
    assert tuple(obj.location) == (1, 2, 3) and tuple(obj.scale) == (1, 1, 1)
    assert size(evaluated_points(obj)) == pytest.approx(3, rel=1e-5)


def test_the_redo_panel_takes_up_another_preset_s_own_values():
    obj = add("eggbox", (2, 2), filled_from="miura")
    assert list(obj.quadfold.units) == list(engine.load("eggbox").inputs["units"])
    assert tuple(add("eggbox", (2, 2), filled_from="eggbox").quadfold.units) == (2, 2)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"units": (0, 3)}, "units"),
        ({"units": (100_000, 100_000)}, "past the limit"),
        ({"size": math.nan}, "size"),
        ({"size": 0}, "size"),
        ({"fold": 1.5}, "from 0 to 1"),
        ({"fold": math.nan}, 'Fold" is nan'),
    ],
)
def test_bad_input_gets_one_message_and_adds_nothing(settings, message):
    before = census()
    with pytest.raises(RuntimeError, match=f"(?i){message}") as refusal:
        bpy.ops.quadfold.add(preset="miura", **settings)
    assert "Traceback" not in str(refusal.value) and str(refusal.value).count("Error:") == 1
    assert census() == before


def test_an_unknown_preset_is_refused_with_the_known_ones():
    with pytest.raises(TypeError, match=r"crane.*miura"):
        bpy.ops.quadfold.add(preset="crane")


@pytest.mark.parametrize("linked", [False, True])
def test_a_renamed_duplicate_folds_on_its_own(linked):
    original = add("eggbox", (2, 2))
    before = evaluated_points(original)
    bpy.ops.object.duplicate(linked=linked)
    copy = bpy.context.view_layer.objects.active
    original.name, copy.name = 'One "quoted"', "Other"
    set_angle(copy, sheets.stored(copy).sheet.fold_range[0])
    assert np.array_equal(evaluated_points(original), before)
    assert_shows(copy, present_pose(copy))
    copy.quadfold.units = (3, 3)
    assert tuple(original.quadfold.units) == ((3, 3) if linked else (2, 2))
    assert_shows(original, present_pose(original))


def test_undo_and_redo_bring_back_each_design():
    name = add("miura", (2, 2)).name
    with viewport():
        bpy.ops.ed.undo_push()
        bpy.data.objects[name].quadfold.units = (4, 4)
        bpy.ops.ed.undo_push()
    for step, units in ((bpy.ops.ed.undo, (2, 2)), (bpy.ops.ed.redo, (4, 4))):
        with viewport():
            step()
        obj = bpy.data.objects[name]
        assert tuple(obj.quadfold.units) == units
        assert_shows(obj, present_pose(obj))


@pytest.mark.parametrize(("motion", "flat_on"), [("OPEN", [30]), ("CLOSE", [1]), ("LOOP", [1, 31, 61])])
def test_animate_opens_and_closes(motion, flat_on):
    obj, scene = add("miura", (2, 2)), bpy.context.scene
    scene.frame_end = 30
    obj.keyframe_insert('["fold_angle"]', frame=12)
    bpy.ops.quadfold.animate(motion=motion, avoid_collisions=False)
    assert len(keys.fold_curve(obj).keyframe_points) <= (7 if motion == "LOOP" else 4)
    for frame in (*flat_on, 15):
        scene.frame_set(frame)
        assert (np.ptp(evaluated_points(obj)[:, 2]) < 1e-5) == (frame != 15)


def test_animate_opens_an_eggbox_to_its_widest_and_never_shuts_it_flat():
    obj, scene = add("eggbox", (2, 2)), bpy.context.scene
    bpy.ops.quadfold.animate(motion="LOOP", frame_end=40)
    areas, sharpest, angles = [], [], []
    for frame in range(1, 41):
        scene.frame_set(frame)
        areas.append(np.ptp(evaluated_points(obj), axis=0)[:2].prod())
        sharpest.append(np.degrees(np.abs(dihedral_angles(obj)).max()))
        angles.append(obj["fold_angle"])
    assert areas[0] > 0.9 * max(areas) and 168 < max(sharpest) < 175
    assert np.ptp(angles) > 0.8 * np.ptp(sheets.stored(obj).sheet.fold_range)


def test_animate_keeps_to_the_free_range_and_refuses_backward_frames(monkeypatch):
    obj = add("miura", (2, 2))
    free = tuple(np.interp([0.25, 0.5], [0, 1], sheets.stored(obj).sheet.fold_range))
    monkeypatch.setattr(animation, "free_range", lambda _: (free, None))
    bpy.ops.quadfold.animate(motion="OPEN")
    with pytest.raises(RuntimeError, match="not after frame 9"):
        bpy.ops.quadfold.animate(frame_start=9, frame_end=9)
    assert sorted(key.co.y for key in keys.fold_curve(obj).keyframe_points) == pytest.approx(free)


def test_a_driver_can_fold_the_sheet_and_animate_then_says_so():
    obj = add("miura", (2, 2))
    obj.driver_add('["fold_angle"]').driver.expression = "frame / 100"
    bpy.context.scene.frame_set(50)
    assert_shows(obj, engine.fold(sheets.stored(obj).sheet, 0.5).points)
    with pytest.raises(RuntimeError, match="A driver sets"):
        bpy.ops.quadfold.animate()


def test_shape_keys_do_not_undo_an_edit():
    obj = add("miura", (2, 2))
    obj.shape_key_add()
    obj.quadfold.size = 3
    for mode in ("EDIT", "OBJECT"):
        bpy.ops.object.mode_set(mode=mode)
    assert repair.damage(obj) is None


def move_a_vertex(obj):
    obj.data.vertices[3].co.z += 0.1


def put_another_modifier_first(obj):
    obj.modifiers.move(1, 0)


def sheets_mesh(preset):
    active, other = bpy.context.view_layer.objects.active, add(preset, (20, 20))
    mesh = other.data
    bpy.data.objects.remove(other)
    bpy.context.view_layer.objects.active = active
    return mesh


DAMAGE = {
    "vertex": move_a_vertex,
    "order": put_another_modifier_first,
    "emptied mesh": lambda obj: obj.data.clear_geometry(),
    "modifier": lambda obj: obj.modifiers.remove(rig.modifier(obj)),
    "applied modifier": lambda obj: bpy.ops.object.modifier_apply(modifier=rig.modifier(obj).name),
    "node group": lambda obj: bpy.data.node_groups.remove(rig.modifier(obj).node_group),
    "driver": lambda obj: obj.animation_data.drivers.remove(obj.animation_data.drivers[0]),
    "property": lambda obj: obj.pop("fold_angle"),
    "other sheet's mesh": lambda obj: setattr(obj, "data", sheets_mesh("miura")),
    "NaN": lambda obj: obj.__setitem__("fold_angle", math.nan),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_sheet_says_so_and_is_rebuilt_as_it_was(damage):
    obj = add("isogram-deltoid2", (2, 2))
    obj.modifiers.new("Mine", "UV_WARP")
    obj.location, obj.rotation_euler.x, obj.scale = (1, 2, 3), 0.4, (2, 2, 2)
    before, matrix = evaluated_points(obj), np.array(obj.matrix_basis)
    assert repair.damage(obj) is None
    DAMAGE[damage](obj)
    assert repair.damage(obj)
    bpy.ops.quadfold.rebuild()
    assert repair.damage(obj) is None
    assert_shows(obj, before)
    assert np.allclose(obj.matrix_basis, matrix, atol=1e-5)
    assert [modifier.name for modifier in obj.modifiers] == ["Quadfold", "Mine"]
    assert len(obj.animation_data.drivers) == 1


@pytest.mark.parametrize(
    "spoil", [lambda text: text[:40], lambda text: text.replace('"version": 1', '"version": 99')]
)
def test_an_unreadable_design_is_reported_and_the_sheet_still_plays(spoil):
    obj = add()
    before = evaluated_points(obj)
    obj["quadfold_design"] = spoil(obj["quadfold_design"])
    assert "cannot be read" in repair.damage(obj)
    with pytest.raises(RuntimeError, match="cannot be read"):
        bpy.ops.quadfold.rebuild()
    assert np.array_equal(evaluated_points(obj), before)


def test_world_millimetres_follow_scene_units_and_mirroring_but_not_uneven_scale():
    obj, scene = add(), bpy.context.scene
    scene.unit_settings.scale_length = 0.01
    obj.location, obj.rotation_euler.z, obj.scale = (1, 0, 0), math.pi / 2, (-2, 2, 2)
    assert space.to_millimetres(obj, scene) @ (1, 0, 0, 1) == pytest.approx((10, -20, 0, 1), abs=1e-5)
    obj.scale.z = 2.1
    with pytest.raises(engine.QuadfoldError, match="unevenly"):
        space.to_millimetres(obj, scene)


class Counting(base.Task):
    bl_idname, bl_label = "quadfold.test_counting", "Counting"
    refuse: bpy.props.BoolProperty()

    def steps(self, context):
        yield from (0.0, 0.5, 1.0)
        if self.refuse:
            raise engine.QuadfoldError("No more.")
        context.scene["counted"] = True


def test_a_task_runs_straight_through_without_a_window():
    bpy.utils.register_class(Counting)
    try:
        with pytest.raises(RuntimeError, match="No more"):
            bpy.ops.quadfold.test_counting(refuse=True)
        assert "counted" not in bpy.context.scene
        assert bpy.ops.quadfold.test_counting("INVOKE_DEFAULT", refuse=False) == {"FINISHED"}
        assert bpy.context.scene["counted"]
    finally:
        bpy.utils.unregister_class(Counting)
