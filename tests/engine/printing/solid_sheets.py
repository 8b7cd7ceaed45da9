"""Small sheets that are awkward to collide and to print, each made from a closed-form pose."""

import numpy as np
import shapely

from quadfold.design.design import Design
from quadfold.folding.construct import sheet_from_vertices
from quadfold.folding.mechanism import Mechanism
from quadfold.sheet.faces import dihedral_angles
from quadfold.sheet.panel_mesh import PanelMesh, padded
from quadfold.sheet.polygons import convex_faces


def miura_vertices(rows, columns, fold=0.7, corner=1.05):
    """A Miura-ori with sides of length 1. It is flat at `fold` 0, and packed at a right angle."""
    rise = np.sin(fold) * np.sin(corner)
    lean = 1 / np.hypot(1, np.cos(fold) * np.tan(corner))
    i, j = np.mgrid[: rows + 1, : columns + 1]
    return np.stack(
        [j * np.sqrt(1 - lean**2), -i * np.sqrt(1 - rise**2) - j % 2 * lean, i % 2 * rise], axis=-1
    )


def miura(rows=4, columns=4):
    return sheet_from_vertices(miura_vertices(rows, columns))


def drum(turns=0.85, rows=3, columns=7):
    """A pleated surface of revolution. It is not developable, and closes on itself as it folds."""
    i, j = np.mgrid[: rows + 1, : columns + 1]
    radius, heading = 2 + 0.6 * (i % 2) + 0.1 * i, 2 * np.pi * turns * j / columns
    return sheet_from_vertices(
        np.stack([radius * np.cos(heading), radius * np.sin(heading), -0.9 * i], axis=-1)
    )


def ragged():
    """A Miura-ori with a notch in one side, a corner gone, and a border panel clipped to a triangle."""
    vertices = miura_vertices(5, 5)
    present = np.ones((5, 5), dtype=bool)
    present[0, 1:] = present[2, 4] = present[4, 0] = False
    vertices[0, 1] = vertices[1, 1]
    return sheet_from_vertices(vertices, present)


class Gridless(Mechanism):
    """Any mesh, moved by a function from the angle to its points."""

    mesh = uvs = fold_range = flat_angle = None

    def __init__(self, mesh, move, fold_range=(0.0, 2.5), rest_angle=1.0):
        self.mesh, self.move, self.fold_range, self.rest_angle = mesh, move, fold_range, rest_angle
        self.flat_angle, flat = 0.0, move(0.0)[:, :2]
        self.uvs = (flat - flat.min(axis=0)) / np.ptp(flat, axis=0).max()

    def sample(self, angles):
        points = np.array([self.move(angle) for angle in angles])
        return points, dihedral_angles(self.mesh, points)

    def scaled(self, factor, *, in_place=False):
        return Gridless(self.mesh, lambda angle: factor * self.move(angle), self.fold_range, self.rest_angle)

    def placed(self, similarity, angle):
        raise NotImplementedError


def slit_miura():
    """A Miura-ori of 3×3 panels with no grid, and a cut along one side of its middle panel."""
    mesh = PanelMesh.of(miura(3, 3).mesh.faces, cuts=np.array([[5, 6]]))
    return Gridless(mesh, lambda angle: miura_vertices(3, 3, angle).reshape(-1, 3), (0.0, 1.5), 0.7)


def flaps():
    """A holed, L-shaped panel. One flap folds up out of its notch, and a round one down from its far side."""
    arc = [(-2 * np.sin(turn), 2 + 2 * np.cos(turn)) for turn in np.linspace(0, np.pi, 70)[1:-1]]
    polygons = [
        shapely.Polygon(
            [(0, 0), (6, 0), (6, 2), (3, 2), (3, 2.5), (3, 4), (0, 4)], [[(1, 1), (2, 1), (2, 3), (1, 3)]]
        ),
        shapely.Polygon([(3, 2.5), (5, 2.5), (5, 3.5), (4, 4.5), (3, 4)]),
        shapely.Polygon([(0, 0), (0, 4), *arc]),
    ]
    numbers, faces, panels = {}, [], []
    for panel, polygon in enumerate(polygons):
        for face in convex_faces(polygon):
            faces.append([numbers.setdefault(point, len(numbers)) for point in face])
            panels.append(panel)
    flat = np.array([(x, y, 0.0) for x, y in numbers])

    def move(angle):
        points = flat.copy()
        for face, panel in zip(faces, panels, strict=True):
            if panel:
                axis = 3 * (panel == 1)
                out = flat[face, 0] - axis
                points[face, 0], points[face, 2] = axis + out * np.cos(angle), out * np.sin(angle)
        return points

    return Gridless(PanelMesh.of(padded(faces), np.array(panels)), move)


def fractions(sheet, *shares):
    """Return the angles that lie these shares of the way through the fold range."""
    return np.interp(shares, (0, 1), sheet.fold_range)


def posed(sheet, angle=None, **inputs):
    return Design(sheet, sheet.rest_angle if angle is None else angle, inputs=inputs)
