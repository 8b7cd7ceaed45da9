"""Trim the grid that carries a pattern back to the outline that was drawn."""

from __future__ import annotations

from collections import defaultdict

import numpy as np
import shapely

from ..base.arrays import Floats, Ints, normalised
from ..folding.mechanism import Sheet
from ..folding.poses import fold
from ..sheet.faces import panel_frames
from ..sheet.panel_mesh import padded
from ..sheet.polygons import convex_faces
from ..trimming.trimmed import Trimmed
from .carriers import Carrier


def trimmed_as_drawn(carrier: Carrier, sheet: Sheet) -> tuple[Trimmed, Floats]:
    """Return the drawn panels on `sheet`, which is the carrier's grid once snapped.

    Also return how far each vertex, (V,), had to move to lie on its crease and in its panel's plane.
    """
    drawn, grid = carrier.drawn, carrier.grid
    used, corners, weights = _weights(carrier)
    carried = np.einsum("nk,nkj->nj", weights, grid.mesh.points[corners])
    misses = np.linalg.norm(carried - drawn.points[used], axis=1)
    # The sheet numbers its vertices and its panels in the order of the grid.
    corners = np.argsort(grid.vertices.ravel()[sheet.topology.vertices])[corners]
    panels = np.argsort(grid.faces[grid.present])[carrier.faces]
    pose = fold(sheet).points
    points = np.einsum("nk,nkj->nj", weights, pose[corners])
    origins, axes = panel_frames(sheet.mesh, pose)
    order = np.argsort(panels, kind="stable")
    faces: list[list[int]] = []
    counts = []
    for number, panel in zip(order.tolist(), panels[order], strict=True):
        rings = [np.searchsorted(used, ring) for ring in drawn.rings(number)]
        flat = [(points[ring] - origins[panel]) @ axes[panel, :2].T for ring in rings]
        polygon = shapely.Polygon(flat[0], flat[1:])
        if not polygon.is_valid:
            raise drawn.fault(
                "The outline of the panel at {place} crosses or touches itself. Redraw it there.", [number]
            )
        places = map(tuple, np.concatenate(flat).tolist())
        vertex_at = dict(zip(places, np.concatenate(rings).tolist(), strict=True))
        own = [[vertex_at[corner] for corner in face] for face in convex_faces(polygon)]
        faces += own
        counts.append(len(own))
    face_panels = np.repeat(np.arange(len(counts)), counts)
    return Trimmed(sheet, padded(faces), face_panels, panels[order], corners, weights), misses


def _weights(carrier: Carrier) -> tuple[Ints, Ints, Floats]:
    """Return the drawn vertices in use, (V,), and the grid's corners and their weights for each, (V, 4)."""
    drawn, quads = carrier.drawn, carrier.grid.mesh
    placed: dict[int, tuple[list[int], list[float]]] = {}
    for number, face in enumerate(carrier.faces):
        quad, own = quads.faces[face], [vertex for ring in drawn.rings(number) for vertex in ring]
        shares = _affine_weights(quads.points[quad], quads.normals[face], drawn.points[own])
        placed |= {vertex: (quad, row) for vertex, row in zip(own, shares.tolist(), strict=True)}
    leaving = defaultdict(list)
    for (vertex, _), ends in carrier.edges.items():
        leaving[vertex].append(ends)
    for vertex, ((start, end), *more) in leaving.items():
        along = quads.points[end] - quads.points[start]
        share = 0.0 if more else (drawn.points[vertex] - quads.points[start]) @ along / (along @ along)
        placed[vertex] = [start, end], [1 - share, share]
    used = sorted(placed)
    corners = [(placed[vertex][0] * 2)[:4] for vertex in used]
    weights = [[*placed[vertex][1], 0.0, 0.0][:4] for vertex in used]
    return np.array(used), np.array(corners), np.array(weights)


def _affine_weights(corners: Floats, normal: Floats, points: Floats) -> Floats:
    """Return the least weights, (n, K), that add up to 1 and give `points` from a flat face's K `corners`."""
    first = normalised(corners[1] - corners[0])
    plane, middle = np.array([first, np.cross(normalised(normal), first)]).T, corners.mean(axis=0)
    shares = (points - middle) @ plane @ np.linalg.pinv((corners - middle) @ plane)
    return np.asarray(shares + (1 - shares.sum(axis=1, keepdims=True)) / len(corners))
