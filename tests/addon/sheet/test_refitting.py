"""Keys keep their meaning when the design changes."""

import math

import bpy
import numpy as np
import pytest

from extension.quadfold_addon.sheet import keys, meshes, sheets
from tests.addon.geometry import dihedral_angles
from tests.addon.harness import add, evaluated_points

FRAMES = range(1, 22)


def keyed(preset, motion="LOOP", units=(2, 2)):
    obj = add(preset, units)
    bpy.ops.quadfold.animate(motion=motion, frame_start=1, frame_end=FRAMES[-1], avoid_collisions=False)
    return obj


def played(obj, measure=evaluated_points):
    results = []
    for frame in FRAMES:
        bpy.context.scene.frame_set(frame)
        results.append(measure(obj))
    return np.array(results)


def pushed_down(obj):
    data = obj.animation_data
    strip = data.nla_tracks.new().strips.new("Fold", 1, data.action)
    data.action = None
    return strip


@pytest.mark.parametrize(
    ("first", "second"),
    [("miura", "isogram-deltoid2"), ("eggbox", "miura"), ("miura", "eggbox"), ("t-hedron", "deltoid1-conic")],
)
def test_no_frame_of_a_loop_freezes_on_another_pattern(first, second):
    obj = keyed(first)
    obj.quadfold.pattern = second
    assert (np.abs(np.diff(played(obj), axis=0)).max(axis=(1, 2)) > 1e-5).all()
    assert not keys.leave_range(obj)


@pytest.mark.parametrize("second", ["isogram-deltoid2", "eggbox"])
def test_opening_is_still_opening_on_another_pattern(second):
    obj = keyed("miura", "OPEN")
    obj.quadfold.pattern = second
    folded = np.square(played(obj, dihedral_angles)).sum(axis=1)
    assert (np.diff(folded[1:]) < 0).all()


def test_flipping_mirrors_keys_in_the_nla_and_leaves_another_user_s_alone():
    obj = keyed("miura", "CLOSE")
    strip = pushed_down(obj)
    strip.id_data.animation_data.nla_tracks[0].strips.new("Again", 40, strip.action)
    bpy.ops.object.duplicate()
    other = bpy.context.object
    other.animation_data.nla_tracks[0].strips[0].action = strip.action
    before = played(obj, lambda sheet: sheet["fold_angle"])
    obj.quadfold_unit.flipped = True
    assert np.ptp(before) > 2
    assert played(obj, lambda sheet: sheet["fold_angle"]) == pytest.approx(-before, abs=1e-6)
    assert played(other, lambda sheet: sheet["fold_angle"]) == pytest.approx(before, abs=1e-6)
    bpy.context.scene.frame_set(50)
    assert obj["fold_angle"] == pytest.approx(-before[10], abs=1e-6)


def test_keys_keep_their_share_of_a_range_that_an_edit_changes():
    obj = keyed("t-hedron")

    def share(sheet):
        return np.interp(
            abs(sheet["fold_angle"]), sorted(np.abs(sheets.stored(sheet).sheet.fold_range)), (0, 1)
        )

    before, old_range = played(obj, share), sheets.stored(obj).sheet.fold_range
    obj.quadfold.units = (3, 5)
    assert sheets.stored(obj).sheet.fold_range != pytest.approx(old_range, abs=0.01)
    assert played(obj, share) == pytest.approx(before, abs=1e-5)


@pytest.mark.parametrize("in_nla", [False, True])
def test_bend_holds_on_a_keyed_sheet(in_nla):
    obj, scene = keyed("isogram-deltoid2", "CLOSE", (3, 3)), bpy.context.scene
    if in_nla:
        pushed_down(obj).scale = 0.9
    scene.frame_set(9)
    wanted = obj.quadfold_form.bend + math.radians(20)
    obj.quadfold_form.bend = wanted
    poses = played(obj)
    scene.frame_set(9)
    assert obj.quadfold_form.bend == pytest.approx(wanted, abs=math.radians(1))
    assert (np.abs(np.diff(poses[:18], axis=0)).max(axis=(1, 2)) > 1e-5).all() and not keys.leave_range(obj)


def test_a_driver_or_a_noise_cannot_be_refitted_and_the_sidebar_says_so():
    driven, noisy = add("miura", (2, 2)), keyed("miura")
    driven.driver_add('["fold_angle"]').driver.expression = "frame / 100"
    keys.fold_curve(noisy).modifiers.new("NOISE")
    for obj, word in ((driven, "driver"), (noisy, "modifiers")):
        obj.quadfold.size = 3
        assert not meshes.playback_notes(obj.data)
        obj.quadfold_unit.flipped = True
        assert word in meshes.playback_notes(obj.data)
