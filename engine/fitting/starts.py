"""The ways to begin a fit: a family's rule, its pleats, and which way they lie on the target."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from ..base.arrays import Floats, normalised
from ..folding.poses import fold
from ..hedra.net import dot
from ..solving.families import FAMILIES
from ..solving.solver import preset_unit
from ..stitching.stitcher import stitch
from .guide import Guide, frames
from .layouts import Layout
from .limits import HEDRA, families
from .pleats import CROSS_MIURA, EGGBOX, MIURA, Pleats
from .rules import Repeating, Rule, Trapezoidal, Voss
from .vetting import packed_angles
from .wishes import Wishes

# Each is a V-hedron or an anti-V-hedron, which the search covers with more freedom.
_SPECIAL_CASES = ("miura", "eggbox")
# A unit's pleats start at this share of its preset's depth, and of the side of a square panel at most.
_OPENED, _DEEPEST = 0.8, 0.9
# The family, its rule and its pleats; the quarter turns to try; whether it unfolds flat, and packs flat.
_HEDRA: tuple[tuple[str, Callable[[], Rule], Pleats, int, bool, bool], ...] = (
    ("v-hedron", partial(Voss, anti=False), EGGBOX, 1, False, True),
    ("anti-v-hedron", partial(Voss, anti=True), MIURA, 2, True, True),
    ("t-hedron", Trapezoidal, EGGBOX, 2, False, False),
    ("t-hedron", Trapezoidal, MIURA, 2, False, False),
    ("t-hedron", Trapezoidal, CROSS_MIURA, 2, False, False),
    ("t-hedron", partial(Trapezoidal, developable=True), CROSS_MIURA, 2, True, False),
)


@dataclass(frozen=True, eq=False)
class Start:
    """`handicap` raises the cost of a start that shows the back of the sheet."""

    family: str
    rule: Callable[[], Rule]
    pleats: Pleats
    guide: Guide
    layout: str
    handicap: float = 1.0


def starts(layouts: list[Layout], wishes: Wishes) -> Iterator[Start]:
    """Yield every start that the `wishes` allow."""
    for family, rule, pleats, turns, unfolds, packs in _HEDRA:
        if wishes.family in (None, family) and unfolds >= wishes.unfold_flat and packs >= wishes.pack_flat:
            sides = (1, -1) if wishes.family else (1,)
            for layout, quarters, side in itertools.product(layouts, range(turns), sides):
                yield Start(family, rule, pleats.deepened(side), layout.guide.turned(quarters), layout.kind)
    papers = [name for name in families() if name in FAMILIES and name not in _SPECIAL_CASES]
    for name in papers if wishes.family is None else {wishes.family} - HEDRA.keys():
        motion = preset_unit(name).motion
        unfolds, packs = motion.flat_angle is not None, bool(packed_angles(motion))
        if unfolds >= wishes.unfold_flat and packs >= wishes.pack_flat:
            yield from _unit_starts(name, layouts, wishes.max_panels)[: 2 if wishes.family is None else 16]


def _unit_starts(name: str, layouts: list[Layout], panels: int) -> list[Start]:
    """Return the ways to lay a unit on the guides, first those that curve as its limit surface does."""
    pleats, own = _preset_look(name)
    found = []
    for layout, quarters, over, side in itertools.product(layouts, range(4), (False, True), (1, -1)):
        turned = layout.guide.turned(quarters, over=over)
        shape = pleats.shape(turned, panels)
        if shape is not None:
            wanted = _curving(turned) / [[shape[0]], [shape[1]]]
            # Inside out, a unit bends and twists the other way but keeps its course in plan.
            likeness = np.vdot(normalised((own * [side, side, 1]).ravel()), normalised(wanted.ravel()))
            rule = partial(Repeating, preset_unit(name))
            start = Start(name, rule, pleats.deepened(side), turned, layout.kind, 1.1 if over else 1.0)
            found.append((round(0.05 * over - float(likeness), 3), start))
    return [start for _, start in sorted(found, key=lambda pair: pair[0])]


@cache
def _preset_look(name: str) -> tuple[Pleats, Floats]:
    """Return the pleats of a preset, and how it curves from panel to panel."""
    unit = preset_unit(name)
    sheet = stitch(unit, (4, 4))
    vertices = fold(sheet).vertices
    pleats = Pleats.measured(vertices, unit.shape)
    pleats = pleats.deepened(min(_OPENED, _DEEPEST * np.sqrt(pleats.aspect) / pleats.depth))
    return pleats, _curving(Guide.through(vertices, unit.shape)) / [[sheet.shape[0]], [sheet.shape[1]]]


def _curving(guide: Guide) -> Floats:
    """Return how far a guide turns about its own three axes, down its columns and along its rows: (2, 3)."""
    axes = frames(guide.grid(24, 24))[0]
    turns = [np.cross(axes, np.gradient(axes, axis=k)).sum(axis=-2, keepdims=True) / 2 for k in (0, 1)]
    return 24 * np.array([dot(turn, axes).mean(axis=(0, 1)) for turn in turns])
