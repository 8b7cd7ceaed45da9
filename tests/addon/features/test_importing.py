"""File > Import, drag and drop, Make Foldable, and what a refusal shows."""

from pathlib import Path

import bmesh
import bpy
import numpy as np
import pytest
from mathutils import Matrix

from extension.engine import Design
from extension.quadfold_addon.features.importing import faults, operators, panels
from extension.quadfold_addon.ui import base
from tests.addon.geometry import assert_tags_match, dihedral_angles, size, spans
from tests.addon.harness import draw, drawn_text, evaluated_points, set_angle, values, viewport
from tests.engine.importing.patterns import eggbox, miura, miura_vertices

PAPER = miura(3, 4)


def saved(folder, name, text, encoding="utf-8"):
    (folder / name).write_text(text, encoding=encoding)
    return str(folder / name)


def modelled(paper):
    mesh = bpy.data.meshes.new("Mine")
    mesh.from_pydata(np.pad(paper.points, ((0, 0), (0, 3 - paper.points.shape[1]))).tolist(), [], paper.faces)
    tags = dict(zip(map(frozenset, paper.edges), paper.tags, strict=True))
    for edge in mesh.edges:
        edge.use_seam, edge.use_edge_sharp = (tags[frozenset(edge.vertices)] == tag for tag in "MV")
    obj = bpy.data.objects.new("Mine", mesh)
    bpy.context.scene.collection.objects.link(obj)
    bpy.context.view_layer.objects.active = obj
    return obj


def in_world(obj):
    bpy.context.view_layer.update()
    matrix = np.array(obj.matrix_world)
    return evaluated_points(obj) @ matrix[:3, :3].T + matrix[:3, 3]


def fold_range(obj):
    limits = obj.id_properties_ui("fold_angle").as_dict()
    return limits["min"], limits["max"]


def assert_folds_rigidly(obj):
    lengths, angles = [], []
    for angle in np.linspace(*fold_range(obj), 4)[1:3]:
        set_angle(obj, angle)
        assert_tags_match(obj)
        lengths.append(spans(obj))
        angles.append(dihedral_angles(obj))
    assert np.ptp(lengths, axis=0).max() < 1e-5 * size(evaluated_points(obj))
    assert np.ptp(angles, axis=0).max() > 0.3


def assert_folds_as_tagged(obj, paper):
    """Open the sheet, find each of the paper's creases on it as seen from above, and fold it again."""
    angles = dihedral_angles(obj)
    set_angle(obj, 0.0)
    ends = in_world(obj)[values(obj.data.edges, "vertices", 2, np.int32)]
    middles, drawn = ends.mean(axis=1)[:, :2], paper.points[np.array(paper.edges)].mean(axis=1)
    middles, drawn = ((at - at.mean(axis=0)) / size(at) for at in (middles, drawn))
    distances = np.linalg.norm(drawn[:, None] - middles, axis=2)
    assert distances.min(axis=1).max() < 1e-4
    assert ["BVM"[int(np.sign(angle))] for angle in angles[distances.argmin(axis=1)]] == paper.tags


def scene_state():
    return (
        {
            kind: [item.name for item in getattr(bpy.data, kind)]
            for kind in ("objects", "meshes", "materials")
        },
        [(obj.select_get(), obj.hide_get(), obj.hide_render, obj.mode) for obj in bpy.data.objects],
        [values(mesh.vertices, "co", 3).tolist() for mesh in bpy.data.meshes],
        [values(mesh.vertices, "select", dtype=bool).tolist() for mesh in bpy.data.meshes],
        bpy.context.view_layer.objects.active,
    )


@pytest.mark.parametrize("kind", ["fold", "svg", "cp"])
def test_an_imported_file_is_a_sheet_that_folds_as_tagged(kind, tmp_path):
    path = saved(tmp_path, f"三浦.{kind.upper()}", getattr(PAPER, kind)(), "utf-16")
    assert bpy.ops.quadfold.import_pattern(filepath=path) == {"FINISHED"}
    obj = bpy.context.object
    assert obj.name == "三浦"
    assert_folds_rigidly(obj)
    assert_folds_as_tagged(obj, PAPER)
    assert "Read 12 panels" in drawn_text(panels.ReportPanel)


def test_the_menu_and_a_dropped_file_reach_the_operator(tmp_path):
    assert panels.draw_import in bpy.types.TOPBAR_MT_file_import.draw._draw_funcs
    handler = operators.DropPattern
    assert handler.is_registered
    assert set(handler.bl_file_extensions.split(";")) == {".fold", ".svg", ".svgz", ".dxf", ".cp"}
    assert handler.bl_import_operator == "quadfold.import_pattern"
    with viewport():
        assert handler.poll_drop(bpy.context)
        bpy.ops.quadfold.import_pattern("INVOKE_DEFAULT", filepath=saved(tmp_path, "dropped.cp", PAPER.cp()))
    assert "fold_angle" in bpy.data.objects["dropped"]


def test_a_file_with_units_keeps_its_size_from_import_to_export(tmp_path):
    bpy.context.scene.unit_settings.scale_length = 0.01
    bpy.ops.quadfold.import_pattern(filepath=saved(tmp_path, "inches.fold", PAPER.fold(frame_unit="in")))
    obj = bpy.context.object
    set_angle(obj, 0.0)
    assert size(in_world(obj)) == pytest.approx(2.54 * size(PAPER.points), rel=1e-5)
    bpy.ops.quadfold.export_stl(filepath=str(tmp_path / "flat.stl"))
    corners = np.frombuffer((tmp_path / "flat.stl").read_bytes()[84:], "(4,3)f4,u2")["f0"][:, 1:]
    assert size(corners.reshape(-1, 3)) == pytest.approx(25.4 * size(PAPER.points), rel=1e-5)


def test_an_import_is_kept_in_a_blend_file_without_its_source(tmp_path):
    bpy.ops.quadfold.import_pattern(filepath=saved(tmp_path, "gone.svg", PAPER.svg()))
    (tmp_path / "gone.svg").unlink()
    bpy.data.libraries.write(str(tmp_path / "kept.blend"), {bpy.context.object})
    with bpy.data.libraries.load(str(tmp_path / "kept.blend")) as (source, target):
        target.objects = source.objects
    bpy.context.scene.collection.objects.link(target.objects[0])
    assert_folds_rigidly(target.objects[0])
    assert Design.from_json(target.objects[0]["quadfold_design"]).sheet.shape == (3, 4)


@pytest.mark.parametrize("task", [operators.MakeFoldable, operators.ImportPattern])
def test_long_work_shows_progress_and_leaves_nothing_when_cancelled(task, tmp_path):
    class Interrupted(operators._Snapping):
        bl_idname, bl_label = "quadfold.test_interrupted", "Interrupted"
        filepath: bpy.props.StringProperty()
        lines: bpy.props.StringProperty()

        def execute(self, context):
            steps = task.steps(self, context)
            assert next(done for done in steps if done > 0) < 1
            steps.close()
            return {"CANCELLED"}

    paper = eggbox(12, 12).jittered(0.1)
    modelled(paper)
    before = scene_state(), faults.current()
    bpy.utils.register_class(Interrupted)
    try:
        bpy.ops.quadfold.test_interrupted(filepath=saved(tmp_path, "rough.obj", paper.obj()))
    finally:
        bpy.utils.unregister_class(Interrupted)
    assert issubclass(task, base.Task)
    assert (scene_state(), faults.current()) == before


@pytest.mark.parametrize("scale", [(1, 1, 1), (0.5, -2, 1.5)])
def test_a_folded_mesh_becomes_a_sheet_where_it_stands(scale):
    source = modelled(eggbox(3, 4))
    source.matrix_world = Matrix.Translation((3, 1, 2)) @ Matrix.Rotation(1, 4, (1, 2, 3))
    source.scale = scale
    source.modifiers.new("Triangulate", "TRIANGULATE")
    before = in_world(source)
    assert bpy.ops.quadfold.make_foldable() == {"FINISHED"}
    sheet = bpy.context.object
    assert np.linalg.norm(in_world(sheet)[:, None] - before, axis=2).min(axis=0).max() < 1e-4
    assert_folds_rigidly(sheet)
    assert source.hide_get() and source.hide_render


def test_seams_are_mountains_and_sharp_edges_valleys_even_in_edit_mode():
    modelled(PAPER).select_set(True)
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.quadfold.make_foldable()
    assert_folds_as_tagged(bpy.context.object, PAPER)


def test_a_sheet_converted_to_a_mesh_can_be_made_foldable_again(tmp_path):
    bpy.ops.quadfold.import_pattern(filepath=saved(tmp_path, "first.cp", PAPER.cp()))
    assert not bpy.ops.quadfold.make_foldable.poll()
    bpy.ops.object.convert(target="MESH")
    assert bpy.ops.quadfold.make_foldable() == {"FINISHED"}
    assert bpy.context.object.name == "first Foldable"
    assert_folds_rigidly(bpy.context.object)


def test_an_untagged_mesh_offers_its_modes():
    signs = []
    for settings in ({}, {"mode": 1}, {"reverse": True}):
        modelled(miura(2, 3).untagged())
        bpy.ops.quadfold.make_foldable(**settings)
        assert_folds_rigidly(bpy.context.object)
        assert "modes on offer" in drawn_text(panels.ReportPanel)
        signs.append(np.sign(dihedral_angles(bpy.context.object).round(3)))
    assert (signs[0] != signs[1]).any()
    assert (signs[0] == -signs[2]).all()


def test_blenders_own_grid_folds_into_pleats():
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=4, y_subdivisions=3)
    bpy.ops.quadfold.make_foldable()
    assert_folds_rigidly(bpy.context.object)


def test_a_rough_mesh_is_refused_and_then_snapped_with_the_tolerance_on_offer():
    modelled(PAPER.jittered(0.03))
    before = scene_state()
    with pytest.raises(RuntimeError, match="Raise the tolerance"):
        bpy.ops.quadfold.make_foldable()
    assert scene_state() == before
    retry = next(
        item["operator"] for item in draw(panels.FaultPanel) if "Snap It" in item.get("draw_string", "")
    )
    assert eval(retry) == {"FINISHED"}
    assert_folds_rigidly(bpy.context.object)
    assert not panels.FaultPanel.poll(bpy.context)


@pytest.mark.parametrize("name", ["missing.fold", "empty.svg", "damaged.fold", "other.txt"])
def test_an_unreadable_file_leaves_the_scene_as_it_was(name, tmp_path):
    for other, text in (("empty.svg", ""), ("damaged.fold", PAPER.fold()[:99]), ("other.txt", "text")):
        saved(tmp_path, other, text)
    modelled(PAPER)
    before = scene_state()
    with pytest.raises(RuntimeError, match=name):
        bpy.ops.quadfold.import_pattern(filepath=str(tmp_path / name))
    assert scene_state() == before


def test_a_refused_file_shows_its_fault_and_can_be_mended_as_a_mesh(tmp_path):
    (x1, y1), (x2, y2) = miura_vertices(3, 4)[[0, 1], [0, 1]]
    before = scene_state()
    with pytest.raises(RuntimeError, match="not of degree four"):
        bpy.ops.quadfold.import_pattern(
            filepath=saved(tmp_path, "a.cp", f"{PAPER.cp()}2 {x1} {-y1} {x2} {-y2}"), ignore_tags=True
        )
    assert scene_state() == before
    assert "5 creases meet there" in drawn_text(panels.FaultPanel)
    kind, corners, *_ = faults.current().strokes[-1]
    assert kind == "POINTS" and np.allclose(corners, [[x2, -y2, 0]])
    bpy.ops.quadfold.edit_fault()
    assert bpy.context.mode == "EDIT_MESH"
    bpy.ops.object.mode_set(mode="OBJECT")
    mesh = bpy.context.object.data
    assert values(mesh.vertices, "select", dtype=bool).sum() == 5
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="DESELECT")
    bpy.ops.object.mode_set(mode="OBJECT")
    mesh.vertices[-1].select = True
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.delete(type="VERT")
    bpy.ops.quadfold.make_foldable()
    assert_folds_as_tagged(bpy.context.object, PAPER)


def test_a_refused_mesh_opens_with_its_fault_selected():
    bpy.ops.mesh.primitive_cone_add(vertices=6, end_fill_type="NOTHING", location=(5, 0, 0))
    with pytest.raises(RuntimeError, match="6 creases meet there"):
        bpy.ops.quadfold.make_foldable(ignore_tags=True)
    bpy.ops.quadfold.edit_fault()
    bpy.ops.object.mode_set(mode="OBJECT")
    assert [tuple(v.co) for v in bpy.context.object.data.vertices if v.select] == [(0, 0, 1)]


def test_a_mesh_with_a_clipped_corner_and_a_wide_hole_keeps_both():
    source = modelled(eggbox(4, 4))
    edit = bmesh.new()
    edit.from_mesh(source.data)
    bmesh.ops.delete(edit, geom=[face for face in edit.faces if face.index in (5, 6, 9, 10)], context="FACES")
    bmesh.ops.bevel(edit, geom=list(edit.verts)[:1], offset=0.3, affect="VERTICES")
    edit.to_mesh(source.data)
    edit.free()
    assert max(len(face.vertices) for face in source.data.polygons) == 5
    before = in_world(source)
    assert bpy.ops.quadfold.make_foldable() == {"FINISHED"}
    distances = np.linalg.norm(in_world(bpy.context.object)[:, None] - before, axis=2)
    assert max(distances.min(axis=0).max(), distances.min(axis=1).max()) < 1e-4
    assert_folds_rigidly(bpy.context.object)


def test_round_paper_imports_round():
    path = Path(__file__).parents[2] / "fixtures" / "patterns" / "round-paper.svg"
    assert bpy.ops.quadfold.import_pattern(filepath=str(path)) == {"FINISHED"}
    assert_folds_rigidly(bpy.context.object)
    set_angle(bpy.context.object, 0.0)
    points = evaluated_points(bpy.context.object)
    radii = np.sort(np.linalg.norm(points - (points.min(axis=0) + points.max(axis=0)) / 2, axis=1))
    assert len(radii) > 100
    assert radii[1:] == pytest.approx(0.05, rel=1e-3)
