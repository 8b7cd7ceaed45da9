"""Tiles, styles of crease, the back, and the guide."""

import re
import subprocess
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pypdf
import pytest
import shapely
from PIL import Image

import quadfold
from quadfold import QuadfoldError
from tests.engine.cutting.cut_checks import TOLERANCE, pages_of
from tests.engine.cutting.cut_files import read
from tests.engine.cutting.gridless import without_grid

RING = {"outline": {"shape": "circle", "hole": 0.4}, "pierce": 0.5}


def miura(**inputs):
    return quadfold.load("miura", units=(2, 2), **inputs)


def strokes(page, layer, shift=0):
    return [
        shapely.LineString(np.vstack([line, line[: int(closed)]]) + shift)
        for line, closed in zip(page.lines[layer], page.closed[layer], strict=True)
    ]


def rings(page):
    """Return the centres of a page's round marks."""
    return np.array([line.mean(axis=0) for line in page.lines["marks"] if len(line) > 2])


@pytest.mark.parametrize(
    ("name", "inputs", "stock"), [("miura", {}, None), ("miura", RING, "letter"), ("eggbox", {}, "A4")]
)
def test_tiles_joined_by_their_marks_match_the_drawing(name, inputs, stock, tmp_path):
    design = quadfold.load(name, units=(2, 2), **inputs)
    (whole,) = pages_of(quadfold.export(design, tmp_path / "whole.pdf", size=600))
    pages = pages_of(quadfold.export(design, tmp_path / "tiles.pdf", size=600, layout="tiles", stock=stock))
    tiles = {}
    for number, page in enumerate(pages, 1):
        assert sorted(page.size) == pytest.approx(
            (215.9, 279.4) if stock == "letter" else (210, 297), abs=1e-3
        )
        column, row = re.search(
            rf"Tile (.)(\d), page {number} of {len(pages)}", " ".join(page.words)
        ).groups()
        tiles[np.array([ord(column), -int(row)]) @ (1, 1j)] = page
    queue = [next(iter(tiles))]
    shifts = {queue[0]: np.zeros(2)}
    for cell in queue:
        for step in (1, -1, 1j, -1j):
            if cell + step in tiles:
                # The two marks that lie furthest towards the neighbour, on its two that lie furthest back.
                ours, theirs = (
                    marks[np.argsort(marks @ (way.real, way.imag))[-2:]].mean(axis=0)
                    for marks, way in ((rings(tiles[cell]), step), (rings(tiles[cell + step]), -step))
                )
                if cell + step not in shifts:
                    queue.append(cell + step)
                shift = shifts[cell] + ours - theirs
                assert shifts.setdefault(cell + step, shift) == pytest.approx(shift, abs=1e-3)
    assert len(shifts) == len(pages) > 4

    def joined(layer):
        return shapely.MultiLineString(
            [line for k, page in tiles.items() for line in strokes(page, layer, shifts[k])]
        )

    offset = np.subtract(joined("cut").bounds, shapely.MultiLineString(strokes(whole, "cut")).bounds)[:2]
    for layer in ("cut", "mountain", "valley"):
        true = shapely.MultiLineString(strokes(whole, layer, offset))
        assert shapely.hausdorff_distance(joined(layer), true, densify=0.2) < TOLERANCE


def test_tiles_need_room_for_their_overlap(tmp_path):
    with pytest.raises(QuadfoldError, match="46 mm or more"):
        quadfold.export(miura(), tmp_path / "a.pdf", layout="tiles", stock="40x40")
    assert "tiles layout" in quadfold.export(miura(), tmp_path / "a.pdf", size="6m").notes[-1]


def test_the_back_holds_the_valleys_mirrored_between_the_same_marks(tmp_path):
    (plain,) = pages_of(quadfold.export(miura(**RING), tmp_path / "plain.pdf", stock="A4"))
    front, back = pages_of(quadfold.export(miura(**RING), tmp_path / "a.pdf", stock="A4", back=True))
    assert not front.lines["valley"] and not back.lines["mountain"] and not back.lines["cut"]
    assert np.array(front.lines["mountain"]) == pytest.approx(np.array(plain.lines["mountain"]))
    turned_over = np.array(back.lines["valley"]) * (-1, 1) + (297, 0)
    assert turned_over == pytest.approx(np.array(plain.lines["valley"]), abs=1e-3)
    marks = shapely.multipoints(rings(back) * (-1, 1) + (297, 0))
    assert len(rings(back)) == 4 and marks.hausdorff_distance(shapely.multipoints(rings(front))) < 1e-3


def test_perforations_lie_on_the_creases_and_leave_the_vertices_whole(tmp_path):
    (plain,) = pages_of(quadfold.export(miura(), tmp_path / "plain.pdf"))
    (page,) = pages_of(quadfold.export(miura(), tmp_path / "a.pdf", creases="perforated"))
    for layer in ("mountain", "valley"):
        cuts, creases = (
            shapely.MultiLineString(lines)
            for lines in (page.lines[f"{layer}_perforation"], plain.lines[layer])
        )
        assert not page.lines[layer] and creases.buffer(1e-3).contains(cuts)
        assert cuts.length == pytest.approx(0.6 * creases.length, rel=1e-4)
        assert cuts.distance(shapely.multipoints(np.vstack(plain.lines[layer]))) > 0.8


def test_dashes_tell_mountains_from_valleys_in_grey(tmp_path):
    (page,) = pages_of(quadfold.export(miura().at(np.radians(10)), tmp_path / "a.pdf", creases="dashed"))
    command = ["pdftoppm", "-gray", "-png", "-singlefile", "-r", "254", tmp_path / "a.pdf", tmp_path / "a"]
    subprocess.run(command, check=True, timeout=60)
    pixels = np.array(Image.open(tmp_path / "a.png").convert("L"))
    longest = {}
    for layer in ("mountain", "valley"):
        for start, end in page.lines[layer]:
            x, y = np.linspace(start, end, round(10 * np.linalg.norm(end - start)))[40:-40].T
            inked = pixels[(10 * (page.size[1] - y)).astype(int), (10 * x).astype(int)] < 200
            runs = np.diff(np.flatnonzero(np.diff(np.pad(inked, 1))))[::2]
            longest.setdefault(layer, []).append(runs.max() / 10)
    assert 1 < min(longest["valley"]) <= max(longest["valley"]) < 2.2 and min(longest["mountain"]) > 3


def test_solid_creases_do_not_fade_and_faint_ones_are_pointed_out(tmp_path):
    design = miura().at(np.radians(10))
    assert "faint" in quadfold.export(design, tmp_path / "a.svg").notes[-1]
    (page,) = pages_of(quadfold.export(design, tmp_path / "a.svg", creases="solid"))
    assert {opacity for _, _, opacity in page.creases()} == {1}


@pytest.mark.parametrize("suffix", ["svg", "dxf"])
@pytest.mark.parametrize(
    "options", [{"creases": "dashed", "labels": "strokes"}, {"creases": "perforated", "back": True}]
)
def test_each_style_imports_again_with_its_fold_angles(options, suffix, tmp_path):
    again = quadfold.load(quadfold.export(miura(), tmp_path / f"a.{suffix}", **options).paths[0])
    assert np.sort(again.pose().edge_angles) == pytest.approx(np.sort(miura().pose().edge_angles), abs=1e-4)


@pytest.mark.parametrize("inputs", [{}, {"outline": {"shape": "circle"}}])
def test_a_curved_crease_is_one_line_and_its_rulings_are_not_scored(inputs, tmp_path):
    design = quadfold.load("curved-creases", **inputs)
    document = ezdxf.readfile(quadfold.export(design, tmp_path / "a.dxf").paths[0])
    scored = document.modelspace().query("*[layer=='mountain' | layer=='valley']")
    assert document.layers.get("unscored").is_off()
    (page,) = read(tmp_path / "a.dxf")
    border = shapely.LinearRing(page.lines["cut"][0])
    for curve in page.lines["mountain"] + page.lines["valley"]:
        assert border.distance(shapely.points(curve[[0, -1]])).max() < TOLERANCE
    assert len(scored) < 2 * min(design.sheet.grid.shape)
    lines = page.lines["mountain"] + page.lines["valley"] + page.lines["unscored"]
    assert sum(len(line) - 1 for line in lines) == design.sheet.mesh.hinges.sum()
    groups = ElementTree.parse(quadfold.export(design, tmp_path / "a.svg").paths[0]).iterfind("{*}g")
    assert [group.get("id") for group in groups if group.get("style") == "display:none"] == ["unscored"]


def test_a_pattern_carries_the_labels_of_the_schedule_if_asked(tmp_path):
    design = miura(**RING)
    quadfold.export(design, tmp_path / "a.csv")
    rows = [row.split(",") for row in (tmp_path / "a.csv").read_text().splitlines()]
    (page,) = pages_of(quadfold.export(design, tmp_path / "a.svg", labels="text"))
    assert sorted(text for text, *_ in page.texts) == sorted(
        row[2] for row in rows if row[1] in ("panel", "hinge")
    )


@pytest.mark.parametrize("options", [{"tabs": 4, "stock": "A5"}, {"thickness": 3}])
@pytest.mark.parametrize("hide", [False, True])
def test_the_guide_makes_each_hinge_once_and_joins_each_part_to_one_before(hide, options, tmp_path):
    design = quadfold.load("eggbox", units=(2, 2))
    design = without_grid(design) if hide else design
    exported = quadfold.export(design, tmp_path / "a) 折.dxf", guide=True, **options)
    assert exported.paths[-1].name == "a) 折-guide.pdf"
    text = " ".join(
        " ".join(page.extract_text() for page in pypdf.PdfReader(exported.paths[-1]).pages).split()
    )
    assert "How to assemble a) ?" in text and "Map of the parts" in text
    steps = re.split(r"Part \d+: ", text)[1:]
    assert len(steps) == int(exported.notes[0].split()[0]) > 1
    for number, step in enumerate(steps[1:], 2):
        assert max(map(int, re.findall(r"Join to part (\d+)", step))) < number
    made = sorted(
        (int(number), int(angle)) for number, angle in re.findall(r"(\d+)[MV] (\d+)°", " ".join(steps))
    )
    folds = np.degrees(np.abs(design.pose().edge_angles[design.sheet.mesh.hinges])).round()
    assert made == list(enumerate(folds, 1))


def test_a_crease_that_folds_in_a_late_stage_is_scored_and_listed_late(tmp_path):
    exported = quadfold.export(quadfold.load("carton").at(0.1), tmp_path / "a.pdf", guide=True)
    page, *guide = pages_of(exported)
    assert not page.lines["flat"]
    assert sum(words.startswith("Then fold") for sheet in guide for words in sheet.words) > 1
