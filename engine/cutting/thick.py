"""Plywood and foam: single panels with a hinge on the inside of each fold, and the range that they keep."""

import math
from dataclasses import dataclass

import numpy as np
import shapely

from ..base.errors import QuadfoldError
from ..collisions.ranges import degrees, span_text
from ..folding.hinges import creased_pose
from ..folding.poses import Pose
from ..kinematics.motion import Span
from .clearance import Frames
from .drawing import Label, Line, counted
from .label_search import searched_labels
from .labels import tallest_label
from .layout import Part
from .options import CutOptions
from .outlines import MITRE_LIMIT
from .panels import Panel, ring_order
from .slabs import STEPS, Slabs, largest, slabs, spaced, stretch

MOST_PANELS = 5000
ROOMY = 16.0  # thicknesses across a usual panel, for a model that has been given no size
USUAL_FOLD = math.radians(90)  # the outlines allow for this much, if the pose folds less
LEAST_MOTION = math.radians(20)  # with less, creases are let fold this much tighter than in the pose
_SHARES = (1.0, 0.75, 0.5, 0.25, 0.1)  # of the way to each end of the range, tried in turn


class TooThickError(QuadfoldError):
    """The stock leaves too little of the panels, or makes them collide, even in the pose."""


@dataclass(frozen=True)
class ThickParts:
    """The `parts`, a `remark` for the foot of each page, and what the maker should know."""

    parts: list[Part]
    remark: str
    notes: tuple[str, ...]


def roomy_scale(panels: list[Panel], thickness: float) -> float:
    """Return the factor that makes the panels broad beside the stock's thickness."""
    widths = [
        4 * panel.area / sum(abs(end - start) for start, end in map(panel.side, range(len(panel.corners))))
        for panel in panels
    ]
    return ROOMY * thickness / float(np.median(widths))


def plywood_parts(pose: Pose, frames: Frames, thickness: float, options: CutOptions) -> ThickParts:
    """Return square-edged panels that move through a range, or mitred ones if it is a single angle."""
    asked, mitred = options.fold_range, options.mitred
    wanted = asked or _usual_range(pose)
    made = slabs(frames, thickness, wanted, mitred=mitred)
    if made is None:
        made = None if mitred else _widest(frames, thickness, pose.angle, wanted)
        if made is None:
            raise TooThickError
        if asked:
            raise QuadfoldError(
                f"Panels {thickness:g} mm thick cannot fold {span_text(asked)}. Give a range within that "
                f"{span_text(made.span)}, or leave it out."
            )
    present, travel = pose.edge_angles, pose.sheet.edge_angles(spaced(made.span, STEPS))
    folds = np.abs(travel)
    gaps = (2 * made.setbacks * np.cos(folds / 2) - thickness * np.sin(folds / 2)).max(axis=0)
    held = held_sides(frames.panels, made)
    parts = []
    for number, face in made.faces.items():
        panel, lines, texts = frames.panels[number], [], {}
        for k, joint in enumerate(panel.joints):
            if joint and (number, k) in held:
                edge, label = joint.hinge.edge, joint.hinge.label
                lines.append(axis(panel, k, label, travel[:, edge].tolist()))
                fold = abs(math.degrees(present[edge]))
                texts[k] = f"{label} {fold:.1f}°/{fold / 2:.1f}°" + f" G{gaps[edge]:z.1f}" * (not mitred)
                lines += _edge_marks(panel, k, held[number, k], made.setbacks[edge], face, mitred=mitred)
        rings, lost = cut_rings(made.blanks[number], options.kerf)
        if options.labels == "none":
            parts.append(Part([number], [line for line in lines if line.layer != "labels"] + rings, [], lost))
        else:
            parts.append(Part([number], lines + rings, face_labels(panel, face, texts), lost))
    return _described(parts, frames, made, float(gaps.max()), thickness, mitred=mitred)


def axis(panel: Panel, side: int, label: str, folds: list[float]) -> Line:
    """Return the line about which a side turns, from which a program can put the parts together."""
    return Line("axes", list(panel.side(side)), angles=tuple(folds), name=f"{label} {panel.name}")


def held_sides(panels: list[Panel], made: Slabs) -> dict[tuple[int, int], tuple[float, float]]:
    """Return, for each side that still faces its neighbour's, from where to where along it the two do."""
    held = {}
    for number, face in made.faces.items():
        for k, joint in enumerate(panels[number].joints):
            if joint and joint.panel > number and joint.panel in made.faces:
                (start, end), depth = panels[number].side(k), made.setbacks[joint.hinge.edge]
                ours, length = stretch(face, start, end, depth), abs(end - start)
                theirs = stretch(made.faces[joint.panel], *panels[joint.panel].side(joint.side), depth)
                if ours and theirs:
                    low, high = max(ours[0], length - theirs[1]), min(ours[1], length - theirs[0])
                    if low < high:
                        held[number, k] = low, high
                        held[joint.panel, joint.side] = length - high, length - low
    return held


def cut_rings(shape: shapely.Polygon, kerf: float) -> tuple[list[Line], int]:
    """Return the tool's paths round a part, with its outline last, and how many holes are too narrow."""
    grown = largest(shape.buffer(kerf / 2, join_style="mitre", mitre_limit=MITRE_LIMIT)) if kerf else shape
    lines = [Line("cut", ring, closed=True) for ring in reversed(_rings(grown))]
    return lines, max(len(shape.interiors) - len(grown.interiors), 0)


def face_labels(panel: Panel, face: shapely.Polygon, texts: dict[int, str]) -> list[Label]:
    """Return the panel's name and the `texts` of its sides, on the edges of `face` that stand for those."""
    rings = _rings(face)
    corners = [corner for ring in rings for corner in ring]
    shape = Panel(panel.name, panel.cell, corners, ring_order(*map(len, rings)), [], [], {})
    starts = np.array(corners)
    runs = starts[list(shape.following)] - starts
    seams = {}
    for k, text in texts.items():
        start, end = panel.side(k)
        parallel = np.abs(np.angle(runs / (end - start))) < 1e-4
        if parallel.any():
            distances = np.abs(starts + runs / 2 - (start + end) / 2)
            seams[int(np.where(parallel, distances, np.inf).argmin())] = text
    return searched_labels(shape, corners, seams, tallest_label(math.sqrt(face.area)))


def loss_notes(panels: list[Panel], made: Slabs, hinges: int) -> list[str]:
    """Name the scraps that are left out, and count the hinges that are lost, when `hinges` are kept."""
    notes = []
    if lost := [panel.name for number, panel in enumerate(panels) if number not in made.faces]:
        names = ", ".join(lost[:12]) + (" and others" if len(lost) > 12 else "")
        notes.append(f"Left out as too small for this stock: {counted(len(lost), 'scrap')} ({names}).")
    joints = (joint for number in made.faces for joint in panels[number].joints)
    if loose := sum(bool(joint and joint.panel in made.faces) for joint in joints) // 2 - hinges:
        notes.append(f"Too short to join in this stock, and left unmarked: {counted(loose, 'hinge')}.")
    return notes


def _rings(shape: shapely.Polygon) -> list[list[complex]]:
    """Return the outer ring, counter-clockwise, and then the holes, with no corners on straight sides."""
    rings = shapely.get_rings(shapely.orient_polygons(shape.simplify(1e-6)))
    return [(shapely.get_coordinates(ring)[:-1] @ (1, 1j)).tolist() for ring in rings]


def _edge_marks(
    panel: Panel, side: int, held: tuple[float, float], setback: float, face: shapely.Polygon, *, mitred: bool
) -> list[Line]:
    """Return the tick that meets its twin across the hinge, and the line at which a mitre starts."""
    start, end = panel.side(side)
    along = (end - start) / abs(end - start)
    low, high = (start + along * complex(distance, setback) for distance in held)
    middle, length = (low + high) / 2, 0.35 * tallest_label(math.sqrt(face.area))
    tick = Line("labels", [middle, middle + 1j * along * min(length, face.area / face.length / 4)])
    return [tick, Line("mitres", [low, high])] if mitred and setback > 1e-3 else [tick]


def _usual_range(pose: Pose) -> Span:
    """Return the range round the pose in which no crease folds much tighter than the tightest does there.

    It ends where the sheet lies flat, since beyond that each fold's inside is its outside.
    """
    sheet = pose.sheet
    low, high = sheet.fold_range
    if (flat := sheet.flat_angle) is not None and low < flat < high:
        low, high = (flat, high) if creased_pose(pose).angle > flat else (low, flat)
    angles = np.union1d(np.linspace(low, high, 181), [pose.angle])
    tightest = np.abs(sheet.crease_angles(angles)).max(axis=1, initial=0)
    here = int(np.searchsorted(angles, pose.angle))
    limit = max(tightest[here], USUAL_FOLD)
    for allowed in (limit + 1e-9, limit + LEAST_MOTION):
        barred = np.flatnonzero(tightest > allowed)
        first, last = barred[barred < here].max(initial=-1), barred[barred > here].min(initial=len(angles))
        span = float(angles[first + 1]), float(angles[last - 1])
        if span[1] - span[0] >= LEAST_MOTION:
            break
    return span


def _widest(frames: Frames, thickness: float, angle: float, wanted: Span) -> Slabs | None:
    """Grow a range from `angle` towards each end of `wanted` in turn, as far as the stock allows."""
    made = slabs(frames, thickness, (angle, angle))
    if made is None:
        return None
    for end in sorted(set(wanted) - {angle}, key=lambda end: -abs(end - angle)):
        for share in _SHARES:
            reached = end if share == 1 else angle + share * (end - angle)
            span = min(made.span[0], reached), max(made.span[1], reached)
            if span != wanted and (wider := slabs(frames, thickness, span)):
                made = wider
                break
    return made


def _described(
    parts: list[Part], frames: Frames, made: Slabs, gap: float, thickness: float, *, mitred: bool
) -> ThickParts:
    low, high = made.span
    hinges = sum(line.layer == "axes" for part in parts for line in part.lines) // 2
    if mitred:
        remark = f"{thickness:g} mm stock, mitred for {degrees(low)}. Edges: hinge, fold/mitre"
        notes = [
            f"Panels {thickness:g} mm thick, mitred to close at {degrees(low)}, where they stay. Bevel each "
            "edge from its mitre line, on the front for V and on the back for M, to the other face's edge."
        ]
    else:
        motion = f"fold {span_text(made.span)}" if low < high else f"fit only at {degrees(low)}"
        remark = f"{thickness:g} mm stock, square edges, to {motion}. Edges: hinge, fold/mitre, Gap in mm"
        notes = [
            f"Panels {thickness:g} mm thick {motion}. Cut the edges square, and hinge each fold on its "
            "inside: the front for V, the back for M."
        ]
        if gap > 0.05:
            notes.append(
                f"On the way the inside edges part by the gap G on each label, up to {gap:.1f} mm, so hinge "
                "them with straps or tape."
            )
    return ThickParts(parts, remark, (*notes, *loss_notes(frames.panels, made, hinges)))
