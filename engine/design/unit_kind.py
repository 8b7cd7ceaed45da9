"""The kind of design that is stitched from a unit."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..base.checks import number, unknown
from ..base.errors import QuadfoldError
from ..base.progress import finished
from ..composing.search import compose, varying
from ..solving.families import column_types, is_composed
from ..solving.solver import preset_unit, resolve, started_unit
from ..solving.unit import Unit, angle_names, labelled
from ..stitching.stitcher import stitch
from .record import DesignRecord

_SECTORS = frozenset(angle_names(9, 9))
ANGLES = _SECTORS | {"rest"}
_STITCHING = ("units", "lengths", "column_lengths", "aspect", "spine", "balance")
_CHOICES = ("root", "tiling", "mode")
# The inputs that pick another unit. Columns and coupling are not kept: the family's name holds them.
_PICKING = ("family", "columns", "coupling", "variation")
_KNOWN = (*_PICKING, "rest", *_STITCHING, *_CHOICES)
_OF_ONE_UNIT = _SECTORS | {"tiling", "aspect", "rest", "variation"}


def build(inputs: Mapping[str, Any], previous: DesignRecord | None) -> DesignRecord:
    """Solve and stitch. An edit continues from the unit of the `previous` design."""
    before = {} if previous is None else previous.inputs
    if "start" in inputs:
        start, before = started_unit(inputs), {**inputs, "root": None, "mode": None}
    elif previous is None or any(inputs.get(key) != before.get(key) for key in _PICKING):
        # The angles of another unit mean nothing to this one.
        inputs, before = _without_stale(inputs, before), {}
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
    rest = inputs.get("rest")
    unit = replace(unit, rest=None if rest is None else number(rest, "rest"), aspect=1.0)
    sheet = stitch(unit, **{key: inputs[key] for key in _STITCHING if inputs.get(key) is not None})
    if previous is not None:
        sheet = sheet.replace(placement=previous.sheet.placement)
    kept = {key: inputs[key] for key in ("variation", "rest", *_STITCHING) if inputs.get(key) is not None}
    tiling = {} if unit.tiling is None else {"tiling": unit.tiling}
    free = {name: angles.get(name, before.get(name, unit.angles[name])) for name in unit.free}
    free = {
        name: value if abs(number(value, name) - unit.angles[name]) < 1e-12 else unit.angles[name]
        for name, value in free.items()
    }
    return DesignRecord(sheet, sheet.rest_angle, "unit", {"family": unit.family, **tiling, **free, **kept})


def _picked_unit(inputs: Mapping[str, Any]) -> Unit:
    family, variation, tiling = inputs.get("family", ""), inputs.get("variation", 0), inputs.get("tiling")
    if not is_composed(family) and not inputs.keys() & _PICKING[1:]:
        return preset_unit(family)
    if not inputs.keys() & {"columns", "coupling"}:
        return finished(varying(family, variation, tiling))
    columns = inputs["columns"] if "columns" in inputs else column_types(family)
    return compose(columns, coupling=inputs.get("coupling", "linear"), variation=variation, tiling=tiling)


def _without_stale(inputs: Mapping[str, Any], before: Mapping[str, Any]) -> dict[str, Any]:
    return {
        key: value for key, value in inputs.items() if key not in _OF_ONE_UNIT or value != before.get(key)
    }


def unit_of(design: DesignRecord) -> Unit:
    """Return the unit that a design was stitched from, as it is stored: nothing is solved again."""
    sheet, inputs = design.base, design.inputs
    if design.kind != "unit" or sheet.period is None or "family" not in inputs:
        raise QuadfoldError("This sheet is not stitched from a unit. Start from a repeating preset.")
    return Unit(
        inputs["family"],
        labelled(sheet.corner_angles),
        sheet.motion,
        free=tuple(name for name in angle_names(*sheet.period) if name in inputs),
        aspect=inputs.get("aspect", 1.0),
        rest=inputs.get("rest"),
        tiling=inputs.get("tiling"),
    )


def unit_changes(design: DesignRecord, unit: Unit, variation: int) -> dict[str, Any]:
    """Return the edit that makes `design` of `unit`, which a search with the seed `variation` has found."""
    cleared = dict.fromkeys(_OF_ONE_UNIT & design.inputs.keys())
    return {**cleared, **unit_inputs(unit), "variation": variation}


def unit_inputs(unit: Unit) -> dict[str, Any]:
    """Return the inputs that build `unit` afresh, as a preset holds them."""
    folds = unit.motion.seed[unit.motion.network.creases]
    optional = {"tiling": unit.tiling, "aspect": unit.aspect, "rest": unit.rest}
    return {
        "family": unit.family,
        **{name: unit.angles[name] for name in unit.free},
        **{key: value for key, value in optional.items() if value is not None},
        "start": {
            "sectors": np.round(np.degrees(unit.sector_angles), 1).ravel().tolist(),
            "folds": np.round(np.degrees(folds), 1).ravel().tolist(),
        },
    }
