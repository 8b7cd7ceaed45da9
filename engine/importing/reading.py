"""From a pattern file to a design."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from ..base.errors import QuadfoldError
from ..base.progress import Work, finished
from ..design.design import Design
from .corners import match_corners, uv_record
from .foldable import Foldable, make_foldable
from .line_map import Lines
from .panels import carry_notes
from .pattern import PatternError
from .pattern_files import read_patterns


def import_text(text: str, path: Path, *choices: Any, **named: Any) -> Design:
    """Do `import_in_steps` all at once."""
    return finished(import_in_steps(text, path, *choices, **named))


def import_in_steps(
    text: str,
    path: Path,
    mode: int | None = None,
    tolerance: float | str | None = None,
    reverse: bool = False,
    allow: str | None = None,
    lines: Lines = None,
) -> Work[Design]:
    """Return the design of the pattern `text` from `path`, in millimetres if the file has units.

    A flat pattern lies in the xy plane about the origin; a folded one stays where it stands. `lines`
    says what its colours, layers and dashes mean.
    """
    try:
        found = yield from make_foldable(read_patterns(path.suffix, text, lines), mode, tolerance, allow)
    except QuadfoldError as error:
        if isinstance(error, PatternError):
            carry_notes(error)
        # The error keeps its class, and with it the place of the fault.
        error.args = (f"{path.name}: {error.args[0]}",)
        raise
    return as_design(found, path.name, in_place=False, reverse=reverse)


def as_design(found: Foldable, source: str, *, in_place: bool, reverse: bool = False) -> Design:
    """Return a design that carries the report of its import. `reverse` exchanges mountains and valleys."""
    scale = found.pattern.millimetres or 1.0
    report: dict[str, Any] = {
        "source": source,
        "moved": found.moved * scale,
        "modes": found.modes,
        "notes": found.notes,
    }
    if found.pattern.uvs is not None:
        if (corners := match_corners(found.pattern, found.sheet, found.moved)) is not None:
            report["uvs"] = uv_record(found.sheet, corners.carry(found.pattern.uvs))
        else:
            report["notes"] = (*found.notes, "Left out its UVs, since this mode never takes the file's pose.")
    true_size = {"millimetres": 1} if found.pattern.millimetres else {}
    sheet = found.standing(in_place=in_place, reverse=reverse).scaled(scale)
    return Design(sheet, sheet.rest_angle, "fixed", {"imported": report, **true_size})
