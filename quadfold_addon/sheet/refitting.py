"""Refit a sheet's fold keys, in its action and in the NLA, when its design changes."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import bpy
from bpy.types import Object

from . import keys, rig

if TYPE_CHECKING:
    from ...engine.animation.angle_map import AngleMap
    from ...engine.design.design import Design

# Modifiers of an F-curve that change only its timing.
_TIMING = ("CYCLES", "STEPPED")
_SAME_ANGLE = 1e-5
_SAME_FRAME = 0.01


def follow(obj: Object, old: Design, new: Design, *, unrelated: bool) -> tuple[float, list[str]]:
    """Make the keys mean for `new` what they did for `old`. Return the angle to show, and any notes.

    Both are in their present pose. If the edit chose a pose of its own, as Bend does, this frame keeps it.
    """
    data = obj.animation_data
    driven = bool(data and data.drivers.find(rig.ANGLE_PATH))
    if not (driven or keys.holders(obj)):
        return new.angle, []
    from ...engine.animation.angle_map import angle_map

    posed = not unrelated and abs(new.angle - within(old.angle, new.sheet.fold_range)) > _SAME_ANGLE
    mapping = angle_map(old.sheet, new.sheet, keys.angles(obj), unrelated=unrelated or posed)
    if posed:
        mapping = mapping.holding(old.angle, new.angle)
    if mapping.changes_nothing:
        return new.angle, []
    if driven:
        low, high = map(math.degrees, new.sheet.fold_range)
        return new.angle, [
            f"A driver sets the fold, which now runs from {low:.0f}° to {high:.0f}°. Check it."
        ]
    notes = _refit(obj, mapping, old.angle if posed else None)
    return within(mapping(old.angle), new.sheet.fold_range), notes


def within(angle: float, fold_range: tuple[float, float]) -> float:
    """Return `angle` mirrored to the side of 0 that the range is on, and held within it."""
    low, high = fold_range
    return min(max(angle if low < 0 < high else math.copysign(angle, low + high), low), high)


def _refit(obj: Object, mapping: AngleMap, held: float | None) -> list[str]:
    keys.own_actions(obj)
    notes = []
    for holder in keys.holders(obj):
        curve = keys.curve_of(holder)
        if held is not None and _key_this_frame(holder, curve, held):
            notes.append("A key was added on this frame, to hold the pose that has this form.")
    # Each curve once, though several strips may play it.
    for curve, holder in {keys.curve_of(holder): holder for holder in keys.holders(obj)}.items():
        blend = keys.blending(holder)
        for key in curve.keyframe_points if blend != "MULTIPLY" else ():
            points = (key.co, key.handle_left, key.handle_right)
            values = [p.y * mapping.slope if blend in ("ADD", "SUBTRACT") else mapping(p.y) for p in points]
            key.co.y, key.handle_left.y, key.handle_right.y = values
        if curve.sampled_points or any(item.type not in _TIMING for item in curve.modifiers):
            notes.append("The fold's range changed, but not its curve's modifiers or samples. Check them.")
        keys.refresh(obj, curve)
    return notes


def _key_this_frame(holder: Any, curve: Any, angle: float) -> bool:
    """Add a key if the curve passes `angle` now between two of its own. Return whether it did."""
    frames = [key.co.x for key in curve.keyframe_points]
    if len(frames) < 2:
        return False
    frame = _action_frame(holder, bpy.context.scene.frame_current_final)
    if any(item.type == "CYCLES" for item in curve.modifiers):
        frame = frames[0] + (frame - frames[0]) % (frames[-1] - frames[0])
    between = frames[0] < frame < frames[-1] and min(abs(frame - other) for other in frames) > _SAME_FRAME
    if between and abs(curve.evaluate(frame) - angle) < _SAME_ANGLE:
        before = curve.keyframe_points[sum(other < frame for other in frames) - 1].interpolation
        curve.keyframe_points.insert(frame, angle).interpolation = before
        return True
    return False


def _action_frame(holder: Any, frame: float) -> float:
    if isinstance(holder, bpy.types.AnimData):
        return holder.nla_tweak_strip_time_to_scene(frame, invert=True)
    start, end = holder.action_frame_start, holder.action_frame_end
    if not holder.frame_start < frame < holder.frame_end or end <= start:
        return start
    played = (frame - holder.frame_start) / holder.scale % (end - start)
    return end - played if holder.use_reverse else start + played
