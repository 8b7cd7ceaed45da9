"""Notice what has been done to a sheet that stops it folding, and rebuild it from its design."""

from __future__ import annotations

import contextlib
from typing import TYPE_CHECKING, Any

import numpy as np
from bpy.types import Object

from ...engine.base import affine
from ...engine.base.errors import QuadfoldError
from ..blender import applied
from . import meshes, origins, rig, sheets, windows

if TYPE_CHECKING:
    from ...engine.design.design import Design

# For each mesh whose deleted faces could not be left out: the state that it was in, and the reason.
_refused: dict[int, tuple[int, str]] = {}


def damage(obj: Object) -> str | None:
    """Return what is wrong with a sheet, or None."""
    try:
        sheets.angle(obj)
    except QuadfoldError as error:
        return str(error)
    if not rig.is_whole(obj):
        return "The modifier, node group, driver or property that folds this sheet is missing."
    if not rig.is_first(obj):
        return "The Quadfold modifier must come first."
    if not obj.data.is_editmode and not meshes.is_whole(obj.data):
        if reason := _refusal(obj):
            return f"The deleted faces cannot be left out, so undo or rebuild. {reason}"
        return "The mesh was edited, so it no longer matches its design."
    if not sheets.describes_its_mesh(obj):
        return "The mesh was built from another design than this object's."
    return None


def rebuild(obj: Object) -> None:
    """Restore the mesh and what folds it. All that an edit keeps stays, and so does an applied transform."""
    sheets.replace(obj, _present_design(obj))


def is_uneven(obj: Object) -> bool:
    """Return whether an uneven scale was applied, so that the panels stretch as they fold."""
    matrix = applied.matrix(obj.data)
    return not np.allclose(matrix, affine.evened(matrix), rtol=0, atol=1e-5 * affine.mean_scale(matrix))


def even_scale(obj: Object) -> None:
    """Take the unevenness out of a scale that was applied, and keep the middle of the sheet where it is."""
    before, design = sheets.applied_transform(obj), _present_design(obj)
    even = affine.evened(before)
    even[:3, 3] += (before - even)[:3, :3] @ design.pose().points.mean(axis=0)
    sheets.replace(obj, design, transform=even)


def adopt_mesh_edits(obj: Any) -> None:
    """Take into the design what was just done to the mesh, if it can hold that: windows, or a transform."""
    mesh = obj.data
    if not (obj.mode == "OBJECT" and not mesh.is_editmode and sheets.is_editable(obj)):
        return
    applied.remember(mesh)
    traceable = applied.is_traceable(mesh)
    if (traceable and not meshes.has_fewer_faces(mesh)) or meshes.is_whole(mesh):
        return
    if not (sheets.kind(obj) and sheets.describes_its_mesh(obj) and rig.modifier(obj)) or _refusal(obj):
        return
    found = origins.of(mesh, sheets.stored(obj))
    if not meshes.has_fewer_faces(mesh):
        # The nodes of release 1.0 know nothing of applied transforms.
        if found.nothing_added and not np.array_equal(sheets.applied_transform(obj), np.eye(4)):
            rebuild(obj)
    elif found.nothing_added and (not traceable or applied.is_all_that_moved(mesh)):
        design = _present_design(obj)
        try:
            windows.cut(design, design, found)
        except QuadfoldError as refusal:
            _refused[mesh.session_uid] = (_state(obj), str(refusal))
        else:
            sheets.replace(obj, design)


def _present_design(obj: Object) -> Design:
    """If the fold angle is not a number, the stored pose stands in."""
    with contextlib.suppress(QuadfoldError):
        return sheets.read(obj)
    return sheets.stored(obj)


def _refusal(obj: Any) -> str | None:
    state, reason = _refused.get(obj.data.session_uid, (None, None))
    return reason if reason and state == _state(obj) else None


def _state(obj: Any) -> int:
    return hash((obj[sheets.DESIGN], len(obj.data.polygons), meshes.positions(obj.data).tobytes()))
