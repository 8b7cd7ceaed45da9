"""The working model in one piece: flat on the bed if the sheet unfolds, otherwise in its pose."""

from dataclasses import replace

import numpy as np

from ..base.arrays import normalised
from ..collisions.panels import Panels, eastward
from ..folding.poses import Pose
from .bevels import Blocks
from .hinged import Hinged, Seating, hinged
from .solids import Solid


def working_model(cut: Blocks, panels: Panels, scale: float, lift: float) -> Hinged:
    """Seat every panel `lift` above where it lies in `panels`, and hinge them all."""
    origins = scale * panels.origins + np.array([0, 0, lift])
    return hinged(cut, Seating(np.arange(len(origins)), origins, panels.frames), cut.hinges)


def bodies(model: Hinged, two: bool) -> dict[str, Solid]:
    return {"panels": model.panels(), "hinges": model.hinges()} if two else {"model": model.whole()}


def on_bed(flat: Pose) -> Panels:
    """Lay a flat pose face up in the corner of the bed, with its rows along x."""
    panels, rows = Panels.of(flat), eastward(flat)
    # The rows of a sheet that unfolds to a ring have no common direction, and any will do.
    east, up = normalised(rows.mean(axis=0) + 1e-6 * rows[0]), panels.normals[0]
    points = panels.points @ np.column_stack([east, np.cross(up, east), up])
    return replace(panels, points=points - points.min(axis=0))
