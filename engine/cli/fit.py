"""`quadfold fit`."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..base.errors import QuadfoldError
from ..fitting.limits import DEFAULT_PANELS, POOR_ADVICE
from .options import AsJson, option

if TYPE_CHECKING:
    from ..fitting.result import Fit


def fit(
    target: Annotated[
        Path,
        typer.Argument(
            metavar="TARGET", help="An open surface, as OBJ, STL, PLY or GLB.", show_default=False
        ),
    ],
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="DESIGN.json", help="The design to write.")
    ],
    max_panels: Annotated[
        int | None,
        option(panel="Sheet", metavar="N", help=f"Use at most N panels; {DEFAULT_PANELS} unless given."),
    ] = None,
    min_crease: Annotated[
        float | None, option(panel="Sheet", metavar="X", help="The shortest crease, in the target's units.")
    ] = None,
    pleat_depth: Annotated[
        float | None,
        option(panel="Sheet", metavar="X", help="The mean height from valley to ridge, in the same units."),
    ] = None,
    family: Annotated[
        str | None,
        option(
            panel="Sheet",
            metavar="NAME",
            help="Search only v-hedron, anti-v-hedron, t-hedron, or the family of a repeating preset.",
        ),
    ] = None,
    unfold_flat: Annotated[
        bool, option("--unfold-flat", panel="Sheet", help="The sheet must open into one flat piece.")
    ] = False,
    pack_flat: Annotated[
        bool, option("--pack-flat", panel="Sheet", help="The sheet must fold into a flat stack.")
    ] = False,
    max_sheets: Annotated[
        int | None,
        option(
            panel="Sheet", metavar="N", help="Where one sheet cannot follow the shape, use N side by side."
        ),
    ] = None,
    supports: Annotated[
        list[str] | None,
        option(
            "--support",
            panel="Sheet",
            metavar="X,Y,Z[,X,Y,Z]",
            help="A point or an edge of the border that the sheet must reach. May be repeated. "
            "Their tracks through the fold go to DESIGN-tracks.obj.",
        ),
    ] = None,
    candidates: Annotated[
        int,
        typer.Option(metavar="K", help="Write the best K designs: DESIGN.json, DESIGN-2.json and so on."),
    ] = 1,
    as_json: AsJson = False,
) -> None:
    """Find a sheet that folds into a surface.

    Example: quadfold fit roof.obj -o roof.json, then quadfold build roof.json -o sheet.obj
    """
    from ..base.numbered_files import staged
    from ..base.progress import finished
    from ..fitting.fitter import fitting, is_close
    from ..fitting.wishes import Wishes

    if output.suffix.lower() != ".json":
        raise QuadfoldError(f"A fit is saved as a design. End {output.name} in .json, and then build that.")
    if not output.resolve().parent.is_dir():
        raise QuadfoldError(f"Cannot write {output}: no such folder. Choose another place.")
    panels = DEFAULT_PANELS if max_panels is None else max_panels
    # The runners-up are found anyway, so they are always listed.
    listed = candidates if candidates < 1 else max(candidates, 3)
    wishes = Wishes(
        panels,
        min_crease,
        pleat_depth,
        family,
        unfold_flat,
        pack_flat,
        listed,
        1 if max_sheets is None else max_sheets,
        [text.split(",") for text in supports or ()],
    )
    with progress_bar("Fitting") as progress:
        fits = finished(fitting(target, wishes), progress)
    paths = [output, *(output.with_stem(f"{output.stem}-{k + 1}") for k in range(1, candidates))]
    with staged(output) as draft:
        names = [_write(found, draft.with_name(path.name)) for found, path in zip(fits, paths, strict=False)]
    files = [[str(output.with_name(name)) for name in each] for each in names] + [[]] * (
        len(fits) - len(names)
    )
    if as_json:
        print(json.dumps([_record(found, file) for found, file in zip(fits, files, strict=True)], indent=2))
        return
    for found, file in zip(fits, files, strict=True):
        print(f"Wrote {', '.join(file)}: {found}." if file else f"Also found: {found}.")
    best, distance = fits[0], fits[0].distance
    print(
        f"Distances run both ways, over the target's diagonal of {distance.diagonal:.4g}. The best has RMS "
        f"{distance.rms * distance.diagonal:.3g}, largest {distance.largest * distance.diagonal:.3g}, pleats "
        f"{best.pleat_depth:.3g} deep and its shortest crease {best.min_crease:.3g}."
    )
    for part in (best, *best.others):
        print(*part.notes, *map(str, part.tracks), sep="\n", end="\n" * bool(part.notes or part.tracks))
    if distance.grade == "poor":
        print(POOR_ADVICE)
    elif max_sheets is None and not is_close(distance):
        print("More panels, or several sheets with --max-sheets 4, may come nearer.")


def _write(found: Fit, path: Path) -> list[str]:
    """Write each sheet of a fit, and the tracks of its supports. Return the files' names."""
    from ..exporting.writers import export

    parts = (found, *found.others)
    paths = [path, *(path.with_stem(f"{path.stem}-sheet{k + 1}") for k in range(1, len(parts)))]
    for part, file in zip(parts, paths, strict=True):
        export(part.design, file)
    if tracks := [track.points for part in parts for track in part.tracks]:
        lines, first = [], 1
        for points in tracks:
            lines += ["v {!r} {!r} {!r}".format(*point) for point in points.tolist()]
            lines.append("l " + " ".join(map(str, range(first, first + len(points)))))
            first += len(points)
        paths.append(path.with_name(f"{path.stem}-tracks.obj"))
        paths[-1].write_text("\n".join(lines) + "\n")
    return [file.name for file in paths]


def _record(found: Fit, files: list[str]) -> dict[str, Any]:
    return {
        "file": files[0] if files else None,
        **{name: getattr(found, name) for name in ("family", "pleat_depth", "min_crease")},
        **{
            name: getattr(found.distance, name)
            for name in ("grade", "rms", "largest", "diagonal", "bare", "overhang")
        },
        "panels": found.design.sheet.require_grid("A fit").shape,
        "angle_deg": math.degrees(found.design.angle),
        "free_range_deg": [math.degrees(end) for end in found.free_range],
        "panel_count": found.design.sheet.panel_count,
        "notes": found.notes,
        "supports": [
            {"at": track.support.tolist(), "gap": track.gap, "travel": track.length} for track in found.tracks
        ],
        "others": [_record(part, files[k:]) for k, part in enumerate(found.others, 1)],
    }


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float], None]]:
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(title, total=1.0)
        yield lambda done: bar.update(task, completed=done)
