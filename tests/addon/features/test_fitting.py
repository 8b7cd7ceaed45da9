"""Fit, its candidates and colours, and the overall form, in real Blender."""

import math

import bpy
import numpy as np
import pytest
from mathutils.bvhtree import BVHTree

from extension.quadfold_addon.features.core.panels import NotesPanel
from extension.quadfold_addon.features.fitting import operators, panels
from extension.quadfold_addon.features.form import panel as form
from extension.quadfold_addon.sheet import sheets
from tests.addon.harness import add, drawn_text, evaluated, evaluated_points, values


def roof():
    """Add a vault that is moved, turned and unevenly scaled."""
    bpy.ops.mesh.primitive_grid_add(
        x_subdivisions=16, y_subdivisions=3, location=(5, -2, 1), rotation=(0.2, 0, 1)
    )
    obj = bpy.context.object
    for vertex in obj.data.vertices:
        vertex.co.x, vertex.co.z = math.sin(vertex.co.x), math.cos(vertex.co.x)
    obj.scale = (3, 2, 2.5)
    return obj


def world_points(obj):
    matrix = np.array(evaluated(obj).matrix_world)
    return evaluated_points(obj) @ matrix[:3, :3].T + matrix[:3, 3]


def gaps(points, obj):
    tree = BVHTree.FromPolygons(
        world_points(obj).tolist(), [f.vertices[:] for f in evaluated(obj).data.polygons]
    )
    return np.array([tree.find_nearest(point)[3] for point in points])


def assert_covers(obj, target, share=0.04):
    size = np.linalg.norm(np.ptp(world_points(target), axis=0))
    assert gaps(world_points(obj), target).max() < share * size
    assert gaps(world_points(target), obj).max() < share * size


def mesh_copy(obj):
    copy = bpy.data.objects.new("Copy", bpy.data.meshes.new_from_object(evaluated(obj)))
    bpy.context.scene.collection.objects.link(copy)
    return copy


def materials_in_use(obj):
    mesh = evaluated(obj).data
    return {mesh.materials[face.material_index].name for face in mesh.polygons}


def test_fit_lands_on_the_target_with_candidates_and_colours():
    target = roof()
    bpy.context.scene.quadfold_fit.max_panels = 150
    assert bpy.ops.quadfold.fit(pack_flat=True, unfold_flat=True, family="anti-v-hedron") == {"FINISHED"}
    obj = bpy.context.object
    assert sheets.is_sheet(obj) and 100 < len(obj.data.polygons) <= 150
    assert_covers(obj, target)
    assert materials_in_use(obj) == {"Quadfold Distance"}
    assert "good fit" in drawn_text(panels.ResultPanel)
    near = values(obj.data.attributes["fit_distance"].data, "value")

    obj.location += obj.matrix_world.col[2].xyz
    assert bpy.ops.quadfold.show_distance() == {"FINISHED"}
    centres = world_points(obj)[[face.vertices[:] for face in obj.data.polygons]].mean(axis=1)
    far = values(obj.data.attributes["fit_distance"].data, "value")
    assert far == pytest.approx(gaps(centres, target), abs=0.03) and far.min() > near.max()
    red, _, blue, _ = values(evaluated(obj).data.attributes["Fit Distance"].data, "color", 4).mean(axis=0)
    assert red > 10 * blue and "poor" in drawn_text(panels.ResultPanel)

    bpy.ops.quadfold.show_distance(show=False)
    assert [name[:14] for name in materials_in_use(obj)] == ["Quadfold Paper"] and len(
        obj.material_slots
    ) == 1
    obj.quadfold.size *= 2
    assert "changed" in drawn_text(panels.ResultPanel)
    obj.location = target.location
    bpy.ops.quadfold.use_candidate(index=0)
    assert_covers(obj, target)
    with pytest.raises(RuntimeError, match="candidates"):
        bpy.ops.quadfold.use_candidate(index=9)


def test_a_nurbs_surface_is_fitted_and_fitted_again_in_place():
    bpy.ops.surface.primitive_nurbs_surface_surface_add(radius=3)
    target = bpy.context.object
    bpy.ops.quadfold.fit(max_panels=64, family="v-hedron")
    obj = bpy.context.object
    assert_covers(obj, mesh_copy(target), 0.08)
    bpy.ops.quadfold.fit(max_panels=100, family="t-hedron")
    assert bpy.context.object == obj and len(bpy.data.objects) == 3
    assert sheets.kind(obj) == "t-hedron" and len(obj.data.polygons) > 64


def test_a_closed_target_is_refused_and_a_stopped_fit_leaves_nothing():
    bpy.ops.mesh.primitive_uv_sphere_add()
    with pytest.raises(RuntimeError, match="closed"):
        bpy.ops.quadfold.fit()
    target = roof()

    def scene():
        data = (bpy.data.objects, bpy.data.meshes, bpy.data.materials)
        return [kind.keys() for kind in data], target.display_type, bpy.context.object

    class Running:
        _target = staticmethod(operators.FitSheet._target)

        def _wishes(self, context):
            return {"max_panels": 64, "family": "v-hedron"}

    before, shares = scene(), []
    # The operator can be stopped at any yield, so the scene must be untouched at all of them.
    for share in operators.FitSheet.steps(Running(), bpy.context):
        assert scene() == before
        shares.append(share)
    assert len(shares) > 20 and shares == sorted(shares) and scene() != before


def test_the_form_controls_change_the_mesh_and_refine_keeps_it():
    obj = add("miura", (4, 4))
    assert "Refine" in drawn_text(form.FormPanel)
    before = np.ptp(evaluated_points(obj), axis=0)
    obj.quadfold_form.width *= 1.5
    assert np.ptp(evaluated_points(obj), axis=0)[:2] / before[:2] == pytest.approx([1.5, 1], abs=0.06)
    obj.quadfold_form.bend = math.radians(50)
    assert math.degrees(obj.quadfold_form.bend) == pytest.approx(50, abs=1)
    obj.quadfold_form.twist = 1.0
    assert "twist" in drawn_text(NotesPanel) and abs(obj.quadfold_form.twist) < 0.05
    coarse = mesh_copy(obj)
    assert bpy.ops.quadfold.refine() == {"FINISHED"}
    assert tuple(obj.quadfold.units) == (8, 8)
    assert_covers(obj, coarse, 0.05)


def test_supports_marked_in_edit_mode_get_tracks_that_the_sheet_runs_on():
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=10, y_subdivisions=10, location=(2, 0, 1))
    target = bpy.context.object
    for vertex in target.data.vertices:
        vertex.co.z = -0.3 * vertex.co.x**2 - 0.15 * vertex.co.y**2
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="DESELECT")
    bpy.ops.object.mode_set(mode="OBJECT")
    for index in (0, 120):
        target.data.vertices[index].select = True
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.quadfold.mark_supports()
    bpy.ops.object.mode_set(mode="OBJECT")
    assert bpy.ops.quadfold.fit(max_panels=100, family="v-hedron") == {"FINISHED"}
    sheet = bpy.context.object
    bpy.ops.quadfold.use_candidate(index=0)
    bpy.context.view_layer.update()
    tracks = [child for child in sheet.children if child.type == "CURVE"]
    assert len(tracks) == 2
    for track, index in zip(sorted(tracks, key=lambda each: each.name), (0, 120), strict=True):
        points = np.array([track.matrix_world @ point.co.xyz for point in track.data.splines[0].points])
        support = target.matrix_world @ target.data.vertices[index].co
        assert np.linalg.norm(points - support, axis=1).min() < 3e-3 < np.ptp(points, axis=0).max()
    # Fitting again without supports gives a sheet that needs no trimming, and keeps none of the last one's.
    target.vertex_groups.clear()
    assert bpy.ops.quadfold.fit(max_panels=64, family="v-hedron") == {"FINISHED"}
    assert {len(face.vertices) for face in sheet.data.polygons} == {4} and not sheet.children
