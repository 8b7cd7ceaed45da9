"""Find the space that a motion sweeps, and the nearest camera that sees all of it."""

from collections.abc import Generator, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import Any

import numpy as np
from bpy.types import Object, Scene
from mathutils import Euler, Vector

from ....engine.base.errors import QuadfoldError
from ....engine.base.rotations import transformed
from ...blender import attributes
from ...sheet import timeline

LENS, SENSOR = 70.0, 36.0  # mm; a long lens keeps pleats parallel
FILL = 0.86  # of the picture's width or height
MOST_SAMPLES = 300
_MOST_POINTS = 2000
# Whole surfaces are kept on this many frames, while they have this many faces in all.
_SURFACES, _MOST_FACES = 9, 200_000
# How much of the way a following camera goes. The rest lets the sheet be seen to shrink.
_FOLLOWED = 0.9
_CAMERA_KEYS = 20


@dataclass(frozen=True)
class Sweep:
    """A motion in the world: `frames`, (n,), and enough points, (k, 3), to outline the pose on each.

    `surfaces` has all the points and triangles of a few poses, or of none if they are very many.
    """

    frames: Any
    poses: list[Any]
    surfaces: list[tuple[Any, Any]]
    low: Vector
    high: Vector

    @property
    def centre(self) -> Vector:
        return (self.low + self.high) / 2

    @property
    def radius(self) -> float:
        return (self.high - self.low).length / 2


@dataclass(frozen=True)
class View:
    """The camera's rotation, and its place, (n, 3), on each frame of a sweep, before a turntable turns it."""

    rotation: Euler
    places: Any
    key_frames: Any  # the few of the sweep's frames, by index, that are enough to key; none if it is still


def measure(scene: Scene, objects: Sequence[Object]) -> Generator[float, None, Sweep]:
    """Step through the scene's frames, yielding progress."""
    frames = timeline.frames(scene)
    moments, poses = sorted({*frames[:: 1 + len(frames) // MOST_SAMPLES], frames[-1]}), []
    # Steps of the golden ratio do not meet a loop's poses twice, and cover it however few are taken.
    order = (np.arange(1, _SURFACES + 1) * (5**0.5 - 1) / 2 % 1 * len(moments)).astype(int)
    surfaces = []
    with closing(timeline.visit(scene, objects, moments)) as visits:
        for done, posed in enumerate(visits):
            poses.append(np.vstack([_outline(obj) for obj in posed]))
            if done in order[: _MOST_FACES // max(sum(len(obj.data.polygons) for obj in posed), 1)]:
                surfaces.append(_surface(posed))
            yield done / len(moments)
    points = np.vstack(poses)
    if not (min(map(len, poses)) and np.isfinite(points).all() and np.ptp(points, axis=0).any()):
        raise QuadfoldError(
            "There is nothing to frame: the sheet has no size. Check its scale and its modifiers."
        )
    return Sweep(np.array(moments), poses, surfaces, Vector(points.min(axis=0)), Vector(points.max(axis=0)))


def find_view(
    scene: Scene, sweep: Sweep, azimuth: float, elevation: float, turntable: bool, follow: bool
) -> View:
    """Azimuth 0 looks along +Y, from the front."""
    rotation = Euler((np.pi / 2 - elevation, 0.0, azimuth))
    right, up, back = axes = np.array(rotation.to_matrix()).T
    across, tall = _slopes(scene)
    # A point p is in the picture when n·p <= n·camera for the outward normal n of each of its four edges.
    edges = np.array([right + across * back, -right + across * back, up + tall * back, -up + tall * back])
    turns = turn_angles(scene, sweep.frames) * turntable
    poses = (turned(pose, -turn, sweep.centre) for pose, turn in zip(sweep.poses, turns, strict=True))
    own = np.array([(pose @ edges.T).max(axis=0) for pose in poses])
    reach = np.broadcast_to(own.max(axis=0), own.shape)
    moves = follow and np.ptp(own, axis=0).max() > 0.01 * sweep.radius
    if moves:
        loops = np.abs(own[0] - own[-1]).max() < 0.05 * sweep.radius
        reach = reach + _FOLLOWED * (_envelope(own, "wrap" if loops else "edge") - reach)
    east, west, north, south = reach.T
    # A smooth maximum, so that a following camera does not jerk where width and height take turns.
    wide, high = (east + west) / (2 * across), (north + south) / (2 * tall)
    softness = 0.08 * sweep.radius
    distance = softness * np.logaddexp(wide / softness, high / softness) if moves else np.maximum(wide, high)
    places = np.column_stack([(east - west) / 2, (north - south) / 2, distance]) @ axes
    keys = np.linspace(0, len(own) - 1, (_CAMERA_KEYS + 1) * int(moves)).round().astype(int)
    return View(rotation, places, np.unique(keys))


def turn_angles(scene: Scene, frames: Any) -> Any:
    """Return a turntable's angle on each of `frames`. It comes home one frame after the last."""
    return 2 * np.pi * (frames - scene.frame_start) / (scene.frame_end + 1 - scene.frame_start)


def turned(points: Any, angle: float, centre: Vector) -> Any:
    return (points - np.array(centre)) @ np.array(Euler((0, 0, angle)).to_matrix()).T + np.array(centre)


def _envelope(values: Any, ends: Any) -> Any:
    """Return smooth columns that are nowhere below those of `values`: a running maximum, blurred as far."""
    span = max(len(values) // _CAMERA_KEYS, 1)
    weights = np.hanning(2 * span + 3)[1:-1]

    def windows(columns: Any) -> Any:
        padded = np.pad(columns, ((span, span), (0, 0)), ends)
        return np.lib.stride_tricks.sliding_window_view(padded, len(weights), axis=0)

    return windows(windows(values).max(axis=-1)) @ (weights / weights.sum())


def _slopes(scene: Scene) -> tuple[float, float]:
    """Return the tangents of half the usable field of view, across and up."""
    render = scene.render
    width, height = render.resolution_x * render.pixel_aspect_x, render.resolution_y * render.pixel_aspect_y
    per_pixel = FILL * SENSOR / (2 * LENS) / max(width, height)
    return width * per_pixel, height * per_pixel


def _surface(objects: Sequence[Any]) -> tuple[Any, Any]:
    """Return the points in the world, and the triangles, of evaluated objects taken as one."""
    points, triangles = np.empty((0, 3)), np.empty((0, 3), np.int32)
    for obj in objects:
        corners: Any = np.empty((len(obj.data.loop_triangles), 3), np.int32)
        obj.data.loop_triangles.foreach_get("vertices", corners.ravel())
        triangles = np.vstack([triangles, corners + len(points)])
        points = np.vstack([points, transformed(np.array(obj.matrix_world), attributes.positions(obj.data))])
    return points, triangles


def _outline(obj: Any) -> Any:
    """Return an evaluated object's vertices in the world: of very many, a sample and the outermost."""
    points, matrix = attributes.positions(obj.data), np.array(obj.matrix_world)
    if len(points) > _MOST_POINTS:
        spokes = np.indices((3, 3, 3)).reshape(3, -1).T[:13] - 1.0
        along = (spokes @ matrix[:3, :3]).astype(np.float32) @ points.T
        sample = np.linspace(0, len(points) - 1, _MOST_POINTS).astype(int)
        points = points[np.concatenate([sample, along.argmin(axis=1), along.argmax(axis=1)])]
    return transformed(matrix, points)
