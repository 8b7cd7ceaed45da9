"""Nest many convex parts in rows, at a fixed cost for each.

Any quadrilateral tiles the plane when every other copy is given a half turn, in rows that run through the
middles of two opposite sides. So parts are sorted by height, slid together along such a row, each chosen to
lean as the last does, and the row is dropped on the one before, shifted to where their zigzags mesh.
A sheet that this fills poorly is tried again, with its rows crosswise and with its parts lying flat.
"""

import bisect
import functools
import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ..base.arrays import Bools, Floats, Ints

Points = NDArray[np.complex128]
Spot = tuple[int, float, tuple[float, float]]  # a sheet's number, a turn, and then a shift

FEWEST_PARTS = 8
CONVEX = 0.8  # the parts' area, as a share of their convex hulls'
COLUMNS_PER_PART, MOST_COLUMNS = 48, 8192
CHOICE = 64  # parts, beyond a row's worth, from which each next one is chosen
FILLERS = 32  # lower parts, spread over the rest, that are offered too, for a row's end
WELL_FILLED = 0.76  # of the room: a sheet with less is tried in the other ways too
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
    def traits(self) -> tuple[float, float, float, float]:
        """The height, the width on the axis, and how the left and the right side lean: x for each y."""
        levels = self.height * np.array([-0.3, 0.0, 0.3])
        left, right = (np.interp(levels, self.levels, side).tolist() for side in (self.left, self.right))
        rise = 0.6 * self.height
        return self.height, right[1] - left[1], (left[2] - left[0]) / rise, (right[2] - right[0]) / rise

    @functools.cached_property
    def half_turned(self) -> "_Shape":
        left, right = -self.right[::-1], -self.left[::-1]
        return _Shape(self.turn + math.pi, -self.shift, -self.points, self.levels, left, right)


Placed = dict[int, tuple[float, complex]]  # by part: its turn, and then its shift
Advance = Callable[[_Shape, _Shape], float]
Row = list[tuple[_Shape, float]]  # each part, and how far along it lies


@dataclass(frozen=True)
class _Laying:
    """Each part's shape when all lie one way, their `traits`, (n, 4), and their `order`, highest first."""

    shapes: list[_Shape]
    traits: Floats
    order: Ints

    @classmethod
    def of(cls, rings: list[Points], kinds: Ints, flat: bool) -> "_Laying":
        distinct = [_laid_along_row(ring, flat) for ring in rings]
        traits = np.array([shape.traits for shape in distinct])[kinds]
        # Equal parts stand together, so that they tile, and otherwise keep their order.
        return cls([distinct[kind] for kind in kinds], traits, np.lexsort((kinds, -traits[:, 0])))


def pack_rows(outlines: Sequence[Floats], stock: tuple[float, float] | None, gap: float) -> list[Spot] | None:
    """Place the polygons, each (n, 2), `gap` apart. Return None if they are few, large or hollow."""
    hulls = _hulls(outlines, min(stock or [math.inf]), gap) if len(outlines) >= FEWEST_PARTS else None
    if hulls is None:
        return None
    rings, kinds, areas = hulls
    laying = functools.cache(functools.partial(_Laying.of, rings, kinds))
    lengths = np.array([shape.span[1] - shape.span[0] for shape in laying(False).shapes])
    if stock:
        room = stock[0] + gap, stock[1] + gap
    else:
        room = max(2 * lengths.max(), math.sqrt(1.3 * lengths @ laying(False).traits[:, 0])), math.inf
    column, advance = float(np.median(lengths)) / COLUMNS_PER_PART, functools.lru_cache(4096)(_advance)

    def attempt(flat: bool, crosswise: bool) -> Placed:
        layings = (laying(way) for way in sorted({flat, True}))
        placed = _filled(layings, waiting, room[::-1] if crosswise else room, column, advance)
        if crosswise:
            return {part: (turn - math.pi / 2, 1j * (room[1] - at)) for part, (turn, at) in placed.items()}
        return placed

    spots: dict[int, Spot] = {}
    waiting, ways = np.ones(len(outlines), dtype=bool), list(itertools.product((False, True), repeat=2))
    sheet = 0
    while waiting.any():
        most, best = 0.0, {}
        for way in ways.copy():
            placed = attempt(*way)
            if (used := areas[list(placed)].sum()) > most:
                most, best = used, placed
                ways.sort(key=way.__ne__)  # The next sheet starts with the way that did best.
            if len(best) == waiting.sum() or most >= WELL_FILLED * room[0] * room[1]:
                break
        for part, (turn, shift) in best.items():
            spots[part] = sheet, turn, (shift.real - gap / 2, shift.imag - gap / 2)
        waiting[list(best)] = False
        sheet += 1
    return [spots[part] for part in range(len(outlines))]


def _filled(
    layings: Iterable[_Laying], waiting: Bools, room: tuple[float, float], column: float, advance: Advance
) -> Placed:
    """Fill one sheet with rows of the `waiting` parts, by each laying in turn."""
    width, top = room
    skyline = np.zeros(min(math.ceil(width / column), MOST_COLUMNS))
    placed, waiting = {}, waiting.copy()
    for laying in layings:
        queue, first = laying.order[waiting[laying.order]], 0
        heights = laying.traits[:, 0]
        while first < len(queue):
            left, right = laying.shapes[queue[first]].span
            stop = first + CHOICE + int(width / (right - left))
            offered = np.append(queue[first:stop], queue[stop :: len(queue[stop:]) // FILLERS + 1])
            chosen, row = _row(
                [laying.shapes[part] for part in offered], laying.traits[offered], width, advance
            )
            if rest := _rest(row, skyline, width / len(skyline), top):
                count, start = rest
                for part, (shape, x) in zip(offered[chosen[:count]].tolist(), row, strict=False):
                    placed[part], waiting[part] = (shape.turn, shape.shift + x + start), False
                queue, first = queue[waiting[queue]], 0
            else:
                # Lower parts may still fit under the top edge.
                lower = bisect.bisect_left(queue, skyline.max() - top, key=lambda part: -heights[part])
                first = max(lower, first + len(row))
        if not waiting.any():
            break
    return placed


def _hulls(
    outlines: Sequence[Floats], shorter_side: float, gap: float
) -> tuple[list[Points], Ints, Floats] | None:
    """Return the distinct parts' grown hulls, and each part's number among them and its area.

    Return None if the parts do not suit rows.
    """
    keys = [(np.round(outline, 7) + 0.0).tobytes() for outline in outlines]
    distinct = dict(zip(keys, outlines, strict=True))
    owners = np.repeat(np.arange(len(distinct)), [len(outline) for outline in distinct.values()])
    parts = shapely.polygons(shapely.linearrings(np.vstack(list(distinct.values())), indices=owners))
    hulls = shapely.convex_hull(parts)
    grown = shapely.buffer(hulls, gap / 2, join_style="mitre", mitre_limit=2.5) if gap else hulls
    lengths = 2 * shapely.minimum_bounding_radius(grown)
    if (
        lengths.max() > shorter_side
        or shapely.area(parts).sum() < CONVEX * shapely.area(hulls).sum()
        or not shapely.area(hulls).all()
    ):
        return None
    corners, owners = shapely.get_coordinates(grown, return_index=True)
    rings = np.split(corners @ (1, 1j), np.flatnonzero(np.diff(owners)) + 1)
    numbers = {key: number for number, key in enumerate(distinct)}
    kinds = np.array([numbers[key] for key in keys])
    return rings, kinds, shapely.area(parts)[kinds]


def _laid_along_row(ring: Points, flat: bool) -> _Shape:
    """Turn a closed convex ring so that copies of it, every other one half turned, fill a row best.

    To lie `flat` is to prefer a low row as well.
    """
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
    k = int((costs * (high - low)[:, 0] ** flat).argmin())
    shift = -complex((rights[k] + lefts[k]) / 4, (low[k, 0] + high[k, 0]) / 2)
    turn = -math.atan2(headings[k].imag, headings[k].real)
    return _Shape(turn, shift, turned[k] + shift, levels[k], left[k] + shift.real, right[k] + shift.real)


def _row(shapes: list[_Shape], traits: Floats, width: float, advance: Advance) -> tuple[list[int], Row]:
    """Fill a row with those of `shapes`, sorted by height, that waste least. Return their numbers too."""
    heights, widths, lefts, rights = traits.T
    # A half turn keeps a side's lean, and brings the right side to the left. It comes first, to win a tie.
    leans, wedges = np.stack([rights, lefts]), heights**2 / 2
    lengths, wastes = (
        np.array([shape.span[1] - shape.span[0] for shape in shapes]),
        (heights[0] - heights) * widths,
    )
    chosen, row, lean = [0], [(shapes[0], -shapes[0].span[0])], rights[0]
    wastes[0] = np.inf
    while True:
        last, x = row[-1]
        too_long = (widths + lengths) / 2 > width - x - last.traits[1] / 2 + 1e-9
        costs = np.where(too_long, np.inf, wastes) + np.abs(leans - lean) * wedges
        upright, k = divmod(int(costs.argmin()), len(shapes))
        if costs[upright, k] == np.inf:
            return chosen, row
        shape, wastes[k] = shapes[k] if upright else shapes[k].half_turned, np.inf
        x = -shape.span[0]
        # A lower part shields this one from those before it only in the middle.
        for before, along in reversed(row):
            x = max(x, along + advance(before, shape))
            if before.height >= shape.height:
                break
        if x + shape.span[1] <= width:
            chosen.append(k)
            row.append((shape, x))
            lean = leans[1 - upright, k]


def _advance(before: _Shape, after: _Shape) -> float:
    """Return how far along the row `after` lies from `before`, when slid up to it."""
    reach = min(before.levels[-1], after.levels[-1])
    levels = np.concatenate([before.levels, after.levels])
    # Just inside the top and the bottom, a level side counts with both of its ends.
    levels = levels.clip(1e-9 - reach, reach - 1e-9)
    return float(
        (np.interp(levels, before.levels, before.right) - np.interp(levels, after.levels, after.left)).max()
    )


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
