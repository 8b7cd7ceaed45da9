"""Which creases meet where in a recovered grid, in the numbering of the engine's kinematics."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..base.arrays import Bools, Floats, Ints, wrapped
from ..folding.construct import measure_state
from ..kinematics.network import Network, around_vertices, edge_numbers, vertex_sectors
from ..sheet.topology import hinge_mask, panel_corners
from .grid import Grid
from .tagged_mesh import Mark


@dataclass(frozen=True, eq=False)
class Structure:
    """The edges, the V inner vertices and the B inner panels of `grid`."""

    grid: Grid
    frames: tuple[Floats, ...] = ()  # the points in a few frames of an animation, in order

    @cached_property
    def edges(self) -> Ints:
        """The mesh vertices at the ends of every grid edge, shape (E, 2)."""
        at = self.grid.vertices
        along, down = np.stack([at[:, :-1], at[:, 1:]], axis=-1), np.stack([at[:-1], at[1:]], axis=-1)
        return np.concatenate([along.reshape(-1, 2), down.reshape(-1, 2)])

    @cached_property
    def hinges(self) -> Bools:
        """Which edges are creases."""
        return hinge_mask(self.grid.present) & (self.edges[:, 0] != self.edges[:, 1])

    @cached_property
    def crease_length(self) -> float:
        """The median length of the creases, which tolerances are measured against."""
        ends = self.grid.mesh.points[self.edges[self.hinges]]
        return float(np.median(np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)))

    @cached_property
    def marks(self) -> tuple[Ints, Floats]:
        """Each edge's tag and stated fold angle."""
        mesh = self.grid.mesh
        marks = [
            mesh.mark(*ends) if hinge else Mark()
            for ends, hinge in zip(self.edges.tolist(), self.hinges, strict=True)
        ]
        return np.array([mark.tag for mark in marks]), np.array([mark.angle for mark in marks])

    @cached_property
    def track(self) -> Floats:
        """The fold angles in each of `frames`, shape (frames, E)."""
        states = [
            measure_state(points[self.grid.vertices], self.grid.present) * self.hinges
            for points in self.frames
        ]
        track = np.reshape(states, (-1, len(self.edges)))
        # A crease that is fully folded at an end may be measured from its other side.
        for end, inside in ((0, 1), (-1, -2))[: 2 * (len(track) > 2)]:
            track[end] = track[inside] + wrapped(track[end] - track[inside])
        return track

    @cached_property
    def inner(self) -> Bools:
        """Where four creases meet, shape (R - 1, C - 1)."""
        return self.hinges[around_vertices(*edge_numbers(*self.grid.faces.shape))].all(axis=-1)

    @cached_property
    def creases(self) -> Ints:
        """The edges east, north, west and south of each inner vertex, shape (V, 4)."""
        return around_vertices(*edge_numbers(*self.grid.faces.shape))[self.inner]

    @cached_property
    def centres(self) -> Ints:
        """The mesh vertex of each inner vertex, shape (V,)."""
        return self.grid.vertices[1:-1, 1:-1][self.inner]

    @cached_property
    def tips(self) -> Ints:
        """The mesh vertices at the far ends of `creases`, shape (V, 4)."""
        return self.edges[self.creases].sum(axis=-1) - self.centres[:, None]

    @cached_property
    def corners(self) -> Ints:
        """Where the sectors of each inner vertex stand in the flattened corner angles, shape (V, 4)."""
        numbers = np.arange(4.0 * self.grid.faces.size).reshape(*self.grid.faces.shape, 4)
        return vertex_sectors(numbers)[self.inner].astype(np.int64)

    @cached_property
    def quads(self) -> Ints:
        """The mesh vertices of each panel that is not a triangle, shape (Q, 4)."""
        corners = panel_corners(self.grid.vertices)[self.grid.present]
        return corners[(corners != np.roll(corners, 1, axis=1)).all(axis=1)]

    @cached_property
    def numbers(self) -> Ints:
        """The number of each inner vertex, shape (R - 1, C - 1); -1 where there is none."""
        return np.where(self.inner, self.inner.cumsum().reshape(self.inner.shape) - 1, -1)

    @cached_property
    def blocks(self) -> Ints:
        """The inner vertices round the middle panel of each 3×3 block, clockwise from the NW: (B, 4)."""
        corners = panel_corners(self.numbers).reshape(-1, 4)[:, [0, 3, 2, 1]]
        return corners[(corners >= 0).all(axis=1)]

    @cached_property
    def links(self) -> Ints:
        """Rows of (vertex, slot of a crease, vertex at the other end of that crease)."""
        at = self.numbers
        east = np.stack([at[:, :-1], 0 * at[:, 1:], at[:, 1:]], axis=-1).reshape(-1, 3)
        south = np.stack([at[:-1], 0 * at[1:] + 3, at[1:]], axis=-1).reshape(-1, 3)
        links = np.concatenate([east, south])
        return links[(links >= 0).all(axis=1)]

    def around(self, block: int, size: int) -> tuple[Structure, Ints, Ints]:
        """Return `size` panels each way round a 3×3 block, and which vertices and edges they have."""
        shape = self.grid.faces.shape
        middle = np.argwhere(self.inner)[self.blocks[block, 0]] + 1
        row, column = np.maximum(np.minimum(middle - size // 2, np.subtract(shape, size)), 0)

        def cut(table: Ints, more_rows: int, more_columns: int) -> Ints:
            return table[row : row + size + more_rows, column : column + size + more_columns]

        at, (along, down) = cut(self.grid.vertices, 1, 1), edge_numbers(*shape)
        vertices = np.unique(at[at >= 0])
        mesh = replace(self.grid.mesh, points=self.grid.mesh.points[vertices])
        part = Grid(mesh, np.where(at >= 0, np.searchsorted(vertices, at), -1), cut(self.grid.faces, 0, 0))
        return Structure(part), vertices, np.append(cut(along, 1, 0), cut(down, 0, 1))

    def network(self, sectors: Floats) -> Network:
        """Return the network that these inner vertices make with `sectors`, shape (V, 4)."""
        return Network(sectors, self.creases, len(self.edges))
