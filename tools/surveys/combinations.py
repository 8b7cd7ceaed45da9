"""Find which combinations of vertex types have a unit, by searching with no regard to the rule.

Run it as `.venvs/engine/bin/python -m tools.surveys.combinations`. It exits 1 if the search and the
rule by which the composer refuses ever disagree.
"""

import itertools
import sys
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from quadfold.composing.looks import judge
from quadfold.composing.rules import EQUIMODULAR, LINEAR, obstacle, titles
from quadfold.composing.search import editable
from quadfold.composing.starts import linear_starts, tiled_starts
from quadfold.solving.families import GENERAL, TRAPEZOID, VERTEX_TYPES
from quadfold.solving.tilings import TILED_TYPES, tilings
from quadfold.solving.unit import Unit
from tools.benchmarks.timing import print_table

BATCHES, JIGSAW_BATCHES = 3, 8
GROUPS = {
    "K": ("isogram", "antiisogram", "deltoid2", "antideltoid2"),
    "P": ("deltoid1", "conic1", "conic3"),
    "U": ("antideltoid1", "conic2", "conic4"),
    "E": ("elliptic",),
}


def any_unit(batch: Callable[[np.random.Generator], Iterator[Unit]], batches: int = BATCHES) -> bool:
    random = np.random.default_rng(0)
    return any(editable(judge(unit).unit) for _ in range(batches) for unit in batch(random))


def has_unit(columns: tuple[str, ...], layout: str) -> bool:
    return any_unit(partial(linear_starts, columns, layout))


def pair_table() -> bool:
    marks = {}
    for pair in itertools.combinations_with_replacement(VERTEX_TYPES, 2):
        found = "".join(layout[0].upper() for layout in (TRAPEZOID, GENERAL) if has_unit(pair * 2, layout))
        marks[pair] = marks[pair[::-1]] = found or "none"
    rows = ([first, *(marks[first, second] for second in VERTEX_TYPES)] for first in VERTEX_TYPES)
    print_table("Two types in turn: T trapezoid, G general", ("", *VERTEX_TYPES), rows)
    return "none" not in marks.values()


def group_table() -> bool:
    """Try each order of groups, up to turning and reversing it, with random members of the groups."""
    random = np.random.default_rng(0)
    orders = {
        min(word[k:] + word[:k] for word in (order, order[::-1]) for k in range(4))
        for order in map("".join, itertools.product(GROUPS, repeat=4))
    }
    verdicts: dict[tuple[bool, bool], list[str]] = {}
    for order in sorted(orders):
        columns = tuple(str(random.choice(GROUPS[letter])) for letter in order)
        found = has_unit(columns, TRAPEZOID) or has_unit(columns, GENERAL)
        verdicts.setdefault((found, obstacle(columns, LINEAR) is None), []).append(order)
    rows = (
        ("found" if found else "none", "allows" if allowed else "refuses", " ".join(words))
        for (found, allowed), words in verdicts.items()
    )
    print_table("Four columns, by group", ("Search", "Rule", "Orders"), rows)
    allowed = sum(obstacle(columns, LINEAR) is None for columns in itertools.product(VERTEX_TYPES, repeat=4))
    print(f"\nThe rule allows {allowed:,} of {len(VERTEX_TYPES) ** 4:,} choices of four types.")
    return all(found == allowed for found, allowed in verdicts)


def jigsaw_table() -> bool:
    conics = [name for name in TILED_TYPES if name != "elliptic"]
    rows = []
    for pair in [*itertools.combinations_with_replacement(conics, 2), ("elliptic", "elliptic")]:
        found = any_unit(partial(tiled_starts, pair * 2, None), JIGSAW_BATCHES)
        rows.append((titles(pair), len(tilings(pair * 2)), found, obstacle(pair * 2, EQUIMODULAR) is None))
    print_table("Equimodular", ("Types", "Tilings with flat panels", "Search finds one", "Rule allows"), rows)
    return all(found == allowed for *_, found, allowed in rows)


if __name__ == "__main__":
    sys.exit(not all([pair_table(), group_table(), jigsaw_table()]))
