"""The mesh that a grid of panels makes once absent panels and collapsed sides are left out."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Bools, Floats, Ints, frozen
from ..kinematics.network import edge_numbers
from .panel_mesh import PanelMesh


@dataclass(frozen=True, eq=False)
class Topology(PanelMesh):
    """A grid's mesh, with one face a panel, everything in grid order and edges running east or south.

    `vertices` (V,), `panels` (F,) and `creases` (E,) give the flat grid index of each vertex, face
    and edge; row edges come before column edges.
    """

    vertices: Ints
    panels: Ints
    creases: Ints


def panel_corners(grid: np.ndarray) -> np.ndarray:
    """Gather values at grid vertices, (R + 1, C + 1, ...), to panels: (R, C, 4, ...) from the NW."""
    return np.stack([grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]], axis=2)


def grid_topology(present: Bools, collapsed: Bools) -> Topology:
    """Return the mesh of the `present` panels, (R, C), less the flat list of `collapsed` edges."""
    rows, columns = present.shape
    grid = np.arange((rows + 1) * (columns + 1)).reshape(rows + 1, columns + 1)
    edges = _by_edge(grid[:, :-1], grid[:, 1:], grid[:-1], grid[1:])
    face = np.pad(np.where(present, present.cumsum().reshape(rows, columns) - 1, -1), 1, constant_values=-1)
    edge_faces = _by_edge(face[:-1, 1:-1], face[1:, 1:-1], face[1:-1, 1:], face[1:-1, :-1])
    faces = panel_corners(grid).reshape(-1, 4)
    vertices, panels, creases = grid.ravel(), np.flatnonzero(present), np.arange(len(edges))
    if not present.all() or collapsed.any():
        used = (edge_faces >= 0).any(axis=1)
        merged = _merged(grid.size, edges[used & collapsed])
        vertices, faces = np.unique(merged[faces[panels]], return_inverse=True)
        faces = _without_repeats(faces.reshape(-1, 4))
        creases = np.flatnonzero(used & ~collapsed)
        edges, edge_faces = np.searchsorted(vertices, merged[edges[creases]]), edge_faces[creases]
    hinges = (edge_faces[:, 0] >= 0) & (edge_faces[:, 1] >= 0)
    cells = np.column_stack(np.divmod(panels, columns))
    parts = (faces, edges, edge_faces, hinges, np.arange(len(faces)), cells, vertices, panels, creases)
    return Topology(len(vertices), *map(frozen, parts))


def collapsed_edges(row_lengths: Floats, column_lengths: Floats) -> Bools:
    """Return, for each edge in the order of `edge_numbers`, whether it is the tip of a triangle."""
    return np.asarray(np.concatenate([row_lengths.ravel(), column_lengths.ravel()]) == 0)


def panel_sides(row_values: np.ndarray, column_values: np.ndarray) -> np.ndarray:
    """Gather values on edges to each panel's north, west, south and east: shape (R, C, 4, ...)."""
    return np.stack([row_values[:-1], column_values[:, :-1], row_values[1:], column_values[:, 1:]], axis=2)


def hinge_mask(present: Bools) -> Bools:
    """Return, for each edge in the order of `edge_numbers`, whether it joins two panels."""
    along, down = edge_numbers(*present.shape)
    hinge = np.zeros(along.size + down.size, dtype=bool)
    hinge[along[1:-1]] = present[:-1] & present[1:]
    hinge[down[:, 1:-1]] = present[:, :-1] & present[:, 1:]
    return hinge


def _by_edge(row_first: Ints, row_second: Ints, column_first: Ints, column_second: Ints) -> Ints:
    first = np.concatenate([row_first.ravel(), column_first.ravel()])
    return np.stack([first, np.concatenate([row_second.ravel(), column_second.ravel()])], axis=1)


def _merged(count: int, pairs: Ints) -> Ints:
    """Map each vertex to the lowest vertex that a chain of `pairs` joins it to."""
    lowest = np.arange(count)
    while (lowest[pairs[:, 0]] != lowest[pairs[:, 1]]).any():
        np.minimum.at(lowest, pairs, lowest[pairs].min(axis=1, keepdims=True))
    return lowest


def _without_repeats(faces: Ints) -> Ints:
    repeat = faces == np.roll(faces, -1, axis=1)
    order = np.argsort(repeat, axis=1, kind="stable")
    return np.take_along_axis(np.where(repeat, -1, faces), order, axis=1)
