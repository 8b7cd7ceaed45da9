"""What every reader returns, and the refusal that can point at a place in it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Bools, Floats, Ints
from ..base.errors import QuadfoldError
from .limits import MAX_COORDINATE, MAX_LINES, require_at_most
from .planes import is_planar, plane_axes

# A crease's tag is the sign of its fold angle, where it has one.
MOUNTAIN, FLAT, VALLEY, UNKNOWN, BORDER, CUT = -1, 0, 1, 2, 3, 4

FROM_ABOVE = (0.0, 0.0, 1.0)
# A page whose y axis points down is seen from -z. Keeping the file's own coordinates, and not
# negating y, lets a refusal quote numbers that the user can find in the file.
ON_A_PAGE = (0.0, 0.0, -1.0)


class Mark(NamedTuple):
    """What a file says about one edge."""

    tag: int = UNKNOWN
    angle: float = np.nan  # radians, valleys positive
    step: int = 0  # when it folds, counted from 1; 0 if no order is given
    curved: bool = False  # a chord of a curved crease


class PatternError(QuadfoldError):
    """A pattern that cannot fold rigidly, with the place of the fault in the pattern's coordinates."""

    def __init__(self, message: str, points: ArrayLike = (), lines: ArrayLike = ()) -> None:
        super().__init__(message)
        self.points: Floats = np.asarray(points, dtype=float).reshape(-1, 3)
        self.lines: Floats = np.asarray(lines, dtype=float).reshape(-1, 2, 3)
        self.pattern: Pattern | None = None  # what the place refers to, for drawing it in context
        self.tolerance: float | None = None  # the percentage with which it would snap
        self.allow: str | None = None  # "bending" or "stretching", if it would fold with that allowed
        self.notes: tuple[str, ...] = ()  # what was left out or guessed on the way to the fault

    def carry(self, *notes: str) -> Self:
        """Add `notes` to those that follow the message."""
        self.notes = tuple(dict.fromkeys(self.notes + notes))
        return self

    def __str__(self) -> str:
        return " ".join((super().__str__(), *self.notes))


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
    steps: Ints | None = None  # (E,) as `Mark.step`
    curves: Bools | None = None  # (E,) as `Mark.curved`
    inner: Mark | None = None  # what outline-coloured lines inside the paper are, if that is known
    page: Floats | None = None  # (4, 3) the corners that stand in for an outline that was not drawn
    uvs: Floats | None = None  # (C, 2) texture coordinates for the corners of `faces`, in order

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

    @property
    def has_steps(self) -> bool:
        """Whether its creases fold in more than one step."""
        if self.steps is None:
            return False
        return len(np.unique(self.steps[np.isin(self.tags, (MOUNTAIN, VALLEY))].clip(1))) > 1

    def marks(self) -> list[Mark]:
        """Return what is said of each line."""
        steps = np.zeros_like(self.tags) if self.steps is None else self.steps
        curves = np.zeros(len(self.tags), bool) if self.curves is None else self.curves
        return list(map(Mark, self.tags.tolist(), self.angles.tolist(), steps.tolist(), curves.tolist()))

    def redrawn(self, ends: Floats, marks: Sequence[Mark], *notes: str) -> Pattern:
        """Return it with other lines, whose `ends` have shape (E, 2, 3), and with more notes."""
        return replace(self, **_loose_lines(ends, marks), notes=self.notes + notes)

    def display(self, size: float) -> Floats:
        """Return the 4×4 similarity that centres it on the origin at this size, face up if it is flat."""
        turn = plane_axes(self.points, self.front) if is_planar(self.points) else np.eye(3)
        turned = self.points @ turn.T
        matrix = np.eye(4)
        matrix[:3] = np.column_stack([turn, -(turned.min(axis=0) + turned.max(axis=0)) / 2])
        matrix[:3] *= size / np.ptp(turned, axis=0).max()
        return matrix


def drawing(segments: ArrayLike, marks: Sequence[Mark], **more: Any) -> Pattern:
    """Return the pattern of loose `segments`, shape (E, 2, 2), by default on a page with y down."""
    ends = np.pad(np.asarray(segments, dtype=float).reshape(-1, 2), ((0, 0), (0, 1)))
    return Pattern(**{"front": ON_A_PAGE, **_loose_lines(ends, marks), **more})


def _loose_lines(ends: Floats, marks: Sequence[Mark]) -> dict[str, Any]:
    tags, angles, steps, curves = np.array(marks, dtype=float).reshape(-1, 4).T
    return {
        "points": ends.reshape(-1, 3),
        "lines": np.arange(2 * len(marks)).reshape(-1, 2),
        "tags": tags.astype(np.int64),
        "angles": angles,
        "steps": steps.astype(np.int64),
        "curves": curves.astype(bool),
    }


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
