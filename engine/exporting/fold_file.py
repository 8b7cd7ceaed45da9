"""Write FOLD 1.2: one pose, or a motion whose frames inherit the mesh from the first."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from ..base.arrays import normalised
from ..folding.mechanism import Sheet
from ..folding.poses import Pose, fold

# A crease this close to flat, in degrees, is flat but for rounding.
_FLAT = 1e-7


def write_fold(poses: Iterable[Pose], title: str = "", unit: str = "unit") -> Iterator[bytes]:
    """Yield the file in pieces, a frame at a time, so that a long motion is never held whole."""
    remaining = iter(poses)
    first, following = next(remaining), next(remaining, None)
    sheet, mesh = first.sheet, first.sheet.mesh
    document = {
        "file_spec": 1.2,
        "file_creator": "Quadfold",
        "file_title": title,
        "file_classes": ["singleModel" if following is None else "animation"],
        "frame_classes": ["foldedForm"],
        "frame_attributes": ["3D", "manifold", "orientable"],
        "frame_unit": unit,
        "faces_vertices": mesh.face_lists(),
        "edges_vertices": mesh.edges.tolist(),
        **_frame(first),
    }
    if following is None and not any(document["edges_foldAngle"]):
        document |= _crease_pattern(first)
    if isinstance(sheet, Sheet) and sheet.present is None and mesh.vertex_count == first.vertices.size // 3:
        document["quadfold:grid"] = list(sheet.shape)
    if mesh.panel_count < len(mesh.faces):
        document["quadfold:faces_panel"] = mesh.face_panels.tolist()
    yield _encoded(document)[:-1]
    separator = b',"file_frames":[\n'
    while following is not None:
        child = {"frame_parent": 0, "frame_inherit": True, "frame_classes": ["foldedForm"]}
        yield separator + _encoded({**child, **_frame(following)})
        following, separator = next(remaining, None), b",\n"
    yield b"]}\n" if separator == b",\n" else b"}\n"


def _crease_pattern(flat: Pose) -> dict[str, Any]:
    """Return the fields of a lone flat pose: face up in the xy plane, with the angles that it folds to."""
    sheet, points = flat.sheet, flat.points
    end = _frame(fold(sheet, max(sheet.fold_range, key=lambda angle: abs(angle - flat.angle))))
    a, b, c = points[sheet.mesh.triangles()].transpose(1, 0, 2)
    normal = normalised(np.cross(b - a, c - a).sum(axis=0))
    right = np.eye(3)[0 if abs(normal[0]) < 0.9 else 1]
    right = normalised(right - normal * (right @ normal))
    return {
        "frame_classes": ["creasePattern"],
        "frame_attributes": ["2D", "manifold", "orientable"],
        "vertices_coords": (
            points @ np.array([right, np.cross(normal, right), np.zeros(3)]).T + 0.0
        ).tolist(),
        "edges_foldAngle": np.clip(end["edges_foldAngle"], -180, 180).tolist(),
        "edges_assignment": end["edges_assignment"],
    }


def _frame(pose: Pose) -> dict[str, Any]:
    degrees = np.degrees(pose.edge_angles)
    degrees[np.abs(degrees) < _FLAT] = 0.0
    mesh = pose.sheet.mesh
    border, cut = (mesh.edge_faces < 0).any(axis=1), ~mesh.hinges & ~mesh.joins
    tags = np.select([border, cut, degrees < 0, degrees > 0], ["B", "C", "M", "V"], "F")
    return {
        "quadfold:angle": float(np.degrees(pose.angle)),
        "vertices_coords": pose.points.tolist(),
        "edges_foldAngle": degrees.tolist(),
        "edges_assignment": tags.tolist(),
    }


def _encoded(value: Any) -> bytes:
    return json.dumps(value, separators=(",", ":"), allow_nan=False).encode()
