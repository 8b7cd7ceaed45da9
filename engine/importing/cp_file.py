"""Read the `.cp` files of ORIPA and Oriedita: one line a crease, as `type x1 y1 x2 y2`."""

from __future__ import annotations

import re

from ..base.errors import QuadfoldError
from .limits import MAX_LINES, require_at_most
from .line_map import LEFT_OUT, LineMap
from .pattern import BORDER, MOUNTAIN, VALLEY, Mark, Pattern, counted, drawing
from .pens import BLACK, Pen

_TYPES = {1: (BORDER, BLACK), 2: (MOUNTAIN, (255, 0, 0)), 3: (VALLEY, (0, 0, 255))}
_GUIDE = LEFT_OUT.tag, (0, 255, 255)  # the other types, which nobody folds


def read_cp(text: str, lines: LineMap) -> list[Pattern]:
    """Return the one pattern of a `.cp` file. To a line map, each type is a layer named by its number."""
    require_at_most(text.count("\n"), MAX_LINES, "lines")
    rows = [
        _row(number, line)
        for number, line in enumerate(text.splitlines(), 1)
        if line.strip(" \t,;\x1a") and not line.lstrip().startswith("#")
    ]
    kinds = {kind: _TYPES.get(kind, _GUIDE) for kind, _ in rows}
    pens = {kind: Pen(colour, (str(kind),)) for kind, (_, colour) in kinds.items()}
    marks = {kind: lines.mark(pens[kind]) or Mark(tag) for kind, (tag, _) in kinds.items()}
    kept = [(marks[kind], ends) for kind, ends in rows if marks[kind].tag != LEFT_OUT.tag]
    notes = lines.notes(pens.values())
    if guides := len(rows) - len(kept):
        kind = next(kind for kind, mark in marks.items() if mark.tag == LEFT_OUT.tag)
        notes.append(
            f"Left out {counted(guides, 'auxiliary line')}. A line map such as {kind}=flat reads them."
        )
    return [
        drawing([ends for _, ends in kept], [mark for mark, _ in kept], notes=tuple(notes), inner=lines.inner)
    ]


def _row(number: int, line: str) -> tuple[int, list[float]]:
    """Read five numbers. Where spaces or semicolons part them, a comma is the decimal point."""
    words = [word.strip(",") for word in re.split(r"[\s;]+", line.strip().strip(";"))]
    if len(words) != 5:
        words = line.replace(",", " ").split()
    try:
        kind, x1, y1, x2, y2 = (float(word.replace(",", ".").replace("−", "-")) for word in words)
        if not kind.is_integer():
            raise ValueError
    except ValueError:
        raise QuadfoldError(
            f"Line {number} reads {line.strip()[:60]!r}, but a .cp line is five numbers: type x1 y1 x2 y2. "
            "Export the pattern again."
        ) from None
    return int(kind), [x1, y1, x2, y2]
