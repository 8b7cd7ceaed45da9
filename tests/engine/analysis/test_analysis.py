"""The analysis of a sheet, against coordinates and against shapes whose answers are known."""

import json
from dataclasses import replace

import numpy as np
import pytest
import trimesh

import quadfold
from quadfold.analysis import report, wording
from quadfold.analysis.curvature import vertex_curvatures
from quadfold.analysis.rigidity import loop_gaps
from quadfold.analysis.vertices import Vertices
from quadfold.cli import main
from quadfold.folding.poses import Pose
from quadfold.folding.rigidity import rigidity_errors
from quadfold.kinematics.network import grid_network
from tests.engine.cutting.gridless import without_grid
from tests.engine.oracle import face_normals
from tools.surveys import straightness


def facts(name, **inputs):
    return report.sheet_facts(quadfold.load(name, **inputs).sheet)


@pytest.mark.parametrize(
    ("name", "types", "direction", "coupling", "developable", "flat_foldable"),
    [
        ("miura", {"Miura"}, "along_rows", "linear", True, True),
        ("isogram-deltoid1", {"isogram", "deltoid I"}, "down_columns", "linear", False, False),
        ("isogram-deltoid2", {"isogram", "deltoid II"}, "down_columns", "linear", False, False),
        ("deltoid2-conic", {"deltoid II", "conic I"}, "down_columns", "linear", False, False),
        ("antideltoid1-conic", {"anti-deltoid I", "conic IV"}, "down_columns", "linear", True, False),
        ("antiisogram-antideltoid2", {"anti-isogram", "anti-deltoid I"}, "along_rows", "linear", True, False),
        ("anti-v-hedron", {"anti-isogram"}, "along_rows", "linear", True, True),
        ("t-axial", {"elliptic"}, "along_rows", "orthodiagonal", False, False),
    ],
)
def test_known_families_are_recognised(name, types, direction, coupling, developable, flat_foldable):
    found = facts(name)
    assert set(found["vertex_types"]) == types
    assert set(found["couplings"][direction]) == {coupling}
    assert (found["developable"], found["flat_foldable"]) == (developable, flat_foldable)
    assert found["loop_condition"]["blocks"] > 0 == found["loop_condition"]["failing"]
    assert max(found["rigidity"].values()) < 1e-13


def test_a_jigsaw_has_equimodular_couplings():
    kinds = {kind for counts in facts("equimodular-conic")["couplings"].values() for kind in counts}
    assert "equimodular" in kinds and kinds <= {"equimodular", "linear"}


def test_a_switched_strip_changes_the_types_and_keeps_the_couplings_linear():
    found = facts("miura", units=(2, 2), strips=["switch row 3"])
    assert found["vertex_types"]["Miura"] == 8 and not found["developable"]
    assert set(found["couplings"]["down_columns"]) == {"linear"}


def test_a_ragged_sheet_counts_only_whole_vertices():
    sheet = quadfold.load("v-hedron").sheet
    present = np.ones(sheet.shape, dtype=bool)
    present[:2, :3] = False
    found = report.sheet_facts(sheet.replace(present=present))
    rows, columns = sheet.shape
    assert sum(found["vertex_types"].values()) == (rows - 1) * (columns - 1) - 6
    assert found["loop_condition"]["blocks"] == (rows - 2) * (columns - 2) - 6


def test_a_spoiled_panel_fails_the_loop_condition_around_it_and_stretches_the_sheet():
    sheet = quadfold.load("v-hedron").sheet
    corners = sheet.corner_angles.copy()
    corners[5, 6] += [2e-3, -2e-3, 3e-3, -3e-3]
    motion = replace(sheet.motion, network=grid_network(corners))
    motion.__dict__["steps"] = sheet.motion.steps
    spoiled = sheet.replace(corner_angles=corners, motion=motion)
    failing = np.argwhere(loop_gaps(Vertices(spoiled)) > report.LOOP_CLOSES) + 1
    assert len(failing) >= 4 and np.abs(failing - [5, 6]).max() == 1
    assert max(rigidity_errors(spoiled, np.linspace(*spoiled.fold_range, 9))) > 1e-6


def test_gaussian_curvature_is_the_angle_defect_that_trimesh_finds():
    pose = quadfold.load("isogram-deltoid2", units=(2, 2)).pose()
    mesh = trimesh.Trimesh(pose.points, pose.sheet.topology.triangles(), process=False)
    defects = mesh.vertex_defects.reshape(pose.vertices.shape[:2])
    gaussian, _ = quadfold.curvatures(pose)
    assert np.abs(gaussian - defects)[1:-1, 1:-1].max() < 1e-9 < np.abs(gaussian).max()


@pytest.mark.parametrize("bulge", [1, -1])
def test_mean_curvature_of_a_fine_cylinder_is_half_its_curvature(bulge):
    sheet = quadfold.load("miura", units=(2, 2)).sheet
    south, turn = np.meshgrid(np.arange(6) * 0.05, np.arange(6) * 0.01, indexing="ij")
    grid = np.stack([3 * np.sin(turn), -south, bulge * 3 * np.cos(turn)], axis=-1)
    _, mean = quadfold.curvatures(Pose(sheet, 0.0, grid))
    assert mean[1:-1, 1:-1] == pytest.approx(bulge / 6, rel=1e-4)


@pytest.mark.parametrize("name", ["deltoid2-conic", "helicoid"])
def test_the_gauss_map_has_each_panels_normal_and_a_face_for_each_inner_vertex(name):
    pose = quadfold.load(name).pose()
    points, quads = quadfold.gauss_map(pose)
    faces = pose.sheet.topology.faces
    assert np.abs(points - face_normals(pose.points, faces.tolist())).max() < 1e-9
    assert all(set.intersection(*map(set, faces[quad].tolist())) - {-1} for quad in quads)
    assert len(quads) == sum(report.sheet_facts(pose.sheet)["vertex_types"].values())


@pytest.mark.parametrize("name", ["isogram-deltoid2", "miura"])
def test_openings_and_a_hidden_grid_change_no_curvature_and_no_normal(name):
    whole = quadfold.load(name, units=(2, 2))
    fields, (normals, quads) = np.array(quadfold.curvatures(whole.pose())), quadfold.gauss_map(whole.pose())
    pierced, gridless = whole.edit(pierce=0.5).pose(), without_grid(whole).pose()
    assert np.array(quadfold.curvatures(pierced)) == pytest.approx(fields, abs=1e-10)
    assert np.array(quadfold.curvatures(gridless)) == pytest.approx(fields.reshape(2, -1), abs=1e-10)
    for pose in (pierced, gridless):
        points, faces = quadfold.gauss_map(pose)
        assert points == pytest.approx(normals, abs=1e-12)
        assert sorted(np.roll(face, -face.argmin()).tolist() for face in faces) == quads.tolist()


def test_a_ring_has_the_angle_defects_that_trimesh_finds_and_none_on_its_borders():
    pose = quadfold.load("isogram-deltoid2", outline={"shape": "circle", "hole": 0.4}, pierce=0.5).pose()
    mesh = trimesh.Trimesh(pose.points, pose.sheet.mesh.triangles(), process=False)
    defects = mesh.vertex_defects.copy()
    defects[mesh.edges[trimesh.grouping.group_rows(mesh.edges_sorted, require_count=1)]] = 0
    gaussian, mean = vertex_curvatures(pose)
    assert np.abs(gaussian - defects).max() < 1e-7 < np.abs(gaussian).max()
    assert np.array_equal(mean != 0, defects != 0)
    assert quadfold.curvatures(pose)[0].sum() == pytest.approx(gaussian.sum())


@pytest.mark.parametrize(
    ("name", "developable", "flat_foldable"),
    [("miura", True, True), ("antideltoid1-conic", True, False), ("eggbox", False, False)],
)
def test_a_sheet_with_no_grid_is_reported_without_rows_and_columns(name, developable, flat_foldable):
    sheet = without_grid(quadfold.load(name, units=(1, 1))).sheet
    found = report.sheet_facts(sheet)
    assert (found["developable"], found["flat_foldable"]) == (developable, flat_foldable)
    assert not {"panels", "vertex_types", "couplings", "loop_condition"} & set(found)
    assert dict(wording.sheet_lines(found))["Panels"] == str(len(sheet.mesh.faces))
    assert report.pose_facts(quadfold.fold(sheet))["limit_surface"] is None


@pytest.fixture(scope="module")
def vault():
    return quadfold.load("deltoid2-conic", units=(7, 7)).pose()


def test_r_squared_is_that_of_the_worst_ruling(vault):
    limit = quadfold.limit_surface(vault)
    lines = vault.vertices if limit.rulings == "rows" else vault.vertices.swapaxes(0, 1)
    spreads = [np.linalg.svd(line - line.mean(axis=0), compute_uv=False) ** 2 for line in lines]
    assert limit.r_squared == pytest.approx(min(s[0] / s.sum() for s in spreads), abs=1e-12)


def test_the_helix_is_the_screw_that_takes_a_drift_free_unit_to_the_next(vault):
    limit = quadfold.limit_surface(vault)
    grid, step = (vault.vertices, 2) if limit.rulings == "rows" else (vault.vertices.swapaxes(0, 1), 4)
    here, there = (grid[first : first + step + 1, :3].reshape(-1, 3) for first in (0, step))
    screw, _, misfit = trimesh.registration.procrustes(here, there, reflection=False, scale=False)
    turn = np.arccos((np.trace(screw[:3, :3]) - 1) / 2)
    assert misfit < 1e-18 and limit.turn == pytest.approx(turn, abs=1e-7)
    assert np.allclose(screw[:3, :3] @ limit.axis, limit.axis)
    assert limit.pitch == pytest.approx(screw[:3, 3] @ limit.axis * 2 * np.pi / turn, abs=1e-5)
    assert limit.ruling_turn == 0 and limit.unit_distance < 1e-12


def test_the_distance_to_the_limit_surface_is_what_trimesh_measures(vault):
    limit = quadfold.limit_surface(vault)
    points, quads = limit.mesh()
    mesh = trimesh.Trimesh(points, quads, process=False)
    inner = vault.vertices[4:8, 4:12].reshape(-1, 3)
    assert trimesh.proximity.closest_point(mesh, inner)[1].max() == pytest.approx(limit.distance, rel=0.03)


def test_check_prints_lines_or_json_and_writes_meshes(tmp_path, capsys):
    sheet = ["check", "isogram-deltoid2", "--units", "2", "2"]
    assert main([*sheet, "--gauss-map", f"{tmp_path}/g.obj", "--limit-surface", f"{tmp_path}/l.obj"]) == 0
    text = capsys.readouterr().out
    for words in (
        "16 isogram",
        "holds in 21 of 21",
        "Free of collisions",
        "Minimum R²",
        "alpha11=",
        "(in use)",
    ):
        assert words in text
    assert np.allclose(np.linalg.norm(trimesh.load(tmp_path / "g.obj").vertices, axis=1), 1)
    assert trimesh.load(tmp_path / "l.obj").area > 1
    assert main([*sheet, "--details"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert np.shape(found["details"]["loop_gaps_deg"]) == (3, 7)
    assert found["details"]["vertex_types"][0][:2] == ["isogram", "deltoid II"]
    (low, high), (first, last) = found["fold_range_deg"], found["collision_free_range_deg"]
    assert low <= first < last <= high


def test_check_reads_a_crease_pattern(tmp_path, capsys):
    quadfold.export(quadfold.load("miura", units=(2, 2)), tmp_path / "m.fold")
    assert main(["check", str(tmp_path / "m.fold"), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["vertex_types"] == {"Miura": 16} and found["flat_foldable"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["v-hedron", "--limit-surface", "l.obj"], "repeating"),
        (["miura", "--limit-surface", "l.stl"], ".obj"),
    ],
)
def test_a_refused_check_writes_nothing(arguments, cause, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["check", "--gauss-map", "g.obj", *arguments]) == 1
    assert cause in capsys.readouterr().err and not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", straightness.SEVEN)
def test_rulings_straighten_as_units_are_added(name):
    for lengths in ("uniform", "quadratic"):
        figures = straightness.r_squared(name, lengths)[1]
        assert figures == sorted(figures) and figures[-1] >= 0.99
