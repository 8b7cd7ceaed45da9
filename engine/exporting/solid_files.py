"""Export a design as solids to print: STL or 3MF, in millimetres."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from ..base.checks import number, shown
from ..base.errors import QuadfoldError
from ..base.numbered_files import leftover_notes, numbered, staged
from ..base.real_lengths import parse_length
from ..cutting.options import parse_stock
from ..design.design import Design
from ..printing.options import SOLIDS, Print, PrintOptions
from ..printing.prints import make_print
from .outcome import Exported, real_size
from .stl import write_stl
from .threemf import write_3mf

MOST_PANELS = {"sculpture": 120_000, "working": 25_000, "strips": 12_000, "kit": 12_000}
BED_DIGITS = 2


def solid_files(
    design: Design,
    path: Path,
    *,
    thickness: str | float | None = None,
    size: float | None = None,
    solid: str = "sculpture",
    hinge: str | float | None = None,
    two_bodies: bool = False,
    fold_range: Sequence[float] | None = None,
    bed: str | Sequence[float] | None = None,
) -> Exported:
    """Write a file for each bed; as STL, which holds one body, a file for each body on it."""
    if thickness is None:
        raise QuadfoldError(
            f"{path.name} is to hold a solid, which needs a thickness. Give one, such as 2mm."
        )
    options = PrintOptions(
        parse_length(thickness),
        solid,
        None if hinge is None else parse_length(hinge),
        bool(two_bodies),
        None if fold_range is None else _pair(fold_range, "The fold range"),
        parse_stock(bed) if isinstance(bed, str) else None if bed is None else _pair(bed, "The bed"),
    )
    count = design.sheet.panel_count
    if count > MOST_PANELS[solid]:
        raise QuadfoldError(
            f"The sheet has {count:,} panels, and the limit for {SOLIDS[solid]} is {MOST_PANELS[solid]:,}. "
            "Use fewer units."
        )
    paths = []
    # Staging first tells of an unwritable place before the work, not after it.
    with staged(path) as draft:
        made = make_print(design.pose(), options, *real_size(design, size))
        for file, data in _files(made, draft):
            file.write_bytes(data)
            paths.append(path.with_name(file.name))
    stale = leftover_notes(path, len(made.beds), BED_DIGITS) if len(made.beds) > 1 else ()
    return Exported(tuple(paths), (*made.notes, *stale))


def _files(made: Print, path: Path) -> Iterator[tuple[Path, bytes]]:
    for bed, bodies in enumerate(made.beds, 1):
        file = numbered(path, bed, BED_DIGITS) if len(made.beds) > 1 else path
        if path.suffix.lower() == ".3mf":
            yield file, write_3mf(bodies)
            continue
        for name, body in bodies.items():
            yield (
                file.with_stem(f"{file.stem}-{name}") if len(bodies) > 1 else file,
                write_stl(body.vertices, body.triangles),
            )


def _pair(values: Sequence[float], name: str) -> tuple[float, float]:
    try:
        first, second = values
    except (TypeError, ValueError):
        raise QuadfoldError(f"{name} is {shown(values)}. Give two numbers.") from None
    return number(first, name), number(second, name)
