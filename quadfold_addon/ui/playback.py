"""Keep the sidebar cheap while the animation plays, when it may be drawn on every frame."""

from collections.abc import Callable
from typing import Any, TypeVar

import bpy
from bpy.types import Object

from ...engine.base.errors import QuadfoldError
from ..sheet import sheets

Answer = TypeVar("Answer")

# For each question: the object and the design that it was last asked of, and the answer.
_answers: dict[Callable[[Object], Any], tuple[int, Any, Any]] = {}


def is_playing() -> bool:
    screen = bpy.context.screen
    return screen is not None and screen.is_animation_playing


def held(question: Callable[[Object], Answer], obj: Object) -> Answer:
    """Return `question(obj)`. During playback, return its last answer until something is edited.

    Answers are kept by `question`, so it must be the same function each time and not a new lambda.
    """
    if not is_playing():
        _answers.clear()
        return question(obj)
    try:
        design = sheets.stored(obj)
    except QuadfoldError:
        design = None
    last = _answers.get(question)
    if last is None or last[0] != obj.session_uid or last[1] is not design:
        last = _answers[question] = obj.session_uid, design, question(obj)
    return last[2]


def start() -> None:
    # Edits call this handler, and a change of frame does not.
    bpy.app.handlers.depsgraph_update_post.append(_forget)


def stop() -> None:
    if _forget in bpy.app.handlers.depsgraph_update_post:
        bpy.app.handlers.depsgraph_update_post.remove(_forget)
    _forget()


@bpy.app.handlers.persistent
def _forget(*_: Any) -> None:
    _answers.clear()
