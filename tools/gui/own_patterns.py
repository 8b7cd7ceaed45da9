"""docs/import.md in a window: a file from the File menu, a refusal's button, and the carton in Edit Mode."""

import re

from ..environments import ROOT
from .tutorial import TOP_BAR, choose, dismiss_splash, open_sidebar, photograph
from .window import Window

_VIEW = (200, 300)
_BMESH = "__import__('bmesh').from_edit_mesh(bpy.context.view_layer.objects.active.data)"
# By the middle of an edge, in quarters of the grid's half width: the button, and the step.
_CARTON = {(2, 3): ("Cut", 1), (3, 2): ("Valley", 1), (2, 1): ("Valley", 2), (1, 2): ("Valley", 3)}
# A ridge that folds only if its panels bend.
_RIDGE = (
    '<svg fill="none"><rect width="2" height="2" stroke="#000"/><path d="M0 1Q1 .4 2 1" stroke="red"/></svg>'
)


def follow(window: Window) -> None:
    dismiss_splash(window)
    window.press("Delete")
    open_sidebar(window)
    for step in (_drawing, _refusal, _carton):
        step(window)
        window.ask("bpy.data.batch_remove(list(bpy.data.objects))")
        print(f"Own patterns: {step.__name__[1:]}", flush=True)


def _import(window: Window, name: str, text: str) -> None:
    (window.folder / name).write_text(text, "utf-8")
    choose(window, TOP_BAR, "File", "Import", "Quadfold Crease")
    window.require("has_dialog()")
    left, top, width, height = window.front()
    window.find("Cancel", (left, top + height - 44, width, 44))
    window.click_at(left + width // 2, top + height - 22)
    window.write(name)
    window.click_at(left + width - 70, top + height - 22)
    window.require("not has_dialog()")
    window.finish()


def _drawing(window: Window) -> None:
    (drawing,) = re.findall(r"```svg\n(.*?)```", (ROOT / "docs" / "import.md").read_text("utf-8"), re.DOTALL)
    _import(window, "base.svg", drawing.replace("#999", "blue"))
    window.require("'base' in bpy.data.objects")
    window.move(*_VIEW)
    window.require("(box('VIEW_3D', 'HUD') or [0] * 4)[2] > 1")
    window.photograph(window.folder / "redo-panel.png")


def _refusal(window: Window) -> None:
    _import(window, "ridge.svg", _RIDGE)
    window.press("Escape")
    window.move(*_VIEW)
    window.photograph(window.folder / "refusal.png")
    window.click("Allow Bending", window.region("UI"))
    window.finish()
    window.require("'ridge' in bpy.data.objects")


def _carton(window: Window) -> None:
    window.ask("list(bpy.ops.mesh.primitive_grid_add(x_subdivisions=4, y_subdivisions=4))")
    window.move(*_VIEW)
    window.press("Tab", "2", "KP_7", "KP_Decimal", "alt+a")
    sidebar, settings = window.region("UI"), "bpy.context.window_manager.quadfold_marks"
    window.click("Angle", sidebar)
    window.write("90")
    buttons = {label: window.find(label, sidebar) for label in ("Cut", "Valley", "Make Foldable")}
    for middle, (button, step) in _CARTON.items():
        window.ask(f"setattr({settings}, 'step', {step})")
        place = "tuple(round(2 * abs(v)) for v in (e.verts[0].co + e.verts[1].co).xy)"
        window.ask(f"[e.select_set(True) for e in {_BMESH}.edges if {place} == {middle}]")
        window.click_at(*buttons[button])
        window.move(*_VIEW)
        window.press("alt+a")
    left, top, width, _ = sidebar
    photograph(window, "marks", (left - 640, top, width + 640, window.region("WINDOW")[3] - 60))
    window.click_at(*buttons["Make Foldable"])
    window.finish()
    window.click("Edit the Creases", sidebar)
    window.require("bpy.data.objects['Grid'].mode == 'EDIT'")
    window.click_at(*buttons["Make Foldable"])
    window.finish()
    window.require("sorted(bpy.data.objects.keys()) == ['Grid', 'Grid Foldable']")
    window.photograph(window.folder / "carton.png")
