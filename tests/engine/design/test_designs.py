import json
import math
import random
from pathlib import Path

import numpy as np
import pytest

import quadfold
from quadfold import Design, QuadfoldError
from quadfold.solving.presets import catalogue
from tests.engine.oracle import assert_folds_rigidly

SAVED = sorted((Path(__file__).parents[1] / "fixtures").glob("release-*/*.json"))


def poses(design):
    return np.array([quadfold.fold(design.sheet, angle).points for angle in quadfold.sweep(design.sheet, 3)])


@pytest.mark.parametrize("name", [preset.name for preset in catalogue()])
def test_a_saved_design_comes_back_the_same(name):
    design = quadfold.load(name, size=3.0)
    design = design.edit(anchor=np.argwhere(design.sheet.panel_mask)[3] if design.sheet.grid else 3)
    design = design.at(sum(design.sheet.fold_range) / 2)
    again = Design.from_json(design.to_json())
    assert (again.kind, again.inputs, again.angle) == (design.kind, design.inputs, design.angle)
    assert np.abs(poses(again) - poses(design)).max() < 1e-12


@pytest.mark.parametrize("path", SAVED, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_designs_of_every_release_open_whole_and_stay_editable(path):
    """Never save these fixtures again. Each has its pose, as that release wrote it, in an OBJ file."""
    design = quadfold.load(path)
    lines = path.with_suffix(".obj").read_text().splitlines()
    points = np.array([line.split()[1:] for line in lines if line.startswith("v ")], dtype=float)
    assert np.abs(design.pose().points - points).max() < 1e-9 * design.size
    assert_folds_rigidly(design.sheet, frames=5)
    assert design.edit(size=2 * design.size).size == pytest.approx(2 * design.size)
    if "units" in design.inputs:
        larger = design.edit(units=[count + 1 for count in design.inputs["units"]])
        assert larger.sheet.shape > design.sheet.shape


def test_a_million_panels_save_in_a_small_file():
    design = quadfold.load("miura", units=[500, 500])
    assert len(design.to_json()) < 5000
    assert Design.from_json(design.to_json()).sheet.shape == (1001, 1001)


def test_an_edit_keeps_the_pose_and_the_other_inputs():
    design = quadfold.load("eggbox", lengths="quadratic", beta11=1.2)
    design = design.at(0.8 * design.angle)
    edited = design.edit(alpha11=1.25, units=[2, 3])
    assert edited.angle == design.angle and edited.sheet.shape == (5, 7)
    assert (edited.inputs["lengths"], edited.inputs["beta11"]) == ("quadratic", 1.2)


def test_an_edit_keeps_the_anchor_of_a_bare_sheet():
    sheet = quadfold.load("miura", anchor=[2, 1]).sheet
    assert Design(sheet, sheet.rest_angle).edit(size=2).sheet.anchor == (2, 1)


def test_a_sized_sheet_keeps_its_place_through_edits_and_can_drop_its_size():
    plain, placement = quadfold.load("miura"), np.eye(4)
    placement[0, 3] = 5
    design = Design(plain.sheet.replace(placement=placement), plain.angle, plain.kind, plain.inputs)
    design = design.edit(size=40).edit(alpha11=1.0).edit(alpha11=plain.inputs["alpha11"])
    assert design.pose().points.mean(axis=0) == pytest.approx([5, 0, 0])
    assert (design.size, design.edit(size=None).size) == pytest.approx((40, plain.size))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_a_design_resaved_on_windows_opens(encoding, tmp_path):
    design, path = quadfold.load("miura"), tmp_path / "折り紙 é.JSON"
    path.write_bytes(design.to_json().replace("\n", "\r\n").encode(encoding))
    assert np.array_equal(poses(quadfold.load(path)), poses(design))


def test_whole_numbers_may_be_written_with_a_point():
    design = quadfold.load("miura")
    again = Design.from_json(json.dumps(json.loads(design.to_json(), parse_int=float)))
    assert np.array_equal(poses(again), poses(design))
    assert again.edit(alpha11=1.0).sheet.shape == design.sheet.shape


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: text.replace('"version": 1', '"version": 99'), "newer Quadfold"),
        (lambda text: text[: len(text) // 2], "not valid JSON at line"),
        (lambda text: "[1, 2]", "not a Quadfold design"),
        (lambda text: "", "is empty"),
        (lambda text: "[" * 100_000, "nests too deeply"),
        (lambda text: text.replace('"corner_angles": [', '"corner_angles": [1, '), "corner_angles"),
        (lambda text: text.replace('"panels": [', '"panels": [9999'), "limit|whole number"),
    ],
)
def test_a_damaged_or_newer_design_is_refused(spoil, message, tmp_path):
    path = tmp_path / "x.json"
    path.write_text(spoil(quadfold.load("miura", units=[60, 60]).to_json()))
    with pytest.raises(QuadfoldError, match=message):
        quadfold.load(path)


def places(value):
    for key, item in value.items() if isinstance(value, dict) else list(enumerate(value))[:3]:
        yield value, key
        if isinstance(item, dict | list):
            yield from places(item)


@pytest.mark.parametrize("name", ["isogram-deltoid2", "t-hedron", "v-hedron"])
def test_any_changed_value_gives_a_sheet_or_a_refusal(name):
    text, chance, opened = quadfold.load(name, units=[2, 2]).to_json(), random.Random(0), 0
    for _ in range(150):
        document = json.loads(text)
        holder, key = chance.choice(list(places(document)))
        holder[key] = chance.choice([None, True, 0, -1, 0.3, 1e18, math.nan, "x", [], [0], {}, [[1, 2]]])
        try:
            design = Design.from_json(json.dumps(document))
            assert np.isfinite(poses(design)).all()
            opened += 1
            design.edit(units=[2, 3])
        except QuadfoldError:
            continue
    assert 0 < opened < 150


def test_a_stored_sheet_that_would_stretch_round_its_hole_is_refused():
    with pytest.raises(quadfold.QuadfoldError, match="would stretch"):
        quadfold.load(Path(__file__).parents[1] / "fixtures" / "stretching-frame.json")
