"""The undistorted map, measured against distances on the folded sheet."""

import numpy as np
import pytest
from manifold3d import CrossSection, OpType

import quadfold
from quadfold.animation.panel_uvs import panel_uvs

WINDOW = {"outline": "circle", "pierce": 0.5}


def faces_of(sheet):
    points = quadfold.fold(sheet).points
    found = panel_uvs(sheet)
    ends = np.cumsum(sheet.mesh.corner_counts)[:-1]
    return found, np.split(found.corners, ends), [points[face] for face in sheet.mesh.face_lists()]


def assert_true_and_apart(found, drawn, real):
    for flat, face in zip(drawn, real, strict=True):
        flat_gaps, gaps = (np.linalg.norm(each[:, None] - each, axis=2) for each in (flat, face))
        assert flat_gaps * found.length == pytest.approx(gaps, abs=1e-7)
    shapes = [CrossSection([flat * 1e3]) for flat in drawn]
    assert min(shape.area() for shape in shapes) > 0  # none is mirrored
    covered = CrossSection.batch_boolean(shapes, OpType.Add).area()
    assert covered == pytest.approx(sum(shape.area() for shape in shapes), rel=1e-6)
    assert found.corners.min() > -1e-9 and found.corners.max() < 1 + 1e-9
    return covered / 1e6


@pytest.mark.parametrize("preset", ["miura", "eggbox", "isogram-deltoid2", "t-hedron"])
@pytest.mark.parametrize("cuts", [{}, WINDOW])
def test_every_panel_keeps_its_shape_and_none_overlap(preset, cuts):
    sheet = quadfold.load(preset).edit(**cuts).sheet
    assert assert_true_and_apart(*faces_of(sheet)) > 0.03


def test_a_layout_without_room_gives_way_to_rows(monkeypatch):
    sheet = quadfold.load("eggbox", units=(2, 2)).sheet
    monkeypatch.setattr(type(sheet), "uvs", sheet.uvs * (1, 0))
    assert assert_true_and_apart(*faces_of(sheet)) > 0.1
