"""Write a sheet's motion into its mesh, as `storage` lays it out."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from bpy.types import Mesh

from ..blender import attributes
from . import storage

if TYPE_CHECKING:
    from ...engine.animation.playback import Playback, Tiling
    from ...engine.animation.render_mesh import RenderMesh
    from ...engine.animation.stance import Stance

_STANCE_KEY = "quadfold_stance"


def stance(mesh: Any) -> Stance:
    """Return the stance that the mesh's motion was written in."""
    from ...engine.animation.stance import Stance

    kept = mesh.get(_STANCE_KEY, {})
    return Stance(bool(kept.get("on_floor")), kept.get("anchored_at"))


def write(mesh: Mesh, source: RenderMesh) -> None:
    mesh[_STANCE_KEY] = {key: value for key, value in vars(source.motion.stance).items() if value is not None}
    motion = source.motion
    low, high = motion.fold_range
    numbers = {
        "low": low,
        "low_remainder": low - float(np.float32(low)),
        "low_spring": motion.spring[0],
        "high": high,
        "high_remainder": high - float(np.float32(high)),
        "high_spring": motion.spring[1],
        "pieces": len(motion.shape),
        "creases": motion.creases.shape[2],
        "vertices": len(source.points),
        "edges": len(source.edges),
        "edge_length": source.edge_length,
        "on_floor": motion.stance.on_floor,
    }
    numbers |= _write_tiled(mesh, motion, motion.tiling) if motion.tiling else _write_table(mesh, motion)
    header = [[numbers.get(name, 0.0) for name in row] for row in storage.HEADER_ROWS]
    cells = max(min(len(source.points) - len(header), storage.MOST_CELLS), 1)
    pieces = np.searchsorted(motion.breaks, (np.arange(cells) + 0.5) / cells) - 1
    header += np.column_stack([pieces, motion.breaks[pieces], motion.breaks[pieces + 1]]).tolist()
    _put(mesh, storage.HEADER, "FLOAT_VECTOR", "POINT", header[: len(source.points)])
    _put(mesh, storage.BREAKS, "FLOAT_VECTOR", "EDGE", motion.breaks)


def _write_table(mesh: Mesh, motion: Playback) -> dict[str, float]:
    from ...engine.animation.chebyshev import factored

    for piece in range(len(motion.shape)):
        (terms,) = factored(motion.shape[piece : piece + 1])
        for template, term in zip(storage.SHAPE_PAGES, terms.reshape(16, -1, 3), strict=True):
            attributes.put(mesh, _page(template, piece), "FLOAT_VECTOR", "POINT", term)
    entries = np.where(motion.edge_creases < 0, -len(mesh.edges), motion.edge_creases)
    attributes.put(mesh, storage.EDGE_CREASE, "INT", "EDGE", entries)
    per_page = len(mesh.edges) // motion.creases.shape[2]
    creases = np.moveaxis(factored(motion.creases), 3, 1)
    parts = [*(creases[:, :, a, 1:] for a in range(4)), creases[:, :, 1:, 0], creases[:, :, 0, 0]]
    for template, part in zip(storage.CREASE_PAGES, parts, strict=True):
        _write_pages(mesh, template, "FLOAT_VECTOR" if part.ndim == 3 else "FLOAT", "EDGE", part, per_page)
    return {"pieces_a_page": per_page}


def _write_tiled(mesh: Mesh, motion: Playback, tiling: Tiling) -> dict[str, float]:
    creases = np.pad(motion.creases[..., None], [(0, 0)] * 3 + [(0, 2)])
    pieces = np.concatenate([motion.shape, creases], axis=2)[:, ::-1]
    entries = np.where(motion.edge_creases < 0, -1, motion.edge_creases + motion.shape.shape[2])
    attributes.put(mesh, storage.EDGE_CREASE, "INT", "EDGE", entries)
    attributes.put(mesh, storage.STEP, "FLOAT", "POINT", tiling.steps)
    attributes.put(mesh, storage.HELD, "INT", "POINT", np.resize(tiling.held, len(mesh.vertices)))
    per_page = len(mesh.vertices) // pieces[0, ..., 0].size
    _write_pages(mesh, storage.UNIT_PAGES, "FLOAT_VECTOR", "POINT", pieces, per_page)
    numbers, width = np.arange(len(mesh.vertices), dtype=np.int32), tiling.steps.shape[1]
    attributes.put(mesh, storage.ROW, "INT", "POINT", numbers // width)
    attributes.put(mesh, storage.IN_ROWS, "INT", "POINT", numbers % (width * tiling.distinct_rows))
    return {
        "pieces_a_page": per_page,
        "entries": pieces.shape[2],
        "width": width,
        "distinct_rows": tiling.distinct_rows,
        "held": len(tiling.held),
        **dict(zip(("period_rows", "period_columns"), tiling.period, strict=True)),
        **dict(zip(("origin_row", "origin_column"), tiling.origin, strict=True)),
        **dict(zip(("centre_x", "centre_y", "centre_z"), tiling.centre, strict=True)),
    }


def _write_pages(mesh: Mesh, template: str, kind: str, domain: str, pieces: Any, per_page: int) -> None:
    for page, start in enumerate(range(0, len(pieces), per_page)):
        _put(mesh, _page(template, page), kind, domain, pieces[start : start + per_page])


def _page(template: str, number: int) -> str:
    return template.replace(storage.PAGE_MARK, str(number))


def _put(mesh: Mesh, name: str, kind: str, domain: str, numbers: Any) -> None:
    """Store `numbers` at the start of an attribute, and zeros after them."""
    count = len(mesh.vertices if domain == "POINT" else mesh.edges)
    padded = np.zeros(count * (1 if kind == "FLOAT" else 3), np.float32)
    padded[: np.size(numbers)] = np.ravel(numbers)
    attributes.put(mesh, name, kind, domain, padded)
