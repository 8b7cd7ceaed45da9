"""The picture gallery in the Add menu, and the entry under File > Export."""

import math
from typing import Any

import bpy
from bpy.types import Context, UILayout

from ...ui import gallery

_PICTURE = 5.0  # rows high


class AddMenu(bpy.types.Menu):
    bl_idname = "QUADFOLD_MT_add"
    bl_label = "Quadfold"

    def draw(self, context: Context) -> None:
        items = gallery.items()
        if getattr(context, "is_menu_search", False):
            for name, title, *_ in items:
                self.layout.operator("quadfold.add", text=title).preset = name
            return
        count = math.ceil(math.sqrt(1.6 * len(items)))
        row = self.layout.row()
        for first in range(count):
            column = row.column()
            for name, title, _, icon, _ in items[first::count]:
                _draw_tile(column, name, title, icon)


def _draw_tile(layout: UILayout, name: str, title: str, icon: int) -> None:
    # A large picture takes no clicks, so a blank button lies under it, in a row that claims no height.
    under = layout.row()
    under.ui_units_y, under.scale_y = 0.01, _PICTURE
    under.operator("quadfold.add", text=" ").preset = name
    layout.template_icon(icon, scale=_PICTURE)
    layout.operator("quadfold.add", text=title).preset = name


def draw_add(menu: Any, context: Context) -> None:
    menu.layout.separator()
    menu.layout.menu(AddMenu.bl_idname, icon="MOD_TRIANGULATE")


def draw_export(menu: Any, context: Context) -> None:
    menu.layout.operator("quadfold.export_stl", text="Quadfold Sheet (.stl)")
