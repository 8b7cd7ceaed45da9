"""Strip operations as a design stores them and as users write them.

One is `{"operation": "switch" | "parallel", "direction": "row" | "column", "index": 3, "every": 0}`,
or `{"operation": "developable"}`. Strips count from 1, and `every` repeats the operation.
"""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from ...base.arrays import angle_between, normalised
from ...base.checks import shown, unknown, whole
from ...base.errors import QuadfoldError
from ...base.rotations import about, matrix
from ...folding.construct import measure_normals
from ...folding.mechanism import Sheet
from ...folding.poses import fold
from ...sheet.grid import MAX_PANELS
from .draft import Draft, inside_angle, put_together, take_apart
from .surgery import add_parallel_rows, developable_switches, switch_rows

MAX_OPERATIONS = 200
OPERATIONS = ("switch", "parallel", "developable")
DIRECTIONS = ("row", "column")
_WRITTEN = re.compile(r"(switch|parallel) (row|column) (\d{1,7})(?: every (\d{1,7}))?")

Operation = dict[str, Any]


def parse(text: str) -> Operation:
    """Return the operation written as "switch row 3", "parallel column 2 every 4" or "developable"."""
    words = " ".join(text.lower().split())
    if words == "developable":
        return {"operation": words}
    found = _WRITTEN.fullmatch(words)
    if found is None:
        raise QuadfoldError(
            f'{shown(text)} is no strip operation. Write it like "switch row 3", '
            '"parallel column 2 every 4" or "developable".'
        )
    return {"operation": found[1], "direction": found[2], "index": int(found[3]), "every": int(found[4] or 0)}


def describe(operation: Operation) -> str:
    """Return the operation as `parse` reads it."""
    if operation["operation"] == "developable":
        return "developable"
    repeat = f" every {operation['every']}" if operation.get("every") else ""
    return f"{operation['operation']} {operation['direction']} {operation['index']}{repeat}"


def apply(sheet: Sheet, angle: float, operations: Any) -> tuple[Sheet, float]:
    """Return `sheet` after `operations`, in order, and the fold angle that stands for `angle` in it."""
    if not isinstance(operations, list | tuple) or len(operations) > MAX_OPERATIONS:
        raise QuadfoldError(
            f"strips is {shown(operations)}. Give a list of up to {MAX_OPERATIONS} operations."
        )
    if not operations:
        return sheet, angle
    # Lengths are found once, at the end, so a step may pass through panels that would cross.
    drafts = [take_apart(sheet)]
    for operation in map(_checked, operations):
        try:
            drafts = _outcomes(drafts, operation)
        except QuadfoldError as error:
            raise QuadfoldError(f'"{describe(operation)}" fails. {error}') from None
    result, sense = _first_that_holds(drafts, sheet)
    if result.motion.flat_angle is not None and sheet.motion.flat_angle is None:
        result = _lying_level(result)
    angle = result.rest_angle + sense * (angle - inside_angle(sheet))
    return result, float(np.clip(angle, *result.fold_range))


def _lying_level(sheet: Sheet) -> Sheet:
    """Tilt a sheet that has come to unfold flat, so that it then lies square to its placement."""
    normal = measure_normals(fold(sheet, 0.0).vertices)[sheet.panel_mask][0]
    placement = sheet.placement.copy()
    tilt = about(normalised(np.cross(normal, placement[:3, 2])), angle_between(normal, placement[:3, 2]))
    placement[:3, :3] = matrix(tilt) @ placement[:3, :3]
    return sheet.replace(placement=placement)


def _checked(operation: Any) -> Operation:
    if isinstance(operation, str):
        operation = parse(operation)
    if not isinstance(operation, dict):
        raise QuadfoldError(f'{shown(operation)} is no strip operation. Write it like "switch row 3".')
    if operation.get("operation") not in OPERATIONS:
        raise unknown("strip operation", operation.get("operation"), OPERATIONS)
    if operation["operation"] != "developable":
        if operation.get("direction") not in DIRECTIONS:
            raise unknown("strip direction", operation.get("direction"), DIRECTIONS)
        whole(operation.get("index"), "A strip's index", 1, MAX_PANELS)
        whole(operation.get("every", 0), "A strip's repeat", 0, MAX_PANELS)
    return operation


def _outcomes(drafts: list[Draft], operation: Operation) -> list[Draft]:
    """Return what `operation` makes of `drafts`. Only "developable" can be done in several ways."""
    if operation["operation"] == "developable":
        outcomes = list(developable_switches(drafts[0]))
        if not outcomes:
            raise QuadfoldError(
                "No choice of strips changes whether this sheet unfolds flat: at some vertex, neither "
                "pair of sectors adds up to the other. Switch single strips instead."
            )
        return outcomes
    if operation["direction"] == "row":
        return [_on_rows(draft, operation) for draft in drafts]
    return [_on_rows(draft.transposed(), operation).transposed() for draft in drafts]


def _on_rows(draft: Draft, operation: Operation) -> Draft:
    index, every, name = operation["index"], operation.get("every", 0), operation["direction"]
    switching = operation["operation"] == "switch"
    last = draft.shape[0] - (0 if switching else 1)
    if index > last:
        raise QuadfoldError(f"The sheet has {draft.shape[0]} {name}s: choose from 1 to {last}, or add units.")
    chosen = np.arange(index, last + 1, every or last)
    draft = draft.repeating(every if index <= every else 0)
    if switching:
        return switch_rows(draft, np.isin(np.arange(len(draft.corners)) + 1, chosen))
    return add_parallel_rows(draft, chosen)


def _first_that_holds(drafts: list[Draft], original: Sheet) -> tuple[Sheet, int]:
    for draft in drafts:
        try:
            return put_together(draft, original), draft.sense
        except QuadfoldError as error:
            reason = str(error)
    raise QuadfoldError(f"These strips give no sheet. {reason}")
