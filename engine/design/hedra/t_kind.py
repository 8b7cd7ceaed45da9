"""The kind of design that is a T-hedron: two guide curves, their pleats, and a rule for its planes."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...base.arrays import Floats
from ...base.checks import flag, number
from ...base.errors import QuadfoldError
from ...hedra import guides, trapezoidal
from ...hedra.net import polyline
from ...hedra.t_range import nearly_level, useful_span
from ..inputs import Input, Stored, angle, as_given, choice, optional, table, unit_counts
from ..record import DesignRecord
from .posed_nets import MOST_PLEAT, SpacedInputs, designed

PLANES = ("general", "molding", "axial", "revolution", "translational")
ANGLES = ("profile_pleat", "trajectory_pleat", "lean", "planes", "curl")


def _rule_or_headings(value: Any, name: str) -> str | Floats:
    return choice(value, name, PLANES) if isinstance(value, str) else np.unwrap(table(value, name, None, 1))


class THedronInputs(SpacedInputs):
    """Without `units`, the points of `profile` and `trajectory`, both (n, 2), are the vertices."""

    profile = Input(None, as_given)
    trajectory = Input(None, as_given)
    planes = Input("general", _rule_or_headings)
    fan = Input(1.0, number, -2, 2)
    lean = Input(0.0, angle, 80)
    profile_pleat = Input(0.0, angle, MOST_PLEAT)
    trajectory_pleat = Input(0.0, angle, MOST_PLEAT)
    developable = Input(False, flag)
    curl = Input(2 * np.pi, angle, 36_000)
    units = Input(None, optional(unit_counts))


def build(given: Stored, previous: DesignRecord | None) -> DesignRecord:
    inputs = THedronInputs.only(given, "T-hedron")
    curl, (profile, trajectory, planes) = abs(inputs.curl), smooth_guides(inputs)
    trajectory = guides.straightened(guides.pleated(trajectory, inputs.trajectory_pleat, inputs.refine[1]))
    net = trapezoidal.t_hedron(guides.straightened(_pleated_profile(inputs, profile)), trajectory, planes)
    line = nearly_level(net)
    return designed(net, "t-hedron", inputs, line=line, span=lambda net, at, _: useful_span(net, at, curl))


def smooth_guides(inputs: THedronInputs) -> tuple[Floats, Floats, Floats]:
    """Return the profile and the trajectory before pleating, and the headings of the planes."""
    units, names = inputs.units, ("profile", "trajectory")
    drawn = [table(inputs.stored[name], name, 2, 2 if units else 3) for name in names]
    shares = inputs.widths(*(2 * units[k] if units else len(drawn[k]) - 1 for k in (0, 1)))
    profile, trajectory = (
        guides.resample(name, drawn[k], shares[k]) if units or inputs.refine[k] > 1 else drawn[k]
        for k, name in enumerate(names)
    )
    if inputs.stored["planes"] == "revolution":
        trajectory = _circular(drawn[1], shares[1])
    return profile, trajectory, _planes(inputs, trajectory)


def _circular(trajectory: Floats, shares: Floats) -> Floats:
    """Return the arc about the axis that starts with `trajectory` and goes as far round."""
    headings = trapezoidal.axial_planes(trajectory)
    headings = headings[0] + (headings[-1] - headings[0]) * polyline(shares)
    return np.asarray(np.linalg.norm(trajectory[0]) * np.column_stack([np.cos(headings), np.sin(headings)]))


def _planes(inputs: THedronInputs, trajectory: Floats) -> Floats:
    rule = inputs.planes
    if not isinstance(rule, str):
        return np.interp(np.linspace(0, 1, len(trajectory)), np.linspace(0, 1, len(rule)), rule)
    if rule == "molding":
        return trapezoidal.molding_planes(trajectory)
    if rule in ("axial", "revolution"):
        return trapezoidal.axial_planes(trajectory)
    parallel = trapezoidal.translational_planes(trajectory)
    if rule == "translational":
        return parallel + inputs.lean
    return parallel + inputs.lean + inputs.fan * (trapezoidal.square_planes(trajectory) - parallel)


def _pleated_profile(inputs: THedronInputs, profile: Floats) -> Floats:
    pleat, finer = inputs.profile_pleat, inputs.refine[0]
    if not inputs.developable:
        return guides.pleated(profile, pleat, finer)
    if finer > 1:
        raise QuadfoldError(
            "A developable sheet needs a sharp zigzag for its profile. Refine the rows instead."
        )
    if len(profile) % 2 == 0:
        raise QuadfoldError("A developable profile needs an odd number of points. Add or remove one.")
    return guides.evenly_sloped(profile, pleat)
