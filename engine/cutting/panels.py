"""A sheet's panels as flat polygons that know their neighbours."""

import cmath
import functools
import itertools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats, dot, normalised
from ..base.errors import QuadfoldError
from ..base.tolerances import FLAT
from ..folding.hinges import creased_pose, hinge_numbers, sense
from ..folding.mechanism import Mechanism
from ..folding.poses import Pose, fold
from ..sheet.panel_mesh import Ring

Side = tuple[int, int]  # a panel's number, and the number of one of its sides

MOST_PANELS = 250_000


class Hinge(NamedTuple):
    """A crease between two panels. `edge` is its place in the sheet's mesh."""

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


@dataclass(slots=True)
class Panel:
    """A polygon, perhaps with holes. Side k runs from corner k to `following[k]`, with material on its left.

    Attributes:
        name: What every file calls it.
        cell: Its row and column, if it came from a grid.
        corners: Those of the outer border, and then those of each hole.
        following: The next corner round the same border.
        places: Each corner's vertex in the sheet's mesh, and the edge that leaves it.
        joints: What is hinged to each side.
        cuts: For each side that is cut from another, that other side.
    """

    name: str
    cell: tuple[int, int] | None
    corners: list[complex]
    following: tuple[int, ...]
    places: Ring
    joints: list[Joint | None]
    cuts: dict[int, Side]

    @property
    def is_plain(self) -> bool:
        """Whether it is a triangle or a quad, whose labels and tabs need no search for room."""
        return len(self.corners) <= 4

    @property
    def area(self) -> float:
        return sum(area(self.corners[ring.start : ring.stop]) for ring in self.rings())

    def rings(self) -> list[range]:
        """Return the corner numbers of the outer border, and of each hole."""
        return [range(first, last + 1) for last, first in enumerate(self.following) if first < last]

    def side(self, number: int) -> tuple[complex, complex]:
        return self.corners[number], self.corners[self.following[number]]

    def angle(self, corner: int) -> float:
        """Return the angle of the material at a corner, from 0 to 2π."""
        return corner_angle([self.corners[self.following.index(corner)], *self.side(corner)], 1)


def check_count(sheet: Mechanism) -> None:
    if (count := sheet.panel_count) > MOST_PANELS:
        raise QuadfoldError(
            f"The sheet has {count:,} panels, and the most to cut is {MOST_PANELS:,}. Use fewer units."
        )


def flat_panels(pose: Pose, scale: float = 1.0) -> list[Panel]:
    """Return every panel at `scale` millimetres a unit, with its first face's first side running down."""
    mesh = pose.sheet.mesh
    borders = [mesh.panel_rings(number) for number in range(mesh.panel_count)]
    cells = [None] * len(borders) if mesh.cells is None else list(map(tuple, mesh.cells.tolist()))
    # Panels that stretch have their own shapes only where they were drawn.
    drawn = pose if pose.sheet.grid else fold(pose.sheet, pose.sheet.flat_angle)
    flattened = iter(_flattened(drawn if pose.sheet.rigidity == "stretching" else pose, scale, borders))
    panels = []
    for name, cell, rings in zip(mesh.panel_names, cells, borders, strict=True):
        shapes = [(list(itertools.islice(flattened, len(ring))), ring) for ring in rings]
        if len(shapes) > 1:
            shapes.sort(key=lambda shape: -area(shape[0]))
        corners, places = shapes[0]
        for hole, ring in shapes[1:]:
            corners, places = corners + hole, places + ring
        following = ring_order(*[len(ring) for _, ring in shapes])
        panels.append(Panel(name, cell, corners, following, places, [None] * len(corners), {}))
    _pair_sides(panels, pose)
    if pose.sheet.grid is None:
        _pair_lips(panels, drawn.points)
    return panels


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


@functools.lru_cache(maxsize=256)
def ring_order(*ring_sizes: int) -> tuple[int, ...]:
    """Return the `following` of a panel whose borders have these numbers of corners."""
    starts = itertools.accumulate(ring_sizes, initial=0)
    return tuple(
        start + (k + 1) % size for start, size in zip(starts, ring_sizes, strict=False) for k in range(size)
    )


def _flattened(pose: Pose, scale: float, borders: list[list[Ring]]) -> list[complex]:
    """Return every corner of every panel's `borders`, in that order, in the panel's own plane."""
    mesh, points = pose.sheet.mesh, pose.points
    vertices = [vertex for rings in borders for ring in rings for vertex, _ in ring]
    owners = np.repeat(np.arange(len(borders)), [sum(map(len, rings)) for rings in borders])
    quads, faces = mesh.fans(4)
    origins = points[mesh.faces[mesh.panel_starts[:-1], 0]]
    first, second, third, fourth = (points[quads.T] - origins[mesh.face_panels[faces]]) * scale
    starts = np.searchsorted(faces, mesh.panel_starts[:-1])
    up = -second[starts]
    right = np.cross(up, np.add.reduceat(np.cross(third - first, fourth - second), starts))
    spokes = (points[vertices] - origins[owners]) * scale
    x, y = (dot(spokes, normalised(axis)[owners]) for axis in (right, up))
    return list((x + 1j * y).tolist())


def _pair_lips(panels: list[Panel], points: Floats) -> None:
    """Fill in the `cuts` whose lips have their own vertices, and lie on one another among `points`."""
    from scipy.spatial import KDTree

    bare = [
        (number, k)
        for number, panel in enumerate(panels)
        for k, joint in enumerate(panel.joints)
        if joint is None and k not in panel.cuts
    ]
    ends = points[
        np.array(
            [[panels[n].places[corner][0] for corner in (k, panels[n].following[k])] for n, k in bare], int
        ).reshape(-1, 2)
    ]
    gaps, nearest = KDTree(ends.reshape(-1, 6)).query(ends[:, ::-1].reshape(-1, 6))
    for lip in np.flatnonzero(gaps < 1e-6 * np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1)).tolist():
        panels[bare[lip][0]].cuts[bare[lip][1]] = bare[nearest[lip]]


def _pair_sides(panels: list[Panel], pose: Pose) -> None:
    """Fill in the `joints` and `cuts` of each two sides that lie on one edge."""
    numbers, present = hinge_numbers(pose.sheet).tolist(), pose.edge_angles
    folds = np.where(np.abs(present) < FLAT, creased_pose(pose).edge_angles, present)
    # A motion in stages leaves some creases flat until its last.
    if pose.sheet.breaks:
        for later in pose.sheet.edge_angles(np.array([*pose.sheet.breaks, pose.sheet.fold_range[1]])):
            folds = np.where(np.abs(folds) < FLAT, later, folds)
    angles = folds.tolist()
    first_sides: dict[int, Side] = {}
    for number, panel in enumerate(panels):
        for k, (_, edge) in enumerate(panel.places):
            other, j = first_sides.setdefault(edge, (number, k))
            if other == number:
                continue
            if numbers[edge]:
                hinge = Hinge(numbers[edge], edge, angles[edge])
                panel.joints[k], panels[other].joints[j] = Joint(other, j, hinge), Joint(number, k, hinge)
            else:
                panel.cuts[k], panels[other].cuts[j] = (other, j), (number, k)
