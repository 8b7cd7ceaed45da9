"""The kind of design that is a helicoid."""

from __future__ import annotations

import math
from dataclasses import replace

from ...base.checks import flag, number
from ...base.errors import QuadfoldError
from ...hedra.helicoid import helicoid
from ...hedra.net import Net
from ...kinematics.motion import Span
from ...sheet.grid import check_size
from ..inputs import Input, Stored, angle, as_given, unit_counts
from ..record import DesignRecord
from .posed_nets import PoseInputs, designed

ANGLES = ("turn",)
# The range ends at this many times the rest angle, or this far past it if that is more.
_TIGHTEST, _LEAST_TRAVEL = 3.0, math.radians(25)


class HelicoidInputs(PoseInputs):
    units = Input([7, 7], unit_counts)
    turn = Input(2 * math.pi, angle, 3600)
    inner_radius = Input(0.5, number, 0.05, 20)
    outer_radius = Input(3.0, number, 0.05, 20)
    trim = Input(False, flag)
    lengths = Input(None, as_given)


def build(given: Stored, previous: DesignRecord | None) -> DesignRecord:
    inputs = HelicoidInputs.only(given, "helicoid")
    # The panels run diagonally, so both counts of units refine the band alike.
    size = 4 + 2 * sum(inputs.units)
    check_size(size, size, periodic=False)
    turn, most = inputs.turn, 1.5 * size
    if not math.radians(10) <= turn <= most:
        raise QuadfoldError(
            f"These units can turn by 10° to {math.degrees(most):.0f}°, not {math.degrees(turn):.6g}°. "
            "Change the turn, or add units."
        )
    inner, outer = inputs.inner_radius, inputs.outer_radius
    if inner >= outer:
        raise QuadfoldError(f"inner_radius is {inner:g}. Keep it below outer_radius, {outer:g}.")
    net = helicoid(size, turn, inner, outer, "uniform" if inputs.lengths is None else inputs.lengths)
    return designed(replace(net, trimmed=inputs.trim), "helicoid", inputs, span=_scrolling)


def _scrolling(net: Net, driver: int, rest: float) -> Span:
    """Return the range in which the band is a ramp or a scroll. Beyond, it winds into a needle.

    The tangents of half the row folds and half the column folds keep their product, so the ends are
    mirror images of each other.
    """
    most = min(max(_TIGHTEST * abs(rest), abs(rest) + _LEAST_TRAVEL), math.pi)
    least = 2 * math.atan(math.tan(rest / 2) ** 2 / math.tan(most / 2))
    return (least, most) if rest > 0 else (-most, -least)
