"""The arguments that say which sheet is meant, shared by `build` and `check`."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..base.errors import QuadfoldError

if TYPE_CHECKING:
    from ..design.design import Design


def option(*names: str, panel: str, metavar: str | None = None, help: str) -> Any:
    return typer.Option(*names, help=help, metavar=metavar, rich_help_panel=panel, show_default=False)


Source = Annotated[
    str,
    typer.Argument(
        metavar="SOURCE", help="A preset's name, a design file or a crease pattern.", show_default=False
    ),
]
Units = Annotated[
    tuple[int, int] | None, option(panel="Sheet", metavar="M N", help="Units down and across the sheet.")
]
Settings = Annotated[
    list[str] | None,
    option(
        "--set",
        panel="Sheet",
        metavar="NAME=VALUE",
        help="Change an input, such as alpha11=110 (degrees), aspect=1.5 or spine=0,0. "
        "May be repeated; quadfold check lists a sheet's inputs.",
    ),
]
Lengths = Annotated[
    str | None,
    option(
        panel="Sheet",
        metavar="KIND",
        help="Crease lengths along the input row and column: uniform, quadratic, or a list such as 1,2,1.",
    ),
]
Mode = Annotated[
    int | None,
    option(panel="Sheet", metavar="K", help="Fold in mode K, from 0; quadfold check lists the modes."),
]
Tolerance = Annotated[
    str | None,
    option(
        panel="Sheet",
        metavar="AMOUNT",
        help="How far a crease pattern's vertices may move to make it exactly flexible: a share of its "
        "median crease (1% unless given), a length such as 0.5mm, or a number in the file's units.",
    ),
]
Allow = Annotated[
    str | None,
    option(
        panel="Sheet",
        metavar="bending|stretching",
        help="Let the panels of a crease pattern that cannot fold rigidly bend, or as a last resort stretch.",
    ),
]
Lines = Annotated[
    str | None,
    option(
        panel="Sheet",
        metavar="TEXT",
        help="What a drawing's colours, layers or dashes mean, such as 'grey=valley, dashed=mountain 90'.",
    ),
]
Angle = Annotated[
    float | None, option(panel="Pose", metavar="DEG", help="Fold to this angle rather than the stored one.")
]
Trim = Annotated[
    str | None,
    option(
        panel="Sheet",
        metavar="OUTLINE.svg",
        help="Trim the sheet to the closed shapes in an SVG file, or to a circle, ellipse or rectangle, "
        "centred and as large as fits. Also try --set pierce=0.5, or --set omit=[[0,1]].",
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, for programs.")]
SHEET_OPTIONS: tuple[str, ...] = (
    "source",
    "more_settings",
    "units",
    "settings",
    "lengths",
    "mode",
    "tolerance",
    "angle",
)
SHEET_OPTIONS += ("strips", "refine", "trim", "allow", "lines")
# So that one --set may be followed by several NAME=VALUE.
MoreSettings = Annotated[list[str] | None, typer.Argument(hidden=True, metavar="")]


def chosen_design(given: Mapping[str, Any]) -> Design:
    """Return the design that a command's `SHEET_OPTIONS` describe."""
    from ..design.refining import reworked
    from ..exporting.sources import load, outline_input

    inputs = dict(_setting(text) for text in (*(given["settings"] or ()), *(given["more_settings"] or ())))
    if given["lengths"] is not None:
        inputs["lengths"] = _value(given["lengths"])
    named = ("units", "mode", "tolerance", "allow", "lines")
    inputs |= {name: given[name] for name in named if given.get(name) is not None}
    design = load(given["source"], **inputs)
    design = reworked(design, given.get("refine"), given.get("strips") or ())
    if given.get("trim") is not None:
        design = design.edit(outline=outline_input(given["trim"]))
    return design if given["angle"] is None else design.at(math.radians(given["angle"]))


def import_notes(design: Design) -> list[str]:
    """Return what was done to a crease pattern to make this design of it, if it came from one."""
    report = design.inputs.get("imported")
    notes = report.get("notes") if isinstance(report, dict) else None
    return [str(note) for note in notes] if isinstance(notes, list) else []


def _setting(text: str) -> tuple[str, Any]:
    from ..design.kinds import KINDS, angle_inputs

    name, equals, value = (part.strip() for part in text.partition("="))
    if not (name and equals and value) or name == "source":
        raise QuadfoldError(f"{text!r} is not a setting. Write NAME=VALUE, as in --set alpha11=110.")
    is_angle = any(name in angle_inputs(kind) for kind in KINDS)
    return name, _radians(_value(value.removesuffix("°"))) if is_angle else _value(value)


def _value(text: str) -> Any:
    """Read JSON, a list with commas, a number, or else plain text."""
    for reader in (json.loads, float):
        try:
            return reader(text)
        except (ValueError, RecursionError):
            continue
    return [_value(part.strip()) for part in text.split(",")] if "," in text else text


def _radians(value: Any) -> Any:
    if isinstance(value, list):
        return [_radians(item) for item in value]
    return math.radians(value) if type(value) in (int, float) and abs(value) < 1e300 else value
