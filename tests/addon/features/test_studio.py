"""The studio shot, judged by Blender's own projection and by a render."""

import bpy
import numpy as np
import pytest
from bpy_extras.object_utils import world_to_camera_view
from mathutils import Vector
from PIL import Image

from extension.quadfold_addon.blender import versions
from extension.quadfold_addon.features import studio
from tests.addon.harness import add, belongings, drawn_text, evaluated_points


def staged(scale=1.0, resolution=(64, 36)):
    scene = bpy.context.scene
    scene.frame_end, (scene.render.resolution_x, scene.render.resolution_y) = 8, resolution
    obj = add("isogram-deltoid2", (2, 1))
    obj.scale, obj.location, obj.rotation_euler = (scale,) * 3, (3 * scale, 0, -scale), (0.2, 0, 1)
    return scene, obj


@pytest.mark.parametrize(("scale", "resolution"), [(1, (1920, 1080)), (0.01, (401, 901))])
def test_the_camera_sees_the_whole_motion_and_little_else(scale, resolution):
    scene, obj = staged(scale, resolution)
    assert bpy.ops.quadfold.studio_shot() == {"FINISHED"}
    points = []
    for frame in range(1, 9):
        scene.frame_set(frame)
        points.append([obj.matrix_world @ Vector(point) for point in evaluated_points(obj)])
    assert np.ptp(points, axis=0).max() > 0.1 * scale
    seen = np.array([world_to_camera_view(scene, scene.camera, point) for pose in points for point in pose])
    assert seen[:, :2].min() > 0.03 and seen[:, :2].max() < 0.97 and np.ptp(seen[:, :2], axis=0).max() > 0.8
    assert scene.camera.data.clip_start < seen[:, 2].min() < seen[:, 2].max() < scene.camera.data.clip_end
    assert 0 < np.min(points, axis=(0, 1))[2] - scene.objects["Studio Backdrop"].location.z < 0.02 * scale
    assert scene.render.resolution_x % 2 == scene.render.resolution_y % 2 == 0


def test_the_shot_renders_to_a_video_with_the_sheet_well_lit(tmp_path):
    scene, _ = staged()
    bpy.ops.quadfold.studio_shot()
    scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", 4, False
    scene.render.filepath, scene.frame_end = str(tmp_path / "shot-"), 2
    bpy.ops.render.render(animation=True)
    assert (tmp_path / "shot-0001-0002.mp4").read_bytes()[4:8] == b"ftyp"
    versions.use_png(scene.render.image_settings)
    scene.frame_set(2)
    bpy.ops.render.render(write_still=True)
    light = np.array(Image.open(tmp_path / "shot-.png").convert("L"))
    assert 15 < np.median(light) < 110 and 0.02 < (light > 130).mean() < 0.5


@pytest.mark.parametrize("azimuth", [0.7, -0.7])
def test_the_key_lights_the_panels_that_closed_pleats_show_the_camera(azimuth, tmp_path):
    scene, obj = bpy.context.scene, add("isogram-deltoid2", (3, 3))
    scene.frame_end, scene.render.resolution_x, scene.render.resolution_y = 12, 64, 36
    bpy.ops.quadfold.studio_shot(azimuth=azimuth, follow=True)
    widths = {}
    for frame in range(1, 13):
        scene.frame_set(frame)
        widths[frame] = np.ptp(evaluated_points(obj)[:, 0])
    scene.frame_set(min(widths, key=widths.get))
    scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", 4, False
    scene.render.filepath = str(tmp_path / "closed.png")
    versions.use_png(scene.render.image_settings)
    bpy.ops.render.render(write_still=True)
    light = np.array(Image.open(scene.render.filepath).convert("L"))
    assert (light > 185).sum() > 0.25 * (light > 110).sum()


def test_new_lamps_keep_to_the_side_of_one_that_the_user_changed():
    scene, _ = staged()
    bpy.ops.quadfold.studio_shot()
    scene.objects["Studio Fill"].data.energy *= 2
    place = scene.objects["Studio Key"].location.copy()
    bpy.ops.quadfold.studio_shot(elevation=1.5)
    assert (scene.objects["Studio Key"].location - place).length < 1e-5


def test_a_second_shot_replaces_the_first_and_keeps_the_users_work():
    scene, obj = staged()
    bpy.ops.quadfold.animate(motion="OPEN")
    world = scene.world = bpy.data.worlds.new("Mine")
    before = belongings(obj)
    bpy.ops.quadfold.studio_shot()
    names, place = sorted(scene.objects.keys()), scene.camera.location.copy()
    bpy.ops.quadfold.studio_shot(azimuth=2.0)
    assert sorted(scene.objects.keys()) == names and scene.camera.location != place
    assert belongings(obj) == before and world.users


def test_a_cancelled_shot_leaves_the_scene_as_it_was():
    scene, obj = staged()
    before = belongings(obj), obj["fold_angle"], bpy.data.objects.keys(), bpy.data.scenes.keys()
    steps = studio.shot_steps(scene, [obj], animate=True)
    assert 0 <= next(steps) < next(steps) < 1
    steps.close()
    assert (belongings(obj), obj["fold_angle"], bpy.data.objects.keys(), bpy.data.scenes.keys()) == before
    assert scene.camera is None and not obj.quadfold.on_floor


def in_picture(scene, obj, frame):
    scene.frame_set(frame)
    points = [obj.matrix_world @ Vector(point) for point in evaluated_points(obj)]
    return np.array([world_to_camera_view(scene, scene.camera, point)[:2] for point in points])


@pytest.mark.parametrize("turntable", [False, True])
def test_a_following_camera_keeps_the_closed_pose_large(turntable):
    scene, obj, smallest = bpy.context.scene, add("miura", (2, 2)), []
    scene.frame_end = 60
    for follow in (False, True):
        bpy.ops.quadfold.studio_shot(follow=follow, turntable=turntable)
        seen, eyes = [], []
        for frame in range(1, 61):
            seen.append(in_picture(scene, obj, frame))
            eyes.append(scene.camera.matrix_world.to_euler().z)
        assert np.min(seen) > 0.02 and np.max(seen) < 0.98
        assert np.ptp(np.unwrap(eyes)) == pytest.approx(turntable * 2 * np.pi * 59 / 60, abs=1e-4)
        smallest.append(np.ptp(seen, axis=1).max(axis=1).min())
    assert smallest[1] > max(1.3 * smallest[0], 0.5) and obj.quadfold.on_floor


def test_what_hides_the_sheet_is_left_out_until_it_is_brought_back():
    scene = bpy.context.scene
    bpy.ops.mesh.primitive_cube_add()
    bpy.ops.mesh.primitive_plane_add(size=20)
    bpy.ops.mesh.primitive_uv_sphere_add(radius=0.1, location=(0.5, -1.5, 0.1))
    cube, obj, scene.frame_end = scene.objects["Cube"], add("miura", (2, 2)), 8
    bpy.ops.quadfold.studio_shot()
    assert [each for each in scene.objects if each.hide_render] == [cube] and not cube.visible_get()
    text = drawn_text(studio.StudioPanel)
    assert "Left out: Cube" in text and "0001-0008.mp4" in text
    bpy.ops.quadfold.studio_bring_back()
    bpy.ops.quadfold.studio_shot()
    assert not cube.hide_render and cube.visible_get() and obj.visible_get()


def test_a_second_shot_keeps_camera_keys_lights_and_output():
    scene, _ = staged()
    bpy.ops.quadfold.studio_shot(follow=True)
    camera, key, fill = (
        scene.camera,
        scene.objects["Studio Key"],
        scene.objects["Studio Fill"].location.copy(),
    )
    camera.data.keyframe_insert("lens", frame=3)
    key.data.color = (1, 0, 0)
    versions.use_png(scene.render.image_settings)
    scene.render.image_settings.file_format, scene.render.filepath = "OPEN_EXR", "//mine/"
    count = len(scene.objects)
    bpy.ops.quadfold.studio_shot(azimuth=2.0)
    assert scene.camera == camera and scene.objects["Studio Key"] == key and key.data.color[:] == (1, 0, 0)
    assert (scene.render.image_settings.file_format, scene.render.filepath) == ("OPEN_EXR", "//mine/")
    assert len(scene.objects) == count and scene.objects["Studio Fill"].location != fill


def test_a_facade_is_framed():
    scene, _ = staged()
    bpy.ops.quadfold.add_facade(rows=2, columns=3)
    bpy.ops.quadfold.studio_shot()
    seen = np.vstack([in_picture(scene, bpy.context.object, frame) for frame in range(1, 9)])
    assert seen.min() > 0.03 and seen.max() < 0.97 and np.ptp(seen, axis=0).max() > 0.8
