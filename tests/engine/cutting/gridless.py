"""A mechanism with no rows or columns, and perhaps cuts, made by hiding the grid of a whole sheet."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from quadfold.folding.mechanism import Mechanism
from quadfold.sheet.panel_mesh import PanelMesh


@dataclass(frozen=True, eq=False, repr=False)
class Gridless(Mechanism):
    whole: Mechanism
    cuts: tuple = ()

    rest_angle = property(lambda self: self.whole.rest_angle)
    fold_range = property(lambda self: self.whole.fold_range)
    flat_angle = property(lambda self: self.whole.flat_angle)
    uvs = property(lambda self: self.whole.uvs)

    @cached_property
    def mesh(self):
        mesh = self.whole.mesh
        return PanelMesh.of(mesh.faces, mesh.face_panels, np.array(self.cuts, dtype=int).reshape(-1, 2))

    def sample(self, angles):
        points, folds = self.whole.sample(angles)
        return points, folds[:, self.whole.mesh.find_edges(*self.mesh.edges.T)] * self.mesh.hinges

    def scaled(self, factor, *, in_place=False):
        return replace(self, whole=self.whole.scaled(factor, in_place=in_place))

    def placed(self, similarity, angle):
        whole, angle = self.whole.placed(similarity, angle)
        return replace(self, whole=whole), angle


def without_grid(design, cuts=()):
    """Return the design with its grid hidden, and the edges between the pairs of vertices `cuts` cut."""
    return replace(design, sheet=Gridless(design.sheet, tuple(cuts)))
