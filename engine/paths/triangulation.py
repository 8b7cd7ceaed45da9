"""Cut drawn panels into triangles, and join triangles into convex faces again. Both keep the vertices."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely

from ..base.arrays import Floats, Ints, normalised

Side = tuple[int, int]
# Of a ring's shortest side. Corners move inwards by this while it is cut, which parts the lips of a slit.
_INSET = 1e-5
# The sine of the least turn that makes a corner.
_STRAIGHT = 1e-6
# Radians. Four corners this near to one circle keep their diagonal, so that rounding does not choose it.
_COCIRCULAR = 1e-6


def triangulate(points: Floats, rings: Sequence[Sequence[int]]) -> list[list[int]] | None:
    """Return the constrained Delaunay triangles of a panel, or None if its border crosses itself.

    `rings` are its outline, counter-clockwise, and its holes. They may touch themselves along slits.
    """
    outline = list(rings[0])
    if len(rings) == 1 and len(outline) == 3:
        return [outline]
    arms = points[outline] - points[outline].mean(axis=0)
    normal = normalised(np.cross(arms, np.roll(arms, -1, axis=0)).sum(axis=0))
    right = normalised(arms[np.argmax((arms * arms).sum(axis=1))])
    plane = right + 1j * np.cross(normal, right)
    places = [(points[list(ring)] - points[outline[0]]) @ plane for ring in rings]
    inset = [np.column_stack([ring.real, ring.imag]) for ring in map(_inset, places)]
    if not all(np.isfinite(ring).all() for ring in inset):
        return None
    polygon = shapely.Polygon(inset[0], inset[1:])
    if not polygon.is_valid:
        return None
    corner_at = {(x, y): corner for corner, (x, y) in enumerate(np.concatenate(inset).tolist())}
    after: dict[Side, int] = {}
    found = shapely.get_coordinates(shapely.constrained_delaunay_triangles(polygon)).reshape(-1, 4, 2)
    for first, second, third, _ in found.tolist():
        a, b, c = (corner_at[x, y] for x, y in (first, second, third))
        area = (complex(*second) - complex(*first)).conjugate() * (complex(*third) - complex(*first))
        after |= _triangle(a, b, c) if area.imag > 0 else _triangle(a, c, b)
    _flip_to_delaunay(after, np.concatenate(places).tolist())
    vertices = [vertex for ring in rings for vertex in ring]
    return [[vertices[a], vertices[b], vertices[c]] for (a, b), c in after.items() if a < b and a < c]


def _inset(ring: np.ndarray) -> np.ndarray:
    """Move each corner of a ring of complex numbers a little along its bisector, into the panel."""
    onward, back = np.roll(ring, -1) - ring, np.roll(ring, 1) - ring
    corners = np.angle(back / onward) % (2 * np.pi)
    corners[corners < 1e-9] = 2 * np.pi  # the tip of a slit
    reach = (
        _INSET * np.abs(onward).min() / np.where(corners < np.pi, np.maximum(np.sin(corners / 2), 1e-3), 1)
    )
    return np.asarray(ring + reach * onward / np.abs(onward) * np.exp(0.5j * corners))


def _triangle(a: int, b: int, c: int) -> dict[Side, int]:
    return {(a, b): c, (b, c): a, (c, a): b}


def _flip_to_delaunay(after: dict[Side, int], places: list[complex]) -> None:
    """Lawson's algorithm. `after` gives the third corner of the triangle on the left of each side."""

    def opposite(a: int, b: int) -> float:
        tip = places[after[a, b]]
        return abs(float(np.angle((places[b] - tip) * (places[a] - tip).conjugate())))

    waiting = [(a, b) for a, b in after if a < b and (b, a) in after]
    for _ in range(len(places) ** 2):
        if not waiting:
            return
        a, b = waiting.pop()
        if (a, b) in after and (b, a) in after and opposite(a, b) + opposite(b, a) > np.pi + _COCIRCULAR:
            c, d = after.pop((a, b)), after.pop((b, a))
            after |= _triangle(c, a, d) | _triangle(d, b, c)
            waiting += [(a, c), (c, b), (b, d), (d, a)]


def joined_faces(points: Floats, triangles: Ints, diagonals: Ints) -> tuple[list[list[int]], list[int]]:
    """Remove each of `diagonals`, (n, 2), that leaves a strictly convex face: Hertel and Mehlhorn's way.

    Return the faces, and one of the triangles that each is made of.
    """
    after: dict[Side, int] = {}
    source: dict[Side, int] = {}
    for number, (a, b, c) in enumerate(triangles.tolist()):
        after |= _triangle(a, b, c)
        source |= dict.fromkeys(((a, b), (b, c), (c, a)), number)
    before = dict(after)
    corners = points[triangles]
    normals = normalised(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])).tolist()
    places = points.tolist()

    def turns_left(a: int, b: int, c: int, normal: list[float]) -> bool:
        (ax, ay, az), (bx, by, bz), (cx, cy, cz) = places[a], places[b], places[c]
        ux, uy, uz, vx, vy, vz = bx - ax, by - ay, bz - az, cx - bx, cy - by, cz - bz
        sine = (
            normal[0] * (uy * vz - uz * vy)
            + normal[1] * (uz * vx - ux * vz)
            + normal[2] * (ux * vy - uy * vx)
        )
        return bool(sine > _STRAIGHT * abs(ux * vx + uy * vy + uz * vz))

    for a, b in diagonals.tolist():
        into_a, from_a, into_b, from_b = before[a, b], after[b, a], before[b, a], after[a, b]
        normal = normals[source[a, b]]
        if turns_left(into_a, a, from_a, normal) and turns_left(into_b, b, from_b, normal):
            after[into_a, a], before[a, from_a] = from_a, into_a
            after[into_b, b], before[b, from_b] = from_b, into_b
            del after[a, b], after[b, a]
    faces, sources = [], []
    for start, end in list(after):
        face, number = [], source[start, end]
        while (start, end) in after:
            face.append(start)
            start, end = end, after.pop((start, end))
        if face:
            faces.append(face)
            sources.append(number)
    return faces, sources
