"""Build carved panels and the hinges between them by boolean operations, wherever the panels are put."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from manifold3d import Manifold, OpType

from ..base.arrays import Floats, Ints, normalised
from .carving import ON_LINE, Carved
from .hinged import Seating, Tabs, bends, loops, tubes
from .solids import SLIVER, Solid


@dataclass(frozen=True)
class CarvedModel:
    """The seated panels of `cut`, with the hinges that `joined`, (j,), numbers, and with `tabs`."""

    cut: Carved
    seating: Seating
    joined: Ints
    tabs: Tabs

    def whole(self) -> Solid:
        section = self.cut.section
        return self._united(self._seated(-section.below, section.above) + self._straps)

    def panels(self) -> Solid:
        return self._united(self._seated(self.cut.section.below, self.cut.section.above))

    def hinges(self) -> Solid:
        return self._united(self._seated(-self.cut.section.below, self.cut.section.below) + self._straps)

    def bounding_points(self) -> Floats:
        """Return points whose bounding box has the whole model's longest side, from few of its panels."""
        section, seating = self.cut.section, self.seating
        feet = [
            origin + np.concatenate(self.cut.feet[panel].to_polygons()) @ frame[:2]
            for panel, origin, frame in zip(seating.members, seating.origins, seating.frames, strict=True)
        ]
        lows, highs = np.array([(foot.min(axis=0), foot.max(axis=0)) for foot in feet]).transpose(1, 0, 2)
        low, high, margin = lows.min(axis=0), highs.max(axis=0), 2 * section.thickness
        longest = high - low > (high - low).max() - 2 * margin
        outermost = np.flatnonzero((((lows < low + margin) | (highs > high - margin)) & longest).any(axis=1))
        solids = [Solid.of(self._block(row, -section.below, section.above)) for row in outermost.tolist()]
        return np.concatenate([self._hinge_sections.reshape(-1, 3), *(solid.vertices for solid in solids)])

    def _united(self, parts: list[Manifold]) -> Solid:
        return Solid.of(
            Manifold.batch_boolean(parts, OpType.Add).simplify(SLIVER * self.cut.section.thickness)
        )

    def _seated(self, low: float, high: float) -> list[Manifold]:
        return [self._block(row, low, high) for row in range(len(self.seating.members))]

    def _block(self, row: int, low: float, high: float) -> Manifold:
        """Return member number `row` between two heights above the sheet, in its place."""
        section, panel = self.cut.section, self.seating.members[row]
        parts = [Manifold.extrude(self.cut.feet[panel], high - low).translate((0, 0, low))]
        if high > section.below:
            heights = np.repeat([section.below, section.above, 2 * section.above], 8)
            parts += [
                Manifold.hull_points(np.column_stack([np.concatenate([foot, top, top]), heights]))
                for foot, top in self.cut.cutters[panel]
                if np.abs(top - foot).max() > ON_LINE
            ]
        place = np.column_stack([self.seating.frames[row].T, self.seating.origins[row]])
        return Manifold.batch_boolean(parts, OpType.Subtract).transform(place)

    def _ends(self, hinges: Ints, side: int) -> tuple[Floats, Floats, Floats]:
        """Return the loops, (n, 4, 3), at which `hinges` leave the foot on one `side`.

        Then return the same a little inside that foot, for the union to grip, and its normals, (n, 3).
        """
        rows = np.searchsorted(self.seating.members, self.cut.hinge_panels[side, hinges])
        frames, section = self.seating.frames[rows], self.cut.section
        edges = self.seating.origins[rows, None] + self.cut.hinge_ends[side, hinges] @ frames[:, :2]
        inward = (1 - 2 * side) * np.cross(frames[:, 2], normalised(edges[:, 1] - edges[:, 0]))
        walls = loops(edges, frames[:, 2], section.below)
        return walls, walls + section.clearance / 2 * inward[:, None], frames[:, 2]

    @cached_property
    def _hinge_sections(self) -> Floats:
        (near, near_grip, normals), (far, far_grip, far_normals) = (
            self._ends(self.joined, k) for k in (0, 1)
        )
        arcs = bends(near, far, normals, far_normals, self.cut.section.below)
        return np.stack([near_grip, *([near, *arcs, far] if len(arcs) else []), far_grip])

    @property
    def _straps(self) -> list[Manifold]:
        """The hinges and the tabs."""
        walls, grips, normals = self._ends(self.tabs.hinges, 0)
        tabs = np.stack([grips, walls, loops(self.tabs.tips, normals, self.cut.section.below)])
        return [solid.manifold() for sections in (self._hinge_sections, tabs) for solid in tubes(sections)]
