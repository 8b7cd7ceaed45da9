"""Fit, choose among the candidates, and show the distance."""

from collections import Counter
from typing import Any

import bpy
from bpy.props import BoolProperty, IntProperty
from bpy.types import Context, Object
from mathutils import Matrix

from .... import engine
from ....engine.base.errors import QuadfoldError
from ....engine.fitting.limits import families
from ...sheet import sheets, standing
from ...ui import base
from ..importing.patterns import stance
from . import colours, companions, settings

_SURFACES = ("MESH", "SURFACE", "CURVE")


def is_surface(obj: Object | None) -> bool:
    return obj is not None and obj.type in _SURFACES and not sheets.is_sheet(obj)


def _mesh(context: Context, obj: Object, space: Matrix) -> tuple[Any, list[Any]]:
    """Return the points and faces of `obj`, with its modifiers, as seen from the world matrix `space`."""
    import numpy as np

    obj.update_from_editmode()
    evaluated = obj.evaluated_get(context.evaluated_depsgraph_get())
    matrix = np.linalg.pinv(np.array(space, dtype=float)) @ np.array(obj.matrix_world, dtype=float)
    mesh = evaluated.to_mesh()
    try:
        if mesh is None:
            return np.zeros((0, 3)), []
        points = np.empty(3 * len(mesh.vertices), np.float32)
        mesh.vertices.foreach_get("co", points)
        triangles = np.empty(3 * len(mesh.loop_triangles), np.int32)
        mesh.loop_triangles.foreach_get("vertices", triangles)
    finally:
        evaluated.to_mesh_clear()
    # A mirroring scale turns faces inside out.
    faces = triangles.reshape(-1, 3)[:, :: -1 if np.linalg.det(matrix) < 0 else 1]
    return points.reshape(-1, 3) @ matrix[:3, :3].T + matrix[:3, 3], faces.tolist()


def _supports(obj: Object, space: Matrix) -> list[Any]:
    """Return the points and edges of the target's vertex group of supports, as seen from `space`."""
    group = obj.vertex_groups.get(settings.SUPPORTS) if obj.type == "MESH" else None
    if group is None:
        return []
    mesh: Any = obj.data
    matrix = space.inverted_safe() @ obj.matrix_world
    marked = {
        vertex.index: tuple(matrix @ vertex.co)
        for vertex in mesh.vertices
        if any(each.group == group.index and each.weight > 0 for each in vertex.groups)
    }
    uses = Counter(key for face in mesh.polygons for key in face.edge_keys)
    edges = [key for key, count in uses.items() if count == 1 and all(end in marked for end in key)]
    alone = marked.keys() - {end for key in edges for end in key}
    return [marked[index] for index in sorted(alone)] + [
        [marked[end] for end in key] for key in sorted(edges)
    ]


def _record(obj: Any, distance: Any) -> str:
    """Keep a measurement on the sheet, and return it as a sentence."""
    colours.write(obj, distance)
    record = obj.quadfold_fit
    record.grade, record.measured = distance.grade, settings.checksum(obj)
    record.figures = (
        f"RMS {distance.rms:.2%} ({distance.rms * distance.diagonal:.3g}), largest {distance.largest:.2%} "
        f"({distance.largest * distance.diagonal:.3g}) of the target's diagonal. "
        f"{distance.bare:.1%} is bare, and {distance.overhang:.1%} overhangs."
    )
    return f"A {record.grade} fit: {record.figures}"


def _measured(context: Context, obj: Any) -> Any:
    """Return the distance of the sheet, in its present pose, from its target."""
    from ....engine.fitting.result import distance_to
    from ....engine.fitting.target import read_target

    if not is_surface(obj.quadfold_fit.target):
        raise QuadfoldError(f'"{obj.name}" has no target to measure against. Pick a surface as its target.')
    context.view_layer.update()
    target = read_target(_mesh(context, obj.quadfold_fit.target, standing.to_world(obj)))
    return distance_to(target, *(sheets.read(each).pose() for each in (obj, *companions.sheets_of(obj))))


def _show(obj: Object, shown: bool) -> None:
    for each in (obj, *companions.sheets_of(obj)):
        colours.show(each, shown and colours.COLOUR in each.data.attributes)


class MarkSupports(base.Operator):
    """Make the selected vertices and edges of the border the places that a fitted sheet must reach"""

    bl_idname = "quadfold.mark_supports"
    bl_label = "Mark Supports"

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Select vertices of the target's border in Edit Mode")
        return context.mode == "EDIT_MESH" and is_surface(context.object)

    def run(self, context: Context) -> str:
        obj: Any = context.object
        bpy.ops.object.mode_set(mode="OBJECT")
        chosen = [vertex.index for vertex in obj.data.vertices if vertex.select]
        if group := obj.vertex_groups.get(settings.SUPPORTS):
            obj.vertex_groups.remove(group)
        if chosen:
            obj.vertex_groups.new(name=settings.SUPPORTS).add(chosen, 1.0, "REPLACE")
        bpy.ops.object.mode_set(mode="EDIT")
        return f"{len(chosen):,} vertices are supports." if chosen else "There are no supports now."


class FitSheet(base.Task):
    """Add a sheet that folds into the active surface"""

    bl_idname = "quadfold.fit"
    bl_label = "Fit"
    # A redo panel would run the whole search again at every touch.
    bl_options: Any = {"UNDO"}
    __annotations__ = settings.wishes({"SKIP_SAVE"})

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Select a mesh or a surface")
        return cls._target(context) is not None

    @staticmethod
    def _target(context: Context) -> Any:
        """Return the active surface, or the target of the active sheet."""
        obj: Any = context.view_layer.objects.active
        obj = obj.quadfold_fit.target if sheets.is_sheet(obj) else obj
        return obj if is_surface(obj) else None

    def steps(self, context: Context) -> base.Steps:
        from ....engine.fitting.fitter import fitting
        from ....engine.fitting.wishes import Wishes

        target, earlier = self._target(context), sheets.active(context)
        if earlier:
            sheets.require_editable(earlier)
        context.view_layer.update()
        space = standing.to_world(earlier) if earlier else stance(target)
        mesh = _mesh(context, target, space)
        fits = yield from fitting(mesh, Wishes(**self._wishes(context), supports=_supports(target, space)))
        obj: Any = earlier
        if obj:
            sheets.restart(obj, fits[0].design)
        else:
            obj = sheets.create(fits[0].design, f"{target.name} Sheet")
            obj.matrix_world = space
        if target.is_editable:
            # The pleats wave through the target, which would hide half of them.
            target.display_type, target.hide_render = "WIRE", True
        record = obj.quadfold_fit
        record.target, record.chosen = target, 0
        record.candidates.clear()
        for found in fits:
            candidate = record.candidates.add()
            title = f"{len(found.others) + 1} Sheets" if found.others else families()[found.family]
            candidate.name, candidate.companions = (
                f"{title}, {found.distance.rms:.2%}",
                companions.stored(found),
            )
            candidate.notes = " ".join(found.notes)
            candidate.design, candidate.details = found.design.to_json(), str(found)
        for other, part in zip(
            companions.replace(obj, record.candidates[0].companions), fits[0].others, strict=True
        ):
            colours.write(other, part.distance)
        message = " ".join([_record(obj, fits[0].distance), *fits[0].notes])
        _show(obj, True)
        if record.grade != "poor":
            return message
        self.report({"WARNING"}, message)
        return None

    def _wishes(self, context: Any) -> dict[str, Any]:
        """Return the settings that were passed, and the sidebar's for the rest."""
        asked = {
            name: getattr(self if self.properties.is_property_set(name) else context.scene.quadfold_fit, name)
            for name in settings.FitSettings.__annotations__
        }
        return {name: value for name, value in asked.items() if value and value != settings.ANY}


class UseCandidate(base.SheetOperator):
    """Make the sheet this candidate, in its fitted pose"""

    bl_idname = "quadfold.use_candidate"
    bl_label = "Use Candidate"

    index: IntProperty(name="Index", description="From 0, which is the best", min=0)

    @classmethod
    def description(cls, context: Context, properties: "UseCandidate") -> str:
        obj = sheets.active(context)
        listed = obj.quadfold_fit.candidates if obj else ()
        return str(listed[properties.index].details if properties.index < len(listed) else cls.__doc__)

    def run(self, context: Context) -> str | None:
        obj = sheets.active(context)
        record, shown = obj.quadfold_fit, colours.are_shown(obj)
        if self.index >= len(record.candidates):
            raise QuadfoldError(f'"{obj.name}" has {len(record.candidates)} candidates. They count from 0.')
        sheets.restart(obj, engine.Design.from_json(record.candidates[self.index].design))
        record.chosen = self.index
        companions.replace(obj, record.candidates[self.index].companions)
        try:
            message = _record(obj, _measured(context, obj))
        except QuadfoldError:  # The target is gone or broken, but the candidate is as good as it was.
            message, shown = record.candidates[self.index].details, False
        _show(obj, shown)
        return message


class ShowDistance(base.SheetOperator):
    """Measure the sheet, as it is now, against its target and colour it; or go back to its own colours"""

    bl_idname = "quadfold.show_distance"
    bl_label = "Show Distance"

    show: BoolProperty(name="Show", default=True, options={"SKIP_SAVE"})

    def run(self, context: Context) -> str | None:
        obj = sheets.active(context)
        if not sheets.is_editable(obj) or obj.data.is_editmode:
            raise QuadfoldError(f'"{obj.name}" is linked or in Edit Mode, so it cannot be coloured.')
        message = _record(obj, _measured(context, obj)) if self.show else None
        _show(obj, self.show)
        return message
