"""Every preset through PrusaSlicer: does its sculpture stand, and is every hinge and tab laid down?

`python -m tools.surveys.slicing NAME ...` takes only those presets. Each takes about half a minute.
"""

import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely
from manifold3d import CrossSection

import quadfold
from quadfold.exporting.threemf import write_3mf
from quadfold.printing.options import Print, PrintOptions
from quadfold.printing.prints import PRINTS_FLAT, make_print
from quadfold.printing.solids import Solid
from quadfold.printing.working import on_bed
from quadfold.solving.presets import catalogue

from ..benchmarks.timing import print_table
from .gcode import sliced
from .solid_checks import read_back, stated

SIZE, THICKNESS = 190.0, 2.0
LEAST_FIRST_LAYER, MEDIAN_SUPPORT = 50.0, 0.25  # mm², and of the filament
# A posed model needs some support to be sliced at all, but the rest only takes time.
_FOOTING = ("--support-material", "--no-support-material-auto", "--support-material-enforce-layers=5")


class Stance(NamedTuple):
    first_layer: float
    stands: bool
    support: float


class Missing(NamedTuple):
    """How many of the `creases` have no hinge or tab in the `mesh`, and how many none in the `gcode`."""

    creases: int
    mesh: int
    gcode: int


def stance(path: Path) -> Stance:
    paths = sliced(path, "--support-material")
    return Stance(paths.layer(1).area, paths.stands(), paths.support_share)


def missing_hinges(made: Print, pose: quadfold.Pose, path: Path) -> Missing:
    """Judge a working model in one body. Each hinge beyond those of a tree adds one to its genus."""
    mesh, (body,) = pose.sheet.mesh, made.beds[0].values()
    creases = int(mesh.hinges.sum())
    lift = np.array([0, 0, -body.vertices[:, 2].min()])
    if flat := PRINTS_FLAT in made.notes:
        points = made.scale * on_bed(quadfold.fold(pose.sheet, pose.sheet.flat_angle)).points
    else:
        points = made.scale * pose.points + lift
    path.write_bytes(write_3mf({"model": body.shifted(lift)}))
    points[:, :2] += np.maximum(-body.vertices[:, :2].min(axis=0), 0)
    bare = sliced(path, *() if flat else _FOOTING).bare_creases(mesh, points, 2 * THICKNESS)
    return Missing(creases, creases - mesh.panel_count + 1 - body.manifold().genus(), bare)


def missing_straps(made: Print, pose: quadfold.Pose, path: Path) -> Missing:
    """Judge strips in two bodies. A hinge or a tab is film that no panel stands on."""
    panels, film = made.beds[0]["panels"], made.beds[0]["hinges"]
    bare = _outline(film) - _outline(panels).offset(0.02)
    straps = np.array([shapely.Polygon(strap.to_polygons()[0]) for strap in bare.decompose()])
    path.write_bytes(write_3mf(made.beds[0]))
    creases = int(pose.sheet.mesh.hinges.sum())
    return Missing(creases, creases - len(straps), creases - int((sliced(path).cover(straps) > 0.5).sum()))


def _outline(body: Solid) -> CrossSection:
    return body.manifold().slice(body.vertices[:, 2].min() + 1e-3)


def _hinged(pose: quadfold.Pose, solid: str, path: Path) -> tuple[str, int]:
    """Return the table's entry and the number of faults. After a refusal, take the size that it names."""
    options, size = PrintOptions(THICKNESS, solid, two_bodies=solid == "strips"), SIZE
    try:
        made = make_print(pose, options, size)
    except quadfold.QuadfoldError as refusal:
        if pose.sheet.rigidity != "rigid":
            return "Refused: not rigid", 0
        if "A size of" not in str(refusal):
            return f"Refused: {refusal}", 1
        size = stated("A size of # mm", refusal)
        made = make_print(pose, options, size)
    found = (missing_straps if solid == "strips" else missing_hinges)(made, pose, path)
    larger = f", at {size:g} mm" * (size != SIZE)
    return f"{found.mesh} and {found.gcode} of {found.creases}{larger}", abs(found.mesh) + abs(found.gcode)


def _row(name: str) -> tuple[tuple[str, ...], float, bool]:
    design = quadfold.load(name)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "solid.stl")
        quadfold.export(design, path, size=SIZE, thickness=THICKNESS, orient="best")
        placed = read_back(path).bounds[0]
        stood = stance(path)
        hinged = [_hinged(design.pose(), solid, path.with_suffix(".3mf")) for solid in ("working", "strips")]
    sound = stood.stands and stood.first_layer >= LEAST_FIRST_LAYER and not placed.any()
    figures = f"{stood.first_layer:,.0f} mm²", "Yes" if stood.stands else "No", f"{stood.support:.0%}"
    row = f"`{name}`", *figures, *(entry for entry, _ in hinged)
    print(*row, sep=" | ", file=sys.stderr, flush=True)
    return row, stood.support, sound and not any(faults for _, faults in hinged)


if __name__ == "__main__":
    rows, supports, sound = zip(*map(_row, sys.argv[1:] or [each.name for each in catalogue()]), strict=True)
    print_table(
        f"Sliced at {SIZE:g} mm across and {THICKNESS:g} mm thick; the median support is {np.median(supports):.0%}",
        (
            "Preset",
            "First layer",
            "Stands",
            "Support",
            "Working: hinges missing",
            "Strips: hinges or tabs missing",
        ),
        rows,
    )
    sys.exit(not all(sound) or bool(np.median(supports) >= MEDIAN_SUPPORT))
