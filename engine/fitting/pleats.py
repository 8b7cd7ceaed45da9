"""How a pattern's vertices stand off its smooth surface, so that it can be draped over another."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..base.arrays import Floats, tiled
from .guide import Guide, frames

# The slopes of a pleat and of a Miura's zigzag that read well, and leave room to fold both ways.
_SLOPE, _ZIGZAG = 0.72, 0.6


@dataclass(frozen=True, eq=False)
class Pleats:
    """`offsets` (P, Q, 3) to the south, east and front, of panels 1 wide and `aspect` long.

    A sheet has a whole number of periods each way, and `spare` more panels.
    """

    offsets: Floats
    aspect: float = 1.0
    spare: int = 0

    @staticmethod
    def measured(vertices: Floats, period: tuple[int, int]) -> Pleats:
        """Return the pleats in the middle of a repeating sheet."""
        smooth = Guide.through(vertices, period).grid(len(vertices) - 1, vertices.shape[1] - 1)
        axes, steps = frames(smooth)
        local = (np.linalg.pinv(axes.swapaxes(-1, -2)) @ (vertices - smooth)[..., None])[..., 0]
        i, j = (
            np.arange(p) + (count - 1) // p // 2 * p for count, p in zip(smooth.shape, period, strict=False)
        )
        length, width = steps[i][:, j].mean(axis=(0, 1))
        offsets = local[i][:, j] / width
        return Pleats(offsets - offsets.mean(axis=(0, 1)), float(length / width), spare=1)

    @property
    def period(self) -> tuple[int, int]:
        return self.offsets.shape[0], self.offsets.shape[1]

    @property
    def depth(self) -> float:
        """From ridge to valley, in widths of a panel."""
        return float(np.ptp(self.offsets[..., 2]))

    def deepened(self, factor: float) -> Pleats:
        """Return the pleats `factor` times as deep; inside out if it is negative."""
        return replace(self, offsets=self.offsets * [1, 1, factor])

    def shape(self, guide: Guide, panels: float) -> tuple[int, int] | None:
        """Return the rows and columns, of at most `panels`, that suit `guide`. None if there are too few."""
        (p, q), (length, width) = self.period, guide.sides
        # A V-hedron or a T-hedron needs creases on either side of its middle ones.
        least = 1 if self.spare else 2
        rows = np.arange(least, int(panels) // p + 1) * p + self.spare
        columns = (int(panels) // rows - self.spare) // q * q + self.spare
        rows, columns = (side[columns >= least * q + self.spare] for side in (rows, columns))
        if not len(rows):
            return None
        stretch = np.log(length / rows / (width / columns) / self.aspect)
        best = np.argmin(2 * stretch**2 - np.log(rows * columns))
        return int(rows[best]), int(columns[best])

    def draped(self, smooth: Floats) -> Floats:
        """Return the offsets, in space, of the vertices of the grid `smooth`."""
        axes, steps = frames(smooth)
        down, along = steps[..., :1] / self.aspect, steps[..., 1:]
        # Where panels taper to slivers, a full wave would turn them over.
        down, along = np.minimum(down, 3 * along), np.minimum(along, 3 * down)
        # A wave along the rows grows with the panels' width, and one down the columns with their length.
        by_row, by_column = (self.offsets.mean(axis=k, keepdims=True) for k in (1, 0))
        parts = (by_row, down), (by_column, along), (self.offsets - by_row - by_column, np.sqrt(down * along))
        local = sum(tiled(part, *smooth.shape[:2]) * size for part, size in parts)
        return np.asarray(np.einsum("ijk,ijkx->ijx", local, axes))


def mean_depth(vertices: Floats, period: tuple[int, int]) -> float:
    """Return the mean height from a valley to the ridge beside it."""
    smooth = Guide.through(vertices, period).grid(len(vertices) - 1, vertices.shape[1] - 1)
    heights = ((vertices - smooth) * frames(smooth)[0][..., 2, :]).sum(axis=-1)
    return float(np.ptp(sliding_window_view(heights, period), axis=(2, 3)).mean())


def _waves(down: tuple[float, float, float], along: tuple[float, float, float]) -> Pleats:
    """Return the pleats whose columns and rows zigzag with these slopes to the south, east and front."""
    signs = np.array([0.5, -0.5])
    return Pleats(signs[:, None, None] * down + signs[None, :, None] * along)


EGGBOX = _waves((0, 0, 0.8 * _SLOPE), (0, 0, 0.8 * _SLOPE))
# A Miura-ori whose rows rise and fall, and one whose columns do.
MIURA = _waves((0, _ZIGZAG, 0), (0, 0, _SLOPE))
CROSS_MIURA = _waves((0, 0, _SLOPE), (_ZIGZAG, 0, 0))
