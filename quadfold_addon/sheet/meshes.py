"""Write a design into a Blender mesh: its panels, UVs and shading, and the motion that the nodes play."""

import zlib
from typing import Any

import numpy as np
from bpy.types import Mesh

from . import storage

_CHECKSUM_KEY = "quadfold_checksum"
_UV_MAP = "UVMap"
# What each attribute type is called in foreach_set, and the dtype that takes its fast path.
_FIELDS = {
    "FLOAT_VECTOR": ("vector", np.float32),
    "FLOAT2": ("vector", np.float32),
    "FLOAT_COLOR": ("color", np.float32),
    "FLOAT": ("value", np.float32),
    "INT": ("value", np.int32),
    "INT32_2D": ("value", np.int32),
    "BOOLEAN": ("value", np.bool_),
}


def write(mesh: Mesh, model: Any) -> None:
    """Fill `mesh` from a `models.Model`. If the panels are the same, what the user put on them stays."""
    if not _has_topology(mesh, model):
        _write_topology(mesh, model)
    for name in [
        attribute.name for attribute in mesh.attributes if attribute.name.startswith(storage.PREFIX)
    ]:
        mesh.attributes.remove(mesh.attributes[name])
    _set(mesh, "position", "FLOAT_VECTOR", "POINT", model.points)
    if mesh.shape_keys and len(basis := mesh.shape_keys.reference_key.data) == len(mesh.vertices):
        # Or a visit to Edit Mode would bring the old positions back.
        basis.foreach_set("co", positions(mesh).ravel())
    _set(mesh, "sharp_edge", "BOOLEAN", "EDGE", model.sharp_edges)
    _set(mesh, "sharp_face", "BOOLEAN", "FACE", np.full(len(mesh.polygons), model.sharp_edges.all()))
    if _UV_MAP not in mesh.uv_layers:
        mesh.uv_layers.new(name=_UV_MAP, do_init=False)
    _set(mesh, _UV_MAP, "FLOAT2", "CORNER", model.uvs[model.corner_vertices])
    _write_motion(mesh, model)
    mesh[_CHECKSUM_KEY] = _checksum(mesh)
    mesh.update()


def replace_attribute(mesh: Mesh, name: str, kind: str, domain: str, values: Any) -> None:
    """Store `values` under `name`, whatever type or domain an attribute of that name had."""
    if name in mesh.attributes:
        mesh.attributes.remove(mesh.attributes[name])
    _set(mesh, name, kind, domain, values)


def is_whole(mesh: Mesh) -> bool:
    """Return whether the mesh is still as `write` left it."""
    return mesh.get(_CHECKSUM_KEY) == _checksum(mesh)


def positions(mesh: Mesh) -> Any:
    return _get(mesh, "position", len(mesh.vertices) * 3).reshape(-1, 3)


def _checksum(mesh: Mesh) -> str:
    stored = sum(attribute.name.startswith(storage.PREFIX) for attribute in mesh.attributes)
    return f"{len(mesh.edges)} {len(mesh.polygons)} {stored} {zlib.crc32(positions(mesh))}"


def _has_topology(mesh: Mesh, model: Any) -> bool:
    counts = (len(mesh.vertices), len(mesh.edges), len(mesh.loops))
    return (
        counts == (len(model.points), len(model.edges), len(model.corner_vertices))
        and np.array_equal(_get(mesh, ".corner_vert", len(mesh.loops)), model.corner_vertices)
        and np.array_equal(_get(mesh, ".edge_verts", model.edges.size), model.edges.ravel())
    )


def _write_topology(mesh: Mesh, model: Any) -> None:
    mesh.clear_geometry()
    mesh.vertices.add(len(model.points))
    mesh.edges.add(len(model.edges))
    mesh.loops.add(len(model.corner_vertices))
    mesh.polygons.add(len(model.face_starts))
    mesh.polygons.foreach_set("loop_start", model.face_starts.astype(np.int32))
    _set(mesh, ".edge_verts", "INT32_2D", "EDGE", model.edges)
    _set(mesh, ".corner_vert", "INT", "CORNER", model.corner_vertices)
    _set(mesh, ".corner_edge", "INT", "CORNER", model.corner_edges)


def _write_motion(mesh: Mesh, model: Any) -> None:
    motion = model.motion
    _set_points(mesh, storage.HEADER, _header(model))
    _set_points(mesh, storage.BREAKS, motion.breaks)
    _write_pages(mesh, storage.SHAPE_PAGES, motion.shape)
    _write_pages(mesh, storage.CREASE_PAGES, motion.creases)
    _set(mesh, storage.EDGE_CREASE, "INT", "EDGE", motion.edge_creases)
    if motion.tiling:
        _set(mesh, storage.STEP, "FLOAT", "POINT", motion.tiling.steps)
        _set(mesh, storage.HELD, "BOOLEAN", "POINT", motion.tiling.held)


def _header(model: Any) -> list[float]:
    motion, tiling = model.motion, model.motion.tiling
    low, high = motion.fold_range
    fields = {
        "low": low,
        "low_remainder": low - float(np.float32(low)),
        "high": high,
        "high_remainder": high - float(np.float32(high)),
        "pieces": motion.shape.shape[0],
        "terms": motion.shape.shape[1],
        "vertices": len(model.points),
        "edges": len(model.edges),
        "shape_entries": motion.shape.shape[2],
        "crease_entries": motion.creases.shape[2],
        "edge_length": model.edge_length,
    }
    if tiling:
        fields |= {"columns": tiling.steps.shape[1] - 1}
        fields |= zip(("period_rows", "period_columns"), tiling.period, strict=True)
        fields |= zip(("origin_row", "origin_column"), tiling.origin, strict=True)
        fields |= zip(("centre_x", "centre_y", "centre_z"), tiling.centre, strict=True)
    return [fields[name] for name in storage.HEADER_FIELDS if name in fields]


def _write_pages(mesh: Mesh, template: str, coefficients: Any) -> None:
    terms = coefficients.reshape(-1, *coefficients.shape[2:])
    per_page = len(mesh.vertices) // terms.shape[1]
    for page, start in enumerate(range(0, len(terms), per_page)):
        _set_points(mesh, template.replace(storage.PAGE_MARK, str(page)), terms[start : start + per_page])


def _set_points(mesh: Mesh, name: str, numbers: Any) -> None:
    padded = np.zeros(len(mesh.vertices) * 3, np.float32)
    padded[: np.size(numbers)] = np.ravel(numbers)
    _set(mesh, name, "FLOAT_VECTOR", "POINT", padded)


def _set(mesh: Mesh, name: str, kind: Any, domain: Any, values: Any) -> None:
    attribute: Any = mesh.attributes.get(name) or mesh.attributes.new(name, kind, domain)
    field, dtype = _FIELDS[kind]
    attribute.data.foreach_set(field, np.ascontiguousarray(values, dtype).ravel())


def _get(mesh: Mesh, name: str, size: int) -> Any:
    attribute: Any = mesh.attributes.get(name)
    if not size or attribute is None:
        return np.zeros(0, np.float32)
    field, dtype = _FIELDS[attribute.data_type]
    values: Any = np.empty(size, dtype)
    attribute.data.foreach_get(field, values)
    return values
