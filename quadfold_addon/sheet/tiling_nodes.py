"""Nodes that fold a large repeating sheet from the motion of one unit."""

from ..blender.nodes import Socket
from . import storage
from .table_nodes import Table, tagged

_TERMS = 16


def tiled(table: Table, piece: Socket, phase: Socket) -> Socket:
    """Return the table's mesh, folded and tagged."""
    graph, unit = table.graph, _unit_entries(table, piece, phase)
    angle = graph.sample(unit, graph.position().components()[0], graph.attribute(storage.EDGE_CREASE, "INT"))
    return tagged(graph, _summed(table, unit), angle)


def _unit_entries(table: Table, piece: Socket, phase: Socket) -> Socket:
    """Return a point for each entry of the unit's series, at its value: the sum of c_k cos(k phase)."""
    graph, index = table.graph, table.graph.index()
    entries, per_page = table.count("entries"), table.count("pieces_a_page")
    page = graph.attribute(table.pages((storage.UNIT_PAGES,), piece // per_page)[0])
    coefficient = graph.sample(table.mesh, page, piece % per_page * entries * _TERMS + index)
    # The smallest terms come first, so that only the last sum rounds much.
    terms = graph.points(
        entries * _TERMS, coefficient * graph.math("COSINE", phase * (index // entries - (_TERMS - 1)))
    )
    sums = graph.node(
        "GeometryNodeAccumulateField", graph.position(), index % entries, data_type="FLOAT_VECTOR"
    )
    return graph.points(entries, graph.sample(terms, sums["Total"], index))


def _summed(table: Table, unit: Socket) -> Socket:
    """Place vertex (i, j) at spine(i) + Aᵐ Σ length Bⁿ east, with A and B the unit-to-unit turns.

    Each power is taken in closed form: chains of rotations drift in float32, sums of edges do not.
    """
    graph, mesh = table.graph, table.mesh
    index, position = graph.index(), graph.position()
    period_rows, period_columns = table.count("period_rows"), table.count("period_columns")
    width = table.count("width")
    step = graph.attribute(storage.STEP, "FLOAT")

    def entry(number: Socket | int) -> Socket:
        return graph.sample(unit, position, number)

    cosines = entry(2).components()

    def turn(which: int) -> tuple[Socket, Socket]:
        axis, cosine = entry(which), cosines[which]
        sine = graph.node("ShaderNodeVectorMath", axis, operation="LENGTH")["Value"]
        half = graph.math("ARCTAN2", sine, graph.math("ABSOLUTE", cosine))
        return axis, half * graph.switch(cosine < 0, -2.0, 2.0)

    def power(of: tuple[Socket, Socket], times: Socket) -> Socket:
        return graph.node("FunctionNodeAxisAngleToRotation", of[0], of[1] * times)[0]

    def rotated(vector: Socket, rotation: Socket) -> Socket:
        return graph.node("FunctionNodeRotateVector", vector, rotation)[0]

    # Equal edges round the same way a thousand times over. Multiples of a power of two add up
    # exactly, and what is left of each edge is too small for its rounding to matter.
    octave = graph.math("FLOOR", graph.math("LOGARITHM", table.number("edge_length"), 2.0))
    grain = graph.math("POWER", 2.0, octave - 8.0)

    def running_sum(value: Socket, group: Socket | None = None) -> Socket:
        coarse = graph.math("SNAP", value, grain)
        exact, rest = (
            graph.node("GeometryNodeAccumulateField", part, group, data_type="FLOAT_VECTOR")["Trailing"]
            for part in (coarse, value - coarse)
        )
        return exact + rest

    down, across, first_unit = turn(0), turn(1), table.count("origin_column") * -1

    # The directions east in one row of units: a point for each column of each row of the period.
    row, column = index // width, index % width
    east = entry(row * period_columns + column % period_columns + (period_rows + 3))
    period = period_rows * width
    directions = graph.points(period, rotated(east, power(across, column // period_columns + first_unit)))

    # Each row as if it lay in that row of units. Where the lengths repeat too, few rows differ.
    distinct = table.count("distinct_rows") * width
    edges = graph.points(
        distinct, graph.sample(directions, position, index % period) * graph.sample(mesh, step, index)
    )
    along = graph.points(distinct, graph.sample(edges, running_sum(position, row), index))

    # The frame of each row: its turn, and its first vertex on the spine.
    row_turn = power(down, index // period_rows - table.count("origin_row"))
    south = rotated(rotated(entry(index % period_rows + 3), power(across, first_unit)), row_turn)
    rows = graph.points(
        table.count("vertices") // width, south * graph.sample(mesh, step, (index + 1) * width - 1)
    )
    spine = graph.node("GeometryNodeSetPosition", rows, {"Position": running_sum(position)})[0]

    def placed(row: Socket, in_rows: Socket, origin: Socket) -> Socket:
        frame = graph.sample(spine, graph.node("FunctionNodeCombineTransform", origin, row_turn)[0], row)
        return graph.node("FunctionNodeTransformPoint", graph.sample(along, position, in_rows), frame)[0]

    # The held vertices are placed first, so that the whole sheet is centred as it is placed.
    held = graph.sample(mesh, graph.attribute(storage.HELD, "INT"), index)
    inputs = (
        graph.points(table.count("held")),
        {"Attribute": placed(held // width, held % distinct, position)},
    )
    mean = graph.node("GeometryNodeAttributeStatistic", *inputs, data_type="FLOAT_VECTOR")["Mean"]
    centre = graph.node("ShaderNodeCombineXYZ", *(table.number(f"centre_{axis}") for axis in "xyz"))[0]
    own_row, in_rows = (graph.attribute(name, "INT") for name in (storage.ROW, storage.IN_ROWS))
    return graph.node(
        "GeometryNodeSetPosition", mesh, {"Position": placed(own_row, in_rows, position + (centre - mean))}
    )[0]
