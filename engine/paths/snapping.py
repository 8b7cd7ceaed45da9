"""Move a drawing's vertices as little as it takes for several nearly rigid poses to be exactly so."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ..base.arrays import Bools, Floats, Ints
from ..base.progress import Work
from .creases import Creases
from .linkage import EXACT, Linkage, Shape, State

# Above this many vertices, solving all the poses together takes too long.
MOST_VERTICES = 2_000
_DRAWING_DAMPING = 100.0
_MOST_STEPS = 30


class Held(NamedTuple):
    """A pose whose `stiff` hinges, (H,), must be at `goals`."""

    state: State
    stiff: Bools
    goals: Floats


def snapped(linkage: Linkage, poses: list[Held], reach: float) -> Work[tuple[Creases, float]]:
    """Return the drawing that the `poses` share, and how far they are from rigid, as a share of its size.

    Levenberg-Marquardt on the poses and the drawing together. No crease is pulled, which would redesign the
    pattern. It gives up when a vertex is further than `reach`, in the drawing's units, from its place.
    """
    creases, drawn = linkage.creases, linkage.drawn
    is_flat = bool(np.abs(drawn.angles).max() < 1e-9)
    # The two lips of a cut move together.
    places, copies = np.unique(drawn.points, axis=1, return_inverse=True)
    copies = copies.ravel()
    count = drawn.points.size
    lifted = np.arange(count).reshape(3, -1)
    unknowns = [
        3 * copies + np.arange(3)[:, None],
        *(places.size + k * count + lifted for k in range(len(poses))),
    ]
    values = np.concatenate([places.T.ravel(), *(pose.state.points.ravel() for pose in poses)])
    holds = [
        Held(drawn, np.ones_like(creases.is_crease) if is_flat else ~creases.is_crease, 0 * drawn.angles),
        *poses,
    ]
    scale = np.where(np.arange(len(values)) < places.size, _DRAWING_DAMPING, 1.0)

    def measured(values: Floats) -> tuple[list[Shape], Floats]:
        shapes = [
            linkage.shape(values[own], hold.state.angles) for own, hold in zip(unknowns, holds, strict=True)
        ]
        misses = [(shape.lengths - shapes[0].lengths) * linkage.bar_weights for shape in shapes[1:]]
        for shape, hold in zip(shapes, holds, strict=True):
            misses.append(((shape.state.angles - hold.goals) * linkage.stiff_weights)[hold.stiff])
        return shapes, np.concatenate(misses)

    shapes, misses = measured(values)
    caution, slow = 1.0, 0
    for step in range(_MOST_STEPS):
        moved = linkage.unit * np.linalg.norm(values[unknowns[0]] - drawn.points, axis=0).max()
        if np.abs(misses).max() < EXACT * linkage.size or slow > 4 or moved > reach:
            break
        jacobian, before = _jacobian(linkage, shapes, holds, unknowns, len(values)), float(misses @ misses)
        damping = sparse.diags_array(scale * max(caution * np.sqrt(before) * 1e-3, 1e-14))
        factor = splu(
            (jacobian.T @ jacobian + damping).tocsc(),
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=0.0,
            options={"SymmetricMode": True},
        )
        trial, trial_misses = values, misses
        for _ in range(4):
            trial = trial - factor.solve(jacobian.T @ trial_misses)
            trial_shapes, trial_misses = measured(trial)
            if trial_misses @ trial_misses < misses @ misses:
                values, shapes, misses = trial, trial_shapes, trial_misses
        after = float(misses @ misses)
        caution = caution * 30 if after == before else caution / 4
        slow = slow + 1 if after > 0.7 * before else 0
        yield step / _MOST_STEPS
    points = values[unknowns[0]].T * linkage.unit + linkage.centre
    return replace(creases, points=points), float(np.abs(misses).max() / linkage.size)


def _jacobian(
    linkage: Linkage, shapes: list[Shape], holds: list[Held], unknowns: list[Ints], width: int
) -> sparse.csr_array:
    def block(own: Ints, ends: Ints, slopes: Floats) -> sparse.csr_array:
        columns = own[:, ends].swapaxes(0, 1)
        rows = np.broadcast_to(np.arange(ends.shape[1]), columns.shape)
        return sparse.csr_array(
            (slopes.ravel(), (rows.ravel(), columns.ravel())), shape=(ends.shape[1], width)
        )

    bars = [
        block(own, linkage.bars, np.stack([-shape.directions, shape.directions]) * linkage.bar_weights)
        for own, shape in zip(unknowns, shapes, strict=True)
    ]
    hinges = [
        block(own, linkage.hinges[:, hold.stiff], (shape.gradients * linkage.stiff_weights)[..., hold.stiff])
        for own, shape, hold in zip(unknowns, shapes, holds, strict=True)
    ]
    return sparse.vstack([*(bar - bars[0] for bar in bars[1:]), *hinges], format="csr")
