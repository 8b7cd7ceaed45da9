"""Sheet metal: blanks with bend allowance and corner relief, whose middle surface bends to the pose.

A bend of ρ at inside radius R starts (R + t/2) · tan(ρ/2) before its hinge, and takes ρ · (R + K·t) of the
blank. Edges that are joined and not bent stand back until they touch on the inside, for a corner weld.
"""

import cmath
import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import shapely

from ..base.arrays import Floats, Ints
from ..base.errors import QuadfoldError
from ..collisions.ranges import degrees
from ..folding.hinges import sense
from ..folding.poses import Pose
from .clearance import Frames
from .drawing import Line, Page, coordinates, counted
from .layout import Part, divided, fits_square
from .options import K_FACTOR, CutOptions
from .panels import Joint, Panel, Side
from .slabs import Slabs, largest, set_back, slabs, stretch
from .strips import Strip
from .thick import ThickParts, TooThickError, axis, cut_rings, face_labels, held_sides, loss_notes

_WELD = 1e-4  # mm by which a bend overlaps its flanges, so that the three are one polygon


class _Blank(NamedTuple):
    """Panels that are bent from one piece.

    Attributes:
        shape: The flat outline.
        flanges: What stays flat of each panel, in its own plane.
        places: The turn and shift that lay each panel in the blank.
        bends: The middle line of each bend, by the side that it leaves from.
    """

    shape: shapely.Polygon
    flanges: dict[int, shapely.Polygon]
    places: dict[int, tuple[complex, complex]]
    bends: dict[Side, Line]


@dataclass(frozen=True)
class _Bending:
    """How each edge of the mesh would bend. `hinges_at` counts the hinges at each vertex."""

    panels: list[Panel]
    made: Slabs
    folds: Floats
    setbacks: Floats
    allowances: Floats
    hinges_at: Ints
    thickness: float
    radius: float

    def blank(self, members: Strip) -> _Blank | None:
        """Lay `members` flat with a bend at each hinge between them. Return None if that cannot be cut."""
        if not all(number in self.made.faces for number in members):
            return None
        flanges = {number: self.made.faces[number] for number in members}
        for number in members:
            for k, joint in self._joints(number, flanges):
                depth = self.setbacks[joint.hinge.edge]
                flanges[number] = largest(set_back(flanges[number], self.panels[number], k, depth))
        places, bends, zones, queue = {members[0]: (1 + 0j, 0j)}, {}, [], members[:1]
        for number in queue:
            spin, shift = places[number]
            for k, joint in self._joints(number, flanges):
                if joint.panel in places:
                    continue
                if (reach := self._reach(number, k, joint, flanges)) is None:
                    return None
                start, end = (corner * spin + shift for corner in self.panels[number].side(k))
                along, edge = (end - start) / abs(end - start), joint.hinge.edge
                setback, allowance = self.setbacks[edge], self.allowances[edge]
                first, second = self.panels[joint.panel].side(joint.side)
                turn = cmath.rect(1, cmath.phase(-along / (second - first)))
                places[joint.panel] = turn, end + 1j * along * (2 * setback - allowance) - first * turn
                low, high = (start + along * complex(x, setback - allowance / 2) for x in reach)
                half = 1j * along * (allowance / 2 + _WELD)
                zones.append(shapely.Polygon(coordinates([low - half, high - half, high + half, low + half])))
                bends[number, k] = Line(sense(self.folds[edge]), [low, high])
                queue.append(joint.panel)
        if len(queue) < len(members):
            return None
        pieces = [*(_moved(flanges[number], *places[number]) for number in members), *zones]
        shape = shapely.union_all(pieces)
        overlap = shapely.area(pieces).sum() - shape.area
        if not isinstance(shape, shapely.Polygon) or overlap > _WELD * (1 + shapely.length(zones).sum()):
            return None
        # Rounding leaves hairlines between flanges that touch, which the tool would follow.
        shape = shape.buffer(_WELD, join_style="mitre").buffer(-_WELD, join_style="mitre")
        return _Blank(largest(shape).simplify(2 * _WELD), flanges, places, bends)

    def _joints(self, number: int, members: dict[int, shapely.Polygon]) -> list[tuple[int, Joint]]:
        joints = enumerate(self.panels[number].joints)
        return [(k, joint) for k, joint in joints if joint and joint.panel in members]

    def _reach(
        self, number: int, side: int, joint: Joint, flanges: dict[int, shapely.Polygon]
    ) -> tuple[float, float] | None:
        """Return from where to where along a side the metal bends: short of any corner where hinges meet."""
        panel, depth = self.panels[number], self.setbacks[joint.hinge.edge]
        start, end = panel.side(side)
        length = abs(end - start)
        ours = stretch(flanges[number], start, end, depth)
        theirs = stretch(flanges[joint.panel], *self.panels[joint.panel].side(joint.side), depth)
        if not ours or not theirs:
            return None
        low, high = max(ours[0], length - theirs[1]), min(ours[1], length - theirs[0])
        if self.allowances[joint.hinge.edge] < _WELD:  # what stays flat needs no relief
            return (low, high) if low < high else None
        if self.hinges_at[panel.places[side][0]] > 1:
            low = max(low, self.radius) + self.thickness
        if self.hinges_at[panel.places[panel.following[side]][0]] > 1:
            high = min(high, length - self.radius) - self.thickness
        return (low, high) if high - low > 2 * self.thickness else None


def metal_parts(pose: Pose, frames: Frames, thickness: float, options: CutOptions) -> ThickParts:
    """Return one blank if no hinges close a loop, or else strips, which a brake can bend, to weld."""
    made = slabs(frames, thickness, (pose.angle, pose.angle))
    if made is None:
        raise TooThickError
    panels, mesh, folds = frames.panels, pose.sheet.mesh, pose.edge_angles
    radius, k_factor = options.bend_radius or 0.0, options.k_factor or K_FACTOR
    bending = _Bending(
        panels,
        made,
        folds,
        (radius + thickness / 2) * np.tan(np.abs(folds) / 2),
        np.abs(folds) * (radius + k_factor * thickness),
        np.bincount(mesh.edges[mesh.hinges].ravel(), minlength=mesh.vertex_count),
        thickness,
        radius,
    )
    groups = _groups(bending, int(mesh.hinges.sum()), options)
    blanks = [blank for members in groups if (blank := bending.blank(members))]
    count = sum(line.layer != "flat" for blank in blanks for line in blank.bends.values())
    unbent = not any(blank.bends for blank in blanks) and options.layout != "panels" and mesh.hinges.any()
    if unbent:
        unbounded = _groups(bending, int(mesh.hinges.sum()), replace(options, stock=None))
        if not any(blank.bends for members in unbounded if (blank := bending.blank(members))):
            raise TooThickError
    held = held_sides(panels, made)
    parts = [_part(blank, bending, set(held), options) for blank in blanks]
    remark = (
        f"{thickness:g} mm metal, inside radius {radius:g} mm, K-factor {k_factor:g}. "
        "V bends up, M down, by the angle given"
    )
    note = (
        f"Sheet metal {thickness:g} mm thick, for the pose at {degrees(pose.angle)}: "
        f"{counted(count, 'bend')} of inside radius {radius:g} mm, with a K-factor of {k_factor:g}. "
        + (
            "No two panels fit the stock together, so weld every edge."
            if unbent
            else "Bend a test strip to check that."
        )
    )
    return ThickParts(parts, remark, (note, *loss_notes(panels, made, len(held) // 2)))


def _groups(bending: _Bending, hinges: int, options: CutOptions) -> list[Strip]:
    def works(members: Strip) -> bool:
        blank = bending.blank(members)
        if blank is None:
            return False
        rings = cut_rings(blank.shape, options.kerf)[0]
        return len(rings) <= 1 + len(blank.shape.interiors) and fits_square(rings[-1].points, options.room)

    everything = list(range(len(bending.panels)))
    if options.layout in ("auto", "pattern") and hinges < len(everything) and works(everything):
        return [everything]
    if options.layout == "pattern":
        raise QuadfoldError(
            "This sheet cannot be bent from one blank: a brake makes no bends that close a loop, and the "
            "blank must fit the stock without overlap. Use the strips layout."
        )
    return divided(bending.panels, options.layout, works)


def _part(blank: _Blank, bending: _Bending, held: set[Side], options: CutOptions) -> Part:
    sketch = Page(0, 0)
    for number, flange in blank.flanges.items():
        panel, axes, texts = bending.panels[number], [], {}
        for k, joint in enumerate(panel.joints):
            if joint and (number, k) in held:
                label, fold = joint.hinge.label, float(bending.folds[joint.hinge.edge])
                axes.append(axis(panel, k, label, [fold]))
                text = f"{label} {abs(math.degrees(fold)):.1f}°"
                if (number, k) in blank.bends and sense(fold) != "flat":
                    texts[k] = f"{text} R{bending.radius:.4f}".rstrip("0").rstrip(".")
                elif joint.panel not in blank.flanges:
                    texts[k] = text
        names = [] if options.labels == "none" else face_labels(panel, flange, texts)
        sketch.add(axes, names, *blank.places[number])
    rings, lost = cut_rings(blank.shape, options.kerf)
    return Part(list(blank.flanges), [*sketch.lines, *blank.bends.values(), *rings], sketch.labels, lost)


def _moved(shape: shapely.Polygon, spin: complex, shift: complex) -> shapely.Polygon:
    return shapely.transform(shape, lambda points: coordinates(points @ (spin, 1j * spin) + shift))
