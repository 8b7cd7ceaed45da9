"""The engine: folding beside Rabbit Ear and a bare running sum, stitching, and accuracy."""

import itertools
import json
import subprocess
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.spatial.distance import cdist

import quadfold
from quadfold.base.arrays import Floats
from quadfold.exporting.fold_file import write_fold
from quadfold.folding.mechanism import Sheet
from quadfold.sheet.topology import panel_corners
from quadfold.solving.presets import preset_named
from quadfold.solving.solver import started_unit

from .timing import best_time, milliseconds, peak_memory, print_table

PRESETS = ("miura", "isogram-deltoid2")


def made(preset: str, side: int) -> Sheet:
    """Solve the preset afresh, past the cache of `solve`, and stitch about `side` panels each way."""
    unit = started_unit(preset_named(preset).inputs)
    return quadfold.stitch(unit, (side // unit.shape[0], side // unit.shape[1]))


def fold_time(sheet: Sheet, repeats: int) -> float:
    angles = itertools.cycle(quadfold.sweep(sheet, 11)[1:-1].tolist())
    return best_time(lambda: quadfold.fold(sheet, next(angles)), repeats)


def rabbit_ear_time() -> float:
    """Time Rabbit Ear on a Miura-ori, handed the fold angles. It folds only developable sheets."""
    sheet = made("miura", 100)
    pose = quadfold.fold(sheet)
    graph = json.loads(b"".join(write_fold([pose])))
    graph["vertices_coords"] = quadfold.fold(sheet, 0.0).points[:, :2].tolist()
    script = Path(__file__).with_name("rabbit_ear.js")
    result = json.loads(subprocess.check_output(["node", script], input=json.dumps(graph).encode()))
    ours, theirs = (cdist(points[::97], points[::89]) for points in (pose.points, result["vertices"]))
    if np.abs(ours - theirs).max() > 1e-6:
        raise RuntimeError("Rabbit Ear folded another shape, so its time means nothing.")
    return float(result["seconds"])


def spans_and_warp(vertices: Floats) -> tuple[Floats, float]:
    corners = np.moveaxis(panel_corners(vertices), 2, 0)
    spans = np.array([np.linalg.norm(a - b, axis=-1) for a, b in itertools.combinations(corners, 2)])
    normals = np.cross(corners[2] - corners[0], corners[3] - corners[1])
    heights = ((corners[1] - corners[0]) * normals).sum(axis=-1) / np.linalg.norm(normals, axis=-1)
    return spans, float(np.abs(heights).max())


def errors(sheet: Sheet) -> tuple[float, float]:
    """Return the worst stretch of a side or diagonal, and warp, in seven poses, over the model's size."""
    rest, warp = spans_and_warp(quadfold.fold(sheet).vertices)
    stretch = size = 0.0
    for angle in quadfold.sweep(sheet, 7):
        vertices = quadfold.fold(sheet, angle).vertices
        spans, bent = spans_and_warp(vertices)
        stretch, warp = max(stretch, np.abs(spans - rest).max()), max(warp, bent)
        size = max(size, float(np.linalg.norm(np.ptp(vertices, axis=(0, 1)))))
    return stretch / size, warp / size


def rows(preset: str, rabbit_ear: float) -> Iterator[tuple[str, ...]]:
    small = fold_time(made(preset, 100), 500)
    yield (
        "Fold, 100×100 panels",
        milliseconds(small),
        f"Rabbit Ear, {milliseconds(rabbit_ear)}",
        f"{rabbit_ear / small:.0f} times faster",
    )
    sheet = made(preset, 1000)
    vertices = np.array(quadfold.fold(sheet).vertices)
    large, cumsum = fold_time(sheet, 15), best_time(lambda: np.cumsum(vertices, axis=1), 15)
    yield (
        "Fold, a million panels",
        milliseconds(large),
        f"cumsum, {milliseconds(cumsum)}",
        f"{large / cumsum:.1f} times",
    )
    making, memory = best_time(lambda: made(preset, 1000), 3), peak_memory(lambda: made(preset, 1000))
    yield (
        "Solve and stitch, a million panels",
        f"{milliseconds(making)}, {memory / 1e6:.0f} MB",
        "One fold",
        f"{making / large:.1f} times",
    )
    yield (
        "Stretch and warp, a million panels",
        "{:.1e}, {:.1e}".format(*errors(sheet)),
        "The model's size",
        "",
    )


def main() -> None:
    rabbit_ear = rabbit_ear_time()
    table = [(preset, *row) for preset in PRESETS for row in rows(preset, rabbit_ear)]
    print_table("Engine", ("Preset", "Work", "Measured", "Baseline", "Ratio"), table)


if __name__ == "__main__":
    main()
