"""Standing on the floor and pacing, judged with scipy's rotations and splines."""

import itertools

import numpy as np
import pytest
from scipy.interpolate import CubicHermiteSpline
from scipy.spatial.transform import Rotation

import quadfold
from quadfold.animation import pacing, playback
from quadfold.animation.stance import Stance, Standing, angles_at, places_of
from quadfold.base.rotations import transformed
from tests.engine.animation.test_playback import summed


def spin(poses):
    """Return the most, in degrees, that the best fits of successive poses add up to."""
    poses, total, most = poses - poses.mean(axis=1, keepdims=True), Rotation.identity(), 0.0
    for before, after in itertools.pairwise(poses):
        total = Rotation.align_vectors(after, before)[0] * total
        most = max(most, np.degrees(total.magnitude()))
    return most


@pytest.mark.parametrize("preset", ["hybrid-v-hedron", "deltoid1-conic", "isogram-deltoid1"])
def test_on_the_floor_a_sheet_does_not_spin(preset):
    sheet = quadfold.load(preset).sheet
    angles, standing = angles_at(sheet, np.linspace(0, 1, 60)), Standing(sheet, Stance(on_floor=True))
    free = quadfold.fold_many(sheet, angles)
    shown = np.array(
        [transformed(standing.transform(angle), pose) for angle, pose in zip(angles, free, strict=True)]
    )
    assert spin(free) > 30 and spin(shown) < 5
    assert np.abs(shown[..., 2].min(axis=1)).max() < 1e-12


def test_a_flat_sheet_and_a_box_stay_level_on_the_floor():
    for preset, angle, touching in (("antideltoid2-conic4", 0.0, 364), ("carton", 3.0, 4)):
        design = quadfold.load(preset)
        pose = quadfold.fold(design.sheet, angle)
        shown = transformed(Standing(design.sheet, Stance(on_floor=True)).transform(pose.angle), pose.points)
        assert (np.abs(shown[:, 2]) < 1e-7 * design.size).sum() >= touching


@pytest.mark.parametrize("preset", ["isogram-conic1", "carton"])
def test_paced_keys_are_few_and_even(preset):
    sheet = quadfold.load(preset).sheet
    low, high = sheet.fold_range
    keys = pacing.paced_keys(Standing(sheet, Stance()), [low, high, low], 1, 201)
    curve = CubicHermiteSpline(*np.array([(key.frame, key.angle, key.slope) for key in keys]).T)
    steps = np.diff(quadfold.fold_many(sheet, curve(np.arange(1, 202))), axis=0)
    speeds = np.linalg.norm(steps, axis=2).max(axis=1)
    assert len(keys) <= 25 and speeds.max() < 2 * np.median(speeds) and speeds[0] < 0.4 * np.median(speeds)


def test_a_sequence_plays_exactly_on_both_sides_of_each_stage():
    design = quadfold.load("carton")
    sheet, table = design.sheet, playback.tabulate(design.sheet)
    assert len(sheet.stages) > 2 and table.notes == ()
    for angle in np.add.outer(sheet.stages, [-0.2, -1e-3, 0, 1e-3, 0.2]).ravel():
        pose, place = quadfold.fold(sheet, angle), places_of(sheet, angle)
        assert np.abs(summed(table.breaks, table.shape, place) - pose.points).max() < 1e-6 * design.size
        angles = np.append(summed(table.breaks, table.creases, place), 0)[table.edge_creases]
        assert np.abs(angles - pose.edge_angles).max() < 1e-5


@pytest.mark.parametrize("inputs", [{}, {"anchor": [0, 1]}, {"outline": {"shape": "circle"}}])
@pytest.mark.parametrize("preset", ["deltoid2-conic", "t-hedron"])
def test_many_angles_fold_as_each_does_alone(preset, inputs):
    sheet = quadfold.load(preset).edit(**inputs).sheet
    angles = quadfold.sweep(sheet, 5)
    alone = [quadfold.fold(sheet, angle).points for angle in angles]
    assert np.abs(quadfold.fold_many(sheet, angles) - alone).max() < 1e-12 * np.ptp(alone)


@pytest.mark.parametrize(
    ("angles", "message"),
    [
        (1.0, "Give a list"),
        ([], "number of angles"),
        ([1.0, 9.0], "cannot fold to"),
        ([np.nan], "Give an angle"),
    ],
)
def test_bad_angles_are_refused(angles, message):
    with pytest.raises(quadfold.QuadfoldError, match=message):
        quadfold.fold_many(quadfold.load("miura").sheet, angles)
