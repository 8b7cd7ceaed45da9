"""From a pose and the maker's choices to solids that are ready to write."""

from dataclasses import replace

import numpy as np

from ..base.arrays import Ints
from ..base.errors import QuadfoldError
from ..collisions.panels import Panels
from ..collisions.ranges import degrees, span_text
from ..cutting.oversize import TooLargeError
from ..folding.poses import Pose, fold
from ..kinematics.motion import Span
from .bevels import Bevelled, Section
from .kit import laid_out
from .knuckles import Pinned, fit_test
from .options import LAYER, SOLIDS, Print, PrintOptions, listed
from .orienting import best_oriented
from .refusal import Sizing, fitting_section, size_without_stubs
from .sculpture import sculpture
from .solids import Solid, float32_step, longest_side, scale_for
from .standing import stood, topples
from .travel import Travel, home_angle, opens_flat, reachable, widened
from .working import Model, bodies, on_bed, working_model

FAR = 8.0  # times its own size from the origin
FINEST = 100  # steps of single precision through the thickness
PRINTS_FLAT = "It prints flat."
PRINTS_POSED = (
    "It does not open flat, so it prints in its pose, with hinges on supports that are hard to remove. "
    "To print flat with no support, choose the solid strips or pinned."
)
TOPPLES = "It would topple as it is posed. Set orient to best to turn it and stand it on a base."


def make_print(pose: Pose, options: PrintOptions, size: float | None, scale: float = 1.0) -> Print:
    """Return the solids for `pose` at `size`, or else at `scale` millimetres to one of its lengths.

    The size is the longest side of the solid's bounding box; for strips and kits, which come in parts,
    that of the sheet in its pose.
    """
    _check_fineness(options.thickness, float32_step(size or scale * longest_side(pose.points)))
    if options.solid == "sculpture":
        solid, scale = sculpture(_oriented(pose, options), options.thickness, size, scale)
        bed, notes = _standing({"sculpture": solid}, options)
        made = Print([bed], scale, notes=[_measures(bed), *notes])
    elif pose.sheet.rigidity != "rigid":
        raise QuadfoldError(
            f"This sheet folds by {pose.sheet.rigidity} its panels, and those of {SOLIDS[options.solid]} "
            "are stiff. Choose the solid sculpture, or cut the pattern from paper."
        )
    elif options.solid == "working":
        made = _working(pose, options, size, scale)
    else:
        try:
            made = _in_parts(pose, options, size, scale)
        except TooLargeError as refusal:
            size = size or scale * longest_side(pose.points)
            raise refusal.tried(size, lambda smaller: _in_parts(pose, options, smaller, scale)) from None
    return replace(made, beds=[_rounded(bed, options.thickness) for bed in made.beds])


def _oriented(pose: Pose, options: PrintOptions) -> Panels:
    return best_oriented(Panels.of(pose)) if options.orient == "best" else Panels.of(pose)


def _standing(bed: dict[str, Solid], options: PrintOptions) -> tuple[dict[str, Solid], list[str]]:
    """Return the bodies of a posed solid as they go on the bed, and notes on how they stand."""
    if options.orient != "best":
        return bed, [TOPPLES] * topples(bed.values())
    fused = options.solid == "sculpture"
    bed, based = stood(bed, options.thickness, fused=fused)
    base = " and stands on a base" if fused else " and stands on a thin plate, which you cut away"
    return bed, [f"It is turned to need the least support{base * based}."]


def _measures(bed: dict[str, Solid]) -> str:
    sides = np.ptp(np.concatenate([body.vertices for body in bed.values()]), axis=0)
    return f"It measures {' × '.join(f'{side:.5g}' for side in sides.round(1))} mm."


def _working(pose: Pose, options: PrintOptions, size: float | None, scale: float) -> Print:
    span = _asked_span(pose, options)
    flat = fold(pose.sheet, pose.sheet.flat_angle) if opens_flat(pose.sheet, min(span, key=abs)) else None
    if flat is None and not options.fold_range:
        span = pose.angle, pose.angle
    printed = flat or pose
    panels = on_bed(flat) if flat else _oriented(pose, options)
    bare = longest_side(panels.corners)

    def least_scale(section: Section, size: float) -> float:
        """Bevels only take material away, so the true scale is no smaller, and no less roomy."""
        lifts = np.multiply.outer([-section.below, section.above], panels.normals[panels.borders.panels])
        return scale_for(size, lambda factor: factor * panels.corners + lifts, bare)

    span = min(span[0], printed.angle), max(span[1], printed.angle)
    sizing = Sizing(size or scale * bare, bool(size), scale, least_scale)
    travel, section = _travel(pose, options, span, sizing)

    def model(factor: float) -> Model:
        return working_model(travel.blocks(section, factor), panels, factor, section.below if flat else 0.0)

    found = scale_for(size, lambda factor: model(factor).bounding_points(), bare) if size else scale
    bed, stance = bodies(model(found), options.two_bodies), [PRINTS_FLAT]
    if not flat:
        bed, stance = _standing(bed, options)
        stance.append(PRINTS_POSED)
    notes = [_measures(bed), *_notes(pose, travel, travel.blocks(section, found), options, sizing), *stance]
    return Print([bed], found, travel.span, notes)


def _in_parts(pose: Pose, options: PrintOptions, size: float | None, scale: float) -> Print:
    bare = longest_side(pose.points)
    sizing = Sizing(size or scale * bare, bool(size), scale, lambda _, size: size / bare)
    travel, section = _travel(pose, options, _asked_span(pose, options), sizing)
    scale = sizing.of(section)
    cut = travel.blocks(section, scale)
    made = laid_out(pose, cut, scale, options)
    made = replace(made, span=travel.span, notes=[*_notes(pose, travel, cut, options, sizing), *made.notes])
    if not isinstance(section, Pinned):
        return made
    piece, plays = fit_test(section)
    advice = (
        f"Print the test piece first. Its hinges have clearances of {', '.join(f'{p:g}' for p in plays)} mm, "
        f"marked in hundredths; the kit has {section.play:g} mm."
    )
    return replace(made, notes=[*made.notes, advice], fit_test=_rounded({"": piece}, options.thickness)[""])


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


def _travel(pose: Pose, options: PrintOptions, span: Span, sizing: Sizing) -> tuple[Travel, Section]:
    """Return the travel over `span`, and a section that fits. Unless it was given, the span is widened."""
    travel = Travel.over(pose.sheet, span)
    section = fitting_section(pose.sheet, travel, options, sizing)
    return travel if options.fold_range else widened(pose.sheet, travel, section, sizing.of(section)), section


def _notes(pose: Pose, travel: Travel, cut: Bevelled, options: PrintOptions, sizing: Sizing) -> list[str]:
    notes = [f"The panels are bevelled to fold {span_text(travel.span)}."]
    if not travel.span[0] <= pose.angle <= travel.span[1]:
        notes.append(f"That leaves out the present pose, {degrees(pose.angle)}.")
    hinge, panel_names = cut.section.hinge, pose.sheet.mesh.panel_names
    if hinge < LAYER and not cut.section.taped:
        notes.append(f"The hinges are only {hinge:.2g} mm thick, and need layers as fine.")
    elif cut.section != options.sections(options.thickness)[0]:
        notes.append(f"The hinges are {hinge:g} mm thick, so that every crease has room for one.")

    def names(panels: Ints) -> str:
        return listed([panel_names[panel] for panel in panels])

    if cut.leaves_stubs:
        stubs = listed([f"{panel_names[one]} to {panel_names[other]}" for one, other in cut.stubs.T])
        larger = size_without_stubs(travel, options, sizing)
        way = f"A size of {larger:g} mm keeps every panel and hinge." if larger else "Move the outline."
        notes.append(f"Trimming leaves too little of these creases for a hinge: {stubs}. {way}")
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
