"""The cost of folding a pattern that is no grid of quads, beside one default fit and a grid's frame."""

import functools
import json
import tempfile
from pathlib import Path

import numpy as np

import quadfold
from quadfold.animation.playback import tabulate
from quadfold.design.design import Design
from quadfold.paths.drawings import yoshimura
from tests.engine.fitting import targets

from .release import side_by_side
from .timing import milliseconds, print_table, timed

# Diamonds down and across, which give 700 and 7,062 triangles.
UNITS = ((14, 12), (33, 53))


def drawing(units: tuple[int, int]) -> str:
    """Return a Yoshimura pattern as a FOLD file, with its angles."""
    creases = yoshimura(units, 0.4)
    angles = np.zeros(len(creases.mesh.edges))
    angles[creases.mesh.hinges] = np.degrees(creases.targets)
    return json.dumps(
        {
            "vertices_coords": creases.points[:, :2].tolist(),
            "faces_vertices": creases.mesh.faces.tolist(),
            "edges_vertices": creases.mesh.edges.tolist(),
            "edges_assignment": np.select([angles < 0, angles > 0], ["M", "V"], "B").tolist(),
            "edges_foldAngle": angles.tolist(),
        }
    )


def playable(path: Path) -> Design:
    design = quadfold.load(path)
    tabulate(design.sheet)
    return design


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        target = Path(folder, "vault.obj")
        target.write_text(targets.obj_text(*targets.meshed(targets.barrel())))
        fit = timed(lambda: quadfold.fit(target))[1]
        rows, first = [], None
        for units in UNITS:
            path = Path(folder, "pattern.fold")
            path.write_text(drawing(units))
            try:
                design, seconds = timed(functools.partial(playable, path))
            except quadfold.QuadfoldError:
                rows.append(
                    [f"{len(json.loads(path.read_text())['faces_vertices']):,}", "REFUSED", *[""] * 4]
                )
                continue
            first, count = first or seconds, design.sheet.panel_count
            grid = quadfold.load("v-hedron", units=[round(count**0.5 / 2)] * 2).sheet
            frame, grid_frame = side_by_side(
                [functools.partial(quadfold.fold, sheet) for sheet in (design.sheet, grid)]
            )
            ratios = [f"{seconds / other:.2f}" for other in (fit, first)]
            rows.append(
                [f"{count:,}", f"{seconds:.1f} s", *ratios, milliseconds(frame), f"{frame / grid_frame:.2f}"]
            )
    header = ["Panels", "File to playback", "Over one fit", "Over the first row", "A frame", "Over a grid's"]
    print_table(f"Crease patterns (one fit: {fit:.1f} s)", header, rows)


if __name__ == "__main__":
    main()
