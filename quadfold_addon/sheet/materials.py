"""What a sheet is made of, with a colour for each side, and the colours of the creases."""

from collections.abc import Callable
from typing import Any, NamedTuple

import bpy
from bpy.types import Material

from ..blender import space, versions
from ..blender.nodes import Graph, Outputs
from . import finishes

Colour = tuple[float, float, float, float]
FRONT: Colour = (0.87, 0.82, 0.72, 1.0)
BACK: Colour = (0.80, 0.23, 0.08, 1.0)
CREASE_COLOURS: dict[str, Colour] = {"mountain": (0.8, 0.02, 0.02, 1.0), "valley": (0.02, 0.12, 0.8, 1.0)}
# A thick sheet is closed and shows no back faces, so it marks its underside with this attribute.
BACK_FACE = "back"
_SIDES, _FINISH, _LIGHT = "Sides", "Finish", "Light Through"
_STOCK_KEY, _NODE_COUNT_KEY = "quadfold_stock", "quadfold_nodes"


class Stock(NamedTuple):
    """A sheet material. Lengths are in millimetres; `glow` and `clear` are shares of the light."""

    title: str
    description: str
    paint: Callable[[finishes.Canvas], finishes.Surface]
    colours: tuple[Colour, Colour]
    thickness: float
    rounding: float
    roughness: float
    specular: float
    metallic: float = 0.0
    glow: float = 0.0
    clear: float = 0.0


_KRAFT, _BIRCH = (0.5, 0.36, 0.23, 1.0), (0.78, 0.62, 0.43, 1.0)
_ALUMINIUM, _FROST = (0.86, 0.87, 0.89, 1.0), (0.94, 0.97, 0.98, 1.0)
# fmt: off
STOCKS = {
    "PAPER": Stock(
        "Paper", "Paper with a grain, and light coming through", finishes.paper, (FRONT, BACK),
        thickness=0.3, rounding=2.5, roughness=0.85, specular=0.1, glow=0.15,
    ),
    "CARD": Stock(
        "Card", "Kraft card with a grey core", finishes.card, (_KRAFT, FRONT),
        thickness=2.0, rounding=3.0, roughness=0.8, specular=0.15,
    ),
    "PLYWOOD": Stock(
        "Plywood", "Birch plywood, with its plies on the cut edges", finishes.plywood, (_BIRCH, _BIRCH),
        thickness=9.0, rounding=0.0, roughness=0.5, specular=0.3,
    ),
    "METAL": Stock(
        "Metal", "Brushed sheet aluminium", finishes.metal, (_ALUMINIUM, _ALUMINIUM),
        thickness=1.5, rounding=4.0, roughness=0.4, specular=0.5, metallic=1.0,
    ),
    "POLYPROPYLENE": Stock(
        "Frosted Plastic", "Frosted polypropylene", finishes.polypropylene, (_FROST, _FROST),
        thickness=0.8, rounding=3.0, roughness=0.3, specular=0.6, glow=0.4, clear=0.7,
    ),
}
# fmt: on


def new_paper(front: Colour = FRONT, back: Colour = BACK) -> Material:
    return new_material("PAPER", (front, back))


def new_material(name: str, colours: tuple[Colour, Colour] | None = None) -> Material:
    """Return a new two-sided material of one of `STOCKS`, so that each sheet can have its own colours."""
    stock = STOCKS[name]
    front, back = colours or stock.colours
    material, graph, shader = matte(f"Quadfold {stock.title}", front)
    material[_STOCK_KEY], material.roughness, material.metallic = name, stock.roughness, stock.metallic
    backfacing = graph.node("ShaderNodeNewGeometry")["Backfacing"]
    underside = graph.node("ShaderNodeAttribute", attribute_name=BACK_FACE)[2]
    sides = graph.node(
        "ShaderNodeMix", graph.math("MAXIMUM", backfacing, underside), front, back, data_type="RGBA"
    )
    sides.node.name = sides.node.label = _SIDES

    grain = 1000.0 / space.millimetres_per_unit(bpy.context.scene)
    finish = detail(
        graph, _FINISH, finishes.finish_group(stock.title, stock.paint), sides[0], stock.roughness, grain
    )
    settings = {
        "Roughness": stock.roughness,
        "Specular IOR Level": stock.specular,
        "Metallic": stock.metallic,
    }
    for key, value in settings.items():
        shader.inputs[key].default_value = value
    for key, source in zip(("Base Color", "Roughness", "Normal"), range(3), strict=True):
        graph.feed(shader.inputs[key], finish[source])
    if stock.glow:
        output = shader.outputs[0].links[0].to_node
        group, surface = finishes.light_through_group(), Outputs(graph, shader)[0]
        graph.feed(
            output.inputs["Surface"],
            detail(graph, _LIGHT, group, surface, finish[0], stock.glow, stock.clear)[0],
        )
        # Or EEVEE would take the sheet to be as thick as its bounding box.
        graph.feed(output.inputs["Thickness"], graph.node("ShaderNodeValue")[0])
        output.inputs["Thickness"].links[0].from_socket.default_value = 0.0
    graph.arrange()
    material[_NODE_COUNT_KEY] = len(graph.tree.nodes)
    _show_in_solid_view(material)
    return material


def detail(graph: Graph, name: str, group: Any, *inputs: Any) -> Outputs:
    """Add one of the groups in `finishes`, marked for exporters to bypass."""
    outputs = graph.node("ShaderNodeGroup", *inputs, node_tree=group)
    outputs.node.name, outputs.node[finishes.DETAIL] = name, True
    return outputs


def stock_of(material: Material | None) -> str | None:
    """Return which of `STOCKS` a material began as, if any."""
    name = material.get(_STOCK_KEY) if material else None
    return name if name in STOCKS else None


def is_as_made(material: Material, added: int) -> bool:
    """Return whether this is one of these materials, with no nodes of the user's beyond `added`."""
    return (
        stock_of(material) is not None and len(material.node_tree.nodes) == material[_NODE_COUNT_KEY] + added
    )


def paper_colours(material: Material | None) -> list[Any]:
    """Return the front and back colour sockets of one of these materials, or nothing for any other."""
    node = _node(material, _SIDES)
    return [socket for socket in node.inputs if socket.type == "RGBA"] if node else []


def adjustments(material: Material | None) -> dict[str, Any]:
    """Return the other sockets that are worth a slider, by their labels."""
    offered = {"Grain": (_FINISH, "Grain"), "Glow": (_LIGHT, "Glow")}
    nodes = {label: (_node(material, name), key) for label, (name, key) in offered.items()}
    return {label: node.inputs[key] for label, (node, key) in nodes.items() if node and key in node.inputs}


def _node(material: Material | None, name: str) -> Any:
    return material.node_tree.nodes.get(name) if material and material.node_tree else None


def _show_in_solid_view(material: Material) -> None:
    """Drive the viewport's colour from the front's. Plain drivers need no add-on and no scripts."""
    path = "node_tree." + paper_colours(material)[0].path_from_id("default_value")
    for channel in range(3):
        curve: Any = material.driver_add("diffuse_color", channel)
        curve.driver.type = "AVERAGE"
        target = curve.driver.variables.new().targets[0]
        target.id_type, target.id, target.data_path = "MATERIAL", material, f"{path}[{channel}]"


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
