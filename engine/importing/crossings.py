"""Straight creases that cross: the first to fold shut turns part of the second over, and so reverses it."""

from __future__ import annotations

from dataclasses import replace
from itertools import chain, pairwise

import numpy as np

from .arrangement import Plane, components
from .pattern import FLAT, MOUNTAIN, VALLEY, counted, place
from .tagged_mesh import Side, TaggedMesh, edge, neighbours

_STRAIGHT = 0.02  # radians, as is the margin for an angle that is drawn shut
# Lines are sorted by their direction from this one, along which hardly any is drawn.
_SEAM = np.exp(-0.1j)


def with_crossings_ordered(mesh: TaggedMesh, places: Plane) -> TaggedMesh:
    """Reverse what must be, where two lines cross and each is drawn with one sense on both sides.

    `places` are the flat mesh's points as complex numbers. Lines fold in the order of their steps, and
    otherwise of their directions.
    """
    crossings = _crossings(mesh, places)
    halves = [(edge(at, a), edge(at, b)) for at, lines in crossings.items() for a, b in lines]
    numbers = {side: number for number, side in enumerate(dict.fromkeys(chain(*halves)))}
    if not numbers:
        return mesh
    labels = components(len(numbers), np.array([[numbers[side] for side in pair] for pair in halves]))
    lines: dict[int, list[Side]] = {}
    for side, label in zip(numbers, labels.tolist(), strict=True):
        lines.setdefault(label, []).append(side)
    ranks = {label: _rank(mesh, places, line) for label, line in lines.items()}
    turning: dict[int, set[int]] = {}
    for at, pairs in crossings.items():
        if all(mesh.mark(at, a).tag == mesh.mark(at, b).tag for a, b in pairs):
            own = {int(labels[numbers[edge(at, a)]]): mesh.mark(at, a) for a, _ in pairs}
            first, *later = sorted(own, key=ranks.__getitem__)
            if later and not abs(own[first].angle) < np.pi - _STRAIGHT:
                turning.setdefault(later[0], set()).add(at)
    marks, reversed_sides = dict(mesh.marks), []
    for label, turns in turning.items():
        way = np.exp(1j * ranks[label][-1]) * _SEAM
        run = sorted(
            {vertex for side in lines[label] for vertex in side}, key=lambda v: (places[v] / way).real
        )
        # A line that ends at other creases has its sense from them, unless it is folded through them later.
        if {run[0], run[-1]} <= mesh.rim or ranks[label][0] > 1:
            is_over = False
            for start, end in pairwise(run):
                is_over ^= start in turns
                if is_over:
                    mark = mesh.mark(start, end)
                    marks[edge(start, end)] = mark._replace(tag=-mark.tag, angle=-mark.angle)
                    reversed_sides.append((start, end))
    if not reversed_sides:
        return mesh
    return replace(mesh, marks=marks).noting(
        f"Where straight creases cross, as at {place(mesh.points[reversed_sides[0][0]], mesh.points)}, one "
        f"folds first and turns part of the other over. So {counted(len(reversed_sides), 'crease')} had to "
        "exchange mountain and valley. Steps choose which folds first."
    )


def _crossings(mesh: TaggedMesh, places: Plane) -> dict[int, list[Side]]:
    """Return, for each inner vertex where just two straight tagged lines cross, its neighbours along each."""
    folding = [side for side, tag in zip(mesh.creases, mesh.tags.tolist(), strict=True) if tag != FLAT]
    found = {}
    for at, around in neighbours(folding).items():
        if len(around) == 4 and at not in mesh.rim:
            a, b, c, d = sorted(around, key=lambda other: np.angle(places[other] - places[at]))
            kinks = np.angle((places[[a, b]] - places[at]) / (places[at] - places[[c, d]]))
            tagged = all(mesh.mark(at, other).tag in (MOUNTAIN, VALLEY) for other in around)
            if tagged and np.abs(kinks).max() < _STRAIGHT:
                found[at] = [(a, c), (b, d)]
    return found


def _rank(mesh: TaggedMesh, places: Plane, line: list[Side]) -> tuple[int, bool, float]:
    """Return a line's step, whether it changes sense, as one that folds later does, and its direction."""
    marks = [mesh.mark(*side) for side in line]
    direction = float(np.angle((places[line[0][1]] - places[line[0][0]]) / _SEAM) % np.pi)
    return max(marks[0].step, 1), len({mark.tag for mark in marks}) > 1, direction
