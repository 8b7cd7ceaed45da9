"""Each of the paper's seven families refined to a million panels, beside the release at 15,000."""

import math
import sys
from typing import Any

import numpy as np

import quadfold
from quadfold.base.arrays import Floats
from quadfold.solving.families import FAMILIES
from tests.engine.fitting.targets import distances, quads, unpleated

from .engine import errors
from .release import release_engine
from .timing import peak_memory, print_table, timed

PAPER = [name for name in FAMILIES if name not in ("miura", "eggbox")]


def factor_for(design: Any, panels: int) -> float:
    rows, columns = design.sheet.shape
    return math.sqrt(panels / ((rows - 1) * (columns - 1)))


def smallest_corner(vertices: Floats) -> float:
    """Return the least turn, as a sine, at any panel's corner. It is negative in a crossed panel."""
    corners = [vertices[:-1, :-1], vertices[1:, :-1], vertices[1:, 1:], vertices[:-1, 1:]]
    sides = [corners[k - 3] - corners[k] for k in range(4)]
    sides = [side / np.linalg.norm(side, axis=-1, keepdims=True) for side in sides]
    normal = np.cross(corners[2] - corners[0], corners[3] - corners[1])
    normal /= np.linalg.norm(normal, axis=-1, keepdims=True)
    return min(float((np.cross(sides[k - 1], sides[k]) * normal).sum(axis=-1).min()) for k in range(4))


def thinned(points: Floats, shape: tuple[int, int], period: Any) -> tuple[Floats, Any]:
    """Return a mesh of 60×60 quads through the pleat-averaged `points` of a fine sheet."""
    grid = points.reshape(shape[0] + 4 - period[0], -1, 3)
    i, j = (np.linspace(0, count - 1, 61).round().astype(int) for count in grid.shape[:2])
    return grid[i][:, j].reshape(-1, 3), quads(60, 60)


def row(name: str) -> list[str]:
    design = quadfold.load(name)
    factor = math.ceil(factor_for(design, 1_000_000))
    fine, seconds = timed(lambda: quadfold.reshape(design, refine=factor))
    memory = peak_memory(lambda: quadfold.reshape(design, refine=factor))
    grid = fine.sheet.require_grid("Refining")
    if smallest_corner(fine.pose().vertices) <= 0:
        sys.exit(f"{name} has a crossed panel.")
    moved = max(distances(thinned(unpleated(fine)[0], grid.shape, grid.period), unpleated(design), 300))
    size = np.abs(np.divide(quadfold.form_of(fine)[:2], quadfold.form_of(design)[:2]) - 1).max()
    cells = [
        f"{seconds:.1f} s",
        f"{memory / 1e6:.0f} MB",
        f"{moved:.2%}",
        f"{size:.2%}",
        f"{max(errors(grid)):.0e}",
    ]
    return [name, str(factor), f"{grid.panel_count:,}", *cells]


def main() -> None:
    header = ["Family", "Refine", "Panels", "Time", "Memory", "Surface moved", "Width, length", "Stretch"]
    print_table("Refining to a million panels", header, [row(name) for name in PAPER])
    release = release_engine()
    design = release.load(PAPER[0])
    coarse, seconds = timed(lambda: release.reshape(design, refine=round(factor_for(design, 15_000))))
    print(f"\nThe release refines {PAPER[0]} to {math.prod(coarse.sheet.shape):,} panels in {seconds:.1f} s.")


if __name__ == "__main__":
    main()
