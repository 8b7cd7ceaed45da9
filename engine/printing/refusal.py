"""Choose hinges that fit the sheet, or refuse and name the settings that do."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from ..base.errors import QuadfoldError
from ..collisions.ranges import last_free, span_text
from ..folding.mechanism import Mechanism
from .bevels import Section
from .options import PrintOptions
from .solids import largest_thickness
from .travel import Travel, home_angle, widened

USEFUL = math.radians(5)  # a shorter range is not worth suggesting
MOST_DOUBLINGS = 7  # of the size, in search of one that works


class TooSmallError(QuadfoldError):
    """A refusal that a larger `size`, in millimetres, would lift."""

    size: float


@dataclass(frozen=True)
class Sizing:
    """The `size` in millimetres, and the scale that a section has at a size.

    Unless the size was `given`, it follows from the design's own `scale`.
    """

    size: float
    given: bool
    scale: float
    scale_at: Callable[[Section, float], float]

    def of(self, section: Section) -> float:
        return self.scale_at(section, self.size) if self.given else self.scale


def fitting_section(sheet: Mechanism, travel: Travel, options: PrintOptions, sizing: Sizing) -> Section:
    """Return the best cross-section that gives every crease a hinge and lets the panels through `travel`."""

    def first(choices: PrintOptions, thickness: float, at: Sizing = sizing) -> Section | None:
        return next((each for each in choices.sections(thickness) if travel.allows(each, at.of(each))), None)

    if section := first(options, options.thickness):
        thinnest = options.sections(options.thickness)[-1]
        if section == thinnest or not travel.blocks(section, sizing.of(section)).leaves_stubs:
            return section
        scale = sizing.of(thinnest)
        helps = not travel.blocks(thinnest, scale).leaves_stubs and travel.allows(thinnest, scale)
        return thinnest if helps else section
    where, section = span_text(travel.span), options.sections(options.thickness)[-1]
    lost = 0 if section.taped else travel.blocks(section, sizing.of(section)).unhinged
    shortage = f"{lost:,} crease{'s' * (lost > 1)} would have no room for a hinge"
    if options.hinge and (thinner := first(replace(options, hinge=None), options.thickness)):
        raise QuadfoldError(
            f"Hinges {options.hinge:g} mm thick do not fit {where}{f': {shortage}' * bool(lost)}. "
            f"Hinges of {thinner.hinge:g} mm work."
        )

    ways = []
    if largest := largest_thickness(lambda thickness: bool(first(options, thickness)), options.thickness):
        hinge = options.sections(largest)[0].hinge
        also = f", with hinges of at most {hinge:g} mm" if options.hinge and hinge < options.hinge else ""
        ways.append(f"The largest thickness that works is {largest:g} mm{also}.")
    size = _least_size(
        lambda size: bool(first(options, options.thickness, replace(sizing, size=size, given=True))),
        sizing.size,
    )
    if size:
        ways.append(f"A size of {size:g} mm works at this thickness.")
    cause = (
        f"Panels {options.thickness:g} mm thick do not fit {where}{f': {shortage}' * bool(lost)}."
        if ways
        else f"No thickness works {where}: panels fold flat onto one another or collide."
    )
    message = " ".join([cause, *ways, _other_way(sheet, travel, section, sizing.of(section))])
    if size is None:
        raise QuadfoldError(message)
    refusal = TooSmallError(message)
    refusal.size = size
    raise refusal


def size_without_stubs(travel: Travel, options: PrintOptions, sizing: Sizing) -> float | None:
    """Return a larger size at which a trimmed sheet keeps every panel and every hinge, if there is one."""

    def whole(section: Section, size: float) -> bool:
        scale = sizing.scale_at(section, size)
        cut = travel.blocks(section, scale)
        return not (cut.leaves_stubs or cut.left_out.size) and travel.allows(section, scale)

    section = options.sections(options.thickness)[-1]
    return _least_size(lambda size: whole(section, size), sizing.size)


def _least_size(works: Callable[[float], bool], refused: float) -> float | None:
    """Return a size over `refused` that works, near the least and to two figures; None if none does."""
    for _ in range(MOST_DOUBLINGS):
        if works(2 * refused):
            least = last_free(lambda size: not works(size), 2 * refused, refused, halvings=4)
            step = 10.0 ** (math.floor(math.log10(least)) - 1)
            named = (float(f"{(math.ceil(least / step) + more) * step:.2g}") for more in range(10))
            return next(filter(works, named), None)
        refused *= 2
    return None


def _other_way(sheet: Mechanism, travel: Travel, section: Section, scale: float) -> str:
    """Name a range that this thickness does allow: from flat if `travel` is, or else about the rest pose."""
    flat, (low, high) = sheet.flat_angle, travel.span
    start = flat if flat is not None and low <= flat <= high else home_angle(sheet)
    home = Travel.over(sheet, (start, start))
    if home.allows(section, scale):
        low, high = widened(sheet, home, section, scale).span
        if high - low > USEFUL:
            return f"At this thickness, choose a pose or range {span_text((low, high))}."
    return "Fewer units or a more open pose allow more."
