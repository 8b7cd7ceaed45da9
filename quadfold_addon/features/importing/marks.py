"""Mark the edges of any mesh as creases and cuts in Edit Mode, and show the marks there.

They are ordinary edge attributes, so they follow the mesh through editing and modifiers.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import bmesh
import bpy
from bpy.props import EnumProperty, FloatProperty, IntProperty
from bpy.types import Context, Event, Object

from ....engine.base.errors import QuadfoldError
from ...sheet import rig, sheets
from ...ui import base
from .overlay import stroke

# Each kind is a boolean attribute of that name in lower case.
KINDS = (
    ("MOUNTAIN", "Mountain", "Fold away from the front of the faces"),
    ("VALLEY", "Valley", "Fold towards the front of the faces"),
    ("FREE", "Free", "Fold either way, as the other creases need"),
    ("CUT", "Cut", "Part the faces on its two sides"),
)
FLAGS = tuple(kind.lower() for kind, _, _ in KINDS)
ANGLE, STEP = "crease_angle", "crease_step"  # radians and a count from 1; 0 where none is given
COLOURS = {
    "mountain": (0.9, 0.2, 0.2, 1.0),
    "valley": (0.25, 0.45, 1.0, 1.0),
    "free": (0.9, 0.3, 0.9, 1.0),
    "cut": (0.15, 0.8, 0.25, 1.0),
}
_MOST_SHOWN = 20_000  # edges, each of which is visited on every redraw
_MOST_LABELS = 100


def _angle() -> Any:
    return FloatProperty(
        name="Angle",
        description="How far it folds from flat: 90° is a corner, and 180° is folded shut",
        subtype="ANGLE",
        default=math.pi,
        min=math.radians(1),
        max=math.pi,
        step=500,
        precision=1,
    )


def _step() -> Any:
    return IntProperty(
        name="Step", description="When it folds: all of step 1 folds before step 2", default=1, min=1, max=99
    )


class MarkSettings(bpy.types.PropertyGroup):
    """What the sidebar's buttons give to the next edges."""

    angle: _angle()
    step: _step()


def is_own_mesh(obj: Object | None) -> bool:
    """A sheet that was converted to a mesh keeps its design, but no longer folds."""
    return obj is not None and obj.type == "MESH" and not (sheets.is_sheet(obj) and rig.modifier(obj))


class MarkEdges(base.Operator):
    """Mark the selected edges, for Make Foldable"""

    bl_idname = "quadfold.mark_edges"
    bl_label = "Mark Edges"

    kind: EnumProperty(name="Mark", items=(*KINDS, ("CLEAR", "Clear", "Take the mark away")))
    angle: _angle()
    step: _step()

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Select edges of your own mesh in Edit Mode")
        return context.mode == "EDIT_MESH" and is_own_mesh(context.view_layer.objects.active)

    @classmethod
    def description(cls, context: Context, properties: Any) -> str:
        return next((text for kind, _, text in KINDS if kind == properties.kind), "Take the marks away")

    def invoke(self, context: Context, event: Event) -> set[Any]:
        for name in ("angle", "step"):
            if not self.properties.is_property_set(name):
                setattr(self, name, getattr(context.window_manager.quadfold_marks, name))
        return self.execute(context)

    def draw(self, context: Context) -> None:
        column = base.settings_column(self.layout)
        for name in ("kind", "angle", "step") if self.kind in ("MOUNTAIN", "VALLEY") else ("kind",):
            column.prop(self, name)

    def run(self, context: Context) -> None:
        mesh = context.view_layer.objects.active.data
        if not mesh.total_edge_sel:
            raise QuadfoldError("No edge is selected. Select the edges to mark, and try again.")
        edit, folds = bmesh.from_edit_mesh(mesh), self.kind in ("MOUNTAIN", "VALLEY")
        values = {name: ("bool", name == self.kind.lower()) for name in FLAGS}
        values |= {ANGLE: ("float", self.angle * folds), STEP: ("int", self.step * folds)}
        missing = [name for name, (kind, _) in values.items() if name not in getattr(edit.edges.layers, kind)]
        if taken := [name for name in missing if name in mesh.attributes]:
            raise QuadfoldError(f'The mesh has another attribute called "{taken[0]}". Rename it first.')
        for name in missing:
            getattr(edit.edges.layers, values[name][0]).new(name)
        selected = [edge for edge in edit.edges if edge.select]
        for name, (kind, value) in values.items():
            layer = getattr(edit.edges.layers, kind)[name]
            for edge in selected:
                edge[layer] = value
        bmesh.update_edit_mesh(mesh, loop_triangles=False, destructive=False)


def marked_edges(obj: Any) -> Iterator[tuple[str, Any, Any, str]]:
    """Yield each marked edge of a mesh in Edit Mode: its flag, its ends in the world, and its label."""
    edit = bmesh.from_edit_mesh(obj.data)
    layers: Any = edit.edges.layers
    matrix = obj.matrix_world
    flags = [(name, layers.bool[name]) for name in FLAGS if name in layers.bool]
    angles, steps = layers.float.get(ANGLE), layers.int.get(STEP)
    for edge in edit.edges if flags and len(edit.edges) <= _MOST_SHOWN else ():
        if not edge.hide and (flag := next((name for name, layer in flags if edge[layer]), None)):
            degrees, step = round(math.degrees(edge[angles])) if angles else 0, edge[steps] if steps else 0
            words = [f"{degrees}°"] * (0 < degrees < 180) + [f"step {step}"] * (step > 1)
            yield flag, matrix @ edge.verts[0].co, matrix @ edge.verts[1].co, ", ".join(words)


def draw() -> None:
    """Paint the middle of each marked edge, which leaves its ends to show the selection."""
    context = bpy.context
    obj, view = context.edit_object, context.space_data
    if not is_own_mesh(obj) or not view.overlay.show_overlays or not (edges := list(marked_edges(obj))):
        return
    import blf
    from bpy_extras.view3d_utils import location_3d_to_region_2d

    scale = context.preferences.system.ui_scale
    ends: dict[str, list[Any]] = {flag: [] for flag in FLAGS}
    labels = []
    for flag, start, end, label in edges:
        pair = [
            location_3d_to_region_2d(context.region, context.region_data, start.lerp(end, share))
            for share in (0.15, 0.85)
        ]
        if all(point is not None for point in pair):
            ends[flag] += [point.to_3d() for point in pair]
            labels += [((pair[0] + pair[1]) / 2, label)] * bool(label)
    for flag, corners in ends.items():
        if corners:
            stroke("LINES", corners, COLOURS[flag], 4.0 * scale)
    blf.size(0, 11 * scale)
    blf.color(0, 1.0, 1.0, 1.0, 1.0)
    blf.enable(0, blf.SHADOW)
    blf.shadow(0, 6, 0.0, 0.0, 0.0, 1.0)
    for point, label in labels if len(labels) <= _MOST_LABELS else ():
        blf.position(0, point.x - blf.dimensions(0, label)[0] / 2, point.y + 5 * scale, 0)
        blf.draw(0, label)
    blf.disable(0, blf.SHADOW)
