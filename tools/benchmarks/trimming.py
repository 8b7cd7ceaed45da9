"""The cost of trimming and piercing, beside that of writing the same sheet's crease pattern."""

import functools
import tempfile
from pathlib import Path

import quadfold

from .release import side_by_side, square
from .timing import milliseconds, print_table

RING = {"shape": "circle", "hole": 0.4}


def main() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for side in (30, 100, 316):
            design = square(quadfold, "miura", side)
            count = design.sheet.panel_count
            pattern, *others = side_by_side(
                [
                    functools.partial(quadfold.export, design, Path(folder, "pattern.svg")),
                    functools.partial(design.edit, outline=RING),
                    functools.partial(design.edit, outline=RING, pierce=0.5),
                ]
            )
            cells = [f"{milliseconds(seconds)}, {seconds / pattern:.2f} times" for seconds in others]
            rows.append([f"{count:,}", milliseconds(pattern), *cells])
    print_table("Trimming", ["Panels", "Crease pattern", "Trim to a ring", "Trim and pierce"], rows)


if __name__ == "__main__":
    main()
