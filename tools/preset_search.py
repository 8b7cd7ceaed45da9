"""Search the paper's families for good-looking units, and rewrite their presets' inputs.

Run it as `.venvs/engine/bin/python -m tools.preset_search [NAME ...]`. Saved designs hold their own
solutions, so a new preset does not change them.
"""

import json
import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

import quadfold
from quadfold.analysis.limit import straightness
from quadfold.collisions.ranges import collides
from quadfold.composing.looks import Look, improve, judge
from quadfold.composing.search import arched
from quadfold.design.unit_kind import unit_inputs
from quadfold.kinematics.modes import find_modes
from quadfold.solving import presets
from quadfold.solving.continuation import branches_for, equations_for, is_convex
from quadfold.solving.families import FAMILIES
from quadfold.solving.solver import resolve, started_unit
from quadfold.solving.tilings import nearest_tiling
from quadfold.solving.unit import Unit, network_of

# Those of the jigsaws whose crease lengths stay even, and which curve in some mode.
CURVING_TILINGS = (11, 19, 37, 58, 106, 107, 146, 149)
RIVALS = 8
SLIDER_ROOM = np.radians(2)
GENERIC = np.radians(6)


def random_units(like: Unit, random: np.random.Generator, starts: int = 24) -> list[Unit]:
    """Return units of the family of `like` from random starts, in each mode that folds every crease."""
    equations = equations_for(like)
    shape = branches_for(equations, like).shape
    branches = np.broadcast_to(random.random((starts, 1, shape[1])) < 0.5, (starts, *shape))
    y = random.uniform(-0.7, 0.7, (starts, equations.basis.shape[1]))
    y, solved = equations.newton(y, branches, rounds=25)
    return [
        replace(like, sector_angles=angles, motion=motion)
        for angles in equations.sector_angles(y[solved])
        if is_convex(angles)
        for motion in find_modes(network_of(angles), tries=2, limit=8)
        if np.abs(motion.seed).min() > 1e-3
    ]


@dataclass(frozen=True)
class Brief:
    """The `turn` a unit to aim for, in degrees, and further `ties` between the angles to keep."""

    turn: float
    seed: int = 0
    ties: tuple[str, ...] = ()

    def judge(self, unit: Unit) -> Look:
        """Judge the unit's look, and be stricter about what a preset must show."""
        look = judge(unit, np.radians(self.turn))
        stricter = {
            "disguised": 3 * max(1 - pair_gap(look.unit) / GENERIC, 0.0),
            "wavy rulings": min(300 * max(0.9935 - straightest(look.unit), 0.0), 3.0)
            if look.score < 6
            else 3.0,
            "flat": 10.0 * (max(look.turns) < 1e-6),
            "narrow": 2 * max(abs(np.log(look.unit.aspect)) - 0.35, 0.0),
        }
        return replace(look, faults=look.faults | stricter)


def pair_gap(unit: Unit) -> float:
    """Return how near two sectors of a vertex come to equal or supplementary, where they need not be."""
    generic = equations_for(unit).generic_angles()
    first, second = np.triu_indices(4, 1)
    own, usual = (
        np.abs([vertices[:, first] - vertices[:, second], vertices[:, first] + vertices[:, second] - np.pi])
        for vertices in (unit.sector_angles.reshape(-1, 4), generic.reshape(-1, 4))
    )
    return float(own[usual > 1e-9].min())


def straightest(unit: Unit, count: int = 7, lengths: str = "quadratic") -> float:
    """Return the least R² of the rulings of `count` units each way, or 0 if their panels cross."""
    try:
        sheet = quadfold.stitch(unit, (count, count), lengths, balance=False)
    except quadfold.QuadfoldError:
        return 0.0
    return max(straightness(quadfold.fold(sheet), direction) for direction in ("rows", "columns"))


# Lengths repeat where the creases between two rows are parallel. Those of deltoid2-conic always do.
DRIFT_FREE = tuple(
    f"{letter}{row}{column} = pi - {letter}{row}{column % 4 + 1}"
    for row in (1, 2)
    for column in (1, 2, 3, 4)
    for letter in (("beta", "gamma") if column % 2 else ("alpha", "delta"))
)
BRIEFS = {
    "antiisogram-antideltoid2": Brief(20),
    "isogram-deltoid1": Brief(20),
    "isogram-deltoid2": Brief(22, ties=DRIFT_FREE),
    "deltoid1-conic": Brief(22),
    "deltoid2-conic": Brief(20),
    "antideltoid1-conic": Brief(17),
    "equimodular-conic": Brief(13),
}


def candidates(name: str, brief: Brief) -> Iterator[Unit]:
    """Yield improved units of the family, from its present preset and from random starts, the best first."""
    random = np.random.default_rng(brief.seed)
    like = quadfold.solve(name)
    if brief.ties:
        FAMILIES["tied"] = replace(FAMILIES[name], ties=(*FAMILIES[name].ties, *brief.ties))
        like = replace(like, family="tied")
    if like.tiling is None:
        starts = [unit for _ in range(4) for unit in random_units(like, random)]
    else:
        starts = [
            unit for k in CURVING_TILINGS for unit in random_units(resolve(like, {}, tiling=k), random, 6)
        ]
    # The equations have other branches too, with other free angles than the family's.
    starts = [unit for unit in starts if brief.ties or freedom(unit) == len(like.free)]
    looks = sorted(map(brief.judge, starts), key=lambda look: look.score)
    present = min(map(brief.judge, like.modes[::2]), key=lambda look: look.score)
    looks[:0] = [] if present.faults["flat"] else [present] * (RIVALS // 2)
    # Each round drops the worse half and climbs further with the rest.
    for count, steps in ((2 * RIVALS, 40), (RIVALS, 100), (RIVALS // 2, 250)):
        improved = [improve(look.unit, random, steps, brief.judge) for look in looks[:count]]
        looks[:count] = sorted(improved, key=lambda look: look.score)
    return (rising(arched(replace(look.unit, family=name))) for look in looks[:RIVALS])


def freedom(unit: Unit) -> int:
    equations = equations_for(unit)
    y, every = equations.coordinates(unit.sector_angles), list(range(len(equations.names)))
    return len(equations.independent(y, branches_for(equations, unit), [], every))


def rising(unit: Unit) -> Unit:
    """Start the unit at another row, where the family allows, if that makes the slider's range positive."""
    if unit.rest_angle > 0 or FAMILIES[unit.family].transposed:
        return unit
    for row in np.flatnonzero(unit.fold_angles(unit.rest_angle)[:, 0, 0] > 0):
        # The labels of an odd row are mirrored, so from there the unit is read northwards.
        order = (row + (-1) ** row * np.arange(unit.shape[0])) % unit.shape[0]
        sectors, folds = unit.sector_angles[order], unit.fold_angles(unit.rest_angle)[order]
        folds = folds[..., [0, 3, 2, 1]] if row % 2 else folds
        inputs = unit_inputs(replace(unit, sector_angles=sectors, rest=float(folds[0, 0, 0])))
        inputs["start"]["folds"] = np.degrees(folds)
        if unit.tiling is not None:
            inputs["tiling"] = nearest_tiling(sectors)
        return started_unit(inputs)
    return unit


def is_sound(unit: Unit, units: tuple[int, int]) -> bool:
    """Return whether the unit stitches as given, straightens, clears itself, and can be edited."""
    for lengths in ("uniform", "quadratic"):
        fits = [straightest(unit, count, lengths) for count in (1, 2, 3, 5, 7)]
        if fits[-1] < 0.992 or fits != sorted(fits):
            return False
    try:
        for name in unit.free:
            for change in (-SLIDER_ROOM, SLIDER_ROOM):
                resolve(unit, {name: unit.angles[name] + change})
    except quadfold.QuadfoldError:
        return False
    return freedom(unit) == len(unit.free) and not collides(quadfold.fold(quadfold.stitch(unit, units)), 0.1)


def rewrite(name: str, unit: Unit) -> None:
    path = Path(presets.__file__).with_name(f"{name}.json")
    preset = json.loads(path.read_text("utf-8"))
    preset["inputs"] = {**unit_inputs(unit), "units": preset["inputs"]["units"]}
    lines = [f"  {json.dumps(key)}: {json.dumps(value, ensure_ascii=False)}" for key, value in preset.items()]
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")


def main(names: list[str]) -> None:
    for name in names or BRIEFS:
        units = tuple(presets.preset_named(name).inputs["units"])
        unit = next((unit for unit in candidates(name, BRIEFS[name]) if is_sound(unit, units)), None)
        if unit is None:
            sys.exit(f"No sound {name} unit was found. Try another seed.")
        rewrite(name, unit)
        print(name, unit)


if __name__ == "__main__":
    main(sys.argv[1:])
