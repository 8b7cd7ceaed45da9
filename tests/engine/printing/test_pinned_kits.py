"""Kits whose panels join by pin hinges, judged by putting the parts in the file together again."""

import shutil

import numpy as np
import pytest

import quadfold
from quadfold.printing.options import PrintOptions
from tests.engine.printing.solid_sheets import flaps, miura, posed
from tools.surveys.pinned import assembled, bores
from tools.surveys.solid_checks import manifold, read_back, stated


def ring():
    return quadfold.load("eggbox", units=(1, 1), outline={"shape": "circle"}, pierce=0.3)


@pytest.mark.parametrize(
    ("design", "options"),
    [
        (lambda: posed(miura(2, 3)), {"thickness": 2, "fold_range": (-2, 0)}),
        (ring, {"thickness": 5, "pin": "printed", "clearance": 0.15}),
        (lambda: posed(flaps()), {"thickness": 3, "pin": 3}),
    ],
)
def test_the_parts_pin_together_and_sweep_their_range(tmp_path, design, options):
    kit = assembled(design().pose(), PrintOptions(solid="pinned", **options), 220, tmp_path / "x.stl")
    assert np.ptp(kit.span) > 0.5
    assert kit.largest_overlap(np.linspace(*kit.span, 7)) == 0
    assert kit.loose_creases(options.get("pin", 1.75)) == 0


def test_the_panels_meet_soon_after_the_range_and_a_wrong_pin_will_not_do(tmp_path):
    options = PrintOptions(5, "pinned", fold_range=(-2, 0))
    kit = assembled(quadfold.fold(miura(2, 2)), options, 150, tmp_path / "x.stl")
    assert kit.largest_overlap([-2.4]) > 0.1
    assert kit.loose_creases(2.5) == kit.loose_creases(0.5) == 4


@pytest.mark.skipif(not shutil.which("prusa-slicer"), reason="PrusaSlicer is not installed")
def test_the_sliced_knuckles_are_rings_that_take_their_pin(tmp_path):
    kit = assembled(quadfold.fold(miura(2, 2)), PrintOptions(2, "pinned"), 50, tmp_path / "x.stl")
    widths = bores(kit, tmp_path / "x.stl")
    assert len(widths) == 8 and widths.min() >= 1.75 and widths.max() < 2.2


def test_the_test_piece_has_three_clearances_and_nothing_needs_support(tmp_path):
    options = {"size": 100, "thickness": 2, "solid": "pinned", "clearance": "0.3mm"}
    exported = quadfold.export(miura(2, 2), tmp_path / "x.stl", **options)
    assert [path.name for path in exported.paths] == ["x.stl", "x-test.stl"]
    kit, piece = map(read_back, exported.paths)
    assert piece.body_count == 6 and piece.extents.max() < 60
    bores = set()
    for part in piece.split():
        across = manifold(part).rotate((0, 90, 0)).slice(-part.bounds[:, 0].mean())
        bores |= {round(float(np.ptp(ring[:, 0])), 3) for ring in across.to_polygons() if len(ring) >= 8}
    assert {2.15, 2.35, 2.55} <= bores
    # Only the roofs of the bores lean out by more than 45°, and those are bridged.
    hanging = (kit.face_normals[:, 2] < -0.71) & (kit.triangles_center[:, 2] > 0)
    assert kit.triangles_center[hanging, 2].min() > 3 and kit.area_faces[hanging].max() < 3


def test_a_size_that_nobody_set_grows_until_the_knuckles_fit(tmp_path):
    design, options = posed(miura(3, 3)), {"thickness": 2, "solid": "pinned", "pin": 20}
    with pytest.raises(quadfold.QuadfoldError, match="A size of") as refusal:
        quadfold.export(design, tmp_path / "x.stl", size=200, **options)
    notes = quadfold.export(design, tmp_path / "x.stl", **options).notes
    assert stated("The size is # mm", notes) == stated("A size of # mm", refusal.value) > 200
