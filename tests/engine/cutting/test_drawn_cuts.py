"""The cuts of an imported drawing are single lines in a cut file, whatever the kerf."""

import re

import numpy as np
import pytest
import shapely

import quadfold
from tests.engine.importing.patterns import imported, page
from tests.engine.paths.test_paths import star

CREASE = '<rect width="200" height="100" stroke="black"/><path d="M100 0V100" stroke="blue"/>'
SLITS = '<path d="M70 50H130 M30 0V40 M160 30V70" stroke="lime"/>'


def slit_sheet():
    return imported(page(CREASE + SLITS, 'width="200mm" viewBox="0 0 200 100" fill="none"'), ".svg")


def test_a_kerf_leaves_each_slit_cut_once(tmp_path):
    quadfold.export(slit_sheet(), tmp_path / "cut.svg", kerf="0.2mm")
    layer = re.search(r'<g id="cut".*?</g>', (tmp_path / "cut.svg").read_text(), re.DOTALL)[0]
    ends = np.array(re.findall(r'x1="(\S+)" y1="(\S+)" x2="(\S+)" y2="(\S+)"', layer), dtype=float)
    lines = shapely.linestrings(ends.reshape(-1, 2, 2))
    assert shapely.length(lines).sum() == pytest.approx(140)
    assert shapely.union_all(lines).length == pytest.approx(140)


def test_a_slit_within_a_panel_does_not_part_its_working_model(tmp_path):
    (path,) = quadfold.export(slit_sheet(), tmp_path / "model.stl", thickness=1, solid="working").paths
    assert path.stat().st_size


def test_a_sheet_that_stretches_is_cut_as_it_was_drawn(tmp_path):
    design = imported(star("MMMMMM", [-40] * 6), ".fold", allow="stretching")
    quadfold.export(design, tmp_path / "cone.svg", size="100mm")
    (outline,) = re.findall(r'<polygon points="(.*?)"', (tmp_path / "cone.svg").read_text())
    corners = np.array(re.split("[ ,]", outline), dtype=float).reshape(-1, 2)
    sides = np.linalg.norm(corners - np.roll(corners, 1, axis=0), axis=1)
    assert sides == pytest.approx(np.linalg.norm(corners - corners.mean(axis=0), axis=1), rel=1e-4)
