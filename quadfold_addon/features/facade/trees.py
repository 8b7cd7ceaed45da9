"""The node tree of one façade, which users may edit: its cells, a field, and Quadfold Copies."""

import math
from dataclasses import dataclass
from typing import Any

from ...blender.nodes import Graph, Socket
from . import copies

SURFACE, EMPTY = "Surface", "Empty"
_UV_MAP = "UVMap"


@dataclass(frozen=True)
class Plan:
    """What a façade's tree starts with.

    Attributes:
        field: "DELAY", "DISTANCE" or "TEXTURE".
        grid: The rows and columns, or None for the faces of another object.
        footprint: The width and height of all the sheet's poses together, in its design's units.
        centre: The middle of that footprint.
        scale: The size of a copy on the grid, over the design's.
        extent: The façade's longest side.
        frames: The length of a loop.
        pace: The shares of the fold range that even steps from open to closed reach.
    """

    field: str
    grid: tuple[int, int] | None
    footprint: tuple[float, float]
    centre: tuple[float, float]
    scale: float
    extent: float
    frames: int
    pace: list[float]


def facade(name: str, plan: Plan) -> Any:
    graph = Graph.geometry_group(name)
    sheet = graph.input("Geometry", "Geometry")
    faces = _grid(graph, plan, *plan.grid) if plan.grid else _surface(graph)
    fill = graph.input(
        "Fill", "Float", **_SHARE, default_value=0.96, description="How much of its cell a sheet takes"
    )

    def of_face(field: Socket) -> Socket:
        return graph.sample(faces, field, graph.index(), "FACE")

    count = graph.node("GeometryNodeAttributeDomainSize", faces)["Face Count"]
    points = graph.points(count, of_face(graph.position()))
    closed = _FIELDS[plan.field](graph, plan, points, of_face(graph.attribute(_UV_MAP)))
    invert = graph.input("Invert", "Bool", description="Exchange open and closed")
    fold = _paced(graph, plan.pace, graph.switch(invert, graph.math("SUBTRACT", 1.0, closed), closed))
    # A sheet that lies flat would flicker in the face that carries it.
    clearance = 0.0 if plan.grid else 0.002 * min(plan.footprint)
    rotation, scale = (of_face(field) for field in _fitted(graph, plan, fill))
    offset = graph.node(
        "FunctionNodeRotateVector", scale * (-plan.centre[0], -plan.centre[1], clearance), rotation
    )[0]
    points = graph.store(points, copies.FOLD, fold, "POINT")
    points = graph.node("GeometryNodeSetPosition", points, {"Offset": offset})[0]
    folds = graph.attribute(copies.FOLD, "FLOAT")
    return _finished(graph, graph.group(copies.node_group(), sheet, points, folds, rotation, scale)[0])


def starter(name: str, spacing: float) -> Any:
    """Return the least tree that uses Quadfold Copies: a row of sheets, each folded more than the last."""
    graph = Graph.geometry_group(name)
    sheet = graph.input("Geometry", "Geometry")
    line = graph.node("GeometryNodeMeshLine", {"Count": 4, "Offset": (spacing, 0.0, 0.0)})[0]
    return _finished(graph, graph.group(copies.node_group(), sheet, line, graph.index() * 0.25)[0])


_SHARE: dict[str, Any] = {"subtype": "FACTOR", "min_value": 0.0, "max_value": 1.0}
_LENGTH: dict[str, Any] = {"subtype": "DISTANCE", "min_value": 0.0}


def _finished(graph: Graph, geometry: Socket) -> Any:
    tree = graph.finish(geometry)
    tree.is_modifier = True
    return tree


def _grid(graph: Graph, plan: Plan, rows: int, columns: int) -> Socket:
    down, across = (
        graph.input(name, "Int", default_value=count, min_value=1, max_value=max(count, 200))
        for name, count in (("Rows", rows), ("Columns", columns))
    )
    width = graph.input("Cell Width", "Float", **_LENGTH, default_value=plan.footprint[0] * plan.scale)
    height = width * (plan.footprint[1] / plan.footprint[0]) * down
    grid = graph.node("GeometryNodeMeshGrid", width * across, height, across + 1, down + 1)
    mesh = graph.store(grid["Mesh"], _UV_MAP, grid["UV Map"], "CORNER")
    return graph.node("GeometryNodeTransform", mesh, {"Translation": height * (0.0, 0.5, 0.0)})[0]


def _surface(graph: Graph) -> Socket:
    surface = graph.input(SURFACE, "Object", description="Each face of this object gets a sheet")
    return graph.node("GeometryNodeObjectInfo", surface, transform_space="RELATIVE")["Geometry"]


def _fitted(graph: Graph, plan: Plan, fill: Socket) -> tuple[Socket, Socket]:
    """Return the rotation and the scale that fit a sheet into a face, with its rows along the first edge."""
    corners = (graph.node("GeometryNodeCornersOfFace", {"Sort Index": k})[0] for k in (0, 1))
    start, end = (
        graph.node(
            "GeometryNodeFieldAtIndex",
            {"Index": corner, "Value": graph.position()},
            data_type="FLOAT_VECTOR",
            domain="CORNER",
        )[0]
        for corner in corners
    )
    edge = end - start
    width = graph.node("ShaderNodeVectorMath", edge, operation="LENGTH")["Value"]
    height = graph.node("GeometryNodeInputMeshFaceArea")[0] / width
    rotation = graph.node("FunctionNodeAxesToRotation", graph.node("GeometryNodeInputNormal")[0], edge)[0]
    return rotation, graph.math("MINIMUM", width / plan.footprint[0], height / plan.footprint[1]) * fill


def _paced(graph: Graph, shares: list[float], closed: Socket) -> Socket:
    curve = graph.node("ShaderNodeFloatCurve", {"Value": closed})
    curve.node.label = "Open to Closed, at an Even Pace"
    points = curve.node.mapping.curves[0].points
    points[0].location, points[1].location = (0.0, shares[0]), (1.0, shares[-1])
    for step, share in enumerate(shares[1:-1], 1):
        points.new(step / (len(shares) - 1), share)
    for point in points:
        point.handle_type = "AUTO_CLAMPED"
    curve.node.mapping.update()
    return curve[0]


def _delay(graph: Graph, plan: Plan, points: Socket, uv: Socket) -> Socket:
    loop = graph.input(
        "Loop",
        "Float",
        default_value=plan.frames,
        min_value=1.0,
        description="The frames that a sheet takes to close and open",
    )
    delay = graph.input(
        "Delay",
        "Float",
        default_value=0.75 * plan.frames,
        description="The frames that the wave takes to cross the façade",
    )
    direction = graph.input(
        "Direction",
        "Vector",
        subtype="XYZ",
        default_value=(1.0, 0.4, 0.4),
        description="Which way the wave runs",
    )
    along = graph.dot(graph.position(), direction)
    spread = graph.node("GeometryNodeAttributeStatistic", points, {"Attribute": along})
    late = (along - spread["Min"]) / spread["Range"] * delay
    turn = (graph.node("GeometryNodeInputSceneTime")["Frame"] - 1.0 - late) / loop * math.tau
    return graph.math("COSINE", turn) * -0.5 + 0.5


def _distance(graph: Graph, plan: Plan, points: Socket, uv: Socket) -> Socket:
    empty = graph.input(EMPTY, "Object", description="The sheets open as this object comes near")
    radius = graph.input(
        "Radius",
        "Float",
        **_LENGTH,
        default_value=0.6 * plan.extent,
        description="The sheets beyond this distance are closed",
    )
    location = graph.node("GeometryNodeObjectInfo", empty, transform_space="RELATIVE")["Location"]
    distance = graph.node("ShaderNodeVectorMath", graph.position(), location, operation="DISTANCE")["Value"]
    return _smooth_step(graph, distance, 0.0, radius)


def _texture(graph: Graph, plan: Plan, points: Socket, uv: Socket) -> Socket:
    image = graph.input(
        "Image", "Image", description="Laid over the UV map. White closes. With none, drifting noise is used"
    )
    size = graph.input("Noise Size", "Float", **_LENGTH, default_value=0.5 * plan.extent)
    speed = graph.input(
        "Noise Speed", "Float", default_value=0.15, description="How many times a second the noise changes"
    )
    drift = graph.node("GeometryNodeInputSceneTime")["Seconds"] * speed
    inputs = {
        "Vector": graph.position(),
        "W": drift * size,
        "Scale": graph.math("DIVIDE", 1.0, size),
        "Detail": 0.0,
    }
    noise = _smooth_step(graph, graph.node("ShaderNodeTexNoise", inputs, noise_dimensions="4D")[0], 0.3, 0.7)
    picture = graph.node("ShaderNodeClamp", graph.node("GeometryNodeImageTexture", image, uv)["Color"])[0]
    return graph.switch(graph.node("GeometryNodeImageInfo", image)["Width"], picture, noise)


def _smooth_step(graph: Graph, value: Socket, low: float, high: Socket | float) -> Socket:
    return graph.node("ShaderNodeMapRange", value, low, high, interpolation_type="SMOOTHSTEP")[0]


# Each returns how far every point is closed, from 0 to 1.
_FIELDS = {"DELAY": _delay, "DISTANCE": _distance, "TEXTURE": _texture}
