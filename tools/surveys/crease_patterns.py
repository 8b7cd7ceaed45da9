"""Fold every crease pattern in a folder, and measure each motion from its exported coordinates.

Run it as `.venvs/engine/bin/python -m tools.surveys.crease_patterns FOLDER [NAME ...]`. Each file is tried
with no option, and then with the step that its refusal names. Rows are printed as they come.
"""

import json
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import quadfold
from quadfold.design.design import Design
from quadfold.importing.pattern_files import SUFFIXES
from quadfold.paths.folding_path import FoldingPath
from tests.engine.oracle import dihedral_angles, motion_figures

FRAMES = 101
HEADER = ["File", "Panels", "Class", "Reached", "Peak", "Error", "Against", "Snapped", "Free to", "Time"]


def folded(path: Path) -> Design:
    try:
        return quadfold.load(path)
    except quadfold.QuadfoldError as error:
        if (allow := getattr(error, "allow", None)) is None:
            raise
    return quadfold.load(path, allow=allow)


def measured(design: Design) -> tuple[float, float]:
    """Return the worst stretch or warp, and the most that a crease folds against the side where it ends."""
    with tempfile.TemporaryDirectory() as folder:
        quadfold.export(design, Path(folder, "motion.fold"), frames=FRAMES)
        document = json.loads(Path(folder, "motion.fold").read_text("utf-8"))
    frames = [document, *document["file_frames"]]
    points, stated = (
        np.array([frame[key] for frame in frames]) for key in ("vertices_coords", "edges_foldAngle")
    )
    faces, edges = document["faces_vertices"], document["edges_vertices"]
    figures = motion_figures(points, faces, edges, np.radians(stated))
    angles = np.degrees(dihedral_angles(points, faces, edges))
    against = np.where(np.abs(angles) < 170, -angles * np.sign(stated[-1]), 0)[:, ~design.sheet.bends]
    return max(figures["stretch"], figures["warp"]), float(against.max())


def row(path: Path) -> list[str]:
    start = time.process_time()
    try:
        design = folded(path)
    except quadfold.QuadfoldError:
        return [path.name, "", "refused", *[""] * 6, f"{time.process_time() - start:.1f} s"]
    seconds, sheet, moved = time.process_time() - start, design.sheet, design.inputs["imported"]["moved"]
    error, against = measured(design)
    free = quadfold.free_range(sheet, sheet.flat_angle)
    cells = [str(sheet.panel_count), "grid", "", "", f"{error:.0e}", ""]
    if isinstance(sheet, FoldingPath):
        peaks = {"bending": f"{np.degrees(sheet.peak_bend):.0f}°", "stretching": f"{sheet.peak_strain:.1%}"}
        kind = sheet.rigidity + f", {len(sheet.stages) + 1} stages" * bool(sheet.stages)
        cells = [str(sheet.drawn_panel_count), kind, f"{sheet.share:.0%}", peaks.get(sheet.rigidity, "")]
        cells += [f"{error:.0e}", f"{against:.1f}°" if sheet.flat_angle == 0 and against >= 0.05 else ""]
    snapped = f"{moved / design.size:.0e}" if moved > 1e-11 * design.size else ""
    return [
        path.name,
        *cells,
        snapped,
        f"{np.degrees(np.abs(free).max()):.0f}°" if free else "none",
        f"{seconds:.1f} s",
    ]


def main() -> None:
    folder, *names = sys.argv[1:]
    paths = [path for path in sorted(Path(folder).iterdir()) if path.suffix.lower() in SUFFIXES]
    print(f"| {' | '.join(HEADER)} |\n|{' --- |' * len(HEADER)}")
    for path in paths:
        if not names or any(name in path.name for name in names):
            print(f"| {' | '.join(row(path))} |", flush=True)


if __name__ == "__main__":
    main()
