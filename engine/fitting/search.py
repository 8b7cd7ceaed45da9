"""Search the families for the sheets that come nearest to a target.

Every start is tried quickly with few panels. The best are made again with all of the budget, and
checked. Work is bounded by counts and nothing is random, so one input always gives one result.
"""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import replace

import numpy as np

from ..base.arrays import Floats
from ..base.errors import QuadfoldError
from ..base.progress import Work, within
from ..collisions.ranges import collides
from ..design.design import Design
from ..folding.construct import measure_lengths
from .borders import outline_on, seam_outline
from .goals import Covering, Following, Goal, Overshooting, Supported
from .guide import Guide
from .layouts import layouts
from .limits import HEDRA
from .pleats import Pleats, mean_depth
from .relaxing import Relaxation, Relaxed
from .result import GRADES, Fit, distance_to
from .rules import Rule
from .starts import Start, starts
from .supports import tracks
from .target import Target
from .vetting import UnfitError, exact_design, free_motion, grid_of, packed_angles, travel
from .wishes import Wishes

_TRIAL_PANELS, _TRIAL_STEPS, _FINAL_STEPS = 280, 9, 18
# Beyond the candidates asked for, this many more starts may be made in full.
_SPARE = 5
_PART_TRIAL_PANELS = 120
# A sheet that will be trimmed reaches this many panels past the outline, to allow for its zigzag edge.
_MARGIN = 0.6
# Shares of a panel that are taken off each side of a seam, until it no longer collides.
_SEAM_GAPS = (0.0, 0.1, 0.4, 0.9)
# A support is reached if the sheet comes this near it, on a target of unit area.
_REACHED = 1e-3
# Once there is a sound fit, the steps that may go into each candidate, failures included.
_PATIENCE = 30
# A start is not worth making in full once its trial costs this many times as much as a sound fit's.
_HOPELESS = 3.0
# Pleats are made at most this much steeper than their family's own; deeper ones take larger panels.
_STEEPEST = 1.2
_NEAR_END, _FAINT_FOLD, _FULL_TRAVEL = np.radians([0.5, 15, 120])


def best_fits(target: Target, wishes: Wishes, supports: Floats, *, is_part: bool = False) -> Work[list[Fit]]:
    """Return the best single sheets. One that `is_part` of a larger target is trimmed, and sought briefly."""
    search = _Search(target, wishes, supports, _PART_TRIAL_PANELS if is_part else _TRIAL_PANELS)
    grids = layouts(target, search.margin, trimmed=is_part or len(supports) > 0)
    allowed = [
        start for start in starts(grids, wishes) if not is_part or wishes.family or start.family in HEDRA
    ]
    yield 0.03
    if not allowed:
        raise QuadfoldError(_no_family(wishes))
    trials = yield from within(search.screen(allowed), 0.03, 0.4)
    # A span has two starts in each direction, whose trials nearly tie: three take in a second direction.
    few = wishes.family is not None and all(start.layout != "span" for start in allowed)
    yield from within(search.finish(trials, 1 if is_part else 2 if few else 3), 0.4, 0.97)
    if not search.found:
        yield from within(search.settle([start for _, start in trials]), 0.97, 1.0)
    if not search.found:
        raise QuadfoldError(search.refusal())
    ranked = sorted(search.found, key=lambda pair: (list(GRADES).index(pair[1].distance.grade), pair[0]))
    return [found for _, found in ranked[: wishes.candidates]]


def _no_family(wishes: Wishes) -> str:
    wanted = [text for text, asked in (("unfolds", wishes.unfold_flat), ("packs", wishes.pack_flat)) if asked]
    if not wanted:
        return f"{wishes.max_panels} panels are too few for {wishes.family}. Allow more."
    return (
        f"No {wishes.family} sheet {' and '.join(wanted)} flat. Choose another family, or let the fit choose."
    )


def _folds(design: Design) -> Floats:
    pose = design.pose()
    return np.append(pose.row_angles[1:-1], pose.column_angles[:, 1:-1])


class _Search:
    """Lengths here are those of the target at unit area."""

    def __init__(self, target: Target, wishes: Wishes, supports: Floats, trial_panels: int) -> None:
        self.target, self.wishes, self.supports, self.trial_panels = target, wishes, supports, trial_panels
        self.margin = _MARGIN * math.sqrt(1.3 / wishes.max_panels)
        self.goals: dict[str, Goal] = {"patch": Covering(target), "span": Overshooting(target, self.margin)}
        self.shortest = (wishes.min_crease or 0.0) / target.scale
        self.depth = None if wishes.pleat_depth is None else wishes.pleat_depth / target.scale
        self.found: list[tuple[float, Fit]] = []
        self.spent = 0.0
        self.failures: Counter[str] = Counter()

    def screen(self, allowed: list[Start]) -> Work[list[tuple[float, Start]]]:
        """Return the starts with the cost of a quick trial of each, cheapest first."""
        trials, least = [], np.inf
        for number, start in enumerate(allowed):
            sized = self._sized(start)
            if sized is None:
                continue
            shape = start.pleats.shape(start.guide, min(math.prod(sized[1]), self.trial_panels)) or sized[1]
            smooth = start.guide.grid(*shape)
            relaxation = Relaxation(
                start.rule(), sized[0], smooth, self.goals.get(start.layout) or Following(smooth)
            )
            work = relaxation.trial(_TRIAL_STEPS, _HOPELESS * 1.5 * max(least, 1.0))
            trial = yield from within(work, number / len(allowed), (number + 1) / len(allowed))
            cost = round(trial.cost * start.handicap + 300 * trial.slack, 3)
            trials.append((cost, start))
            least = min(least, cost)
        return sorted(trials, key=lambda pair: pair[0])

    def finish(self, trials: list[tuple[float, Start]], least: int) -> Work[None]:
        """Make at `least` a few of the best starts in full: one of each family or, if that is given, any."""
        # Even one candidate is the best of a few, since a trial says little about the motion.
        wanted = max(self.wishes.candidates, least)
        most, bar = wanted + _SPARE, np.inf
        tried: set[tuple[str, float]] = set()
        for cost, start in trials:
            enough = len(self.found) == wanted or (self.found and self.spent > _PATIENCE * wanted)
            if enough or len(tried) == most or cost > bar:
                return
            # On a symmetric target, starts that mirror each other cost the same.
            taken = self.wishes.family is None and any(fit.family == start.family for _, fit in self.found)
            if taken or (start.family, cost) in tried:
                continue
            share = 1 - (1 - 1 / most) ** (2 * len(tried)), 1 - (1 - 1 / most) ** (2 * len(tried) + 2)
            tried.add((start.family, cost))
            if (yield from within(self._attempt(start, on_target=True), *share)):
                bar = min(bar, _HOPELESS * max(cost, 1.0))

    def settle(self, ordered: list[Start]) -> Work[None]:
        """Find some sheet for a target that none can follow, by taking ever more of its curvature out."""
        for number, (kept, start) in enumerate((kept, s) for kept in (0.5, 0.2, 0.0) for s in ordered[:2]):
            series = start.guide.series[:4, :4] * kept
            series[0, :2], series[1, 0] = start.guide.series[0, :2], start.guide.series[1, 0]
            work = self._attempt(replace(start, guide=Guide(series)), on_target=False)
            if (yield from within(work, number / 6, (number + 1) / 6)):
                return

    def refusal(self) -> str:
        if not self.failures:
            return (
                "No sheet of even a few panels has creases that long or pleats that deep on this target, "
                f"which is {self.target.diagonal:.3g} across. Ask for less, or allow more panels."
            )
        return (
            f"The sheets that come near this target {self.failures.most_common(1)[0][0]}. "
            "Ask for less, try another family or panel budget, or cut the target into simpler patches."
        )

    def _sized(self, start: Start) -> tuple[Pleats, tuple[int, int]] | None:
        """Return the pleats and the finest grid that meet the wishes, if there is one."""
        panels = float(self.wishes.max_panels)
        while shape := start.pleats.shape(start.guide, panels):
            smooth, factor = start.guide.grid(*shape), 1.0
            if self.depth is not None:
                factor = self.depth / mean_depth(smooth + start.pleats.draped(smooth), start.pleats.period)
            pleats = start.pleats.deepened(factor)
            lengths = np.append(*measure_lengths(smooth + pleats.draped(smooth)))
            excess = max(factor / _STEEPEST, 1.2 * self.shortest / np.quantile(lengths, 0.05))
            if excess <= 1:
                return pleats, shape
            panels = np.prod(shape) / np.clip(excess**2, 1.1, 4)
        return None

    def _attempt(self, start: Start, *, on_target: bool) -> Work[bool]:
        """Make `start` in full, and keep it if it is sound. Unless `on_target`, it follows its guide."""
        sized = self._sized(start)
        if sized is None:
            return False
        goal = self.goals.get(start.layout) if on_target else None
        try:
            rule, relaxed = yield from within(self._relaxed(start, *sized, goal), 0.0, 0.6)
            design = exact_design(rule, self.target.outward(relaxed.vertices), relaxed.shared)
            shortest = float(min(grid_of(design).row_lengths.min(), grid_of(design).column_lengths.min()))
            if shortest < (self.wishes.min_crease or 0):
                raise UnfitError("have shorter creases than you allow")
            # A smooth skin lies close, but is not what the search is for unless it was asked for.
            unasked = on_target and self.wishes.family is None and self.depth is None
            if unasked and np.median(np.abs(_folds(design))) < _FAINT_FOLD:
                raise UnfitError("lose their pleats")
            design = self._trimmed(design, start.layout if on_target else "patch")
            free = yield from within(free_motion(design), 0.65, 0.95)
            paths = tracks(design, self.target.outward(self.supports), free)
            if any(track.gap > _REACHED * self.target.scale for track in paths):
                raise UnfitError("do not reach every support")
            self._require_flat(design, free)
        except UnfitError as error:
            self.failures[str(error)] += 1
            return False
        depth = mean_depth(design.pose().vertices, start.pleats.period)
        distance, notes = distance_to(self.target, design.pose()), self._notes(design, start.layout)
        found = Fit(design, start.family, distance, free, depth, shortest, paths, notes)
        merit = self._merit(found, relaxed.cost) * start.handicap
        # Several starts may end in one sheet.
        alike = (other.distance.rms for _, other in self.found if other.family == found.family)
        if all(abs(rms / found.distance.rms - 1) > 0.005 for rms in alike):
            self.found.append((merit, found))
        return True

    def _trimmed(self, design: Design, layout: str) -> Design:
        """Cut a span back to the target's borders, or open a polar sheet's seam until its sides clear."""
        try:
            if layout == "span":
                return design.edit(outline=outline_on(design, self.target))
            for gap in _SEAM_GAPS if layout == "polar" else ():
                opened = design.edit(outline=seam_outline(design, gap)) if gap else design
                if not collides(opened.pose()):
                    return opened
        except QuadfoldError as error:
            raise UnfitError("fall apart when they are trimmed to its outline") from error
        return design

    def _notes(self, design: Design, layout: str) -> tuple[str, ...]:
        notes = list(design.sheet.notes)
        if layout == "polar":
            top = ", and a small opening at its top" if len(self.target.borders) == 1 else ""
            notes.append(
                f"The sheet has a seam{top}. The seam meets in the fitted pose, and parts as it folds."
            )
        cut = (
            len(self.target.borders)
            if layout == "span" and "outline" in design.inputs
            else 1 + (layout == "polar")
        )
        if covered := max(len(self.target.borders) - cut, 0) + len(self.target.pinholes):
            notes.append(f"The sheet covers {covered:,} of the target's holes.")
        return tuple(notes)

    def _merit(self, found: Fit, cost: float) -> float:
        """Lower is better: near the target, evenly pleated, clearly creased and free to move far."""
        distance = found.distance.rms * self.target.diagonal / self.target.scale
        turns = travel(grid_of(found.design), found.free_range)
        stiffness = 1 - min(float(np.sqrt((turns**2).mean())) / _FULL_TRAVEL, 1)
        faint = (np.abs(_folds(found.design)) < _FAINT_FOLD).mean()
        missed = found.distance.bare + found.distance.overhang if "outline" in found.design.inputs else 0.0
        return float(np.hypot(cost, distance / 0.01) * (1 + 0.5 * stiffness + faint + 10 * missed))

    def _relaxed(
        self, start: Start, pleats: Pleats, shape: tuple[int, int], goal: Goal | None
    ) -> Work[tuple[Rule, Relaxed]]:
        """Relax the pleats, again if they come out deeper or shallower than was asked."""
        smooth, rounds = start.guide.grid(*shape), 1 if self.depth is None else 3
        for number in range(rounds):
            rule = start.rule()
            aim = goal or Following(smooth)
            aim = Supported(aim, self.supports) if len(self.supports) else aim
            relaxation = Relaxation(rule, pleats, smooth, aim, self.shortest)
            work = relaxation.run(_FINAL_STEPS)
            relaxed = yield from within(work, number / rounds, (number + 1) / rounds)
            self.spent += relaxation.steps / rounds
            factor = 1.0 if self.depth is None else self.depth / mean_depth(relaxed.vertices, pleats.period)
            if abs(factor - 1) < 0.04:
                break
            pleats = pleats.deepened(float(np.clip(factor, 0.6, 1.5)))
        return rule, relaxed

    def _require_flat(self, design: Design, free: tuple[float, float]) -> None:
        motion = grid_of(design).motion
        flat = [] if motion.flat_angle is None else [motion.flat_angle]
        for asked, angles, verb in (
            (self.wishes.unfold_flat, flat, "unfold"),
            (self.wishes.pack_flat, packed_angles(motion), "pack"),
        ):
            if asked and not any(free[0] - _NEAR_END <= angle <= free[1] + _NEAR_END for angle in angles):
                raise UnfitError(f"cannot {verb} flat without passing through themselves")
