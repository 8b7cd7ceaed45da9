"""A design as the arrays that a 3D program wants: a polygon mesh with UVs, shading and its motion."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Bools, Floats, Ints
from ..design.design import Design
from ..folding.mechanism import Sheet
from ..folding.poses import fold
from .playback import Playback, tabulate


@dataclass(frozen=True, eq=False)
class Model:
    """`points` (V, 3) in the design's pose and their `uvs` (V, 2); `edges` (E, 2) and which are sharp.

    The corners of all faces stand in one list, each face's from its entry in `face_starts`. A
    corner has a vertex, and the edge that leaves it. `edge_length` is that of a typical edge.
    """

    points: Floats
    uvs: Floats
    edges: Ints
    sharp_edges: Bools
    face_starts: Ints
    corner_vertices: Ints
    corner_edges: Ints
    edge_length: float
    motion: Playback


def model(design: Design) -> Model:
    sheet, topology = design.sheet, design.sheet.topology
    motion = tabulate(sheet)
    real = topology.faces >= 0
    sides = real.sum(axis=1)
    along = topology.creases < sheet.row_lengths.size
    # A bent band is sharp only along its two curved creases; its rulings are shaded away.
    sharp = {"rows": along, "columns": ~along}.get(design.inputs.get("smooth", ""), np.ones_like(along))
    lengths = np.concatenate([sheet.row_lengths.ravel(), sheet.column_lengths.ravel()])[topology.creases]
    return Model(
        points=fold(sheet, design.angle).points,
        uvs=sheet.uvs,
        edges=topology.edges,
        sharp_edges=sharp,
        face_starts=np.cumsum(sides) - sides,
        corner_vertices=topology.faces[real],
        corner_edges=_face_edges(sheet)[real],
        edge_length=float(lengths.mean() if sharp.all() else lengths[~sharp].mean()),
        motion=motion,
    )


def _face_edges(sheet: Sheet) -> Ints:
    """Return the edge that leaves each corner of each face, shape (F, 4)."""
    topology = sheet.topology
    leaving = np.full(topology.faces.shape, -1)
    # Faces run counter-clockwise, so an edge leaves its start on its left face and its end on its right.
    for side in (0, 1):
        edges = np.flatnonzero(topology.edge_faces[:, side] >= 0)
        faces = topology.edge_faces[edges, side]
        leaving[faces, np.argmax(topology.faces[faces] == topology.edges[edges, side, None], axis=1)] = edges
    return leaving
