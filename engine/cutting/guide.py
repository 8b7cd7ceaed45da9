"""The assembly guide: the finished model, maps of the parts and the stock, and the order of joining."""

import heapq
import math
import textwrap
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ..base.arrays import Floats, Ints
from ..base.errors import QuadfoldError
from ..base.tolerances import FLAT
from ..folding.mechanism import Mechanism
from ..folding.poses import Pose
from .drawing import Page, counted, printable
from .layout import Layout, Nested
from .options import CutOptions
from .panels import Hinge, Panel
from .pictures import Box, draw_map, draw_model, draw_stock
from .tiles import Tiling

MOST_PANELS = 10_000
# A4's width and Letter's height, so that it prints on either.
WIDTH, HEIGHT, MARGIN = 210.0, 279.4, 15.0
_TEXT, _HEADING, _LEADING = 2.4, 3.6, 4.8  # mm
_LETTERS_A_LINE = 100
_STOCK_HEIGHT = 72.0


@dataclass
class _Booklet:
    """Pages that fill from the top down."""

    pages: list[Page] = field(default_factory=list)
    level: float = 0.0

    def keep(self, height: float) -> None:
        """Turn the page, unless it has `height` left."""
        if self.level - height < MARGIN:
            self.pages.append(Page(WIDTH, HEIGHT, style="dashed"))
            self.level = HEIGHT - MARGIN

    def room(self, height: float) -> Box:
        """Take the next `height` of the page, or of a new one."""
        self.keep(height)
        self.level -= height
        return Box(complex(MARGIN, self.level), WIDTH - 2 * MARGIN, height)

    def heading(self, text: str, following: float = 3 * _LEADING) -> None:
        """Start a section, on a page that has room for the height `following` too."""
        self.keep(13 + following)
        box = self.room(13)
        self.pages[-1].write(text, box.corner + 5j, _HEADING)

    def say(self, text: str, indent: float = 0.0) -> None:
        """Set a paragraph, which breaks at no non-breaking space."""
        for line in textwrap.wrap(text, _LETTERS_A_LINE - int(indent)):
            box = self.room(_LEADING)
            self.pages[-1].write(line.replace("\xa0", " "), box.corner + indent + 0.5j * _LEADING, _TEXT)


def check_count(count: int) -> None:
    if count > MOST_PANELS:
        raise QuadfoldError(
            f"The sheet has {count:,} panels, and the most for a guide is {MOST_PANELS:,}. "
            "Use fewer units, or leave out the guide."
        )


def guide_pages(
    title: str,
    pose: Pose,
    panels: list[Panel],
    rulings: set[int],
    layout: Layout,
    tiling: Tiling | None,
    options: CutOptions,
) -> list[Page]:
    """Return the guide to the parts of `layout`, which are numbered in the order of joining."""
    parts = _in_order(layout.parts, panels)
    part_of = np.full(len(panels), -1)
    for number, part in enumerate(parts):
        part_of[part.members] = number
    book = _Booklet()
    book.heading(textwrap.shorten(f"How to assemble {printable(title)}", 60, placeholder="..."))
    box = book.room(130)
    draw_model(book.pages[-1], box._replace(height=126), pose, part_of)
    book.heading("What you make")
    for note in layout.notes:
        book.say(note)
    book.heading("How")
    for number, step in enumerate(
        _method(len(parts), options, tiled=tiling is not None, staged=bool(pose.sheet.breaks)), 1
    ):
        book.say(f"{number}. {step}")

    book.heading("Map of the parts, from the front", 200)
    book.say(
        "A large number is a part. Solid lines are edges and seams, dashes are valleys, and dashes with dots "
        "are mountains. The map is spread flat, and is not to scale."
    )
    box = book.room(185)
    draw_map(book.pages[-1], box._replace(height=180), pose, panels, part_of, rulings)
    if tiling or len(parts) > 1:
        _stock_section(book, layout, parts, tiling)
    folds, stages = pose.edge_angles, _stages(pose.sheet)
    book.heading("Order of joining" if len(parts) > 1 else "Order of folding")
    for number, part in enumerate(parts):
        sheet = f", on sheet {part.page + 1}" if len(layout.pages) > 1 else ""
        first, last = (panels[part.members[end]].name for end in (0, -1))
        names = first if first == last else f"{counted(len(part.members), 'panel')}, {first} to {last}"
        book.keep(2 * _LEADING)
        book.say(f"Part {number + 1}: {names}{sheet}.")
        for task in _tasks(part, panels, part_of, folds, stages, rulings):
            book.say(task, indent=6)
    for number, page in enumerate(book.pages, 1):
        page.write(f"Guide, page {number} of {len(book.pages)}", complex(MARGIN, MARGIN - 5), 0.8 * _TEXT)
    return book.pages


def _in_order(parts: list[Nested], panels: list[Panel]) -> list[Nested]:
    """Return the parts so that each meets one before it, and the sheet grows from its first panel."""
    owners = {member: number for number, part in enumerate(parts) for member in part.members}
    order: dict[int, None] = {}
    for seed in range(len(parts)):
        edge = [seed]
        while edge:
            if (number := heapq.heappop(edge)) not in order:
                order[number] = None
                for joint in (joint for member in parts[number].members for joint in panels[member].joints):
                    if joint and joint.panel in owners:
                        heapq.heappush(edge, owners[joint.panel])
    return [parts[number] for number in order]


def _method(parts: int, options: CutOptions, *, tiled: bool, staged: bool) -> Iterator[str]:
    if tiled:
        yield (
            "Print the tiles at actual size, and measure a scale bar. Trim each along the grey lines at its "
            "left and top, and glue it over its neighbours, mark on mark."
        )
    if options.back:
        yield (
            "Score the back first, and cut its round marks out. Turn the stock over from left to right, and "
            "pin it by those holes to work the front."
        )
    yield (
        "Cut along the black lines. The marked face is the front. M is a mountain, which folds away from "
        "you, V a valley, which folds towards you, and F stays flat. Angles count from flat."
    )
    if options.bend_radius is not None:
        yield "Bend each part on its red and blue lines, to the angles given."
        if parts > 1:
            yield "Tack the parts together in order, where labels match and inside edges touch. Then weld."
    elif options.thickness is not None:
        yield "Each edge shows its hinge, its fold angle, and the mitre that would close that fold."
        if options.mitred:
            yield (
                "Bevel each edge by its mitre, which counts from a square cut. Start on the orange line: "
                "on the front for V, and for M at the same place on the back."
            )
            yield "Take the panels in order, and glue or screw the edges with the same label, tick to tick."
        else:
            yield (
                "Leave the edges square. Take the panels in order, and lay two edges with the same label "
                "tick to tick, G millimetres apart. Fix straps or tape across the gap, on the inside of the "
                "fold: the front for V, the back for M."
            )
    elif parts > 1:
        yield "Score and fold each part's creases."
        fastening = "glue each tab behind the other part" if options.tabs else "tape them from behind"
        yield f"Take the parts in order. Bring together the edges with the same label, and {fastening}."
    else:
        yield "Score the creases, and bend each a little the right way."
        if staged:
            yield "Then close them stage by stage, in the order of folding."
        else:
            yield "Then close them all together, a little at a time."


def _stock_section(book: _Booklet, layout: Layout, parts: list[Nested], tiling: Tiling | None) -> None:
    alone = len(layout.pages) == 1
    height = 1.6 * _STOCK_HEIGHT if alone else _STOCK_HEIGHT
    book.heading("How the tiles lie" if tiling else "Where the parts are cut", height)
    on_page: dict[int, dict[int, Nested]] = defaultdict(dict)
    for number, part in enumerate(parts):
        on_page[part.page][number] = part
    for number, stock in enumerate(layout.pages):
        if number % 2 == 0:
            row = book.room(height)
        width = row.width if alone else row.width / 2 - 2
        box = Box(row.corner + number % 2 * (width + 4) + 2j, width, height - 9)
        if not alone:
            book.pages[-1].write(f"Sheet {number + 1}", box.corner + 1j * (box.height + 3), _TEXT)
        draw_stock(book.pages[-1], box, stock, on_page[number], tiling)


def _stages(sheet: Mechanism) -> Ints:
    """Return the stage of the motion in which each edge starts to fold, shape (E,)."""
    ends = np.array([*sheet.breaks, sheet.fold_range[1]])
    return np.asarray((np.abs(sheet.edge_angles(ends)) > FLAT).argmax(axis=0))


def _tasks(
    part: Nested, panels: list[Panel], part_of: Ints, folds: Floats, stages: Ints, rulings: set[int]
) -> Iterator[str]:
    """Yield what to do with a part: its own folds, stage by stage, and then its seams with earlier parts."""
    own = part_of[part.members[0]]
    creases: dict[int, set[Hinge]] = defaultdict(set)
    seams: dict[int, set[Hinge]] = defaultdict(set)
    for joint in filter(None, (joint for member in part.members for joint in panels[member].joints)):
        if 0 <= (other := int(part_of[joint.panel])) < own:
            seams[other].add(joint.hinge)
        elif other == own and joint.hinge.edge not in rulings:
            creases[stages[joint.hinge.edge]].add(joint.hinge)

    def listed(hinges: set[Hinge]) -> str:
        return ", ".join(f"{h.label}\xa0{abs(math.degrees(folds[h.edge])):.0f}°" for h in sorted(hinges))

    for count, stage in enumerate(sorted(creases)):
        yield f"{'Then fold' if count else 'Fold'} {listed(creases[stage])}."
    for other in sorted(seams):
        yield f"Join to part {other + 1} at {listed(seams[other])}."
