"""V-hedra, T-hedra and strips, edited as a user would: through properties, operators and curve objects."""

import math

import bpy
import numpy as np
import pytest

from extension import engine
from extension.quadfold_addon.features.core.panels import NotesPanel
from extension.quadfold_addon.features.hedra import panels
from extension.quadfold_addon.features.strips.panel import StripsPanel
from extension.quadfold_addon.sheet import sheets
from extension.quadfold_addon.ui import design_properties
from tests.addon import harness
from tests.engine.oracle import rigid_distance


def shown(obj):
    """Return the evaluated points, after checking that they are the design's."""
    bpy.context.view_layer.update()
    points = harness.evaluated_points(obj)
    assert np.abs(points - sheets.read(obj).pose().points).max() < 1e-5 * np.ptp(points, axis=0).max()
    return points


def polyline(name, points):
    data = bpy.data.curves.new(name, "CURVE")
    data.dimensions = "3D"
    spline = data.splines.new("POLY")
    spline.points.add(len(points) - 1)
    for point, place in zip(spline.points, points, strict=True):
        point.co = (*place, 1)
    curve = bpy.data.objects.new(name, data)
    bpy.context.scene.collection.objects.link(curve)
    return curve


def test_a_slider_reshapes_the_sheet_and_a_refusal_keeps_it():
    obj = harness.add("v-hedron", (3, 3))
    obj.keyframe_insert('["fold_angle"]', frame=1)
    before = shown(obj)
    obj.quadfold_hedra.row_bend = 0.5
    bent = shown(obj)
    assert rigid_distance(bent, before) > 0.05
    assert obj.animation_data.action is not None
    obj.quadfold_hedra.row_twist = 4
    assert np.array_equal(shown(obj), bent)
    assert "Panels cross" in harness.drawn_text(NotesPanel)


def test_the_three_constructions_take_over_the_same_shape():
    obj = harness.add("anti-v-hedron", (3, 3))
    before, settings = shown(obj), obj.quadfold_hedra
    for construction in ("curves", "angles"):
        settings.construction = construction
        assert np.abs(shown(obj) - before).max() < 1e-4
        harness.draw(panels.VPanel)
    settings.vertex = 3
    wanted = settings.north_west + 0.02
    settings.north_west = wanted
    assert sheets.read(obj).sheet.sector_angles()[2, 2, 1] == pytest.approx(wanted, abs=1e-6)


def test_the_type_of_pleat_changes_in_one_click():
    obj = harness.add("v-hedron", (4, 4))
    for vertices, flat_rows in (("anti-isogram", 7), ("hybrid", 3), ("isogram", 0)):
        obj.quadfold_hedra.vertices = vertices
        sums = sheets.read(obj).sheet.sector_angles().sum(axis=-1)
        assert np.isclose(sums, 2 * math.pi).all(axis=1).sum() == flat_rows


@pytest.mark.parametrize(("preset", "name"), [("t-hedron", "trajectory"), ("v-hedron", "row")])
def test_the_sheet_follows_its_curves_also_in_edit_mode(preset, name):
    obj = harness.add(preset, (3, 3), size=5)
    before = shown(obj)
    bpy.ops.quadfold.draw_curves()
    assert np.abs(shown(obj) - before).max() < 0.02
    before = shown(obj)
    obj.location.x = 3
    assert np.array_equal(shown(obj), before)

    curve = getattr(obj.quadfold_hedra, name)
    bpy.context.view_layer.objects.active = curve
    bpy.ops.object.mode_set(mode="EDIT")
    spline = curve.data.splines[0]
    (spline.bezier_points or spline.points)[-1].co[0] += 0.2
    curve.data.update_tag()
    moved = shown(obj)
    assert 0.05 < np.abs(moved - before).max() < 1
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.data.objects.remove(curve)
    assert np.array_equal(shown(obj), moved)


def test_polylines_that_the_user_drew_become_the_creases():
    obj = harness.add("t-axial", (2, 2))
    obj.quadfold_hedra.trajectory_pleat = 0
    path = [(2, -1, 0), (2.4, 0, 0), (2.1, 0.8, 0), (1.5, 1.9, 0)]
    obj.quadfold_hedra.trajectory = polyline("Path", path)
    # Drawn in the front view, and standing anywhere.
    obj.quadfold_hedra.profile = polyline("Section", [(-0.5, 0, 1), (-0.4, 0, 0.5), (0, 0, 0)])
    obj.quadfold_hedra.profile.location = (9, 9, 9)
    obj.quadfold_hedra.keep_points = True
    grid = shown(obj).reshape(3, 4, 3)
    assert np.abs(grid[2] - path).max() < 1e-4
    assert np.abs(grid[:, :, 2].T - [1, 0.5, 0]).max() < 1e-4

    obj.quadfold_hedra.trajectory.data.splines.new("POLY")
    obj.quadfold_hedra.trajectory.data.update_tag()
    assert np.array_equal(shown(obj).reshape(3, 4, 3), grid)
    bpy.context.view_layer.objects.active = obj.quadfold_hedra.trajectory
    assert "2 strokes" in harness.drawn_text(panels.CurvePanel)


def test_two_selected_curves_are_swept_into_a_sheet_that_lies_on_them():
    bpy.ops.curve.primitive_bezier_curve_add(radius=2, location=(5, 3, 1), rotation=(0, 0, 0.7))
    path = bpy.context.view_layer.objects.active
    assert not bpy.ops.quadfold.sweep_curves.poll()
    assert "Select a profile" in harness.drawn_text(panels.CurvePanel)
    polyline("Section", [(0.4, 0, 1.5), (0.1, 0, 0.8), (0, 0, 0)]).select_set(True)
    bpy.ops.quadfold.sweep_curves(units=(2, 6), trajectory_pleat=0, profile_pleat=0)
    obj = bpy.context.view_layer.objects.active
    base_row = shown(obj).reshape(5, 13, 3)[-1] + obj.location
    ends = [path.matrix_world @ knot.co for knot in path.data.splines[0].bezier_points]
    assert np.abs(base_row[[0, -1]] - ends).max() < 1e-4
    assert np.allclose(path.matrix_world.translation, (5, 3, 1))
    path.scale *= 1.5
    assert np.abs(shown(obj).reshape(5, 13, 3)[-1] - 1.5 * (base_row - obj.location)).max() < 1e-4


def test_curves_are_renewed_in_place_for_a_resized_and_mirrored_sheet():
    obj = harness.add("t-molding", (3, 3))
    bpy.ops.quadfold.draw_curves()
    upright, count = shown(obj), len(bpy.data.objects)
    obj.quadfold_hedra.flipped = True
    assert np.abs(shown(obj) - upright * [1, 1, -1]).max() < 1e-4
    obj.quadfold.size = 6
    before = shown(obj)
    assert "Edit with Curves" in harness.drawn_text(panels.TPanel)
    bpy.ops.quadfold.draw_curves()
    assert np.abs(shown(obj) - before).max() < 0.06
    assert len(bpy.data.objects) == count
    assert "Edit with Curves" not in harness.drawn_text(panels.TPanel)


def test_curves_strips_and_bands_stay_editable_after_reopening(tmp_path):
    obj = harness.add("curved-creases", (2, 1))
    bpy.ops.quadfold.draw_curves()
    bpy.ops.quadfold.add_strip_operation(operation="parallel", index=2)
    obj.keyframe_insert('["fold_angle"]', frame=1)
    name, before, owned = obj.name, shown(obj), harness.belongings(obj)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "dunes.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "dunes.blend"))
    obj = bpy.data.objects[name]
    assert np.array_equal(shown(obj), before)
    assert (obj.quadfold_strips.index, obj.quadfold_strips.bands) == (2, "rows")
    obj.quadfold_hedra.trajectory.scale.y = 2
    assert np.ptp(shown(obj)[:, 1]) > 1.7 * np.ptp(before[:, 1])
    assert design_properties.refusal(obj) is None
    assert harness.belongings(obj) == owned


def test_the_helicoid_follows_its_sliders():
    obj = harness.add("helicoid", (2, 2))
    assert "Smooth Rims" in harness.drawn_text(panels.HelicoidPanel)
    toothed = shown(obj)
    obj.quadfold_hedra.trim = True
    trimmed = shown(obj)
    assert len(toothed) > len(trimmed)
    obj.quadfold_hedra.turn = math.pi
    widths = [np.ptp(points[:, :2], axis=0).max() / np.ptp(points[:, 2]) for points in (trimmed, shown(obj))]
    assert widths[1] > 1.5 * widths[0]


def test_strips_are_added_edited_and_removed():
    obj = harness.add("eggbox", (2, 2))
    before, corners = shown(obj), sheets.read(obj).sheet.panel_angles()
    bpy.ops.quadfold.add_strip_operation(operation="switch")
    obj.quadfold_strips.index = 4
    changed = ~np.isclose(sheets.read(obj).sheet.panel_angles(), corners).all(axis=(1, 2))
    assert list(np.flatnonzero(changed)) == [3]
    bpy.ops.quadfold.add_strip_operation(operation="parallel", direction="column", every=2)
    assert len(shown(obj)) == 6 * 10
    obj.quadfold_strips.index = 50
    assert "choose from 1 to 4" in harness.drawn_text(NotesPanel)
    for _ in range(2):
        bpy.ops.quadfold.remove_strip_operation(step=1)
    assert np.abs(shown(obj) - before).max() < 1e-4


def test_one_click_makes_a_sheet_unfold_flat_and_another_takes_it_back():
    obj = harness.add("v-hedron", (3, 3))
    before = shown(obj)
    bpy.ops.quadfold.toggle_developable()
    assert np.ptp(engine.fold(sheets.read(obj).sheet, 0.0).points[:, 2]) < 1e-12
    assert "Stop It Unfolding Flat" in harness.drawn_text(StripsPanel)
    bpy.ops.quadfold.toggle_developable()
    assert np.abs(shown(obj) - before).max() < 1e-4


def test_bands_are_smooth_along_the_strips_and_sharp_at_the_creases():
    obj = harness.add("t-developable-vault", (2, 2))
    obj.quadfold_strips.bands = "rows"
    obj.quadfold_strips.factor = 8
    assert len(shown(obj)) == 5 * 33
    normals = harness.values(harness.evaluated(obj).data.corner_normals, "vector", 3).reshape(4, 32, 4, 3)
    # Corners run NW, SW, SE, NE: neighbours in a band share their normals, and across a crease they do not.
    assert np.abs(normals[:, :-1, 3] - normals[:, 1:, 0]).max() < 1e-3
    assert (normals[:-1, :, 1] * normals[1:, :, 0]).sum(axis=-1).max() < 0.5
    obj.quadfold_strips.bands = "none"
    assert len(shown(obj)) == 5 * 5
