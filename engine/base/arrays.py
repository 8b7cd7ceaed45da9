"""Array types, and the few array functions that many modules share."""

from __future__ import annotations

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

_Array = TypeVar("_Array", bound=NDArray[Any])


def frozen(array: _Array) -> _Array:
    """Return a read-only view of `array`."""
    view = array.view()
    view.flags.writeable = False
    return view  # type: ignore[return-value, unused-ignore]


def dot(first: Floats, second: Floats) -> Floats:
    """Return the dot products along the last axis."""
    return np.asarray(np.einsum("...i,...i->...", first, second))


def normalised(vectors: Floats) -> Floats:
    """Return `vectors`, shape (..., n), at unit length. Zero vectors stay zero."""
    length = np.sqrt((vectors * vectors).sum(axis=-1, keepdims=True))
    return np.asarray(vectors / np.where(length > 0, length, 1.0))


def angle_between(first: Floats, second: Floats) -> Floats:
    """Return the angles between vectors of shape (..., 3), with full precision near 0 and π."""
    sine = np.linalg.norm(np.cross(first, second), axis=-1)
    return np.asarray(np.arctan2(sine, (first * second).sum(axis=-1)))


def wrapped(angles: Floats) -> Floats:
    """Return `angles` moved by whole turns into [-π, π]."""
    return np.asarray(angles - 2 * np.pi * np.round(angles / (2 * np.pi)))


def tiled(table: _Array, rows: int, columns: int) -> _Array:
    """Repeat the first two axes of `table` until they measure `rows` by `columns`."""
    if table.shape[:2] == (rows, columns):
        return table
    by_row = table.take(np.arange(rows) % table.shape[0], axis=0)
    return by_row.take(np.arange(columns) % table.shape[1], axis=1)  # type: ignore[return-value, unused-ignore]


def diagonal(points: Floats) -> float:
    """Return the diagonal of the bounding box of `points`, shape (..., 3)."""
    return float(np.linalg.norm(np.ptp(points.reshape(-1, 3), axis=0)))
