"""Keep the crease lines of selected sheets red and blue.

The lines are thin tubes, instanced so that the sheet's mesh stays bare, and Blender draws its selection
outline round every instance. So the tubes' edges are drawn over that outline, in the tubes' own colours.
"""

from typing import Any

import bpy
import numpy as np
from bpy.types import Depsgraph, Object
from mathutils import Matrix

from ...sheet import materials, sheets

Colour = tuple[float, ...]

# Past this many tube edges, creases are too fine to tell apart, and reading them would slow playback.
MOST_EDGES = 400_000
_WIDTH = 2.6  # pixels, for each of the theme's outline
# Lines come this share of the view's distance nearer, or the paper would hide their flanks.
_NEARER = 0.008
_handlers: list[Any] = []
_batches: dict[int, list[tuple[Colour, Any]]] = {}


def start() -> None:
    _handlers.append(bpy.types.SpaceView3D.draw_handler_add(_draw_selected, (), "WINDOW", "POST_VIEW"))
    for event in _changes():
        event.append(_forget)


def stop() -> None:
    for event in _changes():
        if _forget in event:
            event.remove(_forget)
    while _handlers:
        bpy.types.SpaceView3D.draw_handler_remove(_handlers.pop(), "WINDOW")
    _forget()


def lines(obj: Object, depsgraph: Depsgraph) -> list[tuple[Colour, Any]]:
    """Return the colour of each set of crease tubes, and its edges' ends (2n, 3) in object space."""
    geometry: Any = obj.evaluated_get(depsgraph).evaluated_geometry()
    names = tuple(f"Quadfold {tag.title()}" for tag in materials.CREASE_COLOURS)
    found = []
    for reference in geometry.instance_references():
        mesh: Any = getattr(reference, "mesh", None)
        material = mesh and next((each for each in mesh.materials if each), None)
        if material and material.name.startswith(names) and 0 < len(mesh.edges) <= MOST_EDGES:
            points = np.empty((len(mesh.vertices), 3), np.float32)
            ends = np.empty(2 * len(mesh.edges), np.int32)
            mesh.attributes["position"].data.foreach_get("vector", points.ravel())
            mesh.attributes[".edge_verts"].data.foreach_get("value", ends)
            found.append((tuple(material.diffuse_color), points[ends]))
    return found


def _changes() -> tuple[Any, ...]:
    handlers = bpy.app.handlers
    return handlers.depsgraph_update_post, handlers.frame_change_post, handlers.load_post


@bpy.app.handlers.persistent
def _forget(*_: Any) -> None:
    _batches.clear()


def _draw_selected() -> None:
    context: Any = bpy.context
    view = context.space_data
    if context.mode == "OBJECT" and view.overlay.show_overlays and view.overlay.show_outline_selected:
        for obj in context.selected_objects:
            if sheets.is_sheet(obj):
                _draw(obj, context)


def _draw(obj: Object, context: Any) -> None:
    import gpu
    from gpu_extras.batch import batch_for_shader

    shader = gpu.shader.from_builtin("POLYLINE_UNIFORM_COLOR")
    if obj.session_uid not in _batches:
        _batches[obj.session_uid] = [
            (colour, batch_for_shader(shader, "LINES", {"pos": ends}))
            for colour, ends in lines(obj, context.evaluated_depsgraph_get())
        ]
    outline = context.preferences.themes[0].view_3d.outline_width * context.preferences.system.ui_scale
    gpu.state.depth_test_set("LESS_EQUAL")
    gpu.state.blend_set("ALPHA")
    gpu.matrix.push()
    gpu.matrix.load_matrix(_nearer(context.region_data) @ obj.matrix_world)
    for colour, batch in _batches[obj.session_uid]:
        shader.uniform_float("viewportSize", (context.region.width, context.region.height))
        shader.uniform_float("lineWidth", _WIDTH * outline)
        # The theme's colours and this shader's are in display space; a material's are linear.
        shader.uniform_float("color", (*(part ** (1 / 2.2) for part in colour[:3]), 1.0))
        batch.draw(shader)
    gpu.matrix.pop()
    gpu.state.blend_set("NONE")
    gpu.state.depth_test_set("NONE")


def _nearer(view: Any) -> Any:
    """Return a view matrix that moves everything towards the eye, and nothing on the screen."""
    if view.is_perspective:
        return Matrix.Scale(1 - _NEARER, 4) @ view.view_matrix
    return Matrix.Translation((0, 0, _NEARER * view.view_distance)) @ view.view_matrix
