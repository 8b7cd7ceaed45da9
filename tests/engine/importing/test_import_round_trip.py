"""Our own files come back as the same motion, and an imported sheet is an ordinary sheet."""

import json

import numpy as np
import pytest
import trimesh

import quadfold
from quadfold.cli import main
from quadfold.solving.presets import catalogue
from tests.engine.importing.patterns import clipped_corners, imported, miura, notes
from tests.engine.importing.round_trip import anonymous_fold, motion_gaps, returned
from tests.engine.oracle import assert_folds_rigidly, assert_rigid_frames


@pytest.mark.parametrize("name", [preset.name for preset in catalogue() if preset.kind != "pattern"])
def test_a_preset_survives_fold_shuffled_and_without_our_keys(name):
    sheet = quadfold.load(name).sheet
    assert max(motion_gaps(sheet, returned(sheet, quadfold.sweep(sheet, 5)), poses=5)) < 1e-6
    # One pose does not tell where the original stopped, so only its motion is compared.
    assert motion_gaps(sheet, returned(sheet, [sheet.rest_angle]), poses=5)[0] < 1e-6


@pytest.mark.parametrize("name", ["miura", "isogram-deltoid1", "t-molding"])
def test_the_ends_of_a_motion_tell_its_mode_too(name):
    sheet = quadfold.load(name, units=(3, 3)).sheet
    for angle in sheet.fold_range:
        assert motion_gaps(sheet, returned(sheet, [angle]), poses=5)[0] < 1e-6


@pytest.mark.parametrize(("name", "end"), [("isogram-conic1", 0), ("elliptic", 1)])
def test_an_end_gives_the_whole_motion_and_says_if_other_modes_meet_there(name, end):
    sheet = quadfold.load(name, units=(3, 3)).sheet
    design = imported(anonymous_fold(sheet, [sheet.fold_range[end]]), ".fold")
    assert max(motion_gaps(sheet, design.sheet, poses=5)) < 1e-6
    assert ("Several modes meet" in notes(design)) == (name == "isogram-conic1")
    assert "contradicts" not in notes(design)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "drawn.svg").write_text(clipped_corners().jittered(1e-4).svg())
    assert main(["build", "drawn.svg", "--size", "150mm", "-o", "design.json"]) == 0
    return tmp_path


def test_the_command_line_folds_a_drawing_and_reports_the_snapping(folder, capsys):
    assert main(["build", "drawn.svg", "--frames", "100", "-o", "motion.fold"]) == 0
    assert "Snapping moved vertices by up to" in capsys.readouterr().out
    first = json.loads((folder / "motion.fold").read_text())
    points, angles = (
        [frame[key] for frame in (first, *first["file_frames"])]
        for key in ("vertices_coords", "edges_foldAngle")
    )
    assert_rigid_frames(points, first["faces_vertices"], first["edges_vertices"], np.radians(angles))


def test_a_saved_import_opens_without_its_file_and_can_be_checked(folder, capsys):
    (folder / "drawn.svg").unlink()
    design = quadfold.load("design.json")
    assert design.inputs["imported"]["source"] == "drawn.svg"
    assert_folds_rigidly(design.edit(size=3, anchor=(2, 2)).sheet)
    capsys.readouterr()
    assert main(["check", "design.json", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)


@pytest.mark.parametrize("extension", ["obj", "stl", "svg", "dxf", "pdf", "csv"])
def test_an_import_is_written_in_every_format(folder, extension):
    assert main(["build", "design.json", "-o", f"out.{extension}"]) == 0
    assert (folder / f"out.{extension}").stat().st_size > 500


def test_an_import_prints_as_a_solid(folder):
    assert main(["build", "design.json", "--size", "150mm", "--thickness", "1mm", "-o", "solid.stl"]) == 0
    solid = trimesh.load(folder / "solid.stl")
    assert solid.is_volume
    assert solid.extents.max() == pytest.approx(150, rel=1e-3)


def test_a_file_with_units_is_made_at_its_true_size(tmp_path):
    paper = miura()
    (tmp_path / "pattern.fold").write_text(paper.fold(frame_unit="in"))
    quadfold.export(quadfold.load(tmp_path / "pattern.fold").at(0), tmp_path / "flat.stl")
    assert trimesh.load(tmp_path / "flat.stl").extents[:2] == pytest.approx(
        25.4 * np.ptp(paper.points, axis=0)
    )


def test_our_own_crease_pattern_comes_back(tmp_path):
    sheet = quadfold.load("miura", units=(2, 2)).sheet
    quadfold.export(sheet, tmp_path / "pattern.svg", size="200mm")
    back = quadfold.load(tmp_path / "pattern.svg").sheet
    scale = np.sum(sheet.row_lengths) + np.sum(sheet.column_lengths)
    back = back.scaled(scale / (np.sum(back.row_lengths) + np.sum(back.column_lengths)))
    assert max(motion_gaps(sheet, back)) < 1e-3  # the drawing has three decimals


@pytest.mark.parametrize("extension", ["svg", "dxf"])
@pytest.mark.parametrize("creases", ["solid", "perforated"])
def test_our_own_cut_file_comes_back_with_its_angles(extension, creases, tmp_path):
    design = quadfold.load("miura", units=(1, 2))
    quadfold.export(design, tmp_path / f"cut.{extension}", size="200mm", creases=creases, labels="strokes")
    back = quadfold.load(tmp_path / f"cut.{extension}")
    assert np.sort(back.pose().edge_angles) == pytest.approx(np.sort(design.pose().edge_angles), abs=1e-5)


def test_a_refusal_is_one_line_and_writes_nothing(tmp_path, capsys):
    (tmp_path / "off.cp").write_text(miura(3, 3).jittered(0.06).cp())
    arguments = ["build", str(tmp_path / "off.cp"), "-o", str(tmp_path / "out.obj")]
    assert main(arguments) == 1
    assert capsys.readouterr().err.count("\n") == 1
    assert not (tmp_path / "out.obj").exists()
    assert main([*arguments, "--tolerance", "10%"]) == 0
