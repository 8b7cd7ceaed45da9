"""Keep the sidebar cheap while the animation plays, when it may be drawn on every frame."""

from collections.abc import Callable
from typing import Any, TypeVar

import bpy
from bpy.types import Object

from ..sheet import sheets

Answer = TypeVar("Answer")

# For each question: the object and the design that it was last asked of, and the answer.
_answers: dict[Callable[[Object], Any], tuple[int, Any, Any]] = {}


def is_playing() -> bool:
    screen = bpy.context.screen
    return screen is not None and screen.is_animation_playing


def held(question: Callable[[Object], Answer], obj: Object) -> Answer:
    """Return `question(obj)`. During playback, return its last answer until the design changes."""
    design = sheets.stored(obj) if sheets.kind(obj) else None
    asked_of, asked_for, answer = _answers.get(question, (None, None, None))
    if not (is_playing() and asked_of == obj.session_uid and asked_for is design):
        answer = question(obj)
        _answers[question] = obj.session_uid, design, answer
    return answer
