"""Export a sheet as it is, with no thickness: FOLD, OBJ, STL and the design itself."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..base.arrays import Floats
from ..base.errors import QuadfoldError
from ..base.files import write_whole
from ..base.numbered_files import leftover_notes, write_numbered
from ..design.design import Design
from ..folding.mechanism import Mechanism
from ..folding.poses import Pose, fold, sweep
from .fold_file import write_fold
from .obj import write_obj
from .outcome import Exported
from .stl import write_stl

# Panels times frames. At about 130 bytes each, this keeps a FOLD file near 3 GB.
MAX_MOTION_PANELS = 25_000_000
FRAME_DIGITS = 4
# This many times its size from the origin, rounding would show as stretch from frame to frame.
_FAR = 50


def posed(design: Design, size: float | None, frames: int | None) -> Iterator[Pose]:
    """Yield the design's pose, or `frames` poses over its range, scaled so the largest is `size`."""
    sheet = design.sheet
    angles = [design.angle] if frames is None else sweep(sheet, frames).tolist()
    if len(angles) * sheet.panel_count > MAX_MOTION_PANELS:
        most = MAX_MOTION_PANELS // sheet.panel_count
        raise QuadfoldError(f"{frames:,} frames of this sheet are too many to write. Ask for up to {most:,}.")
    if size is not None:
        sheet = sheet.scaled(size / max(np.ptp(fold(sheet, angle).points, axis=0).max() for angle in angles))
    return (fold(sheet, angle) for angle in angles)


def fold_file(
    design: Design, path: Path, *, size: float | None = None, frames: int | None = None
) -> Exported:
    unit = "mm" if size is not None or design.inputs.get("millimetres") == 1 else "unit"
    notes = []
    if frames is not None and np.abs(position := _position(design.sheet)).max() > _FAR * design.size:
        to_origin = np.eye(4)
        to_origin[:3, 3] = -position
        design = replace(design, sheet=design.sheet.placed(to_origin, design.angle)[0])
        notes.append(
            "The sheet stands far from the origin, so its motion is centred there to keep its digits."
        )
    return Exported(
        (write_whole(path, write_fold(posed(design, size, frames), path.stem, unit)),), tuple(notes)
    )


def _position(sheet: Mechanism) -> Floats:
    """Return where the sheet stands, shape (3,)."""
    return fold(sheet).points.mean(axis=0) if sheet.grid is None else sheet.grid.placement[:3, 3]


def mesh_bytes(pose: Pose, suffix: str, uvs: Floats | None = None) -> bytes:
    """Return an OBJ or an STL file. `uvs`, (C, 2), are for the faces' corners, in place of the sheet's."""
    if suffix.lower() == ".obj":
        return write_obj(pose, uvs)
    return write_stl(pose.points, pose.sheet.mesh.triangles())


def mesh_file(
    design: Design, path: Path, *, size: float | None = None, frames: int | None = None
) -> Exported:
    """Write one pose to `path`, or each of `frames` to a numbered file."""
    uvs, notes = _imported_uvs(design) if path.suffix.lower() == ".obj" else (None, ())
    meshes = (mesh_bytes(pose, path.suffix, uvs) for pose in posed(design, size, frames))
    if frames is None:
        return Exported((write_whole(path, meshes),), notes)
    paths = write_numbered(path, meshes, FRAME_DIGITS)
    return Exported(paths, (*notes, *leftover_notes(path, len(paths), FRAME_DIGITS)))


def _imported_uvs(design: Design) -> tuple[Floats | None, tuple[str, ...]]:
    """Return the UVs that the design's file came with, or a note if they no longer fit."""
    report = design.inputs.get("imported")
    if not isinstance(report, Mapping) or "uvs" not in report:
        return None, ()
    from ..importing.corners import recorded_uvs  # which loads scipy

    uvs = recorded_uvs(design.sheet, design.inputs)
    return uvs, ("The panels have changed since import, so the UVs are the sheet's own.",) * (uvs is None)


def design_file(design: Design, path: Path, *, size: float | None = None) -> Exported:
    if size is not None:
        factor = size / np.ptp(design.pose().points, axis=0).max()
        design = design.edit(size=design.size * float(factor), millimetres=1)
    return Exported((write_whole(path, design.to_json().encode()),))
