"""Closed triangle meshes in millimetres, and what every kind of print does with them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import manifold3d
import numpy as np

from ..base.arrays import Floats, Ints
from ..base.graphs import connected_components
from ..collisions.ranges import last_free

FLOAT32_BITS = 23
FINEST_STEP = 2.0**-22  # mm; readers merge vertices that agree to about 1e-8
THINNEST = 0.01  # mm
SLIVER = 1e-4  # of the thickness: finer features are left by a union, not by the design


@dataclass(frozen=True)
class Solid:
    """`triangles` (m, 3) index `vertices` (n, 3), and run counter-clockwise seen from outside."""

    vertices: Floats
    triangles: Ints

    @classmethod
    def of(cls, shape: manifold3d.Manifold) -> "Solid":
        mesh = shape.to_mesh64()
        return cls(np.array(mesh.vert_properties)[:, :3], np.array(mesh.tri_verts, dtype=np.int64))

    @classmethod
    def joined(cls, solids: Sequence["Solid"]) -> "Solid":
        """Put solids that do not overlap into one mesh."""
        starts = np.cumsum([0, *(len(solid.vertices) for solid in solids)])
        triangles = [solid.triangles + start for solid, start in zip(solids, starts, strict=False)]
        return cls(np.concatenate([solid.vertices for solid in solids]), np.concatenate(triangles))

    @classmethod
    def trimmed(cls, vertices: Floats, triangles: Ints) -> "Solid":
        """Make a solid of `triangles`, and of only those `vertices` that they use."""
        used, numbers = np.unique(triangles, return_inverse=True)
        return cls(vertices[used], numbers.reshape(-1, 3))

    def filled(self) -> "Solid":
        """Keep the outer shell of a single body. Any other lines a sealed pocket."""
        shells = connected_components(len(self.vertices), self.triangles[:, [0, 1, 1, 2]].reshape(-1, 2).T)
        outer = shells[self.vertices[:, 0].argmax()]
        return Solid.trimmed(self.vertices, self.triangles[shells[self.triangles[:, 0]] == outer])

    def manifold(self) -> manifold3d.Manifold:
        mesh = manifold3d.Mesh64(
            np.array(self.vertices, order="C"), self.triangles.astype(np.uint64, order="C")
        )
        return manifold3d.Manifold(mesh)

    def shifted(self, shift: Floats) -> "Solid":
        return Solid(self.vertices + shift, self.triangles)

    def rounded(self, step: float) -> "Solid":
        """Move each vertex to a place of its own on a grid with this `step`.

        STL stores no connections: readers find them by merging equal coordinates. Two vertices that
        rounded to one place would pinch the surface there, and it would no longer be watertight.
        """
        cells = np.rint(self.vertices / step) + 0.0  # adding 0.0 turns -0.0 into 0.0
        while True:
            order = np.lexsort(cells.T)
            repeats = order[1:][(np.diff(cells[order], axis=0) == 0).all(axis=1)]
            if not len(repeats):
                return Solid(cells * step, self.triangles)
            cells[repeats, 0] += 1


def float32_step(reach: float) -> float:
    """Return the step of the finest grid that float32 holds exactly, out to `reach` from the origin."""
    return float(max(2.0 ** (math.ceil(math.log2(reach)) - FLOAT32_BITS), FINEST_STEP))


def longest_side(points: Floats) -> float:
    """Return the longest side of the bounding box of `points`, shape (..., 3)."""
    return float(np.ptp(points.reshape(-1, 3), axis=0).max())


def scale_for(size: float, solid_at: Callable[[float], Floats], bare: float) -> float:
    """Return the scale at which the points `solid_at(scale)` have a longest side of `size`.

    `bare` is the longest side of the surface alone at scale 1. Thickness does not grow with the scale, so
    the size is very nearly `bare * scale` plus a constant.
    """
    scale = size / bare
    for _ in range(50):
        miss = size - longest_side(solid_at(scale))
        if abs(miss) < 1e-9 * size:
            break
        scale = max(scale + miss / bare, scale / 2)
    return scale


def largest_thickness(works: Callable[[float], bool], refused: float) -> float | None:
    """Return the greatest thickness under `refused` that works, to three figures; None if none does."""
    thinner, thicker = max(refused / 2, THINNEST), refused
    while not works(thinner):
        if thinner == THINNEST:
            return None
        thinner, thicker = max(thinner / 2, THINNEST), thinner
    limit = last_free(lambda thickness: not works(thickness), thinner, thicker)
    # Thinner nearly always works too, but the figure that is named must be one that was tried.
    while limit >= THINNEST:
        last_figure = 10.0 ** (math.floor(math.log10(limit)) - 2)
        named = float(f"{math.floor(limit / last_figure + 1e-9) * last_figure:.3g}")
        if works(named):
            return named
        limit = 0.98 * named
    return None
