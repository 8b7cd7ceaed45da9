"""The node group that gives a folded sheet a thickness and round creases.

Each face of each panel moves out along its own normal, so panels stay rigid and evenly thick however sharp
their folds are. From each of its sides a strip runs to the middle of the crease, where it meets the
neighbour's, or to the middle of the cut edge. A fan closes each vertex. The mesh is the same in every pose,
which shape keys and motion blur need.
"""

from typing import Any

from ...blender.nodes import Graph, Socket
from ...sheet import finishes, materials, storage

NAME = "Quadfold Thick Panels"
THICKNESS, ROUNDING = "Thickness", "Rounding"
_SCRATCH = "quadfold_thick_"
# The most of an edge's length that rounding takes from each of its ends.
_MOST_ROUNDED = 0.2
# The squared sine of half the sharpest corner that is still set back in full.
_SHARPEST = 0.12


def build() -> Any:
    graph = Graph.geometry_group(NAME)
    parts = graph.node("GeometryNodeSeparateComponents", graph.input("Geometry", "Geometry"))
    length: dict[str, Any] = {"subtype": "DISTANCE", "min_value": 0.0}
    depth = graph.input(THICKNESS, "Float", description="Half lies on either side of the sheet", **length)
    rounding = graph.input(ROUNDING, "Float", description="How far from a crease the bend begins", **length)
    half = depth * 0.5
    shell = _Shell(graph, _both_sides(graph, parts["Mesh"]), half, rounding).finished()
    # The crease lines swell with the panels, or they would be buried in them.
    lines = graph.node("GeometryNodeRealizeInstances", parts["Instances"])[0]
    lines = graph.node("GeometryNodeSetPosition", lines, {"Offset": _normal(graph) * half})[0]
    lines = graph.node("GeometryNodeGeometryToInstance", lines)[0]
    group = graph.finish(graph.node("GeometryNodeJoinGeometry", [lines, shell])[0])
    group.description = "Gives a Quadfold sheet a thickness, and rounds its creases"
    return group


def _normal(graph: Graph) -> Socket:
    return graph.node("GeometryNodeInputNormal")[0]


def _halved(graph: Graph, mesh: Socket, count: str) -> Socket:
    return graph.node("GeometryNodeAttributeDomainSize", mesh)[f"{count} Count"] // 2


def _both_sides(graph: Graph, sheet: Socket) -> Socket:
    """Return the sheet and then its reversed copy, which an earlier modifier may have made already."""
    twin = graph.sample(sheet, graph.position(), _halved(graph, sheet, "Point"))
    normals = (
        graph.node(
            "GeometryNodeSampleIndex", sheet, _normal(graph), face, data_type="FLOAT_VECTOR", domain="FACE"
        )
        for face in (0, _halved(graph, sheet, "Face"))
    )
    opposed = _dot(*(normal[0] for normal in normals)) < -0.999
    doubled = opposed * (_length(twin - graph.sample(sheet, graph.position(), 0)) < 1e-12)
    # The link that is made last comes first.
    joined = graph.node("GeometryNodeJoinGeometry", [graph.node("GeometryNodeFlipFaces", sheet)[0], sheet])[0]
    mesh = graph.switch(doubled, sheet, joined)
    return graph.store(mesh, materials.BACK_FACE, graph.index() > _halved(graph, mesh, "Face") - 1, "FACE")


def _dot(first: Socket, second: Socket) -> Socket:
    return first.graph.math("DOT_PRODUCT", first, second)


def _length(vector: Socket) -> Socket:
    return vector.graph.math("LENGTH", vector)


def _unit(vector: Socket) -> Socket:
    return vector.graph.math("NORMALIZE", vector)


def _not(truth: Socket) -> Socket:
    return truth < 0.5


class _Shell:
    """The steps, with what each leaves on the mesh for the next. Ring 0 is a panel's own corners."""

    def __init__(self, graph: Graph, mesh: Socket, half: Socket, rounding: Socket) -> None:
        self.graph, self.mesh, self.half, self.rounding = graph, mesh, half, rounding
        self.ends = graph.node("GeometryNodeInputMeshEdgeVertices")
        self.side = _not(graph.attribute(storage.INSIDE_PANEL, "BOOLEAN"))

    def finished(self) -> Socket:
        graph = self.graph
        self._measure_creases()
        self._part_panels()
        self._grow_strips()
        self._bend_strips()
        self._close_vertices()
        is_cut = self._on("FACE", graph.attribute(finishes.EDGE_DEPTH, "FLOAT")) > 0.0
        normal = graph.switch(is_cut, self._on("FACE", _normal(graph)), self.shading)
        normals = {"Custom Normal": _unit(normal)}
        mesh = graph.node("GeometryNodeSetShadeSmooth", self.mesh)[0]
        mesh = graph.node("GeometryNodeSetMeshNormal", mesh, normals, mode="FREE", domain="CORNER")[0]
        return graph.node(
            "GeometryNodeRemoveAttribute", mesh, {"Name": _SCRATCH + "*"}, pattern_mode="WILDCARD"
        )[0]

    def _measure_creases(self) -> None:
        """Note what parting the panels would lose."""
        graph, mesh = self.graph, self.mesh
        border = graph.node("GeometryNodeInputMeshEdgeNeighbors")[0] < 1.5
        # Positive on the outside of a fold.
        self.turn = self._keep("turn", "EDGE", graph.node("GeometryNodeInputMeshEdgeAngle")[1])
        # Cut edges that overlap in one plane would render black, so each bulges by a hair of its own.
        edge = {"ID": graph.index() % _halved(graph, mesh, "Edge"), "Min": 0.004, "Max": 0.03}
        bulge = graph.node("FunctionNodeRandomValue", edge, data_type="FLOAT")[0]
        self.bulge = self._keep("bulge", "EDGE", bulge * border)
        self.sharp = self._keep("sharp", "EDGE", graph.attribute("sharp_edge", "BOOLEAN") * 1.0)
        self.on_border = self._keep("on_border", "POINT", self._on("EDGE", border * 1.0) > 0.0)
        # On the border, the front and the back close on one point.
        vertex = graph.switch(self.on_border, graph.index() % _halved(graph, mesh, "Point"), graph.index())
        self.vertex = self._keep("vertex", "POINT", vertex)
        self.shading = self._keep("smoothed", "CORNER", _normal(graph))

    def _part_panels(self) -> None:
        """Give each panel corners of its own, and find where they go when they draw back from the creases."""
        graph, first, second = self.graph, self.ends["Position 1"], self.ends["Position 2"]
        self.mesh = graph.node("GeometryNodeSplitEdges", self.mesh, self.side)[0]
        self.middle = self._keep("middle", "EDGE", (first + second) * (0.5, 0.5, 0.5))
        across = _unit(graph.math("CROSS_PRODUCT", second - first, self._on("FACE", _normal(graph))))
        facing = graph.math("SIGN", _dot(across, self.middle - self._on("FACE", graph.position())))
        self.outward = self._keep("outward", "EDGE", across * facing)
        self.normal = self._keep("normal", "POINT", _unit(self._on("FACE", _normal(graph))))
        self.shading = self._keep("shading", "POINT", self.shading)

        is_border = self.bulge > 0.0
        is_crease = self.side * _not(is_border)
        crease, border = self._mean(self.outward, is_crease), self._mean(self.outward, is_border)
        # A corner on the border slides along it.
        mitre = crease - border * _dot(crease, border)
        shortest = graph.math(
            "DIVIDE", 1.0, self._mean(graph.math("DIVIDE", 1.0, _length(second - first)), self.side)
        )
        back = graph.math("MINIMUM", self.rounding, shortest * _MOST_ROUNDED)
        inset = mitre * (back / graph.math("MAXIMUM", _dot(mitre, mitre), _SHARPEST))
        self.corner = self._keep("corner", "POINT", graph.position() - inset)

    def _grow_strips(self) -> None:
        """Add rings 1 and 2 along each side, apart from those of the next side."""
        graph = self.graph
        self.ring = self._keep("ring", "POINT", graph.index() * 0.0)
        self._extrude(self.side, 1.0)
        self.mesh = graph.node("GeometryNodeSplitEdges", self.mesh, self._between_rings())[0]
        is_top = self._on("POINT", self.ring) > 0.75
        for name in ("turn", "bulge", "sharp", "middle", "outward"):
            setattr(self, name, self._keep(f"own_{name}", "POINT", self._mean(getattr(self, name), is_top)))
        self._extrude(is_top, 2.0)

    def _bend_strips(self) -> None:
        """Lay the strips on a quadratic Bézier curve through the crease, and move all out by `half`."""
        graph, vertex, is_border = self.graph, self.graph.position(), self.bulge > 0.0
        room = _length(self.middle - vertex) * (2 * _MOST_ROUNDED)
        width = graph.math("MINIMUM", self.rounding, room)
        hinge = vertex + _unit(self.middle - vertex) * (width * _not(self.on_border))
        bisector = self._tilted(self.normal, self.turn * 0.5)
        middle = hinge - bisector * (width * graph.math("SINE", self.turn * 0.5) * 0.5)
        quarter = self.corner * (0.5, 0.5, 0.5) + (hinge + middle) * (0.25, 0.25, 0.25)
        # Inside a sharp fold the strips are buried. They sink to the crease, lest they show at a border.
        rise = graph.math("MAXIMUM", self.turn * 5.0 + 1.0, width / self.half * 0.5)
        top = bisector * graph.math("MINIMUM", rise, 1.0)
        top = graph.switch(is_border, self.outward * self.bulge, top)
        chord = graph.math("COSINE", graph.math("MAXIMUM", self.turn, 0.0) * 0.25)
        halfway = (self.normal + top) * graph.math("DIVIDE", 0.5, chord)
        rings = (
            self.corner + self.normal * self.half,
            graph.switch(is_border, self.corner, quarter) + halfway * self.half,
            graph.switch(is_border, self.corner, middle) + top * self.half,
        )
        self._move(graph.switch(self.ring > 1.5, rings[2], graph.switch(self.ring > 0.5, rings[1], rings[0])))
        tilt = self.turn * self.ring * self.sharp * 0.25
        self.shading = self._keep("shading", "POINT", self._tilted(self.shading, tilt))
        self.mesh = graph.store(self.mesh, finishes.EDGE_DEPTH, self.ring * is_border * 0.5, "POINT")

    def _close_vertices(self) -> None:
        """Join the ends of the strips that meet at a vertex to their mean."""
        graph, outer = self.graph, (self.ring > 1.5) * 1.0

        def mean(field: Socket) -> Socket:
            totals = (
                graph.node("GeometryNodeAccumulateField", each, self.vertex, data_type="FLOAT_VECTOR")[
                    "Total"
                ]
                for each in (field * outer, outer)
            )
            return graph.math("DIVIDE", *totals)

        apex = self._keep("apex", "POINT", mean(graph.position()))
        shading = self._keep("apex_shading", "POINT", mean(self.shading))
        self._extrude(self._between_rings(), 3.0)
        is_apex = self.ring > 2.5
        self._move(graph.switch(is_apex, apex, graph.position()))
        self.shading = self._on("POINT", graph.switch(is_apex, shading, self.shading))
        depth = graph.switch(is_apex, self.on_border * 1.0, graph.attribute(finishes.EDGE_DEPTH, "FLOAT"))
        self.mesh = graph.store(self.mesh, finishes.EDGE_DEPTH, depth, "POINT")

    def _tilted(self, normal: Socket, angle: Socket) -> Socket:
        return normal * self.graph.math("COSINE", angle) + self.outward * self.graph.math("SINE", angle)

    def _between_rings(self) -> Socket:
        """Select the edges from one ring to the next, whose mean ring is no whole number."""
        return self.graph.math("FRACT", self._on("POINT", self.ring)) > 0.25

    def _extrude(self, edges: Socket, ring: float) -> None:
        graph = self.graph
        old = graph.node("GeometryNodeAttributeDomainSize", self.mesh)["Point Count"]
        inputs = {
            "Selection": self._on("EDGE", edges),
            "Offset": self._on("POINT", graph.position() * (0.0, 0.0, 0.0)),
        }
        self.mesh = graph.node("GeometryNodeExtrudeMesh", self.mesh, inputs, mode="EDGES")[0]
        self._keep("ring", "POINT", graph.switch(graph.index() < old, self.ring, ring))

    def _move(self, position: Socket) -> None:
        self.mesh = self.graph.node("GeometryNodeSetPosition", self.mesh, {"Position": position})[0]

    def _mean(self, field: Socket, edges: Socket) -> Socket:
        """Return, on a point, the mean of `field` over those of its edges that are selected, or zero."""
        return self.graph.math("DIVIDE", self._on("EDGE", field * edges), self._on("EDGE", edges * 1.0))

    def _on(self, domain: str, field: Socket) -> Socket:
        return self.graph.node("GeometryNodeFieldOnDomain", field, domain=domain, data_type=_type(field))[0]

    def _keep(self, name: str, domain: str, field: Socket) -> Socket:
        self.mesh = self.graph.store(self.mesh, _SCRATCH + name, field, domain)
        return self.graph.attribute(_SCRATCH + name, _type(field))


def _type(field: Socket) -> str:
    return {"VALUE": "FLOAT", "VECTOR": "FLOAT_VECTOR"}.get(field.output.type, field.output.type)
