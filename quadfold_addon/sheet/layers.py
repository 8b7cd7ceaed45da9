"""Read and write everything that a user can attach to a mesh's elements, in one form: a value for each."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import bpy
import numpy as np

from ..blender import attributes
from . import storage

# Kinds beside Blender's attribute types. A group's values are (weight, membership).
GROUP, SHAPE_KEY, HOOK, PARENT = "GROUP", "SHAPE_KEY", "HOOK", "PARENT"
_HIDDEN_BUT_THEIRS = (".pn.", ".sculpt_", ".uv_seam")
_LABELS = {
    "material_index": "face materials",
    "uv_seam": "seams",
    "sharp_edge": "sharp edges",
    "sharp_face": "smooth shading",
    "custom_normal": "custom normals",
}


class Layer(NamedTuple):
    """`name` is an object's for a hook or a vertex parent, and `part` says which of its own it is."""

    name: str
    kind: str
    domain: str
    part: str = ""

    @property
    def label(self) -> str:
        if self.kind in (HOOK, PARENT):
            return f'the hook "{self.part}"' if self.kind == HOOK else f'the parent vertex of "{self.name}"'
        return "UV pins" if self.name.startswith(".pn.") else _LABELS.get(self.name, f'"{self.name}"')

    @property
    def is_uv_map(self) -> bool:
        return (self.kind, self.domain) == ("FLOAT2", "CORNER")


def on(mesh: Any) -> list[Layer]:
    """Return the mesh's attributes, but for its geometry, its selection and what folds it."""
    return [
        Layer(item.name, item.data_type, item.domain)
        for item in mesh.attributes
        if item.name not in ("position", storage.INSIDE_PANEL)
        and (not item.name.startswith(".") or item.name.startswith(_HIDDEN_BUT_THEIRS))
    ]


def shape_keys(mesh: Any) -> dict[Layer, Any]:
    """Return each shape key as offsets from the basis."""
    blocks = [block for block in getattr(mesh.shape_keys, "key_blocks", ()) if _fits(block, mesh)]
    return {
        Layer(block.name, SHAPE_KEY, "POINT"): _places(block) - _places(blocks[0]) for block in blocks[1:]
    }


def on_vertices(obj: Any) -> dict[Layer, Any]:
    """Return the vertex groups, and the vertices that hooks hold and that children hang from."""
    mesh = obj.data
    groups = np.zeros((len(obj.vertex_groups), len(mesh.vertices), 2), np.float32)
    for vertex in mesh.vertices if len(groups) else ():
        for member in vertex.groups:
            if member.group < len(groups):
                groups[member.group, vertex.index] = member.weight, 1.0
    found = {Layer(group.name, GROUP, "POINT"): groups[group.index] for group in obj.vertex_groups}
    for layer, vertices in _references(mesh):
        found[layer] = np.isin(np.arange(len(mesh.vertices)), vertices).astype(np.float32)
    return found


def put(obj: Any, layer: Layer, values: Any) -> None:
    mesh = obj.data
    if layer.kind == GROUP:
        group = obj.vertex_groups.get(layer.name) or obj.vertex_groups.new(name=layer.name)
        members = np.flatnonzero(values[:, 1] > 0)
        members = members[np.argsort(values[members, 0], kind="stable")]
        weights, starts = np.unique(values[members, 0], return_index=True)
        for weight, alike in zip(weights.tolist(), np.split(members, starts[1:]), strict=False):
            group.add(alike.tolist(), weight, "REPLACE")
    elif layer.kind == SHAPE_KEY:
        block = mesh.shape_keys.key_blocks[layer.name]
        block.data.foreach_set("co", (attributes.positions(mesh) + values).astype(np.float32).ravel())
    elif layer.kind == HOOK:
        hook = bpy.data.objects[layer.name, None].modifiers[layer.part]
        hook.vertex_indices_set(np.flatnonzero(values > 0.5).tolist())
    elif layer.kind == PARENT:
        child, place = bpy.data.objects[layer.name, None], int(layer.part)
        last = min(child.parent_vertices[place], len(values) - 1)
        child.parent_vertices[place] = int(values.argmax()) if values.any() else last
    else:
        attributes.put(mesh, layer.name, layer.kind, layer.domain, values)


def blank(mesh: Any, layer: Layer, like: Any) -> Any:
    """Return the values that the layer starts with on `mesh`: ours if we write it, or else Blender's."""
    if not attributes.is_readable(layer.kind):
        return np.zeros((len(mesh.vertices), *like.shape[1:]), like.dtype)
    found = mesh.attributes.get(layer.name)
    if found and (found.data_type, found.domain) != (layer.kind, layer.domain):
        mesh.attributes.remove(found)
    if layer.name not in mesh.attributes:
        mesh.attributes.new(layer.name, layer.kind, layer.domain)
    values = attributes.get(mesh, layer.name)
    return values.astype(np.promote_types(values.dtype, like.dtype))


class Choices(NamedTuple):
    """Which layers are active or render, by name, and each vertex group's lock."""

    uv_map: str
    rendered_uv_map: str
    colours: str
    rendered_colours: str
    group: int
    locks: list[bool]


def choices(obj: Any) -> Choices:
    maps, colours, groups = obj.data.uv_layers, obj.data.color_attributes, obj.vertex_groups
    return Choices(
        maps.active.name if maps.active else "",
        next((item.name for item in maps if item.active_render), ""),
        colours.active_color_name,
        colours.default_color_name,
        groups.active_index,
        [group.lock_weight for group in groups],
    )


def choose(obj: Any, chosen: Choices) -> None:
    maps, colours, groups = obj.data.uv_layers, obj.data.color_attributes, obj.vertex_groups
    maps.active = maps.get(chosen.uv_map) or maps[0]
    (maps.get(chosen.rendered_uv_map) or maps[0]).active_render = True
    colours.active_color_name, colours.default_color_name = chosen.colours, chosen.rendered_colours
    for group, lock in zip(groups, chosen.locks, strict=False):
        group.lock_weight = lock
    if groups:
        groups.active_index = max(chosen.group, 0)


def _references(mesh: Any) -> Iterator[tuple[Layer, list[int]]]:
    for obj in bpy.data.objects:
        if obj.library:
            continue
        if obj.parent and obj.parent.data == mesh and obj.parent_type in ("VERTEX", "VERTEX_3"):
            for place in range(3 if obj.parent_type == "VERTEX_3" else 1):
                yield Layer(obj.name, PARENT, "POINT", str(place)), [obj.parent_vertices[place]]
        modifiers: Any = obj.modifiers if obj.data == mesh else ()
        for hook in modifiers:
            if hook.type == "HOOK" and len(hook.vertex_indices):
                yield Layer(obj.name, HOOK, "POINT", hook.name), list(hook.vertex_indices)


def _fits(block: Any, mesh: Any) -> bool:
    return len(block.data) == len(mesh.vertices)


def _places(block: Any) -> Any:
    places = np.empty(len(block.data) * 3, np.float32)
    block.data.foreach_get("co", places)
    return places.reshape(-1, 3)
