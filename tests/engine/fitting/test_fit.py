"""Fitted sheets lie on their targets, fold rigidly, and keep to what was asked."""

import json

import numpy as np
import pytest
import trimesh

import quadfold
from quadfold.cli import main
from tests.engine.fitting import targets
from tests.engine.fitting.targets import distances, mesh_of, meshed, scrambled
from tests.engine.oracle import assert_folds_rigidly, dihedral_angles

VAULT = meshed(targets.barrel(100, 2), 16, 2)
KINDS = {
    "barrel": (targets.barrel(170, 3), 0.015),
    "varying vault": (targets.spiral_vault(), 0.015),
    "cone": (targets.cone(), 0.015),
    "ramp": (targets.ramp(330), 0.015),
    "dome": (targets.dome(0.65, 0.5), 0.025),
    "saddle": (targets.hypar(0.5, 1.3), 0.025),
}


def quick(target=VAULT, **wishes):
    return quadfold.fit(target, **{"max_panels": 100, "family": "anti-v-hedron", "candidates": 1, **wishes})[
        0
    ]


def folds_at(sheet, angle):
    pose = quadfold.fold(sheet, angle)
    return np.abs(dihedral_angles(pose.points, sheet.topology.faces.tolist(), sheet.topology.edges))


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_target_is_fitted_by_a_sound_mechanism(kind):
    shape, most = KINDS[kind]
    target = scrambled(shape, seed=len(kind))
    fits = quadfold.fit(target, max_panels=260)
    assert len({fit.family for fit in fits}) == len(fits) >= 2
    both_ways = distances(mesh_of(fits[0].design), target, 600)
    assert max(both_ways) < most
    assert fits[0].distance.rms == pytest.approx(np.hypot(*both_ways) / np.sqrt(2), rel=0.1)
    for fit in fits:
        sheet, (low, high) = fit.design.sheet, fit.free_range
        assert np.prod(sheet.shape) <= 260 and low <= fit.design.angle <= high
        assert_folds_rigidly(sheet, 7)
        assert np.ptp([folds_at(sheet, end) for end in (low, high)], axis=0).max() > np.radians(30)
        # Pleats, and not a smooth skin that happens to lie close.
        folds = folds_at(sheet, fit.design.angle)
        assert np.median(folds[folds > 0]) > np.radians(15)
        for angle in (fit.design.angle, *np.linspace(low, high, 3)):
            assert not quadfold.colliding_panels(quadfold.fold(sheet, angle)).any()


def test_a_family_finds_its_own_limit_surface():
    family = "antiisogram-antideltoid2"
    true = targets.other_inputs(family)
    target = quadfold.limit_surface(true.pose()).mesh()
    fit = quick(target, family=family, max_panels=int(np.prod(true.sheet.shape)))
    assert fit.design.inputs["family"] == family
    found, own = (np.hypot(*distances(mesh_of(design), target, 600)) for design in (fit.design, true))
    assert found < 1.1 * own


@pytest.mark.parametrize("family", ["v-hedron", "t-hedron", "miura"])
def test_a_fit_is_an_ordinary_design_that_its_inputs_make_again(family):
    design = quadfold.Design.from_json(quick(family=family, max_panels=64).design.to_json())
    name = {"v-hedron": "row", "t-hedron": "trajectory", "miura": "lengths"}[family]
    nudged = design.edit(**{name: np.array(design.inputs[name]) * (1 + 1e-7)})
    assert 0 < np.abs(nudged.pose().vertices - design.pose().vertices).max() < 1e-5


def test_the_smallest_crease_and_the_pleat_depth_are_kept():
    vertices = quick(min_crease=0.2, max_panels=400).design.pose().vertices
    assert 0.2 <= min(np.linalg.norm(np.diff(vertices, axis=k), axis=-1).min() for k in (0, 1)) < 0.4
    for depth in (0.05, 0.2):
        x, _, z = quick(pleat_depth=depth, max_panels=200).design.pose().points.T
        assert 2 * np.hypot(x, z).std() == pytest.approx(depth, rel=0.15)


def test_a_sheet_that_must_unfold_and_pack_flat_does_both():
    fit = quick(family=None, unfold_flat=True, pack_flat=True)
    opened, packed = sorted((folds_at(fit.design.sheet, end) for end in fit.free_range), key=np.max)
    assert opened.max() < 0.02 and packed[packed > 0].min() > np.pi - 0.05
    with pytest.raises(quadfold.QuadfoldError, match="No v-hedron sheet unfolds flat"):
        quick(family="v-hedron", unfold_flat=True)


@pytest.mark.parametrize(
    "target",
    [meshed(targets.cap(40), 12, 12), scrambled(targets.globe(100, 0, 90), 7)],
    ids=["round", "three-sided"],
)
def test_an_outline_need_not_have_four_corners(target):
    assert (
        max(distances(mesh_of(quick(target, family="v-hedron", max_panels=150).design), target, 400)) < 0.025
    )


def test_loose_triangles_holes_and_many_sided_faces_are_read():
    points, faces = meshed(targets.barrel(100, 2), 8, 5)
    soup = points[np.delete(faces, 17, axis=0)].reshape(-1, 3)
    assert quick((soup, np.arange(len(soup)).reshape(-1, 4)), max_panels=64).distance.rms < 0.02
    notched = np.array([(3, 0, 0), (3, 2, 0), (1.7, 2, 0), (1.5, 1.9, 0), (1.3, 2, 0), (0, 2, 0), (0, 0, 0)])
    assert quick((notched, [list(range(7))]), max_panels=64).distance.rms < 0.02


def test_the_command_writes_the_same_design_twice_and_it_builds_onto_the_target(tmp_path, capsys):
    target = scrambled(targets.cone(), 5)
    (tmp_path / "t.obj").write_text(targets.obj_text(*target))
    command = ["fit", str(tmp_path / "t.obj"), "--max-panels", "150", "--family", "anti-v-hedron", "-o"]
    assert main([*command, str(tmp_path / "a.json"), "--candidates", "2", "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert report[1]["file"] == str(tmp_path / "a-2.json") and (tmp_path / "a-2.json").exists()
    assert main([*command, str(tmp_path / "b.json")]) == 0
    assert (tmp_path / "a.json").read_bytes() == (tmp_path / "b.json").read_bytes()
    assert main(["build", str(tmp_path / "a.json"), "-o", str(tmp_path / "a.obj")]) == 0
    built = trimesh.load(tmp_path / "a.obj", process=False)
    assert max(distances((built.vertices, built.faces), target, 500)) == pytest.approx(
        report[0]["rms"], rel=0.2
    )


def test_a_poor_fit_is_called_poor(tmp_path, capsys):
    bumps = meshed(lambda u, v: (u, v, 0.5 * np.sin(5 * u) * np.sin(5 * v)), 20, 20)
    (tmp_path / "t.obj").write_text(targets.obj_text(*bumps))
    command = ["fit", str(tmp_path / "t.obj"), "--max-panels", "36", "--family", "v-hedron"]
    assert main([*command, "-o", str(tmp_path / "a.json")]) == 0
    assert "This is a poor fit" in capsys.readouterr().out


def moebius(u, v):
    radius = 2 + v / 2 * np.cos(np.pi * u / 2)
    return radius * np.cos(np.pi * u), radius * np.sin(np.pi * u), v / 2 * np.sin(np.pi * u / 2)


def joined(mesh):
    points, same = np.unique(mesh[0].round(9) + 0.0, axis=0, return_inverse=True)
    return points, same.ravel()[mesh[1]]


SQUARE = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)]


@pytest.mark.parametrize(
    ("target", "message"),
    [
        (meshed(targets.globe(360, -90, 90), 8, 6), "closed"),
        (joined(meshed(moebius, 24, 2)), "one side"),
        (([*SQUARE, *np.add(SQUARE, 3)], [(0, 1, 2, 3), (4, 5, 6, 7)]), "2 separate pieces"),
        (([*SQUARE, (0, 0, 1)], [(0, 1, 2), (0, 2, 3), (0, 2, 4)]), "share one edge"),
        (([*SQUARE, (-1, 0, 0)], [(0, 1, 2), (0, 3, 4)]), "touch only at a vertex"),
        (([(0, 0, 0), (1, 0, 0), (2, 0, 0)], [(0, 1, 2)]), "no area"),
        (([(0, 0, np.nan), *SQUARE[1:]], [(0, 1, 2)]), "not finite"),
        ((SQUARE, []), "no faces"),
        ((SQUARE, [(0, 1, 7)]), "faces that index them"),
        (7, "Give a mesh file"),
        ("roof.fbx", "not an OBJ, STL"),
        ("missing.obj", "no such file"),
    ],
)
def test_a_closed_or_broken_target_is_refused(target, message):
    with pytest.raises(quadfold.QuadfoldError, match=message):
        quadfold.fit(target)


@pytest.mark.parametrize(
    ("wishes", "message"),
    [
        ({"max_panels": 10**6}, "panel budget"),
        ({"family": "t-hedra"}, "Did you mean t-hedron"),
        ({"pleat_depth": -1}, "pleat depth"),
        ({"min_crease": 5}, "creases that long"),
    ],
)
def test_wishes_that_cannot_be_met_are_refused(wishes, message):
    with pytest.raises(quadfold.QuadfoldError, match=message):
        quick(**wishes)
