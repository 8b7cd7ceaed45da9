"""A trimmed sheet's cut as JSON values, checked when it is read, so that opening a design clips nothing."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..base.arrays import Floats, Ints, dot
from ..base.errors import QuadfoldError
from ..base.graphs import connected_components
from ..folding.mechanism import Mechanism
from ..folding.poses import fold
from ..sheet.faces import area_vectors
from ..trimming.trimmed import Trimmed

_MOST_CORNER_SLOTS = 200_000_000


def write_trim(sheet: Trimmed) -> dict[str, Any]:
    used = sheet.weights != 0
    return {
        "face_sizes": sheet.mesh.corner_counts.tolist(),
        "faces": sheet.faces[sheet.faces >= 0].tolist(),
        "panel_sizes": np.bincount(sheet.face_panels).tolist(),
        "panels": sheet.parent_panels.tolist(),
        "vertex_sizes": used.sum(axis=1).tolist(),
        "corners": sheet.corners[used].tolist(),
        "weights": sheet.weights[used].tolist(),
        "notes": list(sheet.remarks),
    }


def read_trim(record: Any, parent: Mechanism) -> Trimmed:
    if not isinstance(record, dict) or not isinstance(record.get("notes"), list):
        raise QuadfoldError("Its trimming is missing.")
    used = _slots(_whole(record, "vertex_sizes", 1, 4))
    corners, weights = np.zeros(used.shape, dtype=np.int64), np.zeros(used.shape)
    corners[used] = _whole(record, "corners", 0, parent.mesh.vertex_count - 1, used.sum())
    weights[used] = _numbers(record, "weights", used.sum())
    real = _slots(_whole(record, "face_sizes", 3, len(used)))
    faces = np.full(real.shape, -1)
    faces[real] = _whole(record, "faces", 0, len(used) - 1, real.sum())
    sizes = _whole(record, "panel_sizes", 1, len(faces))
    panels = _whole(record, "panels", 0, parent.panel_count - 1, len(sizes))
    if sizes.sum() != len(faces) or len(np.unique(faces[real])) != len(used):
        raise QuadfoldError("Its trimmed panels, faces and vertices do not add up.")
    face_panels, notes = np.repeat(np.arange(len(sizes)), sizes), tuple(map(str, record["notes"]))
    sheet = Trimmed(parent, faces, face_panels, panels, corners, weights, notes)
    _check_surface(sheet)
    return sheet


def _check_surface(sheet: Trimmed) -> None:
    mesh, points = sheet.mesh, fold(sheet).points
    areas = area_vectors(mesh, points)
    facing = dot(
        areas,
        area_vectors(sheet.parent.mesh, fold(sheet.parent).points)[
            sheet.parent.mesh.panel_starts[sheet.parent_panels[mesh.face_panels]]
        ],
    )
    sound = (
        np.abs(sheet.weights.sum(axis=1) - 1).max() < 1e-9
        and (mesh.edge_faces >= 0).sum() == mesh.corner_counts.sum()
        and (facing > 0).all()
        and not connected_components(len(areas), mesh.edge_faces[mesh.hinges | mesh.joins].T).any()
    )
    if not sound:
        raise QuadfoldError("Its trimmed panels do not make one surface.")


def _slots(sizes: Ints) -> np.ndarray:
    width = max(int(sizes.max()), 4)
    if width * len(sizes) > _MOST_CORNER_SLOTS:
        raise QuadfoldError("Its trimmed faces have too many corners.")
    return np.asarray(np.arange(width) < sizes[:, None])


def _numbers(record: dict[str, Any], key: str, count: int | None) -> Floats:
    values = record.get(key)
    listed = isinstance(values, list) and values and count in (None, len(values))
    if listed and all(type(value) in (int, float) and abs(value) < 1e15 for value in record[key]):
        return np.array(values, dtype=float)
    raise QuadfoldError(f'Its trimming has the wrong "{key}".')


def _whole(record: dict[str, Any], key: str, low: int, high: int, count: int | None = None) -> Ints:
    values = _numbers(record, key, count)
    if not ((values >= low) & (values <= high) & (values % 1 == 0)).all():
        raise QuadfoldError(f'Its trimming has the wrong "{key}".')
    return values.astype(np.int64)
