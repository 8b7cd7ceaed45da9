"""Nest many small convex parts in rows, at a fixed cost for each.

Any quadrilateral tiles the plane when every other copy is given a half turn, in rows that run through the
middles of two opposite sides. So parts are sorted by height, slid together along such a row, each chosen to
lean as the last does, and the row is dropped on the one before, shifted to where their zigzags mesh.
"""

import bisect
import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ..base.arrays import Floats

Points = NDArray[np.complex128]
Spot = tuple[int, float, tuple[float, float]]  # a sheet's number, a turn, and then a shift

FEWEST_PARTS = 8
SMALL = 0.6  # the median part's length, as a share of the stock's shorter side
CONVEX = 0.8  # the parts' area, as a share of their convex hulls'
COLUMNS_PER_PART, MOST_COLUMNS = 48, 8192
CHOICE = 64  # parts, beyond a row's worth, from which each next one is chosen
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
    traits = np.array([shape.traits for shape in shapes])
    advance = functools.lru_cache(maxsize=4096)(_advance)
    spots: dict[int, Spot] = {}
    sheet, skyline, first = 0, np.zeros(columns), 0
    while waiting:
        offered = waiting[first : first + CHOICE + int(width / lengths[waiting[first]])]
        chosen, row = _row([shapes[part] for part in offered], traits[offered], width, advance)
        if rest := _rest(row, skyline, step, top):
            count, start = rest
            for k, (shape, x) in zip(chosen[:count], row, strict=False):
                shift = shape.shift + x + start - gap / 2 * (1 + 1j)
                spots[offered[k]] = sheet, shape.turn, (shift.real, shift.imag)
            waiting[first : first + len(offered)] = [part for part in offered if part not in spots]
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
    lengths = 2 * shapely.minimum_bounding_radius(grown)
    if (
        lengths.max() > shorter_side
        or np.median(lengths) > SMALL * shorter_side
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


def _row(
    shapes: list[_Shape], traits: Floats, width: float, advance: Callable[[_Shape, _Shape], float]
) -> tuple[list[int], Row]:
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
