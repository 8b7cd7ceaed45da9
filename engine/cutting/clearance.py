"""Find the thick parts that run into one another as their sheet folds."""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from ..base.arrays import Bools, Floats, Ints, normalised
from ..folding.mechanism import Mechanism
from .panels import Panel

TOUCH = 1e-6  # mm; prisms that reach less far into one another only touch
HALVINGS = 5  # of a step in which two prisms are not shown apart; after that they count as colliding
NEAR = 1.25  # prisms are tested if spheres this much larger than their own meet in any sampled pose
_WALLS = 6  # of a prism, the longest, whose directions are tried as separating axes
_BATCH = 1024


@dataclass
class Frames:
    """Where each panel's own plane lies in space, in millimetres, at any fold angle."""

    sheet: Mechanism
    panels: list[Panel]
    scale: float
    _known: dict[float, tuple[Floats, Floats]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        vertices, triangles = [], []
        for panel in self.panels:
            spokes = np.array(panel.corners) - panel.corners[0]
            far = int(np.abs(spokes).argmax())
            chosen = 0, far, int(np.abs((spokes / spokes[far]).imag).argmax())
            vertices.append([panel.places[k][0] for k in chosen])
            triangles.append([(panel.corners[k].real, panel.corners[k].imag, 1) for k in chosen])
        self._vertices, self._inverses = np.array(vertices), np.linalg.inv(triangles)

    def at(self, angle: float) -> tuple[Floats, Floats]:
        """Return the panels' axes as rows, (P, 3, 3), and their origins, (P, 3)."""
        if angle not in self._known:
            points = self.scale * self.sheet.sample(np.array([angle]))[0][0]
            x, y, origins = (self._inverses @ points[self._vertices]).transpose(1, 0, 2)
            self._known[angle] = np.stack([x, y, np.cross(x, y)], axis=1), origins
        return self._known[angle]


@dataclass(frozen=True)
class Prisms:
    """Convex prisms in the planes of their `owners`, with `corners`, (n, k, 3), and `edges`, (n, 7, 3)."""

    owners: Ints
    corners: Floats
    edges: Floats

    @classmethod
    def of(cls, owners: list[int], rings: list[Floats], thickness: float) -> "Prisms":
        """Thicken closed convex `rings`, each (k, 2), by half of `thickness` to either side."""
        count = max(map(len, rings)) - 1
        corners, edges = np.zeros((len(rings), 2, count, 3)), np.zeros((len(rings), _WALLS + 1, 3))
        for k, ring in enumerate(rings):
            sides = ring[1:] - ring[:-1]
            corners[k, :, :, :2] = np.resize(ring[1:], (count, 2))
            edges[k, :-1, :2] = np.resize(sides[np.argsort(-np.hypot(*sides.T))], (_WALLS, 2))
        corners[:, 0, :, 2], corners[:, 1, :, 2], edges[:, -1, 2] = -thickness / 2, thickness / 2, 1
        return cls(np.array(owners), corners.reshape(len(rings), -1, 3), normalised(edges))


def near_pairs(prisms: Prisms, frames: Frames, angles: Floats) -> Ints:
    """Return the pairs of prisms, (m, 2), that come near one another at any of `angles`."""
    from scipy.spatial import KDTree

    centres = (prisms.corners.min(axis=1) + prisms.corners.max(axis=1)) / 2
    radii = NEAR * np.linalg.norm(prisms.corners - centres[:, None], axis=2).max(axis=1)
    keys = []
    for angle in angles:
        axes, origins = frames.at(angle)
        placed = (centres[:, None] @ axes[prisms.owners])[:, 0] + origins[prisms.owners]
        a, b = KDTree(placed).query_pairs(2 * radii.max(), output_type="ndarray").T
        near = np.linalg.norm(placed[a] - placed[b], axis=1) < radii[a] + radii[b]
        keys.append((a * len(radii) + b)[near])
    return np.column_stack(np.divmod(np.unique(np.concatenate(keys)), len(radii)))


def colliding(prisms: Prisms, pairs: Ints, frames: Frames, angles: Floats) -> Bools:
    """Mark the `pairs`, (m, 2), that are not shown apart all the way through the rising `angles`."""
    hit = np.zeros(len(pairs), dtype=bool)
    steps = list(pairwise(angles)) or [(angles[0], angles[0])]
    stack = [(low, high, np.arange(len(pairs)), 0) for low, high in steps]
    while stack:
        low, high, doubtful, depth = stack.pop()
        doubtful, middle = doubtful[~hit[doubtful]], (low + high) / 2
        doubtful = _unseparated(prisms, pairs, doubtful, frames, low, high)
        if depth == HALVINGS or low == high:
            hit[doubtful] = True
        elif len(doubtful):
            hit[_unseparated(prisms, pairs, doubtful, frames, middle, middle)] = True
            stack += [(low, middle, doubtful, depth + 1), (middle, high, doubtful, depth + 1)]
    return hit


def _unseparated(prisms: Prisms, pairs: Ints, chosen: Ints, frames: Frames, low: float, high: float) -> Ints:
    """Keep those `chosen` of `pairs` that no plane, fixed to the first prism, parts from `low` to `high`.

    Each corner of the second is taken to follow the parabola through its places at the ends and the middle,
    which lies in the hull of its Bézier control points. Half as much bulge again allows for higher terms.
    """
    left = [chosen[:0]]
    for start in range(0, len(chosen), _BATCH):
        batch = chosen[start : start + _BATCH]
        a, b = pairs[batch].T
        swept, turn = _seen_from(prisms, a, b, frames.at((low + high) / 2))
        if low < high:
            first, last = (_seen_from(prisms, a, b, frames.at(angle))[0] for angle in (low, high))
            swept = np.concatenate([first, last, 3 * swept - first - last], axis=1)
        arrays = [prisms.corners[a], swept, prisms.edges[a], prisms.edges[b] @ turn]
        for axes_of in (_normals, _walls, _crossed_edges):
            ours, theirs, our_edges, their_edges = arrays
            axes = axes_of(our_edges, their_edges).transpose(0, 2, 1)
            here, there, lengths = ours @ axes, theirs @ axes, np.linalg.norm(axes, axis=1)
            gaps = np.maximum(there.min(axis=1) - here.max(axis=1), here.min(axis=1) - there.max(axis=1))
            parted = ((gaps > -TOUCH * lengths) & (lengths > 1e-6)).any(axis=1)
            batch, arrays = batch[~parted], [array[~parted] for array in arrays]
        left.append(batch)
    return np.concatenate(left)


def _seen_from(prisms: Prisms, a: Ints, b: Ints, frames: tuple[Floats, Floats]) -> tuple[Floats, Floats]:
    """Return the corners of prisms `b`, and the turn of their axes, in the frames of prisms `a`."""
    axes, origins = frames
    ours, theirs = prisms.owners[a], prisms.owners[b]
    back = axes[ours].transpose(0, 2, 1)
    turn = axes[theirs] @ back
    return prisms.corners[b] @ turn + (origins[theirs] - origins[ours])[:, None] @ back, turn


def _normals(ours: Floats, theirs: Floats) -> Floats:
    return np.stack([ours[:, -1], theirs[:, -1]], axis=1)


def _walls(ours: Floats, theirs: Floats) -> Floats:
    return np.concatenate([np.cross(edges[:, :-1], edges[:, -1:]) for edges in (ours, theirs)], axis=1)


def _crossed_edges(ours: Floats, theirs: Floats) -> Floats:
    return np.cross(ours[:, :, None], theirs[:, None]).reshape(len(ours), (_WALLS + 1) ** 2, 3)
