import bpy
import numpy as np
import pytest

from extension import engine
from extension.engine.animation.playback import tabulate
from extension.engine.base.rotations import transformed
from extension.quadfold_addon.blender import versions
from extension.quadfold_addon.sheet import fold_nodes, keys, rig, sheets, standing
from extension.quadfold_addon.ui import library
from tests.addon.geometry import TOLERANCE, assert_shows, assert_tags_match, size, spans
from tests.addon.harness import add, edge_attribute, evaluated, evaluated_points, set_angle, values

PRESETS = [entry.name for entry in library.entries() if not library.is_own(entry.name)]
SHARES = (0, 1e-6, 1e-3, 0.13, 0.37, 0.5, 0.71, 0.9, 0.999, 1 - 1e-6, 1)


def assert_plays_whole_range(obj, shares=SHARES):
    sheet = sheets.stored(obj).sheet
    low, high = sheet.fold_range
    rest = spans(obj, engine.fold(sheet).points)
    for share in shares:
        angle = float(np.float32(low + (high - low) * share))
        set_angle(obj, angle)
        expected = transformed(standing.transform(obj), engine.fold(sheet, angle).points)
        assert_shows(obj, expected)
        assert np.abs(spans(obj) - rest).max() <= TOLERANCE * size(expected)
        assert_tags_match(obj)


@pytest.mark.parametrize("preset", PRESETS)
def test_every_preset_is_rigid_and_matches_the_engine(preset):
    obj = add(preset)
    assert not obj.data.validate()
    assert_plays_whole_range(obj)


@pytest.mark.parametrize("units", [(1, 1), (1, 6), (7, 7), (25, 25)])
def test_sheets_of_any_size_match_the_engine(units):
    assert_plays_whole_range(add("isogram-deltoid2", units))


@pytest.mark.parametrize("preset", ["v-hedron", "t-hedron"])
def test_sheets_that_do_not_repeat_fold_at_forty_by_forty_panels(preset):
    obj = add(preset, (20, 20))
    sheet = sheets.stored(obj).sheet
    assert sheet.period is None and min(sheet.shape) >= 40
    assert_plays_whole_range(obj)


def test_frames_and_subframes_match_the_engine_in_any_order():
    obj = add("deltoid2-conic", (3, 3))
    bpy.ops.quadfold.animate(motion="LOOP", frame_start=1, frame_end=20, avoid_collisions=False)
    sheet, curve = sheets.stored(obj).sheet, keys.fold_curve(obj)
    for moment in (11, 3.25, 20.9, 1, 10.99, 7.5, 1.01):
        bpy.context.scene.frame_set(int(moment), subframe=moment % 1)
        assert obj["fold_angle"] == pytest.approx(curve.evaluate(moment), abs=1e-6)
        assert_shows(obj, engine.fold(sheet, obj["fold_angle"]).points)
        assert_tags_match(obj)


def test_a_keyframe_out_of_range_holds_the_nearest_pose():
    obj = add("deltoid1-conic", (2, 2))
    sheet = sheets.stored(obj).sheet
    for frame, angle in ((1, -9.0), (2, 9.0)):
        obj["fold_angle"] = angle
        obj.keyframe_insert('["fold_angle"]', frame=frame)
    for frame, end in zip((1, 2), sheet.fold_range, strict=True):
        bpy.context.scene.frame_set(frame)
        assert_shows(obj, engine.fold(sheet, end).points)
        assert sheets.angle(obj) == end
    assert keys.leave_range(obj)


def test_the_slider_is_an_angle_limited_to_the_range():
    obj = add()
    settings = obj.id_properties_ui("fold_angle").as_dict()
    assert settings["subtype"] == "ANGLE"
    assert (settings["min"], settings["max"]) == sheets.stored(obj).sheet.fold_range


def test_the_sheet_stays_centred_and_an_anchor_stays_still():
    obj = add("isogram-deltoid2", (3, 3))
    sheet = sheets.stored(obj).sheet
    angles = np.linspace(*sheet.fold_range, 5)
    for angle in angles:
        set_angle(obj, angle)
        assert np.abs(evaluated_points(obj).mean(axis=0)).max() < 1e-5
    obj.quadfold.anchor = (2, 9)
    corners = list(obj.data.polygons[2 * sheet.shape[1] + 9].vertices)
    held = evaluated_points(obj)[corners]
    for angle in angles:
        set_angle(obj, angle)
        assert np.abs(evaluated_points(obj)[corners] - held).max() < 1e-5
    assert_plays_whole_range(obj, (0.2, 0.8))


def test_the_panel_nearest_the_cursor_can_be_the_anchor():
    obj = add("miura", (3, 3))
    obj.location = (5, 1, 2)
    bpy.context.view_layer.update()
    bpy.context.scene.cursor.location = obj.matrix_world @ evaluated(obj).data.polygons[9].center
    bpy.ops.quadfold.anchor_at_cursor()
    assert tuple(obj.quadfold.anchor) == (1, 2)


def test_a_flat_sheet_has_no_tags():
    obj = add("miura", (3, 3))
    set_angle(obj, 0.0)
    assert not edge_attribute(obj, "mountain", bool).any() and not edge_attribute(obj, "valley", bool).any()


@pytest.mark.parametrize(("preset", "undistorted"), [("miura", True), ("eggbox", False)])
def test_uvs_stick_to_the_panels(preset, undistorted):
    obj = add(preset, (3, 4))

    def uvs():
        return values(evaluated(obj).data.attributes["UVMap"].data, "vector", 2).reshape(-1, 4, 2)

    before = uvs()
    set_angle(obj, np.mean([obj["fold_angle"], sheets.stored(obj).sheet.fold_range[1]]))
    assert np.array_equal(uvs(), before) and before.min() > -1e-6 and before.max() < 1 + 1e-6
    first, second = before[:, 2] - before[:, 0], before[:, 3] - before[:, 1]
    assert (first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0] > 0).all()
    lengths = np.concatenate([np.linalg.norm(before - np.roll(before, k, axis=1), axis=2) for k in (1, 2)])
    scale = lengths / spans(obj)
    assert (np.ptp(scale) < 1e-4 * scale.mean()) == undistorted


def rendered(path, engine_name="CYCLES", below=False):
    """Return the pixels (n, 3) that the scene covers in a small render under even white light."""
    scene = bpy.context.scene
    scene.camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    scene.collection.objects.link(scene.camera)
    scene.camera.location.z, scene.camera.rotation_euler.x = (-4, np.pi) if below else (4, 0)
    scene.world = bpy.data.worlds.new("White")
    versions.shader_tree(scene.world).nodes["Background"].inputs["Color"].default_value = (1, 1, 1, 1)
    scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = engine_name, 8, False
    scene.render.resolution_x = scene.render.resolution_y = 64
    scene.render.film_transparent, scene.view_settings.view_transform = True, "Standard"
    scene.render.filepath = str(path)
    bpy.ops.render.render(write_still=True)
    pixels = np.array(bpy.data.images.load(str(path)).pixels).reshape(-1, 4)
    return pixels[pixels[:, 3] > 0.9, :3]


def test_the_paper_has_two_sides(tmp_path):
    add("miura", (2, 2))
    front = np.median(rendered(tmp_path / "front.png"), axis=0)
    back = np.median(rendered(tmp_path / "back.png", below=True), axis=0)
    assert front[2] > 0.8 * front[0] and back[2] < 0.5 * back[0]


@pytest.mark.parametrize("renderer", ["CYCLES", "BLENDER_WORKBENCH"])
def test_creases_render_red_and_blue_and_leave_the_mesh_bare(tmp_path, renderer):
    obj = add("miura", (2, 2))

    def red_and_blue():
        red, green, blue = rendered(tmp_path / "creases.png", renderer).T
        return bool((red > 2 * green).any()), bool((blue > 1.5 * red).any())

    bare = evaluated_points(obj)
    assert red_and_blue() == (False, False)
    versions.set_modifier_input(rig.modifier(obj), fold_nodes.SHOW_CREASES, True)
    versions.set_modifier_input(rig.modifier(obj), fold_nodes.CREASE_WIDTH, 0.25)
    assert red_and_blue() == (True, True)
    assert np.array_equal(evaluated_points(obj), bare)
    tubes = evaluated(obj).evaluated_geometry()
    faces = {ref.mesh.materials[-1].name: len(ref.mesh.polygons) for ref in tubes.instance_references()}
    counts = {
        f"Quadfold {tag.title()}": edge_attribute(obj, tag, bool).sum() for tag in ("mountain", "valley")
    }
    assert faces == {name: 6 * count for name, count in counts.items()}


def test_a_tiled_sheet_whose_rows_all_differ_matches_the_engine():
    obj = add("four-types", (18, 18), on_floor=True)
    assert tabulate(sheets.stored(obj).sheet).tiling.distinct_rows > 30
    assert_plays_whole_range(obj)
