"""Build node trees from code that reads like the formula: sockets take Python's operators."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import bpy

from . import versions

_DATA_TYPES = {
    "VALUE": "FLOAT",
    "INT": "INT",
    "BOOLEAN": "BOOLEAN",
    "VECTOR": "FLOAT_VECTOR",
    "ROTATION": "QUATERNION",
    "MATRIX": "FLOAT4X4",
}
_COLUMN_WIDTH, _ROW_HEIGHT = 220, 240


class Socket:
    """A node's output. Arithmetic is on vectors, whole numbers or floats, as the operands call for."""

    def __init__(self, graph: Graph, output: Any) -> None:
        self.graph, self.output = graph, output

    def __add__(self, other: Operand) -> Socket:
        return self.graph.math("ADD", self, other)

    def __sub__(self, other: Operand) -> Socket:
        return self.graph.math("SUBTRACT", self, other)

    def __mul__(self, other: Operand) -> Socket:
        return self.graph.math("MULTIPLY", self, other)

    def __truediv__(self, other: Operand) -> Socket:
        return self.graph.node("ShaderNodeMath", self, other, operation="DIVIDE")[0]

    def __floordiv__(self, other: Operand) -> Socket:
        return self.graph.math("DIVIDE_FLOOR", self, other)

    def __mod__(self, other: Operand) -> Socket:
        return self.graph.math("FLOORED_MODULO", self, other)

    def __lt__(self, other: Operand) -> Socket:
        return self.graph.node("FunctionNodeCompare", self, other, operation="LESS_THAN")[0]

    def __gt__(self, other: Operand) -> Socket:
        return self.graph.node("FunctionNodeCompare", self, other, operation="GREATER_THAN")[0]

    def components(self) -> Outputs:
        return self.graph.node("ShaderNodeSeparateXYZ", self)


Operand = Socket | float | int | tuple[float, float, float]


class Outputs:
    """A node's live outputs, by position or by name."""

    def __init__(self, graph: Graph, node: Any) -> None:
        self.graph, self.node = graph, node

    def __getitem__(self, key: int | str) -> Socket:
        return Socket(self.graph, _live_socket(self.node.outputs, key))


class Graph:
    """Adds nodes to a tree."""

    def __init__(self, tree: Any) -> None:
        self.tree = tree

    @classmethod
    def geometry_group(cls, name: str) -> Graph:
        return cls(bpy.data.node_groups.new(name, "GeometryNodeTree"))

    def node(self, kind: str, /, *inputs: Any, **settings: Any) -> Outputs:
        """Add a node. Inputs go by position, or by name in a mapping; None leaves one as it is."""
        node = self.tree.nodes.new(kind)
        for name, value in settings.items():
            versions.set_node_option(node, name, value)
        for position, value in enumerate(inputs):
            for key, item in (value if isinstance(value, Mapping) else {position: value}).items():
                self.feed(_live_socket(node.inputs, key), item)
        return Outputs(self, node)

    def group(self, tree: Any, *inputs: Any) -> Outputs:
        return self.node("GeometryNodeGroup", *inputs, node_tree=tree)

    def warn(self, condition: Socket, message: str) -> None:
        """Show `message` on the modifier while `condition` holds."""
        self.node("GeometryNodeWarning", {"Show": condition, "Message": message})

    def feed(self, socket: Any, value: Any) -> None:
        if isinstance(value, Socket):
            self.tree.links.new(value.output, socket)
        elif isinstance(value, list):
            for item in value:
                self.feed(socket, item)
        elif value is not None:
            socket.default_value = value

    def input(self, name: str, kind: str, **settings: Any) -> Socket:
        """Declare a group input of a kind such as "Float" or "Geometry"."""
        item = self.tree.interface.new_socket(name, in_out="INPUT", socket_type=f"NodeSocket{kind}")
        for key, value in settings.items():
            setattr(item, key, value)
        return self.node("NodeGroupInput")[name]

    def finish(self, geometry: Socket) -> Any:
        """Make `geometry` the group's output, lay the nodes out and return the tree."""
        self.tree.interface.new_socket("Geometry", in_out="OUTPUT", socket_type="NodeSocketGeometry")
        self.node("NodeGroupOutput", geometry)
        self.arrange()
        return self.tree

    def arrange(self) -> None:
        """Place each node one column left of its earliest user, so that a person can follow the tree."""
        users: dict[Any, list[Any]] = {}
        for link in self.tree.links:
            users.setdefault(link.from_node, []).append(link.to_node)
        depths: dict[Any, int] = {}

        def depth(node: Any) -> int:
            if node not in depths:
                depths[node] = 1 + max(map(depth, users.get(node, ())), default=0)
            return depths[node]

        filled: dict[int, int] = {}
        locations: list[int] = []
        for node in self.tree.nodes:
            column = depth(node)
            filled[column] = filled.get(column, 0) + 1
            locations += -column * _COLUMN_WIDTH, -filled[column] * _ROW_HEIGHT
        # All at once, since Blender goes over the whole tree after every change.
        self.tree.nodes.foreach_set("location", locations)

    def math(self, operation: str, *operands: Operand) -> Socket:
        kinds = {_kind(operand) for operand in operands}
        if "VECTOR" in kinds:
            return self.node("ShaderNodeVectorMath", *operands, operation=operation)[0]
        node = "FunctionNodeIntegerMath" if kinds == {"INT"} else "ShaderNodeMath"
        return self.node(node, *operands, operation=operation)[0]

    def dot(self, first: Operand, second: Operand) -> Socket:
        return self.node("ShaderNodeVectorMath", first, second, operation="DOT_PRODUCT")["Value"]

    def integer(self, value: Socket) -> Socket:
        return self.node("FunctionNodeFloatToInt", value, rounding_mode="ROUND")[0]

    def index(self) -> Socket:
        return self.node("GeometryNodeInputIndex")[0]

    def position(self) -> Socket:
        return self.node("GeometryNodeInputPosition")[0]

    def attribute(self, name: str | Socket, data_type: str = "FLOAT_VECTOR") -> Socket:
        return self.node("GeometryNodeInputNamedAttribute", name, data_type=data_type)[0]

    def sample(self, geometry: Socket, field: Socket, index: Socket | int, domain: str = "POINT") -> Socket:
        """Return `field` on the element of `geometry` that has this index, or zero if there is none."""
        settings = {"data_type": _DATA_TYPES[field.output.type], "domain": domain}
        return self.node("GeometryNodeSampleIndex", geometry, field, index, **settings)[0]

    def store(self, geometry: Socket, name: str, field: Socket, domain: str) -> Socket:
        inputs = {"Name": name, "Value": field}
        settings = {"data_type": _DATA_TYPES[field.output.type], "domain": domain}
        return self.node("GeometryNodeStoreNamedAttribute", geometry, inputs, **settings)[0]

    def points(self, count: Socket | int, position: Socket | None = None) -> Socket:
        """Return a point cloud: the nodes' nearest thing to an array of vectors."""
        return self.node("GeometryNodePoints", count, position)[0]

    def switch(self, condition: Socket, if_true: Operand, if_false: Any) -> Socket:
        kind = _kind(if_true).replace("VALUE", "FLOAT")
        return self.node("GeometryNodeSwitch", condition, if_false, if_true, input_type=kind)[0]

    def repeat(
        self, count: Socket | int, geometry: Socket, step: Callable[[Socket, Socket], Socket]
    ) -> Socket:
        """Apply `step(geometry, iteration)` `count` times."""
        end = self.node("GeometryNodeRepeatOutput")
        start = self.node("GeometryNodeRepeatInput")
        start.node.pair_with_output(end.node)
        self.feed(start.node.inputs["Iterations"], count)
        self.feed(start.node.inputs["Geometry"], geometry)
        self.feed(end.node.inputs["Geometry"], step(start["Geometry"], start["Iteration"]))
        return end["Geometry"]

    def rarely(self, geometry: Socket, work: Callable[[Socket], Socket]) -> Socket:
        """Return `work(geometry)`, in a zone: outside one, even a node that is not needed costs time."""
        return self.repeat(1, geometry, lambda inside, _: work(inside))


def _kind(operand: Operand) -> str:
    if isinstance(operand, Socket):
        return operand.output.type
    return {tuple: "VECTOR", int: "INT"}.get(type(operand), "VALUE")


def _live_socket(sockets: Any, key: int | str) -> Any:
    """Some nodes keep switched-off sockets for their other data types, under the same names."""
    live = [socket for socket in sockets if socket.enabled]
    return live[key] if isinstance(key, int) else next(socket for socket in live if socket.name == key)
