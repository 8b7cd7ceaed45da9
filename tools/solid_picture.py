"""Render the manual's picture of the four solids, from the files that the engine writes."""

import tempfile
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from mathutils import Vector
from PIL import Image, ImageDraw

from extension import engine

from . import diagram

TILE = (560, 400)
SHOWN: dict[str, tuple[str, dict[str, Any]]] = {
    "Sculpture": ("eggbox", {}),
    "Working model, in two bodies": ("miura", {"solid": "working", "two_bodies": True}),
    "Strips": ("eggbox", {"solid": "strips", "two_bodies": True}),
    "Kit": ("eggbox", {"solid": "kit"}),
}
COLOURS = ((1.0, 0.9, 0.72, 1.0), (0.1, 0.35, 1.0, 1.0))
VIEW = Vector((0.2, -0.62, 0.76)).normalized()


def draw(path: Path) -> None:
    page = Image.new("RGB", (2 * TILE[0], 2 * TILE[1]))
    for number, (title, (preset, options)) in enumerate(SHOWN.items()):
        with tempfile.TemporaryDirectory() as folder:
            design = engine.load(preset, units=(2, 2))
            files = engine.export(design, Path(folder, "solid.stl"), size=110, thickness=3, **options).paths
            tile = rendered(files)
        ImageDraw.Draw(tile).text((14, 10), title, "#e9e4d8", diagram.font(22))
        page.paste(tile, (number % 2 * TILE[0], number // 2 * TILE[1]))
    page.quantize(128).save(path, optimize=True)


def rendered(files: tuple[Path, ...]) -> Image.Image:
    scene: Any = bpy.data.scenes.new("Solid")
    bpy.context.window.scene, before = scene, bpy.context.window.scene
    for file, colour in zip(files, COLOURS, strict=False):
        bpy.ops.wm.stl_import(filepath=str(file))
        bpy.context.object.color = colour
    corners = np.concatenate([obj.bound_box for obj in scene.objects])
    low, high = Vector(corners.min(axis=0)), Vector(corners.max(axis=0))
    scene.camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    scene.collection.objects.link(scene.camera)
    scene.camera.location = (low + high) / 2 + 1.75 * (high - low).length * VIEW
    scene.camera.rotation_euler = VIEW.to_track_quat("Z", "Y").to_euler()
    scene.world = bpy.data.worlds.new("World")
    scene.world.color = (0.008, 0.011, 0.015)
    shading = scene.display.shading
    shading.color_type, shading.show_cavity, shading.cavity_type = "OBJECT", True, "BOTH"
    scene.view_settings.view_transform, scene.view_settings.exposure = "Standard", 0.7
    scene.render.engine, scene.render.filepath = "BLENDER_WORKBENCH", str(files[0].with_suffix(".png"))
    scene.render.resolution_x, scene.render.resolution_y = TILE
    bpy.ops.render.render(write_still=True)
    bpy.context.window.scene = before
    return Image.open(files[0].with_suffix(".png")).convert("RGB")
