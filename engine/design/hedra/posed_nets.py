"""Turn a constructed pose into a design that folds through the common kinematics."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ...base.arrays import Bools, Floats
from ...base.checks import whole, whole_pair
from ...base.errors import QuadfoldError
from ...base.tolerances import SINGLE_PRECISION
from ...folding import construct
from ...hedra.net import UPSIDE_DOWN, Net
from ...kinematics.motion import ANY_ANGLE, Span
from ...kinematics.network import Lines, edge_numbers, grid_network
from ...sheet.grid import check_size
from ...sheet.topology import collapsed_edges
from ...stitching.distributions import distribute
from ..inputs import Input, Inputs, as_given, optional, table
from ..record import DesignRecord

MAX_REFINE = 64
MOST_PLEAT = 80.0
# Radians. A crease that is measured on vertices and folds less than this cannot drive.
_TOO_FLAT = 1e-7
_MANY_CREASES = 2500


def _rigid_motion(value: Any, name: str) -> Floats:
    """Return a 4×4 rigid motion, with its rotation made exact by the polar decomposition."""
    matrix = table(value, name, 4, 4)
    left, scales, right = np.linalg.svd(matrix[:3, :3])
    if len(matrix) != 4 or np.abs(scales - 1).max() > SINGLE_PRECISION or np.linalg.det(left @ right) < 0:
        raise QuadfoldError("placement scales or mirrors the sheet. Give a 4×4 turn and shift.")
    matrix[:3, :3], matrix[3] = left @ right, (0, 0, 0, 1)
    return matrix


class PoseInputs(Inputs):
    """`mode` 1 asks for the mirror image, whose mountains are valleys. `placement` then moves it."""

    mode = Input(None, optional(lambda value, _: whole(value, "The mode", 0, 1)))
    placement = Input(None, optional(_rigid_motion))


SPACING = (
    Input("uniform", as_given),
    Input(None, as_given),
    Input([1, 1], whole_pair, 1, (MAX_REFINE, MAX_REFINE)),
)


class SpacedInputs(PoseInputs):
    """`refine` is how many times finer the sheet is down its columns, and along its rows."""

    lengths, column_lengths, refine = SPACING

    def widths(self, rows: int, columns: int) -> tuple[Floats, Floats]:
        """Return the shares of a column and of a row that so many panels take, once they are refined."""
        check_size(rows * self.refine[0], columns * self.refine[1], periodic=False)
        down = distribute(self.lengths if self.column_lengths is None else self.column_lengths, rows)
        down, along = down.repeat(self.refine[0]), distribute(self.lengths, columns).repeat(self.refine[1])
        return down / down.sum(), along / along.sum()


def designed(
    net: Net,
    kind: str,
    inputs: PoseInputs,
    *,
    upright: bool = False,
    line: int | None = None,
    span: Callable[[Net, int, float], Span] | None = None,
) -> DesignRecord:
    """Return the design whose rest pose is `net`, where it stands or else centred and `upright`.

    `span` limits the fold range, given the net, the driver and its rest angle. Grid row `line` must drive.
    """
    vertices = net.vertices
    state = construct.measure_state(vertices, net.present)
    driver = _driver(state, vertices, net.present, line)
    rest = float(state[driver])
    if inputs.mode:
        net, vertices, rest = net.mirrored(), vertices * UPSIDE_DOWN, -rest
    low, high = span(net, driver, rest) if span else ANY_ANGLE
    # Past the driver's flat state these sheets only retrace their shapes.
    within = (max(low, 0.0), high) if rest > 0 else (low, min(high, 0.0))
    if net.present is None:
        sheet = construct.sheet_from_edges(net.east, net.south, net.origin, driver=driver, within=within)
    else:
        sheet = construct.sheet_from_vertices(vertices, net.present, driver=driver, within=within)
    if upright:
        sheet = sheet.replace(placement=np.eye(4))
    if inputs.placement is not None:
        sheet = sheet.replace(placement=inputs.placement @ sheet.placement)
    stored = {name: value for name, value in inputs.stored.items() if value is not None}
    return DesignRecord(sheet, sheet.rest_angle, kind, stored)


def _driver(state: Floats, vertices: Floats, present: Bools | None, line: int | None) -> int:
    """Return a crease on a line through the middle, so that keyframes keep their meaning through edits.

    Unless the row `line` is asked for, it is a row if the rows fold enough, and a valley if one is near.
    """
    corners = construct.measure_corners(vertices)
    lines = grid_network(corners, present, collapsed_edges(*construct.measure_lengths(vertices))).lines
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
    if np.abs(state[near]).max() < _TOO_FLAT:
        near = np.array([np.abs(state).argmax()])
    folds = state[near]
    if np.abs(folds).max() < _TOO_FLAT:
        raise QuadfoldError("These curves make a plane, with no fold to move. Bend or pleat them.")
    clearly_folded = np.abs(folds) > np.abs(folds).max() / 4
    return _steadiest(lines, state, near[np.argmax(clearly_folded * (1 + (folds > 0)))])


def _steadiest(lines: Lines, state: Floats, crease: int) -> int:
    """Return the crease of this one's line that turns furthest: of equals, the nearest that folds alike."""
    line = np.flatnonzero(lines.head == lines.head[crease])
    width = np.round(np.log(lines.width[line] / lines.width[crease]), 6)
    return int(line[np.lexsort((np.abs(line - crease), state[line] * state[crease] < 0, width))[0]])
