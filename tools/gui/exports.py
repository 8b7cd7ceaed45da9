"""Write each format from its dialog under File > Export, and read one file back."""

import struct
from pathlib import Path

from .tutorial import TOP_BAR, choose, photograph
from .window import Box, Failure, Window

# Each entry of the menu, and the files to ask of it.
_EXPORTS = {
    "Quadfold Sheet": ("sheet.stl",),
    "Quadfold 3D Print": ("print.3mf", "print.stl"),
    "Quadfold Cut": ("cut.svg", "cut.dxf", "cut.pdf", "cut.csv"),
    "Quadfold Animation": (
        "fold.abc",
        "fold.usdc",
        "fold.glb",
        "fold.fbx",
        "fold.fold",
        "seq.obj",
        "seq.stl",
    ),
}
_BUILD_OPTIONS = {".abc": "alembic", ".usdc": "usd"}
_PRINTER_SIZE = 200


def use_each(window: Window) -> None:
    for entry, names in _EXPORTS.items():
        for name in names:
            option = _BUILD_OPTIONS.get(Path(name).suffix)
            if option and not window.ask(f"bpy.app.build_options.{option}"):
                print(f"Export: this Blender cannot write {name}", flush=True)
                continue
            _export(window, entry, Path(name))
            print(f"Export: {name}", flush=True)
    if abs((longest := _longest_side(window.folder / "sheet.stl")) - _PRINTER_SIZE) > 2:
        raise Failure(f"The dialog offered {_PRINTER_SIZE} mm, and the STL is {longest:.1f} mm long.")


def import_again(window: Window) -> None:
    """Import a Miura-ori's exported crease pattern, and see that a redo panel is offered."""
    window.ask("show('miura')")
    _export(window, "Quadfold Cut", Path("miura.svg"))
    _answer_dialog(window, "Import", "Quadfold Crease", Path("miura.svg"))
    window.require("len(bpy.data.objects) > 1")
    window.require("'import' in bpy.context.window_manager.operators[-1].bl_idname")
    window.click("Import Crease", (60, 620, 320, 70))
    window.photograph(window.folder / "import.png")
    print("Import: miura.svg", flush=True)


def _export(window: Window, entry: str, name: Path) -> None:
    _answer_dialog(window, "Export", entry, name)
    if not any(file.stat().st_size for file in window.folder.glob(f"{name.stem}*{name.suffix}")):
        raise Failure(f"{entry} wrote no {name}.")


def _answer_dialog(window: Window, menu: str, entry: str, name: Path) -> None:
    choose(window, TOP_BAR, "File", menu, entry)
    window.require("has_dialog()")
    window.find("Cancel", _foot(window))
    left, top, width, height = dialog = window.front()
    window.click_at(left + width // 2, top + height - 22)
    window.write(name.name)
    if name.name == "sheet.stl":
        photograph(window, "export", (left + width - 248, top + 46, 248, 135))
    window.photograph(window.folder / f"{menu.lower()}-{name.name}.png", dialog)
    window.click_at(left + width - 70, top + height - 22)
    window.require("not has_dialog()")
    window.finish()


def _foot(window: Window) -> Box:
    left, top, width, height = window.front()
    return left, top + height - 44, width, 44


def _longest_side(stl: Path) -> float:
    triangles = list(struct.iter_unpack("<12fH", stl.read_bytes()[84:]))
    axes = ([value for each in triangles for value in each[3 + axis : 12 : 3]] for axis in range(3))
    return max(max(values) - min(values) for values in axes)
