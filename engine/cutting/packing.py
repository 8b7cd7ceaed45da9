"""Nest flat outlines on sheets of stock or printer beds, without overlap.

Convex parts, as single panels are, go in rows. Any other is dropped from above onto the skyline of
those already placed, wherever it comes to rest low and snug. Its true profile does the resting, so arcs and
zigzags nest inside one another.
"""

import itertools
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..base.arrays import Floats
from ..base.errors import QuadfoldError
from .rows import pack_rows

Size = tuple[float, float]

SLACK = 1e-9  # relative: a part of exactly the stock's size fits
OPEN_STOCKS = 6  # gaps in older sheets are given up, which keeps the cost linear in the parts
PATIENCE = 24  # a sheet that has turned away so many parts of one size is not offered more of them
HOLLOW_COST = 0.7  # of the space shut in under a part, against the height at which it rests
COLUMNS_PER_PART = 32
FEWEST_COLUMNS, MOST_COLUMNS = 512, 2048
_SWEEP = np.radians(np.arange(180.0))


@dataclass(frozen=True)
class Place:
    """Where a part goes: on sheet number `stock`, turned about the origin and then shifted."""

    stock: int
    turn: float
    shift: tuple[float, float]

    def apply(self, points: Floats) -> Floats:
        """Move `points`, shape (..., 2) or (..., 3), into place. Heights are kept."""
        moved = np.array(points, dtype=float)
        moved[..., :2] = _turned(moved[..., :2], self.turn) + self.shift
        return moved


@dataclass(frozen=True)
class _Profile:
    """A turned part's lowest and highest points in each skyline column, measured from `corner`."""

    turn: float
    corner: Floats
    height: float
    under: Floats
    over: Floats


@dataclass
class _Stock:
    """A sheet's skyline, and how many parts of each rank in size it has had no room for."""

    skyline: Floats
    misses: Counter[int] = field(default_factory=Counter)


def fits(outline: Floats, stock: Size) -> bool:
    """Say whether the polygon `outline`, shape (n, 2), fits on one sheet at some turn."""
    return largest_scale(outline, stock) >= 1 - SLACK


def largest_scale(outline: Floats, stock: Size) -> float:
    """Return the largest factor by which `outline`, shape (n, 2), can be scaled and still fit."""
    _, extents = _boxes(outline)
    return float(1 / (extents / stock).max(axis=1).min())


def pack(outlines: Sequence[Floats], stock: Size | None, gap: float = 0.0) -> list[Place]:
    """Place polygons, each of shape (n, 2), at least `gap` apart on as many sheets as they need.

    Parts are turned but never flipped, and lie within (0, 0) to `stock`. With no stock they share one
    sheet of whatever size they need.
    """
    if not outlines:
        return []
    in_rows = pack_rows(outlines, stock, gap)
    return _dropped(outlines, stock, gap) if in_rows is None else [Place(*place) for place in in_rows]


def _dropped(outlines: Sequence[Floats], stock: Size | None, gap: float) -> list[Place]:
    turns = [tightest_turn(outline, stock) for outline in outlines]
    extents = np.array([np.ptp(_turned(o, turn), axis=0) for o, turn in zip(outlines, turns, strict=True)])
    lengths = extents.max(axis=1)
    width, height = stock or (max(lengths.max(), math.sqrt(1.5 * (extents + gap).prod(1).sum())), math.inf)
    columns = int(np.clip(COLUMNS_PER_PART * width / np.median(lengths), FEWEST_COLUMNS, MOST_COLUMNS))
    step = (width + gap) / columns

    stocks: list[_Stock] = []
    places = {}
    # Large parts go first. Parts of about one size keep their order, in which they nest and assemble best.
    ranks = np.round(3 * np.log2(lengths.max() / lengths)).astype(int)
    for part in np.argsort(ranks, kind="stable"):
        profiles = [
            _profile(outlines[part], turns[part] + quarter * math.pi / 2, step, gap, columns)
            for quarter in (0, 2, 1, 3)
            if extents[part, quarter % 2] <= width * (1 + 2 * SLACK)
        ]
        places[part] = _drop(profiles, ranks[part], stocks, columns, step, height)
    return [places[part] for part in range(len(outlines))]


def _turned(points: Floats, turn: float) -> Floats:
    cos, sin = math.cos(turn), math.sin(turn)
    return points @ np.array([[cos, sin], [-sin, cos]])


def _boxes(outline: Floats) -> tuple[Floats, Floats]:
    """Return turns worth trying, shape (k,), and the outline's width and height at each, shape (k, 2)."""
    points = outline[:, 0] + 1j * outline[:, 1]
    sides = np.diff(points, append=points[:1])
    square = -np.angle(sides[np.argsort(-np.abs(sides))[:8]])
    turns = np.concatenate([[0.0], square, square + math.pi / 2, _SWEEP])
    turned = points[:, None] * np.exp(1j * turns)
    return turns, np.column_stack([np.ptp(turned.real, axis=0), np.ptp(turned.imag, axis=0)])


def tightest_turn(outline: Floats, stock: Size | None) -> float:
    """Return the turn with the smallest bounding box among those that fit the stock."""
    turns, extents = _boxes(outline)
    areas = extents.prod(axis=1)
    if stock is not None:
        areas[(extents / stock).max(axis=1) > 1 / (1 - SLACK)] = math.inf
        if np.isinf(areas).all():
            long, short = sorted(extents[extents.prod(axis=1).argmin()], reverse=True)
            raise QuadfoldError(
                f"A part of {long:.1f} × {short:.1f} mm does not fit on {stock[0]:g} × {stock[1]:g} mm. "
                "Use larger stock or a smaller model."
            )
    return float(turns[np.argmax(areas <= areas.min() * (1 + SLACK))])


def _profile(outline: Floats, turn: float, step: float, gap: float, columns: int) -> _Profile:
    """Bound the turned outline in each column, grown by `gap` upwards and to the right."""
    points = _turned(outline, turn)
    corner = points.min(axis=0)
    points -= corner
    width, height = points.max(axis=0)
    borders = step * np.arange(min(columns, math.ceil((width + gap) / step)) + 1)
    left, right = np.minimum(borders[:-1] - gap, width), borders[1:]

    # Each side is paired only with the columns that it crosses.
    ends = np.roll(points, -1, axis=0)
    first, last = np.minimum(points[:, 0], ends[:, 0]), np.maximum(points[:, 0], ends[:, 0])
    starts = np.searchsorted(right, first)
    counts = np.maximum(np.searchsorted(left, last, "right") - starts, 0)
    side = np.repeat(np.arange(len(points)), counts)
    column = np.arange(len(side)) + (starts - np.cumsum(counts) + counts)[side]
    (x0, y0), (x1, y1) = points[side].T, ends[side].T
    run = np.where(x1 == x0, 1.0, x1 - x0)
    enters, leaves = (
        y0 + (y1 - y0) * (np.clip(x[column], first[side], last[side]) - x0) / run for x in (left, right)
    )
    under, over = np.full(len(left), math.inf), np.full(len(left), -math.inf)
    np.minimum.at(under, column, np.minimum(enters, leaves))
    np.maximum.at(over, column, np.maximum(enters, leaves))
    return _Profile(turn, corner, float(height), under, over + gap)


def _drop(
    profiles: list[_Profile], rank: int, stocks: list[_Stock], columns: int, step: float, top: float
) -> Place:
    """Rest a part on the first open sheet with room, or on a new one, and raise that sheet's skyline."""
    for number in itertools.count(max(0, len(stocks) - OPEN_STOCKS)):
        if number == len(stocks):
            stocks.append(_Stock(np.zeros(columns)))
        stock = stocks[number]
        if stock.misses[rank] < PATIENCE:
            rests = [(*_best_rest(profile, stock.skyline, top), profile) for profile in profiles]
            cost, column, level, profile = min(rests, key=lambda rest: rest[0])
            if cost < math.inf:
                break
            stock.misses[rank] += 1
    stock.skyline[column : column + len(profile.over)] = level + profile.over
    return Place(number, profile.turn, (column * step - profile.corner[0], level - profile.corner[1]))


def _best_rest(profile: _Profile, skyline: Floats, top: float) -> tuple[float, int, float]:
    """Return the cost, column and level of the part's best place. The cost is infinite if there is none."""
    windows = sliding_window_view(skyline, len(skyline) - len(profile.under) + 1)
    levels = (windows - profile.under[:, None]).max(axis=0)
    sums, width = np.concatenate([[0.0], np.cumsum(skyline)]), len(profile.under)
    hollows = levels + (profile.under.sum() - sums[width:] + sums[:-width]) / width
    costs = levels + profile.over.mean() + HOLLOW_COST * hollows
    costs[levels + profile.height > top * (1 + 2 * SLACK)] = math.inf
    column = int(costs.argmin())
    return float(costs[column]), column, float(levels[column])
