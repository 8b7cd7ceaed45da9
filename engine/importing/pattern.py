"""What every reader returns, and the refusal that can point at a place in it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Floats, Ints
from ..base.errors import QuadfoldError
from .limits import MAX_COORDINATE, MAX_LINES, require_at_most
from .planes import is_planar, plane_axes

# A crease's tag is the sign of its fold angle, where it has one.
MOUNTAIN, FLAT, VALLEY, UNKNOWN, BORDER, CUT = -1, 0, 1, 2, 3, 4

FROM_ABOVE = (0.0, 0.0, 1.0)
# A page whose y axis points down is seen from -z. Keeping the file's own coordinates, and not
# negating y, lets a refusal quote numbers that the user can find in the file.
ON_A_PAGE = (0.0, 0.0, -1.0)


class PatternError(QuadfoldError):
    """A pattern that cannot fold rigidly, with the place of the fault in the pattern's coordinates."""

    def __init__(self, message: str, points: ArrayLike = (), lines: ArrayLike = ()) -> None:
        super().__init__(message)
        self.points: Floats = np.asarray(points, dtype=float).reshape(-1, 3)
        self.lines: Floats = np.asarray(lines, dtype=float).reshape(-1, 2, 3)
        self.pattern: Pattern | None = None  # what the place refers to, for drawing it in context
        self.tolerance: float | None = None  # the percentage with which it would snap


class TagError(PatternError):
    """Mountain and valley tags that fit no mode. Choosing a mode would ignore them."""


@dataclass(frozen=True, eq=False)
class Pattern:
    """Tagged lines, and perhaps faces, just as a file or a mesh has them."""

    points: Floats  # (N, 3)
    lines: Ints  # (E, 2)
    tags: Ints  # (E,)
    angles: Floats  # (E,) the fold angles that the file states; NaN where it states none
    faces: Sequence[Sequence[int]] = ()
    front: tuple[float, float, float] | None = None  # the side a drawing is seen from, if it is known
    folded: bool = False  # known to be a folded form: lines that overlap do not meet
    millimetres: float | None = None  # the length of one unit, if the file says
    notes: tuple[str, ...] = ()
    frames: tuple[Floats, ...] = ()  # the points in a few evenly spaced frames, if it is animated
    curved: bool = False  # its outline has curves, so its slightest corners are meant

    def __post_init__(self) -> None:
        require_at_most(max(len(self.points), len(self.lines), len(self.faces)), MAX_LINES, "lines")
        if not len(self.lines) and not len(self.faces):
            raise QuadfoldError("There are no lines or faces in it, so there is nothing to fold.")
        wild = ~(np.abs(self.points) <= MAX_COORDINATE).all(axis=1)
        if wild.any():
            raise QuadfoldError(
                f"A vertex lies at {place(self.points[wild][0])}, which is not a usable position. "
                "Give every vertex finite coordinates of an ordinary size."
            )
        if np.ptp(self.points, axis=0).max() < 1 / MAX_COORDINATE:
            raise QuadfoldError("All its vertices lie at one point, so there is nothing to fold.")

    def display(self, size: float) -> Floats:
        """Return the 4×4 similarity that centres it on the origin at this size, face up if it is flat."""
        turn = plane_axes(self.points, self.front) if is_planar(self.points) else np.eye(3)
        turned = self.points @ turn.T
        matrix = np.eye(4)
        matrix[:3] = np.column_stack([turn, -(turned.min(axis=0) + turned.max(axis=0)) / 2])
        matrix[:3] *= size / np.ptp(turned, axis=0).max()
        return matrix


def drawing(
    segments: ArrayLike,
    tags: ArrayLike,
    angles: ArrayLike | None = None,
    millimetres: float | None = None,
    notes: tuple[str, ...] = (),
) -> Pattern:
    """Return the pattern of loose `segments`, shape (E, 2, 2), on a page whose y axis points down."""
    ends = np.asarray(segments, dtype=float).reshape(-1, 2)
    lines = np.arange(len(ends)).reshape(-1, 2)
    return Pattern(
        np.pad(ends, ((0, 0), (0, 1))),
        lines,
        np.asarray(tags, dtype=np.int64),
        np.full(len(lines), np.nan) if angles is None else np.asarray(angles, dtype=float),
        front=ON_A_PAGE,
        millimetres=millimetres,
        notes=notes,
    )


def place(point: Floats, among: Floats | None = None) -> str:
    """Write a position `among` others as the user would look it up, leaving out a z of zero."""
    noise = 0.0 if among is None else 1e-6 * np.ptp(among, axis=0).max()
    values = [0.0 if abs(value) < noise else value + 0.0 for value in point]
    return "(" + ", ".join(f"{value:.6g}" for value in (values if values[2] else values[:2])) + ")"


def counted(count: int, noun: str) -> str:
    """Return "1 line" or "3 lines"."""
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def others(count: int) -> str:
    """Return the remark that a fault found `count` times occurs elsewhere too."""
    return f" (and at {counted(count - 1, 'other place')})" if count > 1 else ""
