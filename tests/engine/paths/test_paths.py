"""Patterns that are no rigid grid of quads, judged from their coordinates alone."""

import json
from dataclasses import replace

import numpy as np
import pytest

import quadfold
from quadfold.base.progress import finished
from quadfold.design.design import Design
from quadfold.design.placing import placed
from quadfold.importing import oversize, panels
from quadfold.importing.reading import import_in_steps
from quadfold.paths import creases, drawings
from quadfold.paths.forcing import EFFORTS, forced
from quadfold.paths.linkage import Linkage
from quadfold.paths.search import Classes, find_path
from tests.engine.importing.patterns import Paper, eggbox, imported, miura, notes, page, refusal, square_twist
from tests.engine.oracle import assert_folds_rigidly, dihedral_angles

PRESETS = ["yoshimura", "waterbomb", "resch", "hypar", "miura-tube", "carton"]


def star(tags, angles=None):
    """One vertex in a round of paper, with evenly spaced creases."""
    count = len(tags)
    rim = np.exp(2j * np.pi * np.arange(count) / count)
    points = np.array([[z.real, z.imag] for z in (*rim, 0j)])
    edges = [[count, k] for k in range(count)] + [[k, (k + 1) % count] for k in range(count)]
    paper = Paper(points, edges, [*tags, *"B" * count], [[count, k, (k + 1) % count] for k in range(count)])
    return paper.fold(edges_foldAngle=angles and [*angles, *[0] * count])


def measured(sheet, angle):
    """Return the fold angles of the hinges, in degrees."""
    points = quadfold.fold(sheet, angle).points
    return np.degrees(dihedral_angles(points, sheet.mesh.faces.tolist(), sheet.mesh.edges))[sheet.mesh.hinges]


def poses(sheet):
    return np.array([quadfold.fold(sheet, angle).points for angle in (0.0, 0.7, 2.0, np.pi)])


@pytest.mark.parametrize("name", PRESETS)
def test_a_preset_is_rigid_and_free_of_collisions(name):
    sheet = quadfold.load(name).sheet
    assert_folds_rigidly(sheet, frames=101, tolerance=1e-12)
    assert np.ptp([measured(sheet, angle) for angle in (0.0, 1.5, 3.0)], axis=0).min() > 5
    assert sheet.rigidity == "rigid" and quadfold.free_range(sheet) == (0, np.pi)


def test_a_carton_stands_on_its_base_and_closes_in_steps_to_the_size_given():
    sheet = quadfold.load("carton", length=5, width=3, height=2).sheet
    folded = [int((np.abs(measured(sheet, angle)) > 1e-6).sum()) for angle in (*sheet.stages, np.pi)]
    assert folded == [4, 6, 8, 11, 12]
    assert np.ptp(quadfold.fold(sheet, np.pi).points, axis=0) == pytest.approx([5, 3, 2], abs=1e-9)
    assert np.abs(poses(sheet)[..., 2].min(axis=1)).max() < 1e-12


@pytest.mark.parametrize("units", [(3, 80), (1, 120)])
def test_a_vault_of_fine_pleats_is_one_smooth_rigid_motion_from_flat(units):
    vault = drawings.yoshimura(units, 0.4)
    sheet = finished(find_path(vault, Classes())).path
    frames = np.array([quadfold.fold(sheet, angle).points for angle in np.linspace(0, np.pi, 41)])
    lengths = np.linalg.norm(np.diff(frames[:, sheet.mesh.edges], axis=2), axis=3)
    assert np.ptp(lengths, axis=0).max() < 1e-12 * np.ptp(vault.points)
    assert measured(sheet, np.pi) == pytest.approx(np.degrees(vault.targets), abs=1e-6)
    assert not sheet.breaks
    senses = np.sign(measured(sheet, np.pi))
    assert all((np.sign(measured(sheet, angle)) == senses).all() for angle in (0.01, 0.1, 1.0))


def test_a_preset_refuses_an_input_that_it_lacks():
    with pytest.raises(quadfold.QuadfoldError, match="Choose from: rings"):
        quadfold.load("hypar", units=[3, 3])


def test_a_vertex_of_degree_eight_folds_each_crease_as_it_is_drawn():
    design = imported(star("MVMVMVMV", [-100, 50] * 4), ".fold")
    assert_folds_rigidly(design.sheet, tolerance=1e-12)
    flat = quadfold.fold(design.sheet, 0.0).points
    assert np.abs(flat[:, 2]).max() < 1e-12
    middles = flat[design.sheet.mesh.edges[design.sheet.mesh.hinges]].mean(axis=1)
    is_mountain = np.abs(middles[:, 0] * middles[:, 1]) < 1e-9
    for angle in (0.1, 1.5, np.pi):
        assert ((measured(design.sheet, angle) < 0) == is_mountain).all()
    opposite = imported(star("MVMVMVMV", [-100, 50] * 4), ".fold", reverse=True).sheet
    assert measured(opposite, 1.5) == pytest.approx(-measured(design.sheet, 1.5))


def test_a_square_twist_is_refused_with_the_step_that_folds_it():
    text = square_twist().fold()
    assert refusal(text, ".fold").allow == "bending"
    design = imported(text, ".fold", allow="stretching")
    assert design.sheet.rigidity == "bending" and design.sheet.bends.any()
    assert_folds_rigidly(design.sheet, tolerance=1e-10)
    bends = design.sheet.bends[design.sheet.mesh.hinges]
    peak = max(np.abs(measured(design.sheet, angle)[bends]).max() for angle in np.linspace(0, np.pi, 60))
    assert quadfold.check(design)["path"]["peak_bend_deg"] == pytest.approx(peak, rel=0.03)
    assert "rigidly" not in notes(design)


def test_a_vertex_of_mountains_alone_needs_stretching_and_says_how_much():
    text = star("MMMMMM", [-40] * 6)
    assert refusal(text, ".fold", allow="bending").allow == "stretching"
    design = Design.from_json(imported(text, ".fold", allow="stretching").to_json())
    ends = poses(design.sheet)[:, design.sheet.mesh.edges]
    lengths = np.linalg.norm(ends[:, :, 0] - ends[:, :, 1], axis=-1)
    assert design.sheet.peak_strain == pytest.approx(np.abs(lengths / lengths[0] - 1).max(), rel=0.05)
    assert (measured(design.sheet, np.pi) < 0).all() and "stretch, by up to" in notes(design)


def test_a_rounded_drawing_with_a_cut_is_snapped_and_the_move_is_reported():
    paper = miura(3, 4).jittered(0.001)
    cut = [set(edge) for edge in paper.edges].index({1, 6})
    text = replace(paper, tags=[("C" if k == cut else tag) for k, tag in enumerate(paper.tags)]).fold()
    design = imported(text, ".fold")
    assert_folds_rigidly(design.sheet, tolerance=1e-10)
    assert design.sheet.grid is None and 0 < design.inputs["imported"]["moved"] < 0.01
    assert "Snapping moved vertices" in notes(design)


def test_a_tube_from_another_program_moves_both_ways_from_where_it_stands(tmp_path):
    tube = quadfold.load("miura-tube", segments=3)
    quadfold.export(tube, tmp_path / "tube.obj")
    design = quadfold.load(tmp_path / "tube.obj")
    assert 0 < design.sheet.rest_angle < np.pi and design.sheet.flat_angle is None
    assert np.abs(design.pose().points - tube.pose().points).max() < 1e-5
    assert assert_folds_rigidly(design.sheet, tolerance=1e-10)["travel"] > 90


def test_a_path_is_sized_anchored_trimmed_and_mirrored():
    design = quadfold.load("yoshimura", units=[2, 3], size=50, anchor=4, omit=[0], pierce=0.4)
    assert design.size == pytest.approx(50)
    whole = design.untrimmed
    assert np.ptp(poses(whole)[:, whole.mesh.faces[4, :3]], axis=0).max() < 1e-10
    assert np.ptp(poses(design.edit(anchor=None).untrimmed)[:, whole.mesh.faces[4, :3]], axis=0).max() > 1
    mirror = np.diag([-2.0, 2, 2, 1])
    mirrored = Design.from_json(placed(design, mirror).to_json())
    assert poses(mirrored.sheet) == pytest.approx(poses(design.sheet) @ mirror[:3, :3])
    assert_folds_rigidly(mirrored.sheet, tolerance=1e-12)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda path: path.update(coefficients=path["coefficients"][:-8]), '"coefficients"'),
        (
            lambda path: path.update(faces=[(v + 1) % (max(path["faces"]) + 1) for v in path["faces"]]),
            "rigidly",
        ),
        (lambda path: path.update(knots=path["knots"][::-1]), '"knots"'),
        (lambda path: path.update(bends=[1] * len(path["bends"])), '"bends"'),
        (lambda path: path.update(anchor=99), "anchor"),
    ],
)
def test_a_damaged_path_is_refused(change, cause):
    document = json.loads(quadfold.load("carton").to_json())
    change(document["path"])
    with pytest.raises(quadfold.QuadfoldError, match=f"is damaged.*{cause}"):
        Design.from_json(json.dumps(document))


def test_solving_shows_its_progress(tmp_path):
    progress = list(import_in_steps(star("MVMVMVMV"), tmp_path / "star.fold"))
    assert len(progress) > 20 and (np.diff([0, *progress, 1]) >= 0).all()


def test_concentric_squares_twist_with_no_stretch_along_diagonals_that_nobody_drew():
    squares = "".join(
        f'<path d="M{k} {k}H{-k}V{-k}H{k}Z M{k} {k}l1 1M{-k} {k}l-1 1M{k} {-k}l1 -1M{-k} {-k}l-1 -1" '
        f'stroke="{("red", "blue")[k % 2]}"/>'
        for k in (1, 2, 3)
    )
    text = page(f'<path d="M4 4H-4V-4H4Z" stroke="black"/>{squares}', 'fill="none"')
    sheet = imported(text, ".svg", allow="bending").sheet
    assert_folds_rigidly(sheet, tolerance=1e-10)
    folds = measured(sheet, 2.5)[~sheet.bends[sheet.mesh.hinges]]
    assert ((folds < -1).sum(), (folds > 1).sum()) == (8, 16)


def test_a_twist_that_is_forced_ends_folded_flat_with_nearly_its_own_lengths():
    paper = square_twist()
    folds = {
        tuple(e): creases.Fold(np.pi * (-1) ** (t == "M"))
        for e, t in zip(paper.edges, paper.tags, strict=True)
    }
    twist = creases.Creases.of(np.pad(paper.points, ((0, 0), (0, 1))), [[f] for f in paper.faces], folds)
    linkage = Linkage(twist)
    end = linkage.unit * finished(forced(linkage, *EFFORTS[0])).poses[-1].points.T
    before, after = (
        np.linalg.norm(np.diff(at[twist.mesh.edges], axis=1), axis=2) for at in (twist.points, end)
    )
    assert np.abs(after / before - 1).max() < 0.02
    angles = dihedral_angles(end, twist.mesh.face_lists(), twist.mesh.edges)[twist.mesh.hinges]
    assert np.abs(np.degrees(angles - twist.targets)).max() < 15


@pytest.mark.parametrize("steps", [("", ""), ("step 1", "step 2"), ("step 2", "step 1")])
def test_a_square_is_folded_in_four_though_both_lines_are_drawn_as_valleys(steps):
    lines = '<g id="{}"><path d="M2 0V2"/></g><g id="{}"><path d="M0 1H4"/></g>'.format(*steps)
    design = imported(
        page(f'<rect width="4" height="2" stroke="black"/><g stroke="blue">{lines}</g>'), ".svg"
    )
    sheet = design.sheet
    halved, quartered = (np.ptp(quadfold.fold(sheet, a).points, axis=0) for a in (*sheet.stages, np.pi))
    assert halved == pytest.approx([2, 2, 0] if steps[0] == "step 1" else [4, 1, 0], abs=1e-9)
    assert quartered == pytest.approx([2, 1, 0], abs=1e-9)
    assert "1 crease had to exchange mountain and valley" in notes(design)
    assert_folds_rigidly(sheet, tolerance=1e-10)


@pytest.mark.parametrize("form", ["fold", "cp", "obj"])
def test_a_pattern_far_past_the_limit_is_refused_before_its_panels_are_sought(form, monkeypatch):
    vault = drawings.yoshimura((6, 6), 0.4)
    tags = np.full(len(vault.mesh.edges), "B")
    tags[vault.mesh.hinges] = np.where(vault.targets < 0, "M", "V")
    ridged = vault.points + np.outer(np.sin(9 * vault.points.sum(axis=1) ** 2), [0, 0, 0.2])
    points = ridged if form == "obj" else vault.points[:, :2]
    paper = Paper(points, vault.mesh.edges.tolist(), tags.tolist(), vault.mesh.face_lists())
    for module in (creases, oversize):
        monkeypatch.setattr(module, "MAX_PANELS", 50)
    assert imported(getattr(miura(12, 12), form)(), f".{form}").sheet.panel_count == 144
    monkeypatch.delattr(panels, "_paper")
    assert "may have up to 50" in str(refusal(getattr(paper, form)(), f".{form}"))


def test_a_large_grid_of_warped_quads_is_refused_unless_the_tolerance_could_flatten_it(monkeypatch):
    for module in (creases, oversize):
        monkeypatch.setattr(module, "MAX_PANELS", 8)
    text = eggbox(3, 3).jittered(0.02).obj()
    assert "further from flat than the tolerance, so it is no rigid grid" in str(refusal(text, ".obj"))
    assert imported(text, ".obj", tolerance="20%").sheet.panel_count == 9


def test_too_many_panels_are_refused(monkeypatch):
    monkeypatch.setattr(creases, "MAX_PANELS", 7)
    assert "It has at least 8 panels" in str(refusal(star("MVMVMVMV"), ".fold"))
