"""A fitted design, and how near it comes."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats, dot
from ..collisions.ranges import degrees, span_text
from ..design.design import Design
from ..folding.poses import Pose
from .supports import Track
from .surface import Surface, two_way_distance
from .target import Target

# The most RMS distance and the most distance anywhere, as shares of the target's diagonal, and the most
# area that is bare or overhangs, as a share of the target's.
GRADES = {"good": (0.015, 0.06, 0.06), "fair": (0.025, 0.12, 0.1), "poor": (math.inf,) * 3}
_AREA_SAMPLES = 4000
# Gauss's two points along an edge, as weights of its ends.
_GAUSS = 0.5 + np.array([[1, -1], [-1, 1]]) / np.sqrt(12)


@dataclass(frozen=True, eq=False, repr=False)
class Distance:
    """Distances between a sheet and its target, as shares of `diagonal`, that of the target's bounding box.

    `rms` and `largest` are taken both ways. `panels`, (R, C), is each panel's RMS distance to the target.
    `bare` is the share of the target that no sheet covers, and `overhang` the sheet beyond it, likewise.
    """

    rms: float
    largest: float
    panels: Floats
    diagonal: float
    bare: float = 0.0
    overhang: float = 0.0

    @property
    def grade(self) -> str:
        """One of "good", "fair" and "poor"."""
        return next(
            name
            for name, most in GRADES.items()
            if np.less_equal((self.rms, self.largest, self.bare + self.overhang), most).all()
        )

    def __repr__(self) -> str:
        areas = f"bare {self.bare:.1%}, overhanging {self.overhang:.1%}"
        return f"{self.grade}: RMS {self.rms:.2%}, largest {self.largest:.2%}, {areas}"


def distance_to(target: Target, pose: Pose, *others: Pose) -> Distance:
    """Return the distance of a sheet, with any `others` beside it, from the target."""
    grid, share = pose.sheet.require_grid("Measuring a fit"), target.scale / target.diagonal
    poses = (pose, *others)
    firsts = np.cumsum([0, *(len(each.points) for each in poses)])
    sheet = Surface(
        target.inward(np.concatenate([each.points for each in poses])),
        np.concatenate(
            [each.sheet.mesh.triangles() + first for each, first in zip(poses, firsts, strict=False)]
        ),
    )
    rms, largest = two_way_distance(sheet, target.surface)
    corners = np.lib.stride_tricks.sliding_window_view(target.inward(pose.vertices), (2, 2), axis=(0, 1))
    points = np.moveaxis(_GAUSS @ corners @ _GAUSS, 2, -1).reshape(-1, 3)
    offsets = target.surface.at(*(spots := target.surface.nearest(points))) - points
    if pose.sheet is not grid:
        # Part of a trimmed panel lay beyond the border, which is no miss.
        offsets = target.surface.normals[spots[0]] * dot(offsets, target.surface.normals[spots[0]])[:, None]
    panels = np.sqrt(dot(offsets, offsets).reshape(*grid.shape, 4).mean(axis=-1)) * getattr(
        pose.sheet, "panel_mask", 1
    )
    return Distance(rms * share, largest * share, panels * share, target.diagonal, *_uncovered(target, sheet))


def _uncovered(target: Target, sheet: Surface) -> tuple[float, float]:
    """Return the target with no sheet over it, and the sheet over no target, as shares of the former."""
    shares = []
    for one, other in ((target.surface, sheet), (sheet, target.surface)):
        faces, weights = one.spots(_AREA_SAMPLES)
        points = one.at(faces, weights)
        directions = target.directions(points)
        areas = np.abs(dot(one.normals[faces], directions)) * one.areas.sum()
        shares.append((areas[~other.cast(points, directions)[2]].sum(), areas.sum()))
    return float(shares[0][0] / shares[0][1]), float(shares[1][0] / shares[0][1])


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """A `design` of `family` whose pose lies on the target, in the target's coordinates.

    The sheet moves through its pose with no collision within `free_range`, in radians. `pleat_depth`
    is its mean height from valley to ridge, and `min_crease` its shortest crease before trimming.

    `others` are the further sheets of a fit that has several; `distance` is then that of all together.
    `tracks` has the path of each support on this sheet, and `notes` what its builder must know.
    """

    design: Design
    family: str
    distance: Distance
    free_range: tuple[float, float]
    pleat_depth: float
    min_crease: float
    tracks: tuple[Track, ...] = ()
    notes: tuple[str, ...] = ()
    others: tuple[Fit, ...] = ()

    def __repr__(self) -> str:
        return f"<Fit: {self}>"

    def __str__(self) -> str:
        if self.others:
            parts = (self, *self.others)
            count = sum(part.design.sheet.panel_count for part in parts)
            families = ", ".join(part.family for part in parts)
            return f"{len(parts)} sheets ({families}), {count:,} panels, {self.distance}"
        motion = f"at {degrees(self.design.angle)}, free {span_text(self.free_range)}"
        return f"{self.family}, {self.design.sheet.describe()}, {self.distance}; {motion}"
