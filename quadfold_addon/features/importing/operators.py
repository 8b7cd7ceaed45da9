"""Import a crease pattern, make a mesh foldable, and act on a refusal."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty, StringProperty
from bpy.types import Context, Event, Object
from bpy_extras.io_utils import ImportHelper, poll_file_object_drop
from mathutils import Matrix, Vector

from ....engine.base.errors import QuadfoldError
from ...blender import attributes, space
from ...sheet import sheets
from ...ui import base
from . import faults, marks, patterns, surfaces

if TYPE_CHECKING:
    from ....engine.design.design import Design

SOURCE = "quadfold_source"  # on a sheet: the object that Make Foldable made it from
_BEING_EDITED = "quadfold_source_is_open"
_SETTINGS = ("allow", "mode", "ignore_tags", "reverse", "tolerance")
_USUAL_SIZE = 2.0
_HANDY_SIZES = 0.1, 20.0  # a file without units is taken at its word if it measures this many


class _Snapping(base.Task):
    """What both ways in share: the choice of mode, the tolerance, and the report."""

    allow: EnumProperty(
        name="Panels",
        description="What the panels may do if the pattern cannot fold rigidly",
        items=(
            ("RIGID", "Rigid", "Panels stay flat and keep their size, or the pattern is refused"),
            ("BENDING", "May Bend", "Panels may bend, as paper does, but never stretch"),
            ("STRETCHING", "May Stretch", "The last resort: panels may bend and stretch"),
        ),
        options={"SKIP_SAVE"},
    )
    mode: IntProperty(
        name="Mode",
        description="Which mode it folds in. At 0 its tags or its pose decide, unless they are ignored",
        min=0,
        soft_max=16,
        options={"SKIP_SAVE"},
    )
    ignore_tags: BoolProperty(
        name="Ignore Tags",
        description="Fold in the chosen mode, whatever the pattern's tags and pose say",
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
        allow = None if self.allow == "RIGID" else self.allow.lower()
        return {"mode": mode, "tolerance": f"{self.tolerance:.6g}%", "allow": allow}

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
    if hasattr(settings, "lines"):
        layout.prop(settings, "lines", placeholder="grey=valley")
    base.paragraph(layout, settings.summary)


class ImportPattern(_Snapping, ImportHelper):
    """Import a crease pattern or a mesh as a sheet that folds"""

    bl_idname = "quadfold.import_pattern"
    bl_label = "Import Crease Pattern"

    filter_glob: StringProperty(default="*.fold;*.svg;*.svgz;*.dxf;*.cp;*.obj", options={"HIDDEN"})
    filepath: StringProperty(subtype="FILE_PATH", options={"HIDDEN", "SKIP_SAVE"})
    lines: StringProperty(
        name="Line Map",
        description="What the drawing's colours, layers or dashes mean, such as: grey=valley, "
        "Score=mountain 90 step 2. Give mountain, valley, crease, flat, cut, outline or ignore",
        options={"SKIP_SAVE"},
    )
    ask: BoolProperty(
        description="Show the settings before a given file is read", options={"HIDDEN", "SKIP_SAVE"}
    )

    def invoke(self, context: Context, event: Event) -> set[Any]:
        if self.ask and not bpy.app.background:
            return set(context.window_manager.invoke_props_dialog(self, width=420))
        # A dropped file needs no browser: the redo panel has the options.
        return self.execute(context) if self.filepath else ImportHelper.invoke(self, context, event)

    def execute(self, context: Context) -> set[Any]:
        # The file browser ends in `execute`, so a person's import turns modal here. A redo must not.
        watched = self.options.is_invoke and not (self.options.is_repeat or bpy.app.background)
        if not watched:
            return super().execute(context)
        # The redo panel opens in the area where the work ends, and the File menu's has no room for one.
        views = [area for area in context.window.screen.areas if area.type == "VIEW_3D"]
        if not views or context.area in views:
            return self.start(context)
        view = max(views, key=lambda area: area.width * area.height)
        with context.temp_override(area=view, region=next(r for r in view.regions if r.type == "WINDOW")):
            return self.start(bpy.context)

    def steps(self, context: Context) -> base.Steps:
        from ....engine.importing.corners import recorded_uvs
        from ....engine.importing.pattern import PatternError
        from ....engine.importing.pattern_files import pattern_text
        from ....engine.importing.reading import import_in_steps

        path = Path(bpy.path.abspath(self.filepath))
        try:
            design = yield from import_in_steps(
                pattern_text(path), path, reverse=self.reverse, lines=self.lines, **self.choices()
            )
        except PatternError as error:
            settings = self.settings("filepath", "lines")
            faults.show(faults.Fault(error, _on_the_table(context, error), settings, str(path)))
            raise
        mesh: Any = sheets.create(_sized(design, context), path.stem).data
        if (uvs := recorded_uvs(design.sheet, design.inputs)) is not None:
            attributes.put(mesh, mesh.uv_layers[0].name, "FLOAT2", "CORNER", uvs)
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
    bl_file_extensions = ".fold;.svg;.svgz;.dxf;.cp"

    @classmethod
    def poll_drop(cls, context: Context) -> bool:
        return bool(poll_file_object_drop(context))


class MakeFoldable(_Snapping):
    """Make a sheet that folds from this mesh, flat or folded, as it is marked. The mesh is kept, hidden"""

    bl_idname = "quadfold.make_foldable"
    bl_label = "Make Foldable"

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Select a mesh that is not a Quadfold sheet already")
        return marks.is_own_mesh(context.view_layer.objects.active)

    def steps(self, context: Context) -> base.Steps:
        from ....engine.importing.foldable import make_foldable
        from ....engine.importing.panels import carry_notes
        from ....engine.importing.pattern import PatternError
        from ....engine.importing.reading import as_design

        source = context.view_layer.objects.active
        context.view_layer.update()
        stance = patterns.stance(source)
        try:
            found = yield from make_foldable([patterns.from_object(context, source)], **self.choices())
        except PatternError as error:
            carry_notes(error)
            faults.show(faults.Fault(error, stance, self.settings(), object_name=source.name))
            raise
        surface = surfaces.surface_of(context, source, found)
        found = replace(found, notes=found.notes + surface.notes)
        design = as_design(found, source.name, in_place=True, reverse=self.reverse)
        if (sheet := sheet_awaiting(context, source)) is None:
            sheet = sheets.create(design, f"{source.name} Foldable")
            sheet.matrix_world, sheet[SOURCE] = stance, source
            surface.put_on(sheet)
        else:
            _renew(context, sheet, design, surface)
        source.hide_set(True)
        if source.is_editable:
            source.hide_render = True
        return self.summarise(design)


def sheet_awaiting(context: Context, source: Object) -> Any:
    """Return the sheet that `source` was opened from, which Make Foldable brings up to date."""
    return next(
        (
            obj
            for obj in context.view_layer.objects
            if sheets.is_sheet(obj) and obj.get(_BEING_EDITED) and obj.get(SOURCE) == source
        ),
        None,
    )


def _renew(context: Context, sheet: Any, design: Design, surface: surfaces.Surface) -> None:
    """Give the sheet its source's new design. It keeps its keys, its place, its outline and its openings."""
    kept = {key: value for key in ("outline", "pierce") if (value := sheets.inputs(sheet).get(key))}
    trimmed = design.edit(**kept) if kept else None
    sheets.replace(sheet, design, unrelated=True)
    surface.put_on(sheet)
    if trimmed is not None:
        sheets.replace(sheet, trimmed)
    del sheet[_BEING_EDITED]
    _select_only(context, sheet)


def _select_only(context: Context, obj: Object) -> None:
    if context.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")
    bpy.ops.object.select_all(action="DESELECT")
    obj.hide_set(False)
    obj.select_set(True)
    context.view_layer.objects.active = obj


class EditSource(base.SheetOperator):
    """Open the mesh that this sheet was made from in Edit Mode. Make Foldable then updates the sheet"""

    bl_idname = "quadfold.edit_source"
    bl_label = "Edit the Creases"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return super().poll(context) and isinstance(sheets.active(context).get(SOURCE), Object)

    def run(self, context: Context) -> None:
        sheet = sheets.active(context)
        source = sheet[SOURCE]
        sheets.require_editable(sheet)
        if source.type != "MESH" or not (source.is_editable and source.data.is_editable):
            raise QuadfoldError(f'"{source.name}" is linked, or no longer a mesh, so it cannot be edited.')
        if source not in context.view_layer.objects.values():  # it was deleted, or the sheet was appended
            context.scene.collection.objects.link(source)
        source.hide_viewport = source.hide_select = False
        source.hide_set(False)
        if not source.visible_get():
            source.hide_set(True)
            raise QuadfoldError(f'"{source.name}" is in a hidden collection. Show that, and try again.')
        for other in bpy.data.objects:
            if other.get(SOURCE) == source and other.is_editable:
                other.pop(_BEING_EDITED, None)
        sheet[_BEING_EDITED] = True
        _select_only(context, source)
        sheet.hide_set(True)
        context.tool_settings.mesh_select_mode = False, True, False
        bpy.ops.object.mode_set(mode="EDIT")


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
        _select_only(context, obj)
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
