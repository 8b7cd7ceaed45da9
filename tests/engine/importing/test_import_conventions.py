"""What the lines of a drawing mean: layers, dashes, the line map, cuts, perforations, curves and DXF."""

import gzip
import io
import math
from itertools import pairwise

import ezdxf
import numpy as np
import pytest
import shapely

import quadfold
from quadfold.importing.panels import whole_mesh
from quadfold.importing.pattern_files import read_patterns
from tests.engine.importing.patterns import assert_is_paper, imported, miura, notes, page, refusal
from tests.engine.oracle import assert_folds_rigidly

PAPER = miura(3, 4)
SQUARE = '<rect width="100" height="100" stroke="black"/>'
LETTERS = {-1: "M", 0: "F", 1: "V", 2: "U"}


def drawn(body, lines=None, outline=SQUARE):
    text = page(outline + body, 'viewBox="0 0 100 100" fill="none"')
    return whole_mesh(read_patterns(".svg", text, lines)[0])


def hinges(mesh):
    """Return the letter of each crease by its middle."""
    middles = mesh.points[np.array(mesh.creases)].mean(axis=1)[:, :2].round(1).tolist()
    return {tuple(at): LETTERS[tag] for at, tag in zip(middles, mesh.tags.tolist(), strict=True)}


def area(mesh):
    rings = [[mesh.points[ring, :2] for ring in mesh.rings(face)] for face in range(len(mesh.faces))]
    return sum(shapely.Polygon(outer, holes).area for outer, *holes in rings)


def upright(x, style):
    return f'<path d="M{x} 0V100" {style}/>'


TWO_CREASES = {
    "layers": f'<g id="Mountain_folds" stroke="black">{upright(30, "")}</g>'
    f'<g inkscape:label="valleys" xmlns:inkscape="urn:i" stroke="teal">{upright(70, "")}</g>',
    "classes": upright(30, 'class="mountain" stroke="#000"') + upright(70, 'class="valley" stroke="#000"'),
    "papercraft": upright(30, 'stroke="black"') + upright(70, 'stroke="black" stroke-dasharray="3"'),
    "grey dashes": upright(30, 'stroke="gray" style="stroke-dasharray: 9px, 2px, 1px, 2px"')
    + upright(70, 'stroke="gray" stroke-dasharray="4,2"'),
    "selectors": "<style>path:first-of-type {stroke: rgb(255 0 0)} [d^='M70'] {stroke: var(--ink)}"
    " svg {--ink: blue} path::before, path:nonsense {stroke: green}</style>"
    + upright(30, "")
    + upright(70, ""),
    "swatch": '<linearGradient id="A"><stop style="stop-color:#f00"/></linearGradient>'
    + upright(30, 'stroke="url(#A)"')
    + upright(70, 'stroke="blue"'),
    "origins": '<path d="M0 70H100" stroke="red" style="transform:rotate(.25turn);transform-origin:center"/>'
    '<g style="transform-box: fill-box; transform-origin: 50% 50%; rotate: 90deg">'
    '<path d="M20 50H120" stroke="blue"/></g>',
    "overshoot": '<path d="M30 -4V104" stroke="red"/><path d="M70 3V98" stroke="blue"/>',
    "perforated": "".join(
        f'<path d="M{x} {y}v4" stroke="{ink}"/>'
        for x, ink in ((30, "red"), (70, "blue"))
        for y in range(3, 96, 6)
    ),
    "perforated in two rhythms": "".join(
        f'<path d="M30 {y}v5m0 2v1M70 {y}v8" stroke="black"/>' for y in range(1, 99, 10)
    ),
    "stroke to path": '<path d="M29.8 0A.2 .2 0 0 1 30.2 0V100A.2 .2 0 0 1 29.8 100Z" fill="red"/>'
    '<rect x="69.5" width="1" height="100" fill="blue"/>',
}


@pytest.mark.parametrize("name", TWO_CREASES)
def test_every_way_to_draw_a_mountain_and_a_valley(name):
    assert hinges(drawn(TWO_CREASES[name])) == {(30, 50): "M", (70, 50): "V"}


def test_a_layer_named_for_the_whole_pattern_still_holds_the_outline():
    dot = '<circle cx="30" cy="50" r=".4" stroke="black" fill="white"/>'
    mesh = drawn(upright(30, 'stroke="red"'), outline=f'<g id="Crease_pattern">{SQUARE}{dot}</g>')
    assert (hinges(mesh), mesh.notes) == ({(30, 50): "M"}, ())


def test_a_laser_file_with_red_cuts_is_noted_and_can_be_mapped():
    body = upright(30, 'stroke="blue"') + '<circle cx="70" cy="50" r="9" stroke="red"/>'
    outline = SQUARE.replace("black", "red")
    assert "red=cut" in drawn(body, outline=outline).notes[0]
    assert area(drawn(body, "red=cut", outline)) == pytest.approx(1e4 - 81 * math.pi, rel=1e-4)


def test_an_outline_made_into_a_path_is_its_centre_line():
    ring = '<path d="M-.2 -.2H100.2V100.2H-.2ZM.2 .2V99.8H99.8V.2Z" fill="black"/>'
    assert area(drawn(upright(30, 'stroke="red"'), outline=ring)) == pytest.approx(1e4)


@pytest.mark.parametrize("lines", ["grey=valley", "#999=valley", {"Pli doux": "Valley"}, "gray solid=valley"])
def test_a_line_map_names_a_colour_or_a_layer(lines):
    text = PAPER.svg().replace('stroke="#00f"', 'stroke="#999" class="x"')
    text = text.replace("<line", '<g id="Pli doux"><line').replace('"x"/>', '"x"/></g>')
    text = "\n".join(
        row if "#999" in row else row.replace('<g id="Pli doux">', "") for row in text.split("\n")
    )
    assert_is_paper(imported(text, ".svg", lines=lines), PAPER)


def test_a_line_map_gives_angles_and_steps_and_the_longer_rule_wins():
    body = upright(30, 'stroke="red"') + upright(70, 'stroke="red" stroke-dasharray="2"')
    mesh = drawn(body, "red dashed = valley 45° step 2; rgb(255, 0, 0)=mountain 90")
    assert sorted(zip(np.degrees(mesh.angles), mesh.steps, strict=True)) == [(-90, 0), (45, 2)]


def test_a_layers_name_gives_an_angle_and_a_step():
    mesh = drawn(f'<g id="lid 90deg step 3" stroke="red">{upright(30, "")}</g>')
    assert (mesh.angles.tolist(), mesh.steps.tolist()) == ([-math.pi / 2], [3])


@pytest.mark.parametrize(
    ("extension", "lines"), [("cp", "2=valley,3=mountain"), ("fold", "M=valley,V=mountain")]
)
def test_a_line_map_also_applies_to_types_and_assignments(extension, lines):
    swapped = [{"M": "V", "V": "M"}.get(tag, tag) for tag in PAPER.tags]
    paper = type(PAPER)(PAPER.points, PAPER.edges, swapped, PAPER.faces)
    assert_is_paper(imported(getattr(PAPER, extension)(), f".{extension}", lines=lines), paper)


@pytest.mark.parametrize(
    "lines", ["grey", "grey=hill", "red=valley 200", "red=cut 90", "red=valley step 0", 3]
)
def test_a_wrong_line_map_is_refused(lines):
    assert "The line map" in str(refusal(PAPER.svg(), ".svg", lines=lines))


def test_a_rule_that_fits_nothing_is_reported_with_what_there_is():
    assert "No line fits 'gery' in the line map. It has: solid" in notes(
        imported(PAPER.svg(), ".svg", lines="gery=valley")
    )


@pytest.mark.parametrize("cut", ["M40 40V60H60V40", "M60 40V20H40V40", "M40 40A10 10 0 0 0 60 40"])
def test_a_flap_inside_a_panel_hinges_on_its_one_crease(cut):
    mesh = drawn(f'<path d="M40 40H60" stroke="red"/><path d="{cut}" stroke="black"/>')
    assert (hinges(mesh), len(mesh.faces), area(mesh)) == ({(50, 40): "M"}, 2, pytest.approx(1e4))


def test_a_slit_one_edge_long_is_no_hinge():
    mesh = drawn('<path d="M0 50H30M70 50H100" stroke="red"/><path d="M30 50H70" stroke="lime"/>')
    assert hinges(mesh) == {(15, 50): "M", (85, 50): "M"}


SLITS = {
    "within a panel": ("M20 30V70", 40),
    "from the outline": ("M20 0V30H30", 40),
    "across a crease": ("M30 50H70", 40),
    "up to a crease": ("M10 50H50", 40),
    "a cross": ("M10 50H30M20 40V60", 40),
    "curved": ("M20 40A10 10 0 0 1 20 60", 10 * math.pi),
}


def border_length(design):
    mesh, points = design.sheet.mesh, design.pose().points
    return np.linalg.norm(
        np.diff(points[mesh.edges[(mesh.edge_faces < 0).any(axis=1)]], axis=1), axis=2
    ).sum()


@pytest.mark.parametrize("name", SLITS)
def test_a_slit_that_ends_in_a_panel_is_kept_or_else_named(name, tmp_path):
    path, length = SLITS[name]
    text = page(SQUARE + upright(50, 'stroke="red"') + f'<path d="{path}" stroke="black"/>', 'fill="none"')
    assert "Left out 1 slit at" in notes(imported(text, ".svg"))
    design = imported(text, ".svg", lines="inner=cut")
    assert border_length(design) == pytest.approx(400 + 2 * length, abs=0.05)
    assert design.sheet.panel_count == 2 and "Kept 1 slit" in notes(design)
    assert_folds_rigidly(design.sheet, tolerance=1e-10)
    quadfold.export(design, tmp_path / "cut.dxf", size="100mm")
    again = quadfold.load(tmp_path / "cut.dxf", lines="inner=cut")
    assert border_length(again) / again.size == pytest.approx(border_length(design) / design.size, rel=1e-3)


def test_paper_that_is_no_whole_grid_keeps_its_black_slits():
    body = '<path d="M0 0H100V100H10L0 90Z M20 30V70" stroke="black"/>' + upright(50, 'stroke="red"')
    design = imported(page(body, 'fill="none"'), ".svg")
    assert border_length(design) == pytest.approx(380 + math.hypot(10, 10) + 80)


def test_a_filled_shape_is_the_paper_if_nothing_else_is():
    shapes = '<rect width="200" height="200" fill="silver"/><path d="M10 10H90V60H10Z" fill="tan"/>'
    design = imported(page(shapes + '<path d="M40 10V60" stroke="red"/>', 'viewBox="0 0 200 200"'), ".svg")
    assert border_length(design) == pytest.approx(260) and "filled shape was taken" in notes(design)


def test_a_hole_drawn_in_the_colour_of_cuts_is_a_hole():
    mesh = drawn(upright(50, 'stroke="red"') + '<rect x="40" y="40" width="20" height="20" stroke="lime"/>')
    assert (hinges(mesh), area(mesh)) == ({(50, 20): "M", (50, 80): "M"}, pytest.approx(9600))


def test_a_fine_perforation_in_the_colour_of_cuts_is_a_crease_unless_the_user_says():
    body = upright(30, 'stroke="red"') + "".join(
        f'<path d="M70 {y}v3.5" stroke="#000"/>' for y in range(0, 100, 4)
    )
    assert hinges(drawn(body)) == {(30, 50): "M", (70, 50): "U"}
    assert hinges(drawn(body, "inner=cut")) == {(30, 50): "M"}


def test_an_outline_held_by_tabs_is_whole():
    tabs = '<path d="M0 0H30M31 0H60M61 0H100V100H51M50 100H0V0" stroke="black"/>'
    mesh = drawn(upright(40, 'stroke="red"'), outline=tabs)
    assert (hinges(mesh), area(mesh)) == ({(40, 50): "M"}, pytest.approx(1e4))


def test_a_curved_crease_is_chords_with_a_vertex_where_each_ruling_ends():
    rulings = "".join(f'<path d="M{x} 0V{50 - 0.8 * x * (1 - x / 100)}" stroke="#ff0"/>' for x in (25, 62))
    mesh = drawn('<path d="M0 50Q50 10 100 50" stroke="red"/>' + rulings)
    chords = [crease for crease in mesh.creases if mesh.mark(*crease).curved]
    x, y, _ = mesh.points[np.unique(chords)].T
    assert len(chords) > 7 and len(mesh.faces) == 4
    assert y == pytest.approx(50 - 0.8 * x * (1 - x / 100), abs=1e-9)


@pytest.mark.parametrize("gap", [0.1, 0.5, 2])
def test_a_double_score_survives_even_where_it_ends_on_a_crease(gap):
    mesh = drawn(f'<path d="M50 0V50M{50 + gap} 0V50M0 50H100" stroke="red"/>')
    assert len(mesh.faces) == 4


def dxf(draw, **options):
    document = ezdxf.new(setup=["linetypes"], **options)
    draw(document, document.modelspace())
    document.write(stream := io.StringIO())
    return stream.getvalue()


def with_lines(attributes, blocks=False):
    def draw(document, space):
        block = document.blocks.new("sheet") if blocks else space
        for edge, tag in zip(PAPER.edges, PAPER.tags, strict=True):
            block.add_line(*PAPER.points[edge] * ([-0.5, 0.5] if blocks else 1), dxfattribs=attributes[tag])
        if blocks:
            space.add_blockref("sheet", (7, 9), dxfattribs={"xscale": -2, "yscale": 2})
        space.add_text("part 1")

    return draw


COLOURED = {"M": {"color": 1}, "V": {"true_color": 0x0010F0}, "B": {}}
DXFS = {
    "colours": dxf(with_lines(COLOURED), units=0),
    "a mirrored block": dxf(with_lines(COLOURED, blocks=True), units=0),
    "trailing spaces": dxf(with_lines(COLOURED), units=0).replace("\n", "  \n"),
    "R12 line types": dxf(
        with_lines({"M": {"linetype": "DASHDOT"}, "V": {"linetype": "DASHED"}, "B": {}}), dxfversion="R12"
    ),
    "layers against colours": dxf(
        with_lines(
            {"M": {"layer": "MTN", "color": 5}, "V": {"layer": "valley"}, "B": {"layer": "CUT", "color": 1}}
        ),
        units=4,
    ),
}


@pytest.mark.parametrize("name", DXFS)
def test_every_way_to_write_dxf_gives_the_same_sheet(name):
    design = imported(DXFS[name], ".dxf")
    assert_is_paper(design, PAPER)
    assert "1 TEXT item" in notes(design)


def test_dxf_arcs_bulges_and_splines_bound_the_paper_at_its_true_size():
    def draw(_, space):
        space.add_lwpolyline([(0, 0, 0), (4, 0, 1), (4, 2, 0), (0, 2, 0)], format="xyb")
        space.add_arc((0, 1), 1, 90, 270)
        space.add_ellipse((1, 1), (0.5, 0), 0.5)
        space.add_open_spline([(2, 0), (2, 0.5), (2, 1), (2, 2)], dxfattribs={"color": 1})

    (pattern, *_) = read_patterns(".dxf", dxf(draw, units=1))
    mesh = whole_mesh(pattern)
    assert (hinges(mesh), pattern.millimetres) == ({(2, 1): "M"}, 25.4)
    assert area(mesh) == pytest.approx(8 + math.pi * (1 - 0.125), rel=2e-4)


def test_a_block_that_holds_itself_is_refused():
    def draw(document, space):
        document.blocks.new("loop").add_blockref("loop", (0, 0))
        space.add_blockref("loop", (0, 0))

    assert "levels of nested blocks" in str(refusal(dxf(draw), ".dxf"))


def test_binary_dxf_and_compressed_svg_are_read(tmp_path):
    ezdxf.read(io.StringIO(DXFS["colours"])).saveas(tmp_path / "a.dxf", fmt="bin")
    (tmp_path / "a.svgz").write_bytes(gzip.compress(PAPER.svg().encode()))
    for name in ("a.dxf", "a.svgz"):
        assert_is_paper(quadfold.load(tmp_path / name), PAPER)


def test_an_obj_keeps_its_uvs_through_a_saved_design(tmp_path):
    uvs = [(x + number, y) for number, face in enumerate(PAPER.faces) for x, y in PAPER.points[face]]
    rows = [f"v {x} {y} 0" for x, y in PAPER.points] + [f"vt {u} {v}" for u, v in uvs]
    for number, face in enumerate(PAPER.faces):
        rows.append("f " + " ".join(f"{v + 1}/{4 * number + k + 1}" for k, v in enumerate(face)))
    quadfold.export(imported("\n".join(rows), ".obj"), tmp_path / "kept.json")
    quadfold.export(quadfold.load(tmp_path / "kept.json"), tmp_path / "out.obj")
    words = [row.split() for row in (tmp_path / "out.obj").read_text().splitlines()]
    points, table = (np.array([row[1:] for row in words if row[0] == key], float) for key in ("v", "vt"))
    faces = np.array([[word.split("/") for word in row[1:]] for row in words if row[0] == "f"], int) - 1
    assert np.array(sorted(table.tolist())) == pytest.approx(np.array(sorted(uvs)), abs=1e-5)
    # Each face's island has the face's own shape.
    for first, second in pairwise(faces.transpose(1, 2, 0)):
        in_space = np.linalg.norm(points[first[0]] - points[second[0]], axis=1)
        assert np.linalg.norm(table[first[1]] - table[second[1]], axis=1) == pytest.approx(in_space, abs=1e-5)
