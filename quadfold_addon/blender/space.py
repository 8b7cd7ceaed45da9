"""From an object's own space to millimetres in the world."""

from typing import Any

import bpy
import numpy as np
from bpy.types import Object, Scene

from ...engine.base.errors import QuadfoldError

# Transforms are float32, so a rotated uniform scale is uniform only to about seven digits.
_UNIFORM = 1e-5


def millimetres_per_unit(scene: Scene) -> float:
    settings = scene.unit_settings
    return 1000.0 * (1.0 if settings.system == "NONE" else settings.scale_length)


def to_millimetres(obj: Object, scene: Scene, inner: Any = None) -> Any:
    """Return the exact similarity (4, 4) to world millimetres, which may mirror.

    It starts from object space, or from the space that the 4×4 `inner` takes to object space.
    """
    bpy.context.view_layer.update()
    matrix = np.array(obj.matrix_world, dtype=float) @ (np.eye(4) if inner is None else inner)
    scales = np.linalg.svd(matrix[:3, :3], compute_uv=False) if np.isfinite(matrix).all() else np.zeros(3)
    if scales[-1] <= 0 or scales[0] - scales[-1] > _UNIFORM * scales[0]:
        raise QuadfoldError(
            f'"{obj.name}" is scaled unevenly or to nothing, so its panels would not stay rigid. '
            "Give it, and its parents, one scale on all three axes. "
            "If the scale was applied, press Make Scale Even under Notes."
        )
    left, _, right = np.linalg.svd(matrix[:3, :3])
    matrix[:3, :3] = scales.mean() * left @ right
    matrix[:3] *= millimetres_per_unit(scene)
    return matrix
