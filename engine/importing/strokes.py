"""From the strokes of a drawing, whatever its file format, to the patterns that it may mean."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..base.arrays import Floats
from ..base.errors import QuadfoldError
from .chords import Curve, crease_chains, extent, outline_chains
from .conventions import COLOURS, Legend, legend
from .limits import MAX_LINES, require_at_most
from .line_map import LEFT_OUT, LineMap
from .pattern import BORDER, CUT, FLAT, MOUNTAIN, UNKNOWN, VALLEY, Mark, Pattern, counted, drawing
from .pens import Pen

_LISTED = 4
_OVERRUN = 0.02  # of the creases' extent: how far they may run past the paper
_PAPER = Pen(None, ("filled paper",))


@dataclass(frozen=True, eq=False)
class Stroke:
    """One shape of a drawing."""

    pen: Pen
    segments: Floats  # (n, 2, 2)
    curves: Sequence[Curve] = ()
    opacity: float = math.nan  # the fold angle, as a share of 180°
    degrees: Sequence[float] = ()  # the fold angle of each segment, where our own files state it
    filled: bool = False  # the centre line of a thin filled shape


@dataclass(eq=False)
class Sketch:
    """Gathers the strokes of a drawing, and counts what is left out of it."""

    strokes: list[Stroke] = field(default_factory=list)
    fills: list[Stroke] = field(default_factory=list)  # the borders of filled shapes that have no stroke
    skipped: Counter[tuple[str, str]] = field(default_factory=Counter)  # by (noun, reason)
    hidden: Counter[Pen] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)
    _count: int = 0

    def add(self, stroke: Stroke) -> None:
        if len(stroke.segments) or stroke.curves:
            self.strokes.append(stroke)
            self._count += len(stroke.segments) + 4 * len(stroke.curves)
            require_at_most(self._count, MAX_LINES, "lines")

    def patterns(self, lines: LineMap, *, by_colour: bool, **more: Any) -> list[Pattern]:
        """Return the pattern, with `more` of its fields, and then the one without what may be decoration.

        With `by_colour`, red and blue keep their sense on a layer that is named for the other.
        """
        found = legend(list(dict.fromkeys(stroke.pen for stroke in self.strokes)), lines, by_colour=by_colour)
        strokes = [stroke for stroke in self.strokes if found.marks[stroke.pen].tag != LEFT_OUT.tag]
        notes = (*self._left_out(found), *self.notes, *found.notes)
        if not strokes:
            raise QuadfoldError(
                " ".join(
                    [
                        "It has no stroked lines in the crease colours. Draw mountains red, valleys blue and "
                        "the outline black.",
                        *notes,
                    ]
                )
            )
        filled = sum(stroke.filled for stroke in strokes)
        centred = (f"Read {counted(filled, 'thin filled shape')} by the centre line.",) * bool(filled)
        patterns = [_pattern(strokes, found, notes=notes + centred, **more)]
        outlined = any(mark.tag == BORDER for mark in found.marks.values())
        if not outlined and (paper := self._paper_under(strokes)):
            found.marks[_PAPER] = Mark(BORDER)
            taken = "It has no stroked outline, so the border of a filled shape was taken for the paper's."
            papered = [*strokes, replace(paper, pen=_PAPER)]
            patterns.append(_pattern(papered, found, notes=(taken, *notes, *centred), **more))
        sure = [
            stroke
            for stroke in strokes
            if not stroke.filled and (len(stroke.segments) or found.marks[stroke.pen].tag != BORDER)
        ]
        # A round outline is no decoration.
        if 0 < len(sure) < len(strokes) and (
            any(found.marks[stroke.pen].tag == BORDER for stroke in sure)
            or not (np.ptp(_bounds(sure), axis=0) < np.ptp(_bounds(strokes), axis=0)).all()
        ):
            what = counted(len(strokes) - len(sure), "shape")
            notes += (f"Left out {what} with curves or a thin fill, with which it cannot fold.",)
            patterns.append(_pattern(sure, found, notes=notes, **more))
        if found.inner != lines.inner:  # solid lines among dashed ones may also be a carton's cuts
            patterns.append(replace(patterns[0], inner=None))
        return patterns

    def _paper_under(self, strokes: list[Stroke]) -> Stroke | None:
        """Return the border of the least filled shape that lies under all of `strokes`."""
        if not self.fills:
            return None
        low, high = _bounds(strokes)
        slack = _OVERRUN * (high - low).max()
        boxes = np.array([_bounds([fill]) for fill in self.fills])
        under = np.flatnonzero(((boxes[:, 0] < low + slack) & (boxes[:, 1] > high - slack)).all(axis=1))
        return self.fills[under[np.ptp(boxes[under], axis=1).sum(axis=1).argmin()]] if len(under) else None

    def _left_out(self, found: Legend) -> list[str]:
        notes = [f"Left out {counted(count, noun)} {why}." for (noun, why), count in self.skipped.items()]
        pens = [stroke.pen for stroke in self.strokes if found.marks[stroke.pen].tag == LEFT_OUT.tag]
        if unknown := [pen for pen in pens if pen in found.unknown]:
            colours = _listed([f"{pen.family} {pen.code}" for pen in unknown])
            notes.append(
                f"Left out {counted(len(unknown), 'shape')} in colours that mark no crease: {colours}. "
                f"A line map such as {unknown[0].code}=valley reads them."
            )
        if ignored := [pen for pen in pens if pen not in found.unknown]:
            names = _listed([repr(pen.layers[0][:30]) if pen.layers else pen.code for pen in ignored])
            notes.append(f"Left out {counted(len(ignored), 'shape')} of {names}.")
        if self.hidden:
            names = _listed([repr(pen.layers[0][:30]) for pen in self.hidden if pen.layers])
            creases = any(COLOURS.get(pen.family) in (MOUNTAIN, VALLEY, UNKNOWN) for pen in self.hidden)
            notes.append(
                f"Left out {counted(self.hidden.total(), 'shape')} on a hidden layer"
                + (f" ({names})." if names else ".")
                + " There are creases on that layer: show it to fold them." * creases
            )
        return notes


def _bounds(strokes: list[Stroke]) -> Floats:
    """Return the lowest and the highest x and y of `strokes`, shape (2, 2); NaN if they have no lines."""
    curved = (curve(np.linspace(0, 1, 33)) for stroke in strokes for curve in stroke.curves)
    points = np.concatenate([np.full((1, 2), np.nan), *(s.segments.reshape(-1, 2) for s in strokes), *curved])
    return np.array([np.fmin.reduce(points), np.fmax.reduce(points)])


def _listed(names: list[str]) -> str:
    distinct = list(dict.fromkeys(names))
    return ", ".join(distinct[:_LISTED]) + " and more" * (len(distinct) > _LISTED)


def _pattern(strokes: list[Stroke], found: Legend, **more: Any) -> Pattern:
    straight = np.concatenate([stroke.segments for stroke in strokes])
    marks: list[Mark] = []
    outlines: list[tuple[Curve, Mark]] = []
    creases: list[tuple[Curve, Mark]] = []
    for stroke in strokes:
        mark = found.marks[stroke.pen]
        if mark.tag in (MOUNTAIN, VALLEY) and math.isnan(mark.angle):
            mark = mark._replace(angle=mark.tag * min(max(stroke.opacity, 0), 1) * math.pi)
        marks += _stated(stroke, mark, found.marks[stroke.pen])
        if mark.tag in (BORDER, CUT):
            outlines += [(curve, mark) for curve in stroke.curves]
        else:
            creases += [(curve, mark._replace(curved=True)) for curve in stroke.curves]
    segments = [straight]
    if curves := outlines + creases:
        size = extent([curve for curve, _ in curves], straight)
        chains = outline_chains([curve for curve, _ in outlines], size)
        chains += crease_chains([curve for curve, _ in creases], size, straight)
        for chain, (_, mark) in zip(chains, curves, strict=True):
            segments.append(np.stack([chain[:-1], chain[1:]], axis=1))
            marks += [mark] * (len(chain) - 1)
    return drawing(np.concatenate(segments), marks, curved=bool(outlines), inner=found.inner, **more)


def _stated(stroke: Stroke, mark: Mark, by_pen: Mark) -> list[Mark]:
    """Return the mark of each segment. A stated angle gives a flat line its sense."""
    count = len(stroke.segments)
    if (
        len(stroke.degrees) != count
        or mark.tag not in (MOUNTAIN, VALLEY, FLAT)
        or not math.isnan(by_pen.angle)
    ):
        return [mark] * count
    marks = []
    for degrees in stroke.degrees:
        tag = mark.tag or (degrees > 0) - (degrees < 0)
        usable = tag and abs(degrees) <= 180.001
        marks.append(Mark(tag, tag * math.radians(min(abs(degrees), 180)), mark.step) if usable else mark)
    return marks
