"""A mechanism that plays a stored path: piecewise Chebyshev series of its vertices, with no solver."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..base.arrays import Bools, Floats, frozen, normalised
from ..base.checks import whole
from ..base.graphs import connected_components
from ..base.rotations import transformed
from ..base.tolerances import FLAT
from ..folding.mechanism import Mechanism
from ..kinematics.motion import Span
from ..sheet.faces import area_vectors, dihedral_angles
from ..sheet.panel_mesh import PanelMesh

# From the strictest to the last resort.
RIGIDITIES = ("rigid", "bending", "stretching")
# Coefficients are whole multiples of this, so that a design file holds them exactly in few bytes.
QUANTUM = 2.0**-52
# Radians. A crease that measures this near to 180° on its wrong side is shut, or nearly, on its right one.
_SHUT = 0.5


@dataclass(frozen=True, eq=False, repr=False)
class FoldingPath(Mechanism):
    """Panels that follow a path as the fold angle runs from 0 to π.

    Attributes:
        panels: The mesh. Where panels may bend, each flat facet is a panel of it.
        knots: (n + 1,), the fold angles between which the pieces run.
        pieces: n arrays of Chebyshev coefficients, (terms, V, 3), for a sheet of size 1 or less.
        senses: (E,), the side, 1 or -1, on which each hinge shuts, as seen before `placement`.
        facets: (E,), the hinges that are no creases, but lie in a drawn panel that bends.
        placement: A 4×4 similarity, which may mirror.
        stage_ends: The knots at which one step or stage ends and the next starts.
        flexibility: One of `RIGIDITIES`.
        share: How much of the drawn mountain and valley angles it reaches, by length.
        peak_bend: The largest angle of any of `facets`.
        peak_strain: The largest change in the length of an edge, as a share of it; 0 unless it stretches.
        base: A panel that stays where it starts, such as the bottom of a box.
        anchor: A panel that stays where it is at rest.
    """

    panels: PanelMesh
    knots: Floats
    pieces: tuple[Floats, ...]
    senses: Floats
    facets: Bools
    placement: Floats
    rest_angle: float
    stage_ends: tuple[float, ...] = ()
    flexibility: str = "rigid"
    share: float = 1.0
    peak_bend: float = 0.0
    peak_strain: float = 0.0
    base: int | None = None
    anchor: int | None = None

    @property
    def mesh(self) -> PanelMesh:
        return self.panels

    @property
    def fold_range(self) -> Span:
        return 0.0, float(np.pi)

    @cached_property
    def _starts_flat(self) -> bool:
        return bool(np.abs(self.edge_angles(np.zeros(1))).max() < FLAT)

    @property
    def flat_angle(self) -> float | None:
        return 0.0 if self._starts_flat else None

    @property
    def rigidity(self) -> str:
        return self.flexibility

    @property
    def breaks(self) -> tuple[float, ...]:
        return tuple(self.knots[1:-1].tolist())

    @property
    def stages(self) -> tuple[float, ...]:
        return self.stage_ends

    @property
    def bends(self) -> Bools:
        return self.facets

    @property
    def anchor_panel(self) -> int | None:
        return self.anchor

    @property
    def drawn_panel_count(self) -> int:
        """The number of panels, counting each bent one once."""
        if not self.facets.any():
            return self.panel_count
        return int(connected_components(self.panel_count, self.panels.edge_panels[self.facets].T).max()) + 1

    @property
    def manner(self) -> str:
        """Say how rigid it is, in words that end with how it folds."""
        bend = np.degrees(self.peak_bend)
        return {
            "rigid": "It folds rigidly",
            "bending": f"Its panels bend, by up to {bend:.3g}°, with no stretch. It folds",
            "stretching": f"Its panels stretch, by up to {100 * self.peak_strain:.2g}%. It folds",
        }[self.flexibility]

    @property
    def summary(self) -> str:
        """Say how rigid it is and how far it gets, with no full stop."""
        return f"{self.manner} to {int(100 * self.share + 0.05)}% of its drawn angles"

    @cached_property
    def uvs(self) -> Floats:
        """The crease pattern, or else the rest pose as seen along its thinnest direction."""
        points = self._summed(np.array([0.0 if self._starts_flat else self.rest_angle]))[0]
        centred = points - points.mean(axis=0)
        normal = np.linalg.eigh(centred.T @ centred)[1][:, 0]
        normal *= np.copysign(1.0, area_vectors(self.panels, points).sum(axis=0) @ normal)
        up = normalised(np.cross(normal, np.eye(3)[int(abs(normal[0]) > 0.9)]))
        flat = centred @ np.array([np.cross(up, normal), up]).T
        low, high = flat.min(axis=0), flat.max(axis=0)
        return frozen(np.asarray((flat - (low + high) / 2) / (high - low).max() + 0.5))

    def sample(self, angles: Floats) -> tuple[Floats, Floats]:
        points = self._points(angles)
        folds = dihedral_angles(self.panels, points)
        senses = self.senses * np.sign(np.linalg.det(self.placement))
        folds = np.where(folds * senses < _SHUT - np.pi, folds + 2 * np.pi * senses, folds)
        return points, np.clip(folds, -np.pi, np.pi)

    def vertices_at(self, angle: float) -> Floats:
        return np.asarray(self._points(np.array([angle]))[0])

    def scaled(self, factor: float, *, in_place: bool = False) -> FoldingPath:
        placement = self.placement.copy()
        placement[:3, : 3 if in_place else 4] *= factor
        return replace(self, placement=frozen(placement))

    def placed(self, similarity: Floats, angle: float) -> tuple[FoldingPath, float]:
        return replace(self, placement=frozen(similarity @ self.placement)), angle

    def anchored(self, panel: int | None) -> FoldingPath:
        return replace(
            self, anchor=None if panel is None else whole(panel, "anchor", 0, self.panel_count - 1)
        )

    def reversed(self) -> FoldingPath:
        """Return the sheet with mountains and valleys exchanged: its mirror image in its own plane."""
        return replace(self, placement=frozen(self.placement * [1, 1, -1, 1]))

    def _points(self, angles: Floats) -> Floats:
        points = self._summed(angles)
        if self._held is not None:
            panel, origin, axes = self._held
            origins, frames = self._frames(points, panel)
            points = (points - origins[:, None]) @ (frames.swapaxes(1, 2) @ axes) + origin
        return transformed(self.placement, points)

    def _summed(self, angles: Floats) -> Floats:
        points = np.empty((len(angles), self.panels.vertex_count, 3))
        numbers = np.searchsorted(self.knots[1:-1], angles)
        for number in set(numbers.tolist()):
            piece, (low, high), own = self.pieces[number], self.knots[number : number + 2], numbers == number
            phases = np.arccos(np.clip((2 * angles[own] - low - high) / (high - low), -1, 1))
            terms = np.cos(phases[:, None] * np.arange(len(piece)))
            points[own] = (terms @ piece.reshape(len(piece), -1)).reshape(len(phases), -1, 3)
        return points

    @cached_property
    def _held(self) -> tuple[int, Floats, Floats] | None:
        """The panel that stands still, if one does, with its origin and axes."""
        if self.anchor is not None:
            panel, points = (
                self.anchor,
                replace(self, anchor=None, placement=np.eye(4))._points(np.array([self.rest_angle])),
            )
        elif self.base is not None:
            panel, points = self.base, self._summed(np.zeros(1))
        else:
            return None
        origins, frames = self._frames(points, panel)
        return panel, origins[0], frames[0]

    def _frames(self, points: Floats, panel: int) -> tuple[Floats, Floats]:
        """Return the middle, (n, 3), and the axes as rows, (n, 3, 3), of a panel's first face."""
        face = self.panels.panel_starts[panel]
        corners = points[:, self.panels.faces[face, : self.panels.corner_counts[face]]]
        middles = corners.mean(axis=1)
        arms = corners - middles[:, None]
        normals = normalised(np.cross(arms, np.roll(arms, -1, axis=1)).sum(axis=1))
        across = normalised(np.cross(normals, arms[:, 0]))
        return middles, np.stack([np.cross(across, normals), across, normals], axis=1)
