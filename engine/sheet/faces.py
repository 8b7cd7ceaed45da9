"""Measure the faces of a panel mesh in space."""

import numpy as np

from ..base.arrays import Floats, dot, normalised
from .panel_mesh import PanelMesh


def area_vectors(mesh: PanelMesh, points: Floats) -> Floats:
    """Return each face's normal times its area, (..., F, 3), for `points` of shape (..., V, 3)."""
    quads, faces = mesh.fans(4)
    first, second, third, fourth = (points[..., corner, :] for corner in quads.T)
    areas = np.cross(third - first, fourth - second) / 2
    return np.add.reduceat(areas, np.flatnonzero(np.diff(faces, prepend=-1)), axis=-2)


def panel_area_vectors(mesh: PanelMesh, points: Floats) -> Floats:
    """Return each panel's normal times its area, shape (..., P, 3)."""
    return np.add.reduceat(area_vectors(mesh, points), mesh.panel_starts[:-1], axis=-2)


def edge_lengths(mesh: PanelMesh, points: Floats) -> Floats:
    """Return the length of each edge, shape (..., E)."""
    return np.asarray(
        np.linalg.norm(points[..., mesh.edges[:, 1], :] - points[..., mesh.edges[:, 0], :], axis=-1)
    )


def dihedral_angles(mesh: PanelMesh, points: Floats) -> Floats:
    """Return the fold angle that `points` give each edge, (..., E): valleys positive, 0 but on hinges."""
    normals = normalised(panel_area_vectors(mesh, points))
    left, right = (normals[..., panels, :] for panels in mesh.edge_panels.T)
    axes = normalised(points[..., mesh.edges[:, 1], :] - points[..., mesh.edges[:, 0], :])
    return np.where(mesh.hinges, np.arctan2(dot(np.cross(right, left), axes), dot(left, right)), 0.0)


def panel_frames(mesh: PanelMesh, points: Floats) -> tuple[Floats, Floats]:
    """Return each panel's first corner, (P, 3), and axes as rows, (P, 3, 3): first side, inwards, normal."""
    origins, seconds = points[mesh.faces[mesh.panel_starts[:-1], :2].T]
    normals = normalised(panel_area_vectors(mesh, points))
    inward = normalised(np.cross(normals, seconds - origins))
    return origins, np.stack([np.cross(inward, normals), inward, normals], axis=1)
