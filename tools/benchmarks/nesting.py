"""How much of the stock nested panels use, and what nesting costs, beside the first release."""

import functools
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

import quadfold
from quadfold.cutting.options import CutOptions
from quadfold.cutting.panels import area, flat_panels
from quadfold.cutting.plan import Sizing, thin_plan
from quadfold.solving.presets import catalogue

from .release import PARTS, release_engine, side_by_side, square
from .timing import milliseconds, print_table

# Stock, and the side of a square of the panels' mean area, in millimetres.
PLYWOOD, LASER = ((2440.0, 1220.0), 100.0), ((600.0, 400.0), 40.0)
PANELS = 700
RING = {"outline": {"shape": "circle", "hole": 0.4}}


def least_use(design: quadfold.Design, stock: tuple[float, float], panel: float, tabs: float = 0.0) -> float:
    """Return the share of the stock, margins included, inside the outlines on the emptiest full sheet.

    It is NaN if the parts fill no sheet.
    """
    pose = design.pose()
    scale = panel / np.sqrt(np.mean([each.area for each in flat_panels(pose)]))
    options = CutOptions(layout="panels", stock=stock, tabs=tabs, labels="none")
    parts = thin_plan(pose, Sizing(None, scale, free=False), options, set()).layout.parts
    used = np.bincount([part.page for part in parts], [area(part.outline) for part in parts])
    return float(used[:-1].min() / np.prod(stock)) if len(used) > 1 else np.nan


def about(preset: str, panels: int, **inputs: Any) -> quadfold.Design:
    one = quadfold.load(preset, units=(1, 1)).sheet.panel_count
    two = quadfold.load(preset, units=(2, 2)).sheet.panel_count
    units = max(round(1 + (panels**0.5 - one**0.5) / (two**0.5 - one**0.5)), 1)
    return quadfold.load(preset, units=(units, units), **inputs)


def main() -> None:
    rows = []
    for preset in catalogue():
        if quadfold.load(preset.name).sheet.grid:
            whole, ring = about(preset.name, PANELS), about(preset.name, 3 * PANELS // 2, **RING)
            cases = (whole, *PLYWOOD), (ring, *PLYWOOD), (whole, *LASER), (whole, *LASER, 5.0)
            uses = (least_use(*case) for case in cases)
            rows.append([preset.name, *("one sheet" if np.isnan(use) else f"{use:.0%}" for use in uses)])
    header = ["Preset", "100 mm on 2440 × 1220", "Trimmed to a ring", "40 mm on 600 × 400", "With tabs"]
    print_table("The emptiest full sheet", header, rows)

    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for layout in ("panels", "strips"):
            works = [
                functools.partial(
                    engine.export,
                    square(engine, "eggbox", side),
                    Path(folder, "a.svg"),
                    layout=layout,
                    **PARTS,
                )
                for engine, side in ((release_engine(), 30), (quadfold, 30), (quadfold, 98))
            ]
            before, few, many = side_by_side(list(works))
            growth = many / 99**2 / (few / 31**2)
            rows.append([layout, milliseconds(few), f"{few / before:.2f}", f"{growth:.2f}"])
    print_table("Nesting 961 panels", ["Layout", "Time", "÷ release", "Cost a panel at 9,801 ÷ at 961"], rows)


if __name__ == "__main__":
    main()
