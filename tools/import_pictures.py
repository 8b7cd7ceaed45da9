"""Render the pictures of docs/import.md from that page's own examples."""

import math
import re
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import bpy
from PIL import Image, ImageDraw

from extension.engine.importing.pattern_files import read_patterns
from extension.quadfold_addon.blender import versions
from extension.quadfold_addon.sheet import rig

from .environments import ROOT
from .rendering import quick_cycles

PAGE, PICTURES = ROOT / "docs" / "import.md", ROOT / "docs" / "screenshots"
TILE = 280
LINE_MAP = "grey=valley"
INKS = {-1: "red", 1: "#999"}


def draw() -> None:
    examples = re.findall(r"^```(\w+)\n(.*?)^```$", PAGE.read_text("utf-8"), re.MULTILINE | re.DOTALL)
    (drawing,) = (text for language, text in examples if language == "svg")
    (carton,) = (text for _, text in examples if "make_foldable" in text)
    operators: Any = bpy.ops
    with tempfile.TemporaryDirectory() as folder:
        bpy.data.batch_remove(list(bpy.data.objects))
        Path(folder, "base.svg").write_text(drawing, "utf-8")
        operators.quadfold.import_pattern(filepath=str(Path(folder, "base.svg")), lines=LINE_MAP)
        _save("own-drawing", [_as_drawn(drawing), *_renders((45, 100), Path(folder))])
        bpy.data.batch_remove(list(bpy.data.objects))
        exec(carton, {})
        _save("carton", _renders((45, 100, 160), Path(folder)))


def _as_drawn(drawing: str) -> Image.Image:
    pattern, side = read_patterns(".svg", drawing, LINE_MAP)[0], 4 * TILE
    picture = Image.new("RGB", (side, side), "white")
    ends = side * (0.1 + 0.8 * pattern.points[pattern.lines, :2] / pattern.points.max())
    for line, tag in zip(ends, pattern.tags.tolist(), strict=True):
        ImageDraw.Draw(picture).line(line.ravel().tolist(), INKS.get(tag, "black"), 8)
    return picture.resize((TILE, TILE), Image.Resampling.LANCZOS)


def _renders(degrees: Sequence[float], folder: Path) -> list[Image.Image]:
    """Stage the active sheet and render it at each fold angle."""
    operators: Any = bpy.ops
    scene, sheet, pictures = bpy.context.scene, bpy.context.object, []
    scene.render.resolution_x = scene.render.resolution_y = TILE
    operators.quadfold.studio_shot()
    sheet.animation_data.action = None  # the loop that Studio Shot keys
    for angle in degrees:
        sheet[rig.ANGLE] = math.radians(angle)
        sheet.update_tag()
        quick_cycles(scene, 8)
        versions.use_png(scene.render.image_settings)
        scene.render.filepath = str(folder / "picture.png")
        bpy.ops.render.render(write_still=True)
        pictures.append(Image.open(scene.render.filepath).convert("RGB"))
    return pictures


def _save(name: str, tiles: list[Image.Image]) -> None:
    strip = Image.new("RGB", (len(tiles) * TILE, TILE))
    for number, tile in enumerate(tiles):
        strip.paste(tile, (number * TILE, 0))
    strip.save(PICTURES / f"{name}.webp", quality=85)
