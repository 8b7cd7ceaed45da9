"""What the path solver is asked to fold: a mesh of triangles, and what each hinge between two should do."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..base.arrays import Bools, Floats, Ints
from ..base.errors import QuadfoldError
from ..sheet.panel_mesh import PanelMesh
from .triangulation import triangulate

MAX_PANELS = 10_000
MAX_VERTICES = 15_000
MAX_STEPS = 24


class Fold(NamedTuple):
    """A crease's `angle` in radians, valleys positive, or NaN if it is free; and the `step` that folds it."""

    angle: float = np.nan
    step: int = 1


class PanelError(QuadfoldError):
    """The drawn panel numbered `panel` has no proper shape."""

    def __init__(self, panel: int) -> None:
        super().__init__(f"The outline of panel {panel + 1} crosses itself, or has no area.")
        self.panel = panel


@dataclass(frozen=True, eq=False)
class Creases:
    """Panels in the pose in which they were drawn. A hinge is any edge between two triangles.

    Attributes:
        points: (V, 3).
        mesh: The triangles, each a panel of its own.
        is_crease: (H,) for the hinges of `mesh`. The others are diagonals, which bend only if allowed.
        targets: (H,), the drawn angles: 0 on a diagonal, and NaN on a crease that is free.
        steps: (H,), when each crease folds. Lower numbers go first.
        owners: (F,), the drawn panel that each triangle is a part of.
    """

    points: Floats
    mesh: PanelMesh
    is_crease: Bools
    targets: Floats
    steps: Ints
    owners: Ints

    @staticmethod
    def of(
        points: Floats, panels: Iterable[Sequence[Sequence[int]]], folds: Mapping[tuple[int, int], Fold]
    ) -> Creases:
        """Triangulate `panels`, each given as rings. An edge is a crease if `folds` has it, low end first."""
        triangles: list[list[int]] = []
        owners: list[int] = []
        for number, rings in enumerate(panels):
            own = triangulate(points, rings)
            if not own:
                raise PanelError(number)
            triangles += own
            owners += [number] * len(own)
        corners = points[np.array(triangles)]
        sides = corners - np.roll(corners, 1, axis=1)
        areas = np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1)
        if (thin := ~(areas > 1e-9 * np.square(sides).sum(axis=(1, 2)))).any():
            raise PanelError(owners[thin.argmax()])
        used, faces = np.unique(triangles, return_inverse=True)
        mesh = PanelMesh.of(faces.reshape(-1, 3))
        if (mesh.edge_faces >= 0).sum() != faces.size:
            twice = np.flatnonzero((mesh.face_edges < 0).any(axis=1))
            raise PanelError(owners[twice[0]])
        found = [folds.get((u, v)) for u, v in used[mesh.edges[mesh.hinges]].tolist()]
        return Creases(
            points[used],
            mesh,
            np.array([fold is not None for fold in found], dtype=bool),
            np.clip([0.0 if fold is None else fold.angle for fold in found], -np.pi, np.pi),
            np.array([1 if fold is None else max(fold.step, 1) for fold in found], dtype=np.int64),
            np.array(owners, dtype=np.int64),
        )

    @cached_property
    def hinges(self) -> Ints:
        """The two ends of each hinge, and then the tips of the triangles on its left and right, (H, 4)."""
        ends = self.mesh.edges[self.mesh.hinges]
        tips = self.mesh.faces[self.mesh.edge_faces[self.mesh.hinges]].sum(axis=2) - ends.sum(axis=1)[:, None]
        return np.column_stack([ends, tips])

    @cached_property
    def senses(self) -> Floats:
        """1 for a valley, -1 for a mountain, and 0 for any other hinge, shape (H,)."""
        return np.sign(np.nan_to_num(self.targets))

    @cached_property
    def hinge_lengths(self) -> Floats:
        return np.asarray(np.linalg.norm(np.subtract(*self.points[self.hinges[:, :2].T]), axis=1))

    def share(self, angles: Floats) -> float:
        """Return how much of the drawn mountain and valley angles the hinges' `angles` reach, by length."""
        wanted = np.abs(np.nan_to_num(self.targets))
        whole = self.hinge_lengths @ wanted
        return float(self.hinge_lengths @ np.clip(angles * self.senses, 0, wanted) / whole) if whole else 1.0


def require_solvable(panels: int, vertices: int) -> None:
    """Refuse a pattern that is too large for the path solver."""
    for count, limit, what in ((panels, MAX_PANELS, "panels"), (vertices, MAX_VERTICES, "vertices")):
        if count > limit:
            raise QuadfoldError(
                f"It has at least {count:,} {what}, and a pattern that is no rigid grid of quads may have up "
                f"to {limit:,}. Fold a smaller part of it."
            )
