"""Recover the rows and columns of a mesh, whatever the order of its vertices and faces."""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from itertools import combinations, product

import numpy as np

from ..base.arrays import Bools, Floats, Ints, normalised
from ..folding.construct import measure_normals
from ..sheet.topology import panel_corners
from .arrangement import components
from .backtracking import Constraint, solutions
from .limits import MAX_LINES, MAX_PANELS, require_at_most
from .pattern import PatternError, place
from .planes import plane_axes
from .tagged_mesh import TaggedMesh, sides

# A panel's corners are NW, SW, SE, NE, so its sides are west, south, east, north.
CORNERS = ((0, 0), (1, 0), (1, 1), (0, 1))
STEPS = ((0, -1), (1, 0), (0, 1), (-1, 0))


@dataclass(frozen=True, eq=False)
class Grid:
    """A mesh laid out in rows and columns. A triangle has one vertex at two corners."""

    mesh: TaggedMesh
    vertices: Ints  # (R+1, C+1) indices into the mesh's points; -1 where there is none
    faces: Ints  # (R, C) indices into the mesh's faces; -1 where there is none
    guessed: Bools | None = None  # (N,) the mesh's points that nobody drew, which may move any distance

    @property
    def present(self) -> Bools:
        """Which panels exist, shape (R, C)."""
        return self.faces >= 0

    @property
    def points(self) -> Floats:
        """The position of each grid vertex, shape (R+1, C+1, 3); meaningless where there is none."""
        return self.mesh.points[self.vertices]


def recover_grid(mesh: TaggedMesh) -> Grid:
    """Return the mesh as a grid whose rows run as nearly along x as they can, or say why it is none."""
    meeting = require_one_sheet_of_degree_four(mesh)
    _check_faces(mesh, mesh.rim)
    return upright(_lay_out(mesh, [_as_quad(mesh, face, mesh.rim, meeting) for face in mesh.faces]))


def require_one_sheet_of_degree_four(mesh: TaggedMesh) -> Counter[int]:
    """Refuse what is no grid whatever its outline, and return how many faces meet at each vertex."""
    if not mesh.creases:
        raise PatternError("No two panels share a crease, so there is nothing to fold.")
    meeting = Counter(vertex for face in mesh.faces for vertex in face)
    _check_degrees(mesh, mesh.rim, meeting)
    _check_one_sheet(mesh)
    require_at_most(len(mesh.faces), MAX_PANELS, "panels")
    return meeting


def ring_fault(mesh: TaggedMesh, faces: list[int]) -> PatternError:
    """Return the refusal of panels that come round to `faces` in another row or column."""
    return mesh.fault(
        "The panels close into a ring or a tube, which meets itself at {place}. Cut it open into a sheet.",
        faces,
    )


def is_convex(vertices: Floats) -> Bools:
    """Say of each panel between `vertices`, (R + 1, C + 1, 3), whether it turns one way at every corner."""
    corners = panel_corners(vertices)
    ahead = normalised(np.roll(corners, -1, axis=2) - corners)
    turns = (np.cross(ahead, np.roll(ahead, -1, axis=2)) * measure_normals(vertices)[:, :, None]).sum(axis=-1)
    # A triangle's lost side takes the turn from both of its ends.
    lost_sides = (~ahead.any(axis=-1)).sum(axis=-1)
    return np.asarray((turns > 1e-6).sum(axis=-1) == 4 - 2 * lost_sides)


def _check_degrees(mesh: TaggedMesh, rim: set[int], meeting: Counter[int]) -> None:
    odd = [vertex for vertex, degree in meeting.items() if degree != 4 and vertex not in rim]
    if odd:
        odd.sort(key=lambda vertex: (-meeting[vertex], *mesh.points[vertex]))
        total = f"It is one of {len(odd):,} such vertices. " * (len(odd) > 1)
        raise PatternError(
            f"The vertex at {place(mesh.points[odd[0]], mesh.points)} is not of degree four: "
            f"{meeting[odd[0]]} creases meet there. {total}A rigid quad grid has four at every inner "
            "vertex, so add or remove creases.",
            mesh.points[odd],
        )


def _check_one_sheet(mesh: TaggedMesh) -> None:
    pairs = np.array([(mesh.face_of[u, v], mesh.face_of[v, u]) for u, v in mesh.creases])
    parts = components(len(mesh.faces), pairs)
    sizes = np.bincount(parts)
    if len(sizes) > 1:
        raise mesh.fault(
            f"It holds {len(sizes)} separate sheets that share no crease; one is at {{place}}. "
            "Keep one sheet, or join them.",
            np.flatnonzero(parts == sizes.argmin()),
        )


def _check_faces(mesh: TaggedMesh, rim: set[int]) -> None:
    for number, face in enumerate(mesh.faces):
        if len(face) > 4:
            raise mesh.fault(
                f"The panel at {{place}} has {len(face)} corners, but panels must be quads, or triangles "
                "at the border. Redraw its outline with fewer corners.",
                [number],
            )
        if len(face) == 3 and rim.isdisjoint(face):
            raise mesh.fault(
                "The panel at {place} is a triangle inside the sheet, where panels must be quads. Redraw it.",
                [number],
            )


def _as_quad(mesh: TaggedMesh, face: list[int], rim: set[int], meeting: Counter[int]) -> list[int]:
    """Give a triangle a fourth side, of no length, at the border vertex where it was most likely lost."""
    if len(face) == 4:
        return face
    creased = [(v, u) in mesh.face_of for u, v in sides(face)]
    # Best is a tip between two border sides or between two creases, as the strip then runs straight on.
    corner = max(range(3), key=lambda k: (face[k] in rim, creased[k] == creased[k - 1], meeting[face[k]]))
    return face[: corner + 1] + face[corner:]


def _lay_out(mesh: TaggedMesh, quads: list[list[int]]) -> Grid:
    """Walk from panel to panel, turning each so that the side it shares lies the right way."""
    cells = {0: (0, 0)}
    order = [0]
    for number in order:
        i, j = cells[number]
        for k, (u, v) in enumerate(sides(quads[number])):
            other = mesh.face_of.get((v, u))
            if other is None:
                continue
            turn = (list(sides(quads[other])).index((v, u)) - k + 2) % 4
            cell = i + STEPS[k][0], j + STEPS[k][1]
            if other not in cells:
                quads[other] = quads[other][turn:] + quads[other][:turn]
                cells[other] = cell
                order.append(other)
            elif turn or cells[other] != cell:
                raise ring_fault(mesh, [number, other])
    at = np.array([cells[number] for number in range(len(quads))])
    return _filled(mesh, at - at.min(axis=0), _with_agreeing_tips(mesh, at, quads))


def _with_agreeing_tips(mesh: TaggedMesh, cells: Ints, quads: list[list[int]]) -> Ints:
    """Move the lost sides of triangles, if need be, so that neighbours put one vertex at each corner."""
    ways = {number: _tips(mesh, quad) for number, quad in enumerate(quads) if len(set(quad)) == 3}
    claims: dict[tuple[int, int], list[tuple[int, int]]] = defaultdict(list)
    for number, (i, j) in enumerate(cells.tolist() if ways else ()):
        for k, (down, along) in enumerate(CORNERS):
            claims[i + down, j + along].append((number, k))
    options = [ways.get(number, [quad]) for number, quad in enumerate(quads)]
    constraints: list[Constraint] = []
    for claim in claims.values():
        for (first, k), (second, m) in combinations(claim, 2):
            if first in ways or second in ways:
                pairs = product(enumerate(options[first]), enumerate(options[second]))
                constraints.append(([first, second], [(a, b) for (a, u), (b, v) in pairs if u[k] == v[m]]))
    choices = next(solutions([set(range(len(way))) for way in options], constraints, -1), [0] * len(quads))
    return np.array([way[choice] for way, choice in zip(options, choices, strict=True)])


def _tips(mesh: TaggedMesh, quad: list[int]) -> list[list[int]]:
    """Return the ways to double a corner of a triangle that keep its creases on the same sides as `quad`."""
    corners = [u for u, v in sides(quad) if u != v]
    doubled = [corners[: k + 1] + corners[k:] for k in range(3)]
    creases = [(k, (u, v)) for k, (u, v) in enumerate(sides(quad)) if (v, u) in mesh.face_of]
    ways = (way[turn:] + way[:turn] for way in doubled for turn in range(4))
    return [quad] + [
        way for way in ways if way != quad and all((way[k], way[(k + 1) % 4]) == side for k, side in creases)
    ]


def _filled(mesh: TaggedMesh, cells: Ints, quads: Ints) -> Grid:
    """Return the grid with face n, whose corners are `quads[n]`, in cell `cells[n]`."""
    rows, columns = cells.max(axis=0) + 1
    require_at_most(rows * columns, MAX_LINES, "cells in the grid that its panels span")
    faces, vertices = np.full((rows, columns), -1), np.full((rows + 1, columns + 1), -1)
    faces[tuple(cells.T)] = np.arange(len(cells))
    i, j = np.moveaxis(cells[:, None] + CORNERS, -1, 0)
    vertices[i, j] = quads
    clashing = (vertices[i, j] != quads).any(axis=1) | (faces[tuple(cells.T)] != np.arange(len(cells)))
    if clashing.any():
        raise mesh.fault(
            "The panel at {place} is next to another in the grid, but not joined to it: the sheet is "
            "slit there, or its border panels overlap in the grid. Close the slit, or trim the border "
            "along the creases.",
            np.flatnonzero(clashing),
        )
    return Grid(mesh, vertices, faces)


def upright(grid: Grid) -> Grid:
    """Turn the grid by quarters, so that the result does not depend on which face came first."""
    front = grid.mesh.normals.sum(axis=0)
    right = plane_axes(grid.points[grid.vertices >= 0], front)[0]

    def eastwardness(turned: Grid) -> float:
        east = np.diff(turned.points, axis=1)
        return float(((east[:-1] + east[1:])[turned.present] @ right).sum())

    return max(
        (replace(grid, vertices=np.rot90(grid.vertices, k), faces=np.rot90(grid.faces, k)) for k in range(4)),
        key=eastwardness,
    )
