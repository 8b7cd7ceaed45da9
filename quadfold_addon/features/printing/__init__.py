"""Collisions, thick panels, and solids for 3D printing."""

from typing import Any

import bpy

from ...sheet import animation
from . import collisions, export, highlight, operators, panels

CLASSES = (
    operators.CheckCollisions,
    operators.ThickPanels,
    export.ExportPrint,
    panels.CollisionsPanel,
    panels.PrintPanel,
)
MENUS = ((bpy.types.TOPBAR_MT_file_export, export.draw_menu),)
_OBJECT: Any = bpy.types.Object
_BOOLEAN: Any = bpy.props.BoolProperty


def register() -> None:
    _OBJECT.quadfold_highlight = _BOOLEAN(
        name="Highlight Collisions",
        description="Tint the panels that collide, while this sheet is active and not playing",
        default=True,
        options=set(),
    )
    animation.free_range = collisions.range_for_animation
    highlight.start()


def unregister() -> None:
    highlight.stop()
    animation.free_range = None
    collisions.forget()
    del _OBJECT.quadfold_highlight
