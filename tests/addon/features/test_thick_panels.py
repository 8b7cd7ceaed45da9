"""The thick sheet, measured by trimesh and by distances from the engine's pose."""

import bpy
import numpy as np
import pytest
import trimesh

from extension import engine
from extension.quadfold_addon.sheet import sheets
from tests.addon.harness import add, evaluated, evaluated_points, set_angle, values

THICKNESS = 0.02


def solid(obj):
    triangles = values(evaluated(obj).data.loop_triangles, "vertices", 3, np.int32)
    return trimesh.Trimesh(evaluated_points(obj), triangles, process=False)


@pytest.mark.parametrize(
    ("cuts", "rounding"), [({}, 0.0), ({}, 0.02), ({"outline": "circle", "pierce": 0.4}, 0.01)]
)
def test_a_thick_sheet_is_closed_and_its_panels_are_rigid(cuts, rounding):
    obj = add("isogram-deltoid2", (1, 1))
    sheets.edit(obj, **cuts)
    bare, faces, sides = solid(obj), len(obj.data.polygons), []
    bpy.ops.quadfold.thick_panels(thickness=THICKNESS)
    obj.quadfold_look.rounding = rounding
    for angle in np.interp((0.3, 0.7), (0, 1), sheets.stored(obj).sheet.fold_range):
        set_angle(obj, angle)
        shell = solid(obj)
        # The area vectors of a closed surface cancel.
        assert np.abs(shell.triangles_cross.sum(axis=0)).max() < 1e-5
        assert shell.volume == pytest.approx(THICKNESS * bare.area, rel=0.04)
        panels = [shell.vertices[list(face.vertices)] for face in evaluated(obj).data.polygons[: 2 * faces]]
        sides.append(np.concatenate([np.linalg.norm(p[:, None] - p, axis=2).ravel() for p in panels]))
    assert sides[0] == pytest.approx(sides[1], abs=1e-5)
    bpy.ops.quadfold.thick_panels(thickness=0)
    assert len(obj.modifiers) == 1 and len(evaluated(obj).data.polygons) == faces


def test_no_ridge_has_a_groove():
    obj = add("miura", (2, 2))
    pose = engine.fold(sheets.stored(obj).sheet)
    bare = trimesh.Trimesh(pose.points, pose.sheet.mesh.triangles(), process=False)
    bpy.ops.quadfold.thick_panels(thickness=THICKNESS)
    folded = bare.face_adjacency_angles > 0.1
    outward = bare.face_normals[bare.face_adjacency[folded]].sum(axis=1)
    outward *= (
        np.where(bare.face_adjacency_convex[folded], 1, -1)[:, None]
        / np.linalg.norm(outward, axis=1)[:, None]
    )
    middles = pose.points[bare.face_adjacency_edges[folded]].mean(axis=1)
    heights = [
        2 * THICKNESS - np.linalg.norm(np.array(evaluated(obj).ray_cast(start, -way)[1]) - start)
        for way, start in zip(outward, middles + 2 * THICKNESS * outward + 1e-6, strict=True)
    ]
    assert len(heights) > 20 and heights == pytest.approx([THICKNESS / 2] * len(heights), rel=0.01)


def test_a_child_of_a_vertex_stays_with_it():
    obj, child = add("miura", (2, 2)), bpy.data.objects.new("Child", None)
    bpy.context.scene.collection.objects.link(child)
    child.parent, child.parent_type, child.parent_vertices[0] = obj, "VERTEX", 7
    bpy.ops.quadfold.thick_panels(thickness=THICKNESS)
    sheet = sheets.stored(obj).sheet
    for angle in np.interp((0.3, 0.7), (0, 1), sheet.fold_range):
        set_angle(obj, angle)
        place = np.array(evaluated(child).matrix_world.translation)
        assert np.linalg.norm(place - engine.fold(sheet, angle).points[7]) < THICKNESS / 2
