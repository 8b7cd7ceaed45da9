"""V-hedra, T-hedra and the helicoid as designs: their presets, their inputs and their edits."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import quadfold
from quadfold import QuadfoldError
from quadfold.design.design import build_design
from quadfold.design.hedra_edits import as_curves, with_vertices
from quadfold.solving.presets import catalogue
from tests.engine.oracle import assert_folds_rigidly, rigid_distance

PRESETS = [preset.name for preset in catalogue() if preset.kind in ("v-hedron", "t-hedron", "helicoid")]
V_HEDRA = ["v-hedron", "anti-v-hedron", "hybrid-v-hedron"]


@pytest.mark.parametrize(("units", "lengths"), [(1, "uniform"), (3, "uniform"), (7, "quadratic")])
@pytest.mark.parametrize("name", PRESETS)
def test_presets_fold_rigidly_at_other_sizes(name, units, lengths):
    assert_folds_rigidly(quadfold.load(name, units=(units, units), lengths=lengths).sheet, frames=5)


@pytest.mark.parametrize("name", ["anti-v-hedron", "t-axial", "t-revolution"])
def test_a_hundred_panels_each_way_stay_exact(name):
    assert_folds_rigidly(quadfold.load(name, units=(50, 50)).sheet, frames=3)


@pytest.mark.parametrize("name", PRESETS)
def test_presets_stay_clear_of_themselves_through_their_motion(name):
    sheet = quadfold.load(name).sheet
    for angle in np.linspace(*sheet.fold_range, 5):
        assert not quadfold.colliding_panels(quadfold.fold(sheet, angle)).any()


@pytest.mark.parametrize("name", ["v-hedron", "t-molding", "helicoid"])
def test_quadratic_lengths_make_the_ends_longer_than_the_middle(name):
    def ends_over_middle(lengths):
        pose = quadfold.load(name, units=(7, 7), lengths=lengths).pose()
        creases = np.linalg.norm(np.diff(pose.vertices, axis=1), axis=-1)
        count = creases.shape[1]
        rows = np.arange(count)[::-1] if name == "helicoid" else len(creases) // 2
        return np.divide(*creases[rows, np.arange(count)][[1, count // 2]])

    assert 1.2 < ends_over_middle("quadratic") / ends_over_middle("uniform") < 1.5


@pytest.mark.parametrize("name", ["v-hedron", "t-revolution", "helicoid"])
def test_the_other_mode_is_the_mirror_image_in_any_pose(name):
    design = quadfold.load(name, units=(3, 3))
    design = design.at(float(np.mean(design.sheet.fold_range)))
    mirrored = design.edit(mode=1).pose()
    assert np.abs(mirrored.edge_angles + design.pose().edge_angles).max() < 1e-10
    assert rigid_distance(mirrored.points, design.pose().points * [1, 1, -1]) < 1e-10


@pytest.mark.parametrize("mode", [0, 1])
@pytest.mark.parametrize("name", V_HEDRA)
def test_both_constructions_rebuild_the_same_v_hedron_from_its_middle_lines(name, mode):
    design = quadfold.load(name, units=(3, 4), mode=mode)
    for construction in ("curves", "angles"):
        inputs = design.edit(construction=construction).inputs
        assert rigid_distance(build_design("v-hedron", inputs).pose().points, design.pose().points) < 1e-12


@pytest.mark.parametrize(
    ("name", "key", "span"),
    [
        ("v-hedron", "row_bend", (-0.6, 0.6)),
        ("anti-v-hedron", "zigzag", (0.5, 0.8)),
        ("t-hedron", "fan", (0.9, 1.0)),
        ("t-molding", "profile_pleat", (0.3, 0.7)),
        ("helicoid", "turn", (6.0, 6.1)),
    ],
)
def test_a_dragged_slider_moves_a_posed_sheet_steadily(name, key, span):
    design = quadfold.load(name, units=(4, 6), **{key: span[0]})
    design = design.at(0.9 * design.angle)
    poses = []
    for value in np.linspace(*span, 13):
        design = design.edit(**{key: value})
        poses.append(design.pose().points)
    steps = np.abs(np.diff(poses, axis=0)).max(axis=(1, 2))
    assert 0 < steps.max() < 3 * np.median(steps)


@pytest.mark.parametrize("name", ["v-hedron", "t-hedron", "t-developable-dome"])
def test_curves_at_their_real_size_give_the_same_sheet(name):
    design = quadfold.load(name, units=(3, 5), size=7, mode=1)
    real = as_curves(design)[0]
    assert not {"size", "mode"} & real.inputs.keys()
    assert np.abs(build_design(real.kind, real.inputs).pose().points - design.pose().points).max() < 1e-11


def test_trimming_the_helicoid_removes_only_the_tips_of_its_teeth():
    toothed, trimmed = (quadfold.load("helicoid", units=(3, 3), trim=trim) for trim in (False, True))
    kept = trimmed.pose().points
    assert (
        len(kept)
        == len(toothed.pose().points) - (trimmed.sheet.topology.faces < 0).sum()
        < 0.8 * len(toothed.pose().points)
    )
    assert np.abs(kept[:, None] - toothed.pose().points).max(axis=2).min(axis=1).max() < 1e-12
    assert_folds_rigidly(trimmed.sheet, frames=5)


def test_any_type_of_vertex_follows_any_other():
    for name in V_HEDRA:
        for vertices, flat_rows in (("isogram", 0), ("anti-isogram", 7), ("hybrid", 3)):
            sums = with_vertices(quadfold.load(name, units=(4, 4)), vertices).sheet.sector_angles().sum(-1)
            assert np.isclose(sums, 2 * np.pi).all(axis=1).sum() == flat_rows


@pytest.mark.parametrize("name", ["t-developable-vault", "t-developable-dome", "curved-creases"])
def test_developable_t_hedra_unfold_into_a_plane(name):
    points = quadfold.fold(quadfold.load(name).sheet, 0.0).points
    assert np.ptp(points[:, 2]) < 1e-12


@pytest.mark.parametrize("name", ["t-hedron", "t-molding", "t-developable-dome"])
def test_a_t_hedron_keeps_its_rows_level_as_it_folds(name):
    sheet = quadfold.load(name).sheet
    for angle in np.linspace(*sheet.fold_range, 5):
        assert np.ptp(quadfold.fold(sheet, angle).vertices[..., 2], axis=1).max() < 1e-11


def test_a_t_hedron_of_revolution_stops_as_it_closes_into_a_ring():
    design = quadfold.load("t-revolution")

    def gaps(sheet):
        ends = [quadfold.fold(sheet, angle).vertices for angle in sheet.fold_range]
        return sorted(np.abs(vertices[:, 0] - vertices[:, -1]).max() for vertices in ends)

    assert gaps(design.sheet)[0] < 1e-6 < 0.5 < gaps(design.sheet)[1]
    assert np.ptp(design.edit(curl=4 * np.pi).sheet.fold_range) > np.ptp(design.sheet.fold_range) + 0.1


@pytest.mark.parametrize("slope", [0, 1e-5, 0.004, 0.1])
def test_a_profile_with_a_nearly_level_segment_folds_from_where_it_was_drawn(slope):
    profile = np.array([[-1, 0], [-0.8, 0.4], [-0.5, 0.6], [0, 0.9], [0.5, 0.9 + slope / 2], [1, 0]])
    inputs = {"profile": profile, "trajectory": [[0, 0], [0.4, 1], [0, 2], [0.3, 3]]}
    design = build_design("t-hedron", inputs)
    assert np.abs(design.pose().vertices[..., 2].T - profile[:, 1]).max() < 1e-12
    assert_folds_rigidly(design.sheet, frames=5)


@pytest.mark.parametrize("straight", ["profile", "trajectory"])
def test_a_straight_stroke_in_single_precision_folds_exactly(straight):
    inputs = {"profile": [[0, 1], [0.3, 0.5], [0, 0]], "trajectory": [[0, 0], [1, 0.4], [2, 0], [3, 0.5]]}
    inputs[straight] = np.linspace(*np.array(inputs[straight])[[0, 1]] * 1.1, 13).astype(np.float32)
    assert_folds_rigidly(build_design("t-hedron", {**inputs, "units": [3, 5]}).sheet, frames=5)


def hundredths(low, high):
    return st.integers(low, high).map(lambda count: count / 100)


STEPS = st.tuples(hundredths(-15, 15), hundredths(10, 50))


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(
    st.lists(STEPS, min_size=2, max_size=4),
    st.lists(hundredths(-30, 30), min_size=2, max_size=5),
    st.sampled_from(["general", "molding", "translational"]),
)
def test_any_two_gentle_curves_sweep_a_flexible_sheet(steps, turns, planes):
    headings = np.cumsum([0, *turns])
    inputs = {
        "profile": np.cumsum([(0, 0), *steps], axis=0),
        "trajectory": 2 * np.cumsum(np.c_[np.cos(headings), np.sin(headings)], axis=0),
        "planes": planes,
        "units": [3, 4],
        "profile_pleat": 0.3,
        "trajectory_pleat": 0.5,
    }
    assert_folds_rigidly(build_design("t-hedron", inputs).sheet, frames=5)


@pytest.mark.parametrize(
    ("name", "inputs", "message"),
    [
        ("v-hedron", {"row_pleat": 2.0}, "from -80° to 80°"),
        ("v-hedron", {"row_pleet": 0.5}, "Did you mean row_pleat"),
        ("v-hedron", {"row_twist": 4.0}, "Panels cross at row .* twist the sheet less"),
        ("v-hedron", {"mode": 2}, "from 0 to 1"),
        ("v-hedron", {"units": [400, 400]}, "past the limit"),
        ("t-hedron", {"profile": [[0, 0], [1, float("nan")]]}, "finite numbers"),
        ("t-hedron", {"profile": [[1, 1], [1, 1]]}, "profile has no length"),
        ("t-hedron", {"profile": [[0, 0], [0.1, 0]]}, "make a plane"),
        ("t-hedron", {"developable": True}, "needs steeper pleats"),
        ("t-hedron", {"planes": "moulding"}, "Did you mean molding"),
        ("helicoid", {"inner_radius": 9}, "below outer_radius"),
        ("helicoid", {"trim": "no"}, "true or false"),
    ],
)
def test_bad_inputs_are_refused_with_the_way_out(name, inputs, message):
    with pytest.raises(QuadfoldError, match=message):
        quadfold.load(name, **inputs)
