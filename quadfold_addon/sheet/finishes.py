"""What paper, card, plywood, metal and plastic look like, as shader node groups with a real scale.

Each group takes a colour first and gives a colour first, so that an exporter can bypass it.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import bpy

from ..blender.nodes import Graph, Socket
from . import textures

# On a node that adds detail which no file format holds. Its first input stands in for its first output.
DETAIL = "quadfold_detail"
# On the cut edges of a thick sheet: from 0 at either face to 1 halfway between them.
EDGE_DEPTH = "edge_depth"
_GROUP_KEY = "quadfold_finish"
_PLIES = 7


class Surface(NamedTuple):
    """A finish at one point: its colour, its roughness, and its relief in metres."""

    colour: Socket
    roughness: Socket
    height: Socket


class Canvas:
    """What a finish is painted from: the sheet's colour, and noise that lies on the panels."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.colour = graph.input("Color", "Color")
        self.roughness = graph.input("Roughness", "Float", subtype="FACTOR", min_value=0.0, max_value=1.0)
        about = "The size of the grain, where 1 is life size in a scene whose unit is the metre"
        scale = graph.input("Grain", "Float", default_value=1.0, min_value=0.0, description=about)
        self.scale = scale
        stretched = graph.node(
            "ShaderNodeVectorTransform", (1.0, 0.0, 0.0), convert_from="OBJECT", convert_to="WORLD"
        )
        span = self.attribute(textures.UV_LENGTH) * graph.math("LENGTH", stretched[0]) / scale
        self.metres = _panel_uv(graph) * span
        self.depth = self.attribute(EDGE_DEPTH)

    def attribute(self, name: str) -> Socket:
        return self.graph.node("ShaderNodeAttribute", attribute_name=name)[2]

    def noise(self, along: float, across: float, octaves: float = 1.0, roughness: float = 0.6) -> Socket:
        """Return noise about 0, within about ±0.3, whose largest blots have this size in millimetres."""
        place = self.metres * (1000 / along, 1000 / across, 0.0)
        inputs = {"Vector": place, "Scale": 1.0, "Detail": octaves - 1, "Roughness": roughness}
        return self.graph.node("ShaderNodeTexNoise", inputs, noise_dimensions="2D")[0] - 0.5

    def shaded(self, change: Socket) -> Socket:
        return self.graph.node("ShaderNodeVectorMath", self.colour, change + 1.0, operation="MULTIPLY")[0]

    def mix(self, share: Socket, first: Any, second: Any) -> Socket:
        return self.graph.node("ShaderNodeMix", share, first, second, data_type="RGBA")[0]


def paper(canvas: Canvas) -> Surface:
    """Cloudy pulp, with a tooth."""
    pulp, tooth = canvas.noise(40, 40, 4, 0.8), canvas.noise(5, 3.5, 3, 0.7)
    return Surface(canvas.shaded(pulp * 0.2 + tooth * 0.14), canvas.roughness, tooth * 4.5e-4)


def card(canvas: Canvas) -> Surface:
    """Kraft board: streaks from the machine, dark flecks, and a grey core."""
    fibres, flecks = canvas.noise(30, 7, 4, 0.85), canvas.noise(3, 1.2)
    flecks = canvas.graph.math("MAXIMUM", flecks - 0.27, 0.0)
    colour = canvas.shaded(fibres * 0.5 - flecks * 3.0)
    colour = canvas.mix(_above(canvas.depth, 0.3) * 0.7, colour, (0.3, 0.26, 0.21, 1.0))
    return Surface(colour, canvas.roughness, fibres * 4e-4)


def plywood(canvas: Canvas) -> Surface:
    """Rotary-cut birch, whose growth rings are the contours of a long, slow noise, over crossed plies."""
    graph, pores = canvas.graph, canvas.noise(60, 1.8, 2)
    rings = graph.math("FRACT", canvas.noise(1100, 130, 3, 0.35) * 16.0 + pores * 0.35)
    late_wood = graph.math("POWER", rings, 3.0) * 0.5 + pores * 0.5 + canvas.noise(700, 60) * 0.4 + 0.12
    face = canvas.mix(late_wood, canvas.colour, canvas.colour * (0.52, 0.38, 0.26))
    end_grain = _above(graph.math("FRACT", canvas.depth * (_PLIES / 4)), 0.5)
    edge = canvas.mix(end_grain, canvas.colour, canvas.colour * (0.36, 0.25, 0.16))
    return Surface(
        canvas.mix(_above(canvas.depth, 0.0), face, edge), canvas.roughness + late_wood * 0.15, pores * 6e-5
    )


def metal(canvas: Canvas) -> Surface:
    """Brushed aluminium, never quite flat."""
    brush, waves = canvas.noise(220, 2.5, 3, 0.9), canvas.noise(160, 160)
    return Surface(canvas.shaded(brush * 0.22), canvas.roughness + brush * 0.22, waves * 9e-4)


def polypropylene(canvas: Canvas) -> Surface:
    """A fine, even frosting."""
    frost = canvas.noise(1.5, 1.5, 2)
    return Surface(canvas.shaded(frost * 0.06), canvas.roughness + frost * 0.25, frost * 6e-5)


def finish_group(title: str, paint: Callable[[Canvas], Surface]) -> Any:
    def build(graph: Graph) -> dict[str, tuple[str, Socket]]:
        canvas = Canvas(graph)
        colour, roughness, height = paint(canvas)
        normal = graph.node("ShaderNodeBump", {"Height": height * canvas.scale, "Distance": 1.0})[0]
        return {"Color": ("Color", colour), "Roughness": ("Float", roughness), "Normal": ("Vector", normal)}

    return _group(title, build)


def light_through_group() -> Any:
    """Return a group that lets some light through a shader: scattered, or clear."""

    def build(graph: Graph) -> dict[str, tuple[str, Socket]]:
        share: dict[str, Any] = {"subtype": "FACTOR", "min_value": 0.0, "max_value": 1.0}
        shader, colour = graph.input("Shader", "Shader"), graph.input("Color", "Color")
        for name, kind in (("Glow", "Translucent"), ("Clear", "Transparent")):
            through = graph.node(f"ShaderNodeBsdf{kind}", colour)[0]
            shader = graph.node("ShaderNodeMixShader", graph.input(name, "Float", **share), shader, through)[
                0
            ]
        return {"Shader": ("Shader", shader)}

    return _group("Light Through", build)


def ink_group() -> Any:
    """Return a group that lays an image over the paper, which shows where the image is transparent."""

    def build(graph: Graph) -> dict[str, tuple[str, Socket]]:
        image, alpha = graph.input("Image", "Color"), graph.input("Alpha", "Float")
        inked = graph.node("ShaderNodeMix", alpha, graph.input("Paper", "Color"), image, data_type="RGBA")
        return {"Color": ("Color", inked[0])}

    return _group("Ink", build)


def panel_coordinates_group() -> Any:
    """Return a group with the Texture Coordinate node's two outputs that slide, made to stay on the panels.

    On an object that is no sheet they are as they were, so that a material can serve both.
    """

    def build(graph: Graph) -> dict[str, tuple[str, Socket]]:
        usual, uv = graph.node("ShaderNodeTexCoord"), _panel_uv(graph)
        span = graph.node("ShaderNodeAttribute", attribute_name=textures.UV_LENGTH)[2]
        stuck = {"Generated": uv, "Object": (uv - (0.5, 0.5, 0.0)) * span}
        return {
            name: (
                "Vector",
                graph.node("ShaderNodeMix", _above(span, 0.0), usual[name], place, data_type="VECTOR")[0],
            )
            for name, place in stuck.items()
        }

    return _group("Panel Coordinates", build)


def _above(value: Socket, limit: float) -> Socket:
    """Shaders have no Compare node, which `>` would make."""
    return value.graph.math("GREATER_THAN", value, limit)


def _panel_uv(graph: Graph) -> Socket:
    return graph.node("ShaderNodeUVMap", uv_map=textures.PANEL_UV_MAP)[0]


def _group(title: str, build: Callable[[Graph], dict[str, tuple[str, Socket]]]) -> Any:
    """Return the file's group of this title. `build` gives each output's kind and source, on first use."""
    for group in bpy.data.node_groups:
        if group.get(_GROUP_KEY) == title and not group.library:
            return group
    graph = Graph(bpy.data.node_groups.new(f"Quadfold {title}", "ShaderNodeTree"))
    outputs = build(graph)
    for name, (kind, _) in outputs.items():
        graph.tree.interface.new_socket(name, in_out="OUTPUT", socket_type=f"NodeSocket{kind}")
    graph.node("NodeGroupOutput", *(source for _, source in outputs.values()))
    graph.arrange()
    graph.tree[_GROUP_KEY] = title
    return graph.tree
