"""Panels joined along tagged edges, and the tidying that does not change their shape."""

from __future__ import annotations

import cmath
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain

import numpy as np

from ..base.arrays import Floats, Ints
from .arrangement import components
from .pattern import BORDER, CUT, FLAT, MOUNTAIN, UNKNOWN, VALLEY, Mark, PatternError, others, place

Side = tuple[int, int]

# Radians. A fold angle measured on a file's rounded coordinates is flat below this; `FLAT` in
# `base.tolerances` is for angles that were computed.
LEVEL = 2e-3
_KINK = 0.02  # two edges that turn by less than this at a vertex of their own are one straight edge
_NO_KINK = 1e-5  # the same for an outline that is kept as drawn, whose curves turn a little at a time
_UNMARKED = Mark()
_STRENGTH = {FLAT: 0, UNKNOWN: 1, BORDER: 2, MOUNTAIN: 3, VALLEY: 3, CUT: 4}


@dataclass(frozen=True, eq=False)
class TaggedMesh:
    """Faces that list their corners counter-clockwise, as seen from the front.

    This is a pattern as it was drawn, with concave faces and tags, before there is a `PanelMesh` of it.
    """

    points: Floats  # (N, 3)
    faces: list[list[int]]
    marks: dict[Side, Mark]  # by `edge(u, v)`
    notes: tuple[str, ...] = ()
    holes: dict[int, list[list[int]]] = field(default_factory=dict)  # clockwise loops inside some faces
    loose: tuple[Side, ...] = ()  # edges of a drawing that bound no face

    @cached_property
    def face_of(self) -> dict[Side, int]:
        """The face to the left of each directed side, those of its holes too."""
        rings = chain(
            enumerate(self.faces), ((number, ring) for number, holes in self.holes.items() for ring in holes)
        )
        return {side: number for number, ring in rings for side in sides(ring)}

    @cached_property
    def creases(self) -> list[Side]:
        """The edges with a face on both sides."""
        return [(u, v) for u, v in self.face_of if u < v and (v, u) in self.face_of]

    @cached_property
    def rim(self) -> set[int]:
        """The vertices on the outline."""
        return {u for u, v in self.face_of if (v, u) not in self.face_of}

    @cached_property
    def normals(self) -> Floats:
        """Each face's normal, as long as the face's area."""
        ends = self.points[np.array([side for face in self.faces for side in sides(face)])]
        counts = np.array([len(face) for face in self.faces])
        starts = counts.cumsum() - counts
        ends = ends - np.repeat(ends[starts, :1], counts, axis=0)
        return np.add.reduceat(np.cross(ends[:, 0], ends[:, 1]), starts) / 2

    @cached_property
    def fold_angles(self) -> Floats:
        """The angle at which each of `creases` stands, valleys positive."""
        if not self.creases:
            return np.zeros(0)
        faces = np.array([(self.face_of[u, v], self.face_of[v, u]) for u, v in self.creases])
        left, right = self.normals[faces.T]
        axis = np.diff(self.points[np.array(self.creases)], axis=1)[:, 0]
        cosine = (left * right).sum(axis=1) * np.linalg.norm(axis, axis=1)
        return np.arctan2((np.cross(right, left) * axis).sum(axis=1), cosine)

    @cached_property
    def tags(self) -> Ints:
        """The tag of each of `creases`."""
        return np.array([self.mark(*crease).tag for crease in self.creases], dtype=np.int64)

    @cached_property
    def angles(self) -> Floats:
        """The stated angle of each of `creases`, or NaN."""
        return np.array([self.mark(*crease).angle for crease in self.creases], dtype=float)

    @cached_property
    def steps(self) -> Ints:
        """The step of each of `creases`, or 0."""
        return np.array([self.mark(*crease).step for crease in self.creases], dtype=np.int64)

    @property
    def is_flat(self) -> bool:
        """Whether it lies open in one plane."""
        return bool((np.abs(self.fold_angles) < LEVEL).all())

    @property
    def has_loops(self) -> bool:
        """Whether its faces close round a hole, by Euler's formula for one sheet."""
        return len({u for u, _ in self.face_of}) - len(self.face_of) + len(self.creases) + len(self.faces) < 1

    def rings(self, face: int) -> list[list[int]]:
        """Return a face's corners, and then those of each of its holes."""
        return [self.faces[face], *self.holes.get(face, ())]

    def mark(self, u: int, v: int) -> Mark:
        """Return what the file says about the edge between two vertices."""
        return self.marks.get(edge(u, v), _UNMARKED)

    def turned_over(self) -> TaggedMesh:
        """Return the mesh with its front and back swapped."""
        return self.with_rings(lambda ring: ring[::-1])

    def with_rings(self, change: Callable[[list[int]], list[int]]) -> TaggedMesh:
        """Return the mesh with `change` applied to every face and every hole."""
        holes = {number: [change(ring) for ring in rings] for number, rings in self.holes.items()}
        return replace(self, faces=[change(face) for face in self.faces], holes=holes)

    def only(self, faces: Sequence[int]) -> TaggedMesh:
        """Return the mesh of some of its faces."""
        holes = {new: self.holes[old] for new, old in enumerate(faces) if old in self.holes}
        return replace(self, faces=[self.faces[number] for number in faces], holes=holes)

    def noting(self, *notes: str) -> TaggedMesh:
        """Return the mesh with more notes."""
        return replace(self, notes=self.notes + notes) if notes else self

    def where(self, edges: Sequence[Side]) -> str:
        """Write where the first of `edges` is, and how many others there are."""
        return place(self.points[list(edges[0])].mean(axis=0), self.points) + others(len(edges))

    def fault(self, message: str, faces: Iterable[int]) -> PatternError:
        """Return a refusal that outlines `faces`; {place} in the message is the middle of the first."""
        outlines = [self.faces[number] for number in faces]
        middle = self.points[outlines[0]].mean(axis=0)
        lines = self.points[np.array([side for face in outlines for side in sides(face)])]
        fault = PatternError(message.replace("{place}", place(middle, self.points)), lines=lines)
        return fault.carry(*self.notes)


def edge(u: int, v: int) -> Side:
    """Return the key of an edge, whichever way it runs."""
    return (u, v) if u < v else (v, u)


def sides(face: Sequence[int]) -> Iterator[Side]:
    """Return a face's directed sides."""
    return zip(face, chain(face[1:], face[:1]), strict=True)


def gather_marks(points: Floats, lines: Ints, given: Iterable[Mark]) -> tuple[dict[Side, Mark], list[str]]:
    """Merge lines that are given twice, and note those that disagree.

    The more telling tag wins, or else the later, as paint would.
    """
    marks: dict[Side, Mark] = {}
    disputed: dict[Side, None] = {}
    for (u, v), mark in zip(lines.tolist(), given, strict=True):
        earlier = marks.get(key := edge(u, v))
        if earlier is not None and earlier.tag * mark.tag == MOUNTAIN * VALLEY:
            disputed[key] = None
        if u != v and (earlier is None or _STRENGTH[mark.tag] >= _STRENGTH[earlier.tag]):
            marks[key] = mark
    if not disputed:
        return marks, []
    start, end = (place(points[vertex], points) for vertex in next(iter(disputed)))
    return marks, [
        f"The edge from {start} to {end}{others(len(disputed))} is given twice, as a mountain and as a "
        "valley, and the later one was taken. Delete the wrong duplicate."
    ]


def neighbours(edges: Iterable[Side]) -> dict[int, set[int]]:
    """Return the vertices that each vertex is joined to."""
    joined = defaultdict(set)
    for u, v in edges:
        joined[u].add(v)
        joined[v].add(u)
    return dict(joined)


def left_turns(joined: dict[int, set[int]], places: Sequence[complex]) -> dict[Side, Side]:
    """Return the side that follows each one round the region on its left, in a plane graph."""
    following: dict[Side, Side] = {}
    for vertex, around in joined.items():
        fan = sorted(around, key=lambda other: cmath.phase(places[other] - places[vertex]))
        following |= {(after, vertex): (vertex, before) for before, after in sides(fan)}
    return following


def loops(following: dict[Side, Side]) -> list[list[int]]:
    """Return the vertex loops that come of always going on from a side to the one that follows it."""
    pending = dict(following)
    found = []
    for side in following:
        loop = []
        while side in pending:
            loop.append(side[0])
            side = pending.pop(side)
        if loop:
            found.append(loop)
    return found


def simple_loops(loop: list[int]) -> list[list[int]]:
    """Split a loop wherever it comes back to a vertex. What only runs out and back is dropped."""
    if len(set(loop)) == len(loop):
        return [loop] if len(loop) > 2 else []
    found = []
    path: dict[int, None] = {}
    for vertex in loop:
        if vertex in path:
            closed = [path.popitem()[0]]
            while closed[-1] != vertex:
                closed.append(path.popitem()[0])
            found.append(closed[::-1])
        path[vertex] = None
    return [ring for ring in (list(path), *found) if len(ring) > 2]


def dissolve(mesh: TaggedMesh, creases: Collection[Side]) -> TaggedMesh:
    """Merge the faces on both sides of `creases`."""
    gone = {*creases, *((v, u) for u, v in creases)}
    after = {
        side: then
        for number in range(len(mesh.faces))
        for ring in mesh.rings(number)
        for side, then in zip(sides(ring), sides(ring[1:] + ring[:1]), strict=True)
    }
    following = {}
    for side, then in after.items():
        if side not in gone:
            while then in gone:
                then = after[then[::-1]]
            following[side] = then
    rings = replace(mesh, faces=[ring for loop in loops(following) for ring in simple_loops(loop)], holes={})
    if not rings.faces:
        return rings
    pairs = np.array([(mesh.face_of[u, v], mesh.face_of[v, u]) for u, v in creases], dtype=np.int64)
    merged = components(len(mesh.faces), pairs.reshape(-1, 2)).tolist()
    # Faces that merge round a hole leave several rings, of which the largest is the outer one.
    parts: dict[int, list[list[int]]] = {merged[mesh.face_of[ring[0], ring[1]]]: [] for ring in rings.faces}
    for number in np.argsort(-np.linalg.norm(rings.normals, axis=1)):
        ring = rings.faces[number]
        parts[merged[mesh.face_of[ring[0], ring[1]]]].append(ring)
    holes = {number: part[1:] for number, part in enumerate(parts.values()) if len(part) > 1}
    return replace(mesh, faces=[part[0] for part in parts.values()], holes=holes)


def straighten(mesh: TaggedMesh, *, keep_outline: bool = False) -> TaggedMesh:
    """Drop the vertices that only divide a straight edge in two."""
    joined = neighbours(mesh.face_of)
    marks = dict(mesh.marks)
    dropped = set()
    for vertex in [vertex for vertex, around in joined.items() if len(around) == 2]:
        u, v = joined[vertex]
        before, after = mesh.points[vertex] - mesh.points[u], mesh.points[v] - mesh.points[vertex]
        halves = marks.get(edge(u, vertex), Mark()), marks.get(edge(vertex, v), Mark())
        meant = (keep_outline and vertex in mesh.rim) or halves[0].curved or halves[1].curved
        kink = _NO_KINK if meant else _KINK
        straight = before @ after > np.cos(kink) * np.linalg.norm(before) * np.linalg.norm(after)
        first, second = (mark.tag for mark in halves)
        slit_ends = vertex not in mesh.rim and (first == CUT) != (second == CUT)
        if straight and v not in joined[u] and first * second != MOUNTAIN * VALLEY and not slit_ends:
            marks[edge(u, v)] = max(halves, key=lambda mark: _STRENGTH[mark.tag])
            joined[u] ^= {vertex, v}
            joined[v] ^= {vertex, u}
            dropped.add(vertex)
    if not dropped:
        return mesh
    return replace(mesh, marks=marks).with_rings(lambda ring: [v for v in ring if v not in dropped])
