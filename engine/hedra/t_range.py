"""Where the useful part of a T-hedron's motion ends, from its closed form (Izmestiev et al., 2024).

One number t, zero at rest, moves the whole sheet. Seen from above, a panel keeps its length along the
trajectory and widens across it, while its rise shrinks to make up for that.
"""

from __future__ import annotations

import numpy as np

from ..base.arrays import Floats, normalised
from ..folding.construct import measure_state
from ..kinematics.motion import ANY_ANGLE, Span
from .net import Net, dot, polyline

# Where one strip goes level or upright before the others, it whips through its last degrees and the
# kinematics lose digits. The range ends while it still has this share of its rise, or of its width.
_LEFT = 0.2
_EVEN = 1e-9
_LEVEL = 0.02


def useful_span(net: Net, driver: int, curl: float) -> Span:
    """Return the angles of crease `driver` between which no strip whips, and the sheet curls up to `curl`."""
    flex = _ClosedForm(net)
    narrowest, flattest = -flex.narrowing.min(), flex.flattening.min()
    stops = [_short_of(-flex.narrowing), _short_of(flex.flattening)]
    curled = flex.curled(curl, narrowest if stops[0] is None else stops[0])
    stops[0] = stops[0] if curled is None else curled
    rising = flex.angle(driver, min(flattest, 1.0) / 2) > flex.angle(driver, narrowest / 2)
    limits = ANY_ANGLE if rising else ANY_ANGLE[::-1]
    first, second = (
        limit if t is None else flex.angle(driver, t) for t, limit in zip(stops, limits, strict=True)
    )
    return min(first, second), max(first, second)


def nearly_level(net: Net) -> int | None:
    """Return a row of creases beside a strip so nearly level, if there is one, that no other can drive.

    A ridge or a trough turns furthest.
    """
    flex = _ClosedForm(net)
    strip = int(flex.flattening.argmin())
    if not _EVEN**2 < flex.flattening[strip] < _LEVEL**2:
        return None
    lines = [line for line in (strip, strip + 1) if 0 < line < len(flex.rises)]
    return min(lines, key=lambda line: flex.rises[line - 1] * flex.rises[line])


def _short_of(ends: Floats) -> float | None:
    """Return the t a little before the first of the strips' `ends`, or None if all end together."""
    first = float(ends[np.abs(ends).argmin()])
    return None if np.allclose(ends, first, rtol=_EVEN, atol=0) else first * (1 - _LEFT**2)


class _ClosedForm:
    """The motion of `net`. At -`narrowing` (C,) a column is upright, and at `flattening` (R,) a row level."""

    def __init__(self, net: Net) -> None:
        self.rises = net.south[:, 0, 2]
        widest = net.south[np.abs(net.south[:, 0, :2]).sum(axis=1).argmax(), :, :2]
        self.reach = (widest[:, 0] + 1j * widest[:, 1]) / (np.linalg.norm(widest[0]) or 1.0)
        self.runs = dot(net.south[:, 0, :2], normalised(widest[0]))
        self.east = net.east[..., 0] + 1j * net.east[..., 1]
        # The profile's planes before and after each column, along its trajectory and across it.
        heading = self.east[0] / np.abs(self.east[0])
        self.before, self.after = self.reach[:-1] / heading, self.reach[1:] / heading
        self.narrowing = self.before.imag**2
        with np.errstate(divide="ignore", over="ignore"):
            self.flattening = (self.rises / self.runs) ** 2

    def planes(self, t: Floats | float) -> tuple[Floats, Floats]:
        """Return the headings of the planes (C+1, ...) and the trajectory (C, ...), from the first plane."""
        across = 1j * np.sign(self.before.imag) * np.sqrt(np.maximum(np.add.outer(t, self.narrowing), 0))
        before, after = (np.angle(side.real + across).T for side in (self.before, self.after))
        headings = polyline(after - before)
        return headings, headings[:-1] - before

    def angle(self, crease: int, t: float) -> float:
        headings, columns = self.planes(t)
        east = np.abs(self.east) * np.exp(1j * columns)
        reach = np.sqrt(np.maximum(np.abs(self.reach) ** 2 + t, 0)) * np.exp(1j * headings)
        south = np.outer(self.runs, reach)
        rises = np.sign(self.rises) * np.sqrt(np.maximum(self.rises**2 - t * self.runs**2, 0))
        posed = Net(
            np.stack([east.real, east.imag, np.zeros(east.shape)], axis=-1),
            np.stack([south.real, south.imag, np.broadcast_to(rises[:, None], south.shape)], axis=-1),
            np.zeros(3),
        )
        return float(measure_state(posed.vertices)[crease])

    def curled(self, curl: float, end: float) -> float | None:
        """Return the t, from 0 down to `end`, at which the planes first span `curl`, if they ever do."""
        inside, outside = 0.0, end
        for _ in range(6):
            trials = np.linspace(inside, outside, 33)
            past = np.ptp(self.planes(trials)[0], axis=0) > curl
            # A scroll that is drawn with more curl than that passes itself by, and has no such end.
            if past[0] or not past.any():
                return None
            inside, outside = trials[past.argmax() - 1], trials[past.argmax()]
        return float(inside)
