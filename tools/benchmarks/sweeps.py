"""Many angles in one pass, beside the first release's folds one by one."""

import quadfold

from .release import release_engine, side_by_side
from .timing import milliseconds, print_table

FRAMES = 121
SHEETS = {"miura": (5, 5), "isogram-deltoid2": (5, 2), "v-hedron": (5, 5), "t-hedron": (5, 5)}


def compared(preset: str, units: tuple[int, int]) -> list[str]:
    release = release_engine()
    old, new = (engine.load(preset, units=units).sheet for engine in (release, quadfold))
    angles = quadfold.sweep(new, FRAMES)
    before, now = side_by_side(
        [lambda: [release.fold(old, angle) for angle in angles], lambda: quadfold.fold_many(new, angles)]
    )
    return [preset, new.describe(), milliseconds(before), milliseconds(now), f"{now / before:.3f}"]


if __name__ == "__main__":
    rows = [compared(*sheet) for sheet in SHEETS.items()]
    print_table(f"A sweep of {FRAMES} frames", ["Preset", "Sheet", "Release", "In one pass", "Ratio"], rows)
