"""The packer, judged by shapely."""

from itertools import combinations

import numpy as np
import pytest
import shapely
from shapely import Polygon, box

from quadfold import QuadfoldError
from quadfold.cutting.packing import fits, largest_scale, pack
from tools.benchmarks.nesting import LASER, about, least_use


def rectangle(width, height):
    return np.array([[0, 0], [width, 0], [width, height], [0, height]], dtype=float)


def star(random):
    turns = np.linspace(0, 2 * np.pi, 7, endpoint=False) + random.uniform(0, 0.8, 7)
    radii = random.uniform(3, random.uniform(8, 45), (7, 1))
    return radii * np.column_stack([np.cos(turns), np.sin(turns)]) + random.uniform(-99, 99, 2)


@pytest.mark.parametrize("stock", [(200, 120), (95, 400), None])
@pytest.mark.parametrize("gap", [0, 2.5])
def test_parts_keep_their_distance_and_stay_on_the_stock(stock, gap):
    random = np.random.default_rng(1)
    outlines = [star(random) for _ in range(40)] + [rectangle(30, 9)] * 10
    places = pack(outlines, stock, gap)
    parts = [(p.stock, Polygon(p.apply(outline))) for p, outline in zip(places, outlines, strict=True)]
    for (_, part), outline in zip(parts, outlines, strict=True):
        assert part.area == pytest.approx(Polygon(outline).area)
        assert part.exterior.is_ccw
        assert box(0, 0, *(stock or (1e9, 1e9))).buffer(1e-6).contains(part)
    for (first, a), (second, b) in combinations(parts, 2):
        if first == second:
            assert a.intersection(b).area < 1e-9
            assert a.distance(b) >= gap - 1e-9


def test_chevrons_nest_where_their_boxes_would_not():
    chevron = np.array([[0, 0], [50, 30], [100, 0], [100, 5], [50, 35], [0, 5]], dtype=float)
    assert {place.stock for place in pack([chevron] * 10, (100, 99), gap=1)} == {0}


def test_a_part_may_fill_the_stock_or_lie_across_its_diagonal():
    assert [place.stock for place in pack([rectangle(50, 80)] * 2, (80, 50), gap=3)] == [0, 1]
    assert fits(rectangle(130, 4), (100, 100))
    assert largest_scale(rectangle(10, 10), (30, 50)) == pytest.approx(3)


def test_a_part_too_large_is_refused_with_its_size():
    with pytest.raises(QuadfoldError, match=r"150\.0 × 20\.0 mm does not fit on 100 × 100"):
        pack([rectangle(20, 150)], (100, 100))


def quad(random):
    turns = np.arange(4) * np.pi / 2 + random.uniform(-0.35, 0.35, 4) + random.uniform(0, 7)
    return random.uniform(24, 32, (4, 1)) * np.column_stack([np.cos(turns), np.sin(turns)])


@pytest.mark.parametrize("gap", [0, 2])
@pytest.mark.parametrize("kinds", [1, 4, 700])
def test_small_panels_keep_their_distance_and_fill_their_sheets(kinds, gap):
    random = np.random.default_rng(kinds)
    shapes = [quad(random) for _ in range(kinds)] + [rectangle(30, 9), rectangle(40, 30)[:3]]
    outlines = [shapes[k % kinds] for k in range(700)] + shapes[-2:] * 9
    places = pack(outlines, (800, 600), gap)
    parts = np.array([Polygon(place.apply(outline)) for place, outline in zip(places, outlines, strict=True)])
    sheets = np.array([place.stock for place in places])
    assert box(0, 0, 800, 600).buffer(1e-6).contains(parts).all()
    for sheet in range(sheets.max() + 1):
        grown = shapely.buffer(parts[sheets == sheet], gap / 2 - 1e-6)
        assert np.equal(*shapely.STRtree(grown).query(grown, "intersects")).all()
    assert np.bincount(sheets, shapely.area(parts))[:-1].min() > 0.7 * 800 * 600


@pytest.mark.parametrize(("preset", "tabs"), [("curved-creases", 0), ("eggbox", 5)])
def test_slivers_and_panels_with_tabs_fill_their_sheets(preset, tabs):
    assert least_use(about(preset, 450), *LASER, tabs) > 0.7
