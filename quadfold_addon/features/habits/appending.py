"""Appending or pasting a sheet brings its node groups along. Use the file's own, if they are the same."""

import re
from typing import Any

import bpy
from bpy.app.handlers import persistent

_OURS = "Quadfold"
_NUMBER = re.compile(r"\.\d{3,}$")


@persistent
def merge_copies(imported: Any) -> None:
    arrived = [item.id for item in imported.import_items if item.id and not item.id.library]
    groups = [item for item in arrived if isinstance(item, bpy.types.NodeTree) and _is_ours(item)]
    if not groups:
        return
    originals = {
        _contents(group): group
        for group in reversed(bpy.data.node_groups)
        if group not in groups and not group.library and _stem(group) in map(_stem, groups)
    }
    copies = {group: original for group in groups if (original := originals.get(_contents(group)))}
    used = [item for item in arrived if isinstance(item, bpy.types.Material) and item.users]
    for copy, original in copies.items():
        copy.user_remap(original)
    bpy.data.batch_remove(list(copies))
    # The crease colours, which only the copies used.
    bpy.data.batch_remove([material for material in used if not material.users])


def _is_ours(group: Any) -> bool:
    return group.name.startswith(_OURS) or any(key.startswith(_OURS.lower()) for key in group.keys())  # noqa: SIM118


def _stem(item: Any) -> str:
    return _NUMBER.sub("", item.name)


def _contents(tree: Any) -> tuple[Any, ...]:
    """Return all that a tree computes with, so that one which the user has changed is never merged."""
    own = {setting.identifier for setting in bpy.types.Node.bl_rna.properties} - {"mute", "name", "bl_idname"}
    nodes = frozenset(
        (
            *(_plain(getattr(node, name)) for name in node.bl_rna.properties.keys() if name not in own),  # noqa: SIM118
            *(_plain(getattr(socket, "default_value", None)) for socket in (*node.inputs, *node.outputs)),
        )
        for node in tree.nodes
    )
    links = frozenset(
        (link.from_node.name, link.from_socket.identifier, link.to_node.name, link.to_socket.identifier)
        for link in tree.links
        if not link.is_muted
    )
    sockets = tuple((item.name, getattr(item, "identifier", "")) for item in tree.interface.items_tree)
    return _stem(tree), nodes, links, sockets, tree.animation_data and tree.name


def _plain(value: Any) -> Any:
    if isinstance(value, bpy.types.NodeTree):
        return _contents(value)
    if isinstance(value, bpy.types.Material):
        return _stem(value), tuple(value.diffuse_color), value.node_tree and _contents(value.node_tree)
    if isinstance(value, bpy.types.ID):
        return value.session_uid
    if value is None or isinstance(value, str | int | float):
        return value
    return tuple(map(_plain, value)) if hasattr(value, "__len__") else getattr(value, "name", None)
