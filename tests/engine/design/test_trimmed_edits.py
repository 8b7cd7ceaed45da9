"""Edits that change several inputs at once keep a design's trimming."""

import numpy as np
import pytest

import quadfold
from quadfold.design.hedra_edits import as_curves, with_vertices
from quadfold.design.refining import refined
from quadfold.fitting.result import distance_to
from quadfold.fitting.target import read_target

TRIMMED = {"outline": {"shape": "ellipse"}, "pierce": 0.3, "omit": [[3, 4]]}


def cells(design):
    return set(map(tuple, design.sheet.mesh.cells.tolist()))


def area(design):
    a, b, c = design.pose().points[design.sheet.mesh.triangles().T]
    return np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2


def trimming(design):
    return {key: design.inputs.get(key) for key in TRIMMED}


def test_an_omitted_panel_is_refined_with_its_sheet_and_comes_back():
    design = quadfold.load("t-translational", units=(4, 4), **TRIMMED)
    finer = refined(design, "rows", 3)
    assert trimming(finer) == {**TRIMMED, "omit": [[3, 12], [3, 13], [3, 14]]}
    assert (3, 11) in cells(finer) and (3, 13) not in cells(finer)
    assert trimming(refined(finer, "rows", 1)) == TRIMMED


def test_a_panel_that_is_off_the_grid_does_not_stop_a_refinement():
    design = quadfold.load("miura", units=(5, 5), omit=[[2, 2], [9, 9]]).edit(units=(3, 3))
    assert refined(design, "columns", 2).inputs["omit"] == [[4, 2], [5, 2]]


def test_a_trimmed_sheet_has_the_form_of_its_grid_and_is_reshaped_with_its_trimming():
    whole = quadfold.load("miura", units=(4, 4))
    design = whole.edit(**TRIMMED)
    assert quadfold.form_of(design) == quadfold.form_of(whole)
    bent = quadfold.reshape(design, bend=0.5)
    assert trimming(bent) == TRIMMED and quadfold.form_of(bent).bend == pytest.approx(0.5, abs=0.02)
    finer = quadfold.reshape(design, refine=2)
    assert finer.inputs["omit"] == [[6, 8], [7, 8]]
    assert area(finer) == pytest.approx(area(design), rel=0.1)


@pytest.mark.parametrize("preset", ["v-hedron", "t-translational"])
def test_a_trimmed_sheet_stays_where_it_is_when_it_becomes_curves(preset):
    design = quadfold.load(preset, units=(4, 4), size=3, **TRIMMED)
    curved = as_curves(design)[0]
    assert trimming(curved) == TRIMMED and cells(curved) == cells(design)
    assert area(curved) == pytest.approx(area(design), rel=1e-9)
    assert np.abs(curved.pose().vertices - design.pose().vertices).max() < 1e-9


def test_another_type_of_vertex_keeps_the_trimming():
    changed = with_vertices(quadfold.load("v-hedron", units=(4, 4), **TRIMMED), "anti-isogram")
    assert changed.inputs["vertices"] == "anti-isogram" and trimming(changed) == TRIMMED
    assert not {(0, 0), (3, 4)} & cells(changed)


def test_a_trimmed_sheet_is_measured_against_a_target():
    whole = quadfold.load("miura", units=(3, 3))
    target = read_target((whole.pose().points, whole.sheet.mesh.face_lists()))
    distance = distance_to(target, whole.edit(outline="ellipse").pose())
    assert distance.panels.shape == (7, 7) and distance.panels.max() < 1e-6 < distance.rms
