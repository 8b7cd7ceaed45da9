"""The node group Quadfold Copies: a sheet on each of some points, all folded in one pass."""

import math
from typing import Any

import bpy

from ...blender import applied
from ...blender.nodes import Graph, Socket
from ...sheet import fold_nodes, storage, textures
from ...sheet.table_nodes import Basis, Table, tagged, weighted, without

NAME = "Quadfold Copies"
FOLD = "fold"  # the attribute that tells each copy's Fold to materials and later nodes
_VERSION_KEY, _NODE_COUNT_KEY = "quadfold_copies_version", "quadfold_nodes"
_COPY, _CREASE = ".copy_number", ".copy_crease"
_ONES = (1.0, 1.0, 1.0)
_TERMS = [f"terms_{a}" for a in range(4)]


def node_group() -> Any:
    """Return the file's group, building it on first use."""
    current = (group for group in bpy.data.node_groups if group.get(_VERSION_KEY) == storage.VERSION)
    return (
        next((group for group in current if not group.library and fold_nodes.is_whole(group)), None)
        or _build()
    )


def _build() -> Any:
    graph = Graph.geometry_group(NAME)
    sheet = graph.input("Sheet", "Geometry", description="A Quadfold sheet's own mesh, before it is folded")
    points = graph.input("Points", "Geometry", description="Where the copies go")
    fold = graph.input(
        "Fold",
        "Float",
        subtype="FACTOR",
        default_value=0.5,
        min_value=0.0,
        max_value=1.0,
        description="Each copy's share of the fold range, from the end that is nearer to 0°",
    )
    placing = {
        "Rotation": graph.input("Rotation", "Rotation"),
        "Scale": graph.input("Scale", "Vector", default_value=(1.0, 1.0, 1.0)),
    }
    on_floor = graph.input(
        "On Floor",
        "Bool",
        default_value=True,
        description="Rest each copy on its point, even if the sheet is not On Floor",
    )
    table = Table(graph, sheet)
    bare = without(
        graph,
        graph.store(sheet, _CREASE, graph.attribute(storage.EDGE_CREASE, "INT"), "EDGE"),
        storage.PREFIX + "*",
    )
    bare = without(graph, bare, textures.FINGERPRINT)
    points = graph.store(points, FOLD, graph.node("ShaderNodeClamp", fold)[0], "POINT")
    instances = graph.node("GeometryNodeInstanceOnPoints", points, {"Instance": bare, **placing})[0]
    copies = _Copies(table, instances)
    made = graph.switch(
        table.number("period_rows"),
        copies.one_by_one(on_floor),
        copies.together(on_floor + table.number("on_floor")),
    )
    graph.warn(
        table.is_damaged(), "Sheet must be the unfolded, unedited mesh of a Quadfold sheet of this version"
    )
    group = graph.finish(without(graph, graph.switch(table.is_damaged(), instances, made), ".copy_*"))
    group.description = "Puts a copy of a Quadfold sheet on each point, each with its own fold"
    group[_VERSION_KEY], group[_NODE_COUNT_KEY] = storage.VERSION, len(group.nodes)
    return group


class _Copies:
    """Folds the unfolded `instances` of a table's mesh, each by its attribute `FOLD`."""

    def __init__(self, table: Table, instances: Socket) -> None:
        self.table, self.instances = table, instances
        self.graph = graph = table.graph
        self.count = graph.node("GeometryNodeAttributeDomainSize", instances, component="INSTANCES")[
            "Instance Count"
        ]
        fold = graph.attribute(FOLD, "FLOAT")
        backwards = table.number("low") + table.number("high") < 0
        self.share = graph.switch(backwards, graph.math("SUBTRACT", 1.0, fold), fold)

    def together(self, on_floor: Socket) -> Socket:
        """Return the copies as one mesh, all moved by one field."""
        graph, table = self.graph, self.table
        index, position, states = graph.index(), graph.position(), self._states()
        vertices, copy = table.count("vertices"), graph.attribute(_COPY, "INT")
        mesh = graph.node(
            "GeometryNodeRealizeInstances", graph.store(self.instances, _COPY, index, "INSTANCE")
        )[0]

        # From the number of a vertex among the copies to that of its terms among the pieces.
        shift = (graph.integer(position.components()[0]) - index) * vertices
        slot, terms = index + graph.sample(states, shift, copy), self._terms()
        basis = Basis.at(position.components()[1])
        inner, outer = graph.sample(states, basis.inner, copy), basis.outer.components()
        matrices = (graph.sample(terms, graph.attribute(name, "FLOAT4X4"), slot) for name in _TERMS)
        parts = [graph.node("FunctionNodeTransformPoint", inner, matrix)[0] for matrix in matrices]
        # Spread over three axes once for each copy, and not for each vertex.
        mesh = _moved(mesh, weighted(parts, [graph.sample(states, outer[k] * _ONES, copy) for k in range(3)]))

        lowest = graph.node("GeometryNodeFieldMinAndMax", position.components()[2], copy)["Min"]
        lift = graph.sample(mesh, lowest, index * vertices) * (0.0, 0.0, -1.0)
        lift = graph.node("FunctionNodeCombineTransform", graph.switch(on_floor, lift, (0.0, 0.0, 0.0)))[0]
        frame = graph.node(
            "FunctionNodeMatrixMultiply", graph.node("GeometryNodeInstanceTransform")[0], lift
        )[0]
        frame = graph.sample(self.instances, frame, copy, "INSTANCE")
        mesh = _moved(mesh, graph.node("FunctionNodeTransformPoint", position, frame)[0])
        return tagged(graph, mesh, self._fold_angles(states))

    def _terms(self) -> Socket:
        """Return a point for each vertex of each piece, with its terms four to a matrix."""
        graph, table = self.graph, self.table

        def add(cloud: Socket, piece: Socket) -> Socket:
            points = graph.points(table.count("vertices"))
            for name, (constant, *others) in zip(_TERMS, table.shape_terms(piece), strict=True):
                columns = [term.components() for term in (*others, constant)]
                entries = {
                    4 * k + axis: column[axis] for k, column in enumerate(columns) for axis in range(3)
                }
                matrix = graph.node("FunctionNodeCombineMatrix", entries)[0]
                points = graph.store(points, name, graph.sample(table.mesh, matrix, graph.index()), "POINT")
            return graph.node("GeometryNodeJoinGeometry", [points, cloud])[
                0
            ]  # which joins the last link first

        return graph.repeat(table.count("pieces"), graph.points(0), add)

    def _fold_angles(self, states: Socket) -> Socket:
        """Return the field of fold angles on the copies' edges."""
        graph, table, index = self.graph, self.table, self.graph.index()
        # The angles are listed crease by crease, so that a border's negative entry falls before them all.
        copy, crease, x = index % self.count, index // self.count, graph.position().components()[0]
        piece = graph.sample(states, graph.integer(x), copy)
        basis = Basis(
            *(graph.sample(states, part, copy) for part in Basis.at(graph.position().components()[1]))
        )
        per_page = table.count("pieces_a_page")

        def fill(angles: Socket, page: Socket) -> Socket:
            chosen = graph.node("FunctionNodeCompare", piece // per_page, page, operation="EQUAL")[0]
            return _moved(angles, table.crease_angles(piece, basis, crease, page), chosen)

        pages = graph.math("DIVIDE_CEIL", table.count("pieces"), per_page)
        angles = graph.repeat(pages, graph.points(self.count * table.count("creases")), fill)
        of_edge = graph.math("DIVIDE", index, table.count("edges"))
        return graph.sample(
            angles, x, graph.math("MULTIPLY_ADD", graph.attribute(_CREASE, "INT"), self.count, of_edge)
        )

    def one_by_one(self, on_floor: Socket) -> Socket:
        """Return the copies of a tiled sheet, which is large enough to be worth a fold of its own each."""
        graph, table = self.graph, self.table
        # As in `together`, a transform that was applied to the mesh is left out.
        written = graph.node(
            "GeometryNodeSetPosition", table.mesh, {"Position": graph.attribute(applied.WRITTEN)}
        )[0]

        def add(made: Socket, copy: Socket) -> Socket:
            def own(field: Socket) -> Socket:
                return graph.sample(self.instances, field, copy, "INSTANCE")

            ends = table.number("low"), table.number("high")
            angle = graph.node("ShaderNodeMapRange", own(self.share), 0, 1, *ends)[0]
            sheet = graph.group(fold_nodes.node_group(), written, angle)[0]
            sheet = graph.switch(on_floor, fold_nodes.on_floor(graph, sheet), sheet)
            sheet = graph.store(sheet, FOLD, own(graph.attribute(FOLD, "FLOAT")), "POINT")
            instance = graph.node("GeometryNodeGeometryToInstance", sheet)[0]
            frame = {"Transform": own(graph.node("GeometryNodeInstanceTransform")[0])}
            return graph.node(
                "GeometryNodeJoinGeometry",
                [graph.node("GeometryNodeSetInstanceTransform", instance, frame)[0], made],
            )[0]

        return graph.node("GeometryNodeRealizeInstances", graph.repeat(self.count, graph.points(0), add))[0]

    def _states(self) -> Socket:
        """Return a point for each copy, with its piece in x and its phase in y."""
        graph, table = self.graph, self.table
        share = graph.sample(self.instances, self.share, graph.index(), "INSTANCE")
        roots = graph.math("SQRT", share), graph.math("SQRT", graph.math("SUBTRACT", 1.0, share))
        places = graph.points(self.count, graph.math("ARCTAN2", *roots) / (math.pi / 2))
        state = table.locate_each(graph.position().components()[0])
        return _moved(places, graph.node("ShaderNodeCombineXYZ", *state)[0])


def _moved(geometry: Socket, position: Socket, selection: Socket | None = None) -> Socket:
    inputs = {"Selection": selection, "Position": position}
    return geometry.graph.node("GeometryNodeSetPosition", geometry, inputs)[0]
