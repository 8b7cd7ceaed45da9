"""Faces that were deleted in Edit Mode become windows: panels that the design leaves out."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .origins import Origins

if TYPE_CHECKING:
    from ...engine.design.design import Design


def cut(design: Design, built: Design, found: Origins) -> tuple[Design, list[str]]:
    """Return `design` less the panels that have lost a face in the mesh of `built`; and any notes."""
    from ...engine.trimming.trim import omitted, places

    faces = found.deleted_faces()
    if not len(faces):
        return design, []
    before = built.inputs.get("omit", [])
    fresh = omitted(built, np.unique(built.sheet.mesh.face_panels[faces]).tolist())
    fresh = [place for place in fresh if place not in before]
    there = set(places(design.untrimmed.mesh))
    fresh = [place for place in fresh if (tuple(place) if isinstance(place, list) else place) in there]
    omit = design.inputs.get("omit", [])
    result = design.edit(omit=[*omit, *(place for place in fresh if place not in omit)])
    more = design.sheet is built.sheet and len(result.sheet.mesh.faces) < found.counts["FACE"] - len(faces)
    return result, ["More was left out than you deleted, since a panel stays or goes as a whole."] * more
