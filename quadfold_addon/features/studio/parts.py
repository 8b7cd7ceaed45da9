"""The studio's objects, and whether the user has made one their own by changing it."""

import hashlib
from collections.abc import Iterator
from typing import Any

import bpy
from bpy.types import Collection, Object, Scene
from bpy_extras import anim_utils

NAME = "Quadfold Studio"
MARK = "quadfold_studio"  # on the collection, the world and each object, where it holds the object's role
_STATE_KEY = "quadfold_studio_state"
_OF_OBJECTS = ("name", "location", "rotation_euler", "rotation_quaternion", "scale", "hide_render")
_NOT_SETTINGS = {"use_nodes", *(prop.identifier for prop in bpy.types.ID.bl_rna.properties)}


def collection(scene: Scene) -> Collection | None:
    return next((child for child in scene.collection.children_recursive if child.get(MARK)), None)


def new_collection(scene: Scene) -> Collection:
    studio = bpy.data.collections.new(NAME)
    studio[MARK] = True
    scene.collection.children.link(studio)
    return studio


def members(scene: Scene) -> list[Any]:
    return [obj for obj in scene.objects if obj.get(MARK)]


def role(obj: Object) -> str:
    """Return "Camera", "Key" and so on. The first release marked its objects only by their names."""
    mark = obj[MARK]
    return mark if isinstance(mark, str) else obj.name.removeprefix("Studio ").split(".")[0]


def add(studio: Collection, name: str, data: Any) -> Any:
    obj = bpy.data.objects.new(f"Studio {name}", data)
    obj[MARK] = name
    studio.objects.link(obj)
    return obj


def remove(objects: list[Any]) -> None:
    """Remove objects with whatever only they use."""
    data = [obj.data for obj in objects if obj.data and obj.data.users == 1]
    actions = [obj.animation_data.action for obj in objects if obj.animation_data]
    finishes = [material for each in data for material in getattr(each, "materials", ())]
    bpy.data.batch_remove(
        [*objects, *data, *(each for each in actions + finishes if each and each.users == 1)]
    )


def seal(obj: Object) -> None:
    obj[_STATE_KEY] = _state(obj)


def is_users(obj: Object) -> bool:
    """Return whether the object has changed since `seal`, or carries something of the user's."""
    if any(not child.get(MARK) for child in obj.children):
        return True
    if _STATE_KEY not in obj:
        return obj.type == "LIGHT" or bool(obj.animation_data or obj.constraints or obj.data.animation_data)
    return obj[_STATE_KEY] != _state(obj)


def curves(owner: Any) -> list[Any]:
    data = owner.animation_data if owner else None
    if not (data and data.action and data.action_slot):
        return []
    channels = anim_utils.action_get_channelbag_for_slot(data.action, data.action_slot)
    return list(channels.fcurves) if channels else []


def _state(obj: Any) -> str:
    """Return a digest of what a user can change. A setting counts only if it is off its default."""
    data, keyed = obj.data, {curve.data_path for curve in curves(obj)}
    state: list[Any] = [_plain(getattr(obj, name)) for name in _OF_OBJECTS if name not in keyed]
    state += [len(obj.constraints), len(obj.modifiers), bool(obj.parent and not obj.parent.get(MARK))]
    for owner in filter(None, (obj, data)):
        if motion := owner.animation_data:
            state += [len(motion.drivers), len(motion.nla_tracks)]
        state += [
            (_plain(key.co), key.interpolation) for curve in curves(owner) for key in curve.keyframe_points
        ]
    if obj.type == "MESH":
        state += [_plain(vertex.co) for vertex in data.vertices]
        for material in filter(None, data.materials):
            nodes = material.node_tree.nodes if material.node_tree else ()
            state += [material.name, len(nodes)]
            state += [
                _plain(socket.default_value)
                for node in nodes
                for socket in node.inputs
                if socket.type == "RGBA"
            ]
    elif data:
        state += [*_settings(data), *(_settings(data.dof) if obj.type == "CAMERA" else ())]
    return hashlib.sha1(repr(state).encode(), usedforsecurity=False).hexdigest()


def _settings(owner: Any) -> Iterator[tuple[str, Any]]:
    for prop in owner.bl_rna.properties:
        if prop.type in ("FLOAT", "INT", "BOOLEAN", "ENUM") and prop.identifier not in _NOT_SETTINGS:
            value = _plain(getattr(owner, prop.identifier))
            if value != _plain(prop.default_array if getattr(prop, "is_array", False) else prop.default):
                yield prop.identifier, value


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return f"{value:.5g}"
    return value if isinstance(value, str | int | set) else [_plain(item) for item in value]
