"""Other diagonals for the quads of a flat drawing, which may let it bend where Delaunay's lock it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..sheet.panel_mesh import PanelMesh
from .creases import Creases

_CONVEX = 0.02  # of a quad's area: the least that a triangle of it may have


def swirled(creases: Creases, way: int) -> Creases | None:
    """Return `creases` with each quad's diagonal turning one `way`, 1 or -1, about the sheet's middle.

    Concentric pleats twist along such diagonals. The result is None if they all turn that way already.
    """
    mesh, places = creases.mesh, creases.points @ np.array([1, 1j, 0])
    pairs = mesh.edge_faces[mesh.hinges]
    left, right = creases.owners[pairs].T
    quads = np.flatnonzero((left == right) & (np.bincount(creases.owners)[left] == 2) & ~creases.is_crease)
    start, end, port, starboard = corners = places[creases.hinges[quads].T]
    outwards = corners.mean(axis=0) - places.mean()
    swirls = [np.sin(2 * np.angle(span * outwards.conj())) for span in (end - start, port - starboard)]
    along = ((port - starboard).conj() * (start - starboard)).imag / (
        (port - starboard).conj() * (start - end)
    ).imag
    flipped = quads[(way * (swirls[1] - swirls[0]) > 1e-6) & (along > _CONVEX) & (along < 1 - _CONVEX)]
    if not len(flipped):
        return None
    faces = mesh.faces.copy()
    faces[pairs[flipped, 0], :3] = creases.hinges[flipped][:, [0, 3, 2]]
    faces[pairs[flipped, 1], :3] = creases.hinges[flipped][:, [1, 2, 3]]
    turned = PanelMesh.of(faces)
    before = mesh.find_edges(*turned.edges[turned.hinges].T)
    # A new diagonal is like any that went.
    hinges = np.where(before < 0, flipped[0], (np.cumsum(mesh.hinges) - 1)[before])
    return replace(
        creases,
        mesh=turned,
        is_crease=creases.is_crease[hinges],
        targets=creases.targets[hinges],
        steps=creases.steps[hinges],
    )
