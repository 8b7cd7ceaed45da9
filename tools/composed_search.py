"""Search for the composed presets' units, and rewrite their inputs.

Run it as `.venvs/engine/bin/python -m tools.composed_search [NAME ...]`.
"""

import sys

import numpy as np

from quadfold.base.progress import finished
from quadfold.composing.looks import improve, judge
from quadfold.composing.search import arched, editable, searching
from quadfold.composing.starts import is_valid
from quadfold.solving.families import column_types
from quadfold.solving.presets import preset_named
from quadfold.solving.unit import Unit

from .preset_search import is_sound, rewrite

STEPS = 450
# The coupling, the seed, and the turn a unit and the twist to aim for, in degrees.
BRIEFS = {
    "antideltoid2-conic4": ("linear", 0, 22, 0),
    "isogram-conic1": ("linear", 0, 24, 0),
    "deltoid2-conic3": ("linear", 0, 20, 30),
    "four-types": ("linear", 0, 18, 0),
    "elliptic": ("linear", 0, 22, 0),
    "equimodular-elliptic": ("equimodular", 1, 32, 0),
}


def found(name: str) -> Unit:
    coupling, seed, *aims = BRIEFS[name]
    start = finished(searching(column_types(preset_named(name).inputs["family"]), coupling, seed))
    turn, twist = np.radians(aims)
    best = improve(
        start,
        np.random.default_rng(0),
        STEPS,
        lambda unit: judge(unit, turn, twist) if is_valid(unit) else None,
    )
    return arched(editable(best.unit) or start)


def main(names: list[str]) -> None:
    for name in names or BRIEFS:
        unit = found(name)
        if not is_sound(unit, tuple(preset_named(name).inputs["units"])):
            sys.exit(f"No sound {name} unit was found. Try another seed.")
        rewrite(name, unit)
        print(name, unit)


if __name__ == "__main__":
    main(sys.argv[1:])
