"""Show a sheet as rigid slabs, with a modifier of stock nodes that follows the fold."""

from typing import Any

import bpy
import numpy as np
from bpy.types import Object

from ....engine.base.errors import QuadfoldError
from ...blender import versions
from ...blender.nodes import Graph, Socket
from ...sheet import rig, sheets, storage

NAME = "Quadfold Thick Panels"
THICKNESS = "Thickness"
BACK = "back"
_MARK = "quadfold_thick_panels"


def modifier(obj: Object) -> Any:
    """Return the modifier that thickens the sheet, or None."""
    return next((item for item in obj.modifiers if _MARK in (getattr(item, "node_group", None) or ())), None)


def thickness(obj: Object) -> float:
    """Return the thickness that the sheet shows, in the object's own lengths."""
    slabs = modifier(obj)
    return max(versions.get_modifier_input(slabs, THICKNESS), 0.0) if slabs and slabs.show_viewport else 0.0


def set_thickness(obj: Object, depth: float) -> None:
    """Thicken the panels, or with 0 make them a bare surface again."""
    if obj.library:
        raise QuadfoldError(
            f'"{obj.name}" is linked from another file. Make a library override to thicken it.'
        )
    slabs = modifier(obj)
    if not depth:
        if slabs:
            obj.modifiers.remove(slabs)
        return
    if depth > (size := sheets.stored(obj).size):
        raise QuadfoldError(
            f"Panels cannot be {depth:g} thick on a sheet that is {size:g} long. "
            f"Give the thickness in the object's own lengths, such as {fitting_thickness(obj):g}."
        )
    if slabs is None:
        slabs = _add_modifier(obj)
    slabs.show_viewport = True
    versions.set_modifier_input(slabs, THICKNESS, float(depth))


def fitting_thickness(obj: Object) -> float:
    """Return a thickness that shows well on these panels, to two figures."""
    from ....engine.animation.render_mesh import crease_length

    return float(f"{0.08 * crease_length(sheets.stored(obj).sheet, np.mean):.2g}")


def _add_modifier(obj: Object) -> Any:
    """Go straight after the fold, so that the user's own modifiers work on the slabs."""
    slabs: Any = obj.modifiers.new(NAME, "NODES")
    slabs.node_group = _node_group()
    obj.modifiers.move(obj.modifiers.find(slabs.name), 1 if rig.modifier(obj) else 0)
    return slabs


def _node_group() -> Any:
    ours = (group for group in bpy.data.node_groups if not group.library and group.get(_MARK))
    return next((group for group in ours if len(group.nodes) >= group[_MARK]), None) or _build()


def _build() -> Any:
    graph = Graph.geometry_group(NAME)
    parts = graph.node("GeometryNodeSeparateComponents", graph.input("Geometry", "Geometry"))
    depth = graph.input(
        THICKNESS,
        "Float",
        subtype="DISTANCE",
        min_value=0.0,
        description="Half lies on either side of the sheet",
    )
    # The crease lines swell with the panels, or they would be buried in them.
    lines = _along_normals(
        graph, graph.node("GeometryNodeRealizeInstances", parts["Instances"])[0], depth * 0.5
    )
    lines = graph.node("GeometryNodeGeometryToInstance", lines)[0]
    group = graph.finish(
        graph.node("GeometryNodeJoinGeometry", [lines, _slabs(graph, parts["Mesh"], depth)])[0]
    )
    group.description = "Gives each panel of a Quadfold sheet a thickness"
    group[_MARK] = len(group.nodes)
    return group


def _slabs(graph: Graph, sheet: Socket, depth: Socket) -> Socket:
    """Extrude each panel on its own, so that it stays rigid and evenly thick however sharp its folds are."""
    inside = graph.attribute(storage.INSIDE_PANEL, "BOOLEAN")
    borders = graph.node("FunctionNodeBooleanMath", inside, operation="NOT")[0]
    backs = _along_normals(graph, graph.node("GeometryNodeSplitEdges", sheet, borders)[0], depth * -0.5)
    fronts = graph.node(
        "GeometryNodeExtrudeMesh", backs, {"Offset Scale": depth, "Individual": False}, mode="FACES"
    )[0]
    always = graph.node("FunctionNodeInputBool", boolean=True)[0]
    backs = graph.store(graph.node("GeometryNodeFlipFaces", backs)[0], BACK, always, "FACE")
    slabs = graph.node("GeometryNodeJoinGeometry", [backs, fronts])[0]
    return graph.node("GeometryNodeSetShadeSmooth", slabs, {"Shade Smooth": False})[0]


def _along_normals(graph: Graph, mesh: Socket, distance: Socket) -> Socket:
    offset = graph.node(
        "ShaderNodeVectorMath",
        graph.node("GeometryNodeInputNormal")[0],
        {"Scale": distance},
        operation="SCALE",
    )
    return graph.node("GeometryNodeSetPosition", mesh, {"Offset": offset[0]})[0]
