import math
import re

import bpy
import numpy as np
import pytest
import trimesh

from extension import engine
from extension.engine.design.design import Design
from extension.engine.folding.construct import sheet_from_vertices
from extension.quadfold_addon.features.printing import highlight, panels
from extension.quadfold_addon.sheet import keys, sheets
from tests.addon import harness


def drum():
    """A pleated ring with a gap, which closes and runs through itself as it folds."""
    i, j = np.mgrid[:4, :8]
    radius, heading = 2 + 0.6 * (i % 2) + 0.1 * i, 0.76 * j
    sheet = sheet_from_vertices(
        np.stack([radius * np.cos(heading), radius * np.sin(heading), -0.9 * i], axis=-1)
    )
    obj = sheets.create(Design(sheet, sheet.rest_angle))
    low, high = engine.free_range(sheet)
    stuck = low - 0.01 if low > sheet.fold_range[0] + 0.01 else high + 0.01
    return obj, sheet, stuck


def evaluated_mesh(obj):
    mesh = harness.evaluated(obj).data
    return trimesh.Trimesh(
        harness.evaluated_points(obj),
        harness.values(mesh.loop_triangles, "vertices", 3, np.int32),
        process=False,
    )


def test_the_sidebar_tells_of_collisions_and_the_offenders_are_marked():
    obj, sheet, stuck = drum()
    low, high = np.degrees(engine.free_range(sheet))
    text = harness.drawn_text(panels.CollisionsPanel)
    assert "No panels collide" in text
    shown = [float(number) for number in re.findall(r"(-?[\d.]+)°", text)]
    assert low <= shown[0] < low + 0.1 and high - 0.1 < shown[1] <= high
    assert highlight.tinted_corners(obj) is None

    harness.set_angle(obj, stuck)
    hit = engine.colliding_panels(engine.fold(sheet, stuck)).ravel()
    assert 0 < hit.sum() < hit.size
    assert f"{hit.sum()} panels collide" in harness.drawn_text(panels.CollisionsPanel)
    assert bpy.ops.quadfold.check_collisions() == {"FINISHED"}
    assert (harness.edge_attribute(obj, "collision", bool) == hit).all()
    areas = harness.values(harness.evaluated(obj).data.polygons, "area")
    assert trimesh.triangles.area(highlight.tinted_corners(obj).reshape(-1, 3, 3)).sum() == pytest.approx(
        areas[hit].sum(), 1e-4
    )
    obj.quadfold_highlight = False
    assert highlight.tinted_corners(obj) is None


def test_redrawing_the_sidebar_does_not_search_again(monkeypatch):
    obj = harness.add("miura", (1, 1))
    searches, search = [], engine.free_range
    monkeypatch.setattr(engine, "free_range", lambda *given: searches.append(given) or search(*given))
    for angle in np.interp((0.5, 0.5, 0.3, 1.0, 1.0), (0, 1), sheets.stored(obj).sheet.fold_range):
        harness.set_angle(obj, angle)
        harness.draw(panels.CollisionsPanel)
    assert len(searches) == 1
    bpy.ops.quadfold.thick_panels()
    assert "Free of collisions from 0°" in harness.drawn_text(panels.CollisionsPanel)
    assert len(searches) == 2


@pytest.mark.parametrize(
    ("avoid", "thickness", "collides"), [(True, 0.0, False), (True, 0.2, False), (False, 0.0, True)]
)
def test_animate_stays_clear_unless_told_otherwise(avoid, thickness, collides):
    obj, sheet, _ = drum()
    bpy.ops.quadfold.thick_panels(thickness=thickness)
    bpy.ops.quadfold.animate(motion="CLOSE", frame_start=1, frame_end=12, avoid_collisions=avoid)
    angles = [keys.fold_curve(obj).evaluate(frame) for frame in range(1, 13)]
    assert np.ptp(angles) > 0.3
    assert (
        any(engine.colliding_panels(engine.fold(sheet, angle), thickness).any() for angle in angles)
        == collides
    )


@pytest.mark.parametrize(("unit_scale", "scale"), [(1.0, (0.1, 0.1, 0.1)), (0.001, (-90.0, 90.0, 90.0))])
def test_a_sculpture_has_the_size_and_place_that_it_has_in_the_scene(tmp_path, unit_scale, scale):
    obj = harness.add("isogram-deltoid2", (1, 1))
    bpy.context.scene.unit_settings.scale_length = unit_scale
    obj.scale, obj.rotation_euler = scale, (0.4, -0.9, 2.0)
    bpy.ops.quadfold.export_print(filepath=str(tmp_path / "solid.stl"), thickness=1.0)
    mesh = trimesh.load(tmp_path / "solid.stl")
    matrix = np.array(obj.matrix_world)
    world = 1000 * unit_scale * (harness.evaluated_points(obj) @ matrix[:3, :3].T + matrix[:3, 3])
    assert mesh.is_volume and mesh.body_count == 1
    assert mesh.bounds == pytest.approx(np.array([world.min(axis=0), world.max(axis=0)]), abs=0.51)
    centres = np.array([world[list(face.vertices)].mean(axis=0) for face in obj.data.polygons])
    assert trimesh.proximity.signed_distance(mesh, centres) == pytest.approx(0.5, abs=1e-3)


@pytest.mark.parametrize("solid", ["WORKING", "STRIPS", "KIT"])
def test_every_solid_exports_from_a_mirrored_object(tmp_path, solid):
    obj = harness.add("miura", (1, 1))
    obj.scale = (1, -1, 1)
    settings = {
        "solid": solid,
        "size": 90.0,
        "use_range": True,
        "fold_range": (0.0, math.radians(90)),
        "bed": (300, 300),
    }
    assert bpy.ops.quadfold.export_print(filepath=str(tmp_path / "model"), file_format="STL", **settings) == {
        "FINISHED"
    }
    mesh = trimesh.load(tmp_path / "model.stl")
    assert mesh.is_volume
    assert mesh.extents[2] == pytest.approx(2.0, 1e-3)


def test_a_pinned_kit_of_a_trimmed_sheet_comes_with_its_test_piece(tmp_path):
    sheets.create(engine.load("eggbox", units=(1, 1), outline={"shape": "circle"}))
    assert "print flat" in " ".join(harness.drawn_text(panels.PrintPanel).split())
    settings = {"solid": "PINNED", "pin": "PRINTED", "clearance": 0.05, "bed": (0, 0)}
    bpy.ops.quadfold.export_print(filepath=str(tmp_path / "kit.stl"), size=250.0, **settings)
    assert all(trimesh.load(tmp_path / name).is_volume for name in ("kit.stl", "kit-test.stl"))


def test_a_sculpture_is_turned_and_put_on_the_bed_when_asked(tmp_path):
    harness.add("eggbox", (1, 1))
    bpy.ops.quadfold.export_print(filepath=str(tmp_path / "x.stl"), size=100.0, orient="BEST")
    mesh = trimesh.load(tmp_path / "x.stl")
    assert not mesh.bounds[0].any() and mesh.area_faces[mesh.triangles_center[:, 2] == 0].sum() > 50


def test_the_angles_in_a_mirrored_objects_refusal_are_explained(tmp_path):
    harness.add("miura", (1, 1)).scale = (-1, 1, 1)
    with pytest.raises(RuntimeError, match=r"largest thickness.*other sign"):
        bpy.ops.quadfold.export_print(filepath=str(tmp_path / "x"), solid="KIT", size=60.0, thickness=20.0)


@pytest.mark.parametrize(
    ("scale", "thickness", "message"),
    [((1, 2, 1), 2.0, "scaled unevenly"), ((1, 1, 1), 80.0, "largest thickness")],
)
def test_a_refusal_says_why_and_writes_nothing(tmp_path, scale, thickness, message):
    harness.add("miura", (1, 1)).scale = scale
    bpy.context.view_layer.update()
    assert ("scaled unevenly" in harness.drawn_text(panels.PrintPanel)) == (scale == (1, 2, 1))
    with pytest.raises(RuntimeError, match=message):
        bpy.ops.quadfold.export_print(filepath=str(tmp_path / "model.3mf"), size=100.0, thickness=thickness)
    assert not list(tmp_path.iterdir())
