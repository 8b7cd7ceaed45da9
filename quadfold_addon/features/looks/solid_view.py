"""Tint the backs of sheets in Solid view, which knows only one colour for a material."""

from typing import Any

import bpy
import numpy as np
from mathutils import Matrix

from ...blender import attributes
from ...sheet import materials, sheets
from . import images

# Playback must keep its frame rate, so past either of these the remaining sheets show one colour.
MOST_SHEETS, MOST_FACES = 8, 30_000
# Towards the eye, in units of the depth buffer's range, so that the tint is not lost in the sheet.
_BIAS = 4e-7
_handlers: list[Any] = []


def start() -> None:
    _handlers.append(bpy.types.SpaceView3D.draw_handler_add(_draw_view, (), "WINDOW", "POST_VIEW"))


def stop() -> None:
    while _handlers:
        bpy.types.SpaceView3D.draw_handler_remove(_handlers.pop(), "WINDOW")


def tint(obj: Any) -> Any:
    """Return the back's colour, or None if it is the front's or the sheet has other materials."""
    material = obj.active_material
    if len(obj.material_slots) != 1 or len(materials.paper_colours(material)) != 2:
        return None
    front, back = (images.colour_socket(material, side).default_value[:3] for side in range(2))
    return None if front == back else back


def draw(obj: Any, colour: Any) -> None:
    """Draw the back of an evaluated sheet, shaded by a light at the eye."""
    import gpu
    from gpu_extras.batch import batch_for_shader

    mesh = obj.data
    corners: Any = np.empty((len(mesh.loop_triangles), 3), np.int32)
    mesh.loop_triangles.foreach_get("vertices", corners.ravel())
    underside = attributes.get(mesh, materials.BACK_FACE)
    if underside is not None and len(underside) == len(mesh.polygons):
        faces: Any = np.empty(len(corners), np.int32)
        mesh.loop_triangle_polygons.foreach_get("value", faces)
        corners = corners[underside[faces] > 0, ::-1]
    view = np.array(gpu.matrix.get_model_view_matrix() @ obj.matrix_world, np.float32)
    points = attributes.positions(mesh)[corners]
    normals = np.cross(points[:, 1] - points[:, 0], points[:, 2] - points[:, 0]) @ view[:3, :3].T
    light = np.abs(normals @ (-0.3, 0.45, 0.84)) / np.maximum(np.linalg.norm(normals, axis=1), 1e-30)
    # Overlays are drawn in display colours.
    shades = np.ones((len(corners), 3, 4), np.float32)
    shades[..., :3] = (np.outer(0.22 + 0.4 * light, colour) ** (1 / 2.2))[:, None]
    shader = gpu.shader.from_builtin("FLAT_COLOR")
    content: Any = {"pos": points.reshape(-1, 3), "color": shades.reshape(-1, 4)}
    batch = batch_for_shader(shader, "TRIS", content)
    gpu.state.depth_test_set("LESS_EQUAL")
    gpu.state.face_culling_set("BACK" if obj.matrix_world.is_negative else "FRONT")
    stacks: Any = gpu.matrix
    with stacks.push_pop(), stacks.push_pop_projection():
        gpu.matrix.multiply_matrix(obj.matrix_world)
        gpu.matrix.load_projection_matrix(
            Matrix.Translation((0, 0, -_BIAS)) @ gpu.matrix.get_projection_matrix()
        )
        batch.draw(shader)
    gpu.state.face_culling_set("NONE")
    gpu.state.depth_test_set("NONE")


def _draw_view() -> None:
    context: Any = bpy.context
    shading = context.space_data.shading
    if shading.type != "SOLID" or shading.color_type != "MATERIAL" or shading.show_xray:
        return
    depsgraph, room = context.evaluated_depsgraph_get(), MOST_FACES
    shown = [obj for obj in context.visible_objects if sheets.is_sheet(obj) and obj.mode == "OBJECT"]
    for obj in sorted(shown, key=lambda obj: obj != context.object)[:MOST_SHEETS]:
        posed = obj.evaluated_get(depsgraph)
        room -= len(posed.data.polygons)
        if room >= 0 and obj.display_type in ("SOLID", "TEXTURED") and (colour := tint(obj)):
            draw(posed, colour)
