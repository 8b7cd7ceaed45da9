"""Find the panels of a pattern: its faces, the regions between its lines, or the loops of its wire frame."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np
import shapely
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import dijkstra

from ..base.arrays import Floats
from ..base.tolerances import SINGLE_PRECISION
from .arrangement import arrange, clusters, components
from .limits import MAX_LINES, MAX_PANELS, require_at_most, require_few_panels
from .pattern import (
    BORDER,
    CUT,
    FLAT,
    MOUNTAIN,
    UNKNOWN,
    VALLEY,
    Pattern,
    PatternError,
    counted,
    others,
    place,
)
from .planes import is_planar, plane_axes
from .tagged_mesh import LEVEL, Mark, Side, TaggedMesh, dissolve, edge, gather_marks, loops, neighbours, sides


def readings(pattern: Pattern) -> Iterator[TaggedMesh]:
    """Yield the pattern's panels with all its lines, and then with fewer of those that do not fold.

    A flat line may be a grid line, the diagonal of a triangulated quad, or a mere guide.
    """
    require_few_panels(pattern.faces)
    _refuse_cuts(pattern)
    drawn = not len(pattern.faces) and not pattern.folded and is_planar(pattern.points)
    flat = pattern.tags == FLAT
    try:
        mesh = _facing_front(_drawn_mesh(pattern) if drawn else _modelled_mesh(pattern), pattern)
    except PatternError:
        if not (drawn and flat.any()):
            raise
    else:
        yield mesh
        idle = _idle_creases(mesh)
        diagonals = [
            side for side in idle if all(len(mesh.faces[mesh.face_of[s]]) == 3 for s in (side, side[::-1]))
        ]
        if diagonals:
            yield dissolve(mesh, diagonals)
        if len(idle) > len(diagonals):
            yield dissolve(mesh, idle)
    if drawn and flat.any() and not flat.all():
        # Guides may also run past the outline, where they enclose regions that are not paper.
        bare = replace(
            pattern, lines=pattern.lines[~flat], tags=pattern.tags[~flat], angles=pattern.angles[~flat]
        )
        yield _drawn_mesh(bare)


def _refuse_cuts(pattern: Pattern) -> None:
    cuts = pattern.points[pattern.lines[pattern.tags == CUT]]
    if len(cuts):
        raise PatternError(
            f"The sheet is cut at {place(cuts[0].mean(axis=0), pattern.points)}{others(len(cuts))}. "
            "Kirigami opens along its cuts, so it is not a rigid quad grid. Remove the cuts, or redraw "
            "them as creases.",
            lines=cuts,
        )


def _idle_creases(mesh: TaggedMesh) -> list[Side]:
    """Return the creases that the pose, or else the tags, show not to fold."""
    untagged = ~np.isin(mesh.tags, (MOUNTAIN, VALLEY))
    if mesh.is_flat:
        idle = np.isin(mesh.tags, (FLAT, UNKNOWN)) if not untagged.all() else mesh.tags == FLAT
    else:
        idle = (mesh.tags == FLAT) | (untagged & (np.abs(mesh.fold_angles) < LEVEL))
    return [crease for crease, is_idle in zip(mesh.creases, idle, strict=True) if is_idle]


def _facing_front(mesh: TaggedMesh, pattern: Pattern) -> TaggedMesh:
    """Turn the mesh over if its tags were meant as seen from the other side."""
    if mesh.is_flat:
        backwards = pattern.front is not None and mesh.normals.sum(axis=0) @ pattern.front < 0
    else:
        signs = np.where(np.isin(mesh.tags, (MOUNTAIN, VALLEY)), mesh.tags, 0)
        backwards = signs @ np.sin(mesh.fold_angles) < -LEVEL
    return mesh.turned_over() if backwards else mesh


def _drawn_mesh(pattern: Pattern) -> TaggedMesh:
    """Return the regions that a flat pattern's lines enclose."""
    right, up, normal = plane_axes(pattern.points, pattern.front)
    graph = arrange(
        (pattern.points @ right + 1j * (pattern.points @ up))[pattern.lines], pattern.tags == BORDER
    )
    height = pattern.points.mean(axis=0) @ normal
    points = np.outer(graph.points.real, right) + np.outer(graph.points.imag, up) + height * normal
    marks = gather_marks(graph.edges, pattern.tags[graph.sources], pattern.angles[graph.sources])
    joined = neighbours(marks)
    loose = _prune(joined)
    following: dict[Side, Side] = {}
    directions = graph.points.tolist()
    for vertex, around in joined.items():
        fan = sorted(around, key=lambda other: np.angle(directions[other] - directions[vertex]))
        following |= {(after, vertex): (vertex, before) for before, after in sides(fan)}
    mesh = TaggedMesh(points, loops(following), marks)
    faces = (
        [face for face, area in zip(mesh.faces, mesh.normals @ normal, strict=True) if area > 0]
        if joined
        else []
    )
    require_few_panels(faces)
    mesh = _without_frames(
        replace(mesh, faces=faces), np.column_stack([graph.points.real, graph.points.imag])
    )
    strays = _check_loose_ends(mesh, loose)
    if not faces:
        raise PatternError("Its lines enclose no panel. Draw the outline of the paper too, in black.")
    return replace(mesh, notes=mesh.notes + (f"Left out {counted(strays, 'stray line')}.",) * bool(strays))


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


def _without_frames(mesh: TaggedMesh, places: Floats) -> TaggedMesh:
    """Drop the regions with outline all round, when there is more: page frames, holes and decoration.

    One that lies inside a panel becomes its hole. `places`, (N, 2), are the points in their plane.
    """
    framed = [all(mesh.mark(*side).tag == BORDER for side in sides(face)) for face in mesh.faces]
    if all(framed):  # An outline drawing, whose inner lines must be the creases.
        framed = [not any((v, u) in mesh.face_of for u, v in sides(face)) for face in mesh.faces]
    if all(framed) or not any(framed):
        return mesh
    faces = [face for face, is_frame in zip(mesh.faces, framed, strict=True) if not is_frame]
    kept = replace(mesh, faces=faces)
    frames = [face for face, is_frame in zip(mesh.faces, framed, strict=True) if is_frame]
    apart = [face for face in frames if not any((v, u) in kept.face_of for u, v in sides(face))]
    panels, regions = ([shapely.Polygon(places[face]) for face in some] for some in (faces, apart))
    inside, around = shapely.STRtree(panels).query(np.array(regions, dtype=object), predicate="within")
    vertex_at = {(x, y): vertex for vertex, (x, y) in enumerate(places.tolist())}
    holes = {}
    for panel in np.unique(around).tolist():
        # Outlines that overlap or nest make one hole.
        merged = shapely.get_parts(shapely.union_all([regions[k] for k in inside[around == panel]]))
        holes[panel] = [[vertex_at[place] for place in hole.exterior.coords[:-1]] for hole in merged]
    surrounded = sum(all((v, u) in kept.face_of for u, v in sides(face)) for face in frames)
    beside = len(frames) - surrounded - len(set(inside))
    notes = (f"Left out {counted(beside, 'outline')} with no creases.",) * bool(beside)
    return replace(kept, holes=holes, notes=notes)


def without_crossed_holes(mesh: TaggedMesh) -> TaggedMesh:
    """Drop the regions of a hole that creases were drawn straight across, by the even-odd rule."""
    on_outline = mesh.tags == BORDER
    if on_outline.all() or not on_outline.any():
        return mesh
    outside, slight = len(mesh.faces), 0.1 / len(mesh.faces)
    # Crossing an outline costs one, and crossing a crease next to nothing.
    costs = {
        (face, mesh.face_of.get(side[::-1], outside)): slight + (mesh.mark(*side).tag == BORDER)
        for side, face in mesh.face_of.items()
    }
    graph = coo_matrix((list(costs.values()), tuple(np.array(list(costs)).T)), shape=(outside + 1,) * 2)
    paper = np.flatnonzero(np.round(dijkstra(graph, directed=False, indices=outside)[:-1]) % 2 == 1).tolist()
    holes = {new: mesh.holes[old] for new, old in enumerate(paper) if old in mesh.holes}
    return replace(mesh, faces=[mesh.faces[number] for number in paper], holes=holes) if paper else mesh


def _check_loose_ends(mesh: TaggedMesh, loose: list[Side]) -> int:
    """Refuse a crease or outline that stops short; return how many lines merely lie beside the sheet."""
    corners = {vertex for face in mesh.faces for vertex in face}
    outline = neighbours(side for side in mesh.face_of if mesh.mark(*side).tag == BORDER)
    roots: dict[int, int] = {}
    for tip, root in reversed(loose):
        roots[tip] = roots.get(root, root)
    inner = {root for _, root in loose}
    ends = [side for side in loose if side[0] not in inner and mesh.mark(*side).tag != FLAT]
    require_at_most(len(ends) * len(mesh.face_of) / 1000, MAX_LINES, "loose ends and lines")
    rim = mesh.points[np.array([side for side in mesh.face_of if side[::-1] not in mesh.face_of], dtype=int)]
    faults = [
        side
        for side in ends
        if not corners
        or (mesh.mark(*side).tag != BORDER and _encloses(rim, mesh.points[side[0]], mesh.normals[0]))
        or (roots[side[0]] in corners and len(outline.get(roots[side[0]], ())) < 2)
    ]
    if faults:
        lines = mesh.points[np.array(faults)]
        raise PatternError(
            f"A line ends at {place(lines[0, 0], mesh.points)}{others(len(faults))} without meeting "
            "another. Run every crease to another crease or to the outline, and close the outline.",
            lines[:, 0],
            lines,
        )
    return len(ends)


def _encloses(rim: Floats, point: Floats, normal: Floats) -> bool:
    """Say whether the directed sides `rim`, shape (S, 2, 3), wind round `point`."""
    start, end = rim[:, 0] - point, rim[:, 1] - point
    turns = np.arctan2(np.cross(start, end) @ normal / np.linalg.norm(normal), (start * end).sum(axis=1))
    return bool(turns.sum() > np.pi)


def _modelled_mesh(pattern: Pattern) -> TaggedMesh:
    """Return the faces that a pattern lists, or those of its wire frame, wound all the same way."""
    faces = [[int(vertex) for vertex in face] for face in pattern.faces] or _wire_faces(pattern)
    same = _welded(pattern.points, faces)
    distinct: dict[frozenset[int], list[int]] = {}
    for face in faces:
        corners = [u for u, v in sides(same[face].tolist()) if u != v]
        if len(corners) > 2:
            distinct.setdefault(frozenset(corners), corners)
    if not distinct:
        raise PatternError("It has no faces, and its edges enclose no triangles or quads. Give it faces.")
    marks: dict[Side, Mark] = gather_marks(same[pattern.lines], pattern.tags, pattern.angles)
    return _wound_alike(TaggedMesh(pattern.points, list(distinct.values()), marks))


def _welded(points: Floats, faces: list[list[int]]) -> np.ndarray:
    """Return the vertex that stands for each vertex.

    Vertices in one place are joined only if the faces would fall apart otherwise, since distinct
    vertices of a folded sheet can touch.
    """
    edges = np.array([side for face in faces for side in sides(face)], dtype=np.int64).reshape(-1, 2)
    reach = SINGLE_PRECISION * np.linalg.norm(np.ptp(points, axis=0))
    if len(np.unique(components(len(points), edges)[edges])) > 1:
        labels = clusters(points - points.mean(axis=0), float(reach))
    else:
        collapsed = np.linalg.norm(points[edges[:, 0]] - points[edges[:, 1]], axis=1) <= reach
        labels = components(len(points), edges[collapsed])
    return np.unique(labels, return_index=True)[1][labels]


def _wire_faces(pattern: Pattern) -> list[list[int]]:
    """Return the triangles and the empty quads of a wire frame."""
    joined = neighbours((u, v) for u, v in pattern.lines.tolist() if u != v)
    work = sum(len(around) ** 2 for around in joined.values())
    require_at_most(work / 16, MAX_LINES, "pairs of edges that meet")
    faces = []
    for vertex, around in joined.items():
        for u, v in combinations(sorted(other for other in around if other > vertex), 2):
            if v in joined[u]:
                faces.append([vertex, u, v])
                continue
            shared = joined[u] & joined[v]
            for far in shared - around:
                if far > vertex and not shared & around & joined[far]:
                    faces.append([vertex, u, far, v])
        require_at_most(len(faces) / 2, MAX_PANELS, "panels")
    return faces


def _wound_alike(mesh: TaggedMesh) -> TaggedMesh:
    """Reverse the faces that are wound against most of their sheet."""
    users: dict[Side, list[tuple[int, bool]]] = defaultdict(list)
    for number, face in enumerate(mesh.faces):
        if len(set(face)) < len(face):
            raise mesh.fault("The face at {place} uses one vertex twice. Split it or redraw it.", [number])
        for u, v in sides(face):
            users[edge(u, v)].append((number, u < v))
    links = []
    for pair in users.values():
        if len(pair) > 2:
            raise mesh.fault(
                f"{len(pair)} faces share one edge of the face at {{place}}, but a crease joins two. "
                "Delete the extra faces.",
                [number for number, _ in pair],
            )
        if len(pair) == 2:
            # Node 2n is face n as it is, and node 2n + 1 is that face reversed.
            (first, forward), (second, also_forward) = pair
            links += [(2 * first + flip, 2 * second + (flip ^ (forward == also_forward))) for flip in (0, 1)]
    kept, flipped = (
        components(2 * len(mesh.faces), np.array(links, dtype=np.int64).reshape(-1, 2)).reshape(-1, 2).T
    )
    if (kept == flipped).any():
        raise mesh.fault(
            "The surface at {place} has only one side, like a Möbius band. Cut it open.",
            [int((kept == flipped).argmax())],
        )
    votes = np.bincount(kept, minlength=2 * len(kept)) - np.arange(2 * len(kept)) / (2 * len(kept))
    reverse = votes[flipped] > votes[kept]
    return replace(
        mesh, faces=[face[::-1] if flip else face for face, flip in zip(mesh.faces, reverse, strict=True)]
    )
