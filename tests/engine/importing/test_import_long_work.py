"""A hopeless grid is refused without the long search, and a long search can be followed and stopped."""

import threading
from pathlib import Path

import numpy as np
import pytest

import quadfold
from quadfold.importing.reading import import_in_steps
from tests.engine.importing.patterns import Paper, eggbox, imported, miura, refusal


@pytest.mark.parametrize("paper", [miura(17, 17), eggbox(17, 17)], ids=["flat", "folded"])
def test_a_large_grid_far_from_flexible_is_refused_on_the_evidence_of_a_patch(paper):
    paper = paper.jittered(0.12)
    fault = refusal(paper.fold(), ".fold")
    assert "that part alone" in str(fault)
    assert 10 < fault.tolerance < 75
    assert len(fault.lines)


def test_a_large_grid_that_is_nearly_flexible_passes_its_patch():
    sheet = quadfold.load("deltoid2-conic").sheet
    points = quadfold.fold(sheet, sheet.rest_angle).points / np.median(sheet.row_lengths)
    faces = sheet.topology.face_lists()
    design = imported(Paper(points, [], [], faces).jittered(0.002).obj(), ".obj")
    assert design.sheet.panel_mask.sum() == len(faces) > 270
    assert 0 < design.inputs["imported"]["moved"] < 0.006


def test_an_import_in_steps_returns_its_design_or_its_refusal():
    def finished(text):
        yield (yield from import_in_steps(text, Path("pattern.fold")))

    *progress, design = finished(miura().jittered(0.001).fold())
    assert design.sheet.shape == (4, 5)
    assert (np.diff([0, *progress, 1]) >= 0).all()
    with pytest.raises(quadfold.QuadfoldError, match="cannot fold"):
        list(finished(miura(3, 3).jittered(0.06).fold()))


def test_a_long_search_runs_in_steps_on_the_callers_thread_and_leaves_nothing_behind():
    threads, warnings = threading.active_count(), np.geterr()
    steps = import_in_steps(eggbox(12, 12).jittered(0.1).fold(), Path("pattern.fold"))
    next(done for done in steps if done >= 0.4)
    assert next(steps) < next(steps) < 1
    assert (threading.active_count(), np.geterr()) == (threads, warnings)
    steps.close()
