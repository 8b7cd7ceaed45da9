"""The picture gallery, a menu of groups that each open a few pictures; and the entry under File > Export."""

from typing import Any

import bpy
from bpy.types import Context, UILayout

from ...ui import gallery, library

_PICTURE = 5.0  # rows high
_BLANK = " " * 28  # as wide as a picture: a menu takes its columns' widths from their text
# A group this narrow fits beside its parent on a small screen, so it never opens under the pointer.
_COLUMNS, _LETTERS = 3, 19


class _Gallery(bpy.types.Menu):
    operator: str

    def draw(self, context: Context) -> None:
        layout = self.layout
        layout.operator_context = "INVOKE_REGION_WIN"
        if getattr(context, "is_menu_search", False):
            for entry in library.entries():
                layout.operator(self.operator, text=entry.title).preset = entry.name
            return
        layout.context_string_set("quadfold_operator", self.operator)
        for title in library.groups():
            layout.context_string_set("quadfold_group", title)
            layout.menu(GroupMenu.bl_idname, text=title)


class AddMenu(_Gallery):
    bl_idname = "QUADFOLD_MT_add"
    bl_label = "Quadfold"
    operator = "quadfold.add"


class PatternMenu(_Gallery):
    """Start this sheet again from another pattern"""

    bl_idname = "QUADFOLD_MT_pattern"
    bl_label = "Pattern"
    operator = "quadfold.change_pattern"


class GroupMenu(bpy.types.Menu):
    """The pictures of one group, for the operator and the group that the parent menu names."""

    bl_idname = "QUADFOLD_MT_group"
    bl_label = "Patterns"
    bl_description = "Click a picture"

    def draw(self, context: Context) -> None:
        entries = library.groups().get(getattr(context, "quadfold_group", ""), [])
        draw_tiles(self.layout, entries, getattr(context, "quadfold_operator", AddMenu.operator))


def draw_tiles(layout: UILayout, entries: list[library.Entry], operator: str) -> None:
    layout.operator_context = "INVOKE_REGION_WIN"
    count = min(len(entries), _COLUMNS)
    row = layout.row()
    for first in range(count):
        column = row.column()
        for entry in entries[first::count]:
            # A large picture takes no clicks, so a blank button lies under it, in a row of no height.
            under = column.row()
            under.ui_units_y, under.scale_y = 0.01, _PICTURE
            under.operator(operator, text=_BLANK).preset = entry.name
            column.template_icon(gallery.icon(entry.picture), scale=_PICTURE)
            title = entry.title if len(entry.title) <= _LETTERS else f"{entry.title[: _LETTERS - 1]}…"
            column.operator(operator, text=title).preset = entry.name


def draw_add(menu: Any, context: Context) -> None:
    menu.layout.separator()
    menu.layout.menu(AddMenu.bl_idname, icon="MOD_TRIANGULATE")


def draw_export(menu: Any, context: Context) -> None:
    menu.layout.operator("quadfold.export_stl", text="Quadfold Sheet (.stl)")
