"""Mesh bevelled panels and the hinges between them, wherever the panels are put.

Each panel is three rings of eight points: the back of its foot, the front of its foot, and its top.
Feet and hinges make one flexible film, on which the blocks stand, so two materials bond over whole faces.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats, Ints, dot, normalised
from .bevels import Blocks
from .solids import Solid

BEND_SEGMENTS = 6


class Tabs(NamedTuple):
    """The numbers of `hinges`, (t,), that are a tab on their first side, and its far corners, (t, 2, 3)."""

    hinges: Ints
    tips: Floats


NO_TABS = Tabs(np.zeros(0, dtype=np.int64), np.zeros((0, 2, 3)))


@dataclass(frozen=True)
class Seating:
    """Where some panels go: `members` (k,) rising, `origins` (k, 3), and `frames` (k, 3, 3) as rows."""

    members: Ints
    origins: Floats
    frames: Floats


@dataclass(frozen=True)
class Hinged:
    """The triangles of the `film` and of the `blocks`, both open where they meet, and that `seam`."""

    vertices: Floats
    film: Ints
    blocks: Ints
    seam: Ints

    def whole(self) -> Solid:
        return self._solid(self.film, self.blocks)

    def panels(self) -> Solid:
        return self._solid(self.blocks, self.seam[:, ::-1])

    def hinges(self) -> Solid:
        return self._solid(self.film, self.seam)

    def bounding_points(self) -> Floats:
        return self.whole().vertices

    def _solid(self, *parts: Ints) -> Solid:
        return Solid.trimmed(self.vertices, np.concatenate(parts))


def hinged(cut: Blocks, seating: Seating, joined: Ints, tabs: Tabs) -> Hinged:
    """Mesh the seated panels, with the hinges of `cut` that `joined`, (j,), numbers, and with `tabs`."""
    hinges = cut.hinges[:, joined]
    rings, numbers = _rings(cut, seating)
    walls = _walls(numbers[:, 0], numbers[:, 1])

    def wall_of(sides: Ints) -> tuple[Ints, Ints]:
        return np.searchsorted(seating.members, sides // 4), 2 * (sides % 4) + 1

    near, far, tabbed = wall_of(hinges[0]), wall_of(hinges[1]), wall_of(cut.hinges[0, tabs.hinges])
    starts, ends = walls[near], walls[far][:, [1, 0, 3, 2]]
    normals = seating.frames[:, 2]
    arcs = bends(rings[starts], rings[ends], normals[near[0]], normals[far[0]], cut.section.below)
    tips = loops(tabs.tips, normals[tabbed[0]], cut.section.below)
    bend_numbers = len(rings) + np.arange(arcs.size // 3).reshape(arcs.shape[:-1])
    tip_numbers = len(rings) + bend_numbers.size + np.arange(tips.size // 3).reshape(-1, 4)

    sections = np.concatenate([starts[None], bend_numbers, ends[None]])
    bare = np.ones(walls.shape[:2], dtype=bool)
    bare[near] = bare[far] = bare[tabbed] = False
    film = [
        _fans(numbers[:, 0])[:, ::-1],
        _fans(walls[bare]),
        _fans(_walls(sections[:-1], sections[1:])),
        _fans(_walls(walls[tabbed], tip_numbers)),
        _fans(tip_numbers),
    ]
    blocks = [_fans(_walls(numbers[:, 1], numbers[:, 2])), _fans(numbers[:, 2])]
    vertices = np.concatenate([rings, arcs.reshape(-1, 3), tips.reshape(-1, 3)])
    return Hinged(vertices, np.concatenate(film), np.concatenate(blocks), _fans(numbers[:, 1]))


def tubes(sections: Floats) -> list[Solid]:
    """Return m closed tubes, each through its s loops of `sections`, shape (s, m, 4, 3)."""
    numbers = np.arange(4 * len(sections)).reshape(-1, 4)
    triangles = np.concatenate(
        [_fans(numbers[0])[:, ::-1], _fans(_walls(numbers[:-1], numbers[1:])), _fans(numbers[-1])]
    )
    return [Solid(tube.reshape(-1, 3), triangles) for tube in sections.transpose(1, 0, 2, 3)]


def _rings(cut: Blocks, seating: Seating) -> tuple[Floats, Ints]:
    """Return the points of all rings, shape (24k, 3), and the number of each ring's points, (k, 3, 8)."""
    foot, top = cut.foot.of(seating.members), cut.top.of(seating.members)
    local = np.empty((len(seating.members), 3, 8, 3))
    local[..., :2] = np.stack([foot.points, foot.points, top.points], axis=1)
    local[..., 2] = np.array([[-cut.section.below], [cut.section.below], [cut.section.above]])
    points = seating.origins[:, None] + local.reshape(-1, 24, 3) @ seating.frames
    firsts = 8 * np.arange(3 * len(seating.members)).reshape(-1, 3, 1)
    return points.reshape(-1, 3), firsts + np.stack([foot.starts, foot.starts, top.starts], axis=1)


def _walls(lower: Ints, upper: Ints) -> Ints:
    """Return the quads (..., k, 4) between two loops (..., k) that run counter-clockwise from above."""
    return np.stack([lower, np.roll(lower, -1, axis=-1), np.roll(upper, -1, axis=-1), upper], axis=-1)


def _fans(polygons: Ints) -> Ints:
    """Cut convex polygons, shape (..., k), into triangles, leaving out those on an edge of no length."""
    fan = [(0, k, k + 1) for k in range(1, polygons.shape[-1] - 1)]
    triangles = polygons[..., fan].reshape(-1, 3)
    return triangles[(triangles != np.roll(triangles, 1, axis=1)).all(axis=1)]


def loops(edges: Floats, normals: Floats, half: float) -> Floats:
    """Thicken `edges` (m, 2, 3) by `half` both ways along `normals` (m, 3), into loops (m, 4, 3)."""
    return edges[:, [0, 1, 1, 0]] + half * np.array([[-1], [-1], [1], [1]]) * normals[:, None]


def bends(starts: Floats, ends: Floats, normals: Floats, far_normals: Floats, half: float) -> Floats:
    """Return sections, shape (s, m, 4, 3), of the circular arcs between the loops `starts` and `ends`."""
    near, far = ((wall[:, :2] + wall[:, :1:-1]) / 2 for wall in (starts, ends))
    axes = normalised(near[:, 1] - near[:, 0])
    angles = np.arctan2(dot(np.cross(normals, far_normals), axes), dot(normals, far_normals))
    if np.abs(angles).max(initial=0) < 1e-6:
        return np.zeros((0, *starts.shape))
    slide = dot(far - near, axes[:, None])[..., None] * axes[:, None]
    chords = (far - near - slide)[:, 0]

    def turned(vectors: Floats, by: Floats) -> Floats:
        return vectors * np.cos(by)[:, None] + np.cross(axes, vectors) * np.sin(by)[:, None]

    sections = []
    for share in np.arange(1, BEND_SEGMENTS) / BEND_SEGMENTS:
        length = share * np.sinc(share * angles / (2 * np.pi)) / np.sinc(angles / (2 * np.pi))
        chord = turned(chords, (share - 1) * angles / 2) * length[:, None]
        sections.append(loops(near + share * slide + chord[:, None], turned(normals, share * angles), half))
    return np.array(sections)
