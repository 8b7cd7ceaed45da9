"""Give a repeating sheet another overall form, or more units in the same one, by fitting its own family."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from ..base.arrays import Floats, diagonal, dot
from ..base.checks import number, shown, whole, whole_pair
from ..base.errors import QuadfoldError
from ..base.progress import Work, finished, within
from ..base.tolerances import FLAT, SINGLE_PRECISION
from ..design.design import Design
from ..design.inputs import angle
from ..design.kinds import COMMON_INPUTS
from ..design.record import TRIMMING
from ..design.refining import trimmed_like
from ..design.unit_kind import unit_of
from ..fitting.guide import Guide, frames
from ..fitting.pleats import Pleats
from ..fitting.vetting import grid_of
from ..folding.poses import unit_pose
from ..sheet.grid import MAX_PANELS, check_size
from .following import Follower, LostError, Units
from .form import Form, Ribs

_MOST_UNIT_TURN = np.radians(80)
_ROUNDS, _WINDOW = 5, 16
# A change of units alone is refused if the form would move by more than this share of its diagonal.
_MOST_DEPARTURE = 0.05
# In the order of `Form`: how near is near enough, as shares of the sizes and as radians.
_NEAR = np.array([0.002, 0.002, np.radians(0.3), np.radians(0.3)])
# A wish that is missed by this many times as much is refused.
_MISSED = 10
# Below this mean sine of the fold angles, a pose is too flat or too packed to show its pleats.
_FAINT = 0.2


def form_of(design: Design) -> Form:
    """Return the overall width, length, bend and twist of a repeating sheet in its pose."""
    return _surface(_plain(design))[1].form


def reshape(
    design: Design,
    *,
    width: float | None = None,
    length: float | None = None,
    bend: float | None = None,
    twist: float | None = None,
    refine: int = 1,
    progress: Callable[[float], object] | None = None,
) -> Design:
    """Return a repeating sheet with the parts of its `form_of` that are given changed, and the rest kept.

    It has `refine` times as many units each way. Its sector angles, crease lengths and pose all adapt.
    """
    wishes = {"width": width, "length": length, "bend": bend, "twist": twist}
    (m, n), refine = unit_counts(_plain(design)), whole(refine, "The refinement", 1, MAX_PANELS)
    given = {name: value for name, value in wishes.items() if value is not None}
    return finished(Reshaper(design).steps(given, (m * refine, n * refine)), progress)


class Reshaper:
    """Does `reshape` step by step, to any number of units.

    Asked again, as by a dragged slider, it goes on from its last sheet but keeps to the form of `design`.
    """

    def __init__(self, design: Design) -> None:
        self._design, plain = design, _plain(design)
        self._unit = unit_of(plain)
        self._faint = bool(np.abs(np.sin(self._unit.fold_angles(plain.angle))).mean() < _FAINT)
        self._posed = plain.at(plain.sheet.rest_angle) if self._faint else plain

    @cached_property
    def _source(self) -> tuple[Guide, Ribs, Follower]:
        _require_gentle(self._posed)
        own, ribs = _surface(self._posed)
        return own, ribs, Follower(self._posed, own)

    def steps(self, wishes: dict[str, float], units: Units) -> Work[Design]:
        design, (p, q) = self._design, self._unit.shape
        units = whole_pair(units, "units", 1, (MAX_PANELS, MAX_PANELS))
        check_size(units[0] * p + 1, units[1] * q + 1, periodic=True)
        if not wishes and units == unit_counts(design):
            return design
        if self._faint and (wishes or design.angle == self._posed.angle):
            raise QuadfoldError(
                "The sheet is too nearly flat, or packed, to be reshaped. Fold it part way first."
            )
        try:
            made = yield from (self._wished(wishes, units) if wishes else self._refined(units))
        except LostError:
            asked_for = " and ".join(wishes) or "form and that many units"
            raise QuadfoldError(
                f"No {self._unit.family} sheet was found with that {asked_for}. Ask for less."
            ) from None
        made = _as_before(made, design)
        return made.at(float(np.clip(design.angle, *made.sheet.fold_range))) if self._faint else made

    def _refined(self, units: Units) -> Work[Design]:
        own, _, follower = self._source
        made = yield from follower.follow(own, units)
        if _departure(Guide.through(made.pose().vertices, self._unit.shape), own) > _MOST_DEPARTURE:
            raise LostError
        return made

    def _wished(self, wishes: dict[str, float], units: Units) -> Work[Design]:
        _, ribs, follower = self._source
        wanted = np.array(_checked(ribs.form, wishes))
        near = _NEAR * [*wanted[:2], 1, 1]
        given = np.array([name in wishes for name in Form._fields])
        asked, best, least = wanted, None, np.inf
        # Keeping its pleats holds the sheet a little short of its guide, so that is asked for as much more.
        for attempt in range(_ROUNDS):
            work = follower.follow(ribs.guide(Form(*asked)), units)
            try:
                made = yield from within(work, 1 - 0.6**attempt, 1 - 0.6 ** (attempt + 1))
            except LostError:
                break
            guide = Guide.through(made.pose().vertices, self._unit.shape)
            reached = np.array(Ribs.of(guide, ribs.turned).form)
            miss = float((np.abs(reached - wanted) / near * np.where(given, 1, 0.2)).max())
            if miss < least:
                best, least = (made, reached), miss
            if miss < 1 or miss > least:
                break
            asked = asked + np.clip(wanted - reached, -100 * near, 100 * near)
        if best is None:
            raise LostError
        _require_near(best[1], wanted, given & (np.abs(best[1] - wanted) > _MISSED * near), self._unit.family)
        return best[0]


def curves(design: Design) -> bool:
    """Say whether adding units to a repeating sheet would change more of its form than its proportions."""
    grid = design.base.require_grid("Reshaping")
    unit = unit_pose(grid, grid.rest_angle)
    turns = np.abs([unit.row_turn[1:], unit.column_turn[1:]]).max() > FLAT
    return bool(
        turns or any(isinstance(design.inputs.get(key), list) for key in ("lengths", "column_lengths"))
    )


def unit_counts(design: Design) -> Units:
    """Return the units down and across a repeating sheet."""
    (rows, columns), (p, q) = design.base.require_grid("Reshaping").shape, unit_of(design).shape
    return (rows - 1) // p, (columns - 1) // q


def _surface(design: Design) -> tuple[Guide, Ribs]:
    vertices, period = design.pose().vertices, unit_of(design).shape
    guide = Guide.through(vertices, period)
    # The pleats are much alike all over, so a large sheet's are measured in a window at its middle.
    rows, columns = (
        max(count - _WINDOW, 0) // 2 * size for count, size in zip(unit_counts(design), period, strict=True)
    )
    window = vertices[rows : len(vertices) - rows, columns : vertices.shape[1] - columns]
    return guide, Ribs.along_the_curve(guide, Pleats.measured(window, period))


def _departure(guide: Guide, own: Guide) -> float:
    """Return how far `guide` stands off the surface `own` at most, as a share of its diagonal."""
    points, wanted = guide.grid(24, 24), own.grid(24, 24)
    return float(np.abs(dot(points - wanted, frames(wanted)[0][..., 2, :])).max() / diagonal(wanted))


def _plain(design: Design) -> Design:
    if not isinstance(design, Design):
        raise QuadfoldError(f"Only a design can be reshaped, not {shown(design)}. Call quadfold.load first.")
    unit_of(design)
    undone = dict.fromkeys(design.inputs.keys() & {"strips", *TRIMMING})
    return design.edit(**undone) if undone else design


def _require_gentle(design: Design) -> None:
    unit = unit_pose(grid_of(design), design.angle)
    turn = 2 * math.acos(min(abs(unit.row_turn[0]), abs(unit.column_turn[0]), 1.0))
    if turn > _MOST_UNIT_TURN:
        raise QuadfoldError(
            f"Each unit turns by {math.degrees(turn):.0f}° in this pose, which leaves no smooth form to "
            f"keep. Fold the sheet until they turn by under {math.degrees(_MOST_UNIT_TURN):.0f}°."
        )


def _checked(now: Form, wishes: dict[str, float]) -> Form:
    for name, value in wishes.items():
        if name in ("width", "length"):
            number(value, f"The {name}", 1e-6, 1e8)
        elif abs(number(value, f"The {name}")) > abs(getattr(now, name)) * (1 + SINGLE_PRECISION):
            angle(value, f"The {name}", 360)
    wanted = now._replace(**wishes)
    if not 0.05 < wanted.width / wanted.length * now.length / now.width < 20:
        raise QuadfoldError("That stretches the panels over 20 times more one way than the other. Add units.")
    return wanted


def _require_near(reached: Floats, wanted: Floats, missed: np.ndarray, family: str) -> None:
    for k in np.flatnonzero(missed):
        asked, found = (f"{v[k]:.4g}" if k < 2 else f"{math.degrees(v[k]):.0f}°" for v in (wanted, reached))
        raise QuadfoldError(
            f"This {family} sheet cannot take a {Form._fields[k]} of {asked}: it came to {found}. "
            "Ask for less, or add units."
        )


def _as_before(made: Design, design: Design) -> Design:
    """Return `made` with the inputs of `design` that do not shape its unit."""
    names = design.inputs.keys() - {"size", *TRIMMING}
    kept = {key: design.inputs[key] for key in COMMON_INPUTS if key in names}
    if "anchor" in kept:
        kept["anchor"] = (np.multiply(kept["anchor"], unit_counts(made)) // unit_counts(design)).tolist()
    made = made.edit(**kept) if kept else made
    return trimmed_like(made.edit(size=made.size) if "size" in design.inputs else made, design)
