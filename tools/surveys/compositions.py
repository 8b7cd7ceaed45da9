"""Compose seeded random units, change random strips, and judge every sheet that is not refused.

Run it as `.venvs/engine/bin/python -m tools.surveys.compositions`. It exits 1 if any sheet is not rigid.
"""

import argparse
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np

import quadfold
from quadfold.composing.rules import checked_columns, obstacle
from quadfold.design.design import build_design
from quadfold.solving.families import VERTEX_TYPES
from quadfold.solving.tilings import TILED_TYPES
from tests.engine.oracle import assert_folds_rigidly
from tools.benchmarks.timing import print_table

FRAMES = 121
FAILED = "FAILED"


def outcome(seed: int, checker: Path | None) -> tuple[str, str]:
    """Return what became of one random request, and the details."""
    random = np.random.default_rng(seed)
    coupling = "equimodular" if random.random() < 0.15 else "linear"
    types, counts = (TILED_TYPES, (1, 2)) if coupling == "equimodular" else (tuple(VERTEX_TYPES), (2, 4))
    columns = random.choice(types, random.choice(counts)).tolist()
    inputs = {
        "columns": columns,
        "coupling": coupling,
        "variation": seed,
        "units": random.integers(1, 4, 2).tolist(),
    }
    stage = (
        "no unit can have these types" if obstacle(checked_columns(columns), coupling) else "no unit found"
    )
    try:
        design = build_design("unit", inputs)
        stage = "the strips give no sheet"
        inputs["strips"] = [
            random_strip(random, design.sheet.require_grid("The survey").shape)
            for _ in range(random.integers(1, 4))
        ]
        design = design.edit(strips=inputs["strips"])
    except quadfold.QuadfoldError as error:
        return f"Refused: {stage}", f"{inputs} {error}"
    fault = judged(design, checker)
    return FAILED if fault else "Rigid", f"{inputs} {fault}"


def random_strip(random: np.random.Generator, shape: tuple[int, int]) -> str:
    if random.random() < 0.08:
        return "developable"
    axis = random.integers(2)
    strip = (
        f"{random.choice(['switch', 'parallel'])} {('row', 'column')[axis]} {random.integers(1, shape[axis])}"
    )
    return f"{strip} every {random.integers(2, 5)}" if random.random() < 0.3 else strip


def judged(design: quadfold.Design, checker: Path | None) -> str:
    """Return what is wrong with the design's motion, or nothing."""
    if checker is None:
        try:
            assert_folds_rigidly(design.sheet, FRAMES)
        except AssertionError as error:
            return str(error)
        return ""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "motion.fold"
        quadfold.export(design, path, frames=FRAMES)
        run = subprocess.run([sys.executable, checker, path], capture_output=True, text=True, check=False)
    return " ".join((run.stdout + run.stderr).split()) if run.returncode else ""


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", nargs="*", type=int, default=range(200), help="by default 0 to 199")
    parser.add_argument("--checker", type=Path, help="a script to judge each FOLD file, by its exit status")
    arguments = parser.parse_args()
    counts: Counter[str] = Counter()
    for seed in arguments.seeds:
        result, details = outcome(seed, arguments.checker)
        counts[result] += 1
        print(f"{seed}: {result}: {details}", flush=True)
    print_table("Random compositions", ("Outcome", "Count"), counts.most_common())
    return int(counts[FAILED] > 0)


if __name__ == "__main__":
    sys.exit(main())
