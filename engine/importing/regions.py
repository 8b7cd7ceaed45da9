"""Make a mesh of the regions that the lines of a flat drawing enclose."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from ..base.arrays import Floats
from .arrangement import Arrangement, arrange
from .gaps import close_gaps
from .limits import MAX_LINES, require_at_most, require_few_panels
from .pattern import BORDER, CUT, FLAT, Mark, Pattern, PatternError, others, place
from .planes import plane_axes
from .tagged_mesh import Side, TaggedMesh, gather_marks, left_turns, loops, neighbours, simple_loops

_NOTICED = 1e-4  # of the drawing's diagonal: welding that moves less is rounding, and is not reported
_WALLS = (BORDER, CUT)


def drawn_mesh(pattern: Pattern) -> TaggedMesh:
    """Return every region of a drawing, paper or not. One with no outline lies on its page."""
    try:
        return _mended_mesh(pattern)
    except PatternError as fault:
        if pattern.page is None or np.isin(pattern.tags, _WALLS).any():
            raise
        frame = np.stack([pattern.page, np.roll(pattern.page, 1, axis=0)], axis=1)
        ends = np.concatenate([pattern.points[pattern.lines], frame])
        try:
            mesh = _mended_mesh(pattern.redrawn(ends, pattern.marks() + [Mark(BORDER)] * 4))
        except PatternError:
            raise fault from None
        return mesh.noting("It has no outline, so the page's rectangle was taken for the paper.")


def _mended_mesh(pattern: Pattern) -> TaggedMesh:
    """Read the lines as they are; if that leaves loose ends, close the gaps of perforations and reliefs."""
    axes = right, up, _ = plane_axes(pattern.points, pattern.front)
    segments, marks = (pattern.points @ right + 1j * (pattern.points @ up))[pattern.lines], pattern.marks()
    graph = arrange(segments, np.isin(pattern.tags, _WALLS))
    height = pattern.points.mean(axis=0) @ axes[2]
    fault = None
    try:
        mesh, loose = _regions(graph, marks, axes, height)
    except PatternError as error:
        fault, loose = error, len(marks)
    perforated = pattern.inner != Mark(CUT)
    # Welding closes the gaps of a fine perforation, and would leave a cut.
    welded = perforated and graph.moved > _NOTICED * np.ptp(pattern.points, axis=0).max()
    if (loose or welded) and (mended := close_gaps(segments, marks, graph.reach, perforated=perforated)):
        try:
            better, left = _regions(mended.graph, mended.marks, axes, height)
        except PatternError as error:
            if fault is not None and len(error.points) < len(fault.points):
                fault = error.carry(*mended.notes)
        else:
            if (
                fault is not None
                or mended.perforations
                or (left < loose and len(better.faces) > len(mesh.faces))
            ):
                return better.noting(*mended.notes)
    if fault is not None:
        raise fault
    return mesh


def _regions(graph: Arrangement, given: list[Mark], axes: Floats, height: float) -> tuple[TaggedMesh, int]:
    """Return the regions of a graph in the plane of `axes`, and how many of its lines lead nowhere."""
    places = np.column_stack([graph.points.real, graph.points.imag])
    points = places @ axes[:2] + height * axes[2]
    marks, notes = gather_marks(points, graph.edges, [given[line] for line in graph.sources.tolist()])
    if len(places) and graph.moved > _NOTICED * np.hypot(*np.ptp(places, axis=0)):
        notes.append(f"Joined lines that nearly meet, moving them by up to {graph.moved:.2g}.")
    joined = neighbours(marks)
    loose = _prune(joined)
    following = left_turns(joined, graph.points.tolist())
    rings = [ring for loop in loops(following) for ring in simple_loops(loop)]
    mesh = TaggedMesh(points, rings, marks, tuple(notes))
    if rings:
        mesh = _nested(mesh, mesh.normals @ axes[2], places)
    require_few_panels(mesh.faces)
    ends = _check_loose_ends(mesh, loose)
    if not mesh.faces:
        raise PatternError("Its lines enclose no panel. Draw the outline of the paper too, in black.")
    idle = tuple(side for side in marks if side not in mesh.face_of and side[::-1] not in mesh.face_of)
    return replace(mesh, loose=idle), sum(mesh.mark(*side).tag != FLAT for side in ends)


def _nested(rings: TaggedMesh, areas: Floats, places: Floats) -> TaggedMesh:
    """Keep the counter-clockwise rings as faces. Each clockwise one is a hole in the least face round it."""
    faces, islands = np.flatnonzero(areas > 0), np.flatnonzero(areas < 0)
    mesh = rings.only(faces.tolist())
    if len(islands) < 2 or not len(faces):
        return mesh
    polygons = np.array([shapely.Polygon(places[ring]) for ring in rings.faces], dtype=object)
    inside, around = shapely.STRtree(polygons[faces]).query(
        shapely.point_on_surface(polygons[islands]), predicate="within"
    )
    larger = areas[faces[around]] > -areas[islands[inside]] * (1 + 1e-9)
    inside, around = inside[larger], around[larger]
    largest_first = np.argsort(-areas[faces[around]])
    hosts = dict(zip(inside[largest_first].tolist(), around[largest_first].tolist(), strict=True))
    holes: dict[int, list[list[int]]] = {}
    for island, face in sorted(hosts.items()):
        holes.setdefault(face, []).append(rings.faces[islands[island]])
    return replace(mesh, holes=holes)


def _prune(joined: dict[int, set[int]]) -> list[Side]:
    """Remove the lines that lead nowhere, and return them, each from its loose end."""
    loose = []
    tips = [vertex for vertex, around in joined.items() if len(around) == 1]
    for tip in tips:
        for root in joined.pop(tip):
            loose.append((tip, root))
            joined[root].remove(tip)
            if len(joined[root]) == 1:
                tips.append(root)
    return loose


def _check_loose_ends(mesh: TaggedMesh, loose: list[Side]) -> list[Side]:
    """Refuse a crease or outline that stops short; return the loose ends that do no harm."""
    corners = {vertex for face in mesh.faces for vertex in face}
    outline = neighbours(side for side in mesh.face_of if mesh.mark(*side).tag in _WALLS)
    roots: dict[int, int] = {}
    for tip, root in reversed(loose):
        roots[tip] = roots.get(root, root)
    inner = {root for _, root in loose}
    every = [side for side in loose if side[0] not in inner]
    ends = [side for side in every if mesh.mark(*side).tag != FLAT]
    if not ends:
        return every
    require_at_most(len(ends) * len(mesh.face_of) / 1000, MAX_LINES, "loose ends and lines")
    # A frame round the page is no paper, so only regions that a crease bounds can have one end in them.
    creased = {face for side, face in mesh.face_of.items() if mesh.mark(*side).tag not in _WALLS}
    paper = {side for side, face in mesh.face_of.items() if face in creased or not creased}
    rim = mesh.points[np.array([side for side in paper if side[::-1] not in paper], dtype=int)]

    def is_fault(side: Side) -> bool:
        inside = _encloses(rim, mesh.points[side[0]], mesh.normals[0])
        if inside:
            return mesh.mark(*side).tag not in _WALLS
        return roots[side[0]] in corners and len(outline.get(roots[side[0]], ())) < 2

    faults = [side for side in ends if not corners or is_fault(side)]
    if faults:
        lines = mesh.points[np.array(faults)]
        raise PatternError(
            f"A line ends at {place(lines[0, 0], mesh.points)}{others(len(faults))} without meeting "
            "another. Run every crease to another crease or to the outline, and close the outline.",
            lines[:, 0],
            lines,
        ).carry(*mesh.notes)
    return every


def _encloses(rim: Floats, point: Floats, normal: Floats) -> bool:
    """Say whether the directed sides `rim`, shape (S, 2, 3), wind round `point`."""
    start, end = rim[:, 0] - point, rim[:, 1] - point
    turns = np.arctan2(np.cross(start, end) @ normal / np.linalg.norm(normal), (start * end).sum(axis=1))
    return bool(turns.sum() > np.pi)
