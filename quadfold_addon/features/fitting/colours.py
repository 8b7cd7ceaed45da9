"""Show each panel's distance from the target as a colour, over the sheet's own material."""

from typing import Any

import bpy
from bpy.types import Material, Object

from ...sheet import materials, meshes, sheets

DISTANCE, COLOUR = "fit_distance", "Fit Distance"
# Red stands at this share of the target's diagonal on every sheet, so that a poor fit looks poor.
RED_AT = 0.025
_RAMP = ((0.02, 0.1, 0.55), (0.05, 0.5, 0.7), (0.75, 0.8, 0.3), (0.95, 0.35, 0.02), (0.7, 0.01, 0.01))
_MATERIAL = "Quadfold Distance"


def write(obj: Object, distance: Any) -> None:
    """Store the distances of the panels as a face attribute, in the sheet's lengths, and as colours."""
    import numpy as np

    mesh: Any = obj.data
    panels = sheets.stored(obj).sheet.mesh
    if len(mesh.loops) != panels.corner_counts.sum():  # an edited mesh, of which the sidebar tells
        return
    by_panel = (
        distance.panels[tuple(np.asarray(panels.cells).T)] if distance.panels.ndim == 2 else distance.panels
    )
    shares = by_panel[panels.face_panels]
    stops = np.linspace(0, RED_AT, len(_RAMP))
    colours = [np.interp(shares, stops, channel) for channel in (*np.transpose(_RAMP), np.ones(len(stops)))]
    meshes.replace_attribute(mesh, DISTANCE, "FLOAT", "FACE", shares * distance.diagonal)
    meshes.replace_attribute(
        mesh, COLOUR, "FLOAT_COLOR", "CORNER", np.repeat(np.transpose(colours), panels.corner_counts, axis=0)
    )
    mesh.color_attributes.active_color_name = COLOUR


def are_shown(obj: Object) -> bool:
    mesh: Any = obj.data
    slot = mesh.materials.find(_MATERIAL)
    return slot >= 0 and len(mesh.polygons) > 0 and mesh.polygons[0].material_index == slot


def show(obj: Object, shown: bool) -> None:
    mesh: Any = obj.data
    if (slot := mesh.materials.find(_MATERIAL)) >= 0:
        mesh.materials.pop(index=slot)
    if shown:
        mesh.materials.append(_material())
    if shown or slot >= 0:
        mesh.polygons.foreach_set("material_index", [shown * (len(mesh.materials) - 1)] * len(mesh.polygons))
    mesh.update()
    # A solid viewport ignores materials' nodes, and shows the colours only if it is told to.
    before, after = ("MATERIAL", "VERTEX") if shown else ("VERTEX", "MATERIAL")
    for area in bpy.context.screen.areas if bpy.context.screen else ():
        space: Any = area.spaces.active
        if area.type == "VIEW_3D" and space.shading.color_type == before:
            space.shading.color_type = after


def _material() -> Material:
    if found := bpy.data.materials.get((_MATERIAL, None)):
        return found
    material, graph, shader = materials.matte(_MATERIAL, (*_RAMP[1], 1.0))
    graph.feed(shader.inputs["Base Color"], graph.node("ShaderNodeAttribute", attribute_name=COLOUR)[0])
    graph.arrange()
    return material
