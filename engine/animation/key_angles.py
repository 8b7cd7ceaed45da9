"""The poses that an animation of a sheet should turn round at."""

import numpy as np

from ..folding.mechanism import Mechanism
from ..kinematics.motion import Span

_LOOKS = 33
_CLEARLY_LESS = 0.85
_AJAR = np.radians(172)


def key_angles(sheet: Mechanism, span: Span) -> list[float]:
    """Return the most open angle in `span`, its more folded end, and its other end unless that is the first.

    A sheet that unfolds flat is most open at an end. An eggbox is so halfway, and collapses at both.
    """
    angles = np.linspace(*span, _LOOKS)
    folded = np.square(sheet.crease_angles(angles)).sum(axis=1)
    flatter, closed = (-1, 0) if folded[-1] < folded[0] * (1 - 1e-9) else (0, -1)
    if folded.min() < _CLEARLY_LESS * folded[flatter]:
        return [float(angles[index]) for index in (folded.argmin(), closed, flatter)]
    return [float(angles[flatter]), float(angles[closed])]


def short_of_shut(sheet: Mechanism, span: Span) -> Span:
    """Return `span` without any ends at which panels lie on each other, since those render black."""
    angles = np.linspace(*span, _LOOKS)
    folds = np.abs(sheet.crease_angles(angles))
    if done := [stage for stage in sheet.stages if span[0] < stage < span[1]]:
        # What an earlier step of a sequence has shut stays shut.
        folds = folds * (np.abs(sheet.crease_angles(np.array(done[-1:]))) <= _AJAR)
    sharpest = folds.max(axis=1)
    ajar = np.flatnonzero(sharpest <= _AJAR)
    if len(ajar) < 2:
        return span
    ends = ([ajar[0], max(ajar[0] - 1, 0)], [ajar[-1], min(ajar[-1] + 1, _LOOKS - 1)])
    low, high = (float(np.interp(_AJAR, sharpest[end], angles[end])) for end in ends)
    return low, high
