"""The kind of design that is stitched from a unit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..base.checks import number, unknown
from ..base.errors import QuadfoldError
from ..base.progress import finished
from ..composing.search import compose, varying
from ..solving.families import column_types, is_composed
from ..solving.solver import described_unit, preset_unit, resolve, started_unit
from ..solving.unit import Unit, angle_names, labelled
from ..stitching.stitcher import stitch
from .inputs import Input, Inputs, Stored, as_given, optional
from .record import DesignRecord

_SECTORS = frozenset(angle_names(9, 9))
ANGLES = _SECTORS | {"rest"}
_STITCHING = ("units", "lengths", "column_lengths", "aspect", "spine", "balance")
_CHOICES = ("root", "tiling", "mode")
# The inputs that pick another unit. Columns and coupling are not kept: the family's name holds them.
_PICKING = ("family", "columns", "coupling", "variation")
_KNOWN = (*_PICKING, "rest", *_STITCHING, *_CHOICES)
_OF_ONE_UNIT = _SECTORS | {"tiling", "aspect", "rest", "variation"}


class UnitInputs(Inputs):
    """What chooses the unit. The solver checks these and the sector angles, and `stitch` the others."""

    family: Input[str] = Input("", as_given)
    columns: Input[Sequence[str] | None] = Input(None, as_given)
    coupling: Input[str] = Input("linear", as_given)
    variation: Input[int] = Input(0, as_given)
    tiling: Input[int | None] = Input(None, as_given)
    rest = Input(None, optional(number))


def build(inputs: Stored, previous: DesignRecord | None) -> DesignRecord:
    """Solve and stitch. An edit continues from the unit of the `previous` design."""
    before = {} if previous is None else previous.inputs
    if "start" in inputs:
        start, before = started_unit(inputs), {**inputs, "root": None, "mode": None}
    elif previous is None or any(inputs.get(key) != before.get(key) for key in _PICKING):
        # The angles of another unit mean nothing to this one.
        stale = {key for key in _OF_ONE_UNIT if inputs.get(key) == before.get(key)}
        inputs, before = {key: value for key, value in inputs.items() if key not in stale}, {}
        start = _picked_unit(inputs)
        inputs = {"aspect": start.aspect, "rest": start.rest, **inputs}
    else:
        start = unit_of(previous)
    for key in inputs:
        if key not in (*_KNOWN, "start") and key not in start.angles:
            raise unknown(f"{start.family} input", key, (*start.free, *_KNOWN[1:]))
    changed = {key: value for key, value in inputs.items() if value != before.get(key)}
    angles = {key: value for key, value in changed.items() if key in _SECTORS}
    # One angle may be a dragged slider, which must not leap to another solution.
    unit = resolve(start, angles, search=len(angles) > 1, **{key: changed.get(key) for key in _CHOICES})
    unit = replace(unit, rest=UnitInputs(inputs).rest, aspect=1.0)
    sheet = stitch(unit, **{key: inputs[key] for key in _STITCHING if inputs.get(key) is not None})
    if previous is not None:
        sheet = sheet.replace(placement=previous.sheet.require_grid("A unit").placement)
    kept = {key: inputs[key] for key in ("variation", "rest", *_STITCHING) if inputs.get(key) is not None}
    # An angle is stored as it was given, unless the solver has moved it by more than rounding.
    given = {name: angles.get(name, before.get(name, unit.angles[name])) for name in unit.free}
    given = {name: v for name, v in given.items() if abs(number(v, name) - unit.angles[name]) < 1e-12}
    return DesignRecord(sheet, sheet.rest_angle, "unit", {**defining_inputs(unit), **given, **kept})


def _picked_unit(given: Stored) -> Unit:
    inputs = UnitInputs(given)
    if not is_composed(inputs.family) and not given.keys() & _PICKING[1:]:
        return preset_unit(inputs.family)
    if not given.keys() & {"columns", "coupling"}:
        return finished(varying(inputs.family, inputs.variation, inputs.tiling))
    columns = column_types(inputs.family) if inputs.columns is None else inputs.columns
    return compose(columns, coupling=inputs.coupling, variation=inputs.variation, tiling=inputs.tiling)


def defining_inputs(unit: Unit) -> dict[str, Any]:
    """Return the family of `unit`, its tiling if it has one, and its free angles."""
    tiling = {} if unit.tiling is None else {"tiling": unit.tiling}
    return {"family": unit.family, **tiling, **{name: unit.angles[name] for name in unit.free}}


def unit_of(design: DesignRecord) -> Unit:
    """Return the unit that a design was stitched from, as it is stored: nothing is solved again."""
    sheet, inputs = design.base.grid, design.inputs
    if design.kind != "unit" or sheet is None or sheet.period is None or "family" not in inputs:
        raise QuadfoldError("This sheet is not stitched from a unit. Start from a repeating preset.")
    return described_unit(inputs, labelled(sheet.corner_angles), sheet.motion)


def unit_changes(design: DesignRecord, unit: Unit, variation: int) -> dict[str, Any]:
    """Return the edit that makes `design` of `unit`, which a search with the seed `variation` has found."""
    cleared = dict.fromkeys(_OF_ONE_UNIT & design.inputs.keys())
    return {**cleared, **unit_inputs(unit), "variation": variation}


def unit_inputs(unit: Unit) -> dict[str, Any]:
    """Return the inputs that build `unit` afresh, as a preset holds them."""
    folds = unit.motion.seed[unit.motion.network.creases]
    defaults = {"aspect": unit.aspect, "rest": unit.rest}
    return {
        **defining_inputs(unit),
        **{key: value for key, value in defaults.items() if value is not None},
        "start": {
            "sectors": np.round(np.degrees(unit.sector_angles), 1).ravel().tolist(),
            "folds": np.round(np.degrees(folds), 1).ravel().tolist(),
        },
    }
