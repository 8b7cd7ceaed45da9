"""Stand a sheet on the floor or anchor it, and say where Blender then shows the engine's pose."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from bpy.types import Object
from mathutils import Matrix

from ..blender import applied
from . import motion_pages, sheets

if TYPE_CHECKING:
    from ...engine.animation.stance import Standing

ON_FLOOR: dict[str, Any] = {
    "name": "On Floor",
    "description": "Rest the sheet on its object's ground plane at every angle, and keep it from spinning",
    "default": False,
}


def of(obj: Object) -> Standing:
    from ...engine.animation.stance import standing

    return standing(sheets.stored(obj).sheet, motion_pages.stance(obj.original.data))


def transform(obj: Object) -> Any:
    """Return the 4×4 rigid motion from the engine's present pose to the sheet as the fold leaves it."""
    return of(obj).transform(sheets.angle(obj))


def to_object(obj: Object) -> Any:
    """Return the 4×4 from the engine's present pose to the object's space. `obj` may be an evaluated one."""
    return applied.matrix(obj.original.data) @ transform(obj)


def to_world(obj: Object) -> Matrix:
    return obj.matrix_world @ Matrix(to_object(obj).tolist())


def is_on_floor(obj: Object) -> bool:
    return motion_pages.stance(obj.data).on_floor


def set_on_floor(obj: Object, on_floor: bool) -> None:
    sheets.replace(obj, sheets.read(obj), replace(motion_pages.stance(obj.data), on_floor=on_floor))


def set_anchor(obj: Object, panel: list[int] | int | None) -> None:
    """Hold a panel just where it is in the present pose of the free sheet, or with None let go of it."""
    sheets.require_editable(obj)
    design = sheets.read(obj)
    stance = replace(motion_pages.stance(obj.data), anchored_at=None if panel is None else design.angle)
    sheets.replace(obj, design.edit(anchor=panel), stance)


def is_anchored(obj: Object) -> bool:
    sheet = sheets.stored(obj).sheet
    return (sheet.grid.anchor if sheet.grid else sheet.anchor_panel) is not None


def nearest_anchor(obj: Object, point: Any = None) -> list[int] | int:
    """Return the input "anchor" for the panel nearest to a `point` of the engine's pose, or to its middle."""
    from ...engine.trimming.trimmed import Trimmed

    pose = sheets.read(obj).pose()
    sheet, mesh = pose.sheet, pose.sheet.mesh
    corners = np.where(mesh.faces[..., None] >= 0, pose.points[mesh.faces], 0.0)
    centres = corners.sum(axis=1) / mesh.corner_counts[:, None]
    offsets = centres - (centres.mean(axis=0) if point is None else np.array(point))
    panel = mesh.face_panels[np.linalg.norm(offsets, axis=1).argmin()]
    if sheet.grid:
        return np.asarray(mesh.cells)[panel].tolist()
    while isinstance(sheet, Trimmed):
        panel = sheet.parent_panels[panel]
        sheet = sheet.parent
    return int(panel)
