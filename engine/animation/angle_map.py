"""Carry fold angles from one sheet's range to another's, so that keys keep their meaning."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats
from ..folding.mechanism import Mechanism
from .key_angles import key_angles

# Keys are float32, so one that was set on an angle may lie this far from it.
ROUNDING = 1e-6


@dataclass(frozen=True, eq=False)
class AngleMap:
    """A piecewise linear map through (`old`, `new`), which goes on past both ends. `old` rises."""

    old: Floats
    new: Floats

    @staticmethod
    def through(*pairs: tuple[float, float]) -> AngleMap:
        return AngleMap(*np.array(sorted(pairs)).T)

    def __call__(self, angle: float) -> float:
        piece = int(np.clip(np.searchsorted(self.old, angle) - 1, 0, len(self.old) - 2))
        (start, end), (first, last) = self.old[piece : piece + 2], self.new[piece : piece + 2]
        return float(first + (angle - start) * (last - first) / ((end - start) or 1.0))

    @property
    def slope(self) -> float:
        return float((self.new[-1] - self.new[0]) / ((self.old[-1] - self.old[0]) or 1.0))

    @property
    def changes_nothing(self) -> bool:
        return bool(np.abs(self.new - self.old).max() < ROUNDING)

    def holding(self, old: float, new: float) -> AngleMap:
        """Return the map bent to pass through (`old`, `new`), without the knots that would turn it back."""
        knots = zip(self.old.tolist(), self.new.tolist(), strict=True)
        kept = [
            (a, b) for a, b in knots if abs(a - old) > ROUNDING and (a - old) * (b - new) * self.slope > 0
        ]
        return AngleMap.through((old, new), *kept) if kept else self


def angle_map(old: Mechanism, new: Mechanism, keyed: list[float], *, unrelated: bool) -> AngleMap:
    """Return the map that takes open to open and closed to closed, and on which the `keyed` angles all move.

    An edited sheet keeps its driving crease, up to a mirror. An `unrelated` one is compared by its poses.
    """
    if unrelated:
        (old_open, old_ends), (new_open, new_ends) = _by_pose(old), _by_pose(new)
    else:
        old_open, old_ends, new_open, new_ends = (
            old.flat_angle,
            old.fold_range,
            new.flat_angle,
            new.fold_range,
        )
        if sum(old_ends) * sum(new_ends) < -ROUNDING:
            new_ends = (new_ends[1], new_ends[0])
    if old_open is not None and new_open is not None:
        # A sheet may close on one side of its open pose, as a Miura-ori does, or on both, as an eggbox does.
        old_sides = [side for side in (0, 1) if abs(old_ends[side] - old_open) > ROUNDING]
        new_sides = [side for side in (0, 1) if abs(new_ends[side] - new_open) > ROUNDING]
        if len(old_sides) == len(new_sides) == 2:
            return AngleMap.through((old_open, new_open), *zip(old_ends, new_ends, strict=True))
        beyond = np.array(keyed) - old_open
        used = [side for side in old_sides if (beyond * np.sign(old_ends[side] - old_open) > ROUNDING).any()]
        if len(used) < 2 and old_sides and new_sides:
            side = (used or old_sides)[-1]
            closed = new_ends[side if side in new_sides else 1 - side]
            return AngleMap.through((old_open, new_open), (old_ends[side], closed))
    return AngleMap.through(*zip(old_ends, new_ends, strict=True))


def _by_pose(sheet: Mechanism) -> tuple[float | None, tuple[float, float]]:
    """Return the most open angle, and the ends of the range with the more folded one last."""
    (low, high), (opened, closed, *_) = sheet.fold_range, key_angles(sheet, sheet.fold_range)
    return opened, (low, high) if abs(closed - high) < abs(closed - low) else (high, low)
