"""Sheets on the floor, anchors, and the pace of Animate, measured on the evaluated mesh."""

import json

import bpy
import numpy as np
import pytest

from extension.engine.base.rotations import transformed
from extension.quadfold_addon.blender import versions
from extension.quadfold_addon.sheet import fold_nodes, keys, rig, sheets, standing
from tests.addon.geometry import TOLERANCE, assert_shows, size, spans
from tests.addon.harness import add, edge_attribute, evaluated_points, set_angle


def frames(obj, count):
    poses = []
    for frame in range(1, count + 2):
        bpy.context.scene.frame_set(frame)
        poses.append(evaluated_points(obj))
    return np.array(poses)


@pytest.mark.parametrize(
    ("preset", "units"), [("isogram-deltoid2", None), ("deltoid1-conic", None), ("eggbox", (18, 18))]
)
def test_a_loop_on_the_floor_is_even_eased_and_rigid(preset, units):
    obj = add(preset, units, on_floor=True)
    lengths = spans(obj)
    bpy.ops.quadfold.animate(motion="LOOP", frame_start=1, frame_end=100)
    poses = frames(obj, 100)
    speeds = np.linalg.norm(np.diff(poses, axis=0), axis=2).max(axis=1)
    assert speeds.max() < 2 * np.median(speeds) and max(speeds[0], speeds[-1]) < 0.4 * np.median(speeds)
    assert len(keys.fold_curve(obj).keyframe_points) <= 17
    assert np.abs(poses[..., 2].min(axis=1)).max() < 1e-6
    assert max(np.abs(spans(obj, pose) - lengths).max() for pose in poses) < TOLERANCE * size(poses[0])
    bpy.context.scene.frame_set(37, subframe=0.3)
    assert_shows(obj, transformed(standing.to_object(obj), sheets.read(obj).pose().points))


def test_the_floor_is_off_for_scripts_and_outlasts_edits():
    obj = add("miura", (2, 2))
    centred = evaluated_points(obj)
    assert not obj.quadfold.on_floor and centred[:, 2].min() < -0.01
    obj.quadfold.on_floor = True
    obj.quadfold.on_floor = False
    assert_shows(obj, centred)
    obj.quadfold.on_floor = True
    obj.quadfold.pattern = "v-hedron"
    sheets.edit(obj, outline={"shape": "circle"}, size=5)
    assert obj.quadfold.on_floor and abs(evaluated_points(obj)[:, 2].min()) < 1e-6


@pytest.mark.parametrize(
    ("preset", "units", "on_floor"), [("miura", (18, 18), False), ("hybrid-v-hedron", (3, 3), True)]
)
def test_turning_on_an_anchor_does_not_shift_the_sheet(preset, units, on_floor):
    obj = add(preset, units, on_floor=on_floor)
    set_angle(obj, 0.2)
    free = evaluated_points(obj)
    obj.quadfold.use_anchor = True
    assert_shows(obj, free)
    obj.quadfold.anchor = (0, 1)
    assert obj.quadfold.use_anchor
    assert_shows(obj, free)
    set_angle(obj, 1.5)
    corners, axes = list(obj.data.polygons[1].vertices), slice(2 if on_floor else 3)
    assert np.abs(evaluated_points(obj) - free)[corners, axes].max() < 1e-5
    assert_shows(obj, transformed(standing.to_object(obj), sheets.read(obj).pose().points))


def test_animate_keys_every_selected_sheet_that_can_be_keyed():
    first, driven, aside, last = (add(preset, (2, 2)) for preset in ("miura", "miura", "miura", "four-types"))
    driven.driver_add('["fold_angle"]')
    first.select_set(True)
    driven.select_set(True)
    assert bpy.ops.quadfold.animate(motion="CLOSE") == {"FINISHED"}
    assert [keys.fold_curve(obj) is not None for obj in (first, driven, aside, last)] == [
        True,
        False,
        False,
        True,
    ]
    assert not keys.leave_range(first) and not keys.leave_range(last)


def test_spring_back_keeps_only_a_shut_end_ajar():
    obj = add("miura", (2, 2))
    versions.set_modifier_input(rig.modifier(obj), fold_nodes.SPRING_BACK, True)
    set_angle(obj, np.pi)
    assert 179 < np.degrees(np.abs(edge_attribute(obj, "fold_angle")).max()) < 179.95
    set_angle(obj, 0.0)
    assert np.ptp(evaluated_points(obj)[:, 2]) < 1e-6


def test_a_pattern_with_no_grid_stands_and_is_anchored_at_the_cursor():
    obj = add("yoshimura", on_floor=True)
    set_angle(obj, 2.0)
    free, corners = evaluated_points(obj), list(obj.data.polygons[5].vertices)
    assert_shows(obj, transformed(standing.to_object(obj), sheets.read(obj).pose().points))
    bpy.context.scene.cursor.location = free[corners].mean(axis=0)
    bpy.ops.quadfold.anchor_at_cursor()
    assert obj.quadfold.use_anchor
    assert_shows(obj, free)
    set_angle(obj, 0.5)
    assert (
        np.abs(evaluated_points(obj) - free)[corners, :2].max()
        < 1e-5
        < np.abs(evaluated_points(obj) - free).max()
    )
    obj.quadfold.use_anchor = False
    assert "anchor" not in sheets.inputs(obj)


def test_an_exported_motion_stands_where_blender_shows_it(tmp_path):
    obj = add("hybrid-v-hedron", (2, 2), on_floor=True)
    bpy.context.scene.frame_end = 3
    bpy.ops.quadfold.animate(motion="CLOSE")
    bpy.ops.quadfold.export_animation(filepath=str(tmp_path / "motion.fold"))
    bpy.context.scene.frame_set(3)
    last = json.loads((tmp_path / "motion.fold").read_text())["file_frames"][-1]
    assert_shows(obj, np.array(last["vertices_coords"]) / 1000)
