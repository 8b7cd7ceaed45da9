"""Find the space that a motion sweeps, and the nearest camera that sees all of it."""

from collections.abc import Generator, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import Any

import numpy as np
from bpy.types import Object, Scene
from mathutils import Euler, Vector

from ....engine.base.errors import QuadfoldError
from ...sheet import timeline

LENS, SENSOR = 70.0, 36.0  # mm; a long lens keeps pleats parallel
FILL = 0.86  # of the picture's width or height
MOST_SAMPLES = 300


@dataclass(frozen=True)
class View:
    """The camera's place, and the box that the motion stays in."""

    location: Vector
    rotation: Euler
    low: Vector
    high: Vector


def find_view(
    scene: Scene, objects: Sequence[Object], azimuth: float, elevation: float
) -> Generator[float, None, View]:
    """Step through the scene's frames, yielding progress. Azimuth 0 looks along +Y, from the front."""
    rotation = Euler((np.pi / 2 - elevation, 0.0, azimuth))
    right, up, back = np.array(rotation.to_matrix()).T
    across, tall = _slopes(scene)
    # A point p is in the picture when n·p <= n·camera for the outward normal n of each of its four edges.
    edges = [right + across * back, -right + across * back, up + tall * back, -up + tall * back]
    reach = yield from _reach(scene, objects, np.vstack([edges, np.eye(3), -np.eye(3)]))
    east, west, north, south = reach[:4]
    distance = max((east + west) / (2 * across), (north + south) / (2 * tall))
    location = right * (east - west) / 2 + up * (north - south) / 2 + back * distance
    return View(Vector(location), rotation, Vector(-reach[7:]), Vector(reach[4:7]))


def _slopes(scene: Scene) -> tuple[float, float]:
    """Return the tangents of half the usable field of view, across and up."""
    render = scene.render
    width, height = render.resolution_x * render.pixel_aspect_x, render.resolution_y * render.pixel_aspect_y
    per_pixel = FILL * SENSOR / (2 * LENS) / max(width, height)
    return width * per_pixel, height * per_pixel


def _reach(scene: Scene, objects: Sequence[Object], directions: Any) -> Generator[float, None, Any]:
    """Return how far the objects ever get along each of `directions`, shape (n, 3)."""
    frames = timeline.frames(scene)
    moments = sorted({*frames[:: 1 + len(frames) // MOST_SAMPLES], frames[-1], scene.frame_current})
    reach = np.full(len(directions), -np.inf)
    with closing(timeline.visit(scene, objects, moments)) as poses:
        for done, posed in enumerate(poses):
            for obj in posed:
                points = np.empty((len(obj.data.vertices), 3), np.float32)
                obj.data.vertices.foreach_get("co", points.ravel())
                matrix = np.array(obj.matrix_world)
                local = (directions @ matrix[:3, :3] @ points.T).max(axis=1, initial=-np.inf)
                reach = np.maximum(reach, local + directions @ matrix[:3, 3])
            yield done / len(moments)
    if not np.isfinite(reach).all() or not (reach[4:7] + reach[7:]).any():
        raise QuadfoldError(
            "There is nothing to frame: the sheet has no size. Check its scale and its modifiers."
        )
    return reach
