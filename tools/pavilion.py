"""Take a pavilion from a surface to a render and cut files. The manual's pictures come from here.

Usage: python -m tools.pavilion
"""

import math
import subprocess
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from PIL import Image, ImageFilter

from extension import engine
from extension.quadfold_addon.blender import versions
from extension.quadfold_addon.features.studio import stage
from extension.quadfold_addon.sheet import materials, sheets

from .enabled import addon_enabled
from .rendering import quick_cycles

ROOT = Path(__file__).resolve().parents[1]
FILES, PICTURES = ROOT / "out" / "pavilion", ROOT / "assets" / "pavilion"
PICTURE_WIDTH, SAMPLES = 1040, 8
CLOSER, OVERSAMPLING = 2, 4


def roof() -> Any:
    """Add a shell 14 m long, with a lobed outline and a round opening off its middle."""
    turns = np.linspace(0, 2 * np.pi, 96, endpoint=False)
    ring = np.exp(1j * turns)
    outline = (1 + 0.13 * np.cos(3 * turns)) * (7 * ring.real + 5.2j * ring.imag)
    opening = 1.2 + 0.3j + 1.5 * ring
    plan = (opening + np.linspace(0, 1, 17)[:, None] * (outline - opening)).ravel()
    heights = 3.9 - 0.052 * plan.real**2 - 0.085 * plan.imag**2
    numbers = np.arange(len(plan)).reshape(-1, len(turns))
    following = np.roll(numbers, -1, axis=1)
    faces = np.stack([numbers[:-1], numbers[1:], following[1:], following[:-1]], axis=-1).reshape(-1, 4)
    mesh = bpy.data.meshes.new("Pavilion")
    mesh.from_pydata(np.column_stack([plan.real, plan.imag, heights]).tolist(), [], faces.tolist())
    mesh.materials.append(materials.new_paper())
    mesh.shade_smooth()
    obj = bpy.data.objects.new("Pavilion", mesh)
    bpy.context.scene.collection.objects.link(obj)
    bpy.context.view_layer.objects.active = obj
    return obj


def lamp_inside() -> None:
    bpy.ops.object.light_add(type="POINT", radius=1.0, location=(0, -3, 1.2))
    bpy.context.object.data.energy = 260


def picture(name: str, width: int) -> None:
    scene: Any = bpy.context.scene
    quick_cycles(scene, SAMPLES)
    scene.render.resolution_x, scene.render.resolution_y = width, width * 5 // 8
    versions.use_png(scene.render.image_settings)
    scene.render.filepath = str(FILES / f"{name}.png")
    bpy.ops.render.render(write_still=True)
    Image.open(scene.render.filepath).convert("RGB").save(PICTURES / f"{name}.jpg", quality=88)


def cut_files(design: Any) -> None:
    """Write the full-size panels in plywood, nested on sheets of stock, and their schedule."""
    design = design.edit(millimetres=1000)
    engine.export(design, FILES / "pavilion.json")
    engine.export(design, FILES / "pavilion.csv")
    exported = engine.export(design, FILES / "pavilion.pdf", thickness="18mm", stock="8x4ft")
    print(*exported.notes, sep="\n")
    page_picture(exported.paths[0], 3)


def page_picture(path: Path, page: int) -> None:
    """Show the corner of a page with bolder lines, since at this scale the true ones hardly show."""
    scale = ["-aaVector", "no", "-scale-to", str(CLOSER * OVERSAMPLING * PICTURE_WIDTH)]
    subprocess.run(
        ["pdftoppm", "-png", "-f", str(page), "-singlefile", *scale, path, FILES / "cut"], check=True
    )
    whole = Image.open(FILES / "cut.png").convert("L")
    corner = whole.crop((0, whole.height - whole.height // CLOSER, whole.width // CLOSER, whole.height))
    corner.filter(ImageFilter.MinFilter(5)).reduce(OVERSAMPLING).save(PICTURES / "cut.png", optimize=True)


def main() -> None:
    for folder in (FILES, PICTURES):
        folder.mkdir(parents=True, exist_ok=True)
    scene: Any = bpy.context.scene
    bpy.data.batch_remove(list(scene.objects))
    scene.frame_start = scene.frame_end = 1
    scene.render.resolution_x, scene.render.resolution_y = 8, 5
    target = roof()
    bpy.ops.wm.obj_export(
        filepath=str(FILES / "target.obj"), export_materials=False, forward_axis="Y", up_axis="Z"
    )
    bpy.ops.quadfold.fit(max_panels=1200)
    sheet = sheets.active(bpy.context)
    print(*(candidate.details for candidate in sheet.quadfold_fit.candidates), sep="\n")
    stage.set_up(scene, [sheet], azimuth=math.radians(-42), elevation=math.radians(36))
    lamp_inside()
    bpy.context.view_layer.objects.active = sheet
    picture("distance", PICTURE_WIDTH // 2)
    bpy.ops.quadfold.show_distance(show=False)
    sheet.hide_render, target.hide_render = True, False
    picture("target", PICTURE_WIDTH // 2)
    sheet.hide_render, target.hide_render = False, True
    bpy.ops.quadfold.set_material(material="PLYWOOD")
    picture("render", PICTURE_WIDTH)
    bpy.ops.wm.save_as_mainfile(filepath=str(FILES / "pavilion.blend"), compress=True, copy=True)
    cut_files(sheets.read(sheet))


if __name__ == "__main__":
    with addon_enabled():
        main()
