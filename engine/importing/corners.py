"""Match a sheet's face corners to those of the mesh that it was made from, to carry UVs and materials."""

from __future__ import annotations

import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import Floats, Ints
from ..folding.mechanism import Mechanism
from ..folding.poses import fold
from .pattern import Pattern

_CANDIDATES = 24  # corners of the source near each of the sheet's: all that meet at most vertices
_ROUNDING = 1e-5  # of the mesh's size
_UV_DIGITS = 7


@dataclass(frozen=True, eq=False)
class Corners:
    """Each corner of a sheet's faces, in order, as a blend of corners of the source.

    Attributes:
        sources: (C, 3), corners of the source, numbered through its faces in order.
        weights: (C, 3), which add up to 1. Only a vertex that the source lacks needs more than the first.
        faces: (C,), the source's face under each corner.
    """

    sources: Ints
    weights: Floats
    faces: Ints

    def carry(self, values: Floats) -> Floats:
        """Return the source's `values`, a row for each of its corners, on the sheet's corners."""
        return np.asarray(np.einsum("ck,ckj->cj", self.weights, values[self.sources]))


def match_corners(pattern: Pattern, sheet: Mechanism, moved: float) -> Corners | None:
    """Match a `sheet` that stands where `pattern` does, within `moved`. None if it never takes that pose."""
    if not len(pattern.faces):
        return None
    counts = np.array([len(face) for face in pattern.faces])
    faces, starts = np.repeat(np.arange(len(counts)), counts), np.repeat(counts.cumsum() - counts, counts)
    rank = np.arange(len(faces)) - starts
    after, before = (starts + (rank + step) % counts[faces] for step in (1, -1))
    places = pattern.points[list(chain.from_iterable(pattern.faces))]
    normals = np.zeros((len(counts), 3))
    np.add.at(normals, faces, np.cross(places - places[starts], places[after] - places[starts]))
    normals = _unit(normals)[faces]
    tree, reach = cKDTree(places), 2 * moved + _ROUNDING * np.ptp(places, axis=0).max()
    poses = [fold(sheet, angle).points for angle in (sheet.rest_angle, sheet.flat_angle) if angle is not None]
    points = min(poses, key=lambda pose: tree.query(pose)[0].mean())
    real = sheet.mesh.faces >= 0
    own_faces, own = np.nonzero(real)[0], points[sheet.mesh.faces[real]]
    middles = (points[sheet.mesh.faces] * real[..., None]).sum(axis=1) / real.sum(axis=1, keepdims=True)
    distances, near = tree.query(own, list(range(1, min(_CANDIDATES, len(places)) + 1)))
    found = distances[:, 0] <= reach
    if not np.bincount(own_faces, found).all():
        return None
    # Of the corners at a vertex, take the one whose wedge the sheet's face lies in.
    inwards = _unit(middles[own_faces] - own)
    forwards = _unit(places[after] - places)
    sideways = np.cross(normals, forwards)
    back = places[before] - places
    wedges = np.arctan2((back * sideways).sum(axis=1), (back * forwards).sum(axis=1)) % (2 * np.pi)
    x, y, z = (np.einsum("ckj,cj->ck", axis[near], inwards) for axis in (forwards, sideways, normals))
    off_middle = np.abs(np.angle((x + 1j * y) * np.exp(-0.5j * wedges[near])))
    misses = np.maximum(off_middle - wedges[near] / 2, 0) + np.abs(z)
    misses[distances > distances[:, :1] + _ROUNDING * np.ptp(places, axis=0).max()] = np.inf
    best = near[np.arange(len(own)), misses.argmin(axis=1)]
    # A new vertex continues the map of a corner of its own face.
    anchors = np.zeros(len(middles), dtype=np.int64)
    anchors[own_faces[found]] = best[found]
    best[~found] = anchors[own_faces[~found]]
    sources = np.column_stack([best, after[best], before[best]])
    weights = np.tile([1.0, 0.0, 0.0], (len(own), 1))
    for corner in np.flatnonzero(~found):
        origin, *ends = places[sources[corner]]
        shares = np.linalg.lstsq((ends - origin).T, own[corner] - origin, rcond=1e-6)[0]
        weights[corner] = 1 - shares.sum(), *shares
    return Corners(sources, weights, faces[best])


def _unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-300))


def uv_record(sheet: Mechanism, uvs: Floats) -> dict[str, Any]:
    """Return what a design keeps of a file's `uvs`, (C, 2), with the checksum of the faces that they fit."""
    return {"faces": _checksum(sheet), "corners": uvs.round(_UV_DIGITS).ravel().tolist()}


def recorded_uvs(sheet: Mechanism, inputs: Mapping[str, Any]) -> Floats | None:
    """Return the UVs, (C, 2), that a design with these `inputs` came with, if its faces are still those."""
    try:
        record = inputs["imported"]["uvs"]
        uvs = np.array(record["corners"], dtype=float).reshape(sheet.mesh.corner_counts.sum(), 2)
        return uvs if record["faces"] == _checksum(sheet) and np.isfinite(uvs).all() else None
    except (KeyError, TypeError, ValueError):
        return None


def _checksum(sheet: Mechanism) -> int:
    return zlib.crc32(sheet.mesh.faces.astype("<i8").tobytes())
