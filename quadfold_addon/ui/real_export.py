"""Export a sheet object as it stands in the world, in millimetres, for a machine to make."""

import contextlib
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import bpy
import numpy as np
from bpy.props import EnumProperty
from bpy.types import Context, Event, Object, UILayout

from ... import engine
from ..blender import export_process, space
from ..sheet import repair, sheets, standing
from . import base

# Up to this many panels, an export is over about as soon as a second Python could start.
QUICK_PANELS = 200
# In millimetres. With a margin, it fits the common 220 mm bed, and A4 or Letter paper.
PRINTER_SIZE = 200.0
SIZINGS = [
    ("SCENE", "As in the Scene", "True to the size that the sheet has in the scene"),
    ("FIT", "Fit a Printer", "As large as fits the printer's bed or page"),
    ("CUSTOM", "Custom", "Give the longest side"),
]


class SizedExport(base.ExportTask):
    """A file dialog that shows how large its result is. Its subclass has a `size` in millimetres.

    Scripts give `size`, where 0 keeps the scene's. The dialog offers a choice, and never shows that 0.
    """

    # Whether the dialog opens on the size that fits, when the scene's is larger.
    shrinks_to_fit = True
    if TYPE_CHECKING:
        size: Any

    sizing: EnumProperty(name="Size", items=SIZINGS, default="CUSTOM")

    def extent(self, context: Context) -> Sequence[float]:
        """Return the result's sides in millimetres at the scene's size. `size` sets the longest."""
        obj = sheets.active(context)
        linear = np.array(standing.to_world(obj))[:3, :3] * space.millimetres_per_unit(context.scene)
        return np.ptp(sheets.read(obj).pose().points @ linear.T, axis=0).tolist()

    def fitting_size(self, context: Context) -> float:
        """Return the `size` at which the result fits the printer."""
        return PRINTER_SIZE

    def turns_result(self) -> bool:
        """Return whether the export will turn the result, so that `extent` no longer gives its sides."""
        return False

    def chosen_size(self, context: Context) -> float | None:
        """Return the `size` option of `engine.export`."""
        if self.sizing == "FIT":
            return self.fitting_size(context)
        return None if self.sizing == "SCENE" else self.size or None

    def invoke(self, context: Context, event: Event) -> set[Any]:
        with contextlib.suppress(engine.QuadfoldError):  # of which the dialog tells
            self.offer_size(context)
        return super().invoke(context, event)

    def offer_size(self, context: Context) -> None:
        """Choose what the dialog opens on, unless a size was given or is remembered."""
        is_given = self.properties.is_property_set
        if self.size:
            if is_given("size") and not is_given("sizing"):
                self.sizing = "CUSTOM"
            return
        in_scene, fitting = max(self.extent(context)), self.fitting_size(context)
        if self.sizing == "CUSTOM":
            self.sizing = "FIT" if self.shrinks_to_fit and in_scene > fitting else "SCENE"
        self.size = fitting if self.sizing == "FIT" else in_scene

    def draw_size(self, layout: UILayout, context: Context) -> None:
        """Draw the choice of size, and the sides that result."""
        layout.prop(self, "sizing")
        if self.sizing == "CUSTOM":
            layout.prop(self, "size", text="Longest (mm)")
        try:
            sides, size = np.array(self.extent(context)), self.chosen_size(context)
        except engine.QuadfoldError as error:
            base.paragraph(layout, str(error), "ERROR")
            return
        if size and sides.max() > 0:
            sides *= size / sides.max()
        figures = (f"{side:,.0f}" if side >= 10 else f"{side:.1f}" for side in sides)
        text = f"About {' × '.join(figures)} mm"
        if self.turns_result():
            text = f"{'' if size else 'About '}{sides.max():,.0f} mm long, turned"
        layout.box().label(text=text, icon="FIXED_SIZE")


class Exporter(SizedExport):
    """A file dialog with a `file_format` property, whose items are file extensions in capitals."""

    @property
    def filename_ext(self) -> str:
        return f".{self.file_format.lower()}"

    def named_format(self) -> str | None:
        named = Path(self.filepath).suffix[1:].upper()
        return named if named in self.properties.bl_rna.properties["file_format"].enum_items else None

    def suffix(self) -> str:
        """Return the extension to write: that of the file's name if it is one of ours."""
        return f".{(self.named_format() or self.file_format).lower()}"


def steps(operator: base.ExportTask, context: Context, suffix: str, **options: Any) -> base.Steps:
    """Write the present pose with the `options` of `engine.export`, and return what to tell the user."""
    from ...engine.design.placing import placed

    obj = sheets.active(context)
    path = Path(bpy.path.ensure_ext(str(base.named_path(operator.filepath, f"sheet{suffix}")), suffix))
    own = sheets.read(obj)
    # Cut files draw a smooth band's curved crease as one line.
    kept = {name: own.inputs[name] for name in ("smooth",) if name in own.inputs}
    design = placed(own, space.to_millimetres(obj, context.scene, standing.to_object(obj)))
    design = replace(design, inputs={"millimetres": 1, **kept})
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
    if "°" in message and standing.to_world(obj).is_negative:
        return f"{message} The object is mirrored: on its slider, fold angles have the other sign."
    return message
