"""Hold a folding sheet centred and upright, or hold its anchor panel still.

The mean normal of a sheet vanishes as it packs flat, so it is measured once, in the rest pose. In
any other pose the sheet is turned so that its panels are, on average, turned least from there.
A repeating sheet then steadies the run of its rows and columns, and a T-hedron keeps the planes of its
rows facing one way. None of this may depend on the sheet's placement.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..base.arrays import Floats, normalised
from ..base.rotations import about, from_matrix, inverse, matrix, multiply
from ..base.tolerances import FLAT
from ..sheet.grid import PanelGrid, side_headings
from .vertex_positions import VertexPositions, positions_for

# The share of its rest length below which a chord no longer shows which way the sheet runs.
_PACKED = 0.1


class Alignment:
    """Turns a sheet's `positions` into place. The mean of its held vertices stays at `centre`."""

    def __init__(self, sheet: PanelGrid) -> None:
        self.positions = positions_for(sheet)
        self.centre = sheet.placement[:3, 3]
        self._rest = sheet.rest_angle
        self._levelling: tuple[Floats, float] | None = None
        self._planes: _RowPlanes | None = None
        self._chords: _Chords | None = None
        state = sheet.motion.state(sheet.rest_angle)
        frames = self.positions.tree.frames(state)
        held = sheet.replace(anchor=None).held if sheet.anchor else sheet.held
        vertices = self.positions.vertices(state, frames, held, np.zeros(3))
        placement = from_matrix(sheet.placement[:3, :3])
        turn = multiply(placement, _upright(self.positions, vertices, frames))
        rest = multiply(turn, frames)
        self._targets = rest * self.positions.weights.reshape(-1, 1)
        if sheet.anchor is not None:
            self._anchor(sheet, sheet.anchor, vertices @ matrix(turn).T, rest)
            return
        if sheet.period is not None:
            self._chords = _Chords(sheet, self.positions, rest)
        if sheet.period is None and (planes := self._planes_of(sheet, rest)):
            self._planes = planes
        elif sheet.motion.flat_angle is not None and abs(sheet.rest_angle) > FLAT:
            self._level(sheet, matrix(placement)[:, 2])

    @cached_property
    def _chordal_sum(self) -> Floats:
        """The matrix, (4·panels, 4), that takes the frames to the sum of target × inverse(frame)."""
        return multiply(self._targets[:, None], inverse(np.eye(4))).reshape(-1, 4)

    @property
    def plumb_line(self) -> Floats | None:
        """The normal of the planes that a T-hedron's rows keep to, on which it stands in every pose."""
        return self._planes.up if self._planes else None

    def frames(self, state: Floats, angle: Floats | float) -> Floats:
        """Return the final frames, (..., panels, 4), of the window in `state`."""
        frames = self.positions.tree.frames(state)
        # The chordal mean of the rotations that would take each panel back to its frame at rest.
        turn = normalised(frames.reshape(*frames.shape[:-2], -1) @ self._chordal_sum)
        if self._chords is not None:
            turn = self._chords.steadied(turn, frames)
        if self._levelling is not None:
            axis, tilt = self._levelling
            turn = multiply(about(axis, tilt * (1 - np.asarray(angle) / self._rest)), turn)
        if self._planes is not None:
            turn = self._planes.levelled(turn, frames)
        return multiply(turn[..., None, :], frames)

    def _planes_of(self, sheet: PanelGrid, rest: Floats) -> _RowPlanes | None:
        if sheet.present is not None or min(sheet.shape) < 2:
            return None
        planes, motion = _RowPlanes(sheet), sheet.motion
        # Other sheets can be drawn on plane curves too, but theirs do not stay plane in a second pose.
        other = (sheet.rest_angle + max(sheet.fold_range, key=lambda end: abs(end - sheet.rest_angle))) / 2
        if not (
            planes.find_up(rest)
            and _RowPlanes(sheet).find_up(self.positions.tree.frames(motion.state(other)))
        ):
            return None
        # Rows that stand across a sheet that unfolds flat would not bring it down level.
        return (
            planes if motion.flat_angle is None or abs(self._flat_normal(sheet) @ planes.up) > 0.5 else None
        )

    def _flat_normal(self, sheet: PanelGrid) -> Floats:
        return matrix(self.frames(sheet.motion.state(0.0), 0.0)[np.argmax(self.positions.weights)])[:, 2]

    def _anchor(self, sheet: PanelGrid, panel: tuple[int, int], rest: Floats, frames: Floats) -> None:
        row, column = panel
        self.centre = self.centre + rest.reshape(-1, 3)[sheet.held].mean(axis=0)
        if sheet.period is None:
            index = row * sheet.shape[1] + column
            target = frames[index]
        else:
            self.positions = positions_for(sheet, panel)
            index = self.positions.weights.size // 2
            east, south = rest[[row, row + 1], [column + 1, column]] - rest[row, column]
            target = inverse(_facing(east, np.cross(south, east)))
        self._targets = np.zeros((self.positions.weights.size, 4))
        self._targets[index] = target

    def _level(self, sheet: PanelGrid, up: Floats) -> None:
        """Take out the slight tilt that the mean leaves in the flat state, evenly over the motion."""
        normal = self._flat_normal(sheet)
        axis = np.cross(normal, up)
        self._levelling = normalised(axis), float(np.arctan2(np.linalg.norm(axis), normal @ up))


class _Chords:
    """The mean steps east and south across the middle of a repeating sheet.

    Lopsided pleats turn their panels more one way than the other, which alone would tip an arch over.
    """

    def __init__(self, sheet: PanelGrid, positions: VertexPositions, rest: Floats) -> None:
        window = np.ix_(
            positions.rows.clip(0, sheet.shape[0] - 1), positions.columns.clip(0, sheet.shape[1] - 1)
        )
        p, q = sheet.corner_angles.shape[:2]
        west = side_headings(sheet.corner_angles)[..., 1][np.ix_(positions.rows % p, positions.columns % q)]
        sides = np.zeros((*west.shape, 3, 2))
        sides[..., 0, 0] = sheet.row_lengths[window]
        sides[..., 0, 1], sides[..., 1, 1] = sheet.column_lengths[window] * [np.cos(west), np.sin(west)]
        self._sides = (sides * positions.weights[..., None, None]).reshape(-1, 3, 2)
        self._sides /= np.linalg.norm(self._measured(rest), axis=0) + 1e-9 * np.abs(self._sides).sum()
        self._rest = normalised(self._measured(rest).T)
        self._crossing = np.cross(np.eye(3), self._rest[:, None])
        self._across = np.eye(3) - self._rest[:, :, None] * self._rest[:, None, :]

    def steadied(self, turn: Floats, frames: Floats) -> Floats:
        """Return `turn`, followed by the small turn that brings the chords back onto their lines at rest."""
        chords = (matrix(turn) @ self._measured(frames)).swapaxes(-1, -2)
        along = (chords * self._rest).sum(axis=-1)
        torque = np.einsum("...k,...ki,kij->...j", along, chords, self._crossing)
        weights = (along**2 + (chords**2).sum(axis=-1)) / 2
        # A chord loses its say as the sheet packs along it.
        stiffness = (weights[..., None, None] * self._across).sum(axis=-3) + _PACKED**2 * np.eye(3)
        half = np.linalg.solve(stiffness, torque[..., None])[..., 0] / 2
        return multiply(normalised(np.concatenate([np.ones_like(half[..., :1]), half], axis=-1)), turn)

    def _measured(self, frames: Floats) -> Floats:
        return np.asarray((matrix(frames) @ self._sides).sum(axis=-3))


class _RowPlanes:
    """What stays level as a T-hedron folds: its middle row, and the normal of its middle column's plane."""

    def __init__(self, sheet: PanelGrid) -> None:
        rows, columns = sheet.shape
        self._row = rows // 2 * columns + np.arange(columns)
        self._column = np.arange(rows) * columns + columns // 2
        self._west = side_headings(sheet.corner_angles[:, columns // 2])[:, 1, None]
        self.up = np.zeros(3)

    def find_up(self, frames: Floats) -> bool:
        """Set `up` from these `frames`. Return whether both lie across it, and bend enough to show it."""
        east, normals = self._directions(frames)
        bends = np.abs(np.cross(east[:-1], east[1:])).max(), np.abs(normals).max()
        level = np.vstack([east, normals])
        self.up = np.linalg.svd(level, full_matrices=False)[2][-1]
        return bool(min(bends) > 1e-3 and np.abs(level @ self.up).max() < 1e-9)

    def levelled(self, turn: Floats, frames: Floats) -> Floats:
        """Return `turn`, followed by the least turn that makes both level."""
        level = np.concatenate(self._directions(frames), axis=-2) @ matrix(turn).swapaxes(-1, -2)
        up = np.linalg.eigh(level.swapaxes(-1, -2) @ level)[1][..., 0]
        along = up @ self.up
        axis = np.cross(up * np.copysign(1.0, along)[..., None], self.up)
        tilt = np.arctan2(np.linalg.norm(axis, axis=-1), np.abs(along))
        return multiply(about(normalised(axis), tilt), turn)

    def _directions(self, frames: Floats) -> tuple[Floats, Floats]:
        axes = matrix(frames[..., self._column, :])
        south = axes[..., 0] * np.cos(self._west) + axes[..., 1] * np.sin(self._west)
        return matrix(frames[..., self._row, :])[..., 0], np.cross(south[..., :-1, :], south[..., 1:, :])


def _facing(east: Floats, up: Floats) -> Floats:
    """Return the rotation that takes `up` to +z and `east`, as nearly as it can, to +x."""
    z = normalised(up)
    y = normalised(np.cross(z, east))
    return from_matrix(np.stack([np.cross(y, z), y, z]))


def _upright(positions: VertexPositions, vertices: Floats, frames: Floats) -> Floats:
    """Return the rotation that lays the window's mean plane level, with its rows along x."""
    down = (positions.rows >= 0) & (positions.rows < vertices.shape[0] - 1)
    along = (positions.columns >= 0) & (positions.columns < vertices.shape[1] - 1)
    i, j = positions.rows[down, None], positions.columns[along]
    weights = positions.weights[down][:, along, None]
    falling, rising = vertices[i + 1, j + 1] - vertices[i, j], vertices[i, j + 1] - vertices[i + 1, j]
    areas = weights * np.cross(falling, rising)
    up, east = areas.sum(axis=(0, 1)), (weights * (falling + rising)).sum(axis=(0, 1))
    spread = np.linalg.norm(np.cross(normalised(up), normalised(east)))
    if spread < 1e-6 or np.linalg.norm(up) < 1e-6 * np.abs(areas).sum():
        return inverse(frames[np.argmax(positions.weights)])
    return _facing(east, up)
