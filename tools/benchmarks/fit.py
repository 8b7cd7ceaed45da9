"""How near and how quick fits are. RMS distances are trimesh's, both ways."""

from typing import Any

import numpy as np
import trimesh

import quadfold
from quadfold.solving.families import FAMILIES
from tests.engine.fitting import targets
from tests.engine.oracle import assert_folds_rigidly

from .release import release_engine
from .timing import print_table, timed

PANELS = 1600
_RELEASED: dict[str, float] = {}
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
    fit, seconds = timed(lambda: quadfold.fit(target, max_panels=PANELS)[0])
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


def roofed(name: str, way: int, sheets: int = 1) -> list[str]:
    target = targets.roof_mesh(name, way)
    fits, seconds = timed(lambda: quadfold.fit(target, max_panels=PANELS, max_sheets=sheets))
    parts = (fits[0], *fits[0].others)
    whole: Any = trimesh.util.concatenate([trimesh.Trimesh(*targets.mesh_of(part.design)) for part in parts])
    mesh = whole.vertices, whole.faces
    stretch = max(assert_folds_rigidly(part.design.sheet, 100, 1e-10)["stretch"] for part in parts)
    colliding = sum(quadfold.colliding_panels(part.design.pose()).sum() for part in parts)
    # The release's time hardly depends on the meshing, so it is taken once.
    if name not in _RELEASED:
        _RELEASED[name] = timed(lambda: release_engine().fit(target, max_panels=PANELS))[1]
    return [
        name,
        ("grid", "slanted", "random, moved")[way],
        ", ".join(part.family for part in parts),
        str(sum(part.design.sheet.panel_count for part in parts)),
        f"{worse_way(mesh, target):.2%}",
        f"{fits[0].distance.largest:.2%}",
        f"{targets.plan_miss(mesh, target):.2%}",
        f"{stretch:.0e}",
        str(colliding),
        f"{seconds:.1f} s, {seconds / _RELEASED[name]:.1f} times",
    ]


def main() -> None:
    cases = [(name, way) for name in targets.ROOFS for way in range(3)]
    print_table(
        f"Roofs with at most {PANELS:,} panels, and the time beside the release's",
        [
            "Target",
            "Mesh",
            "Family",
            "Panels",
            "RMS",
            "Largest",
            "Plan missed",
            "Stretch",
            "Colliding",
            "Time",
        ],
        [*(roofed(*case) for case in cases), roofed("Lobed, with humps", 0, sheets=4)],
    )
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


if __name__ == "__main__":
    main()
