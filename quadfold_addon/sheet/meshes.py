"""Write a design into a Blender mesh: its panels, UVs and shading, and the motion that the nodes play."""

from __future__ import annotations

import zlib
from typing import TYPE_CHECKING, Any

import numpy as np
from bpy.types import Mesh

from . import motion_pages, storage

if TYPE_CHECKING:
    from ...engine.animation.render_mesh import RenderMesh

_CHECKSUM_KEY = "quadfold_checksum"
_NOTES_KEY = "quadfold_playback_notes"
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


def write(mesh: Mesh, source: RenderMesh) -> None:
    """Fill `mesh` from `source`. If the panels are the same, what the user put on them stays."""
    if not _has_topology(mesh, source):
        _write_topology(mesh, source)
    for name in [
        attribute.name for attribute in mesh.attributes if attribute.name.startswith(storage.PREFIX)
    ]:
        mesh.attributes.remove(mesh.attributes[name])
    _set(mesh, "position", "FLOAT_VECTOR", "POINT", source.points)
    if mesh.shape_keys and len(basis := mesh.shape_keys.reference_key.data) == len(mesh.vertices):
        # Or a visit to Edit Mode would bring the old positions back.
        basis.foreach_set("co", positions(mesh).ravel())
    _set(mesh, "sharp_edge", "BOOLEAN", "EDGE", source.sharp_edges)
    _set(mesh, "sharp_face", "BOOLEAN", "FACE", np.full(len(mesh.polygons), not source.smooth))
    if source.joins.any():
        replace_attribute(mesh, storage.INSIDE_PANEL, "BOOLEAN", "EDGE", source.joins)
    if _UV_MAP not in mesh.uv_layers:
        mesh.uv_layers.new(name=_UV_MAP, do_init=False)
    _set(mesh, _UV_MAP, "FLOAT2", "CORNER", source.uvs[source.corner_vertices])
    motion_pages.write(mesh, source)
    mesh[_CHECKSUM_KEY] = _checksum(mesh)
    mesh.pop(_NOTES_KEY, None)
    if source.motion.notes:
        mesh[_NOTES_KEY] = " ".join(source.motion.notes)
    mesh.update()


def replace_attribute(mesh: Mesh, name: str, kind: str, domain: str, values: Any) -> None:
    """Store `values` under `name`, whatever type or domain an attribute of that name had."""
    if name in mesh.attributes:
        mesh.attributes.remove(mesh.attributes[name])
    _set(mesh, name, kind, domain, values)


def is_whole(mesh: Mesh) -> bool:
    """Return whether the mesh is still as `write` left it."""
    return mesh.get(_CHECKSUM_KEY) == _checksum(mesh)


def playback_notes(mesh: Mesh) -> str:
    """Return what the user should know of the stored motion's accuracy, which is usually nothing."""
    return str(mesh.get(_NOTES_KEY, ""))


def positions(mesh: Mesh) -> Any:
    return _get(mesh, "position", len(mesh.vertices) * 3).reshape(-1, 3)


def _checksum(mesh: Mesh) -> str:
    stored = sum(attribute.name.startswith(storage.PREFIX) for attribute in mesh.attributes)
    return f"{len(mesh.edges)} {len(mesh.polygons)} {stored} {zlib.crc32(positions(mesh))}"


def _has_topology(mesh: Mesh, source: RenderMesh) -> bool:
    counts = (len(mesh.vertices), len(mesh.edges), len(mesh.loops))
    return (
        counts == (len(source.points), len(source.edges), len(source.corner_vertices))
        and np.array_equal(_get(mesh, ".corner_vert", len(mesh.loops)), source.corner_vertices)
        and np.array_equal(_get(mesh, ".edge_verts", source.edges.size), source.edges.ravel())
    )


def _write_topology(mesh: Mesh, source: RenderMesh) -> None:
    mesh.clear_geometry()
    mesh.vertices.add(len(source.points))
    mesh.edges.add(len(source.edges))
    mesh.loops.add(len(source.corner_vertices))
    mesh.polygons.add(len(source.face_starts))
    mesh.polygons.foreach_set("loop_start", source.face_starts.astype(np.int32))
    _set(mesh, ".edge_verts", "INT32_2D", "EDGE", source.edges)
    _set(mesh, ".corner_vert", "INT", "CORNER", source.corner_vertices)
    _set(mesh, ".corner_edge", "INT", "CORNER", source.corner_edges)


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
