"""What every sheet has: the Add menu, the sidebar's first panel, Animate, and Export STL."""

import bpy

from ...ui import design_properties, gallery, playback
from . import add, banner, crease_overlay, even_scale, export_stl, menus, operators, panels, properties, steps

CLASSES = (
    properties.SheetProperties,
    add.AddSheet,
    add.ChangePattern,
    operators.Animate,
    operators.Rebuild,
    even_scale.EvenScale,
    operators.AnchorPanel,
    export_stl.ExportStl,
    menus.AddMenu,
    menus.PatternMenu,
    menus.GroupMenu,
    panels.SheetPanel,
    *steps.PANELS,
    panels.NotesPanel,
    panels.AnchorPanel,
)
MENUS = (
    (bpy.types.VIEW3D_MT_mesh_add, menus.draw_add),
    (bpy.types.TOPBAR_MT_file_export, menus.draw_export),
)
GROUPS = ((bpy.types.Object, "quadfold", properties.SheetProperties),)


def register() -> None:
    playback.start()
    banner.start()
    crease_overlay.start()


def unregister() -> None:
    crease_overlay.stop()
    banner.stop()
    playback.stop()
    design_properties.stop()
    gallery.release()
