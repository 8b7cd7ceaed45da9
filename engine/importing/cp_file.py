"""Read the `.cp` files of ORIPA and Oriedita: one line a crease, as `type x1 y1 x2 y2`."""

from __future__ import annotations

from ..base.errors import QuadfoldError
from .limits import MAX_LINES, require_at_most
from .pattern import BORDER, MOUNTAIN, VALLEY, Mark, Pattern, counted, drawing

_TAGS = {1: BORDER, 2: MOUNTAIN, 3: VALLEY}  # the other types are guides, which nobody folds


def read_cp(text: str) -> list[Pattern]:
    """Return the one pattern of a `.cp` file."""
    require_at_most(text.count("\n"), MAX_LINES, "lines")
    rows = [
        _row(number, line)
        for number, line in enumerate(text.splitlines(), 1)
        if line.strip() and not line.lstrip().startswith("#")
    ]
    creases = [(_TAGS[kind], ends) for kind, ends in rows if kind in _TAGS]
    guides = len(rows) - len(creases)
    notes = (f"Left out {counted(guides, 'auxiliary line')}.",) if guides else ()
    return [drawing([ends for _, ends in creases], [Mark(tag) for tag, _ in creases], notes=notes)]


def _row(number: int, line: str) -> tuple[int, list[float]]:
    try:
        kind, x1, y1, x2, y2 = (float(word) for word in line.split())
        if not kind.is_integer():
            raise ValueError
    except ValueError:
        raise QuadfoldError(
            f"Line {number} reads {line.strip()[:60]!r}, but a .cp line is five numbers: type x1 y1 x2 y2. "
            "Export the pattern again."
        ) from None
    return int(kind), [x1, y1, x2, y2]
