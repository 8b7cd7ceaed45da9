"""What every sheet has: the Add menu, the sidebar's first panel, Animate, its look, and Export STL."""

import bpy

from ...ui import gallery
from . import add, export_stl, menus, operators, panels, properties, steps

CLASSES = (
    properties.SheetProperties,
    add.AddSheet,
    operators.Animate,
    operators.Rebuild,
    operators.AnchorPanel,
    export_stl.ExportStl,
    menus.AddMenu,
    panels.SheetPanel,
    *steps.PANELS,
    panels.LookPanel,
    panels.AnchorPanel,
)
MENUS = (
    (bpy.types.VIEW3D_MT_mesh_add, menus.draw_add),
    (bpy.types.TOPBAR_MT_file_export, menus.draw_export),
)
GROUPS = ((bpy.types.Object, "quadfold", properties.SheetProperties),)


def unregister() -> None:
    gallery.release()
