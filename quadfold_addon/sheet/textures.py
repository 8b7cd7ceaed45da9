"""Where textures stand on a sheet: the undistorted UV map, and the length that it spans."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from bpy.types import Mesh

if TYPE_CHECKING:
    from ...engine.animation.panel_uvs import PanelUVs

PANEL_UV_MAP = "Panels"
# The same on every face. Shaders can read an attribute wherever the mesh goes, unlike a custom property.
UV_LENGTH = "panel_uv_length"


def write(mesh: Mesh, source: PanelUVs) -> None:
    """Store the map after the mesh's others, of which the first stays the one that images use."""
    if PANEL_UV_MAP not in mesh.uv_layers:
        mesh.uv_layers.new(name=PANEL_UV_MAP, do_init=False)
    # Blender allows eight maps, and the user's come first.
    if layer := mesh.uv_layers.get(PANEL_UV_MAP):
        layer.uv.foreach_set("vector", source.corners.astype(np.float32).ravel())
    if UV_LENGTH in mesh.attributes:
        mesh.attributes.remove(mesh.attributes[UV_LENGTH])
    lengths: Any = mesh.attributes.new(UV_LENGTH, "FLOAT", "FACE")
    lengths.data.foreach_set("value", np.full(len(mesh.polygons), source.length, np.float32))


def has_map(mesh: Mesh) -> bool:
    return PANEL_UV_MAP in mesh.uv_layers and UV_LENGTH in mesh.attributes
