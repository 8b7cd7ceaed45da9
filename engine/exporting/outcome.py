"""What every writer shares: the size that it makes a model, and what it reports."""

from dataclasses import dataclass
from pathlib import Path

from ..design.design import Design

# Millimetres across, for a model that must have a real size and has been given none.
DEFAULT_SIZE = 200.0


@dataclass(frozen=True)
class Exported:
    """The files that were written, and what their maker should know."""

    paths: tuple[Path, ...]
    notes: tuple[str, ...] = ()


def real_size(design: Design, size: float | None) -> tuple[float | None, float]:
    """Return (size, millimetres to one of the sheet's lengths) for a model that will be made.

    The size wins unless it is None. A design with no real scale and no `size` gets the default.
    """
    if size is None and "millimetres" in design.inputs:
        return None, float(design.inputs["millimetres"])
    return size or DEFAULT_SIZE, 1.0
