"""Every solid of every preset at three poses, read back from its file. This takes several minutes.

`python -m tools.surveys.solids NAME ...` takes only those presets.
"""

import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

import quadfold
from quadfold.exporting.writers import Exported
from quadfold.printing.options import HINGE, PrintOptions
from quadfold.printing.prints import make_print
from quadfold.solving.presets import catalogue

from ..benchmarks.timing import print_table
from .solid_checks import largest_overlap, needs_repair, parts_size_error, read_back, stated

SIZE, THICKNESS, BED = 200.0, 2.0, (250.0, 210.0)
SIZE_TOLERANCE = 1e-3
ANGLES = 12  # through a working model's range; only the ends are among those that it was cut for


@dataclass
class Findings:
    """The files that were read back, and the worst of each measure."""

    paths: list[Path] = field(default_factory=list)
    size_error: float = 0.0
    overlap: float = 0.0
    thinnest: float = THICKNESS


def three_poses(design: quadfold.Design) -> list[quadfold.Design]:
    """Return the design as it is, and a fifth and two thirds of the way through its collision-free range."""
    free = quadfold.free_range(design.sheet) or design.sheet.fold_range
    return [design, *(design.at(angle) for angle in np.interp((0.2, 0.67), (0, 1), sorted(free, key=abs)))]


def check_solids(design: quadfold.Design, stem: Path, found: Findings) -> None:
    """Write each kind of solid beside `stem`, and raise AssertionError at the first fault."""
    pose = design.pose()
    for solid in ("sculpture", "working", "strips", "kit"):
        in_parts = solid in ("strips", "kit")
        path = stem.with_name(f"{stem.name}-{solid}.stl")
        exported, thickness = _written(design, path, solid=solid, bed=BED if in_parts else None)
        meshes = [read_back(file) for file in exported.paths]
        if in_parts:
            feet = min(HINGE, thickness / 4) * (solid == "strips")
            error = parts_size_error(meshes, feet + 1e-4, stated("gap of # mm", exported.notes), pose, SIZE)
            for mesh in meshes:
                assert (mesh.bounds[0] >= 0).all() and (mesh.bounds[1, :2] <= BED).all(), (
                    f"{solid} off the bed"
                )
                error = max(error, abs(mesh.bounds[1, 2] / thickness - 1))
        else:
            assert meshes[0].body_count == 1, f"{solid} in {meshes[0].body_count} bodies"
            error = abs(meshes[0].extents.max() / SIZE - 1)
        assert error < SIZE_TOLERANCE, f"{solid} {error:.2%} off its size"
        if solid == "working":
            made = make_print(pose, PrintOptions(thickness, solid, two_bodies=True), SIZE)
            assert made.span
            overlap = largest_overlap(made, pose, np.linspace(made.span[0], made.span[1], ANGLES))
            assert overlap == 0, f"panels overlap by {overlap:.2g} mm³"
            found.overlap = max(found.overlap, overlap)
        found.paths += exported.paths
        found.size_error, found.thinnest = max(found.size_error, error), min(found.thinnest, thickness)


def _written(design: quadfold.Design, path: Path, **options: Any) -> tuple[Exported, float]:
    """Export at the usual thickness, or at the largest that its refusal names. A sculpture must take it."""
    try:
        return quadfold.export(design, path, size=SIZE, thickness=THICKNESS, **options), THICKNESS
    except quadfold.QuadfoldError as refusal:
        if options["solid"] == "sculpture" or "that works is" not in str(refusal):
            raise
        thickness = stated("that works is # mm", refusal)
    return quadfold.export(design, path, size=SIZE, thickness=thickness, **options), thickness


def _row(name: str) -> tuple[str, ...]:
    design, found, verdict = quadfold.load(name), Findings(), "Sound"
    with tempfile.TemporaryDirectory() as folder:
        try:
            for number, posed in enumerate(three_poses(design)):
                check_solids(posed, Path(folder, str(number)), found)
            assert not needs_repair(found.paths), "PrusaSlicer repairs a file"
        except (AssertionError, quadfold.QuadfoldError) as fault:
            verdict = f"FAILED after {len(found.paths)} files: {fault}"
    figures = (f"{found.size_error:.1e}", f"{found.overlap:g} mm³", f"{found.thinnest:g} mm")
    row = name, str(design.sheet.panel_count), str(len(found.paths)), *figures, verdict
    print(*row, file=sys.stderr, flush=True)
    return row


if __name__ == "__main__":
    rows = [_row(name) for name in sys.argv[1:] or [preset.name for preset in catalogue()]]
    print_table(
        f"Four kinds of solid at three poses, {SIZE:g} mm across and {THICKNESS:g} mm thick",
        ("Preset", "Panels", "Files", "Size error", "Overlap", "Least thickness named", "Verdict"),
        rows,
    )
    sys.exit(any(row[-1] != "Sound" for row in rows))
