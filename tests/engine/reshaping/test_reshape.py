"""The overall form of a repeating sheet can be set, and Refine keeps it."""

import numpy as np
import pytest
from scipy.spatial import cKDTree

import quadfold
from quadfold.cli import main
from quadfold.solving.families import FAMILIES
from tests.engine.fitting.targets import distances, unit_centres, unpleated
from tests.engine.oracle import assert_folds_rigidly


@pytest.mark.parametrize("family", FAMILIES)
def test_refine_doubles_the_units_and_keeps_the_shape(family):
    design = quadfold.load(family, units=(4, 4))
    finer = quadfold.reshape(design, refine=2)
    assert finer.inputs["units"] == [8, 8] and finer.inputs["family"] == family
    assert max(distances(unpleated(finer), unpleated(design), 300)) < 0.02
    assert_folds_rigidly(finer.sheet, 5)


def test_a_sheet_takes_the_size_and_the_bend_of_a_given_cylinder():
    design = quadfold.load("isogram-deltoid2", units=(6, 6))
    design = quadfold.reshape(design, width=12, length=12, bend=np.radians(120), twist=0)
    centres = unit_centres(design).reshape(-1, 3)
    axis = quadfold.limit_surface(design.pose()).axis
    plan = centres @ np.linalg.svd(axis[None])[2][1:].T
    middle = np.linalg.lstsq(np.column_stack([2 * plan, np.ones(len(plan))]), (plan**2).sum(axis=1))[0][:2]
    assert np.linalg.norm(plan - middle, axis=1) == pytest.approx(12 / np.radians(120), rel=0.04)
    assert np.ptp(design.pose().points @ axis) == pytest.approx(12, rel=0.08)
    assert_folds_rigidly(design.sheet, 5)


@pytest.mark.parametrize("twist", [-0.5, 0.5])
def test_a_twist_turns_one_end_against_the_other_like_a_screw(twist):
    design = quadfold.load("antiisogram-antideltoid2", units=(6, 6))
    centres = unit_centres(quadfold.reshape(design, bend=0, twist=twist))
    ahead = centres[-1].mean(axis=0) - centres[0].mean(axis=0)
    ahead /= np.linalg.norm(ahead)
    first, last = (ends - (ends @ ahead) * ahead for ends in centres[[0, -1], -1] - centres[[0, -1], 0])
    turned = np.arctan2(np.cross(first, last) @ ahead, first @ last)
    # The centres span five of the six units, and a sheet that is not square twists more one way.
    assert 0.4 < turned / twist < 1.5


def test_the_other_inputs_outlive_a_reshaping():
    design = quadfold.load("miura", units=(3, 3), size=2.0, anchor=(1, 2), millimetres=1000)
    finer = quadfold.reshape(design.at(0.0), refine=2)
    assert (finer.angle, finer.inputs["anchor"], finer.inputs["millimetres"]) == (0, [2, 4], 1000)
    assert finer.inputs["size"] == pytest.approx(2, rel=0.1)


@pytest.mark.parametrize(
    ("source", "wishes", "message"),
    [
        ("v-hedron", {"width": 2}, "not stitched from a unit"),
        ("miura", {"twist": 0.6}, "twist.*Ask for less"),
        ("miura", {"bend": 90}, "from -360° to 360°"),
        ("miura", {"width": -1}, "The width is -1"),
        ("miura", {"refine": 200}, "past the limit"),
    ],
)
def test_what_cannot_be_done_is_refused(source, wishes, message):
    with pytest.raises(quadfold.QuadfoldError, match=message):
        quadfold.reshape(quadfold.load(source), **wishes)


def test_the_command_takes_degrees_and_reports_the_form(tmp_path, capsys):
    path = str(tmp_path / "a.json")
    assert main(["reshape", "miura", "--units", "3", "3", "--bend", "40", "--refine", "2", "-o", path]) == 0
    assert np.degrees(quadfold.form_of(quadfold.load(path)).bend) == pytest.approx(40, abs=1)
    assert "13×13 panels" in capsys.readouterr().out
    assert main(["reshape", "miura", "--bend", "40"]) == 1


@pytest.mark.parametrize("family", ["antideltoid1-conic", "isogram-deltoid1"])
def test_a_sheet_refines_fifty_times_in_its_form_and_is_saved_small(family):
    design = quadfold.load(family, units=(4, 3))
    fine = quadfold.reshape(design, refine=50)
    assert fine.inputs["units"] == [200, 150]
    before, after = unit_centres(design), unit_centres(fine)
    # Each unit's centre still lies on the sheet, and the corners have not slid in.
    nearest = cKDTree(after.reshape(-1, 3)).query(before.reshape(-1, 3))[0]
    assert nearest.max() < 0.01 * np.linalg.norm(np.ptp(after, axis=(0, 1)))
    assert np.ptp(after, axis=(0, 1)) == pytest.approx(
        np.ptp(unpleated(design)[0], axis=0), abs=0.03 * design.size
    )
    spans = [
        np.linalg.norm(v[1:, 1:] - v[:-1, :-1], axis=-1)
        for v in (quadfold.fold(fine.sheet, at).vertices for at in fine.sheet.fold_range)
    ]
    assert np.abs(spans[0] - spans[1]).max() < 1e-13 * fine.size
    text = fine.to_json()
    assert len(text) < 100_000
    assert np.abs(quadfold.Design.from_json(text).pose().vertices - fine.pose().vertices).max() < 1e-9
