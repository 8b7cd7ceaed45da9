"""The patterns on offer: the engine's presets and the user's own, which are design files in a folder."""

from __future__ import annotations

import functools
import re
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


def folder() -> Path:
    """Return the folder of the user's presets, which outlives updates and removal of the add-on."""
    return Path(bpy.utils.user_resource("CONFIG", path="quadfold_presets"))


def entries() -> list[Entry]:
    files = sorted(folder().glob("*.json"))
    own = [Entry(_OWN + file.stem, file.stem, "Your own preset", file.with_suffix(".png")) for file in files]
    return _built_in() + own


def find(name: str) -> Entry | None:
    return next((entry for entry in entries() if entry.name == name), None)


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
    return _OWN + title


def remove(name: str) -> None:
    file = _file(name.removeprefix(_OWN))
    if not is_own(name) or not file.exists():
        raise QuadfoldError(f'"{name}" is not one of your own presets, and only those can be removed.')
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


@functools.cache
def _built_in() -> list[Entry]:
    from ...engine.solving.presets import catalogue

    # Blender ends each tooltip with a full stop of its own.
    pictures = ASSETS / "thumbnails"
    return [
        Entry(preset.name, preset.title, preset.description.rstrip("."), pictures / f"{preset.name}.png")
        for preset in catalogue()
    ]


@functools.lru_cache(maxsize=4)
def _built_in_design(name: str) -> Design:
    return engine.load(name)
