"""Trim a sheet to an outline, pierce its panels, and leave single panels out."""

import bpy

from . import drawn, operators, panel, properties

CLASSES = (
    properties.OutlineProperties,
    operators.LeaveOutSelected,
    operators.LeaveOutPanel,
    operators.BringBack,
    panel.OutlinePanel,
)
GROUPS = ((bpy.types.Object, "quadfold_outline", properties.OutlineProperties),)


def register() -> None:
    bpy.app.handlers.depsgraph_update_post.append(drawn.follow_changed)


def unregister() -> None:
    bpy.app.handlers.depsgraph_update_post.remove(drawn.follow_changed)
