"""Choose where a folded mesh should go when nothing says so: as far as it opens, and as far as it closes."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Floats
from .linkage import Linkage
from .tracking import RIGID_PULL, STRETCHING_PULL

# Radians: the most that the sectors round a vertex may miss a full turn by, for it to open nearly flat.
_DEVELOPABLE = 0.05
_NUDGE = 0.05


def both_ways(linkage: Linkage, rigidity: str) -> tuple[Floats, Floats]:
    """Return the fold angles, each (H,), to aim at for the start of the path and for its end."""
    creases, drawn = linkage.creases, linkage.drawn.angles
    shut = np.where(creases.senses != 0, creases.senses * np.pi, np.nan)
    if _is_developable(linkage) and not _is_closed(linkage):
        return np.zeros_like(drawn), shut
    # Opening may be no motion at all, as for a square tube. So the sheet is nudged, unevenly, to find one.
    uneven = np.random.default_rng(0).uniform(-0.3, 0.3, len(drawn))
    goals = np.where(creases.is_crease, drawn + _NUDGE * (np.nan_to_num(shut - drawn) / np.pi + uneven), 0.0)
    slopes = linkage.pull_weights * (STRETCHING_PULL if rigidity == "stretching" else RIGID_PULL)
    if rigidity == "rigid":
        slopes = np.where(creases.is_crease, slopes, linkage.stiff_weights)
    nudged = linkage.relaxed(
        linkage.drawn, lambda angles: (slopes * (angles - goals), slopes), 3, 1e-11, 1e-5
    )
    rates = (nudged.angles - drawn) * creases.is_crease
    rates *= np.copysign(np.pi, rates @ drawn) / max(np.abs(rates).max(), 1e-300)
    return np.clip(drawn - rates, -np.pi, np.pi), np.clip(drawn + rates, -np.pi, np.pi)


def _is_developable(linkage: Linkage) -> bool:
    mesh, corners = linkage.creases.mesh, linkage.creases.points[linkage.creases.mesh.faces]
    onward, back = np.roll(corners, -1, axis=1) - corners, np.roll(corners, 1, axis=1) - corners
    sectors = np.arctan2(np.linalg.norm(np.cross(onward, back), axis=2), (onward * back).sum(axis=2))
    defects = 2 * np.pi - np.bincount(mesh.faces.ravel(), sectors.ravel())
    defects[mesh.edges[~mesh.hinges]] = 0
    return bool(np.abs(defects).max() < _DEVELOPABLE)


def _is_closed(linkage: Linkage) -> bool:
    """Say whether it has a loop that no vertex stands in, as a tube has, and so may not open flat."""
    mesh = linkage.creases.mesh
    return mesh.vertex_count - len(mesh.edges) + len(mesh.faces) < len(linkage.pieces)
