"""How far thick panels can fold: the range that a working model is bevelled for, or why there is none."""

import math
from dataclasses import dataclass

import numpy as np

from ..collisions.motion import Motion
from ..collisions.overlap import overlapping
from ..collisions.panels import Panels
from ..collisions.ranges import WINDOWS, free_range, last_free, sample_angles
from ..folding.mechanism import Mechanism
from ..folding.poses import Pose, fold
from ..kinematics.motion import Span
from .bevels import Bevelled, Blocks, Section, blocks
from .carving import Carved, carve
from .reach import Reach, reach

POSES = 25  # over the range; the clearance covers what a crease gains between two of them
ROUGH_POSES = 4  # enough to judge how much of a panel a range leaves
PACKED = math.radians(179)  # a crease folded this far needs a bevel 100 times as wide as it is high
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
        cut_back = blocks if borders.plain and not borders.source and not section.knuckled else carve
        return cut_back(self.poses[0], self.reach, section, scale)

    def holds_together(self, cut: Bevelled, scale: float) -> bool:
        """Say whether every panel survives its bevels, and every crease keeps its hinge."""
        section = cut.section
        thin = section.thickness <= scale * self.poses[0].typical_length
        return thin and cut.share >= LEAST_TOP and cut.connected and (section.taped or not cut.unhinged)

    def allows(self, section: Section, scale: float) -> bool:
        """Say whether the panels hold together, and each clears all the others."""
        if not self.holds_together(self.blocks(section, scale), scale):
            return False
        motion, angles = _slabs(self.poses[0], section, scale), np.array([p.pose.angle for p in self.poses])
        if any(
            overlapping(pose, motion.below, motion.above, first_only=True).any()
            for pose in self.poses[:: POSES - 1]
        ):
            return False
        ahead = np.append(angles[POSES // 4 : -1 : POSES // 4], angles[-1])
        return len(angles) == 1 or motion.free_until(angles[0], ahead) == angles[-1]


def reachable(pose: Pose) -> bool:
    """Say whether panels of some thickness could take this pose."""
    return bool(np.abs(pose.edge_angles).max() < PACKED and not _touches(pose))


def home_angle(sheet: Mechanism) -> float:
    """Return a folded pose for thick panels to start from: the rest pose if it will do."""
    if sheet.rest_angle != sheet.flat_angle and reachable(fold(sheet)):
        return sheet.rest_angle
    film = 2 * FILM * Panels.of(fold(sheet)).typical_length
    return sum(free_range(sheet, thickness=film) or sheet.fold_range) / 2


def widened(sheet: Mechanism, travel: Travel, section: Section, scale: float) -> Travel:
    """Extend a travel that works, both ways, while the panels stay clear and keep a fair top."""
    narrow = travel.blocks(section, scale)
    enough = np.clip(0.7 * narrow.share, LEAST_TOP, ROOMY_TOP)
    widest = max(narrow.gap, SLACKEST * section.width)

    def loses_hinges(cut: Bevelled) -> bool:
        return cut.unhinged > narrow.unhinged or (cut.leaves_stubs and not narrow.leaves_stubs)

    def cramped(span: Span) -> bool:
        cut = Travel.over(sheet, span, ROUGH_POSES).blocks(section, scale)
        return bool(cut.share < enough or cut.gap > widest or loses_hinges(cut))

    def furthest(start: float, limit: float, other: float) -> float:
        """Go from `start` towards `limit`, and stop at that end of the fold range or at a whole degree."""

        def too_far(angle: float) -> bool:
            return cramped((min(angle, other), max(angle, other)))

        end = last_free(too_far, start, limit, halvings=7) if too_far(limit) else limit
        ahead = samples[(samples - start) * (end - samples) > 0]
        end = motion.free_until(start, np.append(ahead if end > start else ahead[::-1], end))
        whole = math.radians((math.floor if limit > start else math.ceil)(math.degrees(end)))
        return end if end == limit else whole if (whole - start) * (limit - start) > 0 else start

    motion = _slabs(travel.poses[0], section, scale)
    samples = sample_angles(sheet, sheet.fold_range, WINDOWS + 1)
    low = furthest(travel.span[0], sheet.fold_range[0], travel.span[1])
    wide = Travel.over(sheet, (low, furthest(travel.span[1], sheet.fold_range[1], low)))
    cut = wide.blocks(section, scale)
    return wide if wide.holds_together(cut, scale) and not loses_hinges(cut) else travel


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


def _slabs(panels: Panels, section: Section, scale: float) -> Motion:
    """Return the motion that panels which are not neighbours must clear. Unbevelled, it errs safely."""
    below, above = ((height + section.clearance) / scale for height in (section.below, section.above))
    return Motion(panels, below, above)
