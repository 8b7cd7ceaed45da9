"""Follow Blender's own commands: deleting faces, applying transforms, linking animation and appending."""

import contextlib
from typing import Any

import bpy
from bpy.app.handlers import persistent
from bpy.types import Object

from ....engine.base.errors import QuadfoldError
from ...sheet import repair, rig, sheets
from . import appending


@persistent
def follow_changed(scene: Any, depsgraph: Any) -> None:
    if not depsgraph.id_type_updated("OBJECT"):
        return
    updates = [(update.id.original, update.is_updated_geometry) for update in depsgraph.updates]
    for obj, reshaped in updates:
        if isinstance(obj, Object) and sheets.is_sheet(obj):
            rig.follow_own_angle(obj)
            if reshaped:
                # If it cannot be rebuilt, it stays damaged, of which the sidebar tells.
                with contextlib.suppress(QuadfoldError):
                    repair.adopt_mesh_edits(obj)


def register() -> None:
    # Before the features that edit a sheet when its curves move, since they must see it as it now is.
    bpy.app.handlers.depsgraph_update_post.insert(0, follow_changed)
    bpy.app.handlers.blend_import_post.append(appending.merge_copies)


def unregister() -> None:
    bpy.app.handlers.depsgraph_update_post.remove(follow_changed)
    bpy.app.handlers.blend_import_post.remove(appending.merge_copies)
