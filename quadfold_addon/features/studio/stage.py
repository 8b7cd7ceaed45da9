"""Build the studio round a view: camera, three lights, a seamless backdrop and video output."""

import math
from collections.abc import Generator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import bpy
from bpy.types import Collection, Object, Scene
from mathutils import Vector

from ...blender import versions
from ...sheet import materials
from .framing import LENS, SENSOR, View, find_view

NAME = "Quadfold Studio"
MARK = "quadfold_studio"  # on what a second studio shot replaces
AZIMUTH, ELEVATION = math.radians(35), math.radians(28)
BACKDROP = (0.06, 0.085, 0.11)
AMBIENT = (0.06, 0.075, 0.1, 1.0)


class Lamp(NamedTuple):
    """Angles are degrees from the camera's side and from the floor; lengths are in radii of the motion."""

    azimuth: float
    elevation: float
    distance: float
    size: float
    watts: float  # for a radius of 1
    colour: tuple[float, float, float]


# The key rakes in from the side, as pleats read only where neighbouring panels catch different light.
LAMPS = {
    "Key": Lamp(-88, 30, 3.2, 1.1, 118, (1.0, 0.94, 0.86)),
    "Fill": Lamp(25, 8, 4.0, 3.0, 24, (0.82, 0.9, 1.0)),
    "Rim": Lamp(170, 55, 3.2, 1.6, 16, (0.9, 0.95, 1.0)),
}


def steps(
    scene: Scene,
    objects: Sequence[Object],
    azimuth: float = AZIMUTH,
    elevation: float = ELEVATION,
    backdrop: Sequence[float] = BACKDROP,
) -> Generator[float, None, None]:
    """Measure the motion of `objects`, yielding progress, and then build the studio."""
    view = yield from find_view(scene, objects, azimuth, elevation)
    studio = _emptied_studio(scene)
    centre, radius = (view.low + view.high) / 2, (view.high - view.low).length / 2
    scene.camera = _camera(studio, view, (view.location - centre).length)
    for name, lamp in LAMPS.items():
        _light(studio, name, lamp, centre, radius, azimuth)
    floor = _backdrop(studio, (*backdrop, 1.0))
    # A hair below the lowest point, so that a flat sheet does not flicker against it.
    floor.location = (centre.x, centre.y, view.low.z - 0.002 * radius)
    floor.rotation_euler, floor.scale = (0, 0, azimuth), (radius,) * 3
    _light_the_world(scene)
    _write_video(scene)


def set_up(scene: Scene, objects: Sequence[Object], **look: Any) -> None:
    """Build the studio in one go. `look` may give `azimuth`, `elevation` and `backdrop`."""
    for _ in steps(scene, objects, **look):
        pass


def _emptied_studio(scene: Scene) -> Collection:
    """Return the scene's studio collection, without what an earlier shot put in it."""
    studio = next((child for child in scene.collection.children_recursive if child.get(MARK)), None)
    if studio is None:
        studio = bpy.data.collections.new(NAME)
        studio[MARK] = True
        scene.collection.children.link(studio)
    old = [obj for obj in studio.objects if obj.get(MARK)]
    bpy.data.batch_remove([*old, *(obj.data for obj in old if obj.data.users == 1)])
    return studio


def _place(studio: Collection, data: Any) -> Object:
    obj = bpy.data.objects.new(data.name, data)
    obj[MARK] = True
    studio.objects.link(obj)
    return obj


def _camera(studio: Collection, view: View, distance: float) -> Object:
    lens = bpy.data.cameras.new("Studio Camera")
    lens.lens, lens.sensor_width = LENS, SENSOR
    lens.clip_start, lens.clip_end, lens.display_size = distance / 50, distance * 50, distance / 15
    camera = _place(studio, lens)
    camera.location, camera.rotation_euler = view.location, view.rotation
    return camera


def _light(studio: Collection, name: str, lamp: Lamp, centre: Vector, radius: float, azimuth: float) -> None:
    light: Any = bpy.data.lights.new(f"Studio {name}", "AREA")
    light.shape, light.size, light.color = "DISK", lamp.size * radius, lamp.colour
    light.energy = lamp.watts * radius**2
    obj = _place(studio, light)
    obj.rotation_euler = (math.radians(90 - lamp.elevation), 0, azimuth + math.radians(lamp.azimuth))
    obj.location = centre + obj.rotation_euler.to_matrix() @ Vector((0, 0, lamp.distance * radius))
    obj.visible_camera = False


def _backdrop(studio: Collection, colour: Any) -> Object:
    """Return a floor that sweeps up into a wall behind the subject, so that no horizon shows."""
    reach, behind, bend, segments = 30.0, 6.0, 4.0, 24
    arc = [k / segments * math.pi / 2 for k in range(segments + 1)]
    profile = [(behind + bend * math.sin(turn), bend * (1 - math.cos(turn))) for turn in arc]
    profile = [(-reach, 0), (behind - 1, 0), *profile, (behind + bend, reach / 2)]
    mesh = bpy.data.meshes.new("Studio Backdrop")
    mesh.from_pydata(
        [(x, y, z) for y, z in profile for x in (-reach, reach)],
        [],
        [(k, k + 1, k + 3, k + 2) for k in range(0, 2 * len(profile) - 2, 2)],
    )
    mesh.shade_smooth()
    old = bpy.data.materials.get((mesh.name, None))
    if old and not old.users:
        bpy.data.materials.remove(old)
    mesh.materials.append(materials.matte(mesh.name, colour)[0])
    floor = _place(studio, mesh)
    floor.hide_select = True  # it lies behind every click
    return floor


def _light_the_world(scene: Scene) -> None:
    if scene.world and scene.world.get(MARK):
        return
    if scene.world:
        scene.world.use_fake_user = True  # or saving would drop the user's world
    scene.world = bpy.data.worlds.new(NAME)
    scene.world[MARK], scene.world.color = True, AMBIENT[:3]
    nodes = versions.shader_tree(scene.world).nodes
    next(node for node in nodes if node.type == "BACKGROUND").inputs["Color"].default_value = AMBIENT
    # This view keeps the paper's colours true. A studio's own colour configuration may not have it.
    with suppress(TypeError):
        scene.view_settings.view_transform = "Khronos PBR Neutral"


def _write_video(scene: Scene) -> None:
    render = scene.render
    versions.use_video(render.image_settings)
    render.ffmpeg.format, render.ffmpeg.codec, render.ffmpeg.constant_rate_factor = "MPEG4", "H264", "HIGH"
    # H.264 refuses a picture with an odd side.
    while render.resolution_x * render.resolution_percentage // 100 % 2:
        render.resolution_x += 1
    while render.resolution_y * render.resolution_percentage // 100 % 2:
        render.resolution_y += 1
    if bpy.data.filepath and render.filepath.rstrip("/\\") in ("", "/tmp"):
        render.filepath = f"//{bpy.path.display_name_from_filepath(bpy.data.filepath)}-"
