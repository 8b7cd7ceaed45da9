"""Render one sheet at five levels of refinement beside its limit surface, with the distance at each."""

import tempfile
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

from extension import engine
from extension.engine.exporting.stl import write_stl

from . import diagram, solid_picture

PRESET = "isogram-deltoid2"
FACTORS = (1, 3, 5, 9, 27)


def draw(path: Path) -> None:
    design = engine.load(PRESET)
    width, height = solid_picture.TILE
    page = Image.new("RGB", (3 * width, 2 * height), "#161b20")
    meshes = []
    for factor in FACTORS:
        pose = engine.reshape(design, refine=factor).pose()
        limit, size = engine.limit_surface(pose), np.linalg.norm(np.ptp(pose.points, axis=0))
        title = f"{pose.sheet.panel_count:,} panels: within {limit.distance / size:.2%}"
        meshes.append((title, pose.points, pose.sheet.mesh.triangles()))
    points, quads = limit.mesh()
    meshes.append(("The limit surface", points, quads[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)))
    for number, (title, points, triangles) in enumerate(meshes):
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "sheet.stl")
            file.write_bytes(write_stl(points, triangles))
            tile = solid_picture.rendered((file,))
        ImageDraw.Draw(tile).text((14, 10), title, "#e9e4d8", diagram.font(22))
        page.paste(tile, (number % 3 * width, number // 3 * height))
    page.save(path, quality=88)
