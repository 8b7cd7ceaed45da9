"""The tabulated motion, summed here with numpy's own Chebyshev routine, against the engine's poses."""

import io

import numpy as np
import pytest
from numpy.polynomial.chebyshev import chebval
from PIL import Image

import quadfold
from quadfold.animation import chebyshev, key_angles, playback, sketch
from quadfold.animation.render_mesh import render_mesh
from tests.engine.printing.solid_sheets import flaps


def summed(breaks, coefficients, place):
    piece = min(np.searchsorted(breaks, place, side="right"), len(breaks) - 1) - 1
    start, end = breaks[piece : piece + 2]
    return chebval(2 * (place - start) / (end - start) - 1, coefficients[piece])


def test_pieces_shorten_only_near_a_sharp_bend():
    def bend(places):
        return np.arctan(500 * (places[:, None] - 0.3)), np.array(1e-7)

    series = chebyshev.approximate(bend, [0, 0.5, 1], 48)
    places = np.linspace(0, 1, 2001)
    found = np.array([summed(series.breaks, series.coefficients, place) for place in places])
    assert np.abs(found - bend(places)[0]).max() < 1e-7
    assert np.diff(series.breaks).max() == 0.5 and len(series.breaks) < 20
    assert series.errors.max() < 1
    rough = chebyshev.approximate(bend, [0, 0.5, 1], 5)
    worst = max(
        abs(summed(rough.breaks, rough.coefficients, x) - bend(np.array([x]))[0]).max() for x in places
    )
    assert len(rough.coefficients) == 5 and 0.5 * worst < 1e-7 * rough.errors.max() < 1.1 * worst


RING = {"outline": {"shape": "circle", "hole": 0.4}, "pierce": 0.5}


@pytest.mark.parametrize(("preset", "inputs"), [("v-hedron", {}), ("t-hedron", {}), ("eggbox", RING)])
def test_a_table_of_vertices_gives_the_poses_up_to_both_ends(preset, inputs):
    sheet = quadfold.load(preset).edit(**inputs).sheet
    table = playback.tabulate(sheet)
    low, high = sheet.fold_range
    for place in (0, 0.002, 0.31, 0.5, 0.87, 0.998, 1):
        pose = quadfold.fold(sheet, low + (high - low) * np.sin(place * np.pi / 2) ** 2)
        assert np.abs(summed(table.breaks, table.shape, place) - pose.points).max() < 1e-6 * np.ptp(
            pose.points
        )
        angles = np.append(summed(table.breaks, table.creases, place), 0)[table.edge_creases]
        assert np.abs(angles - pose.edge_angles).max() < 1e-5


def test_a_repeating_sheet_s_table_does_not_grow_with_it():
    unit = quadfold.solve("eggbox")
    small, large = (playback.tabulate(quadfold.stitch(unit, (n, n))) for n in (20, 60))
    assert small.shape.shape[1:] == large.shape.shape[1:] and large.shape.size < 20_000


def test_too_many_panels_that_do_not_repeat_are_refused(monkeypatch):
    monkeypatch.setattr(playback, "MAX_TABULATED_PANELS", 10)
    with pytest.raises(quadfold.QuadfoldError, match="past the limit of 10"):
        playback.tabulate(quadfold.load("t-hedron").sheet)


def test_too_many_vertices_of_a_pierced_sheet_are_refused(monkeypatch):
    monkeypatch.setattr(playback, "MAX_TABULATED_VERTICES", 200)
    with pytest.raises(quadfold.QuadfoldError, match="vertices is past the limit of 200"):
        playback.tabulate(quadfold.load("miura").edit(pierce=0.5).sheet)


def test_a_trimmed_sheet_tabulates_each_distinct_crease_once():
    sheet = quadfold.load("miura", units=(10, 10)).edit(**RING).sheet
    table = playback.tabulate(sheet)
    assert sheet.mesh.hinges.sum() > 200 and table.creases.shape[2] <= 8
    assert np.array_equal(table.edge_creases >= 0, sheet.mesh.hinges) and table.notes == ()


def disturbed(monkeypatch, shift):
    sheet = quadfold.load("miura", units=(2, 2)).edit(pierce=0.5, size=1).sheet
    exact = type(sheet).sample

    def sample(self, angles):
        points, folds = exact(self, angles)
        return points + shift(angles)[:, None, None], folds

    monkeypatch.setattr(type(sheet), "sample", sample)
    return sheet


def test_a_leap_that_no_series_follows_is_reported_with_its_place(monkeypatch):
    (note,) = playback.tabulate(disturbed(monkeypatch, lambda angles: 0.01 * (angles > 1))).notes
    assert note.startswith("Near a fold of 57.3°, the animation strays")


def test_a_motion_that_strays_over_much_of_its_range_is_refused(monkeypatch):
    with pytest.raises(quadfold.QuadfoldError, match="moves too abruptly to be animated"):
        playback.tabulate(disturbed(monkeypatch, lambda angles: 0.01 * np.sin(5000 * angles)))


@pytest.mark.parametrize("bands", [None, "rows"])
def test_only_creases_and_borders_are_sharp(bands):
    design = quadfold.load("miura", units=(4, 4)).edit(**RING, smooth=bands)
    mesh, shown = design.sheet.mesh, render_mesh(design)
    assert mesh.joins.any() and not shown.sharp_edges[mesh.joins].any()
    rows = mesh.cells[mesh.edge_panels[mesh.hinges], 0]
    assert np.array_equal(shown.sharp_edges[mesh.hinges], (rows[:, 0] != rows[:, 1]) | (bands is None))
    assert shown.smooth == bool(bands)


def test_a_sheet_with_no_grid_is_meshed_played_keyed_and_sketched():
    sheet = flaps()
    shown = render_mesh(quadfold.Design(sheet, 1.0))
    played = summed(shown.motion.breaks, shown.motion.shape, 0.5)
    assert np.abs(played - sheet.move(np.mean(sheet.fold_range))).max() < 1e-6
    assert shown.edge_length == pytest.approx((4 + 1.5) / 2) and (shown.motion.edge_creases >= 0).sum() == 2
    assert key_angles.key_angles(sheet, sheet.fold_range) == list(sheet.fold_range)
    assert np.array(Image.open(io.BytesIO(sketch.png(quadfold.fold(sheet)))))[..., 3].mean() > 20


def test_a_sketch_shows_a_hole():
    design = quadfold.load("miura", units=(8, 8)).edit(outline={"shape": "circle", "hole": 0.6})
    alpha = np.array(Image.open(io.BytesIO(sketch.png(design.pose()))))[..., 3]
    assert alpha[128, 128] == 0 and alpha[128, :128].max() == alpha[128, 128:].max() == 255


def test_a_sketch_is_a_png_of_a_shaded_sheet_on_a_clear_background():
    picture = np.array(Image.open(io.BytesIO(sketch.png(quadfold.fold(quadfold.load("miura").sheet)))))
    assert picture.shape == (256, 256, 4) and picture[0, 0, 3] == 0 and picture[128, 128, 3] == 255
    assert np.ptp(picture[picture[..., 3] == 255, 0]) > 30
