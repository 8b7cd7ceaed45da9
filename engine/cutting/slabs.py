"""Thick panels, set back from their hinges and relieved at their corners so that none collide.

The sheet's surface is the middle of the stock. Two square edges that each stand back from their hinge by
t/2 · tan(ρ/2) touch along the inside of a fold of ρ, and are apart at any lesser fold.
"""

import itertools
import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import shapely

from ..base.arrays import Bools, Floats, Ints
from ..kinematics.motion import Span
from ..trimming.trimmed import Trimmed
from .clearance import TOUCH, Frames, Prisms, colliding, near_pairs
from .drawing import coordinates
from .panels import Panel, Side

STEPS = 8  # through a range, each of which is halved where two panels pass close
RELIEFS = (0.25, 0.25, 0.5, 0.5, 0.75, 1.0, 1.5, 2.0)  # thicknesses taken off a corner, round by round
CORNER_REACH = 4.0  # thicknesses; two corners that never part further are relieved as if they were one
LEAST_LEFT = 0.3  # of a panel's area; with less the stock is too thick for it
SCRAP = 0.5  # a trimmed panel under this share of the larger panels' area may be lost to the offsets
TIGHTEST = math.radians(179)


@dataclass(frozen=True)
class Slabs:
    """Thick panels that move clear of one another through `span`, by panel number, each in its own plane.

    Attributes:
        faces: What is left of each panel at its full thickness. A scrap of which nothing is left has none.
        blanks: What is cut out: the face, or more where the edges are to be mitred.
        setbacks: (E,), how far the faces stand back from each edge of the mesh.
    """

    span: Span
    faces: dict[int, shapely.Polygon]
    blanks: dict[int, shapely.Polygon]
    setbacks: Floats


def spaced(span: Span, steps: int) -> Floats:
    """Sweep `span`, crowding towards its ends, where creases may move like the root of the fold angle."""
    return np.unique(np.interp(-np.cos(np.linspace(0, np.pi, steps + 1)), (-1, 1), span))


def slabs(frames: Frames, thickness: float, span: Span, *, mitred: bool = False) -> Slabs | None:
    """Return the panels of `frames` for a motion through `span`, or None if the stock is too thick for it."""
    panels, angles = frames.panels, _with_breaks(frames, span, STEPS)
    setbacks = thickness / 2 * np.tan(_tightest_folds(frames, span) / 2)
    whole = [polygon(panel) for panel in panels]
    faces, blanks, apart = {}, {}, set()
    for number, panel in enumerate(panels):
        faces[number] = blanks[number] = whole[number]
        for k, joint in enumerate(panel.joints):
            if joint:
                depth = setbacks[joint.hinge.edge]
                faces[number] = set_back(faces[number], panel, k, depth)
                if mitred:
                    blanks[number] |= _band(*panel.side(k), -depth, min(depth, 1e-3), 0)
                if _bounds(panel, k):
                    apart.add((number, joint.panel))
    # The plane that halves a fold parts its two panels, if each lies wholly on its own side of the hinge.
    apart = {pair for pair in apart if pair[::-1] in apart}
    blanks = blanks if mitred else faces
    scraps = _scraps(frames, whole)

    suspects: Ints | None = None
    trimmed: dict[Side, float] = defaultdict(float)
    for relief in (*RELIEFS, None):
        for number in list(faces):
            faces[number], blanks[number] = largest(faces[number]), largest(blanks[number])
            if not _sound(faces[number], whole[number], thickness, scrap=number in scraps):
                if number not in scraps:
                    return None
                del faces[number]
                blanks.pop(number, None)
        if not faces:
            return None
        prisms = _prisms(frames, blanks, thickness)
        pairs = _pairs(prisms, frames, angles, apart, suspects)
        suspects = np.unique(prisms.owners[pairs[colliding(prisms, pairs, frames, angles)]], axis=0)
        if not len(suspects):
            return Slabs(span, faces, blanks, setbacks)
        meetings = _meetings(frames, suspects, span, thickness)
        if meetings is None or relief is None:
            break
        for number, k, whole_side in meetings:
            if whole_side:
                trimmed[number, k] += relief * thickness
                blanks[number] = set_back(blanks[number], panels[number], k, trimmed[number, k])
                faces[number] = set_back(faces[number], panels[number], k, trimmed[number, k])
            else:
                chamfer = _chamfer(blanks[number], panels[number], k, relief * thickness)
                faces[number], blanks[number] = faces[number] - chamfer, blanks[number] - chamfer
    return None


def polygon(panel: Panel) -> shapely.Polygon:
    outer, *holes = (coordinates(panel.corners[ring.start : ring.stop]) for ring in panel.rings())
    shape = shapely.Polygon(outer, holes)
    return shape if shape.is_valid else largest(shapely.make_valid(shape, method="structure"))


def largest(shape: shapely.Geometry) -> shapely.Polygon:
    """Return the largest piece of `shape`, which may be empty."""
    if isinstance(shape, shapely.Polygon):
        return shape
    pieces = (piece for piece in shapely.get_parts(shape) if isinstance(piece, shapely.Polygon))
    return max(pieces, key=lambda piece: piece.area, default=shapely.Polygon())


def set_back(shape: shapely.Polygon, panel: Panel, side: int, depth: float) -> shapely.Polygon:
    """Take `depth` off a side of `panel`: right across `shape`, unless the panel reaches past the side."""
    start, end = panel.side(side)
    if depth < TOUCH:
        return shape
    if _bounds(panel, side):
        far = 2 * max(abs(corner - start) for corner in panel.corners)
        return shape - _band(start, end, -far, depth, far)
    return shape - _band(start, end, -1e-3, depth, depth)


def stretch(shape: shapely.Polygon, start: complex, end: complex, depth: float) -> tuple[float, float] | None:
    """Return from where to where, along a side, `shape` has its longest edge `depth` behind that side."""
    length = abs(end - start)
    best = None
    for ring in shapely.get_rings(shape.simplify(TOUCH)):
        seen = (shapely.get_coordinates(ring) @ (1, 1j) - start) * length / (end - start)
        on_line = np.abs(seen.imag - depth) < 1e-5
        for k in np.flatnonzero(on_line[:-1] & on_line[1:]):
            low, high = sorted(seen.real[k : k + 2].tolist())
            low, high = max(low, 0.0), min(high, length)
            if high - low > (best[1] - best[0] if best else 1e-3):
                best = low, high
    return best


def _band(start: complex, end: complex, near: float, far: float, beyond: float) -> shapely.Polygon:
    """Return the rectangle from `near` to `far` on the left of a side, and `beyond` each of its ends."""
    along = (end - start) / abs(end - start)
    ends = start - beyond * along, end + beyond * along
    corners = [ends[k] + 1j * along * depth for k, depth in ((0, near), (1, near), (1, far), (0, far))]
    return shapely.Polygon(coordinates(corners))


def _bounds(panel: Panel, side: int) -> bool:
    """Say whether all of a panel lies on the left of one of its sides."""
    start, end = panel.side(side)
    back = abs(end - start) / (end - start)
    return all(((corner - start) * back).imag > -1e-5 for corner in panel.corners)


def _with_breaks(frames: Frames, span: Span, steps: int) -> Floats:
    """Sweep `span`, stopping at each corner of the motion too."""
    return np.union1d(spaced(span, steps), [at for at in frames.sheet.breaks if span[0] < at < span[1]])


def _tightest_folds(frames: Frames, span: Span) -> Floats:
    """Return the most that each edge folds within `span`, shape (E,)."""
    folds = np.abs(frames.sheet.edge_angles(_with_breaks(frames, span, 4 * STEPS)))
    if len(folds) > 2:
        # A crease that turns back between samples passes them by under a quarter of its second difference.
        before, here, after = folds[:-2], folds[1:-1], folds[2:]
        turns = (here > before) & (here >= after)
        folds[1:-1] = here + np.where(turns, 2 * here - before - after, 0) / 4
    return np.asarray(np.minimum(folds.max(axis=0), TIGHTEST))


def _scraps(frames: Frames, whole: list[shapely.Polygon]) -> set[int]:
    """Return the small remains of panels that an outline has cut through."""
    if not isinstance(frames.sheet, Trimmed):
        return set()
    areas = shapely.area(shapely.convex_hull(whole))
    small = SCRAP * np.quantile(areas, 0.75)
    return {
        number
        for number, panel in enumerate(frames.panels)
        if areas[number] < small and not all(panel.joints[: panel.rings()[0].stop])
    }


def _sound(face: shapely.Polygon, whole: shapely.Polygon, thickness: float, *, scrap: bool) -> bool:
    """Say whether enough is left: of a scrap, a piece to hold; of another panel, much, and each frame."""
    if scrap:
        return bool(face.area > thickness * face.length / 4)
    return bool(face.area > LEAST_LEFT * whole.area and len(face.interiors) == len(whole.interiors))


def _prisms(frames: Frames, blanks: dict[int, shapely.Polygon], thickness: float) -> Prisms:
    """Bound each blank by its convex hull, or by several if other panels are hinged inside that hull."""
    owners, pieces = [], []
    for number, blank in blanks.items():
        panel = frames.panels[number]
        if all(_bounds(panel, k) for k, joint in enumerate(panel.joints) if joint or k in panel.cuts):
            hulls = [blank.convex_hull]
        else:
            hulls = list(shapely.get_parts(shapely.constrained_delaunay_triangles(blank)))
        owners += [number] * len(hulls)
        pieces += hulls
    return Prisms.of(owners, [shapely.get_coordinates(piece) for piece in pieces], thickness)


def _pairs(
    prisms: Prisms, frames: Frames, angles: Floats, apart: set[tuple[int, int]], suspects: Ints | None
) -> Ints:
    """Return the prisms to test: those of the pairs of panels `suspects`, or at first all near pairs."""
    if suspects is not None:
        owned = defaultdict(list)
        for prism, owner in enumerate(prisms.owners.tolist()):
            owned[owner].append(prism)
        found = [pair for a, b in suspects.tolist() for pair in itertools.product(owned[a], owned[b])]
        return np.array(found, dtype=np.int64).reshape(-1, 2)
    pairs, cells = near_pairs(prisms, frames, angles), [panel.cell for panel in frames.panels]
    # Pieces of one cell lie side by side in its plane.
    unsure = [
        a != b and (a, b) not in apart and (cells[a] is None or cells[a] != cells[b])
        for a, b in prisms.owners[pairs].tolist()
    ]
    return pairs[np.array(unsure, dtype=bool)]


def _meetings(
    frames: Frames, pairs: Ints, span: Span, thickness: float
) -> list[tuple[int, int, bool]] | None:
    """Return where `pairs` meet: a panel, a number, and whether that is of a free side or else of a corner.

    Free sides meet as the walls of a box do, and corners round a vertex. If a pair has neither, return None.
    """
    ends = [frames.at(angle) for angle in span]

    def placed(number: int) -> Floats:
        flat = coordinates(frames.panels[number].corners)
        return np.array([flat @ axes[number, :2] + origins[number] for axes, origins in ends])

    def free(panel: Panel) -> Bools:
        lengths = np.abs(np.array(panel.corners)[list(panel.following)] - panel.corners)
        return np.array([not joint for joint in panel.joints]) & (lengths > CORNER_REACH * thickness)

    found = set()
    for a, b in pairs.tolist():
        one, other = frames.panels[a], frames.panels[b]
        distances = np.linalg.norm(placed(a)[:, :, None] - placed(b)[:, None], axis=3)
        lips = np.maximum(distances[:, list(one.following)], distances[:, :, list(other.following)]).min(
            axis=0
        )
        lips[~np.outer(free(one), free(other))] = np.inf
        sides = bool(lips.min() < 2 * thickness)
        nearest = lips if sides else distances.max(axis=0)
        if nearest.min() > CORNER_REACH * thickness:
            return None
        ours, theirs = divmod(int(nearest.argmin()), nearest.shape[1])
        found |= {(a, ours, sides), (b, theirs, sides)}
    return sorted(found)


def _chamfer(shape: shapely.Polygon, panel: Panel, corner: int, depth: float) -> shapely.Polygon:
    """Return what takes `depth` more off `shape`: a half plane across a corner, or a disc in a notch."""
    here, after = panel.side(corner)
    inward = (after - here) / abs(after - here) * np.exp(0.5j * panel.angle(corner))
    heights = ((shapely.get_coordinates(shape) @ (1, 1j) - here) / inward).real
    if not len(heights):
        return shapely.Polygon()
    if panel.angle(corner) > math.pi:
        point = shapely.Point(here.real, here.imag)
        return point.buffer(shape.distance(point) + depth, 2)
    far = 2 * max(abs(other - here) for other in panel.corners)
    return _band(here, here - 1j * inward, -far, heights.min() + depth, far)
