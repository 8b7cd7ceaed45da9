"""Turn a sheet so that it prints on the least support.

A slicer props up every face that leans too far, and every edge that starts in mid-air. That is estimated
from points spread over the sheet, for directions all round the sphere, and then near the best of them.
"""

from dataclasses import dataclass, replace

import numpy as np
from manifold3d import Manifold

from ..base.arrays import Floats, dot, normalised
from ..collisions.panels import Panels
from .solids import Solid, longest_side

SPAN = 200.0  # mm: the sheet is judged at this size
CELL = 3.0  # mm: about the spacing of a slicer's support
ON_BED = 1.0  # mm: what is lower needs no support
SUPPORT_FILL = 0.15  # of the space under an overhang
INTERFACE = 0.8  # mm of solid layers that the support ends in
HEIGHT_COST = 3.0  # mm³ for each mm of height, so that of two equal ways the lower is taken
LEANING = np.cos(np.radians([47.0, 40.0]))  # from a slope that needs no support to one that does
FACE_SAMPLES, EDGE_SAMPLES = 4000, 3000
DIRECTIONS, FACETS, FINALISTS = 300, 24, 4
_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True)
class _Samples:
    """Points on the faces and on the edges of a sheet, in millimetres.

    Attributes:
        corners: (k, 3), those of the convex hull.
        faces: (n, 3), each standing for `area`, with `normals`, (n, 3).
        edges: (m, 3), each standing for `length`, with its edge's direction `along`, (m, 3).
        inward: (2, m, 3), from there into the panel on each side. A border has one panel twice.
    """

    corners: Floats
    faces: Floats
    normals: Floats
    area: float
    edges: Floats
    along: Floats
    inward: Floats
    length: float

    def support(self, up: Floats) -> float:
        """Estimate the support's volume in mm³, with the unit vector `up` pointing away from the bed."""
        heights = self.corners @ up
        steepness = np.abs(self.normals @ up)
        hanging = ((self.inward @ up) > 0).all(axis=0) * np.sqrt(np.maximum(1 - (self.along @ up) ** 2, 0))
        needs = np.interp(np.concatenate([steepness, hanging]), LEANING, (0, 1))
        rows = np.flatnonzero(needs)
        points = np.concatenate([self.faces, self.edges])[rows] @ frame_with(up).T
        drops = points[:, 2] - heights.min()
        needs = needs[rows] * (drops > ON_BED)
        areas = np.where(rows < len(self.faces), self.area, self.length * CELL / 2)
        # Overhangs above one another share one column of support.
        cells = (points[:, :2] // CELL).astype(np.int64) % 128 @ (128, 1)
        columns = np.zeros(128**2)
        np.maximum.at(columns, cells, needs * drops)
        return float(
            SUPPORT_FILL * CELL**2 * columns.sum() + INTERFACE * needs @ areas + HEIGHT_COST * np.ptp(heights)
        )


def best_oriented(panels: Panels) -> Panels:
    """Return the panels turned to need the least support, with their plan's longer side along x."""
    points = (panels.points - panels.points.mean(axis=0)) * SPAN / longest_side(panels.points)
    sheet = replace(panels, points=points)
    lifts = np.multiply.outer([-1e-3, 1e-3], sheet.normals[sheet.borders.panels])
    hull = Solid.of(Manifold.hull_points((sheet.corners + lifts).reshape(-1, 3)))
    samples = _sampled(sheet, hull.vertices)

    # A sheet can only lie flat on the bed with one of its hull's facets.
    first, second, third = hull.vertices[hull.triangles.T]
    facets = np.cross(third - first, second - first)
    resting = normalised(facets[np.argsort(-dot(facets, facets))[:FACETS]])
    directions = np.concatenate([resting, _spiral(DIRECTIONS)])
    costs = np.array([samples.support(up) for up in directions])
    finalists = [_descended(samples, directions[row], costs[row]) for row in costs.argsort()[:FINALISTS]]
    frame = frame_with(min(finalists, key=lambda finalist: finalist[0])[1])

    plan = (hull.vertices @ frame[:2].T @ (1, 1j))[:, None] * np.exp(-1j * np.radians(np.arange(180)))
    widths, depths = np.ptp(plan.real, axis=0), np.ptp(plan.imag, axis=0)
    turn = np.radians(np.where(widths >= depths, widths * depths, np.inf).argmin())
    east = np.cos(turn) * frame[0] + np.sin(turn) * frame[1]
    return replace(panels, points=panels.points @ np.column_stack([east, np.cross(frame[2], east), frame[2]]))


def frame_with(up: Floats) -> Floats:
    """Return right-handed axes as rows, shape (3, 3), of which the last is the unit vector `up`."""
    x, y, z = up.tolist()
    sign = 1.0 if z >= 0 else -1.0
    shrink = -1 / (sign + z)
    mixed = x * y * shrink
    return np.array(
        [[1 + sign * x * x * shrink, sign * mixed, -sign * x], [mixed, sign + y * y * shrink, -y], [x, y, z]]
    )


def _descended(samples: _Samples, up: Floats, cost: float) -> tuple[float, Floats]:
    """Improve a direction by compass search, and return its cost and the direction."""
    headings = np.pi * np.arange(6) / 3
    for step in np.radians([6, 4, 2, 1]):
        ring = normalised(
            up + step * np.column_stack([np.cos(headings), np.sin(headings)]) @ frame_with(up)[:2]
        )
        costs = [samples.support(tried) for tried in ring]
        if min(costs) < cost:
            cost, up = min(costs), ring[np.argmin(costs)]
    return cost, up


def _spiral(count: int) -> Floats:
    """Spread unit vectors evenly over the sphere, on a Fibonacci lattice."""
    heights, headings = 1 - (2 * np.arange(count) + 1) / count, 2 * np.pi * _GOLDEN * np.arange(count)
    radii = np.sqrt(1 - heights**2)
    return np.column_stack([radii * np.cos(headings), radii * np.sin(headings), heights])


def _sampled(sheet: Panels, corners: Floats) -> _Samples:
    borders, quads = sheet.borders, sheet.quads
    areas = np.linalg.norm(np.cross(quads[:, 2] - quads[:, 0], quads[:, 3] - quads[:, 1]), axis=1) / 2
    rows, across = _spread(areas, FACE_SAMPLES)
    down = (_GOLDEN * np.arange(FACE_SAMPLES) % 1)[:, None]
    first, second, third, fourth = quads[rows].transpose(1, 0, 2)
    faces = (1 - down) * (first + across * (second - first)) + down * (fourth + across * (third - fourth))

    spans = sheet.corners[borders.after] - sheet.corners
    lengths = np.linalg.norm(spans, axis=1) * (borders.mates < np.arange(len(spans)))
    sides, shares = _spread(lengths, EDGE_SAMPLES)
    mates = np.where(borders.mates[sides] < 0, sides, borders.mates[sides])
    return _Samples(
        corners=corners,
        faces=faces,
        normals=sheet.normals[borders.quads[1][rows]],
        area=areas.sum() / FACE_SAMPLES,
        edges=sheet.corners[sides] + shares * spans[sides],
        along=sheet.sides[sides],
        inward=sheet.inward[np.stack([sides, mates])],
        length=lengths.sum() / EDGE_SAMPLES,
    )


def _spread(sizes: Floats, count: int) -> tuple[np.ndarray, Floats]:
    """Space `count` points evenly along `sizes` laid end to end. Return each one's row, and share of it."""
    ends = sizes.cumsum()
    places = (np.arange(count) + 0.5) * ends[-1] / count
    rows = np.searchsorted(ends, places)
    return rows, (1 - (ends[rows] - places) / sizes[rows])[:, None]
