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
from ..record import DesignRecord
from .inputs import MOST_PLEAT, SPACING, Inputs, angle, choice, completed, panels, refinement, table, widths
from .posed_nets import designed, is_mirrored, placement

VERTICES = ("isogram", "anti-isogram", "hybrid")
_PLEATS = ("row_pleat", "column_pleat", "zigzag")
_WINDINGS = ("row_bend", "column_bend", "row_twist", "column_twist")
_SLIDERS = (*_PLEATS, *_WINDINGS, *SPACING, "aspect", "units")
_DATA = {
    "sliders": ("units",),
    "curves": ("row", "column"),
    "angles": ("row_sectors", "column_sectors", "row_creases", "column_creases", "fold"),
}
ANGLES = (*_PLEATS, *_WINDINGS, "row_sectors", "column_sectors", "fold")
_DEFAULTS = {
    "construction": "sliders",
    "vertices": "isogram",
    "row_pleat": 0.6,
    "column_pleat": 0.6,
    "zigzag": 0.0,
    **dict.fromkeys(_WINDINGS, 0.0),
    "aspect": 1.0,
    **SPACING,
    **dict.fromkeys((*_DATA["sliders"], *_DATA["curves"], *_DATA["angles"], "at", "anti")),
    "mode": None,
    "placement": None,
}
_WIDTH = 2.0


def build(inputs: Inputs, previous: DesignRecord | None) -> DesignRecord:
    construction = _construction(inputs, previous)
    given, inputs = inputs, {**completed(inputs, _DEFAULTS, "V-hedron"), "construction": construction}
    missing = [name for name in _DATA[construction] if inputs[name] is None]
    if missing and (previous or construction != "sliders"):
        sliders = {name: value for name, value in given.items() if name in (*_SLIDERS, "vertices")}
        measured = _measured(previous or build(sliders, None), inputs)
        inputs.update({name: measured[name] for name in missing})
    elif missing:
        inputs["units"] = [7, 7]
    if construction == "angles":
        net = _from_angles(inputs, previous)
    else:
        net = _from_sliders(inputs) if construction == "sliders" else _from_curves(inputs)
    # The pleats and bends stay, so that a return to the sliders finds them as they were.
    unused = [name for other, names in _DATA.items() if other != construction for name in names]
    unused += ["at"] if construction == "sliders" else ["lengths", "column_lengths"]
    return designed(net, "v-hedron", {**inputs, **dict.fromkeys(unused)}, upright=construction != "curves")


def _construction(inputs: Inputs, previous: DesignRecord | None) -> str:
    """Return the construction that is named or, if that has not changed, whose data have just come."""
    before = previous.inputs if previous else {}
    named = choice({**_DEFAULTS, **inputs}, "construction", tuple(_DATA))
    if named != before.get("construction", "sliders"):
        return named
    moved = [name for name in _SLIDERS if inputs.get(name) != before.get(name)]
    if moved and named != "sliders":
        raise QuadfoldError(f"The {named} fix this sheet. Set construction to sliders to change {moved[0]}.")
    others = (other for other in ("curves", "angles") if other != named)
    return next((other for other in others if any(name in inputs for name in _DATA[other])), named)


def _measured(design: DesignRecord, inputs: Inputs) -> dict[str, Any]:
    """Return the data of every construction, as they are in the rest pose of `design`."""
    sheet, pose = design.sheet, fold(design.sheet)
    i, j = _crossing(inputs, *sheet.shape)
    sectors, vertices = sheet.sector_angles()[..., 1:3], pose.vertices
    if "placement" in design.inputs:
        vertices = transformed(np.asarray(np.linalg.inv(placement(design.inputs)), dtype=float), vertices)
    mirrored = is_mirrored(design.inputs)
    vertices = vertices * UPSIDE_DOWN if mirrored else vertices
    return {
        "units": [
            max(count // (2 * finer), 1) for count, finer in zip(sheet.shape, refinement(inputs), strict=True)
        ],
        "row": vertices[i],
        "column": vertices[:, j],
        "row_sectors": sectors[i - 1],
        "column_sectors": sectors[:, j - 1],
        "row_creases": sheet.row_lengths[i],
        "column_creases": sheet.column_lengths[:, j],
        "fold": pose.row_angles[i, j - 1] * (-1 if mirrored else 1),
    }


def _from_sliders(inputs: Inputs) -> Net:
    """Return the sheet whose middle row and column are zigzags along arcs of circles or helices."""
    rows, columns = panels(inputs)
    down, along = widths(inputs, rows, columns)
    finer_down, finer_along = refinement(inputs)
    i, j = len(down) // 2, len(along) // 2
    anti = _anti(inputs, len(down), i)
    row_pleat, column_pleat, zigzag = (np.tan(angle(inputs, name, MOST_PLEAT)) for name in _PLEATS)
    row_bend, column_bend, row_twist, column_twist = (angle(inputs, name, 360) for name in _WINDINGS)
    if anti.any() and max(finer_down, finer_along) > 1:
        _require_smoothable(anti, finer_along)
        column_twist = 0.0
    # A waving or twisting line would swing the creases beside it into each other, so a refined one is an arc.
    rise = -row_pleat * guides.wave(np.arange(len(along)) - j) * (finer_along == 1)
    row = np.column_stack([np.ones_like(rise), np.zeros_like(rise), rise])
    # The column turns sideways at anti-isograms, and up or down at isograms.
    sideways, upwards = (np.cumsum(np.append(0, flags)) for flags in (anti, ~anti))
    steps = sideways - sideways[i]
    aside = zigzag * (guides.wave(steps) if finer_down == 1 else (2 * steps + 1) / len(down))
    rise = -column_pleat * guides.wave(upwards - upwards[i]) * (finer_down == 1)
    column = np.column_stack([aside, -np.ones_like(rise), rise])
    depth = _WIDTH * number(inputs["aspect"], "aspect", 0.01, 100) * rows / columns
    return voss.from_curves(
        guides.wound(row, _WIDTH * along, np.array([row_twist, row_bend, 0])),
        guides.wound(column, depth * down, np.array([column_bend, column_twist, 0])),
        (i, j),
        anti,
    )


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


def _from_curves(inputs: Inputs) -> Net:
    row, column = table(inputs, "row", 3, 3), table(inputs, "column", 3, 3)
    at = _crossing(inputs, len(column) - 1, len(row) - 1)
    return voss.from_curves(row, column, at, _anti(inputs, len(column) - 1, at[0]))


def _from_angles(inputs: dict[str, Any], previous: DesignRecord | None) -> Net:
    row, column = _sectors(inputs, "row_sectors"), _sectors(inputs, "column_sectors")
    at = _crossing(inputs, len(column) + 1, len(row) + 1)
    along = distribute(inputs["row_creases"], len(row) + 1)
    down = distribute(inputs["column_creases"], len(column) + 1)
    if previous is not None:
        row, column = _agreed(row, column, at, previous)
        inputs.update(row_sectors=row, column_sectors=column)
    folded = angle(inputs, "fold", 179.9)
    if abs(folded) < np.radians(0.1):
        raise QuadfoldError(
            "fold is nearly flat, which does not tell the shape. Give 0.1° or more, either way."
        )
    return voss.from_angles(row, column, along, down, at, folded, _anti(inputs, len(down), at[0]))


def _agreed(
    row: Floats, column: Floats, at: tuple[int, int], previous: DesignRecord
) -> tuple[Floats, Floats]:
    """Return the sectors after an edit of one line has been copied to the vertex that both lines share."""
    if previous.inputs.get("row_sectors") == row.tolist():
        row[at[1] - 1] = column[at[0] - 1]
    elif previous.inputs.get("column_sectors") == column.tolist():
        column[at[0] - 1] = row[at[1] - 1]
    return row, column


def _crossing(inputs: Inputs, rows: int, columns: int) -> tuple[int, int]:
    check_size(rows, columns, periodic=False)
    if inputs["at"] is None:
        return rows // 2, columns // 2
    return whole_pair(inputs["at"], "at", 1, (rows - 1, columns - 1))


def _sectors(inputs: Inputs, name: str) -> Floats:
    sectors = table(inputs, name, 2, 1)
    outside = ((sectors <= 0) | (sectors >= np.pi)).any(axis=1)
    if outside.any():
        raise QuadfoldError(f"Vertex {outside.argmax() + 1} of {name} needs angles between 0° and 180°.")
    return sectors


def _anti(inputs: Inputs, rows: int, middle: int) -> Bools:
    """Return which rows of inner vertices are anti-isograms: in a hybrid, those past row `middle`."""
    vertices, flags = choice(inputs, "vertices", VERTICES), inputs["anti"]
    if flags is None:
        return np.arange(1, rows) > {"isogram": rows, "anti-isogram": 0, "hybrid": middle}[vertices]
    if isinstance(flags, bool):
        return np.full(rows - 1, flags)
    if not isinstance(flags, list) or len(flags) != rows - 1 or not all(isinstance(f, bool) for f in flags):
        raise QuadfoldError(
            f"anti is {shown(flags)}. Give true or false for each of {rows - 1} rows of vertices."
        )
    return np.array(flags)
