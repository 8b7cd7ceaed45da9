"""Remember the last pattern that could not fold, and draw the place of its fault over the viewport.

A refusal leaves the scene as it was, so nothing here is saved or rendered.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import bpy
from bpy.app.handlers import persistent
from mathutils import Matrix

from . import marks
from .overlay import stroke

if TYPE_CHECKING:
    from ....engine.importing.pattern import PatternError

_FAULT_COLOUR = (1.0, 0.75, 0.0, 1.0)
_OTHER_COLOUR = (0.7, 0.7, 0.7, 1.0)
_TAG_COLOURS = {-1: marks.COLOURS["mountain"], 1: marks.COLOURS["valley"], 4: marks.COLOURS["cut"]}


@dataclass(frozen=True)
class Fault:
    """A refusal, where its pattern stands in the world, and the file or the object that it came from."""

    error: PatternError
    matrix: Matrix
    settings: dict[str, Any]  # the refused operator's, for trying again
    filepath: str = ""
    object_name: str = ""

    @cached_property
    def strokes(self) -> list[tuple[str, Any, tuple[float, ...], float]]:
        """What to draw, in order: (primitive, corners in the pattern's space, colour, width in pixels)."""
        strokes = []
        pattern = self.error.pattern
        if pattern is not None and self.filepath:  # an object is on view already
            ends = pattern.points[pattern.lines]
            strokes.append(("LINES", ends, _OTHER_COLOUR, 1.5))
            strokes += [("LINES", ends[pattern.tags == tag], tint, 1.5) for tag, tint in _TAG_COLOURS.items()]
        strokes += [
            ("LINES", self.error.lines, _FAULT_COLOUR, 4.0),
            ("POINTS", self.error.points, _FAULT_COLOUR, 14.0),
        ]
        return [(kind, at.reshape(-1, 3).astype("f"), *look) for kind, at, *look in strokes if len(at)]  # type: ignore[misc]


_shown: list[Fault] = []


def current() -> Fault | None:
    return _shown[0] if _shown else None


def show(fault: Fault | None) -> None:
    _shown[:] = [fault] if fault else []
    for window in bpy.context.window_manager.windows:
        for area in window.screen.areas:
            area.tag_redraw()


def draw() -> None:
    fault = current()
    if fault is None:
        return
    import gpu

    gpu.state.depth_test_set("NONE")
    with gpu.matrix.push_pop():  # type: ignore[attr-defined]
        gpu.matrix.multiply_matrix(fault.matrix)
        for lines_or_points in fault.strokes:
            stroke(*lines_or_points)


@persistent
def forget(*_: Any) -> None:
    _shown.clear()
