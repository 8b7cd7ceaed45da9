"""Rotations as unit quaternions (w, x, y, z) in arrays of shape (..., 4), and rigid transforms."""

from __future__ import annotations

import numpy as np

from .arrays import Floats

_CONJUGATE = np.array([1.0, -1.0, -1.0, -1.0])


def multiply(first: Floats, second: Floats) -> Floats:
    """Return the rotation `second`, then `first`."""
    # A quaternion is a pair of complex numbers, which takes four products in place of sixteen.
    p = np.ascontiguousarray(first).view(np.complex128)
    q = np.ascontiguousarray(second).view(np.complex128)
    a, b, c, d = p[..., 0], p[..., 1], q[..., 0], q[..., 1]
    real = a * c - b * d.conj()
    product = np.empty((*real.shape, 2), np.complex128)
    product[..., 0], product[..., 1] = real, a * d + b * c.conj()
    return product.view(np.float64)


def inverse(rotation: Floats) -> Floats:
    return rotation * _CONJUGATE


def about(axis: Floats, angle: Floats | float) -> Floats:
    """Return the rotations by `angle`, shape (...), about the unit `axis`, shape (..., 3)."""
    half = np.asarray(angle)[..., None] / 2
    vector = np.sin(half) * axis
    rotation = np.empty((*vector.shape[:-1], 4))
    rotation[..., :1] = np.cos(half)
    rotation[..., 1:] = vector
    return rotation


def _matrix_terms() -> Floats:
    """Return the (16, 9) table that takes the products q[i]·q[j] to a rotation matrix."""
    basis = np.eye(4)
    turned = multiply(multiply(basis[:, None, None], basis[1:]), inverse(basis)[None, :, None])
    return np.swapaxes(turned[..., 1:], -1, -2).reshape(16, 9)


_MATRIX_TERMS = _matrix_terms()


def matrix(rotation: Floats) -> Floats:
    """Return the matrices, shape (..., 3, 3), of `rotation`."""
    parts = np.ascontiguousarray(rotation.reshape(-1, 4).T)  # so that numpy streams along the rotations
    return ((parts[:, None] * parts).reshape(16, -1).T @ _MATRIX_TERMS).reshape(*rotation.shape[:-1], 3, 3)


def turned_axes(parts: Floats) -> Floats:
    """Return where x and y go, shape (2, 3, ...), under rotations given by their `parts`, (4, ...)."""
    w, x, y, z = np.ascontiguousarray(parts)
    axes = np.empty((2, 3, *w.shape))
    xy, wz, rest = x * y, w * z, 0.5 - z * z
    axes[0, 0], axes[0, 1], axes[0, 2] = rest - y * y, xy + wz, x * z - w * y
    axes[1, 0], axes[1, 1], axes[1, 2] = xy - wz, rest - x * x, y * z + w * x
    axes *= 2
    return axes


def from_matrix(turn: Floats) -> Floats:
    """Return the quaternion nearest to one 3×3 matrix, by Davenport's q-method."""
    gains = (_MATRIX_TERMS @ turn.reshape(9)).reshape(4, 4)
    best = np.linalg.eigh((gains + gains.T) / 2)[1][:, -1]
    return np.ascontiguousarray(best if best[0] >= 0 else -best)


def kabsch_fit(source: Floats, target: Floats) -> Floats:
    """Return the 4×4 rigid motion that best takes `source` to `target`, both (n, 3). Kabsch's algorithm."""
    start, end = source.mean(axis=0), target.mean(axis=0)
    left, _, right = np.linalg.svd((target - end).T @ (source - start))
    left[:, 2] *= np.sign(np.linalg.det(left @ right))
    transform = np.eye(4)
    transform[:3, :3] = left @ right
    transform[:3, 3] = end - transform[:3, :3] @ start
    return transform


def transformed(transform: Floats, points: Floats) -> Floats:
    """Return `points`, shape (..., 3), moved by a 4×4 `transform`."""
    return points @ transform[:3, :3].T + transform[:3, 3]
