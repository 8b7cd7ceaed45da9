"""Make a mesh of the faces that a pattern lists, or of the loops of its wire frame."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from itertools import combinations

import numpy as np

from ..base.arrays import Floats
from ..base.tolerances import SINGLE_PRECISION
from .arrangement import clusters, components
from .limits import MAX_LINES, MAX_PANELS, require_at_most
from .pattern import Pattern, PatternError, counted
from .planes import is_planar
from .tagged_mesh import Side, TaggedMesh, edge, gather_marks, neighbours, sides


def listed_mesh(pattern: Pattern) -> TaggedMesh:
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
    marks, notes = gather_marks(pattern.points, same[pattern.lines], pattern.marks())
    if spare := len(faces) - len(distinct):
        notes.append(f"Left out {counted(spare, 'face')} listed twice or with no area.")
    mesh = _wound_alike(TaggedMesh(pattern.points, list(distinct.values()), marks, tuple(notes)))
    if not mesh.rim and not pattern.folded and is_planar(pattern.points):
        # A flat sheet has a rim, so its largest face is the outside, which FOLD allows to be listed.
        outside = np.linalg.norm(mesh.normals, axis=1).argmax()
        mesh = mesh.only([number for number in range(len(mesh.faces)) if number != outside])
    if astray := [side for side in marks if side not in mesh.face_of and side[::-1] not in mesh.face_of]:
        mesh = mesh.noting(f"Left out the edge at {mesh.where(astray)}, which bounds no face.")
    return mesh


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
