"""docs/first-animation.md, step by step from Blender's start-up scene, with its screenshots."""

import time

from ..environments import ROOT
from .window import SCREEN, Box, Failure, Window

PICTURES = ROOT / "docs" / "screenshots"
TOP_BAR: Box = (0, 0, 300, 28)
# A place in the viewport that no menu, panel or splash screen covers.
_VIEW = (200, 300)
_SHEET = "bpy.data.objects['Woven Vault']"
_ANGLE = f"{_SHEET}['fold_angle']"


def follow(window: Window) -> None:
    for step in (_add, _fold, _loop, _stage, _render):
        step(window)
        print(f"Tutorial: {step.__name__[1:]}", flush=True)


def dismiss_splash(window: Window) -> None:
    window.move(*_VIEW)
    window.press("Escape")
    window.move(*_VIEW)


def open_sidebar(window: Window) -> Box:
    window.move(*_VIEW)
    window.press("n")
    left, top, width, _ = sidebar = window.region("UI")
    is_ours = "sidebar_tab() == 'Quadfold'"
    # The tabs' text stands on end and cannot be read, so they are tried from the last.
    for down in range(290, 0, -40):
        window.click_at(left + width - 13, top + down)
        if window.ask(is_ours):
            return sidebar
    raise Failure("The sidebar has no Quadfold tab.")


def choose(window: Window, bar: Box, first: str, *entries: str) -> tuple[int, int]:
    """Open a menu and click through its submenus, each of which opens to the right of the last."""
    x, y = window.click(first, bar)
    area = (max(x - 30, 0), y + 12, 380, SCREEN[3] - y - 12)
    for entry in entries:
        x, y = window.click(entry, area)
        area = (x + 60, 28, min(560, SCREEN[2] - x - 60), SCREEN[3] - 28)
    return x, y


def photograph(window: Window, name: str, within: Box = SCREEN) -> None:
    window.photograph(PICTURES / f"{name}.webp", within, "-quality", "85")


def _add(window: Window) -> None:
    dismiss_splash(window)
    window.press("Delete")
    window.require("'Cube' not in bpy.data.objects")
    choose(window, window.region("HEADER"), "Add", "Mesh", "Quadfold", "Vaults")
    if window.ask("len(bpy.data.objects)") != 2:
        raise Failure("A click on the gallery's menu added a sheet.")
    time.sleep(1)  # Pictures load in the background.
    x, y = window.find("Woven Vault")
    photograph(window, "gallery", (0, 0, SCREEN[2], 600))
    window.click_at(x, y - 60)
    window.require("'Woven Vault' in bpy.data.objects")
    choose(window, window.region("HEADER"), "View", "Frame Selected")


def _fold(window: Window) -> None:
    sidebar, before = open_sidebar(window), window.ask(_ANGLE)
    _, y = window.click("Crease Lines", sidebar)
    # The slider's own label is white on blue, which does not read.
    with window.dragging(sidebar[0] + 130, y - 52, 24):
        pass
    window.require(f"{_ANGLE} > {before} + 0.02")
    window.move(*_VIEW)
    photograph(window, "sidebar")


def _loop(window: Window) -> None:
    window.click("Loop", window.region("UI"))
    window.finish()
    first = window.ask(_ANGLE)
    window.move(*_VIEW)
    window.press("space")
    window.require(f"abs({_ANGLE} - {first}) > 1e-3")
    window.press("space")
    window.require("not bpy.context.window_manager.windows[0].screen.is_animation_playing")


def _stage(window: Window) -> None:
    window.click("Studio Shot", window.region("UI"))
    window.finish()
    window.require("bpy.context.scene.camera.name != 'Camera'")
    window.move(*_VIEW)
    photograph(window, "studio")


def _render(window: Window) -> None:
    window.click("End", window.region("HEADER", "DOPESHEET_EDITOR"))
    window.write("4")
    window.require("bpy.context.scene.frame_end == 4")
    window.ask("shrink_render()")
    choose(window, TOP_BAR, "Render", "Render Animation")
    window.wait(lambda: list(window.folder.glob("video*.mp4")), "the video")
    window.wait(lambda: not window.ask("bpy.app.is_job_running('RENDER')"), "the end of the render")
    window.press("alt+F4")
    window.require("len(bpy.context.window_manager.windows) == 1")
