"""The kind of design that is a T-hedron: two guide curves, their pleats, and a rule for its planes."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Floats
from ...base.checks import flag, number
from ...base.errors import QuadfoldError
from ...hedra import guides, trapezoidal
from ...hedra.net import Net, polyline
from ...hedra.t_range import nearly_level, useful_span
from ..record import DesignRecord
from .inputs import MOST_PLEAT, SPACING, Inputs, angle, choice, completed, panels, refinement, table, widths
from .posed_nets import designed

PLANES = ("general", "molding", "axial", "revolution", "translational")
ANGLES = ("profile_pleat", "trajectory_pleat", "lean", "planes", "curl")
_DEFAULTS = {
    "profile": None,
    "trajectory": None,
    "planes": "general",
    "fan": 1.0,
    "lean": 0.0,
    "profile_pleat": 0.0,
    "trajectory_pleat": 0.0,
    "developable": False,
    "curl": 2 * np.pi,
    "units": None,
    **SPACING,
    "mode": None,
    "placement": None,
}


def build(inputs: Inputs, previous: DesignRecord | None) -> DesignRecord:
    inputs = completed(inputs, _DEFAULTS, "T-hedron")
    curl = abs(angle(inputs, "curl", 36_000))
    net = _swept(inputs)
    return designed(
        net,
        "t-hedron",
        inputs,
        line=nearly_level(net),
        span=lambda posed, driver, _: useful_span(posed, driver, curl),
    )


def first_plane(inputs: Inputs) -> float:
    """Return the heading of the plane that the profile is drawn in."""
    return float(_guides({**_DEFAULTS, **inputs})[2][0])


def _swept(inputs: Inputs) -> Net:
    profile, trajectory, planes = _guides(inputs)
    finer = refinement(inputs)
    trajectory = guides.pleated(trajectory, angle(inputs, "trajectory_pleat", MOST_PLEAT), finer[1])
    profile = _pleated_profile(inputs, profile, finer[0])
    return trapezoidal.t_hedron(guides.straightened(profile), guides.straightened(trajectory), planes)


def _guides(inputs: Inputs) -> tuple[Floats, Floats, Floats]:
    """Return the profile and the trajectory before pleating, and the headings of the planes.

    Without `units`, the curves' own points are the vertices.
    """
    as_drawn, finer = inputs["units"] is None, refinement(inputs)
    drawn = [table(inputs, name, 2, 3 if as_drawn else 2) for name in ("profile", "trajectory")]
    shares = widths(inputs, *((len(drawn[0]) - 1, len(drawn[1]) - 1) if as_drawn else panels(inputs)))
    profile, trajectory = (
        drawn[k] if as_drawn and finer[k] == 1 else guides.resample(name, drawn[k], shares[k])
        for k, name in enumerate(("profile", "trajectory"))
    )
    if inputs["planes"] == "revolution":
        trajectory = _circular(drawn[1], shares[1])
    return profile, trajectory, _planes(inputs, trajectory)


def _circular(trajectory: Floats, shares: Floats) -> Floats:
    """Return the arc about the axis that starts with `trajectory` and goes as far round."""
    headings = trapezoidal.axial_planes(trajectory)
    headings = headings[0] + (headings[-1] - headings[0]) * polyline(shares)
    return np.asarray(np.linalg.norm(trajectory[0]) * np.column_stack([np.cos(headings), np.sin(headings)]))


def _planes(inputs: Inputs, trajectory: Floats) -> Floats:
    if not isinstance(inputs["planes"], str):
        headings = np.unwrap(table(inputs, "planes", None, 1))
        return np.interp(np.linspace(0, 1, len(trajectory)), np.linspace(0, 1, len(headings)), headings)
    rule = choice(inputs, "planes", PLANES)
    if rule == "molding":
        return trapezoidal.molding_planes(trajectory)
    if rule in ("axial", "revolution"):
        return trapezoidal.axial_planes(trajectory)
    parallel = trapezoidal.translational_planes(trajectory) + angle(inputs, "lean", 80)
    if rule == "translational":
        return parallel
    fan = number(inputs["fan"], "fan", -2, 2)
    return parallel + fan * (
        trapezoidal.square_planes(trajectory) - trapezoidal.translational_planes(trajectory)
    )


def _pleated_profile(inputs: Inputs, profile: Floats, finer: int) -> Floats:
    pleat = angle(inputs, "profile_pleat", MOST_PLEAT)
    if not flag(inputs["developable"], "developable"):
        return guides.pleated(profile, pleat, finer)
    if finer > 1:
        raise QuadfoldError(
            "A developable sheet needs a sharp zigzag for its profile. Refine the rows instead."
        )
    if len(profile) % 2 == 0:
        raise QuadfoldError("A developable profile needs an odd number of points. Add or remove one.")
    return guides.evenly_sloped(profile, pleat)
