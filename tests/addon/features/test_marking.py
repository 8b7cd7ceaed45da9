"""Marks in Edit Mode, the way back to them, and what a sheet keeps of the mesh that it is made from."""

import math
from pathlib import Path

import bmesh
import bpy
import numpy as np
import pytest

from extension.quadfold_addon.features.importing import marks, panels
from tests.addon.features.test_importing import (
    PAPER,
    assert_folds_as_tagged,
    fold_range,
    in_world,
    modelled,
    saved,
    scene_state,
)
from tests.addon.geometry import dihedral_angles
from tests.addon.harness import draw, drawn_text, set_angle
from tests.engine.importing.patterns import eggbox

FIXTURES = Path(__file__).parents[2] / "fixtures" / "patterns"


def mark(where, **settings):
    """Mark the edges whose middles pass the test `where`."""
    mesh = bpy.context.object.data
    bpy.context.tool_settings.mesh_select_mode = False, True, False
    bpy.ops.mesh.select_all(action="DESELECT")
    for edge in bmesh.from_edit_mesh(mesh).edges:
        if where(*((edge.verts[0].co + edge.verts[1].co) / 2).xy):
            edge.select_set(True)
    bmesh.update_edit_mesh(mesh)
    assert bpy.ops.quadfold.mark_edges(**settings) == {"FINISHED"}


def open_grid(columns, rows):
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=columns, y_subdivisions=rows, size=3, enter_editmode=True)
    return bpy.context.object


def near(value, to):
    return abs(value - to) < 1e-4


def bent(obj):
    return sorted(round(math.degrees(angle)) for angle in dihedral_angles(obj) if abs(angle) > 1e-3)


def test_marks_are_shown_and_cleared_and_unmarked_edges_stay_flat():
    source = open_grid(3, 1)
    assert "Mountain" in drawn_text(panels.MakeFoldablePanel)
    mark(lambda x, y: near(abs(x), 0.5), kind="MOUNTAIN", angle=math.radians(60), step=2)
    assert [(flag, label) for flag, _, _, label in marks.marked_edges(source)] == [
        ("mountain", "60°, step 2")
    ] * 2
    mark(lambda x, y: near(x, 0.5), kind="CLEAR")
    bpy.ops.quadfold.make_foldable()
    assert bent(bpy.context.object) == [-60]


def test_marking_nothing_is_refused():
    source = open_grid(2, 1)
    bpy.ops.mesh.select_all(action="DESELECT")
    with pytest.raises(RuntimeError, match="No edge is selected"):
        bpy.ops.quadfold.mark_edges()
    assert marks.STEP not in source.data.attributes


def test_going_back_to_edit_updates_the_same_sheet_and_keeps_its_keys():
    source = open_grid(2, 1)
    mark(lambda x, y: near(x, 0), kind="VALLEY", angle=math.radians(40))
    bpy.ops.quadfold.make_foldable()
    sheet = bpy.context.object
    sheet.keyframe_insert("location")
    sheet.modifiers.new("Mine", "SOLIDIFY").show_viewport = False
    assert "Edit the Creases" in drawn_text(panels.SourcePanel)
    bpy.ops.quadfold.edit_source()
    assert (bpy.context.edit_object, sheet.visible_get()) == (source, False)
    mark(lambda x, y: near(x, 0), kind="MOUNTAIN", angle=math.radians(70))
    bpy.ops.quadfold.make_foldable()
    assert (bpy.context.object, sheet.visible_get(), source.visible_get()) == (sheet, True, False)
    assert len(bpy.data.objects) == 2 and "Mine" in sheet.modifiers and sheet.animation_data.action
    assert bent(sheet) == [-70]


def test_a_carton_is_cut_and_folds_in_its_steps():
    open_grid(3, 3)
    mark(lambda x, y: near(abs(x), 0.5) and near(abs(y), 1), kind="CUT")
    for step, (u, v) in enumerate([(1, 0.5), (0.5, 0), (0, 0.5)], 1):
        place = lambda x, y, u=u, v=v: near(abs(x), u) and near(abs(y), v)  # noqa: E731
        mark(place, kind="VALLEY", angle=math.pi / 2, step=step)
    bpy.ops.quadfold.make_foldable()
    carton, moving = bpy.context.object, []
    for share in (0.15, 0.55, 1.0):
        set_angle(carton, share * fold_range(carton)[1])
        moving.append(bent(carton))
    assert [len(angles) for angles in moving] == [4, 6, 8]
    assert moving[1].count(90) == 4 and moving[2] == [90] * 8


def test_a_refusal_offers_bending_as_a_button():
    with pytest.raises(RuntimeError, match="allow bending"):
        bpy.ops.quadfold.import_pattern(filepath=str(FIXTURES / "yellow-rulings.svg"))
    buttons = {item.get("draw_string"): item.get("operator") for item in draw(panels.FaultPanel)}
    assert eval(buttons["Allow Bending"]) == {"FINISHED"}
    assert "with no stretch" in drawn_text(panels.ReportPanel)


def painted(source):
    """Give each face its own material and its own UV island, which is its plan moved by its number."""
    mesh = source.data
    for name in ("Oak", "Ash"):
        mesh.materials.append(bpy.data.materials.new(name))
    uvs = mesh.uv_layers.new(name="Print")
    for face in mesh.polygons:
        face.material_index = face.index % 2
        for loop, vertex in zip(face.loop_indices, face.vertices, strict=True):
            uvs.data[loop].uv = np.array(mesh.vertices[vertex].co.xy) + face.index


def paint_by_place(obj, name):
    """Return a row for each corner, sorted: its face's middle, its vertex, its UV and its material."""
    mesh, points, uvs = obj.data, in_world(obj), obj.data.uv_layers[name].data
    rows = [
        [*points[list(face.vertices)].mean(axis=0), *points[v], *uvs[loop].uv, face.material_index]
        for face in mesh.polygons
        for loop, v in zip(face.loop_indices, face.vertices, strict=True)
    ]
    return np.array(rows)


def assert_same_rows(first, second):
    assert first.shape == second.shape
    assert np.abs(first[:, None] - second).max(axis=2).min(axis=1).max() < 1e-4


@pytest.mark.parametrize(("paper", "scale"), [(PAPER, (1, 1, 1)), (eggbox(3, 3).shuffled(), (-2, 1, 1))])
def test_make_foldable_keeps_materials_and_uvs_with_their_seams(paper, scale):
    source = modelled(paper)
    painted(source)
    source.scale = scale
    before = paint_by_place(source, "Print")
    bpy.ops.quadfold.make_foldable()
    sheet = bpy.context.object
    if paper is PAPER:
        set_angle(sheet, 0.0)
    assert_same_rows(paint_by_place(sheet, "Print"), before)
    assert [material.name for material in sheet.data.materials] == ["Oak", "Ash"]
    assert sheet.data.uv_layers["Print"].active_render


def test_an_obj_keeps_its_uvs(tmp_path):
    paper = eggbox(2, 3)
    uvs = [(x + number, y) for number, face in enumerate(paper.faces) for x, y, _ in paper.points[face]]
    rows = [f"v {x} {y} {z}" for x, y, z in paper.points] + [f"vt {u} {v}" for u, v in uvs]
    for number, face in enumerate(paper.faces):
        rows.append("f " + " ".join(f"{v + 1}/{4 * number + k + 1}" for k, v in enumerate(face)))
    bpy.ops.quadfold.import_pattern(filepath=saved(tmp_path, "printed.obj", "\n".join(rows)))
    wanted = np.column_stack([paper.points[np.ravel(paper.faces)], uvs])
    assert_same_rows(paint_by_place(bpy.context.object, "UVMap")[:, 3:8], wanted)


def test_a_dxf_imports_and_a_line_map_names_a_colour(tmp_path):
    assert bpy.ops.quadfold.import_pattern(filepath=str(FIXTURES / "vertex.dxf")) == {"FINISHED"}
    path = saved(tmp_path, "grey.svg", PAPER.svg().replace("#00f", "#999"))
    before = scene_state()
    with pytest.raises(RuntimeError, match="grey #999999"):
        bpy.ops.quadfold.import_pattern(filepath=path)
    assert scene_state() == before
    assert "Map the Lines" in drawn_text(panels.FaultPanel)
    bpy.ops.quadfold.import_pattern(filepath=path, lines="grey=valley")
    assert_folds_as_tagged(bpy.context.object, PAPER)
