"""Small files that were once misread or refused, each with its right result."""

import json
from pathlib import Path

import numpy as np
import pytest

import quadfold
from tests.engine.importing.patterns import notes
from tests.engine.oracle import assert_folds_rigidly, dihedral_angles

FIXTURES = Path(__file__).parents[2] / "fixtures" / "patterns"
# The middle of each crease on the page, with y down.
CHIRAL = {(64, 15): "M", (72, 65): "M", (29, 30): "M", (79, 30): "V"}
CENTRED = {(60, 25): "M", (60, 75): "M", (25, 50): "M", (75, 50): "V"}
Y_UP = {(x, 100 - y): sense for (x, y), sense in CHIRAL.items()}


def load(name, **options):
    return quadfold.load(FIXTURES / name, **options)


def creases(design):
    """Return the sense of each crease that moves, by its middle on the open sheet, seen from the front."""
    sheet, mesh = design.sheet, design.sheet.mesh
    flat = quadfold.fold(sheet, 0.0).points
    assert np.ptp(flat[:, 2]) < 1e-9
    page = flat[:, :2] * [1, -1] - (flat[:, :2] * [1, -1]).min(axis=0)
    folded = quadfold.fold(sheet, 0.6 * max(sheet.fold_range, key=abs)).points
    angles = dihedral_angles(folded, mesh.face_lists(), mesh.edges)
    return {
        tuple(page[edge].mean(axis=0).round(1).tolist()): "MV"[int(angle > 0)]
        for edge, angle in zip(mesh.edges, angles, strict=True)
        if abs(angle) > 1e-6
    }


FOLDS = {
    "chiral.cp": (CHIRAL, ""),
    "chiral-oriedita.fold": (CHIRAL, ""),
    "comma.cp": (CHIRAL, ""),
    "dashed-vertex.svg": (CHIRAL, "dash-dot lines as mountains"),
    "orange-unassigned.svg": (CHIRAL, ""),
    "corner-relief.svg": (CHIRAL, "8 crease ends"),
    "vertex.dxf": (Y_UP, ""),
    "exterior-face.fold": (Y_UP, ""),
    "clockwise.fold": (Y_UP, "reverse=true"),
    "light-blue.svg": (CENTRED, ""),
    "no-outline.svg": (CENTRED, "page's rectangle"),
    "dashed-black.svg": ({(20, 20): "M", (40, 20): "M", (60, 20): "V", (80, 20): "V"}, ""),
    "css-transform.svg": ({(30, 50): "M", (70, 50): "V"}, ""),
    "filled-crease.svg": ({(30, 50): "M", (60, 50): "V"}, "centre line"),
    "hidden-valley.svg": ({(30, 50): "M"}, "1 shape on a hidden layer"),
    "black-end-crease.svg": ({(50, 50): "M"}, "piece at (175, 50) is cut off"),
    "duplicate-pleat.fold": ({(30, 20): "M", (70, 20): "M"}, "(70, 0) to (70, 40) is given twice"),
}


@pytest.mark.parametrize("name", FOLDS)
def test_a_file_folds_as_it_is_meant_and_says_what_was_assumed(name):
    design, (expected, note) = load(name), FOLDS[name]
    assert creases(design) == expected
    assert note in notes(design)
    assert_folds_rigidly(design.sheet, tolerance=1e-10)


def test_two_creases_close_together_stay_two():
    design = load("double-score.svg")
    assert (design.sheet.panel_count, sorted(creases(design))) == (3, [(99, 50), (101, 50)])


def test_neighbours_alone_give_the_panels():
    design = load("neighbours-only.fold")
    assert design.sheet.panel_count == 4
    assert creases(design).keys() == Y_UP.keys()


def test_the_user_can_have_a_black_line_fold():
    design = load("black-end-crease.svg", lines="inner=valley")
    assert creases(design) == {(50, 50): "M", (150, 50): "V"}


@pytest.mark.parametrize(
    ("name", "panels", "senses"), [("tray-cuts.svg", 9, "V" * 8), ("black-slits.svg", 4, "MVVVV")]
)
def test_black_lines_among_coloured_creases_are_cuts(name, panels, senses):
    design = load(name)
    assert (design.sheet.panel_count, "".join(sorted(creases(design).values()))) == (panels, senses)
    assert "as cuts" in notes(design) and "inner=crease" in notes(design)
    assert_folds_rigidly(design.sheet, tolerance=1e-10)


def test_yellow_lines_are_rulings_that_may_bend():
    with pytest.raises(quadfold.QuadfoldError, match="allow bending"):
        load("yellow-rulings.svg")
    folds = creases(load("yellow-rulings.svg", allow="bending"))
    assert [folds[middle] for middle in [(16.5, 52.5), (49.5, 45), (83, 52.5)]] == ["M"] * 3
    assert {(33, 22.5), (33, 72.5), (66, 22.5), (66, 72.5)} <= folds.keys()


def test_a_simulated_mesh_is_merged_into_quads_and_snapped():
    design = load("simulated.obj")
    assert design.sheet.panel_count == 4
    assert 0 < design.inputs["imported"]["moved"] < 0.2
    assert_folds_rigidly(design.sheet, tolerance=1e-10)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("duplicate-edge.fold", "The edge from (58, 30) to (100, 30) is given twice"),
        ("hidden-folds.svg", "hidden layer. There are creases on that layer"),
        ("line.ori", "In Oriedita, export it as .cp or FOLD"),
    ],
)
def test_a_refusal_gives_the_true_cause(name, cause):
    with pytest.raises(quadfold.QuadfoldError) as caught:
        load(name)
    assert str(caught.value).count(cause) == 1


def test_our_fold_of_a_flat_pose_is_a_crease_pattern_with_the_angles_to_reach(tmp_path):
    design = load("chiral.cp").at(0.0)
    quadfold.export(design, tmp_path / "flat.fold")
    document, mesh = json.loads((tmp_path / "flat.fold").read_text()), design.sheet.mesh
    assert document["frame_classes"] == ["creasePattern"]
    assert not np.array(document["vertices_coords"])[:, 2].any()
    last = quadfold.fold(design.sheet, 0.99999 * max(design.sheet.fold_range, key=abs)).points
    reached = np.degrees(dihedral_angles(last, mesh.face_lists(), mesh.edges))
    assert document["edges_foldAngle"] == pytest.approx(reached, abs=1)
    assert document["edges_assignment"] == ["BVM"[int(np.sign(angle))] for angle in reached]
    assert creases(quadfold.load(tmp_path / "flat.fold")) == CHIRAL
