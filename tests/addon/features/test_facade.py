import bpy
import numpy as np
import pytest

from extension import engine
from extension.engine.base.rotations import kabsch_fit, transformed
from extension.quadfold_addon.blender import versions
from extension.quadfold_addon.features.facade import building, panel
from extension.quadfold_addon.sheet import sheets
from tests.addon.harness import (
    add,
    drawn_text,
    edge_attribute,
    evaluated,
    evaluated_points,
    run_blender,
    values,
)


def facade(**settings):
    assert bpy.ops.quadfold.add_facade(**settings) == {"FINISHED"}
    return bpy.context.object


def copies(obj, sheet):
    """Return each copy's points in the world, and its share of the range."""
    count = len(sheet.data.vertices)
    points = transformed(np.array(evaluated(obj).matrix_world), evaluated_points(obj))
    folds = values(evaluated(obj).data.attributes["fold"].data, "value")
    return points.reshape(-1, count, 3), folds[::count].astype(float)


def assert_copies_are_poses(obj, sheet):
    mechanism = sheets.stored(sheet).sheet
    near, far = sorted(mechanism.fold_range, key=abs)
    points, folds = copies(obj, sheet)
    tags = edge_attribute(obj, "fold_angle").reshape(len(folds), -1)
    for shown, share, angles in zip(points, folds, tags, strict=True):
        pose = engine.fold(mechanism, near + (far - near) * share)
        scaled = pose.points * np.linalg.norm(shown.std(axis=0)) / np.linalg.norm(pose.points.std(axis=0))
        miss = np.abs(transformed(kabsch_fit(scaled, shown), scaled) - shown).max()
        assert miss < 1e-5 * np.ptp(shown, axis=0).max()
        assert np.abs(angles - pose.edge_angles).max() < 1e-4
    assert not [
        each.name for each in evaluated(obj).data.attributes if each.name.startswith((".quad", ".copy"))
    ]


def change(obj, name, value):
    versions.set_modifier_input(obj.modifiers[0], name, value)


@pytest.mark.parametrize(
    ("preset", "units"), [("four-types", (2, 2)), ("v-hedron", (2, 2)), ("miura", (18, 18))]
)
def test_a_wave_gives_each_copy_an_exact_pose_of_its_own(preset, units):
    sheet = add(preset, units)
    wall = facade(rows=2, columns=3)
    bpy.context.scene.frame_set(100)
    points, folds = copies(wall, sheet)
    assert len(set(folds)) == 6 and not sheets.is_sheet(wall)
    assert_copies_are_poses(wall, sheet)
    # Every copy rests against the upright wall, and none reaches into its neighbour's cell.
    assert np.abs(points[..., 1].max(axis=1) - wall.location.y).max() < 1e-5
    low, high = points[..., ::2].min(axis=1), points[..., ::2].max(axis=1)
    assert ((low[:, None] < high) & (high[:, None] > low)).all(axis=2).sum() == 6
    bpy.context.scene.frame_set(350)
    assert np.allclose(copies(wall, sheet)[1], folds, atol=1e-5)


def test_copies_cover_another_object_and_open_near_the_empty():
    bpy.ops.mesh.primitive_cube_add(location=(4, 0, 1), rotation=(0.3, 0.2, 0.1))
    cube, sheet = bpy.context.object, add("miura", (2, 2))
    cube.select_set(True)
    assert "Cube" in drawn_text(panel.FacadePanel)
    skin = facade(field="DISTANCE")
    empty = versions.get_modifier_input(skin.modifiers[0], "Empty")
    for face in (0, 3):
        empty.location = cube.matrix_world @ cube.data.polygons[face].center
        points, folds = copies(skin, sheet)
        assert folds[face] < 0.01 and np.delete(folds, face).min() > 0.9
    local = transformed(np.array(cube.matrix_world.inverted()), points)
    for face, copy in zip(cube.data.polygons, local, strict=True):
        assert 1.001 < (copy @ np.array(face.normal)).min() < 1.005
        assert np.abs(copy * (np.abs(face.normal) < 0.5)).max() < 1
    sheet.quadfold.units = (3, 2)
    assert_copies_are_poses(skin, sheet)


def test_an_image_or_noise_folds_the_copies():
    sheet = add("miura", (2, 2))
    wall = facade(field="TEXTURE", rows=1, columns=4)
    assert "Noise Size" in drawn_text(panel.FacadeSettingsPanel)
    before = copies(wall, sheet)[1]
    bpy.context.scene.frame_set(60)
    assert np.abs(copies(wall, sheet)[1] - before).max() > 0.05
    image = bpy.data.images.new("Stripes", 4, 1)
    image.pixels = np.repeat([0.0, 1.0, 1.0, 0.0], 4) + np.tile([0, 0, 0, 1], 4) * np.repeat([1, 0, 0, 1], 4)
    change(wall, "Image", image)
    assert np.round(copies(wall, sheet)[1]).tolist() == [0, 1, 1, 0]
    change(wall, "Invert", True)
    assert np.round(copies(wall, sheet)[1]).tolist() == [1, 0, 0, 1]
    bpy.data.images.remove(image)


def test_a_facade_and_a_tree_of_ones_own_play_without_the_add_on(tmp_path):
    sheet = add("eggbox", (2, 2))
    bpy.ops.quadfold.add_node_copies()
    row = bpy.context.object
    assert copies(row, sheet)[1].tolist() == [0, 0.25, 0.5, 0.75]
    assert_copies_are_poses(row, sheet)
    bpy.context.view_layer.objects.active = sheet
    wall = facade(rows=2, columns=2)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "wall.blend"), copy=True)
    script = """
        import numpy as np
        bpy.ops.wm.open_mainfile(filepath=sys.argv[1], use_scripts=False)
        bpy.context.scene.frame_set(77)
        graph = bpy.context.evaluated_depsgraph_get()
        meshes = {obj.name: obj.evaluated_get(graph).data for obj in bpy.data.objects}
        np.savez(sys.argv[2], **{name: [v.co for v in mesh.vertices] for name, mesh in meshes.items()})
    """
    run_blender(script, tmp_path / "wall.blend", tmp_path / "played.npz")
    bpy.context.scene.frame_set(77)
    for obj in (row, wall):
        assert np.array_equal(np.load(tmp_path / "played.npz")[obj.name], evaluated_points(obj))


def test_too_many_copies_are_refused_and_nothing_is_added():
    add("miura", (3, 3))
    groups = len(bpy.data.node_groups)
    with pytest.raises(RuntimeError, match=f"past the limit of {building.MAX_VERTICES:,}"):
        facade(rows=300, columns=300)
    assert len(bpy.data.objects) == 1 and len(bpy.data.node_groups) == groups
