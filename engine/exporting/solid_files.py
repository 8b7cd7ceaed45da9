"""Export a design as solids to print: STL or 3MF, in millimetres."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from ..base.checks import number, shown
from ..base.errors import QuadfoldError
from ..base.numbered_files import leftover_notes, numbered, staged
from ..base.real_lengths import parse_length
from ..cutting.options import parse_stock
from ..design.design import Design
from ..printing.options import PRINTED, SOLIDS, Print, PrintOptions
from ..printing.prints import make_print
from ..printing.refusal import TooSmallError
from .outcome import Exported, real_size
from .stl import write_stl
from .threemf import write_3mf

MOST_PANELS = {"sculpture": 120_000, "working": 25_000, "strips": 12_000, "kit": 12_000, "pinned": 4_000}
BED_DIGITS = 2
LARGEST_CHOSEN = 1000.0  # mm: a larger size than this is the maker's to ask for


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
    orient: str = "pose",
    pin: str | float | None = None,
    clearance: str | float | None = None,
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
        orient,
        pin if pin is None or pin == PRINTED else _diameter(pin),
        None if clearance is None else parse_length(clearance),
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
        made = _made(design, options, size)
        for file, data in _files(made, draft):
            file.write_bytes(data)
            paths.append(path.with_name(file.name))
    stale = leftover_notes(path, len(made.beds), BED_DIGITS) if len(made.beds) > 1 else ()
    return Exported(tuple(paths), (*made.notes, *stale))


def _made(design: Design, options: PrintOptions, size: float | None) -> Print:
    """Make the print. A size that neither the maker nor the design has set may grow until the hinges fit."""
    chosen, scale = real_size(design, size)
    try:
        return make_print(design.pose(), options, chosen, scale)
    except TooSmallError as refusal:
        if size is not None or chosen is None or refusal.size > LARGEST_CHOSEN:
            raise
        made = make_print(design.pose(), options, refusal.size)
        note = f"The size is {refusal.size:g} mm, because the panels and hinges do not fit at {chosen:g} mm."
        return replace(made, notes=[note, *made.notes])


def _files(made: Print, path: Path) -> Iterator[tuple[Path, bytes]]:
    files = {
        numbered(path, bed, BED_DIGITS) if len(made.beds) > 1 else path: bodies
        for bed, bodies in enumerate(made.beds, 1)
    }
    if made.fit_test:
        files[path.with_stem(f"{path.stem}-test")] = {"test": made.fit_test}
    for file, bodies in files.items():
        if path.suffix.lower() == ".3mf":
            yield file, write_3mf(bodies)
            continue
        for name, body in bodies.items():
            yield (
                file.with_stem(f"{file.stem}-{name}") if len(bodies) > 1 else file,
                write_stl(body.vertices, body.triangles),
            )


def _diameter(pin: str | float) -> float:
    try:
        return parse_length(pin)
    except QuadfoldError:
        raise QuadfoldError(
            f"The pin is {shown(pin)}. Give its diameter, such as 1.75mm for filament, or {PRINTED}."
        ) from None


def _pair(values: Sequence[float], name: str) -> tuple[float, float]:
    try:
        first, second = values
    except (TypeError, ValueError):
        raise QuadfoldError(f"{name} is {shown(values)}. Give two numbers.") from None
    return number(first, name), number(second, name)
