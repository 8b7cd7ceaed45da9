"""How far thick panels can fold: the range that a working model is bevelled for, or why there is none."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..base.errors import QuadfoldError
from ..collisions.overlap import overlapping
from ..collisions.panels import Panels
from ..collisions.ranges import SAMPLES, free_range, last_free, sample_angles, span_text, walk
from ..folding.mechanism import Mechanism
from ..folding.poses import Pose, fold
from ..kinematics.motion import Span
from .bevels import Blocks, Section, blocks
from .carving import Carved, carve
from .options import PrintOptions
from .reach import Reach, reach
from .solids import largest_thickness

POSES = 25  # over the range; the clearance covers what a crease gains between two of them
ROUGH_POSES = 4  # enough to judge how much of a panel a range leaves
PACKED = math.radians(179)  # a crease folded this far needs a bevel 100 times as wide as it is high
USEFUL = math.radians(5)  # a shorter range is not worth suggesting
FILM = 1e-4  # of a panel's length: thick enough that panels which lie on one another overlap
LEAST_TOP = 0.05  # the share of a panel's area that must keep the full thickness
ROOMY_TOP = 0.35  # a range is widened beyond what was asked only while this share is left
SLACKEST = 2  # and while no hinge is more than this many times its least width, or it would wobble


@dataclass(frozen=True)
class Travel:
    """The fold angles that the panels are cut for, and the slopes that those take."""

    span: Span
    poses: list[Panels]
    reach: Reach

    @classmethod
    def over(cls, sheet: Mechanism, span: Span, count: int = POSES) -> "Travel":
        angles = span[:1] if span[0] == span[1] else sample_angles(sheet, span, count)
        poses = [Panels.of(fold(sheet, angle)) for angle in angles]
        return cls(span, poses, reach(poses))

    def blocks(self, section: Section, scale: float) -> Blocks | Carved:
        borders = self.poses[0].borders
        cut_back = blocks if borders.plain and not borders.source else carve
        return cut_back(self.poses[0], self.reach, section, scale)

    def holds_together(self, section: Section, scale: float) -> bool:
        """Say whether every panel survives its bevels, and stays hinged to the rest."""
        cut = self.blocks(section, scale)
        thin = section.thickness <= scale * self.poses[0].typical_length
        return thin and cut.share >= LEAST_TOP and cut.connected

    def allows(self, section: Section, scale: float) -> bool:
        """Say whether the panels hold together, and each clears all the others."""
        return self.holds_together(section, scale) and not any(
            _strikes(pose, section, scale) for pose in self.poses
        )


def check_thickness(
    sheet: Mechanism, travel: Travel, options: PrintOptions, scale_with: Callable[[Section], float]
) -> None:
    """Refuse a thickness that the panels cannot take, and name the largest that they can."""

    def works(thickness: float) -> bool:
        section = options.section(thickness)
        return travel.allows(section, scale_with(section))

    if works(options.thickness):
        return
    where = span_text(travel.span)
    largest = largest_thickness(works, options.thickness)
    if largest is None:
        cause = f"No thickness works {where}: panels fold flat onto one another or collide."
    else:
        hinge = options.section(largest).hinge
        thinner = f", with hinges of at most {hinge:g} mm" if options.hinge and hinge < options.hinge else ""
        cause = (
            f"Panels {options.thickness:g} mm thick do not fit {where}. "
            f"The largest thickness that works is {largest:g} mm{thinner}."
        )
    section = options.section(options.thickness)
    raise QuadfoldError(f"{cause} {_other_way(sheet, travel.span, section, scale_with(section))}")


def reachable(pose: Pose) -> bool:
    """Say whether panels of some thickness could take this pose."""
    return bool(np.abs(pose.edge_angles).max() < PACKED and not _touches(pose))


def home_angle(sheet: Mechanism) -> float:
    """Return a folded pose for thick panels to start from: the rest pose if it will do."""
    if sheet.rest_angle != sheet.flat_angle and reachable(fold(sheet)):
        return sheet.rest_angle
    film = 2 * FILM * Panels.of(fold(sheet)).typical_length
    return sum(free_range(sheet, thickness=film) or sheet.fold_range) / 2


def _other_way(sheet: Mechanism, span: Span, section: Section, scale: float) -> str:
    """Name a range that this thickness does allow: from flat if `span` is, or else about the rest pose."""
    flat = sheet.flat_angle
    start = flat if flat is not None and span[0] <= flat <= span[1] else home_angle(sheet)
    home = Travel.over(sheet, (start, start))
    if home.allows(section, scale):
        low, high = widened(sheet, home, section, scale).span
        if high - low > USEFUL:
            return f"At this thickness, choose a pose or range {span_text((low, high))}."
    return "A larger size, fewer units or a more open pose allow more."


def widened(sheet: Mechanism, travel: Travel, section: Section, scale: float) -> Travel:
    """Extend a travel that works, both ways, while the panels stay clear and keep a fair top."""
    narrow = travel.blocks(section, scale)
    enough = np.clip(0.7 * narrow.share, LEAST_TOP, ROOMY_TOP)
    widest = max(narrow.gap, SLACKEST * section.width)

    def cramped(span: Span) -> bool:
        cut = Travel.over(sheet, span, ROUGH_POSES).blocks(section, scale)
        return bool(cut.share < enough or cut.gap > widest or cut.long_hinges < narrow.long_hinges)

    def blocked(angle: float) -> bool:
        return _strikes(Panels.of(fold(sheet, angle)), section, scale)

    def furthest(start: float, limit: float, other: float) -> float:
        """Go from `start` towards `limit`, and stop at that end of the fold range or at a whole degree."""

        def too_far(angle: float) -> bool:
            return cramped((min(angle, other), max(angle, other)))

        end = last_free(too_far, start, limit, halvings=7) if too_far(limit) else limit
        ahead = samples[(samples - start) * (end - samples) > 0]
        end = walk(blocked, start, np.append(ahead if end > start else ahead[::-1], end), halvings=4)
        whole = math.radians((math.floor if limit > start else math.ceil)(math.degrees(end)))
        return end if end == limit else whole if (whole - start) * (limit - start) > 0 else start

    samples = sample_angles(sheet, sheet.fold_range, SAMPLES)
    low = furthest(travel.span[0], sheet.fold_range[0], travel.span[1])
    wide = Travel.over(sheet, (low, furthest(travel.span[1], sheet.fold_range[1], low)))
    return wide if wide.holds_together(section, scale) else travel


def opens_flat(sheet: Mechanism, angle: float) -> bool:
    """Say whether the sheet unfolds from `angle` into a plane, without running into or over itself."""
    flat = sheet.flat_angle
    if flat is None:
        return False
    return not any(_touches(fold(sheet, at)) for at in np.linspace(flat, angle, POSES // 2, endpoint=False))


def _touches(pose: Pose) -> bool:
    panels = Panels.of(pose)
    half = FILM * panels.typical_length
    return bool(overlapping(panels, half, half, first_only=True).any())


def _strikes(pose: Panels, section: Section, scale: float) -> bool:
    """Say whether panels that are not neighbours meet. Taking them unbevelled errs on the safe side."""
    below, above = ((height + section.clearance) / scale for height in (section.below, section.above))
    return bool(overlapping(pose, below, above, first_only=True).any())
