"""Split SVG paths into straight segments and curves."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np
import svgelements

from ..base.arrays import Floats
from .chords import Curve, is_straight

Point = tuple[float, float]
Segment: TypeAlias = svgelements.PathSegment
Piece: TypeAlias = tuple[Point, Point] | Segment


def path_outline(data: str) -> list[Piece]:
    """Return the straight segments and the curves of a path's `data`, in order."""
    pieces: list[Piece] = []
    for piece in svgelements.Path(data).segments(transformed=False):
        if isinstance(piece, svgelements.Move):
            continue
        curved = () if isinstance(piece, svgelements.Linear) else map(piece.point, (0.25, 0.5, 0.75))
        start, end, *inner = (complex(point.x, point.y) for point in (piece.start, piece.end, *curved))
        if inner and not is_straight(start, end, inner):
            pieces.append(piece)
        elif start != end:
            pieces.append(((start.real, start.imag), (end.real, end.imag)))
    return pieces


def ellipse_path(centre: Point, radii: Point) -> str:
    """Return the path data of an ellipse, as four arcs."""
    (x, y), (rx, ry) = centre, radii
    ends = (x, y + ry), (x - rx, y), (x, y - ry), (x + rx, y)
    return f"M{x + rx} {y}" + "".join(f"A{rx} {ry} 0 0 1 {u} {v}" for u, v in ends) if min(radii) > 0 else ""


def rounded_rectangle_path(corner: Point, size: Point, radii: Point) -> str:
    """Return the path data of a rectangle whose corners have `radii`, of at most half its `size`."""
    (left, top), rx, ry = corner, min(radii[0], size[0] / 2), min(radii[1], size[1] / 2)
    right, bottom, arc = left + size[0], top + size[1], f"A{rx} {ry} 0 0 1 "
    return (
        f"M{left + rx} {top}H{right - rx}{arc}{right} {top + ry}V{bottom - ry}{arc}{right - rx} {bottom}"
        f"H{left + rx}{arc}{left} {bottom - ry}V{top + ry}{arc}{left + rx} {top}"
    )


def placed_curve(segment: Segment, matrix: Floats) -> Curve:
    """Return the curve of a path's `segment` under a 3×3 matrix."""
    return lambda shares: np.array(segment.npoint(shares)) @ matrix[:2, :2].T + matrix[:2, 2]
