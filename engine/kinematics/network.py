"""The closed-form kinematics of a degree-4 vertex, which serves every family.

A vertex has creases east, north, west and south (0 to 3); sector k lies between creases k and
k + 1. Two relations fold it:

- Opposite creases span the same spherical diagonal, so their sin²(ρ/2) are affine in each other.
- An opposite pair fixes the other two creases, by Napier's analogies, with no square root.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.arrays import Bools, Floats, Ints, tiled

# Sector angles that meet an identity (developable, mirrored, collinear) this closely are taken to
# meet it exactly. Otherwise rounding, under a square root, would open flat creases by 1e-8.
EXACT = 1e-11


@dataclass(frozen=True, eq=False)
class Network:
    """Degree-4 vertices that share creases.

    `sectors` and `creases` have shape (vertices, 4). Creases are numbered below `count`, rising
    eastwards and southwards but for the seam of a periodic network.
    """

    sectors: Floats
    creases: Ints
    count: int

    @cached_property
    def lines(self) -> Lines:
        return _trace_lines(self)

    def closure(self, state: Floats) -> Floats:
        """Return the gap, in radians, at each vertex of `state`, shape (..., count)."""
        return np.asarray(np.linalg.norm(vertex_gaps(self.sectors, state[..., self.creases]), axis=-1))


def vertex_gaps(sectors: Floats, folds: Floats) -> Floats:
    """Return the small rotation, (..., 3), by which vertices with these (..., 4) angles stay open."""
    cosine, sine = np.cos(folds / 2), 1j * np.sin(folds / 2)
    turn = np.exp(0.5j * sectors)
    along, across = cosine * turn, sine * turn.conj()
    a, b = along[..., 0], across[..., 0]
    for k in (1, 2, 3):
        c, d = along[..., k], across[..., k]
        a, b = a * c - b * d.conj(), a * d + b * c.conj()
    return np.asarray(np.stack([b.imag, b.real, a.imag], axis=-1) * np.copysign(2, a.real)[..., None])


def vertex_sectors(corner_angles: Floats) -> Floats:
    """Return the sectors, (R - 1, C - 1, 4), between panels with `corner_angles`, (R, C, 4)."""
    a = corner_angles
    return np.stack([a[:-1, 1:, 1], a[:-1, :-1, 2], a[1:, :-1, 3], a[1:, 1:, 0]], axis=-1)


def around_vertices(row_values: np.ndarray, column_values: np.ndarray) -> np.ndarray:
    """Gather values on row edges (R + 1, C) and column edges (R, C + 1) at the inner vertices."""
    rows, columns = row_values[1:-1], column_values[:, 1:-1]
    return np.stack([rows[:, 1:], columns[:-1], rows[:, :-1], columns[1:]], axis=-1)


def edge_numbers(rows: int, columns: int) -> tuple[Ints, Ints]:
    """Number the row edges, (R + 1, C), and then the column edges, (R, C + 1), of a grid."""
    along = np.arange((rows + 1) * columns).reshape(rows + 1, columns)
    return along, along.size + np.arange(rows * (columns + 1)).reshape(rows, columns + 1)


def periodic_edge_numbers(rows: int, columns: int) -> tuple[Ints, Ints]:
    """Number the north edges and then the west edges, each (P, Q), of one period of panels."""
    north = np.arange(rows * columns).reshape(rows, columns)
    return north, north + north.size


def grid_network(
    corner_angles: Floats, present: Bools | None = None, collapsed: Bools | None = None
) -> Network:
    """Return the network of a grid's inner vertices, with creases numbered by `edge_numbers`.

    A vertex beside an absent panel, or at an edge in the flat mask `collapsed`, is on the border.
    """
    along, down = edge_numbers(*corner_angles.shape[:2])
    sectors, creases = vertex_sectors(corner_angles), around_vertices(along, down)
    if present is not None:
        inner = present[:-1, :-1] & present[:-1, 1:] & present[1:, :-1] & present[1:, 1:]
        sectors, creases = sectors[inner], creases[inner]
    if collapsed is not None:
        inner = ~collapsed[creases].any(axis=-1)
        sectors, creases = sectors[inner], creases[inner]
    return Network(sectors.reshape(-1, 4), creases.reshape(-1, 4), along.size + down.size)


def periodic_network(corner_angles: Floats) -> Network:
    """Return the network of one period, joined to itself. Its first vertex is grid vertex (1, 1)."""
    rows, columns = corner_angles.shape[:2]
    north, west = periodic_edge_numbers(rows, columns)
    sectors = vertex_sectors(tiled(corner_angles, rows + 1, columns + 1))
    creases = around_vertices(tiled(north, rows + 2, columns + 1), tiled(west, rows + 1, columns + 2))
    return Network(sectors.reshape(-1, 4), creases.reshape(-1, 4), 2 * rows * columns)


def opposite_terms(sectors: Floats, crease: int) -> tuple[Floats, Floats, Floats]:
    """Return (m, a, b) such that the crease opposite `crease` has s² = a + m·s₀², c² = b + m·c₀².

    Here s and c are the sine and cosine of half a fold angle.
    """
    p, q, u, v = (sectors[..., (crease + k) % 4] for k in (-1, 0, 1, 2))
    far = np.sin(u) * np.sin(v)
    sines = snapped(np.sin(np.stack([p + q + u + v, u + v - p - q, p - q + u - v, p - q - u + v]) / 2))
    return np.sin(p) * np.sin(q) / far, sines[0] * sines[1] / far, sines[2] * sines[3] / far


def snapped(values: Floats) -> Floats:
    return np.where(np.abs(values) < EXACT, 0.0, values)


def napier_terms(sectors: Floats, target: Ints, beside: Floats) -> tuple[Floats, Floats]:
    """Return (gains, offset) such that crease `target` folds by offset - Σ atan(gain·tan(ρ/2)).

    `sectors` is (n, 4) and `target` (n,). `beside`, (..., n, 2), holds the fold angles of creases
    `target` + 1 and `target` - 1, of which only the signs count; the sum runs over that pair twice.
    The offset is right up to whole turns.
    """
    around = np.take_along_axis(sectors, (target[:, None] + np.array([0, -1, 1, -2])) % 4, axis=1)
    mean, skew = (around[:, 2:] + around[:, :2]) / 2, (around[:, 2:] - around[:, :2]) / 2
    level = snapped(np.cos(mean))
    # Two sectors that add up to π turn their term into a constant quarter turn.
    straight = level == 0
    first = np.where(straight, 0.0, np.cos(skew) / np.where(straight, 1.0, level))
    phase = np.where(straight, np.copysign(np.pi / 2, beside), np.where(level < 0, np.pi, 0.0))
    gains = np.concatenate([first, snapped(np.sin(skew)) / np.sin(mean)], axis=1)
    return gains, np.pi - phase.sum(axis=-1)


def napier_sum(gains: Floats, beside: Floats) -> Floats:
    """Return the sum that `napier_terms` describes, for fold angles `beside`, (..., n, 2)."""
    tangent = np.tan(np.minimum(np.maximum(beside, -np.pi), np.pi) / 2)
    return np.asarray(np.arctan(gains * np.concatenate([tangent, tangent], axis=-1)).sum(axis=-1))


@dataclass(frozen=True, eq=False)
class Lines:
    """The creases that continue one another across vertices, each array of shape (count,).

    One number t moves a whole line. A crease is flat at t = `flat` and fully folded at t = `full`,
    `width` further on; `head` is the first crease of its line. Differences of `flat` and of `full`
    below `noise`, shape (2, count) and read at the head, are rounding.
    """

    head: Ints
    flat: Floats
    full: Floats
    width: Floats
    noise: Floats

    def terms(self, source: Ints, target: Ints) -> tuple[Floats, Floats, Floats]:
        """Return the (m, a, b) of `opposite_terms` between creases of one line, however far apart."""
        width = self.width[target]
        gaps = np.stack([self.flat[source] - self.flat[target], self.full[target] - self.full[source]])
        a, b = np.where(np.abs(gaps) < self.noise[:, self.head[target]] + 1e-15 * width, 0.0, gaps) / width
        return self.width[source] / width, a, b


def _trace_lines(network: Network) -> Lines:
    head = np.arange(network.count)
    m, a, b = np.ones(network.count), np.zeros(network.count), np.zeros(network.count)
    for back, ahead in ((2, 0), (1, 3)):
        source, target = network.creases[:, back], network.creases[:, ahead]
        link = source < target
        source, target = source[link], target[link]
        head[target] = source
        m[target], a[target], b[target] = opposite_terms(network.sectors[link], back)
    # Pointer jumping composes the maps back to each line's head.
    while (head[head] != head).any():
        m, a, b, head = m * m[head], a + m * a[head], b + m * b[head], head[head]
    # `full` is kept relative to the head's, so that lines which pack flat together agree exactly.
    flat, full, noise = -a / m, b / m, np.zeros((2, network.count))
    np.maximum.at(noise[0], head, 1e-12 * np.abs(flat))
    np.maximum.at(noise[1], head, 1e-12 * np.abs(full))
    return Lines(head, flat, full, 1 / m, noise)
