"""Where textures stand on a sheet: the undistorted UV map, and the length that it spans."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np
from bpy.types import Mesh

from ..blender import attributes

if TYPE_CHECKING:
    from ...engine.folding.mechanism import Mechanism

# It sorts after the usual map, since some importers take the first by name.
PANEL_UV_MAP = "UVPanels"
# The same on every face. Shaders can read an attribute wherever the mesh goes, unlike a custom property.
UV_LENGTH = "panel_uv_length"
# A number for each corner that tells whether its UV has moved, whichever faces have been deleted since.
FINGERPRINT = ".panel_uv_fingerprint"
_WANTED_KEY = "quadfold_panel_uvs"
# On a larger sheet the map would slow every edit, so it waits until a material asks for it.
_MOST_UNASKED = 50_000


@contextmanager
def renewed(mesh: Mesh, sheet: Mechanism) -> Iterator[None]:
    """Surround the writing of `sheet` into `mesh`. A map that the user has edited is theirs, and stays."""
    layers: Any = mesh.uv_layers
    active, rendered = layers.active, [layer.name for layer in layers if layer.active_render]
    active = active and active.name
    if _is_unedited(mesh):
        layers.remove(layers[PANEL_UV_MAP])
    for name in (UV_LENGTH, FINGERPRINT):
        if name in mesh.attributes:
            mesh.attributes.remove(mesh.attributes[name])
    yield
    if _WANTED_KEY in mesh or len(mesh.polygons) <= _MOST_UNASKED:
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
        attributes.put(mesh, PANEL_UV_MAP, "FLOAT2", "CORNER", found.corners)
        attributes.put(mesh, FINGERPRINT, "FLOAT", "CORNER", _fingerprint(found.corners))
    attributes.put(mesh, UV_LENGTH, "FLOAT", "FACE", np.full(len(mesh.polygons), found.length))
    if len(mesh.polygons) > _MOST_UNASKED:
        mesh[_WANTED_KEY] = True
    mesh.update()


def _is_unedited(mesh: Mesh) -> bool:
    uvs, written = attributes.get(mesh, PANEL_UV_MAP), attributes.get(mesh, FINGERPRINT)
    return uvs is not None and written is not None and np.allclose(_fingerprint(uvs), written, 0, 1e-5)


def _fingerprint(uvs: Any) -> Any:
    return uvs @ (1.0, np.pi)
