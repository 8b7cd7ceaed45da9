"""Every input stays editable, and what is the user's survives."""

import itertools
import math

import bpy
import numpy as np
import pytest

from extension import engine
from extension.quadfold_addon.features.core.panels import NotesPanel, SheetPanel
from extension.quadfold_addon.features.editing import curves, panels, unit
from extension.quadfold_addon.sheet import sheets
from extension.quadfold_addon.ui import library
from tests.addon.geometry import assert_shows, assert_tags_match, size
from tests.addon.harness import add, belongings, draw, drawn_text, edge_attribute, evaluated_points
from tools import diagram


def assert_shows_its_design(obj):
    bpy.context.view_layer.update()
    assert_shows(obj, sheets.read(obj).pose().points)
    assert_tags_match(obj)


def row_lengths(obj, row):
    grid = evaluated_points(obj).reshape(sheets.stored(obj).sheet.shape[0] + 1, -1, 3)
    return np.linalg.norm(np.diff(grid[row], axis=0), axis=1)


@pytest.mark.parametrize(
    ("group", "name", "value"),
    [
        ("quadfold", "units", (2, 4)),
        ("quadfold", "size", 5.0),
        ("quadfold", "pattern", "eggbox"),
        ("quadfold_lengths", "aspect", 1.25),
        ("quadfold_lengths", "lengths", "QUADRATIC"),
        ("quadfold_lengths", "column_lengths", "QUADRATIC"),
        ("quadfold_lengths", "balance", True),
        ("quadfold_unit", "flipped", None),
        ("quadfold_unit", "angle_1", None),
    ],
)
def test_an_edit_changes_the_shape_and_keeps_keys_materials_modifiers_and_transform(group, name, value):
    obj = add("isogram-deltoid1" if name == "balance" else "isogram-deltoid2", (3, 3))
    bpy.ops.quadfold.animate(motion="LOOP", frame_end=40, avoid_collisions=False)
    bpy.context.scene.frame_set(9)
    obj.data.materials.append(bpy.data.materials.new("Mine"))
    obj.modifiers.new("Mine", "UV_WARP")
    obj.location, obj.rotation_euler.y = (1, 2, 3), 0.5
    settings, kept, before = getattr(obj, group), belongings(obj), evaluated_points(obj)
    if value is None:
        value = not settings.flipped if name == "flipped" else settings.angle_1 + 0.005
    setattr(settings, name, value)
    now = getattr(settings, name)
    assert (tuple(now) if name == "units" else now) == pytest.approx(value)
    assert belongings(obj) == kept
    after = evaluated_points(obj)
    assert after.shape != before.shape or np.abs(after - before).max() > 1e-3
    assert_shows_its_design(obj)


@pytest.mark.parametrize("linked", [False, True])
def test_keys_still_move_a_sheet_that_is_folded_the_other_way(linked):
    obj = add("miura", (2, 2))
    bpy.ops.quadfold.animate(motion="LOOP", frame_end=40, avoid_collisions=False)
    twin = obj.copy()
    twin.data = obj.data if linked else obj.data.copy()
    bpy.context.scene.collection.objects.link(twin)

    def folds(sheet):
        bpy.context.scene.frame_set(12)
        return edge_attribute(sheet, "fold_angle")

    before = folds(obj)
    obj.quadfold_unit.flipped = not obj.quadfold_unit.flipped
    assert np.abs(before).max() > 0.5 and folds(obj) == pytest.approx(-before, abs=1e-4)
    assert folds(twin) == pytest.approx(-before if linked else before, abs=1e-4)


def test_the_input_row_can_be_moved_and_stays_inside_a_sheet_that_shrinks():
    obj = add("isogram-deltoid2", (3, 3))
    sheets.edit(obj, lengths="quadratic", balance=False)
    rows = sheets.stored(obj).sheet.shape[0]
    obj.quadfold_lengths.spine = (rows - 1, 4)
    lengths = row_lengths(obj, rows - 1)
    parabola = 1 + 0.5 * ((2 * np.arange(len(lengths)) + 1) / len(lengths) - 1) ** 2
    assert lengths / lengths[0] == pytest.approx(parabola / parabola[0], abs=1e-4)
    obj.quadfold.units = (1, 3)
    assert tuple(obj.quadfold_lengths.spine) == (sheets.stored(obj).sheet.shape[0], 4) < (rows - 1, 4)


def test_the_diagram_s_letters_lie_where_the_sheet_has_those_angles():
    obj = add("deltoid1-conic", (2, 2))
    angles = unit.unit(obj).angles
    grid = evaluated_points(obj).reshape(sheets.stored(obj).sheet.shape[0] + 1, -1, 3)
    names = dict(zip("αβγδ", ("alpha", "beta", "gamma", "delta"), strict=True))
    for i, j, down, along in itertools.product((1, 2), (1, 2), (0, 1), (0, 1)):
        a, b = grid[i - 1 + 2 * down, j] - grid[i, j], grid[i, j - 1 + 2 * along] - grid[i, j]
        measured = np.arctan2(np.linalg.norm(np.cross(a, b)), a @ b)
        letter = diagram.LETTERS[i - 1 + down][j - 1 + along]
        assert measured == pytest.approx(angles[f"{names[letter]}{i}{j}"], abs=1e-4)


def test_materials_on_single_panels_survive_an_edit_that_keeps_the_panels():
    obj = add("miura", (2, 2))
    obj.data.materials.append(bpy.data.materials.new("Mine"))
    obj.data.polygons[7].material_index = 1
    obj.quadfold_unit.angle_0 += 0.05
    assert [polygon.index for polygon in obj.data.polygons if polygon.material_index] == [7]


@pytest.mark.parametrize("preset", ["isogram-deltoid2", "deltoid1-conic"])
def test_a_dragged_angle_moves_the_shape_smoothly_and_comes_back(preset):
    obj = add(preset, (2, 2))
    start, shapes = obj.quadfold_unit.angle_0, []
    for step in (*range(8), 0):
        obj.quadfold_unit.angle_0 = start + math.radians(0.1) * step
        shapes.append(evaluated_points(obj))
    moves = np.abs(np.diff(shapes[:-1], axis=0)).max(axis=(1, 2))
    assert 0 < moves.max() < 0.02 * size(shapes[0]) and moves.max() < 2 * moves.min()
    assert np.abs(shapes[-1] - shapes[0]).max() < 1e-4


def test_at_the_edge_the_last_good_sheet_stays_and_the_panel_says_why():
    obj = add("isogram-deltoid2", (3, 3))
    angle, before = obj.quadfold_unit.angle_0, evaluated_points(obj)
    obj.quadfold_unit.angle_0 = math.radians(179.9)
    assert obj.quadfold_unit.angle_0 == angle and np.array_equal(evaluated_points(obj), before)
    assert "179.9" in drawn_text(NotesPanel) and "Not changed" in drawn_text(SheetPanel)
    obj.quadfold_unit.angle_0 = angle + 0.01
    assert "179.9" not in drawn_text(NotesPanel)


def test_every_mode_can_be_chosen_and_swapping_exchanges_the_tags():
    obj = add("miura", (2, 2))
    mountains = edge_attribute(obj, "mountain", bool)
    obj.quadfold_unit.flipped = not obj.quadfold_unit.flipped
    assert np.array_equal(edge_attribute(obj, "valley", bool), mountains)
    seen = set()
    count = len(engine.solve("miura").modes) // 2
    for mode in range(1, count + 1):
        obj.quadfold_unit.mode = mode
        assert obj.quadfold_unit.mode == mode
        assert_shows_its_design(obj)
        seen.add(
            edge_attribute(obj, "mountain", bool).tobytes() + edge_attribute(obj, "valley", bool).tobytes()
        )
    assert len(seen) == count > 1


def test_lengths_follow_a_drawn_curve_which_each_sheet_remembers():
    obj = add("miura", (4, 4))
    obj.quadfold_lengths.lengths = "CURVE"
    draw(panels.LengthsPanel)
    assert bpy.app.timers.is_registered(curves._sync_active)
    curves.sync(obj)
    assert np.ptp(row_lengths(obj, 4)) < 1e-5
    points = curves.node("lengths").mapping.curves[0].points
    points[0].location.y, points[2].location.y = 0.5, 1.5
    curves.node("lengths").mapping.update()
    curves.sync(obj)
    lengths = row_lengths(obj, 4)
    assert lengths / lengths[4] == pytest.approx(0.5 + (np.arange(9) + 0.5) / 9, abs=0.01)

    other = add("miura", (2, 2))
    other.quadfold_lengths.lengths = "CURVE"
    for sheet, heights in ((other, [1, 1, 1]), (obj, [0.5, 1, 1.5])):
        design = sheet["quadfold_design"]
        curves.sync(sheet)
        assert [point.location.y for point in curves.node("lengths").mapping.curves[0].points] == heights
        assert sheet["quadfold_design"] == design
    curves.stop()


def test_presets_are_saved_added_shared_and_removed(tmp_path):
    obj = add("isogram-deltoid2", (2, 3), size=3, fold=0.4)
    obj.quadfold_unit.angle_0 += 0.02
    shape = evaluated_points(obj)
    bpy.ops.quadfold.save_preset(name="Mein Gewölbe")
    with pytest.raises(RuntimeError, match="already have"):
        bpy.ops.quadfold.save_preset(name="Mein Gewölbe")
    assert obj.quadfold.pattern == "user:Mein Gewölbe" and library.find(obj.quadfold.pattern).picture.exists()
    assert_shows(add("user:Mein Gewölbe"), shape)

    bpy.ops.quadfold.export_preset(filepath=str(tmp_path / "gift.json"))
    assert np.abs(engine.load(tmp_path / "gift.json").pose().points - shape).max() < 1e-5
    bpy.ops.quadfold.import_preset(filepath=str(tmp_path / "gift.json"))
    assert_shows(add("user:gift"), shape)
    for name in ("user:gift", "user:Mein Gewölbe"):
        bpy.ops.quadfold.remove_preset(preset=name)
    assert not list(library.folder().iterdir())
    assert draw(SheetPanel)


@pytest.mark.parametrize("name", ["", "../outside", "a:b", "nul", "x" * 200])
def test_a_preset_s_name_must_be_a_plain_file_name(name):
    add("miura", (1, 1))
    with pytest.raises(RuntimeError, match="cannot be the name of a file"):
        bpy.ops.quadfold.save_preset(name=name)


def test_a_damaged_or_newer_file_is_not_imported(tmp_path):
    text = engine.load("miura").to_json()
    for content, message in ((text[:100], "JSON"), (text.replace('"version": 1', '"version": 9'), "newer")):
        (tmp_path / "bad.json").write_text(content)
        with pytest.raises(RuntimeError, match=message):
            bpy.ops.quadfold.import_preset(filepath=str(tmp_path / "bad.json"))
    assert library.find("user:bad") is None
