"""Nodes that give the folded sheet the transform that Apply Transform or Set Origin moved into its mesh."""

from ..blender import applied
from ..blender.nodes import Graph, Socket

# How far, as a share of the sheet's size, the witness may miss the transform that four other vertices give.
_ASTRAY = 1e-3


def has_moved(graph: Graph, mesh: Socket) -> Socket:
    """Return whether the first vertex or its witness is not where it was written."""
    witness = graph.sample(mesh, graph.attribute(applied.PROBES, "INT"), 0)
    fields = (graph.position(), graph.attribute(applied.WRITTEN))
    first, other = (
        _distance(graph, *(graph.sample(mesh, field, vertex) for field in fields)) for vertex in (0, witness)
    )
    return first + other


def placed(graph: Graph, mesh: Socket, folded: Socket) -> Socket:
    """Return the `folded` geometry, transformed as the unfolded `mesh` has been since it was written."""
    probe = graph.attribute(applied.PROBES, "INT")
    vertices = [graph.sample(mesh, probe, row) for row in (1, 2, 3, 4, 0)]
    moved, written = (
        [graph.sample(mesh, field, vertex) for vertex in vertices]
        for field in (graph.position(), graph.attribute(applied.WRITTEN))
    )
    inverse = graph.node("FunctionNodeInvertMatrix", _frame(graph, written))[0]
    matrix = graph.node("FunctionNodeMatrixMultiply", _frame(graph, moved), inverse)[0]
    placed = graph.node("GeometryNodeTransform", folded, mode="MATRIX")
    graph.feed(next(socket for socket in placed.node.inputs if socket.type == "MATRIX"), matrix)

    # Blender 5 turns the faces of a mirrored mesh back outwards, and 4.5 leaves that to us.
    mirrored = graph.node("FunctionNodeMatrixDeterminant", matrix)[0] < 0
    corner = graph.node("GeometryNodeVertexOfCorner")[0]
    second = graph.node("GeometryNodeSampleIndex", mesh, corner, 1, data_type="INT", domain="CORNER")[0]
    turned = graph.math("ABSOLUTE", second - graph.sample(mesh, probe, 5))
    flip = graph.node("FunctionNodeBooleanMath", mirrored, turned, operation="NIMPLY")[0]
    outwards = graph.switch(flip, graph.node("GeometryNodeFlipFaces", placed[0])[0], placed[0])

    # A vertex that was moved by hand, or by a shape key, is no transform.
    expected = graph.node("FunctionNodeTransformPoint", written[4], matrix)[0]
    astray = _distance(graph, expected, moved[4]) > _distance(graph, moved[0], moved[1]) * _ASTRAY
    return graph.switch(astray, folded, outwards)


def _frame(graph: Graph, points: list[Socket]) -> Socket:
    """Return the matrix that takes the origin and the three unit vectors to the first four `points`."""
    columns = [*(point - points[0] for point in points[1:4]), points[0]]
    entries = {
        4 * column + row: parts[row]
        for column, parts in enumerate(vector.components() for vector in columns)
        for row in range(3)
    }
    return graph.node("FunctionNodeCombineMatrix", entries)[0]


def _distance(graph: Graph, start: Socket, end: Socket) -> Socket:
    return graph.node("ShaderNodeVectorMath", start, end, operation="DISTANCE")["Value"]
