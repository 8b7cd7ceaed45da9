"""Link Animation Data, and appending."""

import bpy
import numpy as np
import pytest

from extension.quadfold_addon.sheet import repair, rig
from tests.addon.harness import add, evaluated_points, set_angle


def link_animation(source, target):
    source.select_set(True)
    target.select_set(True)
    bpy.context.view_layer.objects.active = source
    bpy.ops.object.make_links_data(type="ANIMATION")


@pytest.mark.parametrize("from_sheet", [True, False])
def test_after_link_animation_data_each_sheet_follows_its_own_angle(from_sheet):
    alone, target = add("miura", (2, 2)), add("miura", (2, 2))
    if from_sheet:
        source = add("miura", (2, 2))
        bpy.ops.quadfold.animate(motion="CLOSE", frame_end=10, avoid_collisions=False)
    else:
        bpy.ops.object.empty_add()
        source = bpy.context.object
        source.keyframe_insert("location")
    link_animation(source, target)
    bpy.context.scene.frame_set(6)
    if from_sheet:
        assert np.array_equal(evaluated_points(target), evaluated_points(source))
    target.animation_data.action = None
    for obj in (alone, target):
        set_angle(obj, 0.2 * sum(rig.angle_limits(obj)))
    assert np.array_equal(evaluated_points(target), evaluated_points(alone))
    assert repair.damage(target) is None and len(target.animation_data.drivers) == 1


def test_appending_leaves_no_copy_of_a_node_group_unless_it_was_changed(tmp_path):
    obj, path = add("miura", (2, 2)), str(tmp_path / "sheet.blend")
    bpy.ops.quadfold.thick_panels(thickness=0.01)
    before, name = evaluated_points(obj), obj.name
    bpy.data.libraries.write(path, {obj})
    groups, materials = set(bpy.data.node_groups), len(bpy.data.materials)

    def append():
        with bpy.data.libraries.load(path) as (_, wanted):
            wanted.objects = [name]
        bpy.context.scene.collection.objects.link(wanted.objects[0])
        return wanted.objects[0]

    bpy.ops.wm.append(directory=f"{path}/Object/", filename=name)
    for copy in (bpy.context.selected_objects[0], append()):
        assert copy != obj and np.array_equal(evaluated_points(copy), before) and not repair.damage(copy)
    assert set(bpy.data.node_groups) == groups and len(bpy.data.materials) == materials + 2
    node = next(node for node in obj.modifiers[-1].node_group.nodes if node.type == "MATH")
    node.inputs[2].default_value += 1
    assert append().modifiers[-1].node_group not in groups
    assert len(bpy.data.node_groups) == len(groups) + 1
