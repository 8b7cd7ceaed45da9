"""What each pen of a drawing means where the user has not said: by its layer, its colour or its dashes."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field

from .line_map import LEFT_OUT, MAX_STEP, LineMap
from .pattern import BORDER, CUT, FLAT, MOUNTAIN, UNKNOWN, VALLEY, Mark
from .pens import Pen

# Our cut files hide here the creases that the machine must not follow.
UNSCORED = "unscored"
# Origami Simulator's colours, and ORIPA's orange for a crease that may go either way.
COLOURS = {
    "red": MOUNTAIN,
    "blue": VALLEY,
    "black": BORDER,
    "yellow": FLAT,
    "green": CUT,
    "magenta": UNKNOWN,
    "orange": UNKNOWN,
}
_DASHES = {"dash-dot": MOUNTAIN, "dashed": VALLEY, "dotted": UNKNOWN}
_LAYER_WORDS = {
    MOUNTAIN: r"mountains?|mtn|benddown",
    VALLEY: r"valleys?|bendup",
    UNKNOWN: r"creas(?:es?|ing)|fold(?:s|ing)?|scor(?:es?|ing)|bends?|perf(?:orat(?:ions?|ed?))?|unassigned",
    FLAT: r"flat|facets?|rulings?",
    BORDER: r"cut(?:s|ting)?|outlines?|borders?|boundary|contours?|profiles?",
}
_REMARKS = re.compile(
    r"labels?|legend|marks|mitres|axes|texts?|notes|dimensions?|annotations?|defpoints|bleed|engrav(e|ing)"
    r"|.*bend.(extent|tangent).*"
)
_MOST_NOTES = 3
_FOLDS = (MOUNTAIN, VALLEY, UNKNOWN)


@dataclass(eq=False)
class Legend:
    """The meaning of each pen, of solid lines inside the outline, and how they were arrived at."""

    marks: dict[Pen, Mark] = field(default_factory=dict)
    inner: Mark | None = None
    notes: list[str] = field(default_factory=list)
    unknown: set[Pen] = field(default_factory=set)  # left out because nothing gives them a meaning


def legend(pens: Collection[Pen], lines: LineMap, *, by_colour: bool) -> Legend:
    """Return what `pens` mean. `by_colour` decides where colour and layer give opposite senses."""
    found = Legend(inner=lines.inner)
    given = {pen: mark for pen in pens if (mark := lines.mark(pen)) is not None}
    ours = any(UNSCORED in pen.layers for pen in pens)
    remarks = {pen for pen in pens if pen not in given and _is_remark(pen, ours)}
    if len(remarks) == len(pens):
        remarks = set()
    drawn = [pen for pen in pens if pen not in remarks]
    tags = _tags(drawn, given, found.notes, by_colour=by_colour)
    dashed = _by_dashes({pen: tag for pen, tag in tags.items() if pen not in given}, set(tags.values()))
    for pen in drawn:
        tag = dashed.get(pen, tags[pen])
        if tag is None:
            found.unknown.add(pen)
        found.marks[pen] = given.get(pen) or (LEFT_OUT if tag is None else _with_order(pen, tag))
    found.marks |= dict.fromkeys(remarks, LEFT_OUT)
    styles = sorted({pen.dashes for pen in dashed})
    if styles:
        senses = {"dash-dot": "mountains", "dashed": "valleys", "dotted": "creases of either sense"}
        found.notes.append(f"Read {', and '.join(f'{style} lines as {senses[style]}' for style in styles)}.")
    if styles == ["dashed"] and found.inner is None and not {*tags.values()} & {*_FOLDS}:
        found.inner = Mark(MOUNTAIN)  # as papercraft programs draw them
    if any(mark.step for pen, mark in found.marks.items() if pen not in given):
        found.notes.append("Took the order of folding from the steps in the names of its layers.")
    found.notes += lines.notes(pens)
    return found


def _tags(
    drawn: list[Pen], given: dict[Pen, Mark], notes: list[str], *, by_colour: bool
) -> dict[Pen, int | None]:
    """Return what the user, the layers and the colours say, and add to `notes` where the last two differ."""
    layers = _layer_tags(drawn)
    tags = {pen: given[pen].tag if pen in given else _tag(pen, layers) for pen in drawn}
    for pen in drawn:
        colour, tag = COLOURS.get(pen.family), tags[pen]
        if pen not in given and colour in (MOUNTAIN, VALLEY) and tag != colour:
            tags[pen] = colour if by_colour and tag == -colour else tag
            went_by = "colour" if tags[pen] == colour else "layer"
            notes.append(f"Colour and layer disagree for {pen}: read by the {went_by}.")
    del notes[_MOST_NOTES:]
    if not {*tags.values()} & {BORDER, CUT}:  # a layer called "crease pattern" holds the outline too
        vague = [pen for pen in drawn if pen not in given and tags[pen] in (UNKNOWN, FLAT)]
        tags |= {pen: BORDER for pen in vague if pen.family == "black"}
    if len({pen.colour for pen in drawn}) == 1:  # one ink is black, whatever its colour
        tags = {pen: BORDER if tag is None else tag for pen, tag in tags.items()}
    return tags


def _is_remark(pen: Pen, ours: bool) -> bool:
    """Say whether it is on a layer that holds no part of the pattern."""
    names = [name.casefold() for name in pen.layers]
    return any(_REMARKS.fullmatch(name) or (ours and name.endswith("_perforation")) for name in names)


def _layer_tags(pens: Collection[Pen]) -> dict[str, int]:
    """Return the layers whose names say what they hold. One with several colours holds several things."""
    members = defaultdict(list)
    for pen in pens:
        for name in pen.layers:
            members[name].append(pen)
    tags = {}
    for name, own in members.items():
        words = re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())
        words += ["bend" + word for word in words if "bend" in words]  # sheet metal is bent up or down
        said = {tag for tag, forms in _LAYER_WORDS.items() if any(re.fullmatch(forms, w) for w in words)}
        said -= {UNKNOWN} if said & {MOUNTAIN, VALLEY, FLAT} else set()
        if len(said) == 1 and len(own) < len(pens) and len({pen.family for pen in own}) == 1:
            tags[name] = said.pop()
    return tags


def _tag(pen: Pen, layers: dict[str, int]) -> int | None:
    by_colour = COLOURS.get(pen.family)
    by_layer = next((layers[name] for name in pen.layers if name in layers), None)
    if by_layer is None or (by_layer == UNKNOWN and by_colour in (MOUNTAIN, VALLEY, FLAT)):
        return by_colour
    return CUT if (by_layer, by_colour) == (BORDER, CUT) else by_layer


def _by_dashes(tags: dict[Pen, int | None], present: set[int | None]) -> dict[Pen, int]:
    """Return the pens whose dashes give a sense that their colour does not."""
    has_outline = any(tag in (BORDER, CUT) and pen.dashes == "solid" for pen, tag in tags.items())
    plain = not present & {MOUNTAIN, VALLEY}
    return {
        pen: _DASHES[pen.dashes]
        for pen, tag in tags.items()
        if pen.dashes != "solid"
        and (
            (tag == BORDER and (has_outline or plain))
            or (plain and tag is None and pen.family == "grey")
            or (plain and tag == UNKNOWN and pen.family in ("black", "grey"))
        )
    }


def _with_order(pen: Pen, tag: int) -> Mark:
    """Return the mark with the angle and the step that a layer's name gives, as in "valley 90° step 2"."""
    if tag not in (MOUNTAIN, VALLEY):
        return Mark(tag)
    names = " / ".join(pen.layers).casefold()
    degrees = re.search(r"(?<![\d.])(\d{1,3}(?:\.\d+)?)[ _]?(?:°|deg)", names)
    step = re.search(r"step[ _-]?(\d{1,2})(?!\d)", names)
    angle = tag * math.radians(float(degrees[1])) if degrees and float(degrees[1]) <= 180 else math.nan
    return Mark(tag, angle, min(int(step[1]), MAX_STEP) if step else 0)
