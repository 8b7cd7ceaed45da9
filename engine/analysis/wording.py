"""Put the facts of `report.py` into short labelled lines, for the terminal and the sidebar alike."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from .report import MOST_PANELS_FOR_COLLISIONS, Facts

Lines = Iterator[tuple[str, str]]

_LONGEST_LIST = 8


def design_lines(facts: Facts) -> Lines:
    if facts["inputs"]:
        yield "Inputs", " ".join(f"{name}={_setting(value)}" for name, value in facts["inputs"].items())
    modes = facts.get("modes", ())
    for number, mode in enumerate(modes):
        flat = f", leaving {mode['flat_creases']} creases a unit flat" if mode["flat_creases"] else ""
        mirror = f", mode {number - 1} mirrored" if number % 2 else flat
        if number < _LONGEST_LIST or number == facts["mode"]:
            yield (
                f"Mode {number}",
                _span(mode["fold_range_deg"]) + mirror + " (in use)" * (number == facts["mode"]),
            )
    if len(modes) > _LONGEST_LIST:
        yield "Modes", f"{len(modes)} in all; --json lists them"
    if "tame_tilings" in facts:
        yield "Tame tilings", " ".join(map(str, facts["tame_tilings"])) or "none with these angles"


def sheet_lines(facts: Facts) -> Lines:
    yield "Panels", _panels(facts)
    yield from (("Note", note) for note in facts.get("notes", ()))
    if "vertex_types" in facts:
        yield "Vertices", _counts(facts["vertex_types"])
        for direction, counts in facts["couplings"].items():
            yield f"Couplings {direction.replace('_', ' ')}", _counts(counts)
    yield "Developable", "yes" if facts["developable"] else "no"
    yield "Flat-foldable", "yes" if facts["flat_foldable"] else "no"
    yield (
        "Lies in one plane",
        " and ".join(f"at {_angle(angle)}" for angle in facts["flat_at_deg"]) or "never",
    )
    if loops := facts.get("loop_condition"):
        verdict = f"FAILS in {loops['failing']:,}" if loops["failing"] else f"holds in {loops['blocks']:,}"
        gap = f"{verdict} of {loops['blocks']:,} blocks, largest gap {loops['largest_gap_deg']:.1e}°"
        yield "Loop condition", gap if loops["blocks"] else "no 3×3 block"
    rigidity = facts["rigidity"]
    if path := facts.get("path"):
        yield from _path_lines(path)
    label = "Rigidity error" if not path or path["class"] == "rigid" else "Error in the facets"
    yield label, f"stretch {rigidity['stretch']:.1e}, warp {rigidity['warp']:.1e} of the size"
    yield "Fold range", _span(facts["fold_range_deg"])


def _path_lines(path: Facts) -> Lines:
    yield "Class", path["class"]
    if path["class"] != "rigid":
        yield "Peak bend", _angle(path["peak_bend_deg"])
    if path["class"] == "stretching":
        yield "Peak strain", f"{100 * path['peak_strain']:.2g}%"
    yield "Drawn angles reached", f"{int(100 * path['share_reached'] + 0.05)}%"
    if path["stage_ends_deg"]:
        yield "Stages end at", ", ".join(map(_angle, path["stage_ends_deg"]))


def collision_lines(facts: Facts) -> Lines:
    if "collision_free_range_deg" not in facts:
        yield "Free of collisions", f"not searched past {MOST_PANELS_FOR_COLLISIONS:,} panels"
    else:
        free = facts["collision_free_range_deg"]
        yield "Free of collisions", _span(free) if free else "at no angle"


def pose_lines(facts: Facts) -> Lines:
    yield "Pose", _angle(facts["angle_deg"])
    if facts["mean_curvature"]:
        yield "Gaussian curvature", _span(facts["gaussian_curvature_deg"])
        yield "Mean curvature", " to ".join(map(_length, facts["mean_curvature"]))
    limit = facts["limit_surface"]
    if limit is None:
        return
    bend = (
        f", but turning {_angle(limit['ruling_turn_deg'])} a unit" if limit["ruling_turn_deg"] > 0.05 else ""
    )
    yield "Rulings", f"along {limit['rulings']}{bend}"
    yield "Minimum R²", f"{limit['r_squared']:.5f}"
    if limit["radius"] is None:
        yield "Helix", "a straight line"
    else:
        shape = f"radius {_length(limit['radius'])}, pitch {_length(limit['pitch'])}"
        yield "Helix", f"{shape}, turn {_angle(limit['turn_deg'])} a unit"
    yield (
        "Ruling angle",
        f"{_angle(limit['ruling_angle_deg'])} (measured {_span(limit['ruling_angle_range_deg'])})",
    )
    yield (
        "Limit surface",
        f"within {_length(limit['distance'])} of vertices, {_length(limit['unit_distance'])} of units",
    )


def _panels(facts: Facts) -> str:
    if "panels" not in facts:
        return f"{facts['panel_count']:,}"
    grid = _by(facts["panels"]) + (f", repeating every {_by(facts['period'])}" if facts["period"] else "")
    return f"{facts['panel_count']:,}, cut from {grid}" if "panel_count" in facts else grid


def _angle(degrees: float) -> str:
    return f"{round(degrees, 2) + 0.0:g}°"


def _span(ends: Sequence[float]) -> str:
    return " to ".join(dict.fromkeys(map(_angle, ends)))


def _length(value: float) -> str:
    return f"{round(value, 9) + 0.0:.4g}"


def _by(shape: Sequence[int]) -> str:
    return f"{shape[0]}×{shape[1]}"


def _counts(counts: dict[str, int]) -> str:
    return ", ".join(f"{count:,} {title}" for title, count in counts.items()) or "none"


def _setting(value: Any) -> str:
    if isinstance(value, dict):
        return "(" + " ".join(f"{name}={_setting(item)}" for name, item in value.items()) + ")"
    if isinstance(value, list):
        is_short = len(value) <= _LONGEST_LIST and all(isinstance(item, int | float) for item in value)
        return ",".join(map(_setting, value)) if is_short else f"(list of {len(value)})"
    return f"{value:.6g}" if isinstance(value, float) else str(value)
