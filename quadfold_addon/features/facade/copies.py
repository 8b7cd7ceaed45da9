"""The node group Quadfold Copies: a sheet on each of some points, all folded in one pass."""

import math
from typing import Any

import bpy

from ...blender import applied
from ...blender.nodes import Graph, Socket
from ...sheet import fold_nodes, storage
from ...sheet.table_nodes import Basis, Table, tagged, weighted, without

NAME = "Quadfold Copies"
FOLD = "fold"  # the attribute that tells each copy's Fold to materials and later nodes
_VERSION_KEY, _NODE_COUNT_KEY = "quadfold_copies_version", "quadfold_nodes"
_COPY, _CREASE = ".copy_number", ".copy_crease"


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
        """Return the copies as one mesh. Each piece of the series moves the copies whose angle lies in it."""
        graph, table, index = self.graph, self.table, self.graph.index()
        pieces, vertices, creases = (table.count(name) for name in ("pieces", "vertices", "creases"))
        states = self._states()
        state = graph.position().components()
        basis = Basis.at(state[1])

        def of(copy: Socket) -> tuple[Socket, Basis]:
            return graph.sample(states, state[0], copy), Basis(
                *(graph.sample(states, part, copy) for part in basis)
            )

        def moved(geometry: Socket, own_piece: Socket, piece: Socket, position: Socket) -> Socket:
            chosen = graph.node("FunctionNodeCompare", own_piece, piece, operation="EQUAL")[0]
            return graph.node(
                "GeometryNodeSetPosition", geometry, {"Selection": chosen, "Position": position}
            )[0]

        numbered = graph.store(self.instances, _COPY, index, "INSTANCE")
        copy = graph.attribute(_COPY, "INT")
        own_piece, own_basis = of(copy)
        mesh = graph.repeat(
            pieces,
            graph.node("GeometryNodeRealizeInstances", numbered)[0],
            lambda mesh, piece: moved(
                mesh, own_piece, piece, self._positions(piece, own_basis, index - copy * vertices)
            ),
        )
        crease_piece, crease_basis = of(index // creases)
        angles = graph.repeat(
            pieces,
            graph.points(self.count * creases),
            lambda cloud, piece: moved(
                cloud,
                crease_piece,
                piece,
                table.crease_angles(piece, crease_basis, index % creases, varies=True),
            ),
        )

        position = graph.position()
        lowest = graph.node("GeometryNodeFieldMinAndMax", position.components()[2], copy)["Min"]
        lift = graph.sample(mesh, lowest, index * vertices) * (0.0, 0.0, -1.0)
        lift = graph.node("FunctionNodeCombineTransform", graph.switch(on_floor, lift, (0.0, 0.0, 0.0)))[0]
        frame = graph.node(
            "FunctionNodeMatrixMultiply", graph.node("GeometryNodeInstanceTransform")[0], lift
        )[0]
        placed = graph.node(
            "FunctionNodeTransformPoint", position, graph.sample(self.instances, frame, copy, "INSTANCE")
        )[0]
        mesh = graph.node("GeometryNodeSetPosition", mesh, {"Position": placed})[0]

        # Entries are listed crease by crease here, so that a border's negative entry falls before them all.
        entry = index % self.count * creases + index // self.count
        by_crease = graph.sample(angles, position.components()[0], entry)
        entry = graph.attribute(_CREASE, "INT") * self.count + index // table.count("edges")
        return tagged(graph, mesh, graph.sample(angles, by_crease, entry))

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

    def _positions(self, piece: Socket, basis: Basis, vertex: Socket) -> Socket:
        """Return the folded position of a `vertex`. Its terms are fetched and summed four at a time."""
        graph, parts = self.graph, []
        for constant, *others in self.table.shape_terms(piece):
            columns = [term.components() for term in (*others, constant)]
            entries = {4 * k + axis: column[axis] for k, column in enumerate(columns) for axis in range(3)}
            matrix = graph.sample(
                self.table.mesh, graph.node("FunctionNodeCombineMatrix", entries)[0], vertex
            )
            parts.append(graph.node("FunctionNodeTransformPoint", basis.inner, matrix)[0])
        return weighted(parts, basis.outer.components())

    def _states(self) -> Socket:
        """Return a point for each copy, with its piece in x, its phase in y and its place in z."""
        graph, table = self.graph, self.table
        share = graph.sample(self.instances, self.share, graph.index(), "INSTANCE")
        roots = graph.math("SQRT", share), graph.math("SQRT", graph.math("SUBTRACT", 1.0, share))
        place = graph.position().components()[2]

        def locate(states: Socket, piece: Socket) -> Socket:
            start, end = table.ends(piece)
            reached = graph.node("FunctionNodeCompare", place, start, operation="GREATER_EQUAL")[0]
            state = graph.node("ShaderNodeCombineXYZ", piece, table.phase(place, start, end), place)[0]
            return graph.node("GeometryNodeSetPosition", states, {"Selection": reached, "Position": state})[0]

        places = graph.points(self.count, graph.math("ARCTAN2", *roots) / (math.pi / 2))
        return graph.repeat(table.count("pieces"), places, locate)
