"""The crease patterns of the presets. Each is only drawn here: the solver finds how it moves."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise, product

import numpy as np

from ..base.arrays import Floats
from ..sheet.faces import dihedral_angles
from .creases import Creases, Fold

# A corner in the plane, or a pair of whole numbers that names one.
Corner = tuple[float, float]
Panel = list[Corner]


def yoshimura(units: tuple[int, int], aspect: float) -> Creases:
    """Return diamonds, `aspect` times as high as they are long, that curl into a barrel vault."""
    (rows, columns), height = units, aspect / 2
    # The vault turns this much at each vertex, unless its pleats would shut first.
    turn = min(np.radians(220) / max(columns, 3), 4 * np.arctan(1.7 * height))
    radius = 0.5 / np.sin(turn / 2)
    pitch = np.sqrt(height**2 - (radius * (1 - np.cos(turn / 2))) ** 2)

    def panels() -> Iterator[Panel]:
        for row, x in product(range(2 * rows), range(2 * columns + 1)):
            left, right = max(x - 1, 0), min(x + 1, 2 * columns)
            if (x + row) % 2:
                yield [(left, row), (right, row), (x, row + 1)]
            else:
                yield [(x, row), (right, row + 1), (left, row + 1)]

    def vault(x: Floats, row: Floats) -> Floats:
        out = radius * np.where((x + row) % 2, np.cos(turn / 2), 1.0)
        return np.column_stack([out * np.sin(x * turn / 2), row * pitch, out * np.cos(x * turn / 2)])

    named = _drawn(list(panels()), lambda *_: Fold())
    x, row, _ = named.points.T
    return _between(named, named.points * [0.5, height, 0], vault(x, row))


def waterbomb(units: tuple[int, int]) -> Creases:
    """Return squares with their diagonals and one midline, each row half a square along from the last."""
    rows, columns = units

    def panels() -> Iterator[Sequence[Corner]]:
        for row, x in product(range(rows), range(2 * columns)):
            low, middle, high = 2 * row, 2 * row + 1, 2 * row + 2
            if (x + row) % 2:
                yield from ([(x, low), (x + 1, low), (x, middle)], [(x, middle), (x + 1, high), (x, high)])
                yield [(x, middle), (x + 1, low), (x + 1, high)]
            else:
                yield from (
                    [(x, low), (x + 1, low), (x + 1, middle)],
                    [(x, high), (x + 1, middle), (x + 1, high)],
                )
                yield [(x, low), (x + 1, middle), (x, high)]

    # The angles that close both kinds of vertex when every cell is alike, and is its own mirror image.
    diagonal = np.radians(min(100, 300 / columns))  # A little further, it would roll into itself.
    midline, row_line = (
        2 * np.arctan(np.tan(diagonal / 2) * factor) for factor in (np.sqrt(0.5), np.sqrt(2))
    )
    leaning = np.sin(midline / 2) * np.sin(row_line) + np.cos(midline / 2)
    side = 2 * np.arcsin(
        np.sin(midline / 2) * np.cos(row_line) * np.cos(diagonal) + leaning * np.sin(diagonal) / np.sqrt(2)
    )

    def fold(a: Corner, b: Corner) -> Fold:
        if a[0] == b[0]:
            return Fold(-midline if abs(a[1] - b[1]) == 1 else -side)
        return Fold(-row_line if a[1] == b[1] else diagonal)

    named = _drawn(list(panels()), fold)
    return replace(named, points=named.points / 2)


def resch(rings: int) -> Creases:
    """Return Ron Resch's triangles with a three-pointed tuck between each six, in a hexagon."""
    # Corners count thirds of a triangular lattice, whose points are the bottoms of the tucks.
    ways = [(1, 0), (-1, 1), (0, -1)]
    panels: list[Panel] = []
    for i, j, order in product(range(-rings, rings + 1), range(-rings, rings + 1), (1, -1)):
        steps = np.array([ways[0], *ways[1:][::order]])
        tucks = np.array([i, j]) + np.cumsum(steps, axis=0) - steps
        if np.abs([*tucks.T, tucks.sum(axis=1)]).max() <= rings:
            bottoms, tops = ([(x, y) for x, y in at.tolist()] for at in (3 * tucks, 3 * tucks + steps))
            panels += [tops[::order], *([bottoms[k], tops[k], tops[k - 1]][::order] for k in range(3))]

    def fold(a: Corner, b: Corner) -> Fold:
        if all(x % 3 or y % 3 for x, y in (a, b)):
            return Fold(-np.pi / 2)
        return Fold(np.pi if max(abs(a[0] - b[0]), abs(a[1] - b[1])) == 2 else -np.pi / 3)

    named = _drawn(panels, fold)
    return replace(named, points=named.points @ np.array([[1, 0, 0], [0.5, np.sqrt(0.75), 0], [0, 0, 0]]) / 3)


def hypar(rings: int) -> Creases:
    """Return concentric pleated squares, which twist into a saddle.

    With flat trapezoids it cannot fold at all, so each has a diagonal, and they alternate from ring to ring:
    Demaine, Demaine, Hart, Price and Tachi, "(Non)existence of pleated folds".
    """
    ways = [(1, 1), (-1, 1), (-1, -1), (1, -1)]
    panels: list[Panel] = [[ways[1], ways[2], ways[3]], [ways[3], ways[0], ways[1]]]
    for ring, side in product(range(1, rings + 1), range(4)):
        (a, b), (d, c) = ([(k * x, k * y) for x, y in (ways[side], ways[side - 1])] for k in (ring, ring + 1))
        panels += [[a, b, c], [a, c, d]] if (ring + side) % 2 else [[a, b, d], [b, c, d]]
    pleat = np.radians(120)

    def fold(a: Corner, b: Corner) -> Fold:
        if a == (-b[0], -b[1]):
            return Fold(np.radians(80))
        # A square, and the spokes that leave its corners, fold the same way. The diagonals follow.
        is_spoke = a[0] * b[0] > 0 and a[1] * b[1] > 0
        inner = min(abs(a[0]), abs(b[0]))
        return Fold(pleat * (-1) ** inner if is_spoke or abs(a[0]) == abs(b[0]) else np.nan)

    named = _drawn(panels, fold)
    return replace(named, points=named.points / 2)


def miura_tube(segments: int, aspect: float) -> Creases:
    """Return two Miura strips joined face to face, from lying nearly flat to nearly packed."""
    sector = np.radians(55)
    panels: list[Panel] = [
        [(k, side), (k, (side + 1) % 4), (k + 1, (side + 1) % 4), (k + 1, side)]
        for k, side in product(range(segments), range(4))
    ]
    rings, sides = np.divmod(np.arange(4 * segments + 4), 4)

    def tube(opening: float) -> Floats:
        sway = aspect * np.cos(sector) / np.cos(opening)
        across = np.cos(opening) * np.array([1, 0, -1, 0])[sides] + sway * (rings % 2)
        up = np.sin(opening) * np.array([0, 1, 0, -1])[sides]
        return np.column_stack([rings * np.sqrt(aspect**2 - sway**2), across, up])

    start = tube(0.1 * sector)
    faces = [[[int(4 * k + side) for k, side in panel]] for panel in panels]
    folds = {(min(side), max(side)): Fold() for (face,) in faces for side in pairwise([*face, face[0]])}
    return _between(Creases.of(start, faces, folds), start, tube(0.98 * sector))


def carton(length: float, width: float, height: float) -> Creases:
    """Return a box with glue tabs, dust flaps and a tucked lid, which folds in five steps."""
    panels: list[Panel] = [[(0, 0), (length, 0), (length, width), (0, width)]]
    folds: dict[frozenset[Corner], Fold] = {}

    def flap(panel: Panel, side: int, depth: float, degrees: float, step: int, taper: float = 0.0) -> Panel:
        """Hinge a panel to a `side` of another. Its own sides are the hinge, an end, the top and an end."""
        start, end = complex(*panel[(side + 1) % 4]), complex(*panel[side])
        along = (end - start) / abs(end - start)
        far = end + along * (1j * depth - taper), start + along * (1j * depth + taper)
        panels.append([panel[(side + 1) % 4], panel[side], *((corner.real, corner.imag) for corner in far)])
        folds[frozenset(panels[-1][:2])] = Fold(np.radians(degrees), step)
        return panels[-1]

    base, least = panels[0], min(length, width, height)
    front, back = flap(base, 0, height, 90, 2), flap(base, 2, height, 90, 2)
    # Flaps turn a little past square, so that they lie inside the walls and not in them.
    for wall, side in product((front, back), (1, 3)):
        flap(wall, side, 0.4 * least, 93, 1, 0.15 * least)
    for side in (1, 3):
        flap(flap(base, side, height, 90, 3), 2, 0.4 * least, 93, 4, 0.2 * least)
    flap(flap(back, 2, width, 90, 5), 2, 0.3 * least, 102, 4, 0.15 * least)
    return _drawn(panels, lambda a, b: folds.get(frozenset((a, b)), Fold()))


DRAWINGS: dict[str, Callable[..., Creases]] = {
    "yoshimura": yoshimura,
    "waterbomb": waterbomb,
    "resch": resch,
    "hypar": hypar,
    "miura-tube": miura_tube,
    "carton": carton,
}


def _drawn(panels: Sequence[Sequence[Corner]], fold: Callable[[Corner, Corner], Fold]) -> Creases:
    """Return `panels`, which run counter-clockwise, with the `fold` of each side that two of them share."""
    corners = sorted({corner for panel in panels for corner in panel})
    numbers = {corner: number for number, corner in enumerate(corners)}
    faces = [[numbers[corner] for corner in panel] for panel in panels]
    sides = {(min(side), max(side)) for face in faces for side in pairwise([*face, face[0]])}
    folds = {(u, v): fold(corners[u], corners[v]) for u, v in sides}
    return Creases.of(
        np.pad(np.array(corners, dtype=float), ((0, 0), (0, 1))), [[face] for face in faces], folds
    )


def _between(creases: Creases, start: Floats, end: Floats) -> Creases:
    """Return `creases` standing at the points `start`, and aimed at the angles that they have at `end`."""
    angles = dihedral_angles(creases.mesh, end)[creases.mesh.hinges]
    return replace(creases, points=start, targets=np.where(creases.is_crease, angles, 0.0))
