"""Patterns from files and meshes: File > Import, drag and drop, Make Foldable, and showing what locks."""

from typing import Any

import bpy

from . import faults, marks, operators, panels

CLASSES = (
    marks.MarkSettings,
    marks.MarkEdges,
    operators.ImportPattern,
    operators.DropPattern,
    operators.MakeFoldable,
    operators.EditSource,
    operators.EditFault,
    operators.DismissFault,
    panels.MakeFoldablePanel,
    panels.SourcePanel,
    panels.FaultPanel,
    panels.ReportPanel,
)
MENUS = (
    (bpy.types.TOPBAR_MT_file_import, panels.draw_import),
    (bpy.types.VIEW3D_MT_object, panels.draw_make_foldable),
    (bpy.types.VIEW3D_MT_edit_mesh_edges, panels.draw_marks),
)
GROUPS = ((bpy.types.WindowManager, "quadfold_marks", marks.MarkSettings),)
_handlers: list[Any] = []


def register() -> None:
    for draw, stage in ((faults.draw, "POST_VIEW"), (marks.draw, "POST_PIXEL")):
        _handlers.append(bpy.types.SpaceView3D.draw_handler_add(draw, (), "WINDOW", stage))
    bpy.app.handlers.load_pre.append(faults.forget)


def unregister() -> None:
    faults.forget()
    bpy.app.handlers.load_pre.remove(faults.forget)
    while _handlers:
        bpy.types.SpaceView3D.draw_handler_remove(_handlers.pop(), "WINDOW")
