"""Turn a constructed pose into a design that folds through the common kinematics."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...base.arrays import Bools, Floats
from ...base.checks import whole
from ...base.errors import QuadfoldError
from ...folding.construct import (
    measure_corners,
    measure_lengths,
    measure_state,
    sheet_from_edges,
    sheet_from_vertices,
)
from ...hedra.net import UPSIDE_DOWN, Net
from ...kinematics.motion import ANY_ANGLE, Span
from ...kinematics.network import Lines, edge_numbers, grid_network
from ...sheet.topology import collapsed_edges
from ..record import DesignRecord
from .inputs import Inputs, table

_FLAT = 1e-7
_MANY_CREASES = 2500


def designed(
    net: Net,
    kind: str,
    inputs: Inputs,
    *,
    upright: bool = False,
    line: int | None = None,
    span: Callable[[Net, int, float], Span] | None = None,
) -> DesignRecord:
    """Return the design whose rest pose is `net`, where it stands or else centred and `upright`.

    The inputs `mode` and `placement`, if there are any, mirror it and move it from there. `span` limits
    the fold range, given the net, the driver and its rest angle. `line` is a row of creases that must drive.
    """
    vertices = net.vertices
    state = measure_state(vertices, net.present)
    driver = _driver(state, vertices, net.present, line)
    rest = float(state[driver])
    if is_mirrored(inputs):
        net, vertices, rest = net.mirrored(), vertices * UPSIDE_DOWN, -rest
    low, high = span(net, driver, rest) if span else ANY_ANGLE
    # Past the driver's flat state these sheets only retrace their shapes.
    within = (max(low, 0.0), high) if rest > 0 else (low, min(high, 0.0))
    if net.present is None:
        sheet = sheet_from_edges(net.east, net.south, net.origin, driver=driver, within=within)
    else:
        sheet = sheet_from_vertices(vertices, net.present, driver=driver, within=within)
    if upright:
        sheet = sheet.replace(placement=np.eye(4))
    if inputs.get("placement") is not None:
        sheet = sheet.replace(placement=placement(inputs) @ sheet.placement)
    return DesignRecord(
        sheet, sheet.rest_angle, kind, {k: value for k, value in inputs.items() if value is not None}
    )


def is_mirrored(inputs: Inputs) -> bool:
    """Return whether the input `mode` asks for the mirror image, whose mountains are valleys."""
    return inputs.get("mode") is not None and bool(whole(inputs["mode"], "The mode", 0, 1))


def _driver(state: Floats, vertices: Floats, present: Bools | None, line: int | None) -> int:
    """Return a crease on a line through the middle, so that keyframes keep their meaning through edits.

    Unless the row `line` is asked for, it is a row if the rows fold enough, and a valley if one is near.
    """
    corners = measure_corners(vertices)
    lines = grid_network(corners, present, collapsed_edges(*measure_lengths(vertices))).lines
    along, down = edge_numbers(*corners.shape[:2])
    i, j = len(corners) // 2, corners.shape[1] // 2
    near = along[[i, i, i + 1, i - 1], [j, j - 1, j, j]]
    on_columns = down[[i, i - 1, i], [j, j, j + 1]]
    if line is not None:
        near = along[line, [j]]
    elif present is not None and state[on_columns].max() > 0:  # On a diagonal band the two are alike.
        near = on_columns
    elif 4 * np.abs(state[near]).max() <= np.abs(state[on_columns]).max():
        near = on_columns
        if state.size > _MANY_CREASES:
            # So many shallow creases lose digits, unless each is reached from the one that turns furthest.
            j = _steadiest(lines, state, along[i, j]) - along[i, 0]
            near = down[i, j : j + 2]
    if np.abs(state[near]).max() < _FLAT:
        near = np.array([np.abs(state).argmax()])
    folds = state[near]
    if np.abs(folds).max() < _FLAT:
        raise QuadfoldError("These curves make a plane, with no fold to move. Bend or pleat them.")
    return _steadiest(
        lines, state, near[np.argmax((np.abs(folds) > np.abs(folds).max() / 4) * (1 + (folds > 0)))]
    )


def _steadiest(lines: Lines, state: Floats, crease: int) -> int:
    """Return the crease of this one's line that turns furthest: of equals, the nearest that folds alike."""
    line = np.flatnonzero(lines.head == lines.head[crease])
    width = np.round(np.log(lines.width[line] / lines.width[crease]), 6)
    return int(line[np.lexsort((np.abs(line - crease), state[line] * state[crease] < 0, width))[0]])


def placement(inputs: Inputs) -> Floats:
    """Return the input `placement`, a 4×4 rigid motion, with its rotation made exact."""
    matrix = table(inputs, "placement", 4, 4)
    left, scales, right = np.linalg.svd(matrix[:3, :3])
    if len(matrix) != 4 or np.abs(scales - 1).max() > 1e-6 or np.linalg.det(left @ right) < 0:
        raise QuadfoldError("placement scales or mirrors the sheet. Give a 4×4 turn and shift.")
    rigid = np.eye(4)
    rigid[:3, :3], rigid[:3, 3] = left @ right, matrix[:3, 3]
    return rigid
