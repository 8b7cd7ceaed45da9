"""Paper with a different colour on each side, and the colours of the creases."""

from typing import Any

import bpy
from bpy.types import Material

from ..blender import versions
from ..blender.nodes import Graph

Colour = tuple[float, float, float, float]
FRONT: Colour = (0.87, 0.82, 0.72, 1.0)
BACK: Colour = (0.80, 0.23, 0.08, 1.0)
CREASE_COLOURS: dict[str, Colour] = {"mountain": (0.8, 0.02, 0.02, 1.0), "valley": (0.02, 0.12, 0.8, 1.0)}
_SIDES = "Sides"


def new_paper(front: Colour = FRONT, back: Colour = BACK) -> Material:
    """Return a new two-sided material, so that each sheet can have its own colours."""
    material, graph, shader = matte("Quadfold Paper", front)
    backfacing = graph.node("ShaderNodeNewGeometry")["Backfacing"]
    # A thick panel is a closed slab with no back faces, so it marks its underside with an attribute.
    underside = graph.node("ShaderNodeAttribute", attribute_name="back")[2]
    backfacing = graph.math("MAXIMUM", backfacing, underside)
    sides = graph.node("ShaderNodeMix", backfacing, front, back, data_type="RGBA")
    sides.node.name = sides.node.label = _SIDES
    graph.feed(shader.inputs["Base Color"], sides[0])
    graph.arrange()
    return material


def paper_colours(material: Material | None) -> list[Any]:
    """Return the front and back colour sockets of a paper material, or nothing for any other."""
    node = material.node_tree.nodes.get(_SIDES) if material and material.node_tree else None
    return [socket for socket in node.inputs if socket.type == "RGBA"] if node else []


def crease_material(tag: str) -> Material:
    name = f"Quadfold {tag.title()}"
    return bpy.data.materials.get((name, None)) or matte(name, CREASE_COLOURS[tag])[0]


def matte(name: str, colour: Colour) -> tuple[Material, Graph, Any]:
    material = bpy.data.materials.new(name)
    material.diffuse_color, material.roughness = colour, 0.7
    graph = Graph(versions.shader_tree(material))
    shader = next(node for node in graph.tree.nodes if node.type == "BSDF_PRINCIPLED")
    shader.inputs["Base Color"].default_value = colour
    shader.inputs["Roughness"].default_value = 0.7
    shader.inputs["Specular IOR Level"].default_value = 0.2
    return material, graph, shader
