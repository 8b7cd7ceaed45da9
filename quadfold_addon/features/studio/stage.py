"""Build the studio round a motion: a camera, three lights, a seamless backdrop and a turntable."""

import math
from collections.abc import Sequence
from contextlib import closing
from typing import Any, NamedTuple

import bpy
import numpy as np
from bpy.types import Collection, Object, Scene
from mathutils import Matrix, Vector

from ...sheet import materials, timeline
from . import framing, lighting, parts, settings
from .framing import LENS, SENSOR, Sweep, View

AZIMUTH, ELEVATION = math.radians(35), math.radians(28)
BACKDROP = (0.06, 0.085, 0.11)
_CAMERA, _TURNTABLE = "Camera", "Turntable"


class Shot(NamedTuple):
    """What the user chooses. Angles are in radians."""

    azimuth: float = AZIMUTH
    elevation: float = ELEVATION
    backdrop: Sequence[float] = BACKDROP
    turntable: bool = False
    follow: bool = False


def set_up(scene: Scene, objects: Sequence[Object], **shot: Any) -> None:
    """Measure the motion of `objects` and build the studio, in one go. `shot` gives fields of `Shot`."""
    steps = framing.measure(scene, objects)
    try:
        while True:
            next(steps)
    except StopIteration as end:
        build(scene, end.value, Shot(**shot))


def build(scene: Scene, sweep: Sweep, shot: Shot) -> list[Object]:
    """Build the studio, or renew it. Return the parts that the user has changed, which stay as they are."""
    is_first = parts.collection(scene) is None
    studio = parts.collection(scene) or parts.new_collection(scene)
    takes_over = is_first or scene.camera is None
    kept = _clear(scene, shot.turntable)
    takes_over |= scene.camera is None
    made = {parts.role(obj): obj for obj in kept}
    view = framing.find_view(scene, sweep, shot.azimuth, shot.elevation, shot.turntable, shot.follow)
    new = [] if _CAMERA in made else [_camera(studio, sweep, view)]
    new += lighting.add_lamps(
        studio, [name for name in lighting.LAMPS if name not in made], sweep, view.rotation
    )
    if "Backdrop" not in made:
        floor = _backdrop(studio, (*shot.backdrop, 1.0))
        # A hair below the lowest point, so that a flat sheet does not flicker against it.
        floor.location = (*sweep.centre.xy, sweep.low.z - 0.002 * sweep.radius)
        floor.rotation_euler, floor.scale = (0, 0, shot.azimuth), (sweep.radius,) * 3
        new.append(floor)
    if shot.turntable and _TURNTABLE not in made:
        new.append(_turntable(studio, scene, sweep))
    made |= {parts.role(obj): obj for obj in new}
    if pivot := made.get(_TURNTABLE):
        # Camera, lights and backdrop go round together, which leaves the user's objects as they are.
        for obj in (obj for obj in new + kept if obj != pivot and obj.parent is None):
            obj.parent, obj.matrix_parent_inverse = pivot, Matrix.Translation(-pivot.location)
    for obj in new:
        parts.seal(obj)
    if takes_over:
        scene.camera = made[_CAMERA]
    settings.prepare(scene, is_first)
    return kept


def eyes(scene: Scene, sweep: Sweep) -> Any:
    """Return where the scene's camera is on each frame of the sweep, shape (n, 3)."""
    with closing(timeline.visit(scene, [scene.camera], sweep.frames.tolist())) as visits:
        return np.array([camera.matrix_world.translation[:] for (camera,) in visits])


def _clear(scene: Scene, turns: bool) -> list[Object]:
    """Remove the parts that are as an earlier shot left them, and return the others."""
    members = parts.members(scene)
    kept = [obj for obj in members if parts.is_users(obj)]
    if turns and any(parts.role(obj) == _CAMERA for obj in kept):
        # The user's camera was placed about this axis.
        kept += [obj for obj in members if parts.role(obj) == _TURNTABLE and obj not in kept]
    parts.remove([obj for obj in members if obj not in kept])
    return kept


def _camera(studio: Collection, sweep: Sweep, view: View) -> Object:
    distance = (Vector(view.places[0]) - sweep.centre).length
    lens = bpy.data.cameras.new("Studio Camera")
    lens.lens, lens.sensor_width, lens.passepartout_alpha = LENS, SENSOR, 0.85
    lens.clip_start, lens.clip_end, lens.display_size = distance / 50, distance * 50, distance / 15
    camera = parts.add(studio, _CAMERA, lens)
    camera.location, camera.rotation_euler = view.places[0], view.rotation
    if len(view.key_frames):
        _key(camera, "location", sweep.frames[view.key_frames], view.places[view.key_frames], "BEZIER")
    return camera


def _turntable(studio: Collection, scene: Scene, sweep: Sweep) -> Object:
    pivot = parts.add(studio, _TURNTABLE, None)
    pivot.location, pivot.empty_display_size = sweep.centre, sweep.radius / 10
    ends = np.array([scene.frame_start, scene.frame_end + 1])
    _key(pivot, "rotation_euler", ends, framing.turn_angles(scene, ends)[:, None] * (0, 0, 1), "LINEAR")
    return pivot


def _key(obj: Object, path: str, frames: Any, values: Any, interpolation: str) -> None:
    for frame, value in zip(frames.tolist(), values.tolist(), strict=True):
        setattr(obj, path, value)
        obj.keyframe_insert(path, frame=frame)
    for curve in parts.curves(obj):
        for key in curve.keyframe_points:
            key.interpolation, key.handle_left_type, key.handle_right_type = (
                interpolation,
                *["AUTO_CLAMPED"] * 2,
            )
        curve.update()


def _backdrop(studio: Collection, colour: Any) -> Object:
    """Return a floor that sweeps up into a wall behind the subject, so that no horizon shows."""
    reach, behind, bend, segments = 30.0, 6.0, 4.0, 24
    arc = [k / segments * math.pi / 2 for k in range(segments + 1)]
    profile = [(behind + bend * math.sin(turn), bend * (1 - math.cos(turn))) for turn in arc]
    profile = [(-reach, 0), (behind - 1, 0), *profile, (behind + bend, reach / 2)]
    mesh = bpy.data.meshes.new("Studio Backdrop")
    mesh.from_pydata(
        [(x, y, z) for y, z in profile for x in (-reach, reach)],
        [],
        [(k, k + 1, k + 3, k + 2) for k in range(0, 2 * len(profile) - 2, 2)],
    )
    mesh.shade_smooth()
    mesh.materials.append(materials.matte(mesh.name, colour)[0])
    floor = parts.add(studio, "Backdrop", mesh)
    floor.hide_select = True  # it lies behind every click
    return floor
