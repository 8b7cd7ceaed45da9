"""Move, scale or mirror a design as a whole, as an object's transform does."""

import numpy as np

from ..base.arrays import Floats
from .design import Design


def placed(design: Design, similarity: Floats) -> Design:
    """Return a fixed design whose every pose is that of `design` under a 4×4 `similarity`."""
    determinant = np.linalg.det(similarity[:3, :3])
    scale = float(np.cbrt(abs(determinant)))
    sheet, angle = design.sheet.scaled(scale), design.angle
    placement = similarity @ design.sheet.placement
    placement[:3, :3] /= scale
    if determinant < 0:
        # A sheet's mirror image in its own plane is the same sheet with mountains and valleys exchanged.
        placement[:3, 2] *= -1
        sheet, angle = sheet.replace(motion=sheet.motion.mirrored(), rest_angle=-sheet.rest_angle), -angle
    return Design(sheet.replace(placement=placement), angle)
