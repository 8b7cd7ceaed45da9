"""The library's pictures as Blender icons, and its patterns as the items of an enum."""

import functools
import zlib
from pathlib import Path
from typing import Any

import bpy
import bpy.utils.previews

from . import library

# Blender keeps pointers into the strings of an enum's items, so every item must stay alive here.
_items: dict[tuple[library.Entry, int], tuple[str, str, str, int, int]] = {}


def items(owner: Any = None, context: Any = None) -> list[tuple[str, str, str, int, int]]:
    keys = [(entry, icon(entry.picture)) for entry in library.entries()]
    return [
        _items.setdefault(
            (entry, picture), (entry.name, entry.title, entry.description, picture, number(entry.name))
        )
        for entry, picture in keys
    ]


def number(name: str) -> int:
    """Return a preset's enum value, which must not shift as presets come and go. The default has 0."""
    # Enum values pass through float32 in buttons, so they keep to 24 bits.
    return 0 if name == library.DEFAULT else zlib.crc32(name.encode()) % 0xFFFFFF + 1


def name_of(value: int) -> str:
    return next((entry.name for entry in library.entries() if number(entry.name) == value), library.DEFAULT)


def icon(picture: Path) -> int:
    """Return the icon of a picture file, or 0 if there is none."""
    try:
        key = f"{picture} {picture.stat().st_mtime_ns}"
    except OSError:
        return 0
    previews = _previews()
    if key not in previews:
        previews.load(key, str(picture), "IMAGE")
    return previews[key].icon_id


def release() -> None:
    if _previews.cache_info().currsize:
        bpy.utils.previews.remove(_previews())
        _previews.cache_clear()


@functools.cache
def _previews() -> Any:
    return bpy.utils.previews.new()
