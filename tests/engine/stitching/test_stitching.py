import re

import numpy as np
import pytest

import quadfold
from quadfold import QuadfoldError
from tests.engine.families import ENDLESS
from tests.engine.oracle import assert_folds_rigidly


def measured_lengths(sheet):
    vertices = quadfold.fold(sheet).vertices
    return [np.linalg.norm(np.diff(vertices, axis=axis), axis=-1) for axis in (1, 0)]


def evenness(sheet):
    return min(side.min() / side.max() for side in measured_lengths(sheet))


@pytest.fixture(scope="module")
def drifting():
    return quadfold.solve("isogram-deltoid1")


@pytest.mark.parametrize("spine", [(0, 0), (3, 7), (5, 13)])
def test_listed_lengths_lie_along_the_chosen_row_and_column(drifting, spine):
    along, down = np.linspace(1, 1.3, 13), drifting.aspect * np.linspace(1.2, 1, 5)
    sheet = quadfold.stitch(drifting, (2, 3), along, column_lengths=down, spine=spine)
    rows, columns = measured_lengths(sheet)
    assert sheet.shape == (5, 13)
    assert rows[spine[0]] == pytest.approx(along, abs=1e-12)
    assert columns[:, spine[1]] == pytest.approx(down, abs=1e-12)
    assert_folds_rigidly(sheet)


def test_quadratic_lengths_are_a_parabola_scaled_by_the_aspect():
    rows, columns = measured_lengths(quadfold.stitch(quadfold.solve("miura"), (4, 4), "quadratic", aspect=2))
    assert np.diff(rows[0], 3) == pytest.approx(0, abs=1e-12)
    assert rows[0, 0] > 1.3 * rows[0, 4]
    assert columns[:, 0] == pytest.approx(2 * rows[0])


def test_crossed_panels_are_refused_with_the_largest_size_that_fits(drifting):
    with pytest.raises(QuadfoldError, match="Panels cross from row") as refusal:
        quadfold.stitch(drifting, (20, 20), balance=False)
    most = int(re.search(r"Up to (\d+)×\1 fits", str(refusal.value))[1])
    assert_folds_rigidly(quadfold.stitch(drifting, (most, most), balance=False), frames=3)
    with pytest.raises(QuadfoldError):
        quadfold.stitch(drifting, (most + 1, most + 1), balance=False)


def test_balancing_rescues_lengths_that_would_cross(drifting):
    arguments = {"units": (5, 5), "aspect": 0.02}
    with pytest.raises(QuadfoldError, match="cross"):
        quadfold.stitch(drifting, balance=False, **arguments)
    assert_folds_rigidly(quadfold.stitch(drifting, **arguments))


def test_balancing_on_request_evens_the_lengths(drifting):
    plain, balanced = (quadfold.stitch(drifting, (7, 7), balance=way) for way in (False, True))
    assert evenness(balanced) > evenness(plain)
    assert_folds_rigidly(balanced, frames=3)


@pytest.mark.parametrize("name", ENDLESS)
def test_drift_free_presets_stitch_a_million_even_panels(name):
    unit = quadfold.solve(name)
    sheet = quadfold.stitch(unit, (1000 // unit.shape[0], 1000 // unit.shape[1]))
    rows, columns = measured_lengths(sheet)
    size = np.ptp(quadfold.fold(sheet).vertices.reshape(-1, 3), axis=0).max()
    assert np.prod(sheet.shape) > 1e6
    assert (
        max(np.abs(rows - sheet.row_lengths).max(), np.abs(columns - sheet.column_lengths).max())
        < 1e-13 * size
    )
    assert min(side.min() / side.max() for side in (rows, columns)) > 0.1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"units": (0, 3)}, "first number of units is 0"),
        ({"units": (2.5, 3)}, "whole number"),
        ({"units": 3}, "two whole numbers"),
        ({"units": (10**5, 10**5)}, "past the limit of 4,200,000"),
        ({"lengths": "cubic"}, "uniform, quadratic or a list"),
        ({"lengths": [1, -1]}, "crease length is -1"),
        ({"aspect": float("nan")}, "aspect is nan"),
        ({"spine": (9, 0)}, "spine is 9"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(QuadfoldError, match=message):
        quadfold.stitch(quadfold.solve("miura"), **arguments)
