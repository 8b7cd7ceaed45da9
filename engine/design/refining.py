"""Refine a design in one direction only, so that its strips become smooth bands between curved creases."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..base.checks import unknown, whole
from ..base.errors import QuadfoldError
from ..stitching.strips.operations import parse
from .design import Design
from .hedra.posed_nets import MAX_REFINE
from .record import TRIMMING

BANDS = ("rows", "columns")


def refined(design: Design, bands: str, factor: int) -> Design:
    """Return `design` with `factor` times as many panels along its "rows" or "columns", shaded smooth.

    A factor of 1 only shades, which any sheet allows.
    """
    if bands not in BANDS:
        raise unknown("direction to refine called", bands, BANDS)
    factor = whole(factor, "The refinement", 1, MAX_REFINE)
    finer = [1, factor] if bands == "rows" else [factor, 1]
    changes = _finer_inputs(design, finer)
    if not changes:
        return design.edit(smooth=bands)
    return trimmed_like(design.edit(smooth=bands, **changes, **dict.fromkeys(TRIMMING)), design)


def trimmed_like(finer: Design, design: Design) -> Design:
    """Return `finer` with the trimming of `design`, less each panel whose middle lies on an omitted one."""
    trimming = {key: design.inputs[key] for key in TRIMMING if key in design.inputs}
    if "omit" in trimming:
        old, new = (each.sheet.require_grid("Refining") for each in (design, finer))
        omitted = np.zeros(old.shape, dtype=bool)
        for place in trimming["omit"]:
            # The list may still name panels that an edit has taken off the grid.
            if isinstance(place, list):
                omitted[place[0] : place[0] + 1, place[1] : place[1] + 1] = True
        under = ((2 * np.arange(n) + 1) * m // (2 * n) for m, n in zip(old.shape, new.shape, strict=True))
        trimming["omit"] = np.argwhere(omitted[np.ix_(*under)] & new.panel_mask).tolist() or None
    return finer.edit(**trimming) if trimming else finer


def reworked(design: Design, refine: tuple[str, int] | None, strips: Sequence[str]) -> Design:
    """Return `design` refined, and then with the written operations `strips` after its own."""
    if refine:
        design = refined(design, *refine)
    return design.edit(strips=[*design.inputs.get("strips", ()), *map(parse, strips)]) if strips else design


def _finer_inputs(design: Design, finer: list[int]) -> dict[str, Any]:
    inputs = design.inputs
    if "refine" in inputs:
        return {"refine": finer}
    if finer == [1, 1]:
        return {}
    if design.kind != "unit":
        raise QuadfoldError("This sheet has no curves or units to refine. A factor of 1 shades it smooth.")
    units = [count * factor for count, factor in zip(inputs.get("units", (1, 1)), finer, strict=True)]
    return {"units": units, "aspect": inputs.get("aspect", 1.0) * finer[1] / finer[0], "size": design.size}
