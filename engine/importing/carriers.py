"""Find a grid of quads that carries the panels of any outline, with its edges along their creases.

A corner that the outline cut off is where the creases' lines meet. Holes are filled with panels that nobody
drew, so that the loop round each closes as the vertices inside it do.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
from scipy import sparse
from scipy.ndimage import binary_fill_holes
from scipy.sparse import csr_matrix
from scipy.sparse.linalg import splu

from ..base.arrays import Bools, Floats, Ints, normalised
from ..base.progress import Work
from ..sheet.topology import panel_corners
from .cells import Cells, find_cells
from .closing import ByVertices, least_squares
from .grid import CORNERS, Grid, is_convex, upright
from .identities import sparse_rows, vertex_sums
from .structure import Structure
from .tagged_mesh import Side, TaggedMesh, edge, sides

_PARALLEL = 1e-4  # lines or planes whose angle, squared, is below this do not fix a point between them
_PULL = 1e-3  # towards a first guess, which only settles what the parallelograms leave open
_SHEARED = 1e-7  # of a crease: how far a parallelogram may be from closing
_IN_FAMILY = 0.03  # radians: the misfit up to which a drawing may belong to a family
_SLIDING_HANDICAP = 10  # more freedom always fits noise a little better
_FAMILIES_TRIED = 2


@dataclass(frozen=True, eq=False)
class Carrier:
    """A `grid` under the panels of `drawn`.

    Attributes:
        drawn: The panels as they were drawn.
        grid: The quads, with vertices of their own.
        faces: (F,), the face of the grid's mesh under each drawn face.
        edges: The ends of the grid's edge under each drawn crease, both ways round.
    """

    drawn: TaggedMesh
    grid: Grid
    faces: Ints
    edges: dict[Side, Side]


def carriers(mesh: TaggedMesh, *, open_holes: bool) -> Iterator[float | Carrier]:
    """Yield the likely grids under `mesh`, the best first, among steps of work. Refuse it if there is none.

    With `open_holes`, the first have no panels in the holes: a wide rim may close by itself.
    """
    cells = find_cells(mesh)
    drawn = np.zeros(cells.of_faces.max(axis=0) + 1, dtype=bool)
    drawn[tuple(cells.of_faces.T)] = True
    filled = binary_fill_holes(drawn)
    faults, found = [], False
    for present in [drawn, filled] if open_holes and (filled != drawn).any() else [filled]:
        layout = _Layout(mesh, cells, present)
        for points in (yield from layout.placements()):
            if (bent := layout.bent(points)).any():
                faults.append(np.flatnonzero(bent[layout.under]))
            else:
                found = True
                yield Carrier(mesh, upright(layout.grid(points)), layout.under, layout.edges)
    if not found:
        raise mesh.fault(
            "The creases round the panel at {place} make a concave or crossed quad, but they must lie along "
            "the sides of a convex one. Move its corners.",
            faults[0] if len(faults[0]) else [0],
        )


class _Layout:
    """The vertices of the `present` cells, and the drawn lines and planes that hold each of them."""

    def __init__(self, mesh: TaggedMesh, cells: Cells, present: Bools) -> None:
        self.mesh, self.present = mesh, present
        self.faces = np.where(present, present.cumsum().reshape(present.shape) - 1, -1)
        self.under = self.faces[tuple(cells.of_faces.T)]
        self.vertices, self.known = _number_vertices(mesh, cells, present)
        self.quads = panel_corners(self.vertices)[present]
        self.count = int(self.vertices.max()) + 1
        self.edges: dict[Side, Side] = {}
        for crease, side in cells.of_creases.items():
            quad = self.quads[self.under[mesh.face_of[crease]]].tolist()
            self.edges[crease] = quad[side], quad[(side + 1) % 4]
        pieces = defaultdict(list)
        for crease, ends in self.edges.items():
            pieces[ends].append(crease)
        # Each creased edge, both ways round: its ends in the grid, and the furthest that were drawn.
        self.line_ends = np.array(list(pieces))
        self.lines = np.array([_span(mesh.points[np.array(own)]) for own in pieces.values()])
        self.lengths = np.linalg.norm(self.lines[:, 1] - self.lines[:, 0], axis=1)
        self.directions = (self.lines[:, 1] - self.lines[:, 0]) / self.lengths[:, None]
        self.unit = float(np.median(self.lengths))
        self.on_line = np.isin(np.arange(self.count), self.line_ends)

    def grid(self, points: Floats) -> Grid:
        faces = [[u for u, v in sides(quad) if u != v] for quad in self.quads.tolist()]
        marks = {edge(*ends): self.mesh.mark(*crease) for crease, ends in self.edges.items()}
        guessed = np.isin(np.arange(self.count), self._undrawn_hinges) & ~self.on_line
        return Grid(TaggedMesh(points, faces, marks, self.mesh.notes), self.vertices, self.faces, guessed)

    def bent(self, points: Floats) -> Bools:
        """Say of each quad whether it is concave, crossed, or faces away from the panels on it."""
        bent = ~is_convex(points[self.vertices])[self.present]
        a, b, c, d = points[self.quads[self.under].T]
        bent[self.under[(np.cross(c - a, d - b) * self.mesh.normals).sum(axis=1) <= 0]] = True
        return bent

    def placements(self) -> Work[list[Floats]]:
        """Return the likely positions of the vertices, each of shape (V, 3), the best first."""
        # A crease that the outline cut short gets a longer edge, unless that runs into another.
        guess = self._parallelograms(self.unit / 2, slide=False)
        if self.bent(guess).any():
            guess = self._parallelograms(0.0, slide=False)
        if not len(self._undrawn_hinges):
            return [guess]
        translational = self._parallelograms(self.unit / 2, slide=True)
        exact = np.abs(self._shears @ translational).max() < _SHEARED * self.unit
        in_families, flattened = [], []
        # A hole that follows the grid has vertices where the creases end; another has them further in.
        for slide in (False, True):
            for family in combinations(range(4), 2):
                misfit, points = yield from self._in_family(guess, family, slide=slide)
                if misfit < _IN_FAMILY and not self.bent(points).any():
                    in_families.append((misfit * (_SLIDING_HANDICAP if slide else 1), points))
            flattened.append((yield from self._in_family(guess, (), slide=slide))[1])
        best = [points for _, points in sorted(in_families, key=lambda fit: fit[0])]
        found: list[Floats] = []
        for points in [translational] * bool(exact) + best[:_FAMILIES_TRIED] + flattened:
            if all(np.abs(points - other).max() > _SHEARED * self.unit for other in found):
                found.append(points)
        return found

    @cached_property
    def _undrawn_hinges(self) -> Ints:
        """The ends, (n, 2), of the edges between two quads that no crease lies on."""
        every = {side for quad in self.quads.tolist() for side in sides(quad) if side[0] != side[1]}
        undrawn = [side for side in every - set(self.edges.values()) if side[::-1] in every]
        return np.array(undrawn, dtype=np.int64).reshape(-1, 2)

    @cached_property
    def _held(self) -> tuple[Floats, Floats]:
        """A point on each vertex's lines and planes, (V, 3), and the projection along them, (V, 3, 3)."""
        mesh, origin = self.mesh, self.lines[0, 0]
        normals = normalised(mesh.normals)
        middles = np.array([mesh.points[face].mean(axis=0) for face in mesh.faces])
        across_planes = normals[:, :, None] * normals[:, None]
        across_lines = np.eye(3) - self.directions[:, :, None] * self.directions[:, None]
        constraints = [(self.line_ends[:, 1], across_lines, self.lines[:, 1])]
        constraints += [(corner, across_planes, middles) for corner in self.quads[self.under].T]
        # The normal equations of the squared distances to them all.
        matrices, sums = np.zeros((self.count, 3, 3)), np.zeros((self.count, 3))
        for vertices, across, through in constraints:
            np.add.at(matrices, vertices, across)
            np.add.at(sums, vertices, np.einsum("nij,nj->ni", across, through - origin))
        strengths, axes = np.linalg.eigh(matrices)
        free = strengths < _PARALLEL
        along_axes = np.einsum("nij,ni->nj", axes, sums) * ~free / np.maximum(strengths, _PARALLEL)
        points = origin + np.einsum("nij,nj->ni", axes, along_axes)
        slides = (axes * free[:, None]) @ axes.transpose(0, 2, 1)
        fixed = list(self.known)
        points[fixed], slides[fixed] = mesh.points[list(self.known.values())], 0.0
        return points, slides

    @cached_property
    def _shears(self) -> csr_matrix:
        """The matrix that takes the vertices to how far each quad is from a parallelogram."""
        return sparse_rows(np.tile([1, -1, 1, -1], (len(self.quads), 1)), self.quads, self.count)

    def _moves(self, movable: Bools) -> csr_matrix:
        """Return the projection onto the moves that are open to the `movable` vertices, (3V, 3V)."""
        blocks = self._held[1] * movable[:, None, None]
        columns = np.repeat(np.arange(3 * self.count).reshape(-1, 3), 3, axis=0)
        return sparse_rows(blocks.reshape(-1, 3), columns, 3 * self.count)

    def _parallelograms(self, shortest: float, *, slide: bool) -> Floats:
        """Return the vertices that make the quads most nearly parallelograms: a discrete Coons patch.

        An edge ends where its crease does, or is made `shortest` long; with `slide` it may end anywhere.
        """
        points, slides = self._held
        points = points + np.einsum("nij,nj->ni", slides, self._first_guess(shortest) - points)
        moving = self._moves(slide | ~self.on_line)
        slopes = sparse.kron(self._shears, sparse.identity(3)) @ moving
        solve = splu((slopes.T @ slopes + _PULL**2 * sparse.identity(points.size)).tocsc()).solve
        for _ in range(4):
            points = points - (moving @ solve(slopes.T @ (self._shears @ points).ravel())).reshape(-1, 3)
        return np.asarray(points)

    def _first_guess(self, shortest: float) -> Floats:
        """Put each vertex at the end of its creases, or else square to a crease of its panel."""
        at_border = ~np.isin(self.line_ends[:, 1], self._undrawn_hinges)
        tips = (
            self.lines[:, 1] + (at_border * np.maximum(shortest - self.lengths, 0))[:, None] * self.directions
        )
        sums, counts = np.zeros((self.count, 3)), np.bincount(self.line_ends[:, 1], minlength=self.count)
        np.add.at(sums, self.line_ends[:, 1], tips)
        guess = np.where(counts[:, None] > 0, sums / np.maximum(counts, 1)[:, None], tips.mean(axis=0))
        for crease, ends in self.edges.items():
            number = self.mesh.face_of[crease]
            quad = self.quads[self.under[number]].tolist()
            if self.on_line[quad].all():
                continue
            start, end = self.mesh.points[list(crease)]
            inward = normalised(np.cross(self.mesh.normals[number], end - start))
            depth = max(((self.mesh.points[self.mesh.faces[number]] - start) @ inward).max(), shortest)
            side = list(sides(quad)).index(ends)
            for near, far in zip(ends, (quad[side - 1], quad[side - 2]), strict=True):
                if not self.on_line[far]:
                    guess[far] = guess[near] + depth * inward
        return guess

    def _in_family(
        self, guess: Floats, identities: tuple[int, ...], *, slide: bool
    ) -> Work[tuple[float, Floats]]:
        """Move the vertices until the quads are flat and meet `identities`; return the mean misfit too.

        Two identities at every vertex make a family, such as the V-hedra or the flat-foldable patterns.
        """
        structure = Structure(self.grid(guess))
        # The other vertices bear on nothing but rounding, and would run far to cancel that.
        moving = self._moves(np.isin(np.arange(self.count), self._undrawn_hinges) & (slide | ~self.on_line))
        shape = ByVertices(structure, 3)
        sums = vertex_sums(np.tile(np.isin(range(4), identities), (len(structure.creases), 1)))
        start = guess.ravel() / self.unit

        def residual(moves: Floats) -> Floats:
            sectors, warps = shape.measure(start + moving @ moves)
            return np.append(warps, sums.defects(sectors))

        def jacobian(moves: Floats) -> csr_matrix:
            sectors, warps = shape.differentiate(start + moving @ moves)
            return sparse.vstack([warps, sums.matrix @ sectors], format="csr") @ moving

        moves = yield from least_squares(residual, jacobian, np.zeros(guess.size), 1e-14)
        misfit = float(np.nan_to_num(np.sqrt(np.mean(np.append(residual(moves), 0) ** 2)), nan=np.inf))
        return misfit, guess + self.unit * (moving @ moves).reshape(-1, 3)


def _number_vertices(mesh: TaggedMesh, cells: Cells, present: Bools) -> tuple[Ints, dict[int, int]]:
    """Return the number of each grid vertex, (R + 1, C + 1), or -1, and the drawn vertex that some are.

    A drawn vertex is one of the grid's where two crease lines meet. At the tip of a fan it is several.
    """
    places = np.arange((present.shape[0] + 1) * (present.shape[1] + 1)).reshape(np.add(present.shape, 1))
    starting: dict[int, list[int]] = defaultdict(list)
    for crease, side in cells.of_creases.items():
        row, column = cells.of_faces[mesh.face_of[crease]] + CORNERS[side]
        starting[crease[0]].append(int(places[row, column]))
    merged = np.full(places.size, -1)
    merged[panel_corners(places)[present]] = panel_corners(places)[present]
    corners = {vertex: own for vertex, own in starting.items() if len(own) > 1}
    for own in corners.values():
        merged[own] = min(own)
    numbers = np.where(merged < 0, -1, np.searchsorted(np.unique(merged[merged >= 0]), merged))
    return numbers.reshape(places.shape), {int(numbers[own[0]]): vertex for vertex, own in corners.items()}


def _span(pieces: Floats) -> Floats:
    """Return the first and the last end, (2, 3), of the `pieces` of one crease, (n, 2, 3)."""
    ends = pieces.reshape(-1, 3)
    along = ends @ (pieces[:, 1] - pieces[:, 0]).sum(axis=0)
    return ends[[along.argmin(), along.argmax()]]
