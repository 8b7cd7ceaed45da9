"""Damaged files end in a sheet that folds rigidly, or in a refusal. QUADFOLD_STEPS runs more of them."""

import json
import os
import random
import re
from pathlib import Path

import pytest

from quadfold import QuadfoldError, fold, sweep
from tests.engine.importing.patterns import eggbox, imported, miura, page
from tests.engine.importing.test_import_conventions import DXFS, SQUARE, TWO_CREASES
from tests.engine.importing.test_import_svg import DRAWINGS
from tests.engine.oracle import motion_figures

STEPS = int(os.environ.get("QUADFOLD_STEPS", "40"))
PAPER = miura(2, 3)
FRAMES = [{"frame_parent": 0, "frame_inherit": True, "vertices_coords": eggbox(2, 3).points.tolist()}]
ORIGINALS = {
    ".fold": [
        PAPER.fold(),
        PAPER.fold(faces_vertices=None),
        PAPER.fold(file_frames=FRAMES),
        eggbox(3, 3).fold(),
    ],
    ".svg": [
        *DRAWINGS.values(),
        *(page(SQUARE + body, 'viewBox="0 0 100 100" fill="none"') for body in TWO_CREASES.values()),
    ],
    ".dxf": [
        (Path(__file__).parents[2] / "fixtures" / "patterns" / "vertex.dxf").read_text(),
        *DXFS.values(),
    ],
    ".cp": [PAPER.cp()],
    ".obj": [PAPER.obj(), eggbox(3, 3).obj()],
}
NUMBERS = [
    "0",
    "1",
    "-1",
    "2",
    "3",
    "7",
    "0.5",
    "1e-9",
    "1e-320",
    "1e9",
    "1e29",
    "1e308",
    "1e999",
    "NaN",
    "9" * 30,
]
VALUES = [None, True, "", "M", -1, 0, 0.5, 1e300, [], [[]], [0], [0, 0], [0, 1, 2], [None, 1], {}, {"a": 1}]
SCRAPS = [
    '"',
    "<",
    ">",
    "&",
    "[",
    "]",
    "{",
    "}",
    ",",
    "\n",
    "\0",
    "%",
    "-",
    "é",
    "\ud800",
    "z",
    "A",
    "(",
    "/",
]


def damaged(text, chance):
    """Change a number, a line, a few characters or, in JSON, a value."""
    way = chance.randrange(5)
    numbers = list(re.finditer(r"-?\d+\.?\d*", text))
    if way == 4 and text.startswith("{"):
        return _with_another_value(text, chance)
    if way in (0, 4) and numbers:
        number = chance.choice(numbers)
        other = chance.choice([*NUMBERS, *(chance.choice(numbers)[0] for _ in range(15))])
        return text[: number.start()] + other + text[number.end() :]
    if way in (1, 2):
        lines = text.splitlines(keepends=True) or [""]
        lines[chance.randrange(len(lines))] = chance.choice(lines) * (way - 1)
        return "".join(lines)
    at = chance.randrange(len(text) + 1)
    return text[:at] + chance.choice(SCRAPS) + text[at + chance.randrange(4) :]


def _with_another_value(text, chance):
    try:
        holder = document = json.loads(text)
    except ValueError:
        return text
    while holder:
        key = chance.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
        if not isinstance(holder[key], list | dict) or chance.random() < 0.3:
            holder[key] = chance.choice(VALUES)
            break
        holder = holder[key]
    return json.dumps(document, indent=1)


def outcome(extension, seed):
    chance = random.Random(seed)
    text = chance.choice(ORIGINALS[extension])
    for _ in range(chance.randint(1, 3)):
        text = damaged(text, chance)
    try:
        sheet = imported(text, extension).sheet
    except QuadfoldError as error:
        assert re.fullmatch(rf"pattern\{extension}: .{{20,1500}}\.", str(error)), seed
        return "refused"
    poses = [fold(sheet, angle) for angle in sweep(sheet, 5)]
    mesh = sheet.mesh
    figures = motion_figures(
        [p.points for p in poses], mesh.faces, mesh.edges, [p.edge_angles for p in poses]
    )
    assert max(figures["stretch"], figures["warp"]) < 1e-9, seed
    assert figures["crossed"] == 0, seed
    return "folded"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("extension", ORIGINALS)
def test_a_damaged_file_ends_in_a_sheet_or_a_refusal(extension):
    assert {outcome(extension, seed) for seed in range(STEPS)} == {"folded", "refused"}
