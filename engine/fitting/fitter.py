"""Fit one sheet to a target or, where none can follow it, a few side by side."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..base.arrays import Floats
from ..base.errors import QuadfoldError
from ..base.progress import Work, finished, within
from .charts import MeanValueMap, unrolled
from .limits import DEFAULT_PANELS, LEAST_PANELS
from .parts import divided
from .result import Distance, Fit, distance_to
from .search import best_fits
from .supports import support_points
from .target import Source, Target, read_target
from .wishes import Wishes

# One sheet will do if its RMS and largest distances are within these shares of the target's diagonal.
_CLOSE = (0.008, 0.03)
SEAMS = "The sheets meet in the fitted pose only. Each folds by itself, and their seams part as they do."


def fit(
    target: Source,
    *,
    max_panels: int = DEFAULT_PANELS,
    min_crease: float | None = None,
    pleat_depth: float | None = None,
    family: str | None = None,
    unfold_flat: bool = False,
    pack_flat: bool = False,
    candidates: int = 3,
    max_sheets: int = 1,
    supports: Sequence[Any] = (),
    progress: Callable[[float], object] | None = None,
) -> list[Fit]:
    """Return up to `candidates` sheets that fold into `target`, the best first.

    `target` is an OBJ, STL, PLY or GLB file, or a pair of points (n, 3) and faces. Lengths are in its units.
    `progress` is called often with the share that is done, and may raise to stop the search.
    """
    wishes = Wishes(
        max_panels, min_crease, pleat_depth, family, unfold_flat, pack_flat, candidates, max_sheets, supports
    )
    return finished(fitting(target, wishes), progress)


def fitting(source: Source, wishes: Wishes) -> Work[list[Fit]]:
    """Do `fit` step by step."""
    target = read_target(source)
    supports = support_points(target, wishes.supports)
    yield 0.01
    count = min(wishes.max_sheets, wishes.max_panels // LEAST_PANELS)
    if count == 1:
        return (yield from within(best_fits(target, wishes, supports), 0.01, 1.0))
    try:
        fits = yield from within(best_fits(target, wishes, supports), 0.01, 0.6)
    except QuadfoldError:
        if several := (yield from within(_side_by_side(target, wishes, supports, count), 0.6, 1.0)):
            return [several]
        raise
    if is_close(fits[0].distance):
        return fits
    if several := (yield from within(_side_by_side(target, wishes, supports, count), 0.6, 1.0)):
        fits.insert(0 if _miss(several.distance) < 0.85 * _miss(fits[0].distance) else 1, several)
    return fits[: wishes.candidates]


def is_close(distance: Distance) -> bool:
    return _miss(distance) <= 1


def _miss(distance: Distance) -> float:
    return max(distance.rms / _CLOSE[0], distance.largest / _CLOSE[1])


def _side_by_side(target: Target, wishes: Wishes, supports: Floats, count: int) -> Work[Fit | None]:
    parts = divided(target, unrolled(target, MeanValueMap(target).disc), count)
    if parts is None:
        return None
    each = replace(wishes, max_panels=wishes.max_panels // count, candidates=1)
    points = target.outward(supports)
    owners = (
        np.argmin([part.surface.distances(part.inward(points)) * part.scale for part in parts], axis=0)
        if len(points)
        else np.zeros(0)
    )
    found = []
    for number, part in enumerate(parts):
        work = best_fits(part, each, part.inward(points[owners == number]), is_part=True)
        try:
            found += yield from within(work, number / count, (number + 1) / count)
        except QuadfoldError:
            return None
    poses = [part.design.pose() for part in found]
    whole = distance_to(target, *poses)
    together = [
        replace(
            part,
            distance=replace(whole, panels=part.distance.panels * part.distance.diagonal / whole.diagonal),
        )
        for part in found
    ]
    return replace(together[0], notes=(SEAMS, *together[0].notes), others=tuple(together[1:]))
