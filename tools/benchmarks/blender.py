"""Blender: frame changes beside a bare Set Position, live edits, and enabling the add-on."""

import math
import subprocess
import sys
import time
from typing import Any

import bpy
import numpy as np

from extension import engine
from extension.engine.solving.presets import catalogue
from extension.quadfold_addon.blender.nodes import Graph
from extension.quadfold_addon.features.editing import unit
from extension.quadfold_addon.sheet import animation, fold_nodes, meshes, rig, sheets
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
        for part in (enabling, live_edits, frame_changes):
            if not sys.argv[1:] or part.__name__ in sys.argv[1:]:
                part()
