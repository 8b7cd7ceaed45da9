"""Join loose lines in a plane into a graph: split them where they cross, and weld ends that nearly meet.

Points in the plane are complex numbers here, and the drawing is scaled to a diagonal of one.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from ..base.arrays import Bools, Floats, Ints
from .limits import MAX_LINES, require_at_most

Plane = NDArray[np.complex128]

# How far apart ends may be and still meet. The least that gives the cleanest graph is used.
_REACHES = (1e-7, 1e-5, 1e-4, 1e-3, 3e-3, 1e-2)
_WIDEST_GAP = 0.15  # of a typical crease: welding more would swallow real ones
_SLIVER = 2e-3  # of a typical crease: nobody means an edge this short
# Of the diagonal. Lines that are cleanly joined up, and further apart or longer than this, are meant.
_FEATURE = 1e-3
_DOUBLE_SCORE = 2e-4  # the same for lines that are parallel, which no slip of the hand makes them


@dataclass(frozen=True, eq=False)
class Arrangement:
    """A plane graph. Lines that were drawn twice give the same edge twice."""

    points: Plane
    edges: Ints  # (E, 2)
    sources: Ints  # (E,) the line that each edge is a piece of, in rising order
    reach: float = 0.0  # how far apart ends could be and still meet
    moved: float = 0.0  # the furthest that welding moved an end or a crossing

    @cached_property
    def distinct_edges(self) -> Ints:
        count = len(self.points)
        return np.column_stack(np.divmod(np.unique(np.sort(self.edges, axis=1) @ [count, 1]), count or 1))

    @cached_property
    def degrees(self) -> Ints:
        return np.bincount(self.distinct_edges.ravel(), minlength=len(self.points))

    def flaws(self, outline: Bools) -> int:
        """Count what near misses leave behind: loose ends, and short edges that spoil the grid.

        `outline` marks the lines at the edge of the paper, which may cut a crease as short as it likes.
        """
        count, edges, degrees = len(self.points), self.distinct_edges, self.degrees
        lengths = np.abs(np.diff(self.points[edges], axis=1)).ravel() / (self.typical_length() or 1.0)
        on_outline = np.isin(edges, self.edges[outline[self.sources]]).any(axis=1) & ~outline.all()
        short = edges[(lengths >= _SLIVER) & (lengths < _WIDEST_GAP) & ~on_outline]
        joined = _graph(count, np.concatenate([edges, edges[:, ::-1]])).tocsr()
        in_triangle = joined[short[:, 0]].multiply(joined[short[:, 1]]).getnnz(axis=1) > 0
        spoiling = in_triangle | (degrees[short] != 4).any(axis=1)
        return int((degrees == 1).sum() + (lengths < _SLIVER).sum() + spoiling.sum())

    def loose_lines(self) -> Ints:
        """Return the lines that have an end which meets nothing."""
        return np.unique(self.sources[(self.degrees[self.edges] == 1).any(axis=1)])

    def typical_length(self) -> float:
        """Return the edge length that half of the ink is below, which slivers cannot drag down."""
        lengths = np.sort(np.abs(np.diff(self.points[self.edges], axis=1)).ravel())
        return float(lengths[np.searchsorted(lengths.cumsum(), lengths.sum() / 2)]) if len(lengths) else 0.0


def arrange(segments: Plane, outline: Bools) -> Arrangement:
    """Return the cleanest plane graph of `segments`, shape (S, 2), of which some are the `outline`."""
    centre = segments.mean()
    size = abs(complex(np.ptp(segments.real), np.ptp(segments.imag))) or 1.0
    scaled = (segments - centre) / size
    best = _arrange(scaled, _REACHES[0])
    fewest, widest = best.flaws(outline), _WIDEST_GAP * best.typical_length()
    drawn = np.unique(best.sources)
    # The short chords of a curved outline are meant, so it is no gain to swallow them.
    whole = (np.abs(np.diff(scaled[drawn])).ravel() > _FEATURE) & ~np.isin(drawn, best.loose_lines())
    meant = drawn[outline[drawn] | whole]
    for reach in _REACHES[1:]:
        if not fewest:
            break
        trial = _arrange(scaled, min(reach, widest))
        if _merges_neighbours(trial, scaled, best):
            break
        swallowed = len(np.setdiff1d(meant, trial.sources))
        if (flaws := trial.flaws(outline) + swallowed) < fewest:
            best, fewest = trial, flaws
        if reach > widest:
            break
    return replace(best, points=best.points * size + centre, reach=best.reach * size, moved=best.moved * size)


def _merges_neighbours(trial: Arrangement, segments: Plane, finer: Arrangement) -> bool:
    """Say whether `trial` makes one line of two that lie side by side, and are whole in `finer`."""
    keys = np.sort(trial.edges, axis=1) @ [len(trial.points), 1]
    order = np.argsort(keys, kind="stable")
    twice = keys[order[1:]] == keys[order[:-1]]
    pairs = np.column_stack([order[:-1], order[1:]])[twice]
    pairs = pairs[~np.isin(trial.sources[pairs], finer.loose_lines()).any(axis=1)]
    ends = trial.points[trial.edges[pairs[:, 0]]]
    feet = []
    for line in trial.sources[pairs].T:
        start, span = segments[line, :1], np.diff(segments[line])
        feet.append(start + span * ((ends - start) / span).real)
    apart = np.abs(feet[0] - feet[1])
    widest, parallel = apart.max(axis=1), np.ptp(apart, axis=1) < 0.01 * apart.max(axis=1)
    alongside = np.abs(np.diff(ends)).ravel() > 4 * trial.reach
    return bool((alongside & (widest > np.where(parallel, _DOUBLE_SCORE, _FEATURE))).any())


def clusters(points: Floats, reach: float) -> Ints:
    """Label `points`, shape (N, D), so that those within `reach` of each other share a label."""
    # Points that coincide are merged first: a star of lines would otherwise give every pair.
    cells = np.round(points * (16 / reach))
    _, firsts, cell_of = np.unique(cells, axis=0, return_index=True, return_inverse=True)
    return components(len(firsts), _near_pairs(points[firsts], reach))[cell_of.ravel()]


def components(count: int, pairs: Ints) -> Ints:
    """Label `count` nodes by the connected part that `pairs`, shape (E, 2), put them in."""
    return connected_components(_graph(count, pairs), directed=False)[1].astype(np.int64)


def _graph(count: int, pairs: Ints) -> coo_matrix:
    return coo_matrix((np.ones(len(pairs), dtype=bool), tuple(pairs.T)), shape=(count, count))


def _near_pairs(points: Floats, reach: float) -> Ints:
    tree = cKDTree(points)
    require_at_most(tree.count_neighbors(tree, reach) / 60, MAX_LINES, "crossings and overlaps of lines")
    return tree.query_pairs(reach, output_type="ndarray")


def _arrange(segments: Plane, reach: float) -> Arrangement:
    kept = np.flatnonzero(np.abs(segments[:, 1] - segments[:, 0]) > reach)
    if not len(kept):
        return Arrangement(segments[:0, 0], np.zeros((0, 2), dtype=np.int64), kept)
    start, span = segments[kept, 0], segments[kept, 1] - segments[kept, 0]
    line, point = _meetings(start, span, reach)
    vertex = clusters(np.column_stack([point.real, point.imag]), reach)
    points = _corners(vertex, point, start[line], span[line] / np.abs(span[line]))
    moved = float(np.abs(points[vertex] - point).max())
    order = np.lexsort((((points[vertex] - start[line]) / span[line]).real, line))
    line, vertex = line[order], vertex[order]
    piece = (line[1:] == line[:-1]) & (vertex[1:] != vertex[:-1])
    edges = np.column_stack([vertex[:-1], vertex[1:]])[piece]
    return Arrangement(points, edges, kept[line[1:][piece]], reach, moved)


def _meetings(start: Plane, span: Plane, reach: float) -> tuple[Ints, Plane]:
    """Return (line, point) for each line's own ends, the ends of others that touch it, and its crossings."""
    first, second = _neighbours(start, span, reach).T
    lines = [np.arange(len(start))] * 2
    points = [start, start + span]
    touching = np.zeros(len(first), dtype=bool)
    for line, other in ((first, second), (second, first)):
        for end in (start[other], start[other] + span[other]):
            along = np.clip(((end - start[line]) / span[line]).real, 0, 1)
            touches = np.abs(start[line] + along * span[line] - end) <= reach
            lines.append(line[touches])
            points.append(end[touches])
            touching |= touches
    # Lines that touch have met already; one drawn twice, not quite parallel, must not cross itself too.
    first, second = first[~touching], second[~touching]
    offset, direction = (start[second] - start[first]) / span[first], span[second] / span[first]
    astride = offset.imag * (offset + direction).imag < 0
    along = (offset - direction * offset.imag / np.where(astride, direction.imag, 1)).real
    crosses = astride & (along > 0) & (along < 1)
    require_at_most(crosses.sum(), MAX_LINES, "crossings")
    lines += [first[crosses], second[crosses]]
    points += [(start[first] + along * span[first])[crosses]] * 2
    return np.concatenate(lines), np.concatenate(points)


def _neighbours(start: Plane, span: Plane, reach: float) -> Ints:
    """Return the pairs of lines that pass near each other, by cutting all into pieces about a panel long."""
    lengths = np.abs(span)
    ends = np.concatenate([start, start + span])
    step = min(np.ptp(ends.real) * np.ptp(ends.imag) / lengths.sum() * 2, float(np.median(lengths)))
    step = max(step, lengths.mean() / 1000, reach)
    counts = np.ceil(lengths / step).astype(np.int64)
    require_at_most(counts.sum() / 3, MAX_LINES, "crossings")
    line = np.repeat(np.arange(len(start)), counts)
    rank = np.arange(len(line)) - np.repeat(counts.cumsum() - counts, counts)
    middles = start[line] + span[line] * (rank + 0.5) / counts[line]
    first, second = line[_near_pairs(np.column_stack([middles.real, middles.imag]), step + 2 * reach)].T
    keys = np.unique((first * len(start) + second)[first != second])
    return np.column_stack(np.divmod(keys, len(start)))


def _corners(vertex: Ints, point: Plane, start: Plane, direction: Plane) -> Plane:
    """Place each vertex where its lines meet best, so that a line cut short or run long is not bent."""

    def total(values: Plane) -> Plane:
        return np.bincount(vertex, values.real) + 1j * np.bincount(vertex, values.imag)

    count = np.bincount(vertex)
    mean = total(point) / count
    normal = 1j * direction
    pull = total(normal * ((start - mean[vertex]) / normal).real)
    # The normal equations, written with complex numbers: (count · shift + squares · conj(shift)) / 2 = pull.
    squares = total(normal**2)
    parallel = np.abs(squares) > 0.995 * count
    weight = np.where(parallel, 2 * count, count)
    return mean + 2 * (weight * pull - squares * pull.conj()) / (weight**2 - np.abs(squares) ** 2)
