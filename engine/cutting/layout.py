"""Choose between one crease pattern and loose pieces, and lay the result out on pages."""

import cmath
import math
from collections.abc import Callable, Container
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from ..base.arrays import Floats
from ..base.errors import QuadfoldError
from .creases import crease_lines
from .drawing import Label, Line, Page, coordinates, counted
from .labels import labels, stroked
from .options import CutOptions
from .outlines import MITRE_LIMIT, Outline, outline
from .oversize import TooLargeError, holding
from .packing import Place, Size, fits, largest_scale, pack, tightest_turn
from .panels import Panel, area
from .pieces import Piece, unfold
from .strips import Strip, split, split_evenly, strips

LIES_FLAT = 1e-7  # the widest gap in a crease pattern, as a share of its size
SPARE = 0.01  # a box this share larger than the tightest is as good
WEB = 2.0  # mm of stock left standing between two cuts
MOST_PAGES = 2000
LEGIBLE = 1.0  # mm; smaller capitals blur in print and char under a laser


class Part(NamedTuple):
    """What falls out of the stock in one piece: panels by number, and lines that end with its outline."""

    members: Strip
    lines: list[Line]
    labels: list[Label]
    lost_holes: int


class Nested(NamedTuple):
    """Where a part lies: on which page, counted from 0, and inside which outline."""

    members: Strip
    page: int
    outline: list[complex]


@dataclass(frozen=True)
class Layout:
    """The pages to cut, the parts on them, and what the user should know."""

    pages: list[Page]
    parts: list[Nested]
    notes: tuple[str, ...]


def crease_pattern(panels: list[Panel], options: CutOptions) -> Piece | None:
    """Return the whole sheet as one flat piece, or None if it is to be cut in several."""
    if options.layout not in ("auto", "pattern"):
        return None
    piece = unfold(panels, range(len(panels)))
    gap = piece.misfit() / pattern_size(piece)
    if len(piece.corners) < len(panels) or gap > LIES_FLAT:
        cause = "The sheet is not developable: it cannot lie flat without tearing"
    elif outline(piece, tabs=0, kerf=0).overlaps:
        cause = "The sheet overlaps itself when it lies flat"
    else:
        return piece
    if options.layout == "pattern":
        raise QuadfoldError(f"{cause}, so it has no single crease pattern. Use the strips or panels layout.")
    return None


def pattern_size(piece: Piece) -> float:
    """Return the longest side of the tightest box round a piece."""
    border = _border(piece)
    return float(np.ptp(_upright(border, None).apply(border), axis=0).max())


def filling_scale(piece: Piece, room: Size, kerf: float) -> float:
    """Return the factor by which a piece fills the room, its kerf included."""
    allowance = MITRE_LIMIT * kerf
    return largest_scale(_border(piece), (room[0] - allowance, room[1] - allowance))


def pattern_layout(piece: Piece, options: CutOptions, rulings: set[int], uvs: Floats | None) -> Layout:
    """Centre the crease pattern on one page. It has no seams, and so no tabs, and labels only if asked.

    It stands as in the sheet's `uvs`, (V, 2), if that wastes no stock: a round outline has no sides to go by.
    """
    path = outline(piece, tabs=0, kerf=options.kerf)
    border, size = coordinates(path.rings[0]), pattern_size(piece)
    _check_fit([border], options, f"The crease pattern, {size:.1f} mm long,", size, "the tiles layout")
    place = _upright(border, options.room)
    if uvs is not None:
        as_drawn = Place(0, _turn_onto(piece, uvs), (0, 0))
        box, tightest = (np.ptp(choice.apply(border), axis=0) for choice in (as_drawn, place))
        if box.prod() < (1 + SPARE) * tightest.prod() and (box <= (options.room or np.inf)).all():
            place = as_drawn
    low, high = (end(place.apply(border), axis=0) for end in (np.min, np.max))
    page, names = Page(*options.page_size(tuple(high - low))), []
    if options.labels in ("text", "strokes"):
        names = labels(piece, {hinge.edge for hinge, _ in piece.creases()} - rulings)
    middle = complex(page.width, page.height + options.footer) / 2
    lines, texts = _lettered(_lines(piece, path, rulings, angled=True), names, options)
    page.add(lines, texts, cmath.rect(1, place.turn), middle - complex(*(low + high)) / 2)
    note = "One crease pattern of {:.1f} × {:.1f} mm.".format(*(high - low))
    whole = Nested(list(piece.corners), 0, page.lines[-1].points)
    return Layout([page], [whole], (note, *_flaws(names, path.lost_holes)))


def thin_parts(panels: list[Panel], options: CutOptions, rulings: set[int]) -> list[Part]:
    """Return the strips or single panels of a sheet whose thickness does not count."""

    traced: dict[tuple[int, ...], tuple[Piece, Outline]] = {}

    def trace(members: Strip) -> tuple[Piece, Outline]:
        piece = unfold(panels, members)
        return piece, outline(piece, options.tabs, options.kerf)

    def works(members: Strip) -> bool:
        piece = unfold(panels, members)
        if not fits_square([point for corners in piece.corners.values() for point in corners], options.room):
            return False
        path = outline(piece, options.tabs, options.kerf)
        if path.overlaps or not fits_square(path.rings[0], options.room):
            return False
        traced[tuple(members)] = piece, path
        return True

    parts = []
    for members in divided(panels, options.layout, works):
        piece, path = traced.get(tuple(members)) or trace(members)
        names = labels(piece) if options.labels != "none" else []
        parts.append(Part(members, _lines(piece, path, rulings, angled=False), names, path.lost_holes))
    return parts


def nest(parts: list[Part], panels: list[Panel], model_size: float, options: CutOptions) -> Layout:
    """Nest the parts on as many pages as they need."""
    borders = [coordinates(part.lines[-1].points) for part in parts]
    _check_largest_panel([panels[part.members[0]].name for part in parts], borders, model_size, options)
    places = pack(borders, options.room, WEB + options.kerf)
    count = 1 + max(place.stock for place in places)
    if count > MOST_PAGES:
        raise QuadfoldError(
            f"The parts fill {count:,} sheets of stock, and the most is {MOST_PAGES:,}. Use larger stock, "
            "or check the model's size."
        )
    size = options.stock or options.page_size(tuple(_extent(borders, places)))
    pages, nested = [Page(*size) for _ in range(count)], []
    for part, place in zip(parts, places, strict=True):
        page, shift = pages[place.stock], complex(*place.shift) + options.corner
        page.add(*_lettered(part.lines, part.labels, options), cmath.rect(1, place.turn), shift)
        nested.append(Nested(part.members, place.stock, page.lines[-1].points))
    what = counted(len(parts), "panel" if all(len(part.members) == 1 for part in parts) else "strip")
    note = f"{what} on {counted(count, 'sheet')} of {size[0]:.0f} × {size[1]:.0f} mm."
    names = [label for part in parts for label in part.labels]
    return Layout(pages, nested, (note, *_flaws(names, sum(part.lost_holes for part in parts))))


def divided(panels: list[Panel], layout: str, works: Callable[[Strip], bool]) -> list[Strip]:
    """Return the strips of a `layout`, cut into lengths that each work."""
    found: list[Strip] = []
    guess, count = 2, 1
    for strip in strips(panels, "strips" if layout == "auto" else layout):
        lengths = split_evenly(strip, works, count) or split(strip, works, guess)
        found += lengths
        guess, count = len(lengths[0]), len(lengths)
    return found


def fits_square(points: list[complex], room: Size | None) -> bool:
    """A strip that fits only across the diagonal would spoil a whole sheet to save one seam."""
    if room is None:
        return True
    border = shapely.get_coordinates(shapely.convex_hull(shapely.linestrings(coordinates(points))))
    return bool((np.sort(np.ptp(_upright(border, None).apply(border), axis=0)) <= sorted(room)).all())


def _lettered(lines: list[Line], names: list[Label], options: CutOptions) -> tuple[list[Line], list[Label]]:
    if options.labels == "strokes":
        return [*(line for name in names for line in stroked(name)), *lines], []
    return lines, names


def _flaws(names: list[Label], lost_holes: int) -> list[str]:
    notes = []
    if illegible := sum(name.height < LEGIBLE for name in names):
        notes.append(
            f"To fit, {counted(illegible, 'label')} had to be under {LEGIBLE:g} mm tall. "
            "A larger size or fewer units makes them legible."
        )
    if lost_holes:
        notes.append(
            f"The kerf is too wide for {counted(lost_holes, 'opening')}, left uncut. "
            "Use a larger size or a finer tool."
        )
    return notes


def _lines(piece: Piece, path: Outline, rulings: Container[int], *, angled: bool) -> list[Line]:
    """Return the creases within the piece and at its tabs, then its slits and holes, and its outline last.

    Parts are for making, not for simulating, so they are not `angled`: fading would hide shallow creases.
    """
    feet = [(joint.hinge, place) for place in path.tabs if (joint := piece.joint(place))]
    creases = crease_lines(piece, piece.creases() + feet, rulings, angled=angled)
    slits = [Line("cut", list(piece.ends(lip))) for lip, other in piece.slits().items() if lip < other]
    return creases + slits + [Line("cut", ring, closed=True) for ring in reversed(path.rings)]


def _border(piece: Piece) -> Floats:
    """Return the corners of a piece's outer border, shape (n, 2)."""
    return coordinates(
        max(([piece.ends(place)[0] for place in border] for border in piece.borders()), key=area)
    )


def _upright(border: Floats, room: Size | None) -> Place:
    """Turn a piece square to the page, and as little as the room allows."""
    turn = tightest_turn(border, room)
    least = Place(0, math.remainder(turn, math.pi / 2), (0, 0))
    if room is None or (np.ptp(least.apply(border), axis=0) <= room).all():
        return least
    return Place(0, math.remainder(turn, math.pi), (0, 0))


def _turn_onto(piece: Piece, uvs: Floats) -> float:
    """Return the turn that lays a piece best on the `uvs` of its vertices: Procrustes' fit in the plane."""
    ours = np.array([corner for corners in piece.corners.values() for corner in corners])
    theirs = uvs[[vertex for number in piece.corners for vertex, _ in piece.panels[number].places]] @ (1, 1j)
    return float(np.angle(np.vdot(ours - ours.mean(), theirs)))


def _extent(borders: list[Floats], places: list[Place]) -> Floats:
    return np.vstack([place.apply(border) for border, place in zip(borders, places, strict=True)]).max(axis=0)


def _check_largest_panel(names: list[str], borders: list[Floats], size: float, options: CutOptions) -> None:
    """Strips were split until they fit, so only a single panel can still be too large."""
    if not (room := options.room):
        return
    doubtful = [k for k, border in enumerate(borders) if np.ptp(border, axis=0).max() > min(room)]
    if doubtful:
        doubtful.sort(key=lambda k: largest_scale(borders[k], room))
        worst = doubtful[0]
        length = np.ptp(_upright(borders[worst], None).apply(borders[worst]), axis=0).max()
        subject = f"Panel {names[worst]}, {length:.1f} mm long,"
        _check_fit([borders[k] for k in doubtful], options, subject, size, "more units")


def _check_fit(borders: list[Floats], options: CutOptions, subject: str, size: float, other_way: str) -> None:
    """Refuse parts of which the first and largest does not fit, with what `size` must come down to."""
    border = borders[0]
    if not options.room or not options.stock or fits(border, options.room):
        return
    # Tabs and kerf do not shrink with the model, so the figure leaves room for them.
    allowance = 2 * options.tabs + MITRE_LIMIT * options.kerf
    share = largest_scale(border, options.room) * (1 - allowance / min(options.room))
    stock = holding(borders, (2 * options.margin, 2 * options.margin + options.footer), options.stock)
    raise TooLargeError(
        f"{subject} does not fit on {options.stock[0]:g} × {options.stock[1]:g} mm stock with a margin of "
        f"{options.margin:g} mm.",
        share,
        f"stock of {stock}, or {other_way}",
        math.floor(share * size),
    )
