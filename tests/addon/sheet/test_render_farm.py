"""A saved scene needs only stock Blender: these tests open it in fresh processes with no add-on."""

from pathlib import Path

import bpy
import numpy as np
import pytest

from extension import engine
from extension.quadfold_addon.sheet import animation, keys, repair, sheets
from tests.addon.geometry import assert_shows
from tests.addon.harness import add, evaluated, evaluated_points, run_blender

FIXTURE = Path(__file__).parents[1] / "fixtures" / "release-1.0.blend"
PLAY = """
    import numpy as np
    assert not hasattr(bpy.types, "QUADFOLD_OT_add")
    bpy.ops.wm.open_mainfile(filepath=sys.argv[1], use_scripts=False)
    found = {}
    for moment in sys.argv[3:]:
        bpy.context.scene.frame_set(int(float(moment)), subframe=float(moment) % 1)
        for obj in bpy.context.scene.objects:
            mesh = obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
            found[f"{obj.name} {moment}"] = np.array([vertex.co for vertex in mesh.vertices])
            if "valley" in mesh.attributes:
                found[f"{obj.name} {moment} tags"] = [tag.value for tag in mesh.attributes["valley"].data]
    np.savez(sys.argv[2], **found)
"""


def played(blend, result, moments):
    run_blender(PLAY, blend, result, *moments)
    return dict(np.load(result))


def animated(preset, name):
    obj = add(preset, (3, 3))
    obj.name = name
    bpy.ops.quadfold.animate(motion="CLOSE", frame_start=1, frame_end=9, avoid_collisions=False)
    return obj


def engine_points(obj, moment):
    return engine.fold(sheets.stored(obj).sheet, keys.fold_curve(obj).evaluate(moment)).points


def saved(path):
    bpy.ops.wm.save_as_mainfile(filepath=str(path), copy=True)
    return path


def test_two_processes_with_shuffled_frames_give_the_geometry_of_one(tmp_path):
    objects = [animated("isogram-deltoid2", "Repeating"), animated("v-hedron", "General")]
    blend, moments = saved(tmp_path / "scene.blend"), [1, 2, 3.5, 5, 6.25, 8, 9]
    whole = played(blend, tmp_path / "whole.npz", moments)
    parts = played(blend, tmp_path / "a.npz", [9, 2, 6.25]) | played(
        blend, tmp_path / "b.npz", [8, 1, 5, 3.5]
    )
    assert whole.keys() == parts.keys() and len(whole) == 4 * len(moments)
    assert all(np.array_equal(whole[key], parts[key]) for key in whole)
    for obj in objects:
        for moment in moments:
            expected = engine_points(obj, moment)
            assert (
                np.abs(whole[f"{obj.name} {moment}"] - expected).max() < 1e-5 * np.ptp(expected, axis=0).max()
            )


def test_trimmed_and_pierced_sheets_play_without_the_add_on(tmp_path):
    objects = [animated(preset, preset) for preset in ("miura", "isogram-deltoid2", "v-hedron")]
    for obj in objects:
        sheets.edit(obj, outline={"shape": "circle", "hole": 0.4}, pierce=0.5)
    moments = [1, 2.5, 6, 9]
    found = played(saved(tmp_path / "scene.blend"), tmp_path / "played.npz", moments)
    for obj in objects:
        for moment in moments:
            expected = engine_points(obj, moment)
            assert (
                np.abs(found[f"{obj.name} {moment}"] - expected).max() < 1e-5 * np.ptp(expected, axis=0).max()
            )


def test_motion_blur_smears_a_folding_sheet_and_not_a_still_one(tmp_path):
    animated("miura", "Sheet")
    script = """
        import numpy as np
        bpy.ops.wm.open_mainfile(filepath=sys.argv[1], use_scripts=False)
        scene = bpy.context.scene
        bpy.ops.object.camera_add(location=(0, 0, 5))
        scene.camera, scene.render.engine = bpy.context.object, "CYCLES"
        scene.cycles.samples, scene.cycles.use_denoising = 16, False
        scene.render.resolution_x = scene.render.resolution_y = 64
        scene.render.film_transparent, scene.render.motion_blur_shutter = True, 2.0
        scene.render.filepath = os.path.abspath("frame.png")
        for frame, blur in ((6, False), (6, True), (30, False), (30, True)):
            scene.frame_set(frame)
            scene.render.use_motion_blur = blur
            bpy.ops.render.render(write_still=True)
            alpha = np.array(bpy.data.images.load(scene.render.filepath).pixels)[3::4]
            print("soft", ((alpha > 0.1) & (alpha < 0.9)).sum())
    """
    printed = run_blender(script, saved(tmp_path / "scene.blend")).splitlines()
    sharp, blurred, still, still_blurred = (
        int(line.split()[1]) for line in printed if line.startswith("soft")
    )
    assert blurred > 2 * sharp > 0
    assert still_blurred <= 1.2 * still + 5


@pytest.mark.parametrize("how", ["append", "link", "override"])
def test_sheets_from_another_file_animate(tmp_path, how):
    original = animated("deltoid2-conic", "Sheet")
    expected = {frame: engine_points(original, frame) for frame in (2, 7)}
    source = saved(tmp_path / "library.blend")
    bpy.data.objects.remove(original)
    with bpy.data.libraries.load(str(source), link=how != "append") as (_, wanted):
        wanted.objects = ["Sheet"]
    (obj,) = wanted.objects
    scene = bpy.context.scene
    scene.collection.objects.link(obj)
    if how == "override":
        obj = obj.override_hierarchy_create(scene, bpy.context.view_layer, do_fully_editable=True)
    for frame, points in expected.items():
        scene.frame_set(frame)
        assert_shows(obj, points)
    if how == "append":
        sheets.edit(obj, units=[2, 2])
        assert len(evaluated_points(obj)) < len(expected[2])
        return
    with pytest.raises(engine.QuadfoldError, match="linked from another file"):
        sheets.edit(obj, units=[2, 2])
    if how == "override":
        animation.animate(obj, "OPEN", 1, 9, avoid_collisions=False)
        found = played(saved(tmp_path / "shot.blend"), tmp_path / "shot.npz", [8])
        assert np.abs(found["Sheet 8"] - expected[2]).max() < 1e-4


def test_the_first_release_s_file_plays_and_can_be_edited(tmp_path):
    found = played(FIXTURE, tmp_path / "played.npz", [7])
    with bpy.data.libraries.load(str(FIXTURE)) as (offered, wanted):
        assert sorted(offered.objects) == ["Non-periodic", "Periodic", "Thick"]
        wanted.objects = offered.objects
    for obj in wanted.objects:
        bpy.context.scene.collection.objects.link(obj)
        bpy.context.scene.frame_set(7)
        # The fixture keeps the pose that it had on frame 7 when it was saved.
        as_saved = np.reshape(obj["points_on_frame_7"], (-1, 3))
        assert np.abs(found[f"{obj.name} 7"] - as_saved).max() < 1e-5
        assert_shows(obj, as_saved)
        assert repair.damage(obj) is None
        if obj.name == "Thick":
            obj.modifiers[1].show_viewport = False
            assert len(evaluated_points(obj)) < len(as_saved)
        surface = engine_points(obj, 7)
        assert_shows(obj, surface)
        sheets.edit(obj, size=2 * obj.quadfold.size)
        assert_shows(obj, 2 * surface)
        sheets.edit(obj, units=[3, 2])
        assert_shows(obj, sheets.read(obj).pose().points)


def test_files_of_both_layouts_play_side_by_side(tmp_path):
    """The second fixture was saved in Blender 4.5, with a table, a tiled sheet, a sequence and a façade."""
    objects = []
    for fixture in (FIXTURE, FIXTURE.with_name("layout-2.blend")):
        with bpy.data.libraries.load(str(fixture)) as (offered, wanted):
            wanted.objects = offered.objects
        objects += wanted.objects
    assert len(objects) == 7
    for obj in objects:
        bpy.context.scene.collection.objects.link(obj)
    new = animated("miura", "New")
    found = played(saved(tmp_path / "mixed.blend"), tmp_path / "mixed.npz", [7])
    bpy.context.scene.frame_set(7)
    assert np.abs(found["New 7"] - engine_points(new, 7)).max() < 1e-5
    for obj in objects:
        as_saved = np.reshape(obj["points_on_frame_7"], (-1, 3))
        assert np.abs(found[f"{obj.name} 7"] - as_saved).max() < 1e-5
        assert_shows(obj, as_saved)
    old = bpy.data.objects["Periodic"]
    bpy.context.view_layer.objects.active = old
    bpy.ops.quadfold.add_facade(rows=1, columns=2)
    assert "valley" in evaluated(bpy.context.object).data.attributes
    assert_shows(old, np.reshape(old["points_on_frame_7"], (-1, 3)))
