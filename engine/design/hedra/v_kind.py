"""The kind of design that is a V-hedron, an anti-V-hedron or a hybrid of the two.

Its middle row and column come from sliders, from two curves, or from sector angles and lengths. On a
change of construction, data that the user did not give are measured on the sheet as it was.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ...base.arrays import Bools, Floats
from ...base.checks import number, shown, whole_pair
from ...base.errors import QuadfoldError
from ...base.rotations import transformed
from ...folding.poses import fold
from ...hedra import guides, voss
from ...hedra.net import UPSIDE_DOWN, Net
from ...sheet.grid import check_size
from ...stitching.distributions import distribute
from ..inputs import Input, Stored, angle, as_given, choice, table, unit_counts
from ..record import DesignRecord
from .posed_nets import MOST_PLEAT, SPACING, PoseInputs, SpacedInputs, designed

VERTICES = ("isogram", "anti-isogram", "hybrid")
_PLEATS = ("row_pleat", "column_pleat", "zigzag")
_WINDINGS = ("row_bend", "column_bend", "row_twist", "column_twist")
_SLIDERS = (*_PLEATS, *_WINDINGS, "lengths", "column_lengths", "refine", "aspect", "units")
_DATA = {
    "sliders": ("units",),
    "curves": ("row", "column"),
    "angles": ("row_sectors", "column_sectors", "row_creases", "column_creases", "fold"),
}
ANGLES = (*_PLEATS, *_WINDINGS, "row_sectors", "column_sectors", "fold")
_WIDTH = 2.0


def _sectors(value: Any, name: str) -> Floats:
    sectors = table(value, name, 2, 1)
    outside = ((sectors <= 0) | (sectors >= np.pi)).any(axis=1)
    if outside.any():
        raise QuadfoldError(f"Vertex {outside.argmax() + 1} of {name} needs angles between 0° and 180°.")
    return sectors


class VHedronInputs(SpacedInputs):
    construction = Input("sliders", choice, tuple(_DATA))
    vertices = Input("isogram", choice, VERTICES)
    row_pleat, column_pleat, zigzag = (Input(default, angle, MOST_PLEAT) for default in (0.6, 0.6, 0.0))
    row_bend, column_bend, row_twist, column_twist = (Input(0.0, angle, 360) for _ in range(4))
    aspect = Input(1.0, number, 0.01, 100)
    lengths, column_lengths, refine = SPACING  # Declared again, for their place in the design file.
    units = Input(None, unit_counts)
    row, column = Input(None, table, 3, 3), Input(None, table, 3, 3)
    row_sectors, column_sectors = Input(None, _sectors), Input(None, _sectors)
    row_creases, column_creases = Input(None, as_given), Input(None, as_given)
    fold = Input(None, angle, 179.9)
    at, anti = Input(None, as_given), Input(None, as_given)


def build(given: Stored, previous: DesignRecord | None) -> DesignRecord:
    construction = _construction(given, previous)
    inputs = VHedronInputs.only({**given, "construction": construction}, "V-hedron")
    missing = [name for name in _DATA[construction] if inputs.stored[name] is None]
    if missing and (previous or construction != "sliders"):
        sliders = {name: value for name, value in given.items() if name in (*_SLIDERS, "vertices")}
        measured = _measured(previous or build(sliders, None), inputs)
        inputs.stored |= {name: measured[name] for name in missing}
    elif missing:
        inputs.stored["units"] = [7, 7]
    if construction == "angles":
        net = _from_angles(inputs, previous.inputs if previous else {})
    else:
        net = _from_sliders(inputs) if construction == "sliders" else _from_curves(inputs)
    # The pleats and bends stay, so that a return to the sliders finds them as they were.
    unused = [name for other, names in _DATA.items() if other != construction for name in names]
    unused += ["at"] if construction == "sliders" else ["lengths", "column_lengths"]
    inputs.stored |= dict.fromkeys(unused)
    return designed(net, "v-hedron", inputs, upright=construction != "curves")


def _construction(inputs: Stored, previous: DesignRecord | None) -> str:
    """Return the construction that is named or, if that has not changed, whose data have just come."""
    before, named = previous.inputs if previous else {}, VHedronInputs(inputs).construction
    if named != before.get("construction", "sliders"):
        return named
    moved = [name for name in _SLIDERS if inputs.get(name) != before.get(name)]
    if moved and named != "sliders":
        raise QuadfoldError(f"The {named} fix this sheet. Set construction to sliders to change {moved[0]}.")
    others = (other for other in ("curves", "angles") if other != named)
    return next((other for other in others if any(name in inputs for name in _DATA[other])), named)


def _measured(design: DesignRecord, inputs: VHedronInputs) -> dict[str, Any]:
    """Return the data of every construction, as they are in the rest pose of `design`."""
    sheet, posed = design.sheet.require_grid("A V-hedron"), PoseInputs(design.inputs)
    pose, (i, j) = fold(sheet), _crossing(inputs, *sheet.shape)
    sectors, vertices = sheet.sector_angles()[..., 1:3], pose.vertices
    if posed.placement is not None:
        vertices = transformed(np.asarray(np.linalg.inv(posed.placement), dtype=float), vertices)
    vertices = vertices * UPSIDE_DOWN if posed.mode else vertices
    return {
        "units": np.maximum(np.array(sheet.shape) // 2 // inputs.refine, 1).tolist(),
        "row": vertices[i],
        "column": vertices[:, j],
        "row_sectors": sectors[i - 1],
        "column_sectors": sectors[:, j - 1],
        "row_creases": sheet.row_lengths[i],
        "column_creases": sheet.column_lengths[:, j],
        "fold": pose.row_angles[i, j - 1] * (-1 if posed.mode else 1),
    }


def _from_sliders(inputs: VHedronInputs) -> Net:
    """Return the sheet whose middle row and column are zigzags along arcs of circles or helices."""
    rows, columns = inputs.units
    down, along = inputs.widths(2 * rows, 2 * columns)
    finer_down, finer_along = inputs.refine
    i, j = len(down) // 2, len(along) // 2
    anti = _anti(inputs, len(down), i)
    row_pleat, column_pleat, zigzag = map(np.tan, (inputs.row_pleat, inputs.column_pleat, inputs.zigzag))
    row_winding = np.array([inputs.row_twist, inputs.row_bend, 0])
    column_winding = np.array([inputs.column_bend, inputs.column_twist, 0])
    if anti.any() and max(finer_down, finer_along) > 1:
        _require_smoothable(anti, finer_along)
        column_winding[1] = 0.0
    # A waving or twisting line would swing the creases beside it into each other, so a refined one is an arc.
    rise = -row_pleat * guides.wave(np.arange(len(along)) - j) * (finer_along == 1)
    row = np.column_stack([np.ones_like(rise), np.zeros_like(rise), rise])
    # The column turns sideways at anti-isograms, and up or down at isograms.
    sideways, upwards = (np.cumsum(np.append(0, flags)) for flags in (anti, ~anti))
    steps = sideways - sideways[i]
    aside = zigzag * (guides.wave(steps) if finer_down == 1 else (2 * steps + 1) / len(down))
    rise = -column_pleat * guides.wave(upwards - upwards[i]) * (finer_down == 1)
    column = np.column_stack([aside, -np.ones_like(rise), rise])
    row = guides.wound(row, _WIDTH * along, row_winding)
    column = guides.wound(column, _WIDTH * inputs.aspect * rows / columns * down, column_winding)
    return voss.from_curves(row, column, (i, j), anti)


def _require_smoothable(anti: Bools, finer_along: int) -> None:
    if not anti.all():
        raise QuadfoldError(
            "A hybrid's creases turn sharply where its halves meet, so they cannot be refined. "
            "Choose one type of pleat first."
        )
    if finer_along > 1:
        raise QuadfoldError(
            "These rows change between mountain and valley at every anti-isogram, so they cannot be "
            "smooth. Refine the columns instead."
        )


def _from_curves(inputs: VHedronInputs) -> Net:
    row, column = inputs.row, inputs.column
    at = _crossing(inputs, len(column) - 1, len(row) - 1)
    return voss.from_curves(row, column, at, _anti(inputs, len(column) - 1, at[0]))


def _from_angles(inputs: VHedronInputs, before: Stored) -> Net:
    row, column = inputs.row_sectors, inputs.column_sectors
    i, j = _crossing(inputs, len(column) + 1, len(row) + 1)
    along = distribute(inputs.row_creases, len(row) + 1)
    down = distribute(inputs.column_creases, len(column) + 1)
    if before:
        # An edit of one line is copied to the vertex that both lines share.
        if before.get("row_sectors") == row.tolist():
            row[j - 1] = column[i - 1]
        elif before.get("column_sectors") == column.tolist():
            column[i - 1] = row[j - 1]
        inputs.stored.update(row_sectors=row, column_sectors=column)
    if abs(inputs.fold) < np.radians(0.1):
        raise QuadfoldError(
            "fold is nearly flat, which does not tell the shape. Give 0.1° or more, either way."
        )
    return voss.from_angles(row, column, along, down, (i, j), inputs.fold, _anti(inputs, len(down), i))


def _crossing(inputs: VHedronInputs, rows: int, columns: int) -> tuple[int, int]:
    check_size(rows, columns, periodic=False)
    if inputs.at is None:
        return rows // 2, columns // 2
    return whole_pair(inputs.at, "at", 1, (rows - 1, columns - 1))


def _anti(inputs: VHedronInputs, rows: int, middle: int) -> Bools:
    """Return which rows of inner vertices are anti-isograms: in a hybrid, those past row `middle`."""
    vertices, flags = inputs.vertices, inputs.anti
    if flags is None:
        return np.arange(1, rows) > {"isogram": rows, "anti-isogram": 0, "hybrid": middle}[vertices]
    if isinstance(flags, bool):
        return np.full(rows - 1, flags)
    if not isinstance(flags, list) or len(flags) != rows - 1 or not all(isinstance(f, bool) for f in flags):
        raise QuadfoldError(
            f"anti is {shown(flags)}. Give true or false for each of {rows - 1} rows of vertices."
        )
    return np.array(flags)
