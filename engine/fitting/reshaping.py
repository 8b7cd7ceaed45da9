"""Give a repeating sheet another overall form, or more units in the same one, by fitting its own family."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from ..base.arrays import Floats
from ..base.checks import number, shown, whole
from ..base.errors import QuadfoldError
from ..base.progress import Work, finished, within
from ..base.tolerances import SINGLE_PRECISION
from ..design.design import Design
from ..design.inputs import angle
from ..design.kinds import COMMON_INPUTS
from ..design.record import TRIMMING
from ..design.refining import trimmed_like
from ..design.unit_kind import unit_of
from ..folding.poses import unit_pose
from .form import Form, Ribs
from .goals import Following
from .guide import Guide
from .limits import MOST_REFINE, MOST_RESHAPED_PANELS
from .pleats import Pleats
from .relaxing import Relaxation
from .rules import Repeating
from .vetting import UnfitError, exact_design, grid_of

_MOST_UNIT_TURN = np.radians(80)
_STEPS, _ROUNDS = 14, 5
# In the order of `Form`: how near is near enough, as shares of the sizes and as radians.
_NEAR = np.array([0.002, 0.002, np.radians(0.3), np.radians(0.3)])
# A wish that is missed by this many times as much is refused.
_MISSED = 10
# Below this mean sine of the fold angles, a pose is too flat or too packed to show its pleats.
_FAINT = 0.2


def form_of(design: Design) -> Form:
    """Return the overall width, length, bend and twist of a repeating sheet in its pose."""
    plain = _plain(design)
    vertices, period = plain.pose().vertices, unit_of(plain).shape
    return Ribs.along_the_curve(Guide.through(vertices, period), Pleats.measured(vertices, period)).form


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
    return finished(reshaping(design, {k: v for k, v in wishes.items() if v is not None}, refine), progress)


def reshaping(design: Design, wishes: dict[str, float], refine: int = 1) -> Work[Design]:
    """Do `reshape` step by step."""
    plain = _plain(design)
    unit, refine = unit_of(plain), whole(refine, "The refinement", 1, MOST_REFINE)
    rows, columns = ((count - 1) * refine + 1 for count in grid_of(plain).shape)
    if rows * columns > MOST_RESHAPED_PANELS:
        raise QuadfoldError(
            f"{rows:,}×{columns:,} panels is past the limit of {MOST_RESHAPED_PANELS:,} for reshaping and "
            "refining. Use fewer units."
        )
    if not wishes and refine == 1:
        return design
    faint = np.abs(np.sin(plain.pose().fold_angles)).mean() < _FAINT
    if faint and (wishes or plain.angle == plain.sheet.rest_angle):
        raise QuadfoldError(
            "The sheet is too nearly flat, or packed, to be reshaped. Fold it part way first."
        )
    shown_at = plain.at(plain.sheet.rest_angle) if faint else plain
    _require_gentle(shown_at)
    vertices = shown_at.pose().vertices
    pleats = Pleats.measured(vertices, unit.shape)
    ribs = Ribs.along_the_curve(Guide.through(vertices, unit.shape), pleats)
    wanted = np.array(_checked(ribs.form, wishes))
    near = _NEAR * [*wanted[:2], 1, 1]
    given = np.array([name in wishes for name in Form._fields])
    asked, best, least = wanted, None, np.inf
    # The springs hold the sheet a little short of its guide, so the guide is asked for that much more.
    for attempt in range(_ROUNDS):
        work = _fitted(Repeating(unit), pleats, ribs.guide(Form(*asked)), (rows, columns))
        try:
            made = yield from within(work, 1 - 0.6**attempt, 1 - 0.6 ** (attempt + 1))
        except UnfitError:
            break
        reached = np.array(Ribs.of(Guide.through(made.pose().vertices, unit.shape), ribs.turned).form)
        miss = float((np.abs(reached - wanted) / near * np.where(given, 1, 0.2)).max())
        if miss < least:
            best, least = (made, reached), miss
        if miss < 1 or miss > least or not wishes:
            break
        asked = asked + np.clip(wanted - reached, -100 * near, 100 * near)
    if best is None:
        asked_for = " and ".join(wishes) or "form and that many units"
        raise QuadfoldError(f"No {unit.family} sheet was found with that {asked_for}. Ask for less.")
    _require_near(best[1], wanted, given & (np.abs(best[1] - wanted) > _MISSED * near), unit.family)
    made = _as_before(best[0], design, refine)
    return made.at(float(np.clip(design.angle, *made.sheet.fold_range))) if faint else made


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


def _fitted(rule: Repeating, pleats: Pleats, guide: Guide, shape: tuple[int, int]) -> Work[Design]:
    scale, centre = np.sqrt(np.prod(guide.sides)), guide.series[0, 0]
    smooth = (guide.grid(*shape) - centre) / scale
    relaxed = yield from Relaxation(rule, pleats, smooth, Following(smooth)).run(_STEPS)
    return exact_design(rule, relaxed.vertices * scale + centre, relaxed.shared)


def _require_near(reached: Floats, wanted: Floats, missed: np.ndarray, family: str) -> None:
    for k in np.flatnonzero(missed):
        asked, found = (f"{v[k]:.4g}" if k < 2 else f"{math.degrees(v[k]):.0f}°" for v in (wanted, reached))
        raise QuadfoldError(
            f"This {family} sheet cannot take a {Form._fields[k]} of {asked}: it came to {found}. "
            "Ask for less, or add units."
        )


def _as_before(made: Design, design: Design, refine: int) -> Design:
    """Return `made` with the inputs of `design` that do not shape its unit."""
    names = design.inputs.keys() - {"size", *TRIMMING}
    kept = {key: design.inputs[key] for key in COMMON_INPUTS if key in names}
    if "anchor" in kept:
        kept["anchor"] = [index * refine for index in kept["anchor"]]
    made = made.edit(**kept) if kept else made
    return trimmed_like(made.edit(size=made.size) if "size" in design.inputs else made, design)
