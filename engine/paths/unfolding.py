"""Lay a folded sheet out flat again, to get the drawing that it was folded from."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..base.arrays import wrapped
from ..sheet.faces import dihedral_angles
from .creases import Creases


def unfolded(creases: Creases, reach: float) -> Creases | None:
    """Return the flat drawing, aimed at the pose's own angles, unless it would tear by more than `reach`."""
    mesh, points = creases.mesh, creases.points
    faces, beside = mesh.faces.tolist(), mesh.edge_faces[mesh.face_edges].tolist()
    places = np.full(len(points), np.nan, dtype=complex)
    places[faces[0][:2]] = 0, np.linalg.norm(np.subtract(*points[faces[0][:2]]))
    # Breadth first, each triangle with the corner at which its placed side starts.
    queue, seen = [(0, 0)], {0}
    for face, first in queue:
        a, b, c = (faces[face][(first + k) % 3] for k in range(3))
        side, arm = points[b] - points[a], points[c] - points[a]
        tip = places[a] + (places[b] - places[a]) * complex(
            side @ arm, np.linalg.norm(np.cross(side, arm))
        ) / (side @ side)
        if abs(tip - places[c]) > reach:
            return None
        places[c] = tip if np.isnan(places[c]) else places[c]
        for corner, pair in enumerate(beside[face]):
            if (other := sum(pair) - face) >= 0 and other not in seen:
                seen.add(other)
                queue.append((other, faces[other].index(faces[face][(corner + 1) % 3])))
    if len(seen) < len(faces):
        return None
    lean = 0.1 * creases.senses
    angles = np.clip(lean + wrapped(dihedral_angles(mesh, points)[mesh.hinges] - lean), -np.pi, np.pi)
    angles = np.where(np.abs(angles) > np.pi - 1e-3, np.pi * np.sign(angles), angles)
    targets = np.where(creases.is_crease, np.where(np.abs(angles) > 1e-3, angles, np.nan), 0.0)
    return replace(
        creases, points=np.column_stack([places.real, places.imag, 0 * places.real]), targets=targets
    )
