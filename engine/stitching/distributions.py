"""How crease lengths vary along the input row or column."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..base.arrays import Floats
from ..base.checks import number, shown
from ..base.errors import QuadfoldError

Distribution = str | float | Sequence[float] | Floats


def distribute(distribution: Distribution, count: int) -> Floats:
    """Return `count` lengths.

    "uniform" is all ones. "quadratic" is a parabola from 1 in the middle to 1.5 at both ends. A list
    with a number for each crease stands as it is; any other is a curve, stretched over them.
    """
    places = (np.arange(count) + 0.5) / count
    if isinstance(distribution, str) and distribution == "uniform":
        return np.ones(count)
    if isinstance(distribution, str) and distribution == "quadratic":
        return 1 + 0.5 * (2 * places - 1) ** 2
    values = _numbers(distribution)
    if len(values) == count:
        return values
    return np.asarray(np.interp(places, np.linspace(0, 1, len(values)), values))


def is_exact(distribution: Distribution, count: int) -> bool:
    """Return whether the user gave every length, which are then not ours to change."""
    return not isinstance(distribution, str) and len(_numbers(distribution)) == count


def _numbers(distribution: Distribution) -> Floats:
    values = [distribution] if isinstance(distribution, int | float) else distribution
    if not isinstance(values, list | tuple | np.ndarray) or not len(values):
        raise QuadfoldError(
            f"The crease lengths are {shown(distribution)}. Give uniform, quadratic or a list of numbers."
        )
    return np.array([number(value, "A crease length", 1e-9, 1e9) for value in values])
