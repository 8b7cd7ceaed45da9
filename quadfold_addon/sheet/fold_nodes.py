"""The node group that folds a sheet. It only sums series that the engine tabulated in float64."""

import math
from typing import Any

import bpy

from ..blender.nodes import Graph, Socket
from . import materials, storage

NAME = "Quadfold"
FOLD_ANGLE, SHOW_CREASES, CREASE_WIDTH = "Fold Angle", "Show Creases", "Crease Width"
_VERSION_KEY = "quadfold_version"
_NODE_COUNT_KEY = "quadfold_nodes"
# Ten times the error of a tabulated angle: anything less is a crease lying flat.
_FLAT = 1e-5
# As in `Motion.checked`: a keyed end of the range comes back from float32 this far off, relatively.
AT_END = 3e-7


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
    table = _Table(graph, mesh, angle)
    shape = table.series(storage.SHAPE_PAGES, "shape_entries")
    posed = graph.switch(table.number("period_rows") > 0, _periodic(table, shape), _tabulated(table, shape))
    sheet = graph.node(
        "GeometryNodeRemoveAttribute",
        _tagged(table, posed),
        {"Name": storage.PREFIX + "*"},
        pattern_mode="WILDCARD",
    )[0]
    lines = _crease_lines(graph, sheet, width * table.number("edge_length") * 0.5)
    shown = graph.switch(show_creases, graph.node("GeometryNodeJoinGeometry", [lines, sheet])[0], sheet)
    group = graph.finish(graph.switch(table.is_damaged(), mesh, shown))
    group.description = "Folds a Quadfold sheet from the motion stored in its mesh"
    group[_VERSION_KEY], group[_NODE_COUNT_KEY] = storage.VERSION, len(group.nodes)
    return group


class _Table:
    """The stored motion, opened at one fold angle."""

    def __init__(self, graph: Graph, mesh: Socket, angle: Socket) -> None:
        self.graph, self.mesh = graph, mesh
        header = graph.attribute(storage.HEADER)
        rows = range(math.ceil(len(storage.HEADER_FIELDS) / 3))
        self._header = [graph.sample(mesh, header, row).components() for row in rows]
        self.piece, self.phase = self._locate(self._place(angle))

    def number(self, name: str) -> Socket:
        row, component = divmod(storage.HEADER_FIELDS.index(name), 3)
        return self._header[row][component]

    def count(self, name: str) -> Socket:
        return self.graph.integer(self.number(name))

    def is_damaged(self) -> Socket:
        size = self.graph.node("GeometryNodeAttributeDomainSize", self.mesh)
        vertices = self.graph.math("ABSOLUTE", size["Point Count"] - self.count("vertices"))
        return vertices + self.graph.math("ABSOLUTE", size["Edge Count"] - self.count("edges")) > 0

    def series(self, pages: str, entries_field: str) -> Socket:
        """Return a point for each entry of a series, placed at its value: the sum of c_k cos(k phase)."""
        graph, entries, terms = self.graph, self.count(entries_field), self.count("terms")
        per_page = self.count("vertices") // entries

        def add_term(total: Socket, iteration: Socket) -> Socket:
            k = terms - 1 - iteration  # the smallest terms first, so that only the last sum rounds much
            slot = self.piece * terms + k
            page = graph.node("FunctionNodeValueToString", slot // per_page)[0]
            name = graph.node("FunctionNodeReplaceString", pages, storage.PAGE_MARK, page)[0]
            coefficient = graph.sample(
                self.mesh, graph.attribute(name), slot % per_page * entries + graph.index()
            )
            term = coefficient * graph.math("COSINE", self.phase * k)
            return graph.node("GeometryNodeSetPosition", total, {"Offset": term})[0]

        return graph.repeat(terms, graph.points(entries), add_term)

    def _place(self, angle: Socket) -> Socket:
        """Return the angle's place in the range. Beyond an end, or a rounding away from it, is that end."""
        graph = self.graph
        low, high = self.number("low"), self.number("high")
        above, below = (
            angle - low - self.number("low_remainder"),
            high - angle + self.number("high_remainder"),
        )
        above = graph.switch(above > graph.math("ABSOLUTE", low) * AT_END, above, 0)
        below = graph.switch(below > graph.math("ABSOLUTE", high) * AT_END, below, 0)
        return graph.math("ARCTAN2", graph.math("SQRT", above), graph.math("SQRT", below)) / (math.pi / 2)

    def _locate(self, place: Socket) -> tuple[Socket, Socket]:
        """Return the piece that holds `place`, and the arc cosine of its position from -1 to 1 in there."""
        graph, pieces = self.graph, self.count("pieces")
        breaks = _unpacked(graph, self.mesh, graph.attribute(storage.BREAKS), pieces + 1)
        value = graph.position().components()[0]
        passed = graph.node("GeometryNodeAttributeStatistic", breaks, {"Attribute": value < place})["Sum"]
        piece = graph.math("MINIMUM", graph.math("MAXIMUM", graph.integer(passed), 1), pieces) - 1
        start, end = graph.sample(breaks, value, piece), graph.sample(breaks, value, piece + 1)
        return piece, graph.math("ARCCOSINE", (place - start) / (end - start) * 2.0 - 1.0)


def _unpacked(graph: Graph, geometry: Socket, triples: Socket, count: Socket) -> Socket:
    """Return `count` points whose coordinates are numbers that were stored three to a vector."""
    parts = graph.sample(geometry, triples, graph.index() // 3).components()
    component = graph.index() % 3
    return graph.points(
        count, graph.switch(component > 1, parts[2], graph.switch(component > 0, parts[1], parts[0]))
    )


def _tabulated(table: _Table, shape: Socket) -> Socket:
    graph = table.graph
    position = graph.sample(shape, graph.position(), graph.index())
    return graph.node("GeometryNodeSetPosition", table.mesh, {"Position": position})[0]


def _periodic(table: _Table, shape: Socket) -> Socket:
    """Place vertex (i, j) at spine(i) + Aᵐ Σ length Bⁿ east, with A and B the unit-to-unit turns.

    Each power is taken in closed form: chains of rotations drift in float32, sums of edges do not.
    """
    graph, mesh, index = table.graph, table.mesh, table.graph.index()
    period_rows, period_columns = table.count("period_rows"), table.count("period_columns")
    width = table.count("columns") + 1
    step = graph.attribute(storage.STEP, "FLOAT")

    def entry(number: Socket | int) -> Socket:
        return graph.sample(shape, graph.position(), number)

    def power(axis: Socket, cosine: Socket, times: Socket) -> Socket:
        sine = graph.node("ShaderNodeVectorMath", axis, operation="LENGTH")["Value"]
        half = graph.math("ARCTAN2", sine, graph.math("ABSOLUTE", cosine))
        turn = graph.switch(cosine < 0, half * -2.0, half * 2.0)
        return graph.node("FunctionNodeAxisAngleToRotation", axis, turn * times)[0]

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

    cosines = entry(2).components()
    first_unit = table.count("origin_column") * -1

    # The directions east in one row of units: a point for each column of each row of the period.
    column = index % width
    east = entry(index // width * period_columns + column % period_columns + period_rows + 3)
    east = rotated(east, power(entry(1), cosines[1], column // period_columns + first_unit))
    directions = graph.points(period_rows * width, east)

    # The frame of each row: its turn, and its first vertex on the spine.
    row_turn = power(entry(0), cosines[0], index // period_rows - table.count("origin_row"))
    south = rotated(
        rotated(entry(index % period_rows + 3), power(entry(1), cosines[1], first_unit)), row_turn
    )
    spine = running_sum(south * graph.sample(mesh, step, (index + 1) * width - 1))
    frame = graph.node("FunctionNodeCombineTransform", spine, row_turn)[0]
    rows = graph.points(table.count("vertices") // width)

    row = index // width
    along = running_sum(graph.sample(directions, graph.position(), index % (period_rows * width)) * step, row)
    position = graph.node("FunctionNodeTransformPoint", along, graph.sample(rows, frame, row))[0]
    return _centred(table, graph.node("GeometryNodeSetPosition", mesh, {"Position": position})[0])


def _centred(table: _Table, mesh: Socket) -> Socket:
    graph = table.graph
    inputs = {"Selection": graph.attribute(storage.HELD, "BOOLEAN"), "Attribute": graph.position()}
    mean = graph.node("GeometryNodeAttributeStatistic", mesh, inputs, data_type="FLOAT_VECTOR")["Mean"]
    centre = graph.node("ShaderNodeCombineXYZ", *(table.number(f"centre_{axis}") for axis in "xyz"))[0]
    return graph.node("GeometryNodeTransform", mesh, {"Translation": centre - mean})[0]


def _tagged(table: _Table, mesh: Socket) -> Socket:
    """Store each edge's fold angle and tags. Sampling outside a cloud gives zero, as a border should."""
    graph = table.graph
    triples = table.series(storage.CREASE_PAGES, "crease_entries")
    angles = _unpacked(graph, triples, graph.position(), table.count("crease_entries") * 3)
    crease = graph.attribute(storage.EDGE_CREASE, "INT")
    mesh = graph.store(
        mesh, "fold_angle", graph.sample(angles, graph.position().components()[0], crease), "EDGE"
    )
    angle = graph.attribute("fold_angle", "FLOAT")
    return graph.store(graph.store(mesh, "mountain", angle < -_FLAT, "EDGE"), "valley", angle > _FLAT, "EDGE")


def _crease_lines(graph: Graph, sheet: Socket, radius: Socket) -> Socket:
    """Return tubes along the sharp creases, as instances, so that the evaluated mesh stays the bare sheet."""
    profile = graph.node("GeometryNodeCurvePrimitiveCircle", {"Resolution": 6, "Radius": radius})[0]
    sharp = graph.attribute("sharp_edge", "BOOLEAN")
    tubes = []
    for tag in materials.CREASE_COLOURS:
        tagged = graph.node(
            "FunctionNodeBooleanMath", graph.attribute(tag, "BOOLEAN"), sharp, operation="AND"
        )[0]
        # A curve through a sharp bend would pinch its tube, so every edge is a curve of its own.
        edges = graph.node("GeometryNodeSeparateGeometry", sheet, tagged, domain="EDGE")[0]
        edges = graph.node("GeometryNodeDeleteGeometry", edges, domain="FACE", mode="ONLY_FACE")[0]
        curves = graph.node("GeometryNodeMeshToCurve", graph.node("GeometryNodeSplitEdges", edges)[0])[0]
        tube = graph.node("GeometryNodeCurveToMesh", curves, profile)[0]
        tubes.append(
            graph.node("GeometryNodeSetMaterial", tube, {"Material": materials.crease_material(tag)})[0]
        )
    return graph.node("GeometryNodeGeometryToInstance", tubes)[0]
