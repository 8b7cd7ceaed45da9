"""Import a crease pattern, make a mesh foldable, and act on a refusal."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import bpy
from bpy.props import BoolProperty, FloatProperty, IntProperty, StringProperty
from bpy.types import Context, Event, Object
from bpy_extras.io_utils import ImportHelper, poll_file_object_drop
from mathutils import Matrix, Vector

from ....engine.base.errors import QuadfoldError
from ...blender import space
from ...sheet import rig, sheets
from ...ui import base
from . import faults, patterns

if TYPE_CHECKING:
    from ....engine.design.design import Design

_SETTINGS = ("mode", "ignore_tags", "reverse", "tolerance")
_USUAL_SIZE = 2.0
_HANDY_SIZES = 0.1, 20.0  # a file without units is taken at its word if it measures this many


class _Snapping(base.Task):
    """What both ways in share: the choice of mode, the tolerance, and the report."""

    mode: IntProperty(
        name="Mode",
        description="Which mode it folds in. At 0 its tags or its pose decide, unless they are ignored",
        min=0,
        soft_max=16,
        options={"SKIP_SAVE"},
    )
    ignore_tags: BoolProperty(
        name="Ignore Tags and Pose",
        description="Fold in the chosen mode, whatever the pattern says",
        options={"SKIP_SAVE"},
    )
    reverse: BoolProperty(name="Reverse", description="Exchange mountains and valleys", options={"SKIP_SAVE"})
    tolerance: FloatProperty(
        name="Tolerance",
        description="How far a vertex may move to make it exactly flexible, as a share of a crease",
        subtype="PERCENTAGE",
        default=1.0,
        min=0.0,
        soft_max=25.0,
        options={"SKIP_SAVE"},
    )
    # What the last run found, for the redo panel.
    summary: StringProperty(options={"HIDDEN", "SKIP_SAVE"})

    def draw(self, context: Context) -> None:
        draw_settings(self.layout, self)

    def choices(self) -> dict[str, Any]:
        mode = self.mode if self.mode or self.ignore_tags else None
        return {"mode": mode, "tolerance": f"{self.tolerance:.6g}%"}

    def settings(self, *more: str) -> dict[str, Any]:
        return {name: getattr(self, name) for name in (*_SETTINGS, *more)}

    def summarise(self, design: Design) -> str:
        faults.show(None)
        self.summary = " ".join(design.inputs.get("imported", {}).get("notes", ()))
        return str(self.summary)


def draw_settings(layout: Any, settings: Any) -> None:
    layout.use_property_split, layout.use_property_decorate = True, False
    for name in _SETTINGS:
        layout.prop(settings, name)
    base.paragraph(layout, settings.summary)


class ImportPattern(_Snapping, ImportHelper):
    """Import a crease pattern or a quad mesh as a sheet that folds"""

    bl_idname = "quadfold.import_pattern"
    bl_label = "Import Crease Pattern"

    filter_glob: StringProperty(default="*.fold;*.svg;*.cp;*.obj", options={"HIDDEN"})
    filepath: StringProperty(subtype="FILE_PATH", options={"HIDDEN", "SKIP_SAVE"})

    def invoke(self, context: Context, event: Event) -> set[Any]:
        # A dropped file needs no browser: the redo panel has the options.
        return self.execute(context) if self.filepath else ImportHelper.invoke(self, context, event)

    def execute(self, context: Context) -> set[Any]:
        # The file browser ends in `execute`, so a person's import turns modal here. A redo must not.
        watched = self.options.is_invoke and not (self.options.is_repeat or bpy.app.background)
        return self.start(context) if watched else super().execute(context)

    def steps(self, context: Context) -> base.Steps:
        from ....engine.base.files import read_text
        from ....engine.importing.pattern import PatternError
        from ....engine.importing.reading import import_in_steps

        path = Path(bpy.path.abspath(self.filepath))
        try:
            design = yield from import_in_steps(read_text(path), path, reverse=self.reverse, **self.choices())
        except PatternError as error:
            faults.show(
                faults.Fault(error, _on_the_table(context, error), self.settings("filepath"), str(path))
            )
            raise
        sheets.create(_sized(design, context), path.stem)
        return self.summarise(design)


def _sized(design: Design, context: Context) -> Design:
    """Give a file with units its true size, and one without a handy size."""
    if "millimetres" in design.inputs:
        unit = space.millimetres_per_unit(context.scene)
        return design.edit(size=design.size / unit, millimetres=unit)
    return design if _HANDY_SIZES[0] <= design.size <= _HANDY_SIZES[1] else design.edit(size=_USUAL_SIZE)


def _on_the_table(context: Context, error: Any) -> Matrix:
    """Return the matrix that shows a refused pattern face up at the 3D cursor."""
    if error.pattern is None:
        return Matrix()
    return Matrix.Translation(context.scene.cursor.location) @ Matrix(
        error.pattern.display(_USUAL_SIZE).tolist()
    )


class DropPattern(bpy.types.FileHandler):
    bl_idname = "QUADFOLD_FH_pattern"
    bl_label = "Crease Pattern"
    bl_import_operator = ImportPattern.bl_idname
    bl_file_extensions = ".fold;.svg;.cp"

    @classmethod
    def poll_drop(cls, context: Context) -> bool:
        return bool(poll_file_object_drop(context))


class MakeFoldable(_Snapping):
    """Make a sheet that folds rigidly from this quad-grid mesh, flat or folded. The mesh is kept, hidden"""

    bl_idname = "quadfold.make_foldable"
    bl_label = "Make Foldable"

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Select a mesh that is not a Quadfold sheet already")
        obj = context.view_layer.objects.active
        # A sheet that was converted to a mesh keeps its design, but no longer folds.
        return obj is not None and obj.type == "MESH" and not (sheets.is_sheet(obj) and rig.modifier(obj))

    def steps(self, context: Context) -> base.Steps:
        from ....engine.importing.foldable import make_foldable
        from ....engine.importing.pattern import PatternError
        from ....engine.importing.reading import as_design

        source = context.view_layer.objects.active
        context.view_layer.update()
        stance = patterns.stance(source)
        try:
            found = yield from make_foldable([patterns.from_object(context, source)], **self.choices())
        except PatternError as error:
            faults.show(faults.Fault(error, stance, self.settings(), object_name=source.name))
            raise
        design = as_design(found, source.name, in_place=True, reverse=self.reverse)
        sheets.create(design, f"{source.name} Foldable").matrix_world = stance
        source.hide_set(True)
        if source.is_editable:
            source.hide_render = True
        return self.summarise(design)


class EditFault(base.Operator):
    """Open the pattern in Edit Mode with the vertices at fault selected. A file is added as a mesh first"""

    bl_idname = "quadfold.edit_fault"
    bl_label = "Edit the Fault"

    @classmethod
    def poll(cls, context: Context) -> bool:
        fault = faults.current()
        return fault is not None and fault.error.pattern is not None

    def run(self, context: Context) -> None:
        fault: Any = faults.current()
        obj = context.view_layer.objects.get(fault.object_name)
        if not fault.filepath and (
            obj is None or obj.type != "MESH" or not obj.data.is_editable or not obj.visible_get()
        ):
            raise QuadfoldError(f'"{fault.object_name}" is gone, hidden or linked, so it cannot be edited.')
        if context.mode != "OBJECT":
            bpy.ops.object.mode_set(mode="OBJECT")
        if fault.filepath:
            obj = patterns.to_object(context, fault.error.pattern, Path(fault.filepath).stem, fault.matrix)
        places = [*fault.error.points.tolist(), *fault.error.lines.reshape(-1, 3).tolist()]
        _select_near(obj, [fault.matrix @ Vector(point) for point in places])
        bpy.ops.object.select_all(action="DESELECT")
        obj.select_set(True)
        context.view_layer.objects.active = obj
        context.tool_settings.mesh_select_mode = True, False, False
        bpy.ops.object.mode_set(mode="EDIT")
        faults.show(None)


def _select_near(obj: Object, places: list[Vector]) -> None:
    """Select only the vertices nearest to `places` in the world."""
    from mathutils.kdtree import KDTree

    mesh: Any = obj.data
    tree = KDTree(len(mesh.vertices))
    for vertex in mesh.vertices:
        tree.insert(obj.matrix_world @ vertex.co, vertex.index)
    tree.balance()
    for items in (mesh.vertices, mesh.edges, mesh.polygons):
        items.foreach_set("select", [False] * len(items))
    for place in places:
        # The lines of a drawing each have their own ends, which must move together.
        distance = tree.find(place)[2] or 0.0
        for _, index, _ in tree.find_range(place, 1.001 * distance + 1e-6):
            mesh.vertices[index].select = True


class DismissFault(base.Operator):
    """Stop showing why the last pattern could not fold"""

    bl_idname = "quadfold.dismiss_fault"
    bl_label = "Dismiss"
    bl_options = {"INTERNAL"}

    def run(self, context: Context) -> None:
        faults.show(None)
