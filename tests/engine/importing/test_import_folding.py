"""From panels to a mechanism: the grid, the mode, snapping, and where a pattern locks."""

import re
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial import cKDTree
from scipy.spatial.transform import Rotation

import quadfold
from tests.engine.importing.patterns import (
    assert_is_paper,
    clipped_corners,
    eggbox,
    grid,
    imported,
    miura,
    miura_vertices,
    notes,
    refusal,
    square_twist,
    squares,
    wavy,
)
from tests.engine.oracle import assert_folds_rigidly, dihedral_angles, motion_figures

PAPERS = {
    "miura": miura(),
    "not flat-foldable": wavy(5, 6),
    "ragged": miura(5, 6, keep=lambda i, j: j <= i + 2 and (i, j) != (4, 0)),
    "with a hole": miura(5, 5, keep=lambda i, j: (i, j) != (2, 2)),
    "triangles at the border": clipped_corners(),
    "pleats": squares(1, 4, lambda i, j: "B", lambda i, j: "MV"[j % 2]),
    "one vertex": miura(2, 2),
}


@pytest.mark.parametrize("name", PAPERS)
def test_a_tagged_pattern_folds_rigidly_as_tagged_whatever_its_order(name):
    first, second = (imported(PAPERS[name].shuffled(seed).fold(), ".fold") for seed in (1, 2))
    assert_is_paper(first, PAPERS[name])
    assert_folds_rigidly(first.sheet, 100)
    assert first.inputs["imported"]["moved"] < 1e-12
    assert np.allclose(first.pose().points, second.pose().points, atol=1e-9)


def folds(design):
    mesh = design.sheet.topology
    return dihedral_angles(design.pose().points, mesh.face_lists(), mesh.edges)


def test_an_untagged_pattern_offers_its_modes_and_one_is_the_tagged_one():
    paper = wavy(3, 3)
    text = paper.untagged().fold()
    first = imported(text, ".fold")
    count = first.inputs["imported"]["modes"]
    assert count > 1
    assert f"{count} modes on offer" in notes(first)
    modes = [imported(text, ".fold", mode=number) for number in range(count)]
    signs = [tuple(np.sign(folds(design).round(6))) for design in modes]
    assert len(set(signs)) == count
    tagged = np.sign(folds(imported(paper.fold(), ".fold")).round(6))
    assert tuple(tagged) in signs or tuple(-tagged) in signs
    for design in modes:
        assert_folds_rigidly(design.sheet)
    assert f"There is no mode {count}" in str(refusal(text, ".fold", mode=count))


def test_reverse_exchanges_mountains_and_valleys():
    paper = miura()
    exchanged = replace(paper, tags=[{"M": "V", "V": "M"}.get(tag, tag) for tag in paper.tags])
    assert_is_paper(imported(paper.fold(), ".fold", reverse=True), exchanged)


def test_a_pose_tells_the_mode_wherever_it_stands():
    paper = wavy(4, 4)
    sheet = imported(paper.fold(), ".fold").sheet
    points = Rotation.from_rotvec([1, 2, 3]).apply(
        quadfold.fold(sheet, 0.3 * sum(sheet.fold_range)).points + 40
    )
    design = imported(replace(paper, points=points, faces=sheet.topology.face_lists()).obj(), ".obj")
    assert cKDTree(design.pose().points).query(points)[0].max() < 1e-9
    assert_folds_rigidly(design.sheet)


@pytest.mark.parametrize("error", [1e-5, 2e-3])
@pytest.mark.parametrize("paper", [miura(6, 6), wavy(5, 5), eggbox(5, 5)], ids=["miura", "wavy", "eggbox"])
def test_a_nearly_flexible_pattern_is_snapped_and_the_report_is_true(paper, error):
    drawn = paper.jittered(error)
    design = imported(drawn.fold(), ".fold")
    assert_folds_rigidly(design.sheet)
    points, target = design.pose().points, drawn.points
    if target.shape[1] == 2:
        points, target = quadfold.fold(design.sheet, 0).points[:, :2], target - target.mean(axis=0)
    moved = cKDTree(points).query(target)[0].max()
    assert error / 10 < moved < 5 * error
    assert design.inputs["imported"]["moved"] == pytest.approx(moved, rel=1e-3)


@pytest.mark.parametrize("paper", [miura(4, 4), eggbox(3, 4)], ids=["flat", "folded"])
def test_a_pattern_further_off_is_refused_with_the_tolerance_that_would_do(paper):
    text = paper.jittered(0.03).fold()
    fault = refusal(text, ".fold")
    needed = re.search(r"Raise the tolerance to ([\d.]+%)", str(fault))[1]
    assert_folds_rigidly(imported(text, ".fold", tolerance=needed).sheet)


def test_a_fine_mesh_on_a_smooth_dome_folds_though_each_crease_barely_turns():
    y, x = np.indices((17, 17)) / 8 - 1
    dome = grid(np.stack([x, -y, -0.3 * (x**2 + y**2)], axis=-1).astype(np.float32).astype(float))
    design = imported(dome.obj(), ".obj")
    assert design.inputs["imported"]["moved"] < 1e-6
    poses = [quadfold.fold(design.sheet, angle) for angle in quadfold.sweep(design.sheet, 5)]
    mesh = design.sheet.topology
    figures = motion_figures(
        [p.points for p in poses], mesh.faces, mesh.edges, [p.edge_angles for p in poses]
    )
    assert max(figures["stretch"], figures["warp"]) < 1e-13
    assert figures["travel"] > 5


def test_a_tolerance_may_be_a_length():
    text = miura(3, 4).jittered(0.003).fold(frame_unit="cm")
    assert 0.01 < imported(text, ".fold", tolerance="0.1mm").inputs["imported"]["moved"] < 0.1
    assert "Raise the tolerance" in str(refusal(text, ".fold", tolerance="0.01mm"))
    assert "The tolerance is '-1'" in str(refusal(text, ".fold", tolerance=-1))


def test_only_a_grid_has_modes_and_the_vertex_that_spoils_it_is_shown():
    paper, vertices = miura(), miura_vertices(4, 5)
    extra = replace(paper, edges=[*paper.edges, [0, 7]], tags=[*paper.tags, "M"], faces=[])
    fault = refusal(extra.fold(), ".fold", mode=0)
    assert "leave the mode out" in str(fault) and "5 creases meet there" in str(fault)
    assert np.allclose(fault.points, [[*vertices[1, 1], 0]])


def test_the_block_that_locks_is_shown():
    vertices = miura_vertices(6, 7)
    vertices[0, 1, 0] += 0.3  # bends one crease at the border, which only the corner block holds
    fault = refusal(miura(vertices=vertices).fold(), ".fold")
    assert "3×3 block of panels" in str(fault)
    assert np.allclose(fault.points[:, :2].mean(axis=0), vertices[1:3, 1:3].mean(axis=(0, 1)))


def test_the_vertex_whose_tags_fit_no_mode_is_shown():
    paper = miura()
    flipped = paper.edges.index([6, 7])
    tags = [{"M": "V", "V": "M"}[tag] if k == flipped else tag for k, tag in enumerate(paper.tags)]
    text = replace(paper, tags=tags).fold()
    fault = refusal(text, ".fold")
    assert "tags fit no mode" in str(fault)
    assert np.allclose(fault.points[:, :2], paper.points[[7]])
    assert_folds_rigidly(imported(text, ".fold", mode=0).sheet)


def test_the_classic_square_twist_locks_though_other_tags_fold():
    text = square_twist().fold()
    assert "locks when it is folded that way" in str(refusal(text, ".fold"))
    assert_folds_rigidly(imported(text, ".fold", mode=0).sheet)


def test_a_map_fold_folds_in_stages_and_a_mode_leaves_some_creases_flat():
    text = squares(2, 3, lambda i, j: "V", lambda i, j: "MV"[(i + j) % 2]).fold()
    design = imported(text, ".fold")
    assert "100% of its drawn angles, in 2 stages" in notes(design)
    assert_folds_rigidly(design.sheet, tolerance=1e-11)
    assert_folds_rigidly(imported(text, ".fold", mode=0).sheet)


def tube():
    turn, height = np.meshgrid(np.arange(7) % 6 * np.pi / 3, np.arange(3.0))
    paper = grid(np.stack([np.cos(turn), np.sin(turn), height], axis=-1))
    return replace(paper, faces=[[v - 6 * (v % 7 == 6) for v in face] for face in paper.faces])


def moved(paper, vertex, by):
    points = np.pad(paper.points, ((0, 0), (0, len(by) - paper.points.shape[1])))
    points[vertex] += by
    return replace(paper, points=points)


UNFOLDABLE = {
    "ring or a tube": tube(),
    "2 separate sheets": miura(2, 5, keep=lambda i, j: j != 2),
    "is not flat": moved(eggbox(), 0, [0, 0, 0.3]),
    "panel at (0.5, -0.5, 0.15) is not flat": moved(squares(1, 3, *[lambda i, j: "U"] * 2), 0, [0, 0, 0.6]),
    "concave": moved(miura(), 7, [0.9, -0.8]),
    "No two panels share a crease": miura(1, 1),
}


@pytest.mark.parametrize("cause", UNFOLDABLE)
def test_a_mesh_that_has_no_mode_is_refused_with_its_cause(cause):
    assert cause in str(refusal(UNFOLDABLE[cause].obj(), ".obj", mode=0))
