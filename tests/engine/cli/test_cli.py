import json
import math
import subprocess
import sys

import numpy as np
import pytest
import trimesh

import quadfold
from quadfold.cli import main
from quadfold.solving.presets import catalogue
from tests.engine.families import NINE
from tests.engine.oracle import assert_rigid_frames


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(command):
    assert main(command.split()) == 0


def assert_rigid_file(path, tolerance=1e-13):
    document = json.loads(path.read_text())
    frames = [document, *document["file_frames"]]
    angles = np.array([frame["edges_foldAngle"] for frame in frames])
    letters = np.array([frame["edges_assignment"] for frame in frames])
    assert np.array_equal(letters == "V", angles > 0) and np.array_equal(letters == "M", angles < 0)
    points = [frame["vertices_coords"] for frame in frames]
    faces, edges = document["faces_vertices"], document["edges_vertices"]
    assert_rigid_frames(points, faces, edges, np.radians(angles), tolerance)
    return document


@pytest.mark.parametrize("lengths", ["uniform", "quadratic"])
@pytest.mark.parametrize(("units", "frames"), [(1, 121), (3, 21), (7, 9)])
@pytest.mark.parametrize("name", NINE)
def test_the_written_motion_is_rigid(name, units, frames, lengths, tmp_path):
    run(f"build {name} --units {units} {units} --lengths {lengths} --frames {frames} -o x.fold")
    document = assert_rigid_file(tmp_path / "x.fold")
    assert len(document["file_frames"]) == frames - 1
    assert document["quadfold:grid"] == [units * side + 1 for side in quadfold.solve(name).shape]


@pytest.mark.parametrize("name", [preset.name for preset in catalogue()])
def test_every_preset_folds_rigidly_and_rests_clear_of_itself(name, tmp_path):
    run(f"build {name} --frames 9 -o x.fold")
    # A solved path is promised to 1e-12, a closed form to 1e-13.
    assert_rigid_file(tmp_path / "x.fold", 1e-12 if name == "yoshimura" else 1e-13)
    assert not quadfold.colliding_panels(quadfold.load(name).pose()).any()


def test_a_sheet_far_from_the_origin_keeps_its_place_in_a_pose_and_its_digits_in_a_motion(tmp_path):
    placement = np.eye(4)
    placement[:3, 3] = 5e6, 4e5, 0
    quadfold.export(quadfold.load("miura").sheet.replace(placement=placement), "site.json")
    run("build site.json --frames 9 -o x.fold")
    assert_rigid_file(tmp_path / "x.fold")
    run("build site.json -o x.fold")
    points = json.loads((tmp_path / "x.fold").read_text())["vertices_coords"]
    assert np.mean(points, axis=0) == pytest.approx(placement[:3, 3], abs=1e-6)


def test_a_lone_flat_pose_keeps_its_mountains_and_valleys(tmp_path):
    run("build miura --angle 0 -o flat.fold")
    run("build miura -o folded.fold")
    flat, folded = (json.loads((tmp_path / name).read_text()) for name in ("flat.fold", "folded.fold"))
    assert flat["edges_assignment"] == folded["edges_assignment"]
    assert flat["frame_classes"] == ["creasePattern"]
    assert {round(angle) for angle in flat["edges_foldAngle"]} == {-180, 0, 180}


@pytest.mark.parametrize("suffix", ["obj", "stl", "STL"])
def test_a_mesh_has_the_asked_size_and_faces_up(suffix):
    run(f"build isogram-deltoid2 --units 2 3 --size 8in -o x.{suffix}")
    mesh = trimesh.load_mesh(f"x.{suffix}")
    assert len(mesh.faces) == 2 * 5 * 13
    assert mesh.extents.max() == pytest.approx(203.2, rel=1e-6)
    assert mesh.is_winding_consistent and mesh.area_faces @ mesh.face_normals[:, 2] > 0


def test_settings_are_in_degrees_and_reach_the_design():
    run("build eggbox --set alpha11=70 beta11=75 --set aspect=2 --lengths 1,2,1 --units 1 1 -o x.json")
    design = quadfold.load("x.json")
    assert [design.inputs[key] for key in ("alpha11", "beta11")] == [math.radians(70), math.radians(75)]
    assert design.sheet.row_lengths[0] == pytest.approx([1, 2, 1])
    assert design.sheet.column_lengths[:, 0] == pytest.approx([2, 4, 2])


def test_the_list_names_every_preset(capsys):
    run("list --json")
    listed = json.loads(capsys.readouterr().out)
    assert {*NINE, "v-hedron", "anti-v-hedron", "t-hedron"} <= {entry["name"] for entry in listed}
    assert len({entry["title"] for entry in listed}) == len(listed)
    run("list")
    table = capsys.readouterr().out
    assert all(entry["name"] in table for entry in listed)


@pytest.mark.parametrize("command", ["", "list", "build", "check", "fit"])
def test_help(command, capsys):
    run(f"{command} --help")
    assert f"Usage: quadfold {command}" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("build miura --angle nan -o x.obj", "fold angle is nan"),
        ("build miura --angle 400 -o x.obj", "cannot fold to 400°"),
        ("build miura --set alpha11=nan -o x.obj", "alpha11 is nan"),
        ("build miura --set alpha11=200 -o x.obj", "alpha11 is 200°"),
        ("build miura --set alpha11 -o x.obj", "NAME=VALUE"),
        ("build miura --units 0 3 -o x.obj", "units is 0"),
        ("build miura --units 900000 900000 -o x.obj", "past the limit"),
        ("build miura --units a b -o x.obj", "Invalid value for '--units'"),
        ("build miura --frames 1 -o x.fold", "number of frames is 1"),
        ("build miura --frames 3 --angle 20 -o x.fold", "Give one of them"),
        ("build miura --size 3parsec -o x.obj", "not a length"),
        ("build muira -o x.obj", "Did you mean miura"),
        ("build nothing.json -o x.obj", "Cannot read nothing.json"),
        ("build miura -o x.doc", "no known format"),
        ("build miura -o missing/x.obj", "Cannot write"),
        ("build miura --kerf 1mm -o x.obj", "kerf does not apply"),
        ("build miura", "Missing option"),
    ],
)
def test_a_refusal_is_one_line_and_leaves_no_file(command, message, capsys, tmp_path):
    assert main(command.split()) != 0
    printed = capsys.readouterr()
    assert message in printed.err and printed.err.count("\n") == 1 and printed.out == ""
    assert list(tmp_path.iterdir()) == []


def test_a_write_that_fails_part_way_keeps_the_old_file(tmp_path):
    resource = pytest.importorskip("resource")
    (tmp_path / "x.fold").write_text("kept")
    script = "import sys; from quadfold.cli import main; sys.exit(main())"
    result = subprocess.run(
        [sys.executable, "-B", "-c", script, "build", "miura", "--frames", "50", "-o", "x.fold"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000)),
        capture_output=True,
        text=True,
        check=False,
    )
    assert result.returncode == 1 and "Cannot write x.fold" in result.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["kept"]
