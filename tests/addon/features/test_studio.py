"""The studio shot, judged by Blender's own projection and by a render."""

import bpy
import numpy as np
import pytest
from bpy_extras.object_utils import world_to_camera_view
from mathutils import Vector
from PIL import Image

from extension.quadfold_addon.blender import versions
from extension.quadfold_addon.features import studio
from tests.addon.harness import add, belongings, evaluated_points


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
    scene.frame_set(3)
    bpy.ops.render.render(write_still=True)
    light = np.array(Image.open(tmp_path / "shot-.png").convert("L"))
    assert 15 < np.median(light) < 110 and 0.02 < (light > 130).mean() < 0.5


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
    assert scene.camera is None
