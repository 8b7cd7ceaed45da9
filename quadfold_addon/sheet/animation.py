"""Key a sheet's fold."""

import itertools
from collections.abc import Callable

from bpy.types import Object

from ...engine.base.errors import QuadfoldError
from . import keys, rig, sheets, standing

# Set by the feature that finds collisions: the part of a sheet's range in which it stays clear of itself,
# or None if that is not known, and anything that the user should be told.
free_range: Callable[[Object], tuple[tuple[float, float] | None, str | None]] | None = None


def animate(obj: Object, motion: str, first: int, last: int, *, avoid_collisions: bool = True) -> str | None:
    """Replace the fold's keyframes with "OPEN", "CLOSE" or "LOOP". Return a note if the sheet collides."""
    from ...engine.animation.pacing import paced_keys

    if last <= first:
        raise QuadfoldError(f"The fold ends on frame {last}, which is not after frame {first}. End it later.")
    if obj.library:
        raise QuadfoldError(f'"{obj.name}" is linked from another file. Make a library override to key it.')
    if obj.animation_data and obj.animation_data.drivers.find(rig.ANGLE_PATH):
        raise QuadfoldError(
            f'A driver sets the fold of "{obj.name}", so keys would do nothing. Delete it first.'
        )
    (opened, closed, *other), note = stops(obj, avoid_collisions=avoid_collisions)
    angles = {"OPEN": [closed, opened], "CLOSE": [opened, closed], "LOOP": [opened, closed, *other, opened]}
    # A loop comes home one frame after its last, so that no frame shows twice.
    paced = paced_keys(standing.of(obj), angles[motion], first, last + 1 if motion == "LOOP" else last)
    keys.replace(obj, [(key.frame, key.angle) for key in paced], cyclic=motion == "LOOP")
    curve = keys.fold_curve(obj)
    gaps = [after.frame - before.frame for before, after in itertools.pairwise(paced)]
    for point, key, *reaches in zip(
        curve.keyframe_points, paced, [gaps[0], *gaps], [*gaps, gaps[-1]], strict=False
    ):
        point.handle_left_type = point.handle_right_type = "FREE"
        point.handle_left, point.handle_right = (
            (key.frame + step, key.angle + key.slope * step) for step in (-reaches[0] / 3, reaches[1] / 3)
        )
        point.handle_left_type = point.handle_right_type = "ALIGNED"
    curve.update()
    return note


def stops(obj: Object, *, avoid_collisions: bool = True) -> tuple[list[float], str | None]:
    """Return the open angle, the closed one and any other that a loop visits; and a note on collisions."""
    from ...engine.animation.key_angles import key_angles, short_of_shut

    sheet = sheets.stored(obj).sheet
    clear, note = free_range(obj) if avoid_collisions and free_range else (None, None)
    # A free range can be a single pose, in which nothing would move.
    span = clear if clear and clear[0] < clear[1] else sheet.fold_range
    return key_angles(sheet, short_of_shut(sheet, span) if avoid_collisions else span), note
