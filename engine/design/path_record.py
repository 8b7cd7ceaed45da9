"""A folding path as JSON values. It is read without the solver, and checked by its vertices."""

from __future__ import annotations

import base64
import zlib
from typing import Any

import numpy as np

from ..base.arrays import Floats, Ints, diagonal, frozen
from ..base.checks import number, whole
from ..base.errors import QuadfoldError
from ..base.tolerances import RIGID
from ..folding.rigidity import rigidity_errors
from ..paths.creases import MAX_VERTICES
from ..paths.folding_path import QUANTUM, RIGIDITIES, FoldingPath
from ..sheet.faces import area_vectors, edge_lengths
from ..sheet.panel_mesh import PanelMesh

_MOST_TERMS, _MOST_NUMBERS = 64, 60_000_000
# Shares of each piece at which it is measured. None is a node, where it would be right by construction.
_CHECKED_AT = np.array([0.13, 0.61, 0.93])


def write_path(path: FoldingPath) -> dict[str, Any]:
    mesh = path.mesh
    return {
        "rigidity": path.rigidity,
        "face_sizes": mesh.corner_counts.tolist(),
        "faces": mesh.faces[mesh.faces >= 0].tolist(),
        "panel_sizes": np.bincount(mesh.face_panels).tolist(),
        "senses": path.senses.astype(int).tolist(),
        "bends": path.facets.astype(int).tolist(),
        "knots": path.knots.tolist(),
        "stages": list(path.stage_ends),
        "terms": [len(piece) for piece in path.pieces],
        "placement": path.placement[:3].ravel().tolist(),
        "rest_angle": path.rest_angle,
        "base": path.base,
        "anchor": path.anchor,
        "share": path.share,
        "peak_bend": path.peak_bend,
        "peak_strain": path.peak_strain,
        "coefficients": _packed(np.concatenate(path.pieces)),
    }


def read_path(record: Any) -> FoldingPath:
    if not isinstance(record, dict) or record.get("rigidity") not in RIGIDITIES:
        raise _wrong("rigidity")
    mesh = _read_mesh(record)
    terms = _whole(record, "terms", 1, _MOST_TERMS)
    knots = _numbers(record, "knots", len(terms) + 1)
    if knots[0] != 0 or abs(knots[-1] - np.pi) > 1e-12 or not (np.diff(knots) > 0).all():
        raise _wrong("knots")
    stages = () if record.get("stages") == [] else tuple(_numbers(record, "stages").tolist())
    if not set(stages) <= set(knots[1:-1].tolist()):
        raise _wrong("stages")
    placement = np.vstack([_numbers(record, "placement", 12).reshape(3, 4), [0, 0, 0, 1]])
    scales = np.linalg.svd(placement[:3, :3], compute_uv=False)
    if not scales[2] > scales[0] * (1 - 10 * RIGID):
        raise _wrong("placement")
    base, anchor = (
        None if record.get(key) is None else whole(record[key], f"Its {key}", 0, mesh.panel_count - 1)
        for key in ("base", "anchor")
    )
    coefficients = _unpacked(record.get("coefficients"), int(terms.sum()), mesh.vertex_count)
    path = FoldingPath(
        mesh,
        frozen(knots),
        tuple(np.split(frozen(coefficients), np.cumsum(terms)[:-1])),
        _whole(record, "senses", -1, 1, len(mesh.edges)).astype(float),
        _whole(record, "bends", 0, record["rigidity"] != "rigid", len(mesh.edges)).astype(bool) & mesh.hinges,
        frozen(placement),
        number(record.get("rest_angle"), "Its rest angle", 0, np.pi),
        stages,
        record["rigidity"],
        number(record.get("share"), "Its share", 0, 1 + 1e-9),
        number(record.get("peak_bend"), "Its peak bend", 0, np.pi),
        number(record.get("peak_strain"), "Its peak strain", 0, 1e3),
        base,
        anchor,
    )
    with np.errstate(all="ignore"):
        _check_vertices(path)
    return path


def _check_vertices(path: FoldingPath) -> None:
    """Refuse a path that jumps, or whose panels are less rigid than it says."""
    mesh, knots = path.mesh, path.knots
    start = path.vertices_at(0.0)
    if not (np.linalg.norm(area_vectors(mesh, start), axis=1) > 0).all():
        raise QuadfoldError("Some of its panels have no area.")
    for knot in knots[1:-1]:
        gap = np.abs(path.vertices_at(knot) - path.vertices_at(np.nextafter(knot, np.inf))).max()
        if not gap <= RIGID * diagonal(start):
            raise QuadfoldError(f"Its path jumps at {np.degrees(knot):.4g}°.")
    angles = np.append(0.0, knots[:-1, None] + np.diff(knots)[:, None] * _CHECKED_AT)
    if path.rigidity == "stretching":
        lengths = np.array([edge_lengths(mesh, path.vertices_at(angle)) for angle in angles])
        if not np.abs(lengths / lengths[0] - 1).max() <= 2.5 * path.peak_strain + RIGID:
            raise QuadfoldError("Its panels stretch more than it says.")
    elif not np.max(rigidity_errors(path, angles)) <= RIGID:
        raise QuadfoldError("Its panels do not fold rigidly: they would stretch or bend.")


def _read_mesh(record: dict[str, Any]) -> PanelMesh:
    sizes = _whole(record, "face_sizes", 3, MAX_VERTICES)
    if len(sizes) * sizes.max() > _MOST_NUMBERS:
        raise _wrong("face_sizes")
    real = np.arange(max(sizes.max(), 4)) < sizes[:, None]
    faces = np.full(real.shape, -1)
    faces[real] = _whole(record, "faces", 0, MAX_VERTICES, real.sum())
    panel_sizes = _whole(record, "panel_sizes", 1, len(faces))
    if panel_sizes.sum() != len(faces) or len(np.unique(faces[real])) != faces.max() + 1:
        raise QuadfoldError("Its panels, faces and vertices do not add up.")
    mesh = PanelMesh.of(faces, np.repeat(np.arange(len(panel_sizes)), panel_sizes))
    if (mesh.edge_faces >= 0).sum() != real.sum() or not mesh.hinges.any():
        raise QuadfoldError("Its panels do not make a hinged surface.")
    return mesh


def _packed(coefficients: Floats) -> str:
    """Return base64 of zlib of the bytes, lowest first, of all the zigzag-coded multiples of `QUANTUM`."""
    counts = np.round(coefficients.ravel() / QUANTUM).astype(np.int64)
    planes = ((counts << 1) ^ (counts >> 63)).astype("<i8").view(np.uint8).reshape(-1, 8).T
    return base64.b64encode(zlib.compress(planes.tobytes(), 1)).decode()


def _unpacked(text: Any, terms: int, vertices: int) -> Floats:
    size = 3 * terms * vertices
    if size > _MOST_NUMBERS:
        raise _wrong("terms")
    inflater = zlib.decompressobj()
    try:
        data = inflater.decompress(base64.b64decode(text, validate=True), 8 * size + 1)
    except (TypeError, ValueError, zlib.error):
        raise _wrong("coefficients") from None
    if len(data) != 8 * size or not inflater.eof:
        raise _wrong("coefficients")
    coded = np.frombuffer(data, dtype=np.uint8).reshape(8, -1).T.copy().view("<i8").ravel()
    return np.asarray(((coded >> 1) ^ -(coded & 1)).reshape(terms, vertices, 3) * QUANTUM)


def _wrong(key: str) -> QuadfoldError:
    return QuadfoldError(f'Its path has the wrong "{key}".')


def _numbers(record: dict[str, Any], key: str, count: int | None = None) -> Floats:
    values = record.get(key)
    listed = isinstance(values, list) and values and count in (None, len(values))
    if listed and all(type(value) in (int, float) and abs(value) < 1e100 for value in record[key]):
        return np.array(values, dtype=float)
    raise _wrong(key)


def _whole(record: dict[str, Any], key: str, low: int, high: int, count: int | None = None) -> Ints:
    values = _numbers(record, key, count)
    if not ((values >= low) & (values <= high) & (values % 1 == 0)).all():
        raise _wrong(key)
    return values.astype(np.int64)
