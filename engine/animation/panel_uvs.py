"""A UV map without distortion: every panel keeps its true shape, at one scale, and no two overlap."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Floats, Ints, dot
from ..folding.mechanism import Mechanism
from ..folding.poses import fold
from ..sheet.faces import panel_frames
from ..sheet.panel_mesh import PanelMesh
from ..trimming.trimmed import Trimmed

# Points of the plane are complex numbers here, so that a turn is a product.
Plane = NDArray[np.complex128]
# Panels that would have to shrink below this share of their places go in rows instead.
_LEAST_FILL = 0.1


@dataclass(frozen=True, eq=False)
class PanelUVs:
    """The map, which stays inside the unit square.

    Attributes:
        corners: (n, 2), for each corner of each face in turn.
        length: The length on the sheet that one unit of UV stands for.
    """

    corners: Floats
    length: float


def panel_uvs(sheet: Mechanism) -> PanelUVs:
    """Return the map of a sheet. One that unfolds flat gets its crease pattern, in one piece.

    On any other, each panel lies inside its own place in the sheet's `uvs`, turned the same way, so that
    a grain runs on from one panel to the next.
    """
    mesh = sheet.mesh
    vertices = mesh.faces[mesh.faces >= 0]
    points, panels, whole, whole_points = _untrimmed(sheet, np.repeat(mesh.face_panels, mesh.corner_counts))
    if sheet.flat_angle is not None:
        layout, sides = sheet.uvs, mesh.edges[:: 1 + len(mesh.edges) // 100]
        real, drawn = (np.linalg.norm(np.diff(each[sides], axis=1)) for each in (points, layout))
        return PanelUVs(layout[vertices], float(real / drawn))
    centres, axes, places = _placements(whole.mesh, whole_points, np.asarray(whole.uvs @ (1, 1j), complex))
    flat = places[panels] + np.einsum("ij,ij->i", points[vertices] - centres[panels], axes[panels])
    low, high = complex(flat.real.min(), flat.imag.min()), complex(flat.real.max(), flat.imag.max())
    length = max((high - low).real, (high - low).imag)
    flat = (flat - (low + high) / 2) / length + (0.5 + 0.5j)
    return PanelUVs(np.column_stack([flat.real, flat.imag]), length)


def _untrimmed(sheet: Mechanism, panels: Ints) -> tuple[Floats, Ints, Mechanism, Floats]:
    """Return a sheet's points, what its `panels` were cut from, that whole sheet, and its points."""
    if not isinstance(sheet, Trimmed):
        # Panels that bend on the way have their true shape when the sheet is flat.
        points = fold(sheet, sheet.flat_angle).points
        return points, panels, sheet, points
    points, panels, whole, whole_points = _untrimmed(sheet.parent, sheet.parent_panels[panels])
    return sheet.carried(points), panels, whole, whole_points


def _placements(mesh: PanelMesh, points: Floats, layout: Plane) -> tuple[Floats, Plane, Plane]:
    """Return each panel's centre (P, 3), axes (P, 3) and place (P,): p goes to place + (p - centre)·axes."""
    real = mesh.faces >= 0
    vertices, panels = mesh.faces[real], np.repeat(mesh.face_panels, mesh.corner_counts)
    starts = np.flatnonzero(np.diff(panels, prepend=-1))
    counts = np.diff(starts, append=len(panels))
    centres = np.add.reduceat(points[vertices], starts) / counts[:, None]
    places = np.add.reduceat(layout[vertices], starts) / counts
    frames, offsets = panel_frames(mesh, points)[1], points[vertices] - centres[panels]
    shapes = dot(offsets, frames[panels, 0]) + 1j * dot(offsets, frames[panels, 1])
    cells = layout[vertices] - places[panels]
    # Procrustes' fit in the plane.
    turns = np.exp(1j * np.angle(np.add.reduceat(cells * shapes.conj(), starts)))
    shapes *= turns[panels]

    # The scale at which every corner is within every side of its panel's cell.
    sides = layout[np.roll(mesh.closed_faces, -1, axis=1)[real]] - layout[vertices]
    inward = np.where(mesh.joins[mesh.face_edges[real]], 0, 1j * sides).conj()
    room, reach = -(cells * inward).real, np.zeros(len(panels))
    for corner in range(counts.max()):
        some = np.flatnonzero(counts[panels] > corner) if corner >= counts.min() else slice(None)
        reach[some] = np.maximum(reach[some], -(shapes[starts[panels[some]] + corner] * inward[some]).real)
    scale = np.min(room[reach > 0] / reach[reach > 0], initial=np.inf)
    if _LEAST_FILL * np.linalg.norm(cells) < scale * np.linalg.norm(shapes) < np.inf:
        places /= scale
    else:
        rows, columns = np.divmod(np.arange(len(starts)), math.ceil(math.sqrt(len(starts))))
        places = 2 * np.abs(shapes).max() * (columns - 1j * rows)
    axes = (frames[:, 0] + 1j * frames[:, 1]) * turns[:, None]
    return centres, np.asarray(axes, complex), np.asarray(places, complex)
