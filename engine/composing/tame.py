"""Tell the tame jigsaw tilings from those whose crease lengths blow up from unit to unit."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from ..base.arrays import Floats
from ..sheet.grid import Spine
from ..sheet.lengths import march
from ..solving.families import column_types, is_tiled
from ..solving.tilings import tiled_angles
from ..solving.unit import Unit, corners_of

# A tame tiling keeps its longest crease under ten times its shortest at 7×7 units, at one of these aspects.
_PANELS, _MOST_UNEVEN = 29, 10
_ASPECTS = np.array([0.5, 0.7, 1.0, 1.4, 2.0])


def tame_tilings(unit: Unit) -> tuple[int, ...]:
    """Return the tilings that are tame with the first vertex of `unit`; none if it is not a jigsaw."""
    if not is_tiled(unit.family):
        return ()
    return _tame_tilings(column_types(unit.family), tuple(unit.sector_angles[0, 0].round(9).tolist()))


@lru_cache(maxsize=8)
def _tame_tilings(columns: tuple[str, ...], vertex: tuple[float, ...]) -> tuple[int, ...]:
    return tuple(k for k, angles in enumerate(tiled_angles(np.array(vertex), columns)) if is_tame(angles))


def is_tame(sector_angles: Floats) -> bool:
    along, down = np.ones((_PANELS, len(_ASPECTS))), np.tile(_ASPECTS, (_PANELS, 1))
    sides = march(corners_of(sector_angles), along, down, Spine(12, 12))
    even = [side.min(axis=(0, 1)) * _MOST_UNEVEN > side.max(axis=(0, 1)) for side in sides]
    return bool((even[0] & even[1]).any())
