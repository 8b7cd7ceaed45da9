"""Give the panels of any outline their cells in a grid, going by their creases alone."""

from __future__ import annotations

import heapq
from collections import defaultdict
from dataclasses import dataclass
from itertools import product

import numpy as np

from ..base.arrays import Floats, Ints, normalised
from .grid import STEPS, require_one_sheet_of_degree_four, ring_fault
from .limits import MAX_LINES, require_at_most
from .tagged_mesh import Side, TaggedMesh, sides

# Two creases of a panel are pieces of one if they miss one line by less than this share of their span.
_IN_LINE = 5e-3
# From a crease of a panel: (doubt, quarter turns, another crease of that panel).
_Links = dict[Side, list[tuple[float, int, Side]]]


@dataclass(frozen=True, eq=False)
class Cells:
    """Where the panels of a mesh lie in a grid. The outline may part a cell into several panels.

    Attributes:
        of_faces: (F, 2), the row and column of each face.
        of_creases: For each crease, directed with a face on its left, which side of that face's cell it
            lies on: 0 to 3 for west, south, east and north.
    """

    of_faces: Ints
    of_creases: dict[Side, int]


def find_cells(mesh: TaggedMesh) -> Cells:
    """Walk from crease to crease by the surest step first, as Prim's algorithm does, or say why not."""
    require_one_sheet_of_degree_four(mesh)
    links: _Links = defaultdict(list)
    lines = [_crease_lines(mesh, number) for number in range(len(mesh.faces))]
    for number, own in enumerate(lines):
        _link(mesh, number, own, links)
    cells: dict[int, tuple[int, int]] = {}
    found: dict[Side, int] = {}
    waiting = [(0.0, mesh.creases[0], (0, 0), 0)]
    while waiting:
        _, crease, cell, side = heapq.heappop(waiting)
        if crease in found:
            continue
        found[crease], face = side, mesh.face_of[crease]
        if cells.setdefault(face, cell) != cell:
            raise ring_fault(mesh, [face])
        beyond = cell[0] + STEPS[side][0], cell[1] + STEPS[side][1]
        heapq.heappush(waiting, (-1.0, crease[::-1], beyond, (side + 2) % 4))
        for doubt, turns, other in links[crease]:
            heapq.heappush(waiting, (doubt, other, cell, (side + turns) % 4))
    for number, own in enumerate(lines):
        taken = [{found[crease] for crease in line} for line in own]
        if any(len(one) > 1 for one in taken) or len(set.union(*taken)) < len(own):
            raise ring_fault(mesh, [number])
    at = np.array([cells[number] for number in range(len(lines))])
    require_at_most(np.prod(np.ptp(at, axis=0) + 1), MAX_LINES, "cells in the grid that its panels span")
    return Cells(at - at.min(axis=0), found)


def _crease_lines(mesh: TaggedMesh, number: int) -> list[list[Side]]:
    """Return a face's creases in order round it, grouping the pieces that a notch or a hole parts."""
    lines: list[list[Side]] = []
    for crease in sides(mesh.faces[number]):
        if crease[::-1] not in mesh.face_of:
            continue
        if lines and _in_line(mesh, lines[-1][-1], crease):
            lines[-1].append(crease)
        else:
            lines.append([crease])
    if len(lines) > 1 and _in_line(mesh, lines[-1][-1], lines[0][0]):
        lines[0] = lines.pop() + lines[0]
    return lines


def _in_line(mesh: TaggedMesh, first: Side, second: Side) -> bool:
    if first[1] == second[0]:
        return False
    a, b, c, d = mesh.points[[*first, *second]]
    misses = np.linalg.norm(np.cross([b - a, c - a], d - a), axis=1)
    return bool((b - a) @ (d - c) > 0 and misses.max() < _IN_LINE * ((d - a) @ (d - a)))


def _link(mesh: TaggedMesh, number: int, lines: list[list[Side]], links: _Links) -> None:
    """Link each crease of a face to the next, by the quarter turns that best match the drawn angles."""
    pairs = [(line[-1], after[0]) for line, after in zip(lines, lines[1:] + lines[:1], strict=True)]
    meet_inside = [first[1] == second[0] and first[1] not in mesh.rim for first, second in pairs]
    choices = [(1,) if inside else (1, 2, 3, 4) for inside in meet_inside]
    ways = [way for way in product(*choices) if sum(way) == 4] if len(lines) <= 4 else []
    if not ways:
        raise mesh.fault(
            f"The panel at {{place}} has creases on {len(lines)} sides, but a panel is a quad, or the part "
            "of one that the outline leaves. Add or remove creases.",
            [number],
        )
    doubt = 0.0
    if len(ways) > 1:
        misfits = ((np.array(ways) - _quarter_turns(mesh, number, pairs)) ** 2).sum(axis=1)
        best, second_best = np.argsort(misfits)[:2]
        ways, doubt = [ways[best]], float(np.exp(misfits[best] - misfits[second_best]))
    steps = [
        (0.0 if inside else doubt, turns, pair)
        for inside, turns, pair in zip(meet_inside, ways[0], pairs, strict=True)
    ]
    steps += [(0.0, 0, (line[0], piece)) for line in lines for piece in line[1:]]
    for cost, turns, (first, second) in steps:
        links[first].append((cost, turns, second))
        links[second].append((cost, -turns, first))


def _quarter_turns(mesh: TaggedMesh, number: int, pairs: list[tuple[Side, Side]]) -> Floats:
    """Return how far the way round a face turns left between each pair of its creases, from 0 to 4."""
    ends = mesh.points[np.array(pairs)]
    before, after = np.moveaxis(ends[:, :, 1] - ends[:, :, 0], 1, 0)
    sines = np.cross(before, after) @ normalised(mesh.normals[number])
    return np.asarray(np.arctan2(sines, (before * after).sum(axis=1)) / (np.pi / 2) % 4)
