"""The options of `quadfold build` for solids to print."""

import math
from typing import Annotated

import typer

from .options import option

_PANEL = "3D printing (.stl, .3mf)"


def _radians(ends: tuple[float, float] | None) -> tuple[float, float] | None:
    return (math.radians(ends[0]), math.radians(ends[1])) if ends else None


Thickness = Annotated[
    str | None, option(panel=_PANEL, metavar="LENGTH", help="Write a watertight solid this thick, as in 2mm.")
]
Solid = Annotated[
    str | None,
    option(
        panel=_PANEL,
        metavar="KIND",
        help="sculpture (the default): the pose in one piece. working: bevelled panels on thin hinges, flat "
        "if the sheet unfolds. strips: the same, as flat strips to glue. kit: single panels to tape. "
        "pinned: single panels with pin hinges.",
    ),
]
Hinge = Annotated[
    str | None,
    option(
        panel=_PANEL,
        metavar="LENGTH",
        help="The hinges' thickness: 0.4mm, or less on thin panels and where a crease would lose its hinge.",
    ),
]
TwoBodies = Annotated[
    bool, option("--two-bodies", panel=_PANEL, help="Keep panels and hinges apart, for two materials.")
]
FoldRange = Annotated[
    tuple[float, float] | None,
    typer.Option(
        "--range",
        callback=_radians,
        metavar="DEG DEG",
        help="The fold angles to bevel the panels for. By default, a comfortable range round the pose.",
        rich_help_panel=_PANEL,
        show_default=False,
    ),
]
Bed = Annotated[
    str | None,
    option(
        panel=_PANEL, metavar="WxH", help="Lay strips or a kit out on beds of this size, as in 250x210mm."
    ),
]
Orient = Annotated[
    str | None,
    option(
        panel=_PANEL,
        metavar="HOW",
        help="best: turn the solid to need the least support, and stand it on a base if it needs one. "
        "pose (the default): leave it as it is posed.",
    ),
]
Pin = Annotated[
    str | None,
    option(
        panel=_PANEL,
        metavar="LENGTH",
        help="A pinned kit's pins: their diameter, by default 1.75mm for filament, "
        "or 'printed' for hinges that snap together.",
    ),
]
Clearance = Annotated[
    str | None,
    option(panel=_PANEL, metavar="LENGTH", help="The play in a pinned kit's hinges: by default 0.2mm."),
]
