"""Cut every preset from plywood and sheet metal, and put the parts together again from the DXF alone.

`python -m tools.surveys.thick_stock NAME ...` takes only those presets.
"""

import sys
import tempfile
from pathlib import Path

import quadfold
from quadfold.solving.presets import catalogue
from tests.engine.cutting.thick_checks import bent, drawing, poses_between, stated_poses, swept

from ..benchmarks.timing import print_table

FEW = {"units": (2, 2)}
ROUND = {"outline": {"shape": "circle"}}
NOISE, MISS = 1e-3, 1e-3  # mm³ of overlap, and mm by which a hinge's two axes may part
Entry = tuple[str, bool]


def _plywood(design: quadfold.Design, path: Path) -> Entry:
    """Sweep the ends and the middle of the stated range, and two poses that the file does not list."""
    found = drawing(quadfold.export(design, path, thickness="18mm").paths[0])
    overlap, gap = swept(found, stated_poses(found)[::4] + poses_between(found, design.sheet, 4)[1:-1])
    span = f"{found.figure('from #°'):g}° to {found.figure('° to #°'):g}°"
    return f"{span}: {overlap:.2g} mm³", overlap < NOISE and gap < MISS


def _metal(design: quadfold.Design, path: Path) -> Entry:
    overlap, miss = bent(drawing(quadfold.export(design, path, thickness=2, bend_radius=3).paths[0]))
    return f"{overlap:.2g} mm³, {miss:.1e} mm", overlap < NOISE and miss < MISS


def _row(name: str, path: Path) -> list[Entry]:
    entries, few = [], FEW if "units" in quadfold.load(name).inputs else {}
    for check, inputs in ((_plywood, {}), (_plywood, {**few, **ROUND}), (_metal, few)):
        try:
            entries.append(check(quadfold.load(name, **inputs), path))
        except quadfold.QuadfoldError as refusal:
            entries.append((f"Refused: {refusal}", True))
    print(name, *entries, sep=" | ", file=sys.stderr, flush=True)
    return entries


if __name__ == "__main__":
    names = sys.argv[1:] or [preset.name for preset in catalogue()]
    with tempfile.TemporaryDirectory() as folder:
        rows = [_row(name, Path(folder, "parts.dxf")) for name in names]
    print_table(
        "Thick parts, rebuilt in space; the last two columns at 2×2 units",
        ("Preset", "18 mm plywood: range and overlap", "Trimmed to a circle", "2 mm metal: overlap and miss"),
        [(name, *(entry for entry, _ in row)) for name, row in zip(names, rows, strict=True)],
    )
    sys.exit(not all(sound for row in rows for _, sound in row))
