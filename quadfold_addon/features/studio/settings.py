"""The world, colour and output of a first studio shot. What the user has chosen stays."""

from contextlib import suppress
from typing import Any

import bpy
from bpy.types import Scene

from ...blender import versions
from ...blender.nodes import Graph
from . import parts

AMBIENT = (0.07, 0.085, 0.11, 1.0)
_OVERHEAD = (0.28, 0.3, 0.33, 1.0)


def prepare(scene: Scene, is_first: bool) -> None:
    render: Any = scene.render
    if is_first or scene.world is None:
        _light_the_world(scene)
    if is_first:
        # Or EEVEE lights the depths of a pleat as brightly as its ridge.
        scene.eevee.use_raytracing = True
        # This view keeps the paper's colours true. A studio's own colour configuration may not have it.
        if scene.view_settings.view_transform == "AgX":
            with suppress(TypeError):
                scene.view_settings.view_transform = "Khronos PBR Neutral"
        if render.image_settings.file_format == "PNG":
            versions.use_video(render.image_settings)
            render.ffmpeg.format, render.ffmpeg.codec = "MPEG4", "H264"
            render.ffmpeg.constant_rate_factor = "HIGH"
    if render.is_movie_format:
        # H.264 refuses a picture with an odd side.
        while render.resolution_x * render.resolution_percentage // 100 % 2:
            render.resolution_x += 1
        while render.resolution_y * render.resolution_percentage // 100 % 2:
            render.resolution_y += 1
    if bpy.data.filepath and render.filepath.rstrip("/\\") in ("", "/tmp"):
        render.filepath = f"//{bpy.path.display_name_from_filepath(bpy.data.filepath)}-"


def destination(scene: Scene) -> str:
    """Say where Render Animation writes."""
    render = scene.render
    kind = "The video goes to" if render.is_movie_format else "The frames begin with"
    return f"{kind} {render.frame_path(frame=scene.frame_start)}"


def _light_the_world(scene: Scene) -> None:
    """Make the world dim at the horizon and brighter overhead, which gives metal something to show."""
    if scene.world and scene.world.get(parts.MARK):
        return
    if scene.world:
        scene.world.use_fake_user = True  # or saving would drop the user's world
    scene.world = bpy.data.worlds.new(parts.NAME)
    scene.world[parts.MARK], scene.world.color = True, AMBIENT[:3]
    if cycles := getattr(scene.world, "cycles", None):
        # Cycles maps the sky before each frame, and so smooth a sky needs few cells.
        cycles.sampling_method, cycles.sample_map_resolution = "MANUAL", 32
    graph = Graph(versions.shader_tree(scene.world))
    height = graph.node("ShaderNodeTexCoord")["Generated"].components()[2]
    share = graph.math("POWER", graph.math("MAXIMUM", height, 0.0), 2.0)
    sky = graph.node("ShaderNodeMix", share, AMBIENT, _OVERHEAD, data_type="RGBA")[0]
    graph.feed(next(node for node in graph.tree.nodes if node.type == "BACKGROUND").inputs["Color"], sky)
    graph.arrange()
