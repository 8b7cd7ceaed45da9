"""The shape of each thick panel: a foot as thin as the hinges, and on it a block with bevelled sides.

Foot and top are each bounded by eight lines: corner 0, side 0, corner 1, side 1, and so on. A line that
is cut away altogether keeps its place, as an edge of no length.
"""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Bools, Floats, Ints, dot, normalised
from ..collisions.panels import Panels
from .reach import Reach

GAP_STEP = 0.1  # mm
SHORTEST = 0.1  # of the clearance: shorter edges are closed up


@dataclass(frozen=True)
class Section:
    """A panel's whole `thickness` and that of the `hinge` at its back, in millimetres.

    Parts that the maker joins get an `even` gap: one width at every crease.
    """

    thickness: float
    hinge: float
    even: bool = False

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
class Blocks:
    """Every panel's `foot` and `top` in its own frame, the share of its area left on top, and the `hinges`.

    `hinges`, shape (2, m), are the creases that keep enough length between their reliefs to be one.
    `gap` is the width of the widest, laid flat.
    """

    section: Section
    foot: Face
    top: Face
    share: Floats
    hinges: Ints
    gap: float


def blocks(panels: Panels, reach: Reach, section: Section, scale: float) -> Blocks:
    """Cut back the panels, at `scale` millimetres to one of their lengths."""
    to_plane = panels.frames[:, :2].transpose(0, 2, 1)
    corners = scale * (panels.corners - panels.corners[:, :1]) @ to_plane
    sides, inward = panels.sides @ to_plane, panels.inward @ to_plane
    middle = normalised(inward + np.roll(inward, 1, axis=1))
    creased = np.zeros(panels.joints.shape, dtype=bool)
    creased.flat[panels.creases] = True

    foot_side = creased * np.maximum(section.width / 2, section.below * reach.gap + section.clearance)
    if section.even:
        foot_side = creased * GAP_STEP / 2 * np.ceil(2 * foot_side.max() / GAP_STEP - 1e-9)
    top_side = creased * np.maximum(foot_side, section.above * reach.bevel + section.clearance)
    # Relief starts from where the two set-back sides would meet, and takes a hinge's width off each.
    sine = dot(middle, inward)
    tip = (foot_side + _before(foot_side, panels.real)) / (2 * sine) + section.width * dot(middle, sides)
    foot_corner = np.maximum(tip, section.below * reach.relief + section.clearance)
    top_corner = np.maximum(foot_corner, section.above * reach.chamfer + section.clearance)

    normals = np.stack([middle, inward], axis=2).reshape(-1, 8, 2)
    levels = dot(normals, np.repeat(corners, 2, axis=1))
    used = np.stack([reach.relief > 0, panels.real], axis=2).reshape(-1, 8)
    foot, top = (
        _inset(normals, levels + np.stack(cuts, axis=2).reshape(-1, 8), used, SHORTEST * section.clearance)
        for cuts in ((foot_corner, foot_side), (top_corner, top_side))
    )
    lengths = np.linalg.norm(np.roll(foot.points, -1, axis=1) - foot.points, axis=2)[:, 1::2]
    hinged = (lengths.flat[panels.creases] > section.hinge).all(axis=0)
    share = top.areas / _areas(corners)
    return Blocks(section, foot, top, share, panels.creases[:, hinged], 2 * float(foot_side.max()))


def _before(values: Floats, real: Bools) -> Floats:
    """Return, for each corner, the value of the real side that ends there."""
    return np.roll(np.where(real, values, np.roll(values, 1, axis=1)), 1, axis=1)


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
