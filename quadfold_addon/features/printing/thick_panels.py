"""Show a sheet with a thickness and round creases, by a modifier of stock nodes that follows the fold."""

from typing import Any

import bpy
import numpy as np
from bpy.types import Object

from ....engine.base.errors import QuadfoldError
from ...blender import applied, versions
from ...sheet import fold_nodes, rig, sheets
from . import thick_nodes
from .thick_nodes import NAME, ROUNDING, THICKNESS

_BACK_FACES = "Quadfold Back Faces"
_MARK = "quadfold_thick_panels"
_VERSION_KEY, _VERSION = "quadfold_thick_version", 2


def modifier(obj: Object) -> Any:
    """Return the modifier that thickens the sheet, or None."""
    return next((item for item in obj.modifiers if _MARK in (getattr(item, "node_group", None) or ())), None)


def thickness(obj: Object) -> float:
    """Return the thickness that the sheet shows, in the object's own lengths."""
    slabs = modifier(obj)
    return max(versions.get_modifier_input(slabs, THICKNESS), 0.0) if slabs and slabs.show_viewport else 0.0


def set_thickness(obj: Object, depth: float, rounding: float | None = None) -> None:
    """Thicken the panels, or with 0 make them a bare surface again. With no `rounding`, that stays."""
    if obj.library:
        raise QuadfoldError(
            f'"{obj.name}" is linked from another file. Make a library override to thicken it.'
        )
    slabs = modifier(obj)
    if not depth:
        for item in filter(None, (slabs, _back_faces(obj))):
            obj.modifiers.remove(item)
        return
    if depth > (size := sheets.stored(obj).size * applied.scale(obj)):
        raise QuadfoldError(
            f"Panels cannot be {depth:g} thick on a sheet that is {size:g} long. "
            f"Give the thickness in the object's own lengths, such as {fitting_thickness(obj):g}."
        )
    if slabs is None:
        slabs = _add_modifier(obj)
    slabs.node_group, slabs.show_viewport = _node_group(), True
    _add_back_faces(obj, slabs)
    versions.set_modifier_input(slabs, THICKNESS, float(depth))
    if rounding is not None:
        versions.set_modifier_input(slabs, ROUNDING, float(rounding))
    spring_back(obj)


def spring_back(obj: Object) -> None:
    """Keep the layers of a sheet that folds flat a hair apart, since faces in one plane render black."""
    if not obj.library and (fold := rig.modifier(obj)) and has_input(fold, fold_nodes.SPRING_BACK):
        versions.set_modifier_input(fold, fold_nodes.SPRING_BACK, True)


def has_input(nodes: Any, name: str) -> bool:
    """Return whether a modifier has this input, which one from an older file may not."""
    return name in nodes.node_group.interface.items_tree


def fitting_thickness(obj: Object) -> float:
    """Return a thickness that shows well on these panels, to two figures."""
    from ....engine.animation.render_mesh import crease_length

    return float(f"{0.08 * crease_length(sheets.stored(obj).sheet, np.mean) * applied.scale(obj):.2g}")


def _add_modifier(obj: Object) -> Any:
    """Go straight after the fold, so that the user's own modifiers work on the thick sheet."""
    slabs: Any = obj.modifiers.new(NAME, "NODES")
    obj.modifiers.move(obj.modifiers.find(slabs.name), 1 if rig.modifier(obj) else 0)
    return slabs


def _add_back_faces(obj: Object, slabs: Any) -> None:
    """Copy the faces ahead of the nodes, where joining a copy in them would lose vertex parents."""
    if versions.JOIN_KEEPS_VERTEX_PARENTS or _back_faces(obj):
        return
    copy: Any = obj.modifiers.new(_BACK_FACES, "SOLIDIFY")
    copy.thickness, copy.use_rim, copy.show_expanded = 0.0, False, False
    obj.modifiers.move(obj.modifiers.find(copy.name), obj.modifiers.find(slabs.name))


def _back_faces(obj: Object) -> Any:
    return obj.modifiers.get(_BACK_FACES)


def _node_group() -> Any:
    for group in bpy.data.node_groups:
        if not group.library and group.get(_VERSION_KEY) == _VERSION and len(group.nodes) >= group[_MARK]:
            return group
    group = thick_nodes.build()
    group[_MARK], group[_VERSION_KEY] = len(group.nodes), _VERSION
    return group
