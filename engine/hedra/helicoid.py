"""The helicoid V-hedron, reciprocal-parallel to the pseudosphere K-hedron."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..base.arrays import Bools, Floats
from ..stitching.distributions import Distribution, distribute
from ..stitching.strips.draft import real_edges
from .net import Net, close_panels, require_convex

# With fewer diagonals than this, the band's vertices share no creases and fold independently.
_NARROWEST = 4


def pseudosphere(level: Floats, turn: Floats) -> tuple[Floats, Floats, Floats]:
    """Return a K-hedron's vertex normals (R, C, 3), east edges (R, C-1, 3) and south edges (R-1, C, 3).

    Its vertices are at `level` along the pseudosphere and `turn` about it, both (R, C). The edges are
    equally long, as they must be, if each turns by some ±step and climbs asinh(tan(step)) levels.
    """
    slope = np.tanh(level)
    normals = np.stack([slope * np.cos(turn), slope * np.sin(turn), 1 / np.cosh(level)], axis=-1)
    east = np.cross(normals[:, :-1], np.diff(normals, axis=1))
    south = np.cross(np.diff(normals, axis=0), normals[:-1])
    return normals, east, south


def helicoid(size: int, turn: float, inner: float, outer: float, lengths: Distribution = "uniform") -> Net:
    """Return a band, along the diagonal of a `size`×`size` grid, that winds by `turn` about the z axis.

    It rises by one for each radian, and reaches from about radius `inner` to `outer`. Each panel
    stands for a vertex of the K-hedron and shares its normal; each crease is parallel to the
    K-hedron's edge that it crosses. Uneven `lengths`, along the band, keep those directions and give a
    spiral that is wider and steeper where they are longer.
    """
    step = turn / (2 * size)
    climb = np.arcsinh(np.tan(step))
    rim = np.arcsinh(1 / outer)
    width = int(np.clip(round((np.arcsinh(1 / inner) - rim) / climb), _NARROWEST, size))
    # A ring of the K-hedron's vertices around the band gives the border its edges.
    i, j = np.indices((size + 2, size + 2))
    diagonal = size + 1 + width // 2 - i - j
    normals, across, down = pseudosphere(rim + climb * np.clip(diagonal, 0, width + 1), (j - i) * step)
    # The paper's a = b = coth² becomes the product of coth at an edge's ends: every crease rises alike.
    east, south = (step * edges / edges[..., 2:] for edges in (down[:, 1:-1], across[1:-1]))
    present = ((diagonal >= 1) & (diagonal <= width))[1:-1, 1:-1]
    # Edges off the band would only add rounding to the running sums that give the vertices.
    east[~real_edges(present)[0]] = 0
    net, normals = Net(-east, south, np.zeros(3), present), normals[1:-1, 1:-1]
    require_convex(net, normals, "Give the helicoid more units, or less turn.")
    factors = distribute(lengths, 2 * size)
    return net if np.ptp(factors) == 0 else _stretched(net, present, normals, factors)


def _stretched(net: Net, present: Bools, normals: Floats, factors: Floats) -> Net:
    """Return the parallel net whose staircase of creases along the band is longer by `factors` (2·size,)."""
    size, east, south = len(present), net.east.copy(), net.south.copy()
    j = np.arange(size)
    south[j[::-1], j] *= factors[::2, None]
    east[j[::-1], j] *= factors[1::2, None]
    beyond = np.add.outer(j, j) - (size - 1)
    waves = []
    for diagonal in (*range(beyond[present].max() + 1), *range(-1, beyond[present].min() - 1, -1)):
        rows, columns = np.nonzero(beyond == diagonal)
        away = np.full(len(rows), -1 if diagonal < 0 else 1)
        waves.append((rows, columns, away, away))
    stretched = replace(close_panels(east, south, normals, waves), present=present)
    return require_convex(stretched, normals, "Make the crease lengths more even.")
