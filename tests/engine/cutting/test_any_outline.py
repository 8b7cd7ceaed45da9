"""Cut files and schedules of trimmed, pierced and slit sheets, and of sheets with no grid."""

import csv

import numpy as np
import pytest
import shapely

import quadfold
from tests.engine.cutting.cut_checks import TOLERANCE, check_packing, pages_of, xy
from tests.engine.cutting.gridless import without_grid
from tests.engine.cutting.outline_checks import check_outlines, distance, true_panels

RING = {"outline": {"shape": "circle", "hole": 0.4}, "pierce": 0.5}


def real(name, **inputs):
    return quadfold.load(name, size=400, millimetres=1, **inputs)


@pytest.mark.parametrize(
    ("name", "suffix", "options"),
    [
        ("miura", "svg", {}),
        ("miura", "pdf", {"layout": "panels", "stock": "A3"}),
        ("eggbox", "dxf", {"tabs": 4}),
        ("deltoid2-conic", "svg", {"layout": "columns", "tabs": 4}),
    ],
)
def test_a_pierced_ring_is_cut_as_it_stands_in_space(name, suffix, options, tmp_path):
    design = real(name, units=(3, 3), **RING)
    exported = quadfold.export(design, tmp_path / f"ring.{suffix}", **options)
    assert check_outlines(exported, design.pose()) < TOLERANCE


@pytest.mark.parametrize("layout", ["pattern", "strips"])
def test_openings_are_cut_before_the_part_falls_free(layout, tmp_path):
    (page,) = pages_of(
        quadfold.export(real("miura", units=(2, 2), **RING), tmp_path / "a.svg", layout=layout)
    )
    rings = [shapely.Polygon(ring) for ring in page.lines["cut"]]
    inner, outer = shapely.STRtree(rings).query(rings, "within")
    assert (inner < outer).any() and (inner <= outer).all()


def test_the_kerf_shrinks_openings_and_says_when_they_close(tmp_path):
    design = real("miura", units=(1, 1), pierce=0.2)
    true = true_panels(design.pose())["R1C1"]
    (page,) = pages_of(quadfold.export(design, tmp_path / "a.svg", layout="panels", kerf=2))
    hole, outer = page.lines["cut"][:2]
    assert distance(shapely.Polygon(outer, [hole]), true.buffer(1, join_style="mitre")) < TOLERANCE
    exported = quadfold.export(design.edit(size=100), tmp_path / "a.svg", kerf=20)
    assert "too wide for 9 openings" in " ".join(exported.notes)
    assert len(pages_of(exported)[0].lines["cut"]) == 1


def test_tabs_stay_behind_the_frame_of_a_pierced_panel(tmp_path):
    design = real("eggbox", units=(1, 1), pierce=0.8)
    frame = min(p.exterior.distance(p.interiors[0]) for p in true_panels(design.pose()).values())
    pages = pages_of(quadfold.export(design, tmp_path / "a.svg", layout="panels", tabs=50))
    feet = shapely.MultiLineString([xy(ends) for _, ends, _ in pages[0].creases()])
    cut = shapely.points(np.vstack([ring for ring in pages[0].lines["cut"] if len(ring) > 4]))
    solid = shapely.union_all([region for region in pages[0].regions() if region.interiors])
    tips = cut[shapely.distance(cut, solid) > TOLERANCE]
    assert len(tips) == 2 * 12
    assert frame / 2 < shapely.distance(tips, feet).max() < frame


@pytest.mark.parametrize("inputs", [{}, RING])
def test_a_sheet_with_no_grid_is_cut_along_chains_of_hinges(inputs, tmp_path):
    design = without_grid(real("eggbox", units=(2, 2), **inputs))
    exported = quadfold.export(design, tmp_path / "a.svg", tabs=3)
    assert check_outlines(exported, design.pose()) < TOLERANCE
    assert int(exported.notes[0].split()[0]) < design.sheet.panel_count / 2
    (page,) = pages_of(quadfold.export(design, tmp_path / "a.svg", labels="strokes"))
    assert page.lines["labels"]
    with pytest.raises(quadfold.QuadfoldError, match="no rows"):
        quadfold.export(design, tmp_path / "a.svg", layout="rows")


@pytest.mark.parametrize("suffix", ["svg", "pdf"])
@pytest.mark.parametrize("kerf", [0, 0.5])
def test_a_cut_between_two_panels_is_cut_once_and_not_scored(suffix, kerf, tmp_path):
    whole = real("miura", units=(2, 2))
    cuts = [(14, 15), (15, 16), (6, 7)]
    (page,) = pages_of(quadfold.export(without_grid(whole, cuts), tmp_path / f"a.{suffix}", kerf=kerf))
    *slits, border = page.lines["cut"]
    points = whole.pose().points
    assert sorted(np.linalg.norm(end - start) for start, end in slits) == pytest.approx(
        sorted(np.linalg.norm(points[end] - points[start]) for start, end in cuts), abs=TOLERANCE
    )
    assert len(page.creases()) == 40 - len(cuts) and shapely.Polygon(border).is_valid


def test_a_round_pattern_stands_as_its_outline_was_drawn(tmp_path):
    design = real("miura", units=(3, 3), outline={"shape": "circle"})
    (page,) = pages_of(quadfold.export(design, tmp_path / "a.svg"))
    mesh = design.sheet.mesh
    drawn = np.diff([ends for _, ends, _ in page.creases()])[:, 0]
    true = np.diff(design.sheet.uvs[mesh.edges[mesh.hinges]] @ (1, 1j))[:, 0]
    # Headings count from a direction that no crease has, so that none is both 0 and π.
    headings, true_headings = (np.sort((np.angle(runs) - 0.1) % np.pi) for runs in (drawn, true))
    assert headings == pytest.approx(true_headings, abs=1e-4)


def test_nested_parts_of_a_ring_keep_their_distance(tmp_path):
    design = real("eggbox", units=(3, 3), outline={"shape": "circle", "hole": 0.4})
    exported = quadfold.export(design, tmp_path / "a.svg", stock="A3", tabs=4, kerf=0.2)
    check_packing(pages_of(exported), (420, 297))


def traced(row):
    """Walk round a row of the schedule, from its place and heading."""
    here = complex(float(row["x_mm"] or 0), float(row["y_mm"] or 0))
    heading, corners = np.radians(float(row["heading_deg"] or 0)), []
    while length := row.get(f"side_{len(corners) + 1}_mm"):
        if corners:
            heading += np.pi - np.radians(float(row[f"corner_{len(corners) + 1}_deg"]))
        corners.append(here)
        here += float(length) * np.exp(1j * heading)
    return xy(corners)


@pytest.mark.parametrize("hide", [False, True])
def test_each_panel_and_its_openings_can_be_drawn_from_the_schedule(hide, tmp_path):
    design = real("eggbox", units=(3, 3), **RING)
    design = without_grid(design) if hide else design
    quadfold.export(design, tmp_path / "a.csv")
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))
    panels = true_panels(design.pose())
    assert [row["label"] for row in rows if row["item"] == "panel"] == list(panels)
    for row in (row for row in rows if row["item"] == "panel"):
        holes = [traced(r) for r in rows if r["item"] == "opening" and r["panel_a"] == row["label"]]
        assert distance(shapely.Polygon(traced(row), holes), panels[row["label"]]) < TOLERANCE
        assert float(row["area_mm2"]) == pytest.approx(panels[row["label"]].area, abs=1e-3)
    assert sum(row["item"] == "hinge" for row in rows) == design.sheet.mesh.hinges.sum()
