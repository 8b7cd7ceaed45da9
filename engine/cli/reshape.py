"""`quadfold reshape`."""

import math
from pathlib import Path
from typing import Annotated

import typer

from ..base.errors import QuadfoldError
from .fit import progress_bar
from .options import Angle, Lengths, Mode, MoreSettings, Settings, Source, Units, chosen_design, option


def reshape(
    context: typer.Context,
    source: Source,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="FILE", help="The design, or shape, to write.")
    ] = None,
    more_settings: MoreSettings = None,
    units: Units = None,
    settings: Settings = None,
    lengths: Lengths = None,
    mode: Mode = None,
    angle: Angle = None,
    width: Annotated[float | None, option(panel="Form", metavar="X", help="Along the middle row.")] = None,
    length: Annotated[float | None, option(panel="Form", metavar="X", help="Down the middle column.")] = None,
    bend: Annotated[
        float | None,
        option(panel="Form", metavar="DEG", help="The turn from end to end: 180 is half a tube."),
    ] = None,
    twist: Annotated[
        float | None, option(panel="Form", metavar="DEG", help="The right-handed twist from end to end.")
    ] = None,
    times: Annotated[
        int | None,
        option(
            "--refine", panel="Form", metavar="K", help="K times as many units each way, in the same form."
        ),
    ] = None,
) -> None:
    """Set a repeating sheet's overall width, length, bend or twist, or refine it.

    With no change, it reports them.

    Example: quadfold reshape isogram-deltoid2 --bend 150 --refine 2 -o vault.json
    """
    from ..exporting.writers import export
    from ..reshaping import reshaper

    if output is None and any(value is not None for value in (width, length, bend, twist, times)):
        raise QuadfoldError("The reshaped sheet has nowhere to go. Add -o design.json.")
    with progress_bar("Reshaping") as progress:
        design = reshaper.reshape(
            chosen_design({"tolerance": None, **context.params}),
            width=width,
            length=length,
            bend=None if bend is None else math.radians(bend),
            twist=None if twist is None else math.radians(twist),
            refine=1 if times is None else times,
            progress=progress,
        )
    wrote = "" if output is None else f"Wrote {export(design, output).paths[0]}: "
    print(
        f"{wrote}{design.sheet.describe()} at {math.degrees(design.angle):.4g}°, {reshaper.form_of(design)}."
    )
