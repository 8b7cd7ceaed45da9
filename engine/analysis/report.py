"""Everything that is known of a design, as plain JSON values. Names that end in _deg are in degrees."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..base.arrays import Ints
from ..base.checks import shown
from ..base.errors import QuadfoldError
from ..base.tolerances import FLAT
from ..collisions.ranges import free_range
from ..composing.tame import tame_tilings
from ..design.design import Design
from ..design.kinds import angle_inputs
from ..design.record import plain
from ..design.unit_kind import unit_of
from ..folding.mechanism import Mechanism, Sheet
from ..folding.poses import Pose, fold, sweep
from ..folding.rigidity import rigidity_errors
from ..paths.folding_path import FoldingPath
from ..trimming.trimmed import Trimmed
from .curvature import curvatures, inner_curvatures
from .limit import has_limit_surface, limit_surface
from .rigidity import loop_gaps
from .stars import Stars
from .vertices import COUPLING_TITLES, FULL_TURN, HOLDS, KAWASAKI, TYPE_TITLES, Vertices

Facts = dict[str, Any]

MOST_PANELS_FOR_COLLISIONS = 50_000
# A loop may miss by this much, in radians: near a turning point it loses half its digits.
LOOP_CLOSES = 1e-6
_RIGIDITY_FRAMES = 9
_DIRECTIONS = {"down_columns": 0, "along_rows": 1}


def check(design: Design, *, details: bool = False) -> Facts:
    """Return the report that `quadfold check --json` prints. `details` adds a table for each measure."""
    if not isinstance(design, Design):
        raise QuadfoldError(f"Only a design can be checked, not {shown(design)}. Call quadfold.load first.")
    sheet, pose = design.sheet, design.pose()
    report = {**design_facts(design), **sheet_facts(sheet), **pose_facts(pose)}
    if sheet.panel_count <= MOST_PANELS_FOR_COLLISIONS:
        free = free_range(sheet, design.angle)
        report["collision_free_range_deg"] = free and _degrees(free)
    return {**report, "details": _details(pose)} if details else report


def design_facts(design: Design) -> Facts:
    """Return how a design is made: its inputs as `--set` takes them, and the choices that it has."""
    angles = angle_inputs(design.kind)
    inputs = {name: _in_degrees(value) if name in angles else value for name, value in design.inputs.items()}
    imported = inputs.pop("imported", None)
    facts: Facts = {"kind": design.kind, "inputs": plain(inputs)}
    if imported is not None:
        facts["imported"] = plain(imported)
    if design.kind == "unit" and isinstance(design.base, Sheet) and design.base.period and "family" in inputs:
        unit = unit_of(design)
        facts["mode"] = unit.mode
        facts["modes"] = [
            {
                "fold_range_deg": _degrees(mode.fold_range),
                "flat_creases": int((np.abs(mode.motion.seed) < FLAT).sum()),
            }
            for mode in unit.modes
        ]
        if unit.tiling is not None:
            facts["tame_tilings"] = list(tame_tilings(unit))
    return facts


def sheet_facts(sheet: Mechanism) -> Facts:
    """Return what holds in every pose. What needs rows and columns is of the sheet's grid, or left out."""
    stretch, warp = rigidity_errors(sheet, sweep(sheet, _RIGIDITY_FRAMES))
    vertices = None if sheet.grid is None else Vertices(sheet.grid)
    return {
        **({} if isinstance(sheet, Sheet) else {"panel_count": sheet.panel_count, "notes": [*sheet.notes]}),
        **(_mesh_facts(sheet) if vertices is None else _grid_facts(vertices)),
        "flat_at_deg": _degrees(_planar_angles(sheet)),
        **({} if vertices is None else {"loop_condition": _loop_facts(vertices)}),
        "fold_range_deg": _degrees(sheet.fold_range),
        "rigidity": {"stretch": stretch, "warp": warp},
        **_path_facts(sheet),
    }


def _path_facts(sheet: Mechanism) -> Facts:
    while isinstance(sheet, Trimmed):
        sheet = sheet.parent
    if not isinstance(sheet, FoldingPath):
        return {}
    path = {
        "class": sheet.rigidity,
        "peak_bend_deg": _degrees(sheet.peak_bend),
        "peak_strain": sheet.peak_strain,
        "share_reached": sheet.share,
        "stage_ends_deg": _degrees(sheet.stages),
    }
    return {"path": path}


def _grid_facts(vertices: Vertices) -> Facts:
    grid, developable = vertices.sheet, vertices.all_meet(FULL_TURN)
    return {
        "panels": list(grid.shape),
        "period": grid.period and list(grid.period),
        "vertex_types": _counted(vertices.types(), TYPE_TITLES),
        "couplings": {
            name: _counted(vertices.couplings(axis), COUPLING_TITLES) for name, axis in _DIRECTIONS.items()
        },
        "developable": developable,
        "flat_foldable": developable and vertices.all_meet(KAWASAKI),
    }


def _mesh_facts(sheet: Mechanism) -> Facts:
    stars = Stars.of(fold(sheet))
    cycles = stars.cycles()
    sectors = np.where(cycles >= 0, stars.angles[cycles], 0.0)
    developable = bool((np.abs(sectors.sum(axis=1) - 2 * np.pi) < HOLDS).all())
    even = (cycles >= 0).sum(axis=1) % 2 == 0
    kawasaki = even & (np.abs(sectors[:, ::2].sum(axis=1) - sectors[:, 1::2].sum(axis=1)) < HOLDS)
    return {"developable": developable, "flat_foldable": developable and bool(kawasaki.all())}


def _planar_angles(sheet: Mechanism) -> list[float]:
    """Return the angles at which every crease is flat or folded right over."""
    low, high = sheet.fold_range
    candidates = sorted({low, min(max(sheet.flat_angle or 0.0, low), high), high})
    return [a for a in candidates if np.abs(np.sin(sheet.crease_angles(np.array([a])))).max() < FLAT]


def _loop_facts(vertices: Vertices) -> Facts:
    gaps = loop_gaps(vertices)
    gaps = gaps[~np.isnan(gaps)]
    return {
        "blocks": len(gaps),
        "failing": int((gaps > LOOP_CLOSES).sum()),
        "largest_gap_deg": _degrees(gaps.max(initial=0)),
    }


def pose_facts(pose: Pose) -> Facts:
    gaussian, mean = (
        [float(field.min()), float(field.max())] if len(field) else None for field in inner_curvatures(pose)
    )
    return {
        "angle_deg": _degrees(pose.angle),
        "gaussian_curvature_deg": gaussian and _degrees(gaussian),
        "mean_curvature": mean,
        "limit_surface": _limit_facts(pose) if has_limit_surface(pose) else None,
    }


def _limit_facts(pose: Pose) -> Facts:
    limit = limit_surface(pose)
    return {
        "rulings": limit.rulings,
        "r_squared": limit.r_squared,
        "turn_deg": _degrees(limit.turn),
        "radius": limit.radius if limit.turn else None,
        "pitch": limit.pitch if limit.turn else None,
        "axis": limit.axis.tolist(),
        "ruling_angle_deg": _degrees(limit.ruling_angle),
        "ruling_angle_range_deg": _degrees(limit.ruling_angle_range),
        "ruling_turn_deg": _degrees(limit.ruling_turn),
        "distance": limit.distance,
        "unit_distance": limit.unit_distance,
    }


def _details(pose: Pose) -> Facts:
    gaussian, mean = curvatures(pose)
    return {
        **({} if pose.sheet.grid is None else _grid_details(Vertices(pose.sheet.grid))),
        "gaussian_curvature_deg": _degrees(gaussian),
        "mean_curvature": mean.tolist(),
    }


def _grid_details(vertices: Vertices) -> Facts:
    gaps = np.degrees(loop_gaps(vertices))
    return {
        "vertex_types": np.array(TYPE_TITLES)[vertices.types()].tolist(),
        "couplings": {
            name: np.array(COUPLING_TITLES)[vertices.couplings(axis)].tolist()
            for name, axis in _DIRECTIONS.items()
        },
        "loop_gaps_deg": [[None if math.isnan(gap) else gap for gap in row] for row in gaps.tolist()],
    }


def _counted(codes: Ints, titles: tuple[str, ...]) -> dict[str, int]:
    counts: dict[str, int] = {}
    for code, count in enumerate(np.bincount(codes[codes >= 0]).tolist()):
        counts[titles[code]] = counts.get(titles[code], 0) + count
    return {title: count for title, count in sorted(counts.items(), key=lambda item: -item[1]) if count}


def _in_degrees(value: Any) -> Any:
    """Convert the numbers in an input, which may also be a word or a list."""
    if isinstance(value, list):
        return [_in_degrees(item) for item in value]
    return round(math.degrees(value), 12) if type(value) in (int, float) else value


def _degrees(angles: Any) -> Any:
    return (np.degrees(angles) + 0.0).tolist()
