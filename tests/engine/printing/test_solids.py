"""Sculptures, and what all solids share: files, sizes and refusals."""

import shutil
import zipfile
from xml.etree import ElementTree

import numpy as np
import pytest
import trimesh

import quadfold
from quadfold.cli import main
from quadfold.printing import sculpture
from quadfold.solving.presets import catalogue
from tests.engine.printing.solid_sheets import drum, fractions, miura, posed, ragged
from tools.surveys.solid_checks import manifold, needs_repair, read_back, slicer, stated
from tools.surveys.solids import Findings, check_solids


def written(design, path, **options):
    (file,) = quadfold.export(design, path, **options).paths
    return read_back(file)


@pytest.mark.parametrize("preset", [preset.name for preset in catalogue()])
def test_every_preset_makes_a_sculpture_of_the_size_asked_for(tmp_path, preset):
    mesh = written(quadfold.load(preset), tmp_path / "x.stl", size="200mm", thickness="2mm")
    assert mesh.body_count == 1
    assert mesh.extents.max() == pytest.approx(200, 1e-3)


@pytest.mark.parametrize("sheet", [ragged, drum])
def test_every_solid_of_an_awkward_sheet_passes_the_sweeps_checks(tmp_path, sheet):
    found = Findings()
    check_solids(posed(sheet()), tmp_path / "x", found)
    assert len(found.paths) >= 4


@pytest.mark.parametrize("share", [0.0, 0.002, 0.5, 0.98, 1.0])
@pytest.mark.parametrize("sheet", [ragged, lambda: drum(1.2)])
def test_a_sculpture_is_one_body_even_flat_packed_or_run_through_itself(tmp_path, sheet, share):
    sheet = sheet()
    design = posed(sheet, *fractions(sheet, share))
    mesh = written(design, tmp_path / "x.stl", size=100, thickness=1.5)
    assert mesh.body_count == 1
    assert mesh.extents.max() == pytest.approx(100, 1e-3)


def test_a_sculpture_is_evenly_thick_and_in_its_place(tmp_path):
    design = posed(drum(), millimetres=20)
    pose = design.pose()
    surface = trimesh.Trimesh(20 * pose.points, pose.sheet.topology.triangles())
    mesh = written(design, tmp_path / "x.stl", thickness=2)
    assert trimesh.proximity.signed_distance(mesh, surface.triangles_center) == pytest.approx(1, abs=1e-4)
    assert trimesh.proximity.closest_point(surface, mesh.vertices)[1].max() < 1 + 1e-4
    assert mesh.volume == pytest.approx(2 * surface.area, 0.02)


def test_a_sculpture_made_in_bands_is_the_same_solid(tmp_path, monkeypatch):
    whole = written(miura(5, 5), tmp_path / "whole.stl", size=100, thickness=2)
    monkeypatch.setattr(sculpture, "BAND", 7)
    banded = written(miura(5, 5), tmp_path / "banded.stl", size=100, thickness=2)
    assert banded.body_count == 1
    assert (manifold(whole) ^ manifold(banded)).volume() == pytest.approx(whole.volume, 1e-5)
    assert banded.volume == pytest.approx(whole.volume, 1e-5)


def test_a_3mf_holds_the_same_solid_as_the_stl_in_millimetres(tmp_path):
    stl, package = (
        written(drum(), tmp_path / name, size="8in", thickness="0.1in") for name in ("x.stl", "x.3mf")
    )
    assert package.extents.max() == pytest.approx(203.2, 1e-3)
    assert package.volume == pytest.approx(stl.volume, 1e-6)
    assert package.bounds[0].min() > -1e-6
    with zipfile.ZipFile(tmp_path / "x.3mf") as archive:
        assert ElementTree.fromstring(archive.read("3D/3dmodel.model")).get("unit") == "millimeter"


@pytest.mark.skipif(not shutil.which("prusa-slicer"), reason="PrusaSlicer is not installed")
@pytest.mark.parametrize(("solid", "name"), [("sculpture", "x.3mf"), ("working", "x.stl")])
def test_prusa_slicer_slices_it_with_no_repair(tmp_path, solid, name):
    mesh = written(miura(3, 3), tmp_path / name, size=40, thickness=1.6, solid=solid)
    assert not needs_repair([tmp_path / name])
    slicer(
        "--export-gcode", "--fill-density=100%", "--fill-pattern=rectilinear", "--skirts=0", tmp_path / name
    )
    code = (tmp_path / "x.gcode").read_text()
    assert 1000 * stated(r"filament used \[cm3\] = #", code) == pytest.approx(mesh.volume, 0.1)

    mesh.faces = np.concatenate([mesh.faces[:1, ::-1], mesh.faces[1:]])
    mesh.export(tmp_path / "flawed.stl")
    assert needs_repair([tmp_path / "flawed.stl"])


@pytest.mark.parametrize("solid", ["sculpture", "working", "strips", "kit"])
def test_too_thick_is_refused_with_the_largest_that_works(tmp_path, solid):
    sheet, options = miura(3, 3), {"size": 60, "solid": solid}
    with pytest.raises(quadfold.QuadfoldError, match="largest thickness") as refusal:
        quadfold.export(sheet, tmp_path / "x.stl", thickness=50, **options)
    assert not list(tmp_path.iterdir())
    largest = stated("that works is # mm", refusal.value)
    written(sheet, tmp_path / "x.stl", thickness=largest, **options)
    with pytest.raises(quadfold.QuadfoldError, match="largest thickness"):
        quadfold.export(sheet, tmp_path / "x.stl", thickness=1.02 * largest, **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"thickness": None}, "needs a thickness"),
        ({"thickness": 0}, "cannot be 0 mm thick"),
        ({"thickness": "-2mm"}, "cannot be -2 mm thick"),
        ({"thickness": float("nan")}, "nan"),
        ({"thickness": "2 spans"}, "not a length"),
        ({"thickness": 0.01, "size": "1000m"}, "cannot hold a thickness"),
        ({"solid": "statue"}, "sculpture"),
        ({"hinge": 0.4}, "does not apply to a sculpture"),
        ({"solid": "working", "bed": "200x200"}, "does not apply to a working model"),
        ({"solid": "working", "hinge": 1.5}, "Hinges cannot be 1.5 mm"),
        ({"solid": "working", "fold_range": (0, 7)}, "cannot fold to"),
        ({"solid": "working", "fold_range": 1}, "two numbers"),
        ({"orient": "up"}, "best"),
        ({"clearance": 0.2}, "choose the solid pinned"),
        ({"solid": "pinned", "clearance": 0}, "clearance of 0 mm"),
        ({"solid": "pinned", "pin": "nail"}, "1.75mm for filament, or printed"),
        ({"solid": "pinned", "pin": 0}, "cannot be 0 mm across"),
        ({"solid": "pinned", "bed": "40x40"}, "does not fit on a bed"),
        ({"solid": "kit", "bed": "5x5"}, "no room"),
        ({"solid": "kit", "bed": "20x20"}, "does not fit on a bed"),
    ],
)
def test_a_bad_request_gets_one_message_and_leaves_the_old_file(tmp_path, options, message):
    path = tmp_path / "x.3mf"
    path.write_text("before")
    with pytest.raises(quadfold.QuadfoldError, match=message):
        quadfold.export(miura(2, 2), path, **{"size": 100, "thickness": 2} | options)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["before"]


def test_a_sheet_past_the_limit_is_refused(tmp_path):
    with pytest.raises(quadfold.QuadfoldError, match="limit for a kit"):
        quadfold.export(quadfold.load("miura", units=(80, 80)), tmp_path / "x.stl", thickness=2, solid="kit")


def test_the_command_line_takes_every_option(tmp_path, capsys):
    source = tmp_path / "sheet.json"
    source.write_text(posed(miura(3, 3)).to_json())
    far = 60 * np.sign(miura(3, 3).rest_angle)
    options = (
        f"--size 4in --thickness 3mm --solid strips --hinge 0.6 --two-bodies --range 0 {far} --bed 20x20cm"
    )
    assert main(["build", str(source), *options.split(), "-o", str(tmp_path / "x.stl")]) == 0
    printed = capsys.readouterr().out
    assert "60°" in printed and "3 strips on 1 bed" in printed
    assert read_back(tmp_path / "x-hinges.stl").bounds[:, 2] == pytest.approx([0, 0.6], abs=1e-4)
    assert read_back(tmp_path / "x-panels.stl").bounds[:, 2] == pytest.approx([0.6, 3], abs=1e-4)
