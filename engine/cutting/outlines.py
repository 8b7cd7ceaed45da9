"""The path that the tool follows round a piece: its border, with tabs, moved out by half the kerf."""

import math
from dataclasses import dataclass

import manifold3d

from .drawing import coordinates
from .panels import Joint, Panel, Side, area, corner_angle, side
from .pieces import Piece

STEEPEST_SHOULDER = math.radians(60)
MITRE_LIMIT = 3.0
# How far a tab may reach towards a side that could have a tab too, and towards any other.
SHARED_DEPTH, FREE_DEPTH = 0.45, 0.9
THINNEST_OVERLAP = 1e-7  # mm along the whole border; the polygon clipper rounds to 1e-8


@dataclass(frozen=True)
class Outline:
    """What is cut.

    Attributes:
        rings: Closed paths: the outer one, and then the holes, which run clockwise.
        tabs: The two outer corners of each tab.
        overlaps: Whether the piece runs into itself.
        lost_holes: How many holes are narrower than the kerf, and so have no path.
    """

    rings: list[list[complex]]
    tabs: dict[Side, list[complex]]
    overlaps: bool
    lost_holes: int


def outline(piece: Piece, tabs: float, kerf: float) -> Outline:
    """Trace the piece, with tabs up to `tabs` wide on one side of each seam."""
    rings, tabbed = [], {}
    for border in piece.borders():
        corners = [piece.ends(place)[0] for place in border]
        ring = []
        for k, place in enumerate(border):
            ring.append(corners[k])
            joint = piece.joint(place)
            if tabs and joint and joint.panel > place[0]:
                tabbed[place] = _tab(corners, k, piece, place, joint, tabs)
                ring += tabbed[place]
        rings.append(ring)

    # Filling counts an overlap once, where the sum of the rings' areas counts it twice.
    filled = manifold3d.CrossSection([coordinates(ring) for ring in rings])
    length = sum(abs(point - ring[k - 1]) for ring in rings for k, point in enumerate(ring))
    overlaps = sum(map(area, rings)) - filled.area() > THINNEST_OVERLAP * length
    lost_holes = 0
    if kerf:
        lost_holes = sum(_vanishes(hole, kerf) for hole in sorted(rings, key=area)[:-1])
        grown = filled.offset(kerf / 2, manifold3d.JoinType.Miter, MITRE_LIMIT).to_polygons()
        # A new ring means that two parts come too close for the tool to pass between.
        overlaps |= len(grown) > len(rings) - lost_holes
        rings = [(ring @ (1, 1j)).tolist() for ring in grown]
    return Outline(sorted(rings, key=area, reverse=True), tabbed, overlaps, lost_holes)


def _vanishes(hole: list[complex], kerf: float) -> bool:
    waste = manifold3d.CrossSection([coordinates(hole[::-1])])
    return bool(waste.offset(-kerf / 2, manifold3d.JoinType.Miter, MITRE_LIMIT).is_empty())


def _tab(
    border: list[complex], number: int, piece: Piece, place: Side, joint: Joint, width: float
) -> list[complex]:
    """Return the two outer corners of the tab on side `number` of a `border`, which is the piece's `place`.

    The tab is glued behind the panel across the seam. It keeps to its half of that panel's corners and
    depth, and to its half of any notch in its own border, so it clears other tabs both flat and folded.
    """
    start, end = side(border, number)
    length, along = abs(end - start), (end - start) / abs(end - start)
    own, mate = piece.panels[place[0]], piece.panels[joint.panel]
    runs = [
        1 / math.tan(min(STEEPEST_SHOULDER, 0.48 * mate.angle(theirs), 0.45 * notch))
        for theirs, ours in ((mate.following[joint.side], number), (joint.side, number + 1))
        for notch in [math.tau - corner_angle(border, ours)]
    ]
    first, second = mate.side(joint.side)
    if mate.is_plain:
        far_corners = (far for far in mate.corners if far not in (first, second))
        room = SHARED_DEPTH * min(
            abs(((far - first) / (second - first)).imag) * length for far in far_corners
        )
    else:
        room = _room(mate, joint.side, runs[::-1], inside=True)
    if not own.is_plain:
        room = min(room, _room(own, place[1], runs, inside=False))
    width = min(width, room, 0.8 * length / sum(runs))
    return [start + along * width * (runs[0] - 1j), end - along * width * (runs[1] + 1j)]


def _room(panel: Panel, number: int, runs: list[float], *, inside: bool) -> float:
    """Return how wide a tab on side `number` can be, `inside` the panel or out, and clear its other sides.

    `runs` are the cotangents of the tab's shoulders at the side's start and end.
    """
    start, end = panel.side(number)
    length = abs(end - start)
    seen = [(corner - start) / (end - start) * length for corner in panel.corners]
    heights = [point.imag if inside else -point.imag for point in seen]
    # The shoulders and the side bound a triangle. A point within it has all three margins positive.
    margins = [
        (y, point.real - runs[0] * y, length - point.real - runs[1] * y)
        for point, y in zip(seen, heights, strict=True)
    ]
    room = math.inf
    for k, after in enumerate(panel.following):
        if number in (k, after) or k == panel.following[number]:
            continue
        # Liang and Barsky's clipping leaves the stretch of this side that lies in the triangle.
        enters, leaves = 0.0, 1.0
        for here, there in zip(margins[k], margins[after], strict=True):
            if here <= 0 and there <= 0:
                leaves = -1.0
            elif here < 0:
                enters = max(enters, here / (here - there))
            elif there < 0:
                leaves = min(leaves, here / (here - there))
        if enters < leaves:
            depth = min(heights[k] + share * (heights[after] - heights[k]) for share in (enters, leaves))
            room = min(room, depth * (SHARED_DEPTH if panel.joints[k] else FREE_DEPTH))
    return room
