"""One pose of a quad grid, held as edge vectors, and the marching that finds their lengths.

Edges are kept rather than vertices because differences of vertices lose a digit for every tenfold
growth of the grid, and a sheet is only as flexible as its angles are exact.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import Bools, Floats, Ints
from ..base.errors import QuadfoldError

# A corner whose sine is below this is straight or closed, and its panel is no longer a quad.
_SMALLEST_SINE = 1e-7
UPSIDE_DOWN = np.array([1.0, 1.0, -1.0])
Wave = tuple[Ints, Ints, Ints, Ints]


@dataclass(frozen=True)
class Net:
    """Edge vectors `east` (R+1, C, 3) and `south` (R, C+1, 3), from vertex (0, 0) at `origin`.

    `present` (R, C) marks the panels of a ragged outline that has one run of them in each row. If it
    is `trimmed`, the teeth that point north-west or south-east are cut back to triangles.
    """

    east: Floats
    south: Floats
    origin: Floats
    present: Bools | None = None
    trimmed: bool = False

    @property
    def vertices(self) -> Floats:
        """Return the vertices, shape (R+1, C+1, 3)."""
        rows = np.pad(self.east, ((0, 0), (1, 0), (0, 0))).cumsum(axis=1)
        i, j = np.arange(len(self.south)), 0 if self.present is None else self.present.argmax(axis=1)
        vertices = rows + (self.origin + polyline(rows[i, j] + self.south[i, j] - rows[i + 1, j]))[:, None]
        if self.trimmed and self.present is not None:
            ring = np.pad(self.present, 1)
            north, west, south, east = ring[:-2, 1:-1], ring[1:-1, :-2], ring[2:, 1:-1], ring[1:-1, 2:]
            i, j = np.nonzero(self.present & ~north & ~west & south & east)
            vertices[i, j] = vertices[i + 1, j]
            i, j = np.nonzero(self.present & north & west & ~south & ~east)
            vertices[i + 1, j + 1] = vertices[i, j + 1]
        return np.asarray(vertices)

    def mirrored(self) -> Net:
        """Return the mirror image in the plane z = 0."""
        east, south, origin = (vectors * UPSIDE_DOWN for vectors in (self.east, self.south, self.origin))
        return replace(self, east=east, south=south, origin=origin)

    def through(self, point: Floats, at: tuple[int, int]) -> Net:
        """Return the net moved so that its vertex `at` lies on `point`."""
        return replace(self, origin=self.origin + point - self.vertices[at])


def dot(first: Floats, second: Floats) -> Floats:
    """Return dot products summed in order. `einsum` rounds otherwise, which would change saved designs."""
    return np.asarray((first * second).sum(axis=-1))


def segments(name: str, points: Floats) -> Floats:
    """Return the steps between `points`, shape (n+1, d), of the polyline that the user knows as `name`."""
    steps = np.diff(points, axis=0)
    if not dot(steps, steps).all():
        point = np.argmin(dot(steps, steps)) + 1
        raise QuadfoldError(f"Points {point} and {point + 1} of the {name} coincide. Remove one of them.")
    return steps


def polyline(steps: Floats) -> Floats:
    """Return the n+1 points reached from the origin by `steps`, shape (n, d)."""
    return np.concatenate([np.zeros_like(steps[:1]), steps]).cumsum(axis=0)


def spread(shape: tuple[int, int], at: tuple[int, int]) -> Iterator[Wave]:
    """Yield the panels in waves that spread from vertex `at`, as (i, j, step in i, step in j).

    The steps are +1 or -1 and point away from `at`. A panel's two neighbours on the side of `at`
    come in earlier waves, or lie across the row or column of creases through `at`.
    """
    i, j = np.indices(shape).reshape(2, -1)
    di, dj = np.where(i < at[0], -1, 1), np.where(j < at[1], -1, 1)
    distance = (np.abs(2 * (i - at[0]) + 1) + np.abs(2 * (j - at[1]) + 1)) // 2 - 1
    order = np.argsort(distance, kind="stable")
    for wave in np.split(order, np.cumsum(np.bincount(distance))[:-1]):
        yield i[wave], j[wave], di[wave], dj[wave]


def close_panels(east: Floats, south: Floats, normals: Floats, waves: Iterable[Wave]) -> Net:
    """Return the net with edges along `east` and `south` whose panels all close.

    The edges that the `waves` start from keep their lengths. Of the others only the line counts, not the
    length or the sense.
    """
    east, south = east.copy(), south.copy()
    for i, j, di, dj in waves:
        far_row, far_column = (i + (di > 0), j), (i, j + (dj > 0))
        gap = dj[:, None] * east[i + (di < 0), j] - di[:, None] * south[i, j + (dj < 0)]
        across, down, normal = east[far_row], south[far_column], normals[i, j]
        beside_down, beside_across = np.cross(down, normal), np.cross(across, normal)
        east[far_row] = across * (dj * dot(gap, beside_down) / dot(across, beside_down))[:, None]
        south[far_column] = down * (-di * dot(gap, beside_across) / dot(down, beside_across))[:, None]
    return Net(east, south, np.zeros(3))


def require_convex(net: Net, normals: Floats, advice: str) -> Net:
    """Return `net` if every panel is convex and faces along its normal in `normals` (R, C, 3)."""
    sides = np.stack([net.south[:, :-1], net.east[1:], -net.south[:, 1:], -net.east[:-1]])
    following = np.roll(sides, -1, axis=0)
    turns = dot(np.cross(sides, following), normals)
    least = _SMALLEST_SINE * np.sqrt(dot(sides, sides) * dot(following, following))
    crossed = np.argwhere(~(turns > least).all(axis=0) & (True if net.present is None else net.present))
    if len(crossed):
        middle = (np.array(normals.shape[:2]) - 1) / 2
        row, column = crossed[np.abs(crossed - middle).sum(axis=1).argmin()] + 1
        raise QuadfoldError(f"Panels cross at row {row}, column {column}. {advice}")
    return net
