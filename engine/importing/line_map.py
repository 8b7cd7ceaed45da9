"""The user's own word on what a drawing's colours, layers and dashes mean."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from ..base.errors import QuadfoldError
from .pattern import BORDER, CUT, FLAT, MOUNTAIN, UNKNOWN, VALLEY, Mark
from .pens import Pen

Lines = str | Mapping[str, str] | None

LEFT_OUT = Mark(tag=-9)
MAX_STEP = 99
_MEANINGS = {
    "mountain": MOUNTAIN,
    "valley": VALLEY,
    "crease": UNKNOWN,
    "flat": FLAT,
    "cut": CUT,
    "outline": BORDER,
    "ignore": LEFT_OUT.tag,
}
_MEANING = re.compile(r"([a-z]+)(?:\s+(\d+\.?\d*)\s*(?:°|deg|degrees)?)?(?:\s+step\s*(\d{1,9}))?")
_LISTED_PENS = 6


@dataclass(eq=False)
class LineMap:
    """Rules such as `grey=valley` or `black dashed=mountain 90 step 2`, and which of them found a line."""

    rules: dict[str, Mark] = field(default_factory=dict)
    inner: Mark | None = None  # for lines drawn like the outline, but inside the paper
    _used: set[str] = field(default_factory=set)

    @classmethod
    def parse(cls, given: Lines) -> LineMap:
        """Read rules that commas, semicolons or new lines part, or a mapping of the same two halves."""
        if isinstance(given, Mapping):
            pairs = [(str(key), str(meaning)) for key, meaning in given.items()]
        elif isinstance(given, str | None):
            entries = re.split(r"[,;\n](?![^()]*\))", given or "")
            pairs = [entry.rpartition("=")[::2] for entry in entries if entry.strip()]
        else:
            raise QuadfoldError("The line map must be text such as 'grey=valley, dashed=mountain 90'.")
        rules = {key.strip().casefold(): _meaning(key, meaning) for key, meaning in pairs}
        inner = rules.pop("inner", None)
        if inner == LEFT_OUT:
            inner = Mark(FLAT)
        return cls(rules, Mark(CUT) if inner == Mark(BORDER) else inner)

    def mark(self, pen: Pen) -> Mark | None:
        """Return the meaning that the fitting rule of most words gives to `pen`; the last, if several."""
        words = {key: [key] if pen.is_called(key) else key.split() for key in self.rules}
        fitting = [key for key in self.rules if all(map(pen.is_called, words[key]))]
        self._used.update(fitting)
        return self.rules[max(fitting[::-1], key=lambda key: len(words[key]))] if fitting else None

    def notes(self, pens: Iterable[Pen]) -> list[str]:
        """Name the rules that fitted no line, and the `pens` that there are."""
        idle = [repr(key[:40]) for key in self.rules if key not in self._used]
        if not idle:
            return []
        names = list(dict.fromkeys(map(str, pens)))
        listed = "; ".join(names[:_LISTED_PENS]) + "; and more" * (len(names) > _LISTED_PENS)
        return [f"No line fits {' or '.join(idle)} in the line map." + f" It has: {listed}." * bool(names)]


def _meaning(key: str, text: str) -> Mark:
    found = _MEANING.fullmatch(text.strip().casefold())
    entry = f"{key.strip()}={text.strip()}".lstrip("=")[:60]
    if not key.strip() or found is None or found[1] not in _MEANINGS:
        *most, last = _MEANINGS
        raise QuadfoldError(
            f"The line map has {entry!r}. Write a colour, layer or dash style, then =, then "
            f"{', '.join(most)} or {last}, as in 'grey=valley' or 'Score=mountain 90 step 2'."
        )
    tag, degrees, step = _MEANINGS[found[1]], float(found[2] or "nan"), int(found[3] or 0)
    if (found[2] or found[3]) and tag not in (MOUNTAIN, VALLEY):
        raise QuadfoldError(
            f"The line map has {entry!r}. Give angles and steps to mountains and valleys only."
        )
    if degrees > 180 or (found[3] and not 1 <= step <= MAX_STEP):
        raise QuadfoldError(
            f"The line map has {entry!r}. Give an angle of up to 180°, and a step from 1 to {MAX_STEP}."
        )
    return Mark(tag, tag * math.radians(degrees), step) if found[2] else Mark(tag, step=step)
