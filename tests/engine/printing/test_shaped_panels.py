"""Solids of sheets that are trimmed, pierced, cut, or no grid at all."""

import numpy as np
import pytest
import shapely
import trimesh
from manifold3d import CrossSection

import quadfold
from quadfold.printing.engraving import searched_label
from quadfold.printing.options import PrintOptions
from quadfold.printing.prints import make_print
from tests.engine.printing.solid_sheets import flaps, posed, slit_miura
from tools.surveys.solid_checks import holes, largest_overlap, left_out, manifold, panel_shapes, read_back

RING = {"shape": "circle", "hole": 0.4}


def screen(preset="miura", units=(3, 3)):
    return quadfold.load(preset, units=units, outline=RING, pierce=0.5)


def written(design, path, solid="sculpture", thickness=2, **options):
    exported = quadfold.export(design, path / "x.stl", size=200, thickness=thickness, solid=solid, **options)
    return read_back(exported.paths[0]), exported.notes


@pytest.mark.parametrize("design", [screen, lambda: screen("eggbox"), lambda: posed(flaps())])
def test_a_sculpture_has_the_sheets_holes_and_no_others(tmp_path, design):
    design = design()
    mesh, _ = written(design, tmp_path)
    assert mesh.body_count == 1
    assert mesh.extents.max() == pytest.approx(200, 1e-3)
    assert manifold(mesh).genus() == holes(design.sheet.mesh) > 0


def test_a_sculpture_of_concave_panels_is_evenly_thick(tmp_path):
    design = posed(flaps(), millimetres=20)
    surface = trimesh.Trimesh(20 * design.pose().points, design.sheet.mesh.triangles())
    mesh = read_back(quadfold.export(design, tmp_path / "x.stl", thickness=2).paths[0])
    assert trimesh.proximity.closest_point(surface, mesh.vertices)[1].max() < 1 + 1e-4
    assert mesh.volume == pytest.approx(2 * surface.area, 0.005)


@pytest.mark.parametrize("angle", [0.0, 0.7, 1.2])
def test_a_cut_stays_open_in_a_sculpture(tmp_path, angle):
    mesh, _ = written(posed(slit_miura(), angle), tmp_path)
    assert (mesh.body_count, manifold(mesh).genus()) == (1, 1)


def test_a_cut_gets_no_hinge(tmp_path):
    mesh, notes = written(posed(slit_miura()), tmp_path, "working", fold_range=(0, 1))
    # The cut runs the holes at two of the four inner vertices into one.
    assert (mesh.body_count, manifold(mesh).genus()) == (1, 3)
    assert not any("left open" in note for note in notes)


@pytest.mark.parametrize(("design", "end"), [(screen, 2.0), (lambda: posed(flaps()), 2.2)])
def test_shaped_panels_clear_each_other_through_the_range_and_not_much_further(design, end):
    pose = design().pose()
    made = make_print(pose, PrintOptions(4, "working", two_bodies=True, fold_range=(0, end)), 200)
    assert largest_overlap(made, pose, np.linspace(0, end, 6)) == 0
    assert largest_overlap(made, pose, [end + 0.2]) > 0.1


def test_a_panel_is_missing_from_a_working_model_only_if_the_notes_name_it():
    pose = quadfold.load("miura", outline=RING | {"hole": 0.7}).pose()
    made = make_print(pose, PrintOptions(2, "working", two_bodies=True, fold_range=(0, 2)), 200)
    missing = set(range(pose.sheet.panel_count)) - set(panel_shapes(made, pose))
    assert sorted(missing) == left_out(made, pose) != []


@pytest.mark.parametrize("preset", ["miura", "eggbox"])
def test_a_pierced_working_model_is_one_body_with_every_opening(tmp_path, preset):
    design = quadfold.load(preset, units=(1, 1), pierce=0.5)
    mesh, _ = written(design, tmp_path, "working", fold_range=(design.angle,) * 2)
    rows, columns = design.sheet.shape
    assert (mesh.body_count, manifold(mesh).genus()) == (1, rows * columns + (rows - 1) * (columns - 1))
    assert mesh.extents.max() == pytest.approx(200, 1e-3)


@pytest.mark.parametrize("solid", ["strips", "kit"])
@pytest.mark.parametrize("design", [screen, lambda: posed(flaps())])
def test_parts_keep_their_openings_and_have_their_names_on_material(tmp_path, design, solid):
    design = design()
    mesh, notes = written(design, tmp_path, solid, fold_range=(0, 1))
    assert any(note.startswith(f"{mesh.body_count} ") for note in notes)
    rings = [design.sheet.mesh.panel_rings(panel) for panel in range(design.sheet.panel_count)]
    outlines = manifold(mesh).project()
    # Before Manifold 4, a projection can have loops of no area where triangles meet.
    contours = sum(shapely.Polygon(ring).area > 1e-9 for ring in outlines.to_polygons())
    assert contours - mesh.body_count == sum(len(own) - 1 for own in rings) > 0
    # A name that ran over an edge would leave a groove with no wall on one side.
    floors = (np.abs(mesh.triangles_center[:, 2] - 1.45) < 0.1) & (mesh.face_normals[:, 2] > 0.999)
    ink, tops = CrossSection(list(mesh.triangles[floors, :, :2].copy())), manifold(mesh).slice(2 - 1e-3)
    assert ink.area() > 10 * mesh.body_count
    assert (ink.offset(0.05) - ink - tops).area() < 1e-4 * ink.area()


def test_a_name_goes_on_the_frame_and_not_over_the_opening():
    square = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)], dtype=float)
    east = np.array([1.0, 0.0])
    label = searched_label("P7", [20 * square, 15 * square[::-1]], east)
    assert 2.5 < label.height < 5
    assert 15 + label.height / 2 < abs(label.centre[1]) < 20 - label.height / 2
    assert searched_label("P7", [20 * square, 19.5 * square[::-1]], east) is None


def test_frames_too_narrow_for_their_bevels_are_refused(tmp_path):
    with pytest.raises(quadfold.QuadfoldError, match="largest thickness that works"):
        written(quadfold.load("miura", units=(3, 3), pierce=0.95), tmp_path, "working", fold_range=(0, 2))
