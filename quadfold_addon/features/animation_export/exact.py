"""Write the keyed motion from the engine, in double precision: multi-frame FOLD, or a file a frame."""

from __future__ import annotations

import math
from collections.abc import Generator
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from bpy.types import Object, Scene

from .... import engine
from ...blender import space
from ...sheet import meshes, sheets, standing, timeline

if TYPE_CHECKING:
    from ....engine.folding.poses import Pose

_SAME_SCALE = 2e-6


def fold_steps(obj: Object, scene: Scene, path: Path) -> Generator[float, None, None]:
    from ....engine.exporting.fold_file import write_fold

    count = len(timeline.frames(scene))
    with closing(_poses(obj, scene)) as poses, path.open("wb") as file:
        for done, piece in enumerate(write_fold(poses, path.stem, "mm")):
            file.write(piece)
            yield done / count


def sequence_steps(obj: Object, scene: Scene, path: Path) -> Generator[float, None, None]:
    """Number the files by frame, as Blender numbers rendered pictures."""
    from ....engine.base.numbered_files import numbered
    from ....engine.exporting.surface_files import FRAME_DIGITS, mesh_bytes

    frames, uvs = timeline.frames(scene), meshes.present_uvs(obj.data)
    with closing(_poses(obj, scene)) as poses:
        for done, (frame, pose) in enumerate(zip(frames, poses, strict=True)):
            numbered(path, frame, FRAME_DIGITS).write_bytes(mesh_bytes(pose, path.suffix, uvs))
            yield done / len(frames)


def _poses(obj: Object, scene: Scene) -> Generator[Pose, None, None]:
    """Yield the sheet on each frame, as it stands in the world, in millimetres."""
    from ....engine.design.placing import placed

    design, last, scale = sheets.stored(obj), np.zeros((4, 4)), 0.0
    with closing(timeline.visit(scene, [obj], timeline.frames(scene))) as moments:
        for (posed,) in moments:
            matrix = space.to_millimetres(posed, scene, standing.to_object(posed))
            # A float32 rotation makes the scale flicker, and the panels would stretch by as much.
            measured = float(np.linalg.norm(matrix[:3, 0]))
            scale = scale if math.isclose(measured, scale, rel_tol=_SAME_SCALE) else measured
            matrix[:3, :3] *= scale / measured
            if not np.array_equal(matrix, last):
                sheet, last = placed(design, matrix).sheet, matrix
            # In a mirror image mountains are valleys, so the fold angle changes sign.
            yield engine.fold(sheet, sheets.angle(posed) * np.sign(np.linalg.det(matrix)))
