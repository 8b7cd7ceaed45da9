"""The engine beside the first release, turn about in one process, through the public names alone."""

import functools
import importlib.util
import io
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import quadfold

from ..environments import HOME, ROOT
from .timing import milliseconds, print_table

RELEASE = "a24c96e"
PARTS = {"stock": "1200x900mm", "tabs": "5mm", "kerf": "0.2mm"}
Work = Callable[[], object]


def release_folder() -> Path:
    """Return a copy of the release, taken from git's history."""
    folder = HOME / f"release-{RELEASE}"
    if not folder.exists():
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
    return folder


@functools.cache
def release_engine() -> Any:
    """Return the release's `quadfold`, imported under another name."""
    entry = release_folder() / "engine" / "__init__.py"
    spec: Any = importlib.util.spec_from_file_location("quadfold_release", entry)
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def side_by_side(works: list[Work], seconds: float = 1.0, least: int = 2) -> list[float]:
    """Return the best processor time of each of `works`, which take turns for about `seconds` each."""
    times: list[list[float]] = [[] for _ in works]
    while len(times[0]) < least or sum(times[0]) < seconds:
        for work, taken in zip(works, times, strict=True):
            start = time.process_time()
            work()
            taken.append(time.process_time() - start)
    return [min(taken) for taken in times]


def square(engine: Any, preset: str, side: int) -> Any:
    rows, columns = engine.solve(preset).shape
    return engine.load(preset, units=[side // rows, side // columns], size=30.0 * side, millimetres=1)


def jobs(engine: Any, folder: Path) -> Iterator[tuple[str, Work]]:
    def written(design: Any, name: str, **options: Any) -> Work:
        return functools.partial(engine.export, design, folder / name, **options)

    for preset in ("miura", "isogram-deltoid2"):
        small, medium, large = (square(engine, preset, side) for side in (14, 100, 1000))
        yield f"Fold, 10,000 panels, {preset}", medium.pose
        yield f"Fold, a million panels, {preset}", large.pose
        yield (
            f"Solve and stitch a million, {preset}",
            functools.partial(engine.load, preset, units=large.inputs["units"]),
        )
        yield (
            f"Edit an angle, {preset}",
            functools.partial(small.edit, alpha11=small.inputs["alpha11"] + 1e-3),
        )
        yield (
            f"Collisions, 10,000 panels, {preset}",
            functools.partial(engine.colliding_panels, medium.pose(), 2.0),
        )
    small, medium, large = (square(engine, "miura", side) for side in (14, 32, 100))
    eggbox = square(engine, "eggbox", 30)
    yield "Sculpture, 1,089 panels", written(medium, "sculpture.stl", thickness=2)
    yield "Working model, 225 panels", written(small, "working.stl", thickness=2, solid="working")
    yield "Kit, 225 panels", written(small, "kit.stl", thickness=2, solid="kit")
    yield "Crease pattern, 10,201 panels", written(large, "pattern.svg")
    yield "Nested strips, 961 panels", written(eggbox, "strips.pdf", **PARTS)
    yield "Nested panels, 961 panels", written(eggbox, "panels.svg", layout="panels", **PARTS)
    yield "24 frames of FOLD, 1,089 panels", written(medium, "motion.fold", frames=24)
    for suffix in ("fold", "svg"):
        (path,) = engine.export(medium, folder / f"read.{suffix}").paths
        yield f"Import {suffix.upper()}, 1,089 panels", functools.partial(engine.load, path)
    yield "Check, 1,089 panels", functools.partial(engine.check, medium)
    yield "Compose a variation", functools.partial(engine.load, "isogram-deltoid2", variation=1)


def main() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as first, tempfile.TemporaryDirectory() as second:
        both = zip(jobs(release_engine(), Path(first)), jobs(quadfold, Path(second)), strict=True)
        for (title, old), (_, new) in both:
            before, now = side_by_side([old, new])
            rows.append([title, milliseconds(before), milliseconds(now), f"{now / before:.2f}"])
    print_table("Beside the first release", ["Work", "Release", "Now", "Ratio"], rows)


if __name__ == "__main__":
    main()
