"""What collides in a sheet object. The sidebar and the viewport ask at every redraw, so answers are kept."""

from dataclasses import dataclass, field
from typing import Any
from weakref import WeakKeyDictionary

from bpy.types import Object

from .... import engine
from ...blender import applied
from ...sheet import sheets
from . import thick_panels

Span = tuple[float, float] | None

# The most panels for which each is worked out unasked: a pose, the sidebar's range, and Animate's.
LIVE_POSE, LIVE_RANGE, ANIMATE_RANGE = 5_000, 1_000, 20_000


@dataclass
class _Answers:
    """For one sheet at one `thickness`: the last pose's offenders, and the free range, each by its angle."""

    thickness: float
    offenders: dict[float, tuple[Any, Any]] = field(default_factory=dict)
    ranges: dict[float, Span] = field(default_factory=dict)


_answers: WeakKeyDictionary[Any, _Answers] = WeakKeyDictionary()


def pose_is_at_hand(obj: Object) -> bool:
    return _panel_count(obj) <= LIVE_POSE or sheets.angle(obj) in _known(obj).offenders


def range_is_at_hand(obj: Object, most_panels: int = LIVE_RANGE) -> bool:
    return _panel_count(obj) <= most_panels or bool(_known(obj).ranges)


def is_small(obj: Object) -> bool:
    return _panel_count(obj) <= LIVE_RANGE


def offenders(obj: Object) -> tuple[Any, Any]:
    """Return which faces collide in the present pose, shape (F,), and their triangles' corners (n, 3)."""
    from ....engine.collisions.ranges import panel_hits

    known, angle = _known(obj), sheets.angle(obj)
    if angle not in known.offenders:
        pose = engine.fold(sheets.stored(obj).sheet, angle)
        mesh = pose.sheet.mesh
        hit = panel_hits(pose, known.thickness)[mesh.face_panels]
        triangles, faces = mesh.fans(3)
        corners = pose.points[triangles[hit[faces]]]
        known.offenders = {angle: (hit, corners.reshape(-1, 3).astype("float32"))}
    return known.offenders[angle]


def free_range(obj: Object, *, search: bool = True) -> Span:
    """Return the collision-free stretch that holds the present pose, or else the longest; None if none.

    Without `search`, a sheet that has been searched once is not searched again.
    """
    known, angle = _known(obj), sheets.angle(obj)
    stretches = [stretch for stretch in known.ranges.values() if stretch]
    holding = [stretch for stretch in stretches if stretch[0] <= angle <= stretch[1]]
    if holding:
        return holding[0]
    if not known.ranges or (search and angle not in known.ranges and not offenders(obj)[0].any()):
        known.ranges[angle] = engine.free_range(sheets.stored(obj).sheet, angle, known.thickness)
        return known.ranges[angle]
    return known.ranges.get(angle) or max(stretches, key=lambda ends: ends[1] - ends[0], default=None)


def range_for_animation(obj: Object) -> tuple[Span, str | None]:
    """Return the range for Animate to keep to, or None and the reason why there is none."""
    if not range_is_at_hand(obj, ANIMATE_RANGE):
        return (
            None,
            f'"{obj.name}" is large, so its whole range was keyed. Check Collisions first to avoid them.',
        )
    free = free_range(obj)
    return free, None if free else f'"{obj.name}" passes through itself at every angle, so all were keyed.'


def forget() -> None:
    _answers.clear()


def _panel_count(obj: Object) -> int:
    return sheets.stored(obj).sheet.panel_count


def _known(obj: Object) -> _Answers:
    sheet, thickness = sheets.stored(obj).sheet, thick_panels.thickness(obj) / applied.scale(obj)
    if sheet not in _answers or _answers[sheet].thickness != thickness:
        _answers[sheet] = _Answers(thickness)
    return _answers[sheet]
