"""From closed loops, as a user draws them, to the region that they enclose."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
import shapely

from ..base.arrays import Floats
from ..base.errors import QuadfoldError

MOST_POINTS = 100_000
MOST_RINGS = 2000
# Points nearer than this to the line through their neighbours, as a share of the outline's size, add nothing.
_COLLINEAR = 1e-7


def parse_rings(value: Any) -> list[Floats]:
    """Return lists of points as arrays, each of shape (n, 2)."""
    if not isinstance(value, list) or not value:
        raise QuadfoldError("The outline is empty. Draw at least one closed shape.")
    count = sum(len(ring) for ring in value if isinstance(ring, list))
    if count > MOST_POINTS or len(value) > MOST_RINGS:
        raise QuadfoldError(
            f"The outline has {len(value):,} loops and {count:,} points, past the limit of {MOST_RINGS:,} "
            f"and {MOST_POINTS:,}. Simplify it."
        )
    try:
        rings = [np.array(ring, dtype=float) for ring in value]
    except (TypeError, ValueError, OverflowError):
        rings = [np.zeros(0)]
    if any(ring.shape[1:] != (2,) or not (np.abs(ring) < 1e30).all() for ring in rings):
        raise QuadfoldError(
            "The outline's rings are not lists of points. Give each as [[x, y], [x, y], ...]."
        )
    return rings


def enclosed(rings: list[Floats]) -> tuple[shapely.Geometry, list[str]]:
    """Return the region inside `rings`, in which a loop inside another is a hole, and notes on it."""
    size = float(np.ptp(np.concatenate(rings), axis=0).max())
    loops = np.array([_filled(ring, size) for ring in rings])
    tree = shapely.STRtree(loops)
    inner, outer = tree.query(loops, predicate="within")
    # A loop that is drawn twice is not inside itself.
    inner = inner[~shapely.equals(loops[inner], loops[outer])]
    depths = np.bincount(inner, minlength=len(loops))
    region = shapely.Polygon()
    for depth in np.unique(depths):
        level = shapely.union_all(loops[depths == depth])
        region = region.difference(level) if depth % 2 else region.union(level)
    overlap = tree.query(loops, predicate="overlaps").size
    notes = ["Shapes of the outline that overlap were joined into one."] if overlap else []
    return region.simplify(_COLLINEAR * size), notes


def _filled(ring: Floats, size: float) -> shapely.Polygon:
    polygon = shapely.Polygon(ring if len(ring) > 2 else None)
    if not polygon.convex_hull.area > (_COLLINEAR * size) ** 2:
        raise QuadfoldError(
            "A loop of the outline encloses nothing. Remove it, or draw it as a closed shape."
        )
    if not polygon.is_valid:
        place = re.findall(r"\[(\S+) (\S+)\]", shapely.is_valid_reason(polygon))
        near = " near ({:.4g}, {:.4g})".format(*map(float, place[0])) if place else ""
        raise QuadfoldError(f"The outline crosses itself{near}. Redraw it as loops that do not cross.")
    return polygon
