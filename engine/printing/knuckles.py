"""Panels that join like a door and its frame, by three knuckles on a pin, and a piece to test the fit.

Each pin lies on its crease, so the thick panels move exactly as the sheet does. A knuckle is an octagon,
which prints without support, on an arm from its panel. Of two panels, the later has the outer knuckles.
"""

from dataclasses import dataclass, replace

import numpy as np
from manifold3d import CrossSection, Manifold, OpType

from ..base.arrays import Floats, Ints
from .bevels import Section
from .carving import OCTAGON, Carved
from .engraving import engraved, fitted_label
from .solids import SLIVER, Solid

FILAMENT, AXLE = 1.75, 2.0  # mm: the diameters of a filament pin and of a printed one
PLAY = 0.2  # mm
LEAST_PLAY, MOST_PLAY = 0.05, 1.0  # mm
WALL = 0.9  # mm round a pin: two lines from a common nozzle
SHORTEST_KNUCKLE, LONGEST_KNUCKLE = 1.6, 5.0  # mm
THROAT = 0.87  # of a printed pin's diameter: the opening that it snaps through
TEST_STEP = 0.1  # mm of play between the test piece's hinges
TEST_PLATE = 16.0, 10.0  # mm along the hinge and away from it


@dataclass(frozen=True)
class Pinned(Section):
    """The slab that holds a `plate` and its knuckles, with the sheet through its middle.

    The `pin`'s diameter and the `play` round it are millimetres. One that `snaps` is printed with its panel.
    """

    plate: float = 0.0
    pin: float = FILAMENT
    play: float = PLAY
    snaps: bool = False

    @classmethod
    def of(cls, plate: float, pin: float, play: float, snaps: bool) -> "Pinned":
        across = max(plate, pin + 2 * (play + WALL)) * float(np.linalg.norm(OCTAGON[0]))
        return cls(across, across, knuckled=True, plate=plate, pin=pin, play=play, snaps=snaps)

    @property
    def back(self) -> float:
        """How far the plate's back, and the flat of each knuckle, lie under the pin's axis."""
        return self.below / float(np.linalg.norm(OCTAGON[0]))

    @property
    def width(self) -> float:
        return self.thickness + 2 * self.play

    @property
    def clearance(self) -> float:
        return self.play

    @property
    def shortest(self) -> float:
        return 3 * SHORTEST_KNUCKLE + 2 * self.play


def knuckled_panel(cut: Carved, section: Pinned, panel: int, ends: Ints) -> Solid:
    """Return a panel in its own frame, lying on z = 0. `ends` are its places in `cut.hinge_panels.flat`."""
    sides, hinges = np.divmod(ends, cut.hinges.shape[1])
    halves = [
        _half_hinge(section, cut.hinge_ends[side, hinge], cut.hinge_insets[hinge], outer=bool(side))
        for side, hinge in zip(sides, hinges, strict=True)
    ]
    return _plate(section, cut.feet[panel], halves)


def fit_test(section: Pinned) -> tuple[Solid, list[float]]:
    """Return small hinges with the section's play, a step less and a step more, and those plays.

    Each half is marked with its play in hundredths of a millimetre.
    """
    steps = section.play + TEST_STEP * np.array([-1, 0, 1])
    plays = np.unique(steps.clip(LEAST_PLAY, MOST_PLAY).round(6)).tolist()
    length, depth = TEST_PLATE
    pitch = np.array([length + 3, depth + 1.5 * section.width + 3, 0])
    parts = []
    for column, play in enumerate(plays):
        tried = Pinned.of(section.plate, section.pin, play, section.snaps)
        top = np.array([(0, 0), (length, 0), (length, depth), (0, depth)]) + np.array([0, tried.width / 2])
        label = fitted_label(f"{100 * play:.0f}", top, np.array([1.0, 0.0]))
        for row, edge in enumerate((top[:2], top[1::-1])):
            half = _half_hinge(tried, edge, tried.width / 2, outer=bool(row))
            plate = _plate(tried, CrossSection([top]), [half])
            marked = engraved(plate, [replace(label, height=0.8 * label.height)], tried.plate, tried.plate)
            parts.append(marked.shifted(pitch * (column, row, 0)))
    piece = Solid.joined(parts)
    return piece.shifted(-piece.vertices.min(axis=0)), plays


def _plate(section: Pinned, foot: CrossSection, halves: list[Manifold]) -> Solid:
    whole = Manifold.batch_boolean([Manifold.extrude(foot, section.plate), *halves], OpType.Add)
    return Solid.of(whole.simplify(SLIVER * section.plate))


def _half_hinge(section: Pinned, edge: Floats, inset: float, *, outer: bool) -> Manifold:
    """Return one panel's knuckles along the `edge` of its foot, (2, 2), which is `inset` from the crease.

    The panel lies to the left of its edge, or to the right if it has the `outer` knuckles.
    A long crease gets a hinge at each end, with room between them to feed the pins in.
    """
    length = float(np.linalg.norm(edge[1] - edge[0]))
    knuckle = min((length - 2 * section.play) / 3, LONGEST_KNUCKLE)
    span = 3 * knuckle + 2 * section.play
    starts = (0.0, length - span) if length >= 3 * span else ((length - span) / 2,)
    profile = _profile(section, float(inset), outer)
    pieces = [
        Manifold.extrude(profile, knuckle).translate((0, 0, start + place * (knuckle + section.play)))
        for start in starts
        for place in ((0, 2) if outer else (1,))
    ]
    if outer and section.snaps:
        axle = Manifold.cylinder(span - knuckle, section.pin / 2, section.pin / 2, 24)
        pieces += [axle.translate((0, 0, start + knuckle / 2)) for start in starts]
    start, end = edge[::-1] if outer else edge
    x, y = (end - start) / length
    place = [[-y, 0, x, start[0] + inset * y], [x, 0, y, start[1] - inset * x], [0, 1, 0, section.back]]
    return Manifold.batch_boolean(pieces, OpType.Add).transform(place)


def _bore(section: Pinned, outer: bool) -> CrossSection:
    """Return what is cut from a knuckle. The outer ones have half the play, and grip a filament."""
    if outer:
        return CrossSection() if section.snaps else CrossSection([OCTAGON * (section.pin + section.play) / 2])
    bore = CrossSection([OCTAGON * (section.pin / 2 + section.play)])
    if section.snaps:
        throat, lip, top = THROAT * section.pin / 2, section.pin / 2 + section.play, 2 * section.back
        side = [(throat, 0), (throat, lip), (throat + (top - lip) / 3, top)]
        bore += CrossSection([[*side, *((-x, y) for x, y in side[::-1])]])
    return bore


def _profile(section: Pinned, inset: float, outer: bool) -> CrossSection:
    """Return a knuckle and its arm, with x from the pin's axis into the panel and y to the front."""
    back, grip = section.back, inset + section.play / 2
    root = [(grip, -back), (grip, section.plate - back)]
    return CrossSection.hull_points(np.concatenate([back * OCTAGON, root])) - _bore(section, outer)
