"""SVG crease patterns as drawing programs save them."""

import numpy as np
import pytest
import shapely

import quadfold
from tests.engine.importing.patterns import (
    COLOURS,
    assert_is_paper,
    clipped,
    grid,
    imported,
    line,
    miura,
    miura_vertices,
    notes,
    page,
    refusal,
)
from tests.engine.oracle import dihedral_angles

PAPER = miura(3, 4)
NAMES = {"M": "mountain", "V": "valley", "B": "border"}
ON_PAGE = miura_vertices(3, 4) * [1, -1]


def lines(style=lambda tag: f'stroke="{COLOURS[tag]}"', only="MVB", move=lambda x, y: (x, y)):
    return "\n".join(
        line(*move(x1, y1), *move(x2, y2), style(tag))
        for tag, x1, y1, x2, y2 in PAPER.segments()
        if tag in only
    )


def coloured(mountain, valley, border):
    strokes = {"M": mountain, "V": valley, "B": border}
    return page(lines(lambda tag: f'stroke="{strokes[tag]}"'))


def listed(points):
    return " ".join(f"{x},{y}" for x, y in points.tolist())


def zigzags():
    return "".join(
        f'<polyline fill="none" stroke="{COLOURS["MV"[j % 2]]}" points="{listed(ON_PAGE[:, j])}"/>'
        for j in (1, 2, 3)
    )


def rows():
    return "".join(
        line(*ON_PAGE[i, j], *ON_PAGE[i, j + 1], f'stroke="{COLOURS["MV"[(i + j) % 2]]}"')
        for i in (1, 2)
        for j in range(4)
    )


RIM = np.concatenate([ON_PAGE[:, 0], ON_PAGE[::-1, -1]])
CLASSED = lines(lambda tag: f'class="fold {NAMES[tag]}"')
CSS = ".mountain{stroke:red} .valley{stroke:#00F} .border{stroke:#000}"


def nested_transforms():
    inner = lines(move=lambda x, y: (y / 2 - 3, -x / 2 + 1))
    return page(
        f'<g transform="rotate(90)"><g transform="matrix(2 0 0 2 0 0) translate(3,-1)">{inner}</g></g>'
    )


def relative_paths():
    return page(
        "".join(
            f'<path style="fill:none;stroke:{COLOURS[tag]};stroke-width:0.26" d="m {x1},{y1} '
            + (f"h {x2 - x1}" if y1 == y2 else f"{x2 - x1},{y2 - y1}")
            + '"/>'
            for tag, x1, y1, x2, y2 in PAPER.segments()
        )
    )


def straight_beziers():
    return page(
        "".join(
            f'<path stroke="{COLOURS[tag]}" d="M{x1} {y1}C{x1} {y1} {x2} {y2} {x2} {y2}"/>'
            for tag, x1, y1, x2, y2 in PAPER.segments()
        )
    )


INKSCAPE = f"""<?xml version="1.0" encoding="UTF-8" standalone="no"?>
<svg xmlns="http://www.w3.org/2000/svg" xmlns:inkscape="urn:inkscape" xmlns:sodipodi="urn:sodipodi">
<sodipodi:namedview pagecolor="#ffffff"><inkscape:grid type="xygrid"/></sodipodi:namedview>
<defs><marker id="arrow"><path d="M0,0 L9,2 L0,4 z" style="stroke:#f00"/></marker>
<clipPath id="clip"><rect width="2" height="2" stroke="black"/></clipPath></defs>
<g inkscape:groupmode="layer" style="display:none">{line(0, 0, 5, 5, 'stroke="red"')}</g>
<g inkscape:groupmode="layer" inkscape:label="Plis à faire" transform="translate(-7 2e1)">
{lines(lambda tag: f'style="fill:none; stroke : {COLOURS[tag]};stroke-dasharray:1, 2;stroke-opacity:1"')}
<text x="1" y="1" style="stroke:#000"><tspan>折り紙</tspan></text></g></svg>"""

ILLUSTRATOR = f"""<?xml version="1.0" encoding="iso-8859-1"?>
<!DOCTYPE svg PUBLIC "-//W3C//DTD SVG 1.1//EN" "svg11.dtd" [
  <!ENTITY ns_svg "http://www.w3.org/2000/svg">
  <!ENTITY ns_ai "urn:illustrator">
  <!ENTITY edge "fill:none;stroke:#231F20;">
]>
<svg xmlns="&ns_svg;" xmlns:i="&ns_ai;" x="0px" y="0px" xml:space="preserve">
<style type="text/css"><![CDATA[
.st0{{fill:none;stroke:#ED1C24;}} .st1{{fill:none;stroke:#2E3192;}} ]]></style>
<switch><foreignObject requiredExtensions="&ns_ai;" width="1" height="1"><i:pgfRef/></foreignObject>
<g i:extraneous="self">{lines({"M": 'class="st0"', "V": 'class="st1"', "B": 'style="&edge;"'}.get)}</g>
</switch><i:pgf><![CDATA[eJzsvWuTHMeRIPjdzP]]></i:pgf></svg>"""

DRAWINGS = {
    "plain": PAPER.shuffled().svg(),
    "nested transforms": nested_transforms(),
    "mirrored twice": page(f'<g transform="scale(1,-1)">{lines(move=lambda x, y: (x, -y))}</g>'),
    "classes": page(f"<defs><style>/* {{ */{CSS}</style></defs>{CLASSED}"),
    "style sheet last": page(f"{CLASSED}<style>{CSS}</style>"),
    "cascade": page(
        f"<style>g > .valley, #none {{stroke: blue}} line {{stroke: black}} svg line.mountain {{stroke: red}}"
        f" .valley {{stroke: green}}</style><g stroke='red'>{CLASSED}</g>"
    ),
    "dark mode rules": page(
        f"<style>{CSS} @media (prefers-color-scheme: dark) {{.border{{stroke:#fff}} .valley{{stroke:red}}}}"
        f"</style>{CLASSED}"
    ),
    "inherited": page(
        "".join(f'<g style="stroke:{COLOURS[tag]}"><g>{lines(lambda _: "", tag)}</g></g>' for tag in "MVB")
    ),
    "current colour": page(lines(lambda tag: f'color="{COLOURS[tag]}" stroke="currentColor"')),
    "polylines and a polygon": page(f'{zigzags()}{rows()}<polygon stroke="#000" points="{listed(RIM)}"/>'),
    "closed path": page(f'{zigzags()}{rows()}<path stroke="#000" d="M{listed(RIM)}Z"/>'),
    "relative paths": relative_paths(),
    "straight beziers": straight_beziers(),
    "names": coloured("Red", "blue", "black"),
    "other names": coloured("crimson", "royalblue", "#333"),
    "nearly pure": coloured("#FE0102", "rgb(3, 2, 250)", "#010101"),
    "percentages": coloured("rgb(100%,0%,0%)", "rgb(0%,0%,99.6%)", "rgb(0%,0%,0%)"),
    "hsl": coloured("hsl(0, 100%, 50%)", "hsl(240, 100%, 50%)", "hsl(0, 0%, 0%)"),
    "drawn twice": page(lines() + lines()),
    "used symbol": page(f'<symbol id="s">{lines()}</symbol><use href="#s" x="4" y="9"/>'),
    "prefixed": PAPER.svg().replace("<", "<s:").replace("<s:/", "</s:").replace("xmlns", "xmlns:s"),
    "background and frame": page(
        '<rect width="100%" height="100%" fill="white"/>'
        f'<rect x="-2" y="-2" width="12" height="12" stroke="black" fill="none"/>{lines()}'
    ),
    "grey guides and dots": page(
        lines() + line(-1, -1, 7, 7, 'stroke="#ccc"') + '<circle cx="1" cy="2" r="0.1" stroke="black"/>'
    ),
    "facet diagonals": page(
        lines()
        + "".join(line(*ON_PAGE[i, j], *ON_PAGE[i + 1, j + 1], 'stroke="#ff0"') for i, j in np.ndindex(3, 4))
    ),
    "Inkscape": INKSCAPE,
    "Illustrator": ILLUSTRATOR,
}


@pytest.mark.parametrize("name", DRAWINGS)
def test_every_way_to_draw_a_pattern_gives_that_pattern_unmirrored(name):
    assert_is_paper(imported(DRAWINGS[name], ".svg"), PAPER)


@pytest.mark.parametrize(
    ("attributes", "millimetres"),
    [
        ('width="200mm" height="100mm" viewBox="0 0 20 10"', 10),
        ('width="8in" height="11in" viewBox="-3 -3 8 11"', 25.4),
        ('width="72pt" height="72pt" viewBox="0,0,10,10"', 2.54),
        ('width="30cm" height="10cm" viewBox="0 0 10 10"', 10),
        ('width="100%" height="100%" viewBox="0 0 10 10"', 1),
        ('width="800px" height="800px" viewBox="0 0 10 10"', 1),
    ],
)
def test_units_and_a_view_box_give_the_printed_size(attributes, millimetres):
    assert_is_paper(imported(page(lines(), attributes), ".svg"), PAPER, millimetres)


def test_long_lines_cross_without_a_vertex_and_run_past_a_rect():
    columns = "".join(line(x, -0.004, x, 2.004, f'stroke="{tint}"') for x, tint in ((1, "red"), (3, "blue")))
    text = page(f'<rect width="4" height="2" stroke="black"/>{columns}<path d="M0 1.2H4" stroke="#ff0"/>')
    vertices = np.stack(np.meshgrid([0, 1, 3, 4], [0, -1.2, -2]), axis=-1)
    assert_is_paper(imported(text, ".svg"), grid(vertices, lambda i, j: "F", lambda i, j: "VM"[j % 2]))


@pytest.mark.parametrize("gap", [1e-5, 1e-3, 5e-3])
def test_ends_that_nearly_meet_are_joined(gap):
    random = np.random.default_rng(1)
    text = page(lines(move=lambda *point: point + random.uniform(-gap, gap, 2)))
    assert_is_paper(imported(text, ".svg", tolerance="2%"), PAPER, within=4 * gap)


def test_a_thin_strip_is_not_taken_for_a_near_miss():
    vertices = miura_vertices(3, 4)
    vertices[:, 2, 0] = vertices[:, 1, 0] + 0.03
    paper = miura(vertices=vertices)
    assert_is_paper(imported(paper.svg(), ".svg"), paper)


def test_a_miura_on_a_rectangle_has_triangles_at_its_sides():
    i, j = np.indices((7, 8))
    whole = miura(vertices=np.stack([j - 0.4 * (i % 2), -1.0 * i], axis=-1))
    paper = clipped(whole, shapely.box(0.6, -5, 5.6, -1))
    sheet = imported(paper.svg(), ".svg").sheet
    assert sorted(map(len, sheet.topology.face_lists())) == [3] * 4 + [4] * 20
    assert np.ptp(quadfold.fold(sheet, 0).points, axis=0) == pytest.approx([5, 4, 0])


def test_opacity_is_the_fold_angle_to_rest_at():
    text = page('<rect width="2" height="1" stroke="black"/><path d="M1 0V1" stroke="red" opacity=".25"/>')
    design = imported(text, ".svg")
    mesh = design.sheet.topology
    assert dihedral_angles(design.pose().points, mesh.face_lists(), mesh.edges).min() == pytest.approx(
        -np.pi / 4
    )


def test_what_is_left_out_is_reported():
    report = notes(imported(DRAWINGS["grey guides and dots"], ".svg"))
    assert "1 shape in colours that mark no crease" in report
    assert "1 shape with curves" in report


def entities(declarations, body=""):
    return f"<!DOCTYPE svg [{declarations}]>" + page(f"<title>{body}</title>{lines()}")


DOUBLING = '<g id="n0"><line/></g>' + "".join(
    f'<g id="n{k + 1}"><use href="#n{k}"/><use href="#n{k}"/></g>' for k in range(30)
)
REFUSALS = {
    "A line ends at (1.5, 1.5)": page(lines() + line(*ON_PAGE[1, 1], 1.5, 1.5, 'stroke="red"')),
    "close the outline": page(lines(only="MV")),
    "no stroked lines": page('<rect width="1" height="1" fill="red"/>'),
    "not well-formed": PAPER.svg()[:-20],
    "root is <html>": "<html/>",
    "line 2 has damaged": page('<line x1="one" stroke="red"/>'),
    "could expand without end": entities('<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;&a;">', "&b;"),
    "more text than import takes": entities(f'<!ENTITY a "{"a" * 900}">', "&a;" * 20_000),
    "100 levels of nested elements": page("<g>" * 101 + "</g>" * 101),
    "nested groups and <use>": page('<g id="a"><use href="#a"/></g>'),
    "once its <use> copies are counted": page(DOUBLING),
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_a_refusal_names_its_cause(cause):
    assert cause in str(refusal(REFUSALS[cause], ".svg"))


def test_nothing_outside_the_file_is_read(tmp_path):
    extra = line(0, 0, 5, 5, 'id="x" stroke="red"')
    (tmp_path / "more.svg").write_text(page(extra))
    (tmp_path / "more.dtd").write_text('<!ATTLIST line display CDATA "none">')
    more = (tmp_path / "more.svg").as_uri()
    assert "never fetched" in str(refusal(entities(f'<!ENTITY a SYSTEM "{more}">', "&a;"), ".svg"))
    linked = f'<!DOCTYPE svg SYSTEM "{(tmp_path / "more.dtd").as_uri()}">' + page(
        f'{lines()}<use href="{more}#x"/>'
    )
    assert_is_paper(imported(linked, ".svg"), PAPER)
