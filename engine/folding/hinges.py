"""What a maker needs to know of each crease: its number, its sense and how far it turns."""

import numpy as np

from ..base.arrays import Floats, Ints
from ..base.tolerances import FLAT
from .mechanism import Mechanism
from .poses import Pose, fold

RANGE_SAMPLES = 65


def hinge_numbers(sheet: Mechanism) -> Ints:
    """Return each edge's number, counted from 1 over the hinges; 0 elsewhere. Shape (E,)."""
    inner = sheet.mesh.hinges
    return np.where(inner, np.cumsum(inner), 0)


def sense(angle: float) -> str:
    """Name a crease folded to `angle`: mountain, valley or flat."""
    return "flat" if abs(angle) < FLAT else "valley" if angle > 0 else "mountain"


def creased_pose(pose: Pose) -> Pose:
    """Return `pose`, or a pose further on if some creases that do fold lie flat in it and show no sense."""
    far_end = max(pose.sheet.fold_range, key=lambda end: (round(abs(end - pose.angle), 6), end))
    further = fold(pose.sheet, (pose.angle + far_end) / 2)
    return max(pose, further, key=lambda choice: np.count_nonzero(np.abs(choice.edge_angles) >= FLAT))


def angle_ranges(sheet: Mechanism) -> tuple[Floats, Floats]:
    """Return each edge's least and greatest fold angle over the whole fold range."""
    # Cosine spacing makes the angles smooth from sample to sample even where they end at a turning point.
    samples = np.interp(-np.cos(np.linspace(0, np.pi, RANGE_SAMPLES)), (-1, 1), sheet.fold_range)
    before, here = sheet.edge_angles(samples[:2])
    low, high = np.minimum(before, here), np.maximum(before, here)
    for angle in samples[2:]:
        after = sheet.edge_angles(np.array([angle]))[0]
        for reached in (after, _turning_value(before, here, after)):
            low, high = np.minimum(low, reached), np.maximum(high, reached)
        before, here = here, after
    return np.maximum(low, -np.pi), np.minimum(high, np.pi)


def _turning_value(before: Floats, here: Floats, after: Floats) -> Floats:
    """Return the tip of the parabola through three samples where a crease turns back; elsewhere `here`."""
    turns = (here - before) * (after - here) < 0
    bend = np.where(turns, before - 2 * here + after, np.inf)
    return here - (after - before) ** 2 / (8 * bend)
