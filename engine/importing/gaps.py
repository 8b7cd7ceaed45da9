"""Close the gaps that files for cutters leave on purpose: perforations, and creases that stop short.

Points in the plane are complex numbers here.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ..base.arrays import Bools, Floats, Ints
from .arrangement import Arrangement, Plane, arrange, components
from .pattern import BORDER, CUT, FLAT, MOUNTAIN, UNKNOWN, VALLEY, Mark, counted

_WIDEST = 0.08  # of the drawing's diagonal: no gap that is left on purpose is wider
_FINEST = 1e-3  # of the diagonal: ends further apart than this are a gap, though welding could close it
_LEAST_GAPS = 0.05  # of a row of cuts: with less it is one cut, loosely drawn
_SHORTFALL = 0.25  # of a crease: how much of it a relief may take at one end
_OVERSHOOT = 0.1  # of a crease: how far it may run past its last crossing
_IN_LINE = 0.02  # radians, which covers the rounding of a short dash's ends
_NEIGHBOURS = 24  # of an end, among which the next dash is sought
_FEWEST_DASHES = 3  # fewer cuts in a row are slits
_WALLS = (BORDER, CUT)


@dataclass(frozen=True, eq=False)
class Mended:
    """The graph of the mended lines, the mark of each line, and what was done."""

    graph: Arrangement
    marks: list[Mark]
    notes: list[str]
    perforations: int  # rows of cuts that became creases


def close_gaps(segments: Plane, marks: list[Mark], reach: float, *, perforated: bool) -> Mended | None:
    """Mend `segments`, shape (S, 2), whose ends meet within `reach`; None if there is nothing to mend.

    With `perforated`, a row of short cuts is a crease.
    """
    size = abs(complex(np.ptp(segments.real), np.ptp(segments.imag)))
    reach = min(max(reach, 1e-7 * size), _FINEST * size)
    long = np.abs(np.diff(segments)).ravel() > reach
    segments, marks = segments[long], [mark for mark, kept in zip(marks, long, strict=True) if kept]
    if not marks:
        return None
    rows = _rows(segments, marks, reach, _WIDEST * size)
    segments, marks, gaps, scored = _joined(segments, marks, rows, perforated)
    walls = np.array([mark.tag in _WALLS for mark in marks])
    graph = arrange(segments, walls)
    notes = [f"Joined dashes in a row into {counted(len(gaps), 'line')}."] * bool(gaps)
    if scored:
        notes.append(
            f"Read {counted(scored, 'row')} of short cuts as a perforated crease. The line map inner=cut "
            "keeps them as cuts."
        )
    creases = np.array([mark.tag not in (*_WALLS, FLAT) for mark in marks])
    ended = _run_to_meet(segments, graph, creases, gaps, _WIDEST * size)
    if (moves := np.abs(ended - segments)).any():
        graph = arrange(ended, walls)
        notes.append(
            f"Ran {counted(int(np.count_nonzero(moves)), 'crease end')} to the nearest line, by up to "
            f"{moves.max():.2g}."
        )
    return Mended(graph, marks, notes, scored) if notes else None


def _xy(points: Plane) -> Floats:
    return np.stack([points.real, points.imag], axis=-1)


def _rows(segments: Plane, marks: list[Mark], reach: float, widest: float) -> Ints:
    """Label the segments so that those of one kind in a row, with only gaps between them, share a label."""
    ends, spans = segments.ravel(), (segments - segments[:, ::-1]).ravel()
    outwards, lengths = spans / np.abs(spans), np.abs(spans)
    lines = shapely.linestrings(_xy(segments))
    touching = shapely.STRtree(lines).query(shapely.points(_xy(ends)), "dwithin", distance=reach)[0]
    loose = np.bincount(touching, minlength=len(ends)) < 2
    tips = np.flatnonzero(loose)
    if not len(tips):
        return np.arange(len(segments))
    near = cKDTree(_xy(ends)).query(_xy(ends[tips]), min(_NEIGHBOURS, len(ends)))[1].reshape(len(tips), -1)
    kinds = np.array([(mark.tag, mark.step, np.nan_to_num(mark.angle)) for mark in marks]).repeat(2, axis=0)
    gaps = (ends[near] - ends[tips, None]) / outwards[tips, None]
    longer = np.maximum(lengths[tips, None], lengths[near])
    fits = (
        (kinds[near] == kinds[tips, None]).all(axis=2)
        & (gaps.real > 0)
        & (gaps.real < np.minimum(widest, 10 * longer))
        & (np.abs(gaps.imag) < _IN_LINE * gaps.real + reach)
        & (np.abs(outwards[near] + outwards[tips, None]) < _IN_LINE)
    )
    links = np.column_stack([tips, near[np.arange(len(tips)), fits.argmax(axis=1)]])[fits.any(axis=1)]
    # No row runs through the outline, which is told from a cutter's dashes by being joined up.
    solid = np.array([mark.tag in _WALLS for mark in marks]) & ~loose.reshape(-1, 2).any(axis=1)
    inset = ends[links] + 2 * reach * outwards[links]
    blocked = shapely.STRtree(lines[solid]).query(shapely.linestrings(_xy(inset)), "intersects")[0]
    return components(len(segments), np.delete(links, blocked, axis=0) // 2)


def _joined(
    segments: Plane, marks: list[Mark], rows: Ints, perforated: bool
) -> tuple[Plane, list[Mark], dict[int, float], int]:
    """Return a line and a mark for each row, the period of those with gaps, and how many were cuts."""
    lines: list[Plane] = []
    kept: list[Mark] = []
    periods: dict[int, float] = {}
    scored = []
    order = np.argsort(rows, kind="stable")
    for row in np.split(order, np.flatnonzero(np.diff(rows[order])) + 1):
        mark, ends = marks[row[0]], segments[row].ravel()
        is_cut = mark.tag in _WALLS
        if len(row) == 1 or (is_cut and not (perforated and len(row) >= _FEWEST_DASHES)):
            lines += list(segments[row])
            kept += [mark] * len(row)
            continue
        along = (ends / (ends[1] - ends[0])).real
        line = ends[[along.argmin(), along.argmax()]]
        periods[len(lines)] = abs(line[1] - line[0]) / len(row) * (len(row) >= _FEWEST_DASHES)
        dashes = np.abs(np.diff(segments[row])).ravel()
        if is_cut and dashes.sum() < (1 - _LEAST_GAPS) * abs(line[1] - line[0]):
            scored.append((len(lines), _rhythm(dashes)))
        lines.append(line)
        kept.append(mark)
    joined = np.array(lines)
    if scored:
        # A row on the edge of the drawing is the outline, with tabs that hold the part in its stock.
        edge = shapely.multipoints(_xy(joined.ravel())).convex_hull.boundary
        rims = [edge.distance(shapely.Point(_xy(joined[at].mean()))) < 0.1 * periods[at] for at, _ in scored]
        scored = [row for row, on_rim in zip(scored, rims, strict=True) if not on_rim]
    # Dashes tell a sense only where the drawing has both rhythms.
    told = len({tag for _, tag in scored}) > 1
    for at, tag in scored:
        kept[at] = Mark(tag if told else UNKNOWN)
    return joined, kept, periods, len(scored)


def _rhythm(dashes: Floats) -> int:
    """Return a mountain for long and short dashes in turn, and a valley for even ones."""
    short = (dashes < 0.6 * dashes.max()).sum()
    return MOUNTAIN if short > 2 or (short and short >= 0.3 * len(dashes) and len(dashes) > 4) else VALLEY


def _run_to_meet(
    segments: Plane, graph: Arrangement, creases: Bools, periods: dict[int, float], widest: float
) -> Plane:
    """Return the segments with each loose end of a crease cut back, or run on, to the nearest line."""
    degrees = graph.degrees
    piece, end = np.nonzero((degrees[graph.edges] == 1) & creases[graph.sources, None])
    if not len(piece):
        return segments
    line, root = graph.sources[piece], graph.edges[piece, 1 - end]
    tips, spans = segments[line, end], segments[line, end] - segments[line, 1 - end]
    outwards, lengths = spans / np.abs(spans), np.abs(spans)
    stubs = ((tips - graph.points[root]) / outwards).real
    slack = np.array([periods.get(number, 0.0) for number in line.tolist()])
    limits = np.minimum(widest, np.maximum(_SHORTFALL * lengths, 1.5 * slack))
    # Each tip may meet a line as it is drawn, or where another tip would run on to.
    rays = np.column_stack([tips, tips + limits * outwards])
    targets = np.concatenate([segments, rays])
    ray, target = shapely.STRtree(shapely.linestrings(_xy(targets))).query(
        shapely.linestrings(_xy(rays)), "dwithin", distance=max(graph.reach, 1e-3 * widest)
    )
    start, span = (targets[target, 0] - tips[ray]) / outwards[ray], np.diff(targets[target])[:, 0]
    span = span / outwards[ray]
    across = np.abs(span.imag) > 2 * _IN_LINE * np.abs(span)
    ahead = (start - span * start.imag / np.where(across, span.imag, 1)).real
    runs = np.full(len(tips), np.inf)
    np.minimum.at(runs, ray[across & (ahead > 0)], ahead[across & (ahead > 0)])
    overshot = (degrees[root] > 2) & (stubs < np.minimum(runs, np.minimum(widest, _OVERSHOOT * lengths)))
    ended = segments.copy()
    ended[line, end] += outwards * np.where(overshot, -stubs, np.where(runs <= limits, runs, 0))
    return ended
