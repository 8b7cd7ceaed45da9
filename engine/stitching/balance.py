"""Choose inputs so that no crease, `matrix @ inputs`, is short or negative."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Floats
from ..sheet.lengths import MOST_UNEVEN

_BATCH = 150
_ROUNDS = 60
_SMOOTH_TERMS = 9


def nearest_clear(matrix: Floats, wanted: Floats, floor: float) -> Floats | None:
    """Return the inputs nearest to `wanted`, in proportion, that keep all lengths above `floor`.

    This is least-distance programming (Lawson and Hanson). Its answer moves continuously with the
    angles, so a dragged slider does not make the sheet jump. There is none if the inputs would have to
    change by more than their own size, or any would treble.
    """
    from scipy.optimize import nnls

    scaled = matrix * wanted
    norms = np.linalg.norm(scaled, axis=1)
    slopes, needs = scaled / norms[:, None], (floor - scaled.sum(axis=1)) / norms
    target = np.append(np.zeros(len(wanted)), 1.0)
    change, active = np.zeros(len(wanted)), np.zeros(len(matrix), dtype=bool)
    for _ in range(_ROUNDS):
        if not _activate(active, (needs - slopes @ change) * norms, 1e-3 * floor):
            inputs = wanted * (1 + change)
            return None if (inputs > 3 * wanted).any() else inputs
        system = np.vstack([slopes[active].T, needs[active]])
        try:
            residual = system @ nnls(system, target, maxiter=30 * system.shape[1])[0] - target
        except RuntimeError:
            return None
        # The last residual is -1 / (1 + |change|²), and the change only grows from round to round.
        if -residual[-1] * (1 + len(wanted)) < 1:
            return None
        change = -residual[:-1] / residual[-1]
    return None


def most_even(matrix: Floats, sizes: Floats) -> Floats | None:
    """Return the inputs that keep every length within `sizes` and the least share of it greatest."""
    from scipy.optimize import linprog

    shares = matrix / sizes[:, None]
    count = shares.shape[1]
    # Rows of modest size bound the problem well; the others join as they are violated.
    # The first half of the constraints are the lower bounds, and the second the upper.
    active = np.zeros((2, len(shares)), dtype=bool)
    active[:, np.argsort(np.count_nonzero(shares, axis=1), kind="stable")[: 2 * count]] = True
    for _ in range(_ROUNDS // 3):
        lower, upper = (shares[chosen] for chosen in active)
        system = np.block([[-lower, np.ones((len(lower), 1))], [upper, np.zeros((len(upper), 1))]])
        norms = np.abs(system).max(axis=1).clip(min=1.0)
        result = linprog(
            np.append(np.zeros(count), -1.0),
            A_ub=system / norms[:, None],
            b_ub=np.repeat([0.0, 1.0], [len(lower), len(upper)]) / norms,
            bounds=(-1e3 * sizes.max(), 1e3 * sizes.max()),
            options={"presolve": False},
        )
        if result.x is None or result.x[-1] * MOST_UNEVEN <= 1:
            return None
        inputs, least = result.x[:-1], result.x[-1]
        found = shares @ inputs
        if not _activate(active[0], 1 - found / least, 0.05) | _activate(active[1], found - 1, 0.05):
            return np.asarray(inputs)
    return None


def smooth_basis(counts: tuple[int, ...], periods: tuple[int, ...]) -> Floats:
    """Return a basis of the inputs that vary smoothly from period to period, for lines of `counts` creases.

    It keeps the linear program small however large the sheet is.
    """
    from scipy.linalg import block_diag

    lines = []
    for count, period in zip(counts, periods, strict=True):
        parts = []
        for first in range(min(period, count)):
            size = len(range(first, count, period))
            part = np.zeros((count, min(size, _SMOOTH_TERMS)))
            part[first::period] = np.polynomial.chebyshev.chebvander(
                np.linspace(-1, 1, size), part.shape[1] - 1
            )
            parts.append(part)
        lines.append(np.hstack(parts))
    return np.asarray(block_diag(*lines))


def _activate(active: np.ndarray, violation: Floats, tolerance: float) -> bool:
    """Add violated constraints to `active`, and return whether there were any.

    Neighbouring creases say much the same, so the worst of each stretch of the sheet is taken.
    """
    stretch = -(-len(active) // _BATCH)
    waiting = np.pad(np.where(active, 0.0, violation), (0, _BATCH * stretch - len(active)))
    worst = np.arange(_BATCH) * stretch + waiting.reshape(_BATCH, stretch).argmax(axis=1)
    worst = worst[waiting[worst] > tolerance]
    active[worst] = True
    return len(worst) > 0
