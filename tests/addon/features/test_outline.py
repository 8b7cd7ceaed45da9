"""The Outline section, judged by the evaluated mesh: its holes, its area and where its border runs."""

import bpy
import numpy as np
import pytest

from extension.quadfold_addon.features.outline.panel import OutlinePanel
from extension.quadfold_addon.features.printing import collisions
from extension.quadfold_addon.sheet import repair, sheets
from extension.quadfold_addon.ui import design_properties
from tests.addon.geometry import assert_shows
from tests.addon.harness import (
    add,
    belongings,
    drawn_text,
    edge_attribute,
    evaluated,
    evaluated_points,
    select_faces,
    set_angle,
    values,
)
from tests.addon.ui.test_interface import draw_visible_panels


def holes(obj):
    """Euler's formula for one connected piece."""
    mesh = evaluated(obj).data
    return 1 - (len(mesh.vertices) - len(mesh.edges) + len(mesh.polygons))


def area(obj):
    return values(evaluated(obj).data.polygons, "area").sum()


def border(obj):
    mesh = evaluated(obj).data
    once = np.bincount(values(mesh.loops, "edge_index", dtype=np.int32)) == 1
    return evaluated_points(obj)[np.unique(values(mesh.edges, "vertices", 2, np.int32)[once])]


def curve(*loops, closed=True):
    data = bpy.data.curves.new("Shape", "CURVE")
    for loop in loops:
        spline = data.splines.new("POLY")
        spline.points.add(len(loop) - 1)
        for point, (x, y) in zip(spline.points, loop, strict=True):
            point.co = (x, y, 0, 1)
        spline.use_cyclic_u = closed
    obj = bpy.data.objects.new("Shape", data)
    bpy.context.scene.collection.objects.link(obj)
    return obj


def square(half, x=0.0):
    return [(x - half, -half), (x + half, -half), (x + half, half), (x - half, half)]


def ring(preset="miura", units=(4, 4)):
    obj = add(preset, units)
    settings = obj.quadfold_outline
    settings.shape, settings.hole, settings.use_openings = "circle", 0.4, True
    assert design_properties.refusal(obj) is None
    return obj


def test_the_shapes_stay_editable_and_none_gives_the_whole_sheet_back():
    obj = add("miura", (5, 5))
    bpy.ops.quadfold.animate()
    settings, whole, mine = obj.quadfold_outline, area(obj), belongings(obj)
    settings.shape = "circle"
    disc = area(obj)
    settings.hole = 0.5
    assert holes(obj) == 1 and area(obj) == pytest.approx(0.75 * disc, rel=1e-2)
    settings.scale = 0.5
    assert area(obj) == pytest.approx(0.75 * disc / 4, rel=1e-2)
    settings.shape, settings.hole, settings.scale_xy = "rectangle", 0.0, (0.6, 0.3)
    kept, middle = area(obj), border(obj).mean(axis=0)
    settings.shift, settings.turn = (0.1, 0), 0.3
    assert area(obj) == pytest.approx(kept, rel=1e-2)
    assert np.linalg.norm(border(obj).mean(axis=0) - middle) > 0.05
    settings.cut_out = True
    assert holes(obj) == 1 and area(obj) == pytest.approx(whole - kept, rel=1e-2)
    assert "Cut Out" in drawn_text(OutlinePanel)
    settings.shape = "none"
    assert area(obj) == pytest.approx(whole) and holes(obj) == 0
    assert belongings(obj) == mine and repair.damage(obj) is None


def test_openings_have_no_crease_lines():
    obj = add("miura", (2, 2))
    whole, creases = area(obj), (edge_attribute(obj, "fold_angle") != 0).sum()
    obj.quadfold_outline.use_openings, obj.quadfold_outline.opening = True, 0.6
    assert holes(obj) == 25 and area(obj) == pytest.approx(whole * (1 - 0.6**2), rel=1e-4)
    assert (edge_attribute(obj, "mountain", bool) | edge_attribute(obj, "valley", bool)).sum() == creases
    assert edge_attribute(obj, "sharp_edge", bool).sum() == 60 + 4 * 25
    assert not any(face.use_smooth for face in obj.data.polygons)


def test_a_curve_is_followed_and_its_rings_outlive_it():
    obj, shape = add("miura", (5, 5)), curve(square(1), square(0.3))
    obj.quadfold_outline.shape = "drawn"
    obj.quadfold_outline.source = shape
    framed = area(obj)
    assert holes(obj) == 1
    for point in shape.data.splines[1].points:
        point.co.xy *= 2
    bpy.context.view_layer.update()
    assert area(obj) == pytest.approx(framed * (1 - 0.6**2) / (1 - 0.3**2), rel=1e-2)
    bpy.data.objects.remove(shape)
    obj.quadfold.units, obj.quadfold_outline.scale = (6, 6), 0.9
    assert holes(obj) == 1 and 'keeps the outline of "Shape"' in drawn_text(OutlinePanel)


def test_a_projected_curve_cuts_where_it_stands_and_moves_with_the_sheet():
    obj, shape = add("miura", (6, 6)), curve(square(0.4))
    shape.location = (0.1, 0, 2)
    bpy.context.view_layer.update()
    obj.quadfold_outline.placement, obj.quadfold_outline.source = "PROJECTED", shape
    for x, size in ((0.1, 2), (-0.15, 2), (-0.15, 3)):
        shape.location.x, obj.quadfold.size = x, size
        bpy.context.view_layer.update()
        reach = np.abs(border(obj)[:, :2] - (x, 0)).max(axis=1)
        # Where a sliver was dropped, the border runs along the crease just inside.
        assert [np.median(reach), reach.max()] == pytest.approx([0.4, 0.4], abs=1e-5)
        assert reach.min() > 0.4 - 1e-5 or "sliver" in drawn_text(OutlinePanel)
    design = obj["quadfold_design"]
    obj.location, obj.rotation_euler = (3, 1, 0), (0.4, 0, 1)
    bpy.context.view_layer.update()
    assert obj["quadfold_design"] == design
    obj.quadfold_outline.placement = "PATTERN"
    assert np.ptp(border(obj), axis=0).max() > 1.2


def test_text_is_cut_out_letter_by_letter_even_if_it_is_extruded():
    obj = add("miura", (6, 6))
    bpy.ops.object.text_add()
    text = bpy.context.object
    text.data.body, text.data.extrude = "LT", 0.1
    obj.quadfold_outline.source = text
    assert holes(obj) == 2
    text.data.body = "TLQ"
    bpy.context.view_layer.update()
    bpy.context.view_layer.objects.active = obj
    assert holes(obj) == 3 and "Islands" in drawn_text(OutlinePanel) and len(bpy.data.curves) == 1


@pytest.mark.parametrize(
    ("loops", "closed", "reason"),
    [
        ([square(1)], False, "open stroke"),
        ([[(0, 0), (1, 1), (1, 0), (0, 2)]], True, "cross"),
        ([], True, "is empty"),
        ([square(1), square(1, x=3)], True, "part the sheet"),
    ],
)
def test_a_bad_outline_is_explained_and_the_last_good_sheet_stays(loops, closed, reason):
    obj = ring()
    before = evaluated_points(obj)
    obj.quadfold_outline.source = curve(*loops, closed=closed)
    bpy.context.view_layer.update()
    assert reason in drawn_text(OutlinePanel)
    assert np.array_equal(evaluated_points(obj), before)
    obj.quadfold_outline.opening = 0.3
    assert reason in drawn_text(OutlinePanel)
    obj.quadfold_outline.source = curve(square(1))
    assert reason not in drawn_text(OutlinePanel)


def test_panels_are_left_out_by_selection_or_by_name_and_brought_back():
    obj = add("miura", (3, 3))
    obj.quadfold_outline.use_openings = True
    faces = len(obj.data.polygons)
    select_faces(obj, [8 * faces // 49])
    bpy.ops.quadfold.leave_out_selected()
    bpy.ops.quadfold.leave_out_panel(row=4, column=3)
    assert sheets.inputs(obj)["omit"] == [[1, 1], [4, 3]] and len(obj.data.polygons) == faces * 47 // 49
    assert "Row 4, column 3" in drawn_text(OutlinePanel)
    with pytest.raises(RuntimeError, match="no panel at row 4, column 3"):
        bpy.ops.quadfold.leave_out_panel(row=4, column=3)
    select_faces(obj, [])
    with pytest.raises(RuntimeError, match="No face is selected"):
        bpy.ops.quadfold.leave_out_selected()
    assert obj.mode == "EDIT"
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.ops.quadfold.bring_back(index=0)
    assert sheets.inputs(obj)["omit"] == [[4, 3]]
    bpy.ops.quadfold.bring_back()
    assert len(obj.data.polygons) == faces


def test_another_pattern_keeps_the_outline_and_the_openings():
    obj = ring()
    obj.quadfold.pattern = "eggbox"
    settings = obj.quadfold_outline
    assert obj.quadfold.preset == "eggbox" and (settings.shape, settings.use_openings) == ("circle", True)
    assert holes(obj) > 20
    assert_shows(obj, sheets.read(obj).pose().points)


def test_anchor_collisions_and_analysis_speak_of_the_trimmed_faces():
    obj = ring("isogram-deltoid2", (2, 2))
    face = obj.data.polygons[len(obj.data.polygons) // 3]
    bpy.context.scene.cursor.location, corners = face.center, list(face.vertices)
    bpy.ops.quadfold.anchor_at_cursor()
    held = evaluated_points(obj)[corners]
    set_angle(obj, 0.8 * obj["fold_angle"])
    assert np.abs(evaluated_points(obj)[corners] - held).max() < 1e-5
    bpy.ops.quadfold.store_curvature()
    assert values(obj.data.attributes["mean_curvature"].data, "value").any()
    set_angle(obj, max(sheets.stored(obj).sheet.fold_range, key=abs))
    bpy.ops.quadfold.thick_panels(thickness=0.1)
    bpy.ops.quadfold.check_collisions()
    hit = values(obj.data.attributes["collision"].data, "value", dtype=bool)
    sides = values(obj.data.polygons, "loop_total", dtype=np.int32)
    assert hit.any() and len(collisions.offenders(obj)[1]) == 3 * (sides[hit] - 2).sum()
    assert draw_visible_panels()
