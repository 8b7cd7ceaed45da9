"""From a posed sheet and the maker's choices to parts on pages, at the right scale."""

import contextlib
import math
from dataclasses import dataclass, replace

import numpy as np
import shapely

from ..base.errors import QuadfoldError
from ..collisions.ranges import degrees
from ..folding.hinges import creased_pose
from ..folding.mechanism import Mechanism
from ..folding.poses import Pose, fold
from ..sheet.faces import edge_lengths
from . import thick
from .clearance import Frames
from .drawing import coordinates
from .layout import Layout, crease_pattern, filling_scale, nest, pattern_layout, pattern_size, thin_parts
from .metal import metal_parts
from .options import CutOptions
from .oversize import TooLargeError
from .packing import largest_scale
from .panels import Panel, flat_panels
from .slabs import slabs

SMALLEST_PANEL = 0.5  # mm along its longest side
_THINNER = (0.75, 0.5, 0.33, 0.2, 0.1, 0.04, 0.01)  # shares of a refused thickness that are tried in turn


@dataclass(frozen=True)
class Sizing:
    """How large to make a model: `size` millimetres long, or else at `millimetres` to one of its lengths.

    A size that is `free` is only a default, and gives way to the stock.
    """

    size: float | None
    millimetres: float
    free: bool

    def scale(self, extent: float) -> float:
        """Return millimetres to one of the sheet's lengths, for a model that is `extent` of them long."""
        return self.millimetres if self.size is None else self.size / extent


@dataclass(frozen=True)
class Plan:
    """A `layout`, the `panels` that it was made of, and a `remark` for the foot of each page."""

    layout: Layout
    panels: list[Panel]
    remark: str = ""


def folded_size(pose: Pose) -> float:
    return float(np.ptp(pose.points, axis=0).max())


def flat_sides(sheet: Mechanism) -> list[float] | None:
    """Return the sides of the tightest box round the crease pattern, longest first, if the sheet unfolds."""
    if sheet.flat_angle is None:
        return None
    points = fold(sheet, sheet.flat_angle).points
    points = points - points.mean(axis=0)
    plane = np.linalg.eigh(points.T @ points)[1][:, 1:]
    box = shapely.get_coordinates(shapely.oriented_envelope(shapely.linestrings(points @ plane)))
    return sorted(np.linalg.norm(np.diff(box[:3], axis=0), axis=1).tolist(), reverse=True)


def pose_notes(pose: Pose, scale: float) -> tuple[str, ...]:
    size = f"Folded to {np.degrees(pose.angle):z.4g}°, the model is {scale * folded_size(pose):.1f} mm long."
    if (creased := creased_pose(pose)) is pose:
        return (size,)
    if pose.sheet.breaks:
        return size, "Creases that lie flat there are marked as they fold later."
    return (
        size,
        f"Creases that lie flat there are marked as they fold at {np.degrees(creased.angle):.4g}°.",
    )


def thin_plan(pose: Pose, sizing: Sizing, options: CutOptions, rulings: set[int]) -> Plan:
    """The size measures what is made: a crease pattern as it lies, and pieces once joined and posed."""
    # Near its real size first, since overlaps are judged in millimetres.
    scale = sizing.scale(folded_size(pose))
    panels = flat_panels(pose, scale)
    pattern = crease_pattern(panels, options)
    if pattern is None:
        _check_scale(pose, scale)
        layout = nest(thin_parts(panels, options, rulings), panels, scale * folded_size(pose), options)
    else:
        if sizing.free and options.room:
            factor = filling_scale(pattern, options.room, options.kerf)
        else:
            factor = sizing.scale(pattern_size(pattern) / scale) / scale
        scale *= factor
        _check_scale(pose, scale)
        uvs = None if pose.sheet.grid is pose.sheet else pose.sheet.uvs
        layout = pattern_layout(pattern.scaled(factor), options, rulings, uvs)
    return Plan(replace(layout, notes=(*layout.notes, *pose_notes(pose, scale))), panels)


def thick_plan(pose: Pose, sizing: Sizing, options: CutOptions, thickness: float) -> Plan:
    """Plan plywood, foam or sheet metal. A model with no size is made large enough for its thickness."""
    if (count := pose.sheet.panel_count) > thick.MOST_PANELS:
        raise QuadfoldError(
            f"The sheet has {count:,} panels, and the most for thick stock is {thick.MOST_PANELS:,}. "
            "Use fewer units."
        )
    try:
        return _thick_plan(pose, sizing, options, thickness)
    except TooLargeError as refusal:
        if sizing.free:
            raise
        raise refusal.tried(
            sizing.scale(folded_size(pose)) * folded_size(pose),
            lambda size: _thick_plan(pose, replace(sizing, size=size), options, thickness),
        ) from None


def _thick_plan(pose: Pose, sizing: Sizing, options: CutOptions, thickness: float) -> Plan:
    extent = folded_size(pose)
    scales = _roomy_scales(pose, sizing, options, thickness) if sizing.free else [sizing.scale(extent)]
    chosen = ("No size was given, so one was chosen to suit the thickness.",) * sizing.free
    for scale in scales:
        _check_scale(pose, scale)
        frames = Frames(pose.sheet, flat_panels(pose, scale), scale)
        with contextlib.suppress(thick.TooThickError):
            return _nested_thick(pose, frames, thickness, options, chosen)
    size = scales[-1] * extent
    cause = (
        f"At {size:.0f} mm long and folded to {degrees(pose.angle)}, panels {thickness:g} mm thick collide, "
        f"or too little is left of them{' to bend' * (options.bend_radius is not None)}."
    )
    if way := _thinner_or_larger(pose, frames, thickness, options):
        raise QuadfoldError(f"{cause} {way}")

    # No stock is thin enough where panels lie on one another, so the sheet must stay more open.
    frames = Frames(pose.sheet, flat_panels(pose, scales[0]), scales[0])
    opened = _more_open(pose, frames, thickness, mitred=options.mitred)
    if opened is None:
        raise QuadfoldError(f"{cause} No thinner stock or other angle was found to help. Use paper or card.")
    if options.bend_radius is not None or options.fold_range is not None:
        setting = "a range that ends at" if options.fold_range else "an angle of"
        at_size = (
            "" if sizing.size is None else f", at a size of {math.ceil(frames.scale * folded_size(opened))}mm"
        )
        raise QuadfoldError(
            f"{cause} No thinner stock helps. Give {setting} {degrees(opened.angle)}{at_size}."
        )
    short = (
        f"Thick panels cannot reach the pose at {degrees(pose.angle)}, so the labels give a more open one."
    )
    return _nested_thick(opened, frames, thickness, options, (short, *chosen))


def _thinner_or_larger(pose: Pose, frames: Frames, thickness: float, options: CutOptions) -> str | None:
    """Name a radius or a thickness that can take the pose, and the size at which this stock is as thin."""

    def bends(thinner: float, radius: float) -> bool:
        with contextlib.suppress(thick.TooThickError):
            return bool(metal_parts(pose, frames, thinner, replace(options, bend_radius=radius)))
        return False

    if options.bend_radius and slabs(frames, thickness, (pose.angle, pose.angle)):
        for radius in (float(f"{share * options.bend_radius:.2g}") for share in _THINNER):
            if bends(thickness, radius):
                return f"Use a smaller radius, such as {radius:g}mm, or the panels layout to weld every edge."
    for thinner in (float(f"{share * thickness:.2g}") for share in _THINNER):
        radius = float(f"{(options.bend_radius or 0) * thinner / thickness:.3g}")
        if options.bend_radius is not None:
            if not bends(thinner, radius):
                continue
        elif not slabs(frames, thinner, (pose.angle, pose.angle), mitred=options.mitred):
            continue
        way = f"Use a thickness of {thinner:g}mm{f' with a bend radius of {radius:g}mm' * (radius > 0)}"
        factor, room = thickness / thinner, options.room
        if room and any(largest_scale(coordinates(panel.corners), room) < factor for panel in frames.panels):
            return f"{way}."
        return f"{way}, or a size of {math.ceil(factor * frames.scale * folded_size(pose))}mm."
    return None


def _nested_thick(
    pose: Pose, frames: Frames, thickness: float, options: CutOptions, notes: tuple[str, ...]
) -> Plan:
    make = thick.plywood_parts if options.bend_radius is None else metal_parts
    made = make(pose, frames, thickness, options)
    layout = nest(made.parts, frames.panels, frames.scale * folded_size(pose), options)
    notes = (*layout.notes, *made.notes, *pose_notes(pose, frames.scale), *notes)
    return Plan(replace(layout, notes=notes), frames.panels, made.remark)


def _more_open(pose: Pose, frames: Frames, thickness: float, *, mitred: bool) -> Pose | None:
    """Return the nearest pose, of a few at whole degrees, that thick panels can take."""
    tried = np.radians(np.unique(np.degrees(np.linspace(*pose.sheet.fold_range, 21)[1:-1]).round()))
    for angle in sorted(tried.clip(*pose.sheet.fold_range).tolist(), key=lambda at: abs(at - pose.angle)):
        if slabs(frames, thickness, (angle, angle), mitred=mitred):
            return fold(pose.sheet, angle)
    return None


def _roomy_scales(pose: Pose, sizing: Sizing, options: CutOptions, thickness: float) -> list[float]:
    """Return rising scales to try, at sizes of two figures, and none at which a panel outgrows the stock."""
    extent = folded_size(pose)
    usual = sizing.scale(extent)
    panels = flat_panels(pose, usual)
    size = usual * extent * max(thick.roomy_scale(panels, thickness + (options.bend_radius or 0)), 1)
    most = math.inf
    if room := options.room:
        most = 0.9 * usual * extent * min(largest_scale(coordinates(panel.corners), room) for panel in panels)
    return sorted({float(f"{min(factor * size, most):.2g}") / extent for factor in (1, 2, 4, 8)})


def _check_scale(pose: Pose, scale: float) -> None:
    """Catch a slip of units, which would otherwise give a page of dust."""
    longest = scale * edge_lengths(pose.sheet.mesh, pose.points).max()
    if longest < SMALLEST_PANEL:
        raise QuadfoldError(
            f"The panels are at most {longest:.2g} mm long, which is too small to cut. "
            "Give a larger size or fewer units."
        )
