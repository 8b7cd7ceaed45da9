"""Blender: frame changes of large sheets and of many, loops, live edits, and enabling the add-on."""

import itertools
import math
import subprocess
import sys
import time
from typing import Any

import bpy
import numpy as np

from extension import engine
from extension.engine.base.rotations import kabsch_fit
from extension.engine.solving.presets import catalogue
from extension.quadfold_addon.blender import attributes
from extension.quadfold_addon.blender.nodes import Graph
from extension.quadfold_addon.features.editing import unit
from extension.quadfold_addon.sheet import animation, fold_nodes, keys, meshes, rig, sheets
from extension.quadfold_addon.ui import library

from ..enabled import addon_enabled
from .timing import best_time, milliseconds, print_table

PRESETS = ("miura", "isogram-deltoid2")
FRAMES = 24
ENABLE = """
import sys, time, bpy
start = time.perf_counter()
import extension
extension.register()
own, imported = time.perf_counter() - start, "scipy" in sys.modules
start = time.perf_counter()
bpy.ops.preferences.addon_enable(module="node_wrangler")
print("RESULT", own, time.perf_counter() - start, imported)
bpy.ops.preferences.addon_disable(module="node_wrangler")
extension.unregister()
"""


def frame_time() -> float:
    """Return the median time of a frame change in the present scene."""
    frames = (best_time(lambda n=n: bpy.context.scene.frame_set(n), 1) for n in range(1, FRAMES + 1))  # type: ignore[misc]
    return float(np.median(list(frames)))


def added(preset: str, units: tuple[int, int]) -> Any:
    bpy.data.batch_remove([*bpy.data.objects, *bpy.data.meshes])
    bpy.ops.quadfold.add(preset=preset, units=units)
    return sheets.active(bpy.context)


def bare_group() -> Any:
    """Return the least that an animated mesh can do: move every vertex by the frame number."""
    graph = Graph.geometry_group("Bare")
    mesh = graph.input("Geometry", "Geometry")
    position = graph.position() * graph.node("GeometryNodeInputSceneTime")["Frame"]
    return graph.finish(graph.node("GeometryNodeSetPosition", mesh, {"Position": position})[0])


def errors(obj: Any) -> tuple[float, float]:
    """Return the worst stretch of a side or diagonal, and distance from the engine, over the model's size."""
    sheet = sheets.stored(obj).sheet
    stretch = distance = 0.0
    for frame in np.linspace(1, FRAMES, 7).astype(int):
        bpy.context.scene.frame_set(int(frame))
        exact = engine.fold(sheet, sheets.angle(obj)).vertices
        mesh = obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
        shown = meshes.positions(mesh).astype(float).reshape(exact.shape)
        size = np.ptp(exact, axis=(0, 1)).max()
        stretch = max(
            stretch, *(np.abs(a - b).max() / size for a, b in zip(_spans(shown), _spans(exact), strict=True))
        )
        distance = max(distance, np.abs(shown - exact).max() / size)
    return stretch, distance


def _spans(grid: Any) -> list[Any]:
    pairs = (
        np.diff(grid, axis=0),
        np.diff(grid, axis=1),
        grid[1:, 1:] - grid[:-1, :-1],
        grid[1:, :-1] - grid[:-1, 1:],
    )
    return [np.linalg.norm(pair, axis=-1) for pair in pairs]


def frame_changes() -> None:
    rows = []
    for preset in PRESETS:
        period = library.design(preset).sheet.require_grid("A unit").corner_angles.shape[:2]
        first = None
        for panels in (100_000, 1_000_000):
            start = time.perf_counter()
            obj = added(preset, (math.ceil(panels**0.5 / period[0]), math.ceil(panels**0.5 / period[1])))
            adding = time.perf_counter() - start
            animation.animate(obj, "CLOSE", 1, FRAMES, avoid_collisions=False)
            folding = frame_time()
            first = first or folding
            stretch, distance = errors(obj)
            obj.animation_data_clear()
            rig.modifier(obj).node_group = bare_group()
            bare = frame_time()
            times = (milliseconds(folding), f"{1 / folding:.0f}", milliseconds(bare), f"{folding / bare:.1f}")
            accuracy = (f"{folding / first:.1f}", f"{stretch:.1e}", f"{distance:.1e}", f"{adding:.1f} s")
            rows.append((preset, f"{len(obj.data.polygons):,}", *times, *accuracy))
    header = ("Preset", "Panels", "Frame", "Frames a second", "Bare Set Position", "Ratio")
    more = ("Over 100,000 panels", "Stretch", "Off the engine", "Adding it")
    print_table(f"Frame change with crease tags, Blender {bpy.app.version_string}", header + more, rows)


def scene_of(objects: list[Any]) -> Any:
    scene = bpy.data.scenes.new("Timed")
    for obj in objects:
        scene.collection.objects.link(obj)
    return scene


def duplicates(obj: Any, count: int, group: Any = None) -> Any:
    """Return a scene of full copies of a sheet, which another node `group` may move in place of the fold."""
    copies = [obj.copy() for _ in range(count)]
    for copy in copies:
        copy.data = obj.data.copy()
        if group:
            copy.animation_data_clear()
            rig.modifier(copy).node_group = group
    return scene_of(copies)


def frame_costs(*scenes: Any) -> list[float]:
    """Return the processor time of a frame change in each scene: the median frame's best of three turns."""
    times = np.empty((3, FRAMES, len(scenes)))
    for turn, frame, which in np.ndindex(times.shape):
        scenes[which].frame_set(frame)
        start = time.process_time()
        scenes[which].frame_set(frame + 1)
        times[turn, frame, which] = time.process_time() - start
    for scene in scenes:
        bpy.data.scenes.remove(scene)
    return list(np.median(times.min(axis=0), axis=0))


def many_sheets() -> None:
    def keyed(preset: str, units: int, *, on_floor: bool = False) -> Any:
        bpy.ops.quadfold.add(preset=preset, units=(units, units), on_floor=on_floor)
        animation.animate(bpy.context.object, "CLOSE", 1, FRAMES, avoid_collisions=False)
        return bpy.context.object

    rows, bare = [], bare_group()

    def compare(work: str, beside: str, *scenes: Any) -> None:
        cost, base = frame_costs(*scenes)
        rows.append((work, milliseconds(cost), beside, milliseconds(base), f"{cost / base:.1f}"))

    for preset, units, on_floor in (("miura", 3, False), ("miura", 3, True), ("v-hedron", 4, True)):
        small = keyed(preset, units, on_floor=on_floor)
        work = f"50 of {preset}, {len(small.data.polygons)} panels{', on the floor' * on_floor}"
        compare(work, "50 bare Set Positions", duplicates(small, 50), duplicates(small, 50, bare))
    # The hidden attributes slow a bare Set Position too, so here it gets a plain grid.
    small = keyed("miura", 3)
    plain = small.copy()
    plain.data = bpy.data.meshes.new("Plain")
    plain.data.from_pydata(
        attributes.positions(small.data), [], [face.vertices[:] for face in small.data.polygons]
    )
    compare(
        "50 of miura, 49 panels",
        "The same on plain grids",
        duplicates(small, 50),
        duplicates(plain, 50, bare),
    )
    for preset in ("miura", "eggbox"):
        large = keyed(preset, 110, on_floor=True)
        keyed(preset, 3, on_floor=True)
        bpy.ops.quadfold.add_facade(rows=25, columns=40)
        beside = f"One sheet of {len(large.data.polygons):,}"
        compare(
            f"Façade of 1,000 {preset}, 49 panels", beside, scene_of([bpy.context.object]), scene_of([large])
        )
    for on_floor in (False, True):
        large = keyed("miura", 158, on_floor=on_floor)
        work = f"One miura, {len(large.data.polygons):,} panels{', on the floor' * on_floor}"
        compare(work, "A bare Set Position", duplicates(large, 1), duplicates(large, 1, bare))
    header = ("Work", "Frame", "Beside", "Frame", "Ratio")
    print_table(f"Processor time of a frame change, Blender {bpy.app.version_string}", header, rows)


def loops() -> None:
    """Play every preset's Loop on the floor, and measure the evaluated mesh alone."""
    rows, scene = [], bpy.context.scene
    for preset in catalogue():
        bpy.data.batch_remove([*bpy.data.objects, *bpy.data.meshes])
        bpy.ops.quadfold.add(preset=preset.name, on_floor=True)
        bpy.ops.quadfold.animate(motion="LOOP", frame_start=1, frame_end=120)
        obj, poses = sheets.active(bpy.context), []
        for half in range(241):
            scene.frame_set(1 + half // 2, subframe=half % 2 / 2)
            poses.append(attributes.positions(obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).data))
        points, design = np.array(poses, dtype=float), sheets.stored(obj)
        speeds = np.linalg.norm(np.diff(points[::2], axis=0), axis=2).max(axis=1)
        corners = design.sheet.mesh.triangles()
        sides = np.linalg.norm(points[:, corners] - points[:, np.roll(corners, 1, axis=1)], axis=3)
        steps = (kabsch_fit(before, after)[:3, :3] for before, after in itertools.pairwise(points[::2]))
        turns = np.array(list(itertools.accumulate(steps, lambda total, step: step @ total)))
        spin = np.arctan2(turns[:, 1, 0] - turns[:, 0, 1], turns[:, 0, 0] + turns[:, 1, 1])
        tilt = np.arccos(turns[:, 2, 2].clip(-1, 1))
        angles = (f"{np.degrees(np.abs(each).max()):.0f}°" for each in (spin, tilt))
        shares = np.abs(points[..., 2].min(axis=1)).max(), np.ptp(sides, axis=0).max()
        figures = len(keys.fold_curve(obj).keyframe_points), f"{speeds.max() / np.median(speeds):.2f}"
        rows.append((preset.name, *figures, *angles, *(f"{x / design.size:.1e}" for x in shares)))
    header = ("Preset", "Keys", "Peak speed over median", "Spin", "Tilt", "Off the floor", "Stretch")
    print_table("A Loop of 120 frames on the floor, at frames and half frames", header, rows)


def drag_times(obj: Any) -> tuple[float, float]:
    """Return the median time from a slider's move to the evaluated mesh, and that of the engine alone."""
    settings, design = obj.quadfold_unit, sheets.read(obj)
    name, start = unit.free_angles(obj)[0], settings.angle_0
    whole, solving = [], []
    for angle in start + 1e-3 * np.arange(1, 16):
        began = time.perf_counter()
        design = design.edit(**{name: angle})
        solved = time.perf_counter()
        settings.angle_0 = angle
        bpy.context.view_layer.update()
        whole.append(time.perf_counter() - solved)
        solving.append(solved - began)
        if not math.isclose(settings.angle_0, angle, abs_tol=1e-6):
            sys.exit(f"An edit of {obj.name} was refused, so its time would mean nothing.")
    return float(np.median(whole)), float(np.median(solving))


def live_edits() -> None:
    rows = []
    for preset in catalogue():
        if preset.kind == "unit":
            obj = added(preset.name, (7, 7))
            rows.append((preset.name, f"{len(obj.data.polygons):,}", *map(milliseconds, drag_times(obj))))
    header = ("Preset", "Panels", "Edit", "Solving and stitching alone")
    print_table("An angle edit at 7×7 units, from solve to evaluated mesh", header, rows)


def enabling() -> None:
    command = [sys.executable, "-c", ENABLE]
    runs = [
        subprocess.run(command, capture_output=True, text=True, timeout=120, check=True) for _ in range(3)
    ]
    results = [run.stdout.split("RESULT")[1].split() for run in runs]
    times = [milliseconds(min(float(result[column]) for result in results)) for column in (0, 1)]
    header = ("Quadfold", "Blender's own Node Wrangler", "Quadfold imports scipy")
    print_table("Enabling the add-on", header, [(*times, results[0][2])])


if __name__ == "__main__":
    with addon_enabled():
        fold_nodes.node_group()
        for part in (enabling, live_edits, frame_changes, many_sheets, loops):
            if not sys.argv[1:] or part.__name__ in sys.argv[1:]:
                part()
