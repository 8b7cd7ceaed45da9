"""Trim a fitted sheet to its target's outline and holes."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely

from ..base.arrays import Floats
from ..design.design import Design
from ..trimming.clipping import polygon_parts
from ..trimming.outline import grid_layout
from .surface import Surface
from .target import Target, along_loop, stations
from .vetting import grid_of

# The border is followed at this many points a panel, and to within this share of one.
_POINTS_A_PANEL, _WITHIN = 10, 0.015


def outline_on(design: Design, target: Target) -> dict[str, Any]:
    """Return the input `outline` that casts the target's borders onto the pose of `design`."""
    grid = grid_of(design)
    sheet, layout = Surface(target.inward(design.pose().points), grid.mesh.triangles()), grid_layout(grid)
    step = 1 / np.sqrt(grid.panel_count) / _POINTS_A_PANEL
    shapes = []
    for border in target.borders:
        loop = target.surface.points[border]
        knots = stations(loop)
        corners = knots[:-1] if len(loop) * step < knots[-1] else knots[:0]
        points = along_loop(loop, np.union1d(np.arange(0, knots[-1], step), corners))
        faces, weights, _ = sheet.cast(points, target.directions(points))
        ring = np.einsum("nk,nkx->nx", weights, layout[sheet.triangles[faces]])
        shapes.append(_largest(shapely.Polygon(ring)))
    region = _largest(shapes[0].difference(shapely.union_all(shapes[1:])))
    # Simplified in panels, so that it is as fine one way as the other.
    panels = np.array(grid.shape[::-1])
    region = shapely.transform(region, lambda points: points * panels).simplify(_WITHIN)
    return _input([shapely.get_coordinates(ring)[:-1] / panels for ring in shapely.get_rings(region)])


def seam_outline(design: Design, share: float) -> dict[str, Any]:
    """Return the input `outline` that takes this `share` of a panel off both edges of a seam."""
    vertices = design.pose().vertices
    gaps = [
        np.linalg.norm(ends[0] - ends[-1], axis=-1).mean() for ends in (vertices.swapaxes(0, 1), vertices)
    ]
    closed = int(np.argmin(gaps))
    inset = np.full(2, -0.5)
    inset[closed] = share / grid_of(design).shape[1 - closed]
    return _input([shapely.get_coordinates(shapely.box(*inset, *(1 - inset)))[:-1]])


def _largest(shape: shapely.Geometry) -> shapely.Polygon:
    """Return the main part of a shape, without the loops that casting onto steep pleats can leave."""
    parts = polygon_parts(np.array([shapely.make_valid(shape, method="structure")]))[0]
    return max(parts, key=lambda part: part.area, default=shapely.Polygon())


def _input(rings: list[Floats]) -> dict[str, Any]:
    return {"shape": "drawn", "rings": rings, "on_grid": True, "label": "The target's border"}
