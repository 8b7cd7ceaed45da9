"""Refuse a part that outgrows the stock or the bed, with a size and a stock that have been found to work."""

import math
from collections.abc import Callable, Iterable

import numpy as np

from ..base.arrays import Floats
from ..base.errors import QuadfoldError
from .packing import Place, Size, tightest_turn

MOST_TRIES = 6
LEAST_STEP = 0.98  # of the size, from one try to the next


class TooLargeError(QuadfoldError):
    """A part does not fit. At about `share` of its size it would; `other_ways` name what else helps."""

    def __init__(self, cause: str, share: float, other_ways: str, most: int = 0) -> None:
        super().__init__(_worded(cause, most, other_ways))
        self.cause, self.share, self.other_ways = cause, share, other_ways

    def tried(self, size: float, make: Callable[[float], object]) -> QuadfoldError:
        """Return this refusal of `size` with a smaller one at which `make` succeeds, if one is found.

        Tabs, knuckles and mitres do not shrink with the model, so the first estimate may still be too large.
        """
        most = math.floor(self.share * size)
        for _ in range(MOST_TRIES):
            if most < 1:
                break
            try:
                make(most)
            except TooLargeError as again:
                most = math.floor(min(again.share, LEAST_STEP) * most)
            except QuadfoldError:
                break
            else:
                return QuadfoldError(_worded(self.cause, most, self.other_ways))
        return QuadfoldError(_worded(self.cause, 0, self.other_ways))


def _worded(cause: str, most: int, other_ways: str) -> str:
    return f"{cause} Use {f'a size of at most {most}mm, ' * (most > 0)}{other_ways}."


def holding(outlines: Iterable[Floats], spare: Size, least: Size) -> str:
    """Name the stock, as an option takes it, that holds any one of `outlines`, (n, 2), and `spare` more.

    It is no smaller than `least`.
    """
    boxes = [np.ptp(Place(0, tightest_turn(each, None), (0, 0)).apply(each), axis=0) for each in outlines]
    short, long = np.sort(boxes).max(axis=0)
    width, height = np.ceil(np.maximum(np.add((long, short), spare) + 1e-6, sorted(least, reverse=True)))
    return f"{width:.0f}x{height:.0f}mm"
