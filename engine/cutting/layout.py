"""Choose between one crease pattern and loose pieces, and lay the result out on pages."""

import math
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats
from ..base.errors import QuadfoldError
from ..folding.hinges import sense
from .drawing import Line, Page, coordinates
from .labels import labels, stroked
from .options import CutOptions
from .outlines import MITRE_LIMIT, Outline, outline
from .packing import Place, Size, fits, largest_scale, pack, tightest_turn
from .panels import Panel, area
from .pieces import Piece, unfold
from .strips import Strip, split, strips

LIES_FLAT = 1e-7  # the widest gap in a crease pattern, as a share of its size
SPARE = 0.01  # a box this share larger than the tightest is as good
WEB = 2.0  # mm of stock left standing between two cuts
MOST_PAGES = 2000
LEGIBLE = 1.0  # mm; smaller capitals blur in print and char under a laser


@dataclass(frozen=True)
class Layout:
    """The pages to cut, and what the user should know of them."""

    pages: list[Page]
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


def pattern_layout(piece: Piece, options: CutOptions, uvs: Floats | None = None) -> Layout:
    """Centre the crease pattern on one page. It has no seams, and so neither tabs nor labels.

    It stands as in the sheet's `uvs`, (V, 2), if that wastes no stock: a round outline has no sides to go by.
    """
    path = outline(piece, tabs=0, kerf=options.kerf)
    border, size = coordinates(path.rings[0]), pattern_size(piece)
    _check_fit(border, options, f"The crease pattern, {size:.1f} mm long,", size, "the strips layout")
    place = _upright(border, options.room)
    if uvs is not None:
        as_drawn = Place(0, _turn_onto(piece, uvs), (0, 0))
        box, tightest = (np.ptp(choice.apply(border), axis=0) for choice in (as_drawn, place))
        if box.prod() < (1 + SPARE) * tightest.prod() and (box <= (options.room or np.inf)).all():
            place = as_drawn
    low, high = (end(place.apply(border), axis=0) for end in (np.min, np.max))
    page = Page(*(options.stock or high - low + 2 * options.margin))
    page.add(
        _lines(piece, path), [], place.turn, complex(page.width, page.height) / 2 - complex(*(low + high)) / 2
    )
    note = "One crease pattern of {:.1f} × {:.1f} mm.".format(*(high - low))
    return Layout([page], (note, *_kerf_notes([path])))


def pieces_layout(panels: list[Panel], model_size: float, options: CutOptions) -> Layout:
    """Nest strips or single panels on as many pages as they need."""
    pieces = [unfold(panels, members) for members in _divide(panels, options)]
    paths = [outline(piece, options.tabs, options.kerf) for piece in pieces]
    borders = [coordinates(path.rings[0]) for path in paths]
    _check_largest_panel(pieces, borders, model_size, options)
    places = pack(borders, options.room, WEB + options.kerf)
    count = 1 + max(place.stock for place in places)
    if count > MOST_PAGES:
        raise QuadfoldError(
            f"The parts fill {count:,} sheets of stock, and the most is {MOST_PAGES:,}. Use larger stock, "
            "or check the model's size."
        )
    size = options.stock or _extent(borders, places) + 2 * options.margin
    pages, illegible = [Page(*size) for _ in range(count)], 0
    for piece, path, place in zip(pieces, paths, places, strict=True):
        # Parts are for making, not for simulating: fading would only hide their shallow creases.
        lines = [line._replace(angle=None) for line in _lines(piece, path)]
        names = labels(piece) if options.labels != "none" else []
        illegible += sum(name.height < LEGIBLE for name in names)
        if options.labels == "strokes":
            lines, names = lines + [line for name in names for line in stroked(name)], []
        pages[place.stock].add(lines, names, place.turn, complex(*place.shift) + options.margin * (1 + 1j))
    parts = _counted(len(pieces), "panel" if len(pieces) == len(panels) else "strip")
    notes = [f"{parts} on {_counted(count, 'sheet')} of {size[0]:.0f} × {size[1]:.0f} mm."]
    if illegible:
        notes.append(
            f"To fit, {_counted(illegible, 'label')} had to be under {LEGIBLE:g} mm tall. "
            "A larger size or fewer units makes them legible."
        )
    return Layout(pages, (*notes, *_kerf_notes(paths)))


def _kerf_notes(paths: list[Outline]) -> list[str]:
    lost = sum(path.lost_holes for path in paths)
    way_out = "Use a larger size or a finer tool."
    return [f"The kerf is too wide for {_counted(lost, 'opening')}, left uncut. {way_out}"] if lost else []


def _divide(panels: list[Panel], options: CutOptions) -> list[Strip]:
    def works(members: Strip) -> bool:
        path = outline(unfold(panels, members), options.tabs, options.kerf)
        return not path.overlaps and (options.room is None or _fits_square(path, options.room))

    found: list[Strip] = []
    guess = 2
    for strip in strips(panels, "strips" if options.layout == "auto" else options.layout):
        lengths = split(strip, works, guess)
        found += lengths
        guess = len(lengths[0])
    return found


def _fits_square(path: Outline, room: Size) -> bool:
    """A strip that fits only across the diagonal would spoil a whole sheet to save one seam."""
    border = coordinates(path.rings[0])
    return bool((np.sort(np.ptp(_upright(border, None).apply(border), axis=0)) <= sorted(room)).all())


def _lines(piece: Piece, path: Outline) -> list[Line]:
    """Return the creases within the piece and at its tabs, then its slits and holes, and its outline last."""
    feet = [(joint.hinge, place) for place in path.tabs if (joint := piece.joint(place))]
    creases = [Line(sense(h.angle), list(piece.ends(place)), h.angle) for h, place in piece.creases() + feet]
    slits = [Line("cut", list(piece.ends(lip))) for lip, other in piece.slits().items() if lip < other]
    return creases + slits + [Line("cut", ring) for ring in reversed(path.rings)]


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


def _check_largest_panel(
    pieces: list[Piece], borders: list[Floats], size: float, options: CutOptions
) -> None:
    """Strips were split until they fit, so only a single panel can still be too large."""
    if room := options.room:
        piece, border = min(zip(pieces, borders, strict=True), key=lambda pair: largest_scale(pair[1], room))
        name = piece.panels[next(iter(piece.corners))].name
        _check_fit(border, options, f"Panel {name}, {pattern_size(piece):.1f} mm long,", size, "more units")


def _check_fit(border: Floats, options: CutOptions, subject: str, size: float, other_way: str) -> None:
    """Refuse a part that is too large, with what the model's `size` must come down to."""
    if not options.room or not options.stock or fits(border, options.room):
        return
    # Tabs and kerf do not shrink with the model, so the figure leaves room for them.
    allowance = 2 * options.tabs + MITRE_LIMIT * options.kerf
    share = largest_scale(border, options.room) * (1 - allowance / min(options.room))
    most = math.floor(share * size)
    smaller = f"a size of at most {most}mm" if most > 0 else "less kerf and smaller tabs"
    raise QuadfoldError(
        f"{subject} does not fit on {options.stock[0]:g} × {options.stock[1]:g} mm stock with a margin of "
        f"{options.margin:g} mm. Use {smaller}, larger stock, or {other_way}."
    )


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
