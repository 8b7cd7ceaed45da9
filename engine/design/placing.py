"""Move, scale or mirror a design as a whole, as an object's transform does."""

from ..base.arrays import Floats
from .design import Design


def placed(design: Design, similarity: Floats) -> Design:
    """Return a fixed design whose every pose is that of `design` under a 4×4 `similarity`."""
    return Design(*design.sheet.placed(similarity, design.angle))
