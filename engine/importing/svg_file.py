"""Read an SVG crease pattern in Origami Simulator's colours."""

from __future__ import annotations

import colorsys
import math
import re
from collections import Counter
from dataclasses import replace
from functools import lru_cache

import numpy as np
import svgelements

from ..base.arrays import Floats
from ..base.errors import QuadfoldError
from .limits import MAX_LINES, require_at_most
from .pattern import (
    BORDER,
    CUT,
    FLAT,
    MOUNTAIN,
    UNKNOWN,
    VALLEY,
    Mark,
    Pattern,
    PatternError,
    counted,
    drawing,
    place,
)
from .svg_curves import Curve, flattened
from .svg_document import Element
from .svg_shapes import Context, ShapeWalker, fraction, unit_in_millimetres

# Hues in degrees. Yellow marks a facet crease, and magenta a hinge that is free to go either way.
_HUES = {0: MOUNTAIN, 60: FLAT, 120: CUT, 240: VALLEY, 300: UNKNOWN, 360: MOUNTAIN}


def read_svg(text: str) -> list[Pattern]:
    """Return the pattern of an SVG file, in the units of its viewBox.

    Shapes that are all curves may be decoration, so the pattern without them comes second.
    """
    reader = _Reader(text)
    reader.walk()
    if not reader.segments:
        raise QuadfoldError(
            "It has no stroked lines in the crease colours. Draw mountains red, valleys blue and the "
            "outline black."
        )
    notes = tuple(f"Left out {counted(count, 'shape')} {why}." for why, count in reader.skipped.items())
    straight, millimetres = np.concatenate(reader.segments), unit_in_millimetres(reader.root)
    if not reader.curves:
        return [
            drawing(
                straight, list(map(Mark, reader.tags, reader.angles)), millimetres=millimetres, notes=notes
            )
        ]
    chains = flattened(reader.curves, straight)
    chords = np.concatenate([np.stack([chain[:-1], chain[1:]], axis=1) for chain in chains])
    tags, angles = reader.tags + [BORDER] * len(chords), reader.angles + [math.nan] * len(chords)
    curved = replace(
        drawing(
            np.concatenate([straight, chords]),
            list(map(Mark, tags, angles)),
            millimetres=millimetres,
            notes=notes,
        ),
        curved=True,
    )
    if not all(reader.all_curves) or not len(straight):
        return [curved]
    notes += (f"Left out {counted(len(reader.all_curves), 'shape')} with curves, with which it cannot fold.",)
    return [
        curved,
        drawing(straight, list(map(Mark, reader.tags, reader.angles)), millimetres=millimetres, notes=notes),
    ]


class _Reader(ShapeWalker):
    """Gathers the strokes in the crease colours."""

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self.segments: list[Floats] = []
        self.curves: list[tuple[Curve, Floats]] = []  # of the outline, each with its matrix
        self.all_curves: list[bool] = []  # for each shape with curves, whether it has nothing else
        self.tags: list[int] = []
        self.angles: list[float] = []
        self.skipped: Counter[str] = Counter()

    def take(self, element: Element, context: Context) -> None:
        """Gather one shape. Opacity is the fold angle, as a share of 180°."""
        paint = context.style.get("stroke", "none")
        paint = context.style.get("color", "black") if paint == "currentcolor" else paint
        if paint in ("none", "transparent"):
            return
        tag = _tag(paint)
        if tag is None:
            self.skipped["in colours that mark no crease"] += 1
            return
        pieces = self.outline(element)
        segments = [piece for piece in pieces if isinstance(piece, tuple)]
        curves = [piece for piece in pieces if not isinstance(piece, tuple)]
        dot = element.name in ("circle", "ellipse") and context.style.get("fill", "black") in (paint, "black")
        if curves and dot and tag == BORDER:
            self.skipped["with curves and a black fill"] += 1
            return
        if curves and tag != BORDER:
            point = np.array([*(context.matrix @ [*curves[0].point(0.5), 1])[:2], 0])
            raise PatternError(
                f"The <{element.name}> on line {element.line} curves at {place(point)}, but rigid panels "
                "meet in straight creases. Redraw it with straight lines, or delete it.",
                point,
            )
        if curves:
            self.curves += [(curve, context.matrix) for curve in curves]
            self.all_curves.append(not segments)
        share = context.opacity * fraction(context.style.get("stroke-opacity", "1"))
        self.segments.append(
            np.reshape(segments, (-1, 2, 2)) @ context.matrix[:2, :2].T + context.matrix[:2, 2]
        )
        self.tags += [tag] * len(segments)
        self.angles += [tag * share * math.pi if tag in (MOUNTAIN, VALLEY) else math.nan] * len(segments)
        require_at_most(len(self.tags) + 4 * len(self.curves), MAX_LINES, "lines")


@lru_cache(maxsize=256)
def _tag(paint: str) -> int | None:
    """Return the tag whose colour a stroke is nearest to; None for greys, tints and hues in between."""
    colour = svgelements.Color(paint)
    # The library reads any word that it does not know as black.
    if colour.value is None or (colour == "black" and not re.match(r"black$|#|rgb|hsl", paint)):
        return None
    hue, saturation, value = colorsys.rgb_to_hsv(colour.red / 255, colour.green / 255, colour.blue / 255)
    if value <= 0.3:
        return BORDER
    nearest = min(_HUES, key=lambda pure: abs(pure - 360 * hue))
    # Stock blues lean far towards cyan, which has no meaning of its own.
    reach = 40 if nearest == 240 and 360 * hue < 240 else 25
    return _HUES[nearest] if saturation >= 0.45 and abs(nearest - 360 * hue) <= reach else None
