"""The maker's choices for a print, and what comes back."""

import math
from dataclasses import dataclass, field

from ..base.checks import unknown
from ..base.errors import QuadfoldError
from ..cutting.packing import Size
from .bevels import Section
from .solids import THINNEST, Solid

SOLIDS = {"sculpture": "a sculpture", "working": "a working model", "strips": "strips", "kit": "a kit"}
THICKEST = 1e4  # mm
HINGE = 0.4  # mm: two common layers
TAPE = 0.1  # mm
BED_MARGIN = 3.0  # mm, round the bed and between parts
MOST_LISTED = 12  # panels named in one note
_TAKEN_BY = {
    "hinge": ("working", "strips"),
    "two_bodies": ("working", "strips"),
    "fold_range": ("working", "strips", "kit"),
    "bed": ("strips", "kit"),
}


@dataclass(frozen=True)
class PrintOptions:
    """Lengths are millimetres, and `fold_range` is radians. What is left out is chosen to suit."""

    thickness: float
    solid: str = "sculpture"
    hinge: float | None = None
    two_bodies: bool = False
    fold_range: tuple[float, float] | None = None
    bed: Size | None = None

    def __post_init__(self) -> None:
        if self.solid not in list(SOLIDS):
            raise unknown("solid", self.solid, SOLIDS)
        for name, solids in _TAKEN_BY.items():
            if getattr(self, name) not in (None, False) and self.solid not in solids:
                raise QuadfoldError(
                    f"The {name.replace('_', ' ')} option does not apply to {SOLIDS[self.solid]}. "
                    f"Leave it out, or choose the solid {' or '.join(solids)}."
                )
        if not THINNEST <= self.thickness <= THICKEST:
            raise QuadfoldError(
                f"A solid cannot be {self.thickness:g} mm thick. Give from {THINNEST:g} mm to 10 m."
            )
        if self.hinge is not None and not THINNEST <= self.hinge <= self.thickness / 2:
            raise QuadfoldError(
                f"Hinges cannot be {self.hinge:g} mm thick on panels of {self.thickness:g} mm. "
                f"Give from {THINNEST:g} to {self.thickness / 2:g} mm."
            )
        if self.bed and not all(2 * BED_MARGIN < side < math.inf for side in self.bed):
            raise QuadfoldError(
                f"A bed of {self.bed[0]:g} × {self.bed[1]:g} mm leaves no room inside its margin of "
                f"{BED_MARGIN:g} mm. Give the printer's bed, as in 250x210mm."
            )

    def section(self, thickness: float) -> Section:
        """Return the cross-section of panels of this thickness. A kit's hinges are tape on their backs."""
        if self.solid == "kit":
            tape = min(TAPE, thickness / 4)
            return Section(thickness + tape, tape, even=True)
        hinge = min(self.hinge, thickness / 2) if self.hinge else min(HINGE, thickness / 4)
        return Section(thickness, hinge, even=self.solid == "strips")


@dataclass(frozen=True)
class Print:
    """For each bed, its bodies by name. `scale` is millimetres to one of the sheet's lengths.

    `span` has the fold angles that the panels are bevelled for, and `notes` tell the maker what was chosen.
    """

    beds: list[dict[str, Solid]]
    scale: float
    span: tuple[float, float] | None = None
    notes: list[str] = field(default_factory=list)


def listed(names: list[str]) -> str:
    """Put panels' names into a note, and count those that are too many."""
    more = f" and {len(names) - MOST_LISTED:,} more" if len(names) > MOST_LISTED else ""
    return ", ".join(names[:MOST_LISTED]) + more
