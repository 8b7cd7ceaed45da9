import math
import re

import numpy as np
import pytest

import quadfold
from quadfold import QuadfoldError
from quadfold.solving.tilings import tiled_angles, tilings
from tests.engine.families import NINE
from tests.engine.oracle import assert_folds_rigidly


@pytest.mark.parametrize("name", NINE)
def test_each_free_angle_moves_alone_and_keeps_the_mode(name):
    start = quadfold.solve(name)
    for key in start.free:
        wanted = {**{other: start.angles[other] for other in start.free}, key: start.angles[key] + 0.02}
        unit = quadfold.solve(name, **{key: wanted[key]})
        assert [unit.angles[other] for other in wanted] == pytest.approx(list(wanted.values()), abs=1e-12)
        angle = start.rest_angle
        assert np.abs(unit.fold_angles(angle) - start.fold_angles(angle)).max() < math.radians(25)
    assert_folds_rigidly(quadfold.stitch(unit, (2, 2)))


def test_a_solved_unit_stays_in_its_family():
    start = quadfold.solve("isogram-deltoid2")
    angles = quadfold.solve("isogram-deltoid2", alpha11=start.angles["alpha11"] - 0.04).sector_angles
    alpha, beta, gamma, delta = np.moveaxis(angles, -1, 0)
    assert np.abs([alpha - gamma, beta - delta])[:, :, ::2].max() < 1e-14
    assert np.abs([alpha - beta, gamma - delta])[:, :, 1::2].max() < 1e-14


def test_a_refusal_names_a_value_that_works():
    with pytest.raises(QuadfoldError, match="nearest") as refusal:
        quadfold.solve("deltoid2-conic", alpha12=math.radians(179.5))
    nearest = float(re.findall(r"= ([\d.]+)°", str(refusal.value))[-1])
    unit = quadfold.solve("deltoid2-conic", alpha12=math.radians(nearest))
    assert math.degrees(unit.angles["alpha12"]) == pytest.approx(nearest)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"alpha11": math.nan}, "alpha11 is nan"),
        ({"alpha11": 62}, "62 radians"),
        ({"alpha11": "wide"}, "finite number"),
        ({"alpah11": 1.0}, "Did you mean alpha11"),
        ({"mode": 99}, "The mode is 99"),
        ({"root": 5}, "The root is 5"),
        ({"tiling": 3}, "no tilings"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(QuadfoldError, match=message):
        quadfold.solve("miura", **arguments)


def test_all_176_jigsaws_have_flat_panels():
    angles = tiled_angles(np.radians([62, 78, 112, 108]))
    around = angles + np.roll(angles, -1, axis=1)
    around = around + np.roll(around, -1, axis=2)
    # The panel south-east of vertex (i, j) is a β, α, γ or δ panel by the parity of i and j.
    letters = np.tile([[1, 0], [2, 3]], (2, 2))[None, :, :, None]
    assert len(np.unique(tilings(), axis=0)) == 176
    assert np.abs(np.take_along_axis(around, letters, axis=-1) - 2 * np.pi).max() < 1e-14


@pytest.mark.parametrize("tiling", [0, 10, 111, 175])
def test_a_chosen_jigsaw_folds(tiling):
    unit = quadfold.solve("equimodular-conic", tiling=tiling)
    assert unit.tiling == tiling == quadfold.solve("equimodular-conic", **unit.angles).tiling
    assert_folds_rigidly(quadfold.stitch(unit))


@pytest.mark.parametrize("name", NINE)
def test_every_listed_mode_is_a_distinct_rigid_motion(name):
    unit = quadfold.solve(name)
    assert unit.modes[unit.mode].fold_range == pytest.approx(unit.fold_range, abs=1e-9)
    assert quadfold.solve(name, mode=1).fold_range == unit.modes[1].fold_range
    poses = []
    for mode in unit.modes[:6]:
        sheet = quadfold.stitch(mode)
        poses.append(quadfold.fold(sheet, sum(sheet.fold_range) / 2).fold_angles.round(5))
        if mode.mode % 2 == 0:
            assert_folds_rigidly(sheet, frames=7)
    assert len(np.unique(poses, axis=0)) == len(poses) >= 2
