"""The input `outline`: a shape, and how it lies on a sheet."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import shapely
from shapely import affinity

from ..base.arrays import Floats, normalised
from ..base.checks import flag, number, shown, unknown
from ..base.errors import QuadfoldError
from ..folding.mechanism import Mechanism
from ..folding.poses import fold, rest_size
from ..sheet.faces import area_vectors
from .clipping import polygon_parts
from .rings import enclosed, parse_rings
from .trimmed import Trimmed

SHAPES = ("circle", "ellipse", "rectangle", "drawn")
# A circle of this many sides is within 0.01 mm of a true one 250 mm across.
_CIRCLE_SIDES = 256
# An outline leaves the middle of the sheet only for a place where it can be this much larger.
_ROOMIER = 1.5
# Radians. A panel seen more nearly edge-on than this has no area to project onto.
_EDGE_ON = 1e-6


@dataclass(frozen=True, eq=False)
class Outline:
    """A shape that is centred on a sheet's layout and made as large as fits inside it, and then moved.

    Attributes:
        shape: One of `SHAPES`. An ellipse or a rectangle has the proportions of the layout.
        rings: The loops of a drawn shape.
        hole: The size of a hole of the same shape, as a share of the whole.
        scale: Factors along the shape's own x and y.
        shift: A move along the layout's x and y, as shares of its longer side.
        turn: Radians, counter-clockwise.
        cut_out: Whether the sheet outside the shape is kept, in place of that inside.
        view: (2, 4), from the rest pose at size 1 to the rings' plane. With it, nothing is fitted or moved.
        on_grid: Whether the rings lie on `grid_layout`. Then too, nothing is fitted or moved.
        label: Any text, such as where the rings came from.
        notes: What was left out when the rings were read.
    """

    shape: str = "drawn"
    rings: Sequence[Floats] = ()
    hole: float = 0.0
    scale: tuple[float, float] = (1.0, 1.0)
    shift: tuple[float, float] = (0.0, 0.0)
    turn: float = 0.0
    cut_out: bool = False
    view: Floats | None = None
    on_grid: bool = False
    label: str = ""
    notes: tuple[str, ...] = ()

    @staticmethod
    def parse(value: Any) -> Outline:
        """Check the input, which is the name of a shape or has this record's fields."""
        given = {"shape": value} if isinstance(value, str) else value
        if not isinstance(given, Mapping):
            raise QuadfoldError(f"outline is {shown(value)}. Give circle, ellipse, rectangle or a dict.")
        given = {key: item for key, item in given.items() if item is not None}
        names = [field.name for field in fields(Outline)]
        for key in given.keys() - names:
            raise unknown("setting of an outline called", key, names)
        shape, scale = given.get("shape", "drawn"), given.get("scale", 1.0)
        if shape not in SHAPES:
            raise unknown("outline called", shape, SHAPES)
        return Outline(
            shape,
            parse_rings(given.get("rings")) if shape == "drawn" else (),
            number(given.get("hole", 0.0), "The outline's hole", 0, 0.95),
            _pair(scale if isinstance(scale, list) else [scale, scale], "The outline's scale", 1e-3, 1e3),
            _pair(given.get("shift", [0, 0]), "The outline's shift", -1e3, 1e3),
            number(given.get("turn", 0.0), "The outline's turn"),
            flag(given.get("cut_out", False), "cut_out"),
            _view(given["view"]) if "view" in given and shape == "drawn" else None,
            flag(given.get("on_grid", False), "on_grid") and shape == "drawn",
            str(given.get("label", "")),
            tuple(map(str, given["notes"])) if isinstance(given.get("notes"), list) else (),
        )

    def laid_on(self, sheet: Mechanism) -> tuple[Floats, shapely.Geometry, list[str]]:
        """Return the sheet's vertices in a plane, (V, 2), the region to keep there, and notes."""
        if self.on_grid:
            layout = grid_layout(sheet)
        else:
            layout = sheet.uvs if self.view is None else _projected(sheet, self.view)
        low, high = layout.min(axis=0), layout.max(axis=0)
        region, notes = enclosed(list(self.rings) or self._own_rings(high - low))
        parts = shapely.get_parts(region)
        if self.view is None and not self.on_grid:
            if len(parts) > 1 and not self.cut_out:
                raise QuadfoldError(
                    f"The outline has {len(parts)} separate shapes, which would part the sheet. "
                    "Join them, keep one, or cut them out of the sheet instead."
                )
            region = self._moved(region, _silhouette(sheet, layout), float((high - low).max()))
        if self.cut_out:
            filled = shapely.union_all(shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(region))))
            if shapely.get_num_interior_rings(parts).any():
                notes.append("Islands inside the cut-out, such as the middle of an O, fall out with it.")
            region = shapely.box(*(2 * low - high), *(2 * high - low)).difference(filled)
        return layout, region, [*self.notes, *notes]

    def _own_rings(self, sides: Floats) -> list[Floats]:
        turns = np.arange(_CIRCLE_SIDES) * math.tau / _CIRCLE_SIDES
        ring = np.column_stack([np.cos(turns), np.sin(turns)])
        if self.shape == "rectangle":
            ring = np.array([(-1.0, -1.0), (1, -1), (1, 1), (-1, 1)])
        if self.shape != "circle":
            ring = ring * sides
        return [ring, self.hole * ring] if self.hole else [ring]

    def _moved(self, region: shapely.Geometry, sheet: shapely.Geometry, extent: float) -> shapely.Geometry:
        low, high = np.reshape(region.bounds, (2, 2))
        region = shapely.transform(region, lambda points: (points - (low + high) / 2) / (high - low).max())
        centre, size = _largest_fit(region, sheet, extent)
        region = affinity.scale(region, size * self.scale[0], size * self.scale[1], origin=(0, 0))
        region = affinity.rotate(region, self.turn, origin=(0, 0), use_radians=True)
        return affinity.translate(region, *(centre + extent * np.array(self.shift)))


def grid_layout(sheet: Mechanism) -> Floats:
    """Return each vertex's column and row, (V, 2), as shares of the grid, with north up."""
    if isinstance(sheet, Trimmed):
        return sheet.carried(grid_layout(sheet.parent))
    grid = sheet.require_grid("An outline on the grid")
    rows, columns = np.divmod(grid.topology.vertices, grid.shape[1] + 1)
    return np.column_stack([columns / grid.shape[1], 1 - rows / grid.shape[0]])


def projected_outline(sheet: Mechanism, rings: Sequence[Any], matrix: Floats) -> dict[str, Any]:
    """Return the input that projects `rings` onto the rest pose of the untrimmed `sheet`.

    `matrix`, 4×4, takes the sheet's space to that of the rings, which are projected along their own z.
    """
    view = np.array(matrix, dtype=float)[:2]
    view[:, :3] *= rest_size(sheet)
    return {"shape": "drawn", "rings": [np.asarray(ring).tolist() for ring in rings], "view": view.tolist()}


def _pair(value: Any, name: str, low: float, high: float) -> tuple[float, float]:
    if not isinstance(value, list) or len(value) != 2:
        raise QuadfoldError(f"{name} is {shown(value)}. Give two numbers.")
    return number(value[0], name, low, high), number(value[1], name, low, high)


def _view(value: Any) -> Floats:
    if isinstance(value, list) and [isinstance(row, list) and len(row) for row in value] == [4, 4]:
        view = np.array([[number(item, "The outline's view") for item in row] for row in value])
        if np.linalg.matrix_rank(view[:, :3]) == 2:
            return view
    raise QuadfoldError("The outline's view is no projection onto a plane. Give it a scale on x and y.")


def _projected(sheet: Mechanism, view: Floats) -> Floats:
    points = fold(sheet).points / rest_size(sheet)
    normals, along = normalised(area_vectors(sheet.mesh, points)), normalised(np.cross(*view[:, :3]))
    layout = points @ view[:, :3].T + view[:, 3]
    if np.abs(normals @ along).min() < _EDGE_ON:
        # Look from a hair to one side, in a direction that no pattern favours.
        layout += np.outer(points @ along, view[:, :3] @ [0.61, 0.37, 0.23]) * 100 * _EDGE_ON
    return np.asarray(layout)


def _silhouette(sheet: Mechanism, layout: Floats) -> shapely.Geometry:
    """Return the region inside the sheet's outer border."""
    if sheet.grid is None and sheet.flat_angle is None:  # seen from the side, a tube is more than its ends
        faces = shapely.convex_hull(shapely.multipoints(layout[sheet.mesh.closed_faces]))
        parts = polygon_parts(np.array([shapely.union_all(faces)]))[0]
        return shapely.union_all(shapely.polygons(shapely.get_exterior_ring(parts)))
    border = sheet.mesh.edges[(sheet.mesh.edge_faces < 0).any(axis=1)]
    lines = shapely.node(shapely.multilinestrings(shapely.linestrings(layout[border])))
    return shapely.union_all(shapely.get_parts(shapely.polygonize([lines])))


def _largest_fit(region: shapely.Geometry, sheet: shapely.Geometry, extent: float) -> tuple[Floats, float]:
    """Return the centre and the scale at which a `region` of size 1 about the origin just fits in `sheet`."""
    shapely.prepare(sheet)
    borders = shapely.multipolygons(shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(region))))

    def fit(centre: Floats) -> tuple[Floats, float]:
        fits, too_large = 0.0, 2 * extent
        for _ in range(32):
            size = (fits + too_large) / 2
            inside = sheet.covers(
                shapely.transform(borders, lambda points, size=size: centre + size * points)
            )
            fits, too_large = (size, too_large) if inside else (fits, size)
        return centre, fits

    # The middle of a sheet that unfolds to a fan may lie off the sheet.
    roomiest = shapely.get_coordinates(shapely.maximum_inscribed_circle(sheet, 1e-2 * extent))[0]
    middle, other = fit(np.reshape(sheet.bounds, (2, 2)).mean(axis=0)), fit(roomiest)
    return other if other[1] > _ROOMIER * middle[1] else middle
