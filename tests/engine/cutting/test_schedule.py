"""The CSV schedule, against lengths and angles measured on the folded mesh."""

import csv

import numpy as np
import pytest
import shapely

import quadfold
from tests.engine.cutting.cut_checks import Truth, pages_of, sides, xy
from tests.engine.oracle import dihedral_angles


def rows_of(design, path, **options):
    quadfold.export(design, path, **options)
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("preset", ["miura", "isogram-deltoid2", "deltoid2-conic"])
def test_the_schedule_measures_every_panel_and_hinge(preset, tmp_path):
    design = quadfold.load(preset, units=[2, 2]).edit(size=3000, millimetres=1)
    rows, truth = rows_of(design, tmp_path / "schedule.csv"), Truth(design.pose())
    panels, hinges = (
        {row["label"]: row for row in rows if row["item"] == item} for item in ("panel", "hinge")
    )
    assert list(panels) == truth.names and len(hinges) == len(truth.angles) == len(rows) - len(panels)

    edges = [tuple(hinge) for hinge in truth.angles]
    low, high = design.sheet.fold_range
    sweep = low + (high - low) * np.sin(np.linspace(0, np.pi / 2, 400)) ** 2
    poses = np.array([quadfold.fold(design.sheet, angle).points for angle in sweep])
    angles = dihedral_angles(poses, truth.faces, edges)
    # Coordinates cannot tell which way a closed crease went, but the poses next to it can.
    unwrapped = np.unwrap(angles, axis=0)
    swept = dict(zip(truth.angles, np.degrees(unwrapped - unwrapped[200] + angles[200]).T, strict=True))

    for name, face, shape in zip(truth.names, truth.faces, truth.shapes, strict=True):
        panel, runs = panels[name], np.roll(shape, -1) - shape
        assert float(panel["area_mm2"]) == pytest.approx(shapely.Polygon(xy(shape)).area, abs=1e-3)
        for k, ends in sides(face):
            corner = np.angle(-runs[k - 1] / runs[k], deg=True)
            assert float(panel[f"side_{k + 1}_mm"]) == pytest.approx(abs(runs[k]), abs=1e-3)
            assert float(panel[f"corner_{k + 1}_deg"]) == pytest.approx(corner, abs=1e-3)
            assert bool(panel[f"hinge_{k + 1}"]) == (frozenset(ends) in truth.angles)
            if hinge := hinges.get(panel[f"hinge_{k + 1}"]):
                assert {hinge["panel_a"], hinge["panel_b"]} == {
                    name,
                    truth.names[truth.owners[ends[::-1]][0]],
                }
                assert float(hinge["length_mm"]) == pytest.approx(abs(runs[k]), abs=1e-3)
                assert truth.agrees(frozenset(ends), hinge["sense"], abs(float(hinge["angle_deg"])) / 180)
                reached = swept[frozenset(ends)]
                stated = float(hinge["min_angle_deg"]), float(hinge["max_angle_deg"])
                assert stated == pytest.approx((reached.min(), reached.max()), abs=0.01)


def test_the_schedule_and_the_cut_file_use_the_same_labels(tmp_path):
    design = quadfold.load("eggbox", units=[2, 2])
    (page,) = pages_of(quadfold.export(design, tmp_path / "a.dxf", layout="panels", size="1m"))
    rows = rows_of(design, tmp_path / "a.csv", size="1m")
    assert {row["label"] for row in rows} == {text for text, *_ in page.texts}
    area = sum(float(row["area_mm2"] or 0) for row in rows)
    assert area == pytest.approx(sum(part.area for part in page.parts()))


@pytest.mark.parametrize("title", ["=1+1", " @SUM(A1)", "-2+3", "a;=1", 'a,"=1', "\t+1", "Gewölbe"])
def test_a_name_is_never_a_formula(title, tmp_path):
    design, path = quadfold.load("miura", units=[1, 1]), tmp_path / f"{title}.csv"
    (model,) = {row["model"] for row in rows_of(design, path)}
    assert model.replace("'", "") == title.strip()
    cells = [
        model,
        *(
            cell
            for row in csv.reader(path.read_text("utf-8-sig").splitlines(), delimiter=";")
            for cell in row
        ),
    ]
    assert not any(cell.lstrip().startswith(tuple("=+-@")) for cell in cells)
