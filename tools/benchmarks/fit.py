"""How near and how quick fits are, and how well Refine keeps a shape. Distances are trimesh's, both ways."""

import time
from typing import Any

import numpy as np

import quadfold
from quadfold.solving.families import FAMILIES
from tests.engine.fitting import targets
from tests.engine.oracle import assert_folds_rigidly

from .timing import print_table

PANELS = 1600
TARGETS = {
    "Barrel vault": targets.barrel(),
    "Vault of varying curvature": targets.spiral_vault(),
    "Cone segment": targets.cone(),
    "Helical ramp": targets.ramp(360),
    "Dome patch": targets.dome(),
    "Saddle": targets.saddle(),
}


def worse_way(first: Any, second: Any) -> float:
    return float(max(targets.distances(first, second)))


def flat_plate(points: Any) -> Any:
    """Return the rectangle that covers `points` in their best plane."""
    centre = points.mean(axis=0)
    axes = np.linalg.svd(points - centre, full_matrices=False)[2][:2]
    (left, near), (right, far) = np.quantile((points - centre) @ axes.T, [0, 1], axis=0)
    return centre + np.array([(left, near), (right, near), (right, far), (left, far)]) @ axes, [(0, 1, 2, 3)]


def fitted(name: str, seed: int) -> list[str]:
    target = targets.scrambled(TARGETS[name], seed)
    start = time.perf_counter()
    fit = quadfold.fit(target, max_panels=PANELS)[0]
    seconds = time.perf_counter() - start
    figures = assert_folds_rigidly(fit.design.sheet, 100)
    return [
        name,
        fit.family,
        str(fit.design.sheet.panel_count),
        f"{worse_way(targets.mesh_of(fit.design), target):.2%}",
        f"{worse_way(flat_plate(target[0]), target):.1%}",
        f"{figures['stretch']:.0e}",
        str(quadfold.colliding_panels(fit.design.pose()).sum()),
        f"{seconds:.1f} s",
    ]


def recovered(family: str) -> list[str]:
    true = targets.other_inputs(family)
    target = quadfold.limit_surface(true.pose()).mesh()
    fit = quadfold.fit(target, family=family, max_panels=int(np.prod(true.sheet.shape)), candidates=1)[0]
    found, own = (worse_way(targets.mesh_of(design), target) for design in (fit.design, true))
    return [family, f"{found:.2%}", f"{own:.2%}", f"{found / own:.2f}"]


def refined(family: str) -> list[str]:
    design = quadfold.load(family)
    start = time.perf_counter()
    finer = quadfold.reshape(design, refine=2)
    seconds = time.perf_counter() - start
    moved = worse_way(targets.unpleated(finer), targets.unpleated(design))
    doubled = quadfold.load(family, units=[2 * count for count in design.inputs["units"]], size=design.size)
    unrefined = worse_way(targets.unpleated(doubled), targets.unpleated(design))
    return [family, f"{moved:.2%}", f"{unrefined:.2%}", f"{seconds:.1f} s"]


def main() -> None:
    print_table(
        f"Fits with at most {PANELS:,} panels: RMS distance the worse way, over the target's diagonal",
        ["Target", "Family", "Panels", "Distance", "A flat plate's", "Stretch", "Colliding", "Time"],
        (fitted(name, seed) for seed, name in enumerate(TARGETS)),
    )
    print_table(
        "A preset's limit surface, at other inputs, fitted in its family with no more panels than it has",
        ["Family", "The fit's distance", "The true sheet's", "Ratio"],
        map(recovered, FAMILIES),
    )
    print_table(
        "Twice the units each way: how far the surface moves, with its pleats averaged out",
        ["Preset", "With Refine", "Adding units and rescaling", "Time"],
        map(refined, FAMILIES),
    )


if __name__ == "__main__":
    main()
