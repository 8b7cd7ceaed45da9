"""From a pattern file to a design."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ..base.errors import QuadfoldError
from ..base.progress import Work, finished
from ..design.design import Design
from .cp_file import read_cp
from .fold_file import read_fold
from .foldable import Foldable, make_foldable
from .obj_file import read_obj
from .pattern import Pattern
from .svg_file import read_svg

READERS = {".fold": read_fold, ".json": read_fold, ".svg": read_svg, ".cp": read_cp, ".obj": read_obj}


def import_text(
    text: str,
    path: Path,
    mode: int | None = None,
    tolerance: float | str | None = None,
    reverse: bool = False,
    allow: str | None = None,
) -> Design:
    """Do `import_in_steps` all at once."""
    return finished(import_in_steps(text, path, mode, tolerance, reverse, allow))


def import_in_steps(
    text: str,
    path: Path,
    mode: int | None = None,
    tolerance: float | str | None = None,
    reverse: bool = False,
    allow: str | None = None,
) -> Work[Design]:
    """Return the design of the pattern `text` from `path`, in millimetres if the file has units.

    A flat pattern lies in the xy plane about the origin; a folded one stays where it stands.
    """
    try:
        found = yield from make_foldable(read_patterns(path.suffix, text), mode, tolerance, allow)
    except QuadfoldError as error:
        # The error keeps its class, and with it the place of the fault.
        error.args = (f"{path.name}: {error.args[0]}",)
        raise
    return as_design(found, path.name, in_place=False, reverse=reverse)


def read_patterns(extension: str, text: str) -> list[Pattern]:
    """Return what is worth trying in the `text` of a file, the most telling first."""
    if extension.lower() not in READERS:
        raise QuadfoldError(
            "Patterns are read from .fold, .svg, .cp and .obj files. Save it as one of those."
        )
    with np.errstate(all="ignore"):
        return READERS[extension.lower()](text)


def as_design(found: Foldable, source: str, *, in_place: bool, reverse: bool = False) -> Design:
    """Return a design that carries the report of its import. `reverse` exchanges mountains and valleys."""
    scale = found.pattern.millimetres or 1.0
    report = {
        "source": source,
        "moved": found.moved * scale,
        "modes": found.modes,
        "notes": found.notes,
    }
    true_size = {"millimetres": 1} if found.pattern.millimetres else {}
    sheet = found.standing(in_place=in_place, reverse=reverse).scaled(scale)
    return Design(sheet, sheet.rest_angle, "fixed", {"imported": report, **true_size})
