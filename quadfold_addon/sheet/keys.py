"""The keyframes of a sheet's fold angle."""

from collections.abc import Sequence
from typing import Any

from bpy.types import Object
from bpy_extras import anim_utils

from . import rig

# Keys are float32, so one at the very end of the range may lie this far past it.
_ROUNDING = 1e-6


def fold_curve(obj: Object) -> Any:
    """Return the F-curve of the fold angle, or None."""
    data = obj.animation_data
    if not (data and data.action and data.action_slot):
        return None
    channels = anim_utils.action_get_channelbag_for_slot(data.action, data.action_slot)
    return channels.fcurves.find(rig.ANGLE_PATH) if channels else None


def replace(obj: Object, keys: Sequence[tuple[float, float]], *, cyclic: bool) -> None:
    """Put eased (frame, angle) `keys` in place of those that the fold has."""
    _own_action(obj)
    obj[rig.ANGLE] = keys[0][1]
    obj.keyframe_insert(rig.ANGLE_PATH, frame=keys[0][0])
    curve = fold_curve(obj)
    curve.keyframe_points.clear()
    for frame, angle in keys:
        key = curve.keyframe_points.insert(frame, angle)
        key.interpolation = "BEZIER"
        key.handle_left_type = key.handle_right_type = "AUTO_CLAMPED"
    for modifier in [modifier for modifier in curve.modifiers if modifier.type == "CYCLES"]:
        curve.modifiers.remove(modifier)
    if cyclic and not curve.modifiers:
        curve.modifiers.new("CYCLES")
    _refresh(obj, curve)


def leave_range(obj: Object) -> bool:
    """Return whether any key lies outside the fold range."""
    return rig.ANGLE in obj and _excess(_angles(obj), rig.angle_limits(obj)) > _ROUNDING


def follow_mirror(obj: Object, fold_range: tuple[float, float]) -> None:
    """Negate the keys if the range is about to change sign, as when mountains and valleys are swapped.

    Left as they were, they would all lie past one end, and the sheet would stop moving.
    """
    angles = _angles(obj)
    if not angles or rig.ANGLE not in obj or sum(rig.angle_limits(obj)) * sum(fold_range) >= 0:
        return
    if _excess([-angle for angle in angles], fold_range) + _ROUNDING < _excess(angles, fold_range):
        _own_action(obj)
        curve = fold_curve(obj)
        for key in curve.keyframe_points:
            key.co.y, key.handle_left.y, key.handle_right.y = (
                -key.co.y,
                -key.handle_left.y,
                -key.handle_right.y,
            )
        _refresh(obj, curve)


def _angles(obj: Object) -> list[float]:
    curve = fold_curve(obj)
    return [key.co.y for key in curve.keyframe_points] if curve else []


def _excess(angles: Sequence[float], fold_range: tuple[float, float]) -> float:
    low, high = fold_range
    return max((max(low - angle, angle - high, 0.0) for angle in angles), default=0.0)


def _own_action(obj: Object) -> None:
    """Give the object a copy of an action that is linked, or that moves another object too."""
    data = obj.animation_data
    if (
        data
        and data.action
        and (data.action.library or (data.action_slot and len(data.action_slot.users()) > 1))
    ):
        data.action = data.action.copy()


def _refresh(obj: Object, curve: Any) -> None:
    curve.update()
    obj.update_tag(refresh={"OBJECT", "DATA", "TIME"})
