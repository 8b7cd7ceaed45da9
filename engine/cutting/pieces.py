"""Connected panels laid flat side by side: a whole sheet, a strip or one panel."""

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from .panels import Hinge, Joint, Panel, Side

# The two lips of a cut that lie this close, as a share of their length, are one line for the tool.
_SHUT = 1e-6


@dataclass(frozen=True)
class Piece:
    """Some of a sheet's `panels`: `corners` holds, by panel number, where each lies in the plane."""

    panels: list[Panel]
    corners: dict[int, list[complex]]

    def scaled(self, factor: float) -> "Piece":
        return Piece(self.panels, {k: [factor * point for point in ring] for k, ring in self.corners.items()})

    def joint(self, place: Side) -> Joint | None:
        return self.panels[place[0]].joints[place[1]]

    def ends(self, place: Side) -> tuple[complex, complex]:
        number, k = place
        corners = self.corners[number]
        return corners[k], corners[self.panels[number].following[k]]

    def sides(self) -> Iterator[Side]:
        return ((panel, k) for panel, corners in self.corners.items() for k in range(len(corners)))

    def across(self, place: Side) -> Side | None:
        """Return the side that this one folds against, or None if the piece ends there."""
        joint = self.panels[place[0]].joints[place[1]]
        return (joint.panel, joint.side) if joint and joint.panel in self.corners else None

    def creases(self) -> list[tuple[Hinge, Side]]:
        """Return each hinge inside the piece once, in the order of their numbers."""
        return sorted(
            (joint.hinge, place)
            for place in self.sides()
            if (joint := self.joint(place)) and joint.panel > place[0] and joint.panel in self.corners
        )

    def misfit(self) -> float:
        """Return the widest gap along a crease: rounding only, if the piece really lies flat."""
        return max(
            (
                abs(self.ends(place)[0] - self.ends(other)[1])
                for place in self.sides()
                if (other := self.across(place))
            ),
            default=0.0,
        )

    def slits(self) -> dict[Side, Side]:
        """Return the other lip for each lip of a cut that stays shut when the piece lies flat."""
        found = {}
        for number in self.corners:
            for k, other in self.panels[number].cuts.items():
                if other[0] in self.corners:
                    (start, end), (other_start, other_end) = self.ends((number, k)), self.ends(other)
                    if abs(start - other_end) + abs(end - other_start) < _SHUT * abs(end - start):
                        found[number, k] = other
        return found

    def borders(self) -> list[list[Side]]:
        """Return the sides round each border, with the piece on their left. Slits are no part of them."""
        slits = self.slits()
        waiting = {
            (number, k): None
            for number in self.corners
            for k, joint in enumerate(self.panels[number].joints)
            if (joint is None or joint.panel not in self.corners) and (number, k) not in slits
        }
        borders = []
        for place in list(waiting):
            border = []
            while place in waiting:
                del waiting[place]
                border.append(place)
                place = self._next_on_border(place, slits)
            if border:
                borders.append(border)
        return borders

    def _next_on_border(self, place: Side, slits: Mapping[Side, Side]) -> Side:
        while True:
            following = place[0], self.panels[place[0]].following[place[1]]
            other = self.across(following) or slits.get(following)
            if other is None:
                return following
            place = other


def unfold(panels: list[Panel], members: Sequence[int]) -> Piece:
    """Lay the first of `members` down, and hinge each of the others onto a neighbour that is down."""
    waiting = set(members[1:])
    corners = {members[0]: panels[members[0]].corners}
    queue = deque(members[:1])
    while queue:
        number = queue.popleft()
        for k, joint in enumerate(panels[number].joints):
            if joint and joint.panel in waiting:
                waiting.remove(joint.panel)
                start, end = corners[number][k], corners[number][panels[number].following[k]]
                corners[joint.panel] = _hinged(panels[joint.panel], joint.side, start, end)
                queue.append(joint.panel)
    return Piece(panels, corners)


def _hinged(panel: Panel, number: int, start: complex, end: complex) -> list[complex]:
    """Return a panel's corners, moved so that its side `number` runs back from `end` to `start`."""
    first, second = panel.side(number)
    spin = (start - end) / (second - first)
    spin /= abs(spin)
    return [end + (corner - first) * spin for corner in panel.corners]
