"""Find room for the labels of a panel of any shape: on its material, and clear of each other."""

import functools
import math

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Floats
from .drawing import Label
from .lettering import ADVANCE
from .panels import Panel

Points = NDArray[np.complex128]
Spot = tuple[complex, complex, float]  # a label's centre, direction and height

# Shares of the way along a side at which a label is tried, the best first.
_STATIONS = np.array([0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8, 0.12, 0.88])
_SIDES_FOR_NAME = 6
_PADDING = 0.25  # round a label, in letter heights
_RETRIES = (0.75, 0.55, 0.4)  # shares of the tallest label to which all are held, where they crowd each other
_BOX = np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j])


def searched_labels(
    panel: Panel, corners: list[complex], seams: dict[int, str], tallest: float
) -> list[Label]:
    """Return the name and the `seams`, which are texts by side number, of a panel that lies at `corners`."""
    # Rounded, the repeating panels of a sheet are equal, and share one search.
    shape = tuple(np.round(panel.corners, 7).tolist())
    letters = (*((k, len(text)) for k, text in seams.items()), (None, len(panel.name)))
    spots = _search(shape, panel.following, letters, round(tallest, 7))
    spin = (corners[1] - corners[0]) / (panel.corners[1] - panel.corners[0])
    return [
        Label(text, corners[0] + (centre - panel.corners[0]) * spin, along * spin, height)
        for text, (centre, along, height) in zip([*seams.values(), panel.name], spots, strict=True)
    ]


@functools.lru_cache(maxsize=1024)
def _search(
    corners: tuple[complex, ...],
    following: tuple[int, ...],
    letters: tuple[tuple[int | None, int], ...],
    tallest: float,
) -> list[Spot]:
    """Return a spot for each of `letters`: a side to stand on, or None for any, and a number of letters."""
    starts = np.array(corners)
    sides = np.stack([starts, starts[list(following)]])
    longest = np.argsort(-np.abs(sides[1] - sides[0]).round(5), kind="stable")[:_SIDES_FOR_NAME]
    rays = [_rays(sides, longest if side is None else np.array([side])) for side, _ in letters]

    def placed(limit: float) -> list[Spot]:
        spots: list[Spot] = []
        boxes: list[Points] = []
        for (side, count), (feet, along, depths) in zip(letters, rays, strict=True):
            width, height, rises = count * ADVANCE, limit, depths / 2
            if side is not None:
                height = min(limit, abs(sides[1, side] - sides[0, side]) / width)
                rises = np.minimum(rises, height)
            centres, half = feet + 1j * along * rises, complex(width / 2 + _PADDING, 0.5 + _PADDING)
            heights = np.minimum(_free_heights(centres, along, half, sides, boxes), height)
            best = int(np.argmax(heights >= 0.98 * heights.max()))
            spots.append((complex(centres[best]), complex(along[best]), float(heights[best])))
            box = (_BOX.real * width + 1j * _BOX.imag) / 2
            boxes.append(centres[best] + along[best] * heights[best] * box)
        return spots

    first = placed(tallest)
    heights = [height for _, _, height in first]
    if min(heights) > _RETRIES[0] * max(heights):
        return first
    choices = [first, *(placed(share * max(heights)) for share in _RETRIES)]
    return max(choices, key=lambda spots: -sum(1 / height if height else math.inf for _, _, height in spots))


def _rays(sides: Points, chosen: NDArray[np.int64]) -> tuple[Points, Points, Floats]:
    """Return points on the `chosen` of `sides`, (2, n), their directions, and the depth of material."""
    runs = sides[1, chosen] - sides[0, chosen]
    feet = (sides[0, chosen] + _STATIONS[:, None] * runs).ravel()
    along = np.tile(runs / np.abs(runs), len(_STATIONS))
    start, end = (sides[:, None] - feet[:, None]) / along[:, None]
    # The material ends at the first side that passes overhead, running the opposite way.
    overhead = (start.real > 0) & (end.real <= 0)
    depths = start.imag + (end - start).imag * start.real / np.where(overhead, (start - end).real, 1)
    return feet, along, np.where(overhead & (depths > 0), depths, np.inf).min(axis=1)


def _free_heights(
    centres: Points, along: Points, half: complex, sides: Points, boxes: list[Points]
) -> Floats:
    """Return how far a box that reaches `half` from each centre can be scaled, clear of `sides` and `boxes`.

    That is the Chebyshev distance to the nearest line, once the box is made a square.
    """
    lines = np.hstack([sides, *(np.stack([box, box[[1, 2, 3, 0]]]) for box in boxes)])
    seen = (lines[:, None] - centres[:, None]) / along[:, None]
    start, end = seen.real / half.real + 1j * seen.imag / half.imag
    run = end - start
    distances = np.full(start.shape, np.inf)
    # A line comes nearest where it crosses one of the square's diagonals, or else at an end.
    for diagonal in (1 + 1j, 1 - 1j):
        rate = (run * diagonal).imag
        nearest = start + run * np.clip(-(start * diagonal).imag / np.where(rate == 0, 1, rate), 0, 1)
        distances = np.minimum(distances, np.maximum(np.abs(nearest.real), np.abs(nearest.imag)))
    on_left = ((start.conjugate() * end).imag > 0)[:, sides.shape[1] :]
    covered = on_left.reshape(len(centres), len(boxes), 4).all(axis=2).any(axis=1)
    return np.where(covered, 0.0, distances.min(axis=1))
