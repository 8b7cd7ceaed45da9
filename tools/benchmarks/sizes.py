"""The largest square sheet of each repeating preset, with uniform lengths."""

from functools import partial

import quadfold
from quadfold.sheet.grid import MAX_PANELS
from quadfold.solving.presets import catalogue
from quadfold.solving.unit import Unit
from quadfold.stitching.stitcher import last_true

from .timing import print_table


def fits(unit: Unit, balance: bool | None, count: int) -> bool:
    try:
        quadfold.stitch(unit, (count, count), balance=balance)
    except quadfold.QuadfoldError:
        return False
    return True


def largest(unit: Unit, balance: bool | None) -> str:
    rows, columns = unit.shape
    limit = last_true(lambda n: (n * rows + 1) * (n * columns + 1) <= MAX_PANELS, MAX_PANELS)
    count = limit if fits(unit, balance, limit) else last_true(partial(fits, unit, balance), limit)
    return f"{count}×{count} units, {(count * rows + 1) * (count * columns + 1):,} panels"


def main() -> None:
    units = {preset.name: quadfold.solve(preset.name) for preset in catalogue() if preset.kind == "unit"}
    table = [(f"`{name}`", largest(unit, False), largest(unit, None)) for name, unit in units.items()]
    print_table("Largest sheets", ("Preset", "Lengths as given", "Lengths balanced"), table)


if __name__ == "__main__":
    main()
