"""The cost of Export Animation at the usual size, with ten times the panels, and ten times the frames."""

import tempfile
from pathlib import Path

import bpy

from extension.quadfold_addon.sheet import sheets

from ..enabled import addon_enabled
from .timing import best_time, milliseconds, print_table

# Units each way, and frames. The first is a sheet so small that its cost is that of starting Blender.
CASES = {"start": (1, 2), "usual": (15, 24), "panels": (50, 24), "frames": (15, 240)}


def measured(units: int, frames: int) -> dict[str, tuple[float, int]]:
    """Return the seconds and the bytes of each format."""
    bpy.data.batch_remove(list(bpy.data.objects))
    bpy.context.scene.frame_end = frames
    bpy.ops.quadfold.add(preset="miura", units=(units, units))
    bpy.ops.quadfold.animate(motion="CLOSE", avoid_collisions=False)
    assert sheets.stored(sheets.active(bpy.context)).sheet.panel_count == (2 * units + 1) ** 2
    with tempfile.TemporaryDirectory() as folder:
        return {suffix: _exported(Path(folder, f"fold.{suffix}")) for suffix in ("abc", "usdc", "glb", "fbx")}


def _exported(path: Path) -> tuple[float, int]:
    return best_time(lambda: bpy.ops.quadfold.export_animation(filepath=str(path)), 1), path.stat().st_size


def main() -> None:
    results = {name: measured(*case) for name, case in CASES.items()}
    header = [
        "Format",
        *(f"{(2 * units + 1) ** 2:,} panels, {frames} frames" for units, frames in CASES.values()),
    ]
    rows = [
        [
            suffix,
            *(
                f"{milliseconds(case[suffix][0])}, {case[suffix][1] / 1e6:.2f} MB"
                for case in results.values()
            ),
        ]
        for suffix in results["usual"]
    ]
    print_table("Export Animation; the first column is the cost of starting a second Blender", header, rows)


if __name__ == "__main__":
    with addon_enabled():
        main()
