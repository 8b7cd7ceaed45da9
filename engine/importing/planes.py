"""Flat patterns, in whatever plane they were drawn."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Floats

PLANAR = 1e-5  # thickness over width that still counts as flat: single precision, or six decimals


def is_planar(points: Floats) -> bool:
    """Say whether `points`, shape (N, 3), lie in one plane."""
    spreads = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
    return len(spreads) < 3 or bool(spreads[2] <= PLANAR * spreads[0])


def plane_axes(points: Floats, front: ArrayLike | None) -> Floats:
    """Return rows (right, up, normal) for the plane of `points`, with the normal on the `front` side.

    With no side given, the plane is seen from the positive end of the axis it faces.
    """
    centred = points - points.mean(axis=0)
    normal = np.linalg.eigh(centred.T @ centred)[1][:, 0]
    facing = int(np.abs(normal).argmax())
    if normal @ (np.eye(3)[facing] if front is None else np.asarray(front)) < 0:
        normal = -normal
    right = np.eye(3)[1 if facing == 0 else 0]
    right = right - normal * (right @ normal)
    right /= np.linalg.norm(right)
    return np.array([right, np.cross(normal, right), normal])
