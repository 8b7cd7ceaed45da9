"""The differences between Blender 4.5 and 5.x. Nothing else in the add-on asks for the version."""

from typing import Any

import bpy

_BLENDER_5 = bpy.app.version >= (5, 0, 0)
# Whether Join Geometry remembers which original vertex each one was.
JOIN_KEEPS_VERTEX_PARENTS = bpy.app.version >= (5, 2, 0)


def modifier_input(modifier: Any, name: str) -> tuple[Any, str]:
    """Return the owner and data path of a node modifier's input, for `layout.prop` and `driver_add`."""
    items = modifier.node_group.interface.items_tree
    identifier = next(item.identifier for item in items if item.name == name and item.in_out == "INPUT")
    if hasattr(modifier, "properties"):
        return getattr(modifier.properties.inputs, identifier), "value"
    return modifier, f'["{identifier}"]'


def get_modifier_input(modifier: Any, name: str) -> Any:
    owner, path = modifier_input(modifier, name)
    return owner.path_resolve(path)


def set_modifier_input(modifier: Any, name: str, value: Any) -> None:
    owner, path = modifier_input(modifier, name)
    if path == "value":
        owner.value = value
    else:
        owner[path[2:-2]] = value
    modifier.id_data.update_tag()


def set_node_option(node: Any, name: str, value: Any) -> None:
    """Set a node's option, which Blender 5 may have turned into a menu socket."""
    if hasattr(node, name):
        setattr(node, name, value)
    else:
        node.inputs[name.replace("_", " ").title()].default_value = value.replace("_", " ").title()


def shader_tree(owner: Any) -> Any:
    """Return the node tree of a material or a world."""
    if not _BLENDER_5:
        owner.use_nodes = True
    return owner.node_tree


def use_video(settings: Any) -> None:
    """Make a scene's `render.image_settings` write a video."""
    if _BLENDER_5:
        settings.media_type = "VIDEO"
    settings.file_format = "FFMPEG"


def use_png(settings: Any) -> None:
    if _BLENDER_5:
        settings.media_type = "IMAGE"
    settings.file_format = "PNG"
