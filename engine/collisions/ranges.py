"""Where panels pass through one another, and the part of the fold range in which none do."""

import math
from collections.abc import Callable

import numpy as np

from ..base.arrays import Bools, Floats
from ..base.errors import QuadfoldError
from ..folding.mechanism import Mechanism
from ..folding.poses import Pose, fold, sweep
from ..sheet.panel_mesh import edge_keys
from .motion import Motion
from .overlap import overlapping
from .panels import Panels

SAMPLES = 49  # poses over the whole range, in search of a free one
WINDOWS = 12  # into which the range is cut, to bound the motion through each
SHORTEST = 5e-4  # radians
HALVINGS = 10  # of the step in which a collision starts: better than 0.02°


def colliding_panels(pose: Pose, thickness: float = 0.0) -> Bools:
    """Mark the panels that pass through another. Touching is no collision.

    The shape is (rows, columns) if the sheet has a grid, where a cell is marked if any panel in it is.
    Otherwise there is one flag a panel.
    `thickness`, in the sheet's own lengths, lies half on either side, and is mitred at the creases.
    """
    hits, grid, cells = panel_hits(pose, thickness), pose.sheet.grid, pose.sheet.mesh.cells
    if grid is None or cells is None:
        return hits
    marks = np.zeros(grid.shape, dtype=bool)
    marks[tuple(cells[hits].T)] = True
    return marks


def panel_hits(pose: Pose, thickness: float = 0.0) -> Bools:
    """Mark the panels of `pose.sheet.mesh` that pass through another, shape (P,)."""
    return _hits(pose, thickness, first_only=False)


def collides(pose: Pose, thickness: float = 0.0) -> bool:
    """Say whether any panels collide, stopping at the first that do."""
    return bool(_hits(pose, thickness, first_only=True).any())


def free_range(
    sheet: Mechanism, angle: float | None = None, thickness: float = 0.0
) -> tuple[float, float] | None:
    """Return the fold angles between which the sheet moves from `angle` with no collision.

    `angle` is by default the rest angle. If panels collide there, the longest free stretch is returned
    instead, and None if there is none. The motion between the poses that are tested is bounded too.
    """
    pose = fold(sheet, angle)
    stuck, panels = collides(pose, thickness), Panels.of(pose)
    motion = Motion(panels, thickness / 2, thickness / 2, _tightest(panels, thickness) if thickness else None)
    ends = sample_angles(sheet, sheet.fold_range, WINDOWS + 1)

    def stretch(start: float) -> tuple[float, float] | None:
        return _moving(
            (motion.free_until(start, ends[ends < start][::-1]), motion.free_until(start, ends[ends > start]))
        )

    if not stuck and (found := stretch(pose.angle)):
        return found
    samples = sample_angles(sheet, sheet.fold_range, SAMPLES)
    free = np.array([not collides(fold(sheet, at), thickness) for at in samples])
    if not free.any():
        return None
    firsts, afters = np.flatnonzero(np.diff(free, prepend=False, append=False)).reshape(-1, 2).T
    longest = np.argmax(samples[afters - 1] - samples[firsts])
    return stretch(samples[(firsts[longest] + afters[longest] - 1) // 2])


def describe_range(sheet: Mechanism, free: tuple[float, float] | None) -> str:
    """Put the result of `free_range` into a sentence."""
    if free is None:
        return "Panels collide at every fold angle."
    if free == sheet.fold_range:
        return "The whole fold range is free of collisions."
    return f"Free of collisions {span_text(free)}."


def degrees(angle: float) -> str:
    return f"{round(math.degrees(angle), 1) + 0.0:g}°"


def span_text(span: tuple[float, float]) -> str:
    """Say "from … to …", rounded inwards, so that both figures can be typed back in."""
    low, high = (round(10 * math.degrees(end), 5) for end in span)
    if math.ceil(low) >= math.floor(high):
        return f"at {degrees(sum(span) / 2)}"
    return f"from {math.ceil(low) / 10:g}° to {math.floor(high) / 10:g}°"


def sample_angles(sheet: Mechanism, span: tuple[float, float], count: int) -> Floats:
    """Sweep `span`, crowding towards both ends, where a sheet may move like the root of its fold angle."""
    steady = sweep(sheet, 4 * count, span)
    return np.interp(-np.cos(np.linspace(0, np.pi, count)), np.linspace(-1, 1, len(steady)), steady)


def walk(blocked: Callable[[float], bool], free: float, ahead: Floats, halvings: int = HALVINGS) -> float:
    """Step from the angle `free` through those `ahead`, and return the last that is not blocked."""
    for angle in ahead:
        if blocked(angle):
            return last_free(blocked, free, angle, halvings)
        free = angle
    return float(free)


def last_free(blocked: Callable[[float], bool], free: float, stuck: float, halvings: int = HALVINGS) -> float:
    """Close in on the boundary between a `free` value and a `stuck` one, and return its free side."""
    for _ in range(halvings):
        middle = (free + stuck) / 2
        free, stuck = (free, middle) if blocked(middle) else (middle, stuck)
    return float(free)


def _moving(stretch: tuple[float, float]) -> tuple[float, float] | None:
    """Discard a lone free pose: a sheet that runs through itself can still end up packed in one plane."""
    return stretch if stretch[1] - stretch[0] > SHORTEST else None


def _hits(pose: Pose, thickness: float, first_only: bool) -> Bools:
    if not 0 <= thickness < math.inf:
        raise QuadfoldError(f"Panels cannot be {thickness:g} thick. Give a thickness of 0 or more.")
    panels = Panels.of(pose)
    known, creases = np.zeros(len(panels.normals), dtype=bool), panels.borders.creases
    if thickness:
        overfolded = np.abs(panels.fold_angles(creases)) > _tightest(panels, thickness)
        known[panels.borders.panels[creases[:, overfolded]]] = True
    return overlapping(panels, thickness / 2, thickness / 2, known, first_only)


def _tightest(panels: Panels, thickness: float) -> Floats:
    """Return how far each of `borders.creases` folds before its mitre is deeper than both panels, (m,).

    Depths are those before trimming, so that two scraps at a border do not hold up the whole sheet.
    """
    whole, borders = panels.source, panels.borders
    creases = whole.borders.creases
    depths = whole.extents(creases.ravel(), whole.inward[creases.ravel()])[1].reshape(2, -1).max(axis=0)
    if borders.source:
        keys, wanted = (
            edge_keys(pairs[0], pairs[1], len(whole.normals))
            for pairs in (
                whole.borders.panels[creases],
                borders.source_panels[borders.panels[borders.creases]],
            )
        )
        keys, depths = np.append(keys, np.iinfo(np.int64).max), np.append(depths, np.inf)
        rows = np.argsort(keys)[np.searchsorted(np.sort(keys), wanted)]
        depths = np.where(keys[rows] == wanted, depths[rows], np.inf)
    return np.asarray(2 * np.arctan2(depths, thickness / 2))
