"""A design as the arrays that a 3D program wants: a polygon mesh with UVs, shading and its motion."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Bools, Floats, Ints
from ..design.design import Design
from ..design.rulings import ruling_edges
from ..folding.mechanism import Mechanism
from ..folding.poses import fold
from ..sheet.faces import edge_lengths
from ..trimming.trimmed import Trimmed
from .playback import Playback, tabulate
from .stance import Stance, standing


@dataclass(frozen=True, eq=False)
class RenderMesh:
    """A sheet in one pose, and its whole motion.

    Attributes:
        points: (V, 3), in the design's pose, as it is shown.
        uvs: (V, 2).
        edges: (E, 2) vertex numbers.
        joins: (E,), the edges inside a panel.
        sharp_edges: (E,), all but the joins and the rulings of smooth bands.
        smooth: Whether the faces are shaded smooth, as bands are.
        face_starts: (F,), where each face begins in the list of all corners.
        corner_vertices: The vertex of each corner.
        corner_edges: The edge that leaves each corner.
        edge_length: The length of a typical crease.
        motion: Every pose.
    """

    points: Floats
    uvs: Floats
    edges: Ints
    joins: Bools
    sharp_edges: Bools
    smooth: bool
    face_starts: Ints
    corner_vertices: Ints
    corner_edges: Ints
    edge_length: float
    motion: Playback


def render_mesh(design: Design, stance: Stance | None = None) -> RenderMesh:
    sheet, bands = design.sheet, design.inputs.get("smooth")
    stands = standing(sheet, stance or Stance())
    motion = tabulate(sheet, stands)
    mesh, rulings = sheet.mesh, ruling_edges(sheet, bands)
    joins = mesh.joins if len(mesh.faces) > sheet.panel_count else np.zeros(len(mesh.edges), dtype=bool)
    real = mesh.faces >= 0
    return RenderMesh(
        points=stands.shown(np.array([design.angle]), fold(sheet, design.angle).points[None])[0],
        uvs=sheet.uvs,
        edges=mesh.edges,
        joins=joins,
        sharp_edges=~(rulings | joins),
        smooth=bool(rulings.any()),
        face_starts=np.cumsum(mesh.corner_counts) - mesh.corner_counts,
        corner_vertices=mesh.faces[real],
        corner_edges=mesh.face_edges[real],
        edge_length=_edge_length(sheet, bands),
        motion=motion,
    )


def crease_length(sheet: Mechanism, average: Callable[[Floats], float]) -> float:
    """Return the `average` length of the creases before trimming: on a grid, of those the shorter way."""
    if grid := sheet.grid:
        return float(min(average(grid.row_lengths), average(grid.column_lengths)))
    if isinstance(sheet, Trimmed):
        return crease_length(sheet.parent, average)
    mesh = sheet.mesh
    return float(average(edge_lengths(mesh, fold(sheet).points)[mesh.hinges if mesh.hinges.any() else ...]))


def _edge_length(sheet: Mechanism, bands: str | None) -> float:
    if not (grid := sheet.grid):
        return crease_length(sheet, np.mean)
    lengths = np.concatenate([grid.row_lengths.ravel(), grid.column_lengths.ravel()])[grid.topology.creases]
    return float((lengths[ruling_edges(grid, bands)] if bands else lengths).mean())
