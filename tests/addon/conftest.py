import bpy
import pytest

import extension

# The properties that mark the groups of the fold, of thickness and of copies.
KEPT = {"quadfold_version", "quadfold_thick_version", "quadfold_copies_version"}


@pytest.fixture(scope="session", autouse=True)
def _addon(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("BLENDER_USER_CONFIG", str(tmp_path_factory.mktemp("config")))
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        extension.register()
        yield
        # Blender 4.5 can hang at exit while a class is still registered.
        extension.unregister()


@pytest.fixture(autouse=True)
def _empty_scene(_addon):
    """Start from a new scene. The large node groups are kept, because each takes half a second to build."""
    if bpy.context.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")
    old_scenes = list(bpy.data.scenes)
    bpy.context.window.scene = bpy.data.scenes.new("New")
    groups = [group for group in bpy.data.node_groups if not KEPT & set(group.keys())]
    kinds = (
        "objects",
        "meshes",
        "curves",
        "cameras",
        "lights",
        "actions",
        "collections",
        "worlds",
        "libraries",
    )
    bpy.data.batch_remove(
        [*old_scenes, *groups, *(item for kind in kinds for item in getattr(bpy.data, kind))]
    )
    bpy.data.batch_remove([material for material in bpy.data.materials if not material.users])
    bpy.context.scene.name = "Scene"
    # As a window would: until then, frame changes are not written back to the objects' properties.
    bpy.context.view_layer.update()
