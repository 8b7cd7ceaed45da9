"""Switched and parallel strips, and refinement, judged from folded vertices."""

import functools
import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import quadfold
from quadfold import QuadfoldError
from quadfold.animation.render_mesh import render_mesh
from quadfold.cli import main
from quadfold.design.refining import refined
from quadfold.stitching.strips import describe, parse
from tests.engine.families import NINE
from tests.engine.oracle import assert_folds_rigidly, dihedral_angles, rigid_distance

SOURCES = [*NINE, "v-hedron", "hybrid-v-hedron", "t-hedron", "t-developable-dome", "helicoid"]


@functools.cache
def small(name):
    return quadfold.load(name, units=(2, 2))


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def corners(design):
    """Return the NW, SW, SE and NE corner of each panel."""
    v = design.pose().vertices
    ring = np.stack([v[:-1, :-1], v[1:, :-1], v[1:, 1:], v[:-1, 1:]], axis=2)
    return np.arccos((unit(np.roll(ring, 1, axis=2) - ring) * unit(np.roll(ring, -1, axis=2) - ring)).sum(-1))


def vertex_sums(design):
    c = corners(design)
    return c[:-1, :-1, 2] + c[:-1, 1:, 1] + c[1:, :-1, 3] + c[1:, 1:, 0]


def half_tangents(design):
    """Return tan(ρ/2) of the inner creases along the rows, and down the columns."""
    topology, (rows, columns) = design.sheet.topology, design.sheet.shape
    grid = np.arange((rows + 1) * (columns + 1)).reshape(rows + 1, -1)
    pairs = ((grid[1:-1, :-1], grid[1:-1, 1:]), (grid[:-1, 1:-1], grid[1:, 1:-1]))
    return [
        np.tan(
            dihedral_angles(design.pose().points, topology.faces.tolist(), np.c_[a.ravel(), b.ravel()]) / 2
        ).reshape(a.shape)
        for a, b in pairs
    ]


@pytest.mark.parametrize("name", ["isogram-deltoid2", "eggbox", "v-hedron", "t-hedron"])
def test_switching_a_row_changes_its_corners_and_folds_as_the_paper_says(name):
    before = small(name)
    after = before.edit(strips=["switch row 2"])
    expected = corners(before)
    expected[1] = np.pi - expected[1]
    assert np.abs(corners(after) - expected).max() < 1e-11
    w, z = half_tangents(before)
    w[:2], z[1] = -1 / w[:2], -z[1]
    for found, wanted in zip(half_tangents(after), (w, z), strict=True):
        assert np.allclose(found, wanted, rtol=1e-9, atol=1e-11)


@pytest.mark.parametrize("name", ["isogram-deltoid2", "v-hedron", "t-hedron"])
def test_a_parallel_strip_adds_creases_parallel_to_its_line_and_keeps_the_other_panels(name):
    before = small(name)
    after = before.edit(strips=["parallel column 2"])
    assert np.abs(np.delete(corners(after), [2, 3], axis=1) - corners(before)).max() < 1e-11
    directions = unit(np.diff(after.pose().vertices[:, 2:5], axis=0))
    assert np.abs(directions - directions[:, :1]).max() < 1e-12


@pytest.mark.parametrize("name", ["eggbox", "v-hedron", "hybrid-v-hedron"])
def test_the_developable_switch_gives_a_sheet_that_unfolds_flat(name):
    assert np.abs(vertex_sums(small(name)) - 2 * np.pi).max() > 0.1
    design = small(name).edit(strips=["developable"])
    assert np.abs(vertex_sums(design) - 2 * np.pi).max() < 1e-11
    points = quadfold.fold(design.sheet, 0.0).points
    assert np.linalg.svd(points - points.mean(axis=0))[1][2] < 1e-12


@pytest.mark.parametrize("name", ["miura", "anti-v-hedron", "antideltoid1-conic"])
def test_the_developable_switch_also_takes_a_flat_sheet_out_of_the_plane(name):
    assert np.abs(vertex_sums(small(name)) - 2 * np.pi).max() < 1e-11
    assert np.abs(vertex_sums(small(name).edit(strips=["developable"])) - 2 * np.pi).max() > 0.01


OPERATIONS = st.one_of(
    st.just("developable"),
    st.builds(
        "{} {} {} every {}".format,
        st.sampled_from(["switch", "parallel"]),
        st.sampled_from(["row", "column"]),
        st.integers(1, 3),
        st.integers(0, 4),
    ),
)


@settings(max_examples=80, derandomize=True, deadline=None, database=None)
@given(st.sampled_from(SOURCES), st.lists(OPERATIONS, min_size=1, max_size=3))
def test_any_strip_operations_keep_the_sheet_flexible_or_say_why_not(name, operations):
    try:
        design = small(name).edit(strips=operations)
    except QuadfoldError as error:
        # Both operations keep a sheet flexible, so locking is never an excuse.
        reasons = ("No choice of strips", "beside this strip is flat", "Panels would cross")
        assert any(reason in str(error) for reason in reasons), error
        assert name not in ("miura", "eggbox") or "parallel" in " ".join(operations)
    else:
        assert_folds_rigidly(design.sheet, frames=5)


@settings(max_examples=30, derandomize=True, deadline=None, database=None)
@given(st.sampled_from(SOURCES[-5:-1]), st.sampled_from(["row", "column"]), st.integers(1, 4))
def test_switching_a_strip_twice_gives_the_sheet_back(name, direction, index):
    back = small(name).edit(strips=[f"switch {direction} {index}"] * 2)
    assert rigid_distance(back.pose().points, small(name).pose().points) < 1e-12


def test_repeated_operations_keep_a_sheet_periodic_so_that_it_can_be_large():
    design = quadfold.load(
        "miura", units=(300, 300), strips=["switch row 1 every 4", "parallel column 2 every 2"]
    )
    assert design.sheet.period == (4, 4)
    assert design.sheet.shape == (601, 1201)


def test_strips_outlast_edits_and_saving_and_can_be_taken_out():
    design = quadfold.Design.from_json(small("v-hedron").edit(strips=["switch row 2"]).to_json())
    edited, plain = design.edit(row_bend=0.3), small("v-hedron").edit(row_bend=0.3)
    assert np.abs(corners(edited)[1] + corners(plain)[1] - np.pi).max() < 1e-11
    assert np.abs(edited.edit(strips=None).pose().points - plain.pose().points).max() < 1e-12


def test_operations_read_back_as_they_are_written():
    for text in ("developable", "switch row 3", "parallel column 2 every 4"):
        assert describe(parse(f" {text.upper()} ")) == text


@pytest.mark.parametrize(
    ("name", "strips", "message"),
    [
        ("miura", ["switch row 6"], "has 5 rows: choose from 1 to 5"),
        ("miura", ["parallel column 5"], "choose from 1 to 4"),
        ("miura", ["switch row 0"], "index is 0"),
        ("miura", ["flip it"], "Write it like"),
        ("miura", [{"operation": "swatch"}], "Did you mean switch"),
        ("miura", ["developable"] * 201, "up to 200"),
        ("t-molding", ["developable"], "No choice of strips"),
    ],
)
def test_impossible_operations_are_refused_with_the_way_out(name, strips, message):
    with pytest.raises(QuadfoldError, match=message):
        quadfold.load(name, units=(2, 2), strips=strips)


def test_a_sheet_with_triangles_takes_no_strips():
    with pytest.raises(QuadfoldError, match="trim=false"):
        small("helicoid").edit(trim=True, strips=["switch row 3"])


@pytest.mark.parametrize(
    ("name", "bands"),
    [
        ("t-developable-vault", "rows"),
        ("t-molding", "rows"),
        ("t-hedron", "columns"),
        ("v-hedron", "columns"),
        ("anti-v-hedron", "columns"),
    ],
)
def test_refining_flattens_the_rulings_and_keeps_the_creases_sharp(name, bands):
    steepest = []
    for factor in (4, 16):
        design = refined(quadfold.load(name, units=(3, 3)), bands, factor)
        assert design.sheet.shape == ((6, 6 * factor) if bands == "rows" else (6 * factor, 6))
        topology = design.sheet.topology
        folds = np.abs(dihedral_angles(design.pose().points, topology.faces.tolist(), topology.edges))
        sharp = render_mesh(design).sharp_edges
        steepest.append((folds[~sharp].max(), folds[sharp].max()))
    assert steepest[1][0] < steepest[0][0] / 2.5
    assert steepest[1][1] > max(0.8 * steepest[0][1], 3 * steepest[1][0])
    assert_folds_rigidly(design.sheet, frames=5)


def test_refining_a_repeating_sheet_adds_units_one_way_and_keeps_its_size():
    coarse = quadfold.load("miura", units=(6, 6))
    fine = refined(coarse, "columns", 3)
    assert fine.sheet.shape == (37, 13)
    spans = [np.ptp(design.pose().points, axis=0)[:2] for design in (coarse, fine)]
    assert np.allclose(*spans, rtol=0.15)


def test_the_command_line_refines_and_then_changes_strips(tmp_path):
    path = tmp_path / "sheet.json"
    strips = ["--strip", "parallel row 2", "--strip", "switch row 1"]
    assert (
        main(["build", "t-molding", "--units", "2", "2", "--refine", "rows", "3", *strips, "-o", str(path)])
        == 0
    )
    assert quadfold.load(path).sheet.shape == (6, 12)
    assert json.loads(path.read_text())["inputs"]["smooth"] == "rows"
