"""Follow a sheet's motion until panels first meet, with no gap between the poses that are tested.

The motion is taken in windows of four evenly spaced poses. A pair of panels is cleared for a whole window
if one axis keeps them apart all through it, as `overlap.least` bounds. A window that leaves pairs in doubt
is cut in three and tried again with those pairs alone. One that shows a collision is cut short before it.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ..base.arrays import Floats, Ints, dot
from ..folding.mechanism import Mechanism
from .overlap import BATCH, Slabs, least
from .panels import Panels

FINEST = np.radians(0.02)  # a window in which no crease turns further between poses is not cut again
DEEPEST = 7  # cuts of one window, for creases that leap at the end of a range
HALVINGS = 20  # at most, of the step in which a collision starts
WITNESSES = 256  # pairs in doubt that are tested in the window's own poses
SMOOTH = np.radians(25)  # no bound is trusted where a crease or a panel turns further between poses
_NO_PAIRS = np.zeros((2, 0), dtype=np.int64)


@dataclass(frozen=True)
class _Still:
    """The `panels` at an `angle`, and how far each crease `folds` either way, (m,)."""

    angle: float
    panels: Panels
    folds: Floats

    def turn_to(self, other: "_Still") -> float:
        """Return the most that the fold angle, or any crease, turns between two poses."""
        return float(np.abs(other.folds - self.folds).max(initial=abs(other.angle - self.angle)))


@dataclass(frozen=True)
class Motion:
    """A sheet's `panels`, in any pose, thickened `below` and `above` the surface.

    `tightest`, (m,), is how far each of `borders.creases` may fold, if that is limited.
    """

    panels: Panels
    below: float
    above: float
    tightest: Floats | None = None

    @property
    def sheet(self) -> Mechanism:
        return self.panels.pose.sheet

    def free_until(self, start: float, ahead: Floats) -> float:
        """Go from the free angle `start` through those `ahead`, and return the last with no collision yet."""
        (here,) = self._stills(np.array([start]))
        for end in ahead:
            window = [here, *self._stills(np.linspace(here.angle, end, 4)[1:])]
            if (stop := self._stop(window, None, 0)) is not None:
                return stop
            here = window[-1]
        return here.angle

    def _stills(self, angles: Floats) -> list[_Still]:
        poses = [replace(self.panels, points=points) for points in self.sheet.sample(angles)[0]]
        return [
            _Still(float(angle), pose, np.abs(pose.fold_angles(pose.borders.creases)))
            for angle, pose in zip(angles, poses, strict=True)
        ]

    def _window(self, first: _Still, last: _Still) -> list[_Still]:
        return [first, *self._stills(np.linspace(first.angle, last.angle, 4)[1:-1]), last]

    def _stop(self, window: list[_Still], pairs: Ints | None, depth: int) -> float | None:
        """Return the last free angle in a window, or None if all are. Only `pairs` of quads can meet."""
        stop = None
        while True:
            turn = max(first.turn_to(last) for first, last in pairwise(window))
            if turn < FINEST or depth == DEEPEST:
                return next((last.angle for last, still in pairwise(window) if self._hit(still, pairs)), stop)
            doubts, free = self._doubts(window, pairs)
            if free is None:
                break
            window, stop = self._window(window[0], free), free.angle

        frames = np.array([still.panels.frames for still in window])
        if turn < SMOOTH and dot(frames[1:], frames[:-1]).min() > np.cos(SMOOTH):
            pairs, folds = doubts, np.array([still.folds for still in window])
            mitred = self.tightest is None or (least(self.tightest - folds) >= 0).all()
            if mitred and pairs is not None and not pairs.size:
                return stop
        stops = (self._stop(self._window(first, last), pairs, depth + 1) for first, last in pairwise(window))
        return next((found for found in stops if found is not None), stop)

    def _doubts(self, window: list[_Still], pairs: Ints | None) -> tuple[Ints | None, _Still | None]:
        """Return those of `pairs`, or of all, that may meet; None stands for too many to keep.

        If a collision shows in one of the window's poses, give up, and also return a pose just before it.
        """
        found = _NO_PAIRS
        if free := self._before_hit(window, found):
            return None, free
        for batch in self._meeting(window, pairs):
            if batch.size and (
                free := self._before_hit(window, batch[:, :: 1 + batch.shape[1] // WITNESSES])
            ):
                return None, free
            found = np.concatenate([found, batch], axis=1)
            if found.shape[1] > BATCH:
                return None, None
        return found, None

    def _before_hit(self, window: list[_Still], pairs: Ints) -> _Still | None:
        """Bisect the first step that ends with `pairs` colliding, if any does, and return its free end."""
        for free, stuck in pairwise(window):
            if self._hit(stuck, pairs):
                return self._bisected(free, stuck, pairs)
        return None

    def _bisected(self, free: _Still, stuck: _Still, pairs: Ints) -> _Still:
        for _ in range(HALVINGS):
            if free.turn_to(stuck) < FINEST:
                break
            (middle,) = self._stills(np.array([(free.angle + stuck.angle) / 2]))
            free, stuck = (free, middle) if self._hit(middle, pairs) else (middle, stuck)
        return free

    def _hit(self, still: _Still, pairs: Ints | None) -> bool:
        overfolded = self.tightest is not None and (still.folds > self.tightest).any()
        return bool(overfolded) or any(batch.size for batch in self._meeting([still], pairs))

    def _meeting(self, stills: list[_Still], pairs: Ints | None) -> Iterator[Ints]:
        if pairs is None or pairs.size:
            yield from Slabs.of([still.panels for still in stills], self.below, self.above).meeting(pairs)
