"""What the user asks of a fit."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ..base.checks import flag, number, unknown, whole
from .limits import DEFAULT_PANELS, LEAST_PANELS, MOST_CANDIDATES, MOST_PANELS, MOST_SHEETS, families


@dataclass(frozen=True)
class Wishes:
    """The arguments of `fit`, checked. Lengths are the target's own."""

    max_panels: int = DEFAULT_PANELS
    min_crease: float | None = None
    pleat_depth: float | None = None
    family: str | None = None
    unfold_flat: bool = False
    pack_flat: bool = False
    candidates: int = 3
    max_sheets: int = 1
    supports: Any = ()

    def __post_init__(self) -> None:
        whole(self.max_panels, "The panel budget", LEAST_PANELS, MOST_PANELS)
        whole(self.candidates, "The number of candidates", 1, MOST_CANDIDATES)
        whole(self.max_sheets, "The number of sheets", 1, MOST_SHEETS)
        for length, name in ((self.min_crease, "The smallest crease"), (self.pleat_depth, "The pleat depth")):
            if length is not None:
                number(length, name, 1e-12, 1e12)
        if self.family is not None and not (isinstance(self.family, str) and self.family in families()):
            raise unknown("family", self.family, families())
        for name in ("unfold_flat", "pack_flat"):
            flag(getattr(self, name), name)
