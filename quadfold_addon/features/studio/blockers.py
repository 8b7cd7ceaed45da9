"""Leave out of the render whatever would hide the sheet, and bring it back."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from bpy.types import Depsgraph, Object, Scene
from mathutils import Vector
from mathutils.bvhtree import BVHTree

from . import parts

_LEFT_OUT_KEY = "quadfold_left_out"  # holds whether the object was hidden in the viewport already
_SOLID = ("MESH", "CURVE", "SURFACE", "FONT", "META")
# An object that never covers more of the sheet than this is a prop.
_MOST_COVERED = 0.1
_MOMENTS, _RAYS = 9, 60
# Sight lines stop this short of the sheet, which may lie on the user's own floor.
_SHORT = 0.995


def left_out(scene: Scene) -> list[Object]:
    return [obj for obj in scene.objects if _LEFT_OUT_KEY in obj and obj.hide_render]


def leave_out(
    scene: Scene, depsgraph: Depsgraph, subjects: Sequence[Object], eyes: Any, poses: Sequence[Any]
) -> list[Object]:
    """Hide what stands between `eyes`, (n, 3), and the points of `poses`. Return what cannot be hidden.

    An object that the user has shown again by hand stays.
    """
    spared = {*subjects, *(child for obj in subjects for child in obj.children_recursive)}
    candidates = {
        obj
        for obj in scene.objects
        if not (obj.hide_render or obj in spared or obj.get(parts.MARK) or _LEFT_OUT_KEY in obj)
        and not all(holder.hide_render for holder in obj.users_collection)
    }
    moments = np.linspace(0, len(poses) - 1, _MOMENTS).astype(int)
    chance = np.random.default_rng(0)
    starts = np.repeat(eyes[moments], _RAYS, axis=0)
    rays = (np.vstack([chance.choice(poses[moment], _RAYS) for moment in moments]) - starts) * _SHORT
    blocked = {obj: _blocked(obj.evaluated_get(depsgraph), None, starts, rays) for obj in candidates}
    for instance in depsgraph.object_instances:
        if instance.is_instance and (owner := instance.parent.original) in blocked:
            blocked[owner] |= _blocked(instance.object, instance.matrix_world, starts, rays)
    found = [
        obj
        for obj, hits in blocked.items()
        if hits.reshape(_MOMENTS, -1).mean(axis=1).max() > _MOST_COVERED or _is_startup_light(obj)
    ]
    for obj in (obj for obj in found if obj.is_editable):
        shown = obj.name in depsgraph.view_layer.objects and not obj.hide_get()
        obj[_LEFT_OUT_KEY], obj.hide_render = not shown, True
        if shown:
            obj.hide_set(True)
    return [obj for obj in found if not obj.is_editable]


def bring_back(scene: Scene, view_layer: Any) -> None:
    """Show again what was left out. It keeps its mark, so that a later shot lets it stay."""
    for obj in left_out(scene):
        obj.hide_render = False
        if not obj[_LEFT_OUT_KEY] and obj.name in view_layer.objects:
            obj.hide_set(False)


def _is_startup_light(obj: Any) -> bool:
    """Blender's own lamp, untouched, would flatten the pleats and throw a second, hard shadow."""
    if obj.type != "LIGHT" or obj.animation_data:
        return False
    unmoved = (obj.location - Vector((4.0762, 1.0055, 5.9039))).length < 1e-3
    return unmoved and (obj.data.type, obj.data.energy, obj.data.color[:]) == ("POINT", 1000, (1, 1, 1))


def _blocked(obj: Any, matrix: Any, starts: Any, rays: Any) -> Any:
    """Return which sight lines, (n,), meet an evaluated object, which stands at `matrix` if that is given."""
    hits = np.zeros(len(rays), dtype=bool)
    if obj.type not in _SOLID or not obj.visible_camera:
        return hits
    inverse = np.array((matrix or obj.matrix_world).inverted_safe())
    starts, rays = starts @ inverse[:3, :3].T + inverse[:3, 3], rays @ inverse[:3, :3].T
    # The slab test against its box spares most objects a search tree.
    box = np.array(obj.bound_box)
    entries = (np.array([box.min(axis=0), box.max(axis=0)])[:, None] - starts) / np.where(
        rays == 0, 1e-30, rays
    )
    near = entries.min(axis=0).max(axis=1).clip(min=0) <= entries.max(axis=0).min(axis=1).clip(max=1)
    if near.any() and (mesh := obj.to_mesh()):
        faces = [face.vertices[:] for face in mesh.polygons]
        tree = BVHTree.FromPolygons([vertex.co[:] for vertex in mesh.vertices], faces)
        obj.to_mesh_clear()
        for line in np.flatnonzero(near):
            ray = Vector(rays[line])
            hits[line] = tree.ray_cast(Vector(starts[line]), ray, ray.length)[0] is not None
    return hits
