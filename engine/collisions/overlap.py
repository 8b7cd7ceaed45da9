"""Find which of many flat panels, thin or thick, pass through one another, in a pose or between poses.

Panels are cut into convex quads. A tree of oriented boxes finds the pairs worth testing, and separating
axes settle each.
Oriented boxes stay thin round a tightly packed stack, where axis-aligned ones would all meet.
Boxes and axes move with their panels, so only relative motion counts. Arrays begin with the T poses.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..base.arrays import Bools, Floats, Ints
from .borders import Borders
from .panels import Panels

# Panels that reach less far than this into one another, relative to the whole, only touch. At the end
# of a fold range a pose may be good to just half the digits of a float.
TOUCH = 1e-7
BATCH = 8192  # pairs tested at once: bounds memory, and lets a search stop at its first hit


@dataclass(frozen=True)
class _Level:
    """Boxes round runs of quads: run k is `starts[k]:starts[k + 1]`, and `axes` holds unit rows."""

    starts: Ints
    axes: Floats
    centres: Floats
    halves: Floats


@dataclass(frozen=True)
class Slabs:
    """A sheet's quads in one pose or in four evenly spaced ones, in the order of their rising `keys`.

    Attributes:
        borders: The sheet's.
        keys: (Q,), each quad's place in the tree.
        owners: (Q,), its panel.
        frames: (T, Q, 3, 3), that panel's axes.
        corners: (T, Q, 4, 3), on the surface.
        points: (T, Q, 4 or 8, 3), those of the thickened quad.
        touch: The depth to which quads only touch.
    """

    borders: Borders
    keys: Ints
    owners: Ints
    frames: Floats
    corners: Floats
    points: Floats
    touch: float

    @classmethod
    def of(cls, poses: Sequence[Panels], below: float, above: float) -> "Slabs":
        borders = poses[0].borders
        order = np.argsort(borders.tree_keys)
        owners = borders.quads[1][order]
        frames = np.array([pose.frames[owners] for pose in poses])
        corners = np.array([pose.quads[order] - pose.quads[0, 0] for pose in poses])
        lifted = [corners + height * frames[:, :, 2:] for height in sorted({-below, above})]
        touch = TOUCH * max(float(np.ptp(corners[0, ..., axis])) for axis in range(3))
        keys = borders.tree_keys[order]
        return cls(borders, keys, owners, frames, corners, np.concatenate(lifted, axis=2), touch)

    def meeting(self, pairs: Ints | None = None, hit: Bools | None = None) -> Iterator[Ints]:
        """Yield, in batches (2, m), those of `pairs` of quads, or of all, that overlap or may do so.

        Adjacent panels are mitred where they meet, so they count only if their surfaces cross.
        Two quads that `hit` marks by then need not be yielded.
        """
        batches = _near_pairs(_tree(self), self.touch, hit) if pairs is None else [pairs]
        for batch in batches:
            joined = self.borders.adjacent(*self.owners[batch])
            for shapes, chosen in ((self.corners, joined), (self.points, ~joined)):
                yield _penetrating(shapes, self.frames[:, :, 2], batch[:, chosen], self.touch)


def least(values: Floats) -> Floats:
    """Bound from below smooth functions, given their `values` at one place or at four evenly spaced ones.

    The second derivative is taken to stay within twice the most that a cubic through the four has. The
    function then lies over a parabola on each step, and that lies over its Bézier control points.
    """
    if len(values) == 1:
        return np.asarray(values[0])
    first, second = np.diff(values, 2, axis=0)
    bend = np.maximum(np.abs(first), np.abs(second)) + np.abs(second - first)
    return np.asarray(np.minimum(values.min(axis=0), ((values[1:] + values[:-1]).min(axis=0) - bend) / 2))


def overlapping(
    panels: Panels, below: float, above: float, known: Bools | None = None, first_only: bool = False
) -> Bools:
    """Mark the panels, shape (n,), that overlap another when thickened `below` and `above` the surface.

    Panels `known` to collide stay marked, and spare the search.
    """
    slabs = Slabs.of([panels], below, above)
    hit = np.zeros(len(slabs.owners), dtype=bool) if known is None else known[slabs.owners]
    for pairs in slabs.meeting(hit=hit):
        hit[pairs] = True
        if first_only and hit.any():
            break
    return np.bincount(slabs.owners[hit], minlength=len(panels.normals)) > 0


def close_pairs(panels: Panels, distance: float) -> Ints:
    """Return pairs of panels, shape (2, m): all that come within `distance`, and a few that nearly do."""
    slabs = Slabs.of([panels], 0.0, 0.0)
    owners, normals = slabs.owners, slabs.frames[:, :, 2]
    others = (pairs[:, np.not_equal(*owners[pairs])] for pairs in _near_pairs(_tree(slabs), -distance, None))
    return owners[
        np.concatenate([_penetrating(slabs.corners, normals, pairs, -distance) for pairs in others], axis=1)
    ]


def _tree(slabs: Slabs) -> list[_Level]:
    """Box the quads in ever longer runs: single quads first, the whole sheet last."""
    levels: list[_Level] = []
    columns = np.ascontiguousarray(slabs.points.swapaxes(2, 3))
    for bit in range(int(slabs.keys[-1]).bit_length() + 1):
        starts = np.flatnonzero(np.diff(slabs.keys >> bit, prepend=-1, append=-1))
        if levels and len(starts) == len(levels[-1].starts):
            continue
        axes = slabs.frames.take((starts[:-1] + starts[1:]) // 2, axis=1)
        local = (np.repeat(axes, np.diff(starts), axis=1) @ columns).transpose(3, 0, 1, 2).copy()
        low = np.minimum.reduceat(local.min(axis=0), starts[:-1], axis=1)
        high = np.maximum.reduceat(local.max(axis=0), starts[:-1], axis=1)
        centres = np.einsum("tni,tnij->tnj", (low + high) / 2, axes)
        levels.append(_Level(starts, axes, centres, (high - low) / 2))
    return levels


def _near_pairs(levels: list[_Level], touch: float, hit: Bools | None) -> Iterator[Ints]:
    """Yield batches of quad pairs, (2, m), whose boxes overlap, skipping boxes that `hit` has all marked."""
    children = [np.searchsorted(low.starts, high.starts) for low, high in pairwise(levels)]
    root, batch = np.zeros(1, dtype=np.int64), BATCH // len(levels[0].axes)
    stack = [(len(levels) - 1, root, root)]
    while stack:
        depth, a, b = stack.pop()
        level, keep = levels[depth], a == b
        keep[~keep] = _boxes_meet(level, a[~keep], b[~keep], touch)
        if hit is not None and hit.any():
            settled = np.logical_and.reduceat(hit, level.starts[:-1])
            keep &= ~(settled[a] & settled[b])
        if depth == 0:
            yield np.stack([a, b])[:, keep & (a != b)]
            continue
        a, b = _child_pairs(children[depth - 1], a[keep], b[keep])
        stack += [(depth - 1, a[k : k + batch], b[k : k + batch]) for k in range(0, len(a), batch)]


def _child_pairs(first_child: Ints, a: Ints, b: Ints) -> tuple[Ints, Ints]:
    """Pair the one or two children of each box in `a` with those of its partner in `b`, each pair once."""
    left = first_child[a][:, None] + np.array([0, 0, 1, 1])
    right = first_child[b][:, None] + np.array([0, 1, 0, 1])
    real = (left < first_child[a + 1][:, None]) & (right < first_child[b + 1][:, None]) & (left <= right)
    return left[real], right[real]


def _boxes_meet(level: _Level, a: Ints, b: Ints, touch: float) -> Bools:
    """Say which pairs of boxes no one face of either box keeps apart."""
    axes_a, axes_b = level.axes.take(a, axis=1), level.axes.take(b, axis=1)
    halves_a, halves_b = level.halves.take(a, axis=1), level.halves.take(b, axis=1)
    between = level.centres.take(b, axis=1) - level.centres.take(a, axis=1)
    cosines = np.abs(axes_a @ axes_b.swapaxes(2, 3).copy())
    apart = np.zeros((len(a), 3), dtype=bool)
    for axes, reach in (
        (axes_a, halves_a + np.einsum("tnij,tnj->tni", cosines, halves_b)),
        (axes_b, halves_b + np.einsum("tnij,tni->tnj", cosines, halves_a)),
    ):
        offsets = np.einsum("tnij,tnj->tni", axes, between)
        # A box that changes sides between two poses has passed the other.
        apart |= least(offsets * np.copysign(1, offsets.sum(axis=0)) - reach) >= -touch
    return ~(apart[:, 0] | apart[:, 1] | apart[:, 2])


def _penetrating(shapes: Floats, normals: Floats, pairs: Ints, touch: float) -> Ints:
    """Keep the `pairs`, (2, m), of polygons or prisms, (T, n, 4 or 8, 3), that no one axis keeps apart.

    The axes to try are the two normals and the cross products of every two edge directions. The likeliest
    go first, so that few pairs reach the dear ones.
    """
    for axes_of in (_face_axes, _wall_axes, _edge_axes):
        if not pairs.size:
            break
        both = shapes.take(pairs, axis=1).swapaxes(0, 1)
        sides = both[..., [1, 2, 3, 0], :] - both[..., :4, :]
        axes = axes_of(
            np.concatenate([sides, normals.take(pairs, axis=1).swapaxes(0, 1)[..., None, :]], axis=3)
        )
        lengths = np.sqrt(np.einsum("tmki,tmki->tmk", axes, axes))
        along = np.moveaxis((both - both[0, :, :, :1]) @ axes.swapaxes(2, 3).copy(), 3, 0).copy()
        low, high = along.min(axis=0), along.max(axis=0)
        # Along each axis, the second shape may be ahead of the first or behind it.
        gaps = np.concatenate([low[1] - high[0], low[0] - high[1]], axis=2)
        lengths = np.concatenate([lengths, lengths], axis=2)
        if len(shapes) == 1:
            pairs = pairs[:, ~(gaps[0] > -touch * lengths[0]).any(axis=1)]
        else:
            pairs = pairs[:, ~_kept_apart(along, gaps, lengths, touch)]
    return pairs


def _kept_apart(along: Floats, gaps: Floats, lengths: Floats, touch: float) -> Bools:
    """Say which pairs an axis separates between the poses too, where each corner has a path of its own.

    `along`, (corners, 2, T, m, k), is each corner's place on each axis. `gaps` and the axes' `lengths`,
    (T, m, 2k), take each axis forwards and then backwards.
    """
    rows, axes = np.nonzero((gaps > -touch * lengths).all(axis=0))
    apart = np.zeros(gaps.shape[1], dtype=bool)
    # One axis nearly always settles a pair, so each pair's first goes before its others.
    first = np.diff(rows, prepend=-1) > 0
    for turn in (first, ~first):
        row, axis = rows[turn & ~apart[rows]], axes[turn & ~apart[rows]]
        backwards, plain = np.divmod(axis, along.shape[-1])
        places = (along[..., row, plain] * ((1 - 2 * backwards) / lengths[:, row, axis])).transpose(
            1, 2, 0, 3
        )
        clear = least(places[1][:, :, None] - places[0][:, None, :]).min(axis=(0, 1), initial=np.inf) > -touch
        apart[row[clear]] = True
    return apart


def _face_axes(edges: Floats) -> Floats:
    """Return the normals, (T, m, 2, 3), from the pairs' `edges`, (2, T, m, 5, 3): four sides and a normal."""
    return edges[..., 4, :].transpose(1, 2, 0, 3)


def _wall_axes(edges: Floats) -> Floats:
    return np.concatenate(np.cross(edges[..., :4, :], edges[..., 4:, :]), axis=2)


def _edge_axes(edges: Floats) -> Floats:
    crossed = np.cross(edges[0][..., None, :], edges[1][..., None, :, :])
    return crossed.reshape(*crossed.shape[:2], 25, 3)
