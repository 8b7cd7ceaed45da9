"""Keep what the user put on a sheet's mesh when that is written again, and say what could not be kept."""

from __future__ import annotations

import zlib
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ..blender import attributes
from . import layers, meshes, textures
from .layers import Layer
from .origins import Origins

if TYPE_CHECKING:
    from ...engine.animation.render_mesh import RenderMesh
    from ...engine.design.design import Design

# On the mesh: the checksum of each attribute that we fill and users may edit, or "" once they have.
_OURS = "quadfold_unedited"
_SAME_UV = 1e-6
_MOST_NAMED = 4


@dataclass(frozen=True, eq=False)
class Change:
    """A mesh's next `design`, as the arrays `source`, under an applied 4×4 `transform`.

    If it is `refined`, it has the same shape in more panels, so that its rows are not the old rows.
    """

    design: Design
    source: RenderMesh
    transform: Any
    refined: bool


@dataclass(frozen=True, eq=False)
class _Painted:
    """The user's layers, on the elements of `design`, of which those in `known` were in the mesh."""

    design: Design
    values: dict[Layer, Any]
    known: dict[str, Any]


# What the last edit started from, by whether it refined and by its result's checksum. Until anything is
# painted, the next starts from there too: a slider can be dragged past a panel and back, and nothing blurs.
_last_edit: dict[tuple[bool, tuple[int, int]], _Painted] = {}


def write_new(mesh: Any, design: Design, source: RenderMesh) -> None:
    with textures.renewed(mesh, design.sheet):
        _mark_ours(mesh, meshes.write(mesh, source, np.eye(4), anew=True), [])


def rewrite(obj: Any, old: Design | None, found: Origins | None, change: Change) -> list[str]:
    """Make a `change` to a mesh that was written from `old`, if that is known. Return notes on losses."""
    from ...engine.design.matching import same_panels

    mesh = obj.data
    if old is None or found is None:
        return _overwrite(obj, change)
    choices = layers.choices(obj)
    if not found.untouched:
        _drop_unedited_panel_map(mesh, old, found)
    with textures.renewed(mesh, change.design.sheet):
        edited = _edited(mesh, old, found)
        if found.untouched and same_panels(old.sheet, change.design.sheet):
            lost = _write_in_place(obj, change, edited)
        else:
            lost = _write_anew(obj, old, found, change, edited)
    layers.choose(obj, choices)
    if found.flipped:
        mesh.flip_normals()
    return [f"Could not keep all of {_listed(lost)}: some lay on parts that are gone."] if lost else []


def _overwrite(obj: Any, change: Change) -> list[str]:
    mesh, anew = obj.data, not meshes.has_topology(obj.data, change.source)
    with textures.renewed(mesh, change.design.sheet):
        lost = [layer for layer in (*layers.on(mesh), *layers.on_vertices(obj)) if layer not in meshes.OURS]
        _mark_ours(mesh, meshes.write(mesh, change.source, change.transform, anew=anew), [])
        for layer, offsets in layers.shape_keys(mesh).items():
            layers.put(obj, layer, 0 * offsets)
    return [f"The mesh was another design's, so {_listed(lost)} could not be kept."] if lost and anew else []


def _write_in_place(obj: Any, change: Change, edited: list[Layer]) -> list[Layer]:
    mesh, offsets, spared = obj.data, layers.shape_keys(obj.data), [layer.name for layer in edited]
    _mark_ours(mesh, meshes.write(mesh, change.source, change.transform, anew=False, spared=spared), edited)
    for layer, values in offsets.items():
        layers.put(obj, layer, values)
    return []


def _write_anew(obj: Any, old: Design, found: Origins, change: Change, edited: list[Layer]) -> list[Layer]:
    mesh, names = obj.data, [layer.name for layer in meshes.OURS]
    every = [*edited, *(layer for layer in layers.on(mesh) if layer.name not in names)]
    readable = [layer for layer in every if attributes.is_readable(layer.kind)]
    present = _read(obj, readable)
    goes_on = present and found.untouched
    painted = (_last_edit.get((change.refined, _checksum(mesh, present))) if goes_on else None) or _Painted(
        old,
        {layer: found.ordered(layer.domain, values) for layer, values in present.items()},
        {domain: found.known(domain) for domain in found.counts if present},
    )
    _mark_ours(mesh, meshes.write(mesh, change.source, change.transform, anew=True), edited)
    lost = [layer for layer in every if layer not in readable]
    if present:
        lost += _carry(obj, painted, change)
        _last_edit.clear()
        _last_edit[change.refined, _checksum(mesh, _read(obj, readable))] = painted
    return lost


def _drop_unedited_panel_map(mesh: Any, design: Design, found: Origins) -> None:
    """Deleting or flipping faces changes that map's checksum, though nobody edited it."""
    from ...engine.animation.panel_uvs import panel_uvs

    if (uv_map := mesh.uv_layers.get(textures.PANEL_UV_MAP)) is not None:
        uvs = found.ordered("CORNER", attributes.get(mesh, uv_map.name))
        if _agree(uvs, panel_uvs(design.sheet).corners, found.known("CORNER")):
            mesh.uv_layers.remove(uv_map)


def _agree(values: Any, default: Any, known: Any) -> bool:
    return bool(np.allclose(values[known], np.reshape(default, values.shape)[known], 0, _SAME_UV))


def _read(obj: Any, wanted: list[Layer]) -> dict[Layer, Any]:
    mesh = obj.data
    return (
        {layer: _values(mesh, layer) for layer in wanted} | layers.on_vertices(obj) | layers.shape_keys(mesh)
    )


def _values(mesh: Any, layer: Layer) -> Any:
    """Blender removes a layer of flags once none is set, as on Shade Smooth."""
    values = attributes.get(mesh, layer.name)
    elements = mesh.edges if layer.domain == "EDGE" else mesh.polygons
    return np.zeros(len(elements), bool) if values is None else values


def _edited(mesh: Any, design: Design, found: Origins) -> list[Layer]:
    """Return which of the attributes that we fill are no longer as we filled them."""
    from ...engine.animation.render_mesh import render_mesh

    present, checksums = {layer.name: layer for layer in layers.on(mesh)}, mesh.get(_OURS, {})
    edited, written = [], None
    for layer in meshes.OURS:
        if present.get(layer.name, layer) != layer:
            edited.append(present[layer.name])
        elif layer.name in present or layer.kind == "BOOLEAN":
            values, checksum = found.ordered(layer.domain, _values(mesh, layer)), checksums.get(layer.name)
            if checksum == _crc(values):
                continue
            if checksum != "":
                written = written or meshes.defaults(render_mesh(design))
                if _agree(values, written[layer], found.known(layer.domain)):
                    continue
            edited.append(layer)
    return edited


def _carry(obj: Any, painted: _Painted, change: Change) -> list[Layer]:
    """Put the layers on the new mesh, and return those that lost something."""
    from ...engine.design.carrying import carriers, continued
    from ...engine.design.matching import match

    faces, source, lost = painted.design.sheet.mesh.faces, change.source, []
    matched = match(painted.design, change.design, refined=change.refined)
    by_domain = carriers(matched, faces[faces >= 0], source.corner_vertices, painted.known)
    for layer, values in painted.values.items():
        carrier, known = by_domain[layer.domain], painted.known[layer.domain]
        blank = layers.blank(obj.data, layer, values)
        left = values[known & ~carrier.reaches(len(values))]
        if known.any() and (values[known] == values[known][0]).all():
            # What covered the whole sheet, such as one material, covers its new panels too.
            layers.put(obj, layer, np.broadcast_to(values[known][0], blank.shape))
            continue
        result = carrier.carry(values, blank, extrapolate=layer.is_uv_map or layer.kind == "FLOAT_VECTOR")
        if layer.is_uv_map:
            result = continued(source.uvs[source.corner_vertices], result, carrier.targets)
        layers.put(obj, layer, result)
        if (left != blank[0]).any() if layer not in meshes.SHADING else not len(carrier.targets):
            lost.append(layer)
    return lost


def _mark_ours(mesh: Any, written: dict[Layer, Any], edited: list[Layer]) -> None:
    checksums = {layer.name: _crc(values) for layer, values in written.items()}
    mesh[_OURS] = checksums | {layer.name: "" for layer in edited}


def _checksum(mesh: Any, values: dict[Layer, Any]) -> tuple[int, int]:
    parts = frozenset((layer, _crc(part)) for layer, part in values.items())
    return mesh.session_uid, hash((parts, _crc(attributes.get(mesh, ".corner_vert"))))


def _crc(values: Any) -> str:
    return str(zlib.crc32(np.ascontiguousarray(values).view(np.uint8).data))


def _listed(lost: list[Layer]) -> str:
    labels = list(dict.fromkeys(layer.label for layer in lost))
    if len(labels) > _MOST_NAMED + 1:
        labels[_MOST_NAMED:] = [f"{len(labels) - _MOST_NAMED} more layers"]
    return " and ".join(filter(None, [", ".join(labels[:-1]), labels[-1]]))
