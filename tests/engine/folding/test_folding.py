import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

import quadfold
from quadfold import QuadfoldError
from quadfold.folding.construct import sheet_from_vertices
from quadfold.kinematics.modes import find_modes
from quadfold.kinematics.network import Network
from tests.engine.families import NINE
from tests.engine.oracle import angle_gap, assert_folds_rigidly, rigid_distance


def sheet_of(name, units=(3, 3)):
    return quadfold.stitch(quadfold.solve(name), units)


def vertex_in_space(random):
    """Return the sectors and the fold angles of four random creases around a point."""
    headings = np.arange(4) * np.pi / 2 + random.uniform(-0.5, 0.5, 4)
    creases = np.stack([np.cos(headings), np.sin(headings), random.uniform(-0.8, 0.8, 4)], axis=1)
    creases /= np.linalg.norm(creases, axis=1, keepdims=True)
    following = np.roll(creases, -1, axis=0)
    after = np.cross(creases, following)
    before = np.roll(after, 1, axis=0)
    folds = np.arctan2((np.cross(before, after) * creases).sum(axis=1), (before * after).sum(axis=1))
    return np.arccos((creases * following).sum(axis=1)), folds


@settings(max_examples=12, derandomize=True, deadline=None, database=None)
@given(st.integers(0, 10**6))
def test_any_vertex_in_space_lies_on_a_motion_that_stays_closed(seed):
    sectors, folds = vertex_in_space(np.random.default_rng(seed))
    assume(np.abs(folds).min() > 0.05)
    # Creases are numbered from north to south and from west to east.
    creases = np.array([2, 0, 1, 3])
    modes = find_modes(Network(sectors[None], creases[None], 4))
    folds = folds[np.argsort(creases)]
    motion = min(
        (side for mode in modes for side in (mode, mode.mirrored())), key=lambda m: m.distance(folds)
    )
    assert motion.distance(folds) < 1e-11
    for state in motion.state(np.linspace(*motion.range, 5)):
        loop = Rotation.from_euler("XZ", np.stack([state[creases], sectors], axis=1))
        assert (loop[0] * loop[1] * loop[2] * loop[3]).magnitude() < 1e-12


def test_miura_matches_its_textbook_dimensions():
    sector = math.radians(55)
    sheet = quadfold.stitch(quadfold.solve("miura", alpha11=sector), (2, 2), aspect=1.0)
    for angle in np.linspace(*sheet.fold_range, 7)[1:-1]:
        vertices = quadfold.fold(sheet, angle).vertices
        spans = [
            np.linalg.norm(vertices[2, 0] - vertices[0, 0]),
            np.linalg.norm(vertices[0, 2] - vertices[0, 0]),
        ]
        # Schenk and Guest: with unit creases, the product of the half spans is the cosine of the sector
        # once the zigzag's own advance is taken out.
        pleat, zigzag = spans[0] / 2, spans[1] / 2
        assert pleat * math.sqrt(1 - zigzag**2) == pytest.approx(math.cos(sector), abs=1e-12)


@pytest.mark.parametrize("name", NINE)
def test_a_pose_depends_on_the_angle_alone(name):
    sheet = sheet_of(name)
    angles = quadfold.sweep(sheet, 6)
    forwards = [quadfold.fold(sheet, angle).vertices for angle in angles]
    fresh = sheet_of(name)
    for index in (5, 0, 3, 1):
        assert np.array_equal(quadfold.fold(fresh, angles[index]).vertices, forwards[index])


@pytest.mark.parametrize("name", NINE)
def test_the_sheet_stays_centred_and_upright(name):
    sheet = quadfold.load(name).sheet
    frames = [quadfold.fold(sheet, angle).points for angle in quadfold.sweep(sheet, 11)]
    assert np.abs(np.mean(frames, axis=1)).max() < 1e-11
    # Later a sheet may coil or pack flat, and then no rotation takes it back to its rest pose.
    for points in frames[1:5]:
        assert Rotation.align_vectors(points, quadfold.fold(sheet).points)[0].magnitude() < math.radians(4)


def test_a_developable_sheet_lies_level_when_flat():
    sheet = sheet_of("antideltoid1-conic")
    assert np.ptp(quadfold.fold(sheet, 0.0).vertices[..., 2]) < 1e-12


@pytest.mark.parametrize("name", ["isogram-deltoid2", "v-hedron"])
def test_an_anchor_panel_stays_put(name):
    sheet = quadfold.load(name, anchor=[1, 2]).sheet
    panels = [quadfold.fold(sheet, angle).vertices[1:3, 2:4] for angle in quadfold.sweep(sheet, 5)]
    assert np.ptp(panels, axis=0).max() < 1e-12
    assert_folds_rigidly(sheet, frames=5)


@pytest.mark.parametrize("name", ["deltoid1-conic", "equimodular-conic"])
def test_folding_panel_by_panel_agrees_with_repeating_the_unit(name):
    pose = quadfold.fold(sheet_of(name))
    plain = quadfold.fold(sheet_from_vertices(pose.vertices))
    assert rigid_distance(pose.vertices, plain.vertices) < 1e-12
    assert angle_gap(pose.edge_angles, plain.edge_angles).max() < 1e-12


@pytest.mark.parametrize("angle", [math.nan, math.inf, 4.0, "wide"])
def test_an_impossible_angle_is_refused_with_the_range(angle):
    with pytest.raises(QuadfoldError, match=r"Give an angle from .*° to .*°"):
        quadfold.fold(sheet_of("miura"), angle)


def test_results_cannot_be_changed_in_place():
    sheet = sheet_of("miura")
    for array in (quadfold.fold(sheet).vertices, sheet.row_lengths, quadfold.solve("miura").sector_angles):
        with pytest.raises(ValueError, match="read-only"):
            array[0, 0] = 1
