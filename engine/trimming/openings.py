"""Pierce panels. An opening is its panel's own shape, scaled about its centroid."""

from __future__ import annotations

import numpy as np
import shapely

from ..base.arrays import Ints
from .clipping import polygon_parts, polygons_of, whole_piece, widths_of
from .marks import SNAP, Marks

# Beside the outline, a frame may be this share as wide as the narrowest part of a whole panel's.
_NARROWEST_FRAME = 0.8
# An opening narrower than this share of a whole panel's is not worth cutting.
_SMALLEST = 0.15


def frames(marks: Marks, faces: Ints, share: float) -> tuple[Ints, Ints]:
    """Pierce the sheet's `faces`, each a whole panel. Return a trapezoid a side, (n, 4), and their panels."""
    mesh = marks.mesh
    real = mesh.faces[faces] >= 0
    outer, owners = mesh.faces[faces][real], np.nonzero(real)[0]
    panels = mesh.face_panels[faces][owners]
    corners = marks.in_plane(outer, panels)
    polygons = shapely.polygons(shapely.linearrings(corners, indices=owners))
    centres = shapely.get_coordinates(shapely.centroid(polygons))[owners]
    inner = marks.add_inside(centres + share * (corners - centres), panels)
    counts = real.sum(axis=1)
    following = np.arange(len(outer)) + 1
    following[np.cumsum(counts) - 1] -= counts
    return np.column_stack([outer, outer[following], inner[following], inner]), panels


def pierced(marks: Marks, polygons: np.ndarray, panels: Ints, share: float) -> tuple[np.ndarray, int]:
    """Pierce pieces of `panels`, and count those that are too small for it.

    A piece gets what is left of its whole panel's opening once it has a frame all round, so that the
    openings stay in line up to the outline. In a concave panel, the opening keeps an even frame.
    """
    wholes = polygons_of(marks, [whole_piece(marks, panel) for panel in panels.tolist()])
    convex = np.diff(marks.mesh.panel_starts)[panels] == 1
    centres = shapely.centroid(wholes)
    points, owners = shapely.get_coordinates(wholes, return_index=True)
    middles = shapely.get_coordinates(centres)[owners]
    scaled = shapely.set_coordinates(wholes.copy(), middles + share * (points - middles))
    radii = np.where(convex, shapely.distance(centres, shapely.boundary(wholes)), marks.widths[panels] / 2)
    room = shapely.buffer(
        polygons, -_NARROWEST_FRAME * (1 - share) * radii, join_style="mitre", mitre_limit=2
    )
    room[convex] = shapely.intersection(room[convex], scaled[convex])
    openings, owners = polygon_parts(shapely.simplify(room, 10 * SNAP * marks.widths[panels]))
    wide = widths_of(openings) > _SMALLEST * share * radii[owners]
    # An opening that would ring a hole would set that hole's frame loose.
    wide &= shapely.get_num_interior_rings(openings) == 0
    result = polygons.copy()
    for opening, owner in zip(openings[wide], owners[wide].tolist(), strict=True):
        result[owner] = shapely.Polygon(result[owner].exterior, [*result[owner].interiors, opening.exterior])
    return result, len(polygons) - len(np.unique(owners[wide]))
