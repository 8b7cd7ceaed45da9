"""Make a sheet from a folded pose, or from its angles and lengths."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Bools, Floats, angle_between, diagonal, normalised
from ..base.errors import QuadfoldError
from ..base.rotations import kabsch_fit, transformed
from ..base.tolerances import CLOSED
from ..kinematics.motion import ANY_ANGLE, LockedError, Motion, Span, motion_through
from ..kinematics.network import edge_numbers, grid_network
from ..sheet.grid import check_size
from ..sheet.topology import collapsed_edges, hinge_mask, panel_sides
from .mechanism import Sheet
from .poses import fold

# How far, as a share of its size, a sheet may stand from the pose that it was measured on.
_SAME_POSE = 1e-7


def measure_corners(vertices: Floats) -> Floats:
    """Return the corner angles, shape (R, C, 4), of the panels between `vertices`."""
    return _corners(*_edges(vertices))


def measure_lengths(vertices: Floats) -> tuple[Floats, Floats]:
    """Return the lengths of the row edges, (R + 1, C), and the column edges, (R, C + 1)."""
    east, south = _edges(vertices)
    return np.linalg.norm(east, axis=-1), np.linalg.norm(south, axis=-1)


def measure_normals(vertices: Floats) -> Floats:
    """Return the unit normal of each panel, shape (R, C, 3)."""
    return _normals(*_edges(vertices))


def measure_state(vertices: Floats, present: Bools | None = None) -> Floats:
    """Return the fold angle of every edge, in the order of `edge_numbers`; zero on the border."""
    return _state(*_edges(vertices), present)


def _edges(vertices: Floats) -> tuple[Floats, Floats]:
    return np.diff(vertices, axis=1), np.diff(vertices, axis=0)


def _corners(east: Floats, south: Floats) -> Floats:
    # The sides that leave the NW, SW, SE and NE corners, counter-clockwise.
    sides = normalised(panel_sides(east, south)[:, :, [1, 2, 3, 0]] * np.array([[1.0], [1], [-1], [-1]]))
    # A triangle's collapsed side is taken square to the bisector of its tip.
    square = normalised(np.roll(sides, 1, axis=2) + np.roll(sides, -1, axis=2))
    sides = np.where(sides.any(axis=-1, keepdims=True), sides, square)
    return angle_between(sides, -np.roll(sides, 1, axis=2))


def _normals(east: Floats, south: Floats) -> Floats:
    return normalised(np.cross(south[:, :-1] + south[:, 1:], east[:-1] + east[1:]))


def _state(east: Floats, south: Floats, present: Bools | None) -> Floats:
    normals = _normals(east, south)
    along, down = edge_numbers(*normals.shape[:2])
    state = np.zeros(along.size + down.size)
    state[along[1:-1]] = _dihedral(normals[:-1], normals[1:], east[1:-1])
    state[down[:, 1:-1]] = _dihedral(normals[:, 1:], normals[:, :-1], south[:, 1:-1])
    return state if present is None else np.where(hinge_mask(present), state, 0.0)


def _dihedral(left: Floats, right: Floats, edges: Floats) -> Floats:
    sine = (np.cross(right, left) * normalised(edges)).sum(axis=-1)
    return np.asarray(np.arctan2(sine, (left * right).sum(axis=-1)))


def sheet_from_angles(
    corner_angles: Floats,
    row_lengths: Floats,
    column_lengths: Floats,
    motion: Motion,
    *,
    rest_angle: float | None = None,
    present: Bools | None = None,
) -> Sheet:
    """Return the sheet with these panels, and a `motion` of their `grid_network`."""
    check_size(*corner_angles.shape[:2], periodic=False)
    low, high = motion.range
    rest = (low + high) / 2 if rest_angle is None else float(np.clip(rest_angle, low, high))
    if present is not None and present.all():
        present = None
    return Sheet(corner_angles, row_lengths, column_lengths, motion, rest, present=present)


def sheet_from_vertices(
    vertices: Floats, present: Bools | None = None, *, driver: int | None = None, within: Span = ANY_ANGLE
) -> Sheet:
    """Return the sheet whose rest pose is `vertices`, (R + 1, C + 1, 3), where they stand.

    The pose must be exactly flexible, and not one where modes meet, such as the flat one. `present`, (R, C),
    marks the panels of a ragged outline. `driver` and `within` are those of `motion_through`.
    """
    return _placed(_measured(*_edges(vertices), present, driver, within), vertices)


def sheet_from_edges(east: Floats, south: Floats, origin: Floats, driver: int, within: Span) -> Sheet:
    """Like `sheet_from_vertices`, from edge vectors (R + 1, C, 3) and (R, C + 1, 3), and the first vertex.

    On a large sheet these keep more digits than differences of vertices.
    """
    vertices = np.zeros((len(east), south.shape[1], 3))
    vertices[1:] = np.cumsum(south[:, :1], axis=0)
    vertices[:, 1:] += np.cumsum(east, axis=1)
    return _placed(_measured(east, south, None, driver, within), vertices + origin)


def _measured(east: Floats, south: Floats, present: Bools | None, driver: int | None, within: Span) -> Sheet:
    check_size(len(south), east.shape[1], periodic=False)
    if not (np.isfinite(east).all() and np.isfinite(south).all()):
        raise QuadfoldError("Some vertices are not finite numbers. Check the inputs.")
    lengths = np.linalg.norm(east, axis=-1), np.linalg.norm(south, axis=-1)
    angles, state = _convex(_corners(east, south), present), _state(east, south, present)
    motion = motion_through(grid_network(angles, present, collapsed_edges(*lengths)), state, driver, within)
    return sheet_from_angles(angles, *lengths, motion, rest_angle=state[motion.driver], present=present)


def _convex(angles: Floats, present: Bools | None) -> Floats:
    if present is not None:
        angles[~present] = np.pi / 2
    bent = (np.abs(angles.sum(axis=-1) - 2 * np.pi) > CLOSED) | (np.sin(angles) < CLOSED).any(axis=-1)
    if bent.any():
        row, column = np.argwhere(bent)[0]
        raise QuadfoldError(
            f"The panel at row {row}, column {column} is warped, crossed or concave. "
            "Every panel must be a flat, convex quad."
        )
    return angles


def _placed(sheet: Sheet, vertices: Floats) -> Sheet:
    real = slice(None) if sheet.present is None else sheet.topology.vertices
    points, target = fold(sheet).vertices.reshape(-1, 3)[real], vertices.reshape(-1, 3)[real]
    placement = kabsch_fit(points, target)
    if np.abs(transformed(placement, points) - target).max() > _SAME_POSE * diagonal(target):
        raise LockedError("This pose lies on no motion of its panels: they lock.")
    return sheet.replace(placement=placement)
