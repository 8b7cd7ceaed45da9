"""Every preset through PrusaSlicer: does its sculpture stand, and is every hinge and tab laid down?

`python -m tools.surveys.slicing NAME ...` takes only those presets. All of them take about an hour, but
what has been sliced is kept in `out/slicing`, so a second run slices only the solids that have changed.
"""

import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely
from manifold3d import CrossSection, Manifold

import quadfold
from quadfold.exporting.threemf import write_3mf
from quadfold.printing.options import Print, PrintOptions
from quadfold.printing.prints import PRINTS_FLAT, make_print
from quadfold.printing.solids import Solid
from quadfold.printing.working import on_bed
from quadfold.solving.presets import catalogue

from ..benchmarks.timing import print_table
from .gcode import KEPT, sliced
from .solid_checks import read_back, stated

SIZE, THICKNESS = 190.0, 2.0
LEAST_FIRST_LAYER, MEDIAN_SUPPORT = 50.0, 0.25  # mm², and of the filament
HAIRLINE = 0.2  # mm
SOLE = 0.8  # mm: of what prints flat only this much is sliced, which holds every hinge and tab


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
    # The default, Arachne, spends most of its time on thin walls, of which a sculpture has none.
    paths = sliced(path, "--support-material", "--perimeter-generator=classic")
    return Stance(paths.layer(1).area, paths.stands(), paths.support_share)


def missing_hinges(made: Print, pose: quadfold.Pose, path: Path) -> Missing:
    """Judge a working model in one body. Each hinge beyond those of a tree adds one to its genus."""
    mesh, (body,) = pose.sheet.mesh, made.beds[0].values()
    creases = int(mesh.hinges.sum())
    lift = np.array([0, 0, -body.vertices[:, 2].min()])
    if PRINTS_FLAT in made.notes:
        points = made.scale * on_bed(quadfold.fold(pose.sheet, pose.sheet.flat_angle)).points
        model = _sole(body)
    else:
        # A posed model may start from a point, and the slicer refuses a first layer with nothing on it.
        points = made.scale * pose.points + lift
        beside = np.array([*body.vertices[:, :2].max(axis=0) + 10, 0])
        model = Solid.joined([body.shifted(lift), Solid.of(Manifold.cube((5, 5, 1))).shifted(beside)])
    path.write_bytes(write_3mf({"model": model}))
    points[:, :2] += np.maximum(-body.vertices[:, :2].min(axis=0), 0)
    bare = sliced(path).bare_creases(mesh, points, 2 * THICKNESS)
    return Missing(creases, creases - mesh.panel_count + 1 - body.manifold().genus(), bare)


def missing_straps(made: Print, pose: quadfold.Pose, path: Path) -> Missing:
    """Judge strips in two bodies. A hinge or a tab is film that no panel stands on."""
    panels, film = made.beds[0]["panels"], made.beds[0]["hinges"]
    # Under a shallow bevel the film shows as a hairline, which is no strap and must not join two.
    bare = (_outline(film) - _outline(panels).offset(0.02)).offset(-HAIRLINE / 2).offset(HAIRLINE / 2)
    straps = np.array([shapely.Polygon(strap.to_polygons()[0]) for strap in bare.decompose()])
    path.write_bytes(write_3mf({"panels": _sole(panels), "hinges": film}))
    creases = int(pose.sheet.mesh.hinges.sum())
    return Missing(creases, creases - len(straps), creases - int((sliced(path).cover(straps) > 0.5).sum()))


def _sole(body: Solid) -> Solid:
    return Solid.of(body.manifold().trim_by_plane((0, 0, -1), -SOLE))


def _outline(body: Solid) -> CrossSection:
    return body.manifold().slice(body.vertices[:, 2].min() + 1e-3)


def _hinged(name: str, solid: str, path: Path) -> tuple[str, bool]:
    """Return the table's entry, and whether it is sound. After a refusal, take the size that it names."""
    pose, size = quadfold.load(name).pose(), SIZE
    options = PrintOptions(THICKNESS, solid, two_bodies=solid == "strips")
    try:
        made = make_print(pose, options, size)
    except quadfold.QuadfoldError as refusal:
        if "A size of" not in str(refusal):
            return "Refused", pose.sheet.rigidity != "rigid"
        size = stated("A size of # mm", refusal)
        made = make_print(pose, options, size)
    found = (missing_straps if solid == "strips" else missing_hinges)(made, pose, path.with_suffix(".3mf"))
    larger = f", at {size:g} mm" * (size != SIZE)
    return f"{found.mesh} and {found.gcode} of {found.creases}{larger}", found.mesh == found.gcode == 0


def _sculpture(name: str, path: Path) -> tuple[str, bool]:
    quadfold.export(quadfold.load(name), path, size=SIZE, thickness=THICKNESS, orient="best")
    found, corner = stance(path), read_back(path).bounds[0]
    entry = f"{found.support:.1%} support, {found.first_layer:,.0f} mm²{', TOPPLES' * (not found.stands)}"
    return entry, found.stands and found.first_layer >= LEAST_FIRST_LAYER and not corner.any()


def column(solid: str, names: list[str]) -> list[tuple[str, bool]]:
    """Return each preset's entry for one kind of solid, and whether it is sound."""
    entries = []
    KEPT.mkdir(parents=True, exist_ok=True)
    path = KEPT / f"{solid}.stl"
    for name in names:
        entries.append(_sculpture(name, path) if solid == "sculpture" else _hinged(name, solid, path))
        print(name, solid, *entries[-1], sep=" | ", file=sys.stderr, flush=True)
    return entries


if __name__ == "__main__":
    presets = sys.argv[1:] or [preset.name for preset in catalogue()]
    columns = [column(solid, presets) for solid in ("sculpture", "strips", "working")]
    median = np.median([stated("#% support", entry) for entry, _ in columns[0]]) / 100
    print_table(
        f"Sliced at {SIZE:g} mm across and {THICKNESS:g} mm thick. The median support is {median:.1%}",
        ("Preset", "Sculpture: support, first layer", "Strips: missing in mesh and G-code", "Working model"),
        [(name, *(entry for entry, _ in row)) for name, *row in zip(presets, *columns, strict=True)],
    )
    sys.exit(not all(sound for each in columns for _, sound in each) or bool(median >= MEDIAN_SUPPORT))
