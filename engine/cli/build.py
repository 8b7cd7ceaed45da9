"""`quadfold build`."""

import math
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from string import digits
from typing import Annotated

import typer

from ..base.errors import QuadfoldError
from . import cutting, printing
from .options import (
    SHEET_OPTIONS,
    Allow,
    Angle,
    Lengths,
    Lines,
    Mode,
    MoreSettings,
    Settings,
    Source,
    Tolerance,
    Trim,
    Units,
    chosen_design,
    import_notes,
    option,
)
from .strips import Refine, Strips


def build(
    context: typer.Context,
    source: Source,
    output: Annotated[
        Path,
        typer.Option(
            "-o", "--output", metavar="FILE", help="The file to write; its extension picks the format."
        ),
    ],
    more_settings: MoreSettings = None,
    units: Units = None,
    settings: Settings = None,
    lengths: Lengths = None,
    mode: Mode = None,
    strips: Strips = None,
    refine: Refine = None,
    trim: Trim = None,
    tolerance: Tolerance = None,
    allow: Allow = None,
    lines: Lines = None,
    angle: Angle = None,
    frames: Annotated[
        int | None,
        option(panel="Pose", metavar="N", help="Sweep the whole fold range in N frames, ends included."),
    ] = None,
    size: Annotated[
        str | None,
        option(
            panel="Pose",
            metavar="LENGTH",
            help="The longest side of the model's bounding box, as in 200mm or 8in.",
        ),
    ] = None,
    thickness: printing.Thickness = None,
    solid: printing.Solid = None,
    hinge: printing.Hinge = None,
    two_bodies: printing.TwoBodies = False,
    fold_range: printing.FoldRange = None,
    bed: printing.Bed = None,
    orient: printing.Orient = None,
    pin: printing.Pin = None,
    clearance: printing.Clearance = None,
    layout: cutting.Layout = None,
    stock: cutting.Stock = None,
    margin: cutting.Margin = None,
    kerf: cutting.Kerf = None,
    tabs: cutting.Tabs = None,
    labels: cutting.Labels = None,
    creases: cutting.Creases = None,
    back: cutting.Back = False,
    guide: cutting.Guide = False,
    bend_radius: cutting.BendRadius = None,
    k_factor: cutting.KFactor = None,
) -> None:
    """Make a sheet, fold it, and write it to a file.

    Shapes: .fold, .obj, .stl (with --frames, the last two are numbered files).
    To edit again: .json. To print: .stl or .3mf with --thickness.
    To cut: .svg, .dxf, .pdf (thick stock with --thickness), and .csv for a schedule.

    Example: quadfold build isogram-deltoid2 --units 5 5 --size 200mm --thickness 2mm -o vault.stl
    """
    from ..exporting.writers import export

    if angle is not None and frames is not None:
        raise QuadfoldError("--angle asks for one pose and --frames for the whole motion. Give one of them.")
    design = chosen_design(context.params)
    # Every other option belongs to the file.
    options = {
        name: value for name, value in context.params.items() if name not in (*SHEET_OPTIONS, "output")
    }
    exported = export(design, output, **options)
    low, high = (math.degrees(end) for end in design.sheet.fold_range)
    pose = f"at {math.degrees(design.angle):.4g}°" if frames is None else f"in {frames} frames"
    files = _named(exported.paths)
    print(f"Wrote {files}: {design.sheet.describe()} {pose} (range {low:.4g}° to {high:.4g}°).")
    for note in (*import_notes(design), *exported.notes):
        print(note)


def _named(paths: Sequence[Path]) -> str:
    """List the files, and of each numbered series only the first and the last."""
    series = (list(group) for _, group in groupby(paths, lambda path: path.stem.rstrip(digits) + path.suffix))
    return ", ".join(f"{files[0]} to {files[-1]}" if len(files) > 1 else str(files[0]) for files in series)
