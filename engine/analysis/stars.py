"""The star of each inner vertex of a mesh: the panel corners that close round it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats, Ints, dot, normalised
from ..folding.poses import Pose
from ..sheet.faces import panel_area_vectors


@dataclass(frozen=True, eq=False)
class Stars:
    """The N panel corners at the vertices that lie on no border and no cut, sorted by vertex.

    Attributes:
        vertices: (N,), each corner's vertex.
        panels: (N,), its panel.
        spokes: (2, N, 3), the panel's two sides from that vertex, counter-clockwise.
        normals: (N, 3), the panel's normal.
        following: (N,), the next corner counter-clockwise round the vertex.
    """

    vertices: Ints
    panels: Ints
    spokes: Floats
    normals: Floats
    following: Ints

    @staticmethod
    def of(pose: Pose) -> Stars:
        mesh, points = pose.sheet.mesh, pose.points
        inner = np.ones(mesh.vertex_count, dtype=bool)
        inner[mesh.edges[~mesh.hinges & ~mesh.joins]] = False
        # Each hinge gives two half-edges. One that leaves a vertex opens the corner on its left, and
        # closes the corner on its right.
        ends, sides = mesh.edges[mesh.hinges], mesh.edge_panels[mesh.hinges]
        ends, sides = np.vstack([ends, ends[:, ::-1]]), np.vstack([sides, sides[:, ::-1]])
        (starts, tips), (left, right) = ends[inner[ends[:, 0]]].T, sides[inner[ends[:, 0]]].T
        opening, closing = np.lexsort((left, starts)), np.lexsort((right, starts))
        vertices, panels = starts[opening], left[opening]
        spokes = points[np.stack([tips[opening], tips[closing]])] - points[vertices]
        normals = normalised(panel_area_vectors(mesh, points))[panels]
        return Stars(vertices, panels, spokes, normals, np.argsort(opening)[closing])

    @property
    def angles(self) -> Floats:
        """Each corner's angle, from 0 to 2π, shape (N,)."""
        first, second = self.spokes
        return np.arctan2(dot(np.cross(first, second), self.normals), dot(first, second)) % (2 * np.pi)

    def cycles(self) -> Ints:
        """Return the corners round each vertex, counter-clockwise and then -1, shape (n, 4 or more)."""
        _, corners, degrees = np.unique(self.vertices, return_index=True, return_counts=True)
        cycles = np.full((len(corners), degrees.max(initial=4)), -1)
        for step in range(cycles.shape[1]):
            cycles[:, step] = np.where(step < degrees, corners, -1)
            corners = self.following[corners]
        return cycles
