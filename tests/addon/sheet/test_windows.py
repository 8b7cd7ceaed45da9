"""Deleting in Edit Mode cuts windows."""

import bpy
import numpy as np
import pytest

from extension.quadfold_addon.sheet import meshes, repair, sheets
from tests.addon.harness import (
    add,
    delete_faces,
    evaluated,
    evaluated_points,
    exported_lines,
    select_faces,
    set_angle,
    viewport,
)


def middles(obj):
    return np.array([face.center for face in evaluated(obj).data.polygons])


@pytest.mark.parametrize(
    ("kind", "face", "gone"),
    [("FACE", 0, [0]), ("ONLY_FACE", 12, [12]), ("VERT", 12, [6, 7, 8, 11, 12, 13, 16, 17, 18])],
)
def test_deleted_faces_stay_out_and_the_rest_folds_as_before(kind, face, gone, tmp_path):
    whole, obj = add("miura", (2, 2)), add("miura", (2, 2))
    delete_faces(obj, [face], kind)
    assert sheets.inputs(obj)["omit"] == [list(divmod(number, 5)) for number in gone]
    assert repair.damage(obj) is None and not meshes.playback_notes(obj.data)
    for sheet in (whole, obj):
        sheet.quadfold.size = 3
        set_angle(sheet, 0.7 * sum(sheets.stored(sheet).sheet.fold_range))
    bpy.ops.quadfold.rebuild()
    assert middles(obj) == pytest.approx(np.delete(middles(whole), gone, axis=0), abs=1e-5)
    assert len(exported_lines(tmp_path, "f")) == 25 - len(gone)


def test_a_sheet_with_no_grid_takes_a_window_and_keeps_its_paint():
    obj = add("waterbomb")
    count = len(obj.data.polygons)
    obj.data.attributes.new("Tag", "INT", "FACE").data.foreach_set("value", range(count))
    delete_faces(obj, [count // 2])
    obj.quadfold.size = 3
    assert sheets.inputs(obj)["omit"] == [count // 2] and repair.damage(obj) is None
    assert [item.value for item in obj.data.attributes["Tag"].data] == np.delete(
        range(count), count // 2
    ).tolist()


def test_a_pierced_panel_goes_whole_and_says_so():
    obj = add("miura", (2, 2))
    obj.quadfold_outline.use_openings = True
    delete_faces(obj, [0])
    assert len(obj.data.polygons) == 24 * 4 and "as a whole" in meshes.playback_notes(obj.data)
    delete_faces(obj, range(4))
    assert sheets.inputs(obj)["omit"] == [[0, 0], [0, 1]] and not meshes.playback_notes(obj.data)


def test_a_cut_that_parts_the_sheet_is_refused_with_the_way_out():
    obj = add("miura", (2, 2))
    before = evaluated_points(obj)
    delete_faces(obj, range(10, 15))
    assert len(obj.data.polygons) == 20 and "undo or rebuild" in repair.damage(obj)
    bpy.ops.quadfold.rebuild()
    assert np.allclose(evaluated_points(obj), before) and "faces are back" in meshes.playback_notes(obj.data)


def test_dissolving_is_no_window_and_a_moved_vertex_waits_for_rebuild():
    obj = add("miura", (2, 2))
    select_faces(obj, [6, 7])
    bpy.ops.mesh.dissolve_faces()
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.ops.quadfold.rebuild()
    assert len(obj.data.polygons) == 25
    obj.data.vertices[20].co.z += 0.3
    delete_faces(obj, [6])
    assert repair.damage(obj)
    bpy.ops.quadfold.rebuild()
    assert sheets.inputs(obj)["omit"] == [[1, 1]] and "by hand" in meshes.playback_notes(obj.data)


def test_undo_closes_a_window_and_redo_opens_it():
    name = add("miura", (2, 2)).name
    with viewport():
        bpy.ops.ed.undo_push()
        delete_faces(bpy.data.objects[name], [0])
        bpy.ops.ed.undo_push()
    for step, faces in ((bpy.ops.ed.undo, 25), (bpy.ops.ed.redo, 24)):
        with viewport():
            step()
        obj = bpy.data.objects[name]
        assert len(middles(obj)) == sheets.stored(obj).sheet.panel_count == faces and not repair.damage(obj)
