"""The three lamps, and the side from which the key shows a motion's pleats best."""

import math
from typing import Any, NamedTuple

import bpy
import numpy as np
from bpy.types import Collection, Object
from mathutils import Euler, Vector
from mathutils.bvhtree import BVHTree

from . import parts
from .framing import Sweep


class Lamp(NamedTuple):
    """Angles are degrees from the camera's side and from the floor; lengths are in radii of the motion."""

    azimuth: float
    elevation: float
    distance: float
    size: float
    watts: float  # for a radius of 1
    colour: tuple[float, float, float]


# The key rakes in from the side, as pleats read only where neighbouring panels catch different light.
LAMPS = {
    "Key": Lamp(-86, 29, 3.6, 1.1, 175, (1.0, 0.95, 0.88)),
    "Fill": Lamp(66, 8, 4.0, 3.0, 70, (0.95, 0.96, 1.0)),
    "Rim": Lamp(160, 48, 3.4, 2.0, 26, (1.0, 0.97, 0.94)),
}
_KEY_AZIMUTHS = (-86, -68, 68, 86)
_KEY_AZIMUTH_KEY = "quadfold_key_azimuth"
# Contrast is judged between pairs of spots that lie this many radii apart in the picture.
_PAIRS, _APART = 300, 0.03
# What the sky and the other panels add, where the key gives 1 to a panel that faces it.
_BOUNCE = 0.2
# A pose with less contrast than this, such as a flat sheet, looks no better from any side.
_PLAIN = 0.01


def add_lamps(studio: Collection, names: list[str], sweep: Sweep, camera: Euler) -> list[Object]:
    """Add the lamps of these `names`. If the user has kept any other, they stand where they stood before."""
    if len(names) == len(LAMPS):
        studio[_KEY_AZIMUTH_KEY] = _best_key_azimuth(sweep, camera)
    turns = _turns(studio.get(_KEY_AZIMUTH_KEY, LAMPS["Key"].azimuth), camera)
    return [_add(studio, name, sweep, turns[name]) for name in names]


def _turns(key_azimuth: float, camera: Euler) -> dict[str, Euler]:
    """Return each lamp's rotation. The others change sides with the key."""
    azimuths = {name: -lamp.azimuth * np.sign(key_azimuth) for name, lamp in LAMPS.items()}
    return {
        name: Euler((math.radians(90 - LAMPS[name].elevation), 0, camera.z + math.radians(azimuth)))
        for name, azimuth in (azimuths | {"Key": key_azimuth}).items()
    }


def _best_key_azimuth(sweep: Sweep, camera: Euler) -> float:
    """Return where the key makes what the camera sees bright and crisp, in every pose.

    Closed pleats show the camera one family of their panels, and look like a lump if the key misses it.
    """
    scores = np.zeros(len(_KEY_AZIMUTHS))
    for points, triangles in sweep.surfaces:
        # Single precision wants the sheet near the origin, at about unit size.
        points = (points - np.array(sweep.centre)) / sweep.radius
        tree = BVHTree.FromPolygons(points.tolist(), triangles.tolist(), all_triangles=True)
        spots = _seen(tree, points, camera)
        for number, azimuth in enumerate(_KEY_AZIMUTHS if spots else ()):
            tones = _tones(tree, spots, _turns(azimuth, camera))
            scores[number] += np.log(tones.mean() * (np.abs(tones[::2] - tones[1::2]).mean() + _PLAIN))
    return _KEY_AZIMUTHS[int(scores.argmax())]


def _seen(tree: BVHTree, points: Any, camera: Euler) -> list[tuple[Vector, Vector]]:
    """Return spots of the surface and their normals, two and two, spread evenly over the picture."""
    axes, chance = np.array(camera.to_matrix()), np.random.default_rng(0)
    low, high = (points @ axes).min(axis=0), (points @ axes).max(axis=0)
    starts = chance.uniform(low, high, (_PAIRS, 1, 3)) + chance.normal(0, _APART / 2, (_PAIRS, 2, 3))
    starts[..., 2] = high[2] + 1
    sight = Vector(-axes[:, 2])
    pairs: list[Any] = [[tree.ray_cast(start, sight) for start in two] for two in (starts @ axes.T).tolist()]
    hits = (hit for pair in pairs if all(hit[0] is not None for hit in pair) for hit in pair)
    return [(spot, -normal if normal.dot(sight) > 0 else normal) for spot, normal, *_ in hits]


def _tones(tree: BVHTree, spots: list[tuple[Vector, Vector]], turns: dict[str, Euler]) -> Any:
    """Return how light each spot looks, from 0 to 1."""
    light, full = np.full(len(spots), _BOUNCE), LAMPS["Key"].watts / LAMPS["Key"].distance ** 2
    for name in ("Key", "Fill"):
        lamp, towards = LAMPS[name], turns[name].to_matrix().col[2].copy()
        for number, (spot, normal) in enumerate(spots):
            share = normal.dot(towards)
            if share > 0 and tree.ray_cast(spot + 1e-4 * normal, towards)[0] is None:
                light[number] += share * lamp.watts / lamp.distance**2 / full
    return np.sqrt(np.tanh(light))


def _add(studio: Collection, name: str, sweep: Sweep, turn: Euler) -> Object:
    lamp, radius = LAMPS[name], sweep.radius
    light: Any = bpy.data.lights.new(f"Studio {name}", "AREA")
    light.shape, light.size, light.color = "DISK", lamp.size * radius, lamp.colour
    light.energy = lamp.watts * radius**2
    light.use_shadow_jitter = name == "Key"  # or EEVEE's soft shadows are grainy inside the pleats
    obj = parts.add(studio, name, light)
    obj.rotation_euler = turn
    obj.location = sweep.centre + obj.rotation_euler.to_matrix() @ Vector((0, 0, lamp.distance * radius))
    obj.visible_camera = False
    return obj
