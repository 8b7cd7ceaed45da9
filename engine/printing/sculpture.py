"""A pose as one solid of even thickness.

Each panel becomes a slab that also reaches round its creases and vertices, and the solid is their union.
Unlike an offset surface, that stays a true solid where the sheet is packed tight or runs into itself.
"""

from dataclasses import dataclass
from itertools import compress

import numpy as np
from manifold3d import CrossSection, Manifold, OpType

from ..base.arrays import Bools, Floats, Ints, normalised
from ..base.errors import QuadfoldError
from ..collisions.overlap import close_pairs
from ..collisions.panels import Panels
from .lips import lips, shut
from .solids import SLIVER, Solid, largest_thickness, longest_side, scale_for

NEARLY_FLAT = 0.05  # radians; slabs that meet at less than this barely overlap, and get a tongue
BAND = 2500  # panels united at once, which bounds the memory
ANCHOR = 0.01  # of the thickness: how far a wedge reaches into its own panel at the least
SLOT = 0.25  # of the thickness: the width that a cut is left open
DEEPEST_SLOT = 4.0  # thicknesses from the cut, which parts two panels folded as far as 165°


@dataclass(frozen=True)
class _SlabPoints:
    """The points that bound the slabs, panel by panel.

    Attributes:
        corners: (n,), the corner that each belongs to.
        bases: (n, 3), where it stands on the sheet.
        offsets: (n, 3), the way from there at a thickness of 1.
        tongues: (n,), which reach across a flat crease, from the middle of the corner's side.
    """

    corners: Ints
    bases: Floats
    offsets: Floats
    tongues: Bools


def sculpture(panels: Panels, thickness: float, size: float | None, scale: float) -> tuple[Solid, float]:
    """Return the pose as a solid, and its scale in millimetres to one of the sheet's lengths.

    A `size` for the solid's longest side overrules `scale`.
    """
    bounds = _slab_points(panels)
    bases, offsets = bounds.bases, bounds.offsets

    def scale_with(depth: float) -> float:
        if size is None:
            return scale
        return scale_for(size, lambda factor: factor * bases + depth * offsets, longest_side(bases))

    def works(depth: float) -> bool:
        return depth <= panels.typical_length * scale_with(depth)

    if not works(thickness):
        largest = largest_thickness(works, thickness)
        remedy = f"The largest thickness that works is {largest:g} mm; a" if largest else "A"
        raise QuadfoldError(
            f"At {thickness:g} mm the panels would be thicker than they are long. "
            f"{remedy} larger size or fewer units allow more."
        )
    found = scale_with(thickness)
    centre = found * bases.mean(axis=0)  # the union's precision is relative to the largest coordinate
    points = found * bases + thickness * offsets - centre
    firsts = np.searchsorted(panels.borders.panels[bounds.corners], np.arange(len(panels.normals) + 1))
    one_face = np.diff(panels.borders.mesh.panel_starts) == 1
    corners = found * panels.corners - centre

    def slab(panel: int) -> Solid:
        own = slice(firsts[panel], firsts[panel + 1])
        if one_face[panel]:
            return Solid.of(Manifold.hull_points(points[own]))
        return _concave_slab(panels, panel, corners, thickness, bounds, points, own)

    colours = colour_slabs(len(one_face), close_pairs(panels, 1.01 * thickness / found))
    bands = [
        _union([slab(start + k) for k in range(len(band))], band)
        for start in range(0, len(colours), BAND)
        for band in [colours[start : start + BAND]]
    ]
    union = Manifold.batch_boolean(bands, OpType.Add)
    if slots := _slots(panels, corners, thickness):
        union = Manifold.batch_boolean([union, *slots], OpType.Subtract)
    return Solid.of(union.simplify(SLIVER * thickness)).filled().shifted(centre), found


def _concave_slab(
    panels: Panels,
    panel: int,
    corners: Floats,
    thickness: float,
    bounds: _SlabPoints,
    points: Floats,
    rows: slice,
) -> Solid:
    """Return a panel that its hull would fill in: its prism, and a wedge along each of its creases.

    `corners`, (C, 3), are the sheet's, and `points`, (n, 3), those of `bounds`, both in millimetres.
    The `rows` of those are this panel's.
    """
    borders, frame = panels.borders, panels.frames[panel]
    own = np.arange(borders.starts[panel], borders.starts[panel + 1])
    own = own[borders.real[own]]
    flat = (corners[own] - corners[own[0]]) @ frame[:2].T
    rings = np.split(flat, np.flatnonzero(np.diff(borders.rings[own])) + 1)
    prism = Manifold.extrude(CrossSection(rings), thickness).translate((0, 0, -thickness / 2))
    parts = [prism.transform(np.column_stack([frame.T, corners[own[0]]]))]
    vertices = borders.vertices[bounds.corners[rows]]
    for side in own[borders.mates[own] > own]:
        ends = borders.vertices[[side, borders.after[side]]]
        wedge = np.isin(vertices, ends) & (~bounds.tongues[rows] | (bounds.corners[rows] == side))
        # A point inside the panel gives a wedge some body where its crease is flat.
        anchor = (corners[side] + corners[borders.after[side]]) / 2 + ANCHOR * thickness * panels.inward[side]
        parts.append(Manifold.hull_points(np.vstack([points[rows][wedge], anchor])))
    return Solid.of(Manifold.batch_boolean(parts, OpType.Add))


def _slots(panels: Panels, corners: Floats, thickness: float) -> list[Manifold]:
    """Return a thin box along each cut, in the plane that halves its fold, or along each parted lip."""
    borders = panels.borders
    slits = lips(panels.pose.sheet)
    together = shut(panels, slits)
    cuts = np.concatenate([borders.creases[:, ~borders.hinged], slits[:, together]], axis=1)
    sides = np.concatenate([cuts[0], slits[:, ~together].ravel()])
    halves = np.pad(panels.fold_angles(cuts) / 2, (0, len(sides) - cuts.shape[1]))
    depths = thickness * np.minimum(0.5 / np.cos(halves) + SLOT, DEEPEST_SLOT)
    slots = []
    for side, half, depth in zip(sides, halves, depths, strict=True):
        along = panels.sides[side]
        up = normalised(
            np.cos(half) * panels.normals[borders.panels[side]] + np.sin(half) * panels.inward[side]
        )
        start, end = corners[side], corners[borders.after[side]]
        box = Manifold.cube(
            (np.linalg.norm(end - start) + SLOT * thickness, SLOT * thickness, 2 * depth), True
        )
        slots.append(box.transform(np.column_stack([along, np.cross(up, along), up, (start + end) / 2])))
    return slots


def _union(slabs: list[Solid], colours: Ints) -> Manifold:
    """Unite `slabs`. Those of one colour keep apart, so they can go in as one mesh."""
    meshes = [
        Solid.joined(list(compress(slabs, colours == colour))).manifold() for colour in np.unique(colours)
    ]
    # Colours next in number are neighbours across creases, which unite faster than those across vertices.
    while len(meshes) > 1:
        meshes = [Manifold.batch_boolean(meshes[k : k + 2], OpType.Add) for k in range(0, len(meshes), 2)]
        for mesh in meshes:
            mesh.status()  # the work is put off, and its order changed, until something is asked
    return meshes[0]


def colour_slabs(count: int, overlaps: Ints) -> Ints:
    """Return a colour for each slab such that no overlapping pair, (2, m), shares one.

    Greedy graph colouring.
    """
    earlier, later = np.sort(overlaps, axis=0)
    neighbours = np.split(earlier[np.argsort(later)], np.bincount(later, minlength=count).cumsum()[:-1])
    colours = np.zeros(count, dtype=np.int64)
    for slab, others in enumerate(neighbours):
        colours[slab] = min(set(range(len(others) + 1)) - set(colours[others].tolist()))
    return colours


def _slab_points(panels: Panels) -> _SlabPoints:
    """Return the points that each convex slab is the hull of.

    Besides its own corners, a slab takes in those of the later panels at each of its vertices. That closes
    the wedge outside every fold, and as all lie half a thickness from the vertex, none stands proud.
    """
    borders = panels.borders
    own = np.flatnonzero(borders.real)
    corners, others = np.concatenate([np.stack([own, own]), borders.corner_pairs], axis=1)
    hinges = borders.creases[:, borders.hinged]
    tongues = hinges[0, np.abs(panels.fold_angles(hinges)) < NEARLY_FLAT]
    middles = (panels.corners[tongues] + panels.corners[borders.after[tongues]]) / 2
    lifts = 0.5 * panels.normals[borders.panels[others]]

    bases = np.concatenate([panels.corners[corners], panels.corners[corners], middles])
    offsets = np.concatenate([lifts, -lifts, -0.25 * panels.inward[tongues]])
    corners = np.concatenate([corners, corners, tongues])
    order = np.argsort(borders.panels[corners], kind="stable")
    return _SlabPoints(corners[order], bases[order], offsets[order], order >= 2 * len(lifts))
