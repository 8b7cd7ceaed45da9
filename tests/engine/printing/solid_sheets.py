"""Small sheets that are awkward to collide and to print, each made from a closed-form pose."""

import numpy as np

from quadfold.design.design import Design
from quadfold.folding.construct import sheet_from_vertices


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


def fractions(sheet, *shares):
    """Return the angles that lie these shares of the way through the fold range."""
    return np.interp(shares, (0, 1), sheet.fold_range)


def posed(sheet, angle=None, **inputs):
    return Design(sheet, sheet.rest_angle if angle is None else angle, inputs=inputs)
