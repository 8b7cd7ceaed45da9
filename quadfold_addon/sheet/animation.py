"""Key a sheet's fold."""

from collections.abc import Callable

import numpy as np
from bpy.types import Object

from ...engine.base.errors import QuadfoldError
from . import keys, rig, sheets

# Set by the feature that finds collisions: the part of a sheet's range in which it stays clear of itself,
# or None if that is not known, and anything that the user should be told.
free_range: Callable[[Object], tuple[tuple[float, float] | None, str | None]] | None = None


def animate(obj: Object, motion: str, first: int, last: int, *, avoid_collisions: bool = True) -> str | None:
    """Replace the fold's keyframes with "OPEN", "CLOSE" or "LOOP". Return a note if the sheet collides."""
    from ...engine.animation.key_angles import key_angles, short_of_shut

    if last <= first:
        raise QuadfoldError(f"The fold ends on frame {last}, which is not after frame {first}. End it later.")
    if obj.library:
        raise QuadfoldError(f'"{obj.name}" is linked from another file. Make a library override to key it.')
    if obj.animation_data and obj.animation_data.drivers.find(rig.ANGLE_PATH):
        raise QuadfoldError(
            f'A driver sets the fold of "{obj.name}", so keys would do nothing. Delete it first.'
        )
    sheet = sheets.stored(obj).sheet
    clear, note = free_range(obj) if avoid_collisions and free_range else (None, None)
    # A free range can be a single pose, in which nothing would move.
    span = clear if clear and clear[0] < clear[1] else sheet.fold_range
    opened, closed, *other = key_angles(sheet, short_of_shut(sheet, span) if avoid_collisions else span)
    angles = {"OPEN": [closed, opened], "CLOSE": [opened, closed], "LOOP": [opened, closed, *other, opened]}[
        motion
    ]
    # A loop comes home one frame after its last, so that no frame shows twice.
    end = last + 1 if motion == "LOOP" else last
    travel = np.cumsum(np.abs(np.diff(angles, prepend=angles[0])))
    frames = first + (end - first) * travel / travel[-1]
    keys.replace(obj, list(zip(frames.tolist(), angles, strict=True)), cyclic=motion == "LOOP")
    return note
