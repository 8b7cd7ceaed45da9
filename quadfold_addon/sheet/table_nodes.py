"""Nodes that read the motion stored in a mesh. They only sum series that the engine tabulated in float64.

Every node costs each sheet a microsecond or more a frame, and every field that is evaluated about twenty,
so small sheets are slowed by the count of nodes alone. A repeat zone multiplies both.
"""

import math
from functools import cached_property
from typing import NamedTuple

from ..blender.nodes import Graph, Outputs, Socket
from . import storage

# Ten times the error of a tabulated angle: anything less is a crease lying flat.
_FLAT = 1e-5
# As in `checked_angle`: a keyed end of the range comes back from float32 this far off, relatively.
AT_END = 3e-7


class Basis(NamedTuple):
    """Chebyshev's polynomials at one place: `inner` has T1, T2 and T3, and `outer` T4, T8 and T12."""

    inner: Socket
    outer: Socket

    @classmethod
    def at(cls, phase: Socket) -> "Basis":
        graph = phase.graph
        return cls(*(graph.math("COSINE", phase * (1.0 * k, 2.0 * k, 3.0 * k)) for k in (1, 4)))


class Table:
    """The motion that is stored in the unfolded `mesh`."""

    def __init__(self, graph: Graph, mesh: Socket) -> None:
        self.graph, self.mesh = graph, mesh
        self._header = graph.attribute(storage.HEADER)
        self._numbers: dict[str, Socket] = {}
        self._counts: dict[str, Socket] = {}

    def number(self, name: str) -> Socket:
        if name not in self._numbers:
            row, names = next(item for item in enumerate(storage.HEADER_ROWS) if name in item[1])
            parts = self.graph.sample(self.mesh, self._header, row).components()
            self._numbers |= {each: parts[k] for k, each in enumerate(names)}
        return self._numbers[name]

    def count(self, name: str) -> Socket:
        if name not in self._counts:
            self._counts[name] = self.graph.integer(self.number(name))
        return self._counts[name]

    def is_damaged(self) -> Socket:
        size = self.graph.node("GeometryNodeAttributeDomainSize", self.mesh)
        vertices = self.graph.math("ABSOLUTE", size["Point Count"] - self.number("vertices"))
        return vertices + self.graph.math("ABSOLUTE", size["Edge Count"] - self.number("edges")) > 0

    def place(self, angle: Socket) -> Socket:
        """Return the angle's place in the range. Beyond an end, or a rounding away from it, is that end."""
        graph = self.graph
        low, high = self.number("low"), self.number("high")
        above, below = (
            angle - low - self.number("low_remainder"),
            high - angle + self.number("high_remainder"),
        )
        above = above * (above > graph.math("ABSOLUTE", low) * AT_END)
        below = below * (below > graph.math("ABSOLUTE", high) * AT_END)
        return graph.math("ARCTAN2", graph.math("SQRT", above), graph.math("SQRT", below)) / (math.pi / 2)

    def locate(self, place: Socket) -> tuple[Socket, Socket]:
        """Return the piece that holds `place`, which must not be a field, and its `phase` there."""
        graph, first = self.graph, len(storage.HEADER_ROWS)
        cells = graph.math("MINIMUM", self.number("vertices") - first, storage.MOST_CELLS)
        likely = graph.sample(self.mesh, self._header, graph.math("MULTIPLY_ADD", place, cells, first))
        guess = likely.components()
        holds = graph.math("MINIMUM", (place - guess[1]) * (guess[2] - place), cells) > 0
        passed = {"Attribute": graph.position().components()[0] < place}
        count = graph.node("GeometryNodeAttributeStatistic", self._breaks, passed)["Sum"]
        piece = graph.node("ShaderNodeClamp", count, 1, self.number("pieces"))[0] - 1
        searched = graph.node("ShaderNodeCombineXYZ", piece, *self._ends(piece))[0]
        found = graph.switch(holds, likely, searched).components()
        return graph.integer(found[0]), self._phase(place, found[1], found[2])

    def locate_each(self, places: Socket) -> tuple[Socket, Socket]:
        """Return what `locate` does, for a field."""
        graph = self.graph
        nearest = graph.node("GeometryNodeSampleNearest", self._breaks, places)[0]
        before = places < self._ends(nearest)[0]
        piece = graph.node("ShaderNodeClamp", nearest - before, 0, self.number("pieces") - 1)[0]
        return piece, self._phase(places, *self._ends(piece))

    def _ends(self, piece: Socket) -> tuple[Socket, Socket]:
        position = self.graph.position()
        start, end = (
            self.graph.sample(self._breaks, position, k).components()[0] for k in (piece, piece + 1)
        )
        return start, end

    def _phase(self, place: Socket, start: Socket, end: Socket) -> Socket:
        """Return the arc cosine of the position, from -1 to 1, of `place` in a piece with these ends."""
        return self.graph.math(
            "ARCCOSINE", self.graph.node("ShaderNodeMapRange", place, start, end, -1, 1)[0]
        )

    def pages(self, templates: tuple[str, ...], number: Socket) -> list[Socket]:
        """Return the names of the pages that have this `number`."""
        graph = self.graph
        text = graph.node("FunctionNodeValueToString", number)[0]
        return [
            graph.node("FunctionNodeReplaceString", each, storage.PAGE_MARK, text)[0] for each in templates
        ]

    def shape_terms(self, piece: Socket) -> list[list[Socket]]:
        """Return the field, on the mesh, of each term T(4a)·T(b), by a and then b."""
        terms = [self.graph.attribute(name) for name in self.pages(storage.SHAPE_PAGES, piece)]
        return [terms[start : start + 4] for start in range(0, len(terms), 4)]

    def positions(self, piece: Socket, basis: Basis) -> Socket:
        inner = basis.inner.components()
        return weighted([weighted(four, inner) for four in self.shape_terms(piece)], basis.outer.components())

    def crease_angles(
        self, piece: Socket, basis: Basis, crease: Socket, page: Socket | None = None
    ) -> Socket:
        """Return the field of the distinct `crease`'s fold angle.

        If `piece` and `basis` are fields too, give the `page` to read: the result holds for the pieces on it.
        """
        graph, per_page, varies = self.graph, self.count("pieces_a_page"), page is not None
        *names, constant = self.pages(storage.CREASE_PAGES, page or piece // per_page)
        pages = [*map(graph.attribute, names), graph.attribute(constant, "FLOAT")]
        slot = piece % per_page * self.count("creases") + crease
        if varies:
            pages = [graph.sample(self.mesh, each, slot, "EDGE") for each in pages]
        by_b = weighted(pages[:4], basis.outer.components())
        angles = graph.dot(by_b, basis.inner) + graph.dot(pages[4], basis.outer) + pages[5]
        return angles if varies else graph.sample(self.mesh, angles, slot, "EDGE")

    @cached_property
    def _breaks(self) -> Socket:
        """Return a point for each break, with its place in x, y and z."""
        graph, index = self.graph, self.graph.index()
        triple = graph.sample(self.mesh, graph.attribute(storage.BREAKS), index // 3, "EDGE").components()
        one = graph.node("GeometryNodeIndexSwitch", data_type="FLOAT")
        one.node.index_switch_items.new()
        for socket, value in zip(one.node.inputs, (index % 3, triple[0], triple[1], triple[2]), strict=False):
            graph.feed(socket, value)
        return graph.points(self.count("pieces") + 1, one[0])


def weighted(terms: list[Socket], weights: Outputs | list[Socket]) -> Socket:
    """Return the first of four `terms`, plus the others times their `weights`."""
    total, *others = terms
    for k, term in enumerate(others):
        total = term.graph.math("MULTIPLY_ADD", term, weights[k], total)
    return total


def tagged(graph: Graph, mesh: Socket, fold_angle: Socket) -> Socket:
    """Store each edge's `fold_angle` and its tags."""
    mesh = graph.store(mesh, "fold_angle", fold_angle, "EDGE")
    angle = graph.attribute("fold_angle", "FLOAT")
    return graph.store(graph.store(mesh, "mountain", angle < -_FLAT, "EDGE"), "valley", angle > _FLAT, "EDGE")


def without(graph: Graph, geometry: Socket, pattern: str) -> Socket:
    return graph.node("GeometryNodeRemoveAttribute", geometry, {"Name": pattern}, pattern_mode="WILDCARD")[0]
