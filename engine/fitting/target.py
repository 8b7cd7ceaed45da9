"""The surface to be fitted: one open patch, checked, welded and brought to a standard size."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ..base.arrays import Floats, Ints, angle_between, diagonal, dot, normalised
from ..base.checks import shown
from ..base.errors import QuadfoldError
from ..base.files import StrPath
from ..importing.arrangement import clusters, components
from .limits import MOST_TRIANGLES
from .mesh_files import read_mesh
from .surface import Surface

# Vertices this close, as a share of the target's size, are one.
_WELD = 1e-6
# A hole with a border shorter than this, on a target of unit area, is a flaw in the mesh.
_PINHOLE = 0.01
# Radians. Borders are cast along the target's axis, but no further than this from its normal.
_SLANT = np.radians(38)
_SIZES = (1e-6, 1e8)

Source = StrPath | tuple[Any, Any]


@dataclass(frozen=True, eq=False)
class Target:
    """`surface` has unit area and is centred. The user's points are `centre` + `scale` × its own.

    `borders` are loops of its vertices, the outline first, which run with the surface on their left.
    `pinholes` are those too small to cut. `up` is its mean normal, which on a roof points to the sky.
    """

    surface: Surface
    borders: list[Ints]
    centre: Floats
    scale: float
    up: Floats
    pinholes: list[Ints]

    @cached_property
    def diagonal(self) -> float:
        """The diagonal of the bounding box, in the user's lengths."""
        return self.scale * diagonal(self.surface.points)

    @cached_property
    def flatness(self) -> float:
        """The area of its plan, seen along its mean normal, over its own: 1 if it is flat, 0 for a tube."""
        return float(np.linalg.norm(self.surface.areas @ self.surface.normals))

    def directions(self, points: Floats) -> Floats:
        """Return the way along which sheet and target are matched at `points`: `up`, unless it is steep."""
        normals = self.surface.smooth_normals(points)
        aside = self.up - normals * dot(normals, self.up)[:, None]
        slant = np.minimum(angle_between(normals, self.up), _SLANT)[:, None] * (self.flatness > 0.2)
        return np.asarray(normals * np.cos(slant) + normalised(aside) * np.sin(slant))

    def inward(self, points: Floats) -> Floats:
        return (points - self.centre) / self.scale

    def outward(self, points: Floats) -> Floats:
        return points * self.scale + self.centre


def read_target(source: Source, up: Floats | None = None) -> Target:
    """Return the target in a mesh file, or given as points and faces. A part takes the whole one's `up`."""
    if isinstance(source, str | os.PathLike):
        source = read_mesh(Path(source))
    points, triangles = _triangulated(source)
    size = diagonal(points)
    if not _SIZES[0] <= size <= _SIZES[1]:
        raise QuadfoldError(f"The target is {size:g} across. Scale it to between {_SIZES[0]:g} and 1e8.")
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    surface = _welded((points - centre) / size, triangles)
    root = float(np.sqrt(surface.areas.sum()))
    surface = Surface(surface.points / root, _wound_alike(surface))
    borders = _borders(surface)
    real = [loop for loop in borders if stations(surface.points[loop])[-1] > _PINHOLE]
    if up is None:
        up = normalised(surface.areas @ surface.normals)
    return Target(surface, real, centre, size * root, up, borders[len(real) :])


def _triangulated(source: Any) -> tuple[Floats, Ints]:
    try:
        given, faces = source
        points = np.array(given, dtype=float).reshape(len(given), 3)
        if sum(len(face) - 2 for face in faces) > MOST_TRIANGLES:
            raise QuadfoldError(f"The target has more than {MOST_TRIANGLES:,} triangles. Decimate it first.")
        triangles = np.array([corners for face in faces for corners in _ears(points, face)]).reshape(-1, 3)
        if len(triangles) and (triangles.dtype.kind not in "iu" or triangles.min() < 0):
            raise ValueError
        used, triangles = np.unique(triangles.astype(np.int64), return_inverse=True)
        points = points[used]
    except QuadfoldError:
        raise
    except (TypeError, ValueError, IndexError):
        raise QuadfoldError(
            f"The target is {shown(source)}. Give a mesh file, or points (n, 3) and faces that index them."
        ) from None
    if not len(points):
        raise QuadfoldError("The target has no faces. Give it a surface, not only points or edges.")
    if not (np.abs(points) < 1e30).all():
        raise QuadfoldError("Some of the target's vertices are not finite numbers. Delete them.")
    return points, triangles.reshape(-1, 3)


def _ears(points: Floats, face: Sequence[int]) -> list[Sequence[int]]:
    """Cut a face into triangles. One with over four corners may be concave, and is cut with care."""
    if len(face) <= 4:
        return [(face[0], face[k], face[k + 1]) for k in range(1, len(face) - 1)]
    from manifold3d import triangulate

    spokes = np.nan_to_num(points[list(face)] - points[face[0]], posinf=0, neginf=0)
    flat = spokes @ np.linalg.svd(spokes, full_matrices=False)[2][:2].T
    if flat[:, 0] @ np.roll(flat[:, 1], -1) < flat[:, 1] @ np.roll(flat[:, 0], -1):
        flat[:, 1] *= -1
    return [[face[k] for k in corners] for corners in triangulate([flat])]


def _welded(points: Floats, triangles: Ints) -> Surface:
    """Join vertices that coincide, but for those of a seam that was cut to open the surface."""
    edges = _sides(triangles)
    whole = _merged(points, triangles, clusters(points, _WELD))
    if not whole.areas.sum() > 1e-6:
        raise QuadfoldError("The target has no area. Give a surface, not a line.")
    if (_uses(whole.triangles)[1] > 1).all():
        raise QuadfoldError(
            "The target is closed, and a sheet needs an open patch with a border. "
            "Delete the faces that it should not cover."
        )
    if components(len(points), edges).max() == 0:
        collapsed = np.linalg.norm(points[edges[:, 0]] - points[edges[:, 1]], axis=1) <= _WELD
        closed_up = _merged(points, triangles, components(len(points), edges[collapsed]))
        # Closing up a pole can pinch uneven triangles around it onto one edge. Then it stays as it is.
        pinched = _uses(closed_up.triangles)[1].max() > 2
        return _merged(points, triangles, np.arange(len(points))) if pinched else closed_up
    pieces = components(len(whole.points), _sides(whole.triangles)).max() + 1
    if pieces > 1:
        raise QuadfoldError(f"The target is in {pieces:,} separate pieces. Join them, or fit one at a time.")
    return whole


def _merged(points: Floats, triangles: Ints, labels: Ints) -> Surface:
    triangles = np.unique(labels, return_index=True)[1][labels][triangles]
    triangles = triangles[(triangles != np.roll(triangles, 1, axis=1)).all(axis=1)]
    triangles = triangles[np.sort(np.unique(np.sort(triangles, axis=1), axis=0, return_index=True)[1])]
    used, triangles = np.unique(triangles, return_inverse=True)
    return Surface(points[used], triangles.reshape(-1, 3))


def _sides(triangles: Ints) -> Ints:
    return np.stack([triangles, np.roll(triangles, -1, axis=1)], axis=-1).reshape(-1, 2)


def _uses(triangles: Ints) -> tuple[Ints, Ints]:
    """Return, for each side of each triangle, the number of its edge and how many sides share that."""
    keys = np.sort(_sides(triangles), axis=1) @ np.array([triangles.max() + 1, 1])
    _, edges, counts = np.unique(keys, return_inverse=True, return_counts=True)
    return edges, counts[edges]


def _wound_alike(surface: Surface) -> Ints:
    """Return the triangles, all facing the way that most of the surface does."""
    triangles = surface.triangles
    edges, counts = _uses(triangles)
    if counts.max() > 2:
        raise QuadfoldError(
            f"{counts.max()} of the target's faces share one edge, so it is not a single surface. "
            "Delete the extra faces."
        )
    shared = np.flatnonzero(counts == 2)
    first, second = shared[np.argsort(edges[shared], kind="stable")].reshape(-1, 2).T
    against = triangles.flat[first] == triangles.flat[second]
    # Node 2n is triangle n as it is, and node 2n + 1 is that triangle reversed.
    links = np.column_stack([2 * (first // 3), 2 * (second // 3) + against])
    kept, flipped = components(2 * len(triangles), np.concatenate([links, links ^ 1])).reshape(-1, 2).T
    if (kept == flipped).any():
        raise QuadfoldError("The target has only one side, like a Möbius band. Cut it open.")
    if max(kept.max(), flipped.max()) > 1:
        raise QuadfoldError("Parts of the target touch only at a vertex. Join them, or fit one at a time.")
    front = np.argmax(np.bincount(kept, surface.areas, 2))
    return np.where((kept == front)[:, None], triangles, triangles[:, ::-1])


def _borders(surface: Surface) -> list[Ints]:
    edges, counts = _uses(surface.triangles)
    rim = _sides(surface.triangles)[counts == 1]
    following = dict(rim.tolist())
    if len(following) < len(rim):
        raise QuadfoldError(
            "The target's border touches itself at a vertex. Fill the gap there, or widen it."
        )
    loops = []
    while following:
        loop = [next(iter(following))]
        while (ahead := following.pop(loop[-1])) != loop[0]:
            loop.append(ahead)
        loops.append(np.array(loop))
    lengths = [stations(surface.points[loop])[-1] for loop in loops]
    order = np.argsort(lengths)[::-1]
    handles = len(surface.points) - (edges.max() + 1) + len(surface.triangles) + len(loops) != 2
    if handles:
        raise QuadfoldError(
            "The target has a handle, like a mug, and a sheet cannot follow that. Cut a gap in the handle."
        )
    return [loops[k] for k in order]


def stations(loop: Floats) -> Floats:
    """Return the distance along a closed polyline to each of its n points, and then its length."""
    return np.append(0.0, np.cumsum(np.linalg.norm(np.roll(loop, -1, axis=0) - loop, axis=1)))


def along_loop(loop: Floats, places: Floats) -> Floats:
    """Return the points at distances `places` along a closed polyline."""
    knots = stations(loop)
    return np.stack([np.interp(places, knots[:-1], axis, period=knots[-1]) for axis in loop.T], axis=-1)
