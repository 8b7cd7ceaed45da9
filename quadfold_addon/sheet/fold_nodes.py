"""The node group that folds a sheet."""

from typing import Any

import bpy

from ..blender.nodes import Graph, Socket
from . import applied_nodes, materials, storage, tiling_nodes
from .table_nodes import Basis, Table, tagged, without

NAME = "Quadfold"
FOLD_ANGLE, SHOW_CREASES, CREASE_WIDTH = "Fold Angle", "Show Creases", "Crease Width"
SPRING_BACK = "Spring Back"
_VERSION_KEY = "quadfold_version"
_NODE_COUNT_KEY = "quadfold_nodes"


def node_group() -> Any:
    """Return the file's fold group, building it on first use."""
    current = (group for group in bpy.data.node_groups if group.get(_VERSION_KEY) == storage.VERSION)
    return next((group for group in current if not group.library and is_whole(group)), None) or _build()


def is_fold_group(group: Any) -> bool:
    return group is not None and _VERSION_KEY in group


def is_whole(group: Any) -> bool:
    return len(group.nodes) >= group.get(_NODE_COUNT_KEY, 0)


def _build() -> Any:
    graph = Graph.geometry_group(NAME)
    mesh = graph.input("Geometry", "Geometry")
    angle = graph.input(FOLD_ANGLE, "Float", subtype="ANGLE")
    show_creases = graph.input(SHOW_CREASES, "Bool", description="Draw mountains red and valleys blue")
    width = graph.input(
        CREASE_WIDTH,
        "Float",
        subtype="FACTOR",
        default_value=0.05,
        min_value=0.0,
        max_value=0.5,
        description="The width of crease lines, as a share of a typical edge's length",
    )
    spring_back = graph.input(
        SPRING_BACK,
        "Bool",
        description="Stop a hair short of folding flat, as paper does, so that layers do not render black",
    )
    table = Table(graph, mesh)
    ends = (
        table.number("low") + table.number("low_spring"),
        table.number("high") - table.number("high_spring"),
    )
    angle = graph.switch(spring_back, graph.node("ShaderNodeClamp", angle, *ends)[0], angle)
    piece, phase = table.locate(table.place(angle))
    usual = _finished(table, _tabulated(table, piece, phase))
    moved = applied_nodes.has_moved(graph, mesh)

    def unusual(mesh: Socket) -> Socket:
        table = Table(graph, mesh)
        tiled = _finished(table, tiling_nodes.tiled(table, piece, phase))
        sheet = graph.switch(table.number("period_rows"), tiled, usual)
        lines = _crease_lines(graph, sheet, width * table.number("edge_length") * 0.5)
        sheet = graph.switch(show_creases, graph.node("GeometryNodeJoinGeometry", [lines, sheet])[0], sheet)
        return graph.switch(moved, applied_nodes.placed(graph, mesh, sheet), sheet)

    sheet = graph.switch(
        moved + show_creases + table.number("period_rows"), graph.rarely(mesh, unusual), usual
    )
    group = graph.finish(graph.switch(table.is_damaged(), mesh, sheet))
    group.description = "Folds a Quadfold sheet from the motion stored in its mesh"
    group[_VERSION_KEY], group[_NODE_COUNT_KEY] = storage.VERSION, len(group.nodes)
    return group


def _tabulated(table: Table, piece: Socket, phase: Socket) -> Socket:
    """Return the table's mesh, folded and tagged, if it has a series for every vertex."""
    graph, basis = table.graph, Basis.at(phase)
    angles = table.crease_angles(piece, basis, graph.attribute(storage.EDGE_CREASE, "INT"))
    posed = graph.node("GeometryNodeSetPosition", table.mesh, {"Position": table.positions(piece, basis)})[0]
    return tagged(graph, posed, angles)


def _finished(table: Table, folded: Socket) -> Socket:
    """Return the `folded` mesh with nothing hidden left on it, and on the floor if it belongs there."""
    sheet = without(table.graph, folded, storage.PREFIX + "*")
    return table.graph.switch(table.number("on_floor"), on_floor(table.graph, sheet), sheet)


def on_floor(graph: Graph, sheet: Socket) -> Socket:
    lowest = graph.node("GeometryNodeBoundBox", sheet)["Min"]
    return graph.node("GeometryNodeTransform", sheet, {"Translation": lowest * (0.0, 0.0, -1.0)})[0]


def _crease_lines(graph: Graph, sheet: Socket, radius: Socket) -> Socket:
    """Return tubes along the sharp creases, as instances, so that the evaluated mesh stays the bare sheet."""
    profile = graph.node("GeometryNodeCurvePrimitiveCircle", {"Resolution": 6, "Radius": radius})[0]
    sharp = graph.attribute("sharp_edge", "BOOLEAN")
    tubes = []
    for tag in materials.CREASE_COLOURS:
        chosen = graph.node(
            "FunctionNodeBooleanMath", graph.attribute(tag, "BOOLEAN"), sharp, operation="AND"
        )[0]
        # A curve through a sharp bend would pinch its tube, so every edge is a curve of its own.
        edges = graph.node("GeometryNodeSeparateGeometry", sheet, chosen, domain="EDGE")[0]
        edges = graph.node("GeometryNodeDeleteGeometry", edges, domain="FACE", mode="ONLY_FACE")[0]
        curves = graph.node("GeometryNodeMeshToCurve", graph.node("GeometryNodeSplitEdges", edges)[0])[0]
        tube = graph.node("GeometryNodeCurveToMesh", curves, profile)[0]
        tubes.append(
            graph.node("GeometryNodeSetMaterial", tube, {"Material": materials.crease_material(tag)})[0]
        )
    return graph.node("GeometryNodeGeometryToInstance", tubes)[0]
