"""Which hinges of a refined sheet stand for the bending of a smooth band, and are no creases."""

import numpy as np

from ..base.arrays import Bools
from ..folding.mechanism import Mechanism, Sheet
from ..trimming.trimmed import Trimmed


def ruling_edges(sheet: Mechanism, bands: str | None) -> Bools:
    """Return the edges, (E,), that run across smooth `bands`, which are sharp only along their creases."""
    if bands and isinstance(sheet, Trimmed):
        return np.asarray(ruling_edges(sheet.parent, bands)[sheet.parent_edges] & (sheet.parent_edges >= 0))
    if bands and isinstance(sheet, Sheet):
        return np.asarray((sheet.topology.creases < sheet.row_lengths.size) == (bands == "columns"))
    return np.zeros(len(sheet.mesh.edges), dtype=bool)
