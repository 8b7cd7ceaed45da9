"""`quadfold compose`."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Annotated

import typer

from .options import Units, option


def compose(
    types: Annotated[
        list[str],
        typer.Argument(
            metavar="TYPE...",
            help="One, two or four vertex types, for the unit's four columns: isogram, antiisogram, "
            "deltoid1, antideltoid1, deltoid2, antideltoid2, conic1 to conic4, or elliptic.",
            show_default=False,
        ),
    ],
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", metavar="FILE", help="The design to write, as .json.", show_default=False
        ),
    ],
    coupling: Annotated[
        str, option(panel="Unit", metavar="KIND", help="linear (the default), or equimodular.")
    ] = "linear",
    variation: Annotated[
        int, option(panel="Unit", metavar="SEED", help="Each seed, from 0, gives another unit.")
    ] = 0,
    tiling: Annotated[
        int | None,
        option(panel="Unit", metavar="K", help="The jigsaw of an equimodular unit; by default a tame one."),
    ] = None,
    units: Units = None,
) -> None:
    """Find a unit with the vertex types that you choose, and save it as a design for build and check.

    Example: quadfold compose deltoid2 elliptic --variation 3 -o mine.json
    """
    from ..composing.rules import titles
    from ..design.design import build_design
    from ..exporting.writers import export
    from ..solving.families import column_types

    inputs = {"columns": ",".join(types), "coupling": coupling, "variation": variation, "tiling": tiling}
    design = build_design("unit", {**inputs, "units": list(units or (3, 3))})
    export(design, output)
    low, high = map(math.degrees, design.sheet.fold_range)
    print(
        f"Wrote {output}: {design.sheet.describe()} of {titles(column_types(design.inputs['family']))} "
        f"(range {low:.4g}° to {high:.4g}°)."
    )
