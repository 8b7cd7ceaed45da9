"""Force a model that is made in a sequence, such as the crane, to its drawn angles all at once.

The springs are those of Ghassaei, Demaine and Gershenfeld's Origami Simulator, solved statically. They are
strong enough to stretch the sheet through the poses that block it, and its layers may cross on the way. At
the end they are weakened, so that it has nearly its own lengths again.
"""

from __future__ import annotations

from functools import partial
from itertools import product

import numpy as np

from ..base.arrays import Floats
from ..base.progress import Work
from .linkage import Linkage
from .stages import Leg
from .tracking import without_detours

# The strength and the drag to try in turn, the gentlest first. Which way a sheet snaps is a matter of chance.
EFFORTS = tuple(product((0.14, 0.19, 0.25), (0.05, 0.01, 0.2)))
_FREE_WEIGHT = 0.02
_RAMP = np.linspace(0.02, 1, 25)
# In turn at the end: how hard creases are pulled, and how many times harder past `_AJAR`.
_RELEASE = ((0.1, 0.0), (0.04, 0.0), (0.04, 3.0), (0.03, 15.0))
_AJAR = 0.985 * np.pi
_MOST_LEFT = 0.12  # strain
_SETTLED = 5e-3  # radians


def forced(linkage: Linkage, strength: float, drag: float) -> Work[Leg | None]:
    """Return the leg from the drawn pose, or None if it ends stretched out of shape.

    Every step of the solver is a pose, so that none is a leap.
    """
    creases, poses = linkage.creases, [linkage.drawn]
    is_free, start = np.isnan(creases.targets), linkage.drawn.angles
    travel = np.where(is_free, 0.0, creases.targets - start)
    weights = linkage.pull_weights * np.where(is_free, _FREE_WEIGHT, 1.0)

    def springs(share: float, force: float, stop: float, angles: Floats) -> tuple[Floats, Floats]:
        over = angles - np.clip(angles, -_AJAR, _AJAR)
        misses = angles - start - share * travel + stop * over
        return force * weights * misses, force * weights * (1 + stop * (over != 0))

    stages = [((share, strength, 0.0), 10, drag) for share in _RAMP]
    stages += [((1.0, *release), 30, 1e-4) for release in ((strength, 0.0), *_RELEASE)]
    for number, (pull, steps, damping) in enumerate(stages):
        for _ in range(steps):
            # A step that fails is tried again with more damping.
            for tries in (1, 3):
                pose = linkage.relaxed(poses[-1], partial(springs, *pull), tries, damping)
                if pose.points is not poses[-1].points:
                    break
            poses.append(pose)
            yield number / len(stages)
            if not linkage.turn(poses[-2], pose) > _SETTLED:
                break
    if not np.abs(linkage.shape(*poses[-1]).lengths / linkage.lengths - 1).max() <= _MOST_LEFT:
        return None
    nothing = np.zeros(len(start), dtype=bool)
    return Leg(without_detours(linkage, poses), nothing, nothing, start)
