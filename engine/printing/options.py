"""The maker's choices for a print, and what comes back."""

import math
from dataclasses import dataclass, field

from ..base.arrays import Floats
from ..base.checks import unknown
from ..base.errors import QuadfoldError
from ..cutting.packing import Size
from .bevels import Section
from .knuckles import AXLE, FILAMENT, LEAST_PLAY, MOST_PLAY, PLAY, Pinned
from .solids import THINNEST, Solid

SOLIDS = {
    "sculpture": "a sculpture",
    "working": "a working model",
    "strips": "strips",
    "kit": "a kit",
    "pinned": "a pinned kit",
}
ORIENTS = ("pose", "best")
PRINTED = "printed"  # in place of a pin's diameter
THINNEST_PIN, THICKEST_PIN = 0.5, 50.0  # mm
THICKEST = 1e4  # mm
LAYER = 0.2  # mm
HINGE = 2 * LAYER
TAPE = 0.1  # mm
BED_MARGIN = 3.0  # mm, round the bed and between parts
MOST_LISTED = 12  # panels named in one note
_TAKEN_BY = {
    "hinge": ("working", "strips"),
    "two_bodies": ("working", "strips"),
    "fold_range": ("working", "strips", "kit", "pinned"),
    "bed": ("strips", "kit", "pinned"),
    "pin": ("pinned",),
    "clearance": ("pinned",),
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
    orient: str = "pose"
    pin: float | str | None = None
    clearance: float | None = None

    def __post_init__(self) -> None:
        if self.solid not in list(SOLIDS):
            raise unknown("solid", self.solid, SOLIDS)
        if self.orient not in ORIENTS:
            raise unknown("orientation", self.orient, ORIENTS)
        for name, solids in _TAKEN_BY.items():
            value = getattr(self, name)
            if value is not None and value is not False and self.solid not in solids:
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
        if isinstance(self.pin, float | int) and not THINNEST_PIN <= self.pin <= THICKEST_PIN:
            raise QuadfoldError(
                f"A pin cannot be {self.pin:g} mm across. Give from {THINNEST_PIN:g} to {THICKEST_PIN:g} mm, "
                f"such as {FILAMENT:g}mm for filament, or {PRINTED}."
            )
        if self.clearance is not None and not LEAST_PLAY <= self.clearance <= MOST_PLAY:
            raise QuadfoldError(
                f"Hinges cannot have a clearance of {self.clearance:g} mm. "
                f"Give from {LEAST_PLAY:g} to {MOST_PLAY:g} mm, such as {PLAY:g}mm."
            )
        if self.bed and not all(2 * BED_MARGIN < side < math.inf for side in self.bed):
            raise QuadfoldError(
                f"A bed of {self.bed[0]:g} × {self.bed[1]:g} mm leaves no room inside its margin of "
                f"{BED_MARGIN:g} mm. Give the printer's bed, as in 250x210mm."
            )

    def sections(self, thickness: float) -> list[Section]:
        """Return the cross-sections that these choices leave for panels of this thickness, the best first."""
        if self.solid == "kit":
            tape = min(TAPE, thickness / 4)
            return [Section(thickness + tape, tape, even=True, taped=True)]
        if self.solid == "pinned":
            pin = AXLE if isinstance(self.pin, str) else self.pin or FILAMENT
            return [Pinned.of(thickness, pin, self.clearance or PLAY, self.pin == PRINTED)]
        usual = {min(HINGE, thickness / 4), min(LAYER, thickness / 4)}
        hinges = [min(self.hinge, thickness / 2)] if self.hinge else sorted(usual, reverse=True)
        return [Section(thickness, hinge, even=self.solid == "strips") for hinge in hinges]


@dataclass(frozen=True)
class Print:
    """For each bed, its bodies by name. `scale` is millimetres to one of the sheet's lengths.

    `span` has the fold angles that the panels are bevelled for, and `notes` tell the maker what was chosen.
    A pinned kit has a `fit_test`, to print first, and `places` has the 4×4 matrix from each panel's
    own frame to its bed.
    """

    beds: list[dict[str, Solid]]
    scale: float
    span: tuple[float, float] | None = None
    notes: list[str] = field(default_factory=list)
    fit_test: Solid | None = None
    places: dict[int, Floats] = field(default_factory=dict)


def listed(names: list[str]) -> str:
    """Put panels' names into a note, and count those that are too many."""
    more = f" and {len(names) - MOST_LISTED:,} more" if len(names) > MOST_LISTED else ""
    return ", ".join(names[:MOST_LISTED]) + more
