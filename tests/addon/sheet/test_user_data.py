"""What the user puts on a sheet's mesh outlasts its edits."""

import bpy
import numpy as np
import pytest

from extension.quadfold_addon.sheet import meshes, repair, sheets
from tests.addon.harness import add, delete_faces, evaluated_points, select_faces, set_angle, values

SKEW = np.array([[2.0, 0.3], [-0.5, 1.5]])


def uvs(obj, name="UVMap"):
    return values(obj.data.uv_layers[name].uv, "vector", 2)


def corner_vertices(obj):
    return values(obj.data.loops, "vertex_index", dtype=np.int32)


def cells(obj):
    mesh = sheets.stored(obj).sheet.mesh
    return [tuple(cell) for cell in mesh.cells[mesh.face_panels].tolist()]


def notes(obj):
    return meshes.playback_notes(obj.data)


def paint(obj):
    """Put something of every kind on the mesh, different on each element."""
    mesh, random = obj.data, np.random.default_rng(1)
    mesh.uv_layers["UVMap"].uv.foreach_set("vector", (uvs(obj) @ SKEW).ravel())
    mesh.uv_layers.new(name="Second").uv.foreach_set("vector", random.random(2 * len(mesh.loops)))
    mesh.uv_layers["Second"].active = mesh.uv_layers["Second"].active_render = True
    # Not through `pin_uv`, whose setter corrupts memory in Blender 4.5.
    pins = mesh.attributes.new(".pn.Second", "BOOLEAN", "CORNER")
    pins.data.foreach_set("value", random.random(len(mesh.loops)) < 0.5)
    for name, kind, domain in (("Wash", "FLOAT_COLOR", "POINT"), ("Ink", "BYTE_COLOR", "CORNER")):
        data = mesh.color_attributes.new(name, kind, domain).data
        data.foreach_set("color", random.random(4 * len(data)))
    mesh.color_attributes.active_color_name = mesh.color_attributes.default_color_name = "Ink"
    mesh.attributes.new("Tag", "INT", "FACE").data.foreach_set("value", range(1, len(mesh.polygons) + 1))
    mesh.attributes.new("Word", "STRING", "FACE").data[0].value = b"first"
    mesh.materials.append(bpy.data.materials.new("Red"))
    mesh.polygons.foreach_set("material_index", random.integers(0, 2, len(mesh.polygons)))
    mesh.edges.foreach_set("use_seam", random.random(len(mesh.edges)) < 0.5)
    obj.vertex_groups.new(name="Empty").lock_weight = True
    group = obj.vertex_groups.new(name="Pins")
    for vertex in range(0, len(mesh.vertices), 2):
        group.add([vertex], random.random(), "REPLACE")


def painted(obj, names=None):
    """Return all of `paint` that each face and its corners, edges and vertices have, by its cell."""
    mesh, found = obj.data, {}
    for face, name in zip(mesh.polygons, names or cells(obj), strict=True):
        row = [face.material_index, mesh.attributes["Tag"].data[face.index].value]
        row.append(len(mesh.attributes["Word"].data[face.index].value))
        for loop in (mesh.loops[index] for index in face.loop_indices):
            row += [*mesh.uv_layers["UVMap"].uv[loop.index].vector, mesh.edges[loop.edge_index].use_seam]
            row += [*mesh.uv_layers["Second"].uv[loop.index].vector]
            row += [mesh.attributes[".pn.Second"].data[loop.index].value]
            row += [*mesh.attributes["Ink"].data[loop.index].color]
            row += [*mesh.attributes["Wash"].data[loop.vertex_index].color]
            row.append(
                sum(1 + member.group + member.weight for member in mesh.vertices[loop.vertex_index].groups)
            )
        found[name] = row
    return found


def assert_kept(obj, before, expected, names=None):
    after, mesh = painted(obj, names), obj.data
    common = before.keys() & after.keys()
    assert len(common) == expected
    for cell in common:
        assert after[cell] == pytest.approx(before[cell], abs=1e-6), cell
    assert mesh.uv_layers.active.name == "Second" and mesh.uv_layers["Second"].active_render
    assert mesh.color_attributes.active_color_name == mesh.color_attributes.default_color_name == "Ink"
    assert [(group.name, group.lock_weight) for group in obj.vertex_groups] == [
        ("Empty", True),
        ("Pins", False),
    ]
    assert repair.damage(obj) is None and not mesh.validate()


EDITS = {
    "size": (lambda obj: setattr(obj.quadfold, "size", 3), 25),
    "more units": (lambda obj: setattr(obj.quadfold, "units", (3, 4)), 25),
    "fewer units": (lambda obj: setattr(obj.quadfold, "units", (1, 3)), 15),
    "flip": (lambda obj: setattr(obj.quadfold_unit, "flipped", True), 25),
    "pattern": (lambda obj: setattr(obj.quadfold, "pattern", "eggbox"), 25),
    "left out": (lambda obj: bpy.ops.quadfold.leave_out_panel(row=2, column=2), 24),
    "deleted": (lambda obj: delete_faces(obj, [4, 12]), 23),
    "rebuilt": (lambda obj: bpy.ops.quadfold.rebuild(), 25),
}


@pytest.mark.parametrize("edit", EDITS)
def test_everything_stays_on_the_panels_that_remain(edit):
    obj = add("miura", (2, 2))
    paint(obj)
    before = painted(obj)
    change, remaining = EDITS[edit]
    change(obj)
    assert_kept(obj, before, remaining)
    assert ("Could not keep" in notes(obj)) == (edit in ("fewer units", "left out"))


def test_a_loss_is_named_and_dragging_back_undoes_it():
    obj = add("miura", (2, 2))
    obj.data.edges[-1].use_seam = True
    obj.vertex_groups.new(name="Near").add([0], 1.0, "REPLACE")
    obj.vertex_groups.new(name="Far").add([35], 1.0, "REPLACE")
    obj.quadfold.units = (1, 1)
    assert "seams" in notes(obj) and '"Far"' in notes(obj) and "Near" not in notes(obj)
    obj.quadfold.size = 1
    obj.quadfold.units = (2, 2)
    assert obj.data.edges[-1].use_seam and obj.vertex_groups["Far"].weight(35) == 1 and not notes(obj)


def test_rows_keep_theirs_when_a_pleat_is_added_between_them():
    obj = add("miura", (2, 2))
    paint(obj)
    before = painted(obj)
    sheets.edit(obj, strips=["parallel row 2"])
    names = [(row if row < 2 else row - 2 if row > 3 else -row, column) for row, column in cells(obj)]
    assert_kept(obj, before, 25, names)


@pytest.mark.parametrize("preset", ["miura", "isogram-deltoid2"])
def test_a_gradient_stays_in_place_through_outlines_and_openings(preset):
    obj = add(preset, (2, 2))
    mesh, first = obj.data, evaluated_points(obj)
    mesh.attributes.new("Where", "FLOAT_VECTOR", "POINT").data.foreach_set("vector", first.ravel())
    mesh.uv_layers.new(name="Plan").uv.foreach_set("vector", first[corner_vertices(obj), :2].ravel())
    mesh.edges.foreach_set("use_seam", values(obj.data.edges, "index", dtype=np.int32) > 0)
    for name, value in (("shape", "circle"), ("use_openings", True), ("scale", 0.8), ("opening", 0.3)):
        setattr(obj.quadfold_outline, name, value)
        points = evaluated_points(obj)
        assert values(mesh.attributes["Where"].data, "vector", 3) == pytest.approx(points, abs=1e-5)
        assert uvs(obj, "Plan") == pytest.approx(points[corner_vertices(obj), :2], abs=1e-5)
        seams, hinges = values(mesh.edges, "use_seam", dtype=bool), sheets.stored(obj).sheet.mesh.hinges
        assert seams[hinges].all() and not seams.all()
        # Painting anew makes this mesh the source of the next edit.
        mesh.attributes.new(name, "FLOAT", "FACE")


def test_unedited_uvs_are_laid_out_again_and_edited_ones_go_on_over_new_panels():
    fresh, plain, edited = uvs(add("miura", (3, 4))), add("miura", (2, 2)), add("miura", (2, 2))
    edited.data.uv_layers["UVMap"].uv.foreach_set("vector", (uvs(edited) @ SKEW).ravel())
    bpy.context.view_layer.objects.active = plain
    delete_faces(plain, [6])
    bpy.ops.quadfold.bring_back()
    plain.quadfold.units = edited.quadfold.units = (3, 4)
    assert uvs(plain) == pytest.approx(fresh, abs=1e-15) and not notes(plain)
    by_vertex = np.zeros((len(edited.data.vertices), 2))
    by_vertex[corner_vertices(edited)] = uvs(edited)
    assert np.ptp(uvs(edited), axis=0).min() > 1
    assert uvs(edited) == pytest.approx(by_vertex[corner_vertices(edited)], abs=0.2)


def test_what_covers_the_whole_sheet_covers_new_panels_too():
    obj = add("miura", (2, 2))
    bpy.ops.object.shade_smooth()
    obj.data.materials.append(bpy.data.materials.new("Red"))
    obj.data.polygons.foreach_set("material_index", [1] * 25)
    obj.quadfold.size, obj.quadfold.units = 3, (3, 3)
    assert all(face.use_smooth and face.material_index == 1 for face in obj.data.polygons)


def test_refining_keeps_paint_where_it_was_on_the_surface():
    obj = add("t-hedron")
    count = len(obj.data.polygons)
    obj.data.attributes.new("Tag", "INT", "FACE").data.foreach_set("value", range(count))
    obj.quadfold_strips.bands = "rows"
    tags = values(obj.data.attributes["Tag"].data, "value", dtype=np.int32)
    assert len(tags) > count and set(tags) == set(range(count)) and tags[-1] == count - 1


def test_units_that_keep_the_form_keep_a_seam_whole_and_can_be_dragged_back():
    obj = add("isogram-deltoid2", (3, 3))
    paint(obj)
    across = values(obj.data.edges, "vertices", 2, np.int32) // (cells(obj)[-1][1] + 2) == 3
    obj.data.edges.foreach_set("use_seam", across.all(axis=1))
    before = painted(obj)
    obj.quadfold_form.units = (4, 4)
    seam = values(obj.data.edges, "vertices", 2, np.int32)[values(obj.data.edges, "use_seam", dtype=bool)]
    columns = cells(obj)[-1][1] + 1
    assert len(seam) == columns and set((seam // (columns + 1)).ravel()) == {4}
    obj.quadfold_form.units = (3, 3)
    assert_kept(obj, before, len(before))


def test_children_hooks_and_shape_keys_follow_their_vertices():
    obj, child = add("miura", (2, 2)), bpy.data.objects.new("Child", None)
    bpy.context.scene.collection.objects.link(child)
    child.parent, child.parent_type, child.parent_vertices[0] = obj, "VERTEX", 2 * 6 + 3
    obj.modifiers.new("Hook", "HOOK").vertex_indices_set([6, 7])
    obj.shape_key_add()
    obj.shape_key_add(name="Dent").data[8].co.z += 0.25
    obj.quadfold.units = (2, 3)
    assert child.parent_vertices[0] == 2 * 8 + 3 and list(obj.modifiers["Hook"].vertex_indices) == [8, 9]
    dent = values(obj.data.shape_keys.key_blocks["Dent"].data, "co", 3) - values(obj.data.vertices, "co", 3)
    assert dent[10] == pytest.approx((0, 0, 0.25), abs=1e-6) and np.abs(dent).sum() == pytest.approx(0.25)
    obj.quadfold.size = 5
    set_angle(obj, sheets.stored(obj).sheet.rest_angle)
    assert np.ptp(evaluated_points(obj), axis=0).max() == pytest.approx(5)


def test_rebuilding_a_subdivided_sheet_keeps_its_paint_and_says_what_went():
    obj = add("miura", (2, 2))
    paint(obj)
    before = painted(obj)
    select_faces(obj, range(25))
    bpy.ops.mesh.subdivide()
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.ops.quadfold.rebuild()
    # Every edge was cut in two, so only its seams are gone.
    after = painted(obj)
    assert all(
        after[cell][:5] == before[cell][:5] and after[cell][-5:] == before[cell][-5:] for cell in before
    )
    assert "added by hand" in notes(obj)
