"""Named parts laid out on beds: single panels to tape or pin together, or hinged strips with tabs to glue."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely

from ..base.arrays import Floats, Ints, normalised
from ..collisions.borders import Borders
from ..collisions.panels import Panels, eastward, ranges
from ..cutting.outlines import outline
from ..cutting.oversize import TooLargeError, holding
from ..cutting.packing import Size, fits, largest_scale, pack
from ..cutting.panels import Side, flat_panels
from ..cutting.pieces import Piece, unfold
from ..cutting.strips import Strip, split, strips
from ..folding.poses import Pose
from .bevels import Blocks
from .carving import Carved
from .engraving import LEGIBLE, Label, engraved, fitted_label, searched_label
from .hinged import Seating, Tabs
from .knuckles import Pinned, knuckled_panel
from .options import BED_MARGIN, Print, PrintOptions, listed
from .solids import Solid
from .working import assembled, bodies

TAB = 8.0  # mm beyond the crease, where the panel across it is deep enough
GRIP = 0.7  # mm: the least that a tab lies under the panel that it is glued to


@dataclass(frozen=True)
class _Part:
    """Bodies that stand on the plane z = 0 inside `outline` (n, 2), and each name's label, if it fits."""

    bodies: dict[str, Solid]
    outline: Floats
    labels: dict[str, Label | None]


def laid_out(pose: Pose, cut: Blocks | Carved, scale: float, options: PrintOptions) -> Print:
    """Return the bodies on each bed, with notes on how to join them."""
    room = options.bed and (options.bed[0] - 2 * BED_MARGIN, options.bed[1] - 2 * BED_MARGIN)
    panels = Panels.of(pose)
    east = np.einsum("nij,nj->ni", panels.frames[:, :2], eastward(pose))
    by_side = np.argsort(cut.hinges[0], kind="stable")
    firsts = np.searchsorted(cut.hinge_panels[0, by_side], np.arange(len(east) + 1))
    ends = np.argsort(cut.hinge_panels, axis=None, kind="stable")
    first_ends = np.searchsorted(cut.hinge_panels.flat[ends], np.arange(len(east) + 1))
    parts, seatings = [], []
    for piece in _pieces(pose, cut, scale, options, room):
        seatings.append(seating := _seating(piece, panels.borders))
        labels = _labels(piece, cut, seating, east)
        if isinstance(cut, Carved) and isinstance(cut.section, Pinned):
            (panel,) = seating.members
            solid = knuckled_panel(cut, cut.section, panel, ends[first_ends[panel] : first_ends[panel + 1]])
            parts.append(_pinned_part(solid, cut.section, seating, labels))
        else:
            hinges = by_side[ranges(firsts[seating.members], firsts[seating.members + 1])[0]]
            parts.append(_part(piece, panels.borders, cut, seating, hinges, labels, options))

    beds: dict[int, dict[str, list[Solid]]] = defaultdict(lambda: defaultdict(list))
    places, packed = {}, pack([part.outline for part in parts], room, BED_MARGIN)
    for part, seating, place in zip(parts, seatings, packed, strict=True):
        if isinstance(cut.section, Pinned):
            origin, *tips = place.apply(seating.origins[0] + np.vstack([np.zeros(3), seating.frames[0]]))
            lift = np.array([BED_MARGIN, BED_MARGIN, cut.section.back])
            matrix = places[int(seating.members[0])] = np.eye(4)
            matrix[:3] = np.column_stack([*(tips - origin), origin + lift])
        for name, body in part.bodies.items():
            placed = place.apply(body.vertices) + np.array([BED_MARGIN, BED_MARGIN, 0])
            beds[place.stock][name].append(Solid(placed, body.triangles))
    joined = [{name: Solid.joined(solids) for name, solids in beds[bed].items()} for bed in sorted(beds)]
    notes = _notes(parts, len(joined), cut, pose.sheet.mesh.cells is not None)
    return Print(joined, scale, notes=notes, places=places)


def _pieces(
    pose: Pose, cut: Blocks | Carved, scale: float, options: PrintOptions, room: Size | None
) -> list[Piece]:
    """Unroll the strips, cut where they would run into themselves or off the bed; or take single panels."""
    panels = flat_panels(pose, scale)

    def works(members: list[int]) -> bool:
        piece = unfold(panels, members)
        if piece.misfit() > cut.section.clearance:  # a row that closes round a tube
            return False
        border = outline(piece, TAB, 0)
        return not border.overlaps and (room is None or fits(_plane(border.rings[0]), room))

    whole = strips(panels, "strips" if options.solid == "strips" else "panels")
    whole = whole if isinstance(cut, Blocks) else _held_lengths(whole, cut)
    pieces = [unfold(panels, members) for strip in whole for members in split(strip, works)]
    if room and options.bed:
        singles = [_border(piece, options)[0] for piece in pieces if len(piece.corners) == 1]
        knuckles = 2 * cut.section.thickness * cut.section.knuckled
        clear = max(room[0] - knuckles, 1e-9), max(room[1] - knuckles, 1e-9)
        share = min((largest_scale(border, clear) for border in singles), default=1.0)
        if share < 1:
            spare = 2 * BED_MARGIN + knuckles
            raise TooLargeError(
                f"The largest panel does not fit on a bed of {options.bed[0]:g} × {options.bed[1]:g} mm.",
                share,
                f"a bed of {holding(singles, (spare, spare), options.bed)}, or more units",
            )
    return pieces


def _held_lengths(whole: list[Strip], cut: Carved) -> list[Strip]:
    """Part the strips wherever a hinge is lost, and drop the panels that are left out."""
    hinged, left_out = set(map(frozenset, cut.hinge_panels.T.tolist())), set(cut.left_out.tolist())
    lengths = []
    for strip in whole:
        lengths.append(strip[:1])
        for before, panel in pairwise(strip):
            if frozenset((before, panel)) not in hinged:
                lengths.append([])
            lengths[-1].append(panel)
    return [length for length in lengths if length[0] not in left_out]


def _border(piece: Piece, options: PrintOptions) -> tuple[Floats, dict[Side, Floats]]:
    """Return a piece's outline, and the two far corners of each side's tab."""
    border = outline(piece, TAB if options.solid == "strips" else 0, 0)
    return _plane(border.rings[0]), {side: _plane(tab) for side, tab in border.tabs.items()}


def _part(
    piece: Piece,
    borders: Borders,
    cut: Blocks | Carved,
    seating: Seating,
    hinges: Ints,
    labels: dict[str, Label | None],
    options: PrintOptions,
) -> _Part:
    """Build one piece. `hinges` numbers those of `cut` whose first side is in it."""
    section = cut.section
    border, tabs = _border(piece, options)
    inside = np.isin(cut.hinge_panels[1, hinges], seating.members)
    seams = (
        (hinge, _piece_side(piece, borders, cut.hinges[0, hinge]))
        for hinge in hinges[~inside]
        if not section.taped
    )
    tabbed = {hinge: _reaching(tabs[side], piece, side, cut.gap) for hinge, side in seams}
    tips = np.zeros((len(tabbed), 2, 3))
    tips[..., :2] = np.reshape(list(tabbed.values()), (-1, 2, 2))
    model = assembled(cut, seating, hinges[inside], Tabs(np.array(list(tabbed), dtype=np.int64), tips))

    # A kit is the blocks alone: tape takes the place of the film.
    solids = {"panels": model.panels()} if options.solid == "kit" else bodies(model, options.two_bodies)
    if named := [label for label in labels.values() if label]:
        first = next(iter(solids))
        solids[first] = engraved(solids[first], named, section.above, section.thickness - section.hinge)
    lift = np.array([0, 0, -section.below if options.solid == "kit" else section.below])
    return _Part({name: solid.shifted(lift) for name, solid in solids.items()}, border, labels)


def _reaching(tips: Floats, piece: Piece, side: Side, gap: float) -> Floats:
    """Move a tab's far corners, (2, 2), out until it reaches across the gap and grips the other panel."""
    start, end = _plane(list(piece.ends(side)))
    outward = normalised(end - start)[::-1] * (1, -1)
    return np.asarray(tips + max(gap / 2 + GRIP - (tips[0] - start) @ outward, 0) * outward)


def _pinned_part(solid: Solid, section: Pinned, seating: Seating, labels: dict[str, Label | None]) -> _Part:
    solid = Solid(seating.origins[0] + solid.vertices @ seating.frames[0], solid.triangles)
    hull = shapely.orient_polygons(shapely.multipoints(solid.vertices[:, :2]).convex_hull)
    if named := [label for label in labels.values() if label]:
        solid = engraved(solid, named, section.plate, section.plate)
    return _Part({"panels": solid}, shapely.get_coordinates(hull)[:-1], labels)


def _piece_side(piece: Piece, borders: Borders, side: int) -> Side:
    """Return what a piece calls the side that `borders` numbers `side`."""
    number = int(borders.panels[side])
    panel, ends = piece.panels[number], (borders.vertices[side], borders.vertices[borders.after[side]])
    sides = [(panel.places[k][0], panel.places[after][0]) for k, after in enumerate(panel.following)]
    return number, sides.index(ends)


def _seating(piece: Piece, borders: Borders) -> Seating:
    members = sorted(piece.corners)
    starts, ends = np.array(
        [piece.ends(_piece_side(piece, borders, side)) for side in borders.starts[members]]
    ).T
    along = (ends - starts) / np.abs(ends - starts)
    origins, frames = np.zeros((len(members), 3)), np.zeros((len(members), 3, 3))
    origins[:, :2], frames[:, 0, :2], frames[:, 1, :2] = _plane(starts), _plane(along), _plane(1j * along)
    frames[:, 2, 2] = 1
    return Seating(np.array(members), origins, frames)


def _labels(piece: Piece, cut: Blocks | Carved, seating: Seating, east: Floats) -> dict[str, Label | None]:
    def label(panel: int, origin: Floats, frame: Floats) -> Label | None:
        name, along = piece.panels[panel].name, east[panel] @ frame
        if isinstance(cut, Blocks):
            return fitted_label(name, origin + cut.top.points[panel, cut.top.alive[panel]] @ frame, along)
        return searched_label(name, [origin + ring @ frame for ring in cut.tops[panel].to_polygons()], along)

    places = zip(seating.members, seating.origins[:, :2], seating.frames[:, :2, :2], strict=True)
    return {piece.panels[panel].name: label(panel, origin, frame) for panel, origin, frame in places}


def _plane(points: list[complex] | np.ndarray) -> Floats:
    return np.column_stack([np.real(points), np.imag(points)])


def _joining(cut: Blocks | Carved) -> str:
    section, gap = cut.section, f"leaving a gap of {cut.gap:g} mm between the panels."
    if not isinstance(section, Pinned):
        how = "Glue each tab to the back of the panel across its crease"
        return f"{'Tape them together on their backs' if section.taped else how}, {gap}"
    if section.snaps:
        return "Lay them face up in the order of their names, and press each one's pins down into the clips."
    return f"Push a {section.pin:g} mm pin through each three knuckles, cut it flush, and glue one end."


def _notes(parts: list[_Part], beds: int, cut: Blocks | Carved, on_grid: bool) -> list[str]:
    what = "panels" if cut.section.taped or cut.section.knuckled else "strips"
    naming = "row and column" if on_grid else "number"
    notes = [f"{len(parts):,} {what} on {beds} bed{'s' * (beds > 1)}, named by {naming}.", _joining(cut)]
    labels = {name: label for part in parts for name, label in part.labels.items()}
    if blank := [name for name, label in labels.items() if label is None]:
        notes.append(f"Panels with no room for a name are left blank: {listed(blank)}.")
    smallest = min((label.height for label in labels.values() if label), default=LEGIBLE)
    if smallest < LEGIBLE:
        notes.append(f"The smallest name is {smallest:.1f} mm high and may not print. A larger size helps.")
    return notes
