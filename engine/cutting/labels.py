"""Panel names and seam labels, sized and placed so that they stay on their panel and off each other."""

import math
from collections.abc import Container

from .drawing import Label, Line
from .label_search import searched_labels
from .lettering import ADVANCE, strokes
from .panels import area, corner_angle, side
from .pieces import Piece

USUAL_HEIGHT = 3.5  # mm; labels grow beyond this only on panels that would dwarf them
HEIGHT_ON_LARGE_PANELS = 0.04  # as a share of the panel's size
MIDDLE = 0.5  # the name keeps to the panel shrunk by this factor, and the seam labels to the rim round it


def labels(piece: Piece, creases: Container[int] = ()) -> list[Label]:
    """Name each panel, and give each seam the label that the panel across it has too.

    The `creases`, which are edges of the mesh, are labelled as well, on one side.
    """
    found = []
    for number, corners in piece.corners.items():
        panel = piece.panels[number]
        seams = {
            k: joint.hinge.label
            for k, joint in enumerate(panel.joints)
            if joint
            and (joint.panel not in piece.corners or (joint.panel > number and joint.hinge.edge in creases))
        }
        size = math.sqrt(area(corners) if panel.is_plain else panel.area)
        tallest = tallest_label(size)
        if panel.is_plain:
            hub = _hub(corners)
            found.append(_name(panel.name, corners, hub, tallest))
            found += [_seam(text, *side(corners, k), hub, tallest) for k, text in seams.items()]
        else:
            found += searched_labels(panel, corners, seams, tallest)
    return found


def tallest_label(size: float) -> float:
    """Return the height of the labels on a panel `size` across, where they have room."""
    return max(USUAL_HEIGHT, HEIGHT_ON_LARGE_PANELS * size)


def stroked(label: Label) -> list[Line]:
    """Spell a label in single lines, for a pen or an engraving pass."""
    frame = label.along * label.height
    return [
        Line("labels", (label.centre + stroke @ (frame, 1j * frame)).tolist())
        for stroke in strokes(label.text)
    ]


def _hub(corners: list[complex]) -> complex:
    """Return a point that sees every side, even of a dart."""
    for k, corner in enumerate(corners):
        if corner_angle(corners, k) > math.pi:
            return (corner + corners[k - 2]) / 2
    return sum(corners) / len(corners)


def _name(text: str, corners: list[complex], hub: complex, tallest: float) -> Label:
    sides = [side(corners, k) for k in range(len(corners))]
    run = max((end - start for start, end in sides), key=abs)
    along = run / abs(run)
    middle = [(hub + MIDDLE * (start - hub), hub + MIDDLE * (end - hub)) for start, end in sides]
    return Label(text, hub, along, min(tallest, _height_within(middle, text, hub, along)))


def _seam(text: str, start: complex, end: complex, hub: complex, tallest: float) -> Label:
    """Stand the label on its side, within the triangle from that side to the hub."""
    along, foot = (end - start) / abs(end - start), (start + end) / 2
    depth = ((hub - start) / along).imag
    centre = foot + (hub - foot) * min(tallest / depth, (1 - MIDDLE) / 2)
    room = [(start, end), (end, hub), (hub, start)]
    return Label(text, centre, along, min(tallest, 0.85 * _height_within(room, text, centre, along)))


def _height_within(sides: list[tuple[complex, complex]], text: str, centre: complex, along: complex) -> float:
    """Return the greatest height at which the text stays to the left of all `sides`."""
    heights = []
    for start, end in sides:
        heading = (end - start) / abs(end - start)
        slant = along / heading
        reach = (len(text) * ADVANCE * abs(slant.imag) + abs(slant.real)) / 2
        heights.append(((centre - start) / heading).imag / reach)
    return min(heights)
