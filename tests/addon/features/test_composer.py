"""Composing and varying a unit from the sidebar."""

import bpy
import numpy as np
import pytest

from extension import engine
from extension.engine.composing import search
from extension.engine.solving.families import VERTEX_TYPES
from extension.quadfold_addon.features.composer import panel, properties
from extension.quadfold_addon.sheet import sheets
from tests.addon.harness import add, belongings, drawn_text, evaluated_points


@pytest.fixture(autouse=True)
def _short_climb(monkeypatch):
    monkeypatch.setattr(search, "_ROUNDS", ((1, 3),))


def pick(obj, *types):
    for name, kind in zip(properties.COLUMNS, types, strict=True):
        setattr(obj.quadfold_composer, name, kind)


def test_the_menus_offer_the_engines_types():
    assert [(name, title.lower()) for name, title, _ in properties.TYPES] == [
        (kind.name, kind.title.lower()) for kind in VERTEX_TYPES.values()
    ]


def test_a_composed_sheet_keeps_the_users_work_and_its_sliders_move_it_gently():
    obj = add("isogram-deltoid2", (2, 2))
    assert obj.quadfold_composer.column_2 == "deltoid2"
    bpy.ops.quadfold.animate()
    obj.location.x = 3
    before = belongings(obj)
    pick(obj, "antideltoid2", "conic3", "isogram", "conic1")
    assert bpy.ops.quadfold.compose() == {"FINISHED"}
    design = sheets.read(obj)
    assert set(engine.check(design)["vertex_types"]) == {"anti-deltoid II", "conic III", "isogram", "conic I"}
    assert len(belongings(obj)[0]) == len(before[0]) and belongings(obj)[1:] == before[1:]
    assert np.abs(evaluated_points(obj) - sheets.read(obj).pose().points).max() < 1e-4 * design.size

    first, second = obj.quadfold_unit.angle_0, obj.quadfold_unit.angle_1
    obj.quadfold_unit.angle_0 = first + 0.003
    assert obj.quadfold_unit.angle_0 == pytest.approx(first + 0.003, abs=1e-6)
    assert obj.quadfold_unit.angle_1 == pytest.approx(second, abs=1e-6)
    assert np.abs(sheets.read(obj).sheet.corner_angles - design.sheet.corner_angles).max() < 0.05


def test_an_impossible_choice_says_why_and_changes_nothing():
    obj = add("isogram-deltoid2", (2, 2))
    before = obj[sheets.DESIGN]
    pick(obj, "isogram", "isogram", "elliptic", "isogram")
    assert "column 3" in drawn_text(panel.ComposerPanel)
    with pytest.raises(RuntimeError, match="no column can change it back"):
        bpy.ops.quadfold.compose()
    assert obj[sheets.DESIGN] == before


def test_variation_counts_up_and_seed_0_returns_to_the_preset():
    obj = add("deltoid1-conic", (2, 2))
    preset = sheets.read(obj).sheet.corner_angles
    bpy.ops.quadfold.vary()
    assert np.abs(sheets.read(obj).sheet.corner_angles - preset).max() > np.radians(5)
    assert "Variation 2" in drawn_text(panel.VariationPanel)
    bpy.ops.quadfold.vary(seed=0)
    assert np.abs(sheets.read(obj).sheet.corner_angles - preset).max() < 1e-12


def test_tame_tilings_are_stepped_through_both_ways():
    obj = add("equimodular-conic", (1, 1))
    seen = [sheets.inputs(obj)["tiling"]]
    for backwards in (False, False, True):
        bpy.ops.quadfold.next_tiling(backwards=backwards)
        seen.append(sheets.inputs(obj)["tiling"])
    assert len(set(seen)) == 3 and seen[3] == seen[1]
