"""Notice what has been done to a sheet that stops it folding, and rebuild it from its design."""

import contextlib

import numpy as np
from bpy.types import Object
from mathutils import Matrix

from ... import engine
from ...engine.base.errors import QuadfoldError
from . import meshes, rig, sheets

_SAME_SHAPE = 1e-5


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
        return "The mesh was edited or had its transform applied, so it no longer matches its design."
    if not sheets.describes_its_mesh(obj):
        return "The mesh was built from another design than this object's."
    return None


def rebuild(obj: Object) -> None:
    """Restore the mesh and what folds it. Keyframes, materials and other modifiers stay."""
    design = sheets.stored(obj)
    applied = _applied_transform(obj, engine.fold(design.sheet, design.angle).points)
    # If the fold angle is not a number, the stored pose stands in.
    with contextlib.suppress(QuadfoldError):
        design = sheets.read(obj)
    sheets.replace(obj, design)
    if applied is not None:
        obj.matrix_basis = obj.matrix_basis @ applied


def _applied_transform(obj: Object, points: np.ndarray) -> Matrix | None:
    """Return the transform that Object > Apply moved into the mesh, so that the object can take it back."""
    moved = meshes.positions(obj.data)
    if moved.shape != points.shape or meshes.is_whole(obj.data):
        return None
    rest = np.column_stack([points, np.ones(len(points))])
    solution, _, rank, _ = np.linalg.lstsq(rest, moved, rcond=_SAME_SHAPE)
    size = np.ptp(moved, axis=0).max()
    if rank < 4 or np.abs(rest @ solution - moved).max() > _SAME_SHAPE * size:
        return None
    if np.abs(moved - points).max() <= _SAME_SHAPE * size:
        return None
    return Matrix([*solution.T.tolist(), [0, 0, 0, 1]])
