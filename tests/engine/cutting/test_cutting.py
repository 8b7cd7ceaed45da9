"""Cut files are read back by other people's parsers and compared with the folded mesh."""

import functools
import re
import subprocess
from xml.etree import ElementTree

import numpy as np
import pypdf
import pytest
import shapely
from PIL import Image

import quadfold
from quadfold import QuadfoldError
from quadfold.cli import main
from quadfold.design.placing import placed
from quadfold.solving.presets import catalogue
from tests.engine.cutting.cut_checks import Truth, check, check_packing, pages_of
from tests.engine.cutting.cut_files import read
from tests.engine.importing import patterns

FORMATS = ("svg", "dxf", "pdf")


@functools.cache
def small(preset, size=150):
    """A few panels of a preset, at a real size."""
    return quadfold.load(preset, units=[2, 2]).edit(size=size, millimetres=1)


@pytest.fixture(scope="module")
def ragged(tmp_path_factory):
    """An imported Miura-ori with a notch, a hole and border triangles."""
    vertices = patterns.miura_vertices(6, 6)
    vertices[1::2, -1] = vertices[1::2, -2]
    paper = patterns.miura(vertices=vertices, keep=lambda i, j: (i, j) not in ((0, 0), (0, 1), (3, 2)))
    path = tmp_path_factory.mktemp("ragged") / "ragged.fold"
    path.write_text(paper.shuffled().fold())
    design = quadfold.load(path).edit(size=180, millimetres=1)
    assert (design.sheet.topology.faces < 0).any() and not design.sheet.panel_mask.all()
    return design


def cut(design, path, **options):
    return pages_of(quadfold.export(design, path, **options))


@pytest.mark.parametrize("preset", [preset.name for preset in catalogue() if preset.kind != "pattern"])
def test_every_preset_is_cut_true_to_its_panels(preset, tmp_path):
    # The check reads straight creases; test_paper.py checks the polylines of curved ones.
    design = quadfold.load(preset).edit(size=400, millimetres=1, smooth=None)
    exported = quadfold.export(design, tmp_path / "cut.svg")
    check(exported, design.pose())


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("layout", ["auto", "rows", "columns", "panels"])
@pytest.mark.parametrize("source", ["miura", "eggbox", "ragged"])
def test_each_layout_matches_the_mesh_and_stays_on_the_stock(source, layout, suffix, ragged, tmp_path):
    design = ragged if source == "ragged" else small(source)
    stock = (300, 260) if layout == "auto" else (150, 110)
    exported = quadfold.export(design, tmp_path / f"cut.{suffix}", layout=layout, stock=stock, tabs="4mm")
    check(exported, design.pose())
    pages = pages_of(exported)
    check_packing(pages, stock)
    assert bool(pages[0].texts) == (layout != "auto" or source == "eggbox")
    assert len(pages) > 1 or layout == "auto"
    assert sorted(tmp_path.iterdir()) == list(exported.paths)


def test_the_check_notices_a_wrong_size_swapped_senses_and_swapped_labels(ragged, tmp_path):
    design = ragged
    for layout in ("pattern", "rows"):
        exported = quadfold.export(design, tmp_path / "cut.svg", layout=layout)
        with pytest.raises(AssertionError):
            check(exported, design.edit(size=180.3).pose())
        text = exported.paths[0].read_text()
        swapped = re.sub("#ff0000|#0000ff", lambda found: "#" + found[0][:0:-1], text)
        exported.paths[0].write_text(swapped)
        with pytest.raises(AssertionError):
            check(exported, design.pose())
    one, other = list(dict.fromkeys(re.findall(r">\d+M<", text)))[:2]
    exported.paths[0].write_text(text.replace(one, "@", 1).replace(other, one, 1).replace("@", other))
    with pytest.raises(AssertionError):
        check(exported, design.pose())


def test_a_crease_pattern_has_layers_and_imports_as_the_same_sheet(tmp_path):
    design = small("miura")
    (path,) = quadfold.export(design, tmp_path / "pattern.svg").paths
    groups = ElementTree.parse(path).iterfind("{*}g")
    assert [(group.get("id"), {line.get("stroke") for line in group}) for group in groups] == [
        ("mountain", {"#ff0000"}),
        ("valley", {"#0000ff"}),
        ("cut", {"#000000"}),
    ]
    again = quadfold.load(path)
    assert np.sort(again.pose().edge_angles) == pytest.approx(np.sort(design.pose().edge_angles), abs=1e-4)
    check(
        quadfold.export(again.edit(size=150, millimetres=1), tmp_path / "again.dxf"),
        again.edit(size=150).pose(),
    )


def test_a_flat_pose_still_shows_mountains_and_valleys(tmp_path):
    exported = quadfold.export(small("miura").at(0), tmp_path / "flat.svg")
    assert {layer for layer, _, opacity in pages_of(exported)[0].creases() if opacity > 0.1} == {
        "mountain",
        "valley",
    }
    assert "as they fold at" in exported.notes[-1]


def test_size_measures_the_flat_pattern_or_the_assembled_model(tmp_path):
    (page,) = cut(small("miura"), tmp_path / "pattern.dxf", size="8in")
    assert np.ptp(page.lines["cut"][0], axis=0).max() == pytest.approx(203.2, abs=1e-3)
    design = small("eggbox")
    design = design.at(np.average(design.sheet.fold_range, weights=(1, 3)))
    sheet = design.sheet.scaled(203.2 / np.ptp(design.pose().points, axis=0).max())
    check(quadfold.export(design, tmp_path / "strips.dxf", size="8in"), quadfold.fold(sheet, design.angle))


def test_a_pattern_with_no_size_fills_the_stock(tmp_path):
    pages = cut(quadfold.load("miura", units=[2, 3]), tmp_path / "a.pdf", stock="letter", margin="0.5in")
    check_packing(pages, (279.4, 215.9), margin=12.7)
    assert (np.ptp(pages[0].lines["cut"][0], axis=0) / (254, 190.5)).max() == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("layout", ["pattern", "rows", "panels"])
def test_what_the_kerf_leaves_is_the_true_part(layout, ragged, tmp_path):
    kerf = 0.4
    pages = cut(ragged, tmp_path / "kerf.dxf", layout=layout, kerf=kerf, stock="A3")
    check_packing(pages, gap=2 + kerf)
    left = [part.buffer(-kerf / 2, join_style="mitre") for page in pages for part in page.parts()]
    true = [part for page in cut(ragged, tmp_path / "true.dxf", layout=layout) for part in page.parts()]
    for measure in (shapely.area, shapely.length):
        assert np.sort(measure(left)) == pytest.approx(np.sort(measure(true)), abs=0.01)


def test_each_seam_has_one_tab_no_wider_than_asked(tmp_path):
    design = small("eggbox")
    (page,) = cut(design, tmp_path / "tabs.svg", layout="panels", tabs=3)
    feet = shapely.multipoints([(foot.real, foot.imag) for _, foot, _, _ in page.texts])
    tabs = [region for region in page.regions() if not region.intersects(feet)]
    assert len(tabs) == len(Truth(design.pose()).angles)
    for tab in tabs:
        lengths = np.sort(np.linalg.norm(np.diff(tab.exterior.coords, axis=0), axis=1))
        assert 1 < tab.area / lengths[2:].mean() < 3.001


def test_stroked_labels_stay_on_their_panels_and_need_no_font(tmp_path):
    (page,) = cut(small("eggbox"), tmp_path / "strokes.dxf", labels="strokes")
    strokes = [shapely.LineString(line) for line in page.lines["labels"]]
    assert not page.texts and len(strokes) > 100
    assert shapely.STRtree(page.regions()).query(strokes, "within").shape[1] == len(strokes)
    (page,) = cut(small("eggbox"), tmp_path / "bare.dxf", labels="none")
    assert not page.texts and not page.lines["labels"]
    assert "under 1 mm tall" in " ".join(quadfold.export(small("eggbox", 12), tmp_path / "tiny.svg").notes)


def test_poppler_draws_the_pdf_at_its_true_size(tmp_path):
    quadfold.export(small("miura"), tmp_path / "a.pdf", size=100, stock="A5")
    command = ["pdftoppm", "-png", "-singlefile", "-r", "127", tmp_path / "a.pdf", tmp_path / "a"]
    assert not subprocess.run(command, capture_output=True, check=True, timeout=60).stderr
    pixels = np.array(Image.open(tmp_path / "a.png").convert("RGB"), dtype=int)
    assert pixels.shape[:2] == pytest.approx((148 * 5, 210 * 5), abs=1)
    drawing, legend = np.split(pixels.min(axis=-1) < 200, [-5 * 5])
    assert np.ptp(np.argwhere(drawing), axis=0).max() == pytest.approx(100 * 5, abs=2)
    # The longest stroke at the foot of the page is the scale bar.
    runs = np.diff(np.flatnonzero(np.diff(np.pad(legend, ((0, 0), (1, 1))).ravel())))[::2]
    assert runs.max() == pytest.approx(50 * 5, abs=2)


def test_a_pdf_larger_than_five_metres_keeps_its_scale(tmp_path):
    design = small("eggbox", 9000)
    exported = quadfold.export(design, tmp_path / "roof.pdf")
    check(exported, design.pose())
    assert max(pypdf.PdfReader(exported.paths[0]).pages[0].mediabox) <= 14400


@pytest.mark.parametrize("title", ["<a href='x'>&amp; ]]> --", "Gewölbe 折り (1)) \\ %%c", "a\n0\nEOF\x01"])
def test_a_file_name_stays_text(title, tmp_path):
    design = small("eggbox")
    for suffix in FORMATS:
        check(quadfold.export(design, tmp_path / f"{title}.{suffix}"), design.pose())
    shown = re.sub("[\n\x01]", " ", title).strip()
    assert ElementTree.parse(tmp_path / f"{title}.svg").findtext("{*}title") == shown
    assert pypdf.PdfReader(tmp_path / f"{title}.pdf").metadata.title == shown


@pytest.mark.parametrize("preset", ["miura", "eggbox"])
def test_a_model_too_large_for_the_stock_is_refused_with_a_size_that_fits(preset, tmp_path):
    options = {"stock": "A5", "kerf": 0.2, "tabs": 5}
    with pytest.raises(QuadfoldError, match="does not fit on 210 × 148 mm") as refusal:
        quadfold.export(small(preset), tmp_path / "a.svg", size="5m", **options)
    assert not list(tmp_path.iterdir())
    most = int(re.search(r"at most (\d+)mm", str(refusal.value))[1])
    check_packing(cut(small(preset), tmp_path / "a.pdf", size=most, **options), (210, 148))
    with pytest.raises(QuadfoldError, match="does not fit"):
        quadfold.export(small(preset), tmp_path / "a.svg", size=1.2 * most, **options)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"layout": "pattern"}, "not developable"),
        ({"layout": "strip"}, "strips"),
        ({"labels": "big"}, "strokes"),
        ({"stock": "600"}, "not a stock size"),
        ({"stock": "8x8mm"}, "no room"),
        ({"stock": "600xnan"}, "not a length"),
        ({"kerf": "-1mm"}, "0 or more"),
        ({"kerf": "3m"}, "kerf"),
        ({"size": 0.2}, "too small to cut"),
        ({"frames": 3}, "does not apply"),
    ],
)
def test_a_bad_option_is_refused_and_the_old_file_kept(options, cause, tmp_path):
    (tmp_path / "old.svg").write_text("old")
    with pytest.raises(QuadfoldError, match=cause):
        quadfold.export(small("eggbox"), tmp_path / "old.svg", **options)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"old.svg": "old"}


@pytest.mark.parametrize(
    "stock", ["24x18in", "24in x 18in", "60.96 × 45.72 cm", "609.6X457.2", ("2ft", 457.2)]
)
def test_stock_is_read_as_people_write_it(stock, tmp_path):
    assert cut(small("miura"), tmp_path / "a.svg", stock=stock)[0].size == pytest.approx((609.6, 457.2))


def test_numbered_files_are_written_all_or_none_and_stale_ones_are_named(tmp_path):
    design, path = small("eggbox"), tmp_path / "cut.svg"
    (tmp_path / "cut-02.svg").mkdir()
    with pytest.raises(QuadfoldError, match="not a file"):
        quadfold.export(design, path, stock="100x100")
    assert [item.name for item in tmp_path.iterdir()] == ["cut-02.svg"]
    (tmp_path / "cut-02.svg").rmdir()
    quadfold.export(design, path, stock="100x100")
    assert "earlier export" in quadfold.export(design, path, stock="150x150").notes[-1]
    assert "cut-01.svg and any after it" in quadfold.export(design, path).notes[-1]


def test_the_command_takes_every_cutting_option(tmp_path, capsys):
    options = "--layout panels --stock 200x150mm --margin 1cm --kerf 0.2mm --tabs 0.2in --labels strokes"
    assert (
        main(["build", "eggbox", "--units", "2", "2", *options.split(), "-o", str(tmp_path / "a.DXF")]) == 0
    )
    pages = [page for path in sorted(tmp_path.iterdir()) for page in read(path)]
    check_packing(pages, (200, 150), margin=10, gap=2.2)
    assert (
        f"{sum(len(page.parts()) for page in pages)} panels on {len(pages)} sheets" in capsys.readouterr().out
    )
    assert all(page.lines["labels"] for page in pages)
    assert sum(len(page.creases()) for page in pages) == 40  # one at the foot of each tab


def test_too_many_panels_are_refused(tmp_path):
    design = quadfold.load("miura", units=[260, 260])
    for name in ("a.svg", "a.csv"):
        with pytest.raises(QuadfoldError, match="the most to cut is 250,000"):
            quadfold.export(design, tmp_path / name)


def test_a_mirrored_placement_is_the_mirror_image():
    design, mirror = small("isogram-deltoid2"), np.diag([-2.0, 2, 2, 1])
    mirror[:3, 3] = 1, 2, 3
    points = placed(design, mirror).pose().points
    assert np.abs(points - (design.pose().points * (-2, 2, 2) + (1, 2, 3))).max() < 1e-9
