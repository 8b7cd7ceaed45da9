"""The working model in one piece: flat on the bed if the sheet unfolds, otherwise in its pose."""

from dataclasses import replace

import numpy as np

from ..base.arrays import Ints, normalised
from ..collisions.panels import Panels, eastward
from ..folding.poses import Pose
from .bevels import Blocks
from .carved_model import CarvedModel
from .carving import Carved
from .hinged import NO_TABS, Hinged, Seating, Tabs, hinged
from .solids import Solid

Model = Hinged | CarvedModel


def assembled(cut: Blocks | Carved, seating: Seating, joined: Ints, tabs: Tabs = NO_TABS) -> Model:
    """Return the seated panels, with the hinges of `cut` that `joined`, (j,), numbers, and with `tabs`."""
    return (
        hinged(cut, seating, joined, tabs)
        if isinstance(cut, Blocks)
        else CarvedModel(cut, seating, joined, tabs)
    )


def working_model(cut: Blocks | Carved, panels: Panels, scale: float, lift: float) -> Model:
    """Seat every panel `lift` above where it lies in `panels`, and hinge them all."""
    members = np.delete(np.arange(len(panels.normals)), cut.left_out)
    origins = scale * panels.origins[members] + np.array([0, 0, lift])
    return assembled(cut, Seating(members, origins, panels.frames[members]), np.arange(cut.hinges.shape[1]))


def bodies(model: Model, two: bool) -> dict[str, Solid]:
    return {"panels": model.panels(), "hinges": model.hinges()} if two else {"model": model.whole()}


def on_bed(flat: Pose) -> Panels:
    """Lay a flat pose face up in the corner of the bed, with its rows along x."""
    panels, rows = Panels.of(flat), eastward(flat)
    # The rows of a sheet that unfolds to a ring have no common direction, and any will do.
    east, up = normalised(rows.mean(axis=0) + 1e-6 * rows[0]), panels.normals[0]
    points = panels.points @ np.column_stack([east, np.cross(up, east), up])
    return replace(panels, points=points - points.min(axis=0))
