"""Single-line lettering for machines that cannot set type."""

import numpy as np

from ..base.arrays import Floats

# Each glyph is strokes on a grid 4 wide and 6 high; a stroke is its points, each written as two digits.
_GLYPHS = {
    " ": "",
    "-": "13 33",
    ".": "20 21",
    "/": "10 36",
    "°": "14 05 16 25 14",
    "0": "10 01 05 16 36 45 41 30 10",
    "1": "15 26 20, 10 30",
    "2": "05 16 36 45 44 00 40",
    "3": "05 16 36 45 44 33 42 41 30 10 01, 23 33",
    "4": "30 36 02 42",
    "5": "46 06 04 34 43 41 30 10 01",
    "6": "36 26 04 01 10 30 41 42 33 03",
    "7": "06 46 10",
    "8": "13 04 05 16 36 45 44 33 13 02 01 10 30 41 42 33",
    "9": "10 20 42 45 36 16 05 04 13 43",
    "C": "45 36 16 05 01 10 30 41",
    "F": "00 06 46, 03 33",
    "G": "45 36 16 05 01 10 30 41 43 23",
    "M": "00 06 23 46 40",
    "P": "00 06 36 45 44 33 03",
    "R": "00 06 36 45 44 33 03, 23 40",
    "V": "06 20 46",
}
_STROKES = {
    letter: [
        np.array([divmod(int(xy), 10) for xy in stroke.split()]) / 6 for stroke in glyph.split(",") if stroke
    ]
    for letter, glyph in _GLYPHS.items()
}
_GLYPH_WIDTH = 4 / 6
ADVANCE = 0.95  # from one letter to the next, in letter heights


def strokes(text: str) -> list[Floats]:
    """Return polylines, each of shape (n, 2), that spell `text` at height 1, centred on the origin."""
    start = -((len(text) - 1) * ADVANCE + _GLYPH_WIDTH) / 2
    return [
        stroke + np.array([start + place * ADVANCE, -0.5])
        for place, letter in enumerate(text)
        for stroke in _STROKES[letter]
    ]
