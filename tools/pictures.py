"""Render the thumbnails, the gallery and the README's animation into assets/.

Usage: python -m tools.pictures [PRESET | gallery | animation | diagram | solids | pavilion]...
"""

import math
import sys
import tempfile
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from PIL import Image, ImageDraw

from extension import engine
from extension.engine.animation.key_angles import key_angles
from extension.quadfold_addon.blender import versions
from extension.quadfold_addon.features.studio import stage
from extension.quadfold_addon.sheet import keys, sheets
from extension.quadfold_addon.ui import library

from . import diagram, pavilion, solid_picture
from .enabled import addon_enabled
from .rendering import quick_cycles

THUMBNAIL = 256
GALLERY_COLUMNS, GALLERY_TILE = 9, 192
ANIMATION_SIZE, ANIMATION_FRAMES = (880, 290), 22
# Each sheet's size, its place from left to right, and how far it closes.
CAST = {
    "t-developable-vault": (1.6, -2.45, 0.8),
    "isogram-deltoid2": (2.0, 0.15, 0.65),
    "t-hedron": (1.5, 2.5, 0.45),
}


def main(names: list[str]) -> None:
    presets = [entry for entry in library.entries() if not library.is_own(entry.name)]
    jobs = {entry.name: lambda entry=entry: thumbnail(entry) for entry in presets}
    extras: dict[str, Any] = {
        "gallery": lambda: gallery(presets),
        "diagram": lambda: diagram.draw(library.ASSETS / "icons" / "angles.png"),
        "animation": readme_animation,
        "solids": lambda: solid_picture.draw(library.ASSETS / "solids.png"),
        "pavilion": pavilion.main,
    }
    if unknown := set(names) - {*jobs, *extras}:
        sys.exit(
            f"No picture is called {', '.join(sorted(unknown))}. Choose from {', '.join(jobs | extras)}."
        )
    for name in names or jobs | extras:
        print(f"Drawing {name}", flush=True)
        (jobs | extras)[name]()


def thumbnail(entry: library.Entry) -> None:
    _empty_stage((THUMBNAIL, THUMBNAIL), frames=1, samples=12)
    obj = _added(entry.name)
    bpy.context.view_layer.update()
    # A low sheet shows its pleats from above. A tall one shows its side, which needs more light.
    is_tall = obj.dimensions.z > 0.55 * max(obj.dimensions)
    design = sheets.read(obj)
    x, _, z = design.pose().points.T
    # The key light must fall on a vault's near flank, whichever way the vault runs.
    is_turned = design.kind == "unit" and np.corrcoef(x * x, z)[0, 1] < -0.5
    azimuth, elevation = stage.AZIMUTH - is_turned * math.pi / 2, math.radians(26 if is_tall else 38)
    stage.set_up(bpy.context.scene, [obj], azimuth=azimuth, elevation=elevation)
    bpy.data.lights["Studio Fill"].energy *= 2.8 if is_tall else 1.2
    bpy.context.scene.camera.data.lens *= 1.06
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


def _stage_animation() -> None:
    _empty_stage(ANIMATION_SIZE, ANIMATION_FRAMES, samples=6)
    cast = []
    for preset, (size, place, share) in CAST.items():
        obj = _added(preset, size=size)
        sheet = sheets.stored(obj).sheet
        opened, closed = key_angles(sheet, sheet.fold_range)[:2]
        poses = (opened, opened + share * (closed - opened))
        keys.replace(obj, list(zip((1, ANIMATION_FRAMES), poses, strict=True)), cyclic=False)
        lowest = min(engine.fold(sheet, angle).points[:, 2].min() for angle in np.linspace(*poses, 9))
        obj.location = (place * math.cos(stage.AZIMUTH), place * math.sin(stage.AZIMUTH), -lowest)
        cast.append(obj)
    stage.set_up(bpy.context.scene, cast)
    bpy.context.scene.camera.data.lens *= 1.1
    # From further off, the key lights the whole row evenly.
    key = bpy.data.objects["Studio Key"]
    key.location *= 2
    key.data.energy *= 3.9
    bpy.data.lights["Studio Fill"].energy *= 1.4


def readme_animation() -> None:
    _stage_animation()
    frames = []
    for frame in range(1, ANIMATION_FRAMES + 1):
        bpy.context.scene.frame_set(frame)
        frames.append(_rendered())
    loop = frames + frames[-2:0:-1]
    # It starts half folded, which is the frame that a still preview shows.
    loop = loop[ANIMATION_FRAMES // 2 :] + loop[: ANIMATION_FRAMES // 2]
    path = library.ASSETS / "folding.webp"
    loop[0].save(path, save_all=True, append_images=loop[1:], duration=66, loop=0, quality=85, method=6)


def _empty_stage(size: tuple[int, int], frames: int, samples: int) -> None:
    bpy.data.batch_remove([obj for obj in bpy.data.objects if sheets.is_sheet(obj)])
    scene = bpy.context.scene
    scene.frame_start, scene.frame_end, scene.frame_current = 1, frames, 1
    scene.render.resolution_x, scene.render.resolution_y = size
    quick_cycles(scene, samples)


def _added(preset: str, **settings: Any) -> Any:
    bpy.ops.quadfold.add(preset=preset, **settings)
    return sheets.active(bpy.context)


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
