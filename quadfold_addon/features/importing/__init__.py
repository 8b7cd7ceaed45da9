"""Patterns from files and meshes: File > Import, drag and drop, Make Foldable, and showing what locks."""

import bpy

from . import faults, operators, panels

CLASSES = (
    operators.ImportPattern,
    operators.DropPattern,
    operators.MakeFoldable,
    operators.EditFault,
    operators.DismissFault,
    panels.MakeFoldablePanel,
    panels.FaultPanel,
    panels.ReportPanel,
)
MENUS = (
    (bpy.types.TOPBAR_MT_file_import, panels.draw_import),
    (bpy.types.VIEW3D_MT_object, panels.draw_make_foldable),
)


def register() -> None:
    faults.start()


def unregister() -> None:
    faults.stop()
