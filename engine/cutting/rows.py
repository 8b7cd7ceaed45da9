"""Nest many small convex parts in rows, at a fixed cost for each.

Any quadrilateral tiles the plane when every other copy is given a half turn, in rows that run through the
middles of two opposite sides. So parts are sorted by height, slid together along such a row, each the way up
that lets it go furthest, and the row is dropped on the one before, shifted to where their zigzags mesh.
"""

import bisect
import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ..base.arrays import Floats

Points = NDArray[np.complex128]
Spot = tuple[int, float, tuple[float, float]]  # a sheet's number, a turn, and then a shift

FEWEST_PARTS = 24
SMALL = 0.4  # the longest part, as a share of the stock's shorter side
CONVEX = 0.8  # the parts' area, as a share of their convex hulls'
COLUMNS_PER_PART, MOST_COLUMNS = 48, 8192
MESHING = 1.1  # what a row through the middles of sides may gain, when its zigzag meshes with the next


@dataclass(frozen=True, eq=False)
class _Shape:
    """A part's hull, grown by half the gap: turned by `turn`, and moved by `shift` onto its row's axis.

    `left` and `right` bound it at each of the rising `levels`, which lie evenly about the axis.
    """

    turn: float
    shift: complex
    points: Points
    levels: Floats
    left: Floats
    right: Floats

    @property
    def height(self) -> float:
        return 2 * float(self.levels[-1])

    @functools.cached_property
    def span(self) -> tuple[float, float]:
        return float(self.left.min()), float(self.right.max())

    @functools.cached_property
    def half_turned(self) -> "_Shape":
        left, right = -self.right[::-1], -self.left[::-1]
        return _Shape(self.turn + math.pi, -self.shift, -self.points, self.levels, left, right)


Row = list[tuple[_Shape, float]]  # each part, and how far along it lies


def pack_rows(outlines: Sequence[Floats], stock: tuple[float, float] | None, gap: float) -> list[Spot] | None:
    """Place the polygons, each (n, 2), `gap` apart. Return None if they are few, large or hollow."""
    shapes = _shapes(outlines, min(stock or [math.inf]), gap) if len(outlines) >= FEWEST_PARTS else None
    if shapes is None:
        return None
    lengths = np.array([shape.span[1] - shape.span[0] for shape in shapes])
    if stock:
        width, top = stock[0] + gap, stock[1] + gap
    else:
        boxes = lengths @ [shape.height for shape in shapes]
        width, top = max(2 * lengths.max(), math.sqrt(1.3 * boxes)), math.inf
    columns = min(math.ceil(COLUMNS_PER_PART * width / np.median(lengths)), MOST_COLUMNS)
    step = width / columns

    # Equal parts stand together, so that they tile, and otherwise keep their order.
    firsts: dict[_Shape, int] = {}
    ranks = [(-shape.height, firsts.setdefault(shape, k)) for k, shape in enumerate(shapes)]
    waiting = sorted(range(len(shapes)), key=ranks.__getitem__)
    advance = functools.lru_cache(maxsize=4096)(_advance)
    spots: dict[int, Spot] = {}
    sheet, skyline, first = 0, np.zeros(columns), 0
    while waiting:
        row: Row = []
        for index in range(first, len(waiting)):
            shape = shapes[waiting[index]]
            if not row:
                row.append((shape, -shape.span[0]))
                continue
            last, x = row[-1]
            shape = min(shape.half_turned, shape, key=functools.partial(advance, last))
            x = max(x + advance(last, shape), -shape.span[0])
            if x + shape.span[1] > width:
                break
            row.append((shape, x))
        if rest := _rest(row, skyline, step, top):
            count, start = rest
            for part, (shape, x) in zip(waiting[first : first + count], row, strict=False):
                shift = shape.shift + x + start - gap / 2 * (1 + 1j)
                spots[part] = sheet, shape.turn, (shift.real, shift.imag)
            del waiting[first : first + count]
            first = 0
            continue
        # Lower parts may still fit under the top edge.
        lower = (skyline.max() - top, -1)
        first = max(bisect.bisect_left(waiting, lower, key=ranks.__getitem__), first + len(row))
        if first >= len(waiting):
            sheet, skyline, first = sheet + 1, np.zeros(columns), 0
    return [spots[part] for part in range(len(shapes))]


def _shapes(outlines: Sequence[Floats], shorter_side: float, gap: float) -> list[_Shape] | None:
    """Return each part's shape, one object for equal parts, or None if the parts do not suit rows."""
    keys = [(np.round(outline, 7) + 0.0).tobytes() for outline in outlines]
    distinct = dict(zip(keys, outlines, strict=True))
    owners = np.repeat(np.arange(len(distinct)), [len(outline) for outline in distinct.values()])
    parts = shapely.polygons(shapely.linearrings(np.vstack(list(distinct.values())), indices=owners))
    hulls = shapely.convex_hull(parts)
    grown = shapely.buffer(hulls, gap / 2, join_style="mitre", mitre_limit=2.5) if gap else hulls
    if (
        2 * shapely.minimum_bounding_radius(grown).max() > SMALL * shorter_side
        or shapely.area(parts).sum() < CONVEX * shapely.area(hulls).sum()
        or not shapely.area(hulls).all()
    ):
        return None
    corners, owners = shapely.get_coordinates(grown, return_index=True)
    rings = np.split(corners @ (1, 1j), np.flatnonzero(np.diff(owners)) + 1)
    shapes = dict(zip(distinct, map(_laid_along_row, rings), strict=True))
    return [shapes[key] for key in keys]


def _laid_along_row(ring: Points) -> _Shape:
    """Turn a closed convex ring so that copies of it, every other one half turned, fill a row best."""
    sides = ring[1:] - ring[:-1]
    longest = np.sort(np.argsort(-np.abs(sides))[:4])
    middles = ring[longest] + sides[longest] / 2
    headings = np.concatenate([sides[longest], middles[2:] - middles[:-2]])
    turned = ring * (headings.conj() / np.abs(headings))[:, None]
    low, high = turned.imag.min(axis=1, keepdims=True), turned.imag.max(axis=1, keepdims=True)
    x, y = turned.real, turned.imag - (low + high) / 2
    levels = np.sort(np.concatenate([y[:, 1:], -y[:, 1:]], axis=1), axis=1)
    rises = (y[:, 1:] - y[:, :-1])[:, None]
    shares = (levels[..., None] - y[:, None, :-1]) / np.where(rises == 0, 1e-100, rises)
    crossed = np.abs(shares - 0.5) <= 0.5 + 1e-9 / (np.abs(rises) + 1e-100)
    crossings = x[:, None, :-1] + shares.clip(0, 1) * (x[:, 1:] - x[:, :-1])[:, None]
    left = np.where(crossed, crossings, np.inf).min(axis=2)
    right = np.where(crossed, crossings, -np.inf).max(axis=2)
    # Two parts meet right to right, and then left to left.
    rights, lefts = (right + right[:, ::-1]).max(axis=1), (left + left[:, ::-1]).min(axis=1)
    costs = (rights - lefts) * (high - low)[:, 0]
    costs[len(longest) :] /= MESHING
    k = int(costs.argmin())
    shift = -complex((rights[k] + lefts[k]) / 4, (low[k, 0] + high[k, 0]) / 2)
    turn = -math.atan2(headings[k].imag, headings[k].real)
    return _Shape(turn, shift, turned[k] + shift, levels[k], left[k] + shift.real, right[k] + shift.real)


def _advance(before: _Shape, after: _Shape) -> float:
    """Return how far along the row `after` lies from `before`, when slid up to it. It is no taller."""
    reach = after.levels[-1]
    at_after = np.interp(after.levels, before.levels, before.right) - after.left
    at_before = before.right - np.interp(before.levels, after.levels, after.left)
    return float(max(at_after.max(), at_before[np.abs(before.levels) <= reach + 1e-9].max(initial=-np.inf)))


def _rest(row: Row, skyline: Floats, step: float, top: float) -> tuple[int, complex] | None:
    """Drop the row, and raise the `skyline`. Return how many of its parts stay, and where it starts.

    A shift may push the last parts off the stock. The best one raises the skyline least for each that stays.
    """
    columns = len(skyline)
    under, over = _envelope(row, step, columns)
    shifts = np.arange(min(2 * COLUMNS_PER_PART, columns // 2))
    windows = sliding_window_view(np.append(skyline, np.full(len(shifts) - 1, -np.inf)), columns)
    half = row[0][0].height / 2
    levels = np.maximum((windows - under).max(axis=1), half)
    ends = np.maximum.accumulate([x + shape.span[1] for shape, x in row])
    counts = np.searchsorted(ends, (columns - shifts) * step * (1 + 1e-12), side="right")
    rises = levels + over[np.isfinite(over)].mean() - skyline.mean()
    fitting = (counts > 0) & (levels + half <= top)
    if not fitting.any():
        return None
    shift = int(np.where(fitting, np.maximum(rises, half / 8) / np.maximum(counts, 1), np.inf).argmin())
    if counts[shift] < len(row):
        over = _envelope(row[: counts[shift]], step, columns)[1]
    skyline[shift:] = np.maximum(skyline[shift:], levels[shift] + over[: columns - shift])
    return int(counts[shift]), complex(shift * step, levels[shift])


def _envelope(row: Row, step: float, columns: int) -> tuple[Floats, Floats]:
    """Return the lowest and the highest that a row reaches in each column."""
    starts = np.concatenate([shape.points[:-1] + x for shape, x in row])
    ends = np.concatenate([shape.points[1:] + x for shape, x in row])
    first, last = np.sort(np.floor(np.stack([starts.real, ends.real]) / step).astype(int), axis=0)
    sides = np.repeat(np.arange(len(starts)), last - first)
    borders = np.arange(len(sides)) + (last + 1 - np.cumsum(last - first))[sides]
    start, run = starts[sides], (ends - starts)[sides]
    crossings = start.imag + ((borders * step - start.real) / run.real).clip(0, 1) * run.imag
    places = np.concatenate([borders - 1, borders, (starts.real // step).astype(int)]).clip(0, columns - 1)
    heights = np.concatenate([crossings, crossings, starts.imag])
    under, over = np.full(columns, np.inf), np.full(columns, -np.inf)
    np.minimum.at(under, places, heights)
    np.maximum.at(over, places, heights)
    return under, over
