"""Export a sheet object as it stands in the world, in millimetres, for a machine to make."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import bpy
from bpy.types import Context, Object

from ... import engine
from ..blender import export_process, space
from ..sheet import repair, sheets
from . import base

# Up to this many panels, an export is over about as soon as a second Python could start.
QUICK_PANELS = 200


class Exporter(base.ExportTask):
    """A file dialog with a `file_format` property, whose items are file extensions in capitals."""

    @property
    def filename_ext(self) -> str:
        return f".{self.file_format.lower()}"

    def suffix(self) -> str:
        """Return the extension to write: that of the file's name if it is one of ours."""
        named = Path(self.filepath).suffix
        ours = self.properties.bl_rna.properties["file_format"].enum_items.keys()
        return named.lower() if named[1:].upper() in ours else self.filename_ext


def steps(operator: base.ExportTask, context: Context, suffix: str, **options: Any) -> base.Steps:
    """Write the present pose with the `options` of `engine.export`, and return what to tell the user."""
    from ...engine.design.placing import placed

    obj = sheets.active(context)
    path = Path(bpy.path.ensure_ext(str(base.named_path(operator.filepath, f"sheet{suffix}")), suffix))
    design = placed(sheets.read(obj), space.to_millimetres(obj, context.scene))
    design = replace(design, inputs={"millimetres": 1})
    try:
        if operator.is_watched() and design.sheet.panel_count > QUICK_PANELS:
            exported = yield from export_process.export(design, path, **options)
        else:
            exported = engine.export(design, path, **options)
    except engine.QuadfoldError as refusal:
        raise engine.QuadfoldError(_explained(str(refusal), obj)) from None
    if damage := repair.damage(obj):
        operator.report({"WARNING"}, f'The file holds the design of "{obj.name}", not its mesh. {damage}')
    first, *others = (path.name for path in exported.paths)
    wrote = f"Wrote {first} and {len(others)} more." if others else f"Wrote {first}."
    return _explained(" ".join([wrote, *exported.notes]), obj)


def _explained(message: str, obj: Object) -> str:
    """In a mirror image mountains are valleys, so the engine's fold angles are not the slider's."""
    if "°" in message and obj.matrix_world.is_negative:
        return f"{message} The object is mirrored: on its slider, fold angles have the other sign."
    return message
