"""A preset is a design file, so sharing one is sending that file."""

from pathlib import Path
from typing import Any

import bpy
from bpy.props import BoolProperty, StringProperty
from bpy.types import Context, Event
from bpy_extras.io_utils import ExportHelper, ImportHelper

from .... import engine
from ...sheet import sheets
from ...ui import base, library


class SavePreset(base.SheetOperator):
    """Put this sheet, as it is now, in the gallery for all your files"""

    bl_idname = "quadfold.save_preset"
    bl_label = "Save as Preset"
    bl_options = {"UNDO"}

    name: StringProperty(name="Name", options={"SKIP_SAVE"})
    overwrite: BoolProperty(
        name="Overwrite", description="Replace a preset of this name", options={"SKIP_SAVE"}
    )

    def invoke(self, context: Context, event: Event) -> set[Any]:
        self.name = library.unused_title(sheets.active(context).name)
        return context.window_manager.invoke_props_dialog(self)

    def run(self, context: Context) -> str:
        obj = sheets.active(context)
        preset = library.save(self.name, sheets.read(obj), overwrite=self.overwrite)
        if sheets.is_editable(obj):
            obj.quadfold.preset = preset
        return f'"{self.name}" is now in the gallery'


class RemovePreset(base.Operator):
    """Delete this preset of yours from the gallery. Sheets made from it stay as they are"""

    bl_idname = "quadfold.remove_preset"
    bl_label = "Remove Preset"
    bl_options = {"INTERNAL"}

    preset: StringProperty(name="Preset")

    def invoke(self, context: Context, event: Event) -> set[Any]:
        return context.window_manager.invoke_confirm(self, event)

    def run(self, context: Context) -> None:
        library.remove(self.preset)


class ExportPreset(base.SheetOperator, ExportHelper):
    """Write this sheet's design to a file that others can import as a preset, or open on the command line"""

    bl_idname = "quadfold.export_preset"
    bl_label = "Share"
    bl_options = set()
    filename_ext = ".json"

    filter_glob: StringProperty(default="*.json", options={"HIDDEN"})

    def run(self, context: Context) -> str:
        from ....engine.base.files import write_whole

        path = Path(bpy.path.ensure_ext(str(base.named_path(self.filepath, "sheet.json")), ".json"))
        write_whole(path, sheets.read(sheets.active(context)).to_json().encode())
        return f"Wrote {path.name}"


class ImportPreset(base.Operator, ImportHelper):
    """Put a design file in your gallery"""

    bl_idname = "quadfold.import_preset"
    bl_label = "Import Preset"
    bl_options = set()

    filter_glob: StringProperty(default="*.json", options={"HIDDEN"})

    def run(self, context: Context) -> str:
        from ....engine.base.files import read_text

        path = Path(bpy.path.abspath(self.filepath))
        title = library.unused_title(path.stem)
        library.save(title, engine.Design.from_json(read_text(path)), overwrite=False)
        return f'"{title}" is now in the gallery'
