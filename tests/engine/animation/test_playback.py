"""The tabulated motion, summed here with numpy's own Chebyshev routine, against the engine's poses."""

import io

import numpy as np
import pytest
from numpy.polynomial.chebyshev import chebval
from PIL import Image

import quadfold
from quadfold.animation import chebyshev, playback, sketch


def summed(breaks, coefficients, place):
    piece = min(np.searchsorted(breaks, place, side="right"), len(breaks) - 1) - 1
    start, end = breaks[piece : piece + 2]
    return chebval(2 * (place - start) / (end - start) - 1, coefficients[piece])


def test_pieces_shorten_only_near_a_sharp_bend():
    def bend(places):
        return np.arctan(500 * (places[:, None] - 0.3)), np.array(1e-7)

    series = chebyshev.approximate(bend, 2, 48)
    places = np.linspace(0, 1, 2001)
    found = np.array([summed(series.breaks, series.coefficients, place) for place in places])
    assert np.abs(found - bend(places)[0]).max() < 1e-7
    assert np.diff(series.breaks).max() == 0.5 and len(series.breaks) < 20
    assert len(chebyshev.approximate(bend, 2, 5).coefficients) == 5


@pytest.mark.parametrize("preset", ["v-hedron", "t-hedron"])
def test_a_table_of_vertices_gives_the_poses_up_to_both_ends(preset):
    sheet = quadfold.load(preset).sheet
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
    small, large = (playback.tabulate(quadfold.stitch(unit, (n, n))) for n in (3, 60))
    assert small.shape.shape[1:] == large.shape.shape[1:] and large.shape.size < 20_000


def test_too_many_panels_that_do_not_repeat_are_refused(monkeypatch):
    monkeypatch.setattr(playback, "MAX_TABULATED_PANELS", 10)
    with pytest.raises(quadfold.QuadfoldError, match="past the limit of 10"):
        playback.tabulate(quadfold.load("t-hedron").sheet)


def test_a_sketch_is_a_png_of_a_shaded_sheet_on_a_clear_background():
    picture = np.array(Image.open(io.BytesIO(sketch.png(quadfold.fold(quadfold.load("miura").sheet)))))
    assert picture.shape == (256, 256, 4) and picture[0, 0, 3] == 0 and picture[128, 128, 3] == 255
    assert np.ptp(picture[picture[..., 3] == 255, 0]) > 30
