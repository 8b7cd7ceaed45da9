"""Bevel panels of any outline, by cutting a wedge from each crease and a cone from each vertex.

The cutters are those of the sheet before any trimming. So what is left of a panel clears whatever the
whole one would, also where the crease or the vertex that it shared with a neighbour has been trimmed away.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from manifold3d import CrossSection

from ..base.arrays import Bools, Floats, Ints, dot, normalised
from ..base.graphs import connected_components
from ..collisions.panels import Panels, ranges
from ..sheet.faces import panel_area_vectors
from ..sheet.panel_mesh import edge_keys
from .bevels import Bevelled, Section, Setbacks, setbacks
from .reach import Reach
from .solids import longest_side

SCRAP = 0.5  # a panel with less than this share of its untrimmed area, openings aside, is a scrap
MOST_LOST = 0.05  # of the sheet's area: more than this is never left out
NARROWEST = 0.25  # of the thickness: the least mean width of a foot that is worth printing
ON_LINE = 1e-5  # mm; the polygon clipper rounds to 1e-8
_HEADINGS = np.pi * (np.arange(8) + 0.5) / 4
OCTAGON = np.column_stack([np.cos(_HEADINGS), np.sin(_HEADINGS)]) / np.cos(np.pi / 8)  # round a unit circle


@dataclass(frozen=True)
class Carved(Bevelled):
    """Each panel's shape in its own frame.

    Attributes:
        feet: The outline of each panel's foot.
        tops: What keeps the full thickness, which may be nothing.
        cutters: For each panel, (n, 2, 8, 2): each cutter's convex outline at the foot and at the top.
        hinge_ends: (2, m, 2, 2), on each side of each hinge, its two ends in the first side's order.
        hinge_insets: (m,), how far those are from the crease.
    """

    feet: list[CrossSection]
    tops: list[CrossSection]
    cutters: list[Floats]
    hinge_ends: Floats
    hinge_insets: Floats


def carve(panels: Panels, reach: Reach, section: Section, scale: float) -> Carved:
    """Cut back the panels, at `scale` millimetres to one of their lengths."""
    borders, whole = panels.borders, panels.source
    back = setbacks(whole.borders, whole.sides, whole.inward, reach, section)
    # A crease that packs flat has a setback of no end, which the polygon clipper cannot hold.
    everything = 2 * (scale * longest_side(whole.corners) + section.width)
    back = Setbacks(*(np.minimum(lengths, everything) for lengths in vars(back).values()))
    corners = _in_plane(panels, borders.panels, panels.corners, scale)
    cutters = _cutters(panels, reach, back, section, scale)
    outlines: list[list[Floats]] = [[] for _ in cutters]
    for start, stop in pairwise(np.flatnonzero(np.diff(borders.rings, prepend=-1, append=-1)).tolist()):
        outlines[borders.panels[start]].append(corners[start:stop])

    # Cutters wind the other way, so the positive fill rule takes them off.
    cut = [
        CrossSection([*rings, *own[:, 0, ::-1].copy()]) for rings, own in zip(outlines, cutters, strict=True)
    ]
    feet = [_largest_piece(shape, NARROWEST * section.thickness) for shape in cut]
    tops = [foot - CrossSection(list(own[:, 1].copy())) for foot, own in zip(feet, cutters, strict=True)]
    cut_areas, foot_areas, top_areas = (np.array([s.area() for s in shapes]) for shapes in (cut, feet, tops))
    hinges, hinge_ends, hinge_insets = _hinges(panels, corners, feet, cutters, back, section)

    after = corners[borders.after]
    ring_areas = np.bincount(borders.rings, corners[:, 0] * after[:, 1] - corners[:, 1] * after[:, 0]) / 2
    ring_panels = borders.panels[np.flatnonzero(np.diff(borders.rings, prepend=-1))]
    areas = np.bincount(ring_panels, ring_areas)
    whole_areas = np.linalg.norm(panel_area_vectors(whole.borders.mesh, whole.points), axis=1)
    large = (
        np.bincount(ring_panels, ring_areas.clip(0)) > SCRAP * scale**2 * whole_areas[borders.source_panels]
    )

    components = connected_components(len(feet), borders.panels[hinges])
    kept = (components == np.bincount(components, foot_areas).argmax()) & (foot_areas > 0)
    lost = np.where(kept, cut_areas - foot_areas, areas)
    held = kept[borders.panels[hinges[0]]]
    bare, clipped = _bare_creases(panels, hinges)
    bare, clipped = bare[:, kept[bare].all(axis=0)], clipped[kept[bare].all(axis=0)]
    stubs = clipped | ~large[bare].all(axis=0)
    return Carved(
        section=section,
        share=float((top_areas / areas)[large].min(initial=top_areas.sum() / areas.sum())),
        hinges=hinges[:, held],
        hinge_panels=borders.panels[hinges[:, held]],
        unhinged=int((~stubs).sum()),
        stubs=bare[:, stubs],
        gap=2 * float(back.foot_side.max()),
        connected=bool(kept[large].all() and lost.sum() <= MOST_LOST * areas.sum()),
        left_out=np.flatnonzero(~kept),
        feet=feet,
        tops=tops,
        cutters=cutters,
        hinge_ends=hinge_ends[:, held],
        hinge_insets=hinge_insets[held],
        broken=np.flatnonzero(kept & (lost > ON_LINE)),
    )


def _bare_creases(panels: Panels, hinges: Ints) -> tuple[Ints, Bools]:
    """Return the pairs of panels, (2, k), whose crease has none of the `hinges`, (2, m).

    Then say which of those creases trimming has taken most of.
    """

    def keys_of(pairs: Ints) -> Ints:
        return edge_keys(pairs[0], pairs[1], count)

    def creases(sheet: Panels) -> tuple[Ints, Floats]:
        """Return a rising key for each pair of hinged panels, and the length of their crease."""
        borders = sheet.borders
        sides = borders.creases[:, borders.hinged]
        lengths = np.linalg.norm(sheet.corners[sides[0]] - sheet.corners[sides[1]], axis=1)
        keys, rows = np.unique(keys_of(borders.panels[sides]), return_inverse=True)
        return keys, np.bincount(rows, lengths).astype(float)

    count = max(len(panels.normals), len(panels.source.normals))
    keys, lengths = creases(panels)
    bare = ~np.isin(keys, keys_of(panels.borders.panels[hinges]))
    pairs = np.stack(np.divmod(keys[bare], count))
    whole_keys, whole_lengths = creases(panels.source)
    rows = np.searchsorted(whole_keys, keys_of(panels.borders.source_panels[pairs]))
    return pairs, lengths[bare] < SCRAP * whole_lengths[rows]


def _in_plane(panels: Panels, owners: Ints, points: Floats, scale: float) -> Floats:
    """Return `points`, (n, 3), in millimetres in the frames of their `owners`, (n, 2)."""
    return scale * dot(panels.frames[owners, :2], (points - panels.origins[owners])[:, None])


def _cutters(panels: Panels, reach: Reach, back: Setbacks, section: Section, scale: float) -> list[Floats]:
    """Return the `cutters` of `Carved`. A rectangle has each of its corners twice."""
    whole, sources = panels.source, panels.borders.source_panels
    corners, owners = ranges(whole.borders.starts[sources], whole.borders.starts[sources + 1])
    starts = _in_plane(panels, owners, whole.corners[corners], scale)

    def placed(rows: Bools, x_axes: Floats, shapes: Floats) -> Floats:
        """Put `shapes`, (n, 2, 8, 2), at the corners of `rows`, with x along `x_axes`, (n, 3)."""
        x = dot(panels.frames[owners[rows], :2], x_axes[:, None])
        return starts[rows, None, None] + shapes @ np.stack([x, x[:, ::-1] * (-1, 1)], axis=1)[:, None]

    creased = back.foot_side[corners] > 0
    wedges = placed(
        creased, whole.sides[corners[creased]], _wedges(whole, corners[creased], back, section, scale)
    )

    relieved = reach.relief[corners] > 0
    tips = corners[relieved]
    radii = np.maximum(np.column_stack([back.foot_corner[tips], back.top_corner[tips]]), section.width)
    middles = normalised(whole.inward[tips] + whole.inward[whole.borders.before[tips]])
    cones = placed(relieved, middles, radii[..., None, None] * OCTAGON)

    owners = np.concatenate([owners[creased], owners[relieved]])
    cutters = np.concatenate([wedges, cones])[np.argsort(owners, kind="stable")]
    return np.split(cutters, np.bincount(owners, minlength=len(sources)).cumsum()[:-1])


def _wedges(whole: Panels, sides: Ints, back: Setbacks, section: Section, scale: float) -> Floats:
    """Return the rectangles to cut along `sides`, (n, 2, 8, 2), with x along each side from its start.

    A panel that lies wholly on one side of its crease is bevelled from end to end. Any other is bevelled
    only abreast of the panel across the crease, as turning about it moves nothing along it. The lip of a
    cut, which has no mate and is no axis, gets a gap along its own length.
    """
    along, mates = whole.sides[sides], whole.borders.mates[sides]
    lengths = dot(whole.corners[mates] - whole.corners[sides], along)
    one_sided = scale * whole.extents(sides, whole.inward[sides])[0] > -section.clearance
    own = dot(whole.corners[whole.borders.after[sides]] - whole.corners[sides], along)
    abreast = np.where(mates < 0, [0 * own, own], lengths + whole.extents(mates, along))
    # Where a tab juts further over the crease than the bevel reaches, the mate is not there to be met.
    radii = np.hypot(back.top_side[sides], section.thickness) / scale
    abreast = abreast.clip(*_between_tabs(whole, sides, own, radii))
    low, high = scale * np.where(one_sided, whole.extents(sides, along), abreast)
    shapes = np.empty((len(sides), 2, 4, 2))
    ends = np.column_stack([low - section.width / 2, high + section.width / 2])
    shapes[..., 0] = ends[:, None, [0, 1, 1, 0]]
    shapes[..., :2, 1] = -2 * section.clearance
    shapes[..., 2:, 1] = np.column_stack([back.foot_side[sides], back.top_side[sides]])[..., None]
    return shapes.repeat(2, axis=2)


def _between_tabs(whole: Panels, sides: Ints, lengths: Floats, depths: Floats) -> tuple[Floats, Floats]:
    """Return how far the line of each of `sides` runs each way until its panel juts `depths` over it."""
    borders, panels = whole.borders, whole.borders.panels[sides]
    corners, rows = ranges(borders.starts[panels], borders.starts[panels + 1])
    offsets = whole.corners[np.stack([corners, borders.after[corners]])] - whole.corners[sides[rows]]
    x, y = dot(offsets, whole.sides[sides[rows]]), dot(offsets, whole.inward[sides[rows]]) + depths[rows]
    juts = (y.min(axis=0) < 0) & (y.max(axis=0) >= 0)
    x, y, rows = x[:, juts], y[:, juts], rows[juts]
    places = x[0] + (x[1] - x[0]) * y[0] / (y[0] - y[1])
    low, high = np.full(len(sides), -np.inf), np.full(len(sides), np.inf)
    past = places > lengths[rows] / 2
    np.maximum.at(low, rows[~past], np.minimum(places, 0)[~past])
    np.minimum.at(high, rows[past], np.maximum(places, lengths[rows])[past])
    return low, high


def _largest_piece(shape: CrossSection, narrowest: float) -> CrossSection:
    """Return the largest piece of `shape`, or nothing if its mean width is less than `narrowest`."""
    if shape.num_contour() > 1:
        shape = max(shape.decompose(), key=CrossSection.area)
    left, bottom, right, top = shape.bounds()
    wide = not shape.is_empty() and shape.area() > narrowest * np.hypot(right - left, top - bottom)
    return shape if wide else CrossSection()


def _hinges(
    panels: Panels,
    corners: Floats,
    feet: list[CrossSection],
    cutters: list[Floats],
    back: Setbacks,
    section: Section,
) -> tuple[Ints, Floats, Floats]:
    """Return the stretches of hinge that have a foot on both sides: their sides, (2, m), ends and insets.

    `corners`, (C, 2), are in their panels' frames. The ends and the insets are those of `Carved`.
    """
    borders, whole = panels.borders, panels.source.borders
    creases = borders.creases[:, borders.hinged]
    by_panels = dict(
        zip(map(tuple, whole.panels[whole.creases].T.tolist()), back.foot_side[whole.creases[0]], strict=True)
    )
    pairs = np.sort(borders.source_panels[borders.panels[creases]], axis=0)
    insets = np.array([by_panels[first, second] for first, second in pairs.T.tolist()])

    # Both sides of a crease are measured from the first one's start.
    starts = corners[np.stack([creases[0], borders.after[creases[1]]])]
    spans = corners[np.stack([borders.after[creases[0]], creases[1]])] - starts
    along = normalised(spans)
    inward = along[..., ::-1] * np.array([[[-1, 1]], [[1, -1]]])
    lines = starts + insets[:, None] * inward

    rings = [(panel, ring) for panel, foot in enumerate(feet) for ring in foot.to_polygons()]
    lengths = np.array([len(ring) for _, ring in rings], dtype=np.int64)
    points = np.concatenate([np.zeros((0, 2)), *(ring for _, ring in rings)])
    following = np.arange(1, len(points) + 1)
    following[lengths.cumsum() - 1] -= lengths
    firsts = np.searchsorted(np.repeat([panel for panel, _ in rings], lengths), np.arange(len(feet) + 1))

    def stretches(side: int) -> tuple[Ints, Floats]:
        """Return the feet's edges that face their crease on this `side`: its number, and from and to."""
        owners = borders.panels[creases[side]]
        edges, rows = ranges(firsts[owners], firsts[owners + 1])
        ends = points[np.column_stack([edges, following[edges]])] - lines[side, rows, None]
        on_line = (np.abs(dot(ends, inward[side, rows, None])) < ON_LINE).all(axis=1)
        return rows[on_line], np.sort(dot(ends, along[side, rows, None])[on_line], axis=1)

    (near_rows, near), (far_rows, far) = stretches(0), stretches(1)
    fars, nears = ranges(np.searchsorted(far_rows, near_rows), np.searchsorted(far_rows, near_rows, "right"))
    rows = near_rows[nears]
    low = np.maximum(near[nears, 0], far[fars, 0]).clip(0) + section.clearance
    high = np.minimum(np.minimum(near[nears, 1], far[fars, 1]), np.linalg.norm(spans[0, rows], axis=1))
    reached = np.column_stack([low, high - section.clearance])
    if section.knuckled:
        outlines, counts = np.concatenate(cutters)[:, 0], np.array([len(own) for own in cutters])
        for side, owners in enumerate(borders.panels[creases[:, rows]]):
            own, stretch = ranges((counts.cumsum() - counts)[owners], counts.cumsum()[owners])
            crease = rows[stretch]
            axes = np.stack([along[side, crease], inward[side, crease]], axis=2)
            seen = (outlines[own] - starts[side, crease, None]) @ axes
            _keep_clear(reached, stretch, seen, insets[crease], section)
    long = reached[:, 1] - reached[:, 0] > section.shortest
    rows = rows[long]
    ends = lines[:, rows, None] + reached[long, :, None] * along[:, rows, None]
    return creases[:, rows], ends, insets[rows]


def _keep_clear(reached: Floats, rows: Ints, cutters: Floats, insets: Floats, section: Section) -> None:
    """Shorten the stretches `reached`, (m, 2), until no other cutter comes between foot and crease.

    Each of `cutters`, (n, 8, 2), is seen from the stretch that `rows` names, with its crease as the x axis.
    """
    x, y = cutters[..., 0], cutters[..., 1]
    run, rise = np.roll(x, -1, axis=1) - x, np.roll(y, -1, axis=1) - y
    top = insets[:, None] - ON_LINE
    places = [np.where((y >= 0) & (y <= top), x, np.nan)]
    for level in (0.0, top):
        shares = (level - y) / np.where(rise == 0, np.nan, rise)
        places.append(np.where((shares >= 0) & (shares <= 1), x + shares * run, np.nan))
    first, last = np.fmin.reduce(np.hstack(places), axis=1), np.fmax.reduce(np.hstack(places), axis=1)
    # The crease's own wedge is known by its far edge, which runs just beyond the crease.
    other = ((np.abs(y + 2 * section.clearance) < 100 * ON_LINE).sum(axis=1) < 4) & ~np.isnan(first)
    before = first + last < reached[rows].sum(axis=1)
    np.maximum.at(reached[:, 0], rows[other & before], last[other & before])
    np.minimum.at(reached[:, 1], rows[other & ~before], first[other & ~before])
