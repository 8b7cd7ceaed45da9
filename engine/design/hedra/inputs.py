"""Read the inputs that the V-hedron and T-hedron kinds share, with errors in the user's words."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...base.arrays import Floats
from ...base.checks import number, shown, unknown, whole_pair
from ...base.errors import QuadfoldError
from ...sheet.grid import MAX_APERIODIC_PANELS, check_size
from ...stitching.distributions import distribute

MAX_REFINE = 64
MOST_PLEAT = 80.0
SPACING = {"lengths": "uniform", "column_lengths": None, "refine": [1, 1]}
Inputs = Mapping[str, Any]


def angle(inputs: Inputs, name: str, most_degrees: float) -> float:
    """Return the input `name`, in radians, which may be `most_degrees` either way."""
    value = number(inputs[name], name)
    # Blender's sliders are single precision, so their ends come back a little over.
    if abs(value) > math.radians(most_degrees) * (1 + 1e-6):
        span = f"from {-most_degrees:g}° to {most_degrees:g}°"
        raise QuadfoldError(f"{name} is {math.degrees(value):.6g}°. Give an angle {span}.")
    return value


def choice(inputs: Inputs, name: str, options: Sequence[str]) -> str:
    if not isinstance(inputs[name], str) or inputs[name] not in options:
        raise unknown(f"choice of {name} called", inputs[name], options)
    return str(inputs[name])


def table(inputs: Inputs, name: str, width: int | None, least: int) -> Floats:
    """Return the input `name` as `least` or more rows of `width` numbers, or of one if None."""
    try:
        values = np.array(inputs[name])
    except ValueError:
        values = np.array(None)
    shaped = values.ndim >= 1 and values.shape[1:] == (() if width is None else (width,))
    if (
        not shaped
        or values.dtype.kind not in "if"
        or len(values) < least
        or not (np.abs(values) < 1e12).all()
    ):
        items = "finite numbers" if width is None else f"items, each {width} finite numbers"
        raise QuadfoldError(f"{name} is {shown(inputs[name])}. Give a list of {least} or more {items}.")
    return values.astype(float)


def completed(inputs: Inputs, defaults: Inputs, kind: str) -> dict[str, Any]:
    """Return `inputs` over `defaults`, which name every input that the kind takes."""
    for name in inputs:
        if name not in defaults:
            raise unknown(f"{kind} input", name, defaults)
    return {**defaults, **inputs}


def refinement(inputs: Inputs) -> tuple[int, int]:
    """Return how many times finer the sheet is down its columns, and along its rows."""
    return whole_pair(inputs["refine"], "refine", 1, (MAX_REFINE, MAX_REFINE))


def panels(inputs: Inputs) -> tuple[int, int]:
    """Return the rows and columns before refining. A unit is one pleat each way: two panels by two."""
    rows, columns = whole_pair(inputs["units"], "units", 1, (MAX_APERIODIC_PANELS, MAX_APERIODIC_PANELS))
    return 2 * rows, 2 * columns


def widths(inputs: Inputs, rows: int, columns: int) -> tuple[Floats, Floats]:
    """Return the shares of a column and of a row that the panels take, after refining."""
    finer = refinement(inputs)
    check_size(rows * finer[0], columns * finer[1], periodic=False)
    along = inputs["lengths"]
    down = along if inputs["column_lengths"] is None else inputs["column_lengths"]
    shares = np.repeat(distribute(down, rows), finer[0]), np.repeat(distribute(along, columns), finer[1])
    return shares[0] / shares[0].sum(), shares[1] / shares[1].sum()
