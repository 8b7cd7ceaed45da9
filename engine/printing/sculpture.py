"""A pose as one solid of even thickness.

Each panel becomes a slab that also reaches round its creases and vertices, and the solid is their union.
Unlike an offset surface, that stays a true solid where the sheet is packed tight or runs into itself.
"""

from itertools import compress

import numpy as np
from manifold3d import Manifold, OpType

from ..base.arrays import Floats, Ints
from ..base.errors import QuadfoldError
from ..collisions.overlap import close_pairs
from ..collisions.panels import Panels
from ..folding.poses import Pose
from .solids import Solid, largest_thickness, longest_side, scale_for

NEARLY_FLAT = 0.05  # radians; slabs that meet at less than this barely overlap, and get a tongue
BAND = 2500  # panels united at once, which bounds the memory
SLIVER = 1e-4  # of the thickness: finer features are left by the union, not by the design


def sculpture(pose: Pose, thickness: float, size: float | None, scale: float) -> tuple[Solid, float]:
    """Return the pose as a solid, and its scale in millimetres to one of the sheet's lengths.

    A `size` for the solid's longest side overrules `scale`.
    """
    panels = Panels.of(pose)
    seats, offsets, owners = _slab_points(panels)

    def scale_with(depth: float) -> float:
        if size is None:
            return scale
        return scale_for(size, lambda factor: factor * seats + depth * offsets, longest_side(seats))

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
    centre = found * seats.mean(axis=0)  # the union's precision is relative to the largest coordinate
    points = found * seats + thickness * offsets - centre
    slabs = np.split(points, np.bincount(owners).cumsum()[:-1])
    sets = _apart(len(slabs), close_pairs(panels, 1.01 * thickness / found))
    bands = [
        _union(slabs[start : start + BAND], sets[start : start + BAND])
        for start in range(0, len(slabs), BAND)
    ]
    union = Manifold.batch_boolean(bands, OpType.Add).simplify(SLIVER * thickness)
    return Solid.of(union).filled().shifted(centre), found


def _union(slabs: list[Floats], sets: Ints) -> Manifold:
    """Unite the hulls of `slabs`. Those in one of `sets` keep apart, so they can go in as one mesh."""
    hulls = [Solid.of(Manifold.hull_points(slab)) for slab in slabs]
    meshes = [Solid.joined(list(compress(hulls, sets == number))).manifold() for number in np.unique(sets)]
    # Sets next in number are neighbours across creases, which unite faster than those across vertices.
    while len(meshes) > 1:
        meshes = [Manifold.batch_boolean(meshes[k : k + 2], OpType.Add) for k in range(0, len(meshes), 2)]
        for mesh in meshes:
            mesh.status()  # the work is put off, and its order changed, until something is asked
    return meshes[0]


def _apart(count: int, pairs: Ints) -> Ints:
    """Number a set for each of `count` things, so that no two of `pairs`, shape (2, m), share one."""
    earlier, later = np.sort(pairs, axis=0)
    rivals = np.split(earlier[np.argsort(later)], np.bincount(later, minlength=count).cumsum()[:-1])
    chosen = np.zeros(count, dtype=np.int64)
    for thing, others in enumerate(rivals):
        chosen[thing] = min(set(range(len(others) + 1)) - set(chosen[others].tolist()))
    return chosen


def _slab_points(panels: Panels) -> tuple[Floats, Floats, Ints]:
    """Return the points that each slab is the hull of: seats on the sheet, offsets at thickness 1, panels.

    Besides its own corners, a slab takes in those of the later panels at each of its vertices. That closes
    the wedge outside every fold, and as all lie half a thickness from the vertex, none stands proud.
    """
    own = np.flatnonzero(panels.real)
    corners, lenders = np.concatenate([np.stack([own, own]), panels.meetings], axis=1)
    seats = np.tile(panels.corners.reshape(-1, 3)[corners], (2, 1))
    offsets = np.concatenate([sign * panels.normals[lenders // 4] for sign in (0.5, -0.5)])

    flat = panels.creases[0, np.abs(panels.fold_angles(panels.creases)) < NEARLY_FLAT]
    middles = (panels.corners + np.roll(panels.corners, -1, axis=1)) / 2
    seats = np.concatenate([seats, middles.reshape(-1, 3)[flat]])
    offsets = np.concatenate([offsets, -0.25 * panels.inward.reshape(-1, 3)[flat]])

    owners = np.concatenate([corners, corners, flat]) // 4
    order = np.argsort(owners, kind="stable")
    return seats[order], offsets[order], owners[order]
