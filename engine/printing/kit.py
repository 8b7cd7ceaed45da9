"""Named parts laid out on beds: single panels to tape together, or hinged strips with tabs to glue."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats, Ints
from ..base.errors import QuadfoldError
from ..collisions.panels import Panels, eastward
from ..cutting.outlines import outline
from ..cutting.packing import Size, fits, largest_scale, pack
from ..cutting.panels import flat_panels
from ..cutting.pieces import Piece, unfold
from ..cutting.strips import split, strips
from ..folding.poses import Pose
from .bevels import Blocks
from .engraving import LEGIBLE, Label, engraved, fitted_label
from .hinged import Seating, hinged
from .options import BED_MARGIN, PrintOptions
from .solids import Solid
from .working import bodies

TAB = 8.0  # mm beyond the crease, where the panel across it is deep enough


@dataclass(frozen=True)
class _Part:
    """Bodies that stand on the plane z = 0 inside `outline` (n, 2), and the height of the smallest name."""

    bodies: dict[str, Solid]
    outline: Floats
    letters: float


def laid_out(
    pose: Pose, cut: Blocks, scale: float, options: PrintOptions
) -> tuple[list[dict[str, Solid]], list[str]]:
    """Return the bodies on each bed, and notes for the maker."""
    room = options.bed and (options.bed[0] - 2 * BED_MARGIN, options.bed[1] - 2 * BED_MARGIN)
    pieces = _pieces(pose, scale, options, room)
    east = np.einsum("nij,nj->ni", Panels.of(pose).frames[:, :2], eastward(pose))
    mates = np.full(4 * len(east), -1)
    mates[cut.hinges[0]] = cut.hinges[1]
    parts = [_part(piece, cut, mates, east, options) for piece in pieces]

    beds: dict[int, dict[str, list[Solid]]] = defaultdict(lambda: defaultdict(list))
    for part, place in zip(parts, pack([part.outline for part in parts], room, BED_MARGIN), strict=True):
        for name, body in part.bodies.items():
            placed = place.apply(body.vertices) + np.array([BED_MARGIN, BED_MARGIN, 0])
            beds[place.stock][name].append(Solid(placed, body.triangles))
    joined = [{name: Solid.joined(solids) for name, solids in beds[bed].items()} for bed in sorted(beds)]
    return joined, _notes(parts, len(joined), cut.gap, options)


def _pieces(pose: Pose, scale: float, options: PrintOptions, room: Size | None) -> list[Piece]:
    """Unroll the strips, cut where they would run into themselves or off the bed; or take single panels."""
    panels = flat_panels(pose, scale)

    def works(members: list[int]) -> bool:
        border = outline(unfold(panels, members), TAB, 0)
        return not border.overlaps and (room is None or fits(_plane(border.rings[0]), room))

    whole = strips(panels, "panels" if options.solid == "kit" else "strips")
    pieces = [unfold(panels, members) for strip in whole for members in split(strip, works)]
    if room and options.bed:
        singles = (_border(piece, options)[0] for piece in pieces if len(piece.corners) == 1)
        share = min((largest_scale(border, room) for border in singles), default=1.0)
        if share < 1:
            raise QuadfoldError(
                f"The largest panel does not fit on a bed of {options.bed[0]:g} × {options.bed[1]:g} mm. "
                f"Use a larger bed, more units, or at most {int(100 * share)}% of this size."
            )
    return pieces


def _border(piece: Piece, options: PrintOptions) -> tuple[Floats, dict[int, Floats]]:
    """Return a piece's outline, and by side number the two far corners of each tab."""
    border = outline(piece, 0 if options.solid == "kit" else TAB, 0)
    return _plane(border.rings[0]), {4 * panel + k: _plane(tab) for (panel, k), tab in border.tabs.items()}


def _part(piece: Piece, cut: Blocks, mates: Ints, east: Floats, options: PrintOptions) -> _Part:
    """Build one piece. `mates` gives the side that each side is hinged to, for the earlier of the two."""
    seating, section = _seating(piece), cut.section
    border, tabs = _border(piece, options)
    sides = (4 * seating.members[:, None] + np.arange(4)).ravel()
    sides = sides[mates[sides] >= 0]
    inside = np.isin(mates[sides] // 4, seating.members)
    tabbed = np.array([side for side in sides[~inside] if side in tabs], dtype=np.int64)
    tips = np.zeros((len(tabbed), 2, 3))
    tips[..., :2] = np.reshape([tabs[side] for side in tabbed], (-1, 2, 2))
    model = hinged(cut, seating, np.stack([sides, mates[sides]])[:, inside], (tabbed, tips))

    # A kit is the blocks alone: tape takes the place of the film.
    solids = {"panels": model.panels()} if options.solid == "kit" else bodies(model, options.two_bodies)
    labels = _labels(piece, cut, seating, east)
    first = next(iter(solids))
    solids[first] = engraved(solids[first], labels, section.above, section.thickness - section.hinge)
    lift = np.array([0, 0, -section.below if options.solid == "kit" else section.below])
    moved = {name: solid.shifted(lift) for name, solid in solids.items()}
    return _Part(moved, border, min(label.height for label in labels))


def _seating(piece: Piece) -> Seating:
    members = sorted(piece.corners)
    starts, ends = np.array([piece.corners[member][:2] for member in members]).T
    along = (ends - starts) / np.abs(ends - starts)
    origins, frames = np.zeros((len(members), 3)), np.zeros((len(members), 3, 3))
    origins[:, :2], frames[:, 0, :2], frames[:, 1, :2] = _plane(starts), _plane(along), _plane(1j * along)
    frames[:, 2, 2] = 1
    return Seating(np.array(members), origins, frames)


def _labels(piece: Piece, cut: Blocks, seating: Seating, east: Floats) -> list[Label]:
    return [
        fitted_label(piece.panels[member].name, origin + top @ frame, east[member] @ frame)
        for member, origin, frame in zip(
            seating.members, seating.origins[:, :2], seating.frames[:, :2, :2], strict=True
        )
        for top in [cut.top.points[member, cut.top.alive[member]]]
    ]


def _plane(points: list[complex] | np.ndarray) -> Floats:
    return np.column_stack([np.real(points), np.imag(points)])


def _notes(parts: list[_Part], beds: int, gap: float, options: PrintOptions) -> list[str]:
    what, how = (
        ("panels", "Tape them together on their backs")
        if options.solid == "kit"
        else ("strips", "Glue each tab to the back of the panel across its crease")
    )
    notes = [
        f"{len(parts):,} {what} on {beds} bed{'s' * (beds > 1)}, named by row and column.",
        f"{how}, leaving a gap of {gap:g} mm between the panels.",
    ]
    smallest = min(part.letters for part in parts)
    if smallest < LEGIBLE:
        notes.append(f"The smallest name is {smallest:.1f} mm high and may not print. A larger size helps.")
    return notes
