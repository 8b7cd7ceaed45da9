"""Cuts that end inside a panel: tell them from stray lines, and put them into the panels' borders."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

import numpy as np
import shapely

from ..base.arrays import Floats
from .arrangement import components
from .pattern import BORDER, CUT, Mark, counted
from .planes import plane_axes
from .tagged_mesh import Side, TaggedMesh, edge, left_turns, loops, neighbours, sides

_SHORTEST = 5e-3  # of the paper's diagonal: anything shorter is a cut that overran, or a speck


def without_strays(mesh: TaggedMesh, inner: Mark | None) -> TaggedMesh:
    """Keep the `loose` lines that are slits in the paper, and note the rest. `inner` is as in `paper_of`."""
    if not mesh.loose:
        return mesh
    walls = (BORDER, CUT) if inner is None or inner.tag in (BORDER, CUT) else (CUT,)
    hosts = _hosts(mesh, _places(mesh))
    slits = [side for side in hosts if mesh.mark(*side).tag in walls]
    if slits:
        lengths = np.linalg.norm(np.diff(mesh.points[np.array(slits)], axis=1)[:, 0], axis=1)
        whole = components(len(mesh.points), np.array(slits))[np.array(slits)[:, 0]]
        size = np.linalg.norm(np.ptp(mesh.points[list(mesh.rim)], axis=0))
        slits = [slits[k] for k in np.flatnonzero(np.bincount(whole, lengths)[whole] > _SHORTEST * size)]
    if strays := sorted({*mesh.loose} - {*slits}):
        mesh = mesh.noting(f"Left out {_described(mesh, strays, 'stray line')}.")
    marks = mesh.marks | dict.fromkeys(slits, inner) if inner == Mark(CUT) else mesh.marks
    return replace(mesh, loose=tuple(slits), marks=marks)


def noting_unslit(mesh: TaggedMesh) -> TaggedMesh:
    """Return the mesh with the note for a grid of quads, which has no slits."""
    if not mesh.loose:
        return mesh
    return mesh.noting(
        f"Left out {_described(mesh, list(mesh.loose), 'slit')}, so that it folds as a grid and its cut "
        "files have none. The line map inner=cut keeps slits."
    )


def with_slits(mesh: TaggedMesh) -> TaggedMesh:
    """Return the mesh with rings that run along its slits, out and back. `cut_open` parts the lips."""
    if not mesh.loose:
        return mesh
    places = _places(mesh)
    in_face: dict[int, list[Side]] = defaultdict(list)
    for side, face in _hosts(mesh, places).items():
        in_face[face] += [side, side[::-1]]
    faces, holes, at = list(mesh.faces), dict(mesh.holes), (places @ np.array([1, 1j])).tolist()
    for face, lips in in_face.items():
        border = [*(side for ring in mesh.rings(face) for side in sides(ring)), *lips]
        following = left_turns(neighbours(border), at)
        rings = loops({side: following[side] for side in border})
        faces[face], holes[face] = rings[0], rings[1:]
    marks = mesh.marks | {edge(*side): Mark(CUT) for side in mesh.loose}
    holes = {face: rings for face, rings in holes.items() if rings}
    return replace(mesh, faces=faces, holes=holes, marks=marks, loose=()).noting(
        f"Kept {_described(mesh, list(mesh.loose), 'slit')}."
    )


def _described(mesh: TaggedMesh, edges: list[Side], noun: str) -> str:
    """Count the lines that `edges` join up into, and say where the first is."""
    count = len(np.unique(components(len(mesh.points), np.array(edges))[np.array(edges)]))
    return f"{counted(count, noun)}{', the first' * (count > 1)} at {mesh.where(edges[:1])}"


def _places(mesh: TaggedMesh) -> Floats:
    """Return the points as seen from the front, shape (N, 2)."""
    return np.asarray(mesh.points @ plane_axes(mesh.points, mesh.normals.sum(axis=0))[:2].T)


def _hosts(mesh: TaggedMesh, places: Floats) -> dict[Side, int]:
    """Return the face that each of the `loose` edges lies in, for those that lie in one."""
    rings = ([places[ring] for ring in mesh.rings(face)] for face in range(len(mesh.faces)))
    faces = shapely.STRtree([shapely.Polygon(outer, inner) for outer, *inner in rings])
    found = faces.query(shapely.points(places[np.array(mesh.loose)].mean(axis=1)), predicate="within")
    return {mesh.loose[line]: face for line, face in found.T.tolist()}
