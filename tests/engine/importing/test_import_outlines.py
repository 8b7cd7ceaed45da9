"""An imported pattern keeps the outline that was drawn, and closes round its holes."""

from pathlib import Path

import numpy as np
import pytest
import shapely
from scipy.spatial import cKDTree

import quadfold
from quadfold.importing import snapping
from tests.engine.importing.patterns import (
    Paper,
    clipped,
    eggbox,
    grid,
    imported,
    miura,
    miura_vertices,
    notes,
    page,
    refusal,
    wavy,
)
from tests.engine.oracle import assert_folds_rigidly, dihedral_angles

FIXTURES = Path(__file__).parents[2] / "fixtures" / "patterns"
VERTEX = '<path d="M70 0 50 50 70 100 M0 50H50" stroke="red"/><path d="M50 50H100" stroke="blue"/>'


def disc(x, y, radius, quarter=256):
    return shapely.Point(x, y).buffer(radius, quad_segs=quarter)


def assert_has_outline(design, region, within):
    """Check that the faces, opened flat, tile `region`, face up and unmirrored, and fold rigidly."""
    points = quadfold.fold(design.sheet, 0.0).points[:, :2]
    faces = [shapely.Polygon(points[face]) for face in design.sheet.mesh.face_lists()]
    paper = shapely.union_all(faces)
    assert all(face.exterior.is_ccw for face in faces)
    assert sum(face.area for face in faces) == pytest.approx(paper.area, rel=1e-9)
    shift = np.subtract(region.centroid.coords[0], paper.centroid.coords[0])
    paper = shapely.transform(paper, lambda xy: xy + shift)
    assert len(paper.interiors) == len(region.interiors)
    assert shapely.hausdorff_distance(paper.boundary, region.boundary) <= within
    assert_folds_rigidly(design.sheet, tolerance=1e-12)


@pytest.mark.parametrize(
    ("name", "region", "within"),
    [
        ("clipped-corner", shapely.Polygon([(0, 0), (100, 0), (100, 100), (15, 100), (0, 85)]), 1e-11),
        ("rounded-rect", shapely.box(15, 15, 85, 85).buffer(15, quad_segs=256), 0.01),
        ("round-paper", disc(0, 0, 50), 0.01),
    ],
)
def test_a_drawing_folds_with_its_outline_and_its_tags(name, region, within, tmp_path):
    quadfold.export(quadfold.load(FIXTURES / f"{name}.svg"), tmp_path / "saved.json")
    design = quadfold.load(tmp_path / "saved.json")
    assert_has_outline(design, region, within)
    mesh = design.sheet.mesh
    angles = dihedral_angles(design.pose().points, mesh.face_lists(), mesh.edges)
    assert ((angles < -0.01).sum(), (angles > 0.01).sum(), mesh.hinges.sum()) == (3, 1, 4)


def test_mode_and_reverse_mean_the_same_as_on_whole_paper():
    whole = page(f'<rect width="100" height="100" stroke="black"/>{VERTEX}')
    for options in ({"mode": 0}, {"mode": 1}, {"reverse": True}):
        designs = imported(whole, ".svg", **options), quadfold.load(FIXTURES / "rounded-rect.svg", **options)
        first, second = (np.sort(d.pose().edge_angles[d.sheet.mesh.hinges]) for d in designs)
        assert first == pytest.approx(second)


@pytest.mark.parametrize("centre", [(20, 25), (20, 50), (50, 50)], ids=["panel", "crease", "vertex"])
def test_a_black_circle_is_a_hole_even_where_creases_run_across_it(centre):
    hole = '<circle cx="{}" cy="{}" r="8" stroke="black"/>'.format(*centre)
    text = page(f'<rect width="100" height="100" stroke="black"/>{hole}{VERTEX}', 'fill="none"')
    design = imported(text, ".svg")
    assert_has_outline(design, shapely.box(0, 0, 100, 100) - disc(centre[0], 100 - centre[1], 8), 0.01)
    assert design.sheet.panel_count == 4
    assert "Left out" not in notes(design)


def test_a_finely_divided_outline_is_not_welded_away():
    region = shapely.box(0, 0, 100, 100) - disc(20, 75, 1, 32)
    points = " ".join(f"{x},{100 - y}" for x, y in region.interiors[0].coords)
    black = f'<g stroke="black"><rect width="100" height="100"/><polyline points="{points}"/></g>'
    assert_has_outline(imported(page(black + VERTEX), ".svg"), region, 1e-9)


BOX = shapely.box(1.1, -7.3, 6.6, -1.4)
REGIONS = {
    "diamond": shapely.Polygon([(4, -1.6), (6.7, -4.4), (3.9, -7.2), (1.2, -4.5)]),
    "disc": disc(3.9, -4.4, 2.9, 8),
    "ring": disc(3.9, -4.4, 2.9, 8) - disc(3.9, -4.4, 1.5, 8),
    "U": BOX - shapely.box(2.7, -5.5, 4.8, 0),
    "slot that parts cells": BOX - shapely.box(0, -4.65, 4.9, -4.5),
    "small holes": BOX - disc(2.93, -2.7, 0.15, 3) - disc(4.35, -5.1, 0.3, 3),
}


@pytest.mark.parametrize("name", REGIONS)
@pytest.mark.parametrize(
    ("paper", "extension"), [(miura(7, 7), "cp"), (wavy(8, 8), "svg")], ids=["miura", "wavy"]
)
def test_a_pattern_clipped_to_any_region_keeps_it(paper, extension, name):
    text = getattr(clipped(paper, REGIONS[name]), extension)()
    design = imported(text, "." + extension)
    assert_has_outline(design, REGIONS[name], 1e-9)
    assert design.inputs["imported"]["moved"] < 1e-9


def test_a_clipped_pattern_that_is_nearly_flexible_is_snapped():
    design = imported(clipped(miura(7, 7).jittered(0.001), REGIONS["disc"]).fold(), ".fold")
    assert 1e-4 < design.inputs["imported"]["moved"] < 0.005
    assert_has_outline(design, REGIONS["disc"], design.inputs["imported"]["moved"])


def test_a_concave_border_panel_is_kept():
    vertices = miura_vertices(3, 3)
    vertices[0, 0] += [0.7, -0.6]
    paper = miura(vertices=vertices)
    region = shapely.union_all([shapely.Polygon(paper.points[face]) for face in paper.faces])
    corner = shapely.Polygon(paper.points[paper.faces[0]])
    assert corner.convex_hull.area > corner.area
    assert_has_outline(imported(paper.fold(), ".fold"), region, 1e-12)


def test_a_rim_one_panel_wide_closes_round_its_hole_in_the_saved_design(tmp_path):
    quadfold.export(quadfold.load(FIXTURES / "frame.obj"), tmp_path / "saved.json")
    design = quadfold.load(tmp_path / "saved.json")
    rows = (line.split() for line in (FIXTURES / "frame.obj").read_text().splitlines())
    drawn = np.array([row[1:] for row in rows if row[0] == "v"], dtype=float)
    assert design.sheet.panel_count == 20
    assert cKDTree(drawn).query(design.pose().points)[0].max() < 1e-12
    assert "holes were filled" in notes(design)
    assert_folds_rigidly(design.sheet, 100, 1e-12)


def test_a_hole_closes_in_a_single_precision_mesh_of_no_special_family():
    vertices = quadfold.load("deltoid2-conic").pose().vertices[:5, :5].astype(np.float32).astype(float)
    design = imported(grid(vertices, keep=lambda i, j: not {i, j} <= {1, 2}).obj(), ".obj")
    assert design.sheet.panel_count == 12
    assert design.inputs["imported"]["moved"] < 1e-4 * np.ptp(vertices)
    assert_folds_rigidly(design.sheet, tolerance=1e-12)


def test_a_hole_closes_in_a_pattern_that_had_to_be_snapped():
    paper = miura(5, 5, keep=lambda i, j: (i, j) != (2, 2)).jittered(0.001)
    design = imported(paper.fold(), ".fold")
    assert design.sheet.panel_count == 24
    assert_folds_rigidly(design.sheet, tolerance=1e-12)


@pytest.mark.parametrize(("preset", "extension"), [("eggbox", "fold"), ("eggbox", "obj"), ("miura", "svg")])
def test_our_own_file_of_a_trimmed_and_pierced_sheet_imports_again(preset, extension, tmp_path):
    design = quadfold.load(preset, units=[3, 3]).edit(outline={"shape": "circle", "hole": 0.3}, pierce=0.5)
    quadfold.export(design, tmp_path / f"sheet.{extension}")
    again = quadfold.load(tmp_path / f"sheet.{extension}")

    def shares_of_area(design):
        mesh, points = design.sheet.mesh, design.pose().points
        corners = [points[face] for face in mesh.face_lists()]
        areas = [np.linalg.norm(np.cross(face, np.roll(face, 1, axis=0)).sum(axis=0)) for face in corners]
        return np.sort(np.bincount(mesh.face_panels, areas)) / sum(areas)

    assert shares_of_area(again) == pytest.approx(shares_of_area(design), abs=1e-6)
    assert_folds_rigidly(again.sheet, tolerance=1e-12)


def test_a_panel_with_creases_on_five_sides_is_refused():
    turns = np.exp(0.2j * np.pi * np.arange(10)) * np.tile([1, 2], 5)
    faces = [[0, 2, 4, 6, 8]] + [[k, k + 1, (k + 2) % 10] for k in range(0, 10, 2)]
    star = Paper(np.column_stack([turns.real, turns.imag]), [], [], faces)
    assert "has creases on 5 sides" in str(refusal(star.obj(), ".obj", mode=0))


def test_the_report_says_how_much_of_the_range_was_given_up(monkeypatch):
    """The last 0.2% of this motion is made to count as stretched."""
    text, strain = eggbox(2, 2).obj(), snapping.strain
    low, high = imported(text, ".obj").sheet.fold_range
    end = high - 0.002 * (high - low)
    monkeypatch.setattr(snapping, "strain", lambda sheet: strain(sheet) + 1e-11 * (sheet.fold_range[1] > end))
    design = imported(text, ".obj")
    assert design.sheet.fold_range[1] < end
    assert f"stops {np.degrees(high - design.sheet.fold_range[1]):.2g}° short of its high end" in notes(
        design
    )
