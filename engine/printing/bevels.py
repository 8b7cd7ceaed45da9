"""The shape of each thick panel: a foot as thin as the hinges, and on it a block with bevelled sides.

This is the closed form for untrimmed quads and triangles; `carving` takes any other panel.
Foot and top are each bounded by eight lines: corner 0, side 0, corner 1, side 1, and so on. A line that
is cut away altogether keeps its place, as an edge of no length.
"""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Bools, Floats, Ints, dot, normalised
from ..base.graphs import connected_components
from ..collisions.borders import Borders
from ..collisions.panels import Panels
from .reach import Reach

GAP_STEP = 0.1  # mm
TWO_LINES = 0.9  # mm from a common nozzle: a slicer may drop a narrower strap
SHORTEST = 0.1  # of the clearance: shorter edges are closed up


@dataclass(frozen=True)
class Section:
    """A panel's whole `thickness` and that of the `hinge` at its back, in millimetres.

    Parts that the maker joins get an `even` gap: one width at every crease. Those that are `taped`
    need no room for a hinge, and those that are `knuckled` need it through their whole thickness.
    """

    thickness: float
    hinge: float
    even: bool = False
    taped: bool = False
    knuckled: bool = False

    @property
    def below(self) -> float:
        """The sheet runs through the middle of the hinges."""
        return self.hinge / 2

    @property
    def above(self) -> float:
        return self.thickness - self.below

    @property
    def width(self) -> float:
        """The least width of a hinge, and the length that it stops short of a vertex."""
        return 4 * self.hinge

    @property
    def clearance(self) -> float:
        """What each panel keeps back from touching its neighbours at their tightest."""
        return self.hinge / 4

    @property
    def shortest(self) -> float:
        """The least length of a hinge. Hinges thinner than a common layer are for a finer printer."""
        return self.hinge if self.taped else max(self.hinge, min(TWO_LINES, 4.5 * self.hinge))


@dataclass(frozen=True)
class Face:
    """One convex polygon a panel: its edges start at `points` (n, 8, 2); those `alive` (n, 8) have length."""

    points: Floats
    alive: Bools

    def of(self, panels: Ints) -> "Face":
        return Face(self.points[panels], self.alive[panels])

    @property
    def starts(self) -> Ints:
        """For each edge, the live edge that starts at the same point, shape (n, 8)."""
        return _next_alive(self.alive)

    @property
    def areas(self) -> Floats:
        return _areas(self.points) * (self.alive.sum(axis=1) >= 3)


@dataclass(frozen=True)
class Setbacks:
    """How far the foot and the top keep from each side and each corner, in millimetres, each shape (C,)."""

    foot_side: Floats
    top_side: Floats
    foot_corner: Floats
    top_corner: Floats


@dataclass(frozen=True)
class Bevelled:
    """What is left of the panels once they are cut back.

    Attributes:
        section: Their thickness, and that of the hinges.
        share: The least share of a panel's area that keeps the full thickness.
        hinges: (2, m), the sides of the hinges that keep enough length between their reliefs.
        hinge_panels: (2, m), the panels of those sides.
        unhinged: How many creases have no room for a hinge, though trimming has left them fairly whole.
        stubs: (2, k), the panels of each other crease that has none.
        gap: The width of the widest hinge, laid flat.
        connected: Whether the hinges still hold the sheet together.
        left_out: The panels that trimming made too small to keep.
        broken: The panels that a bevel parts, of which only the largest piece is kept.
    """

    section: Section
    share: float
    hinges: Ints
    hinge_panels: Ints
    unhinged: int
    stubs: Ints
    gap: float
    connected: bool
    left_out: Ints
    broken: Ints

    @property
    def leaves_stubs(self) -> bool:
        """Say whether two panels that are kept lack their hinge. Tape holds a crease of any length."""
        return bool(self.stubs.size) and not self.section.taped


@dataclass(frozen=True)
class Blocks(Bevelled):
    """Every panel's `foot` and `top`, in its own frame."""

    foot: Face
    top: Face


def setbacks(borders: Borders, sides: Floats, inward: Floats, reach: Reach, section: Section) -> Setbacks:
    """Turn the slopes of `reach` into distances, for the sheet before any trimming.

    `sides` and `inward`, as in `Panels`, may be in space, (C, 3), or in each panel's plane, (C, 2).
    """
    creased = np.zeros(len(sides), dtype=bool)
    creased[reach.creases] = True
    foot_side = creased * np.maximum(section.width / 2, section.below * reach.gap + section.clearance)
    if section.even:
        foot_side = creased * GAP_STEP / 2 * np.ceil(2 * foot_side.max() / GAP_STEP - 1e-9)
    top_side = creased * np.maximum(foot_side, section.above * reach.bevel + section.clearance)

    # Relief starts from where the two set-back sides would meet, and takes a hinge's width off each.
    before = borders.before
    middle = normalised(inward + inward[before])
    sine, cosine = dot(middle, inward), dot(middle, sides)
    arriving = foot_side[np.where(borders.real[before], before, before - 1)]
    tip = (foot_side + arriving) / np.maximum(2 * sine, 1e-12) + section.width * cosine
    foot_corner = np.maximum(tip, section.below * reach.relief + section.clearance)
    top_corner = np.maximum(foot_corner, section.above * reach.chamfer + section.clearance)
    return Setbacks(foot_side, top_side, foot_corner, top_corner)


def blocks(panels: Panels, reach: Reach, section: Section, scale: float) -> Blocks:
    """Cut back plain, untrimmed panels, at `scale` millimetres to one of their lengths."""
    borders = panels.borders
    to_plane = panels.frames[:, :2].transpose(0, 2, 1)
    corners = scale * (panels.quads - panels.quads[:, :1]) @ to_plane
    sides, inward = (vectors.reshape(-1, 4, 3) @ to_plane for vectors in (panels.sides, panels.inward))
    back = setbacks(borders, sides.reshape(-1, 2), inward.reshape(-1, 2), reach, section)
    middle = normalised(inward + np.roll(inward, 1, axis=1))

    normals = np.stack([middle, inward], axis=2).reshape(-1, 8, 2)
    levels = dot(normals, np.repeat(corners, 2, axis=1))
    used = np.column_stack([reach.relief > 0, borders.real]).reshape(-1, 8)
    foot, top = (
        _inset(normals, levels + np.column_stack(cuts).reshape(-1, 8), used, SHORTEST * section.clearance)
        for cuts in ((back.foot_corner, back.foot_side), (back.top_corner, back.top_side))
    )
    lengths = np.linalg.norm(np.roll(foot.points, -1, axis=1) - foot.points, axis=2)[:, 1::2]
    long = (lengths.flat[borders.creases] > section.shortest).all(axis=0)
    hinges = borders.creases[:, borders.hinged & long]
    return Blocks(
        section=section,
        share=float((top.areas / _areas(corners)).min()),
        hinges=hinges,
        hinge_panels=hinges // 4,
        unhinged=int((borders.hinged & ~long).sum()),
        stubs=np.zeros((2, 0), dtype=np.int64),
        gap=2 * float(back.foot_side.max()),
        connected=not connected_components(len(corners), hinges // 4).any(),
        left_out=np.zeros(0, dtype=np.int64),
        broken=np.zeros(0, dtype=np.int64),
        foot=foot,
        top=top,
    )


def _inset(normals: Floats, levels: Floats, used: Bools, shortest: float) -> Face:
    """Return the polygons in which `normals` (n, 8, 2) · x >= `levels` (n, 8) for every line `used`."""
    directions = normals[..., ::-1] * (1, -1)
    feet = normals * levels[..., None]
    # Going s along line i, one is `room + s * rate` inside line j.
    across = normals.transpose(0, 2, 1)
    room, rate = feet @ across - levels[:, None], directions @ across
    bounds = used[:, None] & ~np.eye(8, dtype=bool)
    parallel = np.abs(rate) < 1e-12
    crossings = -room / np.where(parallel, 1, rate)
    first = np.where(bounds & ~parallel & (rate > 0), crossings, -np.inf).max(axis=2)
    last = np.where(bounds & ~parallel & (rate < 0), crossings, np.inf).min(axis=2)
    alive = used & (last - first > shortest) & ~(bounds & parallel & (room < 0)).any(axis=2)
    points = feet + np.where(alive, first, 0)[..., None] * directions
    return Face(np.take_along_axis(points, _next_alive(alive)[..., None], axis=1), alive)


def _next_alive(alive: Bools) -> Ints:
    ahead = (np.arange(8)[:, None] + np.arange(8)) % 8
    return (np.arange(8) + alive[:, ahead].argmax(axis=2)) % 8


def _areas(points: Floats) -> Floats:
    after = np.roll(points, -1, axis=1)
    return (points[..., 0] * after[..., 1] - points[..., 1] * after[..., 0]).sum(axis=1) / 2
