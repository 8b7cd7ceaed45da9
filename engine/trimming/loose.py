"""Find the panels that trimming has left with no hinge to hold them."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Bools, Floats
from ..base.errors import QuadfoldError
from ..base.graphs import connected_components
from ..sheet.faces import edge_lengths, panel_area_vectors
from .marks import Marks
from .trimmed import Trimmed

# A hinge shorter than this share of its panels' width holds no better than a point.
_POINT = 0.02
# A loose scrap smaller than this share of the panel that it was cut from is a sliver, wherever it lies.
_SCRAP = 0.1
# If more than this share of the sheet would be dropped, the sheet has come apart.
_MOST_DROPPED = 0.25


def hanging_panels(sheet: Trimmed, points: Floats, marks: Marks) -> Bools:
    """Mark the panels, (P,), that hang on the main part by a point. Refuse a sheet that falls apart."""
    mesh, count = sheet.mesh, sheet.mesh.panel_count
    widths = marks.widths[sheet.parent_panels][mesh.edge_panels].min(axis=1)
    holding = mesh.hinges & (edge_lengths(mesh, points) > _POINT * widths)
    parts = connected_components(count, mesh.edge_panels[holding].T)
    if not parts.any():
        return parts > 0
    areas = np.linalg.norm(panel_area_vectors(mesh, points), axis=1)
    part_areas = np.bincount(parts, areas)
    loose = parts != part_areas.argmax()
    faces, slots = np.nonzero(mesh.faces >= 0)
    corners = np.stack([mesh.face_panels[faces], count + mesh.faces[faces, slots]])
    touching = connected_components(count + mesh.vertex_count, corners)[:count]
    scraps = part_areas[parts] < _SCRAP * marks.areas[sheet.parent_panels]
    apart = (touching != touching[~loose][0]) & ~scraps
    if apart.any() or areas[loose].sum() > _MOST_DROPPED * areas.sum():
        stray = int(np.argmax(np.where(apart if apart.any() else loose, areas, 0)))
        raise QuadfoldError(
            f"That would part the sheet: no hinge would hold panel {mesh.panel_names[stray]} to the rest. "
            "Leave a bridge that crosses whole creases, or use more units."
        )
    return np.asarray(loose)
