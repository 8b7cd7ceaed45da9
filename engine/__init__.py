"""Quad-mesh rigid origami: solve a unit, stitch it into a sheet, and fold it exactly.

Only the names in `__all__` are public. Each loads on first use, so that importing is instant.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .analysis.curvature import curvatures as curvatures
    from .analysis.curvature import gauss_map as gauss_map
    from .analysis.limit import limit_surface as limit_surface
    from .analysis.report import check as check
    from .base.errors import QuadfoldError as QuadfoldError
    from .collisions.ranges import colliding_panels as colliding_panels
    from .collisions.ranges import free_range as free_range
    from .composing.search import compose as compose
    from .design.design import Design as Design
    from .exporting.sources import load as load
    from .exporting.writers import export as export
    from .fitting.fitter import fit as fit
    from .fitting.result import Fit as Fit
    from .folding.mechanism import Sheet as Sheet
    from .folding.poses import Pose as Pose
    from .folding.poses import fold as fold
    from .folding.poses import fold_many as fold_many
    from .folding.poses import sweep as sweep
    from .reshaping.reshaper import form_of as form_of
    from .reshaping.reshaper import reshape as reshape
    from .solving.solver import solutions as solutions
    from .solving.solver import solve as solve
    from .solving.unit import Unit as Unit
    from .stitching.stitcher import stitch as stitch

_MODULE_OF = {
    "Design": "design.design",
    "Fit": "fitting.result",
    "Pose": "folding.poses",
    "QuadfoldError": "base.errors",
    "Sheet": "folding.mechanism",
    "Unit": "solving.unit",
    "check": "analysis.report",
    "colliding_panels": "collisions.ranges",
    "compose": "composing.search",
    "curvatures": "analysis.curvature",
    "export": "exporting.writers",
    "fit": "fitting.fitter",
    "fold": "folding.poses",
    "fold_many": "folding.poses",
    "form_of": "reshaping.reshaper",
    "free_range": "collisions.ranges",
    "gauss_map": "analysis.curvature",
    "limit_surface": "analysis.limit",
    "load": "exporting.sources",
    "reshape": "reshaping.reshaper",
    "solutions": "solving.solver",
    "solve": "solving.solver",
    "stitch": "stitching.stitcher",
    "sweep": "folding.poses",
}

__all__ = list(_MODULE_OF)


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = globals()[name] = getattr(importlib.import_module(f".{_MODULE_OF[name]}", __name__), name)
    return value


def __dir__() -> list[str]:
    return list(__all__)
