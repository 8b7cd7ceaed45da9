"""Clip the panels that an outline crosses, so that the pieces still meet vertex to vertex."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from itertools import compress

import numpy as np
import shapely

from ..base.arrays import Bools, Floats, Ints
from ..sheet.panel_mesh import PanelMesh
from .marks import SNAP, Marks

# A piece narrower than this share of its panel, and of the outline, is a sliver.
SLIVER = 0.03


@dataclass
class Piece:
    """A part of the sheet's `panel`, inside `rings` of marks. The first is its outer border."""

    panel: int
    rings: list[list[int]]


def whole_piece(marks: Marks, panel: int) -> Piece:
    rings = [[vertex for vertex, _ in ring] for ring in marks.mesh.panel_rings(panel)]
    if len(rings) > 1:
        rings.sort(key=lambda ring: -shapely.Polygon(marks.in_plane(np.array(ring), np.array(panel))).area)
    return Piece(panel, rings)


def polygons_of(marks: Marks, pieces: list[Piece]) -> np.ndarray:
    """Return each piece as a polygon in the plane of its panel."""
    numbers, panels = corners_of(pieces)
    sizes = [len(ring) for piece in pieces for ring in piece.rings]
    if not sizes:
        return np.empty(0, dtype=object)
    rings = shapely.linearrings(
        marks.in_plane(numbers, panels), indices=np.repeat(np.arange(len(sizes)), sizes)
    )
    owners = np.repeat(np.arange(len(pieces)), [len(piece.rings) for piece in pieces])
    return np.asarray(shapely.polygons(rings, indices=owners))


def corners_of(pieces: list[Piece]) -> tuple[Ints, Ints]:
    """Return the mark and the panel of every corner of `pieces`."""
    corners = [(mark, piece.panel) for piece in pieces for ring in piece.rings for mark in ring]
    numbers, panels = np.array(corners, dtype=np.int64).reshape(-1, 2).T
    return numbers, panels


def widths_of(polygons: np.ndarray) -> Floats:
    """Return twice the area over the perimeter: the width of a ribbon, and the inradius of a triangle."""
    return np.asarray(2 * shapely.area(polygons) / np.maximum(shapely.length(polygons), 1e-300))


def polygon_parts(shapes: np.ndarray) -> tuple[np.ndarray, Ints]:
    """Return the polygons in `shapes`, without any lines and points, and the shape that each is from."""
    parts, owners = shapely.get_parts(shapes, return_index=True)
    real = (shapely.get_type_id(parts) == shapely.GeometryType.POLYGON) & ~shapely.is_empty(parts)
    return parts[real], owners[real]


def clip(
    marks: Marks, kept: Bools, layout: Floats, region: shapely.Geometry
) -> tuple[Bools, list[Piece], int]:
    """Clip the `kept` panels to a `region` of their `layout`.

    Return which panels stay whole, the pieces of the others, and how many slivers were dropped.
    """
    mesh = marks.mesh
    whole, crossed = _sorted_panels(mesh, layout, region)
    panels = np.flatnonzero(crossed & kept)
    shapes = np.array(
        [_laid_out(whole_piece(marks, panel), layout) for panel in panels.tolist()], dtype=object
    )
    shapes = shapely.make_valid(shapes, method="structure", keep_collapsed=False)
    parts, owners = polygon_parts(shapely.intersection(shapes, region))
    pieces = _marked(marks, parts, panels[owners], layout)
    fineness = np.minimum(widths_of(np.array([region])) / widths_of(shapes), 1)
    limits = np.zeros(mesh.panel_count)
    limits[panels] = SLIVER * fineness * marks.widths[panels]
    wide = widths_of(polygons_of(marks, pieces)) >= limits[[piece.panel for piece in pieces]]
    pieces, whole = list(compress(pieces, wide)), whole & kept
    return *_conforming(marks, whole, pieces), int((~wide).sum())


def _sorted_panels(mesh: PanelMesh, layout: Floats, region: shapely.Geometry) -> tuple[Bools, Bools]:
    """Return which panels lie inside the region, and which its border meets."""
    quads, faces = mesh.fans(4)
    border = shapely.boundary(region)
    shapely.prepare([region, border])
    crossed = np.zeros(mesh.panel_count, dtype=bool)
    crossed[mesh.face_panels[faces[shapely.intersects(border, shapely.polygons(layout[quads]))]]] = True
    inside = shapely.contains_xy(region, layout[mesh.faces[mesh.panel_starts[:-1], 0]])
    return inside & ~crossed, crossed


def _laid_out(piece: Piece, layout: Floats) -> shapely.Polygon:
    return shapely.Polygon(layout[piece.rings[0]], [layout[ring] for ring in piece.rings[1:]])


def _marked(marks: Marks, parts: np.ndarray, panels: Ints, layout: Floats) -> list[Piece]:
    """Turn polygons in the layout into pieces. One that snaps to nothing only grazed its panel."""
    rings, part_of = shapely.get_rings(parts, return_index=True)
    places, ring_of = shapely.get_coordinates(rings, return_index=True)
    unrepeated = np.diff(ring_of, append=-1) == 0
    places, ring_of = places[unrepeated], ring_of[unrepeated]
    owners = panels[part_of[ring_of]]
    numbers = marks.add_from(layout, places, owners)
    spots = (marks.in_plane(numbers, owners) @ (1, 1j)).tolist()
    # The edge that each corner is on: -1 if it is inside the panel, and -2 if it is a vertex of the sheet.
    sites = np.where(numbers < marks.mesh.vertex_count, -2, marks.edges[numbers]).tolist()
    corners = list(zip(numbers.tolist(), sites, spots, strict=True))
    starts = np.searchsorted(ring_of, np.arange(len(rings) + 1)).tolist()
    pieces = [Piece(panel, []) for panel in panels.tolist()]
    for ring, part in enumerate(part_of.tolist()):
        reach = SNAP * marks.widths[pieces[part].panel]
        pieces[part].rings.append(_tidied(corners[starts[ring] : starts[ring + 1]], reach))
    return [Piece(piece.panel, list(filter(None, piece.rings))) for piece in pieces if piece.rings[0]]


def _tidied(corners: list[tuple[int, int, complex]], reach: float) -> list[int]:
    """Return a ring's marks without the repeats, spikes and straight corners that snapping leaves."""
    k = settled = 0
    while settled < len(corners) > 2:
        k %= len(corners)
        (first, first_site, a), (mark, site, b), (_, last_site, c) = (
            corners[k - 2],
            corners[k - 1],
            corners[k],
        )
        straight = abs(((b - a) * (c - a).conjugate()).imag) <= reach * max(abs(c - a), abs(b - a))
        # A gentle curve inside a panel keeps its points, and the sheet's own vertices always stay.
        if mark == first or (straight and site != -2 and {first_site, site, last_site} != {-1}):
            del corners[k - 1]
            k, settled = k - 1, 0
        else:
            k, settled = k + 1, settled + 1
    return [mark for mark, _, _ in corners] if len(corners) > 2 else []


def _conforming(marks: Marks, whole: Bools, pieces: list[Piece]) -> tuple[Bools, list[Piece]]:
    """Put each mark on an edge into every side that runs past it, so that there are no T-junctions."""
    mesh = marks.mesh
    used = np.unique(corners_of(pieces)[0])
    used = used[marks.edges[used] >= 0]
    used = used[np.argsort(marks.shares[used])]
    edge_of = dict(zip(used.tolist(), marks.edges[used].tolist(), strict=True))
    stops: dict[int, list[int]] = defaultdict(list)
    for mark, edge in edge_of.items():
        stops[edge].append(mark)
    between: dict[tuple[int, int], list[int]] = {}
    for edge, inner in stops.items():
        line = [int(mesh.edges[edge, 0]), *inner, int(mesh.edges[edge, 1])]
        for i, start in enumerate(line):
            for j in range(i + 2, len(line)):
                between[start, line[j]], between[line[j], start] = line[i + 1 : j], line[j - 1 : i : -1]
    beside = np.unique(mesh.edge_panels[list(stops)])
    beside = beside[(beside >= 0) & whole[beside]]
    pieces = pieces + [whole_piece(marks, panel) for panel in beside.tolist()]
    for piece in pieces:
        piece.rings = [
            [mark for k, end in enumerate(ring) for mark in (*between.get((ring[k - 1], end), ()), end)]
            for ring in piece.rings
        ]
    whole = whole.copy()
    whole[beside] = False
    return whole, pieces
