import json

import numpy as np
import pytest
import shapely

import quadfold
from quadfold import Design, QuadfoldError
from quadfold.cli import main
from quadfold.solving.presets import catalogue
from quadfold.trimming.outline import projected_outline
from quadfold.trimming.trim import omitted
from tests.engine.oracle import assert_folds_rigidly, motion_figures

RING = {"shape": "circle", "hole": 0.4}
WIDE_RING = {"shape": "ellipse", "hole": 0.15, "scale": 3}  # which leaves a tube its front and its back
ELL = [[0, 0], [4, 0], [4, 2], [2, 2], [2, 4], [0, 4]]


def area(design):
    corners = design.pose().points[design.sheet.mesh.triangles()]
    return (
        np.linalg.norm(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), axis=1).sum()
        / 2
    )


def flat(design):
    """Return the region that a sheet covers when it lies flat."""
    points = quadfold.fold(design.sheet, 0.0).points
    assert np.ptp(points[:, 2]) < 1e-9
    faces = [shapely.Polygon(points[face, :2]) for face in design.sheet.mesh.face_lists()]
    return shapely.union_all(faces, grid_size=1e-9)


def box(x, y, half):
    return [[x - half, y - half], [x + half, y - half], [x + half, y + half], [x - half, y + half]]


def test_an_outline_on_a_tube_is_fitted_to_its_side_view():
    with pytest.raises(QuadfoldError, match="would part the sheet"):
        quadfold.load("miura-tube", outline=RING)
    whole, short = quadfold.load("miura-tube"), quadfold.load("miura-tube", outline=WIDE_RING)
    assert 0.5 * area(whole) < area(short) < 0.9 * area(whole)


@pytest.mark.parametrize("name", [preset.name for preset in catalogue()])
def test_every_preset_folds_rigidly_as_a_pierced_ring(name):
    design = quadfold.load(name, outline=WIDE_RING if name == "miura-tube" else RING, pierce=0.5)
    assert_folds_rigidly(design.sheet, frames=7, tolerance=1e-12)
    again = Design.from_json(design.to_json())
    assert again.sheet.mesh.face_lists() == design.sheet.mesh.face_lists()
    assert np.abs(again.pose().points - design.pose().points).max() < 1e-12 * design.size


def test_a_ring_is_round_and_as_large_as_fits_on_the_crease_pattern():
    whole = quadfold.load("miura")
    paper, ring = flat(whole), flat(whole.edit(outline=RING))
    centre = shapely.Point(np.reshape(paper.bounds, (2, 2)).mean(axis=0))
    radius = centre.distance(paper.exterior)
    assert (
        ring.symmetric_difference(centre.buffer(radius, 64) - centre.buffer(0.4 * radius, 64)).area
        < 1e-3 * ring.area
    )


def test_a_drawn_outline_keeps_its_shape_and_its_hand():
    got = flat(quadfold.load("miura", outline={"rings": [ELL, box(1, 1, 0.5)]}))
    low, high = np.reshape(got.bounds, (2, 2))
    drawn = shapely.transform(
        shapely.Polygon(ELL, [box(1, 1, 0.5)]), lambda p: low + p * (high - low).max() / 4
    )
    assert got.symmetric_difference(drawn).area < 2e-3 * drawn.area


def test_a_projected_outline_is_its_shadow_on_the_rest_pose():
    design = quadfold.load("eggbox")
    loop = 0.08 * design.size * (np.array(ELL) - 1.7)
    trimmed = design.edit(outline=projected_outline(design.sheet, [loop], np.eye(4)))
    for scale, made in (
        (1, trimmed),
        (
            3,
            trimmed.edit(size=3 * design.size, outline=None).edit(
                **trimmed.inputs | {"size": 3 * design.size}
            ),
        ),
    ):
        points = made.pose().points[:, :2] / scale
        faces = [shapely.Polygon(points[face]) for face in made.sheet.mesh.face_lists()]
        assert (
            shapely.union_all(faces).symmetric_difference(shapely.Polygon(loop)).area
            < 2e-3 * shapely.Polygon(loop).area
        )


def test_a_cut_out_keeps_the_outside_and_tells_of_its_islands():
    whole = quadfold.load("miura")
    cut = whole.edit(outline={**RING, "scale": 0.5, "cut_out": True})
    disc = whole.edit(outline={"shape": "circle", "scale": 0.5})
    assert area(cut) + area(disc) == pytest.approx(area(whole), rel=1e-3)
    assert "Islands" in cut.sheet.notes[0]


@pytest.mark.parametrize("name", ["eggbox", "helicoid"])
def test_openings_take_their_share_of_every_panel(name):
    whole = quadfold.load(name)
    screen = whole.edit(pierce=0.6)
    assert area(screen) == pytest.approx((1 - 0.6**2) * area(whole), rel=1e-12)
    mesh = screen.sheet.mesh
    assert [len(mesh.panel_rings(panel)) for panel in range(mesh.panel_count)] == [
        2
    ] * whole.sheet.panel_count
    assert mesh.hinges.sum() == whole.sheet.mesh.hinges.sum()


def test_panels_are_left_out_and_stay_so_through_edits():
    whole = quadfold.load("miura", units=[3, 3])
    design = whole.edit(omit=[[2, 3], [6, 6]])
    assert np.argwhere(~design.sheet.panel_mask).tolist() == [[2, 3], [6, 6]]
    assert area(design) == pytest.approx(area(whole) * 47 / 49)
    smaller = design.edit(units=[2, 2], alpha11=1.1)
    assert np.argwhere(~smaller.sheet.panel_mask).tolist() == [[2, 3]]
    assert "beyond the sheet" in smaller.sheet.notes[0]
    assert omitted(design, [17]) == [[2, 3], [6, 6], [2, 4]]
    assert design.edit(omit=None).to_json() == whole.to_json()


def test_sizing_and_anchoring_keep_every_face():
    design = quadfold.load("isogram-deltoid2", outline=RING, pierce=0.3)
    edited = design.edit(size=2 * design.size, anchor=[6, 6])
    assert edited.sheet.mesh.face_lists() == design.sheet.mesh.face_lists()
    assert area(edited) == pytest.approx(4 * area(design))
    held = edited.sheet.mesh.faces[
        edited.sheet.mesh.panel_starts[edited.sheet.mesh.panel_names.index("R7C7")], :3
    ]
    first, second = (quadfold.fold(edited.sheet, at).points[held] for at in edited.sheet.fold_range)
    assert np.abs(first - second).max() < 1e-9


def test_slivers_and_panels_that_hang_by_a_point_are_dropped_with_a_note(tmp_path):
    design = quadfold.load("eggbox", units=[2, 2])
    hanging = design.edit(omit=[[0, 1], [1, 0]])
    assert hanging.sheet.panel_count == 22
    assert quadfold.export(hanging, tmp_path / "a.json").notes == ("Dropped 1 panel that hung by a point.",)
    grazing = design.edit(outline={"shape": "rectangle", "scale": [0.602, 1]})
    assert grazing.sheet.panel_count == 15
    assert grazing.sheet.notes == ("Dropped 10 slivers along the outline.",)


def test_an_outline_along_part_of_a_crease_leaves_a_hinge_there():
    design = quadfold.load("eggbox", units=[1, 1])
    steps = [[0, 0], [3, 0], [3, 1], [1.5, 1], [1.5, 3], [0, 3]]
    sheet = design.edit(outline={"rings": [steps]}).sheet
    assert (sheet.panel_count, sheet.mesh.hinges.sum()) == (7, 8)
    assert_folds_rigidly(sheet, tolerance=1e-12)


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"outline": {"rings": []}}, "empty"),
        ({"outline": {"rings": [[[0, 0], [1, 1], [2, 2]]]}}, "encloses nothing"),
        ({"outline": {"rings": [[[0, 0], [2, 2], [2, 0], [0, 2]]]}}, r"crosses itself near \(1, 1\)"),
        ({"outline": {"rings": [box(0, 0, 1), box(5, 0, 1)]}}, "2 separate shapes"),
        ({"outline": {"rings": [[[0, 0], [1, "x"], [0, 1]]]}}, "not lists of points"),
        ({"outline": {"shape": "rectangle", "scale": [0.2, 3], "cut_out": True}}, "part the sheet"),
        ({"outline": {"shape": "circle", "shift": [5, 0]}}, "No panel would be left"),
        ({"outline": {"shape": "circle", "scale": 0.01}}, "No crease"),
        ({"outline": {"shape": "circle", "radius": 2}}, "no setting"),
        ({"outline": "cirle"}, "Did you mean circle"),
        ({"omit": [[row, 2] for row in range(5)]}, "part the sheet"),
        ({"omit": [[9, 9]]}, r"no panel \[9, 9\]"),
        ({"omit": [3]}, r"\[row, column\]"),
        ({"pierce": 1.2}, "from 0.05 to 0.95"),
        ({"units": [300, 300], "pierce": 0.5}, "260,000"),
    ],
)
def test_what_cannot_be_trimmed_is_refused(inputs, message):
    with pytest.raises(QuadfoldError, match=message):
        quadfold.load("miura", units=[2, 2]).edit(**inputs)


def test_outlines_through_vertices_and_along_creases_give_sound_sheets():
    random = np.random.default_rng(5)
    designs = [quadfold.load(name, units=[2, 2]) for name in ("miura", "eggbox")]
    made = 0
    for attempt in range(40):
        design = designs[attempt % 2]
        scale = random.choice([0.2, 0.6, 1.0]) + random.choice([0, 1e-9, 1e-5, 1e-3])
        hole = {
            "shape": random.choice(["circle", "rectangle"]),
            "scale": scale * 0.999 ** (scale > 0.9),
            "cut_out": bool(scale < 0.9),
        }
        try:
            once = design.edit(outline=hole, pierce=random.choice([0, 0.9]))
            sheet = Design(once.sheet, once.angle).edit(outline={"shape": "circle", "scale": 1.2}).sheet
        except QuadfoldError:
            continue
        points, angles = sheet.sample(np.linspace(*sheet.fold_range, 4))
        figures = motion_figures(points, sheet.mesh.face_lists(), sheet.mesh.edges, angles)
        assert max(figures["stretch"], figures["warp"]) < 1e-12 and figures["angle_error"] < 1e-6
        assert not figures["crossed"]
        made += 1
    assert made > 30


@pytest.mark.parametrize(
    "damage",
    [
        lambda trim: trim["faces"].__setitem__(0, 10**6),
        lambda trim: trim["faces"].reverse(),
        lambda trim: trim["weights"].__setitem__(-1, 0.9),
        lambda trim: trim["corners"].__setitem__(-1, 0),
        lambda trim: trim["panel_sizes"].pop(),
        lambda trim: trim.clear(),
    ],
)
def test_a_damaged_trimming_is_refused(damage):
    document = json.loads(quadfold.load("miura", units=[2, 2], outline=RING).to_json())
    assert document["version"] == 2
    damage(document["trims"][0])
    with pytest.raises(QuadfoldError, match="damaged"):
        Design.from_json(json.dumps(document))


def test_the_command_trims_to_an_svg(tmp_path, capsys):
    outline, out = tmp_path / "outline.svg", tmp_path / "out.json"
    svg = '<svg xmlns="http://www.w3.org/2000/svg">{}</svg>'
    outline.write_text(svg.format('<path d="M0 0H40V20H20V40H0Z"/><circle cx="10" cy="10" r="5"/>'))
    assert main(["build", "miura", "--trim", str(outline), "-o", str(out)]) == 0
    got = flat(quadfold.load(out))
    low, high = np.reshape(got.bounds, (2, 2))
    assert got.area == pytest.approx((1200 - 25 * np.pi) * ((high - low).max() / 40) ** 2, rel=2e-3)
    # The notch is at the lower right of the page, and so of the sheet.
    assert not got.contains(shapely.Point(low + (high - low) * [0.8, 0.2]))
    before = out.read_text()
    outline.write_text(svg.format('<path d="M0 0H40V20" stroke="black"/>'))
    assert main(["build", "miura", "--trim", str(outline), "-o", str(out)]) == 1
    assert "outline.svg" in capsys.readouterr().err and out.read_text() == before
