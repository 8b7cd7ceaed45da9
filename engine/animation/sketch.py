"""A small shaded picture of a pose, drawn without a renderer."""

import struct
import zlib

import numpy as np

from ..base.arrays import Floats, normalised
from ..folding.poses import Pose
from ..sheet.faces import area_vectors

_SIZE = 256
_DOTS = 1_500_000
_TOWARDS_EYE = normalised(np.array([0.55, -0.85, 0.62]))
_TOWARDS_LIGHT = normalised(np.array([-0.5, -0.4, 0.8]))
_BACK_AND_FRONT = np.array([(231, 132, 80), (245, 238, 224)])


def png(pose: Pose) -> bytes:
    """Return a square PNG of `pose` on a clear background, seen from above and to one side."""
    # Drawn at twice the size and averaged down, for smooth edges.
    large = _painted(pose, 2 * _SIZE).reshape(_SIZE, 2, _SIZE, 2, 4).mean(axis=(1, 3))
    large[..., :3] *= 255 / np.maximum(large[..., 3:], 1)
    rows = np.pad(large.round().astype(np.uint8).reshape(_SIZE, -1), ((0, 0), (1, 0)))
    header = struct.pack(">IIBBBBB", _SIZE, _SIZE, 8, 6, 0, 0, 0)
    chunks = (b"IHDR" + header, b"IDAT" + zlib.compress(rows.tobytes()), b"IEND")
    framed = (
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks
    )
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)


def _painted(pose: Pose, size: int) -> Floats:
    """Cover each face with dots, and keep the nearest dot in each pixel. Shape (size, size, 4)."""
    right = normalised(np.cross([0.0, 0.0, 1.0], _TOWARDS_EYE))
    view = np.stack([right, np.cross(right, _TOWARDS_EYE), _TOWARDS_EYE], axis=1)
    quads, faces = pose.sheet.mesh.fans(4)
    corners = (pose.points @ view)[quads]
    low, high = corners.min(axis=(0, 1)), corners.max(axis=(0, 1))
    corners = (corners - (low + high) / 2) * 0.94 * size / (high - low)[:2].max() + size / 2
    count = max(int(np.sqrt(_DOTS / len(corners))), 1)
    u, v = (np.indices((count, count)).reshape(2, -1) + 0.5) / count
    dots = (np.stack([(1 - u) * (1 - v), u * (1 - v), u * v, (1 - u) * v], axis=1) @ corners).reshape(-1, 3)
    order = np.argsort(dots[:, 2])
    image = np.zeros((size, size, 4))
    colours = _colours(normalised(area_vectors(pose.sheet.mesh, pose.points))[faces])
    image[dots[order, 1].astype(int), dots[order, 0].astype(int)] = colours[order // count**2]
    return image


def _colours(normals: Floats) -> Floats:
    front = normals @ _TOWARDS_EYE > 0
    light = 0.72 + 0.28 * np.where(front, 1, -1) * (normals @ _TOWARDS_LIGHT)
    return np.column_stack([_BACK_AND_FRONT[front.astype(int)] * light[:, None], np.full(len(normals), 255)])
