"""Points on a target's border that the sheet must reach, and the tracks that they run on as it folds."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base.arrays import Floats
from ..base.checks import shown
from ..base.errors import QuadfoldError
from ..design.design import Design
from ..folding.poses import sweep
from .surface import Surface
from .target import Target, along_loop, stations

MOST_SUPPORTS = 64
# On a target of unit area: how far from the border a support may be given, and the spacing along an edge.
_NEAR, _SPACING = 0.02, 0.2
_TRACK_POINTS = 49


@dataclass(frozen=True, eq=False)
class Track:
    """The path of the sheet's point at a `support`, through the free range.

    `points`, (n, 3), are its places at the fold `angles`. `gap` is its distance from the support in the
    fitted pose. Lengths are the target's.
    """

    support: Floats
    gap: float
    angles: Floats
    points: Floats

    def __str__(self) -> str:
        place = "({:.4g}, {:.4g}, {:.4g})".format(*self.support)
        return f"The support at {place} is reached to {self.gap:.2g}, and travels {self.length:.3g}."

    @property
    def length(self) -> float:
        return float(np.linalg.norm(np.diff(self.points, axis=0), axis=1).sum())


def support_points(target: Target, supports: Any) -> Floats:
    """Return the points, (n, 3), in the target's own space, that stand for supports: points, or edges."""
    try:
        parts = [np.array(support, dtype=float).reshape(-1, 3) for support in supports]
    except (TypeError, ValueError):
        parts = [np.zeros((0, 3))]
    if not all(len(part) in (1, 2) and np.isfinite(part).all() for part in parts):
        raise QuadfoldError(
            f"The supports are {shown(supports)}. Give each as a point (x, y, z), or as an edge's two ends."
        )
    loops = [target.surface.points[border] for border in target.borders]
    border = np.concatenate(
        [
            along_loop(loop, np.union1d(stations(loop), np.arange(0, stations(loop)[-1], 2e-4)))
            for loop in loops
        ]
    )
    found: list[Floats] = []
    for part in parts:
        ends = target.inward(part)
        for point in np.linspace(ends[0], ends[-1], 2 + int(np.linalg.norm(ends[0] - ends[-1]) / _SPACING)):
            gaps = np.linalg.norm(border - point, axis=1)
            if gaps.min() > _NEAR:
                place = "({:.4g}, {:.4g}, {:.4g})".format(*target.outward(point))
                raise QuadfoldError(
                    f"The support at {place} is {gaps.min() * target.scale:.3g} from the target's border. "
                    "Give points or edges of the border."
                )
            # Short edges in a row are one long support, and pleats can touch it only here and there.
            least = _SPACING / 2 if len(part) == 2 else 1e-6
            if all(np.linalg.norm(border[gaps.argmin()] - other) > least for other in found):
                found.append(border[gaps.argmin()])
        if len(found) > MOST_SUPPORTS:
            raise QuadfoldError(f"There are over {MOST_SUPPORTS} supports, which is the limit. Name fewer.")
    return np.reshape(found, (-1, 3))


def tracks(design: Design, supports: Floats, span: tuple[float, float]) -> tuple[Track, ...]:
    """Return the track of the sheet's point nearest to each of `supports`, in the sheet's own space."""
    if not len(supports):
        return ()
    sheet = Surface(design.pose().points, design.sheet.mesh.triangles())
    faces, weights = sheet.nearest(supports)
    gaps = np.linalg.norm(sheet.at(faces, weights) - supports, axis=1)
    angles = np.union1d(sweep(design.sheet, _TRACK_POINTS, span), design.angle)
    paths = np.einsum("sk,nskx->snx", weights, design.sheet.sample(angles)[0][:, sheet.triangles[faces]])
    return tuple(
        Track(*parts) for parts in zip(supports, gaps.tolist(), [angles] * len(gaps), paths, strict=True)
    )
