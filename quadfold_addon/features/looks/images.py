"""A picture on the front or the back of a sheet."""

from pathlib import Path
from typing import Any

import bpy
import numpy as np
from bpy.types import Material, Object

from ....engine.base.errors import QuadfoldError
from ...blender.nodes import Graph
from ...sheet import finishes, materials, sheets, textures

SIDES = ("Front", "Back")
# The nodes of one side, from the UV map to the colour.
_CHAIN = ("Map", "Placing", "Image", "Ink")


def path_of(material: Material | None, side: int) -> str:
    node = _node(material, side, "Image")
    return node.image.filepath if node and node.image else ""


def colour_socket(material: Material, side: int) -> Any:
    """Return the socket with a side's colour, which lies under its picture if it has one."""
    ink = _node(material, side, "Ink")
    return ink.inputs["Paper"] if ink else materials.paper_colours(material)[side]


def load(path: str) -> Any:
    file = Path(bpy.path.abspath(path))
    if not file.is_file():
        raise QuadfoldError(f'There is no file "{file}". Choose a picture with the folder button.')
    try:
        image = bpy.data.images.load(path, check_existing=True)
    except RuntimeError:
        image = None
    if image and min(image.size):
        return image
    if image and not image.users:
        bpy.data.images.remove(image)
    raise QuadfoldError(f'Blender cannot read "{file.name}" as a picture. Choose a PNG, JPEG, TIFF or EXR.')


def image_of(material: Material | None, side: int) -> Any:
    node = _node(material, side, "Image")
    return node and node.image


def put(obj: Object, material: Material, side: int, image: Any) -> None:
    """Cover a side with `image` in its own proportions, reading the right way round. None takes it off."""
    graph, colour = Graph(material.node_tree), colour_socket(material, side).default_value[:]
    socket, undistorted = materials.paper_colours(material)[side], is_undistorted(material)
    for node in filter(None, [_node(material, side, part) for part in _CHAIN]):
        graph.tree.nodes.remove(node)
    socket.default_value = colour
    if image is None:
        return
    # The sheet is centred in the unit square, and the picture is just large enough to cover it.
    shape = np.array(image.size) / max(*image.size, 1)
    scale = 1 / np.maximum(
        shape * (np.ptp(sheets.stored(obj).sheet.uvs, axis=0) / np.maximum(shape, 1e-9)).max(), 1e-9
    )
    scale[0] *= -1 if side else 1
    uv = graph.node("ShaderNodeUVMap", uv_map=textures.PANEL_UV_MAP if undistorted else "")
    placing = graph.node(
        "ShaderNodeMapping", uv[0], {"Location": (*(0.5 - scale / 2), 0), "Scale": (*scale, 1)}
    )
    picture = graph.node("ShaderNodeTexImage", placing[0], image=image, extension="EXTEND")
    ink = materials.detail(graph, "Ink", finishes.ink_group(), picture["Color"], picture["Alpha"], colour)
    graph.feed(socket, ink[0])
    x, y = socket.node.location
    for step, (part, made) in enumerate(zip(_CHAIN, (uv, placing, picture, ink), strict=True)):
        made.node.name = made.node.label = f"{SIDES[side]} {part}"
        made.node.location = (x - 300 * (len(_CHAIN) - step), y + 420 * (2 - side))
    # Solid view shows the active image, when its colour is set to Texture.
    graph.tree.nodes.active = _node(material, 0, "Image") or picture.node


def node_count(material: Material) -> int:
    """Return how many of the material's nodes are there for pictures."""
    return len(_CHAIN) * len(_maps(material))


def is_undistorted(material: Material | None) -> bool:
    return any(node.uv_map == textures.PANEL_UV_MAP for node in _maps(material))


def set_undistorted(obj: Object, undistorted: bool) -> None:
    sheets.require_editable(obj)
    textures.provide(obj.data, sheets.stored(obj).sheet)
    for node in _maps(obj.active_material):
        node.uv_map = textures.PANEL_UV_MAP if undistorted else ""


def _maps(material: Material | None) -> list[Any]:
    return [node for side in range(2) if (node := _node(material, side, "Map"))]


def _node(material: Material | None, side: int, part: str) -> Any:
    return material.node_tree.nodes.get(f"{SIDES[side]} {part}") if material and material.node_tree else None
