"""Find which of many flat panels, thin or thick, pass through one another.

Panels are cut into convex quads. A tree of oriented boxes finds the pairs worth testing, and separating
axes settle each.
Oriented boxes stay thin round a tightly packed stack, where axis-aligned ones would all meet.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..base.arrays import Bools, Floats, Ints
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


def overlapping(
    panels: Panels, below: float, above: float, known: Bools | None = None, first_only: bool = False
) -> Bools:
    """Mark the panels, shape (n,), that overlap another when thickened `below` and `above` the surface.

    Adjacent panels are mitred where they meet, so they count only if their surfaces cross.
    Panels `known` to collide stay marked, and spare the search.
    """
    keys, owners, corners = _sorted_quads(panels)
    normals = panels.normals[owners]
    corners = corners - corners[0, 0]
    touch = TOUCH * float(np.ptp(corners.reshape(-1, 3), axis=0).max())
    heights = np.unique([-below, above])
    points = np.concatenate([corners + height * normals[:, None] for height in heights], axis=1)

    hit = np.zeros(len(owners), dtype=bool) if known is None else known[owners]
    for a, b in _near_pairs(_tree(points, panels.frames[owners], keys), touch, hit):
        joined = panels.borders.adjacent(owners[a], owners[b])
        for shapes, chosen in ((corners, joined), (points, ~joined)):
            hit[_penetrating(shapes, normals, np.stack([a[chosen], b[chosen]]), touch)] = True
        if first_only and hit.any():
            break
    return np.bincount(owners[hit], minlength=len(panels.normals)) > 0


def close_pairs(panels: Panels, distance: float) -> Ints:
    """Return pairs of panels, shape (2, m): all that come within `distance`, and a few that nearly do."""
    keys, owners, corners = _sorted_quads(panels)
    normals = panels.normals[owners]
    batches = _near_pairs(
        _tree(corners, panels.frames[owners], keys), -distance, np.zeros(len(keys), dtype=bool)
    )
    others = (np.stack([a, b])[:, owners[a] != owners[b]] for a, b in batches)
    return owners[
        np.concatenate([_penetrating(corners, normals, pairs, -distance) for pairs in others], axis=1)
    ]


def _sorted_quads(panels: Panels) -> tuple[Ints, Ints, Floats]:
    """Return the quads' rising keys, (Q,), their panels, (Q,), and their corners, (Q, 4, 3)."""
    order = np.argsort(panels.borders.tree_keys)
    return panels.borders.tree_keys[order], panels.borders.quads[1][order], panels.quads[order]


def _tree(points: Floats, frames: Floats, keys: Ints) -> list[_Level]:
    """Box `points`, shape (n, k, 3), in ever longer runs: single quads first, the whole sheet last."""
    levels: list[_Level] = []
    columns = np.ascontiguousarray(points.transpose(0, 2, 1))
    for bit in range(int(keys[-1]).bit_length() + 1):
        starts = np.flatnonzero(np.diff(keys >> bit, prepend=-1, append=-1))
        if levels and len(starts) == len(levels[-1].starts):
            continue
        axes = frames[(starts[:-1] + starts[1:]) // 2]
        local = (np.repeat(axes, np.diff(starts), axis=0) @ columns).transpose(2, 0, 1).copy()
        low = np.minimum.reduceat(local.min(axis=0), starts[:-1])
        high = np.maximum.reduceat(local.max(axis=0), starts[:-1])
        levels.append(_Level(starts, axes, np.einsum("ni,nij->nj", (low + high) / 2, axes), (high - low) / 2))
    return levels


def _near_pairs(levels: list[_Level], touch: float, hit: Bools) -> Iterator[tuple[Ints, Ints]]:
    """Yield batches of quad pairs whose boxes overlap, skipping boxes that `hit` has all marked."""
    children = [np.searchsorted(low.starts, high.starts) for low, high in pairwise(levels)]
    root = np.zeros(1, dtype=np.int64)
    stack = [(len(levels) - 1, root, root)]
    while stack:
        depth, a, b = stack.pop()
        level = levels[depth]
        keep = _boxes_meet(level, a, b, touch) | (a == b)
        if hit.any():
            settled = np.logical_and.reduceat(hit, level.starts[:-1])
            keep &= ~(settled[a] & settled[b])
        if depth == 0:
            keep &= a != b
            yield a[keep], b[keep]
            continue
        a, b = _child_pairs(children[depth - 1], a[keep], b[keep])
        stack += [(depth - 1, a[k : k + BATCH], b[k : k + BATCH]) for k in range(0, len(a), BATCH)]


def _child_pairs(first_child: Ints, a: Ints, b: Ints) -> tuple[Ints, Ints]:
    """Pair the one or two children of each box in `a` with those of its partner in `b`, each pair once."""
    left = first_child[a][:, None] + np.array([0, 0, 1, 1])
    right = first_child[b][:, None] + np.array([0, 1, 0, 1])
    real = (left < first_child[a + 1][:, None]) & (right < first_child[b + 1][:, None]) & (left <= right)
    return left[real], right[real]


def _boxes_meet(level: _Level, a: Ints, b: Ints, touch: float) -> Bools:
    """Say which pairs of boxes no face of either box separates."""
    axes_a, axes_b, halves_a, halves_b = level.axes[a], level.axes[b], level.halves[a], level.halves[b]
    between = level.centres[b] - level.centres[a]
    cosines = np.abs(axes_a @ axes_b.transpose(0, 2, 1).copy())
    on_a = (
        halves_a
        + np.einsum("nij,nj->ni", cosines, halves_b)
        - np.abs(np.einsum("nij,nj->ni", axes_a, between))
    )
    on_b = (
        halves_b
        + np.einsum("nij,ni->nj", cosines, halves_a)
        - np.abs(np.einsum("nij,nj->ni", axes_b, between))
    )
    depth = np.minimum(on_a, on_b)
    return (depth[:, 0] > touch) & (depth[:, 1] > touch) & (depth[:, 2] > touch)


def _penetrating(shapes: Floats, normals: Floats, pairs: Ints, touch: float) -> Ints:
    """Keep the `pairs`, shape (2, m), of polygons or prisms, shape (n, 4 or 8, 3), that no axis separates.

    The axes to try are the two normals and the cross products of every two edge directions. The likeliest
    go first, so that few pairs reach the dear ones.
    """
    for axes_of in (_face_axes, _wall_axes, _edge_axes):
        if not pairs.size:
            break
        both = shapes[pairs]
        sides = np.roll(both[:, :, :4], -1, axis=2) - both[:, :, :4]
        axes = axes_of(np.concatenate([sides, normals[pairs][:, :, None]], axis=2))
        lengths = np.sqrt(np.einsum("mki,mki->mk", axes, axes))
        along = np.moveaxis((both - both[0, :, :1]) @ axes.transpose(0, 2, 1).copy(), 2, 0).copy()
        low, high = along.min(axis=0), along.max(axis=0)
        depth = np.minimum(high[0] - low[1], high[1] - low[0])
        pairs = pairs[:, ~(depth < touch * lengths).any(axis=1)]
    return pairs


def _face_axes(edges: Floats) -> Floats:
    """Return the normals, shape (m, 2, 3), from the pairs' `edges` (2, m, 5, 3): four sides and a normal."""
    return edges[:, :, 4].transpose(1, 0, 2)


def _wall_axes(edges: Floats) -> Floats:
    return np.concatenate(np.cross(edges[:, :, :4], edges[:, :, 4:]), axis=1)


def _edge_axes(edges: Floats) -> Floats:
    return np.cross(edges[0][:, :, None], edges[1][:, None, :]).reshape(-1, 25, 3)
