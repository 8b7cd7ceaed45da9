"""The cost of cut files and of exact motion files, at the usual size and at ten times as many panels."""

import tempfile
from pathlib import Path
from typing import Any

import quadfold

from .timing import best_time, milliseconds, print_table

PANELS = 1000, 10_000
PANEL_SIZE = 30.0  # mm, so that ten times the panels need ten times the stock
PARTS = {"stock": "1200x900mm", "tabs": "5mm", "kerf": "0.2mm"}
JOBS: list[tuple[str, str, str, dict[str, Any]]] = [
    ("Crease pattern, SVG", "miura", "svg", {}),
    ("Crease pattern, DXF", "miura", "dxf", {}),
    ("Strips with tabs and kerf on stock, PDF", "eggbox", "pdf", PARTS),
    ("Single panels with tabs and kerf on stock, SVG", "eggbox", "svg", PARTS | {"layout": "panels"}),
    ("Schedule, CSV", "eggbox", "csv", {}),
    ("24 frames, FOLD", "miura", "fold", {"frames": 24}),
    ("24 frames, OBJ sequence", "miura", "obj", {"frames": 24}),
    ("24 frames, STL sequence", "miura", "stl", {"frames": 24}),
]


def square_design(preset: str, panels: int) -> quadfold.Design:
    """Return about `panels` panels of a preset whose unit is two panels each way."""
    units = round((panels**0.5 - 1) / 2)
    return quadfold.load(preset, units=[units, units], size=PANEL_SIZE * panels**0.5, millimetres=1)


def measured(preset: str, panels: int, suffix: str, options: dict[str, Any]) -> tuple[int, float]:
    design = square_design(preset, panels)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"sheet.{suffix}")
        seconds = best_time(lambda: quadfold.export(design, path, **options), 3 if panels == PANELS[0] else 1)
    return design.sheet.panel_count, seconds


def main() -> None:
    rows = []
    for title, preset, suffix, options in JOBS:
        (few, short), (many, long) = (measured(preset, panels, suffix, options) for panels in PANELS)
        rows.append([title, milliseconds(short), milliseconds(long), f"{long / many / (short / few):.2f}"])
    header = ["Export", f"{few:,} panels", f"{many:,} panels", "Cost per panel, large ÷ usual"]
    print_table("Cut files and exact motion", header, rows)


if __name__ == "__main__":
    main()
