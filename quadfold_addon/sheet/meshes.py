"""Write a design into a Blender mesh: its panels, UVs and shading, and the motion that the nodes play."""

from __future__ import annotations

import zlib
from collections.abc import Collection
from typing import TYPE_CHECKING, Any

import bmesh
import numpy as np
from bpy.types import Mesh

from ..blender import applied, attributes
from ..blender.attributes import positions
from . import motion_pages, origins, storage
from .layers import Layer

if TYPE_CHECKING:
    from ...engine.animation.render_mesh import RenderMesh

UV_MAP = "UVMap"
SHADING = (Layer("sharp_edge", "BOOLEAN", "EDGE"), Layer("sharp_face", "BOOLEAN", "FACE"))
# The attributes that a sheet starts with, and that are the user's to change.
OURS = (*SHADING, Layer(UV_MAP, "FLOAT2", "CORNER"))
_CHECKSUM_KEY = "quadfold_checksum"
_NOTES_KEY = "quadfold_playback_notes"
_MOST_REMEMBERED = 64
# By mesh and checksum: whether it differs from what was written by no more than a transform.
_only_transformed: dict[tuple[int, str], bool] = {}


def defaults(source: RenderMesh) -> dict[Layer, Any]:
    """Return the values of `OURS`."""
    flat = np.full(len(source.face_starts), not source.smooth)
    uvs = source.uvs.astype(np.float32)[source.corner_vertices]
    return dict(zip(OURS, (source.sharp_edges, flat, uvs), strict=True))


def write(
    mesh: Any, source: RenderMesh, transform: Any, *, anew: bool, spared: Collection[str] = ()
) -> dict[Layer, Any]:
    """Fill `mesh` from `source`, under the applied 4×4 `transform`, and return the `defaults`.

    Unless it is made `anew`, it has the same faces already, and other attributes and the `spared` ones stay.
    """
    if anew:
        _write_topology(mesh, source)
    for name in [item.name for item in mesh.attributes if item.name.startswith(storage.PREFIX)]:
        mesh.attributes.remove(mesh.attributes[name])
    applied.write(mesh, source.points, transform, int(source.corner_vertices[1]))
    if mesh.shape_keys:
        # Or a visit to Edit Mode would bring the old positions back.
        mesh.shape_keys.reference_key.data.foreach_set("co", positions(mesh).ravel())
    ours = defaults(source)
    for layer, values in ours.items():
        if layer.name not in spared:
            attributes.put(mesh, layer.name, layer.kind, layer.domain, values)
    if source.joins.any():
        attributes.put(mesh, storage.INSIDE_PANEL, "BOOLEAN", "EDGE", source.joins)
    origins.write(mesh)
    motion_pages.write(mesh, source)
    mesh[_CHECKSUM_KEY] = _checksum(mesh)
    mesh.pop(_NOTES_KEY, None)
    add_notes(mesh, source.motion.notes)
    mesh.update()
    return ours


def add_notes(mesh: Mesh, notes: Collection[str]) -> None:
    """Give the sidebar something to say until the mesh is next written."""
    if notes:
        mesh[_NOTES_KEY] = " ".join(dict.fromkeys([playback_notes(mesh), *notes])).strip()


def playback_notes(mesh: Mesh) -> str:
    """Return what the last edit could not keep, and any doubt of the motion's accuracy: usually nothing."""
    return str(mesh.get(_NOTES_KEY, ""))


def replace_attribute(mesh: Mesh, name: str, kind: str, domain: str, values: Any) -> None:
    """Store `values` under `name`, whatever type or domain an attribute of that name had."""
    attributes.put(mesh, name, kind, domain, values)


def present_uvs(mesh: Any) -> Any:
    """Return the UVs that render, (corners, 2), in the design's order; or None if the faces were edited."""
    rendered = [layer.name for layer in mesh.uv_layers if layer.active_render]
    if not rendered or mesh.is_editmode or not is_whole(mesh):
        return None
    uvs = attributes.get(mesh, rendered[0]).astype(float)
    if not applied.is_flipped(mesh):
        return uvs
    totals = np.empty(len(mesh.polygons), np.int32)
    mesh.polygons.foreach_get("loop_total", totals)
    starts = np.repeat(np.cumsum(totals) - totals, totals)
    return uvs[starts + (starts - np.arange(len(uvs))) % np.repeat(totals, totals)]


def is_whole(mesh: Mesh) -> bool:
    """Return whether the mesh is still as `write` left it, but for a transform that was applied."""
    checksum = _checksum(mesh)
    if mesh.get(_CHECKSUM_KEY) == checksum:
        return True
    key = (mesh.session_uid, f"{checksum} {mesh.get(_CHECKSUM_KEY)}")
    if key not in _only_transformed:
        if len(_only_transformed) >= _MOST_REMEMBERED:
            _only_transformed.clear()
        same_parts = str(mesh.get(_CHECKSUM_KEY)).split()[:3] == checksum.split()[:3]
        _only_transformed[key] = same_parts and origins.are_in_order(mesh) and applied.is_all_that_moved(mesh)
    return _only_transformed[key]


def has_fewer_faces(mesh: Mesh) -> bool:
    """Return whether the mesh has lost faces since it was written."""
    return len(mesh.polygons) < int(str(mesh.get(_CHECKSUM_KEY, "0 0")).split()[1])


def has_topology(mesh: Mesh, source: RenderMesh) -> bool:
    counts = (len(mesh.vertices), len(mesh.edges), len(mesh.loops))
    return (
        counts == (len(source.points), len(source.edges), len(source.corner_vertices))
        and np.array_equal(attributes.get(mesh, ".corner_vert"), source.corner_vertices)
        and np.array_equal(attributes.get(mesh, ".edge_verts"), source.edges)
    )


def _checksum(mesh: Mesh) -> str:
    stored = sum(attribute.name.startswith(storage.PREFIX) for attribute in mesh.attributes)
    return f"{len(mesh.edges)} {len(mesh.polygons)} {stored} {zlib.crc32(positions(mesh))}"


def _write_topology(mesh: Mesh, source: RenderMesh) -> None:
    mesh.clear_geometry()
    mesh.vertices.add(len(source.points))
    mesh.edges.add(len(source.edges))
    mesh.loops.add(len(source.corner_vertices))
    mesh.polygons.add(len(source.face_starts))
    # New parts come selected, and every frame would copy these three attributes.
    for name in (".select_vert", ".select_edge", ".select_poly"):
        if name in mesh.attributes:
            mesh.attributes.remove(mesh.attributes[name])
    mesh.polygons.foreach_set("loop_start", source.face_starts.astype(np.int32))
    attributes.put(mesh, ".edge_verts", "INT32_2D", "EDGE", source.edges)
    attributes.put(mesh, ".corner_vert", "INT", "CORNER", source.corner_vertices)
    attributes.put(mesh, ".corner_edge", "INT", "CORNER", source.corner_edges)
    if mesh.shape_keys:
        # Shape keys keep their old length until the mesh has been through a BMesh.
        editable = bmesh.new()
        editable.from_mesh(mesh)
        editable.to_mesh(mesh)
        editable.free()
