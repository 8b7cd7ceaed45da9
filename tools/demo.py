"""Install the built extension as an artist would, and take one sheet from the Add menu to finished files.

Usage: python -m tools.demo EXTENSION.zip FOLDER
"""

import os
import sys
import tempfile
from pathlib import Path
from typing import Any

from .rendering import quick_cycles

MODULE = "bl_ext.user_default.quadfold"
FRAMES = 72


def main(archive: Path, folder: Path) -> None:
    # Blender reads where its user's files are when it is imported, and the demo must leave those alone.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as resources:
        os.environ["BLENDER_USER_RESOURCES"] = resources
        import bpy

        bpy.ops.wm.read_homefile(use_empty=True)
        bpy.ops.extensions.package_install_files(
            filepath=str(archive), repo="user_default", enable_on_install=True
        )
        try:
            folder.mkdir(parents=True, exist_ok=True)
            _show(bpy, folder)
        finally:
            bpy.ops.preferences.addon_disable(module=MODULE)
    for name in ("demo.blend", "demo.mp4", "demo.png", "demo.stl"):
        print(f"{folder / name}  {(folder / name).stat().st_size / 1e3:,.0f} kB")


def _module(name: str) -> Any:
    return sys.modules[f"{MODULE}.quadfold_addon.{name}"]


def _show(bpy: Any, folder: Path) -> None:
    scene, render = bpy.context.scene, bpy.context.scene.render
    scene.frame_end = FRAMES
    render.resolution_x, render.resolution_y = 1280, 720
    bpy.ops.quadfold.add(preset="isogram-deltoid2")
    sheet = bpy.context.view_layer.objects.active
    usual = sheet["fold_angle"]
    bpy.ops.quadfold.export_stl(filepath=str(folder / "demo.stl"), size=200, thickness=1)
    bpy.ops.quadfold.animate(motion="LOOP")
    bpy.ops.quadfold.studio_shot(follow=True)
    quick_cycles(scene, samples=10)
    render.filepath = "//demo-"
    curve = _module("sheet.keys").fold_curve(sheet)
    scene.frame_set(min(range(1, FRAMES + 1), key=lambda frame: abs(curve.evaluate(frame) - usual)))
    bpy.context.preferences.filepaths.save_version = 0
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "demo.blend"), compress=True)

    # The video takes the viewport's renderer, which needs seconds where Cycles would need many minutes.
    render.engine, render.resolution_percentage = "BLENDER_WORKBENCH", 75
    scene.display.render_aa, scene.display.shading.studio_light = "5", "paint.sl"
    render.filepath = str(folder / "demo.mp4")
    bpy.ops.render.render(animation=True)

    bpy.ops.wm.open_mainfile(filepath=str(folder / "demo.blend"))
    render = bpy.context.scene.render
    _module("blender.versions").use_png(render.image_settings)
    render.filepath = str(folder / "demo.png")
    bpy.ops.render.render(write_still=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve(), Path(sys.argv[2]).resolve())
