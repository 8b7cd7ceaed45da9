"""Render the pictures in assets/. Sheets are shot as a user would: add, Loop and Studio Shot.

Usage: python -m tools.pictures [PRESET | gallery | animation | materials | diagram | solids | pavilion |
refinement | import | loops]...

`loops` is a contact sheet of every preset's loop, for looking at. It goes to build/, and only when named.
"""

import math
import sys
import tempfile
from pathlib import Path
from typing import Any

import bpy
from PIL import Image, ImageDraw

from extension.quadfold_addon.blender import versions
from extension.quadfold_addon.features.studio import stage
from extension.quadfold_addon.sheet import keys, materials, sheets
from extension.quadfold_addon.ui import library

from . import diagram, import_pictures, pavilion, refinement_picture, solid_picture
from .enabled import addon_enabled
from .rendering import quick_cycles

THUMBNAIL = 256
GALLERY_COLUMNS, GALLERY_TILE = 11, 192
ANIMATION_PRESET, ANIMATION_SIZE, ANIMATION_FRAMES = "isogram-deltoid2", (600, 300), 64
CLOSE_UP = (320, 240)
CONTACT_TILE, CONTACT_FRAMES, CONTACT_COLUMNS = (110, 80), 6, 3


def main(names: list[str]) -> None:
    presets = [entry for entry in library.entries() if not library.is_own(entry.name)]
    jobs = {entry.name: lambda entry=entry: thumbnail(entry) for entry in presets}
    extras: dict[str, Any] = {
        "gallery": lambda: gallery(presets),
        "diagram": lambda: diagram.draw(library.ASSETS / "icons" / "angles.png"),
        "animation": readme_animation,
        "materials": close_ups,
        "refinement": lambda: refinement_picture.draw(library.ASSETS / "refinement.jpg"),
        "solids": lambda: solid_picture.draw(library.ASSETS / "solids.png"),
        "pavilion": pavilion.main,
        "import": import_pictures.draw,
    }
    names = names or [*jobs, *extras]
    extras["loops"] = lambda: contact_sheet(presets)
    if unknown := set(names) - {*jobs, *extras}:
        sys.exit(
            f"No picture is called {', '.join(sorted(unknown))}. Choose from {', '.join(jobs | extras)}."
        )
    for name in names:
        print(f"Drawing {name}", flush=True)
        (jobs | extras)[name]()


def thumbnail(entry: library.Entry) -> None:
    """Shoot the frame of the loop that is nearest to the preset's usual pose."""
    scene, obj = bpy.context.scene, _looped(entry.name, (THUMBNAIL, THUMBNAIL), 250)
    scene.frame_start = scene.frame_end = _usual_frame(obj)
    scene.frame_set(scene.frame_start)
    # In a square picture a low sheet needs a higher camera, or it is a sliver.
    is_tall = obj.dimensions.z > 0.55 * max(obj.dimensions)
    bpy.ops.quadfold.studio_shot(
        azimuth=stage.AZIMUTH, elevation=stage.ELEVATION if is_tall else math.radians(38)
    )
    quick_cycles(scene, samples=8)
    entry.picture.parent.mkdir(parents=True, exist_ok=True)
    _rendered().save(entry.picture, optimize=True)


def gallery(presets: list[library.Entry]) -> None:
    gap, caption, tile = 4, 36, GALLERY_TILE
    width, height = tile + gap, tile + caption + gap
    rows = math.ceil(len(presets) / GALLERY_COLUMNS)
    page = Image.new("RGB", (GALLERY_COLUMNS * width + gap, rows * height + gap), "#161b21")
    for number, entry in enumerate(presets):
        row, column = divmod(number, GALLERY_COLUMNS)
        left, top = gap + column * width, gap + row * height
        page.paste(Image.open(entry.picture).resize((tile, tile), Image.Resampling.LANCZOS), (left, top))
        place = (left + tile / 2, top + tile + caption / 2)
        ImageDraw.Draw(page).text(place, entry.title, "#e9e4d8", diagram.font(20), anchor="mm")
    page.save(library.ASSETS / "gallery.png", optimize=True)


def readme_animation() -> None:
    scene, obj = bpy.context.scene, _looped(ANIMATION_PRESET, ANIMATION_SIZE, ANIMATION_FRAMES)
    bpy.ops.quadfold.studio_shot(follow=True)
    quick_cycles(scene, samples=6)
    # A still preview shows the first frame.
    first, loop = _usual_frame(obj) - 1, []
    for step in range(ANIMATION_FRAMES):
        scene.frame_set(1 + (first + step) % ANIMATION_FRAMES)
        loop.append(_rendered())
    path = library.ASSETS / "folding.webp"
    loop[0].save(path, save_all=True, append_images=loop[1:], duration=80, loop=0, quality=85, method=4)


def close_ups() -> None:
    """Show each material on a corner of a sheet 40 cm long."""
    scene, obj = bpy.context.scene, _looped("miura", CLOSE_UP, 250, units=(2, 2), size=0.4)
    scene.frame_start = scene.frame_end = _usual_frame(obj)
    scene.frame_set(scene.frame_start)
    bpy.ops.quadfold.studio_shot()
    quick_cycles(scene, samples=8)
    lens: Any = scene.camera.data
    lens.lens, lens.shift_x, lens.shift_y = 2.1 * lens.lens, 0.2, -0.12
    page = Image.new("RGB", (len(materials.STOCKS) * CLOSE_UP[0], CLOSE_UP[1]))
    for number, name in enumerate(materials.STOCKS):
        bpy.ops.quadfold.set_material(material=name)
        page.paste(_rendered(), (number * CLOSE_UP[0], 0))
    page.save(library.ASSETS / "materials.jpg", quality=90)


def contact_sheet(presets: list[library.Entry]) -> None:
    scene, (width, height) = bpy.context.scene, CONTACT_TILE
    rows = math.ceil(len(presets) / CONTACT_COLUMNS)
    page = Image.new("RGB", (CONTACT_COLUMNS * (CONTACT_FRAMES * width + 8), rows * height))
    for number, entry in enumerate(presets):
        _looped(entry.name, CONTACT_TILE, 8 * CONTACT_FRAMES)
        bpy.ops.quadfold.studio_shot(follow=True)
        quick_cycles(scene, samples=4)
        row, column = divmod(number, CONTACT_COLUMNS)
        left, top = column * (CONTACT_FRAMES * width + 8), row * height
        for step in range(CONTACT_FRAMES):
            scene.frame_set(1 + 8 * step)
            page.paste(_rendered(), (left + step * width, top))
        ImageDraw.Draw(page).text((left + 2, top), entry.name, "yellow")
    path = library.ASSETS.resolve().parent / "build" / "loops.png"
    path.parent.mkdir(exist_ok=True)
    page.save(path)


def _looped(preset: str, resolution: tuple[int, int], frames: int, **settings: Any) -> Any:
    """Make the first two clicks, in a scene that is rid of the last sheet and its studio."""
    bpy.data.batch_remove(list(bpy.data.objects))
    scene = bpy.context.scene
    scene.frame_start, scene.frame_end, scene.frame_current = 1, frames, 1
    scene.render.resolution_x, scene.render.resolution_y = resolution
    bpy.ops.quadfold.add(preset=preset, on_floor=True, **settings)
    bpy.ops.quadfold.animate(motion="LOOP")
    return sheets.active(bpy.context)


def _usual_frame(obj: Any) -> int:
    curve, usual = keys.fold_curve(obj), sheets.stored(obj).angle
    return min(
        range(1, bpy.context.scene.frame_end + 1), key=lambda frame: abs(curve.evaluate(frame) - usual)
    )


def _rendered() -> Image.Image:
    render = bpy.context.scene.render
    versions.use_png(render.image_settings)
    with tempfile.TemporaryDirectory() as folder:
        render.filepath = str(Path(folder) / "picture.png")
        bpy.ops.render.render(write_still=True)
        return Image.open(render.filepath).convert("RGB")


if __name__ == "__main__":
    with addon_enabled():
        main(sys.argv[1:])
