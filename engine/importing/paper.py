"""Tell the paper from its holes, frames and offcuts, and open it along its cuts."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import dijkstra

from ..base.arrays import Bools, Ints
from .arrangement import components
from .pattern import BORDER, CUT, FLAT, MOUNTAIN, UNKNOWN, VALLEY, Mark, counted, others, place
from .tagged_mesh import Side, TaggedMesh, edge, sides

_WALLS = (BORDER, CUT)
_FOLDS = (MOUNTAIN, VALLEY, UNKNOWN)
_NAMES = {MOUNTAIN: "mountains", VALLEY: "valleys", UNKNOWN: "creases", FLAT: "flat lines", CUT: "cuts"}


def paper_of(mesh: TaggedMesh, inner: Mark | None) -> TaggedMesh:
    """Return the regions that are paper. Outline-coloured lines between two of them become `inner`.

    With no `inner` given they are cuts, unless nothing else is a crease.
    """
    rim = {mesh.mark(*side).tag for side in _rim(mesh)}
    if rim in ({MOUNTAIN}, {VALLEY}) and np.isin(mesh.tags, list(rim)).any():
        mesh = mesh.noting(
            f"Its outline is drawn like its {_NAMES[min(rim)]}. If such lines are all cuts, as on a laser "
            "cutter, use a line map such as red=cut."
        )
    if not np.isin(mesh.tags, _WALLS).any() and rim <= {*_WALLS}:
        return mesh
    if inner is None:
        inner = Mark(CUT if np.isin(mesh.tags, _FOLDS).any() else UNKNOWN)
    if inner.tag not in _WALLS:
        # A loop that touches nothing else is still a hole, or the outline within a frame.
        islands = {edge(*side) for rings in mesh.holes.values() for ring in rings for side in sides(ring)}
        mesh = _retagged(mesh, [side for side in _inner_lines(mesh) if side not in islands], inner)
    mesh = without_crossed_holes(_without_scrap(mesh))
    return _retagged(mesh, _inner_lines(mesh), Mark(CUT))


def _rim(mesh: TaggedMesh) -> list[Side]:
    return [side for side in mesh.face_of if side[::-1] not in mesh.face_of]


def _inner_lines(mesh: TaggedMesh) -> list[Side]:
    return [side for side, tag in zip(mesh.creases, mesh.tags.tolist(), strict=True) if tag == BORDER]


def _retagged(mesh: TaggedMesh, lines: list[Side], mark: Mark) -> TaggedMesh:
    if not lines:
        return mesh
    other = "crease" if mark.tag == CUT else "cut"
    return replace(mesh, marks=mesh.marks | dict.fromkeys(lines, mark)).noting(
        f"Read the lines drawn like the outline, but inside the paper, as {_NAMES[mark.tag]}: at "
        f"{mesh.where(lines)}. The line map inner={other} reads them otherwise."
    )


def _hinged_faces(mesh: TaggedMesh) -> Ints:
    """Return the two faces of each of `creases`, shape (E, 2)."""
    pairs = [(mesh.face_of[u, v], mesh.face_of[v, u]) for u, v in mesh.creases]
    return np.array(pairs, dtype=np.int64).reshape(-1, 2)


def _without_scrap(mesh: TaggedMesh) -> TaggedMesh:
    """Drop the pieces that outlines and cuts part from every crease: holes, page frames and offcuts."""
    pairs, walls = _hinged_faces(mesh), np.isin(mesh.tags, _WALLS)
    pieces = components(len(mesh.faces), pairs[~walls])
    folds = np.isin(mesh.tags, _FOLDS)
    kept = np.isin(pieces, pieces[pairs[folds if folds.any() else ~walls]])
    if kept.all() or not kept.any():
        return mesh
    # Scrap is a hole unless it reaches the outside, perhaps through more scrap.
    heaps = components(len(mesh.faces), pairs[~kept[pairs].any(axis=1)])
    outer = np.isin(heaps, heaps[[mesh.face_of[side] for side in _rim(mesh)]]) & ~kept
    beside = np.zeros(len(kept), bool)
    beside[pairs[kept[pairs].any(axis=1)]] = True
    beside[list(mesh.holes)] = False
    notes = []
    if holes := len(np.unique(heaps[~kept & ~outer])):
        notes.append(f"Found {counted(holes, 'hole')} in the paper.")
    if (outer & beside).any():
        notes.append(
            f"The piece at {_pieces_at(mesh, pieces, outer & beside)} is cut off from every crease, and was "
            "left out. If the line that parts it is a fold, use the line map inner=crease."
        )
    if (apart := outer & ~np.isin(pieces, pieces[outer & beside])).any():
        notes.append(f"Left out {counted(len(np.unique(pieces[apart])), 'outline')} with no creases.")
    return mesh.only(np.flatnonzero(kept).tolist()).noting(*notes)


def _pieces_at(mesh: TaggedMesh, pieces: Ints, faces: Bools) -> str:
    middle = mesh.points[mesh.faces[faces.argmax()]].mean(axis=0)
    return place(middle, mesh.points) + others(len(np.unique(pieces[faces])))


def without_crossed_holes(mesh: TaggedMesh) -> TaggedMesh:
    """Drop the regions of holes and notches that creases were drawn across, by the even-odd rule."""
    pairs, walls = _hinged_faces(mesh), np.isin(mesh.tags, _WALLS)
    if walls.all() or not walls.any() or not mesh.rim:
        return mesh
    pieces = components(len(mesh.faces), pairs[~walls])
    outside = pieces.max() + 1
    # Crossing an outline costs one, and crossing a crease next to nothing.
    costs = {(first, second): 1.0 for first, second in pieces[pairs[walls]].tolist() if first != second}
    for side in _rim(mesh):
        way = pieces[mesh.face_of[side]], outside
        costs[way] = min(costs.get(way, 1.0), 1.0 if mesh.mark(*side).tag in _WALLS else 1e-3)
    graph = coo_matrix((list(costs.values()), tuple(np.array(list(costs)).T)), shape=(outside + 1,) * 2)
    odd = np.round(dijkstra(graph, directed=False, indices=outside)[pieces]) % 2 == 1
    # A frame, or a crease painted over the outline, shifts the count: the paper has most of the creases.
    lengths = np.linalg.norm(np.diff(mesh.points[np.array(mesh.creases)], axis=1)[:, 0], axis=1) * ~walls
    paper = odd if 2 * lengths @ odd[pairs[:, 0]] >= lengths.sum() else ~odd
    if paper.all():
        return mesh
    return mesh.only(np.flatnonzero(paper).tolist()).noting(
        f"Lines run on beyond the outline or across a hole at {_pieces_at(mesh, pieces, ~paper)}, and were "
        "cut back to the paper."
    )


def cut_open(mesh: TaggedMesh) -> TaggedMesh:
    """Give the faces on the two sides of each cut their own vertices."""
    cuts = [side for side, tag in zip(mesh.creases, mesh.tags.tolist(), strict=True) if tag == CUT]
    if not cuts:
        return mesh
    # A corner is named by the side that leaves it. Corners either side of a hinge stay one vertex.
    corner = {side: number for number, side in enumerate(mesh.face_of)}
    rings = [ring for face in range(len(mesh.faces)) for ring in mesh.rings(face)]
    after = {
        side: then
        for ring in rings
        for side, then in zip(sides(ring), sides(ring[1:] + ring[:1]), strict=True)
    }
    hinged = [side for side in corner if side[::-1] in corner and mesh.mark(*side).tag != CUT]
    links = np.array([(corner[side], corner[after[side[::-1]]]) for side in hinged], dtype=np.int64)
    fans = components(len(corner), links.reshape(-1, 2)).tolist()
    on_cuts = {vertex for side in cuts for vertex in side}
    points = list(mesh.points)
    vertex_of: dict[int, int] = {}
    used: set[int] = set()
    for (vertex, _), fan in zip(corner, fans, strict=True):
        if fan not in vertex_of:
            vertex_of[fan] = len(points) if vertex in on_cuts and vertex in used else vertex
            points += [points[vertex]] * (vertex_of[fan] != vertex)
            used.add(vertex)
    opened = {side: (vertex_of[fans[corner[side]]], vertex_of[fans[corner[after[side]]]]) for side in corner}
    marks = {edge(*opened[side]): mesh.mark(*side) for side in corner}
    corners = {side: [ends[0]] for side, ends in opened.items()}
    for u, v in cuts:
        # A slit one edge long has no vertex to part, so each lip gets one in its middle.
        if opened[u, v] == opened[v, u][::-1]:
            for side in ((u, v), (v, u)):
                marks |= {edge(end, len(points)): Mark(CUT) for end in opened[side]}
                corners[side].append(len(points))
                points.append((points[u] + points[v]) / 2)
    parted = replace(mesh, points=np.array(points), marks=marks)
    return parted.with_rings(lambda ring: [vertex for side in sides(ring) for vertex in corners[side]])
