"""Build and edit designs. Each kind makes its own sheet; the inputs that all kinds take are applied here."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..base.checks import number, shown, unknown, whole_pair
from ..base.errors import QuadfoldError
from ..folding.mechanism import Mechanism, Sheet
from ..folding.poses import rest_size
from ..stitching.strips import apply
from ..trimming.trim import Trimming, places, trim
from ..trimming.trimmed import Trimmed
from . import pattern_kind, unit_kind
from .hedra import helicoid_kind, t_kind, v_kind
from .record import TRIMMING, DesignRecord, plain


class Kind(NamedTuple):
    """A generator of sheets.

    `build` takes the inputs and the design being edited, without its strips, or None. `angles` names the
    inputs that are angles. A sheet that `stays` is not placed by its inputs, so sizing does not move it.
    """

    build: Callable[[Mapping[str, Any], DesignRecord | None], DesignRecord]
    angles: Collection[str]
    stays: bool = False


def _fixed(inputs: Mapping[str, Any], previous: DesignRecord | None) -> DesignRecord:
    """A fixed design, such as an imported pattern, has a sheet and no inputs of its own to change."""
    if previous is None:
        raise QuadfoldError("A fixed design cannot be built from inputs. Load its file.")
    for name in (*inputs, *previous.inputs):
        if inputs.get(name) != previous.inputs.get(name):
            raise unknown("input for this sheet called", name, COMMON_INPUTS)
    return previous


_KINDS = {
    "fixed": Kind(_fixed, ()),
    "unit": Kind(unit_kind.build, unit_kind.ANGLES, stays=True),
    "v-hedron": Kind(v_kind.build, v_kind.ANGLES),
    "helicoid": Kind(helicoid_kind.build, helicoid_kind.ANGLES),
    "t-hedron": Kind(t_kind.build, t_kind.ANGLES),
    "pattern": Kind(pattern_kind.build, ()),
}
KINDS = tuple(_KINDS)
COMMON_INPUTS = ("strips", "size", "anchor", "smooth", "millimetres", *TRIMMING)


def build(kind: str, inputs: Mapping[str, Any]) -> DesignRecord:
    """Return a new design of `kind`, in its rest pose."""
    made = _kind(kind).build(_own(inputs), None)
    return _trimmed(_finished(made, inputs), inputs, None)


def edit(design: DesignRecord, changes: Mapping[str, Any]) -> DesignRecord:
    inputs = {key: value for key, value in {**design.inputs, **changes}.items() if value is not None}
    base, grid = design.base, design.base.grid
    if grid is not None and grid.anchor is not None:
        base = base.with_grid(grid.replace(anchor=None))
    if base.anchor_panel is not None:
        base = base.anchored(None)
    made = DesignRecord(base, base.rest_angle, design.kind, _own(design.inputs))
    reshaped = _own(inputs) != made.inputs
    if reshaped or ("size" in design.inputs and "size" not in inputs):
        made = _kind(design.kind).build(_own(inputs), made)
    if "anchor" not in changes and (held := design.sheet.grid) is not None and held.anchor is not None:
        inputs["anchor"] = _Kept(held.anchor)
    if "anchor" not in changes and (panel := design.sheet.anchor_panel) is not None:
        inputs["anchor"] = min(panel, made.sheet.panel_count - 1)
    edited = _finished(made, inputs)
    same_cut = not reshaped and all(
        inputs.get(key) == design.inputs.get(key) for key in ("strips", *TRIMMING)
    )
    if same_cut and isinstance(design.sheet, Trimmed) and design.sheet is not design.untrimmed:
        # Only the size or the anchor has changed, so every face stays as it is.
        kept = {key: inputs[key] for key in TRIMMING if key in inputs}
        edited = replace(edited, sheet=design.sheet.on(edited.sheet), inputs={**edited.inputs, **kept})
    else:
        edited = _trimmed(edited, inputs, design)
    return replace(edited, angle=_kept_angle(design, edited.sheet))


def angle_inputs(kind: str) -> frozenset[str]:
    """Return the names of the inputs of `kind` that are angles."""
    return frozenset(_kind(kind).angles)


class _Kept(list[int]):
    """An anchor from before the edit, which moves inside a sheet that has shrunk."""


def _kind(name: str) -> Kind:
    if name not in _KINDS:
        raise unknown("kind of design", name, _KINDS)
    return _KINDS[name]


def _own(inputs: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in inputs.items() if key not in COMMON_INPUTS and value is not None}


def _finished(made: DesignRecord, inputs: Mapping[str, Any]) -> DesignRecord:
    """Apply the common inputs that come before trimming."""
    common = {
        key: inputs[key] for key in COMMON_INPUTS if inputs.get(key) not in (None, []) and key not in TRIMMING
    }
    sheet, angle, unstripped = made.sheet, made.angle, None
    if common.get("smooth", "rows") not in ("rows", "columns"):
        raise QuadfoldError(f"smooth is {shown(common['smooth'])}. Give rows or columns.")
    number(common.get("millimetres", 1), "millimetres", 1e-9, 1e9)
    if "strips" in common:
        if not isinstance(sheet, Sheet):
            raise QuadfoldError("Strips can be changed only in a whole grid of quads. Leave the strips out.")
        unstripped = sheet
        sheet, angle = apply(sheet, angle, common["strips"])
    if "size" in common:
        factor, stays = number(common["size"], "size", 1e-6, 1e9) / rest_size(sheet), _kind(made.kind).stays
        sheet = sheet.scaled(factor, in_place=stays)
        unstripped = unstripped and unstripped.scaled(factor, in_place=stays)
    if "anchor" in common and sheet.grid is None:
        sheet = sheet.anchored(common["anchor"])
    elif "anchor" in common:
        grid = sheet.require_grid("An anchor")
        last = (grid.shape[0] - 1, grid.shape[1] - 1)
        if isinstance(common["anchor"], _Kept):
            common["anchor"] = np.minimum(common["anchor"], last).tolist()
        sheet = sheet.with_grid(grid.replace(anchor=whole_pair(common["anchor"], "anchor", 0, last)))
    return DesignRecord(sheet, angle, made.kind, {**made.inputs, **common}, unstripped)


def _trimmed(made: DesignRecord, inputs: Mapping[str, Any], previous: DesignRecord | None) -> DesignRecord:
    given = {key: plain(inputs[key]) for key in TRIMMING if inputs.get(key) is not None}
    given = {key: value for key, value in given.items() if key == "outline" or value not in (0, [])}
    if not given:
        return made
    trimming = Trimming.parse(given)
    # A panel that was left out before the sheet shrank stays in the list, for when it grows again.
    earlier = Trimming.parse({"omit": previous and previous.inputs.get("omit")}).omit
    if fresh := set(trimming.omit) - set(earlier):
        for place in fresh - set(places(made.sheet.mesh)):
            how = "its number" if made.sheet.grid is None else "[row, column]"
            raise QuadfoldError(
                f"There is no panel {plain(place)} to omit among {made.sheet.describe()}. "
                f"Give each as {how}, counted from 0."
            )
    return replace(made, sheet=trim(made.sheet, trimming), inputs={**made.inputs, **given})


def _kept_angle(design: DesignRecord, sheet: Mechanism) -> float:
    """Return the pose of `design` on its edited `sheet`: mirrored with it, and within its range."""
    if design.angle == design.sheet.rest_angle:
        return sheet.rest_angle
    low, high = sheet.fold_range
    angle = design.angle if low < 0 < high else np.copysign(design.angle, low + high)
    return float(np.clip(angle, low, high))
