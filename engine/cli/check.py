"""`quadfold check`."""

from __future__ import annotations

import json
import shutil
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..base.errors import QuadfoldError
from .options import (
    Allow,
    Angle,
    AsJson,
    Lengths,
    Lines,
    Mode,
    MoreSettings,
    Settings,
    Source,
    Tolerance,
    Units,
    chosen_design,
    import_notes,
    option,
)
from .strips import Refine, Strips

if TYPE_CHECKING:
    from ..design.design import Design


def check(
    context: typer.Context,
    source: Source,
    more_settings: MoreSettings = None,
    units: Units = None,
    settings: Settings = None,
    lengths: Lengths = None,
    mode: Mode = None,
    strips: Strips = None,
    refine: Refine = None,
    tolerance: Tolerance = None,
    allow: Allow = None,
    lines: Lines = None,
    angle: Angle = None,
    as_json: AsJson = False,
    details: Annotated[
        bool,
        typer.Option("--details", help="Print JSON with the figures of every vertex, coupling and block."),
    ] = False,
    gauss_map: Annotated[
        Path | None, option(panel="Meshes", metavar="FILE.obj", help="Write the pose's Gauss map.")
    ] = None,
    limit_surface: Annotated[
        Path | None,
        option(panel="Meshes", metavar="FILE.obj", help="Write the ruled surface that the sheet tends to."),
    ] = None,
) -> None:
    """Report what a sheet is and how it folds.

    Its inputs and modes; its vertex and coupling types; whether it is developable, flat-foldable and
    rigid; how far it folds, and how far without colliding; its curvatures and its limit surface.

    Example: quadfold check isogram-deltoid2 --units 7 7
    """
    from ..analysis import report
    from ..base.files import write_whole

    design = chosen_design(context.params)
    files = _meshes(design, gauss_map, limit_surface)
    facts = report.check(design, details=details)
    for path, data in files:
        write_whole(path, data)
    if as_json or details:
        print(json.dumps(facts, indent=2, allow_nan=False))
    else:
        _print_lines(design, facts)


def _meshes(design: Design, gauss_path: Path | None, limit_path: Path | None) -> list[tuple[Path, bytes]]:
    from ..analysis.curvature import gauss_map
    from ..analysis.limit import limit_surface
    from ..exporting.obj import write_mesh

    files = []
    for path, make in ((gauss_path, gauss_map), (limit_path, lambda pose: limit_surface(pose).mesh())):
        if path is not None:
            if path.suffix.lower() != ".obj":
                raise QuadfoldError(f"{path} is not an OBJ file. Give a name that ends in .obj.")
            files.append((path, write_mesh(*make(design.pose()))))
    return files


def _print_lines(design: Design, facts: dict[str, Any]) -> None:
    from ..analysis import wording

    sections = (
        [*wording.sheet_lines(facts), *wording.collision_lines(facts)],
        [*wording.pose_lines(facts)],
        [*wording.design_lines(facts), *(("Import", note) for note in import_notes(design))],
    )
    indent = max(len(label) for section in sections for label, _ in section) + 2
    width = max(shutil.get_terminal_size((110, 24)).columns, indent + 30)
    paragraphs = (
        "\n".join(
            textwrap.fill(text, width, initial_indent=label.ljust(indent), subsequent_indent=" " * indent)
            for label, text in section
        )
        for section in sections
        if section
    )
    print("\n\n".join(paragraphs))
