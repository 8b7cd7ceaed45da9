"""From a pose and the maker's choices to solids that are ready to write."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..base.arrays import Ints
from ..base.errors import QuadfoldError
from ..collisions.panels import Panels
from ..collisions.ranges import degrees, span_text
from ..folding.poses import Pose, fold
from ..kinematics.motion import Span
from .bevels import Bevelled, Section
from .kit import laid_out
from .options import HINGE, Print, PrintOptions, listed
from .sculpture import sculpture
from .solids import Solid, float32_step, longest_side, scale_for
from .travel import Travel, check_thickness, home_angle, opens_flat, reachable, widened
from .working import Model, bodies, on_bed, working_model

FAR = 8.0  # times its own size from the origin
FINEST = 100  # steps of single precision through the thickness
PRINTS_FLAT = "It prints flat."
PRINTS_POSED = "It does not open flat, so it prints in its pose, on supports. Strips need none."


def make_print(pose: Pose, options: PrintOptions, size: float | None, scale: float = 1.0) -> Print:
    """Return the solids for `pose` at `size`, or else at `scale` millimetres to one of its lengths.

    The size is the longest side of the solid's bounding box; for strips and kits, which come in parts,
    that of the sheet in its pose.
    """
    _check_fineness(options.thickness, float32_step(size or scale * longest_side(pose.points)))
    if options.solid == "sculpture":
        solid, scale = sculpture(pose, options.thickness, size, scale)
        made = Print([{"sculpture": solid}], scale, notes=[_measures(solid)])
    elif options.solid == "working":
        made = _working(pose, options, size, scale)
    else:
        made = _in_parts(pose, options, size / longest_side(pose.points) if size else scale)
    return replace(made, beds=[_rounded(bed, options.thickness) for bed in made.beds])


def _measures(solid: Solid) -> str:
    return f"It measures {' × '.join(f'{side:.5g}' for side in np.ptp(solid.vertices, axis=0).round(1))} mm."


def _working(pose: Pose, options: PrintOptions, size: float | None, scale: float) -> Print:
    span, section = _asked_span(pose, options), options.section(options.thickness)
    flat = fold(pose.sheet, pose.sheet.flat_angle) if opens_flat(pose.sheet, min(span, key=abs)) else None
    if flat is None and not options.fold_range:
        span = pose.angle, pose.angle
    printed = flat or pose
    panels = on_bed(flat) if flat else Panels.of(pose)
    bare = longest_side(panels.corners)

    def least_scale(section: Section) -> float:
        """Bevels only take material away, so the true scale is no smaller, and no less roomy."""
        lifts = np.multiply.outer([-section.below, section.above], panels.normals[panels.borders.panels])
        return scale_for(size, lambda factor: factor * panels.corners + lifts, bare) if size else scale

    travel = _travel(pose, options, (min(span[0], printed.angle), max(span[1], printed.angle)), least_scale)

    def model(factor: float) -> Model:
        return working_model(travel.blocks(section, factor), panels, factor, section.below if flat else 0.0)

    found = scale_for(size, lambda factor: model(factor).bounding_points(), bare) if size else scale
    finished = bodies(model(found), options.two_bodies)
    notes = [
        _measures(Solid.joined(list(finished.values()))),
        *_notes(pose, travel, travel.blocks(section, found), options),
        PRINTS_FLAT if flat else PRINTS_POSED,
    ]
    return Print([finished], found, travel.span, notes)


def _in_parts(pose: Pose, options: PrintOptions, scale: float) -> Print:
    travel = _travel(pose, options, _asked_span(pose, options), lambda _: scale)
    cut = travel.blocks(options.section(options.thickness), scale)
    beds, notes = laid_out(pose, cut, scale, options)
    return Print(beds, scale, travel.span, [*_notes(pose, travel, cut, options), *notes])


def _asked_span(pose: Pose, options: PrintOptions) -> Span:
    """Return the fold angles that the model must reach: those given, or else the pose.

    A flat pose says nothing of the motion, and no thick panels reach a packed or colliding one.
    """
    if options.fold_range:
        low, high = sorted(pose.sheet.checked(end) for end in options.fold_range)
        return low, high
    telling = pose.angle != pose.sheet.flat_angle and reachable(pose)
    angle = pose.angle if telling else home_angle(pose.sheet)
    return angle, angle


def _travel(pose: Pose, options: PrintOptions, span: Span, scale_with: Callable[[Section], float]) -> Travel:
    """Return the travel over `span`, widened as far as is comfortable unless the maker gave a range."""
    travel = Travel.over(pose.sheet, span)
    check_thickness(pose.sheet, travel, options, scale_with)
    if options.fold_range:
        return travel
    section = options.section(options.thickness)
    return widened(pose.sheet, travel, section, scale_with(section))


def _notes(pose: Pose, travel: Travel, cut: Bevelled, options: PrintOptions) -> list[str]:
    notes = [f"The panels are bevelled to fold {span_text(travel.span)}."]
    if not travel.span[0] <= pose.angle <= travel.span[1]:
        notes.append(f"That leaves out the present pose, {degrees(pose.angle)}.")
    if options.solid != "kit" and cut.section.hinge < HINGE / 2:
        notes.append(f"The hinges are only {cut.section.hinge:.2g} mm thick, and need layers as fine.")

    def names(panels: Ints) -> str:
        return listed([pose.sheet.mesh.panel_names[panel] for panel in panels])

    borders = travel.poses[0].borders
    kept = ~np.isin(borders.panels[borders.creases], cut.left_out).any(axis=0)
    lost = (borders.hinged & kept).sum() - len(np.unique(cut.hinges[0]))
    if lost and options.solid != "kit":
        notes.append(f"Creases too short to carry a hinge are left open: {lost:,} of them.")
    if len(cut.left_out):
        notes.append(f"Trimmed panels too small to bevel and hinge are left out: {names(cut.left_out)}.")
    if len(cut.broken):
        notes.append(f"A bevel parts these panels, and each keeps its largest piece: {names(cut.broken)}.")
    return notes


def _rounded(bed: dict[str, Solid], thickness: float) -> dict[str, Solid]:
    """Round a bed's bodies to single precision on one grid, so that the faces they share stay shared."""
    points = np.concatenate([body.vertices for body in bed.values()])
    # A model far from the origin would spend its digits on saying where it is.
    shift = -points.min(axis=0) * (np.abs(points).max() > FAR * longest_side(points))
    step = float32_step(float(np.abs(points + shift).max()))
    _check_fineness(thickness, step)
    return {name: body.shifted(shift).rounded(step) for name, body in bed.items()}


def _check_fineness(thickness: float, step: float) -> None:
    if thickness < FINEST * step:
        raise QuadfoldError(
            f"At this size a file cannot hold a thickness of {thickness:g} mm. "
            f"Give at least {1.1 * FINEST * step:.2g} mm, or a smaller size."
        )
