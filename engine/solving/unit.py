"""A unit: sector angles that repeat, and the mode that they fold in.

Its angles carry the paper's labels. Around vertex 11, α is the south-west sector, β south-east, γ
north-east and δ north-west. Each step south or east mirrors the labels, so a panel has one letter.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..base.arrays import Floats, Ints, frozen, tiled
from ..base.checks import whole
from ..kinematics.modes import find_modes
from ..kinematics.motion import Motion, checked_angle
from ..kinematics.network import Network, periodic_network, vertex_sectors

LETTERS = ("alpha", "beta", "gamma", "delta")
# The letters of the NE, NW, SW and SE sectors, by the parity of a vertex's row and column.
_LETTER_AT = np.array([[(2, 3, 0, 1), (3, 2, 1, 0)], [(1, 0, 3, 2), (0, 1, 2, 3)]])


def angle_names(rows: int, columns: int) -> list[str]:
    """Return the names, such as alpha11, of a unit's angles in row-major order."""
    return [f"{letter}{i + 1}{j + 1}" for i in range(rows) for j in range(columns) for letter in LETTERS]


def letter_order(rows: int, columns: int) -> Ints:
    """Return which of α, β, γ, δ the NE, NW, SW and SE sectors are, shape (P, Q, 4)."""
    return tiled(_LETTER_AT, rows, columns)


def corners_of(sector_angles: np.ndarray) -> np.ndarray:
    """Return the panel corners, (P, Q, 4), of labelled angles. Panel (0, 0) is NW of vertex 11."""
    sectors = np.take_along_axis(sector_angles, letter_order(*sector_angles.shape[:2]), axis=-1)
    shifts = {3: (1, 1), 0: (0, 1), 1: (0, 0), 2: (1, 0)}
    return np.stack([np.roll(sectors[..., k], shift, axis=(0, 1)) for k, shift in shifts.items()], axis=-1)


def labelled(corner_angles: Floats) -> Floats:
    """Undo `corners_of`."""
    rows, columns = corner_angles.shape[:2]
    sectors = vertex_sectors(tiled(corner_angles, rows + 1, columns + 1))
    return np.take_along_axis(sectors, np.argsort(letter_order(rows, columns)), axis=-1)


def network_of(sector_angles: Floats) -> Network:
    return periodic_network(corners_of(sector_angles))


@dataclass(frozen=True, eq=False, repr=False)
class Unit:
    """P×Q vertices that tile without end. `sector_angles`, (P, Q, 4), holds α, β, γ, δ.

    `free` names the angles that fix the others. `aspect` and `rest` are what a sheet takes by
    default: the column's crease length over the row's, and the angle of its rest pose.
    """

    family: str
    sector_angles: Floats
    motion: Motion
    free: tuple[str, ...] = ()
    aspect: float = 1.0
    rest: float | None = None
    tiling: int | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "sector_angles", frozen(self.sector_angles))

    def __repr__(self) -> str:
        low, high = np.degrees(self.fold_range)
        return f"<Unit {self.family}, folding {low:.1f}° to {high:.1f}°>"

    @property
    def shape(self) -> tuple[int, int]:
        return self.sector_angles.shape[0], self.sector_angles.shape[1]

    @property
    def angles(self) -> dict[str, float]:
        """Every sector angle by name, in radians."""
        return dict(zip(angle_names(*self.shape), self.sector_angles.ravel().tolist(), strict=True))

    @property
    def fold_range(self) -> tuple[float, float]:
        """The range of the crease east of vertex 11, or north of it in a mode that leaves that flat."""
        return self.motion.range

    @property
    def rest_angle(self) -> float:
        """`rest`, kept clear of the ends of the range; or the middle of the range."""
        low, high = self.fold_range
        if self.rest is None:
            return (low + high) / 2
        wish = self.rest if low < 0 < high else np.copysign(self.rest, low + high)
        return float(np.clip(wish, low + 0.05 * (high - low), high - 0.05 * (high - low)))

    def fold_angles(self, angle: float) -> Floats:
        """Return the east, north, west and south fold at each vertex, shape (P, Q, 4)."""
        state = self.motion.state(checked_angle(angle, self.motion.range))
        return state[self.motion.network.creases].reshape(*self.shape, 4)

    @cached_property
    def modes(self) -> tuple[Unit, ...]:
        """This unit in each of its modes. Each is followed by its mirror image."""
        found = find_modes(self.motion.network) or [self.motion]
        return tuple(replace(self, motion=side) for mode in found for side in (mode, mode.mirrored()))

    @cached_property
    def mode(self) -> int:
        """The index of this unit's mode in `modes`."""
        return int(np.argmin([other.motion.distance(self.motion.seed) for other in self.modes]))

    def in_mode(self, mode: int) -> Unit:
        return self.modes[whole(mode, "The mode", 0, len(self.modes) - 1)]
