"""Composing a unit from vertex types, varying it, and editing what comes out."""

import itertools
import json

import numpy as np
import pytest

import quadfold
from quadfold.analysis.report import sheet_facts
from quadfold.cli import main
from quadfold.collisions.ranges import collides
from quadfold.composing import search
from quadfold.composing.looks import judge
from quadfold.composing.rules import checked_columns, obstacle
from quadfold.composing.starts import linear_starts
from quadfold.composing.tame import tame_tilings
from quadfold.sheet.lengths import evenness
from quadfold.solving.families import VERTEX_TYPES, column_types, is_composed
from quadfold.solving.presets import catalogue
from quadfold.solving.tilings import tilings
from tests.engine.docs import ROOT
from tests.engine.oracle import assert_folds_rigidly

COMPOSED = [preset.name for preset in catalogue() if is_composed(preset.inputs.get("family", ""))]


@pytest.fixture(autouse=True)
def _short_search(monkeypatch):
    monkeypatch.setattr(search, "_ROUNDS", ((1, 4),))
    monkeypatch.setattr(search, "_FROM_A_BATCH", 3)
    monkeypatch.setattr(search, "_ENOUGH_STARTS", 4)


def assert_is_made_of(sheet, columns, coupling):
    found = sheet_facts(sheet)
    assert set(found["vertex_types"]) == {VERTEX_TYPES[name].title for name in columns}
    assert coupling in found["couplings"]["down_columns"]
    assert set(found["couplings"]["down_columns"]) <= {coupling, "linear"}


@pytest.mark.parametrize(
    ("columns", "coupling"),
    [
        (("isogram", "antideltoid1", "antiisogram", "conic2"), "linear"),
        (("deltoid1", "deltoid2", "conic3", "antideltoid2"), "linear"),
        (("conic1", "conic4", "elliptic", "elliptic"), "linear"),
        (("conic1", "conic3"), "equimodular"),
    ],
)
def test_a_composed_unit_has_the_types_asked_for_and_folds_rigidly(columns, coupling):
    sheet = quadfold.stitch(quadfold.compose(columns, coupling=coupling), (2, 2))
    assert_is_made_of(sheet, columns, coupling)
    assert_folds_rigidly(sheet)


def test_at_least_five_presets_are_new_combinations_and_one_is_elliptic():
    combinations = {column_types(quadfold.solve(name).family) for name in COMPOSED}
    assert len(combinations) >= 5 and any("elliptic" in columns for columns in combinations)


@pytest.mark.parametrize("name", COMPOSED)
def test_a_composed_preset_is_what_it_says_and_stitches_large(name):
    design = quadfold.load(name)
    family = design.inputs["family"]
    assert_is_made_of(design.sheet, column_types(family), search.coupling_of(family))
    assert not collides(design.pose())
    for lengths in ("uniform", "quadratic"):
        assert_folds_rigidly(quadfold.stitch(quadfold.solve(name), (7, 7), lengths), frames=5)


@pytest.mark.parametrize("name", ["isogram-conic1", "elliptic", "equimodular-elliptic"])
def test_each_slider_of_a_composed_unit_moves_it_gently_and_leaves_the_others(name):
    saved = quadfold.Design.from_json(quadfold.load(name, units=(1, 1)).to_json())
    free = quadfold.solve(name).free
    for key in free:
        moved = saved.edit(**{key: saved.inputs[key] + 0.002})
        assert all(moved.inputs[other] == saved.inputs[other] for other in free if other != key)
        assert 0.0019 < np.abs(moved.sheet.corner_angles - saved.sheet.corner_angles).max() < 0.03
        assert np.abs(moved.pose().vertices - saved.pose().vertices).max() < 0.02 * saved.size


def test_a_variation_depends_on_its_seed_alone():
    preset = quadfold.load("isogram-conic1", units=(2, 2))
    first, second = preset.edit(variation=1), preset.edit(variation=2)
    corners = [design.sheet.corner_angles for design in (preset, first, second)]
    assert all(np.abs(a - b).max() > np.radians(2) for a, b in itertools.combinations(corners, 2))
    assert np.array_equal(second.edit(variation=1).sheet.corner_angles, corners[1])
    assert np.array_equal(first.edit(variation=None).sheet.corner_angles, corners[0])
    assert first.edit(units=[1, 2]).inputs["variation"] == 1
    assert_folds_rigidly(first.sheet)


@pytest.mark.parametrize("name", ["isogram-deltoid2", "miura"])
def test_a_variation_of_a_named_family_stays_in_it(name):
    preset = quadfold.load(name, units=(2, 2))
    varied = preset.edit(variation=1)
    assert varied.inputs.keys() == preset.inputs.keys() | {"variation"}
    assert np.abs(varied.sheet.corner_angles - preset.sheet.corner_angles).max() > np.radians(5)
    assert_folds_rigidly(varied.sheet)


def test_the_climb_improves_the_look(monkeypatch):
    def score(steps):
        monkeypatch.setattr(search, "_ROUNDS", ((1, steps),))
        return judge(quadfold.compose(("isogram", "deltoid1", "deltoid2", "conic1"))).score

    assert score(40) < score(1) - 0.5


def test_a_combination_that_a_preset_has_is_that_preset():
    assert quadfold.compose("Isogram, Deltoid II") is quadfold.solve("isogram-deltoid2")
    assert checked_columns(["anti-deltoid I", "conic iv"]) == ("antideltoid1", "conic4") * 2


@pytest.mark.parametrize(
    "columns", [("isogram", "conic1", "isogram", "isogram"), ("conic4", "conic4", "elliptic", "deltoid2")]
)
def test_a_search_finds_nothing_where_the_rule_refuses(columns):
    assert "partner" in obstacle(columns, "linear")
    assert not list(linear_starts(columns, "trapezoid", np.random.default_rng(0)))


def test_a_search_that_finds_nothing_says_so(monkeypatch):
    monkeypatch.setattr(search, "_MOST_BATCHES", 2)
    with pytest.raises(quadfold.QuadfoldError, match="No real, repeating, non-degenerate unit"):
        search.finished(search.searching(("isogram", "conic1", "isogram", "isogram"), "linear", 0))


@pytest.mark.parametrize(
    ("inputs", "cause"),
    [
        ({"columns": ["isogram", "conik1"]}, "Did you mean conic1"),
        ({"columns": ["isogram"] * 3}, "one, two or four"),
        ({"columns": 7}, "one, two or four"),
        ({"columns": "isogram", "coupling": "equimodular"}, "No equimodular unit"),
        ({"coupling": "loose"}, "no coupling"),
        ({"columns": "elliptic", "tiling": 3}, "no tilings"),
        ({"columns": "elliptic", "coupling": "equimodular", "tiling": 127}, "0 to 126"),
        ({"variation": -1}, "whole number"),
        ({"variation": float("nan")}, "whole number"),
        ({"family": "isogram+conic1/general"}, "no family"),
    ],
)
def test_a_bad_request_names_its_cause(inputs, cause):
    with pytest.raises(quadfold.QuadfoldError, match=cause):
        quadfold.load("miura", **inputs)


def test_tame_tilings_stitch_evenly_and_the_others_do_not():
    unit = quadfold.solve("equimodular-elliptic")
    tame = tame_tilings(unit)
    wild = sorted(set(range(len(tilings(("elliptic",) * 4)))) - set(tame))

    def most_even(tiling):
        retiled, found = quadfold.solve("equimodular-elliptic", tiling=tiling), [0.0]
        for aspect in (0.5, 0.7, 1, 1.4, 2):
            try:
                sheet = quadfold.stitch(retiled, (7, 7), [1] * 29, aspect=aspect, column_lengths=[1] * 29)
            except quadfold.QuadfoldError:
                continue
            found.append(min(evenness(side, side) for side in (sheet.row_lengths, sheet.column_lengths)))
        return max(found)

    assert unit.tiling in tame
    assert most_even(tame[0]) > 0.1 > most_even(wild[-1])


def test_the_command_saves_a_design_that_builds(tmp_path, capsys):
    path = str(tmp_path / "mine.json")
    assert main(["compose", "deltoid2", "conic2", "--variation", "2", "--units", "2", "1", "-o", path]) == 0
    assert "5×5 panels of deltoid II, conic II" in capsys.readouterr().out
    assert main(["check", path, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["vertex_types"] == {"deltoid II": 8, "conic II": 8}
    assert main(["compose", "isogram", "isogram", "isogram", "elliptic", "-o", f"{tmp_path}/no.json"]) == 1
    assert "column 4" in capsys.readouterr().err and not (tmp_path / "no.json").exists()


def test_the_manual_lists_every_preset_under_its_title():
    page = (ROOT / "docs" / "patterns.md").read_text("utf-8")
    assert [
        preset.name for preset in catalogue() if f"| `{preset.name}` | {preset.title} |" not in page
    ] == []
