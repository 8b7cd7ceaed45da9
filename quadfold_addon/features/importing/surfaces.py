"""Give a sheet the materials, UV maps and colours of the mesh that it was made from."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from bpy.types import Context, Object

from ...blender import attributes

if TYPE_CHECKING:
    from ....engine.importing.foldable import Foldable

# On the sheet: the names of the source's materials when it last took them.
_TAKEN = "quadfold_source_materials"


@dataclass(frozen=True, eq=False)
class Surface:
    """What is painted on a mesh, moved onto its sheet's corners and faces."""

    materials: list[Any]
    layers: dict[str, tuple[str, str, Any]]  # by name: type, domain and values
    rendered_uv_map: str
    notes: tuple[str, ...]

    def put_on(self, sheet: Any) -> None:
        """Materials that the user gave the sheet stay, unless the source's have changed since."""
        mesh, names = sheet.data, repr([material and material.name for material in self.materials])
        if any(self.materials) and sheet.get(_TAKEN) != names:
            mesh.materials.clear()
            for material in self.materials:
                mesh.materials.append(material)
            sheet[_TAKEN] = names
        for name, layer in self.layers.items():
            attributes.put(mesh, name, *layer)
        if uv_map := mesh.uv_layers.get(self.rendered_uv_map):
            mesh.uv_layers.active, uv_map.active_render = uv_map, True
        if (colours := mesh.color_attributes) and not colours.default_color_name:
            colours.active_color_name = colours.default_color_name = colours[0].name
        mesh.update()


def surface_of(context: Context, source: Object, found: Foldable) -> Surface:
    """Read the `source`, with its modifiers, for the sheet that was `found` for it."""
    import numpy as np

    from ....engine.importing.corners import match_corners

    evaluated = source.evaluated_get(context.evaluated_depsgraph_get())
    materials = [slot.material and slot.material.original for slot in evaluated.material_slots]
    mesh = evaluated.to_mesh()
    try:
        vertices = attributes.get(mesh, ".corner_vert") if mesh.loops else np.zeros(0, int)
        painted = {
            item.name: (item.data_type, attributes.get(mesh, item.name), item.domain)
            for item in (mesh.attributes[layer.name] for layer in (*mesh.uv_layers, *mesh.color_attributes))
        }
        slots = attributes.get(mesh, "material_index") if len(materials) > 1 else None
        rendered = next((layer.name for layer in mesh.uv_layers if layer.active_render), "")
        # The pattern lists a mirrored object's corners backwards.
        order = slice(None, None, -1 if source.matrix_world.is_negative else 1)
        loops = [loop for face in mesh.polygons for loop in face.loop_indices[order]]
    finally:
        evaluated.to_mesh_clear()
    if not loops or (not painted and slots is None):
        return Surface(materials, {}, "", ())
    corners = match_corners(found.pattern, found.sheet, found.moved)
    if corners is None:
        note = "Could not keep its UVs, colours and face materials: this mode never takes the mesh's pose."
        return Surface(materials, {}, "", (note,))
    layers = {
        name: (kind, "CORNER", corners.carry(values[vertices[loops] if domain == "POINT" else loops]))
        for name, (kind, values, domain) in painted.items()
    }
    notes = []
    if slots is not None:
        counts, under = found.sheet.mesh.corner_counts, slots[corners.faces]
        layers["material_index"] = "INT", "FACE", (kept := under[counts.cumsum() - counts])
        if (np.repeat(kept, counts) != under).any() or np.setdiff1d(slots, kept).size:
            notes.append("Faces with different materials became one panel, which has only one of them.")
    return Surface(materials, layers, rendered, tuple(notes))
