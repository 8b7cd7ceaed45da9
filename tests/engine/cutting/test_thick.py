"""Plywood and sheet metal, rebuilt from the DXF."""

import re

import numpy as np
import pytest

import quadfold
from quadfold import QuadfoldError
from quadfold.cli import main
from tests.engine.cutting.gridless import without_grid
from tests.engine.cutting.thick_checks import (
    assembled,
    bent,
    drawing,
    poses_between,
    solids,
    stated_poses,
    swept,
)

RING = {"outline": {"shape": "circle", "hole": 0.4}, "pierce": 0.5}
NOISE = 1e-3  # mm³, among parts of a litre each
SHEETS = {
    "miura": lambda: quadfold.load("miura", units=(2, 1)),
    "vault": lambda: quadfold.load("isogram-deltoid2", units=(1, 1)),
    "pierced ring": lambda: quadfold.load("eggbox", units=(2, 2), **RING),
    "no grid": lambda: without_grid(quadfold.load("deltoid2-conic", units=(1, 1))),
}


def drawn(design, folder, **options):
    return drawing(quadfold.export(design, folder / "parts.dxf", **options).paths[0])


@pytest.mark.parametrize("name", SHEETS)
def test_plywood_sweeps_its_stated_range_with_no_overlap(name, tmp_path):
    design = SHEETS[name]()
    found = drawn(design, tmp_path, thickness="18mm")
    assert found.figure("from #°") + 10 < found.figure("° to #°")
    assert found.figure("from #°") - 0.1 <= np.degrees(design.angle) <= found.figure("° to #°") + 0.1
    poses = stated_poses(found) + poses_between(found, design.sheet, 5)[1:-1]
    overlap, gap = swept(found, poses)
    assert overlap < NOISE and gap < 1e-3
    # Nothing is taken off for nothing: a tenth of a millimetre more, and the edges collide.
    assert swept(found, [poses[0], poses[8]], grown=0.1)[0] > 1


def test_each_edge_gives_its_fold_its_mitre_and_the_gap_that_its_hinge_spans(tmp_path):
    design = SHEETS["miura"]()
    found = drawn(design, tmp_path, thickness=18, fold_range=(0, design.angle))
    folds = np.degrees(design.pose().edge_angles[design.sheet.mesh.hinges])
    edges = [re.fullmatch(r"(\d+)([MV]) (.*)°/(.*)° G(.*)", word) for word in found.words if " " in word]
    assert len(edges) == 2 * len(folds)
    flat, made = assembled(found, stated_poses(found)[0])[0], solids(found)
    for edge in edges:
        fold = folds[int(edge[1]) - 1]
        one, other = (made[name].transform(flat[name][:3]) for name, *_ in found.axes[edge[1] + edge[2]])
        assert edge[2] == "MV"[int(fold > 0)]
        expected = abs(fold), abs(fold) / 2, one.min_gap(other, 50)
        assert [float(edge[k]) for k in (3, 4, 5)] == pytest.approx(expected, abs=0.051)


@pytest.mark.parametrize("name", ["vault", "pierced ring"])
def test_mitred_panels_close_in_their_pose(name, tmp_path):
    design = SHEETS[name]()
    found = drawn(design, tmp_path, thickness=18, fold_range=(design.angle, design.angle))
    assert swept(found, stated_poses(found))[0] < NOISE
    places, made = assembled(found, *stated_poses(found))[0], solids(found)
    for pair in found.axes.values():
        one, other = (made[name].transform(places[name][:3]) for name, *_ in pair)
        assert one.min_gap(other, 1) < 1e-3


@pytest.mark.parametrize("name", SHEETS)
def test_bent_metal_reaches_the_pose_with_no_overlap(name, tmp_path):
    found = drawn(SHEETS[name](), tmp_path, thickness=2, bend_radius=3, k_factor=0.38)
    overlap, miss = bent(found)
    assert overlap < NOISE and miss < 1e-3
    assert len(found.bends) == sum(word.endswith("° R3") for word in found.words) > len(found.shapes) / 2
    found.remark = found.remark.replace("radius 3", "radius 3.1")
    assert bent(found)[1] > 0.01


def test_the_command_needs_only_a_thickness(tmp_path, capsys):
    assert (
        main(["build", "eggbox", "--units", "1", "1", "--thickness", "18mm", "-o", f"{tmp_path}/ply.dxf"])
        == 0
    )
    assert re.search(r"18 mm thick fold from [\d.]+° to [\d.]+°", capsys.readouterr().out)


def test_what_is_too_thick_is_refused_with_settings_that_work(tmp_path):
    design, path = SHEETS["miura"](), tmp_path / "a.svg"
    with pytest.raises(QuadfoldError, match="too little is left") as refusal:
        quadfold.export(design, path, thickness=60, size=200)
    assert not list(tmp_path.iterdir())
    thickness, size = re.search(r"thickness of (\S+), or a size of (\S+)\.", str(refusal.value)).groups()
    quadfold.export(design, path, thickness=thickness, size=200)
    quadfold.export(design, path, thickness=60, size=size)
    with pytest.raises(QuadfoldError, match="cannot fold from 0° to 180°") as refusal:
        quadfold.export(design, path, thickness=18, size=1000, fold_range=(0, np.pi))
    ends = re.search(r"that from (\S+)° to (\S+)°", str(refusal.value)).groups()
    quadfold.export(design, path, thickness=18, size=1000, fold_range=np.radians(np.array(ends, float)))


@pytest.mark.parametrize(
    ("options", "way_out"),
    [
        ({"bend_radius": 2}, "Give its thickness"),
        ({"thickness": 2, "k_factor": 0.4}, "Give a bend radius"),
        ({"thickness": 2, "bend_radius": 2, "k_factor": 44}, "up to 0.5"),
        ({"thickness": 2, "bend_radius": 2, "layout": "pattern"}, "strips layout"),
        ({"thickness": 2, "bend_radius": 900, "size": 300}, "smaller radius"),
        ({"thickness": 18, "layout": "rows"}, "panels layout"),
        ({"thickness": 18, "tabs": 5}, "Leave out the tabs"),
        ({"thickness": "-1mm"}, "0.01mm to 1m"),
        ({"thickness": 18, "fold_range": 3}, "two numbers"),
    ],
)
def test_settings_that_do_not_suit_the_material_are_refused(options, way_out, tmp_path):
    with pytest.raises(QuadfoldError, match=way_out):
        quadfold.export(SHEETS["miura"](), tmp_path / "a.dxf", **options)


def test_a_carton_folds_until_its_flaps_would_meet_and_bends_from_one_blank(tmp_path):
    design = quadfold.load("carton")
    with pytest.raises(QuadfoldError, match="No thinner stock helps") as refusal:
        quadfold.export(design, tmp_path / "a.dxf", thickness=1, bend_radius=1, size=300)
    angle, size = re.search(r"angle of (\S+)°, at a size of (\S+)\.", str(refusal.value)).groups()
    found = drawn(design.at(np.radians(float(angle))), tmp_path, thickness=1, bend_radius=1, size=size)
    assert len(found.bends) == len(found.shapes) - 1 and max(bent(found)) < NOISE
    found = drawn(design, tmp_path, thickness=3, size=300)
    assert 45 < found.figure("° to #°") < np.degrees(design.angle)
    assert swept(found, poses_between(found, design.sheet, 9))[0] < NOISE


@pytest.mark.parametrize("material", [{"fold_range": (1.4, 1.4)}, {"bend_radius": 3}])
def test_panels_too_large_for_the_stock_are_refused_with_a_size_and_a_stock_that_work(material, tmp_path):
    design, path, options = SHEETS["miura"](), tmp_path / "a.pdf", {"thickness": 9, **material}
    with pytest.raises(QuadfoldError, match="does not fit on 420 × 297") as refusal:
        quadfold.export(design, path, size=3000, stock="A3", **options)
    size, stock = re.search(r"at most (\S+), stock of (\S+),", str(refusal.value)).groups()
    quadfold.export(design, path, size=size, stock="A3", **options)
    quadfold.export(design, path, size=3000, stock=stock, **options)


def test_metal_with_no_room_to_bend_is_refused_with_settings_that_bend(tmp_path):
    def bends(**options):
        return drawn(SHEETS["miura"](), tmp_path, **options).bends

    with pytest.raises(QuadfoldError, match="too little is left of them to bend") as refusal:
        bends(size=100, thickness=1, bend_radius=30)
    assert bends(size=100, thickness=1, bend_radius=re.search(r"such as (\S+),", str(refusal.value))[1])
    with pytest.raises(QuadfoldError) as refusal:
        bends(size=60, thickness=9, bend_radius=9)
    thickness, radius, size = re.findall(r"of ([\d.]+mm)", str(refusal.value))
    assert bends(size=60, thickness=thickness, bend_radius=radius)
    assert bends(size=size, thickness=9, bend_radius=9)
