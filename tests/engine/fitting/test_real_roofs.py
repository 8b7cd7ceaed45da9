"""Roofs with any outline, domes, tubes, supports, several sheets, and the formats that they come in."""

import json

import numpy as np
import pytest
import trimesh

import quadfold
from quadfold.cli import main
from tests.engine.fitting import targets
from tests.engine.fitting.targets import distances, mesh_of, meshed, plan_miss, roof_mesh
from tests.engine.oracle import assert_folds_rigidly

QUICK = {"max_panels": 200, "family": "v-hedron", "candidates": 1}


def assert_sound(fit):
    assert_folds_rigidly(fit.design.sheet, 5, 1e-12)
    assert not quadfold.colliding_panels(fit.design.pose()).any()


@pytest.mark.parametrize("name", ["Courtyard", "L-shaped"])
def test_a_sheet_is_trimmed_to_the_roof_however_that_is_meshed_and_placed(name):
    found = []
    for way in (0, 2):
        target = roof_mesh(name, way)
        # At 200 panels the mesh still decides between two directions of the grid on the L.
        fit = quadfold.fit(target, **QUICK | {"max_panels": 400})[0]
        assert_sound(fit)
        assert plan_miss(mesh_of(fit.design), target) < 0.01
        assert fit.distance.bare + fit.distance.overhang < 0.01
        assert max(distances(mesh_of(fit.design), target, 300)) < 0.02
        scale = np.sqrt(trimesh.Trimesh(*target).area)
        found.append((fit.distance.rms * fit.distance.diagonal / scale, fit.design.sheet.panel_count))
    assert found[0] == pytest.approx(found[1], rel=0.1)
    again = quadfold.Design.from_json(fit.design.to_json()).edit(pierce=0.4)
    assert again.sheet.panel_count == fit.design.sheet.panel_count


def test_a_covered_courtyard_counts_against_the_grade():
    from quadfold.fitting.result import distance_to
    from quadfold.fitting.target import read_target

    roof = meshed(lambda u, v: (u, v, targets.roof(u, v)), 12, 12)
    whole = quadfold.fit(roof, **QUICK)[0].design
    distance = distance_to(read_target(roof_mesh("Courtyard", 0)), whole.pose())
    assert distance.overhang == pytest.approx(1 / 8, abs=0.04) and distance.grade == "poor"


def test_a_welded_tube_gets_a_seam_and_says_so():
    points, faces = meshed(targets.barrel(360, 2), 24, 4)
    points, same = np.unique(points.round(9) + 0.0, axis=0, return_inverse=True)
    target = points, same.ravel()[faces]
    fit = quadfold.fit(target, max_panels=300, family="t-hedron", candidates=1)[0]
    assert_sound(fit)
    assert "seam" in " ".join(fit.notes)
    assert max(distances(mesh_of(fit.design), target, 300)) < 0.025


def test_supports_are_reached_and_their_tracks_follow_the_sheet(tmp_path, capsys):
    target = roof_mesh("L-shaped", 0)
    corners = [(x, y, targets.roof(x, y)) for x, y in ((-1, -1), (1, -1), (-1, 1))]
    trimesh.Trimesh(*target).export(tmp_path / "roof.stl")
    command = ["fit", str(tmp_path / "roof.stl"), "--max-panels", "200", "--family", "v-hedron", "--json"]
    supports = [f"--support={x},{y},{z}" for x, y, z in corners]
    assert main([*command, *supports, "-o", str(tmp_path / "a.json")]) == 0
    low, high = np.radians(json.loads(capsys.readouterr().out)[0]["free_range_deg"])
    design = quadfold.load(tmp_path / "a.json")
    lines = (tmp_path / "a-tracks.obj").read_text().splitlines()
    tracks = np.array([line.split()[1:] for line in lines if line[0] == "v"], dtype=float).reshape(3, -1, 3)
    for angle, points, within in (
        (design.angle, corners, 2e-3),
        (low, tracks[:, 0], 1e-6),
        (high, tracks[:, -1], 1e-6),
    ):
        sheet = trimesh.Trimesh(
            *(part * scale for part, scale in zip(mesh_of(design.at(angle)), (1000, 1), strict=True)),
            process=False,
        )
        assert trimesh.proximity.closest_point(sheet, 1000 * np.array(points))[1].max() < 1000 * within
    with pytest.raises(quadfold.QuadfoldError, match="from the target's border"):
        quadfold.fit(target, supports=[(-0.5, -0.5, 0.3)])


def test_several_sheets_share_a_shape_that_one_cannot_follow():
    target = roof_mesh("Lobed, with humps", 0)
    fits = quadfold.fit(target, max_panels=400, family="t-hedron", candidates=2, max_sheets=4)
    several = next(fit for fit in fits if fit.others)
    parts = (several, *several.others)
    assert "seams part" in several.notes[0]
    assert len(parts) == 4 and sum(part.design.sheet.panel_count for part in parts) <= 400
    together = trimesh.util.concatenate([trimesh.Trimesh(*mesh_of(part.design)) for part in parts])
    both_ways = distances((together.vertices, together.faces), target, 400)
    assert several.distance.rms == pytest.approx(np.hypot(*both_ways) / np.sqrt(2), rel=0.15)
    assert several.distance.bare < 0.02
    for part in parts:
        assert_sound(part)


@pytest.mark.parametrize("suffix", ["stl", "ply", "glb"])
def test_other_formats_give_the_same_target_and_damaged_ones_are_refused(suffix, tmp_path):
    from quadfold.fitting.target import read_target

    mesh, path = roof_mesh("Courtyard", 0), tmp_path / f"roof.{suffix}"
    trimesh.Trimesh(*mesh).export(path)
    target = read_target(path)
    assert len(target.borders) == 2 and target.scale**2 == pytest.approx(trimesh.Trimesh(*mesh).area)
    whole, random = path.read_bytes(), np.random.default_rng(1)
    for damaged in (whole[: len(whole) // 2], whole[:70], random.bytes(500)):
        path.write_bytes(damaged)
        with pytest.raises(quadfold.QuadfoldError):
            read_target(path)
