"""Split SVG paths into straight segments and curves, and follow the curves with chords."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np
import svgelements

from ..base.arrays import Floats
from .limits import MAX_LINES, require_at_most

Point = tuple[float, float]
Curve: TypeAlias = svgelements.PathSegment
Piece: TypeAlias = tuple[Point, Point] | Curve

_STRAIGHT = 1e-3  # a curve's bulge over its chord, up to which it is a line drawn with the pen tool
_SAG = 4e-5  # of the drawing's diagonal: how far a chord may stray from its curve
_PROBES = 16
_FEWEST_CHORDS = 4


def path_outline(data: str) -> list[Piece]:
    """Return the straight segments and the curves of a path's `data`, in order."""
    pieces: list[Piece] = []
    for piece in svgelements.Path(data).segments(transformed=False):
        if isinstance(piece, svgelements.Move):
            continue
        curved = () if isinstance(piece, svgelements.Linear) else map(piece.point, (0.25, 0.5, 0.75))
        start, end, *inner = (complex(point.x, point.y) for point in (piece.start, piece.end, *curved))
        bulges = [abs(((point - start) * (end - start).conjugate()).imag) for point in inner]
        if inner and (max(bulges) > _STRAIGHT * abs(end - start) ** 2 or start == end != inner[1]):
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


def flattened(curves: list[tuple[Curve, Floats]], straight: Floats) -> list[Floats]:
    """Return points, (n, 2), along each of `curves` under its 3×3 matrix, drawn beside `straight` lines."""
    probes = np.array([_points(curve, matrix, _PROBES) for curve, matrix in curves])
    size = np.hypot(*np.ptp(np.concatenate([probes.reshape(-1, 2), straight.reshape(-1, 2)]), axis=0))
    # A chord sags by an eighth of the second difference, which falls with the square of the step.
    sags = np.linalg.norm(np.diff(probes, 2, axis=1), axis=-1).max(axis=1) / 8
    counts = np.maximum(np.nan_to_num(np.ceil(_PROBES * np.sqrt(sags / (_SAG * size)))), _FEWEST_CHORDS)
    require_at_most(counts.sum(), MAX_LINES, "lines")
    return [_points(curve, matrix, int(count)) for (curve, matrix), count in zip(curves, counts, strict=True)]


def _points(curve: Curve, matrix: Floats, chords: int) -> Floats:
    return np.asarray(
        np.array(curve.npoint(np.linspace(0, 1, chords + 1))) @ matrix[:2, :2].T + matrix[:2, 2]
    )
