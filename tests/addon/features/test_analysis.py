"""The analysis panel, its attributes and its objects."""

import bpy
import numpy as np
import pytest
from mathutils.bvhtree import BVHTree

from extension.quadfold_addon.features.analysis import findings, panel
from tests.addon.harness import add, drawn_text, evaluated, evaluated_points, set_angle, values


def test_the_panel_names_the_types_and_follows_the_pose():
    obj = add("miura", (2, 2))
    set_angle(obj, np.radians(50))
    text = drawn_text(panel.AnalysisPanel)
    for words in (
        "16 Miura",
        "Cuts from one flat sheet: yes",
        "holds in 9 of 9",
        "Pose: 50°",
        "Straightness",
        "collisions",
    ):
        assert words in text
    set_angle(obj, np.radians(70))
    assert "Pose: 70°" in drawn_text(panel.AnalysisPanel)


def test_a_large_sheet_is_analysed_only_when_asked(monkeypatch):
    monkeypatch.setattr(findings, "LIVE", 10)
    add("eggbox", (2, 3))
    assert "Cuts from one flat sheet" not in drawn_text(panel.AnalysisPanel)
    bpy.ops.quadfold.analyse()
    assert "Cuts from one flat sheet: no" in drawn_text(panel.AnalysisPanel)


@pytest.mark.parametrize("preset", ["isogram-deltoid2", "v-hedron"])
def test_the_gaussian_curvature_is_the_angle_defect_of_the_evaluated_mesh(preset):
    obj = add(preset)
    bpy.ops.quadfold.store_curvature()
    mesh, points = evaluated(obj).data, evaluated_points(obj)
    quads = np.array([polygon.vertices for polygon in mesh.polygons])
    ahead, behind = (points[np.roll(quads, turn, axis=1)] - points[quads] for turn in (-1, 1))
    corners = np.arctan2(np.linalg.norm(np.cross(ahead, behind), axis=-1), (ahead * behind).sum(axis=-1))
    inner = np.bincount(quads.ravel()) == 4
    defects = np.where(inner, 2 * np.pi - np.bincount(quads.ravel(), corners.ravel()), 0)
    assert np.abs(values(mesh.attributes["gaussian_curvature"].data, "value") - defects).max() < 1e-3
    assert np.abs(defects).max() > 1e-2
    assert values(mesh.attributes["mean_curvature"].data, "value")[inner].any()


def test_the_gauss_map_holds_the_normals_that_blender_finds():
    obj = add("isogram-deltoid2", (2, 2))
    bpy.ops.quadfold.add_gauss_map()
    (child,) = obj.children
    normals = values(evaluated(obj).data.polygons, "normal", 3)
    assert np.abs(values(child.data.vertices, "co", 3) - normals).max() < 1e-4
    assert len(child.data.polygons) == 4 * 8


def test_the_limit_surface_lies_at_its_stated_distance():
    obj = add("isogram-deltoid2", (4, 4))
    bpy.ops.quadfold.add_limit_surface()
    (child,) = obj.children
    tree = BVHTree.FromObject(child, bpy.context.evaluated_depsgraph_get())
    inner = evaluated_points(obj).reshape(10, 18, 3)[1:-1, 1:-1].reshape(-1, 3)
    furthest = max(tree.find_nearest(point)[3] for point in inner)
    assert 0.6 * child["distance"] < furthest < 1.02 * child["distance"]


def test_a_sheet_that_does_not_repeat_has_no_limit_surface():
    obj = add("v-hedron")
    with pytest.raises(RuntimeError, match="repeating sheet"):
        bpy.ops.quadfold.add_limit_surface()
    assert not obj.children
