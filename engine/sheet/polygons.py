"""Cut a panel in the plane into the strictly convex faces that a panel mesh holds."""

from __future__ import annotations

import shapely

Point = tuple[float, float]
Side = tuple[Point, Point]
# A corner that turns by less than this, in radians, is straight.
_STRAIGHT = 1e-6
_MOST_FLIPS = 20


def convex_faces(polygon: shapely.Polygon) -> list[list[Point]]:
    """Return counter-clockwise faces that cover a valid `polygon`, with its own vertices and no others.

    Hertel and Mehlhorn's algorithm: take the constrained Delaunay triangulation, and remove each diagonal
    that leaves a convex face.
    """
    if not shapely.get_num_interior_rings(polygon):
        ring = [(x, y) for x, y in shapely.get_coordinates(polygon)[:-1].tolist()]
        for corners in (ring, ring[::-1]):
            if all(_turns_left(corners[k - 2], corners[k - 1], corner) for k, corner in enumerate(corners)):
                return [corners]
    triangles = shapely.get_coordinates(shapely.constrained_delaunay_triangles(polygon)).reshape(-1, 4, 2)
    # Each side, as (start, end), leads to the next corner of its face.
    after: dict[Side, Point] = {}
    for triangle in triangles[:, :3].tolist():
        a, b, c = ((x, y) for x, y in triangle)
        after |= _triangle(a, b, c) if _cross(a, b, c) >= 0 else _triangle(a, c, b)
    _flip_flat_triangles(after)
    before = dict(after)  # and back to the previous one
    diagonals = [(a, b) for a, b in after if a < b and (b, a) in after]
    # The sides of the thinnest triangles go first.
    diagonals.sort(key=lambda side: min(_cross(a, b, after[a, b]) for a, b in (side, (side[1], side[0]))))
    for a, b in diagonals:
        into_a, from_a, into_b, from_b = before[a, b], after[b, a], before[b, a], after[a, b]
        if _turns_left(into_a, a, from_a) and _turns_left(into_b, b, from_b):
            after[into_a, a], before[a, from_a] = from_a, into_a
            after[into_b, b], before[b, from_b] = from_b, into_b
            del after[a, b], after[b, a]
    faces = []
    for start, end in list(after):
        face = []
        while (start, end) in after:
            face.append(start)
            start, end = end, after.pop((start, end))
        if face:
            faces.append(face)
    return faces


def _triangle(a: Point, b: Point, c: Point) -> dict[Side, Point]:
    return {(a, b): c, (b, c): a, (c, a): b}


def _flip_flat_triangles(after: dict[Side, Point]) -> None:
    """Be rid of triangles on three points of one line, by flipping their long sides."""
    for _ in range(_MOST_FLIPS):
        flat = [(a, b) for (a, b), c in after.items() if _between(a, c, b)]
        for a, b in flat:
            if (c := after.get((a, b))) and _between(a, c, b):
                del after[a, b], after[b, c], after[c, a]
                if d := after.pop((b, a), None):
                    after |= _triangle(c, a, d) | _triangle(b, c, d)
        if not flat:
            return


def _between(a: Point, b: Point, c: Point) -> bool:
    ahead = (b[0] - a[0]) * (c[0] - b[0]) + (b[1] - a[1]) * (c[1] - b[1])
    return abs(_cross(a, b, c)) < _STRAIGHT * ahead


def _cross(a: Point, b: Point, c: Point) -> float:
    return (b[0] - a[0]) * (c[1] - b[1]) - (b[1] - a[1]) * (c[0] - b[0])


def _turns_left(a: Point, b: Point, c: Point) -> bool:
    return _cross(a, b, c) > 0 and not _between(a, b, c)
