"""Refine a design in one direction only, so that its strips become smooth bands between curved creases."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..base.checks import unknown, whole
from ..base.errors import QuadfoldError
from ..stitching.strips.operations import parse
from .design import Design
from .hedra.posed_nets import MAX_REFINE

BANDS = ("rows", "columns")


def refined(design: Design, bands: str, factor: int) -> Design:
    """Return `design` with `factor` times as many panels along its "rows" or "columns", shaded smooth.

    A factor of 1 only shades, which any sheet allows.
    """
    if bands not in BANDS:
        raise unknown("direction to refine called", bands, BANDS)
    factor = whole(factor, "The refinement", 1, MAX_REFINE)
    finer = [1, factor] if bands == "rows" else [factor, 1]
    return design.edit(smooth=bands, **_finer_inputs(design, finer))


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
