"""A sheet taken apart into tables that strip operations can rewrite, and put together again."""

from __future__ import annotations

from dataclasses import astuple, dataclass, replace

import numpy as np

from ...base.arrays import Bools, Floats, tiled
from ...base.errors import QuadfoldError
from ...base.tolerances import SAME_ANGLE
from ...folding.mechanism import Sheet
from ...kinematics.motion import motion_through
from ...kinematics.network import edge_numbers, grid_network, periodic_edge_numbers, periodic_network
from ...sheet.grid import Spine, check_size
from ...sheet.lengths import MOST_UNEVEN, length_matrix, march
from ...sheet.topology import hinge_mask
from ..balance import most_even, nearest_clear
from ..stitcher import MAX_BALANCED_PANELS

# Lengths are balanced once a crease would be shorter than this share of the shortest before.
_SHORT = 0.2
# The pose that fixes the mode is taken at least this share of the range from its ends, where modes meet.
_INSIDE = 0.002


@dataclass(frozen=True)
class Draft:
    """R×C panels in one pose, with the lengths `along` (C,) and `down` (R,) through vertex `spine`.

    `corners` (P, Q, 4) and `folds` (P, Q, 2), the fold angles of each panel's north and west side,
    repeat if `periodic`; otherwise P, Q = R, C. `present` is (R, C). `driver` indexes `folds`, and
    `sense` is -1 if it turns the other way than it did in the sheet that was taken apart.
    """

    corners: Floats
    folds: Floats
    driver: tuple[int, int, int]
    periodic: bool
    along: Floats
    down: Floats
    spine: tuple[int, int]
    present: Bools
    anchor: tuple[int, int] | None
    sense: int = 1

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.down), len(self.along)

    def transposed(self) -> Draft:
        """Return the mirror image whose rows are these columns."""
        i, j, side = self.driver
        return replace(
            self,
            corners=self.corners.swapaxes(0, 1)[..., [0, 3, 2, 1]],
            folds=self.folds.swapaxes(0, 1)[..., ::-1],
            driver=(j, i, 1 - side),
            along=self.down,
            down=self.along,
            spine=self.spine[::-1],
            present=self.present.T,
            anchor=self.anchor and self.anchor[::-1],
        )

    def repeating(self, every: int) -> Draft:
        """Return the draft with tables that can hold a change to every `every` rows, or to any if 0."""
        if not self.periodic:
            return self
        rows, columns = self.shape
        p, q = self.corners.shape[:2]
        period = int(np.lcm(p, every))
        if 0 < period <= rows:
            return replace(self, corners=tiled(self.corners, period, q), folds=tiled(self.folds, period, q))
        check_size(rows, columns, periodic=False)
        folds = tiled(self.folds, rows, columns).copy()
        folds[0, :, 0] = folds[:, 0, 1] = 0
        i, j, side = self.driver
        # The same crease in the period nearest to the middle, off the border.
        i, j = (
            k + size * max((count // 2 - k) // size, int(k == 0))
            for k, size, count in ((i, p, rows), (j, q, columns))
        )
        corners = tiled(self.corners, rows, columns)
        return replace(self, corners=corners, folds=folds, driver=(i, j, side), periodic=False)


def take_apart(sheet: Sheet) -> Draft:
    """Return the draft of `sheet` in its rest pose."""
    real = real_edges(sheet.panel_mask)
    if not (sheet.row_lengths[real[0]].all() and sheet.column_lengths[real[1]].all()):
        raise QuadfoldError(
            "Strips need four-sided panels, and this sheet has triangles on its border. "
            "On a helicoid, turn off Smooth Rims (trim=false)."
        )
    numbers = _crease_numbers(sheet.corner_angles.shape[:2], sheet.period is not None)
    i, j, side = (int(k) for k in np.argwhere(numbers == sheet.motion.driver)[0])
    spine = astuple(sheet.spine) if sheet.spine else (sheet.shape[0] // 2, sheet.shape[1] // 2)
    return Draft(
        corners=sheet.corner_angles,
        folds=sheet.motion.state(inside_angle(sheet))[numbers],
        driver=(i, j, side),
        periodic=sheet.period is not None,
        along=_nearest_real(sheet.row_lengths, real[0], spine[0]),
        down=_nearest_real(sheet.column_lengths.T, real[1].T, spine[1]),
        spine=spine,
        present=sheet.panel_mask,
        anchor=sheet.anchor,
    )


def inside_angle(sheet: Sheet) -> float:
    """Return the rest angle, or one near it that shows which way every crease folds."""
    low, high = sheet.fold_range
    return float(np.clip(sheet.rest_angle, low + _INSIDE * (high - low), high - _INSIDE * (high - low)))


def put_together(draft: Draft, original: Sheet) -> Sheet:
    """Return the sheet whose rest pose is `draft`, placed like `original`."""
    present = None if draft.present.all() else draft.present
    corners = draft.corners if present is None else np.where(present[..., None], draft.corners, np.pi / 2)
    corners = np.ascontiguousarray(corners)
    real = real_edges(original.panel_mask)
    shortest = min(original.row_lengths[real[0]].min(), original.column_lengths[real[1]].min())
    lengths = _lengths(replace(draft, corners=corners), _SHORT * shortest)
    network = periodic_network(corners) if draft.periodic else grid_network(corners, present)
    numbers = _crease_numbers(corners.shape[:2], draft.periodic)
    state = np.zeros(network.count)
    state[numbers] = draft.folds
    if present is not None:
        state[~hinge_mask(present)] = 0
    driver = int(numbers[draft.driver])
    # The same stretch of the same motion.
    ends = np.sort(state[driver] + draft.sense * (np.array(original.fold_range) - inside_angle(original)))
    # An end that is flat or fully folded but for rounding is made exact.
    half_turns = np.pi * np.round(ends / np.pi).astype(int)
    low, high = np.where(np.abs(ends - half_turns) < SAME_ANGLE, half_turns, ends).tolist()
    motion = motion_through(network, state, driver, (low, high))
    return Sheet(
        corners,
        *lengths,
        motion,
        float(np.clip(state[motion.driver], *motion.range)),
        period=corners.shape[:2] if draft.periodic else None,
        present=present,
        anchor=draft.anchor,
        placement=original.placement,
        spine=Spine(*draft.spine),
    )


def _crease_numbers(shape: tuple[int, ...], periodic: bool) -> np.ndarray:
    """Return where each panel's north and west side stand in a state, shape (P, Q, 2)."""
    north, west = (periodic_edge_numbers if periodic else edge_numbers)(*shape)
    return np.stack([north[: shape[0]], west[:, : shape[1]]], axis=-1)


def real_edges(present: Bools) -> tuple[Bools, Bools]:
    """Return which row edges (R+1, C) and column edges (R, C+1) border a panel."""
    ring = np.pad(present, 1)
    return ring[:-1, 1:-1] | ring[1:, 1:-1], ring[1:-1, :-1] | ring[1:-1, 1:]


def _nearest_real(lengths: Floats, real: Bools, line: int) -> Floats:
    """Return, for each column of `lengths`, the real one nearest to row `line`."""
    distance = np.where(real, np.abs(np.arange(len(lengths)) - line)[:, None], len(lengths))
    nearest = lengths[distance.argmin(axis=0), np.arange(lengths.shape[1])]
    return np.where(real.any(axis=0), nearest, lengths[real].mean())


def _lengths(draft: Draft, floor: float) -> tuple[Floats, Floats]:
    """Return all crease lengths: marched from the spine's, which change only to keep panels uncrossed.

    Absent panels are rectangles, so lengths pass through them to the parts of a ragged outline.
    """
    rows, columns = draft.shape
    spine, real = Spine(*draft.spine), np.concatenate([edges.ravel() for edges in real_edges(draft.present)])

    def marched(inputs: Floats | None) -> tuple[tuple[Floats, Floats], float] | None:
        if inputs is None:
            return None
        found = march(draft.corners, inputs[:columns], inputs[columns:], spine)
        lengths = np.concatenate([side.ravel() for side in found])[real]
        return (found, lengths.min()) if lengths.min() * MOST_UNEVEN > lengths.max() > 0 else None

    wanted = np.concatenate([draft.along, draft.down])
    best = marched(wanted)
    if (best is None or best[1] < floor) and rows * columns <= MAX_BALANCED_PANELS:
        matrix = length_matrix(draft.corners, rows, columns, spine)[real]
        if np.abs(matrix).max() < 1e14:
            near = marched(nearest_clear(matrix, wanted, floor))
            best = near or marched(most_even(matrix, np.full(len(matrix), wanted.max()))) or best
    if best is None:
        raise QuadfoldError("Panels would cross, whatever their lengths. Use fewer units, or other strips.")
    return np.abs(best[0][0]), np.abs(best[0][1])
