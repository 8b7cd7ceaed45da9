"""Collision checks and solids, each at two sizes ten times apart."""

import multiprocessing
import resource
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import quadfold

from .release import release_engine, side_by_side
from .timing import best_time, milliseconds, print_table

PRESETS = ("miura", "isogram-deltoid2")
PANEL, THICKNESS = 20.0, 2.0  # mm


def sheet_of(preset: str, panels: int) -> quadfold.Design:
    """Return the preset with at least this many panels, whose sides are about PANEL long."""
    rows, columns = quadfold.solve(preset).shape
    side = panels**0.5 - 1
    sheet = quadfold.stitch(quadfold.solve(preset), (int(-(-side // rows)), int(-(-side // columns))))
    return quadfold.Design(
        sheet.scaled(PANEL / sheet.row_lengths.mean()), sheet.rest_angle, inputs={"millimetres": 1}
    )


def collisions() -> None:
    rows = []
    for preset in PRESETS:
        first = None
        for panels in (10_000, 100_000):
            design = sheet_of(preset, panels)
            pose = design.pose()
            thin, thick = (
                best_time(lambda p=pose, t=thickness: quadfold.colliding_panels(p, t), 2)  # type: ignore[misc]
                for thickness in (0.0, THICKNESS)
            )
            count = pose.sheet.panel_count
            first = first or thick / count
            hit = int(quadfold.colliding_panels(pose, THICKNESS).sum())
            times = (milliseconds(seconds) for seconds in (thin, thick, best_time(design.pose, 3)))
            rows.append((preset, f"{count:,}", f"{hit:,}", *times, f"{thick / count / first:.2f}"))
    header = ("Preset", "Panels", "Colliding", "Thin", "Thick", "One fold", "Cost a panel, relative")
    print_table("Checking a pose for collisions (target: 1 s at 10,000 panels)", header, rows)


def ranges() -> None:
    rows, engines = [], (release_engine(), quadfold)
    for preset, units in (
        ("miura", 6),
        ("miura", 25),
        ("isogram-deltoid2", 5),
        ("four-types", 4),
        ("helicoid", 6),
    ):
        designs = [engine.load(preset, units=(units, units)) for engine in engines]
        ratios = []
        for share in (0.0, 0.005):
            searches = [
                partial(engine.free_range, design.sheet, thickness=share * design.size)
                for engine, design in zip(engines, designs, strict=True)
            ]
            before, now = side_by_side(list(searches))
            ratios.append(f"{now / before:.2f}")
        rows.append((preset, f"{designs[1].sheet.panel_count:,}", *ratios))
    title = "The bounded free range, over the time of the first release's 49 poses"
    print_table(title, ("Preset", "Panels", "Thin", "Thick"), rows)


def _export(preset: str, panels: int, solid: str) -> tuple[int, float, float, int]:
    """Return the panels, the time to write them as a solid and as a bare surface, and the peak in bytes."""
    design = sheet_of(preset, panels)
    options = {
        "solid": solid,
        "thickness": THICKNESS,
        "bed": (250, 210) if solid in ("strips", "kit") else None,
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "solid.stl")
        bare = best_time(lambda: quadfold.export(design, path), 2)
        seconds = best_time(lambda: quadfold.export(design, path, **options), 1)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return design.sheet.panel_count, seconds, bare, peak


def _in_a_fresh_process(work: Callable[..., Any], *arguments: Any) -> Any:
    """The solids are built outside Python's heap, so only a process's own peak counts their memory."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as pool:
        return pool.submit(work, *arguments).result()


def exports(cases: list[tuple[str, str, int]], title: str) -> None:
    rows = []
    for preset, solid, most in cases:
        first = None
        for panels in (most // 10, most):
            count, seconds, bare, peak = _in_a_fresh_process(_export, preset, panels, solid)
            first = first or seconds / count
            figures = (f"{seconds:.2f} s", f"{peak / 1e6:,.0f} MB", milliseconds(bare))
            hit = quadfold.colliding_panels(sheet_of(preset, panels).pose(), THICKNESS).sum()
            rows.append((preset, solid, f"{count:,}", f"{hit:,}", *figures, f"{seconds / count / first:.2f}"))
    header = (
        "Preset",
        "Solid",
        "Panels",
        "Colliding",
        "Time",
        "Peak memory",
        "Bare STL",
        "Cost a panel, relative",
    )
    print_table(title, header, rows)


def sculptures() -> None:
    cases = [(preset, "sculpture", 10_000) for preset in PRESETS]
    exports(cases, "Writing a sculpture as STL (target: 10 s and 1 GB at 10,000 panels)")


def hinged() -> None:
    exports([("miura", solid, 2_000) for solid in ("working", "strips", "kit")], "Writing the other solids")


def largest() -> None:
    """Takes a minute or more, so it runs only when it is named."""
    exports([("miura", "sculpture", 100_000)], "Writing a sculpture near the panel limit")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (collisions, ranges, sculptures, hinged, largest)}
    for name in sys.argv[1:] or list(parts)[:-1]:
        parts[name]()
