"""A fitted design, and how near it comes."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats
from ..collisions.ranges import degrees, span_text
from ..design.design import Design
from ..folding.poses import Pose
from .surface import Surface, two_way_distance
from .target import Target

# The most RMS distance, and the most distance anywhere, as shares of the target's diagonal.
GRADES = {"good": (0.015, 0.06), "fair": (0.025, 0.12), "poor": (math.inf, math.inf)}
# Gauss's two points along an edge, as weights of its ends.
_GAUSS = 0.5 + np.array([[1, -1], [-1, 1]]) / np.sqrt(12)


@dataclass(frozen=True, eq=False, repr=False)
class Distance:
    """Distances between a sheet and its target, as shares of `diagonal`, that of the target's bounding box.

    `rms` and `largest` are taken both ways. `panels`, (R, C), is each panel's RMS distance to the target.
    """

    rms: float
    largest: float
    panels: Floats
    diagonal: float

    @property
    def grade(self) -> str:
        """One of "good", "fair" and "poor"."""
        return next(name for name, (rms, most) in GRADES.items() if self.rms <= rms and self.largest <= most)

    def __repr__(self) -> str:
        return f"{self.grade}: RMS {self.rms:.2%}, largest {self.largest:.2%}"


def distance_to(target: Target, pose: Pose) -> Distance:
    shape = pose.sheet.require_grid("Measuring a fit").shape
    share, vertices = target.scale / target.diagonal, target.inward(pose.vertices)
    sheet = Surface(target.inward(pose.points), pose.sheet.mesh.triangles())
    rms, largest = two_way_distance(sheet, target.surface)
    corners = np.lib.stride_tricks.sliding_window_view(vertices, (2, 2), axis=(0, 1))
    points = np.moveaxis(_GAUSS @ corners @ _GAUSS, 2, -1)
    gaps = target.surface.distances(points.reshape(-1, 3)).reshape(*shape, 4)
    return Distance(rms * share, largest * share, np.sqrt((gaps**2).mean(axis=-1)) * share, target.diagonal)


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """A `design` of `family` whose pose lies on the target, in the target's coordinates.

    The sheet moves through its pose with no collision within `free_range`, in radians. `pleat_depth`
    is its mean height from valley to ridge, and `min_crease` its shortest crease.
    """

    design: Design
    family: str
    distance: Distance
    free_range: tuple[float, float]
    pleat_depth: float
    min_crease: float

    def __repr__(self) -> str:
        return f"<Fit: {self}>"

    def __str__(self) -> str:
        motion = f"at {degrees(self.design.angle)}, free {span_text(self.free_range)}"
        return f"{self.family}, {self.design.sheet.describe()}, {self.distance}; {motion}"
