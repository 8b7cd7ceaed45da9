"""The patterns on offer: the engine's presets and the user's own, which are design files in a folder."""

from __future__ import annotations

import functools
import re
import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import bpy

from ... import engine
from ...engine.base.errors import QuadfoldError

if TYPE_CHECKING:
    from ...engine.design.design import Design

ASSETS = Path(__file__).parents[2] / "assets"
DEFAULT = "isogram-deltoid2"
OWN_GROUP = "Your Presets"
# The gallery's groups in order, each with the presets or the kinds that it holds. The first takes the rest.
_GROUPS = {
    "Classic Folds": ("miura", "eggbox", "pattern"),
    "Vaults": (DEFAULT, "deltoid2-conic", "isogram-deltoid1", "deltoid2-conic3", "four-types", "elliptic"),
    "Arches and Roofs": ("unit",),
    "Domes and Spirals": ("v-hedron", "helicoid"),
    "Swept from Curves": ("t-hedron",),
}
_MOST_IN_A_GROUP = 12
_EXTENSION = __name__.removesuffix(".quadfold_addon.ui.library")
_OWN = "user:"
_LONGEST_TITLE = 60
_NOT_IN_FILE_NAMES = re.compile(
    r'[\x00-\x1f<>:"/\\|?*]|^[. ]|[. ]$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)', re.I
)


@dataclass(frozen=True)
class Entry:
    name: str
    title: str
    description: str
    picture: Path
    group: str


def folder() -> Path:
    """Return the folder of the user's presets, which outlives updates of the extension."""
    # The first release kept them here. So does an add-on that is not installed as an extension.
    shared = Path(bpy.utils.user_resource("CONFIG", path="quadfold_presets"))
    try:
        own = Path(bpy.utils.extension_path_user(_EXTENSION, path="presets"))
    except ValueError:
        return shared
    try:
        if not own.exists() and shared.is_dir():
            _copy_whole(shared, own)
    except OSError:
        return shared
    return own


def entries() -> tuple[Entry, ...]:
    """Return every preset. The same tuple is returned until the user's folder changes."""
    place = folder()
    try:
        return _entries(place, place.stat().st_mtime_ns)
    except OSError:
        return _built_in()


def groups() -> dict[str, list[Entry]]:
    """Return the entries by group. A group too large for a small screen goes on in a numbered one."""
    pages, offered = {}, entries()
    for title in (*_GROUPS, OWN_GROUP):
        members = [entry for entry in offered if entry.group == title]
        for page, first in enumerate(range(0, len(members), _MOST_IN_A_GROUP), start=1):
            pages[title if page == 1 else f"{title} {page}"] = members[first : first + _MOST_IN_A_GROUP]
    return pages


def find(name: str) -> Entry | None:
    return next((entry for entry in (entries() if is_own(name) else _built_in()) if entry.name == name), None)


def is_own(name: str) -> bool:
    return name.startswith(_OWN)


def design(name: str) -> Design:
    return engine.load(_file(name.removeprefix(_OWN))) if is_own(name) else _built_in_design(name)


def save(title: str, design: Design, *, overwrite: bool) -> str:
    """Keep a design, with a picture of it, as one of the user's presets. Return the preset's name."""
    from ...engine.animation import sketch
    from ...engine.base.files import write_whole

    file = _file(title)
    if file.exists() and not overwrite:
        raise QuadfoldError(f'You already have a preset called "{title}". Choose another name, or Overwrite.')
    picture = sketch.png(engine.fold(design.sheet, design.angle))
    try:
        folder().mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise QuadfoldError(
            f"Cannot make the folder {folder()}: {error.strerror}. Check its permissions."
        ) from None
    write_whole(file, design.to_json().encode())
    write_whole(file.with_suffix(".png"), picture)
    _entries.cache_clear()
    return _OWN + title


def remove(name: str) -> None:
    file = _file(name.removeprefix(_OWN))
    if not is_own(name) or not file.exists():
        raise QuadfoldError(f'"{name}" is not one of your own presets, and only those can be removed.')
    _entries.cache_clear()
    try:
        file.unlink()
        file.with_suffix(".png").unlink(missing_ok=True)
    except OSError as error:
        raise QuadfoldError(f"Cannot remove {file}: {error.strerror}. Check its permissions.") from None


def unused_title(title: str) -> str:
    """Return `title`, made fit for a file name and numbered if a preset has it already."""
    title = _NOT_IN_FILE_NAMES.sub("_", title[: _LONGEST_TITLE - 4]) or "Preset"
    numbered = (f"{title} {number}" if number > 1 else title for number in range(1, 1000))
    return next((candidate for candidate in numbered if not _file(candidate).exists()), title)


def _file(title: str) -> Path:
    if not title or len(title) > _LONGEST_TITLE or _NOT_IN_FILE_NAMES.search(title):
        raise QuadfoldError(
            f'"{title}" cannot be the name of a file. Give the preset a name of 1 to {_LONGEST_TITLE} '
            'characters, with none of < > : " / \\ | ? * and no dot or space at either end.'
        )
    return folder() / f"{title}.json"


def _copy_whole(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=target.parent) as drafts:
        Path(shutil.copytree(source, Path(drafts, target.name))).rename(target)


@functools.lru_cache(maxsize=1)
def _entries(place: Path, modified: int) -> tuple[Entry, ...]:
    return _built_in() + tuple(
        Entry(_OWN + file.stem, file.stem, "Your own preset", file.with_suffix(".png"), OWN_GROUP)
        for file in sorted(place.glob("*.json"))
    )


@functools.cache
def _built_in() -> tuple[Entry, ...]:
    from ...engine.solving.presets import catalogue

    group_of = {member: title for title, members in _GROUPS.items() for member in members}
    return tuple(
        Entry(
            preset.name,
            preset.title,
            preset.description.rstrip("."),  # Blender ends each tooltip with a full stop of its own.
            ASSETS / "thumbnails" / f"{preset.name}.png",
            group_of.get(preset.name) or group_of.get(preset.kind) or next(iter(_GROUPS)),
        )
        for preset in catalogue()
    )


@functools.lru_cache(maxsize=4)
def _built_in_design(name: str) -> Design:
    return engine.load(name)
