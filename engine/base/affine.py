"""Find the affine map between two sets of points."""

import numpy as np

from .arrays import Floats

# The share of a coordinate by which a few operations in float32 may have moved it.
_ROUNDING = 2e-6
_MOST_POINTS = 4096


def spread_sample(count: int) -> np.ndarray:
    """Return up to a few thousand of `count` indices, in no rhythm that a grid's rows could share."""
    if count <= _MOST_POINTS:
        return np.arange(count)
    return np.unique((np.arange(_MOST_POINTS) * (np.sqrt(5) - 1) / 2 % 1 * count).astype(np.int64))


def large_tetrahedron(points: Floats) -> tuple[list[int], Floats]:
    """Return four of the `points`, each the furthest from the span of those before, and the 3 distances."""
    corners = [int(np.square(points - points.mean(axis=0)).sum(axis=1).argmax())]
    offsets, heights = points - points[corners[0]], np.zeros(3)
    for step in range(3):
        distances = np.linalg.norm(offsets, axis=1)
        corners.append(int(distances.argmax()))
        heights[step] = distances.max()
        direction = offsets[corners[-1]] / (heights[step] or 1.0)
        offsets = offsets - np.outer(offsets @ direction, direction)
    return corners, heights


def affine_map(source: Floats, target: Floats) -> Floats | None:
    """Return the 4×4 that takes most of `source` to `target`, both (n, 3) and rounded to float32, or None.

    It is exactly a similarity if one fits as well, as one always does where `source` is flat.
    """
    if len(source) < 3 or not np.isfinite(target).all():
        return None
    kept = np.arange(len(source))
    # Trimmed least squares: each round leaves out the points that fit worst.
    while len(kept) >= max(len(source) / 2, 3):
        for matrix in (_similarity(source[kept], target[kept]), _least_squares(source[kept], target[kept])):
            misses = _misses(matrix, source[kept], target[kept])
            if misses.max() <= _tolerance(matrix, source, target[kept]):
                return matrix
        kept = kept[misses < 0.7 * misses.max()]
    return None


def maps(matrix: Floats, source: Floats, target: Floats) -> bool:
    """Return whether the 4×4 `matrix` takes every point of `source` to `target`, but for float32."""
    return bool(_misses(matrix, source, target).max() <= 4 * _tolerance(matrix, source, target))


def transformed(matrix: Floats, points: Floats) -> Floats:
    return np.asarray(points @ matrix[:3, :3].T + matrix[:3, 3])


def mean_scale(matrix: Floats) -> float:
    """Return the even scale that changes volumes as the 4×4 `matrix` does."""
    return float(np.cbrt(abs(np.linalg.det(matrix[:3, :3]))))


def evened(matrix: Floats) -> Floats:
    """Return the 4×4 `matrix` with the same scale on every axis. A mirror stays. Polar decomposition."""
    left, scales, right = np.linalg.svd(matrix[:3, :3])
    even = np.array(matrix, dtype=float)
    even[:3, :3] = (mean_scale(matrix) or scales[0] or 1.0) * left @ right
    return even


def _misses(matrix: Floats, source: Floats, target: Floats) -> Floats:
    return np.asarray(np.abs(transformed(matrix, source) - target).max(axis=1))


def _tolerance(matrix: Floats, source: Floats, target: Floats) -> float:
    return _ROUNDING * float(max(np.abs(target).max(), np.abs(matrix[:3, :3]).max() * np.abs(source).max()))


def _least_squares(source: Floats, target: Floats) -> Floats:
    start, end = source - source.mean(axis=0), target - target.mean(axis=0)
    return _about_centres(np.linalg.lstsq(start, end, rcond=_ROUNDING)[0].T, source, target)


def _similarity(source: Floats, target: Floats) -> Floats:
    """Umeyama's fit, which mirrors only where the points show it."""
    start, end = source - source.mean(axis=0), target - target.mean(axis=0)
    left, spreads, right = np.linalg.svd(end.T @ start)
    if spreads[2] < _ROUNDING**2 * spreads[0] and np.linalg.det(left @ right) < 0:
        left[:, 2] *= -1
    return _about_centres(left @ right * spreads.sum() / (np.square(start).sum() or 1.0), source, target)


def _about_centres(linear: Floats, source: Floats, target: Floats) -> Floats:
    matrix = np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = linear, target.mean(axis=0) - linear @ source.mean(axis=0)
    return matrix
