"""A sheet's panels as flat polygons that know their neighbours."""

import cmath
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..base.errors import QuadfoldError
from ..base.tolerances import FLAT
from ..folding.hinges import creased_pose, hinge_numbers, sense
from ..folding.mechanism import Sheet
from ..folding.poses import Pose
from .lettering import panel_name

MOST_PANELS = 250_000


class Hinge(NamedTuple):
    """A crease between two panels. `edge` is its place in the sheet's topology."""

    number: int
    edge: int
    angle: float

    @property
    def label(self) -> str:
        """The number and then M, V or F, which also tells a 6 from a 9."""
        return f"{self.number}{sense(self.angle)[0].upper()}"


class Joint(NamedTuple):
    """What lies across a panel's side: side number `side` of panel number `panel`."""

    panel: int
    side: int
    hinge: Hinge


@dataclass(frozen=True)
class Panel:
    """Three or four corners, counter-clockwise. Side k runs from corner k to the next."""

    row: int
    column: int
    corners: list[complex]
    joints: list[Joint | None]

    @property
    def name(self) -> str:
        return panel_name(self.row, self.column)


def check_count(sheet: Sheet) -> None:
    if (count := np.count_nonzero(sheet.panel_mask)) > MOST_PANELS:
        raise QuadfoldError(
            f"The sheet has {count:,} panels, and the most to cut is {MOST_PANELS:,}. Use fewer units."
        )


def flat_panels(pose: Pose, scale: float = 1.0) -> list[Panel]:
    """Return every panel at `scale` millimetres a unit, its first side running down from the origin."""
    sheet = pose.sheet
    topology = sheet.topology
    rings = topology.face_lists()
    shapes = [shape[: len(ring)] for shape, ring in zip(_shapes(pose, scale), rings, strict=True)]
    places = [divmod(place, sheet.shape[1]) for place in topology.panels.tolist()]
    return [
        Panel(row, column, shape, joints)
        for (row, column), shape, joints in zip(places, shapes, _joints(pose, rings), strict=True)
    ]


def side(corners: list[complex], number: int) -> tuple[complex, complex]:
    """Return the start and end of a polygon's side."""
    return corners[number], corners[(number + 1) % len(corners)]


def corner_angle(corners: list[complex], number: int) -> float:
    """Return the angle inside a counter-clockwise polygon at a corner, from 0 to 2π."""
    number %= len(corners)
    here, after = side(corners, number)
    return cmath.phase((corners[number - 1] - here) / (after - here)) % cmath.tau


def area(corners: list[complex]) -> float:
    """Return a polygon's area, negative if it runs clockwise."""
    return sum((corners[k - 1].conjugate() * corner).imag for k, corner in enumerate(corners)) / 2


def _shapes(pose: Pose, scale: float) -> list[list[complex]]:
    """Return four corners a face, in the face's own plane. A triangle repeats its first."""
    faces = pose.sheet.topology.faces
    corners = pose.points[np.where(faces < 0, faces[:, :1], faces)]
    corners = (corners - corners[:, :1]) * scale
    up = -corners[:, 1]
    right = np.cross(up, np.cross(corners[:, 2], corners[:, 3] - corners[:, 1]))
    x, y = (
        np.einsum("fci,fi->fc", corners, v / np.linalg.norm(v, axis=1, keepdims=True)) for v in (right, up)
    )
    return (x + 1j * y).tolist()


def _joints(pose: Pose, rings: list[list[int]]) -> list[list[Joint | None]]:
    """Pair up the sides of the faces `rings`, which list vertex numbers."""
    sides = {
        (start, ring[(k + 1) % len(ring)]): (panel, k)
        for panel, ring in enumerate(rings)
        for k, start in enumerate(ring)
    }
    joints: list[list[Joint | None]] = [[None] * len(ring) for ring in rings]
    numbers, present = hinge_numbers(pose.sheet).tolist(), pose.edge_angles
    angles = np.where(np.abs(present) < FLAT, creased_pose(pose).edge_angles, present).tolist()
    for edge, (start, end) in enumerate(pose.sheet.topology.edges.tolist()):
        if numbers[edge]:
            hinge = Hinge(numbers[edge], edge, angles[edge])
            one, other = sides[start, end], sides[end, start]
            joints[one[0]][one[1]] = Joint(*other, hinge)
            joints[other[0]][other[1]] = Joint(*one, hinge)
    return joints
