"""Everything that is known of a design, as plain JSON values. Names that end in _deg are in degrees."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..base.arrays import Ints
from ..base.checks import shown
from ..base.errors import QuadfoldError
from ..collisions.ranges import free_range
from ..composing.tame import tame_tilings
from ..design.design import Design
from ..design.kinds import angle_inputs
from ..design.record import plain
from ..design.unit_kind import unit_of
from ..folding.mechanism import Sheet
from ..folding.poses import Pose, sweep
from ..folding.rigidity import rigidity_errors
from .curvature import curvatures
from .limit import has_limit_surface, limit_surface
from .rigidity import loop_gaps
from .vertices import COUPLING_TITLES, STILL, TYPE_TITLES, Vertices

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
    if math.prod(sheet.shape) <= MOST_PANELS_FOR_COLLISIONS:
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
    if design.kind == "unit" and design.base.period and "family" in inputs:
        unit = unit_of(design)
        facts["mode"] = unit.mode
        facts["modes"] = [
            {
                "fold_range_deg": _degrees(mode.fold_range),
                "flat_creases": int((np.abs(mode.motion.seed) < STILL).sum()),
            }
            for mode in unit.modes
        ]
        if unit.tiling is not None:
            facts["tame_tilings"] = list(tame_tilings(unit))
    return facts


def sheet_facts(sheet: Sheet) -> Facts:
    """Return what holds in every pose."""
    vertices = Vertices(sheet)
    types = vertices.types()
    # Bit 0 of a type is conic I, which is Kawasaki's condition, and bit 3 is conic IV.
    met = int(np.bitwise_and.reduce(types[vertices.real], initial=15))
    gaps = loop_gaps(vertices)
    gaps = gaps[~np.isnan(gaps)]
    stretch, warp = rigidity_errors(sheet, sweep(sheet, _RIGIDITY_FRAMES))
    low, high = sheet.fold_range
    ends = sorted({low, min(max(low, 0.0), high), high})
    return {
        "panels": list(sheet.shape),
        "period": sheet.period and list(sheet.period),
        "vertex_types": _counted(types, TYPE_TITLES),
        "couplings": {
            name: _counted(vertices.couplings(axis), COUPLING_TITLES) for name, axis in _DIRECTIONS.items()
        },
        "developable": bool(met & 8),
        "flat_foldable": met & 9 == 9,
        "flat_at_deg": _degrees(
            [end for end in ends if np.abs(np.sin(sheet.motion.state(end))).max() < STILL]
        ),
        "loop_condition": {
            "blocks": len(gaps),
            "failing": int((gaps > LOOP_CLOSES).sum()),
            "largest_gap_deg": _degrees(gaps.max(initial=0)),
        },
        "fold_range_deg": _degrees(sheet.fold_range),
        "rigidity": {"stretch": stretch, "warp": warp},
    }


def pose_facts(pose: Pose) -> Facts:
    real = np.pad(Vertices(pose.sheet).real, 1)
    gaussian, mean = (
        [float(f(field[real])) for f in (np.min, np.max)] if real.any() else None
        for field in curvatures(pose)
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
    vertices = Vertices(pose.sheet)
    gaps, (gaussian, mean) = np.degrees(loop_gaps(vertices)), curvatures(pose)
    return {
        "vertex_types": np.array(TYPE_TITLES)[vertices.types()].tolist(),
        "couplings": {
            name: np.array(COUPLING_TITLES)[vertices.couplings(axis)].tolist()
            for name, axis in _DIRECTIONS.items()
        },
        "loop_gaps_deg": [[None if math.isnan(gap) else gap for gap in row] for row in gaps.tolist()],
        "gaussian_curvature_deg": _degrees(gaussian),
        "mean_curvature": mean.tolist(),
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
