"""Prints that stand and keep their hinges, judged from the file and from the slicer's output."""

import re
import shutil

import numpy as np
import pytest
import shapely

import quadfold
from quadfold.printing.options import PrintOptions
from quadfold.printing.prints import TOPPLES, make_print
from quadfold.sheet.panel_mesh import PanelMesh
from tests.engine.importing.patterns import imported, page
from tests.engine.printing.solid_sheets import Gridless, drum, miura, posed
from tools.surveys.gcode import sliced
from tools.surveys.slicing import missing_hinges, missing_straps, stance
from tools.surveys.solid_checks import largest_overlap, left_out, manifold, read_back, stated

needs_slicer = pytest.mark.skipif(not shutil.which("prusa-slicer"), reason="PrusaSlicer is not installed")


def tilted(sheet):
    turn = np.eye(4)
    turn[:3, :3] = np.linalg.qr([[3, 1, 1], [-1, 3, 1], [1, -2, 3]])[0]
    return posed(*sheet.placed(turn, sheet.rest_angle))


def stands(mesh):
    feet = shapely.multipoints(mesh.vertices[mesh.vertices[:, 2] < mesh.bounds[0, 2] + 0.2, :2])
    return feet.convex_hull.contains(shapely.Point(mesh.center_mass[:2]))


@pytest.mark.parametrize("solid", ["sculpture", "working"])
@pytest.mark.parametrize(
    "design",
    [lambda: tilted(drum()), lambda: quadfold.load("eggbox", units=(1, 1), outline={"shape": "circle"})],
)
def test_the_best_orientation_stands_on_the_bed_at_its_size(tmp_path, design, solid):
    exported = quadfold.export(
        design(), tmp_path / "x.stl", size=120, thickness=2, solid=solid, orient="best"
    )
    mesh = read_back(exported.paths[0])
    assert mesh.body_count == 1 and not mesh.bounds[0].any() and stands(mesh)
    assert mesh.extents.max() == pytest.approx(120, 1e-3)
    assert manifold(mesh).slice(0.1).area() > 50


def test_a_flat_sheet_lies_down_and_gets_no_base(tmp_path):
    design = tilted(miura(2, 2)).at(0)
    mesh = read_back(
        quadfold.export(design, tmp_path / "x.stl", size=90, thickness=2, orient="best").paths[0]
    )
    assert mesh.extents[2] == pytest.approx(2, 1e-3)
    assert manifold(mesh).slice(0.1).area() == pytest.approx(manifold(mesh).slice(1.9).area(), 1e-3)


@pytest.mark.parametrize(
    ("design", "topples"), [(lambda: tilted(miura()), True), (lambda: posed(miura(), 0), False)]
)
def test_a_model_that_would_topple_gets_a_note(tmp_path, design, topples):
    exported = quadfold.export(design(), tmp_path / "x.stl", size=100, thickness=2)
    assert (TOPPLES in exported.notes) == topples != stands(read_back(exported.paths[0]))


@needs_slicer
def test_the_best_orientation_saves_support(tmp_path):
    quadfold.export(
        quadfold.load("eggbox", units=(1, 1)), tmp_path / "x.stl", size=30, thickness=1, orient="best"
    )
    found = stance(tmp_path / "x.stl")
    assert found.stands and found.first_layer > 50 and found.support < 0.15


def test_hinges_are_made_thinner_until_every_crease_has_one(tmp_path):
    sheet, options = miura(3, 3), {"size": 18, "thickness": 1.6, "solid": "working", "fold_range": (-0.3, 0)}
    with pytest.raises(quadfold.QuadfoldError, match=r"no room for a hinge\. Hinges of 0\.2 mm work"):
        quadfold.export(sheet, tmp_path / "x.stl", hinge=0.4, **options)
    exported = quadfold.export(sheet, tmp_path / "x.stl", **options)
    assert stated("hinges are # mm", exported.notes) == 0.2
    assert manifold(read_back(exported.paths[0])).genus() == 4


@pytest.mark.parametrize("solid", ["working", "strips"])
def test_the_size_that_a_refusal_names_works(tmp_path, solid):
    with pytest.raises(quadfold.QuadfoldError) as refusal:
        quadfold.export(miura(3, 3), tmp_path / "x.stl", size=8, thickness=2, solid=solid)
    size = stated("A size of # mm", refusal.value)
    read_back(quadfold.export(miura(3, 3), tmp_path / "x.stl", size=size, thickness=2, solid=solid).paths[0])
    with pytest.raises(quadfold.QuadfoldError):
        quadfold.export(miura(3, 3), tmp_path / "x.stl", size=0.8 * size, thickness=2, solid=solid)


@needs_slicer
def test_every_hinge_and_tab_is_in_the_gcode_unless_it_is_thinner_than_a_layer(tmp_path):
    pose, path = quadfold.fold(miura(2, 3)), tmp_path / "x.3mf"
    assert missing_hinges(make_print(pose, PrintOptions(2, "working"), 40), pose, path) == (7, 0, 0)
    strips = make_print(pose, PrintOptions(2, "strips", two_bodies=True), 40)
    assert missing_straps(strips, pose, path) == (7, 0, 0)
    assert missing_hinges(make_print(pose, PrintOptions(2, "working", 0.08), 40), pose, path).gcode > 0


@needs_slicer
def test_two_bodies_slice_as_one_object(tmp_path):
    quadfold.export(miura(2, 2), tmp_path / "x.3mf", size=30, thickness=2, solid="working", two_bodies=True)
    paths = sliced(tmp_path / "x.3mf")
    assert paths.height == pytest.approx(2)
    assert paths.layer(1).buffer(0.3).contains(paths.layer(3))


def fingers():
    """Two flaps on one hinge line, with a slit between them whose lips have their own vertices."""
    flat = np.array([(0, 0), (2, 0), (2, 1), (1, 1), (0, 1), (0, 2), (1, 2), (1, 2), (2, 2)], dtype=float)
    faces = np.array([[0, 1, 2, 3, 4], [4, 3, 6, 5, -1], [3, 2, 8, 7, -1]])

    def move(angle):
        points, turns = np.column_stack([flat, np.zeros(9)]), angle * np.array([1, 1, 0.5, 0.5])
        points[5:, 1], points[5:, 2] = 1 + np.cos(turns), np.sin(turns)
        return points

    return Gridless(PanelMesh.of(faces), move, (0.0, 1.5))


@pytest.mark.parametrize(("solid", "angle"), [("sculpture", 0.0), ("sculpture", 0.02), ("working", 1.0)])
def test_the_lips_of_a_slit_get_a_gap(tmp_path, solid, angle):
    exported = quadfold.export(posed(fingers(), angle), tmp_path / "x.stl", size=60, thickness=2, solid=solid)
    mesh = read_back(exported.paths[0])
    plan = manifold(mesh).project()
    assert mesh.body_count == 1
    assert plan.offset(0.15).offset(-0.15).area() < plan.area() + 1 < plan.offset(1).offset(-1).area() - 10


@pytest.mark.parametrize("cut", ["H150V70H100", "L140 50L100 70"])
def test_a_tab_that_juts_over_its_crease_stays_whole(cut):
    lines = (
        '<rect width="200" height="100" stroke="black"/>'
        f'<path d="M100 0V30M100 70V100" stroke="blue"/><path d="M100 30{cut}" stroke="lime"/>'
    )
    pose = imported(page(lines, 'width="200mm" viewBox="0 0 200 100" fill="none"'), ".svg").pose()
    made = make_print(pose, PrintOptions(2, "working", two_bodies=True), 200)
    assert made.span[1] > 2.5 and not [note for note in made.notes if "piece" in note]
    assert largest_overlap(made, pose, np.linspace(*made.span, 7)) == 0


def test_lips_slide_past_each_other():
    pose = quadfold.fold(fingers())
    made = make_print(pose, PrintOptions(3, "working", two_bodies=True, fold_range=(0, 1.5)), 60)
    assert largest_overlap(made, pose, np.linspace(0, 1.5, 5)) == 0


@pytest.mark.parametrize("solid", ["working", "strips", "kit", "pinned"])
def test_a_sheet_that_bends_gets_only_a_sculpture(tmp_path, solid):
    sheet = fingers()
    sheet.__class__ = type("Bent", (Gridless,), {"rigidity": "bending"})
    with pytest.raises(quadfold.QuadfoldError, match=r"by bending.*sculpture"):
        quadfold.export(sheet, tmp_path / "x.stl", thickness=2, solid=solid)


def lost_hinges(design, exported):
    """Count the creases between the panels that a working model keeps, less the hinges in its genus."""
    mesh, lost = design.sheet.mesh, left_out(exported, design.pose())
    pairs = np.unique(np.sort(mesh.face_panels[mesh.edge_faces[mesh.hinges]]), axis=0)
    hinges = manifold(read_back(exported.paths[0])).genus() + mesh.panel_count - len(lost) - 1
    return (~np.isin(pairs, lost).any(axis=1)).sum() - hinges


def test_a_crease_that_trimming_shortens_keeps_its_hinge_or_is_named_with_a_size_that_does(tmp_path):
    design = quadfold.load("miura", units=(3, 3), outline={"shape": "circle"})

    def export(**options):
        return quadfold.export(design, tmp_path / "x.stl", thickness=2, solid="working", **options)

    small = export(size=30)
    (note,) = (note for note in small.notes if "too little of these creases" in note)
    assert lost_hinges(design, small) == note.count(" to R") > 0
    large = export(size=stated("A size of # mm", note))
    assert lost_hinges(design, large) == 0 and not left_out(large, design.pose())
    assert lost_hinges(design, export(size=50, hinge=0.4)) > 0 == lost_hinges(design, export(size=50))


def test_strips_too_large_for_the_bed_are_refused_with_a_size_and_a_bed_that_work(tmp_path):
    path, options = tmp_path / "x.3mf", {"thickness": 2, "solid": "strips"}
    with pytest.raises(quadfold.QuadfoldError, match="does not fit on a bed of 50 × 50") as refusal:
        quadfold.export(miura(2, 2), path, size=300, bed="50x50mm", **options)
    size, bed = re.search(r"at most (\S+), a bed of (\S+),", str(refusal.value)).groups()
    quadfold.export(miura(2, 2), path, size=size, bed="50x50mm", **options)
    quadfold.export(miura(2, 2), path, size=300, bed=bed, **options)
