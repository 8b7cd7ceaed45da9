"""Find where each part of an edited sheet was before, so that whatever was painted on it can follow."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ..base.arrays import Floats, Ints, dot
from ..folding.mechanism import Mechanism, Sheet
from ..folding.poses import fold
from ..sheet.panel_mesh import PanelMesh
from ..sheet.topology import panel_corners
from ..stitching.strips import parse
from ..trimming.trimmed import Trimmed
from .record import DesignRecord

# A corner looks for its old face this far along its edge, and the square of that towards its face's middle.
_NUDGE = 1e-3
_ON_EDGE = 1e-6
_POINTS_AT_ONCE = 50_000
_By = Literal["name", "place", "nearest line"]


@dataclass(frozen=True, eq=False)
class Match:
    """The old sheet's elements under those of the new, with -1 where there are none.

    Corners are numbered face by face.

    Attributes:
        faces: (F,), the old face under each face's middle, or the nearest in the same panel.
        edges: (E,), the old edge that each edge lies along.
        corners: (n, 3), the old corners that each corner is a weighted mean of.
        weights: (n, 3), those weights. Some are negative where a panel has grown past its old border.
    """

    faces: Ints
    edges: Ints
    corners: Ints
    weights: Floats


def match(old: DesignRecord, new: DesignRecord, *, refined: bool = False) -> Match:
    """Match panels by row and column, or by place if the sheet was `refined` into more panels."""
    banded = any(old.inputs.get(key) != new.inputs.get(key) for key in ("refine", "smooth"))
    if not (refined or (banded and old.kind == new.kind)):
        return _match(old, new, "name")
    # Few of the new creases lie just where the old did, so a mark on an edge goes to the nearest.
    return replace(_match(old, new, "place"), edges=_match(old, new, "nearest line").edges)


def _match(old: DesignRecord, new: DesignRecord, by: _By) -> Match:
    before, after = old.sheet.mesh, new.sheet.mesh
    real = after.faces >= 0
    corner_faces = np.nonzero(real)[0]
    old_panels, panels, points = _on_old_sheet(old, new, by)
    starts = np.cumsum(after.corner_counts) - after.corner_counts
    following = np.arange(1, len(points) + 1)
    following[starts + after.corner_counts - 1] = starts
    middles = np.add.reduceat(points, starts) / after.corner_counts[:, None]
    inside = points + _NUDGE * (points[following] - points) + _NUDGE**2 * (middles[corner_faces] - points)

    fans = _Fans(before, fold(old.sheet).points, old_panels)
    under_faces, under = fans.nearest(middles, panels), fans.nearest(inside, panels[corner_faces])
    weights = fans.weights(points, under)
    on_side = (np.abs(weights) < _ON_EDGE) & (np.abs(fans.weights(points[following], under)) < _ON_EDGE)
    along = np.flatnonzero(on_side.any(axis=1) & (under >= 0))
    ends = (fans.vertices[under[along], (on_side[along].argmax(axis=1) + step) % 3] for step in (1, 2))
    edges = np.full(len(after.edges), -1)
    np.maximum.at(edges, after.face_edges[real][along], before.find_edges(*ends))
    return Match(
        np.where(under_faces < 0, -1, fans.faces[under_faces]),
        edges,
        np.where(under[:, None] < 0, -1, fans.corners[under]),
        np.where(np.abs(weights - weights.round()) < 1e-9, weights.round(), weights),
    )


def same_panels(old: Mechanism, new: Mechanism) -> bool:
    """Return whether two sheets have the same faces, cut in the same way from the same panels."""
    if isinstance(old, Trimmed) and isinstance(new, Trimmed):
        same_cut = np.array_equal(old.corners, new.corners) and np.array_equal(old.weights, new.weights)
        return same_cut and np.array_equal(old.faces, new.faces) and same_panels(old.parent, new.parent)
    whole = not (isinstance(old, Trimmed) or isinstance(new, Trimmed))
    return whole and all(
        np.array_equal(getattr(old.mesh, n), getattr(new.mesh, n)) for n in ("faces", "edges")
    )


class _Fans:
    """The old faces as triangles, to be searched panel by panel."""

    def __init__(self, mesh: PanelMesh, points: Floats, face_panels: Ints) -> None:
        vertices, faces = mesh.fans(3)
        second = 1 + np.arange(len(faces)) - np.searchsorted(faces, faces)
        first = (np.cumsum(mesh.corner_counts) - mesh.corner_counts)[faces]
        corners = np.column_stack([first, first + second, first + second + 1])
        order = np.argsort(face_panels[faces], kind="stable")
        self.vertices, self.faces, self.corners = vertices[order], faces[order], corners[order]
        self._panels, self._origins = face_panels[self.faces], points[self.vertices[:, 0]]
        sides = [points[self.vertices[:, k]] - self._origins for k in (1, 2)]
        normals = np.cross(sides[0], sides[1])
        normals /= np.maximum(dot(normals, normals), 1e-300)[:, None]
        self._duals = np.cross(sides[1], normals), np.cross(normals, sides[0])

    def weights(self, points: Floats, triangles: Ints) -> Floats:
        """Return the barycentric coordinates, (n, 3), of each point in its triangle."""
        offsets = points - self._origins[triangles]
        second, third = (dot(offsets, dual[triangles]) for dual in self._duals)
        return np.column_stack([1 - second - third, second, third])

    def nearest(self, points: Floats, panels: Ints) -> Ints:
        """Return the triangle of its panel that each point is deepest inside, or least outside; or -1."""
        first = np.searchsorted(self._panels, panels)
        counts = np.searchsorted(self._panels, panels, side="right") - first
        found, wanted = np.full(len(points), -1), np.flatnonzero(counts)
        for start in range(0, len(wanted), _POINTS_AT_ONCE):
            chunk = wanted[start : start + _POINTS_AT_ONCE]
            depths = np.full(len(points), -np.inf)
            for step in range(counts[chunk].max()):
                chunk = chunk[counts[chunk] > step]
                depth = self.weights(points[chunk], first[chunk] + step).min(axis=1)
                deeper = depth > depths[chunk]
                depths[chunk[deeper]], found[chunk[deeper]] = depth[deeper], first[chunk[deeper]] + step
        return found


def _on_old_sheet(old: DesignRecord, new: DesignRecord, by: _By) -> tuple[Ints, Ints, Floats]:
    """Return the uncut old panel of each old face and of each new one, or -1; and each new corner on it."""
    (before, old_panels), (after, panels) = _uncut(old.sheet), _uncut(new.sheet)
    faces = new.sheet.mesh.faces
    corner_faces, vertices = np.nonzero(faces >= 0)[0], faces[faces >= 0]
    if not (isinstance(before, Sheet) and isinstance(after, Sheet)):
        if not np.array_equal(before.mesh.faces, after.mesh.faces):
            return old_panels, np.full(len(panels), -1), np.zeros((len(vertices), 3))
        return old_panels, panels, _carried(new.sheet, fold(before).points)[vertices]

    # A panel's four corners are told apart by whether their row and their column are odd.
    lines = np.divmod(after.topology.vertices, after.shape[1] + 1)
    shares = _carried(new.sheet, np.eye(4)[2 * (lines[0] % 2) + lines[1] % 2])[vertices]
    cells = np.asarray(after.mesh.cells)[panels].T
    (rows, down), (columns, across) = (_old_strips(old, new, axis, cells[axis], by) for axis in range(2))
    north_west, south_west, south_east, north_east = np.moveaxis(
        panel_corners(np.nan_to_num(before.vertices_at(before.rest_angle)))[rows, columns], 1, 0
    )
    points, every = np.zeros((len(vertices), 3)), np.arange(len(faces))
    for odd_row, odd_column in np.ndindex(2, 2):
        v, u = down[every, (cells[0] + odd_row) % 2, None], across[every, (cells[1] + odd_column) % 2, None]
        corner = (1 - v) * ((1 - u) * north_west + u * north_east) + v * (
            (1 - u) * south_west + u * south_east
        )
        points += shares[:, 2 * odd_row + odd_column, None] * corner[corner_faces]
    matched = np.where((rows < 0) | (columns < 0), -1, rows * before.shape[1] + columns)
    return before.topology.panels[old_panels], matched, points


def _old_strips(
    old: DesignRecord, new: DesignRecord, axis: int, strips: Ints, by: _By
) -> tuple[Ints, Floats]:
    """Return the old row or column of each of the new `strips`, or -1, and its sides as shares of that."""
    before, after = _strip_names(old, axis), _strip_names(new, axis)
    if by != "name":
        lines, ratio = strips[:, None] + np.arange(2), len(before) / len(after)
        sides = lines * ratio
        if by == "nearest line":
            sides = np.where((ratio > 1) | (np.round(sides.round() / ratio) == lines), sides.round(), sides)
        under = sides.mean(axis=1).astype(np.int64)
        return under, sides - under[:, None]
    numbers = {name: number for number, name in enumerate(before)}
    return np.array([numbers.get(name, -1) for name in after])[strips], np.tile([0.0, 1.0], (len(strips), 1))


def _strip_names(design: DesignRecord, axis: int) -> list[object]:
    """Name each row or column: by its number before any pleats were added, or by the one that it precedes."""
    names: list[object] = list(range(design.base.require_grid("Matching").shape[axis]))
    for step in design.inputs.get("strips", ()):
        step = parse(step) if isinstance(step, str) else step
        if step["operation"] == "parallel" and step["direction"] == ("row", "column")[axis]:
            for line in reversed(range(step["index"], len(names), step.get("every") or len(names))):
                names[line:line] = [(names[line], 0), (names[line], 1)]
    return names


def _uncut(sheet: Mechanism) -> tuple[Mechanism, Ints]:
    """Return the sheet before any trimming, and its panel under each face of `sheet`."""
    panels = sheet.mesh.face_panels
    while isinstance(sheet, Trimmed):
        panels, sheet = sheet.parent_panels[panels], sheet.parent
    return sheet, panels


def _carried(sheet: Mechanism, values: Floats) -> Floats:
    """Interpolate `values` on the uncut sheet's vertices to those of `sheet`."""
    return sheet.carried(_carried(sheet.parent, values)) if isinstance(sheet, Trimmed) else values
