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
    return curve_of(obj.animation_data) if obj.animation_data else None


def curve_of(holder: Any) -> Any:
    """Return the fold's F-curve in the action that an NLA strip or animation data holds, or None."""
    if not (holder.action and holder.action_slot):
        return None
    channels = anim_utils.action_get_channelbag_for_slot(holder.action, holder.action_slot)
    return channels.fcurves.find(rig.ANGLE_PATH) if channels else None


def holders(obj: Object) -> list[Any]:
    """Return whichever of the object's animation data and NLA strips hold an action that keys the fold."""
    data = obj.animation_data
    found: list[Any] = [data, *(strip for track in data.nla_tracks for strip in track.strips)] if data else []
    for holder in found:
        found.extend(getattr(holder, "strips", ()))  # those inside a meta strip
    return [holder for holder in found if curve_of(holder)]


def angles(obj: Object) -> list[float]:
    """Return the keyed angles, but for those that the NLA adds to others or multiplies them by."""
    poses = (holder for holder in holders(obj) if blending(holder) in ("REPLACE", "COMBINE"))
    return [key.co.y for holder in poses for key in curve_of(holder).keyframe_points]


def blending(holder: Any) -> str:
    return getattr(holder, "action_blend_type", None) or holder.blend_type


def replace(obj: Object, keys: Sequence[tuple[float, float]], *, cyclic: bool) -> None:
    """Put eased (frame, angle) `keys` in place of those that the fold has."""
    if obj.animation_data and obj.animation_data.action:
        _own_action(obj.animation_data, {})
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
    refresh(obj, curve)


def leave_range(obj: Object) -> bool:
    """Return whether any key lies outside the fold range."""
    if rig.ANGLE not in obj:
        return False
    low, high = rig.angle_limits(obj)
    return any(not low - _ROUNDING <= angle <= high + _ROUNDING for angle in angles(obj))


def own_actions(obj: Object) -> None:
    """Give the object a copy of each action with fold keys that is linked, or moves another object too."""
    copies: dict[Any, Any] = {}
    for holder in holders(obj):
        _own_action(holder, copies)


def refresh(obj: Object, curve: Any) -> None:
    curve.update()
    curve.id_data.update_tag()
    obj.update_tag(refresh={"OBJECT", "DATA", "TIME"})


def _own_action(holder: Any, copies: dict[Any, Any]) -> None:
    action, slot = holder.action, holder.action_slot
    if action in copies or action.library or (slot and len(set(slot.users())) > 1):
        # A strip's action cannot be exchanged while it is being tweaked.
        holder.id_data.animation_data.use_tweak_mode = False
        if holder.action == action:
            holder.action = copies[action] = copies.get(action) or action.copy()
            holder.action_slot = slot and holder.action.slots[slot.identifier]
