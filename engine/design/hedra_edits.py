"""Changes to a design that take several inputs at once, so that one control can make them."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import numpy as np

from ..base.arrays import Floats
from ..base.errors import QuadfoldError
from ..base.rotations import transformed
from ..hedra import guides
from .design import Design, build_design
from .hedra.posed_nets import PoseInputs
from .hedra.t_kind import THedronInputs, smooth_guides
from .record import TRIMMING

Outline = tuple[Floats, Floats | None]
# With more points than this, a guide is a sampled curve and too fiddly to edit point by point.
_MOST_KNOTS = 9
# Each type of vertex needs the column to turn its own way, and bears only so much bend.
_FOR_VERTICES = {
    "isogram": {"column_pleat": 0.6, "zigzag": 0.0},
    "anti-isogram": {"column_pleat": 0.0, "zigzag": 0.6},
    "hybrid": {"column_pleat": 0.45, "zigzag": 0.45},
}


def with_vertices(design: Design, vertices: str) -> Design:
    """Return a V-hedron with another type of vertex, keeping as much of its bend and twist as fits."""
    if design.inputs["construction"] != "sliders" or vertices not in _FOR_VERTICES:
        return design.edit(vertices=vertices)
    changes = {"vertices": vertices, **_FOR_VERTICES[vertices]}
    for share in (1.0, 0.5, 0.25, 0.1):
        eased = {name: share * design.inputs[name] for name in ("column_bend", "row_twist", "column_twist")}
        with suppress(QuadfoldError):
            return design.edit(**changes, **eased)
    return design.edit(**changes, row_bend=0.0, column_bend=0.0, row_twist=0.0, column_twist=0.0)


def as_curves(design: Design) -> tuple[Design, dict[str, Outline], tuple[float, float, float]]:
    """Return the design with curves that have its real size, those curves, and where a profile stands.

    A curve is its points (n, 3) with their Bézier handles (n, 2, 3), or None for a polyline. The profile
    lies in its own x and y; it stands at the x, y and heading that are returned last.
    """
    if design.kind not in ("v-hedron", "t-hedron"):
        raise QuadfoldError("This sheet is not made from curves. Start from a V-hedron or a T-hedron.")
    names = ("row", "column") if design.kind == "v-hedron" else ("profile", "trajectory")
    if design.kind == "v-hedron":
        design = design.edit(construction="curves")
    unsized = {**design.inputs, **dict.fromkeys(("size", *TRIMMING))}
    scale = design.size / build_design(design.kind, unsized).size
    curves = {name: scale * np.array(design.inputs[name], dtype=float) for name in names}
    changes: dict[str, Any] = {"size": None, "mode": None}
    posed = PoseInputs(design.inputs)
    if posed.mode:
        for name in curves.keys() - {"trajectory"}:
            curves[name][:, -1] *= -1
        if design.kind == "t-hedron":
            changes["profile_pleat"] = -design.inputs["profile_pleat"]
    if (moved := posed.placement) is not None:
        moved[:3, 3] *= scale
    if design.kind == "v-hedron":
        if moved is not None:
            curves = {name: transformed(moved, points) for name, points in curves.items()}
        outlines: dict[str, Outline] = {name: (points, None) for name, points in curves.items()}
        return design.edit(**changes, placement=None, **curves), outlines, (0.0, 0.0, 0.0)
    design = design.edit(**changes, placement=moved, **curves)
    outlines = {name: _outline(name, points, "units" in design.inputs) for name, points in curves.items()}
    x, y = curves["trajectory"][0]
    headings = smooth_guides(THedronInputs(design.inputs))[2]
    return design, outlines, (x, y, float(headings[0]))


def _outline(name: str, points: Floats, smooth: bool) -> Outline:
    points = np.pad(points, ((0, 0), (0, 1)))
    if not smooth:
        return points, None
    if len(points) > _MOST_KNOTS:
        points = guides.resample(name, points, np.ones(_MOST_KNOTS - 1))
    points, knots, slopes = guides.spline(name, points)
    spans = np.pad(np.diff(knots), 1, mode="edge")[:, None] / 3
    return points, np.stack([points - spans[:-1] * slopes, points + spans[1:] * slopes], axis=1)
