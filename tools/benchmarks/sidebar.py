"""The sidebar's own drawing during playback, beside one fold of the same sheet."""

import statistics
import time
import types
from collections.abc import Callable
from typing import Any

import bpy

from extension import quadfold_addon

from ..enabled import addon_enabled
from .timing import milliseconds, print_table

SHEETS = (("isogram-deltoid2", (6, 5)), ("miura", (15, 15)), ("miura", (50, 50)), ("miura", (158, 158)))
_FRAMES = 30


def panels(*, all_open: bool) -> list[Any]:
    """Return the panels that Blender polls: those with no closed panel above them."""
    classes = [cls for feature in quadfold_addon._features() for cls in getattr(feature, "CLASSES", ())]
    named = {cls.bl_idname: cls for cls in classes if issubclass(cls, bpy.types.Panel)}

    def is_reached(panel: Any) -> bool:
        parent = named.get(getattr(panel, "bl_parent_id", ""))
        return parent is None or (is_open(parent, all_open) and is_reached(parent))

    return [panel for panel in named.values() if is_reached(panel)]


def is_open(panel: Any, all_open: bool) -> bool:
    return all_open or "DEFAULT_CLOSED" not in getattr(panel, "bl_options", ())


def drawing(panel: Any, all_open: bool) -> Callable[[Any], None]:
    """Return what Blender runs for one panel at a redraw, given a layout."""
    methods = {name: getattr(panel, name, None) for name in dir(panel)}
    stand_in = type("StandIn", (), {k: v for k, v in methods.items() if isinstance(v, types.FunctionType)})()
    stand_in.icon = methods.get("icon")

    def draw(layout: Any) -> None:
        stand_in.layout = layout
        if not hasattr(panel, "poll") or panel.poll(bpy.context):
            if hasattr(panel, "draw_header"):
                stand_in.draw_header(bpy.context)
            if is_open(panel, all_open):
                stand_in.draw(bpy.context)

    return draw


def timed(work: Callable[..., object], *arguments: object) -> float:
    start = time.process_time()
    work(*arguments)
    return time.process_time() - start


def measure(preset: str, units: tuple[int, int]) -> tuple[list[str], str]:
    """Return a row of the table, and the section that costs most."""
    context: Any = bpy.context
    operators: Any = bpy.ops
    bpy.data.batch_remove(list(bpy.data.objects))
    operators.quadfold.add(preset=preset, units=units)
    operators.quadfold.animate(avoid_collisions=False)
    draws = {
        (all_open, panel.bl_label, panel.bl_idname): drawing(panel, all_open)
        for all_open in (False, True)
        for panel in panels(all_open=all_open)
    }
    folds: list[float] = []
    times: dict[Any, list[float]] = {key: [] for key in draws}
    for frame in range(1, _FRAMES + 1):
        folds.append(timed(context.scene.frame_set, 4 * frame))
        layout = context.window_manager.popover_begin__internal().layout
        for key, draw in draws.items():
            times[key].append(timed(draw, layout.column()))
    fold, typical = statistics.median(folds), {key: statistics.median(taken) for key, taken in times.items()}
    row = [f"{len(context.object.data.polygons):,}", milliseconds(fold)]
    for all_open in (False, True):
        total = sum(taken for key, taken in typical.items() if key[0] == all_open)
        row.append(f"{milliseconds(total)} ({total / fold:.2f})")
    dearest = sorted((key for key in typical if key[0]), key=typical.__getitem__, reverse=True)[:3]
    return row, ", ".join(f"{key[1]} {milliseconds(typical[key])}" for key in dearest)


def main() -> None:
    with addon_enabled():
        window = bpy.context.window_manager.windows[0]
        area = next(area for area in window.screen.areas if area.type == "VIEW_3D")
        region = next(region for region in area.regions if region.type == "WINDOW")
        with bpy.context.temp_override(window=window, area=area, region=region):
            bpy.ops.screen.animation_play()
            assert bpy.context.screen.is_animation_playing
            results = [measure(*sheet) for sheet in SHEETS]
            bpy.ops.screen.animation_cancel()
    print_table(
        "A redraw of the sidebar in playback, and in brackets its share of a fold",
        ("Panels", "One fold", "As it opens", "Every section open", "Dearest sections"),
        ([*row, dearest] for row, dearest in results),
    )


if __name__ == "__main__":
    main()
