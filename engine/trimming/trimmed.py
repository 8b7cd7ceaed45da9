"""A mechanism whose panels are parts of another's, and so need no solver."""

from __future__ import annotations

import copy
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..base.arrays import Bools, Floats, Ints
from ..folding.mechanism import Mechanism, Sheet
from ..kinematics.motion import Span
from ..sheet.panel_mesh import PanelMesh

# What a grid tells of itself still holds for the grid under a trimmed sheet.
_OF_THE_GRID = ("shape", "period", "row_lengths", "column_lengths", "panel_angles")


@dataclass(frozen=True, eq=False, repr=False)
class Trimmed(Mechanism):
    """Panels cut from those of `parent`, which carries them.

    Attributes:
        parent: The mechanism that was cut, which may itself be trimmed.
        faces: (F, K), as in `PanelMesh`.
        face_panels: (F,), as in `PanelMesh`.
        parent_panels: (P,), the parent's panel that each panel is a part of.
        corners: (V, 4), the parent's vertices that each vertex is a weighted mean of.
        weights: (V, 4), those weights. They add up to 1, and on a parent's edge only its ends have any.
        remarks: What was dropped on the way.
    """

    parent: Mechanism
    faces: Ints
    face_panels: Ints
    parent_panels: Ints
    corners: Ints
    weights: Floats
    remarks: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "rest_angle", self.parent.rest_angle)

    def __getattr__(self, name: str) -> Any:
        if name in _OF_THE_GRID and self.grid is not None:
            return getattr(self.grid, name)
        raise AttributeError(f"A trimmed sheet has no {name}.")

    @cached_property
    def mesh(self) -> PanelMesh:
        cells = self.parent.mesh.cells
        mesh = PanelMesh.of(
            self.faces, self.face_panels, cells=None if cells is None else cells[self.parent_panels]
        )
        along = self._edges_along(mesh)
        return replace(mesh, hinges=mesh.hinges & (along >= 0) & self.parent.mesh.hinges[along])

    @cached_property
    def parent_edges(self) -> Ints:
        """The parent's edge that each edge lies along, or -1, shape (E,)."""
        return self._edges_along(self.mesh)

    @property
    def panel_mask(self) -> np.ndarray:
        """Which cells of the grid have a panel, or part of one."""
        mask = np.zeros(self.require_grid("A mask of panels").shape, dtype=bool)
        mask[tuple(np.asarray(self.mesh.cells).T)] = True
        return mask

    @property
    def fold_range(self) -> Span:
        return self.parent.fold_range

    @property
    def flat_angle(self) -> float | None:
        return self.parent.flat_angle

    @property
    def grid(self) -> Sheet | None:
        return self.parent.grid

    @property
    def notes(self) -> tuple[str, ...]:
        return (*self.parent.notes, *self.remarks)

    @property
    def rigidity(self) -> str:
        return self.parent.rigidity

    @property
    def bends(self) -> Bools:
        return self.parent.bends[self.parent_edges] & self.mesh.hinges

    @property
    def breaks(self) -> tuple[float, ...]:
        return self.parent.breaks

    @property
    def stages(self) -> tuple[float, ...]:
        return self.parent.stages

    @property
    def anchor_panel(self) -> int | None:
        return self.parent.anchor_panel

    def anchored(self, panel: int | None) -> Trimmed:
        return self.on(self.parent.anchored(panel))

    @property
    def uvs(self) -> Floats:
        uvs = self.carried(self.parent.uvs)
        low, high = uvs.min(axis=0), uvs.max(axis=0)
        # A drawn border may bulge past the grid that carries it.
        bulges = low.min() < -1e-9 or high.max() > 1 + 1e-9
        return (uvs - (low + high) / 2) / (high - low).max() + 0.5 if bulges else uvs

    def carried(self, values: Floats) -> Floats:
        """Interpolate `values` on the parent's vertices, shape (..., V, n), to this sheet's."""
        return np.asarray(
            sum(values[..., self.corners[:, k], :] * self.weights[:, k, None] for k in range(4))
        )

    def sample(self, angles: Floats) -> tuple[Floats, Floats]:
        points, folds = self.parent.sample(angles)
        return self.carried(points), self._own_angles(folds)

    def vertices_at(self, angle: float) -> Floats:
        vertices = self.parent.vertices_at(angle)
        return vertices if self.grid else self.carried(vertices)

    def points_of(self, vertices: Floats) -> Floats:
        return self.carried(self.parent.points_of(vertices)) if self.grid else vertices

    def edge_angles(self, angles: Floats) -> Floats:
        return self._own_angles(self.parent.edge_angles(angles))

    def crease_angles(self, angles: Floats) -> Floats:
        return self.parent.crease_angles(angles)

    def scaled(self, factor: float, *, in_place: bool = False) -> Trimmed:
        return self.on(self.parent.scaled(factor, in_place=in_place))

    def placed(self, similarity: Floats, angle: float) -> tuple[Trimmed, float]:
        parent, angle = self.parent.placed(similarity, angle)
        return self.on(parent), angle

    def on(self, parent: Mechanism) -> Trimmed:
        """Return the same cut of another `parent`, whose panels are similar."""
        return replace(self, parent=parent)

    def noting(self, remarks: Iterable[str]) -> Trimmed:
        """Return the sheet with other `remarks`, and without making its mesh again."""
        noted = copy.copy(self)
        object.__setattr__(noted, "remarks", tuple(remarks))
        return noted

    def with_grid(self, grid: Sheet) -> Trimmed:
        return self.on(self.parent.with_grid(grid))

    def _own_angles(self, folds: Floats) -> Floats:
        return np.where(self.mesh.hinges, folds[..., self.parent_edges], 0.0)

    def _edges_along(self, mesh: PanelMesh) -> Ints:
        """An edge lies along the parent's if its two ends have weight on only that edge's ends."""
        corners = self.corners[mesh.edges].reshape(-1, 8)
        used = self.weights[mesh.edges].reshape(-1, 8) != 0
        low, high = np.where(used, corners, corners.max()).min(axis=1), np.where(used, corners, 0).max(axis=1)
        two = (~used | (corners == low[:, None]) | (corners == high[:, None])).all(axis=1)
        return np.where(two, self.parent.mesh.find_edges(low, high), -1)
