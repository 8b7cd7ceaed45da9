"""Where textures stand on a sheet: the undistorted UV map, and the length that it spans."""

from __future__ import annotations

import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np
from bpy.types import Mesh

if TYPE_CHECKING:
    from ...engine.folding.mechanism import Mechanism

# It sorts after the usual map, since some importers take the first by name.
PANEL_UV_MAP = "UVPanels"
# The same on every face. Shaders can read an attribute wherever the mesh goes, unlike a custom property.
UV_LENGTH = "panel_uv_length"
_CHECKSUM_KEY = "quadfold_panel_uvs"
# On a larger sheet the map would slow every edit, so it waits until a material asks for it.
_MOST_UNASKED = 50_000


@contextmanager
def renewed(mesh: Mesh, sheet: Mechanism) -> Iterator[None]:
    """Surround the writing of `sheet` into `mesh`. A map that the user has edited is theirs, and stays."""
    layers: Any = mesh.uv_layers
    active, rendered = layers.active, [layer.name for layer in layers if layer.active_render]
    active = active and active.name
    if PANEL_UV_MAP in layers and mesh.get(_CHECKSUM_KEY) == _checksum(mesh):
        layers.remove(layers[PANEL_UV_MAP])
    if UV_LENGTH in mesh.attributes:
        mesh.attributes.remove(mesh.attributes[UV_LENGTH])
    yield
    if _CHECKSUM_KEY in mesh or len(mesh.polygons) <= _MOST_UNASKED:
        provide(mesh, sheet)
    if active == PANEL_UV_MAP in layers:
        layers.active = layers[active]
    if PANEL_UV_MAP in rendered and PANEL_UV_MAP in layers:
        layers[PANEL_UV_MAP].active_render = True


def provide(mesh: Mesh, sheet: Mechanism) -> None:
    """Give the mesh of `sheet` whichever of the two it lacks."""
    from ...engine.animation.panel_uvs import panel_uvs

    if PANEL_UV_MAP in mesh.uv_layers and UV_LENGTH in mesh.attributes:
        return
    found = panel_uvs(sheet)
    # Blender allows eight maps, and the user's come first.
    if PANEL_UV_MAP not in mesh.uv_layers and mesh.uv_layers.new(name=PANEL_UV_MAP, do_init=False):
        mesh.uv_layers[PANEL_UV_MAP].uv.foreach_set("vector", found.corners.astype(np.float32).ravel())
        mesh[_CHECKSUM_KEY] = _checksum(mesh)
    if UV_LENGTH not in mesh.attributes:
        lengths: Any = mesh.attributes.new(UV_LENGTH, "FLOAT", "FACE")
        lengths.data.foreach_set("value", np.full(len(mesh.polygons), found.length, np.float32))
    mesh.update()


def _checksum(mesh: Mesh) -> str:
    uvs: Any = np.empty(2 * len(mesh.loops), np.float32)
    mesh.uv_layers[PANEL_UV_MAP].uv.foreach_get("vector", uvs)
    return str(zlib.crc32(uvs))
