"""Sliders that edit a sheet's design as they are dragged. The design is the only place their values live."""

import time
from collections.abc import Callable
from typing import Any, NamedTuple

import bpy
from bpy.types import Object

from ...engine.base.errors import QuadfoldError
from ..sheet import sheets
from . import playback

# A refusal is news for this long. After that it is only under Notes.
NEWS_SECONDS = 8.0


class _Refusal(NamedTuple):
    survivor: int  # the hash of the design that stayed
    reason: str
    when: float


_refusals: dict[int, _Refusal] = {}


def attempt(obj: Object, **inputs: Any) -> bool:
    """Edit the design, and return whether that worked."""
    return guarded(obj, lambda: sheets.edit(obj, **inputs))


def guarded(obj: Object, change: Callable[[], object]) -> bool:
    """Make a change. If it is refused, the last good sheet stays and the sidebar says why."""
    _refusals.pop(obj.session_uid, None)
    try:
        change()
    except QuadfoldError as error:
        _refusals[obj.session_uid] = _Refusal(hash(obj.get(sheets.DESIGN)), str(error), time.monotonic())
        _redraw()
        redraw_when_stale()
        return False
    return True


def refusal(obj: Object) -> str | None:
    """Return why the last edit was refused, unless the design has changed since."""
    last = _refusals.get(obj.session_uid)
    return last.reason if last and last.survivor == hash(obj.get(sheets.DESIGN)) else None


def fresh_refusal(obj: Object) -> str | None:
    """Return why an edit was refused, if that was in the last few seconds."""
    reason = refusal(obj)
    return reason if reason and time.monotonic() < _refusals[obj.session_uid].when + NEWS_SECONDS else None


def redraw_when_stale() -> None:
    stop()
    bpy.app.timers.register(_redraw, first_interval=NEWS_SECONDS + 0.1)


def stop() -> None:
    if bpy.app.timers.is_registered(_redraw):
        bpy.app.timers.unregister(_redraw)


def _redraw() -> None:
    for window in bpy.context.window_manager.windows:
        for area in window.screen.areas:
            if area.type == "VIEW_3D":
                area.tag_redraw()


def design_property(
    factory: Callable[..., Any],
    read: Callable[[Object], Any],
    write: Callable[[Object, Any], object],
    **settings: Any,
) -> Any:
    """Return a property for a group on `Object` that is read from the design and written to it."""

    def present(obj: Object) -> Any:
        return read(obj) if sheets.kind(obj) else settings.get("default", 0)

    def get(group: Any) -> Any:
        obj = group.id_data
        return playback.held(present, obj) if sheets.is_sheet(obj) else settings.get("default", 0)

    def put(group: Any, value: Any) -> None:
        if sheets.is_sheet(group.id_data):
            guarded(group.id_data, lambda: write(group.id_data, value))

    # The empty options make it not animatable: only the fold plays without the add-on.
    return factory(get=get, set=put, options=set(), **settings)


def input_property(factory: Callable[..., Any], key: str, *, default: Any, **settings: Any) -> Any:
    """Return a property for the input `key`. An enum's items must be a list, and its input their names."""
    names = [item[0] for item in settings.get("items", ())]

    def read(obj: Object) -> Any:
        value = sheets.inputs(obj).get(key)
        if names:
            return names.index(value if value in names else default)
        return default if value is None else value

    def write(obj: Object, value: Any) -> None:
        if names:
            value = names[value]
        sheets.edit(obj, **{key: list(value) if isinstance(value, tuple) else value})

    return design_property(factory, read, write, default=default, **settings)
