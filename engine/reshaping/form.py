"""A sheet's overall width, length, bend and twist, read from its smooth surface and written back to it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats, normalised
from ..base.rotations import about, matrix
from ..collisions.ranges import degrees
from ..fitting.guide import Guide, frames
from ..fitting.pleats import Pleats

_STATIONS = 96
# A sheet that turns by less than this, in radians, either way is a flat slab.
_STRAIGHT = np.radians(1)


class Form(NamedTuple):
    """The `width` along the middle row and the `length` down the middle column, with the pleats smoothed out.

    `bend` and `twist` are radians from end to end of whichever of the two lines curves more. An arch
    has a positive bend, and a right-handed screw a positive twist.
    """

    width: float
    length: float
    bend: float
    twist: float

    def __str__(self) -> str:
        bend, twist = degrees(self.bend), degrees(self.twist)
        return f"width {self.width:.4g}, length {self.length:.4g}, bend {bend}, twist {twist}"


@dataclass(frozen=True, eq=False)
class Ribs:
    """A surface as cross sections along its middle row, or its middle column if `turned`.

    `steps` and `turns`, (n, 3), lead from one section's frame to the next, and `sections` (m, n + 1, 3)
    lie in those frames: across, ahead and to the front. The middle one has `axes` and `origin`.
    """

    sections: Floats
    steps: Floats
    turns: Floats
    axes: Floats
    origin: Floats
    turned: bool

    @staticmethod
    def of(guide: Guide, turned: bool) -> Ribs:
        points = guide.turned(int(turned)).grid(_STATIONS, _STATIONS)
        line, axes = points[_STATIONS // 2], frames(points)[0][_STATIONS // 2]
        axes[:, 0] = np.cross(axes[:, 1], axes[:, 2])
        onward = axes[:-1] @ axes[1:].swapaxes(1, 2)
        return Ribs(
            np.einsum("jkx,ijx->ijk", axes, points - line),
            np.einsum("jkx,jx->jk", axes[:-1], np.diff(line, axis=0)),
            (onward - onward.swapaxes(1, 2))[:, [2, 0, 1], [1, 2, 0]] / 2,
            axes[_STATIONS // 2],
            line[_STATIONS // 2],
            turned,
        )

    @staticmethod
    def along_the_curve(guide: Guide, pleats: Pleats) -> Ribs:
        """Return the ribs along the way that turns more. A slab bends across its deeper pleats."""
        both = [Ribs.of(guide, turned) for turned in (False, True)]
        turning = [np.linalg.norm(ribs.turns[8:-8, ::2].sum(axis=0)) for ribs in both]
        if max(turning) < _STRAIGHT:
            turning = [np.round(np.ptp(pleats.offsets[..., 2].mean(axis=k)), 2) for k in (0, 1)]
        return both[int(np.argmax(turning))]

    @property
    def form(self) -> Form:
        along = float(np.linalg.norm(self.steps, axis=1).sum())
        across = float(np.linalg.norm(np.diff(self.sections[:, _STATIONS // 2], axis=0), axis=1).sum())
        width, length = (across, along) if self.turned else (along, across)
        # The last pleat says little about the slope at an end, so the rate of turning counts less there.
        weights = 1 - np.linspace(-1, 1, _STATIONS) ** 4
        about_rib, twist, _ = along * weights @ self.turns / (weights @ np.linalg.norm(self.steps, axis=1))
        return Form(width, length, -float(about_rib), float(twist))

    def guide(self, form: Form) -> Guide:
        """Return the surface stretched, bent and twisted evenly until it has `form`. Its middle stays."""
        now = self.form
        along, across = (form.width / now.width, form.length / now.length)[:: -1 if self.turned else 1]
        shares = np.linalg.norm(self.steps, axis=1, keepdims=True)
        turns = self.turns + shares / shares.sum() * [now.bend - form.bend, form.twist - now.twist, 0]
        onward = matrix(about(normalised(turns), np.arcsin(np.linalg.norm(turns, axis=1).clip(max=1))))
        chain = [np.eye(3)]
        for turn in onward:
            chain.append(turn.T @ chain[-1])
        axes = np.array(chain) @ chain[_STATIONS // 2].T @ self.axes
        line = np.vstack([np.zeros(3), np.einsum("jk,jkx->jx", along * self.steps, axes[:-1]).cumsum(axis=0)])
        points = np.einsum("ijk,jkx->ijx", across * self.sections, axes) + line - line[_STATIONS // 2]
        return Guide.through(points + self.origin).turned(3 * int(self.turned))
