"""The one interface that every later stage takes, and its fast case: a whole grid, folded in closed form."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.arrays import Bools, Floats, frozen
from ..base.errors import QuadfoldError
from ..kinematics.motion import Span, checked_angle
from ..sheet.grid import PanelGrid
from ..sheet.panel_mesh import PanelMesh
from .alignment import Alignment
from .layout import grid_uvs

_PANELS_AT_ONCE = 50_000


class Mechanism(ABC):
    """Flat polygon panels, hinged so that they move with one parameter, the fold angle.

    A new source of motion gives the abstract members. The others have defaults that a fast case replaces.
    """

    rest_angle: float

    @property
    @abstractmethod
    def mesh(self) -> PanelMesh: ...

    @property
    @abstractmethod
    def fold_range(self) -> Span:
        """The least and the greatest angle, in radians, that `fold` takes."""

    @property
    @abstractmethod
    def flat_angle(self) -> float | None:
        """The angle at which every crease is flat, if the motion has one."""

    @property
    @abstractmethod
    def uvs(self) -> Floats:
        """A place in the unit square for each vertex, (V, 2): the crease pattern, if the sheet unfolds."""

    @abstractmethod
    def sample(self, angles: Floats) -> tuple[Floats, Floats]:
        """Return the points, (n, V, 3), and the edges' fold angles, (n, E), at `angles` within the range.

        Valleys are positive, and any edge but a hinge has 0. Unlike `fold`, this moves no angle onto an end.
        """

    @abstractmethod
    def scaled(self, factor: float, *, in_place: bool = False) -> Mechanism:
        """Return the sheet scaled about the origin, or else `in_place`, about its own centre."""

    @abstractmethod
    def placed(self, similarity: Floats, angle: float) -> tuple[Mechanism, float]:
        """Return the sheet under a 4×4 `similarity`, which may mirror, and what becomes of `angle`."""

    @property
    def grid(self) -> Sheet | None:
        """The grid that drives the panels, if one does. It may reach beyond them."""
        return None

    @property
    def panel_count(self) -> int:
        """The number of panels, which a grid knows without making its mesh."""
        return self.mesh.panel_count

    @property
    def notes(self) -> tuple[str, ...]:
        """What the user should know of how the panels were made."""
        return ()

    @property
    def rigidity(self) -> str:
        """What the panels must be for this motion: "rigid", "bending" or "stretching"."""
        return "rigid"

    @property
    def bends(self) -> Bools:
        """The hinges, (E,), that are no creases, but lie between the facets of a bent panel."""
        return np.zeros(len(self.mesh.edges), dtype=bool)

    @property
    def breaks(self) -> tuple[float, ...]:
        """The rising angles inside the range at which the motion has a corner. Between them it is smooth."""
        return ()

    @property
    def stages(self) -> tuple[float, ...]:
        """Those of the `breaks` at which one step of a sequence ends."""
        return ()

    @property
    def anchor_panel(self) -> int | None:
        """The panel that is held still, on a sheet with no grid. A grid has an `anchor` of its own."""
        return None

    def anchored(self, panel: int | None) -> Mechanism:
        """Return a sheet with no grid with this `anchor_panel`."""
        raise QuadfoldError("This sheet cannot hold a panel still by its number. Give a row and a column.")

    def checked(self, angle: float) -> float:
        """Return a user's `angle`, moved onto an end of the range if it misses that by rounding."""
        return checked_angle(angle, self.fold_range)

    def vertices_at(self, angle: float) -> Floats:
        """Return the `vertices` of a pose: the grid's if there is one, or else the mesh's."""
        return np.asarray(self.sample(np.array([angle]))[0][0])

    def points_of(self, vertices: Floats) -> Floats:
        """Return the mesh's points, (V, 3), in the pose with these `vertices`."""
        return vertices

    def edge_angles(self, angles: Floats) -> Floats:
        """Return the second result of `sample` alone."""
        return self.sample(angles)[1]

    def crease_angles(self, angles: Floats) -> Floats:
        """Return every fold angle that occurs, shape (n, k), in any order. A repeating sheet has few."""
        return self.edge_angles(angles)

    def require_grid(self, purpose: str) -> Sheet:
        """Return `grid`, or refuse a `purpose` such as "Switching strips"."""
        if self.grid is None:
            raise QuadfoldError(f"{purpose} needs a sheet of rows and columns. Start from a grid pattern.")
        return self.grid

    def with_grid(self, grid: Sheet) -> Mechanism:
        """Return the sheet driven by another `grid` of similar panels, such as its own with an anchor."""
        return grid

    def describe(self) -> str:
        """Say how many panels there are."""
        return f"{self.panel_count:,} panels"

    def __repr__(self) -> str:
        low, high = map(math.degrees, self.fold_range)
        return f"<Sheet of {self.describe()}, folding {low:.1f}° to {high:.1f}°>"


@dataclass(frozen=True, eq=False, repr=False)
class Sheet(PanelGrid, Mechanism):
    """A whole grid of panels, as a mechanism."""

    @property
    def mesh(self) -> PanelMesh:
        return self.topology

    @property
    def grid(self) -> Sheet:
        return self

    @property
    def flat_angle(self) -> float | None:
        return self.motion.flat_angle

    @property
    def panel_count(self) -> int:
        return math.prod(self.shape) if self.present is None else int(self.present.sum())

    @property
    def uvs(self) -> Floats:
        return grid_uvs(self)

    @cached_property
    def alignment(self) -> Alignment:
        return Alignment(self)

    def sample(self, angles: Floats) -> tuple[Floats, Floats]:
        alignment, points = self.alignment, np.empty((len(angles), self.mesh.vertex_count, 3))
        folds = np.empty((len(angles), len(self.mesh.edges)))
        batch = max(_PANELS_AT_ONCE // math.prod(self.shape), 1)
        for start in range(0, len(angles), batch):
            rows = slice(start, start + batch)
            states = self.motion.state(angles[rows])
            folds[rows] = self._on_edges(states)
            frames = alignment.frames(states, angles[rows])
            points[rows] = self.points_of(
                alignment.positions.vertices(states, frames, self.held, alignment.centre)
            )
        return points, folds

    def vertices_at(self, angle: float) -> Floats:
        alignment, state = self.alignment, self.motion.state(angle)
        return alignment.positions.vertices(
            state, alignment.frames(state, angle), self.held, alignment.centre
        )

    def points_of(self, vertices: Floats) -> Floats:
        return vertices.reshape(*vertices.shape[:-3], -1, 3).take(self.topology.vertices, axis=-2)

    def edge_angles(self, angles: Floats) -> Floats:
        return self._on_edges(self.motion.state(angles))

    def _on_edges(self, states: Floats) -> Floats:
        return np.where(self.mesh.hinges, states.take(self.edge_creases, axis=-1), 0.0)

    def crease_angles(self, angles: Floats) -> Floats:
        return self.motion.state(angles)

    def scaled(self, factor: float, *, in_place: bool = False) -> Sheet:
        placement = self.placement.copy()
        placement[:3, 3] *= 1.0 if in_place else factor
        return self.replace(
            row_lengths=self.row_lengths * factor,
            column_lengths=self.column_lengths * factor,
            placement=frozen(placement),
        )

    def placed(self, similarity: Floats, angle: float) -> tuple[Sheet, float]:
        determinant = np.linalg.det(similarity[:3, :3])
        scale = float(np.cbrt(abs(determinant)))
        sheet, placement = self.scaled(scale), similarity @ self.placement
        placement[:3, :3] /= scale
        if determinant < 0:
            # A sheet's mirror image in its own plane is the same sheet with mountains and valleys exchanged.
            placement[:3, 2] *= -1
            sheet, angle = sheet.reversed(), -angle
        return sheet.replace(placement=placement), angle

    def reversed(self) -> Sheet:
        """Return the sheet with mountains and valleys exchanged."""
        return self.replace(motion=self.motion.mirrored(), rest_angle=-self.rest_angle)

    def describe(self) -> str:
        return "{}×{} panels".format(*self.shape)
