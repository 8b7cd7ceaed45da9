"""Bevelled panels on hinges: in one piece, as strips and as a kit."""

import zipfile
from xml.etree import ElementTree

import numpy as np
import pytest
import trimesh

import quadfold
from quadfold.folding.construct import sheet_from_vertices
from quadfold.printing.options import PrintOptions
from quadfold.printing.prints import make_print
from tests.engine.printing.solid_sheets import drum, miura, posed, ragged
from tools.surveys.solid_checks import largest_overlap, manifold, parts_size_error, read_back, stated


def towards(sheet, degrees):
    return np.copysign(np.radians(degrees), sheet.rest_angle)


@pytest.mark.parametrize("sheet", [miura, ragged])
def test_panels_clear_each_other_through_the_range_and_not_much_further(sheet):
    sheet = sheet()
    pose, end = quadfold.fold(sheet), towards(sheet, 130)
    made = make_print(pose, PrintOptions(4, "working", two_bodies=True, fold_range=(0, end)), 200)
    assert made.span == tuple(sorted((0, end)))
    assert largest_overlap(made, pose, np.linspace(0, end, 14)) == 0
    assert largest_overlap(made, pose, [towards(sheet, 136)]) > 0.1


def test_a_ring_is_bevelled_only_as_far_as_its_ends_stay_apart():
    pose = quadfold.fold(drum())
    made = make_print(pose, PrintOptions(3, "working", two_bodies=True), 200)
    low, high = made.span
    assert low < pose.angle < high
    assert largest_overlap(made, pose, np.linspace(low, high, 14)) == 0
    assert largest_overlap(made, pose, np.linspace(*pose.sheet.fold_range, 14)) > 1


def test_a_developable_sheet_prints_flat_with_thin_hinges_and_a_hole_at_each_vertex(tmp_path):
    exported = quadfold.export(
        miura(3, 4), tmp_path / "x.stl", size=150, thickness=3, solid="working", hinge=0.5
    )
    mesh = read_back(exported.paths[0])
    assert "It prints flat." in exported.notes
    assert np.unique(mesh.vertices[:, 2].round(4)).tolist() == [0, 0.5, 3]
    assert (mesh.face_normals[mesh.triangles_center[:, 2] > 1e-3, 2] > -1e-4).all(), "an overhang"
    solid = manifold(mesh)
    assert solid.genus() == 2 * 3
    assert [len(solid.slice(height).decompose()) for height in (0.49, 0.51)] == [1, 12]


@pytest.mark.parametrize("sheet", [miura, drum])
def test_two_bodies_fill_the_one_without_overlap(tmp_path, sheet):
    sheet = sheet()
    options = {"size": 150, "thickness": 2, "solid": "working", "fold_range": (sheet.rest_angle,) * 2}
    whole = read_back(quadfold.export(sheet, tmp_path / "one.stl", **options).paths[0])
    paths = quadfold.export(sheet, tmp_path / "two.stl", two_bodies=True, **options).paths
    assert [path.name for path in paths] == ["two-panels.stl", "two-hinges.stl"]
    panels, hinges = map(read_back, paths)
    assert (panels.body_count, hinges.body_count) == (sheet.panel_mask.sum(), 1)
    assert panels.volume + hinges.volume == pytest.approx(whole.volume, 1e-5)
    assert (manifold(panels) ^ manifold(hinges)).volume() < 1e-5 * whole.volume

    quadfold.export(sheet, tmp_path / "two.3mf", two_bodies=True, **options)
    (both,) = trimesh.load(tmp_path / "two.3mf", process=False).geometry.values()
    with zipfile.ZipFile(tmp_path / "two.3mf") as archive:
        volumes = ElementTree.fromstring(archive.read("Metadata/Slic3r_PE_model.config")).iter("volume")
    runs = [both.faces[int(each.get("firstid")) : int(each.get("lastid")) + 1] for each in volumes]
    parts = [trimesh.Trimesh(both.vertices, run) for run in runs]
    assert sorted(part.volume for part in parts) == pytest.approx(
        sorted([panels.volume, hinges.volume]), 1e-6
    )


def test_the_range_that_a_refusal_offers_works(tmp_path):
    sheet = miura(3, 3)
    options = {"size": 80, "thickness": 4, "solid": "working"}
    with pytest.raises(quadfold.QuadfoldError, match="choose a pose or range") as refusal:
        quadfold.export(sheet, tmp_path / "x.stl", fold_range=(0, towards(sheet, 170)), **options)
    ends = [stated(pattern, refusal.value) for pattern in ("range from #°", r"range from \S+ to #°")]
    read_back(quadfold.export(sheet, tmp_path / "x.stl", fold_range=np.radians(ends), **options).paths[0])


def test_a_packed_pose_is_left_out_of_the_range_and_the_maker_is_told(tmp_path):
    sheet = miura(2, 2)
    design = posed(sheet, max(sheet.fold_range, key=abs))
    notes = quadfold.export(design, tmp_path / "x.stl", size=100, thickness=2, solid="working").notes
    assert any("leaves out the present pose" in note for note in notes)


@pytest.mark.parametrize("solid", ["strips", "kit"])
def test_parts_spread_over_small_beds_apart_and_true_to_size(tmp_path, solid):
    design = posed(drum())
    exported = quadfold.export(
        design, tmp_path / "x.stl", size=200, thickness=2, solid=solid, bed="150x120mm"
    )
    beds = [read_back(path) for path in exported.paths]
    assert [path.name for path in exported.paths[:2]] == ["x-01.stl", "x-02.stl"]
    assert sum(bed.body_count for bed in beds) == stated(
        f"# {solid.replace('kit', 'panels')} on", exported.notes
    )
    for bed in beds:
        assert (bed.bounds[0] >= (2.99, 2.99, 0)).all() and (bed.bounds[1] <= (147.01, 117.01, 2.001)).all()
        assert len(manifold(bed).project().offset(1.4).decompose()) == bed.body_count
    gap, feet = stated("gap of # mm", exported.notes), 0.4 * (solid == "strips") + 1e-4
    assert parts_size_error(beds, feet, gap, design.pose(), 200) < 1e-4
    assert parts_size_error(beds, feet, gap, design.pose(), 200.4) > 1e-3


def test_every_panel_of_a_kit_has_a_name_of_its_own_cut_into_it(tmp_path):
    sheet = miura(3, 3)
    mesh = read_back(quadfold.export(sheet, tmp_path / "x.stl", size=200, thickness=3, solid="kit").paths[0])
    letters = []
    for part in mesh.split():
        floor = (np.abs(part.triangles_center[:, 2] - 2.4) < 1e-3) & (part.face_normals[:, 2] > 0.99)
        letters.append(round(part.area_faces[floor].sum(), 2))
    # R1C2 and R2C1 take the same ink, so nine names have six areas.
    assert len(letters) == 9 and min(letters) > 10 and len(set(letters)) == 6


def test_strips_have_a_tab_for_every_seam(tmp_path):
    sheet = miura(3, 4)
    options = {"size": 200, "thickness": 2, "solid": "strips", "two_bodies": True}
    exported = quadfold.export(sheet, tmp_path / "x.stl", **options)
    panels, film = (manifold(read_back(path)).project() for path in exported.paths)
    # Between the panels of a strip the film is a narrow hinge. Whatever is wider is a tab.
    tabs = (film - panels).offset(-stated("gap of # mm", exported.notes)).decompose()
    strips = len(film.decompose())
    assert len(tabs) == (sheet.topology.edge_faces.min(axis=1) >= 0).sum() - (12 - strips)


def test_a_pose_in_which_panels_touch_is_left_out_too(tmp_path):
    # Five pleats that close into a square tube, with the last lying on the first.
    turn = np.radians(60) * np.arange(5)
    path = np.cumsum([(0, 0), *zip(np.cos(turn), np.sin(turn), strict=True)], axis=0)
    sheet = sheet_from_vertices(np.array([[(x, -y, z) for x, z in path] for y in (0, 2)], dtype=float))
    design = posed(sheet, towards(sheet, 90))
    notes = quadfold.export(design, tmp_path / "x.stl", size=100, thickness=2, solid="working").notes
    assert "It prints flat." in notes and any("leaves out the present pose" in note for note in notes)
